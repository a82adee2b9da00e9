//! Arithmetic on vectors of bits. The lowest bit comes first, and the two operands of a method have one width.

use crate::automaton::label::Formula;
use crate::circuit::aig::Aig;

pub(super) type Vector = Vec<Formula>;

pub(super) fn constant(bits: i128, width: usize) -> Vector {
    (0..width).map(|bit| Formula::constant(bits.unbounded_shr(bit as u32) & 1 != 0)).collect()
}

/// The vector cut or extended to `width` bits.
pub(super) fn resized(vector: &[Formula], width: usize, is_signed: bool) -> Vector {
    let filler = vector.last().copied().filter(|_| is_signed).unwrap_or(Formula::FALSE);
    vector.iter().copied().chain(std::iter::repeat(filler)).take(width).collect()
}

/// Two signed vectors at the width of the longer.
pub(super) fn widened(a: &[Formula], b: &[Formula]) -> [Vector; 2] {
    [a, b].map(|vector| resized(vector, a.len().max(b.len()), true))
}

impl Aig {
    pub(super) fn bitwise(
        &mut self,
        a: &[Formula],
        b: &[Formula],
        gate: impl Fn(&mut Self, Formula, Formula) -> Formula,
    ) -> Vector {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub(super) fn choice(
        &mut self,
        test: Formula,
        then: &[Formula],
        otherwise: &[Formula],
    ) -> Vector {
        self.bitwise(then, otherwise, |aig, then, otherwise| {
            aig.if_then_else(test, then, otherwise)
        })
    }

    pub(super) fn are_equal(&mut self, a: &[Formula], b: &[Formula]) -> Formula {
        let each = self.bitwise(a, b, Self::iff);
        self.all(each)
    }

    /// The carry out of one position. It reads the carry into that position only once, which keeps a comparison linear
    /// when it is written out as a tree.
    fn carry(&mut self, a: Formula, b: Formula, carry: Formula) -> Formula {
        let [both, either] = [self.and(a, b), self.or(a, b)];
        let passed = self.and(either, carry);
        self.or(both, passed)
    }

    pub(super) fn is_less(&mut self, a: &[Formula], b: &[Formula], is_signed: bool) -> Formula {
        let mut is_less = Formula::FALSE;
        for (bit, (&own, &other)) in a.iter().zip(b).enumerate() {
            let is_sign = is_signed && bit + 1 == a.len();
            is_less = self.carry(own.negated_if(!is_sign), other.negated_if(is_sign), is_less);
        }
        is_less
    }

    /// `a + b`, or `a - b` where `subtracts` holds.
    pub(super) fn sum(&mut self, a: &[Formula], b: &[Formula], subtracts: Formula) -> Vector {
        let mut carry = subtracts;
        let mut sum = Vec::new();
        for (&a, &b) in a.iter().zip(b) {
            let b = self.xor(b, subtracts);
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            carry = self.carry(a, b, carry);
        }
        sum
    }

    fn negated_where(&mut self, vector: &[Formula], test: Formula) -> Vector {
        self.sum(&constant(0, vector.len()), vector, test)
    }

    pub(super) fn product(&mut self, a: &[Formula], b: &[Formula]) -> Vector {
        let mut product = constant(0, a.len());
        for (shift, &factor) in
            b.iter().enumerate().filter(|&(_, &factor)| factor != Formula::FALSE)
        {
            let row =
                Vec::from_iter(a.iter().take(a.len() - shift).map(|&bit| self.and(bit, factor)));
            let upper = self.sum(&product[shift..], &row, Formula::FALSE);
            product[shift..].copy_from_slice(&upper);
        }
        product
    }

    /// The quotient, rounded towards zero, and the remainder.
    pub(super) fn division(
        &mut self,
        a: &[Formula],
        b: &[Formula],
        is_signed: bool,
    ) -> [Vector; 2] {
        let sign =
            |vector: &[Formula]| if is_signed { vector[vector.len() - 1] } else { Formula::FALSE };
        let dividend = self.negated_where(a, sign(a));
        let divisor = resized(&self.negated_where(b, sign(b)), a.len() + 1, false);
        let mut quotient = dividend.clone();
        let mut remainder = constant(0, a.len());
        for (bit, &digit) in dividend.iter().enumerate().rev() {
            remainder.insert(0, digit);
            quotient[bit] = !self.is_less(&remainder, &divisor, false);
            let reduced = self.sum(&remainder, &divisor, Formula::TRUE);
            remainder = self.choice(quotient[bit], &reduced[..a.len()], &remainder);
        }
        let is_negative = self.xor(sign(a), sign(b));
        [self.negated_where(&quotient, is_negative), self.negated_where(&remainder, sign(a))]
    }

    /// The vector shifted towards its lowest bit by an unsigned amount. `filler` comes in at the top.
    pub(super) fn shifted_down(
        &mut self,
        vector: &[Formula],
        amount: &[Formula],
        filler: Formula,
    ) -> Vector {
        let mut result = vector.to_vec();
        for (bit, &test) in amount.iter().enumerate() {
            let distance = 2usize.saturating_pow(bit as u32).min(vector.len());
            let moved = [&result[distance..], &vec![filler; distance]].concat();
            result = self.choice(test, &moved, &result);
        }
        result
    }
}
