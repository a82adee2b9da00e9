//! The subset construction, with memoised successors.

use std::sync::Arc;

use super::memo::Memo;
use super::transitions::Transitions;
use super::{Letters, SetId, Sets, Subject};
use crate::budget::{Meter, Metered};
use crate::label::Letter;
use crate::store::{Id, bits};

pub(crate) struct Subsets {
    pub(crate) transitions: Transitions,
    pub(crate) sets: Sets,
    successors: Memo<SetId>,
}

impl Subsets {
    /// `padding` widens the sets of bits, which makes more sets sparse.
    pub(crate) fn new(subject: Arc<Subject>, padding: usize) -> Self {
        Self {
            sets: Sets::new(bits::words_for(subject.nba.len()).max(1) + padding),
            successors: Memo::new(letter_count(&subject)),
            transitions: Transitions::new(subject),
        }
    }

    pub(crate) fn subject(&self) -> &Arc<Subject> {
        &self.transitions.subject
    }

    /// The successors of the set's states, less those that simulation makes redundant.
    #[inline]
    pub(crate) fn after(
        &mut self,
        set: SetId,
        letter: Letter,
        meter: &mut Meter,
    ) -> Metered<SetId> {
        match self.successors.get(set, letter.index()) {
            Some(known) => Ok(known),
            None => self.compute_after(set, letter, meter),
        }
    }

    fn compute_after(&mut self, set: SetId, letter: Letter, meter: &mut Meter) -> Metered<SetId> {
        let (mut states, mut marked) =
            (std::mem::take(&mut self.sets.states), std::mem::take(&mut self.sets.marked));
        let mut work = 12 + 2 * self.sets.size(set);
        states.clear();
        self.sets.for_each(set, |state| {
            self.transitions.for_each(state, letter, |edge| {
                work += 1;
                if !bits::contains(&marked, edge.target) {
                    bits::insert(&mut marked, edge.target);
                    states.push(edge.target);
                }
            });
        });
        if let Some(redundancy) = &self.subject().redundancy {
            work += states.len() * (1 + self.sets.width() / 4);
            states.retain(|&state| {
                let is_redundant = bits::intersects(redundancy.anywhere.row(state), &marked);
                if is_redundant {
                    bits::remove(&mut marked, state);
                }
                !is_redundant
            });
        }
        (self.sets.states, self.sets.marked) = (states, marked);
        let next = self.sets.intern_marked();
        self.successors.set(set, letter.index(), next);
        meter.tick(work).map(|()| next)
    }

    pub(crate) fn add_letter(&mut self, guards: &[u64]) {
        self.transitions.add_letter(guards);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.transitions.bytes() + self.sets.bytes() + self.successors.bytes()
    }
}

pub(super) fn letter_count(subject: &Subject) -> Option<usize> {
    match subject.letters {
        Letters::Classes(count) => Some(count),
        Letters::Guards => None,
    }
}
