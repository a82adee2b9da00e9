//! Brings a transition system into the form that suits decision diagrams: many small constraints on the current and the
//! next state.

use rustc_hash::{FxHashMap, FxHashSet};

use super::transition_system::{Signal, TransitionSystem};
use crate::automaton::label::{Atom, Formula, Gate, Node};
use crate::base::budget::{Meter, Metered};
use crate::base::store::ids;

impl TransitionSystem {
    /// A translator to AIGER often keeps a model's constraints in a latch that says whether all steps so far were valid, and
    /// makes every fair step need that latch. This turns the latch's next value back into constraints. The `recurring`
    /// conditions must hold infinitely often on each fair run.
    ///
    /// A latch that stays false once it is false, and is true infinitely often, is true after every step. So the fair runs
    /// stay the same.
    pub(crate) fn constrain_validity_latches(
        &mut self,
        recurring: &[Formula],
        meter: &mut Meter,
    ) -> Metered<()> {
        let needed = self.flat_conjuncts(&[recurring, &self.fairness, &self.constraints].concat());
        let needed =
            FxHashSet::from_iter(needed.into_iter().filter(|literal| literal.as_atom().is_some()));
        // Such a translator also has a latch that is false at the first step only, and uses it to test the initial state.
        let starters = self
            .latches
            .iter()
            .filter(|latch| (latch.initial, latch.next) == (Some(false), Formula::TRUE));
        let starters = FxHashSet::from_iter(starters.map(|latch| latch.atom));
        let has_started = starters.iter().min().map_or(Formula::TRUE, |&atom| Formula::atom(atom));
        let candidates = ids::<usize>(self.latches.len())
            .filter(|&latch| needed.contains(&Formula::atom(self.latches[latch].atom)));
        let candidates = Vec::from_iter(candidates);
        if candidates.is_empty() {
            return Ok(());
        }
        meter.tick(16 * self.size())?;
        let source = self.gates.clone();
        let gates = source
            .gates_under(&Vec::from_iter(candidates.iter().map(|&latch| self.latches[latch].next)));
        let starters = &starters;
        let [mut at_first, mut later] = [false, true].map(|value| {
            self.gates.import_gates(&source, &gates, move |atom| {
                if starters.contains(&atom) {
                    Formula::constant(value)
                } else {
                    Formula::atom(atom)
                }
            })
        });
        for latch in candidates {
            let (own, next) = (Formula::atom(self.latches[latch].atom), self.latches[latch].next);
            let [first, later] =
                [at_first(next), later(next)].map(|next| self.flat_conjuncts(&[next]));
            meter.tick(8 * (first.len() + later.len()))?;
            if !later.contains(&own) {
                continue;
            }
            for (applies, conditions) in [(!has_started, first), (has_started, later)] {
                for condition in conditions {
                    self.constraints.push(self.gates.or(&[!applies, condition]));
                }
            }
            self.latches[latch].next = Formula::TRUE;
        }
        Ok(())
    }

    /// The same system, in which each latch whose next value is a gate chooses that value, under a constraint. What has
    /// read the gate reads the choice, so no diagram contains that of another latch's next value.
    pub(crate) fn with_chosen_next_values(&self, meter: &mut Meter) -> Metered<Self> {
        meter.tick(8 * self.size())?;
        let mut system = Self {
            signals: self.signals.clone(),
            latches: self.latches.clone(),
            ranks: self.ranks.clone(),
            ..Self::default()
        };
        let mut is_next = FxHashMap::default();
        let mut readers = vec![0; self.gates.gate_count()];
        for latch in &self.latches {
            if let Node::And(gate) = latch.next.node() {
                is_next.insert(gate, latch.next.is_negated());
            }
        }
        for operand in
            self.gates.all_operands().iter().chain(&self.constraints).chain(&self.fairness)
        {
            if let Node::And(gate) = operand.node() {
                readers[gate] += 1;
            }
        }
        let mut copies = vec![Formula::TRUE; self.gates.gate_count()];
        for gate in ids::<Gate>(copies.len()).skip(1) {
            let copy = |operand: &Formula| operand.value(Formula::atom, |gate| copies[gate]);
            copies[gate] =
                system.gates.and(&Vec::from_iter(self.gates.operands(gate).iter().map(copy)));
            if let Some(&is_negated) = is_next.get(&gate).filter(|_| readers[gate] > 0) {
                let choice = system.add_signal(Signal::Choice(None)).negated_if(is_negated);
                let cases = [false, true].map(|value| {
                    system.gates.and(&[choice.negated_if(value), copies[gate].negated_if(value)])
                });
                system.constraints.push(system.gates.or(&cases));
                copies[gate] = choice;
            }
        }
        let copy = |function: Formula| function.value(Formula::atom, |gate| copies[gate]);
        for latch in &mut system.latches {
            latch.next = copy(latch.next);
        }
        system.constraints.extend(self.constraints.iter().copied().map(copy));
        system.fairness = self.fairness.iter().copied().map(copy).collect();
        system.outputs =
            self.outputs.iter().map(|&(atom, function)| (atom, copy(function))).collect();
        Ok(system)
    }

    /// The latches that have one value at the first step and the other ever after, each with the function that says that the first
    /// step is over.
    pub(crate) fn starters(&self) -> impl Iterator<Item = (Atom, Formula)> {
        self.latches.iter().filter_map(|latch| {
            let initial =
                latch.initial.filter(|&initial| latch.next == Formula::constant(!initial))?;
            Some((latch.atom, Formula::atom(latch.atom).negated_if(initial)))
        })
    }

    /// The same system with at most one of the [`Self::starters`], which is false at first. Each factor of a product brings its own.
    pub(crate) fn with_one_starter(mut self, meter: &mut Meter) -> Metered<Self> {
        let starters = FxHashMap::from_iter(self.starters());
        let has_started = self.add_latch(Some(false), String::new());
        self.set_next(has_started, Formula::TRUE);
        let source = std::mem::take(&mut self.gates);
        let replaced = |atom| {
            starters
                .get(&atom)
                .map_or(Formula::atom(atom), |own| has_started.negated_if(own.is_negated()))
        };
        let mut copy =
            self.gates.import_gates(&source, &Vec::from_iter(ids(source.gate_count())), replaced);
        let nexts = self.latches.iter_mut().map(|latch| &mut latch.next);
        let outputs = self.outputs.iter_mut().map(|(_, function)| function);
        for function in nexts.chain(outputs).chain(&mut self.constraints).chain(&mut self.fairness)
        {
            *function = copy(*function);
        }
        self.cone(meter)
    }

    /// The distinct conjuncts of the conditions.
    pub(crate) fn flat_conjuncts(&self, conditions: &[Formula]) -> Vec<Formula> {
        let mut open = Vec::from_iter(conditions.iter().rev().copied());
        let mut seen = FxHashSet::default();
        let mut conjuncts = Vec::new();
        while let Some(next) = open.pop() {
            match next.node() {
                _ if !seen.insert(next) => {}
                Node::And(gate) if !next.is_negated() => {
                    open.extend(self.gates.operands(gate).iter().rev())
                }
                _ => conjuncts.push(next),
            }
        }
        conjuncts
    }
}
