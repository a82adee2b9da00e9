//! Opens a file, whatever it holds.

use std::path::PathBuf;

use inclusion::{Content, Reader};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::automaton;
use crate::circuit::Circuit;
use crate::formula::Ltl;
use crate::options::{Keywords, Settings};
use crate::records::Record;
use crate::requirements::Requirements;

/// The one automaton in a file. If the file holds a circuit or a formula, it gives that, and `Requirements` for a list.
#[pyfunction]
#[pyo3(signature = (path, **options))]
pub fn read<'py>(py: Python<'py>, path: PathBuf, options: Option<&Keywords>) -> Record<'py> {
    // A pipe can be read only once. What cannot be read is left for a reader to report.
    let content = path.is_file().then(|| Reader::open(&path)?.content());
    match content {
        Some(Ok(Content::Circuit)) => Circuit::read(py, path, options)?.into_bound_py_any(py),
        Some(Ok(Content::Formulas)) => {
            let list = Settings::new(options)?
                .run_with_budget(py, |budget| Reader::open(&path)?.budget(budget).requirements())?;
            match list.is_list() {
                true => Requirements::of(py, Ok(list))?.into_bound_py_any(py),
                false => Ltl::of_file(py, list[0].formula().clone(), &path)?.into_bound_py_any(py),
            }
        }
        _ => automaton::read(py, path, options)?.into_bound_py_any(py),
    }
}
