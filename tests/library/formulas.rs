//! LTL: the syntax, its refusals, and formulas that must stay cheap.

use inclusion::{Allow, Budget, Builder, ErrorKind, Ltl, Options, Reader, WordText};

use crate::{parse, read};

#[track_caller]
fn formula(text: &str) -> Ltl {
    text.parse().unwrap_or_else(|error| panic!("{error:#}"))
}

fn frugal() -> Options {
    Options::new().budget(Budget::new().memory(32 << 20))
}

#[test]
fn spellings_and_precedence_are_spot_s() {
    let as_in_spot = Options::new().allow(&[Allow::JoinedOperators]);
    for (text, meaning) in [
        ("GFa", "G(F(a))"),
        ("Grant", "G(rant)"),
        ("GX1 & FALSEa", "G(\"X1\") & \"FALSEa\""),
        ("a Ub", "a U b"),
        ("[]<>a && b V c || ()d", "((G F a) & (b R c)) | X d"),
        ("□◇a ∧ ¬b → c", "((G F a) & !b) -> c"),
        ("a U b U c", "a U (b U c)"),
        ("a -> b <-> c -> d", "a -> (b <-> (c -> d))"),
        ("a | b xor c & d W e", "a | (b xor (c & (d W e)))"),
        ("!a U F b M c", "(!a) U ((F b) M c)"),
        ("Fa=0 /\\ b=1", "(F !a) & b"),
        ("X[2]a & X[!]b", "X X a & X b"),
        ("F[1:2]a & G[2..1!]b & F[2:$]c", "(X a | X X a) & X b & X X b & X X F c"),
        ("# a note\na /* and */ &\n b // the end", "a & b"),
        ("tRue U 0", "false"),
        ("Ⓧab\u{305} ∨ \"c d\"\u{304} ∨ ◻\u{fe0f}e", "X !ab | !\"c d\" | G e"),
        ("F[01:02]a", "X a | X X a"),
        ("[](x > 1) && (flag[0]) U (P@cs)", "G \"x > 1\" & (\"flag[0]\" U \"P@cs\")"),
        ("a & b S c", "a & (b S c)"),
        ("G(a -> HO b T Y c)", "G(a -> ((H(O(b))) T (Y(c))))"),
        ("GH a & FO b", "G a & F b"),
        ("G(a <-> Y[2] b) & G(c <-> Z[2] b)", "G(a <-> Y Y b) & G(c <-> Z Z b)"),
        ("G(a <-> O[1,2] b) & G(c <-> H[1:] b)", "G(a <-> (Y b | Y Y b)) & G(c <-> Z H b)"),
        ("G (H\n(a V TRUE));", "true"),
        ("Y & O[0] | H U GO1 | T S S", "\"Y\" & \"O[0]\" | \"H\" U G \"O1\" | \"T\" S \"S\""),
        ("G(Ya -> O Ready)", "G(\"Ya\" -> O \"Ready\")"),
        ("(X[2](a)) & (a + X[1](b))", "X X a & (a | X b)"),
    ] {
        let outcome =
            inclusion::equivalent(&formula(text), &formula(meaning), &as_in_spot).unwrap();
        assert!(outcome.is_included(), "{text}");
    }
    assert_eq!(formula("G (a /* note */ ->\n F b)\n").negation().to_string(), "!(G (a -> F b))");
    let saved: Vec<u8> = "\u{feff}G größe\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(Reader::new(&saved[..]).ltl().unwrap().propositions(), ["größe"]);
}

#[test]
fn a_comparison_or_a_call_is_one_proposition() {
    for (text, names) in [
        ("G (H (abs((a - b)) <= 35.0))", &["abs((a - b)) <= 35.0"][..]),
        ("((((a + b) / c) <= -0.1) & d)", &["((a + b) / c) <= -0.1", "d"]),
        ("(FC = 1) -> (v = (0.5 * (- sin(t))))", &["FC = 1", "v = (0.5 * (- sin(t)))"]),
        ("x > 1 & y U z != 1e-3 -> n mod 2 = 0", &["x > 1", "y", "z != 1e-3", "n mod 2 = 0"]),
        ("G(near(a, b) -> F max(a, 0) > b ^ 2)", &["near(a, b)", "max(a, 0) > b ^ 2"]),
        ("a + (b * (x >= 1.5)) + c=1", &["a", "b", "x >= 1.5", "c"]),
        ("(Y (x > 1.5)) <-> (H <= 2.5) => a <=> b", &["x > 1.5", "H <= 2.5", "a", "b"]),
        ("x ≤ 1 –> “x ≥ 2” & re\u{ad}ady \u{ad}> y ≠ −1", &["x <= 1", "x ≥ 2", "ready", "y != -1"]),
    ] {
        assert_eq!(formula(text).propositions(), names, "{text}");
    }
    let long = format!("x = {}1{}", "(a + ".repeat(5000), ")".repeat(5000));
    assert_eq!(formula(&format!("G({long})")).propositions(), [long]);
    assert_eq!(formula(&vec!["a"; 200_000].join(" + ")).propositions(), ["a"]);
}

