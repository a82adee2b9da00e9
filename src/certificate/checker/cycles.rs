//! Searches for a cycle that breaks rule 4 or 8: one that satisfies an Emerson-Lei condition, and
//! on which no tracker shows an accepting run.
//!
//! The cycle through all arcs of an SCC visits every set that any cycle in the SCC visits. If that
//! cycle fails the condition, a smaller one can succeed only by avoiding some arcs. So these arcs
//! are removed, and the rest is split into SCCs again.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::content::TrackerName;
use crate::automaton::label::{Evaluation, Formula, Node};
use crate::automaton::{Automaton, EdgeSet, Mark, MarkSetId, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Rows, SliceInterner, define_id};

define_id!(pub(super) Vertex);
define_id!(
    /// The list of trackers that an arc keeps.
    pub(super) Effect
);

/// An arc of the graph of runs (rule 4) or of the graph of nodes (rule 8).
#[derive(Clone, Copy)]
pub(super) struct LemmaArc {
    pub(super) from: Vertex,
    pub(super) to: Vertex,
    pub(super) marks: MarkSetId,
    pub(super) effect: Effect,
    /// Only cycles with at least one such arc are of interest.
    pub(super) counts: bool,
}

/// How a step keeps a tracker.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Keeping {
    /// As a thread, by an edge with these marks.
    Thread(MarkSetId),
    Group,
    /// As a group whose runs have all passed a star since the last flash.
    FlashingGroup,
}

/// Whose marks an acceptance formula is evaluated on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    Arcs,
    Thread(TrackerName),
}

/// An SCC that may contain the cycle, and the formulas that the cycle must satisfy.
#[derive(Clone)]
struct Candidate {
    arcs: Rc<[LemmaArc]>,
    demands: FxHashMap<Owner, Vec<Formula>>,
}

/// How a cycle must differ from the one through all arcs of a candidate.
#[derive(Default)]
struct Refinement {
    /// The sets that the cycle must avoid.
    avoided: FxHashMap<Owner, Vec<EdgeSet>>,
    /// The groups that must not flash on the cycle.
    flashing: FxHashSet<TrackerName>,
    /// Failing disjunctions, each with the disjuncts that a smaller cycle may satisfy.
    choices: Vec<(Owner, Vec<Formula>)>,
}

pub(super) struct CycleSearch<'a> {
    /// The automaton whose marks are on the arcs, and whether it must accept or reject the cycle.
    pub(super) of_arcs: (&'a Automaton, bool),
    /// The automaton that must reject every thread that the whole cycle keeps.
    pub(super) of_threads: &'a Automaton,
    pub(super) effects: &'a SliceInterner<Effect, (TrackerName, Keeping)>,
}

