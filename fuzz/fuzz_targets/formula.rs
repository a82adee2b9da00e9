#![no_main]

use std::time::Duration;

use inclusion::{Allow, Budget, ErrorKind, Ltl, Options, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Only its name makes a text a table.
    let name = if bytes.len() % 4 == 0 { "list.csv" } else { "list.ltl" };
    let formula =
        match Reader::new(bytes).name(name).requirements().and_then(|list| list.conjunction()) {
            Ok(formula) => formula,
            Err(error) => return assert!(!format!("{error:#}").contains(['\r', '\x1b'])),
        };
    let again: Ltl = formula.to_string().parse().unwrap();
    // TLSF may declare signals that it does not use.
    assert!(formula.is_tlsf() || again.propositions() == formula.propositions());
    let options =
        Options::new().allow(Allow::ALL).budget(Budget::new().timeout(Duration::from_millis(2)));
    match inclusion::equivalent(&formula, &again, &options) {
        Ok(outcome) => assert!(outcome.counterexample().is_none()),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Limit),
    }
    // A counterexample that the evaluator refuses is an internal error.
    assert!(
        inclusion::empty(&formula, &options)
            .err()
            .is_none_or(|error| error.kind() == ErrorKind::Limit)
    );
});
