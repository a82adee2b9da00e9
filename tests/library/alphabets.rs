//! Which propositions and letters of two automata are the same.

mod letters;
mod names;
mod pecan;
mod random;

use inclusion::{
    Allow, Automaton, ErrorKind, Format, Options, Warning, Word, check, convert, explain,
};

use crate::parse;

/// The text of an automaton whose letters all satisfy `label`, with the lines `above` its `HOA:`.
fn always_text(above: &str, propositions: &[&str], headers: &str, label: &str) -> String {
    let names: String = propositions.iter().map(|name| format!(" \"{name}\"")).collect();
    format!(
        "{above}\nHOA: v1 Start: 0 AP: {}{names} {headers} Acceptance: 0 t --BODY-- State: 0 [{label}] 0 --END--",
        propositions.len()
    )
}

fn always(propositions: &[&str], label: &str) -> Automaton {
    parse(&always_text("", propositions, "", label))
}

fn converted(automaton: &Automaton, format: Format) -> Automaton {
    parse(&convert(automaton, format, &Options::new()).unwrap())
}

#[track_caller]
fn explains_as_accepted(automaton: &Automaton, word: &str) -> bool {
    let word = Word::parse(word, automaton).unwrap_or_else(|error| panic!("{error:#}"));
    let is_accepted = explain(automaton, &word, &Options::new()).unwrap().is_accepted();
    assert_eq!(
        inclusion::accepts(automaton, &word, &Options::new()).unwrap().is_included(),
        is_accepted
    );
    is_accepted
}

/// The counterexample with the names taken as they are. Each automaton must judge it rightly, both as it is
/// and as text.
#[track_caller]
fn counterexample(a: &Automaton, b: &Automaton) -> Option<String> {
    let options = Options::new().allow(&[Allow::FreePropositions]);
    let outcome = check(a, b, &options).unwrap();
    assert_eq!(outcome.is_included(), outcome.counterexample().is_none());
    let word = outcome.counterexample()?;
    for (side, is_accepted) in [(a, true), (b, false)] {
        assert_eq!(explain(side, word, &options).unwrap().is_accepted(), is_accepted, "{word}");
        assert_eq!(explains_as_accepted(side, &word.to_string()), is_accepted, "{word}");
    }
    Some(word.to_string())
}

fn lines(warnings: &[Warning]) -> String {
    warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

/// Why the names of the pair are refused, or nothing if they are not.
fn refusal(a: &Automaton, b: &Automaton) -> String {
    match check(a, b, &Options::new()) {
        Err(error) if error.kind() == ErrorKind::Refused(Allow::FreePropositions) => {
            format!("{error:#}")
        }
        outcome => lines(outcome.unwrap().warnings()),
    }
}
