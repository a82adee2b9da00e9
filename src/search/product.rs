//! The left automaton times a complement, as a graph.

use std::sync::Arc;

use super::Source;
use super::store::antichain::Antichain;
use super::store::numbering::{Lanes, Nodes, Numbering};
use crate::automaton::label::Letter;
use crate::automaton::{MarkSetId, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Graph, Link, Marks, NodeId, ProductMarks, Recurrence};
use crate::base::store::bits::Matrix;
use crate::complement::{Colour, Complement, LazyComplement, Letters, MacroId};

/// What a search may skip.
#[derive(Clone)]
pub(crate) struct Pruning {
    pub(crate) subsumption: bool,
    /// Subsumption starts once the complement has this many macrostates.
    pub(crate) min_macrostates: usize,
    /// Whether the complement drops its annotation whenever the left automaton changes SCC.
    pub(crate) restart: bool,
    /// For each left state, right states whose language is known to include its own.
    pub(crate) known_inclusions: Option<Arc<Matrix>>,
}

impl Pruning {
    pub(crate) const NONE: Self =
        Self { subsumption: false, min_macrostates: 0, restart: false, known_inclusions: None };
}

/// What the product is explored for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    OneWord,
    EveryWord,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkLabel {
    pub(crate) letter: Letter,
    pub(crate) colour: Colour,
    /// The left edge's own marks, if the source has a [`Source::marking`].
    pub(super) left_marks: MarkSetId,
}

impl LinkLabel {
    /// All that matters to the conditions of the two factors.
    pub(super) fn kind(self) -> (MarkSetId, Colour) {
        (self.left_marks, self.colour)
    }
}

/// A link before the links are ordered.
struct Candidate {
    link: Link<LinkLabel>,
    next: MacroId,
    cost: u32,
}

/// Appends the links, the most promising first: small sets reject more words, and macrostates past
/// the jump are nearer to an accepting cycle.
#[inline]
fn append_in_order(
    found: &mut [Candidate],
    complement: Option<&Complement>,
    links: &mut Vec<Link<LinkLabel>>,
) {
    let mut least = u32::MAX;
    let mut most = 0;
    if let Some(complement) = complement
        && found.iter().any(|candidate| candidate.next != found[0].next)
    {
        for Candidate { next, cost, .. } in found.iter_mut() {
            let size = complement.subsets.sets.size(complement.set(*next));
            *cost = 2 * size as u32 + u32::from(next.is_bare());
            (least, most) = (least.min(*cost), most.max(*cost));
        }
    }
    // A small complement usually gives just two adjacent costs, which need no sorting.
    if most.checked_sub(least) == Some(1) {
        for cost in [least, most] {
            links.extend(found.iter().filter(|other| other.cost == cost).map(|other| other.link));
        }
    } else {
        if least < most {
            found.sort_by_key(|candidate| candidate.cost);
        }
        links.extend(found.iter().map(|candidate| candidate.link));
    }
}

pub(crate) struct Product<S: ?Sized, C = Complement> {
    pub(crate) source: Box<S>,
    pub(crate) complement: C,
    pruning: Pruning,
    pub(super) goal: Goal,
    nodes: Numbering,
    antichain: Antichain,
    found: Vec<Candidate>,
}

impl<S: Source<C> + ?Sized, C: LazyComplement> Product<S, C> {
    pub(crate) fn new(source: Box<S>, complement: C, pruning: Pruning, meter: &Meter) -> Self {
        let letters = complement.over_subsets().map(|own| own.subsets.analysed().letters);
        let antichain = Antichain::new(letters != Some(Letters::Guards));
        let nodes = if source.is_large(meter.tuning()) {
            Numbering::InLanes(Lanes::new(meter.tuning().block_bits))
        } else {
            Numbering::WithoutGaps(Nodes::default())
        };
        let goal = Goal::OneWord;
        Self { source, complement, pruning, goal, nodes, antichain, found: Vec::new() }
    }

