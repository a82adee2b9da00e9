//! Reads a file of any kind.

use std::path::PathBuf;

use inclusion::{Content, OwnedLanguage, Reader};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::operand::{Operand, TlsfSettings};
use crate::options::{Keywords, Settings};
use crate::records::Record;
use crate::requirements::Requirements;

/// The automaton, the formula or the circuit in a file. A list of formulas gives `Requirements`.
#[pyfunction]
#[pyo3(signature = (path, **options))]
pub fn read<'py>(py: Python<'py>, path: PathBuf, options: Option<&Keywords>) -> Record<'py> {
    enum Found {
        One(OwnedLanguage),
        List(inclusion::Requirements),
    }
    let found = Settings::new(options)?.run_with_budget(py, |budget| {
        let mut reader = Reader::open(&path)?.budget(budget);
        // `Reader::read` would reject a list.
        if reader.content()? != Content::Formulas {
            return reader.read().map(Found::One);
        }
        let list = reader.requirements()?;
        Ok(if list.is_list() {
            Found::List(list)
        } else {
            Found::One(list[0].formula().clone().into())
        })
    })?;
    match found {
        Found::One(language) => {
            Operand::of_file(py, language, &path, TlsfSettings::default())?.into_bound_py_any(py)
        }
        Found::List(list) => Requirements::of(py, list)?.into_bound_py_any(py),
    }
}
