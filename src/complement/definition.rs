//! The notation in which [`ncb`](super::ncb) and [`nsbc`](super::nsbc) state the paper's
//! definitions, and the adapter through which `complement --raw` runs them.
//!
//! "The paper" is Feng, Li, Turrini, Vardi and Zhang, *On the Power of Finite Ambiguity in Büchi
//! Complementation*. Sets are ordinary sets here, so that `|`, `&` and `-` are ∪, ∩ and \.

use std::collections::BTreeSet;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::Transitions;
use super::constructions::{Construction, Emit, Level, Successor, braces};
use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered};
use crate::base::store::Interner;

pub(crate) type States = BTreeSet<StateId>;

/// The transition function δ of the automaton to be complemented, on one letter a.
#[derive(Clone, Copy)]
pub(crate) struct Delta<'a> {
    pub(crate) transitions: &'a Transitions,
    pub(crate) a: Letter,
}

impl Delta<'_> {
    /// δ(S, a).
    pub(super) fn of<'s>(self, s: impl IntoIterator<Item = &'s StateId>) -> States {
        let mut targets = States::new();
        for &state in s {
            self.transitions.for_each(state, self.a, |edge| _ = targets.insert(edge.target));
        }
        targets
    }
}

/// A complement as the paper defines it. It follows the subset construction until it jumps to a
/// tuple of sets, and is deterministic from then on.
pub(crate) trait Definition: Send {
    type Tuple: Eq + Hash + Send;

    /// δᶜ_J, the guess that this level is stable.
    fn jump(&self, level: &States, delta: Delta) -> Self::Tuple;

    /// δᶜ_D, the one successor after the jump.
    fn step(&self, from: &Self::Tuple, delta: Delta) -> Self::Tuple;

    fn is_accepting(tuple: &Self::Tuple) -> bool;

    /// The sets that the tuple consists of, in the paper's order.
    fn components(tuple: &Self::Tuple) -> Vec<&States>;
}

/// Runs a [`Definition`]. A subset is bare, and the annotation of a tuple is its index in `tuples`.
pub(super) struct AsDefined<D: Definition> {
    definition: D,
    tuples: Interner<usize, D::Tuple>,
    heap_bytes: usize,
}

impl<D: Definition> AsDefined<D> {
    pub(super) fn new(definition: D) -> Self {
        Self { definition, tuples: Interner::default(), heap_bytes: 0 }
    }

    fn tuple(&self, annotation: &[u32]) -> Option<&D::Tuple> {
        annotation.first().map(|&index| &self.tuples[index as usize])
    }
}

impl<D: Definition> Construction for AsDefined<D> {
    fn step(&mut self, level: &Level, emit: &mut Emit, meter: &mut Meter) -> Metered<()> {
        /// Estimates for a B-tree: its first node, and each state's share of the later nodes.
        const BYTES_PER_SET: usize = 64;
        const BYTES_PER_STATE: usize = 12;
        meter.tick(64 + level.states.len() * (64 + 32 * level.transitions.scanned))?;
        let delta = Delta { transitions: level.transitions, a: level.letter };
        let next = match self.tuple(level.annotation) {
            Some(tuple) => self.definition.step(tuple, delta),
            None => self.definition.jump(&level.states.iter().copied().collect(), delta),
        };
        if self.tuples.find(&next).is_none() {
            for set in D::components(&next) {
                self.heap_bytes += BYTES_PER_SET + BYTES_PER_STATE * set.len();
            }
        }
        let accepting = D::is_accepting(&next);
        emit(Successor::buchi(&[self.tuples.intern(next) as u32], accepting), meter)?;
        if level.annotation.is_empty() {
            emit(Successor::buchi(&[], false), meter)?;
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.tuples.bytes() + self.heap_bytes
    }

    fn describe(&self, names: &[String], annotation: &[u32]) -> (String, bool) {
        let Some(tuple) = self.tuple(annotation) else { return (braces(names.iter()), false) };
        let all: States = D::components(tuple).into_iter().flatten().copied().collect();
        let names: FxHashMap<&StateId, &String> = all.iter().zip(names).collect();
        let name = |set: &States| braces(set.iter().map(|state| names[state]));
        let sets = Vec::from_iter(D::components(tuple).into_iter().map(name));
        (format!("({})", sets.join(", ")), D::is_accepting(tuple))
    }
}
