//! A system whose steps a Python function gives, as the library's `System`.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use inclusion::{BadPrefix, Fairness, Successors, System};
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::exit::CallingPython;
use crate::options::{Settings, choice};
use crate::records::{Record, invalid, record};
use crate::validation::{attributes, compare_attributes, compare_types, shown};
use crate::word::{Word, each_true, letter_object};

/// The memory for a state in this module's tables, in addition to the object itself.
const BYTES_PER_STATE: usize = 136;
/// A warning shows this many states at the end of a bad prefix.
const MAX_SHOWN_STATES: usize = 8;
const STEPS_BETWEEN_POLLS: usize = 1024;
const FAIRNESS_KINDS: [(&str, Fairness); 3] = [
    ("weak", Fairness::Weak),
    ("strong", Fairness::Strong),
    ("unconditional", Fairness::Unconditional),
];

/// An index into [`Unfolder::states`]. The library sees only these numbers, since Python's `hash` and `==` may raise.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StateNumber(u32);

struct KnownState<'py> {
    object: Bound<'py, PyAny>,
    is_accepting: bool,
    bytes: usize,
    /// An order-independent hash of the steps that `successors` first gave for the state. No steps hash to 0.
    steps_hash: Option<u64>,
}

/// A dict from names to their indices. `what` is the kind of name, for errors.
struct Names<'py> {
    indices: Bound<'py, PyDict>,
    what: &'static str,
}

impl<'py> Names<'py> {
    fn new(names: &Bound<'py, PyAny>, what: &'static str) -> PyResult<Self> {
        let indices = PyDict::new(names.py());
        for (index, name) in names.try_iter()?.enumerate() {
            indices.set_item(name?, index)?;
        }
        Ok(Self { indices, what })
    }

    fn index(&self, name: &Bound<'py, PyAny>) -> PyResult<usize> {
        match self.indices.get_item(name)? {
            Some(index) => index.extract(),
            None => {
                Err(invalid(name.py(), format!("the system has no {} {}", self.what, name.repr()?)))
            }
        }
    }
}

pub struct Unfolder<'py> {
    successors: Bound<'py, PyAny>,
    accepting: Option<Bound<'py, PyAny>>,
    stutter: Option<Bound<'py, PyAny>>,
    size_of: Bound<'py, PyAny>,
    has_named_letters: bool,
    alphabet: Vec<String>,
    atoms: Names<'py>,
    fairness: Vec<Fairness>,
    sets: Names<'py>,
    initial: Vec<StateNumber>,
    numbers: Bound<'py, PyDict>,
    states: RefCell<Vec<KnownState<'py>>>,
    settings: Arc<Settings>,
    never_ends: bool,
    on_bad_prefix: Option<Bound<'py, PyAny>>,
    /// The warning about the first bad prefix, if there is no `on_bad_prefix`.
    pub prefix_warning: Arc<OnceLock<String>>,
    /// An exception such as `KeyboardInterrupt`, which must be raised even where a failure does not end the check.
    pub interruption: RefCell<Option<PyErr>>,
}

impl<'py> Unfolder<'py> {
    pub fn new(system: &Bound<'py, PyAny>, settings: Arc<Settings>) -> PyResult<Self> {
        let optional =
            |name| system.getattr(name).map(|value| Some(value).filter(|value| !value.is_none()));
        let (alphabet, what) = match (optional("propositions")?, optional("letters")?) {
            (Some(names), None) => (names, "proposition"),
            (None, Some(names)) => (names, "letter"),
            _ => {
                return Err(PyTypeError::new_err(
                    "a system has either `propositions` or `letters`",
                ));
            }
        };
        let kind = |name: PyResult<Bound<PyAny>>| choice(name?.extract()?, &FAIRNESS_KINDS);
        let fairness = system.getattr("fairness")?;
        let mut unfolder = Self {
            successors: system.getattr("successors")?,
            accepting: optional("accepting")?,
            stutter: optional("stutter")?,
            size_of: system.py().import("sys")?.getattr("getsizeof")?,
            has_named_letters: what == "letter",
            alphabet: alphabet.extract()?,
            atoms: Names::new(&alphabet, what)?,
            fairness: fairness
                .call_method0("values")?
                .try_iter()?
                .map(kind)
                .collect::<PyResult<_>>()?,
            sets: Names::new(&fairness, "fairness set")?,
            initial: Vec::new(),
            numbers: PyDict::new(system.py()),
            states: RefCell::default(),
            settings,
            never_ends: system.getattr("never_ends")?.is_truthy()?,
            on_bad_prefix: optional("on_bad_prefix")?,
            prefix_warning: Arc::default(),
            interruption: RefCell::default(),
        };
        let initial = system.getattr("initial")?.try_iter()?.map(|state| unfolder.number(state?));
        unfolder.initial = initial.collect::<PyResult<_>>()?;
        Ok(unfolder)
    }

