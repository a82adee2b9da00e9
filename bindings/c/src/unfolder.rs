//! A model as the library's `System`. Every call of its callbacks is here.

use std::ops::ControlFlow;

use inclusion::{BadPrefix, Fairness, Successors, System};

use crate::failure::Failure;
use crate::model::{InclusionModel, StepFunction};
use crate::prefix::InclusionPrefix;
use crate::state::State;
use crate::steps::InclusionSteps;

pub(crate) struct Unfolder<'a> {
    model: &'a InclusionModel,
    successors: StepFunction,
}

impl<'a> Unfolder<'a> {
    pub(crate) fn new(model: &'a InclusionModel) -> Result<Self, Failure> {
        Ok(Self { model, successors: model.successors.clone()? })
    }
}

impl System for Unfolder<'_> {
    type State = State;

    fn propositions(&self) -> Vec<String> {
        self.model.names.clone()
    }

    fn initial_states(&self) -> Vec<State> {
        self.model.initial.clone()
    }

    fn successors(&self, state: &State, successors: &mut Successors<State>) {
        let InclusionModel { context, ref names, .. } = *self.model;
        let mut steps =
            InclusionSteps { name_count: names.len(), state_size: state.size, successors };
        // SAFETY: the callback is the caller's, and gets a whole state and steps that outlive the call.
        let status = unsafe {
            match self.successors {
                StepFunction::OneSize(callback) => {
                    callback(context, state.pointer(), &raw mut steps)
                }
                StepFunction::AnySize(callback) => {
                    callback(context, state.pointer(), state.size, &raw mut steps)
                }
            }
        };
        if status != 0 {
            successors.fail(format!("the callback returned {status}"));
        }
    }

    fn is_accepting(&self, state: &State) -> bool {
        let InclusionModel { context, is_accepting, .. } = *self.model;
        // SAFETY: the callback is the caller's, and gets a whole state.
        is_accepting
            .is_none_or(|callback| unsafe { callback(context, state.pointer(), state.size) })
    }

    fn has_named_letters(&self) -> bool {
        self.model.has_named_letters
    }

    fn fairness(&self) -> Vec<Fairness> {
        self.model.fairness.clone()
    }

    fn heap_size(&self, state: &State) -> usize {
        state.heap_size()
    }

    fn never_ends(&self) -> bool {
        self.model.never_ends
    }

    fn on_bad_prefix(&self, prefix: &BadPrefix<State>) -> ControlFlow<()> {
        let InclusionModel { context, on_bad_prefix, .. } = *self.model;
        let Some(callback) = on_bad_prefix else { return ControlFlow::Continue(()) };
        // SAFETY: the callback is the caller's, and the prefix outlives the call.
        let wish = unsafe { callback(context, &InclusionPrefix::of(prefix)) };
        if wish == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
