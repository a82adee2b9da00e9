//! Variables whose values are encoded in propositions.

use rustc_hash::FxHashMap;

use super::Atom;
use crate::base::store::{Id, sorted_set};

/// How the bits of a variable stand for its value. Bit 0 is the lowest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Boolean,
    /// A number in binary, or in two's complement if it is signed.
    Binary {
        width: usize,
        is_signed: bool,
    },
    /// The position of the value in this sorted list.
    Listed(Vec<String>),
}

/// A variable with the propositions `name[0]`, `name[1]` and so on. A Boolean variable is the proposition `name`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct EncodedVariable {
    pub(crate) name: String,
    pub(crate) encoding: Encoding,
}

impl Encoding {
    /// The narrowest binary encoding of the numbers from `low` to `high`.
    pub(crate) fn of_range(low: i128, high: i128) -> Self {
        let digits = |number: i128| (i128::BITS - number.max(!number).leading_zeros()) as usize;
        let is_signed = low < 0;
        let width = digits(low).max(digits(high)) + usize::from(is_signed);
        Self::Binary { width: width.max(1), is_signed }
    }

    pub(crate) fn of_values(values: impl IntoIterator<Item = String>) -> Self {
        Self::Listed(sorted_set(values))
    }

    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Boolean => 1,
            Self::Binary { width, .. } => *width,
            Self::Listed(values) => values.len().next_power_of_two().ilog2().max(1) as usize,
        }
    }

    /// The value with these bits, unless the bits are the code of no value. A Boolean is `TRUE` or `FALSE`.
    pub(crate) fn value(&self, bits: impl Iterator<Item = bool>) -> Option<String> {
        let code =
            bits.enumerate().fold(0u128, |code, (bit, is_set)| code | u128::from(is_set) << bit);
        match self {
            Self::Boolean => Some(if code == 0 { "FALSE" } else { "TRUE" }.to_owned()),
            Self::Binary { is_signed: false, .. } => Some(code.to_string()),
            Self::Binary { width, is_signed: true } => {
                let unused = u128::BITS as usize - width;
                Some(((code << unused).cast_signed() >> unused).to_string())
            }
            Self::Listed(values) => values.get(code as usize).cloned(),
        }
    }

    /// The bits of a value, unless it has no code.
    pub(crate) fn bits(&self, value: &str) -> Option<Vec<bool>> {
        let code = match self {
            Self::Boolean => u128::from(value == "TRUE"),
            Self::Binary { .. } => {
                value.parse().or_else(|_| value.parse().map(i128::cast_unsigned)).ok()?
            }
            Self::Listed(values) => {
                values.binary_search_by(|other| other.as_str().cmp(value)).ok()? as u128
            }
        };
        let bits = Vec::from_iter((0..self.width()).map(|bit| code >> bit & 1 != 0));
        (self.value(bits.iter().copied())? == value).then_some(bits)
    }
}

impl EncodedVariable {
    pub(crate) fn bit_names(&self) -> Vec<String> {
        match self.encoding {
            Encoding::Boolean => vec![self.name.clone()],
            _ => (0..self.encoding.width()).map(|bit| format!("{}[{bit}]", self.name)).collect(),
        }
    }

    /// Those of the `variables` of which all bits are among `names`, each with the positions of its bits.
    pub(crate) fn locate<'a>(
        variables: &'a [Self],
        names: &[String],
    ) -> Vec<(&'a Self, Vec<Atom>)> {
        let atoms = FxHashMap::from_iter(names.iter().zip((0..).map(Atom::new)));
        let located = |variable: &'a EncodedVariable| {
            let bits = variable.bit_names().into_iter().map(|name| atoms.get(&name).copied());
            Some((variable, bits.collect::<Option<_>>()?))
        };
        variables.iter().filter_map(located).collect()
    }
}
