//! The search for faults near the initial states of a system.

use super::System;
use super::system::{Checker, Trace};
use super::unfolding::Unfolding;
use crate::automaton::StateId;
use crate::budget::{Lease, Meter, Metered};
use crate::complement::{SetId, Subsets};
use crate::graph::NodeId;
use crate::label::Letter;
use crate::search::Source;
use crate::store::{Id, Interner, bytes_of};

/// A breadth-first search of the system times the subset construction. It finds the shortest prefix
/// that the specification has no run on, and the states near the start, among which it looks for
/// any other fault.
pub(super) struct Frontier<'a, S: System> {
    checker: &'a Checker<'a, S>,
    unfolding: Unfolding<'a, S>,
    subsets: Subsets,
    nodes: Interner<NodeId, (StateId, SetId)>,
    /// The node and the letter that first led to each node.
    arrivals: Vec<Option<(NodeId, Letter)>>,
    expanded: usize,
    /// The nodes at which the set became empty, from which any accepting run is a fault.
    doomed: Vec<NodeId>,
    /// The work done when the states near the start were last searched, and in all.
    searched_at: u64,
    spent: u64,
    memory: Lease,
}

impl<'a, S: System> Frontier<'a, S> {
    pub(super) fn new(checker: &'a Checker<'a, S>, meter: &Meter) -> Self {
        let (unfolding, complement, _) = checker.start();
        let (mut nodes, set) = (Interner::default(), complement.set(complement.initial()));
        unfolding.initial.iter().for_each(|&state| _ = nodes.intern((state, set)));
        let (arrivals, subsets) = (vec![None; nodes.len()], complement.subsets);
        Self {
            checker,
            unfolding,
            subsets,
            nodes,
            arrivals,
            expanded: 0,
            doomed: Vec::new(),
            searched_at: 0,
            spent: 0,
            memory: meter.lease(),
        }
    }

    /// Works for about `turn`, and returns a fault if it finds one.
    pub(super) fn advance(
        &mut self,
        turn: u64,
        meter: &mut Meter,
    ) -> Metered<Option<Trace<S::State>>> {
        let before = meter.work();
        self.widen(before + turn, meter)?;
        self.spent += meter.work() - before;
        if !self.doomed.is_empty() {
            // A short cycle is preferred, but a long one is easier to find depth first.
            return match self.go_on_from_doomed(true, turn / 2, meter)? {
                None => self.go_on_from_doomed(false, turn / 2, meter),
                found => Ok(found),
            };
        }
        if self.spent < 4 * self.searched_at || self.expanded == self.nodes.len() {
            return Ok(None);
        }
        self.searched_at = self.spent;
        let (mut source, complement, refinement) = self.checker.start();
        // This search must end to be of use, so it is bounded by its states and not by work.
        for state in self.unfolding.states.keys().iter().take(self.expanded / 8) {
            meter.tick(4)?;
            source.states.intern(state.clone());
        }
        source.is_confined = true;
        self.checker.attempt(source, complement, refinement, u64::MAX, meter)
    }

    fn widen(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<()> {
        let (first, had_doomed) = (self.expanded, !self.doomed.is_empty());
        while self.expanded < self.nodes.len()
            && meter.work() < pause_at
            && (had_doomed || self.doomed.is_empty())
        {
            let node = NodeId::new(self.expanded);
            let (state, set) = self.nodes[node];
            for edge in self.unfolding.edges(state, set, &mut self.subsets, meter)? {
                let next = self.subsets.after(set, edge.letter, meter)?;
                let target = self.nodes.intern((edge.target, next));
                if target.index() == self.arrivals.len() {
                    self.doomed.extend((next == SetId::EMPTY && set != next).then_some(target));
                    self.arrivals.push(Some((node, edge.letter)));
                }
            }
            self.expanded += 1;
            self.memory.resize(
                self.unfolding.bytes()
                    + self.subsets.bytes()
                    + self.nodes.bytes()
                    + bytes_of(&self.arrivals),
            )?;
        }
        meter.record(self.expanded - first, 0);
        Ok(())
    }

    fn state(&self, node: NodeId) -> &S::State {
        &self.unfolding.states[self.nodes[node].0]
    }

    /// Looks for any accepting run from a doomed node, among the states nearby or among all.
    fn go_on_from_doomed(
        &self,
        nearby: bool,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Option<Trace<S::State>>> {
        let (mut source, mut complement, refinement) = self.checker.start();
        source.states = Interner::default();
        source.initial = self
            .doomed
            .iter()
            .map(|&node| source.states.intern(self.state(node).clone()))
            .collect();
        complement.start_from(SetId::EMPTY);
        let (pause_at, mut next, mut memory) = (meter.work() + work / 4, 0, meter.lease());
        while nearby && next < source.states.len() && meter.work() < pause_at {
            source.edges(StateId::new(next), SetId::EMPTY, &mut complement.subsets, meter)?;
            memory.resize(source.bytes())?;
            next += 1;
        }
        drop(memory);
        source.is_confined = nearby;
        let Some(mut trace) = self.checker.attempt(source, complement, refinement, work, meter)?
        else {
            return Ok(None);
        };
        let start = self.doomed.iter().find(|&&node| *self.state(node) == trace.at(0).0);
        let steps =
            std::iter::successors(start.and_then(|&node| self.arrivals[node]), |&(node, _)| {
                self.arrivals[node]
            });
        let way: Vec<_> = steps
            .map(|(node, letter)| (self.state(node).clone(), self.unfolding.sample(letter)))
            .collect();
        trace.prefix.splice(0..0, way.into_iter().rev());
        Ok(Some(trace))
    }
}
