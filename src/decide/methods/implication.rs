//! Implication by shared structure. It can only prove.

use crate::base::budget::Meter;
use crate::decide::attempt::attempt_from;
use crate::decide::{Beginning, Listing, Question, Start, Turn};
use crate::language::Pair;
use crate::symbolic::contradict;

pub(crate) const LISTING: Listing = Listing::new("implication", Start::Opening);

/// The first try gets this work for each subformula, which is enough for a local edit.
const WORK_FOR_SUBFORMULA: u64 = 400;

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Question { pair: pair @ Pair { left, right, .. }, .. } = question;
    let (Some(a), Some(not_b)) = (left.assertion(true), right.assertion(false)) else {
        return Ok(None);
    };
    // The tableau decides most small pairs at once, either way, so there it goes first.
    let mut waits = pair.size() < meter.tuning().small_formulas;
    attempt_from(WORK_FOR_SUBFORMULA * pair.size() as u64, move |meter| {
        if std::mem::take(&mut waits) {
            return Ok(Turn::Unfinished);
        }
        Ok(if contradict([a, not_b], meter)? { Turn::Included } else { Turn::Done })
    })
}
