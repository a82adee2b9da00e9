//! Random questions with hidden signals, and their verdicts on the written-out projections.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::bridge::assert_right;
use super::formula::Tree;
use super::generate::{self, pick};
use super::model::{Loop, Model};
use super::netlist::Netlist;
use super::oracle;
use super::settings::{REFINEMENT_METHODS, only, scaled_down, tune_transition_systems};
use crate::{Allow, Budget, Ltl, Options, OwnedLanguage, Verdict, WordLength};

/// How often each method has answered "included", and "not included".
pub(super) type Answers = BTreeMap<(&'static str, bool), usize>;

pub(super) struct Refinement {
    pub(super) sides: [OwnedLanguage; 2],
    /// The sides written out, with the hidden signals false.
    pub(super) projections: [Model; 2],
    /// A bit for each hidden signal.
    pub(super) hidden: usize,
    /// The methods that are exact for this pair, and so must answer.
    exact_methods: Vec<&'static str>,
}

impl Refinement {
    /// Most pairs are a circuit against a near copy.
    pub(super) fn random(rng: &mut Rng) -> Self {
        let inputs = rng.usize(1..=3);
        let sizes = [inputs, rng.usize(1..=4), rng.usize(2..10), rng.usize(1..=2)];
        let b = Netlist::with_sizes(rng, sizes);
        let signals = b.signals();
        let last_input = 1 << (inputs - 1);
        let mut hidden = pick(rng, &[0, 0, last_input, last_input, last_input, last_input | 1]);
        hidden |= usize::from(rng.u8(..8) == 0) << (signals - 1);
        let mut a = match rng.u8(..8) {
            0 => Netlist::with_sizes(rng, sizes),
            1..4 if hidden & last_input != 0 => b.resolved(rng),
            _ => b.clone(),
        };
        for _ in 0..rng.u8(..3) {
            a = a.reencoded(rng);
        }
        if rng.bool() {
            a = a.mutated(rng);
        }
        let [a, b] = if rng.u8(..3) == 0 { [b, a] } else { [a, b] };
        let mut exact_methods = Vec::new();
        let sides = match rng.u8(..12) {
            0 => [circuit(rng, &a), automaton(b.model())],
            1 => [automaton(a.model()), circuit(rng, &b)],
            2 => {
                let any_acceptance = rng.bool();
                let (a, b) = generate::pair(rng, 4, any_acceptance);
                hidden = a.letters() / 2;
                [automaton(a), automaton(b)]
            }
            3 => {
                hidden = pick(rng, &[1, 4, 6]);
                Tree::pair(rng, 3).map(|tree| formula(&tree, 3))
            }
            4 => [circuit(rng, &a), formula(&Tree::requirements(rng, signals), signals)],
            _ => {
                exact_methods.extend(b.fairness.is_empty().then_some("subsets"));
                exact_methods.extend(b.is_deterministic(hidden).then_some("outputs"));
                [circuit(rng, &a), circuit(rng, &b)]
            }
        };
        let projections = sides.each_ref().map(|(_, model)| model.projected(hidden));
        Self { sides: sides.map(|(language, _)| language), projections, hidden, exact_methods }
    }

    pub(super) fn hiding(&self, options: Options) -> Options {
        options.hide((0..8).filter(|at| self.hidden >> at & 1 != 0).map(|at| format!("p{at}")))
    }

    /// Whether this side is included in the other, by the methods for automata.
    pub(super) fn is_included(&self, side: usize) -> bool {
        let [a, b] = [side, 1 - side].map(|side| self.projections[side].automaton());
        crate::check(&a, &b, &scaled_down().word_length(WordLength::AsFound)).unwrap().is_included()
    }

    /// Whether this side has the word and the other lacks it, by the oracle.
    pub(super) fn separates(&self, side: usize, word: &Loop) -> bool {
        oracle::accepts(&self.projections[side], word)
            && !oracle::accepts(&self.projections[1 - side], word)
    }

    /// Runs each method for transition systems alone, and asserts that its answer is right. Returns how many of them
    /// have exceeded the `budget`.
    pub(super) fn hold_each_method(
        &self,
        rng: &mut Rng,
        budget: &Budget,
        answers: &mut Answers,
    ) -> usize {
        let expected = self.is_included(0);
        let mut unfinished = 0;
        for method in REFINEMENT_METHODS {
            let options = scaled_down().allow(Allow::ALL).subsumption(rng.u8(..4) > 0);
            let mut options =
                self.hiding(options.word_length(WordLength::AsFound).budget(budget.clone()));
            options.tuning.max_unrolled_literals = 2000;
            tune_transition_systems(rng, &mut options);
            let Some(outcome) = only(method, &self.sides[0], &self.sides[1], options) else {
                assert!(!self.exact_methods.contains(&method), "{method} has no answer");
                continue;
            };
            if matches!(outcome.verdict(), Verdict::Unknown(_)) {
                unfinished += 1;
                continue;
            }
            assert_right(&outcome, expected, |word| self.separates(0, word));
            *answers.entry((method, expected)).or_default() += 1;
        }
        unfinished
    }
}

fn circuit(rng: &mut Rng, netlist: &Netlist) -> (OwnedLanguage, Model) {
    (netlist.circuit(rng).into(), netlist.model())
}

fn automaton(model: Model) -> (OwnedLanguage, Model) {
    (model.automaton().into(), model)
}

/// The model comes from the tableau, which the methods for transition systems do not use.
fn formula(tree: &Tree, propositions: usize) -> (OwnedLanguage, Model) {
    let mut everything = Model::buchi(propositions, 1);
    for letter in 0..everything.letters() {
        everything.add(0, letter, 0, 1);
    }
    // Each name occurs, so that any of them can be hidden.
    let names = String::from_iter((0..propositions).map(|at| format!(" & (p{at} | !p{at})")));
    let formula: Ltl = (tree.text() + &names).parse().unwrap();
    let written = crate::intersection(&everything.automaton(), &formula, &scaled_down()).unwrap();
    (formula.into(), Model::of(&written))
}
