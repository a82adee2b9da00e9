//! Dead ends, systems without runs, and controllers, against a search of all short paths.

use fastrand::Rng;

use crate::testing::formula::Tree;
use crate::testing::model::{Loop, Model};
use crate::testing::netlist::{Netlist, SIGNALS};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::{Allow, Error, ErrorKind, Ltl, Outcome, Specification, trace};

/// The paths of the oracle have at most this many steps.
const MAX_STEPS: usize = 5;

/// Every run accepts, and some states have no edge.
fn with_dead_ends(rng: &mut Rng) -> Model {
    let mut model = Model::buchi(2, rng.usize(2..5));
    for state in 0..model.states - 1 {
        for _ in 0..rng.usize(1..3) {
            model.add(state, rng.usize(..4), rng.usize(..model.states), 1);
        }
    }
    model
}

/// Each short path, as its letters and its last state.
fn paths(model: &Model) -> Vec<(Vec<usize>, usize)> {
    let mut paths = Vec::from_iter(model.initial.iter().map(|&state| (Vec::new(), state)));
    let mut next = 0;
    while let Some((letters, state)) = paths.get(next).cloned() {
        let arcs = model.arcs.iter().filter(|arc| arc.from == state && letters.len() < MAX_STEPS);
        paths.extend(arcs.map(|arc| ([&letters[..], &[arc.letter]].concat(), arc.to)));
        next += 1;
    }
    paths
}

/// Whether no word of the formula begins with these letters. Where no short word does, the product may
/// suggest a longer word, which is then evaluated by the definitions.
fn is_bad_prefix(tree: &Tree, propositions: usize, letters: &[usize]) -> bool {
    let extended = |rest: Loop| Loop {
        letters: [letters, &rest.letters].concat(),
        back: letters.len() + rest.back,
    };
    if Loop::all(1 << propositions, 1).into_iter().any(|rest| tree.holds(&extended(rest), 0)) {
        return false;
    }
    let mut text =
        Vec::from_iter((0..propositions).map(|at| format!("(p{at} | !p{at})"))).join(" & ");
    for (step, letter) in letters.iter().enumerate() {
        let literal = |at: usize| {
            format!(" & X[{step}] {}p{at}", if letter >> at & 1 == 0 { "!" } else { "" })
        };
        text.extend((0..propositions).map(literal));
    }
    let both: Ltl = format!("{text} & ({})", tree.text()).parse().unwrap();
    let outcome = crate::empty(&both, &scaled_down()).unwrap();
    outcome.counterexample().inspect(|word| assert!(tree.holds(&Loop::of(word), 0))).is_none()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    Included,
    NotIncluded,
    ViolatesAndStops,
    NoRun,
}

fn ending(result: Result<&Outcome, &Error>) -> Ending {
    match result.map_err(Error::kind) {
        Ok(outcome) if outcome.is_included() => Ending::Included,
        Ok(outcome) if outcome.finite_run().is_none() => Ending::NotIncluded,
        Ok(_) | Err(ErrorKind::Refused(Allow::DeadEnds)) => Ending::ViolatesAndStops,
        Err(ErrorKind::Refused(Allow::Empty)) => Ending::NoRun,
        Err(_) => panic!("{result:?}"),
    }
}

fn expected(model: &Model, tree: &Tree, formula: &Ltl) -> Ending {
    let automaton = model.automaton();
    let literal = scaled_down().allow(Allow::ALL);
    let stops = |&(_, state): &(_, usize)| model.arcs.iter().all(|arc| arc.from != state);
    if !crate::check(&automaton, formula, &literal).unwrap().is_included() {
        Ending::NotIncluded
    } else if is_bad_prefix(tree, model.propositions, &[]) {
        Ending::Included
    } else if paths(model)
        .into_iter()
        .filter(stops)
        .any(|(letters, _)| is_bad_prefix(tree, model.propositions, &letters))
    {
        Ending::ViolatesAndStops
    } else if crate::empty(&automaton, &literal).unwrap().is_included() {
        Ending::NoRun
    } else {
        Ending::Included
    }
}

