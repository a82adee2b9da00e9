//! How the checking of rules ends, and how much work it may take.

use super::operand::Operand;
use crate::automaton::label::{Atom, Ordering};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::limit::Limit;

/// The work that any part may take, before its size counts.
const FREE_WORK: u64 = 1 << 28;

/// Why the checking ends early.
pub(super) enum Violation {
    Flaw(String),
    Halted(Halt),
}

impl From<Halt> for Violation {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

pub(super) type RuleResult<T> = Result<T, Violation>;

macro_rules! flaw {
    ($rule:literal, $($message:tt)*) => {
        return Err($crate::certificate::checker::ruling::Violation::Flaw(
            format!("rule {}: {}", $rule, format_args!($($message)*))
        ))
    };
}
pub(super) use flaw;

/// The first flaw that `check` finds in a part of this size.
pub(super) fn ruling(
    size: usize,
    meter: &mut Meter,
    check: impl FnOnce(&mut Meter) -> RuleResult<()>,
) -> Metered<Option<String>> {
    let work = FREE_WORK + Limit::VerificationWork.maximum() as u64 * size as u64;
    let ruling = meter.within(work, |meter| match check(meter) {
        Ok(()) => Ok(None),
        Err(Violation::Flaw(reason)) => Ok(Some(reason)),
        Err(Violation::Halted(halt)) => Err(halt),
    })?;
    ruling.ok_or(Limit::VerificationWork.into())
}

/// Runs `check` with one order of the sides' propositions after another, while its diagrams grow too large. Any
/// order gives the same sets of letters.
pub(super) fn in_some_order<T>(
    sides: &[Operand],
    meter: &mut Meter,
    mut check: impl FnMut(&[Atom], &mut Meter) -> Metered<T>,
) -> Metered<T> {
    let over_propositions = sides.iter().filter(|side| !side.automaton.has_named_letters());
    let labels = Vec::from_iter(over_propositions.map(|side| side.automaton.labelling(side.atoms)));
    for ordering in Ordering::candidates(&labels) {
        match check(&ordering.of(&labels, meter)?, meter) {
            Err(Halt::Limit(Limit::LabelNodes)) => {}
            result => return result,
        }
    }
    Err(Limit::LabelNodes.into())
}
