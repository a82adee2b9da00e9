//! The left automaton times a complement, as a graph.

use std::sync::Arc;

use super::Source;
use super::antichain::Antichain;
use super::lanes::Numbering;
use crate::automaton::{MarkSetId, StateId};
use crate::budget::{Meter, Metered, ensure};
use crate::complement::{Colour, Complement, Letters, MacroId, SetId};
use crate::graph::{Graph, Link, Marks, NodeId, ProductMarks, Recurrence};
use crate::label::Letter;
use crate::store::bits::Matrix;

/// What a search may skip.
#[derive(Clone)]
pub(crate) struct Pruning {
    pub(crate) subsumption: bool,
    /// Subsumption waits until the complement has so many macrostates.
    pub(crate) least_macrostates: usize,
    /// Whether the complement starts afresh whenever the left automaton changes SCC.
    pub(crate) restart: bool,
    /// For each left state, right states whose language is known to include its own.
    pub(crate) known_inclusions: Option<Arc<Matrix>>,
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
    left_marks: MarkSetId,
}

impl LinkLabel {
    /// All that matters to the conditions of the two factors.
    pub(super) fn kind(self) -> (MarkSetId, Colour) {
        (self.left_marks, self.colour)
    }
}

/// A link that is yet to be put in its place.
struct Candidate {
    link: Link<LinkLabel>,
    next: MacroId,
    cost: u32,
}

