//! Conversions of acceptance, and the operations on one automaton.

use inclusion::{
    AcceptanceSet, Ambiguity, Automaton, Builder, Engine, ErrorKind, Format, Options, Rejection,
    Word, check, classify, complement, convert, draw_run_dag, explain, reduce,
};

use crate::{accepts, assert_equivalent, hoa, parse, read};

fn figure(side: &str) -> Automaton {
    read(&format!("tests/cases/paper-figures-1-in-2.{side}.hoa"))
}

#[test]
fn a_counter_for_one_disjunct_does_not_cut_off_another() {
    let automaton =
        parse(&hoa("3 Inf(0) & Inf(1) | Fin(2)", "State: 0 [0&1] 0 {0 2} [0&!1] 0 {1 2} [!0] 0"));
    let buchi = reduce(&automaton, &Options::new()).unwrap();
    assert!(accepts(&buchi, "a & b; cycle{!a & b}") && accepts(&buchi, "a & !b; cycle{!a & b}"));
}

#[test]
fn generalized_acceptance_works_on_both_sides_of_the_marks_capacity() {
    for sets in [30, 31, 32, 33, 100] {
        let condition = (0..sets).map(|set| format!("Inf({set})")).collect::<Vec<_>>().join("&");
        let ring = |last: &str| {
            let states: String = (0..sets)
                .map(|set| format!("State: {set} [!0] {set} [0] {} {{{set}}}\n", (set + 1) % sets))
                .collect();
            parse(&hoa(
                &format!("{sets} {condition}"),
                &states.replace(&format!("{{{}}}", sets - 1), last),
            ))
        };
        assert_equivalent(
            &ring(&format!("{{{}}}", sets - 1)),
            &parse(&hoa("1 Inf(0)", "State: 0 [0] 0 {0} [!0] 0")),
        );
        assert!(inclusion::empty(&ring(""), &Options::new()).unwrap().is_included());
    }
}

#[test]
fn deterministic_streett_and_rabin_automata_are_dualised() {
    let names: String = (0..48).map(|at| format!(" \"p{at}\"")).collect();
    let edges: String = (0..48)
        .map(|at| {
            format!(
                "[{}{at}] 0 {{{at}}}",
                (0..at).map(|below| format!("!{below}&")).collect::<String>()
            )
        })
        .collect();
    let automaton = |inner: &str, outer: &str| {
        let pairs: Vec<String> = (0..24)
            .map(|pair| format!("(Fin({}){inner}Inf({}))", 2 * pair, 2 * pair + 1))
            .collect();
        parse(&format!(
            "HOA: v1 Start: 0 AP: 48{names} Acceptance: 48 {} --BODY-- State: 0 {edges} --END--",
            pairs.join(outer)
        ))
    };
    let second = parse(
        "HOA: v1 Start: 0 AP: 2 \"p0\" \"p1\" Acceptance: 1 Inf(0) --BODY-- State: 0 [!0&1] 0 {0} --END--",
    );
    for b in [automaton("|", "&"), automaton("&", "|")] {
        let outcome = check(&second, &b, &Options::new()).unwrap();
        assert_eq!((outcome.is_included(), outcome.engine()), (true, "dual"));
    }
}

#[test]
fn a_weak_alternating_automaton_may_have_any_condition() {
    let both = parse(&hoa(
        "2 Inf(0) & Fin(1)",
        "State: 0 [t] 1&2 State: 1 {0} [0] 1 State: 2 {0 1} [t] 2 [1] 3 State: 3 {0} [t] 3",
    ));
    assert_equivalent(
        &both,
        &parse(&hoa("1 Inf(0)", "State: 0 [t] 1 State: 1 [0] 1 [0&1] 2 State: 2 {0} [0] 2")),
    );
}

#[test]
fn the_papers_figures_are_classified() {
    let [ldba, fanba] = ["A", "B"].map(|side| classify(&figure(side), &Options::new()).unwrap());
    assert!(
        ldba.limit_deterministic
            && ldba.weak
            && !ldba.deterministic
            && !ldba.safety
            && !ldba.reverse_deterministic
    );
    assert!(
        matches!(ldba.ambiguity, Ambiguity::Infinite(_))
            && matches!(fanba.ambiguity, Ambiguity::Finite(_))
    );
    assert_eq!((fanba.sccs.transient, fanba.sccs.rejecting, fanba.sccs.weak), (1, 2, 1));
    assert!(classify(&read("examples/arbiter.hoa"), &Options::new()).unwrap().safety);
    let error = complement(&figure("A"), &Options::new().engine(Engine::Ncb)).unwrap_err();
    assert!(error.kind() == ErrorKind::Inexact && error.to_string().contains("`slice`"));
}