#[test]
fn a_system_with_dead_ends_is_refused_just_when_a_violating_run_stops() {
    let mut counts = [0; 4];
    for_seeds(2000, |rng| {
        let model = with_dead_ends(rng);
        let tree = Tree::random(rng, 2, 2);
        let options = scaled_down();
        let formula: Ltl = tree.text().parse().unwrap();
        let expected = expected(&model, &tree, &formula);
        assert_eq!(ending(crate::check(&model.automaton(), &formula, &options).as_ref()), expected);
        let checked = Specification::new(formula, &options).unwrap().check_system(&model);
        assert_eq!(ending(checked.as_ref().map(|result| result.outcome())), expected);
        counts[expected as usize] += 1;
    });
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn a_circuit_fails_just_when_a_violating_run_breaks_its_constraints() {
    let mut counts = [0; 4];
    for_seeds(5000, |rng| {
        let netlist = Netlist::random(rng);
        let tree = Tree::random(rng, SIGNALS, 2);
        let circuit = netlist.circuit(rng);
        let model = netlist.model();
        let options = scaled_down();
        if circuit.is_unrestricted() {
            return;
        }
        let formula: Ltl = tree.text().parse().unwrap();
        let result = crate::check(&circuit, &formula, &options);
        let expected = expected(&model, &tree, &formula);
        assert_eq!(ending(result.as_ref()), expected);
        counts[expected as usize] += 1;
        if let Ok(outcome) = result
            && let Some((word, length)) = outcome.counterexample().zip(outcome.finite_run())
        {
            let run = &Loop::of(word).letters[..length];
            assert!(
                paths(&model).iter().any(|(letters, _)| letters == run)
                    && is_bad_prefix(&tree, SIGNALS, run)
            );
            assert_eq!(trace(&circuit, &formula, word, &options).unwrap().steps().len(), length);
        }
    });
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn a_controller_must_accept_every_input_and_be_a_moore_machine() {
    let mut counts = [0; 3];
    for_seeds(1500, |rng| {
        let mut netlist = Netlist::random(rng);
        netlist.fairness.clear();
        let circuit = netlist.circuit(rng);
        let model = netlist.model();
        let inputs = netlist.inputs;
        let names =
            |range: std::ops::Range<usize>| String::from_iter(range.map(|at| format!("p{at};")));
        let specification: Ltl = format!(
            "INFO {{ SEMANTICS: Moore TARGET: Moore }} MAIN {{ INPUTS {{ {} }} OUTPUTS {{ {} }} }}",
            names(0..inputs),
            names(inputs..SIGNALS)
        )
        .parse()
        .unwrap();
        let mut reached = model.initial.clone();
        for _ in 0..model.states {
            let arcs = model.arcs.iter().filter(|arc| reached.contains(&arc.from));
            reached = Vec::from_iter((0..model.states).filter(|state| {
                reached.contains(state) || arcs.clone().any(|arc| arc.to == *state)
            }));
        }
        let outputs = |&state: &usize| {
            Vec::from_iter(
                model.arcs.iter().filter(|arc| arc.from == state).map(|arc| arc.letter >> inputs),
            )
        };
        let is_deaf = reached.iter().any(|state| outputs(state).len() < 1 << inputs);
        let is_mealy =
            reached.iter().any(|state| outputs(state).windows(2).any(|two| two[0] != two[1]));
        let automaton = model.automaton();
        for controller in [crate::Language::from(&circuit), (&automaton).into()] {
            match crate::check(controller, &specification, &scaled_down()) {
                Ok(outcome) => assert!(outcome.is_included() && !is_deaf && !is_mealy),
                Err(error) if error.to_string().contains("Moore machine") => assert!(is_mealy),
                Err(error) => {
                    assert!(is_deaf && error.to_string().contains("every input"), "{error}")
                }
            }
        }
        counts[if is_deaf { 0 } else { 1 + usize::from(is_mealy) }] += 1;
    });
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}