impl CycleSearch<'_> {
    /// Returns a vertex on such a cycle, if there is one.
    pub(super) fn run(
        &self,
        arcs: &[LemmaArc],
        vertex_count: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Vertex>> {
        let mut numbers = vec![None; vertex_count];
        let mut memory = meter.lease();
        let demands = FxHashMap::from_iter([(Owner::Arcs, vec![self.condition(Owner::Arcs)])]);
        let parts = sccs(arcs, &mut numbers, meter)?.into_iter();
        let mut stack: Vec<_> =
            parts.map(|arcs| Candidate { arcs, demands: demands.clone() }).collect();
        while let Some(mut candidate) = stack.pop() {
            memory.resize(2 * size_of_val(arcs) + 128 * stack.len())?;
            let Some(refinement) = self.examine(&mut candidate, meter)? else { continue };
            let demand_count: usize = candidate.demands.values().map(|list| 8 + list.len()).sum();
            if !refinement.avoided.is_empty() || !refinement.flashing.is_empty() {
                let rest = self.without(&candidate.arcs, &refinement, meter)?;
                for arcs in sccs(&rest, &mut numbers, meter)? {
                    stack.push(Candidate { arcs, demands: candidate.demands.clone() });
                    meter.tick(demand_count)?;
                }
            } else if let Some((owner, parts)) =
                refinement.choices.iter().min_by_key(|choice| choice.1.len())
            {
                for &part in parts {
                    let mut narrower = candidate.clone();
                    narrower.demands.entry(*owner).or_default().push(part);
                    stack.push(narrower);
                    meter.tick(demand_count)?;
                }
            } else {
                return Ok(Some(candidate.arcs[0].from));
            }
        }
        Ok(None)
    }

    /// The automaton that defines the owner's marks, and whether it must accept the cycle.
    fn automaton_of(&self, owner: Owner) -> (&Automaton, bool) {
        if owner == Owner::Arcs { self.of_arcs } else { (self.of_threads, false) }
    }

    fn condition(&self, owner: Owner) -> Formula {
        let (automaton, must_accept) = self.automaton_of(owner);
        automaton.acceptance.root.negated_if(!must_accept)
    }

    /// Tests the cycle through all of the candidate's arcs. Returns an empty refinement if it is
    /// the cycle sought, and `None` if no smaller cycle can be either.
    fn examine(&self, candidate: &mut Candidate, meter: &mut Meter) -> Metered<Option<Refinement>> {
        let Candidate { arcs, demands } = candidate;
        meter.tick(64 + 2 * arcs.len())?;
        if !arcs.iter().any(|arc| arc.counts) {
            return Ok(None);
        }
        let effects: FxHashSet<Effect> = arcs.iter().map(|arc| arc.effect).collect();
        let mut kept = FxHashMap::<TrackerName, Vec<Keeping>>::default();
        for &effect in &effects {
            meter.tick(4 * self.effects[effect].len())?;
            for &(name, keeping) in &self.effects[effect] {
                kept.entry(name).or_default().push(keeping);
            }
        }
        let mut refinement = Refinement::default();
        let mut mark_sets = FxHashMap::<Owner, FxHashSet<MarkSetId>>::default();
        mark_sets.insert(Owner::Arcs, arcs.iter().map(|arc| arc.marks).collect());
        // A tracker that some arc drops is no constraint yet, as the cycle may take that arc.
        for (name, keepings) in kept.into_iter().filter(|(_, list)| list.len() == effects.len()) {
            for keeping in keepings {
                match keeping {
                    Keeping::Thread(marks) => {
                        mark_sets.entry(Owner::Thread(name)).or_default().insert(marks);
                    }
                    Keeping::FlashingGroup => _ = refinement.flashing.insert(name),
                    Keeping::Group => {}
                }
            }
        }
        for (owner, present) in mark_sets {
            let formulas = demands.entry(owner).or_insert_with(|| vec![self.condition(owner)]);
            if !self.may_satisfy(owner, formulas, &present, &mut refinement, meter)? {
                return Ok(None);
            }
        }
        Ok(Some(refinement))
    }

    /// Whether a cycle over some of the `present` mark sets may satisfy `demands`. Records in
    /// `refinement` what such a cycle must do.
    fn may_satisfy(
        &self,
        owner: Owner,
        demands: &[Formula],
        present: &FxHashSet<MarkSetId>,
        refinement: &mut Refinement,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let (automaton, must_accept) = self.automaton_of(owner);
        let formulas = &automaton.acceptance.formulas;
        let mut counts = FxHashMap::<Mark, usize>::default();
        for &marks in present {
            meter.tick(2 + automaton.mark_sets[marks].len())?;
            for &mark in &automaton.mark_sets[marks] {
                *counts.entry(mark).or_default() += 1;
            }
        }
        let is_met = |set: EdgeSet| {
            counts.get(&set.mark).map_or(set.absent, |&count| !set.absent || count < present.len())
        };
        let holds = |term: Term| is_met(term.set()) != term.is_fin();
        let mut as_is = Evaluation::new(formulas, |atom| holds(Term::of(atom)));
        // At best, a smaller cycle avoids the sets that it should, and still meets the others.
        let mut at_best = Evaluation::new(formulas, |atom| match Term::of(atom) {
            term if term.is_fin() == must_accept => must_accept,
            term => holds(term),
        });
        meter.tick(4 * formulas.all_operands().len())?;
        let mut stack = demands.to_vec();
        while let Some(formula) = stack.pop() {
            meter.tick(4)?;
            if as_is.holds(formula) {
                continue;
            } else if !at_best.holds(formula) {
                return Ok(false);
            }
            match formula.node() {
                Node::Atom(atom) => {
                    refinement.avoided.entry(owner).or_default().push(Term::of(atom).set())
                }
                Node::And(gate) if !formula.is_negated() => stack.extend(formulas.operands(gate)),
                Node::And(gate) => {
                    let parts = formulas.operands(gate).iter().map(|&operand| !operand);
                    let parts: Vec<Formula> = parts.filter(|&part| at_best.holds(part)).collect();
                    if parts.len() == 1 {
                        stack.extend(parts);
                    } else if !parts.iter().any(|part| demands.contains(part)) {
                        refinement.choices.push((owner, parts));
                    }
                }
            }
        }
        Ok(true)
    }

    /// The arcs that the refinement allows.
    fn without(
        &self,
        arcs: &[LemmaArc],
        refinement: &Refinement,
        meter: &mut Meter,
    ) -> Metered<Vec<LemmaArc>> {
        let is_avoided = |owner: Owner, marks: MarkSetId| {
            let marks = &self.automaton_of(owner).0.mark_sets[marks];
            refinement.avoided.get(&owner).is_some_and(|sets| sets.iter().any(|set| set.has(marks)))
        };
        let is_barred = |&(name, keeping): &(TrackerName, Keeping)| match keeping {
            Keeping::Thread(marks) => is_avoided(Owner::Thread(name), marks),
            Keeping::FlashingGroup => refinement.flashing.contains(&name),
            Keeping::Group => false,
        };
        let set_count: usize = refinement.avoided.values().map(Vec::len).sum();
        let mut rest = Vec::new();
        for &arc in arcs {
            meter.tick(2 + set_count + self.effects[arc.effect].len())?;
            if !is_avoided(Owner::Arcs, arc.marks)
                && !self.effects[arc.effect].iter().any(is_barred)
            {
                rest.push(arc);
            }
        }
        Ok(rest)
    }
}

