//! How many accepting runs a word can have, and whether two automata share a word.
//!
//! Some word has infinitely many accepting runs iff the automaton has one of two patterns. Either
//! two different cycles at one state read the same word, and one of them accepts. Or some states p
//! ≠ f have paths p→p, p→f and an accepting f→f on one word. Each pattern is found as a lasso in a
//! product that is built lazily and kept inside SCCs.

use std::collections::VecDeque;

use crate::automaton::label::{Bdd, Diagram};
use crate::automaton::{Edge, Nba, StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::{
    Event, Graph, Lasso, Link, Marks, NodeId, ProductMarks, STRIDE, Search, find_lasso,
};
use crate::base::store::Interner;

/// A word with infinitely many accepting runs.
pub(crate) fn infinite_witness(
    nba: &Trimmed<Bdd>,
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Bdd>>> {
    // The first pattern.
    let rule = |pair: StatePair<()>, left: &Edge<Bdd>, right: &Edge<Bdd>| {
        let together = left.target == right.target;
        let recur = left.marks.is_recurrent() && right.marks.is_recurrent();
        // The runs must infinitely often differ and infinitely often agree, which takes two sets.
        let marks =
            ProductMarks::new(Marks::set(usize::from(together), 2), left.marks.is_accepting());
        (recur || (together && pair.left == pair.right)).then_some(((), marks))
    };
    let pairs = PairGraph::new(nba, nba, diagram, meter, rule);
    match pairs.word(|left, right| (left == right).then_some(()), meter)? {
        None => late_branching(nba, diagram, meter),
        found => Ok(found),
    }
}

/// A word with two accepting runs.
pub(crate) fn double_witness(
    nba: &Trimmed<Bdd>,
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Bdd>>> {
    let rule = |pair: StatePair<bool>, left: &Edge<Bdd>, right: &Edge<Bdd>| {
        let have_parted = pair.memory;
        let marks = ProductMarks::new(left.marks, have_parted && right.marks.is_accepting());
        Some((have_parted || left.target != right.target, marks))
    };
    PairGraph::new(nba, nba, diagram, meter, rule).word(|left, right| Some(left != right), meter)
}

/// Looks for the second pattern, with p and f in different SCCs. Within one SCC it implies the
/// first.
fn late_branching(
    nba: &Trimmed<Bdd>,
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Bdd>>> {
    let component = |state: StateId| nba.components.of[state];
    let rule = |pair: StatePair<()>, left: &Edge<Bdd>, right: &Edge<Bdd>| {
        let together = pair.left == pair.right && left.target == right.target;
        // The second factor never accepts, so the search lists all the SCCs.
        (together || component(left.target) == component(pair.left))
            .then_some(((), ProductMarks::new(right.marks, false)))
    };
    let mut pairs = PairGraph::new(nba, nba, diagram, meter, rule);
    let mut search = Search::new(pairs.starts(|left, right| (left == right).then_some(()), meter)?);
    let mut memory = meter.lease();
    loop {
        memory.resize(search.bytes())?;
        match search.next(&mut pairs, meter.work() + STRIDE, meter)? {
            Event::Finished => return Ok(None),
            Event::Empty if search.component_marks().first_accepts() => {}
            _ => continue,
        }
        let StatePair { left: waiting, right: accepting, .. } = pairs.nodes[search.component()[0]];
        if component(waiting) == component(accepting) {
            continue;
        }
        let PairGraph { diagram, nodes, .. } = &mut pairs;
        let is_inside = |left, right| {
            let node = nodes.find(&StatePair::new(left, right, ()));
            node.is_some_and(|node| search.in_component(node))
        };
        let mut triples =
            Triples { nba, diagram, is_inside, nodes: Interner::default(), lease: meter.lease() };
        let start = triples.nodes.intern([waiting, waiting, accepting]);
        if let Some(lasso) = find_lasso(&mut triples, vec![start], meter)? {
            let mut word = lasso.map(|step| step.link.label);
            word.prefix.splice(0..0, path_to(nba, waiting));
            return Ok(Some(word));
        }
    }
}

/// Three runs on one word: one that waits at p, one that accepts at f, and one that crosses from
/// the first to the second infinitely often. The first two stay in one SCC of pairs.
struct Triples<'a, F> {
    nba: &'a Trimmed<Bdd>,
    diagram: &'a mut Diagram,
    is_inside: F,
    nodes: Interner<NodeId, [StateId; 3]>,
    lease: Lease,
}

impl<F: Fn(StateId, StateId) -> bool> Graph for Triples<'_, F> {
    type Label = Bdd;

    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<Bdd>>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let [waiting, crossing, accepting] = self.nodes[node].map(|state| &self.nba.edges[state]);
        let component = |state: StateId| self.nba.components.of[state];
        for (wait, accept) in
            waiting.iter().flat_map(|wait| accepting.iter().map(move |accept| (wait, accept)))
        {
            let both = self.diagram.and(wait.letter, accept.letter, meter)?;
            if both == Bdd::FALSE || !(self.is_inside)(wait.target, accept.target) {
                continue;
            }
            for cross in
                crossing.iter().filter(|cross| component(cross.target) >= component(accept.target))
            {
                let label = self.diagram.and(both, cross.letter, meter)?;
                if label != Bdd::FALSE {
                    let joins = cross.target == accept.target;
                    let middle = if joins { wait.target } else { cross.target };
                    let target = self.nodes.intern([wait.target, middle, accept.target]);
                    let marks = ProductMarks::new(accept.marks, joins);
                    links.push(Link { target, marks, label });
                }
            }
        }
        self.lease.resize(self.nodes.bytes())
    }
}

/// The guards along a shortest path from an initial state.
fn path_to(nba: &Trimmed<Bdd>, goal: StateId) -> Vec<Bdd> {
    let mut arrivals: Vec<Option<Option<(StateId, Bdd)>>> = vec![None; nba.len()];
    for &state in &nba.initial {
        arrivals[state] = Some(None);
    }
    let mut queue: VecDeque<StateId> = nba.initial.iter().copied().collect();
    while let Some(state) = queue.pop_front() {
        for edge in &nba.edges[state] {
            if arrivals[edge.target].is_none() {
                arrivals[edge.target] = Some(Some((state, edge.letter)));
                queue.push_back(edge.target);
            }
        }
    }
    let steps =
        std::iter::successors(arrivals[goal].flatten(), |&(state, _)| arrivals[state].flatten());
    let mut guards: Vec<Bdd> = steps.map(|(_, guard)| guard).collect();
    guards.reverse();
    guards
}

/// About how many pairs of edges one node tries. The rest are left to a continuation node, so that
/// a state with very many edges cannot fill the memory before the search follows any of them.
const PAIRS_AT_ONCE: usize = 1 << 12;
/// The label of the link to a continuation node.
const NO_LETTER: Bdd = Bdd::FALSE;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct StatePair<M> {
    left: StateId,
    right: StateId,
    /// Extra state, which the rule updates.
    memory: M,
    /// How many of the left state's edges earlier nodes have tried.
    tried: u32,
}

impl<M> StatePair<M> {
    fn new(left: StateId, right: StateId, memory: M) -> Self {
        Self { left, right, memory, tried: 0 }
    }
}

/// The synchronous product of two automata over guards, built lazily.
/// For each pair of edges, `rule` returns the next memory and the
/// marks, or `None` to leave the pair out.
struct PairGraph<'a, M, R> {
    left: &'a Nba<Bdd>,
    right: &'a Nba<Bdd>,
    diagram: &'a mut Diagram,
    nodes: Interner<NodeId, StatePair<M>>,
    rule: R,
    lease: Lease,
}

