//! The description of a system that C unfolds by callbacks. It is opaque, so that it can grow.

use std::ffi::{c_char, c_int, c_void};

use inclusion::Fairness;

use crate::boundary::{self, required};
use crate::failure::Failure;
use crate::prefix::InclusionPrefix;
use crate::state::State;
use crate::steps::InclusionSteps;

/// When a run must take steps of a fairness set infinitely often, to count. Functions take it as an `int`.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum InclusionFairness {
    /// If from some point on it always can.
    Weak = 0,
    /// If it infinitely often can.
    Strong = 1,
    /// Always.
    Unconditional = 2,
}

#[derive(Clone, Copy)]
pub(crate) enum StepFunction {
    OneSize(unsafe extern "C" fn(*mut c_void, *const c_void, *mut InclusionSteps) -> c_int),
    AnySize(unsafe extern "C" fn(*mut c_void, *const c_void, usize, *mut InclusionSteps) -> c_int),
}

/// A system whose states are made on demand. A mistake in describing it is the error of its checks.
///
/// A state is any number of bytes. They are compared one by one, so clear any padding. Those that you are given
/// are aligned to 8. The callbacks run on the thread that checks, and are asked about a state more than once:
/// they must give the same answer each time.
pub struct InclusionModel {
    /// Or the first mistake in the description.
    pub(crate) successors: Result<StepFunction, Failure>,
    pub(crate) context: *mut c_void,
    pub(crate) names: Vec<String>,
    pub(crate) has_named_letters: bool,
    pub(crate) initial: Vec<State>,
    pub(crate) fairness: Vec<Fairness>,
    pub(crate) never_ends: bool,
    pub(crate) is_accepting:
        Option<unsafe extern "C" fn(*mut c_void, *const c_void, usize) -> bool>,
    pub(crate) on_bad_prefix:
        Option<unsafe extern "C" fn(*mut c_void, *const InclusionPrefix) -> c_int>,
}

impl InclusionModel {
    pub(crate) fn new(successors: Result<StepFunction, Failure>, context: *mut c_void) -> Self {
        Self {
            successors,
            context,
            names: Vec::new(),
            has_named_letters: false,
            initial: Vec::new(),
            fairness: Vec::new(),
            never_ends: false,
            is_accepting: None,
            on_bad_prefix: None,
        }
    }

    fn attempt(model: Option<&mut Self>, change: impl FnOnce(&mut Self) -> Result<(), Failure>) {
        if let Some(model) = model.filter(|model| model.successors.is_ok())
            && let Err(mistake) = change(model)
        {
            model.successors = Err(mistake);
        }
    }
}

/// A model without propositions or initial states, in which every infinite run counts.
///
/// `successors` pushes each step that `state` can take, and returns 0. Any other number ends the check with an
/// error that names it. The model keeps `context`, and passes it to each of its callbacks.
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
    Box::new(InclusionModel::new(
        required(successors, "successors").map(StepFunction::AnySize),
        context,
    ))
}

/// Adds a proposition. Each step gives their values in the order in which they were added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_model_add_name(
    model: Option<&mut InclusionModel>,
    name: *const c_char,
) {
    InclusionModel::attempt(model, |model| {
        // SAFETY: the header demands text that ends with a zero byte.
        model.names.push(unsafe { boundary::text(name, "name") }?.to_owned());
        Ok(())
    });
}

/// Whether those are names of letters, of which each step reads one.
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
        // SAFETY: the header demands a state of that size.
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

/// Lets only the runs count that meet states of which `is_accepting` is true infinitely often.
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

/// Promises that a run that counts goes on from every state. A bad prefix is then the verdict, and a deadlock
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

/// Has `on_bad_prefix` called with a shortest bad prefix as soon as the search has one, which lives only during
/// that call. It returns 0 to let the check go on, and any other number to cancel it.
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
