//! A side of a question, with the source text that its pickle needs.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use inclusion::{AsLanguage, Language, OwnedLanguage, Reader};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::records::warn;

/// A larger automaton is pickled as HOA. The source is better, since HOA cannot hold all that a never claim says.
const MAX_AUTOMATON_SOURCE: usize = 1 << 20;
/// A larger circuit cannot be pickled, and a larger TLSF specification is pickled as a plain formula.
const MAX_SOURCE: usize = 1 << 28;

/// How TLSF is read.
#[derive(Debug, Default)]
pub struct TlsfSettings {
    pub parameters: BTreeMap<String, i64>,
    pub convert_to_target: bool,
}

impl TlsfSettings {
    pub fn apply<R: Read>(&self, mut reader: Reader<R>) -> Reader<R> {
        for (name, &value) in &self.parameters {
            reader = reader.parameter(name, value);
        }
        reader.convert_to_target(self.convert_to_target)
    }
}

/// What an object was read from. Its pickle holds the source, and reads it again.
#[derive(Debug)]
pub struct Source {
    pub bytes: Vec<u8>,
    pub name: Option<String>,
    pub tlsf: TlsfSettings,
}

impl Source {
    /// `text` is a `str` or `bytes`.
    pub fn of_text(
        text: &Bound<PyAny>,
        name: Option<String>,
        tlsf: TlsfSettings,
    ) -> PyResult<Self> {
        let bytes = match text.cast::<PyString>() {
            Ok(text) => text.to_str()?.as_bytes(),
            Err(_) => text.cast::<PyBytes>()?.as_bytes(),
        };
        Ok(Self { bytes: bytes.to_vec(), name, tlsf })
    }

    pub fn reader(&self) -> Reader<&[u8]> {
        let reader = self.tlsf.apply(Reader::new(&self.bytes[..]));
        match &self.name {
            Some(name) => reader.name(name),
            None => reader,
        }
    }
}

/// Whether to keep a source of `length` bytes for pickling.
fn keeps_source(language: &OwnedLanguage, length: usize) -> bool {
    match language {
        OwnedLanguage::Automaton(_) => length <= MAX_AUTOMATON_SOURCE,
        // A formula prints as its own source, but that text lacks the signals and the guarantees of TLSF.
        OwnedLanguage::Formula(formula) if !formula.is_tlsf() => false,
        _ => length <= MAX_SOURCE,
    }
}

/// A side of a question. Python may pass one of our objects, a path, or an automaton or a formula of Spot. It gets
/// back an `Automaton`, an `Ltl` or a `Circuit`.
#[derive(Clone, Debug)]
pub struct Operand {
    pub language: OwnedLanguage,
    pub source: Option<Arc<Source>>,
}

impl AsLanguage for Operand {
    fn language(&self) -> Language<'_> {
        self.language.language()
    }
}

impl From<inclusion::Ltl> for Operand {
    fn from(formula: inclusion::Ltl) -> Self {
        Self { language: formula.into(), source: None }
    }
}

impl Operand {
    /// Wraps what was read from `source`, and issues the reader's warnings.
    pub fn of_source(
        py: Python,
        language: OwnedLanguage,
        source: Option<Source>,
    ) -> PyResult<Self> {
        match &language {
            OwnedLanguage::Automaton(automaton) => warn(py, automaton.warnings())?,
            OwnedLanguage::Formula(formula) => warn(py, formula.warnings())?,
            OwnedLanguage::Circuit(circuit) => warn(py, circuit.warnings())?,
            _ => Vec::new(),
        };
        let source = source.filter(|source| keeps_source(&language, source.bytes.len()));
        Ok(Self { language, source: source.map(Arc::new) })
    }

    /// Wraps what was read from the file at `path`, and copies the file if a pickle needs it. A pipe cannot be copied.
    pub fn of_file(
        py: Python,
        language: OwnedLanguage,
        path: &Path,
        tlsf: TlsfSettings,
    ) -> PyResult<Self> {
        let copy = || {
            let file = path.metadata().ok().filter(|file| file.is_file())?;
            let is_kept = keeps_source(&language, file.len().try_into().ok()?);
            let bytes = is_kept.then(|| std::fs::read(path))?.ok()?;
            Some(Source { bytes, name: Some(path.to_string_lossy().into()), tlsf })
        };
        let source = py.detach(copy);
        Self::of_source(py, language, source)
    }
}
