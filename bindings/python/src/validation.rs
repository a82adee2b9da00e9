//! Detects common mistakes in a system's functions that would let a broken system pass.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyString, PyTuple};

use crate::records::invalid;

/// The text of a state is truncated at this many characters.
const MAX_STATE_LENGTH: usize = 60;

/// Fails if two equal states have unrelated types, also inside tuples. Named tuples are equal whatever their types,
/// so the search would merge such states.
pub fn compare_types<'py>(known: &Bound<'py, PyAny>, new: &Bound<'py, PyAny>) -> PyResult<()> {
    let mut pending = Vec::new();
    let mut next = Some((known.clone(), new.clone()));
    while let Some((left, right)) = next {
        if !have_related_types(&left, &right)? {
            let [known, new] = [known, new].map(shown);
            let message = format!(
                "the states {known} and {new} are equal in spite of their types, so they would count as \
                 one; frozen dataclasses would differ"
            );
            return Err(invalid(left.py(), message));
        }
        if let (Ok(left), Ok(right)) = (left.cast::<PyTuple>(), right.cast::<PyTuple>()) {
            pending.extend(left.iter().zip(right).filter(|(left, right)| !left.is(right)));
        }
        next = pending.pop();
    }
    Ok(())
}

fn have_related_types(left: &Bound<PyAny>, right: &Bound<PyAny>) -> PyResult<bool> {
    // Arithmetic turns `0` into `0.0`, and those two mean the same.
    let is_number = |value: &Bound<PyAny>| {
        value.is_exact_instance_of::<PyInt>() || value.is_instance_of::<PyFloat>()
    };
    let [first, second] = [left.get_type(), right.get_type()];
    Ok(first.is(&second)
        || first.is_subclass(&second)?
        || second.is_subclass(&first)?
        || is_number(left) && is_number(right))
}

/// Fails if `state`, which was given as its own target, no longer has the [`attributes`] that it had `before`.
pub fn compare_attributes(state: &Bound<PyAny>, before: &Bound<PyDict>) -> PyResult<()> {
    let Some(after) = attributes(state)? else { return Ok(()) };
    let is_kept = |((_, old), (_, new)): ((_, Bound<PyAny>), (_, Bound<PyAny>))| old.is(new);
    if before.len() == after.len() && before.iter().zip(&after).all(is_kept) {
        return Ok(());
    }
    let message = format!(
        "`successors` changed the state {} in place, so the step is a loop and what follows would not be \
         checked; yield a new state",
        shown(state)
    );
    Err(invalid(state.py(), message))
}

/// A shallow copy of the state's `__dict__`, if it has one.
pub fn attributes<'py>(state: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyDict>>> {
    // Fast path for the usual states, since looking up a missing attribute is slow.
    if state.is_instance_of::<PyTuple>()
        || state.is_instance_of::<PyInt>()
        || state.is_instance_of::<PyString>()
    {
        return Ok(None);
    }
    let dict = state.getattr_opt(intern!(state.py(), "__dict__"))?;
    dict.and_then(|dict| dict.cast_into::<PyDict>().ok()).map(|dict| dict.copy()).transpose()
}

/// The state's `repr`, short and on one line.
pub fn shown(state: &Bound<PyAny>) -> String {
    let text = state.repr().map_or("a state".into(), |text| text.to_string());
    let safe = |c: char| if c.is_control() { ' ' } else { c };
    let cut = text.chars().nth(MAX_STATE_LENGTH).map_or("", |_| "...");
    text.chars().take(MAX_STATE_LENGTH).map(safe).chain(cut.chars()).collect()
}
