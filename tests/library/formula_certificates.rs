//! Certificates with formulas: a forgery for each rule, their size, and the stored format.

use inclusion::Claim;
use inclusion::{Certificate, Ltl, Options, Validity};

use crate::{hoa, parse, path, read};

/// The lemma of a tableau with one state, whose edges have these lists.
fn lemma(lists: &str) -> String {
    format!("lemma team 0 step 0 0 0 node 0 0 {lists}")
}

fn validity(claim: Claim, cases: &str) -> Validity {
    let name = if matches!(claim, Claim::Empty(_)) { "empty" } else { "included" };
    let certificate =
        format!("inclusion-certificate 2 claim {name} cases {cases} end").parse().unwrap();
    inclusion::verify(claim, &certificate, &Options::new()).unwrap()
}

#[test]
fn each_rule_stops_a_forgery() {
    // The subformulas are `a`, `F a` and `F !F a`, and the formula has a word.
    let (formula, one_edge) = ("GF a".parse::<Ltl>().unwrap(), lemma("0 ;"));
    for (rule, cases) in [
        (9, "test 2 1 0 1".to_owned()),
        (9, "case 3 state 0 0 3 ; lemma".to_owned()),
        (9, "case fair 2 state 0 0 ; lemma".to_owned()),
        (9, format!("case state 0 0 [1] 0 ?0 ; {one_edge}")),
        (10, String::new()),
        (10, format!("case fair 1 fair !1 state 0 0 [1] 0 ; {one_edge}")),
        (11, "case !2 state 0 0 !2 2 ; lemma team 0 node 0 0".to_owned()),
        (12, "case state 0 0 lemma team 0 node 0 0".to_owned()),
        (13, "case state 0 0 [1] 1 ; state 1 1 lemma".to_owned()),
        (14, "case !2 state 0 0 !2 ; lemma team 0 node 0 0".to_owned()),
        (14, format!("case !2 state 0 0 !2 [1] 0 ?1 ; {one_edge}")),
        (14, format!("case fair 1 state 0 0 [1] 0 -1 ; {one_edge}")),
        (14, format!("test 2 0 1 0 case !2 state 0 0 !2 [2] 0 ?1 ; {one_edge}")),
        (8, format!("case fair 1 state 0 0 [1] 0 ; {one_edge}")),
    ] {
        let Validity::Invalid(reason) = validity(Claim::Empty(&formula), &cases) else {
            panic!("{cases}")
        };
        assert!(reason.contains(&format!("rule {rule}: ")), "{cases}: {reason}");
    }
}

#[test]
fn a_lemma_alone_proves_nothing_of_a_formula() {
    let (formula, options) = ("a".parse::<Ltl>().unwrap(), Options::new());
    let certificate =
        "inclusion-certificate 1 claim empty lemma team 0 node 0 0 end".parse().unwrap();
    assert_ne!(
        inclusion::verify(Claim::Empty(&formula), &certificate, &options).unwrap(),
        Validity::Valid
    );
}

#[test]
fn assumptions_and_conjuncts_do_not_multiply() {
    let all = |pattern: &str| {
        Vec::from_iter((0..30).map(|at| format!("({})", pattern.replace('#', &at.to_string()))))
            .join(" & ")
    };
    let (free, options) = (parse(&hoa("0 t", "State: 0 [0] 0")), Options::new());
    let formulas = [
        format!("{} & {} -> GF(a | q0)", all("GF p#"), all("FG q#")),
        all("G(r# -> X g#)"),
        all("G(r# -> F g#)"),
        all("GF r# -> GF g#"),
        format!("G({}) & {} & FG a", all("F p#"), all("GF r# -> GF g#")),
    ];
    let formulas = formulas.map(|text| text.parse::<Ltl>().unwrap());
    let settles = read("examples/settles.hoa");
    for claim in [
        Claim::Included(&free, &formulas[0]),
        Claim::Included(&formulas[1], &formulas[2]),
        Claim::Included(&formulas[4], &settles),
    ] {
        let text = inclusion::certify(claim, &options).unwrap().certificate().unwrap().to_string();
        assert!(text.len() < 10_000, "{text}");
    }
    let same = Claim::Equivalent(&formulas[3], &formulas[3]);
    assert!(
        !inclusion::certify(same, &options)
            .unwrap()
            .certificate()
            .unwrap()
            .to_string()
            .contains("lemma")
    );
}

#[test]
fn version_2_stays_valid() {
    let formula: Ltl =
        "G(req -> F grant) & (GF req -> GF grant) & (FG !grant -> (grant M true) | FG !req)"
            .parse()
            .unwrap();
    let (automaton, options) = (read("examples/response.hoa"), Options::new());
    let stored = Certificate::read(path("tests/library/written/version-2.cert")).unwrap();
    let claim = Claim::Equivalent(&automaton, &formula);
    assert_eq!(inclusion::verify(claim, &stored, &options).unwrap(), Validity::Valid);
}
