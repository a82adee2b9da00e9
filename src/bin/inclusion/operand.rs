//! What stands where an automaton is expected: a file of automata, an `.ltl` file, or `-f FORMULA`.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use inclusion::ltl::{self, Language};
use inclusion::{Automaton, Budget, Ltl, Options, Reader, Warning};

use crate::console::Failure;

/// No real argument has this character, so it can mark a formula among the paths.
const FORMULA_MARK: char = '\0';
const INLINE_NAME: &str = "<formula>";

pub enum Subject {
    Automaton(Automaton),
    Formula(Ltl),
}

impl Subject {
    pub fn language(&self) -> Language<'_> {
        match self {
            Self::Automaton(automaton) => automaton.into(),
            Self::Formula(formula) => formula.into(),
        }
    }

    pub fn warnings(&self) -> &[Warning] {
        if let Self::Automaton(automaton) = self { automaton.warnings() } else { &[] }
    }

    pub fn into_automaton(self, options: &Options) -> Result<Automaton, Failure> {
        Ok(match self {
            Self::Automaton(automaton) => automaton,
            Self::Formula(formula) => ltl::translate(&formula, options)?,
        })
    }
}

/// Turns each `-f FORMULA` into one word, which then takes its place among the files.
pub fn with_formulas_as_files(words: &[OsString]) -> Vec<OsString> {
    let (mut result, mut rest) = (Vec::new(), words.iter());
    while let Some(word) = rest.next() {
        let text = word.to_str().unwrap_or_default();
        let formula = match text {
            "--" => return result.into_iter().chain([word.clone()]).chain(rest.cloned()).collect(),
            "-f" | "--formula" => rest.next().map(|formula| formula.to_string_lossy()),
            _ => text.strip_prefix("--formula=").or(text.strip_prefix("-f")).map(Into::into),
        };
        result.push(
            formula.map_or(word.clone(), |formula| format!("{FORMULA_MARK}{formula}").into()),
        );
    }
    result
}

fn inline_formula(path: &Path) -> Option<&str> {
    path.to_str()?.strip_prefix(FORMULA_MARK)
}

pub fn is_formula(path: &Path) -> bool {
    let name = path.as_os_str().as_encoded_bytes().to_ascii_lowercase();
    let is_named_so = name.ends_with(b".ltl") || name.ends_with(b".ltl.gz");
    inline_formula(path).is_some() || (is_named_so && !begins_as_automaton(path))
}

/// Automata have always been read under any name, and no formula begins like these.
fn begins_as_automaton(path: &Path) -> bool {
    let mut head = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(64).read_to_end(&mut head));
    }
    head.retain(|byte| !byte.is_ascii_whitespace());
    head.starts_with(b"HOA:") || head.starts_with(b"never{")
}

pub fn read_formula(path: &Path, budget: Budget) -> Result<Ltl, Failure> {
    Ok(match inline_formula(path) {
        Some(text) => Reader::new(text.as_bytes()).name(INLINE_NAME).budget(budget).ltl()?,
        None => Reader::open(path)?.budget(budget).ltl()?,
    })
}

pub fn no_certificate() -> Failure {
    Failure::new(
        "a certificate cannot cover the translation of a formula; \
         `inclusion convert --to hoa` gives an automaton that can be certified",
    )
}
