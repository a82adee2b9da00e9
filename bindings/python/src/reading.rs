//! Reads files of any kind, and keeps the source text that a pickle needs.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use inclusion::{Content, OwnedLanguage, Reader};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::operand::Operand;
use crate::options::{Keywords, Settings};
use crate::records::{Record, warn};
use crate::requirements::Requirements;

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
