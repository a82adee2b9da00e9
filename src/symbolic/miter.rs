//! The miter of two circuits: A, and beside it one run of B on A's word.
//!
//! If B has hidden inputs or uninitialised latches, its run copies their values from their counterparts in A. If that
//! one run is accepting for each run of A, inclusion holds. A run of A for which it fails is a counterexample only if
//! B is deterministic.

use rustc_hash::FxHashMap;

use crate::automaton::label::{Atom, Formula};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids};
use crate::circuit::{Aig, Frame};
use crate::circuit::{LatchId, Signal, TransitionSystem};

#[derive(Clone)]
pub(crate) struct Miter {
    /// Has the latches of both circuits, and the outputs, constraints and fairness of A.
    pub(super) system: TransitionSystem,
    /// Pairs of uninitialised latches, of A and of B, that start with the same value.
    pub(super) ties: Vec<[Formula; 2]>,
    /// What must be true at every step: that an output agrees, or that a constraint of B holds.
    pub(super) invariants: Vec<Formula>,
    /// The fairness constraints of B.
    pub(super) recurrences: Vec<Formula>,
    pub(crate) is_b_deterministic: bool,
}

/// For each uninitialised latch of B, the uninitialised latch of A with the same name, or else the one in the same
/// position among those that are left.
pub(super) fn counterparts([a, b]: [&TransitionSystem; 2]) -> FxHashMap<LatchId, LatchId> {
    let uninitialised = |system: &TransitionSystem| {
        Vec::from_iter(
            ids(system.latches.len())
                .filter(|&latch: &LatchId| system.latches[latch].initial.is_none()),
        )
    };
    let mut of_a = uninitialised(a);
    let mut by_name =
        FxHashMap::from_iter(of_a.iter().map(|&latch| (&a.latches[latch].name, latch)));
    let mut pairs = FxHashMap::default();
    let mut of_b = uninitialised(b);
    of_b.retain(|&latch| {
        by_name
            .remove(&b.latches[latch].name)
            .map(|namesake| pairs.insert(latch, namesake))
            .is_none()
    });
    of_a.retain(|&latch| by_name.contains_key(&a.latches[latch].name));
    pairs.extend(of_b.into_iter().zip(of_a));
    pairs
}

impl Miter {
    pub(crate) fn new(
        systems @ [a, b]: [&TransitionSystem; 2],
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut aig = Aig::default();
        let mut system = TransitionSystem::default();
        let of_a = a.signals.iter().map(|&signal| match signal {
            Signal::Latch(latch) => system.add_latch(a.latches[latch].initial, String::new()),
            _ => system.add_signal(signal),
        });
        let of_a = Vec::from_iter(of_a);
        let of_a = aig.copy(a, of_a, meter)?;
        system.outputs =
            a.outputs.iter().map(|&(atom, function)| (atom, of_a.value(function))).collect();
        let mut letter = FxHashMap::from_iter(system.outputs.iter().copied());
        letter.extend(a.inputs().map(|(own, atom)| (atom, of_a.signals[own])));
        // A proposition that only B has is a free input.
        for atom in b.propositions() {
            letter.entry(atom).or_insert_with(|| system.add_signal(Signal::Input(atom)));
        }
        let counterparts = counterparts(systems);
        let mut ties = Vec::new();
        let of_b = b.signals.iter().map(|&signal| match signal {
            Signal::Input(atom) => letter[&atom],
            Signal::Choice(atom) => {
                atom.and_then(|atom| letter.get(&atom).copied()).unwrap_or(Formula::FALSE)
            }
            Signal::Latch(latch) => {
                let counterpart =
                    counterparts.get(&latch).map(|&other| of_a.signals[a.latches[other].atom]);
                let initial = b.latches[latch].initial.or(counterpart.is_none().then_some(false));
                let copy = system.add_latch(initial, String::new());
                ties.extend(counterpart.map(|counterpart| [counterpart, copy]));
                copy
            }
        });
        let of_b = Vec::from_iter(of_b);
        let of_b = aig.copy(b, of_b, meter)?;
        for (own, frame) in [(a, &of_a), (b, &of_b)] {
            for latch in &own.latches {
                system.set_next(frame.signals[latch.atom], frame.value(latch.next));
            }
        }
        let values = |functions: &[Formula], frame: &Frame| {
            Vec::from_iter(functions.iter().map(|&function| frame.value(function)))
        };
        let is_allowed = aig.all(values(&a.constraints, &of_a));
        let mut invariants = values(&b.constraints, &of_b);
        invariants.extend(
            b.outputs.iter().map(|&(atom, function)| aig.iff(letter[&atom], of_b.value(function))),
        );
        for invariant in &mut invariants {
            *invariant = aig.or(!is_allowed, *invariant);
        }
        system.constraints = vec![is_allowed];
        system.fairness = values(&a.fairness, &of_a);
        system.gates = aig.gates;
        Ok(Self {
            system,
            ties,
            invariants,
            recurrences: values(&b.fairness, &of_b),
            is_b_deterministic: b.is_deterministic(),
        }
        .without_trivial_claims())
    }