impl<'a, M, R> PairGraph<'a, M, R>
where
    M: Copy + Eq + std::hash::Hash,
    R: Fn(StatePair<M>, &Edge<Bdd>, &Edge<Bdd>) -> Option<(M, ProductMarks)>,
{
    fn new(
        left: &'a Nba<Bdd>,
        right: &'a Nba<Bdd>,
        diagram: &'a mut Diagram,
        meter: &Meter,
        rule: R,
    ) -> Self {
        Self { left, right, diagram, nodes: Interner::default(), rule, lease: meter.lease() }
    }

    /// The pairs of initial states to which `memory` gives a value.
    fn starts(
        &mut self,
        memory: impl Fn(StateId, StateId) -> Option<M>,
        meter: &mut Meter,
    ) -> Metered<Vec<NodeId>> {
        let mut starts = Vec::new();
        for &left in &self.left.initial {
            meter.tick(self.right.initial.len())?;
            self.lease.resize(self.nodes.bytes())?;
            for &right in &self.right.initial {
                let pair = memory(left, right).map(|memory| StatePair::new(left, right, memory));
                starts.extend(pair.map(|pair| self.nodes.intern(pair)));
            }
        }
        Ok(starts)
    }

    /// The guards along an accepting lasso.
    fn word(
        mut self,
        memory: impl Fn(StateId, StateId) -> Option<M>,
        meter: &mut Meter,
    ) -> Metered<Option<Lasso<Bdd>>> {
        let starts = self.starts(memory, meter)?;
        let lasso = find_lasso(&mut self, starts, meter);
        meter.record(self.nodes.len(), 0);
        let Some(mut word) = lasso?.map(|lasso| lasso.map(|step| step.link.label)) else {
            return Ok(None);
        };
        for part in [&mut word.prefix, &mut word.cycle] {
            part.retain(|&label| label != NO_LETTER);
        }
        Ok(Some(word))
    }
}

impl<M, R> Graph for PairGraph<'_, M, R>
where
    M: Copy + Eq + std::hash::Hash,
    R: Fn(StatePair<M>, &Edge<Bdd>, &Edge<Bdd>) -> Option<(M, ProductMarks)>,
{
    type Label = Bdd;

    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<Bdd>>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let pair = self.nodes[node];
        let untried = &self.left.edges[pair.left][pair.tried as usize..];
        let share = PAIRS_AT_ONCE.div_ceil(self.right.edges[pair.right].len().max(1));
        for left in untried.iter().take(share) {
            meter.tick(self.right.edges[pair.right].len())?;
            for right in &self.right.edges[pair.right] {
                let Some((memory, marks)) = (self.rule)(pair, left, right) else { continue };
                let label = self.diagram.and(left.letter, right.letter, meter)?;
                if label != Bdd::FALSE {
                    let target =
                        self.nodes.intern(StatePair::new(left.target, right.target, memory));
                    links.push(Link { target, marks, label });
                }
            }
        }
        if untried.len() > share {
            let target = self.nodes.intern(StatePair { tried: pair.tried + share as u32, ..pair });
            links.push(Link { target, marks: ProductMarks::NONE, label: NO_LETTER });
        }
        self.lease.resize(self.nodes.bytes() + self.diagram.bytes())
    }
}

/// A word that both automata accept. Only `left` may be generalized.
pub(crate) fn common_word(
    left: &Nba<Bdd>,
    right: &Nba<Bdd>,
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Bdd>>> {
    debug_assert!(!right.is_generalized());
    let both = |_, left: &Edge<Bdd>, right: &Edge<Bdd>| {
        Some(((), ProductMarks::new(left.marks, right.marks.is_accepting())))
    };
    PairGraph::new(left, right, diagram, meter, both).word(|_, _| Some(()), meter)
}
