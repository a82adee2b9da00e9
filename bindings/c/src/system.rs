//! Systems that C unfolds by a callback.

use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;

use inclusion::{Fairness, Successors, System};

use crate::boundary::{self, Message, guarded, required};
use crate::options::{InclusionOptions, budget};
use crate::outcome::{InclusionOutcome, StateWords};
use crate::questions::InclusionSpecification;

/// Collects the steps out of one state. It lives only during the callback.
pub struct InclusionSteps<'a> {
    system: &'a InclusionSystem,
    successors: &'a mut Successors<StateWords>,
}

/// A system whose states are made on demand. Set all of it to zero first.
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

struct Unfolder<'a> {
    system: &'a InclusionSystem,
    successors: unsafe extern "C" fn(*mut c_void, *const c_void, *mut InclusionSteps) -> c_int,
    names: Vec<String>,
    initial: Vec<StateWords>,
}

fn state_words(bytes: &[u8]) -> StateWords {
    let word = |chunk: &[u8]| {
        let mut padded = [0; 8];
        padded[..chunk.len()].copy_from_slice(chunk);
        u64::from_ne_bytes(padded)
    };
    bytes.chunks(8).map(word).collect()
}

impl<'a> Unfolder<'a> {
    /// The pointers of `system` must be as its fields say.
    unsafe fn new(system: &'a InclusionSystem) -> Result<Self, Message> {
        /// The library's limit on acceptance sets is lower still; this only keeps the list small.
        const MOST_SETS: usize = 1 << 20;
        if system.state_size == 0 {
            return Err(Message("`state_size` is 0".to_owned()));
        } else if system.weak_count.saturating_add(system.strong_count) > MOST_SETS {
            return Err(Message("there are too many fairness sets".to_owned()));
        }
        let bytes = system.initial_count.saturating_mul(system.state_size);
        // SAFETY: the caller vouches that each pointer has as many values as its count says.
        let (initial, names) = unsafe {
            (
                boundary::slice(system.initial_states.cast::<u8>(), bytes, "initial_states")?,
                boundary::slice(system.names, system.name_count, "names")?,
            )
        };
        // SAFETY: the header demands text that ends with a zero byte.
        let names =
            names.iter().map(|&name| unsafe { boundary::text(name, "a name") }.map(String::from));
        Ok(Self {
            system,
            successors: required(system.successors, "successors")?,
            names: names.collect::<Result<_, _>>()?,
            initial: initial.chunks(system.state_size).map(state_words).collect(),
        })
    }
}

impl System for Unfolder<'_> {
    type State = StateWords;

    fn propositions(&self) -> Vec<String> {
        self.names.clone()
    }

    fn initial_states(&self) -> Vec<StateWords> {
        self.initial.clone()
    }

    fn successors(&self, state: &StateWords, successors: &mut Successors<StateWords>) {
        let mut steps = InclusionSteps { system: self.system, successors };
        // SAFETY: the callback is the caller's, and gets a whole state and steps that outlive the call.
        let status = unsafe {
            (self.successors)(self.system.context, state.as_ptr().cast(), &raw mut steps)
        };
        if status != 0 {
            successors.fail(format!("the callback returned {status}"));
        }
    }

    fn has_named_letters(&self) -> bool {
        self.system.has_named_letters
    }

    fn fairness(&self) -> Vec<Fairness> {
        [
            vec![Fairness::Weak; self.system.weak_count],
            vec![Fairness::Strong; self.system.strong_count],
        ]
        .concat()
    }

    fn heap_size(&self, state: &StateWords) -> usize {
        if state.spilled() { state.capacity() * size_of::<u64>() } else { 0 }
    }
}

impl InclusionSteps<'_> {
    /// A mistake ends the check once the callback returns.
    fn attempt(steps: Option<&mut Self>, change: impl FnOnce(&mut Self) -> Result<(), Message>) {
        if let Some(steps) = steps
            && let Err(Message(text)) = change(steps)
        {
            steps.successors.fail(text);
        }
    }

    /// `state` must be NULL or point to a state.
    unsafe fn state(&self, state: *const c_void) -> Result<StateWords, Message> {
        // SAFETY: the caller vouches for it.
        unsafe { boundary::slice(state.cast::<u8>(), self.system.state_size, "target") }
            .map(state_words)
    }

    /// `values` must be NULL or have a value for each name. They are read as bytes, which any are.
    unsafe fn values<'v>(
        &self,
        values: *const bool,
    ) -> Result<impl Iterator<Item = bool> + use<'v>, Message> {
        // SAFETY: the caller vouches for it.
        let bytes: &'v [u8] =
            unsafe { boundary::slice(values.cast(), self.system.name_count, "values") }?;
        Ok(bytes.iter().map(|&byte| byte != 0))
    }
}

/// Adds a step to a copy of `target`. `values` has the value of each proposition, in order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_push(
    steps: Option<&mut InclusionSteps>,
    values: *const bool,
    target: *const c_void,
) {
    InclusionSteps::attempt(steps, |steps| {
        // SAFETY: the header demands a value for each proposition, and a state.
        let (values, target) = unsafe { (steps.values(values)?, steps.state(target)?) };
        steps.successors.push(values, target);
        Ok(())
    });
}

/// The same over named letters. `letter` is a place among the names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_push_letter(
    steps: Option<&mut InclusionSteps>,
    letter: usize,
    target: *const c_void,
) {
    InclusionSteps::attempt(steps, |steps| {
        // SAFETY: the header demands a state.
        let target = unsafe { steps.state(target) }?;
        steps.successors.push_letter(letter, target);
        Ok(())
    });
}

/// Puts the step that was pushed last into a fairness set.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_steps_mark(steps: Option<&mut InclusionSteps>, set: usize) {
    if let Some(steps) = steps {
        steps.successors.mark(set);
    }
}

/// If no step is pushed, lets the state stay for ever with these values. Otherwise such a deadlock ends no
/// word, and the outcome has a warning.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_stutter(
    steps: Option<&mut InclusionSteps>,
    values: *const bool,
) {
    InclusionSteps::attempt(steps, |steps| {
        // SAFETY: the header demands a value for each proposition.
        let values = unsafe { steps.values(values) }?;
        steps.successors.stutter(values);
        Ok(())
    });
}

/// The same over named letters.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_steps_stutter_letter(
    steps: Option<&mut InclusionSteps>,
    letter: usize,
) {
    if let Some(steps) = steps {
        steps.successors.stutter_letter(letter);
    }
}

/// Decides whether every word of `system` is a word of the specification. Of `limits`, only the limits and
/// the cancellation count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_specification_check_system(
    specification: Option<&InclusionSpecification>,
    system: Option<&InclusionSystem>,
    limits: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || {
        let mut specification = required(specification, "specification")?.0.clone();
        specification.set_budget(budget(limits));
        // SAFETY: the header demands that the system's pointers are as its fields say.
        let unfolder = unsafe { Unfolder::new(required(system, "system")?) }?;
        Ok(InclusionOutcome::of_system(&specification.check_system(&unfolder)?))
    })
}
