#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use inclusion::{Allow, Budget, ErrorKind, HyperLtl, Options, OwnedLanguage, Reader};

const MODELS: [&str; 3] = [
    "MODULE main VAR a : boolean; n : 0..2; e : {low, high}; w : word[2]; r : array 0..1 of boolean; IVAR i : boolean;
     DEFINE d := a ? n : low; ASSIGN init(n) := 0; next(n) := i ? (n + 1) mod 3 : n; JUSTICE a",
    "aag 3 2 1 1 0\n2\n4\n6 2\n6\ni0 n[0]\ni1 n[1]\nl0 e\no0 a\n",
    r#"HOA: v1 Start: 0 AP: 2 "a" "n" Acceptance: 1 Inf(0) --BODY-- State: 0 [0] 0 {0} [1] 0 --END--"#,
];
static READ: LazyLock<[OwnedLanguage; 3]> =
    LazyLock::new(|| MODELS.map(|text| Reader::new(text.as_bytes()).read().unwrap()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let is_printable = |text: String| !text.contains(['\r', '\x1b']);
    let property = match Reader::new(bytes).hyper_ltl() {
        Ok(property) => property,
        Err(error) => return assert!(is_printable(format!("{error:#}"))),
    };
    let text = property.to_string();
    assert_eq!(text.parse::<HyperLtl>().unwrap().to_string(), text);
    let options = Options::new()
        .allow(Allow::ALL)
        .threads(1)
        .budget(Budget::new().timeout(Duration::from_millis(3)));
    for model in &*READ {
        match inclusion::hyper(&property, [model], &options) {
            Ok(outcome) => assert!(
                outcome
                    .traces()
                    .is_none_or(|traces| is_printable(traces.to_string() + &traces.to_vcd()))
            ),
            // A counterexample that fails its confirmation is an internal error.
            Err(error) => assert!(
                error.kind() != ErrorKind::Internal && is_printable(format!("{error:#}")),
                "{error:#}"
            ),
        }
    }
});
