//! HyperLTL.

use std::path::PathBuf;
use std::sync::Arc;

use inclusion::{HyperVerdict, Quantifier, Reader, Traces};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyTuple};

use crate::exit::CallingPython;
use crate::operand::{Operand, Source, TlsfSettings};
use crate::options::{Keywords, Settings};
use crate::records::{Record, raised, reason_name, record, stats, warn};
use crate::word::Word;

/// A property of HyperLTL, such as `forall A. exists B. G(x[A] = x[B])`. Errors call the text `name`.
#[pyclass(frozen, module = "inclusion")]
#[derive(Clone)]
pub struct HyperLtl(Arc<inclusion::HyperLtl>);

#[pymethods]
impl HyperLtl {
    #[new]
    #[pyo3(signature = (text, name=None))]
    fn new(text: &Bound<PyAny>, name: Option<String>) -> PyResult<Self> {
        let source = Source::of_text(text, name, TlsfSettings::default())?;
        Ok(Self(text.py().detach(|| source.reader().hyper_ltl()).map_err(raised)?.into()))
    }

    /// The property in a file.
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        Ok(Self(py.detach(|| Reader::open(&path)?.hyper_ltl()).map_err(raised)?.into()))
    }

    /// Each quantifier with its trace variable, the outermost first.
    #[getter]
    fn quantifiers<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let name = |quantifier| if quantifier == Quantifier::Forall { "forall" } else { "exists" };
        PyTuple::new(py, self.0.quantifiers().map(|(quantifier, trace)| (name(quantifier), trace)))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("HyperLtl({})", self.__str__().into_pyobject(py)?.repr()?))
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.__str__(),)
    }
}

fn given_property(object: &Bound<PyAny>) -> PyResult<HyperLtl> {
    if let Ok(property) = object.cast::<HyperLtl>() {
        return Ok(property.get().clone());
    }
    let guard = CallingPython::new(object.py());
    if !object.hasattr("__fspath__")? {
        let name = object.get_type().name()?;
        return Err(PyTypeError::new_err(format!(
            "expected a HyperLtl or a pathlib.Path, not {name}"
        )));
    }
    let path = object.extract()?;
    drop(guard);
    HyperLtl::read(object.py(), path)
}

/// Does a property of HyperLTL hold? There is one model for all quantifiers, or one for each.
#[pyfunction]
#[pyo3(signature = (property, *models, **options))]
pub fn hyper<'py>(
    property: &Bound<'py, PyAny>,
    models: Vec<Operand>,
    options: Option<&Keywords<'py>>,
) -> Record<'py> {
    let py = property.py();
    let property = given_property(property)?;
    let outcome = Settings::new(options)?
        .run(py, |options| inclusion::hyper(&property.0, &models, options))?;
    let (verdict, reason) = match outcome.verdict() {
        HyperVerdict::Holds => ("holds", None),
        HyperVerdict::Violated => ("violated", None),
        HyperVerdict::Unknown(reason) => ("unknown", Some(reason_name(reason))),
    };
    record!(py, "HyperResult" {
        verdict: verdict,
        reason: reason,
        traces: outcome.traces().map(|own| traces(py, own)).transpose()?,
        engine: outcome.engine(),
        stats: stats(py, outcome.stats())?,
        warnings: PyTuple::new(py, warn(py, outcome.warnings())?)?,
    })
}

fn traces<'py>(py: Python<'py>, traces: &Traces) -> Record<'py> {
    record!(py, "Traces" {
        runs: traces.runs().map(|(name, word)| (name, Word(word.clone()))).into_py_dict(py)?,
        cycle_start: traces.cycle_start(),
        text: traces.to_string(),
        vcd: traces.to_vcd(),
    })
}
