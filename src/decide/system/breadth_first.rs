//! The search for faults near the initial states of a system. It can also prove a safety property.

use rustc_hash::FxHashSet;

use super::State;
use super::binding::{Turn, Witness};
use super::depth_first::DepthFirst;
use super::property::Property;
use super::unfolding::Unfolding;
use crate::automaton::label::{Letter, Valuation};
use crate::automaton::{MarkSetId, StateId};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::{NodeId, Recurrence, STRIDE, cyclic_parts};
use crate::base::store::{Id, Interner, bits, bytes_of, define_id, grow_to_hold};
use crate::complement::{Colour, LazyComplement, MacroId};
use crate::search::{Lanes, Source};
use crate::transform::analysis::cycles::{MarkedEdge, accepting_part};

/// The states near the start are searched again once the work has grown by this factor, so that all
/// those searches together cost little more than the last.
const GROWTH_BETWEEN_SEARCHES: u64 = 4;
/// Such a search costs about this many times as much for a state as finding the state did. So it covers the expanded
/// states divided by this.
const SEARCHED_DIVISOR: usize = 8;
/// A search near the bad prefixes spends its work divided by this on finding the states there.
const EXPLORATION_DIVISOR: u64 = 4;

/// Where to look for a run that extends a bad prefix.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Nearby,
    Anywhere,
}

define_id!(
    /// An index in the queue.
    DiscoveryId
);

/// A node, with the discovery and the letter that first led to it. An initial node comes from itself.
#[derive(Clone, Copy)]
struct Discovery {
    node: NodeId,
    from: DiscoveryId,
    letter: Letter,
}

/// Every node met so far, in that order.
struct Queue {
    nodes: Lanes,
    is_seen: Vec<u64>,
    discoveries: Vec<Discovery>,
}

impl Queue {
    /// Adds a node, and returns its discovery if the node is new.
    #[inline(always)]
    fn add(
        &mut self,
        pair: (StateId, MacroId),
        from: DiscoveryId,
        letter: Letter,
    ) -> Option<DiscoveryId> {
        let node = self.nodes.intern(pair.0, pair.1);
        grow_to_hold(&mut self.is_seen, node.index() / 64, 0);
        if bits::contains(&self.is_seen, node) {
            return None;
        }
        bits::insert(&mut self.is_seen, node);
        self.discoveries.push(Discovery { node, from, letter });
        Some(DiscoveryId::new(self.discoveries.len() - 1))
    }

    #[inline]
    fn pair(&self, discovery: DiscoveryId) -> (StateId, MacroId) {
        self.nodes.get(self.discoveries[discovery].node)
    }
}

/// A breadth-first search of the system times the subset construction, or times a formula's tableau. It
/// finds a shortest bad prefix. It also collects the states near the initial ones, and searches them for accepting cycles.
pub(super) struct BreadthFirst<'a, S: State, P: Property> {
    unfolding: Unfolding<'a, S, P>,
    complement: P::Complement,
    expects_bad_prefix: bool,
    queue: Queue,
    expanded: usize,
    /// The edges of the complement that the system has taken.
    moves: FxHashSet<(MacroId, MacroId, Colour)>,
    /// The ends of bad prefixes. Any accepting run from one of them is a counterexample.
    bad_prefixes: Vec<DiscoveryId>,
    /// The value of `spent` when the states near the start were last searched.
    searched_at: u64,
    /// The work of expanding nodes.
    spent: u64,
    memory: Lease,
}

