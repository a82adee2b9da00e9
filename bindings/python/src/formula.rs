//! LTL formulas.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

use inclusion::Reader;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::junction::{End, Junction, Operator};
use crate::operand::{Operand, Source, TlsfSettings};
use crate::records::raised;

#[derive(Clone)]
enum Form {
    Built(Arc<inclusion::Ltl>),
    Junction(Arc<Junction>),
}

/// A formula of linear temporal logic, in Spot's or Spin's syntax, or a specification in TLSF with these
/// `parameters`. `convert_to_target` converts TLSF from its `SEMANTICS` to its `TARGET`. Errors call the text `name`.
///
/// Formulas combine with `~`, `&` and `|`. Two are equal if they differ at most in spacing, parentheses and the spelling
/// of operators.
#[pyclass(frozen, module = "inclusion")]
#[derive(Clone)]
pub struct Ltl {
    form: Form,
    pub source: Option<Arc<Source>>,
}

impl From<inclusion::Ltl> for Ltl {
    fn from(formula: inclusion::Ltl) -> Self {
        Self::of(Arc::new(formula), None)
    }
}

impl Ltl {
    pub fn of(formula: Arc<inclusion::Ltl>, source: Option<Arc<Source>>) -> Self {
        Self { form: Form::Built(formula), source }
    }

    pub fn formula(&self) -> PyResult<Arc<inclusion::Ltl>> {
        match &self.form {
            Form::Built(formula) => Ok(Arc::clone(formula)),
            Form::Junction(junction) => junction.formula().map_err(raised),
        }
    }

    fn joined(&self, operator: Operator, other: &Self) -> PyResult<Self> {
        let junction = match (&self.form, &other.form) {
            (Form::Junction(left), _) if left.operator == operator => {
                left.extended(End::Back, other.formula()?)
            }
            (_, Form::Junction(right)) if right.operator == operator => {
                right.extended(End::Front, self.formula()?)
            }
            _ => Junction::new(operator, [self.formula()?, other.formula()?]),
        };
        Ok(Self { form: Form::Junction(Arc::new(junction)), source: None })
    }
}

#[pymethods]
impl Ltl {
    #[new]
    #[pyo3(signature = (text, *, name=None, parameters=None, convert_to_target=false))]
    fn new<'py>(
        text: &Bound<'py, PyAny>,
        name: Option<String>,
        parameters: Option<BTreeMap<String, i64>>,
        convert_to_target: bool,
    ) -> PyResult<Bound<'py, Self>> {
        let tlsf = TlsfSettings { parameters: parameters.unwrap_or_default(), convert_to_target };
        let formula = parse(text.py(), Source::of_text(text, name, tlsf)?)?;
        Ok(formula.into_pyobject(text.py())?.cast_into()?)
    }

    /// The formula, or the specification in TLSF, in a file.
    #[staticmethod]
    #[pyo3(signature = (path, *, parameters=None, convert_to_target=false))]
    fn read(
        py: Python,
        path: PathBuf,
        parameters: Option<BTreeMap<String, i64>>,
        convert_to_target: bool,
    ) -> PyResult<Operand> {
        let tlsf = TlsfSettings { parameters: parameters.unwrap_or_default(), convert_to_target };
        let formula = py.detach(|| tlsf.apply(Reader::open(&path)?).ltl()).map_err(raised)?;
        Operand::of_file(py, formula.into(), &path, tlsf)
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
        let Some(source) = &self.source else {
            let formula = self.formula()?;
            let declarations =
                formula.declarations().iter().map(|declaration| format!("VAR {declaration}\n"));
            return Ok((
                PyTuple::new(py, [format!("{}{formula}", String::from_iter(declarations))])?,
                keywords,
            ));
        };
        keywords.set_item("name", &source.name)?;
        keywords.set_item("parameters", &source.tlsf.parameters)?;
        keywords.set_item("convert_to_target", source.tlsf.convert_to_target)?;
        Ok((PyTuple::new(py, [PyBytes::new(py, &source.bytes)])?, keywords))
    }
}

fn parse(py: Python, source: Source) -> PyResult<Operand> {
    let formula = py.detach(|| source.reader().ltl()).map_err(raised)?;
    Operand::of_source(py, formula.into(), Some(source))
}

/// The LTL formula in `text`.
#[pyfunction]
pub fn ltl(text: &Bound<PyAny>) -> PyResult<Operand> {
    parse(text.py(), Source::of_text(text, None, TlsfSettings::default())?)
}
