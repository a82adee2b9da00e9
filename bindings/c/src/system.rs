//! A system as one struct, which is a short way to a model.

use std::ffi::{c_char, c_int, c_void};

use inclusion::Fairness;

use crate::boundary::{self, required};
use crate::failure::Failure;
use crate::model::{InclusionModel, StepFunction};
use crate::state::State;
use crate::steps::InclusionSteps;

/// A simple system, with states of one size. Set all of it to zero first. `InclusionModel` can describe more.
///
/// States are compared byte by byte, so clear any padding. Those that you are given are aligned to 8.
#[repr(C)]
pub struct InclusionSystem {
    /// The bytes in a state.
    pub state_size: usize,
    /// The initial states, one after another.
    pub initial_states: *const c_void,
    /// How many there are.
    pub initial_count: usize,
    /// The names of the propositions, or of the letters.
    pub names: *const *const c_char,
    /// How many there are.
    pub name_count: usize,
    /// Whether each step reads one named letter, and does not give values to propositions.
    pub has_named_letters: bool,
    /// The fairness sets from 0 up to this are weak: a run that counts takes steps of such a set infinitely
    /// often, if from some point on it always can.
    pub weak_count: usize,
    /// So many sets after those are strong: it does so if it infinitely often can.
    pub strong_count: usize,
    /// Pushes each step that `state` can take, and returns 0. Any other number ends the check with an error
    /// that names it. It runs on the calling thread, and must give the same steps each time.
    pub successors: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            state: *const c_void,
            steps: *mut InclusionSteps,
        ) -> c_int,
    >,
    /// Passed to the callback.
    pub context: *mut c_void,
}

impl InclusionSystem {
    /// Its pointers must be as its fields say.
    pub(crate) unsafe fn model(&self) -> Result<InclusionModel, Failure> {
        /// The library's limit on acceptance sets is lower still; this only keeps the list small.
        const MAX_SETS: usize = 1 << 20;
        if self.state_size == 0 {
            return Err(Failure::invalid("`state_size` is 0"));
        } else if self.weak_count.saturating_add(self.strong_count) > MAX_SETS {
            return Err(Failure::invalid("there are too many fairness sets"));
        }
        let bytes = self.initial_count.saturating_mul(self.state_size);
        // SAFETY: the caller vouches that each pointer has as many values as its count says.
        let (initial, names) = unsafe {
            (
                boundary::slice(self.initial_states.cast::<u8>(), bytes, "initial_states")?,
                boundary::names(self.names, self.name_count)?,
            )
        };
        let successors = StepFunction::OneSize(required(self.successors, "successors")?);
        Ok(InclusionModel {
            names,
            has_named_letters: self.has_named_letters,
            initial: initial.chunks(self.state_size).map(State::of).collect(),
            fairness: [
                vec![Fairness::Weak; self.weak_count],
                vec![Fairness::Strong; self.strong_count],
            ]
            .concat(),
            ..InclusionModel::new(Ok(successors), self.context)
        })
    }
}