impl<'a, S: State, P: Property> BreadthFirst<'a, S, P> {
    pub(super) fn advance(&mut self, work: u64, meter: &mut Meter) -> Metered<Turn<S>> {
        let before = meter.work();
        let had_bad_prefix = !self.bad_prefixes.is_empty();
        self.expand(before + work.max(1), meter)?;
        self.spent += meter.work() - before;
        if let Some(&first) = self.bad_prefixes.first().filter(|_| !had_bad_prefix) {
            let binding = self.unfolding.binding;
            binding.announce_bad_prefix(self.path_to(self.state(first), meter)?, meter)?;
            if binding.never_ends {
                return Ok(Turn::NotIncluded(Witness::BadPrefix));
            }
        }
        let is_exhausted = self.expanded == self.queue.discoveries.len();
        let turn = if !self.bad_prefixes.is_empty() {
            // A short cycle is preferred, but a long one is easier to find depth first.
            match self.extend_bad_prefixes(Reach::Nearby, work / 2, meter)? {
                fault @ Turn::NotIncluded(_) => fault,
                _ => self.extend_bad_prefixes(Reach::Anywhere, work / 2, meter)?,
            }
        } else if is_exhausted {
            return Ok(if self.has_proof(meter)? { Turn::Included(()) } else { Turn::Done });
        } else if self.spent >= GROWTH_BETWEEN_SEARCHES * self.searched_at
            && !self.expects_bad_prefix
        {
            self.search_near_start(meter)?
        } else {
            Turn::Unfinished
        };
        // Those searches see only a part of the system, so finding nothing proves nothing.
        Ok(match turn {
            Turn::Included(()) if is_exhausted => Turn::Done,
            Turn::Included(()) => Turn::Unfinished,
            other => other,
        })
    }

    pub(super) fn new(
        unfolding: Unfolding<'a, S, P>,
        complement: P::Complement,
        expects_bad_prefix: bool,
        meter: &Meter,
    ) -> Self {
        let mut queue = Queue {
            nodes: Lanes::new(meter.tuning().block_bits),
            is_seen: Vec::new(),
            discoveries: Vec::new(),
        };
        for &state in &unfolding.initial {
            let itself = DiscoveryId::new(queue.discoveries.len());
            queue.add((state, complement.initial()), itself, Letter::new(0));
        }
        Self {
            unfolding,
            complement,
            expects_bad_prefix,
            queue,
            expanded: 0,
            moves: FxHashSet::default(),
            bad_prefixes: Vec::new(),
            searched_at: 0,
            spent: 0,
            memory: meter.lease(),
        }
    }

