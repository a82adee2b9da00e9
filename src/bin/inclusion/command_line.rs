//! From the words of a command line to its arguments.

use std::ffi::OsString;

use clap::error::{ContextValue, ErrorKind};
use clap::{Command, CommandFactory, Parser};

use crate::arguments::Arguments;
use crate::input::operand;
use crate::output::console::{self, Failure};

pub fn parse(words: &[OsString]) -> Result<Arguments, Failure> {
    let words = &operand::with_formulas_as_files(words);
    let error = match Arguments::try_parse_from(words) {
        Ok(arguments) => return Ok(arguments),
        Err(error) => error,
    };
    // With more operands than the command takes, formulas in a row are a list. If all the operands are
    // formulas, the first is A.
    if let Ok(arguments) = Arguments::try_parse_from(with_lists(words, false)) {
        return Ok(arguments);
    }
    match Arguments::try_parse_from(with_lists(words, true)) {
        Ok(arguments) if arguments.settings.conjoin => Err(Failure::new(
            "it is not clear which of these formulas `--conjoin` is to take together; put one side in a file",
        )),
        Ok(arguments) => Ok(arguments),
        Err(_) => Err(explained(error, words)),
    }
}

/// Joins the formulas that have no other operand between them.
fn with_lists(words: &[OsString], mut spares_first: bool) -> Vec<OsString> {
    let (parser, mut result) = (Arguments::command(), Vec::<OsString>::new());
    let (mut list, mut is_value) = (None::<usize>, false);
    for word in words {
        let is_formula = operand::inline_formula(word.as_ref()).is_some();
        let is_option = word.as_encoded_bytes().starts_with(b"-") && word != "-";
        match list {
            _ if is_value || is_option => {}
            Some(list) if is_formula => {
                result[list].push(word);
                continue;
            }
            _ => list = (is_formula && !std::mem::take(&mut spares_first)).then_some(result.len()),
        }
        is_value = is_option && word.to_str().is_some_and(|word| takes_value(&parser, word));
        result.push(word.clone());
    }
    result
}

fn takes_value(parser: &Command, word: &str) -> bool {
    let options = parser.get_subcommands().chain([parser]).flat_map(Command::get_arguments);
    options.filter(|option| option.get_action().takes_values()).any(|option| {
        option.get_long().is_some_and(|long| word.strip_prefix("--") == Some(long))
            || option.get_short().is_some_and(|short| word == format!("-{short}"))
    })
}

fn explained(error: clap::Error, words: &[OsString]) -> Failure {
    match error.kind() {
        ErrorKind::InvalidSubcommand if let Some(misplaced) = misplaced_formula(&error) => {
            misplaced
        }
        // The parser would blame the third word, but the first is more likely a misspelt command.
        ErrorKind::InvalidSubcommand => Failure::new(
            "expected two files, or a command and its arguments; `inclusion --help` lists the commands",
        ),
        _ if let Some(misplaced) = misplaced_formula(&error) => misplaced,
        // The message quotes the words, which may be names of files.
        _ => {
            let shown = words.iter().map(|word| console::printable(&word.to_string_lossy()));
            Arguments::try_parse_from(shown).err().unwrap_or(error).exit()
        }
    }
}

/// For an error that is about the word that `-f FORMULA` has become.
fn misplaced_formula(error: &clap::Error) -> Option<Failure> {
    let formula = error.context().find_map(|(_, value)| match value {
        ContextValue::String(word) => operand::inline_formula(word.as_ref()),
        _ => None,
    })?;
    Some(Failure::new(match error.kind() {
        ErrorKind::InvalidValue | ErrorKind::ValueValidation => {
            format!("the option before `-f {formula}` lacks its value")
        }
        _ => format!("`-f {formula}` is one operand too many; only formulas in a row are a list"),
    }))
}