#[test]
fn comparisons_with_fractions_and_calls_are_related_as_others_are() {
    let check = |a: &str, b: &str| inclusion::check(&formula(a), &formula(b), &Options::new());
    assert!(check("G(max(a,b)<=0.5)", "G max(a, b) <= 0.5").unwrap().is_included());
    // Between these bounds there is a real number, but no integer.
    assert!(!check("x > 19.0", "x >= 20.0").unwrap().is_included());
    for (a, b) in [("x > 19", "x >= 20"), ("abs(x) < 1", "x < 5")] {
        assert_eq!(check(a, b).unwrap_err().kind(), ErrorKind::Refused(Allow::OpaqueComparisons));
    }
}

#[test]
fn a_past_formula_may_differ_between_the_rounds_of_a_cycle() {
    for (text, word, holds) in [
        ("G(a -> Y !a)", "cycle{a; !a}", false),
        ("X G(a -> Y !a)", "cycle{a; !a}", true),
        ("FG O(a & Y O(a & Y O a))", "cycle{a; !a}", true),
        ("X[3] O(a & Y O(a & Y O a))", "cycle{a; !a}", false),
        ("F(Y[40] a & !Y[41] true)", "cycle{a}", true),
        ("GF H[0,3] a", "a; cycle{!a}", false),
    ] {
        let formula = formula(text);
        let word = inclusion::Word::parse(word, &formula).unwrap();
        assert_eq!(
            inclusion::accepts(&formula, &word, &Options::new()).unwrap().is_included(),
            holds,
            "{text}"
        );
    }
}

#[test]
fn a_long_look_back_is_cheap() {
    let [ahead, back] = ["G(a -> F[0,60] b)", "G H(Y[60] a -> O[0,60] b)"].map(formula);
    assert!(inclusion::equivalent(&ahead, &back, &frugal()).unwrap().is_included());
}

#[test]
fn a_certificate_for_past_operators_is_refused() {
    let [a, b] = ["G a", "G H a"].map(formula);
    let error =
        inclusion::certify(inclusion::Claim::Included(&a, &b), &Options::new()).unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("past operators"));
}

#[test]
fn an_error_has_a_place_and_a_cause() {
    for (text, at, cause) in [
        ("G(a -> F b", "(a", "never closed"),
        ("a & b)", ")", "closes nothing"),
        ("a & & b", "& b", "expected a proposition"),
        ("G", "", "the formula is incomplete"),
        ("G(Fx > 1 & y)", "> 1", "in parentheses"),
        ("G(0 < x < 5 & y)", "< 5", "double quotes"),
        ("G(a <- b)", "<- b", "expected an operator"),
        ("G a\nF b", "F b", "a list of 2 formulas"),
        ("G a &\nF b &\nc\nd & c &\ne", "d & c", "put each in parentheses"),
        ("a ↦ b", "↦", "PSL"),
        ("∀a: a", "∀", "quantifier"),
        ("# nothing", "#", "only comments"),
        ("F[2] a", "] a", "X[n]"),
        ("{a;b}[]-> c", "{a", "PSL"),
        ("a <>-> b", "<>->", "PSL"),
        ("G(a -> P b)", "P b", "\"once\" is `O`"),
        ("a B b", "B b", "(a S b) | H a"),
        ("a S[0,2] b", "[0", "takes no bounds"),
        ("O[2] a", "] a", "Y[n]"),
        ("Y Ua", "Y Ua", "put the operand in parentheses"),
        ("always(a)", "always", "not an operator"),
        ("AG(a)", "AG", "not an operator"),
        ("a; b", "; b", "more text follows"),
        ("G 'a'", "'a'", "double quotes"),
        ("ltl safe { [] a }", "ltl", "between its braces"),
        ("(a)\u{305}", "\u{305}", "expected an operator"),
    ] {
        let error = text.parse::<Ltl>().unwrap_err();
        assert!(
            error.excerpt().unwrap().1.starts_with(at) && format!("{error:#}").contains(cause),
            "{error:#}"
        );
    }
}

#[test]
fn depth_and_bounds_have_limits_and_nothing_recurses_up_to_them() {
    for text in [
        "X".repeat(1_000_000) + "a",
        "(".repeat(1_000_000),
        "a U ".repeat(1_000_000),
        "X[2000000000]a".into(),
        "X[9999]".repeat(200) + "a",
    ] {
        assert_eq!(text.parse::<Ltl>().unwrap_err().kind(), ErrorKind::Limit);
    }
    for text in ["X".repeat(9999) + "a", "!F".repeat(4999) + "a", "X[10000]a".into()] {
        let (deep, options) = (formula(&text), Options::new());
        let word = inclusion::Word::parse("cycle{a}", &deep).unwrap();
        let is_true = inclusion::accepts(&deep, &word, &options).unwrap().is_included();
        assert_eq!(
            inclusion::check(&formula("G a"), &deep, &options).unwrap().is_included(),
            is_true
        );
    }
}

