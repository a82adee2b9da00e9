//! Names that are spelt differently: Promela's, and those that only look alike.

use inclusion::{Automaton, MatchPropositions, Options, Reader, Specification, Word, check};

use super::{always, counterexample, refusal};
use crate::{accepts, assert_equivalent, parse};

fn claim(guard: &str) -> Automaton {
    parse(&format!("never {{ accept: do :: {guard} od }}"))
}

#[test]
fn a_claims_propositions_match_by_their_tokens() {
    let (spaced, tight) = (claim("x > 2"), always(&["x>2"], "0"));
    assert_equivalent(&spaced, &claim("(x>2)"));
    assert_equivalent(&spaced, &tight);
    assert_eq!(refusal(&spaced, &tight), "");
    assert_eq!(counterexample(&claim("!(x > 2)"), &tight).unwrap(), "cycle{!\"x>2\"}");
    assert!(
        accepts(&spaced, "\"x>2\"; cycle{\"x  >2\"}") && !accepts(&spaced, "cycle{!\"(x>2)\"}")
    );
    assert!(counterexample(&always(&["x > 2"], "0"), &tight).is_some());
    assert!(Word::parse("cycle{\"x > 2\"}", &tight).is_err());
}

#[test]
fn two_spellings_in_one_file_are_one_proposition_to_a_claim() {
    let (claim, options) = (claim("x > 2"), Options::new());
    for label in ["0", "1", "0 & 1", "0 | 1 & !0"] {
        let both = always(&["x>2", "x > 2"], label);
        assert_equivalent(&claim, &both);
        assert_equivalent(&both, &claim);
        assert!(Specification::new(both, &options).unwrap().check(&claim).unwrap().is_included());
    }
    let outcome = check(&claim, &always(&["x>2", "x > 2"], "0 & !1"), &options).unwrap();
    assert_eq!(outcome.counterexample().unwrap().to_string(), "cycle{\"x > 2\"}");
}

#[test]
fn claims_that_define_a_name_differently_are_refused() {
    let [a, b] = [("a.never", "x > 1"), ("b.never", "x > 2")].map(|(file, body)| {
        let text = format!("#define p ({body})\nnever {{ accept: do :: p od }}");
        Reader::new(text.as_bytes()).name(file).one().unwrap()
    });
    let error = check(&a, &b, &Options::new()).unwrap_err().to_string();
    assert!(error.contains("a.never and b.never") && error.contains("`p`"), "{error}");
}

#[test]
fn names_that_differ_only_in_case_or_spacing_refuse_a_counterexample() {
    let (a, b) = (always(&["req", "Grant"], "1"), always(&["req", "grant"], "1"));
    let text = refusal(&a, &b);
    assert!(text.contains("`Grant` in A and `grant` in B"), "{text}");
    assert!(
        refusal(&always(&["é > 1"], "0"), &always(&["E\u{301}>1"], "0")).contains("case or blanks")
    );
    assert_eq!(refusal(&a, &always(&["req", "grant"], "t")), "");
    assert!(refusal(&parse("Send,s->s"), &parse("send,s->s")).contains("`Send` in A"));
    let by_position = Options::new().match_propositions(MatchPropositions::ByPosition);
    assert!(check(&a, &b, &by_position).unwrap().is_included());
    assert_eq!(refusal(&always(&["a", "A", "b"], "t"), &always(&["A", "a"], "0")), "");
}
