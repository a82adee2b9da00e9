//! Accepting cycles among edges whose marks depend on which of their letters is read.
//!
//! One edge for each combination of marks would be exponentially many. So an edge has one variant for
//! each `Inf` that it may meet, with only the marks that are then certain. That hides marks that a `Fin`
//! forbids, so a cycle is checked for a choice of letters, and an edge that has none is split.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fairness::FairCondition;
use super::normal::Mood;
use super::tableau::{Tableau, TableauEdge};
use crate::analysis::cycles::{AcceptingPart, MarkedEdge, accepting_part};
use crate::automaton::{Mark, MarkSetId, Marking, Term};
use crate::budget::{Halt, Meter, Metered};
use crate::graph::NodeId;
use crate::label::{Bdd, Evaluation};
use crate::store::{Id, Interner, SliceInterner, bytes_of};

const LOST: Halt = Halt::Fault("a cycle of a formula's product could not be retraced");

/// An edge of the automaton beside an edge of the tableau.
#[derive(Clone, Copy)]
pub(super) struct JointEdge {
    pub(super) source: NodeId,
    pub(super) target: NodeId,
    /// The automaton's own guard and marks.
    pub(super) label: Bdd,
    pub(super) marks: MarkSetId,
    pub(super) step: TableauEdge,
}

/// A shortest path from one of `sources` whose last edge is a goal.
pub(super) fn shortest_path<E: Copy, I: IntoIterator<Item = (E, NodeId)>>(
    sources: &[NodeId],
    edges_from: impl Fn(NodeId) -> I,
    is_goal: impl Fn(E, NodeId) -> bool,
    meter: &mut Meter,
) -> Metered<Vec<E>> {
    let mut arrivals: FxHashMap<NodeId, Option<(NodeId, E)>> =
        sources.iter().map(|&node| (node, None)).collect();
    let mut queue: VecDeque<NodeId> = sources.iter().copied().collect();
    while let Some(node) = queue.pop_front() {
        for (edge, target) in edges_from(node) {
            meter.tick(6)?;
            if is_goal(edge, target) {
                let back = std::iter::successors(Some((node, edge)), |(node, _)| arrivals[node]);
                return Ok(back
                    .map(|(_, edge)| edge)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .rev()
                    .collect());
            }
            arrivals.entry(target).or_insert_with(|| {
                queue.push_back(target);
                Some((node, edge))
            });
        }
    }
    Err(LOST)
}

/// A joint edge's place in its list, and some of its letters.
type Variant = MarkedEdge<NodeId, (u32, Bdd)>;

pub(super) struct CycleFinder {
    pub(super) fairness: FairCondition,
    /// The marks by which a guard has had to be split.
    splits: FxHashMap<Bdd, Vec<Mark>>,
    /// The variants of a guard, each with its certain marks.
    variants: FxHashMap<Bdd, Vec<(Bdd, Vec<Mark>)>>,
}

impl CycleFinder {
    pub(super) fn new(fairness: FairCondition) -> Self {
        Self { fairness, splits: FxHashMap::default(), variants: FxHashMap::default() }
    }

    /// An accepting cycle among strongly connected edges, each with the letters that it must keep to.
    pub(super) fn find(
        &mut self,
        edges: &[JointEdge],
        of_automaton: &Marking,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<(JointEdge, Bdd)>>> {
        let is_never_kept = |promise| {
            edges.iter().all(|edge| tableau.promises(edge.step.promises).contains(promise))
        };
        if edges
            .first()
            .is_none_or(|first| tableau.promises(first.step.promises).iter().any(is_never_kept))
        {
            return Ok(None);
        }
        'refined: loop {
            let (variants, marking) = self.variants_of(edges, of_automaton, tableau, meter)?;
            let _memory = meter.hold(bytes_of(&variants) + marking.bytes())?;
            let Some(part) = accepting_part(&variants, &marking, |_| true, meter)? else {
                return Ok(None);
            };
            let cycle = tour(&part, &marking, meter)?;
            let (avoided, mut steps) = (self.to_avoid(&cycle, tableau, meter)?, Vec::new());
            for (place, guard) in cycle.iter().map(|variant| variant.tag) {
                let (edge, diagram, mut letters) =
                    (edges[place as usize], &mut tableau.guards().diagram, guard);
                let mut undecided = None;
                for &mark in &avoided {
                    let narrower = diagram.and(letters, !self.fairness.tests[mark].1, meter)?;
                    undecided =
                        undecided
                            .or((std::mem::replace(&mut letters, narrower) != narrower)
                                .then_some(mark));
                }
                if letters == Bdd::FALSE {
                    self.splits.entry(edge.step.guard).or_default().push(undecided.ok_or(LOST)?);
                    self.variants.remove(&edge.step.guard);
                    continue 'refined;
                }
                steps.push((edge, letters));
            }
            return Ok(Some(steps));
        }
    }

