//! The traps, the paper's examples, and faults that other tools have had.

use inclusion::{Automaton, Engine, Options, Reason, Verdict, check, raw_complement};

use crate::{accepts, hoa, parse, path, read};

#[test]
fn no_engine_is_wrong_and_the_exact_ones_decide() {
    let table = std::fs::read_to_string(path("tests/cases/pairs.tsv")).unwrap();
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        let [a, b] = [row[0], row[1]].map(|name| Automaton::read(path("tests/cases").join(name)));
        let (Ok(a), Ok(b)) = (a, b) else {
            assert_eq!(row[2], "error", "{}", row[0]);
            continue;
        };
        for (&engine, subsumption) in
            Engine::ALL.iter().flat_map(|engine| [(engine, true), (engine, false)])
        {
            let may_give_up = matches!(engine, Engine::Ncb | Engine::Nsbc | Engine::TightRank);
            let verdict =
                match check(&a, &b, &Options::new().engine(engine).subsumption(subsumption))
                    .unwrap()
                    .verdict()
                {
                    Verdict::Included => "included",
                    Verdict::NotIncluded(_) => "not-included",
                    Verdict::Unknown(Reason::Inexact) if may_give_up => continue,
                    Verdict::Unknown(_) => "unknown",
                };
            assert_eq!(verdict, row[2], "{} with {engine}, subsumption {subsumption}", row[0]);
        }
    }
}

#[test]
fn each_target_has_an_owner_of_its_own() {
    let (a, b) = (read("tests/cases/trap-owner.A.hoa"), read("tests/cases/trap-owner.B.hoa"));
    for engine in [Engine::Ncb, Engine::Rank, Engine::TightRank] {
        let outcome = check(&a, &b, &Options::new().engine(engine)).unwrap();
        assert_eq!(outcome.counterexample().unwrap().to_string(), "cycle{a}");
        assert!(accepts(&raw_complement(&b, &Options::new().engine(engine)).unwrap(), "cycle{a}"));
    }
}

#[test]
fn ncb_gives_up_on_a_spurious_lasso() {
    let a = parse(&hoa("0 t", "State: 0 [t] 0"));
    // State 0 owns 1 and 2, so no branch of the reduced DAG goes round their cycle.
    let b = parse(&hoa(
        "1 Inf(0)",
        "State: 0 [t] 0 [t] 1 [t] 2 State: 1 [t] 2 State: 2 {0} [t] 3 State: 3 [t] 1",
    ));
    let outcome = check(&a, &b, &Options::new().engine(Engine::Ncb)).unwrap();
    assert_eq!(*outcome.verdict(), Verdict::Unknown(Reason::Inexact));
}

#[test]
fn the_papers_worked_examples_have_its_sizes_and_names() {
    let examples = [
        ("A", Engine::Nsbc, 7, "\"({2}, {}, {1}, {})\""),
        ("B", Engine::Ncb, 9, "\"({1,2}, {1}, {1})\""),
        ("B", Engine::Rank, 15, "\"({1:0,2:1}, {1})\""),
    ];
    for (side, engine, states, name) in examples {
        let figure = read(&format!("tests/cases/paper-figures-1-in-2.{side}.hoa"));
        let raw = raw_complement(&figure, &Options::new().engine(engine)).unwrap();
        assert_eq!(raw.state_count(), states, "{engine}");
        assert!(raw.to_string().contains(name), "{raw}");
    }
}