/// Small sets reject more, and macrostates past the jump are nearer to an accepting cycle.
#[inline]
fn append_in_order(
    found: &mut [Candidate],
    complement: &Complement,
    links: &mut Vec<Link<LinkLabel>>,
) {
    let (mut least, mut most) = (u32::MAX, 0);
    if found.iter().any(|candidate| candidate.next != found[0].next) {
        for Candidate { next, cost, .. } in found.iter_mut() {
            let size = complement.subsets.sets.size(complement.set(*next));
            *cost = 2 * size as u32 + u32::from(next.is_bare());
            (least, most) = (least.min(*cost), most.max(*cost));
        }
    }
    // Two costs are the rule beside a small complement, and need no sorting.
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

pub(crate) struct Product<S> {
    pub(crate) source: S,
    pub(crate) complement: Complement,
    pruning: Pruning,
    pub(super) goal: Goal,
    nodes: Numbering,
    antichain: Antichain,
    found: Vec<Candidate>,
}

impl<S: Source> Product<S> {
    pub(crate) fn new(source: S, complement: Complement, mut pruning: Pruning) -> Self {
        pruning.subsumption &= complement.construction().has_subsets();
        let antichain = Antichain::new(complement.subsets.analysed().letters != Letters::Guards);
        let nodes = Numbering::new(source.is_vast());
        Self {
            source,
            complement,
            pruning,
            goal: Goal::OneWord,
            nodes,
            antichain,
            found: Vec::new(),
        }
    }

    /// Forgets the nodes and what was proved of them, as a changed complement demands.
    pub(super) fn clear(&mut self) {
        self.nodes = Numbering::new(self.source.is_vast());
        self.antichain.clear();
    }

    pub(crate) fn starts(&mut self) -> Vec<NodeId> {
        let macrostate = self.complement.initial();
        self.source
            .initial()
            .into_iter()
            .map(|state| self.nodes.intern(state, macrostate))
            .collect()
    }

    pub(crate) fn node(&self, node: NodeId) -> (StateId, MacroId) {
        self.nodes.get(node)
    }

    /// Whether the [`ProductMarks`] of a cycle tell if it accepts.
    pub(super) fn is_buchi(&self) -> bool {
        self.source.marking().is_none() && self.complement.construction().is_buchi()
    }

    /// Against a safety automaton a counterexample is a finite prefix, which a smaller set finds
    /// whenever a larger one does.
    fn prunes_by_visited(&self) -> bool {
        self.goal == Goal::OneWord && self.complement.construction().is_safety()
    }

    fn uses_antichain(&self) -> bool {
        self.pruning.subsumption && self.complement.len() >= self.pruning.least_macrostates
    }

    pub(super) fn proved_empty(&mut self, nodes: &[NodeId], meter: &mut Meter) -> Metered<()> {
        if !self.uses_antichain() || self.prunes_by_visited() {
            return Ok(());
        }
        for &node in nodes {
            let (state, macrostate) = self.nodes.get(node);
            // A lone node was tested on entry, and little has been proved since.
            if nodes.len() == 1
                || !self.antichain.covers(state, macrostate, &self.complement, meter)?
            {
                self.antichain.insert(state, macrostate, &self.complement, meter)?;
            }
        }
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        self.source.bytes() + self.complement.bytes() + self.nodes.bytes() + self.antichain.bytes()
    }
}

impl<S: Source> Graph for Product<S> {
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
        let set = complement.set(macrostate);
        let ends_at_empty_set = *goal == Goal::OneWord && set != SetId::EMPTY && source.is_trim();
        found.clear();
        let outgoing = source.edges(state, set, &mut complement.subsets, meter)?;
        for (at, edge) in outgoing.edges.iter().enumerate() {
            let own_marks = outgoing.mark_sets.get(at).copied();
            let recurrence = match edge.marks.recurrence() {
                Recurrence::Transient if !pruning.restart => Recurrence::Recurrent,
                recurrence => recurrence,
            };
            if let Some(known_inclusions) = &pruning.known_inclusions {
                let next = complement.subsets.after(set, edge.letter, meter)?;
                if complement.subsets.sets.meets(next, known_inclusions.row(edge.target)) {
                    continue;
                }
            }
            for &(next, colour) in
                complement.successors(macrostate, edge.letter, recurrence, meter)?
            {
                // A skeleton accepts too much, so the search must not take its word.
                let accepts = colour == Colour::ACCEPTING && own_marks.is_none();
                let left_marks = own_marks.unwrap_or(MarkSetId::UNMARKED);
                let link = Link {
                    target: nodes.intern(edge.target, next),
                    marks: ProductMarks::new(edge.marks, accepts),
                    label: LinkLabel { letter: edge.letter, colour, left_marks },
                };
                if ends_at_empty_set && next == MacroId::bare(SetId::EMPTY) {
                    links.push(link);
                    return Ok(());
                }
                found.push(Candidate { link, next, cost: 0 });
            }
        }
        // So the SCCs that plainly fail the complement's condition are never examined.
        if uses_spare_sets {
            for Candidate { link, .. } in found.iter_mut() {
                let missed = complement.construction().missed_sets(link.label.colour);
                link.marks = link.marks.without(missed, first_spare);
            }
        }
        append_in_order(found, complement, links);
        meter.tick(6 * found.len())
    }

    fn skips(&mut self, node: NodeId, meter: &mut Meter) -> Metered<bool> {
        if !self.pruning.subsumption {
            return Ok(false);
        }
        let (state, macrostate) = self.nodes.get(node);
        if self.complement.has_sink(macrostate) {
            return Ok(true);
        } else if !self.uses_antichain() {
            return Ok(false);
        }
        let is_covered = self.antichain.covers(state, macrostate, &self.complement, meter)?;
        if !is_covered && self.prunes_by_visited() {
            ensure(macrostate.is_bare(), "a macrostate that is only visited prunes others")?;
            self.antichain.insert(state, macrostate, &self.complement, meter)?;
        }
        Ok(is_covered)
    }

    fn make_ready(&mut self, node: NodeId, pause_at: u64, meter: &mut Meter) -> Metered<bool> {
        let (state, macrostate) = self.nodes.get(node);
        let set = self.complement.set(macrostate);
        self.source.make_ready(state, set, &mut self.complement.subsets, pause_at, meter)
    }
}
