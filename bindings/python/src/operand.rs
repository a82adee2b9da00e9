//! What may stand where an automaton, a formula or a word is expected.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use inclusion::ltl::{self, Language};
use inclusion::{Options, WordText};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::automaton::{self, Automaton};
use crate::formula::{self, Ltl};
use crate::word::Word;

/// Our own objects, paths, and Spot's automata and formulas.
#[derive(Clone, IntoPyObject)]
pub enum Operand {
    Automaton(Automaton),
    Formula(Ltl),
}

impl<'py> FromPyObject<'_, 'py> for Operand {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let py = object.py();
        if let Ok(automaton) = object.cast::<Automaton>() {
            Ok(Self::Automaton(automaton.get().clone()))
        } else if let Ok(formula) = object.cast::<Ltl>() {
            Ok(Self::Formula(formula.get().clone()))
        } else if object.hasattr("__fspath__")? {
            let path: PathBuf = object.extract()?;
            match path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ltl")) {
                true => Ltl::read(py, path).map(Self::Formula),
                false => automaton::read(py, path, None).map(Self::Automaton),
            }
        } else if object.hasattr("to_str")? && object.hasattr("get_acceptance")? {
            automaton::parse(py, &object.call_method1("to_str", ("hoa",))?, None, None)
                .map(Self::Automaton)
        } else if object.hasattr("to_str")? && object.hasattr("is_ltl_formula")? {
            formula::ltl(&object.call_method1("to_str", ("spot",))?.extract::<String>()?)
                .map(Self::Formula)
        } else {
            Err(PyTypeError::new_err(format!(
                "expected an automaton, a formula or a pathlib.Path, not {}; text goes through read(), parse() or ltl()",
                object.get_type().name()?
            )))
        }
    }
}

impl Operand {
    pub fn language(&self) -> Language<'_> {
        match self {
            Self::Automaton(own) => (&*own.automaton).into(),
            Self::Formula(own) => (&*own.0).into(),
        }
    }

    /// A formula is translated.
    pub fn automaton(
        &self,
        options: &Options,
    ) -> Result<Arc<inclusion::Automaton>, inclusion::Error> {
        match self {
            Self::Automaton(own) => Ok(Arc::clone(&own.automaton)),
            Self::Formula(own) => ltl::translate(&own.0, options).map(Arc::new),
        }
    }
}

/// Our own word, text, or one of Spot's words.
pub enum GivenWord {
    Whole(inclusion::Word),
    Text(WordText),
}

impl<'py> FromPyObject<'_, 'py> for GivenWord {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(word) = object.cast::<Word>() {
            return Ok(Self::Whole(word.get().0.clone()));
        }
        let text: String = if object.hasattr("as_automaton")? {
            object.str()?.extract()?
        } else {
            object.extract()?
        };
        Ok(Self::Text(WordText::new(text)))
    }
}

impl GivenWord {
    pub fn completed(
        &self,
        language: Language,
        options: &Options,
    ) -> Result<Cow<'_, inclusion::Word>, inclusion::Error> {
        Ok(match self {
            Self::Whole(word) => Cow::Borrowed(word),
            Self::Text(text) => Cow::Owned(text.complete(language, options)?.word().clone()),
        })
    }
}
