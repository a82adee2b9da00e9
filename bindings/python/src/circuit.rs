//! Circuits.

use std::path::PathBuf;
use std::sync::Arc;

use inclusion::{OwnedLanguage, Reader};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict, PyTuple};

use crate::operand::{Operand, Source, TlsfSettings};
use crate::options::{Keywords, Settings};
use crate::records::{Record, raised, record, trace};
use crate::result::{asked, result};
use crate::word::Word;

/// A circuit in AIGER, ASCII or binary, or an SMV model. Its words are its inputs and outputs, or its variables. Errors call the text `name`.
#[pyclass(frozen, module = "inclusion")]
#[derive(Clone)]
pub struct Circuit {
    pub circuit: Arc<inclusion::Circuit>,
    pub source: Option<Arc<Source>>,
}

#[pymethods]
impl Circuit {
    #[new]
    #[pyo3(signature = (text, name=None, **options))]
    fn new<'py>(
        text: &Bound<'py, PyAny>,
        name: Option<String>,
        options: Option<&Keywords>,
    ) -> PyResult<Bound<'py, Self>> {
        let py = text.py();
        let source = Source::of_text(text, name, TlsfSettings::default())?;
        let circuit = Settings::new(options)?
            .run_with_budget(py, |budget| source.reader().budget(budget).circuit())?;
        Ok(Operand::of_source(py, circuit.into(), Some(source))?.into_pyobject(py)?.cast_into()?)
    }

    /// The circuit in a file.
    #[staticmethod]
    #[pyo3(signature = (path, **options))]
    fn read(py: Python, path: PathBuf, options: Option<&Keywords>) -> PyResult<Operand> {
        let circuit = Settings::new(options)?
            .run_with_budget(py, |budget| Reader::open(&path)?.budget(budget).circuit())?;
        Operand::of_file(py, circuit.into(), &path, TlsfSettings::default())
    }

    /// The names of its inputs.
    #[getter]
    fn inputs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.circuit.inputs())
    }

    /// The names of its outputs.
    #[getter]
    fn outputs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.circuit.outputs())
    }

    /// The number of its latches.
    #[getter]
    fn latch_count(&self) -> usize {
        self.circuit.latch_count()
    }

    /// The text of each property in its file, by the property's name.
    #[getter]
    fn properties<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let properties = py.detach(|| self.circuit.properties()).map_err(raised)?;
        properties.iter().map(|property| (property.name(), property.text())).into_py_dict(py)
    }

    /// A result for each of those properties. The limits are for all of them.
    #[pyo3(signature = (**options))]
    fn check<'py>(&self, py: Python<'py>, options: Option<&Keywords<'py>>) -> Record<'py> {
        let (properties, outcomes) = Settings::new(options)?.run(py, |options| {
            let properties = self.circuit.properties()?;
            properties.check(options).map(|outcomes| (properties, outcomes))
        })?;
        let operand = Operand {
            language: OwnedLanguage::Circuit(Arc::clone(&self.circuit)),
            source: self.source.clone(),
        };
        let results = PyDict::new(py);
        for (index, (property, outcome)) in properties.iter().zip(&outcomes).enumerate() {
            let fields = asked(py, std::slice::from_ref(&operand), options)?;
            fields.set_item("_property", index)?;
            results.set_item(property.name(), result(py, outcome, &[], &fields)?)?;
        }
        record!(py, "Report" { results: results })
    }

    /// For `Result.trace`.
    #[pyo3(signature = (index, word, **options))]
    fn _trace<'py>(
        &self,
        py: Python<'py>,
        index: usize,
        word: &Word,
        options: Option<&Keywords<'py>>,
    ) -> Record<'py> {
        let traced = Settings::new(options)?
            .run(py, |options| self.circuit.properties()?.trace(index, &word.0, options))?;
        trace(py, &traced)
    }

    /// For `Result.witness`.
    #[pyo3(signature = (index, word, **options))]
    fn _witness(
        &self,
        py: Python,
        index: usize,
        word: &Word,
        options: Option<&Keywords>,
    ) -> PyResult<String> {
        Settings::new(options)?
            .run(py, |options| self.circuit.properties()?.witness(index, &word.0, options))
    }

    fn __repr__(&self) -> String {
        let inputs = self.circuit.inputs().len();
        let outputs = self.circuit.outputs().len();
        format!("<Circuit: inputs {inputs}, outputs {outputs}, latches {}>", self.latch_count())
    }

    fn __getnewargs__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyBytes>, Option<String>)> {
        let message = "a circuit from a pipe or a very large file cannot be pickled; give its bytes to Circuit()";
        let source = self.source.as_ref().ok_or_else(|| PyTypeError::new_err(message))?;
        Ok((PyBytes::new(py, &source.bytes), source.name.clone()))
    }
}
