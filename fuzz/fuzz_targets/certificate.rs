#![no_main]

use std::sync::LazyLock;

use inclusion::{Automaton, Certificate, Claim, Options, Reader, Validity, verify};

static AUTOMATA: LazyLock<[Automaton; 3]> = LazyLock::new(|| {
    [
        include_str!("../../examples/arbiter.hoa"),
        include_str!("../../examples/lazy-arbiter.hoa"),
        include_str!("../../examples/response.hoa"),
    ]
    .map(|text| text.parse().unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let certificate = match Reader::new(bytes).certificate() {
        Ok(certificate) => certificate,
        Err(error) => return assert!(!format!("{error:#}").is_empty()),
    };
    let text = certificate.to_string();
    assert_eq!(text.parse::<Certificate>().unwrap().to_string(), text);
    let [arbiter, lazy, response] = &*AUTOMATA;
    let validity = |claim| verify(claim, &certificate, &Options::new()).unwrap();
    let _ = validity(Claim::Included(arbiter, response));
    for false_claim in [
        Claim::Included(lazy, response),
        Claim::Equivalent(arbiter, response),
        Claim::Universal(response),
        Claim::Empty(arbiter),
    ] {
        assert_ne!(validity(false_claim), Validity::Valid);
    }
});
