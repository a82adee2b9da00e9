//! The search for faults near the initial states of a system. It can only refute.

use super::System;
use super::binding::{Binding, Trace};
use super::depth_first::DepthFirst;
use super::unfolding::Unfolding;
use crate::automaton::StateId;
use crate::budget::{Lease, Meter, Metered};
use crate::complement::{Complement, MacroId, SetId};
use crate::graph::{NodeId, Recurrence};
use crate::label::{Letter, Valuation};
use crate::portfolio::{Allowance, Method, Turn};
use crate::search::Source;
use crate::store::{Id, Interner, bytes_of};

/// The states near the start are searched again once the work has grown by this factor, so that all
/// those searches together cost little more than the last.
const GROWTH_BETWEEN_SEARCHES: u64 = 4;
/// A state costs such a search about this many times as much as finding it did, so it takes in
/// this fraction of the states.
const SEARCHED_SHARE: usize = 8;
/// This fraction of a search near the rejected prefixes goes to finding the states there.
const SCOUTING_SHARE: u64 = 4;

/// Where to look for a run that goes on from a rejected prefix.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Nearby,
    Anywhere,
}

/// A breadth-first search of the system times the subset construction. It finds the shortest prefix
/// that the specification has no run on, and the states near the start, among which it looks for
/// any other fault.
pub(super) struct BreadthFirst<'a, S: System> {
    binding: &'a Binding<'a, S>,
    unfolding: Unfolding<'a, S>,
    complement: Complement,
    nodes: Interner<NodeId, (StateId, MacroId)>,
    /// The node and the letter that first led to each node.
    arrivals: Vec<Option<(NodeId, Letter)>>,
    expanded: usize,
    /// The nodes at which the set became empty. Any accepting run from there is a fault.
    rejected_prefixes: Vec<NodeId>,
    /// The work of widening, when the states near the start were last searched, and in all.
    searched_at: u64,
    spent: u64,
    memory: Lease,
}

impl<S: System> Method for BreadthFirst<'_, S> {
    type Counterexample = Trace<S::State>;

    fn turn(
        &mut self,
        Allowance { work, .. }: Allowance,
        meter: &mut Meter,
    ) -> Metered<Turn<Trace<S::State>>> {
        let before = meter.work();
        self.widen(before + work.max(1), meter)?;
        self.spent += meter.work() - before;
        let is_exhausted = self.expanded == self.nodes.len();
        let turn = if !self.rejected_prefixes.is_empty() {
            // A short cycle is preferred, but a long one is easier to find depth first.
            match self.go_on_from_rejected(Reach::Nearby, work / 2, meter)? {
                fault @ Turn::NotIncluded(_) => fault,
                _ => self.go_on_from_rejected(Reach::Anywhere, work / 2, meter)?,
            }
        } else if is_exhausted {
            Turn::Done
        } else if self.spent >= GROWTH_BETWEEN_SEARCHES * self.searched_at {
            self.search_near_start(meter)?
        } else {
            Turn::Unfinished
        };
        // Those searches see only a part of the system, so finding nothing proves nothing.
        Ok(match turn {
            Turn::Included if is_exhausted => Turn::Done,
            Turn::Included => Turn::Unfinished,
            other => other,
        })
    }
}

impl<'a, S: System> BreadthFirst<'a, S> {
    pub(super) fn new(binding: &'a Binding<'a, S>, meter: &mut Meter) -> Metered<Self> {
        let (unfolding, complement) = Unfolding::beside_complement(binding, meter)?;
        let (mut nodes, start) = (Interner::default(), complement.initial());
        unfolding.initial.iter().for_each(|&state| _ = nodes.intern((state, start)));
        Ok(Self {
            binding,
            unfolding,
            complement,
            arrivals: vec![None; nodes.len()],
            nodes,
            expanded: 0,
            rejected_prefixes: Vec::new(),
            searched_at: 0,
            spent: 0,
            memory: meter.lease(),
        })
    }

