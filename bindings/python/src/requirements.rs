//! Lists of requirements.

use std::path::PathBuf;

use inclusion::Requirement;
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyMapping, PyString, PyTuple};

use crate::exit::CallingPython;
use crate::formula::{Ltl, ltl};
use crate::operand::Operand;
use crate::options::{Keywords, Settings};
use crate::records::{Record, raised, record, warn};
use crate::result::{asked, result};
use crate::system::{CheckedSystem, is_system};

/// Formulas by name: from the text of a list, from a mapping, or from formulas that are then numbered from 1.
#[pyclass(frozen, module = "inclusion")]
pub struct Requirements(inclusion::Requirements);

/// Text is a formula here.
fn formula(object: &Bound<PyAny>) -> PyResult<inclusion::Ltl> {
    let operand = match object.cast::<PyString>() {
        Ok(text) => Operand::Formula(ltl(text)?.built()?),
        Err(_) => object.extract()?,
    };
    match operand {
        Operand::Formula(own) => Ok((*own.formula).clone()),
        _ => Err(PyValueError::new_err("a requirement is a formula")),
    }
}

fn formula_of(requirement: &Requirement) -> Ltl {
    requirement.formula().clone().into()
}

impl Requirements {
    pub fn of(
        py: Python,
        list: Result<inclusion::Requirements, inclusion::Error>,
    ) -> PyResult<Self> {
        let list = list.map_err(raised)?;
        list.iter().try_for_each(|each| warn(py, each.formula().warnings()).map(drop))?;
        Ok(Self(list))
    }
}

#[pymethods]
impl Requirements {
    #[new]
    fn new(formulas: &Bound<PyAny>) -> PyResult<Self> {
        let _guard = CallingPython::new(formulas.py());
        if let Ok(text) = formulas.cast::<PyString>() {
            return Self::of(formulas.py(), text.to_cow()?.parse());
        }
        let list: inclusion::Requirements = match formulas.cast::<PyMapping>() {
            Ok(named) => {
                let each = named.items()?.into_iter().map(|item| {
                    let (name, own): (String, Bound<PyAny>) = item.extract()?;
                    Ok(Requirement::new(&name, formula(&own)?))
                });
                each.collect::<PyResult<_>>()?
            }
            Err(_) => formulas.try_iter()?.map(|own| formula(&own?)).collect::<PyResult<_>>()?,
        };
        // As from an iterator that is used up. Any system would pass.
        if list.is_empty() {
            return Err(PyValueError::new_err("there is no requirement"));
        }
        Ok(Self(list))
    }

    /// The list, or the one formula, in a file.
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        Self::of(py, py.detach(|| inclusion::Requirements::read(path)))
    }

    /// The formula which says that all of them hold.
    fn conjunction(&self) -> PyResult<Ltl> {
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
        let (py, settings, results) = (a.py(), Settings::new(options)?, PyDict::new(a.py()));
        let formulas = self
            .0
            .iter()
            .map(|each| (each.name(), Operand::Formula(each.formula().clone().into())));
        if is_system(a)? {
            let (system, all) = CheckedSystem::by(a, settings, |system, _, options| {
                self.0.check_system(system, options)
            })?;
            for ((name, formula), checked) in formulas.zip(&all) {
                results
                    .set_item(name, system.result(checked, &asked(py, &[formula], options)?)?)?;
            }
        } else {
            let a: Operand = a.extract()?;
            let outcomes = settings.run(py, |options| self.0.check(a.language(), options))?;
            for ((name, formula), outcome) in formulas.zip(&outcomes) {
                results.set_item(
                    name,
                    result(py, outcome, &[], &asked(py, &[a.clone(), formula], options)?)?,
                )?;
            }
        }
        record!(py, "Report" { results: results })
    }

    /// Does no word meet them all? "included" means that none does, and then the result has a `conflict`.
    #[pyo3(signature = (**options))]
    fn empty<'py>(&self, py: Python<'py>, options: Option<&Keywords<'py>>) -> Record<'py> {
        let outcome = Settings::new(options)?.run(py, |options| self.0.empty(options))?;
        result(
            py,
            &outcome,
            &[],
            &asked(py, &[Operand::Formula(self.conjunction()?.built()?)], options)?,
        )
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyTuple::new(py, self.0.iter().map(Requirement::name))?.try_iter()
    }

    fn __getitem__(&self, name: &str) -> PyResult<Ltl> {
        let found = self.0.iter().find(|requirement| requirement.name() == name);
        found.map(formula_of).ok_or_else(|| PyKeyError::new_err(name.to_owned()))
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("Requirements({})", self.__getnewargs__(py)?.0.repr()?))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyDict>,)> {
        let named = PyDict::new(py);
        self.0.iter().try_for_each(|each| named.set_item(each.name(), formula_of(each)))?;
        Ok((named,))
    }
}
