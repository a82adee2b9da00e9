#![no_main]

use std::time::Duration;

use inclusion::{Allow, Budget, Error, ErrorKind, Options, Reader};

/// Only a search finds some errors of a model, such as an assignment outside a range.
fn answer<T>(result: Result<T, Error>, is_model: bool) -> Option<T> {
    let is_expected = |kind| match kind {
        ErrorKind::Limit | ErrorKind::Stopped(_) => true,
        ErrorKind::Invalid | ErrorKind::Unsupported => is_model,
        _ => false,
    };
    result.inspect_err(|error| assert!(is_expected(error.kind()), "{error:#}")).ok()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut reader = Reader::new(bytes);
    let circuit = match reader.content().and_then(|_| reader.circuit()) {
        Ok(circuit) => circuit,
        Err(error) => return assert!(!format!("{error:#}").contains(['\r', '\x1b'])),
    };
    let options =
        Options::new().allow(Allow::ALL).budget(Budget::new().timeout(Duration::from_millis(2)));
    let is_model = circuit.is_model();
    let same = answer(inclusion::check(&circuit, &circuit, &options), is_model);
    assert!(same.is_none_or(|outcome| outcome.counterexample().is_none()));
    // A counterexample that the simulation refuses is an internal error.
    answer(inclusion::empty(&circuit, &options), is_model);
    answer(inclusion::universal(&circuit, &options), is_model);
    let Some(properties) = answer(circuit.properties(), true) else { return };
    for (index, outcome) in
        answer(properties.check(&options), is_model).iter().flatten().enumerate()
    {
        if let Some(word) = outcome.counterexample() {
            answer(
                properties
                    .trace(index, word, &options)
                    .map(|trace| trace.to_string() + &trace.to_vcd()),
                false,
            );
        }
    }
});
