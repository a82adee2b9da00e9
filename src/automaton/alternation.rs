//! Which alternating automata are supported.
//!
//! All with Büchi or co-Büchi acceptance are. Under any other condition it depends on the SCCs,
//! since every infinite branch of a run eventually stays in one SCC.

use super::{Automaton, MarkSetId, StateId, Transition};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Components};
use crate::base::store::Rows;

/// What the branches of a run can do inside an SCC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branching {
    /// All its edges have the same marks, so the branches that stay all accept or all reject.
    Weak,
    /// No edge has two targets inside the SCC, so a branch that enters it never splits there. Every
    /// SCC of one state that is not weak is of this kind.
    Threaded,
    /// Branches split inside it, and can see different marks.
    Forking,
}

impl Automaton {
    /// Why this automaton's universal branching cannot be handled, if it cannot.
    pub(crate) fn alternation_refusal(&self, meter: &mut Meter) -> Metered<Option<&'static str>> {
        let is_refused = self.is_alternating()
            && !self.has_buchi_or_co_buchi_acceptance()
            && self.branching(meter)?.1.contains(&Branching::Forking);
        Ok(is_refused.then_some(
            "an alternating automaton must have Büchi or co-Büchi acceptance, unless each SCC is \
             weak or has no edge with two targets inside it, as when the only cycles are self-loops",
        ))
    }

    pub(crate) fn has_buchi_or_co_buchi_acceptance(&self) -> bool {
        self.acceptance.is_buchi() || self.acceptance.is_co_buchi()
    }

    /// The reachable SCCs, ignoring the labels, and the branching of each.
    pub(crate) fn branching(&self, meter: &mut Meter) -> Metered<(Components, Vec<Branching>)> {
        let (components, mixed) = self.mixed_components(meter)?;
        let at_best =
            |&is_mixed: &bool| if is_mixed { Branching::Threaded } else { Branching::Weak };
        let mut branching: Vec<Branching> = mixed.iter().map(at_best).collect();
        for (source, edge) in self.edges.entries() {
            meter.tick(self.targets(&edge.destination).len())?;
            let component = components.of[source];
            if component != Component::UNREACHED
                && mixed[component]
                && self.targets_inside(&edge, component, &components).count() > 1
            {
                branching[component] = Branching::Forking;
            }
        }
        Ok((components, branching))
    }

    /// The reachable SCCs, ignoring the labels, and whether the edges inside each differ in marks.
    pub(crate) fn mixed_components(&self, meter: &mut Meter) -> Metered<(Components, Vec<bool>)> {
        let branches = |state| {
            self.edges[state].iter().flat_map(|edge| {
                self.targets(&edge.destination).iter().map(|&target| (target, edge.marks))
            })
        };
        let graph: Rows<StateId, (StateId, MarkSetId)> = self.edges.ids().map(branches).collect();
        let roots = self.initial.iter().flat_map(|start| self.targets(start)).copied();
        let components = Components::find(&graph, roots, |&(target, _)| Some(target), meter)?;
        let mut first = vec![None; components.count];
        let mut mixed = vec![false; components.count];
        for (source, (target, marks)) in graph.entries() {
            let component = components.of[source];
            if component == components.of[target] && component != Component::UNREACHED {
                mixed[component] |= *first[component].get_or_insert(marks) != marks;
            }
        }
        Ok((components, mixed))
    }

    pub(crate) fn targets_inside<'a>(
        &'a self,
        edge: &'a Transition,
        component: Component,
        components: &Components,
    ) -> impl Iterator<Item = StateId> {
        let targets = self.targets(&edge.destination).iter().copied();
        targets.filter(move |&target| components.of[target] == component)
    }
}
