//! Building automata and words, and the mistakes that one can make in it.

use inclusion::{Builder, ConditionShape, LabelShape, Options, Target, Word, accepts};

use crate::{hoa, parse, read};

#[test]
fn the_builder_names_its_first_mistake() {
    let (over_a, over_x) = (|| Builder::new(["a"]), || Builder::over_letters(["x"]));
    let nowhere = || std::iter::empty().collect::<Target>();
    for (builder, cause) in [
        (over_a().labelled_edge(0, "a & b", 0, &[]), "label:1:5: proposition `b` is not declared"),
        (over_a().labelled_edge(0, "a U a", 0, &[]), "expected `&`, `|` or the end"),
        (over_a().labelled_edge(0, "(a", 0, &[]), "expected `)`"),
        (over_a().labelled_edge(0, &"(".repeat(1 << 20), 0, &[]), "nesting"),
        (over_a().labelled_edge(0, "a", nowhere(), &[]), "at least one state"),
        (over_a().letter_edge(0, "a", 0, &[]), "cannot read a named letter"),
        (over_x().edge(0, &[("x", true)], 0, &[]), "one letter, not a formula"),
        (over_x().letter_edge(0, "y", 0, &[]), "letter `y` is not declared"),
        (over_a().acceptance(1, "Inf(1)"), "out of range"),
        (over_a().acceptance(1, "!Inf(0)"), "expected `Inf`"),
        (over_a().acceptance(1, "Fin(0)").edge(0, &[], 0, &[1]), "in set 1"),
        (over_a().state_name(usize::MAX, "far"), "state numbers"),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn an_automaton_without_an_initial_state_has_a_warning() {
    let looping = || Builder::new(["a"]).edge(0, &[], 0, &[0]);
    assert!(looping().build().unwrap().warnings()[0].to_string().contains("no initial state"));
    assert!(looping().initial(0).build().unwrap().warnings().is_empty());
}

#[test]
fn states_keep_their_last_name_or_their_number() {
    let builder = Builder::new(["a"]).initial(70).edge(70, &[], 900, &[]);
    let sparse = builder.state_name(900, "old").state_name(900, "end").build().unwrap();
    let names: Vec<_> = (0..3).map(|state| sparse.state_name(state)).collect();
    assert_eq!(names, [Some("70".into()), Some("end".into()), None]);
    assert_eq!(sparse.edges_from(0).next().unwrap().target().state(), Some(1));
    assert_eq!(sparse.edges_from(usize::MAX).len(), 0);
}

#[test]
fn an_automaton_shows_its_edges_and_its_condition() {
    let automaton = parse(&hoa("1 Inf(0)", "State: 0 [t] 0 [0] 1 State: 1 {0} [0] 1"));
    assert_eq!(Vec::from_iter(automaton.initial_states()), [Target::from(0)]);
    assert_eq!((automaton.edges().count(), automaton.edges_from(0).len()), (3, 2));
    let edge = automaton.edges_from(1).next().unwrap();
    assert_eq!((edge.source(), edge.target()), (1, Target::from(1)));
    assert_eq!(Vec::from_iter(edge.marks()), [0]);
    assert!(matches!(edge.label().shape(), LabelShape::Proposition("a", true)));
    let condition = automaton.acceptance();
    assert!(matches!(condition.shape(), ConditionShape::Inf(set) if set.number == 0));
    assert_eq!(condition.set_count(), 1);
}

#[test]
fn a_label_reads_back_whatever_its_propositions_are_called() {
    let names = ["t", "true", "1", "F", "x > 0", "\"\\", "\u{1b}[0m", "cycle", "/*", "é"];
    for name in names {
        let original =
            Builder::new([name]).initial(0).edge(0, &[(name, false)], 0, &[]).build().unwrap();
        let text = original.edges().next().unwrap().label().to_string();
        let copy = Builder::new([name]).labelled_edge(0, &text, 0, &[]).build().unwrap();
        let label = copy.edges().next().unwrap().label();
        assert!(label.admits(|_| false) && !label.admits(|_| true), "{text}");
    }
}

#[test]
fn a_label_that_is_too_long_to_print_does_not_read_back() {
    let aliases: String =
        (1..60).map(|at| format!("Alias: @a{at} @a{0} & (0 | @a{0})\n", at - 1)).collect();
    let automaton = parse(&hoa(&format!("0 t Alias: @a0 1 {aliases}"), "State: 0 [@a59] 0"));
    let text = automaton.edges().next().unwrap().label().to_string();
    assert!(Builder::new(["a", "b"]).labelled_edge(0, &text, 0, &[]).build().is_err());
}

#[test]
fn a_built_word_is_judged() {
    let holds =
        |name, word: Word| accepts(&read(name), &word, &Options::new()).unwrap().is_included();
    let over = |cycle| Word::over_propositions(["grant", "req"], &[&["req"]], cycle);
    assert!(holds("examples/response.hoa", over(&[&["grant"]]).unwrap()));
    assert!(!holds("examples/response.hoa", over(&[&[]]).unwrap()));
    assert!(over(&[]).is_err() && over(&[&["typo"]]).is_err());
    assert!(!holds("examples/closes.ba", Word::over_letters(&["open"], &["read"]).unwrap()));
}
