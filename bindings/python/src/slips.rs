//! Notices ordinary mistakes in a system's functions, by which a broken system would pass.

use std::cell::RefCell;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString, PyTuple};

/// A state is not worth showing past so many characters.
const LONGEST_STATE: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slip {
    EqualAcrossTypes,
    ChangedInPlace,
    ChangedAnswer,
}

/// The first slip of each kind, in words.
#[derive(Default)]
pub struct Slips(RefCell<Vec<(Slip, String)>>);

impl Slips {
    fn note(&self, slip: Slip, message: impl FnOnce() -> String) {
        if self.0.borrow().iter().all(|(known, _)| *known != slip) {
            let message = message();
            self.0.borrow_mut().push((slip, message));
        }
    }

    pub fn into_messages(self) -> Vec<String> {
        self.0.into_inner().into_iter().map(|(_, message)| message).collect()
    }

    /// The two are equal, so `new` is taken for `known`. Named tuples are equal whatever their types.
    pub fn compare_types<'py>(
        &self,
        known: &Bound<'py, PyAny>,
        new: &Bound<'py, PyAny>,
    ) -> PyResult<()> {
        let (mut open, mut next) = (Vec::new(), Some((known.clone(), new.clone())));
        while let Some((left, right)) = next {
            let (own, other) = (left.get_type(), right.get_type());
            if !(own.is(&other) || own.is_subclass(&other)? || other.is_subclass(&own)?) {
                self.note(Slip::EqualAcrossTypes, || {
                    let [known, new] = [known, new].map(shown);
                    format!(
                        "the states {known} and {new} are equal in spite of their types, so they count as \
                         one; frozen dataclasses would differ"
                    )
                });
            } else if let (Ok(left), Ok(right)) = (left.cast::<PyTuple>(), right.cast::<PyTuple>())
            {
                open.extend(left.iter().zip(right).filter(|(left, right)| !left.is(right)));
            }
            next = open.pop();
        }
        Ok(())
    }

    /// `state` was its own target, and had these [`attributes`] before.
    pub fn compare_attributes(&self, state: &Bound<PyAny>, before: &Bound<PyDict>) -> PyResult<()> {
        let Some(after) = attributes(state)? else { return Ok(()) };
        let is_kept = |((_, old), (_, new)): ((_, Bound<PyAny>), (_, Bound<PyAny>))| old.is(new);
        if before.len() != after.len() || !before.iter().zip(&after).all(is_kept) {
            self.note(Slip::ChangedInPlace, || {
                format!(
                    "`successors` changed the state {} in place, so the step is a loop and what follows is not \
                     checked; yield a new state",
                    shown(state)
                )
            });
        }
        Ok(())
    }

    pub fn note_changed_answer(&self, state: &Bound<PyAny>) {
        self.note(Slip::ChangedAnswer, || {
            format!("`successors` gave other steps for {} when it was asked again", shown(state))
        });
    }
}

/// A shallow copy of the state's `__dict__`, if it has one.
pub fn attributes<'py>(state: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyDict>>> {
    // To look for a missing attribute is slow, and these are the usual states.
    if state.is_instance_of::<PyTuple>()
        || state.is_instance_of::<PyInt>()
        || state.is_instance_of::<PyString>()
    {
        return Ok(None);
    }
    let own = state.getattr_opt(intern!(state.py(), "__dict__"))?;
    own.and_then(|own| own.cast_into::<PyDict>().ok()).map(|own| own.copy()).transpose()
}

/// The state's `repr`, short and on one line.
pub fn shown(state: &Bound<PyAny>) -> String {
    let text = state.repr().map_or("a state".into(), |text| text.to_string());
    let safe = |c: char| if c.is_control() { ' ' } else { c };
    let cut = text.chars().nth(LONGEST_STATE).map_or("", |_| "...");
    text.chars().take(LONGEST_STATE).map(safe).chain(cut.chars()).collect()
}
