//! Bad prefixes, short runs, lists and vacuity of systems.

use std::cell::RefCell;

use fastrand::Rng;

use super::fairness::FairSystem;
use crate::testing::formula::Tree;
use crate::testing::model::{Arc, Loop, Model};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{generate, oracle, settings};
use crate::{
    Allow, Engine, ErrorKind, Fairness, Ltl, Options, Requirement, Requirements, Specification,
    Successors, System, empty, empty_system,
};

type Judge = Box<dyn Fn(&Loop) -> bool>;

/// A formula or an automaton over two propositions, with a test of membership for it.
fn specification(rng: &mut Rng, options: &Options) -> (Specification, Judge) {
    if rng.bool() {
        let tree = Tree::random(rng, 2, 3);
        let specification = Specification::new(tree.text().parse::<Ltl>().unwrap(), options);
        return (specification.unwrap(), Box::new(move |word| tree.holds(word, 0)));
    }
    let b = generate::buchi(rng, 2, 3);
    (
        Specification::new(b.automaton(), options).unwrap(),
        Box::new(move |word| oracle::accepts(&b, word)),
    )
}

#[test]
fn a_bad_prefix_is_a_path_that_nothing_can_mend() {
    let mut prefixes = 0;
    let mut verdicts = 0;
    for_seeds(1500, |rng| {
        let mut system = FairSystem::random(rng, 2);
        let a = system.by_definition();
        let has_run = |state| {
            !empty(&a.starting_at(vec![state]).automaton(), &scaled_down()).unwrap().is_included()
        };
        system.never_ends = (0..a.states).all(has_run);
        let options = settings::options(rng, Engine::Auto);
        let (b, has_word) = specification(rng, &options);
        let result = b.check_system(&system).unwrap();
        let expected = b.clone().check(&a.automaton()).unwrap().is_included();
        assert_eq!(result.outcome().is_included(), expected);
        let Some(prefix) = result.bad_prefix() else { return };
        let states = prefix.states();
        let Loop { letters, .. } = Loop::of(prefix.word());
        let is_step = |at: usize, arc: &Arc| {
            (arc.from, arc.letter) == (states[at], letters[at])
                && states.get(at + 1).is_none_or(|&next| next == arc.to)
        };
        assert!(a.initial.contains(&states[0]) && letters.len() == states.len());
        assert!((0..states.len()).all(|at| a.arcs.iter().any(|arc| is_step(at, arc))));
        for rest in Loop::all(4, 2) {
            let word = Loop {
                letters: [&letters[..], &rest.letters].concat(),
                back: letters.len() + rest.back,
            };
            assert!(!has_word(&word));
        }
        let trace = result.trace(Some(b.language()), usize::to_string, &options).unwrap().unwrap();
        assert!(trace.to_string().contains("rejects") && trace.draw().contains("rejects"));
        prefixes += 1;
        verdicts += usize::from(!expected && result.run().is_none());
    });
    assert!(prefixes > 300 && verdicts > 100, "{prefixes} {verdicts}");
}

/// Whether some lasso of exactly this many more arcs is fair, and has a word that is rejected.
fn has_fault(a: &Model, path: &mut Vec<Arc>, more: usize, has_word: &Judge) -> bool {
    if more == 0 {
        return (0..path.len()).any(|start| {
            let marks = Vec::from_iter(path[start..].iter().map(|arc| arc.marks));
            let word = Loop { letters: path.iter().map(|arc| arc.letter).collect(), back: start };
            path[start].from == path[path.len() - 1].to
                && a.condition.holds(&marks)
                && !has_word(&word)
        });
    }
    a.arcs.iter().any(|&arc| {
        let fits = path.last().map_or(a.initial.contains(&arc.from), |last| last.to == arc.from);
        path.push(arc);
        let is_fault = fits && has_fault(a, path, more - 1, has_word);
        path.pop();
        is_fault
    })
}

#[test]
fn a_run_is_nearly_always_a_shortest() {
    let mut runs = 0;
    let mut longer = 0;
    for_seeds(1000, |rng| {
        let system = FairSystem::random(rng, 2);
        let (b, has_word) = specification(rng, &scaled_down().allow(Allow::ALL));
        let result = b.check_system(&system).unwrap();
        let Some(run) = result.run() else { return };
        let a = system.by_definition();
        let length = run.prefix_states().len() + run.cycle_states().len();
        runs += 1;
        longer += usize::from(
            (1..length.min(5)).any(|less| has_fault(&a, &mut Vec::new(), less, &has_word)),
        );
    });
    assert!(runs > 300 && longer * 50 < runs, "{longer} of {runs}");
}

/// Records the states that it is asked about, and may leave out steps at random.
struct Watched {
    system: FairSystem,
    asked: RefCell<Vec<usize>>,
    whim: Option<RefCell<Rng>>,
}

impl System for Watched {
    type State = usize;

    fn propositions(&self) -> Vec<String> {
        self.system.propositions()
    }

    fn initial_states(&self) -> Vec<usize> {
        self.system.initial_states()
    }

    fn successors(&self, &state: &usize, successors: &mut Successors<usize>) {
        self.asked.borrow_mut().push(state);
        let other = |rng: &RefCell<Rng>| rng.borrow_mut().usize(..4 * self.system.graph.states);
        let instead =
            self.whim.as_ref().map(other).filter(|&other| other < self.system.graph.states);
        self.system.successors(&instead.unwrap_or(state), successors);
    }

    fn fairness(&self) -> Vec<Fairness> {
        self.system.fairness()
    }
}

#[test]
fn a_list_unfolds_a_system_once_and_is_judged_as_for_its_automaton() {
    let mut vacuous = 0;
    for_seeds(400, |rng| {
        let system =
            Watched { system: FairSystem::random(rng, 2), asked: RefCell::default(), whim: None };
        let formula = |_| Requirement::from(Tree::random(rng, 2, 3).text().parse::<Ltl>().unwrap());
        let list: Requirements = (0..3).map(formula).collect();
        let options = settings::options(rng, Engine::Auto).vacuity(true);
        let a = system.system.by_definition().automaton();
        for (result, requirement) in
            list.check_system(&system, &options).unwrap().iter().zip(list.iter())
        {
            let expected = crate::check(
                &a,
                requirement.formula(),
                &scaled_down().allow(Allow::ALL).vacuity(true),
            )
            .unwrap();
            assert_eq!(result.outcome().is_included(), expected.is_included());
            assert_eq!(result.outcome().vacuity(), expected.vacuity());
            vacuous += expected.vacuity().map_or(0, |vacuity| vacuity.parts().len());
        }
        let mut asked = system.asked.take();
        asked.sort_unstable();
        assert!(asked.is_sorted_by(|one, next| one < next), "{asked:?}");
        let is_empty = empty_system(&system, &options).unwrap().outcome().is_included();
        assert_eq!(is_empty, empty(&a, &scaled_down()).unwrap().is_included());
    });
    assert!(vacuous > 200, "{vacuous}");
}

#[test]
fn changed_answers_are_never_taken_for_an_internal_error() {
    let mut errors = 0;
    for_seeds(3000, |rng| {
        let system = FairSystem::random(rng, 2);
        let whim = Some(RefCell::new(rng.fork()));
        let options = settings::options(rng, Engine::Auto);
        let system = Watched { system, asked: RefCell::default(), whim };
        if let Err(error) = specification(rng, &options).0.check_system(&system) {
            assert_eq!(error.kind(), ErrorKind::Invalid, "{error}");
            assert!(error.help().unwrap().contains("padding bytes"));
            errors += 1;
        }
    });
    assert!(errors > 100, "{errors}");
}
