//! A stream that arrives in pieces must give what the whole input gives.
#![no_main]

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};

use inclusion::{Automaton, Error, Reader};

/// Hands out its bytes in pieces whose lengths are drawn from a hash.
struct Pieces<'a> {
    rest: &'a [u8],
    longest: u64,
    lengths: DefaultHasher,
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.lengths.write_u8(0);
        let length = buffer.len().min((1 + self.lengths.finish() % self.longest) as usize);
        self.rest.read(&mut buffer[..length])
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let whole = Reader::new(bytes).all();
    if whole.as_ref().is_ok_and(|automata| depends_on_later_text(&automata[0])) {
        return;
    }
    let whole = whole.map(|automata| automata.iter().map(shown).collect::<Vec<_>>());
    for longest in [1, 9, 4000] {
        let mut lengths = DefaultHasher::new();
        bytes.hash(&mut lengths);
        let mut stream = Reader::new(Pieces { rest: bytes, longest, lengths }).stream();
        let mut results: Vec<Result<String, Error>> = Vec::new();
        while stream.has_more() {
            results.push(stream.next().expect("more was promised").map(|read| shown(&read)));
        }
        assert_eq!(stream.next().is_some(), results.is_empty());
        let began_well = matches!(results.first(), Some(Ok(_)));
        match (&whole, results.into_iter().collect::<Result<Vec<_>, _>>()) {
            (Ok(whole), Ok(streamed)) => assert_eq!(*whole, streamed),
            (Ok(_), Err(error)) => panic!("only the stream fails: {error:#}"),
            (Err(error), Ok(_)) => assert!(!began_well, "only the whole fails: {error:#}"),
            // Of two faults, a stream may meet another one first.
            (Err(_), Err(_)) => {}
        }
    }
});

/// A stream cannot know that what it has read as an automaton, such as `0 0`, was the name of a `.ba` file's initial
/// state.
fn depends_on_later_text(first: &Automaton) -> bool {
    let text = first.to_string();
    let mut names = text.lines().filter_map(|line| line.strip_prefix("State: 0 \""));
    let has_odd_name = names.any(|name| name.contains(['{', '-']) || name.starts_with("0 "));
    first.has_named_letters() && has_odd_name
}

fn shown(automaton: &Automaton) -> String {
    automaton
        .warnings()
        .iter()
        .fold(automaton.to_string(), |text, warning| format!("{text}{warning}"))
}
