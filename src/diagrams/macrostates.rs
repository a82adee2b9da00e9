//! Searches A times a complement of B, with explicit macrostates and symbolic states of A.
//!
//! Each macrostate carries the set of A's states that reach it. Its successors are built only for the letters that those
//! states can read and that leave B no state that accepts every word. Letters with the same successor share an edge. From time to time the macrostates are numbered
//! in binary, and the product is searched for a fair run. If there is none in the end, inclusion holds.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::check::check_live_states;
use super::constructions::{Construction, Macrostate};
use super::game::Game;
use super::machine::{Graph, Kept};
use super::operations::Quantifier;
use super::problem::{Ending, Problem};
use super::sets::Set;
use crate::base::budget::{Lease, Meter, Metered, ensure};
use crate::base::store::{Id, Interner, define_id, ids};

/// The product is searched again once the work has grown by this factor.
const SEARCH_GROWTH: u64 = 3;
/// An estimate for an edge, its share of a macrostate, and their roots in the store.
const BYTES_PER_EDGE: usize = 600;

define_id!(MacrostateId);

struct Edge {
    letters: Set,
    target: MacrostateId,
    /// Which of the construction's successors it stands for.
    branch: usize,
}

/// What is known of the product at one macrostate.
struct Node {
    reached: Set,
    /// The reached states whose successors have been passed on.
    expanded: Set,
    /// The letters for which the edges have been built, or are being built.
    covered: Set,
    edges: Vec<Edge>,
    is_queued: bool,
}

/// A successor for many letters, which is being split into edges.
struct Split {
    source: MacrostateId,
    branch: usize,
    successor: Macrostate,
    letters: Set,
}

pub(crate) struct MacrostateSearch {
    problem: Problem,
    construction: Construction,
    uses_subsumption: bool,
    /// The steps into states from which B accepts every word.
    into_universal: Set,
    macrostates: Interner<MacrostateId, Macrostate>,
    nodes: Vec<Node>,
    /// The macrostates that may take the place of others, by their level and their breakpoint.
    subsuming: FxHashMap<[Set; 2], Vec<MacrostateId>>,
    has_subsumed: bool,
    queue: VecDeque<MacrostateId>,
    splits: Vec<Split>,
    letters: Quantifier,
    b_targets: Quantifier,
    work: u64,
    next_search: u64,
    edge_count: usize,
    memory: Lease,
}

impl MacrostateSearch {
    pub(crate) fn new(
        problem: Problem,
        construction: Construction,
        uses_subsumption: bool,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let b = &problem.right.b;
        let universal = meter.within(meter.tuning().universal_states_work, |meter| {
            Game::universal_states(&problem, meter)
        })?;
        let (macrostates, nodes, subsuming, queue, splits) = Default::default();
        let mut search = Self {
            letters: b.store.quantifier(&b.letters),
            b_targets: b.next_state(),
            into_universal: universal.unwrap_or(Set::EMPTY).primed(meter)?,
            problem,
            construction,
            uses_subsumption: uses_subsumption && construction == Construction::Ncb,
            macrostates,
            nodes,
            subsuming,
            has_subsumed: false,
            queue,
            splits,
            work: 0,
            next_search: meter.tuning().first_product_search,
            edge_count: 0,
            memory: meter.lease(),
        };
        search.restart(meter)?;
        Ok(search)
    }

    fn restart(&mut self, meter: &mut Meter) -> Metered<()> {
        let reached = self.problem.a.initial.and(&self.problem.live, meter)?;
        (self.macrostates, self.nodes, self.subsuming, self.queue, self.splits) =
            Default::default();
        self.has_subsumed = false;
        self.edge_count = 0;
        let initial = self.add(self.construction.initial(&self.problem.right.b), meter);
        self.nodes[initial].reached = reached;
        self.enqueue(initial);
        Ok(())
    }

    /// Does one piece of the work. If it is interrupted, the next call repeats that piece.
    pub(crate) fn step(&mut self, meter: &mut Meter) -> Metered<Option<Ending>> {
        if self.queue.is_empty() || self.work >= self.next_search {
            return self.search_product(meter);
        }
        let before = meter.work();
        if self.splits.is_empty() {
            self.expand(self.queue[0], meter)?
        } else {
            self.split(meter)?
        }
        self.work += meter.work() - before;
        self.memory.resize(BYTES_PER_EDGE * self.edge_count).map(|()| None)
    }

