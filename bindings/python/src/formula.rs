//! LTL formulas.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::records::raised;

/// A formula of linear temporal logic, in Spot's or Spin's syntax. `~formula` is its negation.
#[pyclass(frozen, module = "inclusion")]
#[derive(Clone)]
pub struct Ltl(pub Arc<inclusion::Ltl>);

#[pymethods]
impl Ltl {
    #[new]
    fn new(text: &str) -> PyResult<Self> {
        ltl(text)
    }

    /// The formula in a file.
    #[staticmethod]
    pub fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        Ok(Self(Arc::new(py.detach(|| inclusion::Ltl::read(path)).map_err(raised)?)))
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
pub fn ltl(text: &str) -> PyResult<Ltl> {
    Ok(Ltl(Arc::new(text.parse().map_err(raised)?)))
}