/// The arcs inside each SCC, by Kosaraju's algorithm. `numbers` is scratch space with an entry for
/// each vertex, all `None` before and after the call.
fn sccs(
    arcs: &[LemmaArc],
    numbers: &mut [Option<u32>],
    meter: &mut Meter,
) -> Metered<Vec<Rc<[LemmaArc]>>> {
    let _memory = meter.hold(64 * arcs.len())?;
    meter.tick(16 * arcs.len())?;
    let mut count = 0;
    let mut number = |vertex: Vertex| {
        count += u32::from(numbers[vertex].is_none());
        *numbers[vertex].get_or_insert(count - 1)
    };
    let ends: Vec<[u32; 2]> = arcs.iter().map(|arc| [arc.from, arc.to].map(&mut number)).collect();
    for arc in arcs {
        numbers[arc.from] = None;
        numbers[arc.to] = None;
    }
    let [forward, backward] = [[0, 1], [1, 0]].map(|[tail, head]| {
        let entries = ends.iter().map(|arc| (arc[tail] as usize, arc[head]));
        Rows::<usize, u32>::grouped(count as usize, entries)
    });

    let mut finished = Vec::new();
    let mut is_seen = vec![false; count as usize];
    let mut stack: Vec<(u32, bool)> = (0..count).map(|vertex| (vertex, false)).collect();
    while let Some((vertex, is_leaving)) = stack.pop() {
        meter.tick(1)?;
        if is_leaving {
            finished.push(vertex);
        } else if !std::mem::replace(&mut is_seen[vertex as usize], true) {
            stack.push((vertex, true));
            stack.extend(forward[vertex as usize].iter().map(|&next| (next, false)));
        }
    }
    let mut roots = vec![u32::MAX; count as usize];
    let mut stack: Vec<[u32; 2]> = finished.iter().map(|&vertex| [vertex; 2]).collect();
    while let Some([vertex, root]) = stack.pop() {
        meter.tick(1)?;
        if roots[vertex as usize] == u32::MAX {
            roots[vertex as usize] = root;
            stack.extend(backward[vertex as usize].iter().map(|&earlier| [earlier, root]));
        }
    }
    let inner = ends.iter().zip(arcs).filter_map(|(ends, &arc)| {
        let [first, second] = ends.map(|vertex| roots[vertex as usize] as usize);
        (first == second).then_some((first, arc))
    });
    let parts = Rows::<usize, LemmaArc>::grouped(count as usize, inner);
    Ok(parts.ids().filter(|&part| !parts[part].is_empty()).map(|part| parts[part].into()).collect())
}