    fn add(&mut self, macrostate: Macrostate, meter: &Meter) -> MacrostateId {
        let key = [macrostate.n.clone(), macrostate.b.clone()];
        let id = self.macrostates.intern(macrostate);
        if id.index() == self.nodes.len() {
            let [reached, expanded, covered] = [Set::EMPTY; 3];
            self.nodes.push(Node {
                reached,
                expanded,
                covered,
                edges: Vec::new(),
                is_queued: false,
            });
            if self.uses_subsumption && !key[1].is_empty() {
                self.subsuming.entry(key).or_default().push(id);
            }
            meter.record(0, 1);
        }
        id
    }

    fn enqueue(&mut self, id: MacrostateId) {
        if !std::mem::replace(&mut self.nodes[id].is_queued, true) {
            self.queue.push_back(id);
        }
    }

    /// The macrostate, or a known one that subsumes it and has the same breakpoint. A run of the complement that is
    /// redirected in this way still empties its breakpoint, so no rejected word is lost.
    fn find_or_add(&mut self, macrostate: Macrostate, meter: &mut Meter) -> Metered<MacrostateId> {
        if let Some(id) = self.macrostates.find(&macrostate) {
            return Ok(id);
        }
        for &id in
            self.subsuming.get(&[macrostate.n.clone(), macrostate.b.clone()]).into_iter().flatten()
        {
            if self.macrostates[id].subsumes(&macrostate, meter)? {
                self.has_subsumed = true;
                return Ok(id);
            }
        }
        Ok(self.add(macrostate, meter))
    }

    /// Passes the new states of the first macrostate in the queue along its edges. If they read letters that have no
    /// edge yet, it only begins the splits for those letters.
    fn expand(&mut self, source: MacrostateId, meter: &mut Meter) -> Metered<()> {
        let Problem { a, right, live, .. } = &self.problem;
        let Node { reached, expanded, covered, .. } = &self.nodes[source];
        let reached = reached.clone();
        let moves = reached.without(expanded, meter)?.and(&live.primed(meter)?, meter)?;
        let letters = a.steps(&moves, Kept::Letter, meter)?.without(covered, meter)?;
        if !letters.is_empty() {
            let successors = self.construction.successors(
                &right.b,
                &self.macrostates[source],
                &letters,
                meter,
            )?;
            let open = self.undecided_letters(&letters, &successors[0], meter)?;
            self.nodes[source].covered = covered.or(&letters, meter)?;
            let split =
                |(branch, successor)| Split { source, branch, successor, letters: open.clone() };
            self.splits
                .extend(successors.into_iter().enumerate().map(split).filter(|_| !open.is_empty()));
            return Ok(());
        }
        let moves = a.steps(&moves, Kept::LetterAndTarget, meter)?;
        for index in 0..self.nodes[source].edges.len() {
            let Edge { ref letters, target, .. } = self.nodes[source].edges[index];
            let mut states = moves.and_exists(letters, &self.letters, meter)?.unprimed(meter)?;
            if states.is_subset(&self.nodes[target].reached, meter)? {
                continue;
            } else if self.macrostates[target].n.is_empty() {
                // B has no run left, so any fair future of A will do.
                states = self.problem.live.clone();
            }
            self.nodes[target].reached = self.nodes[target].reached.or(&states, meter)?;
            self.enqueue(target);
        }
        if self.macrostates[source].n.is_empty() {
            self.next_search = 0;
        }
        self.queue.pop_front();
        self.nodes[source].is_queued = false;
        if self.nodes[source].reached != reached {
            self.enqueue(source);
        }
        self.nodes[source].expanded = reached;
        meter.record(1, 0);
        Ok(())
    }

    /// The `letters` on which the successor has no state that accepts every word. Only they can begin a counterexample.
    fn undecided_letters(
        &self,
        letters: &Set,
        successor: &Macrostate,
        meter: &mut Meter,
    ) -> Metered<Set> {
        letters
            .without(&successor.n.and_exists(&self.into_universal, &self.b_targets, meter)?, meter)
    }

