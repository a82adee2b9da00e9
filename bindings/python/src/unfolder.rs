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
use crate::slips::{attributes, compare_attributes, compare_types, shown};
use crate::word::{Word, each_true, letter_object};

/// What the tables here take for a state, beside the object itself.
const BYTES_PER_STATE: usize = 136;
/// A warning shows so many states at the end of a bad prefix.
const MAX_SHOWN_STATES: usize = 8;
const STEPS_BETWEEN_POLLS: usize = 1024;
const DEMANDS: [(&str, Fairness); 3] = [
    ("weak", Fairness::Weak),
    ("strong", Fairness::Strong),
    ("unconditional", Fairness::Unconditional),
];

/// A place in [`Unfolder::states`]. Python's own `hash` and `==` may raise, so a dict does the comparing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StateNumber(u32);

struct KnownState<'py> {
    object: Bound<'py, PyAny>,
    is_accepting: bool,
    bytes: usize,
    /// A hash of the steps that it was first given, in any order. It is 0 for none.
    answer: Option<u64>,
}

/// Names, and a dict from each to its place.
struct Names<'py> {
    places: Bound<'py, PyDict>,
    what: &'static str,
}

impl<'py> Names<'py> {
    fn new(names: &Bound<'py, PyAny>, what: &'static str) -> PyResult<Self> {
        let places = PyDict::new(names.py());
        names
            .try_iter()?
            .enumerate()
            .try_for_each(|(place, name)| places.set_item(name?, place))?;
        Ok(Self { places, what })
    }

    fn place(&self, name: &Bound<'py, PyAny>) -> PyResult<usize> {
        match self.places.get_item(name)? {
            Some(place) => place.extract(),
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
    /// Without that function, the first bad prefix in words.
    pub bad_news: Arc<OnceLock<String>>,
    /// Such as `KeyboardInterrupt`, which must get out even where a failure does not end the check.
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
        let demand = |name: PyResult<Bound<PyAny>>| choice(name?.extract()?, &DEMANDS);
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
                .map(demand)
                .collect::<PyResult<_>>()?,
            sets: Names::new(&fairness, "fairness set")?,
            initial: Vec::new(),
            numbers: PyDict::new(system.py()),
            states: RefCell::default(),
            settings,
            never_ends: system.getattr("never_ends")?.is_truthy()?,
            on_bad_prefix: optional("on_bad_prefix")?,
            bad_news: Arc::default(),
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
        self.states.borrow_mut().push(KnownState { object, is_accepting, bytes, answer: None });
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

    fn in_words(&self, prefix: &BadPrefix<StateNumber>) -> String {
        let (states, violated) =
            (prefix.states(), prefix.violated_conjunct().unwrap_or("the specification"));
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
        each_true(letter, |name| self.atoms.place(&name).map(|place| values[place] = true))?;
        Ok(values)
    }

    fn hold_to_first_answer(&self, state: &StateNumber, answer: u64) -> PyResult<()> {
        let first = *self.states.borrow_mut()[state.0 as usize].answer.get_or_insert(answer);
        if first == answer {
            return Ok(());
        }
        let object = self.object(state);
        let steps = if answer == 0 { "no" } else { "other" };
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
        let (object, mut answer) = (self.object(state), 0u64);
        let (mut is_deadlock, mut is_own_target) = (true, false);
        let before = attributes(&object)?;
        for (step, count) in self.successors.call1((&object,))?.try_iter()?.zip(1usize..) {
            // The library looks at the budget as soon as this returns, and then ignores the steps.
            if count.is_multiple_of(STEPS_BETWEEN_POLLS) && self.settings.must_stop(object.py())? {
                return Ok(());
            }
            let step = step?;
            let step =
                step.cast::<PyTuple>().ok().filter(|step| matches!(step.len(), 2 | 3)).ok_or_else(
                    || {
                        PyTypeError::new_err(
                            "a step is (letter, target) or (letter, target, fairness sets)",
                        )
                    },
                )?;
            let (letter, target) = (step.get_item(0)?, step.get_item(1)?);
            is_own_target |= target.is(&object);
            let (target, mut hasher) = (self.number(target)?, DefaultHasher::new());
            if self.has_named_letters {
                let letter = self.atoms.place(&letter)?;
                (letter, target).hash(&mut hasher);
                successors.push_letter(letter, target);
            } else {
                let values = self.values(&letter)?;
                (&values, target).hash(&mut hasher);
                successors.push(values, target);
            }
            if step.len() == 3 {
                each_true(&step.get_item(2)?, |set| {
                    let set = self.sets.place(&set)?;
                    answer = answer.wrapping_add(hasher.finish().wrapping_mul(2 * set as u64 + 3));
                    successors.mark(set);
                    Ok(())
                })?;
            }
            answer = answer.wrapping_add(hasher.finish());
            is_deadlock = false;
        }
        if let Some(before) = before.filter(|_| is_own_target) {
            compare_attributes(&object, &before)?;
        }
        self.hold_to_first_answer(state, answer)?;
        if let Some(stutter) = self.stutter.as_ref().filter(|_| is_deadlock) {
            let letter = stutter.call1((object,))?;
            match self.has_named_letters {
                true => successors.stutter_letter(self.atoms.place(&letter)?),
                false => successors.stutter(self.values(&letter)?),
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
        // A list goes on to its next requirement after an exception in `on_bad_prefix`.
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
            self.bad_news.get_or_init(|| self.in_words(prefix));
            return ControlFlow::Continue(());
        };
        let wish =
            self.prefix_record(prefix).and_then(|prefix| function.call1((prefix,))?.is_truthy());
        match wish {
            Ok(false) => return ControlFlow::Continue(()),
            Ok(true) => {}
            Err(exception) => _ = self.interruption.replace(Some(exception)),
        }
        ControlFlow::Break(())
    }
}
