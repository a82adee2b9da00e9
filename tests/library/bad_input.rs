//! Refusals, and inputs that are large in some way.

use inclusion::{
    Automaton, Builder, ErrorKind, Format, Options, Reader, Word, check, convert, universal,
};

use crate::{assert_equivalent, hoa, parse, path, read};

#[test]
fn errors_name_the_line_and_the_cause() {
    let buchi = |body| hoa("1 Inf(0)", body);
    let cases = [
        (String::new(), 1, "empty"),
        ("G(a -> F b)\n".into(), 1, "LTL formula"),
        ("HOA: v2".into(), 1, "version `v2`"),
        ("HOA: v1\n--BODY--\n--END--".into(), 2, "`Acceptance:` is missing"),
        ("HOA: v1\nAP: 2 \"a\" \"a\"".into(), 2, "declared twice"),
        ("HOA: v1\nAP: 2 \"a\"\nStart: 0".into(), 3, "2 names"),
        ("HOA: v1\nAP: 0\nAlphabet: 1 \"a\"".into(), 3, "only one"),
        ("HOA: v1\nStates: 1\nStart: 1\nAcceptance: 0 t --BODY--".into(), 3, "out of range"),
        ("HOA: v1\nAlias: @a @b".into(), 2, "not defined"),
        ("HOA: v1\nAcceptance: 1 !Inf(0)".into(), 2, "expected `Inf`"),
        (buchi("State: 0\n[2] 0"), 4, "out of range"),
        (buchi("State: 0\n[0] 0 {1}"), 4, "out of range"),
        (buchi("State: 0\n[0 &] 0"), 4, "expected a proposition"),
        (buchi("State: 0\n[0] 01"), 4, "begin with 0"),
        (buchi("State: 0\nState: 0"), 4, "listed twice"),
        (buchi("State: 0\n0 0 0"), 3, "exactly 2^2"),
        (buchi("State: [0] 0\n[1] 0"), 4, "may have a label"),
        (buchi("State: 0 /* open"), 3, "never closed"),
        (buchi("State: 0 \"\\ÿ"), 3, "never closed"),
        (buchi("State: 0 \"open\\ --ABORT--"), 3, "never closed"),
        (buchi("State: 0\n[0] 0").replace("--END--", ""), 4, "truncated"),
        (buchi("") + "junk", 5, "another automaton"),
        (buchi("") + &buchi(""), 5, "2 automata"),
        (hoa("2 Inf(0) & Fin(1)", "State: 0 [0] 0&1 {0} State: 1 [1] 0 {1}"), 1, "alternating"),
        ("a,p->q\nb,p->q->r".into(), 2, "two arrows"),
        ("a,p->q\nq->p".into(), 2, "letter,source->target"),
        ("a,p->q\nb,q-".into(), 2, "truncated"),
        ("never {\nT0: if :: a -> goto T1 fi }".into(), 2, "no label `T1`"),
        ("never {\nT0: if :: (else) -> goto T0 fi }".into(), 2, "expected a proposition"),
        ("2 0\n0 1 -1\n7 t\n-1\n1 0 -1 -1".into(), 3, "state 7 is not listed"),
        ("1 1\n0 1 0 1 -1\n-1".into(), 2, "more acceptance sets"),
    ];
    for (text, line, cause) in cases {
        let error = Reader::new(text.as_bytes()).name("in.txt").one().unwrap_err();
        let message = format!("{error:#}");
        assert!(
            message.starts_with(&format!("in.txt:{line}:")) && message.contains(cause),
            "{text}\n{message}"
        );
        assert_eq!(error.line(), Some(line));
    }
}

#[test]
fn the_excerpt_is_cut_around_the_caret() {
    let text = hoa("0 t", &format!("State: 0 {0}[é] 0 {0}", "[0] 0 ".repeat(1000)));
    let message = format!("{:#}", text.parse::<Automaton>().unwrap_err());
    let [_, excerpt, caret] = message.lines().collect::<Vec<_>>()[..] else { panic!("{message}") };
    assert!(excerpt.len() < 90 && excerpt.ends_with("..."), "{message}");
    assert_eq!(excerpt.chars().position(|c| c == 'é'), caret.find('^'));
}

#[test]
fn what_is_no_text_file_is_named_as_such() {
    assert!(Automaton::read(path("examples")).unwrap_err().to_string().contains("directory"));
    for (bytes, cause) in [
        (&b"\x7fELF\x02\x01\0\0"[..], "binary"),
        (b"\xfd7zXZ\0", "binary"),
        (b"\x1f\x8b\x08\0\0", "gzip"),
    ] {
        assert!(format!("{:#}", Reader::new(bytes).one().unwrap_err()).contains(cause));
    }
}

#[test]
fn every_truncation_is_refused() {
    for name in ["examples/response.hoa", "examples/response.never", "examples/response.lbtt"] {
        let text = std::fs::read_to_string(path(name)).unwrap();
        assert!(
            (0..text.trim_end().len()).all(|length| text[..length].parse::<Automaton>().is_err()),
            "{name}"
        );
    }
}

