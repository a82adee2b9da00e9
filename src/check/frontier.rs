//! The search for faults near the initial states of a system.

use super::System;
use super::specification::Store;
use super::system::Trace;
use super::unfolding::Unfolding;
use crate::automaton::StateId;
use crate::budget::{Lease, Meter, Metered};
use crate::complement::{SetId, Subsets};
use crate::label::Letter;
use crate::search::{Explorer, Finding, Product, Pruning, Source, Splitter};
use crate::store::{Interner, bytes_of};

/// A breadth-first search of the system times the subset construction. It finds the shortest prefix
/// that the specification has no run on, and the states near the start, among which it looks for
/// any other fault.
pub(super) struct Frontier<'a, S: System> {
    unfolding: Unfolding<'a, S>,
    subsets: Subsets,
    nodes: Interner<usize, (StateId, SetId)>,
    /// The node and the letter that first led to each node.
    arrivals: Vec<Option<(u32, Letter)>>,
    expanded: usize,
    /// The nodes with an empty set, from which any accepting run is a fault.
    doomed: Vec<usize>,
    /// The work done when the states near the start were last searched, and in all.
    searched_at: u64,
    spent: u64,
    memory: Lease,
}

impl<'a, S: System> Frontier<'a, S> {
    pub(super) fn new(
        store: Store,
        unfolding: impl Fn(Splitter) -> Unfolding<'a, S>,
        meter: &Meter,
    ) -> Self {
        let (unfolding, start) = (unfolding(store.splitter), store.complement.initial());
        let mut nodes = Interner::default();
        unfolding
            .initial
            .iter()
            .for_each(|&state| _ = nodes.intern((state, store.complement.set(start))));
        let arrivals = vec![None; nodes.len()];
        Self {
            unfolding,
            subsets: store.complement.subsets,
            nodes,
            arrivals,
            expanded: 0,
            doomed: Vec::new(),
            searched_at: 0,
            spent: 0,
            memory: meter.lease(),
        }
    }

    fn widen(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<()> {
        let first = self.expanded;
        while let Some(&(state, set)) =
            self.nodes.keys().get(self.expanded).filter(|_| meter.work() < pause_at)
        {
            let had_doomed = !self.doomed.is_empty();
            for edge in self.unfolding.edges(state, set, &mut self.subsets, meter)? {
                let next = self.subsets.after(set, edge.letter, meter)?;
                if self.nodes.intern((edge.target, next)) == self.arrivals.len() {
                    self.doomed.extend(
                        (next == SetId::EMPTY && set != next).then_some(self.arrivals.len()),
                    );
                    self.arrivals.push(Some((self.expanded as u32, edge.letter)));
                }
            }
            self.expanded += 1;
            self.memory.resize(
                self.unfolding.bytes()
                    + self.subsets.bytes()
                    + self.nodes.bytes()
                    + bytes_of(&self.arrivals),
            )?;
            if !had_doomed && !self.doomed.is_empty() {
                break;
            }
        }
        meter.record(self.expanded - first, 0);
        Ok(())
    }

    /// Works for about `turn`, and returns a fault if it finds one.
    pub(super) fn advance(
        &mut self,
        turn: u64,
        new_store: impl Fn() -> Store,
        unfolding: impl Fn(Splitter) -> Unfolding<'a, S>,
        pruning: Pruning,
        meter: &mut Meter,
    ) -> Metered<Option<Trace<S::State>>> {
        let before = meter.work();
        self.widen(before + turn, meter)?;
        self.spent += meter.work() - before;
        let is_due = self.spent >= 4 * self.searched_at && self.expanded < self.nodes.len();
        if self.doomed.is_empty() && !is_due {
            return Ok(None);
        }
        let Store { splitter, mut complement, mut refinement } = new_store();
        let mut source = unfolding(splitter);
        let work = if self.doomed.is_empty() {
            self.searched_at = self.spent;
            self.unfolding
                .states
                .keys()
                .iter()
                .take(self.expanded / 2)
                .for_each(|state| _ = source.states.intern(state.clone()));
            source.is_confined = true;
            self.spent / 2
        } else {
            let state = |&node: &usize| {
                source.states.intern(self.unfolding.states[self.nodes[node].0].clone())
            };
            source.initial = self.doomed.iter().map(state).collect();
            complement.start_from(SetId::EMPTY);
            turn
        };
        let explorer = Explorer::new(Product::new(source, complement, pruning), meter);
        let (explorer, finding) = refinement.advance(explorer, meter.work() + work, meter)?;
        let Finding::Lasso(run) = finding else {
            self.doomed.truncate(if matches!(finding, Finding::Empty) { 0 } else { usize::MAX });
            return Ok(None);
        };
        let mut trace = explorer.product.source.trace(&run);
        let start = self
            .doomed
            .iter()
            .copied()
            .find(|&node| self.unfolding.states[self.nodes[node].0] == trace.at(0).0);
        let steps =
            std::iter::successors(start.and_then(|node| self.arrivals[node]), |&(node, _)| {
                self.arrivals[node as usize]
            });
        let way: Vec<_> = steps
            .map(|(node, letter)| {
                (
                    self.unfolding.states[self.nodes[node as usize].0].clone(),
                    self.unfolding.sample(letter),
                )
            })
            .collect();
        trace.prefix.splice(0..0, way.into_iter().rev());
        Ok(Some(trace))
    }
}
