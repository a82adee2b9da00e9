//! The complement of a deterministic automaton with any acceptance: follow its one run, and accept
//! if that dies or satisfies the opposite condition.
//!
//! A set holds the run's state, or is empty. The opposite condition has been made Büchi, by copies
//! of the states that a run may jump into. An annotation is the copy that the run is in, if any.

use std::sync::Arc;

use super::construction::{Emit, Level};
use super::{Construction, Coverage, Successor};
use crate::automaton::{Nba, StateId};
use crate::budget::{Meter, Metered};
use crate::store::Id;

pub(super) struct Dual {
    /// The same states and edges under the opposite condition, and then the copies.
    pub(super) opposite: Arc<Nba>,
}

impl Construction for Dual {
    fn step(
        &mut self,
        level: &Level,
        annotation: &[u32],
        _: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut taken = None;
        level.edges(0, |_, &edge| taken = Some(edge));
        let Some(taken) = taken else { return Ok(()) };
        let from = annotation.first().map_or(level.states[0], |&copy| StateId::new(copy as usize));
        for edge in self.opposite.on(from, taken.letter) {
            let copy = [edge.target.index() as u32];
            let annotation: &[u32] = if edge.target == taken.target { &[] } else { &copy };
            emit(Successor::buchi(annotation, edge.marks.is_accepting()), meter)?;
        }
        Ok(())
    }

    fn idles(&self) -> bool {
        false
    }

    fn can_jump(&self, _: &[u32]) -> bool {
        false
    }

    fn coverage(&self, annotation: &[u32]) -> Coverage {
        if annotation.is_empty() { Coverage::Total } else { Coverage::SameSet }
    }
}
