//! Systems whose steps a Python function gives.
//!
//! The check runs on the calling thread, where the function's bytecode lets other threads and signals in.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use inclusion::{Fairness, Specification, Successors, System};
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::options::{Settings, choice};
use crate::records::{self, Record, invalid, raised};
use crate::result::result;
use crate::slips::{Slips, attributes, shown};
use crate::word::each_true;

/// What the tables here take for a state, beside the object itself.
const BYTES_PER_STATE: usize = 136;
const DEMANDS: [(&str, Fairness); 3] = [
    ("weak", Fairness::Weak),
    ("strong", Fairness::Strong),
    ("unconditional", Fairness::Unconditional),
];

/// A place in [`Unfolder::states`]. Python's own `hash` and `==` may raise, so a dict does the comparing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct StateNumber(u32);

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

struct Unfolder<'py> {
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
    slips: Slips,
    /// Such as `KeyboardInterrupt`, which must get out even where a failure does not end the check.
    interruption: RefCell<Option<PyErr>>,
}

impl<'py> Unfolder<'py> {
    fn new(system: &Bound<'py, PyAny>) -> PyResult<Self> {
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
            slips: Slips::default(),
            interruption: RefCell::default(),
        };
        let initial = system.getattr("initial")?.try_iter()?.map(|state| unfolder.number(state?));
        unfolder.initial = initial.collect::<PyResult<_>>()?;
        Ok(unfolder)
    }

    fn number(&self, object: Bound<'py, PyAny>) -> PyResult<StateNumber> {
        if let Some(number) = self.numbers.get_item(&object)? {
            let number = StateNumber(number.extract()?);
            return self.slips.compare_types(&self.object(&number), &object).map(|()| number);
        }
        let is_accepting =
            self.accepting.as_ref().map_or(Ok(true), |test| test.call1((&object,))?.is_truthy())?;
        let bytes = BYTES_PER_STATE + self.size_of.call1((&object,))?.extract::<usize>()?;
        let number = u32::try_from(self.states.borrow().len())?;
        self.numbers.set_item(&object, number)?;
        self.states.borrow_mut().push(KnownState { object, is_accepting, bytes, answer: None });
        Ok(StateNumber(number))
    }

    fn object(&self, state: &StateNumber) -> Bound<'py, PyAny> {
        self.states.borrow()[state.0 as usize].object.clone()
    }

    fn values(&self, letter: &Bound<'py, PyAny>) -> PyResult<Vec<bool>> {
        let mut values = vec![false; self.alphabet.len()];
        each_true(letter, |name| self.atoms.place(&name).map(|place| values[place] = true))?;
        Ok(values)
    }

    fn hold_to_first_answer(&self, state: &StateNumber, answer: u64) -> PyResult<()> {
        let first = *self.states.borrow_mut()[state.0 as usize].answer.get_or_insert(answer);
        let object = self.object(state);
        if first != answer && answer == 0 {
            let message = format!(
                "`successors` gave no steps for {} when it was asked again; it may return an iterator \
                 that is used up, where a list would do",
                shown(&object)
            );
            return Err(invalid(object.py(), message));
        } else if first != answer {
            self.slips.note_changed_answer(&object);
        }
        Ok(())
    }

    fn push_steps(
        &self,
        state: &StateNumber,
        successors: &mut Successors<StateNumber>,
    ) -> PyResult<()> {
        let (object, mut answer) = (self.object(state), 0u64);
        let (mut is_deadlock, mut is_own_target) = (true, false);
        let before = attributes(&object)?;
        for step in self.successors.call1((&object,))?.try_iter()? {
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
            self.slips.compare_attributes(&object, &before)?;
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
        if let Err(exception) = self.push_steps(state, successors) {
            let py = self.numbers.py();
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
}

pub fn is_system(object: &Bound<PyAny>) -> PyResult<bool> {
    object.is_instance(&object.py().import("inclusion._records")?.getattr("System")?)
}

pub fn check_system<'py>(
    mut specification: Specification,
    system: &Bound<'py, PyAny>,
    settings: Settings,
    fields: Bound<'py, PyDict>,
) -> Record<'py> {
    let (py, unfolder, budget) = (system.py(), Unfolder::new(system)?, settings.budget());
    settings.attend(py, None)?;
    let exception = Arc::new(Mutex::new(None));
    let caught = Arc::clone(&exception);
    specification.set_budget(budget.on_progress(move |stats| {
        Python::attach(|py| {
            // Long stretches of the search call no Python.
            py.detach(|| ());
            if let Err(exception) = settings.attend(py, Some(*stats)) {
                caught.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(exception);
            }
        });
    }));
    let checked = specification.check_system(&unfolder);
    let caught = exception.lock().unwrap_or_else(PoisonError::into_inner).take();
    if let Some(exception) = caught.or(unfolder.interruption.take()) {
        return Err(exception);
    }
    let (checked, object) =
        (checked.map_err(raised)?, |state: &StateNumber| unfolder.object(state));
    fields.set_item("run", checked.run().map(|run| records::run(py, run, object)).transpose()?)?;
    fields.set_item("deadlock_count", checked.deadlock_count())?;
    fields.set_item("deadlock", checked.deadlock().map(object))?;
    let mut doubts: Vec<String> = system.getattr("_doubts")?.extract()?;
    doubts.extend(unfolder.slips.into_messages());
    doubts.iter().try_for_each(|doubt| records::warn_of(py, doubt))?;
    result(py, checked.outcome(), &doubts, &fields)
}