    /// Picks one letter of the last split, and makes an edge for all its letters that have the same successor.
    fn split(&mut self, meter: &mut Meter) -> Metered<()> {
        let last = self.splits.len() - 1;
        let &Split { source, branch, ref successor, ref letters } = &self.splits[last];
        let letter = self.problem.a.letter(&letters.sample(), meter)?;
        let chosen = successor.try_map(|set| set.and_exists(&letter, &self.letters, meter))?;
        let mut same = letters.clone();
        for (all, one) in successor.sets().into_iter().zip(chosen.sets()) {
            same = same.without(&self.differing_letters(all, one, &same, meter)?, meter)?;
        }
        let rest = letters.without(&same, meter)?;
        let target = self.find_or_add(chosen.try_map(|set| set.unprimed(meter))?, meter)?;
        self.nodes[source].edges.push(Edge { letters: same, target, branch });
        self.edge_count += 1;
        self.splits[last].letters = rest;
        self.splits.pop_if(|split| split.letters.is_empty());
        Ok(())
    }

    /// The `letters` for which two sets of next states differ.
    fn differing_letters(
        &self,
        first: &Set,
        second: &Set,
        letters: &Set,
        meter: &mut Meter,
    ) -> Metered<Set> {
        first.xor(second, meter)?.and_exists(letters, &self.b_targets, meter)
    }

    /// Looks for a fair run of the product as far as it is known.
    fn search_product(&mut self, meter: &mut Meter) -> Metered<Option<Ending>> {
        let a = &self.problem.a;
        let mut graph = Graph::new(&a.store, self.nodes.len());
        let mut reached = Set::EMPTY;
        let mut accepting = Set::EMPTY;
        for (index, (node, macrostate)) in
            self.nodes.iter().zip(self.macrostates.keys()).enumerate()
        {
            let vertex = graph.vertex(index, meter)?;
            reached = reached.or(&vertex.and(&node.reached, meter)?, meter)?;
            if macrostate.is_accepting() {
                accepting = accepting.or(&vertex, meter)?;
            }
            for edge in &node.edges {
                graph.add_edge(index, &edge.letters, edge.target.index(), meter)?;
            }
        }
        let product = a.times(&graph, Some(accepting), meter)?;
        let fair = product.fair_states(&reached, meter)?;
        if fair.is_empty() && self.queue.is_empty() {
            return self.check(meter).map(|()| Some(Ending::Included));
        } else if !fair.is_empty() {
            match self.problem.tested(&product.fair_run(&product.initial, &fair, meter)?, meter)? {
                // Subsumption forgets branches that must die, which may be the cause.
                Ending::Undecided if self.has_subsumed => {
                    self.uses_subsumption = false;
                    self.restart(meter)?;
                }
                ending => return Ok(Some(ending)),
            }
        }
        self.next_search = (SEARCH_GROWTH * self.work).max(self.work + 1);
        Ok(None)
    }

    /// Checks afresh that the reached states are closed under the steps of A and the successors of the construction.
    fn check(&self, meter: &mut Meter) -> Metered<()> {
        const INVALID: &str = "an invariant over macrostates failed its check";
        check_live_states(&self.problem, meter)?;
        let Problem { a, right, live, .. } = &self.problem;
        let is_started = self.macrostates.keys()[0] == self.construction.initial(&right.b)
            && a.initial.and(live, meter)?.is_subset(&self.nodes[0].reached, meter)?;
        ensure(is_started, INVALID)?;
        for source in ids::<MacrostateId>(self.nodes.len()) {
            let Node { reached, edges, .. } = &self.nodes[source];
            let moves = reached.and(&live.primed(meter)?, meter)?;
            let readable = a.steps(&moves, Kept::Letter, meter)?;
            let moves = a.steps(&moves, Kept::LetterAndTarget, meter)?;
            let successors = self.construction.successors(
                &right.b,
                &self.macrostates[source],
                &readable,
                meter,
            )?;
            for (branch, successor) in successors.iter().enumerate() {
                let mut unread = self.undecided_letters(&readable, successor, meter)?;
                for edge in edges.iter().filter(|edge| edge.branch == branch) {
                    let letters = edge.letters.and(&readable, meter)?;
                    let target = self.macrostates[edge.target]
                        .try_map(|set| set.primed(meter)?.and(&letters, meter))?;
                    let actual = successor.try_map(|set| set.and(&letters, meter))?;
                    let states =
                        moves.and_exists(&letters, &self.letters, meter)?.unprimed(meter)?;
                    let is_valid = target.subsumes(&actual, meter)?
                        && target.b == actual.b
                        && states.is_subset(&self.nodes[edge.target].reached, meter)?;
                    ensure(is_valid, INVALID)?;
                    unread = unread.without(&letters, meter)?;
                }
                ensure(unread.is_empty(), INVALID)?;
            }
        }
        Ok(())
    }
}