    /// Expands nodes until the meter reaches `pause_at`, or the first bad prefix is found.
    fn expand(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<()> {
        let first = self.expanded;
        let had_bad_prefix = !self.bad_prefixes.is_empty();
        // On transient edges, a complement is only the subset construction.
        let recurrence = Recurrence::Transient;
        // The steps of one state mostly read one letter, so the complement's answer is kept.
        let mut last_read = None;
        let mut onward = Vec::new();
        let mut counted_at = meter.work();
        let never_ends = self.unfolding.binding.never_ends;
        while self.expanded < self.queue.discoveries.len()
            && meter.work() < pause_at
            && (had_bad_prefix || self.bad_prefixes.is_empty())
        {
            let discovery = DiscoveryId::new(self.expanded);
            let (state, macrostate) = self.queue.pair(discovery);
            let later = self.queue.discoveries.get(self.expanded + 1);
            let later = later.map(|later| self.queue.nodes.get(later.node).0);
            self.unfolding.prefetch(state, later, meter)?;
            for edge in
                self.unfolding.edges((state, macrostate), &mut self.complement, meter)?.edges
            {
                if last_read.replace((macrostate, edge.letter)) != Some((macrostate, edge.letter)) {
                    let moves =
                        self.complement.successors(macrostate, edge.letter, recurrence, meter)?;
                    self.moves
                        .extend(moves.iter().map(|&(next, colour)| (macrostate, next, colour)));
                    onward.clear();
                    onward.extend(moves.iter().map(|&(next, _)| next));
                }
                for &next in &onward {
                    let added = self.queue.add((edge.target, next), discovery, edge.letter);
                    // If the specification has no word at all, its initial macrostate is already `EVERYTHING`.
                    // For a system that never ends, any step is then a bad prefix.
                    let is_first = macrostate != next || never_ends;
                    self.bad_prefixes
                        .extend(added.filter(|_| next == MacroId::EVERYTHING && is_first));
                }
            }
            self.expanded += 1;
            if meter.work() >= counted_at + STRIDE {
                counted_at = meter.work();
                self.memory.resize(self.bytes())?;
            }
        }
        self.memory.resize(self.bytes())?;
        meter.record(self.expanded - first, 0);
        Ok(())
    }

    fn bytes(&self) -> usize {
        let moves = self.moves.capacity() * size_of::<(MacroId, MacroId, Colour)>();
        self.unfolding.bytes()
            + self.complement.bytes()
            + self.queue.nodes.bytes()
            + bytes_of(&self.queue.is_seen)
            + bytes_of(&self.queue.discoveries)
            + moves
    }

    /// Whether the complement has no accepting cycle among the edges that the whole system takes. That is
    /// a proof only if the subset construction suffices for the complement, as it does for a safety property.
    fn has_proof(&self, meter: &mut Meter) -> Metered<bool> {
        if self.complement.over_subsets().is_some_and(|own| !own.construction().is_safety()) {
            return Ok(false);
        }
        let mut colours = Interner::<MarkSetId, Colour>::default();
        let edge = |&(source, target, colour)| MarkedEdge::<MacroId, ()> {
            source,
            target,
            marks: colours.intern(colour),
            tag: (),
        };
        let edges: Vec<_> = self.moves.iter().map(edge).collect();
        let marking = self.complement.marking(colours.keys(), meter)?;
        for part in cyclic_parts(&edges, |edge| (edge.source, edge.target), meter)? {
            if accepting_part(&part, &marking, |_| true, meter)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// This search must end to be of use, so it is bounded by its states and not by work.
    fn search_near_start(&mut self, meter: &mut Meter) -> Metered<Turn<S>> {
        self.searched_at = self.spent;
        let Unfolding { binding, property, table, .. } = &self.unfolding;
        let count = self.expanded / SEARCHED_DIVISOR;
        let known = table.states.keys();
        DepthFirst::confined_to(&known[..count.min(known.len())], binding, *property, meter)
    }

    fn state(&self, discovery: DiscoveryId) -> &S {
        &self.unfolding.table.states[self.queue.pair(discovery).0]
    }

    /// Looks for any accepting run from the end of a bad prefix.
    fn extend_bad_prefixes(&self, reach: Reach, work: u64, meter: &mut Meter) -> Metered<Turn<S>> {
        let ends =
            self.bad_prefixes.iter().map(|&discovery| self.state(discovery).clone()).collect();
        let Unfolding { binding, property, .. } = self.unfolding;
        let (mut source, mut complement) = Unfolding::starting_at(binding, property, ends, meter)?;
        complement.start_from_everything();
        if reach == Reach::Nearby {
            let pause_at = meter.work() + work / EXPLORATION_DIVISOR;
            let mut next = 0;
            let mut memory = meter.lease();
            while next < source.table.states.len() && meter.work() < pause_at {
                source.edges((StateId::new(next), MacroId::EVERYTHING), &mut complement, meter)?;
                memory.resize(source.bytes())?;
                next += 1;
            }
            source.is_confined = true;
        }
        let mut turn = DepthFirst::new(source, complement, meter).advance(work, meter)?;
        if let Turn::NotIncluded(Witness::Run(run)) = &mut turn {
            let path = self.path_to(&run.at(0).0, meter)?;
            run.prefix.splice(0..0, path);
        }
        Ok(turn)
    }

    /// The steps of the bad prefix that ends in `end`.
    fn path_to(&self, end: &S, meter: &mut Meter) -> Metered<Vec<(S, Valuation)>> {
        let mut here =
            self.bad_prefixes.iter().copied().find(|&discovery| self.state(discovery) == end);
        let mut path = Vec::new();
        let state = |discovery| self.queue.pair(discovery).0;
        while let Some(discovery) =
            here.filter(|&discovery| self.queue.discoveries[discovery].from != discovery)
        {
            let Discovery { from, letter, .. } = self.queue.discoveries[discovery];
            path.push(self.unfolding.step((state(from), letter), state(discovery), meter)?);
            here = Some(from);
        }
        path.reverse();
        Ok(path)
    }
}
