//! The synchronous product of two automata over guards, built lazily.

use crate::automaton::label::{Bdd, Diagram};
use crate::automaton::{Edge, Nba, StateId};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::{Graph, Lasso, Link, NodeId, ProductMarks, find_lasso};
use crate::base::store::Interner;

/// About how many pairs of edges one node tries. The rest are left to a continuation node, so that
/// a state with very many edges cannot fill the memory before the search follows any of them.
const PAIRS_AT_ONCE: usize = 1 << 12;
/// The label of the link to a continuation node.
const NO_LETTER: Bdd = Bdd::FALSE;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct StatePair<M> {
    pub(crate) left: StateId,
    pub(crate) right: StateId,
    /// Extra state, which the rule updates.
    pub(crate) memory: M,
    /// How many of the left state's edges earlier nodes have tried.
    tried: u32,
}

impl<M> StatePair<M> {
    pub(crate) fn new(left: StateId, right: StateId, memory: M) -> Self {
        Self { left, right, memory, tried: 0 }
    }
}

/// The product as a [`Graph`]. For each pair of edges, `rule` returns the next memory and the
/// marks, or `None` to leave the pair out.
pub(crate) struct PairGraph<'a, M, R> {
    left: &'a Nba<Bdd>,
    right: &'a Nba<Bdd>,
    pub(crate) diagram: &'a mut Diagram,
    pub(crate) nodes: Interner<NodeId, StatePair<M>>,
    rule: R,
    lease: Lease,
}

impl<'a, M, R> PairGraph<'a, M, R>
where
    M: Copy + Eq + std::hash::Hash,
    R: Fn(StatePair<M>, &Edge<Bdd>, &Edge<Bdd>) -> Option<(M, ProductMarks)>,
{
    pub(crate) fn new(
        left: &'a Nba<Bdd>,
        right: &'a Nba<Bdd>,
        diagram: &'a mut Diagram,
        meter: &Meter,
        rule: R,
    ) -> Self {
        Self { left, right, diagram, nodes: Interner::default(), rule, lease: meter.lease() }
    }

    /// The pairs of initial states to which `memory` gives a value.
    pub(crate) fn starts(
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
    pub(crate) fn word(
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
