//! An automaton under its own condition, whatever that is.

use std::sync::Arc;

use super::{MarkSetId, Marking, Trimmed};
use crate::base::budget::{Meter, Metered};

/// What an edge reads, with the marks that it was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Marked<L> {
    pub(crate) letter: L,
    pub(crate) marks: MarkSetId,
}

/// A trim automaton whose condition is not converted.
#[derive(Clone)]
pub(crate) struct Native<L> {
    /// As a Büchi automaton this accepts too much: every run that stays in an accepting SCC.
    pub(crate) nba: Trimmed<Marked<L>>,
    pub(crate) marking: Arc<Marking>,
}

impl<L: Copy + Ord> Native<L> {
    /// The states and edges without their own marks, over other letters.
    pub(crate) fn skeleton<M: Copy + Ord>(
        &self,
        mut letter: impl FnMut(L) -> M,
        meter: &mut Meter,
    ) -> Metered<Trimmed<M>> {
        self.nba.over(|marked| [letter(marked.letter)], meter)
    }

    /// The same edges in the same order, each with its letter converted.
    pub(crate) fn mapped<M>(self, convert: impl Fn(L) -> M) -> Native<M> {
        let each = |Marked { letter, marks }| Marked { letter: convert(letter), marks };
        Native { nba: self.nba.mapped(each), marking: self.marking }
    }

    /// The same states and SCCs over other letters. Each old letter must have at least one new.
    pub(crate) fn over<M: Copy + Ord, I: IntoIterator<Item = M>>(
        &self,
        letters: impl Fn(L) -> I,
        meter: &mut Meter,
    ) -> Metered<Native<M>> {
        let each = |Marked { letter, marks }| {
            letters(letter).into_iter().map(move |letter| Marked { letter, marks })
        };
        Ok(Native { nba: self.nba.over(each, meter)?, marking: Arc::clone(&self.marking) })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.nba.bytes() + self.marking.bytes()
    }
}
