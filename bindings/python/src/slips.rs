//! Refuses ordinary mistakes in a system's functions, by which a broken system would pass.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyString, PyTuple};

use crate::records::invalid;

/// A state is not worth showing past so many characters.
const LONGEST_STATE: usize = 60;

/// The two are equal, so `new` is taken for `known`. Named tuples are equal whatever their types.
pub fn compare_types<'py>(known: &Bound<'py, PyAny>, new: &Bound<'py, PyAny>) -> PyResult<()> {
    let (mut open, mut next) = (Vec::new(), Some((known.clone(), new.clone())));
    while let Some((left, right)) = next {
        let (own, other) = (left.get_type(), right.get_type());
        if !(own.is(&other)
            || own.is_subclass(&other)?
            || other.is_subclass(&own)?
            || are_numbers(&left, &right))
        {
            let (py, [known, new]) = (known.py(), [known, new].map(shown));
            let message = format!(
                "the states {known} and {new} are equal in spite of their types, so they would count as \
                 one; frozen dataclasses would differ"
            );
            return Err(invalid(py, message));
        } else if let (Ok(left), Ok(right)) = (left.cast::<PyTuple>(), right.cast::<PyTuple>()) {
            open.extend(left.iter().zip(right).filter(|(left, right)| !left.is(right)));
        }
        next = open.pop();
    }
    Ok(())
}

/// Arithmetic turns `0` into `0.0`, and those two mean the same.
fn are_numbers(left: &Bound<PyAny>, right: &Bound<PyAny>) -> bool {
    [left, right]
        .iter()
        .all(|own| own.is_exact_instance_of::<PyInt>() || own.is_instance_of::<PyFloat>())
}

/// `state` was its own target, and had these [`attributes`] before.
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
