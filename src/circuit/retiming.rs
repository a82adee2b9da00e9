//! Rewrites transition systems so that the sets of B's states depend on less.

use super::transition_system::TransitionSystem;
use crate::automaton::label::{Atom, Evaluation, Formula, Node, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::ids;

/// Two systems in which registered outputs come one step early.
///
/// An output that depends only on latches is known a step before it is shown. If both systems show it then, and start
/// with the same value, inclusion is unchanged. A latch that only stores such an output leaves the cone, and with it the
/// data that would tell B's macrostates apart.
pub(crate) struct Retimed {
    pub(crate) systems: [TransitionSystem; 2],
    /// The outputs that come early.
    early: Valuation,
    /// Those among them that are true at the first step.
    first: Valuation,
}

impl Retimed {
    pub(crate) fn new(systems: [&TransitionSystem; 2], meter: &mut Meter) -> Metered<Self> {
        meter.tick(16 * (systems[0].size() + systems[1].size()))?;
        let [of_a, of_b] = systems.map(TransitionSystem::registered_outputs);
        let shared =
            Vec::from_iter(of_a.into_iter().filter(|output| of_b.binary_search(output).is_ok()));
        let early: Valuation = shared.iter().map(|&(atom, _)| atom).collect();
        let first = shared.iter().filter(|&&(_, value)| value).map(|&(atom, _)| atom).collect();
        let [a, b] = systems.map(|system| system.advanced(&early).cone(meter));
        Ok(Self { systems: [a?, b?], early, first })
    }

    /// The word of the original systems that `word` stands for.
    pub(crate) fn original_word(&self, word: &Lasso<Valuation>) -> Lasso<Valuation> {
        let letter = |position: usize| {
            let previous =
                position.checked_sub(1).map_or(&self.first, |previous| word.at(previous));
            let on_time = word.at(position).atoms().iter().filter(|&&atom| !self.early.holds(atom));
            on_time
                .chain(previous.atoms().iter().filter(|&&atom| self.early.holds(atom)))
                .copied()
                .collect()
        };
        Lasso::new((0..=word.len()).map(letter).collect(), word.prefix.len() + 1).normalised()
    }
}

impl TransitionSystem {
    /// A test of whether a function depends only on latches that pass `is_allowed`.
    fn reads_only_latches(&self, is_allowed: fn(Option<bool>) -> bool) -> impl Fn(Formula) -> bool {
        let passes = move |function: Formula, gates: &[bool]| match function.node() {
            Node::Atom(atom) => self.latch(atom).is_some_and(|latch| is_allowed(latch.initial)),
            Node::And(gate) => gates[gate],
        };
        let mut gates = Vec::new();
        for gate in ids(self.gates.gate_count()) {
            gates.push(self.gates.operands(gate).iter().all(|&operand| passes(operand, &gates)));
        }
        move |function| passes(function, &gates)
    }

    /// The outputs that depend only on initialised latches, in order, each with its first value.
    fn registered_outputs(&self) -> Vec<(Atom, bool)> {
        let is_registered = self.reads_only_latches(|initial| initial.is_some());
        let starts_true = |atom| self.latch(atom).is_some_and(|latch| latch.initial == Some(true));
        let mut at_first = Evaluation::new(&self.gates, starts_true);
        let registered = self.outputs.iter().filter(|&&(_, function)| is_registered(function));
        let mut outputs =
            Vec::from_iter(registered.map(|&(atom, function)| (atom, at_first.holds(function))));
        outputs.sort_unstable();
        outputs
    }

    /// The system with the `early` outputs taken from the next state. So is each fairness constraint that depends only
    /// on latches, which changes no word.
    fn advanced(&self, early: &Valuation) -> Self {
        let mut result = self.clone();
        let all_gates = Vec::from_iter(ids(self.gates.gate_count()));
        let next = |atom| self.latch(atom).map_or(Formula::FALSE, |latch| latch.next);
        let mut in_next_state = result.gates.import_gates(&self.gates, &all_gates, next);
        for (_, function) in result.outputs.iter_mut().filter(|(atom, _)| early.holds(*atom)) {
            *function = in_next_state(*function);
        }
        let is_registered = self.reads_only_latches(|_| true);
        for function in result.fairness.iter_mut().filter(|function| is_registered(**function)) {
            *function = in_next_state(*function);
        }
        result
    }

    /// The system with one fairness constraint in place of several. New latches note which of them have been met in
    /// the current round. They are deterministic, so no word gains a run.
    pub(crate) fn degeneralised(mut self) -> Self {
        if self.fairness.len() <= 1 {
            return self;
        }
        let fairness = std::mem::take(&mut self.fairness);
        let latches =
            Vec::from_iter(fairness.iter().map(|_| self.add_latch(Some(false), String::new())));
        let met = Vec::from_iter(
            latches.iter().zip(fairness).map(|(&latch, fair)| self.gates.or(&[latch, fair])),
        );
        let ends_round = self.gates.and(&met);
        for (latch, is_met) in latches.into_iter().zip(met) {
            let next = self.gates.and(&[is_met, !ends_round]);
            self.set_next(latch, next);
        }
        Self { fairness: vec![ends_round], ..self }
    }
}
