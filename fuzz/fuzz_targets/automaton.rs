//! The reader tells the format from the content, so the seeds choose which one is fuzzed.
#![no_main]

use std::time::Duration;

use inclusion::{Allow, Automaton, Budget, Error, ErrorKind, Format, Options, Reader, Verdict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The name only matters for what is refused without it.
    let automata = Reader::new(bytes).all().or_else(|error| {
        assert_printable(&error);
        Reader::new(bytes).name("input.ba").all()
    });
    match automata {
        Ok(automata) => examine(&automata[0]),
        Err(error) => assert_printable(&error),
    }
});

/// What is read must print, read back, and have the same words.
fn examine(automaton: &Automaton) {
    let options = Options::new()
        .allow(Allow::ALL)
        .threads(1)
        .budget(Budget::new().timeout(Duration::from_millis(20)));
    for warning in automaton.warnings() {
        assert_one_line(&warning.to_string());
        assert_lines(&format!("{warning:#}"));
    }
    let again: Automaton = automaton.to_string().parse().expect("printed HOA reads back");
    let mut copies = vec![again];
    for format in [Format::Hoa, Format::Dot, Format::Ba] {
        match inclusion::convert(automaton, format, &options) {
            Ok(text) => {
                assert_lines(&text);
                if format == Format::Ba && automaton.has_named_letters() {
                    copies.push(text.parse().expect("written .ba reads back"));
                }
            }
            Err(error) => assert_printable(&error),
        }
    }
    for copy in &copies {
        match inclusion::equivalent(automaton, copy, &options) {
            Ok(outcome) => assert!(!matches!(outcome.verdict(), Verdict::NotIncluded(_))),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Limit, "{error}"),
        }
    }
    for question in [inclusion::empty, inclusion::universal] {
        match question(automaton, &options) {
            Ok(outcome) => {
                outcome.counterexample().iter().for_each(|word| assert_one_line(&word.to_string()))
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Limit, "{error}"),
        }
    }
}

fn assert_printable(error: &Error) {
    assert_ne!(error.kind(), ErrorKind::Internal, "{error}");
    assert_one_line(&error.to_string());
    assert_lines(&format!("{error:#}"));
}

fn assert_lines(text: &str) {
    text.split('\n').for_each(assert_one_line);
}

/// No control character from a file may reach a terminal.
fn assert_one_line(text: &str) {
    assert!(!text.contains(char::is_control), "{text:?}");
}
