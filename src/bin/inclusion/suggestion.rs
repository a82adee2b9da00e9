//! What a mistyped command may have meant.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::CommandFactory;

use crate::arguments::Arguments;
use crate::output::console::Failure;

/// The likeness from which clap makes its own suggestions.
const MIN_LIKENESS: f64 = 0.8;
/// What people call the main question, which has no command.
const MAIN_QUESTION: [&str; 5] = ["check", "included", "includes", "include", "contains"];

/// For a command line that could not be parsed.
pub fn for_words(words: &[OsString]) -> Option<Failure> {
    let (parser, mut words) = (Arguments::command(), words.iter().skip(1));
    let takes_value = |word: &str| {
        let mut options =
            parser.get_arguments().filter(|option| option.get_action().takes_values());
        options.any(|option| {
            option.get_long().is_some_and(|long| word.strip_prefix("--") == Some(long))
        })
    };
    loop {
        match words.next()?.to_str()? {
            word if takes_value(word) => _ = words.next(),
            word if word.starts_with('-') && word != "-" => {}
            word => return for_missing_file(word.as_ref()),
        }
    }
}

/// For the first operand, if it is neither a command nor a file but nearly a command.
pub fn for_missing_file(word: &OsStr) -> Option<Failure> {
    let word =
        word.to_str().filter(|word| word.chars().all(|c| c.is_ascii_alphabetic() || c == '-'))?;
    if word == "-" || Path::new(word).exists() {
        return None;
    }
    let (parser, typed) = (Arguments::command(), word.to_ascii_lowercase());
    let names = || parser.get_subcommands().map(clap::Command::get_name);
    if word == "help" || names().any(|name| name == word) {
        return None;
    }
    let likeness = |name: &str| {
        let is_abbreviation = typed.len() > 2 && name.starts_with(&typed);
        if is_abbreviation { 1.0 } else { strsim::jaro(name, &typed) }
    };
    let nearest =
        names().chain(MAIN_QUESTION).max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    let hint = match MAIN_QUESTION.contains(&nearest) {
        true => "a check needs no command: `inclusion A B`".to_owned(),
        false => format!("did you mean `inclusion {nearest}`?"),
    };
    (likeness(nearest) >= MIN_LIKENESS)
        .then(|| Failure::new(format!("`{word}` is neither a command nor a file; {hint}")))
}
