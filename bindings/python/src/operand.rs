//! What may stand where an automaton, a formula, a circuit or a word is expected.

use std::path::PathBuf;

use inclusion::Language;
use inclusion::{Content, Reader, WordText};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::automaton::{self, Automaton};
use crate::circuit::Circuit;
use crate::exit::CallingPython;
use crate::formula::{self, BuiltLtl, Ltl};
use crate::options::Settings;
use crate::records::warn;
use crate::word::Word;

/// Our own objects, paths, and Spot's automata and formulas.
#[derive(Clone, IntoPyObject)]
pub enum Operand {
    Automaton(Automaton),
    Formula(BuiltLtl),
    Circuit(Circuit),
}

impl<'py> FromPyObject<'_, 'py> for Operand {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let py = object.py();
        let _guard = CallingPython::new(py);
        if let Ok(automaton) = object.cast::<Automaton>() {
            Ok(Self::Automaton(automaton.get().clone()))
        } else if let Ok(formula) = object.cast::<Ltl>() {
            formula.get().built().map(Self::Formula)
        } else if let Ok(circuit) = object.cast::<Circuit>() {
            Ok(Self::Circuit(circuit.get().clone()))
        } else if object.hasattr("__fspath__")? {
            Self::read(py, object.extract()?)
        } else if object.hasattr("to_str")? && object.hasattr("get_acceptance")? {
            automaton::parse(py, &object.call_method1("to_str", ("hoa",))?, None, None)
                .map(Self::Automaton)
        } else if object.hasattr("to_str")? && object.hasattr("is_ltl_formula")? {
            // With all its parentheses, the text joins no operator to a name.
            formula::ltl(&object.call_method1("to_str", ("spot", true))?)?
                .built()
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
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        // A pipe can be read only once. What cannot be read is left for a reader to report.
        let content = path.is_file().then(|| Reader::open(&path)?.content());
        match content {
            Some(Ok(Content::Circuit)) => Circuit::read(py, path, None).map(Self::Circuit),
            Some(Ok(Content::Formulas)) => {
                Ltl::read(py, path, None, false)?.built().map(Self::Formula)
            }
            _ => automaton::read(py, path, None).map(Self::Automaton),
        }
    }
}

impl std::fmt::Debug for Operand {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.language().fmt(f)
    }
}

impl inclusion::AsLanguage for Operand {
    fn language(&self) -> Language<'_> {
        Self::language(self)
    }
}

impl Operand {
    pub fn language(&self) -> Language<'_> {
        match self {
            Self::Automaton(own) => (&*own.automaton).into(),
            Self::Formula(own) => (&*own.formula).into(),
            Self::Circuit(own) => (&*own.circuit).into(),
        }
    }

    /// A formula is translated, and a circuit unfolded.
    pub fn automaton(&self, py: Python, settings: &Settings) -> PyResult<Automaton> {
        match self {
            Self::Automaton(own) => Ok(own.clone()),
            Self::Formula(own) => Automaton::of(
                py,
                settings.run(py, |options| inclusion::translate(&own.formula, options))?,
            ),
            Self::Circuit(own) => {
                Automaton::of(py, settings.run(py, |options| own.circuit.automaton(options))?)
            }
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
        let _guard = CallingPython::new(object.py());
        let text: String = if object.hasattr("as_automaton")? {
            object.str()?.extract()?
        } else {
            object.extract()?
        };
        Ok(Self::Text(WordText::new(text)))
    }
}

impl GivenWord {
    /// The word for `language`, and the warnings that have been issued about it.
    pub fn completed(
        self,
        py: Python,
        language: Language,
        settings: &Settings,
    ) -> PyResult<(inclusion::Word, Vec<String>)> {
        match self {
            Self::Whole(word) => Ok((word, Vec::new())),
            Self::Text(text) => {
                let completion = settings.run(py, |options| text.complete(language, options))?;
                Ok((completion.word().clone(), warn(py, completion.warnings())?))
            }
        }
    }
}
