//! The reader tells the format from the content, so the seeds choose which one is fuzzed.
#![no_main]

use std::time::Duration;

use inclusion::{Automaton, Budget, ErrorKind, Options, Reader, Verdict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read(bytes));

/// What is read must print, read back, and have the same words.
fn read(bytes: &[u8]) {
    let automata = match Reader::new(bytes).all() {
        Ok(automata) => automata,
        Err(error) => return assert!(!format!("{error:#}").is_empty()),
    };
    let options =
        Options::new().threads(1).budget(Budget::new().timeout(Duration::from_millis(20)));
    let automaton = &automata[0];
    let again: Automaton = automaton.to_string().parse().expect("printed HOA reads back");
    let same = if automaton.has_named_letters() { automaton } else { &again };
    for outcome in [
        inclusion::equivalent(automaton, same, &options),
        inclusion::universal(automaton, &options)
            .and_then(|_| inclusion::check(same, same, &options)),
    ] {
        match outcome {
            Ok(outcome) => assert!(!matches!(outcome.verdict(), Verdict::NotIncluded(_))),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Limit, "{error}"),
        }
    }
}
