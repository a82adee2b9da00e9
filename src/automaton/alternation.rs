//! Which alternating automata are handled.
//!
//! Under Büchi and co-Büchi acceptance, all are. Under any other condition it depends on the SCCs,
//! since every infinite branch of a run ends in one.

use super::{Automaton, StateId, Transition};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Components};

/// What the branches of a run can do inside an SCC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branching {
    /// All its edges have the same marks, so the branches that stay all accept or all reject.
    Weak,
    /// No edge has two targets in it, so a branch that enters goes on as a single thread. An SCC of
    /// one state is always so, if it is not weak.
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

    /// The reachable SCCs, whatever the labels, and the branching of each.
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