    /// Forgets the nodes and the antichain, after the complement has changed.
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.antichain.clear();
    }

    pub(crate) fn starts(&mut self) -> Vec<NodeId> {
        let macrostate = self.complement.initial();
        let initial = self.source.initial();
        initial.into_iter().map(|state| self.nodes.intern(state, macrostate)).collect()
    }

    pub(crate) fn node(&self, node: NodeId) -> (StateId, MacroId) {
        self.nodes.get(node)
    }

    /// Whether the [`ProductMarks`] of a cycle tell if it accepts.
    pub(super) fn is_buchi(&self) -> bool {
        self.source.marking().is_none() && self.complement.is_buchi()
    }

    /// Whether a node covers others as soon as it is visited. That is sound if a counterexample
    /// reaches a goal after finitely many steps, since the smaller set reaches it no later. The goal
    /// is the empty set of a safety automaton, or the exit of a rejecting SCC of the left automaton.
    fn prunes_when_visited(&self, state: StateId, macrostate: MacroId) -> bool {
        let is_safety = |complement: &Complement| complement.construction().is_safety();
        self.goal == Goal::OneWord
            && macrostate.is_bare()
            && (self.source.is_in_rejecting_scc(state)
                || self.complement.over_subsets().is_some_and(is_safety))
    }

    fn uses_antichain(&self) -> bool {
        self.pruning.subsumption && self.complement.len() >= self.pruning.min_macrostates
    }

    pub(super) fn proved_empty(&mut self, nodes: &[NodeId], meter: &mut Meter) -> Metered<()> {
        let Some(complement) = self.complement.over_subsets().filter(|_| self.uses_antichain())
        else {
            return Ok(());
        };
        for &node in nodes {
            let (state, macrostate) = self.nodes.get(node);
            if self.prunes_when_visited(state, macrostate) {
                continue;
            }
            // A single node was tested when it was entered, and little has been proved since.
            if nodes.len() == 1 || !self.antichain.covers(state, macrostate, complement, meter)? {
                self.antichain.insert(state, macrostate, complement, meter)?;
            }
        }
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        self.source.bytes() + self.complement.bytes() + self.nodes.bytes() + self.antichain.bytes()
    }
}

impl<S: Source<C> + ?Sized, C: LazyComplement> Graph for Product<S, C> {
    type Label = LinkLabel;

    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<LinkLabel>>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let first_spare = self.source.sets_used();
        let uses_spare_sets = first_spare < Marks::CAPACITY && !self.is_buchi();
        let Self { source, complement, nodes, pruning, goal, found, .. } = self;
        let (state, macrostate) = nodes.get(node);
        // Every state of a trim source has a word, so one link to `EVERYTHING` is all that is needed.
        let ends_at_everything =
            *goal == Goal::OneWord && macrostate != MacroId::EVERYTHING && source.is_trim();
        found.clear();
        let outgoing = source.edges((state, macrostate), complement, meter)?;
        debug_assert!([0, outgoing.edges.len()].contains(&outgoing.mark_sets.len()));
        for (at, edge) in outgoing.edges.iter().enumerate() {
            let own_marks = outgoing.mark_sets.get(at).copied();
            let recurrence = match edge.marks.recurrence() {
                Recurrence::Transient if !pruning.restart => Recurrence::Recurrent,
                recurrence => recurrence,
            };
            if let Some(known_inclusions) = &pruning.known_inclusions
                && let Some(complement) = complement.over_subsets_mut()
            {
                // B then accepts every continuation that A does, so this edge leads to no
                // counterexample.
                let next =
                    complement.subsets.after(complement.set(macrostate), edge.letter, meter)?;
                if complement.subsets.sets.meets(next, known_inclusions.row(edge.target)) {
                    continue;
                }
            }
            for &(next, colour) in
                complement.successors(macrostate, edge.letter, recurrence, meter)?
            {
                // The Büchi marks of a skeleton overapproximate, so they must not make a cycle
                // accept.
                let accepts = colour == Colour::ACCEPTING && own_marks.is_none();
                let left_marks = own_marks.unwrap_or(MarkSetId::UNMARKED);
                let link = Link {
                    target: nodes.intern(edge.target, next),
                    marks: ProductMarks::new(edge.marks, accepts),
                    label: LinkLabel { letter: edge.letter, colour, left_marks },
                };
                if ends_at_everything && next == MacroId::EVERYTHING {
                    links.push(link);
                    return Ok(());
                }
                found.push(Candidate { link, next, cost: 0 });
            }
        }
        // The spare sets let the search skip SCCs that obviously fail the complement's condition.
        if uses_spare_sets {
            for Candidate { link, .. } in found.iter_mut() {
                let missed = complement.missed_sets(link.label.colour);
                link.marks = link.marks.with_spare_sets(missed, first_spare);
            }
        }
        append_in_order(found, complement.over_subsets(), links);
        meter.tick(6 * found.len())
    }

    fn skips(&mut self, node: NodeId, meter: &mut Meter) -> Metered<bool> {
        let Some(complement) = self.complement.over_subsets().filter(|_| self.pruning.subsumption)
        else {
            return Ok(false);
        };
        let (state, macrostate) = self.nodes.get(node);
        if complement.has_sink(macrostate) {
            return Ok(true);
        } else if !self.uses_antichain() {
            return Ok(false);
        }
        let is_covered = self.antichain.covers(state, macrostate, complement, meter)?;
        if !is_covered && self.prunes_when_visited(state, macrostate) {
            self.antichain.insert(state, macrostate, complement, meter)?;
        }
        Ok(is_covered)
    }

    fn make_ready(&mut self, node: NodeId, pause_at: u64, meter: &mut Meter) -> Metered<bool> {
        self.source.make_ready(self.nodes.get(node), &mut self.complement, pause_at, meter)
    }
}
