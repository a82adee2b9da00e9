//! Makes a circuit of a transition system, so that a product of systems can be a side of a question.

use super::netlist::{Circuit, Latch};
use super::transition_system::{Signal, TransitionSystem};
use crate::automaton::label::{Alphabet, Atom, Formula};
use crate::base::store::{Id, ids};

impl Circuit {
    /// The circuit, and the map from its propositions into `alphabet`. Each choice becomes an input, and `alphabet` gains a
    /// proposition for each choice that has none.
    pub(crate) fn of_system(
        system: &TransitionSystem,
        alphabet: &mut Alphabet,
    ) -> (Self, Vec<Atom>) {
        let mut atoms = Vec::new();
        let mut wires = vec![Atom::new(0); system.signals.len()];
        for own in ids::<Atom>(wires.len()).filter(|&own| system.latch(own).is_none()) {
            wires[own] = Atom::new(atoms.len());
            atoms.push(system.signals[own].proposition().unwrap_or_else(|| {
                alphabet.names.push(format!("choice {}", alphabet.len()));
                Atom::new(alphabet.len() - 1)
            }));
        }
        for (latch, wire) in system.latches.iter().zip(atoms.len()..) {
            wires[latch.atom] = Atom::new(wire);
        }
        let is_input = |&(atom, function): &(Atom, Formula)| {
            function.as_atom().is_some_and(|own| system.signals[own] == Signal::Choice(Some(atom)))
        };
        let (output_atoms, outputs): (Vec<_>, _) =
            system.outputs.iter().filter(|output| !is_input(output)).copied().unzip();
        atoms.extend(output_atoms);
        let latches = system
            .latches
            .iter()
            .map(|latch| Latch { initial: latch.initial, ..Latch::helper(latch.next, false) });
        let mut circuit = Self {
            file: None,
            alphabet: Alphabet::propositions(
                atoms.iter().map(|&atom| alphabet.names[atom].clone()).collect(),
            ),
            gates: system.gates.clone(),
            latches: latches.collect(),
            outputs,
            bad_count: 0,
            has_justice: false,
            justice: Vec::new(),
            model: None,
            constraints: system.constraints.clone(),
            fairness: system.fairness.clone(),
            ranks: system.ranks.iter().map(|(&own, &rank)| (wires[own], rank)).collect(),
        };
        let Self { gates, latches, outputs, constraints, fairness, .. } = &mut circuit;
        let nexts = latches.iter_mut().map(|latch| &mut latch.next);
        gates.rename(nexts.chain(outputs).chain(constraints).chain(fairness), &wires);
        (circuit, atoms)
    }
}