    fn variants_of(
        &mut self,
        edges: &[JointEdge],
        of_automaton: &Marking,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<(Vec<Variant>, Marking)> {
        let (mut variants, mut own_sets) =
            (Vec::new(), SliceInterner::<MarkSetId, Mark>::default());
        let (mut pairs, mut marks) =
            (Interner::<MarkSetId, (MarkSetId, MarkSetId)>::default(), Vec::new());
        for (place, &JointEdge { source, target, marks: others, step, .. }) in (0..).zip(edges) {
            if !self.variants.contains_key(&step.guard) {
                let each = self.variants_of_guard(step.guard, tableau, meter)?;
                self.variants.insert(step.guard, each);
            }
            for (letters, certain) in &self.variants[&step.guard] {
                marks.clone_from(certain);
                marks.extend(
                    tableau
                        .promises(step.promises)
                        .iter()
                        .map(|&promise| self.fairness.mark_of(promise)),
                );
                meter.tick(12 + marks.len())?;
                let marks = pairs.intern((others, own_sets.intern(&marks)));
                variants.push(Variant { source, target, marks, tag: (place, *letters) });
            }
        }
        meter.tick(16 * of_automaton.acceptance.formulas.all_operands().len())?;
        Ok((variants, of_automaton.and(&self.fairness.marking(own_sets.into_rows()), pairs.keys())))
    }

    fn variants_of_guard(
        &self,
        guard: Bdd,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Vec<(Bdd, Vec<Mark>)>> {
        let (tests, diagram) = (&self.fairness.tests, &mut tableau.guards().diagram);
        let mut narrowed = |pieces: &[Bdd], by: &[Bdd]| -> Metered<Vec<Bdd>> {
            let both =
                pieces.iter().flat_map(|&piece| by.iter().map(move |&letters| (piece, letters)));
            let mut pieces = both
                .map(|(piece, letters)| diagram.and(piece, letters, meter))
                .collect::<Metered<Vec<_>>>()?;
            pieces.retain(|&piece| piece != Bdd::FALSE);
            pieces.sort_unstable();
            pieces.dedup();
            Ok(pieces)
        };
        let mut pieces = vec![guard];
        for &mark in self.splits.get(&guard).into_iter().flatten() {
            pieces = narrowed(&pieces, &[tests[mark].1, !tests[mark].1])?;
        }
        let wanted = tests
            .keys()
            .iter()
            .filter(|(mood, _)| *mood == Mood::Every)
            .map(|&(_, letters)| letters);
        let pieces = narrowed(&pieces, &wanted.chain([Bdd::TRUE]).collect::<Vec<_>>())?;
        pieces
            .into_iter()
            .map(|piece| Ok((piece, self.fairness.certain_marks(piece, tableau, meter)?)))
            .collect()
    }

    /// Marks that are not certain on the cycle, and that it must avoid to be fair. None can be left out.
    fn to_avoid(
        &self,
        cycle: &[Variant],
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Vec<Mark>> {
        let (FairCondition { condition, tests, .. }, mut met) =
            (&self.fairness, FxHashSet::default());
        for variant in cycle {
            met.extend(self.fairness.certain_marks(variant.tag.1, tableau, meter)?);
        }
        let mut is_avoided: Vec<bool> =
            (0..tests.len()).map(|mark| !met.contains(&Mark::new(mark))).collect();
        for mark in 0..tests.len() {
            meter.tick(condition.formulas.all_operands().len())?;
            let could_be_avoided = std::mem::take(&mut is_avoided[mark]);
            let holds = |atom| match Term::of(atom) {
                Term::Inf(set) => met.contains(&set.mark),
                Term::Fin(set) => is_avoided[set.mark],
            };
            is_avoided[mark] = could_be_avoided
                && !Evaluation::new(&condition.formulas, holds).holds(condition.root);
        }
        Ok((0..tests.len()).filter(|&mark| is_avoided[mark]).map(Mark::new).collect())
    }
}

/// A short cycle through the part that meets every set that it wants.
fn tour(
    part: &AcceptingPart<NodeId, (u32, Bdd)>,
    marking: &Marking,
    meter: &mut Meter,
) -> Metered<Vec<Variant>> {
    let mut out = FxHashMap::<NodeId, Vec<Variant>>::default();
    part.edges.iter().for_each(|&edge| out.entry(edge.source).or_default().push(edge));
    let edges_from = |node: NodeId| out[&node].iter().map(|&edge| (edge, edge.target));
    let anchor = part.edges.iter().map(|edge| edge.source).min().ok_or(LOST)?;
    let (mut cycle, mut wanted, mut here) = (Vec::<Variant>::new(), part.wanted.clone(), anchor);
    while !wanted.is_empty() || cycle.is_empty() || here != anchor {
        let is_goal = |edge: Variant, target| match wanted.is_empty() {
            true => target == anchor,
            false => wanted.iter().any(|set| set.has(&marking.mark_sets[edge.marks])),
        };
        for edge in shortest_path(&[here], edges_from, is_goal, meter)? {
            wanted.retain(|set| !set.has(&marking.mark_sets[edge.marks]));
            here = edge.target;
            cycle.push(edge);
        }
    }
    Ok(cycle)
}
