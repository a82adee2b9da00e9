//! Two automata run side by side on one word, built lazily.

use crate::automaton::{Edge, Nba, StateId};
use crate::budget::{Lease, Meter, Metered};
use crate::graph::{Graph, Lasso, Link, NodeId, ProductMarks, find_lasso};
use crate::label::{Bdd, Diagram};
use crate::store::Interner;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct StatePair<M> {
    pub(crate) left: StateId,
    pub(crate) right: StateId,
    /// What the rule remembers of the past.
    pub(crate) memory: M,
}

/// `rule` may forbid a pair of edges; otherwise it gives the new memory and the marks.
pub(crate) struct SideBySide<'a, M, R> {
    left: &'a Nba<Bdd>,
    right: &'a Nba<Bdd>,
    pub(crate) diagram: &'a mut Diagram,
    pub(crate) nodes: Interner<NodeId, StatePair<M>>,
    rule: R,
    lease: Lease,
}

impl<'a, M, R> SideBySide<'a, M, R>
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
                starts.extend(
                    memory(left, right)
                        .map(|memory| self.nodes.intern(StatePair { left, right, memory })),
                );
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
        Ok(lasso?.map(|lasso| lasso.map(|step| step.link.label)))
    }
}

impl<M, R> Graph for SideBySide<'_, M, R>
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
        for left in &self.left.edges[pair.left] {
            meter.tick(self.right.edges[pair.right].len())?;
            for right in &self.right.edges[pair.right] {
                let Some((memory, marks)) = (self.rule)(pair, left, right) else { continue };
                let label = self.diagram.and(left.letter, right.letter, meter)?;
                if label != Bdd::FALSE {
                    let target = self.nodes.intern(StatePair {
                        left: left.target,
                        right: right.target,
                        memory,
                    });
                    links.push(Link { target, marks, label });
                }
            }
        }
        self.lease.resize(self.nodes.bytes() + self.diagram.bytes())
    }
}

/// A word that both accept. Only `left` may be generalized.
pub(crate) fn common_word(
    left: &Nba<Bdd>,
    right: &Nba<Bdd>,
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Bdd>>> {
    let both = |_, left: &Edge<Bdd>, right: &Edge<Bdd>| {
        Some(((), ProductMarks::new(left.marks, right.marks.is_accepting())))
    };
    SideBySide::new(left, right, diagram, meter, both).word(|_, _| Some(()), meter)
}