    fn number(&self, object: Bound<'py, PyAny>) -> PyResult<StateNumber> {
        if let Some(number) = self.numbers.get_item(&object)? {
            let number = StateNumber(number.extract()?);
            return compare_types(&self.object(&number), &object).map(|()| number);
        }
        let is_accepting =
            self.accepting.as_ref().map_or(Ok(true), |test| test.call1((&object,))?.is_truthy())?;
        let bytes = BYTES_PER_STATE + self.size_of.call1((&object,))?.extract::<usize>()?;
        let number = u32::try_from(self.states.borrow().len())?;
        self.numbers.set_item(&object, number)?;
        self.states.borrow_mut().push(KnownState { object, is_accepting, bytes, steps_hash: None });
        Ok(StateNumber(number))
    }

    pub fn object(&self, state: &StateNumber) -> Bound<'py, PyAny> {
        self.states.borrow()[state.0 as usize].object.clone()
    }

    pub fn prefix_record(&self, prefix: &BadPrefix<StateNumber>) -> Record<'py> {
        let py = self.numbers.py();
        let letters =
            prefix.letters().map(|letter| letter_object(py, letter, self.has_named_letters));
        record!(py, "BadPrefix" {
            states: PyTuple::new(py, prefix.states().iter().map(|state| self.object(state)))?,
            letters: PyTuple::new(py, letters.collect::<PyResult<Vec<_>>>()?)?,
            violates: prefix.violated_conjunct(),
            word: Word(prefix.word().clone()),
        })
    }

    fn warning_text(&self, prefix: &BadPrefix<StateNumber>) -> String {
        let states = prefix.states();
        let violated = prefix.violated_conjunct().unwrap_or("the specification");
        let last = &states[states.len().saturating_sub(MAX_SHOWN_STATES)..];
        let cut =
            (last.len() < states.len()).then(|| format!("{} more", states.len() - last.len()));
        let path = Vec::from_iter(
            cut.into_iter().chain(last.iter().map(|state| shown(&self.object(state)))),
        );
        format!(
            "the system violates {violated} by the states {}; the check goes on, to find a run that continues \
             for ever, unless the system has `never_ends=True`",
            path.join(", ")
        )
    }

    fn values(&self, letter: &Bound<'py, PyAny>) -> PyResult<Vec<bool>> {
        let mut values = vec![false; self.alphabet.len()];
        each_true(letter, |name| self.atoms.index(&name).map(|index| values[index] = true))?;
        Ok(values)
    }

    /// Fails if `successors` gave other steps for this state before.
    fn check_same_steps(&self, state: &StateNumber, steps_hash: u64) -> PyResult<()> {
        let first =
            *self.states.borrow_mut()[state.0 as usize].steps_hash.get_or_insert(steps_hash);
        if first == steps_hash {
            return Ok(());
        }
        let object = self.object(state);
        let steps = if steps_hash == 0 { "no" } else { "other" };
        let message = format!(
            "`successors` gave {steps} steps for {} when it was asked again; likely causes are an iterator \
             that is used up, and data that changes meanwhile",
            shown(&object)
        );
        Err(invalid(object.py(), message))
    }

    fn push_steps(
        &self,
        state: &StateNumber,
        successors: &mut Successors<StateNumber>,
    ) -> PyResult<()> {
        let object = self.object(state);
        let mut steps_hash = 0u64;
        let mut is_deadlock = true;
        let mut is_own_target = false;
        let before = attributes(&object)?;
        for (step, count) in self.successors.call1((&object,))?.try_iter()?.zip(1usize..) {
            // The library looks at the budget as soon as this returns, and then ignores the steps.
            if count.is_multiple_of(STEPS_BETWEEN_POLLS) && self.settings.must_stop(object.py())? {
                return Ok(());
            }
            let step = step?;
            let Some(step) = step.cast::<PyTuple>().ok().filter(|step| matches!(step.len(), 2 | 3))
            else {
                let message = "a step is (letter, target) or (letter, target, fairness sets)";
                return Err(PyTypeError::new_err(message));
            };
            let letter = step.get_item(0)?;
            let target = step.get_item(1)?;
            is_own_target |= target.is(&object);
            let target = self.number(target)?;
            let mut hasher = DefaultHasher::new();
            if self.has_named_letters {
                let letter = self.atoms.index(&letter)?;
                (letter, target).hash(&mut hasher);
                successors.push_letter(letter, target);
            } else {
                let values = self.values(&letter)?;
                (&values, target).hash(&mut hasher);
                successors.push(values, target);
            }
            if step.len() == 3 {
                each_true(&step.get_item(2)?, |set| {
                    let set = self.sets.index(&set)?;
                    steps_hash =
                        steps_hash.wrapping_add(hasher.finish().wrapping_mul(2 * set as u64 + 3));
                    successors.mark(set);
                    Ok(())
                })?;
            }
            steps_hash = steps_hash.wrapping_add(hasher.finish());
            is_deadlock = false;
        }
        if let Some(before) = before.filter(|_| is_own_target) {
            compare_attributes(&object, &before)?;
        }
        self.check_same_steps(state, steps_hash)?;
        if let Some(stutter) = self.stutter.as_ref().filter(|_| is_deadlock) {
            let letter = stutter.call1((object,))?;
            if self.has_named_letters {
                successors.stutter_letter(self.atoms.index(&letter)?);
            } else {
                successors.stutter(self.values(&letter)?);
            }
        }
        Ok(())
    }
}

