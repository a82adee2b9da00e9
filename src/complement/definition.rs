//! The notation in which [`ncb`](super::ncb) and [`nsbc`](super::nsbc) state the paper's
//! definitions, and the interface through which `complement --raw` prints a construction.
//!
//! "The paper" is Feng, Li, Turrini, Vardi and Zhang, *On the Power of Finite Ambiguity in Büchi
//! Complementation*. Sets are ordinary sets here, so that `|`, `&` and `-` are ∪, ∩ and \.

use std::collections::BTreeSet;
use std::hash::Hash;

use super::constructions::braces;
use super::{Complement, MacroId, SetId, Subsets, Transitions};
use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Recurrence;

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

/// A complement with accepting states, as the paper defines it.
pub(crate) trait Definition {
    type Macrostate: Clone + Eq + Hash;

    /// The macrostate for the initial states I.
    fn initial(&self, i: States) -> Self::Macrostate;

    fn successors(&self, from: &Self::Macrostate, delta: Delta) -> Vec<Self::Macrostate>;

    fn is_accepting(&self, macrostate: &Self::Macrostate) -> bool;

    /// The sets that the macrostate consists of, in the paper's order.
    fn components(macrostate: &Self::Macrostate) -> Vec<&States>;
}

/// A construction whose macrostates can be enumerated and named, with no shortcuts.
pub(crate) trait Printable {
    type Macrostate: Clone + Eq + Hash;

    fn subsets(&mut self) -> &mut Subsets;

    fn initial(&self) -> Self::Macrostate;

    /// All the states in a macrostate.
    fn set(&mut self, macrostate: &Self::Macrostate) -> SetId;

    fn successors(
        &mut self,
        from: &Self::Macrostate,
        letter: Letter,
        meter: &mut Meter,
    ) -> Metered<Vec<Self::Macrostate>>;

    /// The name of a macrostate, given the names of the states, and whether it accepts.
    fn describe(&self, macrostate: &Self::Macrostate, names: &[String]) -> (String, bool);

    fn bytes(&self) -> usize;

    /// The heap memory that a macrostate owns.
    fn bytes_behind(_macrostate: &Self::Macrostate) -> usize {
        0
    }
}

/// One of the paper's definitions, applied to the automaton of `subsets`.
pub(crate) struct AsDefined<D> {
    pub(crate) definition: D,
    pub(crate) subsets: Subsets,
}

impl<D: Definition> Printable for AsDefined<D> {
    type Macrostate = D::Macrostate;

    fn subsets(&mut self) -> &mut Subsets {
        &mut self.subsets
    }

    fn initial(&self) -> D::Macrostate {
        self.definition.initial(self.subsets.analysed().nba.initial.iter().copied().collect())
    }

    fn set(&mut self, macrostate: &D::Macrostate) -> SetId {
        let all: States = D::components(macrostate).into_iter().flatten().copied().collect();
        self.subsets.sets.intern(all)
    }

    fn successors(
        &mut self,
        from: &D::Macrostate,
        a: Letter,
        meter: &mut Meter,
    ) -> Metered<Vec<D::Macrostate>> {
        let edges = &self.subsets.analysed().nba.edges;
        let states = D::components(from).into_iter().flatten();
        meter.tick(64 + states.map(|&state| 64 + 32 * edges[state].len()).sum::<usize>())?;
        Ok(self.definition.successors(from, Delta { transitions: &self.subsets.transitions, a }))
    }

    fn describe(&self, macrostate: &D::Macrostate, names: &[String]) -> (String, bool) {
        let name = |set: &States| braces(set.iter().map(|&state| &names[state]));
        let text = match &D::components(macrostate).into_iter().map(name).collect::<Vec<_>>()[..] {
            [subset] => subset.clone(),
            tuple => format!("({})", tuple.join(", ")),
        };
        (text, self.definition.is_accepting(macrostate))
    }

    fn bytes(&self) -> usize {
        self.subsets.bytes()
    }

    fn bytes_behind(macrostate: &D::Macrostate) -> usize {
        /// Estimates for a B-tree: its first node, and each state's share of the later nodes.
        const BYTES_PER_SET: usize = 64;
        const BYTES_PER_STATE: usize = 12;
        D::components(macrostate)
            .iter()
            .map(|set| BYTES_PER_SET + BYTES_PER_STATE * set.len())
            .sum()
    }
}

impl Printable for Complement {
    type Macrostate = MacroId;

    fn subsets(&mut self) -> &mut Subsets {
        &mut self.subsets
    }

    fn initial(&self) -> MacroId {
        self.initial()
    }

    fn set(&mut self, &macrostate: &MacroId) -> SetId {
        self.parts(macrostate).0
    }

    fn successors(
        &mut self,
        &from: &MacroId,
        letter: Letter,
        meter: &mut Meter,
    ) -> Metered<Vec<MacroId>> {
        let successors = self.successors(from, letter, Recurrence::Accepting, meter)?;
        Ok(successors.iter().map(|&(next, _)| next).collect())
    }

    fn describe(&self, &macrostate: &MacroId, names: &[String]) -> (String, bool) {
        let (set, annotation) = self.parts(macrostate);
        let members = self.subsets.sets.members(set);
        let names: Vec<String> = members.iter().map(|&member| names[member].clone()).collect();
        self.construction().describe(&names, annotation)
    }

    fn bytes(&self) -> usize {
        self.bytes()
    }
}
