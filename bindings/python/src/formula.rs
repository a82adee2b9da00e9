//! LTL formulas.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use inclusion::{Error, Reader};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::junction::{End, Junction, Operator};
use crate::records::{raised, warn};
use crate::source::Source;

type Parameters = BTreeMap<String, i64>;

/// How TLSF is read.
#[derive(Default)]
struct TlsfSettings {
    parameters: Parameters,
    convert_to_target: bool,
}

impl TlsfSettings {
    fn read(&self, reader: Reader<impl Read>) -> Result<inclusion::Ltl, Error> {
        let reader = reader.convert_to_target(self.convert_to_target);
        self.parameters
            .iter()
            .fold(reader, |reader, (name, &value)| reader.parameter(name, value))
            .ltl()
    }
}

/// A formula that is ready for a question. To Python it is an [`Ltl`].
#[derive(Clone)]
pub struct BuiltLtl {
    pub formula: Arc<inclusion::Ltl>,
    /// For pickling, since the formula's own text lacks the signals and the guarantees.
    tlsf: Option<Arc<(Source, TlsfSettings)>>,
}

impl<'py> IntoPyObject<'py> for BuiltLtl {
    type Target = Ltl;
    type Output = Bound<'py, Ltl>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Bound::new(py, Ltl(Form::Built(self)))
    }
}

#[derive(Clone)]
enum Form {
    Built(BuiltLtl),
    Junction(Arc<Junction>),
}

/// A formula of linear temporal logic, in Spot's or Spin's syntax, or a specification in TLSF with these
/// `parameters`. `convert_to_target` converts TLSF from its `SEMANTICS` to its `TARGET`. Errors call the text `name`.
///
/// Formulas combine with `~`, `&` and `|`. Two are equal if they differ at most in spacing, parentheses and the spelling
/// of operators.
#[pyclass(frozen, module = "inclusion")]
#[derive(Clone)]
pub struct Ltl(Form);

impl From<inclusion::Ltl> for Ltl {
    fn from(formula: inclusion::Ltl) -> Self {
        Self(Form::Built(formula.into()))
    }
}

impl From<inclusion::Ltl> for BuiltLtl {
    fn from(formula: inclusion::Ltl) -> Self {
        Self { formula: Arc::new(formula), tlsf: None }
    }
}

impl Ltl {
    fn of(
        py: Python,
        formula: inclusion::Ltl,
        source: impl FnOnce() -> Option<Source>,
        settings: TlsfSettings,
    ) -> PyResult<Self> {
        warn(py, formula.warnings())?;
        let source = formula.is_tlsf().then(source).flatten();
        let tlsf = source.map(|source| Arc::new((source, settings)));
        Ok(Self(Form::Built(BuiltLtl { formula: Arc::new(formula), tlsf })))
    }

    pub fn of_file(py: Python, formula: inclusion::Ltl, path: &Path) -> PyResult<Self> {
        Self::of(py, formula, || Source::of_file(path, usize::MAX), TlsfSettings::default())
    }

    pub fn built(&self) -> PyResult<BuiltLtl> {
        Ok(match &self.0 {
            Form::Built(built) => built.clone(),
            Form::Junction(junction) => {
                BuiltLtl { formula: junction.formula().map_err(raised)?, tlsf: None }
            }
        })
    }

    fn formula(&self) -> PyResult<Arc<inclusion::Ltl>> {
        Ok(self.built()?.formula)
    }

    fn joined(&self, operator: Operator, other: &Self) -> PyResult<Self> {
        let junction = match (&self.0, &other.0) {
            (Form::Junction(left), _) if left.operator == operator => {
                left.extended(End::Back, other.formula()?)
            }
            (_, Form::Junction(right)) if right.operator == operator => {
                right.extended(End::Front, self.formula()?)
            }
            _ => Junction::new(operator, [self.formula()?, other.formula()?]),
        };
        Ok(Self(Form::Junction(Arc::new(junction))))
    }
}

#[pymethods]
impl Ltl {
    #[new]
    #[pyo3(signature = (text, *, name=None, parameters=None, convert_to_target=false))]
    fn new(
        text: &Bound<PyAny>,
        name: Option<String>,
        parameters: Option<Parameters>,
        convert_to_target: bool,
    ) -> PyResult<Self> {
        let settings =
            TlsfSettings { parameters: parameters.unwrap_or_default(), convert_to_target };
        let source = Source::of_text(text, name)?;
        let formula = text.py().detach(|| settings.read(source.reader())).map_err(raised)?;
        Self::of(text.py(), formula, || Some(source), settings)
    }

    /// The formula, or the specification in TLSF, in a file.
    #[staticmethod]
    #[pyo3(signature = (path, *, parameters=None, convert_to_target=false))]
    pub fn read(
        py: Python,
        path: PathBuf,
        parameters: Option<Parameters>,
        convert_to_target: bool,
    ) -> PyResult<Self> {
        let settings =
            TlsfSettings { parameters: parameters.unwrap_or_default(), convert_to_target };
        let formula = py.detach(|| settings.read(Reader::open(&path)?)).map_err(raised)?;
        Self::of(py, formula, || Source::of_file(&path, usize::MAX), settings)
    }

    /// The names of its propositions, in the order in which they first occur.
    #[getter]
    fn propositions<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.formula()?.propositions())
    }

    fn __invert__(&self) -> PyResult<Self> {
        Ok(self.formula()?.negation().into())
    }

    fn __and__(&self, other: &Self) -> PyResult<Self> {
        self.joined(Operator::And, other)
    }

    fn __or__(&self, other: &Self) -> PyResult<Self> {
        self.joined(Operator::Or, other)
    }

    fn __eq__(&self, other: &Self) -> PyResult<bool> {
        Ok(self.formula()? == other.formula()?)
    }

    fn __hash__(&self) -> PyResult<u64> {
        let mut hasher = DefaultHasher::new();
        self.formula()?.hash(&mut hasher);
        Ok(hasher.finish())
    }

    fn __str__(&self) -> PyResult<String> {
        Ok(self.formula()?.to_string())
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("Ltl({})", self.__str__()?.into_pyobject(py)?.repr()?))
    }

    fn __getnewargs_ex__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyTuple>, Bound<'py, PyDict>)> {
        let keywords = PyDict::new(py);
        let built = self.built()?;
        let Some((source, settings)) = built.tlsf.as_deref() else {
            return Ok((PyTuple::new(py, [self.__str__()?])?, keywords));
        };
        keywords.set_item("name", &source.name)?;
        keywords.set_item("parameters", &settings.parameters)?;
        keywords.set_item("convert_to_target", settings.convert_to_target)?;
        Ok((PyTuple::new(py, [PyBytes::new(py, &source.bytes)])?, keywords))
    }
}

/// The LTL formula in `text`.
#[pyfunction]
pub fn ltl(text: &Bound<PyAny>) -> PyResult<Ltl> {
    Ltl::new(text, None, None, false)
}