impl System for Unfolder<'_> {
    type State = StateNumber;

    fn propositions(&self) -> Vec<String> {
        self.alphabet.clone()
    }

    fn initial_states(&self) -> Vec<StateNumber> {
        self.initial.clone()
    }

    fn successors(&self, state: &StateNumber, successors: &mut Successors<StateNumber>) {
        let py = self.numbers.py();
        let _guard = CallingPython::new(py);
        // Without this, a list would continue with its next requirement after an exception in `on_bad_prefix`.
        if self.interruption.borrow().is_some() {
            return successors.fail("the check was interrupted");
        }
        if let Err(exception) = self.push_steps(state, successors) {
            if !exception.is_instance_of::<PyException>(py) {
                self.interruption.replace(Some(exception.clone_ref(py)));
            }
            successors.fail(exception);
        }
    }

    fn is_accepting(&self, state: &StateNumber) -> bool {
        self.states.borrow()[state.0 as usize].is_accepting
    }

    fn has_named_letters(&self) -> bool {
        self.has_named_letters
    }

    fn fairness(&self) -> Vec<Fairness> {
        self.fairness.clone()
    }

    fn heap_size(&self, state: &StateNumber) -> usize {
        self.states.borrow()[state.0 as usize].bytes
    }

    fn never_ends(&self) -> bool {
        self.never_ends
    }

    fn on_bad_prefix(&self, prefix: &BadPrefix<StateNumber>) -> ControlFlow<()> {
        let Some(function) = &self.on_bad_prefix else {
            self.prefix_warning.get_or_init(|| self.warning_text(prefix));
            return ControlFlow::Continue(());
        };
        let should_stop =
            self.prefix_record(prefix).and_then(|prefix| function.call1((prefix,))?.is_truthy());
        match should_stop {
            Ok(false) => return ControlFlow::Continue(()),
            Ok(true) => {}
            Err(exception) => _ = self.interruption.replace(Some(exception)),
        }
        ControlFlow::Break(())
    }
}
