//! Makes a transition system of a side of any kind.

use rustc_hash::FxHashMap;

use super::formula_system::of_obligations;
use super::translation::Demands;
use crate::automaton::Automaton;
use crate::automaton::label::{Atom, Formula, Valuation};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::store::Id;
use crate::circuit::{Signal, TransitionSystem};
use crate::formula::Assertion;
use crate::language::{Aligned, Language, Pair};
use crate::transform::{BuchiSets, existential, to_nba};

impl Pair<'_> {
    /// The systems of A and B. A has the outputs that B has, even if B hides them, since they suggest B's choices.
    pub(crate) fn transition_systems(&self, meter: &mut Meter) -> Metered<[TransitionSystem; 2]> {
        let observed = self.right.revealed().observed();
        let a =
            self.left.transition_system(|atom| observed.holds(atom), self.alphabet.len(), meter)?;
        Ok([a, self.right.transition_system(|_| true, self.alphabet.len(), meter)?])
    }

    /// If A is a circuit, and B is a formula or has no edge, the system whose fair runs are the counterexamples. All its signals are choices
    /// or latches. Its outputs are the propositions that a counterexample needs.
    pub(crate) fn closed_product(&self, meter: &mut Meter) -> Metered<Option<TransitionSystem>> {
        let negation = self.right.assertion(false);
        let has_no_word = self.right.language.as_automaton().is_some_and(|b| b.edge_count() == 0);
        if negation.is_none() && !has_no_word {
            return Ok(None);
        }
        let Some(circuit) = self.left_cone(meter)? else { return Ok(None) };
        let demands = Demands { assertions: Vec::from_iter(negation), ..Demands::default() };
        let formula =
            of_obligations(&demands.system(self.alphabet.len(), meter)?, &Valuation::default());
        let mut product = TransitionSystem::default();
        product.append(&circuit, meter)?;
        product.append(&formula.cone(meter)?, meter)?;
        let outputs = FxHashMap::from_iter(product.outputs.iter().copied());
        let recurring = negation.iter().flat_map(Assertion::recurring_literals);
        let recurring =
            recurring.filter_map(|(atom, value)| Some(outputs.get(&atom)?.negated_if(!value)));
        product.constrain_validity_latches(&Vec::from_iter(recurring), meter)?;
        Ok(Some(product))
    }
}

impl Aligned<'_> {
    /// `is_observed` selects the outputs of a circuit. `propositions` is the size of the common alphabet.
    fn transition_system(
        &self,
        is_observed: impl Fn(Atom) -> bool,
        propositions: usize,
        meter: &mut Meter,
    ) -> Metered<TransitionSystem> {
        let hidden = self.hidden();
        match self.language.revealed() {
            Language::Automaton(automaton) => {
                system_of_automaton(automaton, &self.atoms, &hidden, meter)
            }
            Language::Formula(formula) => Assertion { formula, atoms: &self.atoms, holds: true }
                .transition_system(&hidden, propositions, meter),
            _ => self.cone(is_observed, meter)?.ok_or(Halt::Fault("a side is of no known kind")),
        }
    }
}

/// The latches hold the number of the state plus one, with the highest bit first. Their initial value, 0, stands for
/// all initial states.
pub(crate) fn system_of_automaton(
    automaton: &Automaton,
    atoms: &[Atom],
    hidden: &Valuation,
    meter: &mut Meter,
) -> Metered<TransitionSystem> {
    let automaton = existential(automaton, meter)?;
    let nba = to_nba(&automaton, BuchiSets::One, meter)?;
    let mut system =
        TransitionSystem { gates: automaton.formulas.clone(), ..TransitionSystem::default() };
    for &atom in atoms {
        system.add_signal(Signal::of_proposition(atom, hidden));
    }
    let width = (nba.len() + 1).next_power_of_two().ilog2() as usize;
    let latches = Vec::from_iter((0..width).map(|_| system.add_latch(Some(false), String::new())));
    let targets = Vec::from_iter((0..width).map(|_| system.add_signal(Signal::Choice(None))));
    for (&latch, &target) in latches.iter().zip(&targets) {
        system.set_next(latch, target);
    }
    let gates = &mut system.gates;
    let mut code = |bits: &[Formula], number: usize| {
        gates.and(&Vec::from_iter(
            bits.iter().rev().enumerate().map(|(bit, own)| own.negated_if(number >> bit & 1 == 0)),
        ))
    };
    let sources = Vec::from_iter((0..=nba.len()).map(|number| code(&latches, number)));
    let targets = Vec::from_iter((1..=nba.len()).map(|number| code(&targets, number)));
    let mut steps = Vec::new();
    let mut fair_steps = Vec::new();
    let mut memory = meter.lease();
    let states = nba.states().map(|state| (sources[state.index() + 1], state));
    for (source, state) in nba.initial.iter().map(|&state| (sources[0], state)).chain(states) {
        meter.tick(8 * (width + nba.edges[state].len()))?;
        for edge in &nba.edges[state] {
            let step = gates.and(&[source, automaton.labels[edge.letter], targets[edge.target]]);
            steps.push(step);
            fair_steps.extend(edge.marks.is_accepting().then_some(step));
        }
        memory.resize(2 * gates.bytes())?;
    }
    system.constraints.push(gates.or(&steps));
    system.fairness.extend((fair_steps.len() < steps.len()).then(|| gates.or(&fair_steps)));
    system.cone(meter)
}
