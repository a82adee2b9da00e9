//! Searching with a complement that may accept too much.
//!
//! (N,C,B) accepts every word that B rejects, whatever B is, so an empty product proves inclusion.
//! A lasso that B accepts after all is spurious, and the SCC that accepts it then gets slices.

use super::{Explorer, Finding, Product, Source};
use crate::automaton::StateId;
use crate::budget::{Halt, Meter, Metered, Reason};
use crate::complement::{Breakpoint, Complement, Layout, SetId, Subsets, Tracking, Transitions};
use crate::graph::{Graph, Lasso, Link, Marks, NodeId, find_lasso};
use crate::label::Letter;
use crate::store::Interner;

/// What a spurious lasso would mean.
pub(crate) enum Refinement {
    /// There is none: the complement is exact.
    Exact,
    /// The question stays open.
    GiveUp,
    /// The search starts again with a better layout.
    Slices(Layout),
}

impl Refinement {
    /// As [`Explorer::advance`], but reports only real counterexamples. The explorer comes back,
    /// rebuilt if need be.
    pub(crate) fn advance<S: Source>(
        &mut self,
        mut explorer: Explorer<S>,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Metered<(Explorer<S>, Finding)> {
        loop {
            let finding = explorer.advance(pause_at, meter)?;
            let is_doubtful = match self {
                Self::Exact => false,
                Self::GiveUp => true,
                Self::Slices(layout) => layout.uses(Tracking::Owner),
            };
            let culprit = match &finding {
                Finding::Lasso(run) if is_doubtful => {
                    culprit(&mut explorer.product.complement, run, meter)?
                }
                _ => None,
            };
            let Some(culprit) = culprit else { return Ok((explorer, finding)) };
            let Self::Slices(layout) = self else { return Err(Halt::Budget(Reason::Inexact)) };
            layout.make_exact(culprit);
            let Product { source, complement, pruning, .. } = explorer.product;
            let complement = Complement::new(
                complement.subsets,
                Box::new(Breakpoint::new(layout.clone(), None)),
            );
            explorer = Explorer::new(Product::new(source, complement, pruning), meter);
        }
    }

    pub(crate) fn has_refined(&self) -> bool {
        matches!(self, Self::Slices(layout) if layout.uses(Tracking::Slices))
    }
}

fn culprit(
    complement: &mut Complement,
    run: &Lasso<(StateId, Letter)>,
    meter: &mut Meter,
) -> Metered<Option<StateId>> {
    let word = run.map(|&(_, letter)| letter);
    let start = complement.set(complement.initial());
    let set = word
        .prefix
        .iter()
        .try_fold(start, |set, &letter| complement.subsets.after(set, letter, meter))?;
    accepting_state(&complement.subsets, set, &word.cycle, meter)
}

/// A state on the cycle of an accepting run that starts in `set` and reads `cycle` for ever.
pub(super) fn accepting_state(
    subsets: &Subsets,
    set: SetId,
    cycle: &[Letter],
    meter: &mut Meter,
) -> Metered<Option<StateId>> {
    let mut runs = Runs { transitions: &subsets.transitions, cycle, nodes: Interner::default() };
    let starts =
        subsets.sets.members(set).into_iter().map(|state| runs.nodes.intern((state, 0))).collect();
    Ok(find_lasso(&mut runs, starts, meter)?.map(|run| runs.nodes[run.cycle[0].source].0))
}

struct Runs<'a> {
    transitions: &'a Transitions,
    cycle: &'a [Letter],
    nodes: Interner<NodeId, (StateId, u32)>,
}

impl Graph for Runs<'_> {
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
                marks: edge.marks | Marks::EXTRA,
                label: (),
            });
        });
        Ok(())
    }
}
