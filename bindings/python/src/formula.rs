//! LTL formulas.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::records::{raised, warn};

/// A formula of linear temporal logic, in Spot's or Spin's syntax. `~formula` is its negation.
#[pyclass(frozen, module = "inclusion")]
#[derive(Clone)]
pub struct Ltl(pub Arc<inclusion::Ltl>);

impl Ltl {
    fn of(py: Python, formula: inclusion::Ltl) -> PyResult<Self> {
        warn(py, formula.warnings()).map(|_| Self(Arc::new(formula)))
    }
}

#[pymethods]
impl Ltl {
    #[new]
    fn new(py: Python, text: &str) -> PyResult<Self> {
        ltl(py, text)
    }

    /// The formula in a file.
    #[staticmethod]
    pub fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        Self::of(py, py.detach(|| inclusion::Ltl::read(path)).map_err(raised)?)
    }

    /// The names of its propositions, in the order in which they first occur.
    #[getter]
    fn propositions<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.0.propositions())
    }

    fn __invert__(&self) -> Self {
        Self(Arc::new(self.0.negation()))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("Ltl({})", self.__str__().into_pyobject(py)?.repr()?))
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.__str__(),)
    }
}

/// The LTL formula in `text`.
#[pyfunction]
pub fn ltl(py: Python, text: &str) -> PyResult<Ltl> {
    Ltl::of(py, text.parse().map_err(raised)?)
}
