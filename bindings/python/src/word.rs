//! Infinite words.

use std::collections::BTreeMap;

use inclusion::WordLetter;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyList, PyMapping, PySet, PyString, PyTuple};

use crate::exit::CallingPython;
use crate::records::{Record, raised};

/// An infinite word: `prefix`, then `cycle` for ever. `str()` gives it as the command prints it.
///
/// With `propositions`, a letter is the collection of the propositions that are true in it. Otherwise it is a name.
/// With `expressions`, a proposition such as `state = busy` is the value of a variable, unless it is one of those.
#[pyclass(frozen, module = "inclusion")]
pub struct Word(pub inclusion::Word);

/// Visits the true propositions of a letter: a collection of names, or a mapping from names to values.
pub fn each_true<'py>(
    letter: &Bound<'py, PyAny>,
    mut visit: impl FnMut(Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    if letter.is_instance_of::<PyString>() {
        return Err(PyTypeError::new_err(format!(
            "a letter is a collection of names, such as {{{}}}",
            letter.repr()?
        )));
    }
    // The test for a mapping is slow, so the usual types skip it.
    let is_plain = letter.is_instance_of::<PySet>() || letter.is_instance_of::<PyList>();
    let is_mapping = !is_plain && letter.cast::<PyMapping>().is_ok();
    for name in letter.try_iter()? {
        let name = name?;
        if !is_mapping || letter.get_item(&name)?.is_truthy()? {
            visit(name)?;
        }
    }
    Ok(())
}

pub fn letter_object<'py>(py: Python<'py>, letter: WordLetter, is_named: bool) -> Record<'py> {
    if is_named {
        Ok(PyString::new(py, &letter.names().collect::<String>()).into_any())
    } else {
        PyFrozenSet::new(py, letter.names()).map(Bound::into_any)
    }
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

impl Word {
    fn letters<'a, 'py>(
        &self,
        py: Python<'py>,
        letters: impl Iterator<Item = WordLetter<'a>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let letter = |letter| letter_object(py, letter, self.0.has_named_letters());
        PyTuple::new(py, letters.map(letter).collect::<PyResult<Vec<_>>>()?)
    }
}

#[pymethods]
impl Word {
    #[new]
    #[pyo3(signature = (prefix, cycle, propositions=None, expressions=None))]
    fn new(
        prefix: &Bound<PyAny>,
        cycle: &Bound<PyAny>,
        propositions: Option<Vec<String>>,
        expressions: Option<Vec<String>>,
    ) -> PyResult<Self> {
        let _guard = CallingPython::new(prefix.py());
        let Some(propositions) = propositions else {
            let prefix: Vec<String> = prefix.extract()?;
            let cycle: Vec<String> = cycle.extract()?;
            return inclusion::Word::over_letters(&borrowed(&prefix), &borrowed(&cycle))
                .map(Self)
                .map_err(raised);
        };
        let names = |letter: PyResult<Bound<PyAny>>| {
            let mut names = Vec::new();
            each_true(&letter?, |name| name.extract::<String>().map(|name| names.push(name)))?;
            Ok(names)
        };
        let prefix = prefix.try_iter()?.map(names).collect::<PyResult<Vec<_>>>()?;
        let cycle = cycle.try_iter()?.map(names).collect::<PyResult<Vec<_>>>()?;
        let letters: Vec<Vec<&str>> =
            prefix.iter().chain(&cycle).map(|letter| borrowed(letter)).collect();
        let letters: Vec<&[&str]> = letters.iter().map(Vec::as_slice).collect();
        let (prefix, cycle) = letters.split_at(prefix.len());
        let word =
            inclusion::Word::over_propositions(propositions, prefix, cycle).map_err(raised)?;
        Ok(Self(match expressions {
            Some(expressions) => word.over_variables(expressions),
            None => word,
        }))
    }

    /// The letters before the cycle.
    #[getter]
    fn prefix<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        self.letters(py, self.0.prefix_letters())
    }

    /// The letters of the cycle.
    #[getter]
    fn cycle<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        self.letters(py, self.0.cycle_letters())
    }

    /// The names of the propositions, or None over named letters.
    #[getter]
    fn propositions<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyTuple>>> {
        (!self.0.has_named_letters()).then(|| PyTuple::new(py, self.0.alphabet())).transpose()
    }

    /// The value of each variable of a model that is not a Boolean, as text, at a position from 0.
    fn values(&self, position: usize) -> BTreeMap<&str, &str> {
        self.0.letter_at(position).values().collect()
    }

    /// Compares what Python can see, so named letters that a word does not use are ignored.
    fn __eq__(&self, py: Python, other: &Self) -> PyResult<bool> {
        self.__getnewargs__(py)?.eq(other.__getnewargs__(py)?)
    }

    fn __hash__(&self, py: Python) -> PyResult<isize> {
        self.__getnewargs__(py)?.hash()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Word: {}>", self.0)
    }

    fn _repr_svg_<'py>(this: &Bound<'py, Self>) -> Record<'py> {
        let _guard = CallingPython::new(this.py());
        this.py().import("inclusion._drawing")?.call_method1("word_svg", (this,))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let (prefix, cycle, propositions) =
            (self.prefix(py)?, self.cycle(py)?, self.propositions(py)?);
        match self.0.expressions() {
            Some(expressions) => {
                (prefix, cycle, propositions, PyTuple::new(py, expressions)?).into_pyobject(py)
            }
            None => (prefix, cycle, propositions).into_pyobject(py),
        }
    }
}
