//! Converts the arguments that stand for an automaton, a formula, a circuit or a word.

use std::path::PathBuf;
use std::sync::Arc;

use inclusion::{Language, OwnedLanguage, Reader, WordText};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::automaton::{self, Automaton};
use crate::circuit::Circuit;
use crate::exit::CallingPython;
use crate::formula::{self, Ltl};
use crate::operand::{Operand, TlsfSettings};
use crate::options::Settings;
use crate::records::{Record, warn};
use crate::word::Word;

impl<'py> FromPyObject<'_, 'py> for Operand {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let py = object.py();
        let _guard = CallingPython::new(py);
        if let Ok(automaton) = object.cast::<Automaton>() {
            let Automaton { automaton, source } = automaton.get().clone();
            Ok(Self { language: OwnedLanguage::Automaton(automaton), source })
        } else if let Ok(formula) = object.cast::<Ltl>() {
            let Ltl { source, .. } = formula.get();
            Ok(Self {
                language: OwnedLanguage::Formula(formula.get().formula()?),
                source: source.clone(),
            })
        } else if let Ok(circuit) = object.cast::<Circuit>() {
            let Circuit { circuit, source } = circuit.get().clone();
            Ok(Self { language: OwnedLanguage::Circuit(circuit), source })
        } else if object.hasattr("__fspath__")? {
            let path: PathBuf = object.extract()?;
            let language = Settings::default()
                .run_with_budget(py, |budget| Reader::open(&path)?.budget(budget).read())?;
            Self::of_file(py, language, &path, TlsfSettings::default())
        } else if object.hasattr("to_str")? && object.hasattr("get_acceptance")? {
            automaton::parse(&object.call_method1("to_str", ("hoa",))?, None, None)
        } else if object.hasattr("to_str")? && object.hasattr("is_ltl_formula")? {
            // Fully parenthesised text cannot join an operator to a name.
            formula::ltl(&object.call_method1("to_str", ("spot", true))?)
        } else {
            Err(PyTypeError::new_err(format!(
                "expected an automaton, a formula or a pathlib.Path, not {}; text goes through read(), parse() or ltl()",
                object.get_type().name()?
            )))
        }
    }
}

impl<'py> IntoPyObject<'py> for Operand {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> Record<'py> {
        let Self { language, source } = self;
        match language {
            OwnedLanguage::Automaton(automaton) => {
                Automaton { automaton, source }.into_bound_py_any(py)
            }
            OwnedLanguage::Formula(formula) => Ltl::of(formula, source).into_bound_py_any(py),
            OwnedLanguage::Circuit(circuit) => Circuit { circuit, source }.into_bound_py_any(py),
            _ => Err(PyTypeError::new_err(NO_CLASS)),
        }
    }
}

const NO_CLASS: &str = "the package has no class for this kind of input";

impl Operand {
    /// The operand as an automaton. A formula is translated, a circuit is unfolded, and hidden propositions are removed.
    pub fn automaton(&self, py: Python, settings: &Settings) -> PyResult<Automaton> {
        if let OwnedLanguage::Automaton(automaton) = &self.language
            && !settings.hides
        {
            return Ok(Automaton { automaton: Arc::clone(automaton), source: self.source.clone() });
        }
        Automaton::of(py, settings.run(py, |options| inclusion::translate(self, options))?)
    }
}

/// A word as Python may pass it: a `Word`, text, or a word of Spot.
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
    /// Completes the word for `language`. Issues any warnings, and also returns their text.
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
