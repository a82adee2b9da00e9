//! Prepared specifications.

use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::operand::Operand;
use crate::options::{Keywords, Settings, without_limits};
use crate::records::{Record, warn_of};
use crate::result::{asked, result};
use crate::system::{check_system, is_system};

const CANCEL_IS_DROPPED: &str = "the specification is pickled without its `cancel`, since a `threading.Event` \
    belongs to one process; give the copy's `check` a `cancel` of its own";

/// A right-hand side that is analysed once, for many checks. Threads may share it.
///
/// The options hold for the preparation and for each check. If a limit ends the preparation, the checks finish it.
#[pyclass(frozen, module = "inclusion")]
pub struct Specification {
    b: Operand,
    keywords: Py<PyDict>,
    original: inclusion::Specification,
    /// The clones that no check is using, each with its cache.
    idle: Mutex<Vec<inclusion::Specification>>,
}

pub fn prepare(py: Python, b: &Operand, settings: &Settings) -> PyResult<inclusion::Specification> {
    settings.run(py, |options| inclusion::Specification::new(b.language.clone(), options))
}

#[pymethods]
impl Specification {
    #[new]
    #[pyo3(signature = (b, **options))]
    pub fn new(py: Python, b: Operand, options: Option<&Keywords>) -> PyResult<Self> {
        let original = prepare(py, &b, &Settings::new(options)?)?;
        let keywords = options.map_or(Ok(PyDict::new(py)), PyDictMethods::copy)?.unbind();
        Ok(Self { b, keywords, original, idle: Mutex::default() })
    }

    /// Is every word of `a`, which may be a `System`, a word of the specification?
    ///
    /// `timeout`, `memory`, `cancel` and `progress` replace those of the specification for this call.
    #[pyo3(signature = (a, **limits))]
    pub fn check<'py>(&self, a: &Bound<'py, PyAny>, limits: Option<&Keywords<'py>>) -> Record<'py> {
        let py = a.py();
        let keywords = self.keywords.bind(py).copy()?;
        if let Some((key, _)) = without_limits(py, limits)?.iter().next() {
            return Err(PyTypeError::new_err(format!(
                "{} is no limit; options belong to the specification",
                key.repr()?
            )));
        }
        if let Some(limits) = limits {
            keywords.update(limits.as_mapping())?;
        }
        let settings = Settings::new(Some(&keywords))?;
        if is_system(a)? {
            let fields = asked(py, std::slice::from_ref(&self.b), Some(&keywords))?;
            return check_system(self.original.clone(), a, settings, fields);
        }
        let a: Operand = a.extract()?;
        let outcome = settings.run_with_budget(py, |budget| {
            let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
            let mut clone = idle().pop().unwrap_or_else(|| self.original.clone());
            clone.set_budget(budget);
            let outcome = clone.check(&a);
            idle().push(clone);
            outcome
        })?;
        result(py, &outcome, &[], &asked(py, &[a, self.b.clone()], Some(&keywords))?)
    }

    fn __getnewargs_ex__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<((Operand,), Bound<'py, PyDict>)> {
        let keywords = self.keywords.bind(py).copy()?;
        if let Some(cancel) = keywords.get_item("cancel")?
            && cancel.is_instance(&py.import("threading")?.getattr("Event")?)?
        {
            warn_of(py, CANCEL_IS_DROPPED)?;
            keywords.del_item("cancel")?;
        }
        Ok(((self.b.clone(),), keywords))
    }

    /// A specification is immutable, so it is its own copy. Unlike a pickle, the copy keeps `cancel`.
    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }
}