#[test]
fn limits_are_named() {
    let million = |piece: &str| piece.repeat(1_000_000);
    let streett: Vec<String> =
        (0..40).map(|pair| format!("(Fin({}) | Inf({}))", 2 * pair, 2 * pair + 1)).collect();
    let loops: String = (0..80).map(|set| format!("[t] 0 {{{set}}} ")).collect();
    let cases = [
        (hoa("0 t", &format!("State: 0 [{}0{}] 0", million("("), million(")"))), "nesting"),
        (hoa(&format!("0 {}t", million("(")), ""), "nesting"),
        (hoa("0 t", &million("/*")), "nesting"),
        (format!("never {{ T0: if :: {}", million("(")), "nesting"),
        (format!("1 0 0 1 -1 0 {}", million("& ")), "nesting"),
        (hoa("0 t", "State: 0 [t] 99999999999999999999"), "state numbers"),
        (hoa("2000000000 t", ""), "acceptance sets"),
        ("HOA: v1 AP: 2000000000".into(), "propositions"),
        (hoa(&format!("80 {}", streett.join("&")), &format!("State: 0 {loops}")), "blow-up"),
    ];
    for (text, limit) in cases {
        let error = text
            .parse()
            .and_then(|automaton: Automaton| universal(&automaton, &Options::new()))
            .unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(limit), "{error}");
    }
}

#[test]
fn long_chains_of_negations_and_aliases_cost_only_their_length() {
    let plain = parse(&hoa("0 t", "State: 0 [0] 0"));
    assert_equivalent(
        &parse(&hoa("0 t", &format!("State: 0 [{}0] 0", "!".repeat(1_000_000)))),
        &plain,
    );
    for (count, step) in [(80, "@# & @#"), (50_000, "(@# | 0 & 1) & 0")] {
        let aliases: String = (0..count)
            .map(|at| format!(" Alias: @{} {}", at + 1, step.replace('#', &at.to_string())))
            .collect();
        let automaton =
            parse(&hoa(&format!("0 t Alias: @0 0{aliases}"), &format!("State: 0 [@{count}] 0")));
        assert_equivalent(&parse(&automaton.to_string()), &plain);
        assert!(!universal(&automaton, &Options::new()).unwrap().is_included());
        if count == 80 {
            assert_eq!(
                convert(&automaton, Format::Dot, &Options::new()).unwrap_err().kind(),
                ErrorKind::Limit
            );
        }
    }
}

#[test]
fn deep_searches_use_no_stack() {
    let ring = |length: usize| {
        (0..length)
            .fold(Builder::new(["a"]).initial(0), |builder, state| {
                builder.edge(state, &[("a", state > 0)], (state + 1) % length, &[0])
            })
            .build()
            .unwrap()
    };
    assert!(check(&ring(100_000), &ring(100_000), &Options::new()).unwrap().is_included());
    let outcome = inclusion::empty(&ring(100_000), &Options::new()).unwrap();
    assert_eq!(outcome.counterexample().unwrap().cycle_letters().len(), 100_000);
}

#[test]
fn forty_free_propositions_take_the_symbolic_path() {
    let names: Vec<String> = (0..40).map(|at| format!("p{at}")).collect();
    let start = Builder::new(names.clone()).initial(0);
    let some = (1..).zip(&names).fold(start, |builder, (state, name)| {
        builder.edge(0, &[(name, true)], state, &[0]).edge(state, &[], 0, &[])
    });
    let outcome = universal(&some.build().unwrap(), &Options::new()).unwrap();
    let word = outcome.counterexample().unwrap();
    assert!(
        word.prefix_letters()
            .chain(word.cycle_letters())
            .any(|letter| names.iter().all(|name| !letter.holds(name)))
    );
}

#[test]
fn mistakes_of_a_caller_are_errors() {
    let builder = || Builder::new(["a"]).initial(0);
    assert!(
        builder()
            .edge(0, &[("b", true)], 0, &[])
            .build()
            .unwrap_err()
            .to_string()
            .contains("`b` is not declared")
    );
    assert!(builder().edge(0, &[], 0, &[1]).build().unwrap_err().to_string().contains("set 1"));
    assert_eq!(
        builder().edge(0, &[], usize::MAX, &[]).build().unwrap_err().kind(),
        ErrorKind::Limit
    );
    let (hoa, ba) = (read("examples/response.hoa"), read("examples/reader.ba"));
    assert!(format!("{:#}", check(&hoa, &ba, &Options::new()).unwrap_err()).contains("convert"));
    for (word, cause) in [
        ("req & grant", "cycle"),
        ("cycle{req}", "no value to `grant`"),
        ("cycle{req & !req & grant}", "both true and false"),
        ("cycle{}", "expected a proposition"),
    ] {
        assert!(format!("{:#}", Word::parse(word, &hoa).unwrap_err()).contains(cause), "{word}");
    }
    let word = Word::parse("cycle{open}", &ba).unwrap();
    assert_eq!(
        inclusion::accepts(&hoa, &word, &Options::new()).unwrap_err().kind(),
        ErrorKind::Invalid
    );
}