    /// The miter over other gates. `frame` has their function for each old signal and gate.
    pub(super) fn moved(&self, aig: Aig, frame: &Frame) -> Self {
        let mut moved = self.clone();
        let Self { system, ties, invariants, recurrences, .. } = &mut moved;
        let TransitionSystem { gates, latches, outputs, constraints, fairness, .. } = system;
        *gates = aig.gates;
        let lists = [constraints, fairness, invariants, recurrences].into_iter().flatten();
        let nexts = latches.iter_mut().map(|latch| &mut latch.next);
        for function in lists
            .chain(nexts)
            .chain(outputs.iter_mut().map(|(_, function)| function))
            .chain(ties.as_flattened_mut())
        {
            *function = frame.value(*function);
        }
        moved.without_trivial_claims()
    }

    fn without_trivial_claims(mut self) -> Self {
        self.invariants.retain(|&invariant| invariant != Formula::TRUE);
        self.recurrences
            .retain(|&fair| fair != Formula::TRUE && !self.system.fairness.contains(&fair));
        self
    }

    /// The number of invariants and recurrences that are left to prove.
    pub(crate) fn claim_count(&self) -> usize {
        self.invariants.len() + self.recurrences.len()
    }

    pub(crate) fn size(&self) -> usize {
        self.system.size()
    }

    /// The cone of the runs of A on which the claim with this index is false. It has A's outputs if `has_outputs`.
    pub(crate) fn violations(
        &self,
        claim: usize,
        has_outputs: bool,
        meter: &mut Meter,
    ) -> Metered<TransitionSystem> {
        let mut system = self.system.clone();
        if !has_outputs {
            system.outputs.clear();
        }
        if !self.ties.is_empty() {
            let has_started = system.add_latch(Some(false), String::new());
            system.set_next(has_started, Formula::TRUE);
            let implications =
                self.ties.iter().flat_map(|&[a, b]| [[has_started, !a, b], [has_started, a, !b]]);
            system.constraints.extend(implications.map(|clause| system.gates.or(&clause)));
        }
        let has_failed = system.add_latch(Some(false), String::new());
        let fails = match self.invariants.get(claim) {
            Some(&invariant) => !invariant,
            None => {
                // The run guesses a step from which on the fairness constraint is false.
                let fair = self.recurrences[claim - self.invariants.len()];
                system.constraints.push(system.gates.or(&[!has_failed, !fair]));
                system.add_signal(Signal::Choice(None))
            }
        };
        let next = system.gates.or(&[has_failed, fails]);
        system.set_next(has_failed, next);
        system.fairness.push(has_failed);
        system.cone(meter)
    }

    /// Gives each tied latch of B the first value of its counterpart.
    pub(super) fn apply_ties<T: Copy>(&self, signals: &mut [T]) {
        for tie in &self.ties {
            if let [Some(a), Some(b)] = tie.map(Formula::as_atom) {
                signals[b] = signals[a];
            }
        }
    }

    /// Each signal as a function.
    pub(super) fn signals(&self) -> impl Iterator<Item = Formula> + use<> {
        (0..self.system.signals.len()).map(Atom::new).map(Formula::atom)
    }
}
