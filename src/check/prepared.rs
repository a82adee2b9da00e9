//! What is worked out about a specification once, and what its checks leave behind.

use std::sync::Arc;

use super::engines::Traits;
use super::reduced::Reduced;
use crate::automaton::Automaton;
use crate::budget::{Halt, Meter, Metered};
use crate::complement::{Breakpoint, Complement, Layout, Subject, Subsets, Tracking};
use crate::label::{Bdd, Guards};
use crate::options::Tuning;
use crate::prepare::Placed;
use crate::search::{Refinement, Splitter, Splitting};
use crate::transform::export;

const REDUCTION_WORK: u64 = 200_000_000;

/// The part of the complement that has been built so far.
pub(super) struct Store {
    pub(super) splitter: Splitter,
    pub(super) complement: Complement,
    pub(super) refinement: Refinement,
}

pub(super) struct Prepared {
    /// The reduced automaton, if it is the one that was prepared.
    pub(super) reduced: Option<Automaton>,
    subject: Arc<Subject>,
    guards: Guards,
    table: Vec<Bdd>,
}

impl Prepared {
    pub(super) fn as_it_is(b: &Automaton, meter: &mut Meter) -> Metered<Self> {
        let Traits { nba, mut guards } = Traits::of(&Placed::alone(b), meter)?;
        let (subject, table) = Subject::from_guards(&nba, &mut guards.diagram, meter)?;
        Ok(Self { reduced: None, subject: Arc::new(subject), guards, table })
    }

    pub(super) fn reduced(b: &Automaton, tuning: &Tuning, meter: &mut Meter) -> Metered<Self> {
        let mut reduced = Reduced::new(&Placed::alone(b), tuning, REDUCTION_WORK, meter)?;
        let (subject, table) = reduced.subject(tuning, meter)?;
        let automaton = match export(&reduced.nba, b.alphabet.clone(), &mut reduced.guards, meter) {
            // Some labels are short as they were written and vast as a sum of cubes.
            Err(Halt::Limit(_)) => b.clone(),
            result => result?,
        };
        Ok(Self {
            reduced: Some(automaton),
            subject: Arc::new(subject),
            guards: reduced.guards,
            table,
        })
    }

    pub(super) fn new_store(&self, tuning: &Tuning) -> Store {
        let layout = Layout::by_component(&self.subject, Tracking::Owner);
        let subsets = Subsets::new(Arc::clone(&self.subject), tuning.set_padding);
        Store {
            splitter: Splitter::new(self.guards.clone(), self.table.clone(), Splitting::Minimal),
            complement: Complement::new(subsets, Box::new(Breakpoint::new(layout.clone(), None))),
            refinement: Refinement::Slices(layout),
        }
    }
}
