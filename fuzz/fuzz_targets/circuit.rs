#![no_main]

use std::time::Duration;

use inclusion::{Allow, Budget, Error, ErrorKind, Options, Outcome, Reader};

fn answer(result: Result<Outcome, Error>) -> Option<Outcome> {
    result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Limit, "{error:#}")).ok()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut reader = Reader::new(bytes);
    let circuit = match reader.content().and_then(|_| reader.circuit()) {
        Ok(circuit) => circuit,
        Err(error) => return assert!(!format!("{error:#}").contains(['\r', '\x1b'])),
    };
    let options =
        Options::new().allow(Allow::ALL).budget(Budget::new().timeout(Duration::from_millis(2)));
    let same = answer(inclusion::check(&circuit, &circuit, &options));
    assert!(same.is_none_or(|outcome| outcome.counterexample().is_none()));
    // A counterexample that the simulation refuses is an internal error.
    answer(inclusion::empty(&circuit, &options));
    answer(inclusion::universal(&circuit, &options));
});
