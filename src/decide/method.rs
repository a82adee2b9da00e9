//! What the scheduler asks of a method.

use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::decide::options::MethodName;
use crate::language::Side;

/// One way to decide a question, under way.
pub(crate) trait Method {
    /// What shows that the answer is no.
    type Counterexample;

    /// Works for about as long as it is allowed. After an error it gets no further turn.
    fn turn(
        &mut self,
        allowance: Allowance,
        meter: &mut Meter,
    ) -> Metered<Turn<Self::Counterexample>>;

    /// What to call its answer, if its listing's name would say too little.
    fn answers_as(&self) -> Option<MethodName> {
        None
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) work: u64,
    /// Whether another method has to wait for this turn to end.
    pub(crate) is_contended: bool,
}

/// How a turn ends.
pub(crate) enum Turn<C = Lasso<Valuation>> {
    Included,
    NotIncluded(C),
    /// It wants another turn.
    Unfinished,
    /// It has done all that it can, and has no answer.
    Done,
}

pub(crate) struct Answer<C = Lasso<Valuation>> {
    /// `None` for "included".
    pub(crate) counterexample: Option<C>,
    pub(crate) by: MethodName,
    /// The direction of the method that answered.
    pub(crate) side: Side,
    /// The directions that are proved, each with the method that did it.
    pub(crate) proofs: Vec<(Side, MethodName)>,
}

/// When a method has its first turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// In the opening: on the calling thread, before any other thread is started. Most pairs end
    /// there, so such a method must cost an easy pair next to nothing.
    Opening,
    /// Once the opening has left the pair undecided.
    Hard,
    /// Once this method, which is listed earlier, has ended without an answer or been passed over.
    After(MethodName),
    /// The same, but in the opening too.
    InsteadOf(MethodName),
}

/// What the scheduler knows of a method before it begins.
#[derive(Clone, Copy)]
pub(crate) struct Listing {
    pub(crate) name: MethodName,
    pub(super) start: Start,
    /// A method that is of no more use once this one has begun.
    pub(super) replaces: Option<MethodName>,
    /// A method whose result it works on. It waits until that one is [`Turn::Done`].
    pub(super) needs: Option<MethodName>,
    /// How many times its work counts, which makes its share that much smaller. The first `grace` of its
    /// work counts once.
    pub(super) handicap: u64,
    pub(super) grace: u64,
    /// The direction that it works on, as the side that is to be included. Other methods are named within
    /// that direction.
    pub(super) side: Side,
}

impl Listing {
    pub(crate) const fn new(name: &'static str, start: Start) -> Self {
        let name = MethodName(name);
        Self { name, start, replaces: None, needs: None, handicap: 1, grace: 0, side: Side::Left }
    }

    pub(crate) const fn replacing(self, other: MethodName) -> Self {
        Self { replaces: Some(other), ..self }
    }

    pub(crate) const fn needing(self, other: MethodName) -> Self {
        Self { needs: Some(other), ..self }
    }

    pub(crate) const fn with_handicap(self, handicap: u64) -> Self {
        Self { handicap, ..self }
    }

    pub(crate) const fn after_grace(self, grace: u64) -> Self {
        Self { grace, ..self }
    }

    pub(crate) const fn for_side(self, side: Side) -> Self {
        Self { side, ..self }
    }
}
