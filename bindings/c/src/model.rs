//! A system that C describes by callbacks. The type is opaque, so that it can gain fields.

use std::ffi::{c_char, c_int, c_void};
use std::ops::ControlFlow;

use inclusion::{BadPrefix, Fairness, Successors, System};

use crate::boundary::{self, required};
use crate::failure::Failure;
use crate::prefix::InclusionPrefix;
use crate::state::State;
use crate::steps::InclusionSteps;

/// When a fair run must take steps of a fairness set infinitely often. Functions take it as an `int`.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum InclusionFairness {
    /// If the set is always enabled from some point on.
    Weak = 0,
    /// If the set is enabled infinitely often.
    Strong = 1,
    /// Always.
    Unconditional = 2,
}

type SuccessorCallback =
    unsafe extern "C" fn(*mut c_void, *const c_void, usize, *mut InclusionSteps) -> c_int;

/// A system whose states are generated on demand. If a call that describes the model fails, each check of the
/// model reports that error.
///
/// A state is any number of bytes. States are compared byte by byte, so clear any padding. The states passed to
/// your callbacks are aligned to 8 bytes. The callbacks run on the thread that called the check. They may be
/// asked about a state more than once, and must give the same answer each time.
pub struct InclusionModel {
    /// The callback, or the first error in the model's description.
    successors: Result<SuccessorCallback, Failure>,
    context: *mut c_void,
    names: Vec<String>,
    has_named_letters: bool,
    initial: Vec<State>,
    fairness: Vec<Fairness>,
    never_ends: bool,
    is_accepting: Option<unsafe extern "C" fn(*mut c_void, *const c_void, usize) -> bool>,
    on_bad_prefix: Option<unsafe extern "C" fn(*mut c_void, *const InclusionPrefix) -> c_int>,
}

impl InclusionModel {
    /// The model, or the first error in its description.
    pub(crate) fn validated(&self) -> Result<&Self, Failure> {
        self.successors.clone().map(|_| self)
    }

    /// Applies `change`, and stores the error if it is the model's first.
    fn attempt(model: Option<&mut Self>, change: impl FnOnce(&mut Self) -> Result<(), Failure>) {
        if let Some(model) = model.filter(|model| model.successors.is_ok())
            && let Err(failure) = change(model)
        {
            model.successors = Err(failure);
        }
    }
}

impl System for InclusionModel {
    type State = State;

    fn propositions(&self) -> Vec<String> {
        self.names.clone()
    }

    fn initial_states(&self) -> Vec<State> {
        self.initial.clone()
    }

    fn successors(&self, state: &State, successors: &mut Successors<State>) {
        let callback = match &self.successors {
            Ok(callback) => callback,
            Err(failure) => return successors.fail(failure.text.clone()),
        };
        let mut steps = InclusionSteps { name_count: self.names.len(), successors };
        // SAFETY: the callback is the caller's, and gets a whole state and steps that outlive the call.
        let status = unsafe { callback(self.context, state.pointer(), state.size, &raw mut steps) };
        if status != 0 {
            successors.fail(format!("the callback returned {status}"));
        }
    }

    fn is_accepting(&self, state: &State) -> bool {
        let Some(callback) = self.is_accepting else { return true };
        // SAFETY: the callback is the caller's, and gets a whole state.
        unsafe { callback(self.context, state.pointer(), state.size) }
    }

    fn has_named_letters(&self) -> bool {
        self.has_named_letters
    }

    fn fairness(&self) -> Vec<Fairness> {
        self.fairness.clone()
    }

    fn heap_size(&self, state: &State) -> usize {
        state.heap_size()
    }

    fn never_ends(&self) -> bool {
        self.never_ends
    }

