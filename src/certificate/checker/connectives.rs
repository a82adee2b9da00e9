//! Rewrites a formula with `!`, `&`, `X` and `U`, in the order that `docs/internals/certificates.md`
//! specifies. That order determines the numbers of the subformulas.

use crate::automaton::label::Atom;
use crate::base::budget::{Halt, Meter, Metered};
use crate::formula::syntax::{Assertion, Connective, Horizon, SyntaxNode};

/// An interpretation of the basic connectives, from which all others are derived.
pub(crate) trait Connectives {
    type Value: Copy;

    fn proposition(&mut self, atom: Atom, meter: &mut Meter) -> Metered<Self::Value>;
    fn not(&self, operand: Self::Value) -> Self::Value;
    /// The empty conjunction is true.
    fn and(&mut self, operands: &[Self::Value], meter: &mut Meter) -> Metered<Self::Value>;
    fn next(&mut self, operand: Self::Value, meter: &mut Meter) -> Metered<Self::Value>;
    fn until(
        &mut self,
        left: Self::Value,
        goal: Self::Value,
        meter: &mut Meter,
    ) -> Metered<Self::Value>;
    /// The value in the skeleton of a *leaf*: a proposition or temporal formula with only Boolean
    /// connectives above it, after `G` is distributed over `&` and `F` over `|`.
    fn leaf(&mut self, operand: Self::Value, meter: &mut Meter) -> Metered<Self::Value>;

    /// The conjunction of the assertions, as a Boolean combination of their leaves.
    fn skeleton(&mut self, assertions: &[Assertion], meter: &mut Meter) -> Metered<Self::Value> {
        let each = assertions.iter().map(|&assertion| evaluate(self, assertion, meter));
        let each = each.collect::<Metered<Vec<_>>>()?;
        self.and(&each, meter)
    }
}

/// Where a subformula is in relation to the leaves.
#[derive(Clone, Copy)]
enum Position {
    /// It has only Boolean connectives above it.
    Top,
    /// A top-level `G` or `F` has been distributed down to it.
    Under { is_always: bool },
    /// It is a proper subformula of a leaf.
    Inside,
}

/// The position of an operand, or `None` if the subformula is a leaf or lies inside one.
fn operand_position(
    position: Position,
    connective: Connective,
    operand: usize,
) -> Option<Position> {
    use Connective::{Always, And, Constant, Equivalent, Eventually, Implies, Not, Or, Xor};
    Some(match (position, connective) {
        (Position::Top, Constant(_) | Not | And | Or | Xor | Implies | Equivalent) => Position::Top,
        (Position::Top, Always(Horizon::EVER) | Eventually(Horizon::EVER)) => {
            Position::Under { is_always: connective == Always(Horizon::EVER) }
        }
        (Position::Under { is_always }, Not) => Position::Under { is_always: !is_always },
        (Position::Under { is_always: true }, And) | (Position::Under { is_always: false }, Or) => {
            position
        }
        (Position::Under { is_always: false }, Implies) => {
            Position::Under { is_always: operand == 0 }
        }
        _ => return None,
    })
}

fn evaluate<C: Connectives + ?Sized>(
    algebra: &mut C,
    Assertion { formula, atoms, holds }: Assertion,
    meter: &mut Meter,
) -> Metered<C::Value> {
    // Each entry is a subformula, its position, and whether its operands have been evaluated.
    let mut stack = vec![(formula.root(), Position::Top, false)];
    let mut values = Vec::new();
    while let Some((part, position, is_ready)) = stack.pop() {
        let SyntaxNode { connective, operands, .. } = &formula.nodes[part];
        meter.tick(8)?;
        if !is_ready {
            stack.push((part, position, true));
            for (index, &operand) in operands.iter().enumerate().rev() {
                let below = operand_position(position, *connective, index);
                stack.push((operand, below.unwrap_or(Position::Inside), false));
            }
            continue;
        }
        let operands = values.split_off(values.len() - operands.len());
        let below = operand_position(position, *connective, 0);
        let value = match (position, below) {
            (Position::Top, Some(Position::Under { .. })) => operands[0],
            _ => apply(algebra, *connective, &operands, atoms, meter)?,
        };
        values.push(match (position, below) {
            (Position::Top, None) => algebra.leaf(value, meter)?,
            (Position::Under { is_always }, None) => {
                let above = if is_always { Connective::Always } else { Connective::Eventually };
                let whole = apply(algebra, above(Horizon::EVER), &[value], atoms, meter)?;
                algebra.leaf(whole, meter)?
            }
            _ => value,
        });
    }
    Ok(if holds { values[0] } else { algebra.not(values[0]) })
}

fn apply<C: Connectives + ?Sized>(
    algebra: &mut C,
    connective: Connective,
    operands: &[C::Value],
    atoms: &[Atom],
    meter: &mut Meter,
) -> Metered<C::Value> {
    let negations = Vec::from_iter(operands.iter().map(|&operand| algebra.not(operand)));
    let (value, is_negated) = match connective {
        Connective::Constant(value) => (algebra.and(&[], meter)?, !value),
        Connective::Proposition(atom) => (algebra.proposition(atoms[atom], meter)?, false),
        Connective::Not => (operands[0], true),
        Connective::And => (algebra.and(operands, meter)?, false),
        Connective::Or => (algebra.and(&negations, meter)?, true),
        Connective::Implies => (algebra.and(&[operands[0], negations[1]], meter)?, true),
        Connective::Equivalent | Connective::Xor => {
            let only_first = algebra.and(&[operands[0], negations[1]], meter)?;
            let only_second = algebra.and(&[negations[0], operands[1]], meter)?;
            let neither = [only_first, only_second].map(|only| algebra.not(only));
            (algebra.and(&neither, meter)?, connective == Connective::Xor)
        }
        Connective::Eventually(horizon) => {
            (eventually(algebra, horizon, operands[0], meter)?, false)
        }
        Connective::Always(horizon) => (eventually(algebra, horizon, negations[0], meter)?, true),
        Connective::Until => (algebra.until(operands[0], operands[1], meter)?, false),
        Connective::Release => (algebra.until(negations[0], negations[1], meter)?, true),
        Connective::StrongRelease | Connective::WeakUntil => {
            let is_weak = connective == Connective::WeakUntil;
            let parts = if is_weak { &negations } else { operands };
            let both = algebra.and(parts, meter)?;
            (algebra.until(parts[1], both, meter)?, is_weak)
        }
        Connective::Once(_)
        | Connective::Historically(_)
        | Connective::Since
        | Connective::Triggered => {
            return Err(Halt::Fault("a past operator was admitted to a certificate"));
        }
    };
    Ok(if is_negated { algebra.not(value) } else { value })
}

fn eventually<C: Connectives + ?Sized>(
    algebra: &mut C,
    Horizon { first, last }: Horizon,
    operand: C::Value,
    meter: &mut Meter,
) -> Metered<C::Value> {
    let mut value = operand;
    if last.is_none() {
        let truth = algebra.and(&[], meter)?;
        value = algebra.until(truth, operand, meter)?;
    }
    for _ in first..last.unwrap_or(first) {
        let later = algebra.next(value, meter)?;
        let neither = algebra.and(&[operand, later].map(|part| algebra.not(part)), meter)?;
        value = algebra.not(neither);
    }
    (0..first).try_fold(value, |value, _| algebra.next(value, meter))
}
