#![no_main]

use std::sync::LazyLock;

use inclusion::{Automaton, Certificate, Claim, Ltl, Options, Reader, Validity, verify};

static AUTOMATA: LazyLock<[Automaton; 3]> = LazyLock::new(|| {
    [
        include_str!("../../examples/arbiter.hoa"),
        include_str!("../../examples/lazy-arbiter.hoa"),
        include_str!("../../examples/response.hoa"),
    ]
    .map(|text| text.parse().unwrap())
});

/// The first is equivalent to the last automaton, and the stored sample proves that. The second is not.
static FORMULAS: LazyLock<[Ltl; 2]> = LazyLock::new(|| {
    ["GF req -> GF grant", "GF !req -> GF grant"].map(|fairness| {
        format!("G(req -> F grant) & ({fairness}) & (FG !grant -> (grant M true) | FG !req)")
            .parse()
            .unwrap()
    })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let certificate = match Reader::new(bytes).certificate() {
        Ok(certificate) => certificate,
        Err(error) => return assert!(!format!("{error:#}").is_empty()),
    };
    let text = certificate.to_string();
    assert_eq!(text.parse::<Certificate>().unwrap().to_string(), text);
    let [arbiter, lazy, response] = AUTOMATA.each_ref();
    let [same, other] = FORMULAS.each_ref();
    let validity = |claim| verify(claim, &certificate, &Options::new()).unwrap();
    let _ = validity(Claim::Included(arbiter, response));
    let _ = validity(Claim::Equivalent(response, same));
    for false_claim in [
        Claim::Equivalent(response, other),
        Claim::Equivalent(lazy, same),
        Claim::Included(same, other),
        Claim::Empty(same),
        Claim::Included(lazy, response),
        Claim::Equivalent(arbiter, response),
        Claim::Universal(response),
        Claim::Empty(arbiter),
    ] {
        assert_ne!(validity(false_claim), Validity::Valid);
    }
});