    fn on_bad_prefix(&self, prefix: &BadPrefix<State>) -> ControlFlow<()> {
        let Some(callback) = self.on_bad_prefix else { return ControlFlow::Continue(()) };
        // SAFETY: the callback is the caller's, and the prefix outlives the call.
        let status = unsafe { callback(self.context, &InclusionPrefix::of(prefix)) };
        if status == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

/// Creates a model without propositions or initial states, in which every infinite run is accepted.
///
/// `successors` pushes each step that `state` can take, and returns 0. Any other number ends the check with an
/// error that names the number. The model keeps `context`, and passes it to each of its callbacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_model_new(
    successors: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            state: *const c_void,
            size: usize,
            steps: *mut InclusionSteps,
        ) -> c_int,
    >,
    context: *mut c_void,
) -> Box<InclusionModel> {
    Box::new(InclusionModel {
        successors: required(successors, "successors"),
        context,
        names: Vec::new(),
        has_named_letters: false,
        initial: Vec::new(),
        fairness: Vec::new(),
        never_ends: false,
        is_accepting: None,
        on_bad_prefix: None,
    })
}

/// Adds a proposition. Each step gives the values of the propositions in the order in which they were added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_model_add_name(
    model: Option<&mut InclusionModel>,
    name: *const c_char,
) {
    InclusionModel::attempt(model, |model| {
        // SAFETY: the header requires a NUL-terminated string.
        model.names.push(unsafe { boundary::text(name, "name") }?.to_owned());
        Ok(())
    });
}

/// Sets whether the model's names are letters, of which each step reads one, instead of propositions.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_model_set_named_letters(
    model: Option<&mut InclusionModel>,
    has_named_letters: bool,
) {
    if let Some(model) = model {
        model.has_named_letters = has_named_letters;
    }
}

/// Adds a copy of the `size` bytes of `state` as an initial state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_model_add_initial(
    model: Option<&mut InclusionModel>,
    state: *const c_void,
    size: usize,
) {
    InclusionModel::attempt(model, |model| {
        // SAFETY: the header requires a state of that size.
        model.initial.push(unsafe { State::copy_of(state, size, "state") }?);
        Ok(())
    });
}

/// Adds a set of steps with an `InclusionFairness`. The sets are numbered from 0, for `inclusion_steps_mark`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_model_add_fairness(
    model: Option<&mut InclusionModel>,
    fairness: c_int,
) {
    const KINDS: [(InclusionFairness, Fairness); 3] = [
        (InclusionFairness::Weak, Fairness::Weak),
        (InclusionFairness::Strong, Fairness::Strong),
        (InclusionFairness::Unconditional, Fairness::Unconditional),
    ];
    InclusionModel::attempt(model, |model| {
        let kind = KINDS.into_iter().find(|&(named, _)| named as c_int == fairness);
        let unknown = || Failure::invalid(format!("there is no kind of fairness {fairness}"));
        model.fairness.push(kind.ok_or_else(unknown)?.1);
        Ok(())
    });
}

/// Accepts only the runs that infinitely often visit a state for which `is_accepting` is true.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_model_set_accepting(
    model: Option<&mut InclusionModel>,
    is_accepting: Option<
        unsafe extern "C" fn(context: *mut c_void, state: *const c_void, size: usize) -> bool,
    >,
) {
    if let Some(model) = model {
        model.is_accepting = is_accepting;
    }
}

/// Promises that a fair, accepting run starts in every state. A bad prefix is then a counterexample, and a deadlock
/// that does not stutter is an error.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_model_set_never_ends(
    model: Option<&mut InclusionModel>,
    never_ends: bool,
) {
    if let Some(model) = model {
        model.never_ends = never_ends;
    }
}

/// Sets a callback that gets a shortest bad prefix as soon as the search finds one. The prefix lives only during
/// the call. The callback returns 0 to continue the check, and any other number to cancel it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_model_set_on_bad_prefix(
    model: Option<&mut InclusionModel>,
    on_bad_prefix: Option<
        unsafe extern "C" fn(context: *mut c_void, prefix: *const InclusionPrefix) -> c_int,
    >,
) {
    if let Some(model) = model {
        model.on_bad_prefix = on_bad_prefix;
    }
}

/// Frees a model.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_model_free(model: Option<Box<InclusionModel>>) {
    drop(model);
}
