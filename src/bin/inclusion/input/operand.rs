//! What stands where an automaton is expected: a file of automata, formulas or a circuit, or `-f FORMULA`.

use std::ffi::OsString;
use std::path::Path;

use inclusion::Language;
use inclusion::{Automaton, Budget, Circuit, Ltl, Options, Reader, Requirements, Warning};

use crate::output::console::Failure;

/// No real argument has this character, so it can mark a formula among the paths. A list has one before each.
const FORMULA_MARK: char = '\0';
const INLINE_NAME: &str = "<formula>";

pub enum Subject {
    Automaton(Box<Automaton>),
    Formula(Box<Ltl>),
    Circuit(Box<Circuit>),
}

impl From<Automaton> for Subject {
    fn from(automaton: Automaton) -> Self {
        Self::Automaton(automaton.into())
    }
}

impl Subject {
    pub fn language(&self) -> Language<'_> {
        match self {
            Self::Automaton(automaton) => Language::Automaton(automaton),
            Self::Formula(formula) => Language::Formula(formula),
            Self::Circuit(circuit) => Language::Circuit(circuit),
        }
    }

    pub fn warnings(&self) -> &[Warning] {
        match self {
            Self::Automaton(automaton) => automaton.warnings(),
            Self::Formula(formula) => formula.warnings(),
            Self::Circuit(circuit) => circuit.warnings(),
        }
    }

    pub fn into_automaton(self, options: &Options) -> Result<Automaton, Failure> {
        Ok(match self {
            Self::Automaton(automaton) => *automaton,
            Self::Formula(formula) => inclusion::translate(&formula, options)?,
            Self::Circuit(circuit) => circuit.automaton(options)?,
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
        result.push(formula.map_or(word.clone(), |formula| marked(&formula)));
    }
    result
}

pub fn marked(formula: &str) -> OsString {
    format!("{FORMULA_MARK}{formula}").into()
}

/// The first formula of an operand that is no file.
pub fn inline_formula(path: &Path) -> Option<&str> {
    inline_formulas(path).next()
}

pub fn inline_formulas(path: &Path) -> impl Iterator<Item = &str> {
    let text = path.to_str().and_then(|text| text.strip_prefix(FORMULA_MARK));
    text.into_iter().flat_map(|text| text.split(FORMULA_MARK))
}

/// An operand as it stood on the command line.
pub fn as_typed(path: &Path) -> String {
    let each = inline_formulas(path).map(|formula| format!("-f {formula}"));
    each.reduce(|all, next| format!("{all} {next}")).unwrap_or_else(|| path.display().to_string())
}

/// What to call an operand in a message.
pub fn shown(path: &Path) -> &Path {
    inline_formula(path).map_or(path, |_| INLINE_NAME.as_ref())
}

/// Refuses `-f` where something other than an automaton is expected. `what` says what that is.
pub fn refuse_formula(word: &Path, what: &str) -> Result<(), Failure> {
    inline_formula(word).map_or(Ok(()), |text| {
        Err(Failure::new(format!(
            "`-f {text}` stands where {what} is expected; it takes the place of an automaton"
        )))
    })
}

/// Refuses the name of a file after `-f`, which would be read as one proposition.
pub fn refuse_file_name(formula: &str) -> Result<(), Failure> {
    let is_constant = ["true", "false", "0", "1"].contains(&formula);
    let has_extension =
        [".ltl", ".tlsf", ".hoa"].iter().any(|extension| formula.ends_with(extension));
    if !is_constant && (has_extension || Path::new(formula).is_file()) {
        return Err(Failure::new(format!(
            "`-f {formula}` names a file, but `-f` takes a formula; leave out the `-f`, or put the formula in parentheses"
        )));
    }
    Ok(())
}

/// The formulas of `-f`.
pub fn read_inline(path: &Path, budget: &Budget) -> Result<Requirements, Failure> {
    let texts: Vec<&str> = inline_formulas(path).collect();
    let read = |text: &str, name: &str| {
        Reader::new(text.as_bytes()).name(name).budget(budget.clone()).requirements()
    };
    Ok(match texts[..] {
        [only] => read(only, INLINE_NAME)?,
        _ => {
            let each = texts
                .iter()
                .zip(1..)
                .map(|(text, number)| read(text, &format!("<formula {number}>")));
            each.collect::<Result<Vec<_>, _>>()?.iter().flat_map(|list| list.to_vec()).collect()
        }
    })
}
