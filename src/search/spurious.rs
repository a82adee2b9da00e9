//! Tests a lasso of the product on the right automaton, for a complement that may accept too much.
//!
//! (N,C,B) accepts every word that B rejects, whatever B is, so an empty product proves inclusion.
//! A lasso that B accepts after all is *spurious*, and the SCC that accepts it then gets slices.

use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Graph, Lasso, Link, NodeId, ProductMarks, find_lasso};
use crate::base::store::Interner;
use crate::complement::{Complement, SetId, Subsets, Transitions};

/// If `word` is spurious, a state on the cycle of a run that accepts it.
pub(super) fn overlooked_state(
    complement: &mut Complement,
    word: &Lasso<Letter>,
    meter: &mut Meter,
) -> Metered<Option<StateId>> {
    let start = complement.set(complement.initial());
    let set = word
        .prefix
        .iter()
        .try_fold(start, |set, &letter| complement.subsets.after(set, letter, meter))?;
    accepting_state(&complement.subsets, set, &word.cycle, meter)
}

/// A state on the cycle of an accepting run that starts in `set` and reads `cycle` for ever.
pub(crate) fn accepting_state(
    subsets: &Subsets,
    set: SetId,
    cycle: &[Letter],
    meter: &mut Meter,
) -> Metered<Option<StateId>> {
    let mut runs =
        RunsOnCycle { transitions: &subsets.transitions, cycle, nodes: Interner::default() };
    let starts =
        subsets.sets.members(set).into_iter().map(|state| runs.nodes.intern((state, 0))).collect();
    Ok(find_lasso(&mut runs, starts, meter)?.map(|run| runs.nodes[run.cycle[0].source].0))
}

struct RunsOnCycle<'a> {
    transitions: &'a Transitions,
    cycle: &'a [Letter],
    nodes: Interner<NodeId, (StateId, u32)>,
}

impl Graph for RunsOnCycle<'_> {
    type Label = ();

    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<()>>,
        _: &mut Meter,
    ) -> Metered<()> {
        let (state, position) = self.nodes[node];
        let next = (position + 1) % self.cycle.len() as u32;
        self.transitions.for_each(state, self.cycle[position as usize], |edge| {
            links.push(Link {
                target: self.nodes.intern((edge.target, next)),
                marks: ProductMarks::alone(edge.marks),
                label: (),
            });
        });
        Ok(())
    }
}
