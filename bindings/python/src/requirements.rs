//! Lists of requirements.

use std::path::PathBuf;
use std::sync::Arc;

use inclusion::{OwnedLanguage, Requirement};
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyMapping, PyString, PyTuple};

use crate::exit::CallingPython;
use crate::formula::ltl;
use crate::operand::Operand;
use crate::options::{Keywords, Settings};
use crate::records::{Record, raised, record, warn};
use crate::result::{asked, result};
use crate::system::{CheckedSystem, is_system};

/// Formulas by name: from the text of a list, from a mapping, or from formulas that are then numbered from 1.
#[pyclass(frozen, module = "inclusion")]
pub struct Requirements(inclusion::Requirements);

/// Converts one requirement. Unlike elsewhere, text is taken as a formula.
fn formula(object: &Bound<PyAny>) -> PyResult<inclusion::Ltl> {
    let operand =
        if object.is_instance_of::<PyString>() { ltl(object)? } else { object.extract()? };
    match operand.language {
        OwnedLanguage::Formula(formula) => Ok(Arc::unwrap_or_clone(formula)),
        _ => Err(PyValueError::new_err("a requirement is a formula")),
    }
}

fn formula_of(requirement: &Requirement) -> Operand {
    requirement.formula().clone().into()
}

impl Requirements {
    /// Wraps a list that was just read, and issues the reader's warnings.
    pub fn of(py: Python, list: inclusion::Requirements) -> PyResult<Self> {
        for requirement in list.iter() {
            warn(py, requirement.formula().warnings())?;
        }
        Ok(Self(list))
    }
}

#[pymethods]
impl Requirements {
    #[new]
    fn new(formulas: &Bound<PyAny>) -> PyResult<Self> {
        let _guard = CallingPython::new(formulas.py());
        if let Ok(text) = formulas.cast::<PyString>() {
            return Self::of(formulas.py(), text.to_cow()?.parse().map_err(raised)?);
        }
        let list: inclusion::Requirements = match formulas.cast::<PyMapping>() {
            Ok(named) => {
                let requirements = named.items()?.into_iter().map(|item| {
                    let (name, value): (String, Bound<PyAny>) = item.extract()?;
                    Ok(Requirement::new(&name, formula(&value)?))
                });
                requirements.collect::<PyResult<_>>()?
            }
            Err(_) => formulas.try_iter()?.map(|item| formula(&item?)).collect::<PyResult<_>>()?,
        };
        // An exhausted iterator gives an empty list, which any system would pass.
        if list.is_empty() {
            return Err(PyValueError::new_err("there is no requirement"));
        }
        Ok(Self(list))
    }

    /// The list, or the one formula, in a file.
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        Self::of(py, py.detach(|| inclusion::Requirements::read(path)).map_err(raised)?)
    }

    /// The formula which says that all of them hold.
    fn conjunction(&self) -> PyResult<Operand> {
        Ok(self.0.conjunction().map_err(raised)?.into())
    }

    /// A result for each requirement. `a`, which may be a `System`, is prepared or unfolded once. The limits are
    /// for the whole list.
    #[pyo3(signature = (a, **options))]
    pub fn check<'py>(
        &self,
        a: &Bound<'py, PyAny>,
        options: Option<&Keywords<'py>>,
    ) -> Record<'py> {
        let py = a.py();
        let settings = Settings::new(options)?;
        let results = PyDict::new(py);
        if is_system(a)? {
            let (system, outcomes) = CheckedSystem::by(a, settings, |system, _, options| {
                self.0.check_system(system, options)
            })?;
            for (requirement, outcome) in self.0.iter().zip(&outcomes) {
                let fields = asked(py, &[formula_of(requirement)], options)?;
                results.set_item(requirement.name(), system.result(outcome, &fields)?)?;
            }
        } else {
            let a: Operand = a.extract()?;
            let outcomes = settings.run(py, |options| self.0.check(&a, options))?;
            for (requirement, outcome) in self.0.iter().zip(&outcomes) {
                let fields = asked(py, &[a.clone(), formula_of(requirement)], options)?;
                results.set_item(requirement.name(), result(py, outcome, &[], &fields)?)?;
            }
        }
        record!(py, "Report" { results: results })
    }

    /// Does no word meet them all? "included" means that none does, and then the result has a `conflict`.
    #[pyo3(signature = (**options))]
    fn empty<'py>(&self, py: Python<'py>, options: Option<&Keywords<'py>>) -> Record<'py> {
        let outcome = Settings::new(options)?.run(py, |options| self.0.empty(options))?;
        result(py, &outcome, &[], &asked(py, &[self.conjunction()?], options)?)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyTuple::new(py, self.0.iter().map(Requirement::name))?.try_iter()
    }

    fn __getitem__(&self, name: &str) -> PyResult<Operand> {
        let found = self.0.iter().find(|requirement| requirement.name() == name);
        found.map(formula_of).ok_or_else(|| PyKeyError::new_err(name.to_owned()))
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("Requirements({})", self.__getnewargs__(py)?.0.repr()?))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyDict>,)> {
        let named = PyDict::new(py);
        for requirement in self.0.iter() {
            named.set_item(requirement.name(), formula_of(requirement))?;
        }
        Ok((named,))
    }
}