#[test]
fn explanations_give_the_run_the_letter_or_the_sets() {
    let settles = read("examples/settles.hoa");
    let say = |automaton: &Automaton, word| {
        explain(automaton, &Word::parse(word, automaton).unwrap(), &Options::new())
            .unwrap()
            .to_string()
    };
    assert_eq!(say(&settles, "!a; cycle{a}"), "accepted\naccepting run: wait; wait; cycle{stay}");
    assert!(
        say(&read("examples/reader.ba"), "open; close; cycle{read}")
            .contains("dies at letter 3: read")
    );
    assert!(say(&figure("A"), "a; !a; !a; cycle{a}").contains("none of them meets accepting"));
    assert!(say(&settles, "cycle{a; !a}").contains("in the states: wait\nnone of them meets"));
}

#[test]
fn a_rejection_gives_its_cause_as_data() {
    let word = Word::over_propositions(["a"], &[], &[&[]]).unwrap();
    let rejection = |builder: Builder| {
        let explanation = explain(&builder.build().unwrap(), &word, &Options::new()).unwrap();
        explanation.rejection().cloned().unwrap()
    };
    let always = || Builder::new(["a"]).edge(0, &[("a", true)], 0, &[0]);
    assert_eq!(rejection(always()), Rejection::NoInitialState);

    let Rejection::RunsDie { position: 0, states, readable, least_change, .. } =
        rejection(always().initial(0))
    else {
        panic!("a run survives");
    };
    assert_eq!([states, readable], [["0"], ["a"]]);
    assert_eq!(least_change, [("a".to_owned(), true)]);

    let often = always().initial(0).edge(0, &[("a", false)], 0, &[]);
    let Rejection::NeverAccepts { condition, missed, seen_for_ever, .. } = rejection(often) else {
        panic!("the run dies");
    };
    assert_eq!(condition, "Inf(0)");
    assert_eq!(missed, [AcceptanceSet { number: 0, is_complemented: false }]);
    assert_eq!(seen_for_ever, []);
}

#[test]
fn the_run_dag_is_cut_as_the_class_allows() {
    let general = parse(&hoa("1 Inf(0)", "State: 0 [t] 0 [t] 1 State: 1 {0} [t] 0 [t] 1"));
    for (automaton, cut) in
        [(figure("B"), "state order"), (figure("A"), "priorities"), (general, "slices")]
    {
        let picture = draw_run_dag(
            &automaton,
            &Word::parse("cycle{!a & b}", &automaton).unwrap(),
            &Options::new(),
        )
        .unwrap();
        assert!(
            picture.contains(&format!("by {cut}")) && picture.contains("style=dashed"),
            "{picture}"
        );
    }
}

#[test]
fn ba_output_keeps_the_empty_language_and_several_initial_states() {
    let to_ba = |text: &str| parse(&convert(&parse(text), Format::Ba, &Options::new()).unwrap());
    assert!(
        inclusion::empty(&to_ba(&hoa("1 Inf(0)", "State: 0 [t] 0")), &Options::new())
            .unwrap()
            .is_included()
    );
    let either = to_ba(&hoa("0 t Start: 1", "State: 0 [0&1] 0 State: 1 [!0&1] 1"));
    assert!(
        accepts(&either, "cycle{a&b}")
            && accepts(&either, "cycle{!a&b}")
            && !accepts(&either, "a&b; cycle{!a&b}")
    );
}

#[test]
fn a_label_of_many_long_cubes_can_be_printed() {
    let names: Vec<String> = (0..200).map(|at| format!("p{at}")).collect();
    let only =
        |hot: &String| names.iter().map(|name| (name.as_str(), name == hot)).collect::<Vec<_>>();
    let start = Builder::new(names.clone()).initial(0);
    let one_hot = names
        .iter()
        .fold(start, |builder, hot| builder.edge(0, &only(hot), 0, &[0]))
        .build()
        .unwrap();
    assert_equivalent(&reduce(&one_hot, &Options::new()).unwrap(), &one_hot);
}