    /// Expands nodes until the meter reaches `pause_at`, or the first rejected prefix is found.
    fn widen(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<()> {
        let (first, had_rejected) = (self.expanded, !self.rejected_prefixes.is_empty());
        // Beside transient edges a complement keeps to bare sets, which say nothing of a formula.
        let is_formula = self.binding.specification.kept.formula.is_some();
        let recurrence = if is_formula { Recurrence::Recurrent } else { Recurrence::Transient };
        while self.expanded < self.nodes.len()
            && meter.work() < pause_at
            && (had_rejected || self.rejected_prefixes.is_empty())
        {
            let node = NodeId::new(self.expanded);
            let (state, macrostate) = self.nodes[node];
            let (set, empty) = (self.complement.set(macrostate), MacroId::bare(SetId::EMPTY));
            for edge in self.unfolding.edges(state, set, &mut self.complement.subsets, meter)?.edges
            {
                for &(next, _) in
                    self.complement.successors(macrostate, edge.letter, recurrence, meter)?
                {
                    let target = self.nodes.intern((edge.target, next));
                    if target.index() == self.arrivals.len() {
                        self.rejected_prefixes
                            .extend((next == empty && macrostate != next).then_some(target));
                        self.arrivals.push(Some((node, edge.letter)));
                    }
                }
            }
            self.expanded += 1;
            self.memory.resize(
                self.unfolding.bytes()
                    + self.complement.bytes()
                    + self.nodes.bytes()
                    + bytes_of(&self.arrivals),
            )?;
        }
        meter.record(self.expanded - first, 0);
        Ok(())
    }

    /// This search must end to be of use, so it is bounded by its states and not by work.
    fn search_near_start(&mut self, meter: &mut Meter) -> Metered<Turn<Trace<S::State>>> {
        self.searched_at = self.spent;
        let (mut source, complement) = Unfolding::beside_complement(self.binding, meter)?;
        for state in self.unfolding.states.keys().iter().take(self.expanded / SEARCHED_SHARE) {
            meter.tick(4)?;
            source.states.intern(state.clone());
        }
        source.is_confined = true;
        DepthFirst::new(self.binding, source, complement, meter).advance(u64::MAX, meter)
    }

    fn state(&self, node: NodeId) -> &S::State {
        &self.unfolding.states[self.nodes[node].0]
    }

    /// Looks for any accepting run from the end of a rejected prefix.
    fn go_on_from_rejected(
        &self,
        reach: Reach,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Turn<Trace<S::State>>> {
        let (mut source, mut complement) = Unfolding::beside_complement(self.binding, meter)?;
        source.states = Interner::default();
        let ends = self.rejected_prefixes.iter().map(|&node| self.state(node).clone());
        source.initial = ends.map(|state| source.states.intern(state)).collect();
        meter.tick(8 * source.initial.len())?;
        complement.start_from(SetId::EMPTY);
        if reach == Reach::Nearby {
            let (pause_at, mut next, mut memory) =
                (meter.work() + work / SCOUTING_SHARE, 0, meter.lease());
            while next < source.states.len() && meter.work() < pause_at {
                source.edges(StateId::new(next), SetId::EMPTY, &mut complement.subsets, meter)?;
                memory.resize(source.bytes())?;
                next += 1;
            }
            source.is_confined = true;
        }
        let mut turn =
            DepthFirst::new(self.binding, source, complement, meter).advance(work, meter)?;
        if let Turn::NotIncluded(trace) = &mut turn {
            let way = self.way_to(&trace.at(0).0);
            trace.prefix.splice(0..0, way);
        }
        Ok(turn)
    }

    /// The steps of the rejected prefix that ends in `end`.
    fn way_to(&self, end: &S::State) -> Vec<(S::State, Valuation)> {
        let last = self.rejected_prefixes.iter().find(|&&node| self.state(node) == end);
        let steps =
            std::iter::successors(last.and_then(|&node| self.arrivals[node]), |&(node, _)| {
                self.arrivals[node]
            });
        let mut way: Vec<_> = steps
            .map(|(node, letter)| (self.state(node).clone(), self.unfolding.sample(letter)))
            .collect();
        way.reverse();
        way
    }
}
