//! LTL formulas.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use inclusion::{Error, Reader};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::records::{raised, warn};
use crate::source::Source;

type Parameters = BTreeMap<String, i64>;

/// A formula of linear temporal logic, in Spot's or Spin's syntax, or a specification in TLSF with these
/// `parameters`. Errors call the text `name`.
///
/// Formulas combine with `~`, `&` and `|`. Two are equal if they differ at most in spacing, parentheses and the spelling
/// of operators.
#[pyclass(frozen, module = "inclusion")]
#[derive(Clone)]
pub struct Ltl {
    pub formula: Arc<inclusion::Ltl>,
    /// For pickling, since the formula's own text lacks the signals and the guarantees.
    tlsf: Option<Arc<(Source, Parameters)>>,
}

impl From<inclusion::Ltl> for Ltl {
    fn from(formula: inclusion::Ltl) -> Self {
        Self { formula: Arc::new(formula), tlsf: None }
    }
}

fn formula_in(reader: Reader<impl Read>, parameters: &Parameters) -> Result<inclusion::Ltl, Error> {
    parameters.iter().fold(reader, |reader, (name, &value)| reader.parameter(name, value)).ltl()
}

impl Ltl {
    fn of(
        py: Python,
        formula: inclusion::Ltl,
        source: impl FnOnce() -> Option<Source>,
        parameters: Parameters,
    ) -> PyResult<Self> {
        warn(py, formula.warnings())?;
        let source = formula.is_tlsf().then(source).flatten();
        Ok(Self { tlsf: source.map(|source| Arc::new((source, parameters))), ..formula.into() })
    }

    pub fn of_file(py: Python, formula: inclusion::Ltl, path: &Path) -> PyResult<Self> {
        Self::of(py, formula, || Source::of_file(path, usize::MAX), Parameters::new())
    }
}

#[pymethods]
impl Ltl {
    #[new]
    #[pyo3(signature = (text, *, name=None, parameters=None))]
    fn new(
        text: &Bound<PyAny>,
        name: Option<String>,
        parameters: Option<Parameters>,
    ) -> PyResult<Self> {
        let (source, parameters) = (Source::of_text(text, name)?, parameters.unwrap_or_default());
        let formula =
            text.py().detach(|| formula_in(source.reader(), &parameters)).map_err(raised)?;
        Self::of(text.py(), formula, || Some(source), parameters)
    }

    /// The formula, or the specification in TLSF, in a file.
    #[staticmethod]
    #[pyo3(signature = (path, *, parameters=None))]
    pub fn read(py: Python, path: PathBuf, parameters: Option<Parameters>) -> PyResult<Self> {
        let parameters = parameters.unwrap_or_default();
        let formula =
            py.detach(|| formula_in(Reader::open(&path)?, &parameters)).map_err(raised)?;
        Self::of(py, formula, || Source::of_file(&path, usize::MAX), parameters)
    }

    /// The names of its propositions, in the order in which they first occur.
    #[getter]
    fn propositions<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.formula.propositions())
    }

    fn __invert__(&self) -> Self {
        self.formula.negation().into()
    }

    fn __and__(&self, other: &Self) -> PyResult<Self> {
        Ok(self.formula.and(&other.formula).map_err(raised)?.into())
    }

    fn __or__(&self, other: &Self) -> PyResult<Self> {
        Ok(self.formula.or(&other.formula).map_err(raised)?.into())
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.formula == other.formula
    }

    fn __hash__(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.formula.hash(&mut hasher);
        hasher.finish()
    }

    fn __str__(&self) -> String {
        self.formula.to_string()
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("Ltl({})", self.__str__().into_pyobject(py)?.repr()?))
    }

    fn __getnewargs_ex__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyTuple>, Bound<'py, PyDict>)> {
        let keywords = PyDict::new(py);
        let Some((source, parameters)) = self.tlsf.as_deref() else {
            return Ok((PyTuple::new(py, [self.__str__()])?, keywords));
        };
        keywords.set_item("name", &source.name)?;
        keywords.set_item("parameters", parameters)?;
        Ok((PyTuple::new(py, [PyBytes::new(py, &source.bytes)])?, keywords))
    }
}

/// The LTL formula in `text`.
#[pyfunction]
pub fn ltl(text: &Bound<PyAny>) -> PyResult<Ltl> {
    Ltl::new(text, None, None)
}
