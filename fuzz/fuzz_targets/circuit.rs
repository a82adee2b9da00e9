#![no_main]

use std::time::Duration;

use inclusion::{Allow, Budget, Error, ErrorKind, Options, Outcome, Reader, ltl};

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
    let same = answer(ltl::check(&circuit, &circuit, &options));
    assert!(same.is_none_or(|outcome| outcome.counterexample().is_none()));
    // A counterexample that the simulation refuses is an internal error.
    answer(ltl::empty(&circuit, &options));
    answer(ltl::universal(&circuit, &options));
});