fn conjunction(count: usize, pattern: &str) -> Ltl {
    let each: Vec<String> = (0..count).map(|at| pattern.replace('#', &at.to_string())).collect();
    formula(&each.join(" & "))
}

#[test]
fn forty_conjuncts_over_eighty_propositions_are_cheap() {
    let is_included = |a: &Ltl, b: &Ltl| {
        let outcome = inclusion::check(a, b, &frugal()).unwrap();
        assert!(outcome.is_included() || outcome.counterexample().is_some());
        outcome.is_included()
    };
    let [prompt, eventual] =
        ["G(r# -> X g#)", "G(r# -> F g#)"].map(|pattern| conjunction(40, pattern));
    assert!(is_included(&prompt, &eventual) && !is_included(&eventual, &prompt));
    let [more, fewer] = [40, 39].map(|count| conjunction(count, "(GF r# -> GF g#)"));
    assert!(is_included(&more, &fewer) && !is_included(&fewer, &more));
    // This B has a choice, and the formula is too large to translate.
    let often = Builder::new(["r0", "g0"])
        .initial(0)
        .edge(0, &[], 0, &[])
        .edge(0, &[("g0", true)], 0, &[0])
        .edge(0, &[("r0", false)], 0, &[0]);
    assert!(inclusion::check(&prompt, &often.build().unwrap(), &frugal()).unwrap().is_included());
}

#[test]
fn a_counterexample_names_the_conjunct_that_fails() {
    let lazy = read("examples/lazy-arbiter.hoa");
    for text in ["G(req | !req) & (G(req -> F grant))", "true -> (1 & G(req -> F grant))"] {
        let outcome = inclusion::check(&lazy, &formula(text), &Options::new()).unwrap();
        assert_eq!(outcome.violated_conjunct(), Some("G(req -> F grant)"));
    }
    let response = formula("F b & G(b & (a -> X a))");
    let word = inclusion::Word::parse("!a & b; a & b; cycle{!a & b}", &response).unwrap();
    let explanation = inclusion::explain(&response, &word, &Options::new()).unwrap().to_string();
    assert_eq!(
        explanation,
        "rejected\nviolates: G(b & (a -> X a))\n`a -> X a` is false at letter 2: b & a\n\
         `a` is true at letter 2\n`a` is false at letter 3: b & !a"
    );
}

#[test]
fn a_counterexample_that_rests_on_a_proposition_that_the_system_lacks_is_refused() {
    let check = |text: &str| {
        inclusion::check(&read("examples/arbiter.hoa"), &formula(text), &Options::new())
    };
    for (text, cause) in [
        ("G(req -> F Grant)", "it has `grant`"),
        ("G(req -> F garnt)", "it has `grant`"),
        ("GFreq & G(reset -> Xa)", "has no proposition `reset`, `a`"),
    ] {
        let error = check(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Refused(Allow::FreePropositions));
        assert!(format!("{error:#}").contains(cause), "{error:#}");
    }
    assert!(!check("GFreq & G(req -> Xgrant)").unwrap().is_included());
    assert!(check("G(req -> Xgrant) | F reset").unwrap().is_included());
    assert!(check("req U grant U req").unwrap_err().to_string().contains("line 1, column 13"));
    assert!(check("# a note\n(req U grant) U (req -> (req xor grant xor req))\n").is_ok());
}

#[test]
fn a_formula_meets_a_claim_by_its_expressions_and_refuses_named_letters() {
    let claim = parse("never { accept: do :: (x>1) od }");
    assert!(
        inclusion::equivalent(&claim, &formula("G \"x > 1\""), &Options::new())
            .unwrap()
            .is_included()
    );
    let error = inclusion::check(&read("examples/reader.ba"), &formula("G a"), &Options::new())
        .unwrap_err();
    assert!(error.to_string().contains("named letters"));
}

#[test]
fn a_letter_takes_every_boolean_spelling() {
    let names = ["a", "b", "¬c", "TRUE"];
    let automaton = Builder::new(names).initial(0).edge(0, &[], 0, &[0]).build().unwrap();
    for (letter, holding) in [
        ("¬a ∧ b", "b"),
        ("~a /\\ b=1", "b"),
        ("a\u{305}*(a + b)", "b"),
        ("a=0 & (a ⊕ b) & !False", "b"),
        ("a ∩ (a → b)", "a b"),
        ("a && (b <-> a) && (0 ∨ a xor 0)", "a b"),
        ("!(a -> b -> 0)", "a b"),
        ("¬c & TRUE", "¬c TRUE"),
    ] {
        let text = WordText::new(format!("cycle{{{letter}}}"));
        let completion = text.complete(&automaton, &Options::new()).unwrap();
        let first = completion.word().cycle_letters().next().unwrap();
        assert_eq!(Vec::from_iter(first.names()).join(" "), holding, "{letter}");
    }
}
