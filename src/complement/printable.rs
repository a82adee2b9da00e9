//! Constructions with nothing dropped and every macrostate named, for `complement --raw`.

use std::hash::Hash;

use super::construction::braces;
use super::{Complement, Definition, Delta, MacroId, SetId, States, Subsets};
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Recurrence;

/// A construction whose macrostates can be listed and named.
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

    /// Its name, given those of the states, and whether it accepts.
    fn describe(&self, macrostate: &Self::Macrostate, names: &[String]) -> (String, bool);

    fn bytes(&self) -> usize;

    /// The memory that a macrostate points to.
    fn bytes_behind(_macrostate: &Self::Macrostate) -> usize {
        0
    }
}

/// A definition of the paper, on the automaton of these subsets.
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
        /// A B-tree's first node, and a state's share of the later ones.
        const FOR_A_SET: usize = 64;
        const FOR_A_STATE: usize = 12;
        D::components(macrostate).iter().map(|set| FOR_A_SET + FOR_A_STATE * set.len()).sum()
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
