//! A system under fairness, against the automaton that the definitions make of it.

use fastrand::Rng;

use super::verdicts::assert_verdict;
use crate::testing::formula::Tree;
use crate::testing::generate::{self, pick};
use crate::testing::model::{Loop, Model, ModelCondition};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{oracle, settings};
use crate::{Allow, Engine, Fairness, Ltl, Specification, Successors, System, check};

/// An arc's marks are its fairness sets.
pub(super) struct FairSystem {
    pub(super) graph: Model,
    demands: Vec<Fairness>,
    /// Each set is declared this many times, which changes only how the system is searched.
    copies: usize,
    pub(super) stutters: bool,
    pub(super) never_ends: bool,
}

impl FairSystem {
    pub(super) fn random(rng: &mut Rng, propositions: usize) -> Self {
        let kinds = [Fairness::Weak, Fairness::Strong, Fairness::Unconditional];
        let demands: Vec<_> = (0..rng.usize(0..4)).map(|_| pick(rng, &kinds)).collect();
        let mut graph = generate::buchi(rng, propositions, 4);
        graph.arcs.retain(|_| rng.u8(..5) > 0);
        graph.arcs.iter_mut().for_each(|arc| arc.marks = rng.u8(..1 << demands.len()));
        Self {
            graph,
            demands,
            copies: pick(rng, &[1, 1, 10, 40]),
            stutters: rng.bool(),
            never_ends: false,
        }
    }

    /// Set `i` has the mark `2i` where it is taken, and `2i + 1` where it is enabled.
    pub(super) fn by_definition(&self) -> Model {
        let mut model = self.graph.clone();
        let sets = 0..self.demands.len() as u8;
        for arc in &mut model.arcs {
            let siblings = self.graph.arcs.iter().filter(|other| other.from == arc.from);
            let enabled = siblings.fold(0, |all, other| all | other.marks);
            let marks = |set: u8| (arc.marks >> set & 1 | (enabled >> set & 1) << 1) << (2 * set);
            arc.marks = sets.clone().map(marks).sum();
        }
        for state in (0..model.states).filter(|&state| self.stutters && self.is_deadlock(state)) {
            model.add(state, 0, state, sets.clone().map(|set| 1 << (2 * set)).sum());
        }
        let is_fair = |set: u8| {
            let excuse = match self.demands[usize::from(set)] {
                Fairness::Weak => {
                    ModelCondition::Term { fin: false, absent: true, set: 2 * set + 1 }
                }
                Fairness::Strong => ModelCondition::fin(2 * set + 1),
                Fairness::Unconditional => ModelCondition::Constant(false),
            };
            ModelCondition::inf(2 * set).or(excuse)
        };
        model.sets = 2 * sets.end;
        model.condition =
            sets.map(is_fair).fold(ModelCondition::Constant(true), ModelCondition::and);
        model
    }

    fn is_deadlock(&self, state: usize) -> bool {
        self.graph.arcs.iter().all(|arc| arc.from != state)
    }
}

impl System for FairSystem {
    type State = usize;

    fn propositions(&self) -> Vec<String> {
        (0..self.graph.propositions).map(|at| format!("p{at}")).collect()
    }

    fn initial_states(&self) -> Vec<usize> {
        self.graph.initial.clone()
    }

    fn successors(&self, &state: &usize, successors: &mut Successors<usize>) {
        let values =
            |letter: usize| (0..self.graph.propositions).map(move |at| letter >> at & 1 != 0);
        for arc in self.graph.arcs.iter().filter(|arc| arc.from == state) {
            successors.push(values(arc.letter), arc.to);
            let sets = 0..self.demands.len() * self.copies;
            sets.filter(|set| arc.marks >> (set / self.copies) & 1 != 0)
                .for_each(|set| successors.mark(set));
        }
        if self.stutters {
            successors.stutter(values(0));
        }
    }

    fn fairness(&self) -> Vec<Fairness> {
        self.demands.iter().flat_map(|&demand| vec![demand; self.copies]).collect()
    }

    fn never_ends(&self) -> bool {
        self.never_ends
    }
}

#[test]
fn a_fair_system_is_judged_as_its_automaton_is() {
    let mut verdicts = [0; 2];
    for_seeds(1500, |rng| {
        let system = FairSystem::random(rng, 1);
        let a = system.by_definition();
        let shape = generate::buchi(rng, 1, 3);
        let b = if rng.u8(..3) == 0 { generate::with_any_acceptance(rng, shape) } else { shape };
        let specification =
            Specification::new(b.automaton(), &settings::options(rng, Engine::Auto));
        let result = specification.unwrap().check_system(&system).unwrap();
        let is_missed = |word: &Loop| oracle::accepts(&a, word) && !oracle::accepts(&b, word);
        let expected = check(&a.automaton(), &b.automaton(), &scaled_down()).unwrap().is_included()
            && !Loop::all(2, 4).iter().any(is_missed);
        assert_verdict(result.outcome(), &a, &b, expected);
        assert!(result.deadlock().is_none_or(|&state| system.is_deadlock(state)));
        verdicts[usize::from(expected)] += 1;
    });
    assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
}

#[test]
fn a_fair_system_is_judged_against_a_formula() {
    for_seeds(1500, |rng| {
        let system = FairSystem::random(rng, 2);
        let tree = if rng.bool() { Tree::random(rng, 2, 3) } else { Tree::fairness(rng, 2, 2) };
        let (a, formula): (_, Ltl) = (system.by_definition(), tree.text().parse().unwrap());
        let expected = crate::check(&a.automaton(), &formula, &scaled_down().allow(Allow::ALL))
            .unwrap()
            .is_included();
        let specification = Specification::new(formula, &settings::options(rng, Engine::Auto));
        let result = specification.unwrap().check_system(&system).unwrap();
        let separates = |word: &Loop| oracle::accepts(&a, word) && !tree.holds(word, 0);
        match result.outcome().counterexample() {
            Some(word) => assert!(separates(&Loop::of(word))),
            None => assert!(expected && !Loop::all(4, 2).iter().any(separates)),
        }
    });
}
