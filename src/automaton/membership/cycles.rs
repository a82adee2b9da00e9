//! Accepting cycles among the runs of a nondeterministic automaton, under any condition.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::runs::{Arrow, Runs, Vertex};
use crate::automaton::label::{Evaluation, Formula};
use crate::automaton::{EdgeSet, MarkSetId, Term};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::store::Rows;

/// A subproblem: find a cycle among the strongly connected `arrows` that satisfies `condition`. The
/// cycle may be assumed to meet each set in `kept`.
struct Case {
    arrows: Vec<Arrow>,
    condition: Formula,
    kept: Vec<EdgeSet>,
}

/// Finds strongly connected arrows such that a cycle through all of them accepts. Where an SCC
/// fails the condition, the arrows of some `Fin` set are removed and the rest is split into SCCs
/// again.
pub(super) fn accepting_part(runs: &Runs, meter: &mut Meter) -> Metered<Option<Vec<Arrow>>> {
    let acceptance = &runs.automaton.acceptance;
    let formulas = &acceptance.formulas;
    let cases = |arrows: &[Arrow], condition, kept: &[EdgeSet], meter: &mut Meter| {
        let case = |arrows| Case { arrows, condition, kept: kept.to_vec() };
        strongly_connected(arrows, meter).map(|parts| Vec::from_iter(parts.into_iter().map(case)))
    };
    let on_cycle = |arrow: &&Arrow| runs.vertices[arrow.source].1 as usize >= runs.cycle_start;
    let looping: Vec<Arrow> = runs.arrows.items().iter().filter(on_cycle).copied().collect();
    let mut open = cases(&looping, acceptance.root, &[], meter)?;
    while let Some(Case { arrows, condition, mut kept }) = open.pop() {
        let sets: FxHashSet<MarkSetId> = arrows.iter().map(|arrow| runs.mark_set(arrow)).collect();
        let cost = (sets.len() + kept.len()) * (1 + formulas.all_operands().len());
        meter.tick(arrows.len() + cost)?;
        let met =
            |set: EdgeSet| sets.iter().any(|&marks| set.has(&runs.automaton.mark_sets[marks]));
        let holds_if = |avoidable: &dyn Fn(EdgeSet) -> bool| {
            let truth = |atom| match Term::of(atom) {
                Term::Inf(set) => met(set),
                Term::Fin(set) => !met(set) || avoidable(set),
            };
            Evaluation::new(formulas, truth).holds(condition)
        };
        if holds_if(&|_| false) {
            return Ok(Some(arrows));
        }
        if !holds_if(&|set| !kept.contains(&set)) {
            continue;
        }
        let disjuncts = formulas.disjuncts(condition);
        if disjuncts.len() > 1 {
            let case = |condition| Case { arrows: arrows.clone(), condition, kept: kept.clone() };
            open.extend(disjuncts.into_iter().map(case));
            continue;
        }
        let terms = formulas.atoms_under(&[condition]).into_iter().map(Term::of);
        let undecided: Vec<EdgeSet> = terms
            .filter(|term| term.is_fin())
            .map(Term::set)
            .filter(|&set| met(set) && !kept.contains(&set))
            .collect();
        let mut avoided = Vec::new();
        for &forced in &undecided {
            meter.tick(cost)?;
            if !holds_if(&|set| set != forced && !kept.contains(&set)) {
                avoided.push(forced);
            }
        }
        // If no set has to be avoided, try the first undecided one both ways.
        let is_guess = avoided.is_empty();
        avoided.extend(undecided.first().filter(|_| is_guess));
        let allowed = |arrow: &&Arrow| !avoided.iter().any(|set| set.has(runs.marks(arrow)));
        let rest: Vec<Arrow> = arrows.iter().filter(allowed).copied().collect();
        let without = cases(&rest, condition, &kept, meter)?;
        if is_guess {
            kept.extend(avoided);
            open.push(Case { arrows, condition, kept });
        }
        open.extend(without);
    }
    Ok(None)
}

/// The arrows inside each SCC, by Kosaraju's two passes.
pub(super) fn strongly_connected(arrows: &[Arrow], meter: &mut Meter) -> Metered<Vec<Vec<Arrow>>> {
    let mut local = FxHashMap::<Vertex, usize>::default();
    let mut number = |vertex| {
        let next = local.len();
        *local.entry(vertex).or_insert(next)
    };
    let mut ends = Vec::with_capacity(arrows.len());
    for arrow in arrows {
        meter.tick(8)?;
        ends.push((number(arrow.source), number(arrow.target)));
    }
    let count = local.len();
    let _memory = meter.hold(48 * ends.len() + 64 * count)?;
    let forward = Rows::<usize, usize>::grouped(count, ends.iter().copied());
    let backward = Rows::<usize, usize>::grouped(count, ends.iter().map(|&(from, to)| (to, from)));

    let mut finished = Vec::new();
    let mut seen = vec![false; count];
    let mut open: Vec<(usize, bool)> = (0..count).map(|vertex| (vertex, false)).collect();
    while let Some((vertex, leaving)) = open.pop() {
        meter.tick(2)?;
        if leaving {
            finished.push(vertex);
        } else if !std::mem::replace(&mut seen[vertex], true) {
            open.push((vertex, true));
            open.extend(forward[vertex].iter().map(|&next| (next, false)));
        }
    }
    let mut leaders = vec![None; count];
    let mut open: Vec<(usize, usize)> = finished.iter().map(|&vertex| (vertex, vertex)).collect();
    while let Some((vertex, leader)) = open.pop() {
        meter.tick(2)?;
        if leaders[vertex].is_none() {
            leaders[vertex] = Some(leader);
            open.extend(backward[vertex].iter().map(|&earlier| (earlier, leader)));
        }
    }
    let mut parts = vec![Vec::new(); count];
    for (&arrow, &(from, to)) in arrows.iter().zip(&ends) {
        if let Some(leader) = leaders[from].filter(|_| leaders[from] == leaders[to]) {
            parts[leader].push(arrow);
        }
    }
    parts.retain(|part| !part.is_empty());
    Ok(parts)
}

/// A cycle through `part` that meets every `Inf` set that `part` meets.
pub(super) fn tour(runs: &Runs, part: &[Arrow], meter: &mut Meter) -> Metered<Vec<Arrow>> {
    let out = Rows::<Vertex, Arrow>::grouped(
        runs.vertices.len(),
        part.iter().map(|&arrow| (arrow.source, arrow)),
    );
    let anchor = part.iter().fold(part[0].source, |least, arrow| least.min(arrow.source));
    let mut walk = |from: Vertex, is_goal: &dyn Fn(&Arrow) -> bool| {
        let mut arrivals = FxHashMap::<Vertex, Arrow>::default();
        let mut queue = VecDeque::from([from]);
        while let Some(vertex) = queue.pop_front() {
            meter.tick(8 * out[vertex].len())?;
            for &arrow in &out[vertex] {
                if is_goal(&arrow) {
                    let before = |arrow: &Arrow| arrivals.get(&arrow.source).copied();
                    return Ok(std::iter::successors(Some(arrow), before).collect::<Vec<_>>());
                }
                if arrow.target != from && !arrivals.contains_key(&arrow.target) {
                    arrivals.insert(arrow.target, arrow);
                    queue.push_back(arrow.target);
                }
            }
        }
        Err(Halt::Fault("an accepting run could not be retraced"))
    };
    let mut cycle: Vec<Arrow> = Vec::new();
    let end = |cycle: &[Arrow]| cycle.last().map(|arrow| arrow.target);
    for set in runs.automaton.acceptance.terms().filter(|term| !term.is_fin()).map(Term::set) {
        let inside = |arrow: &Arrow| set.has(runs.marks(arrow));
        if part.iter().any(inside) && !cycle.iter().any(inside) {
            cycle.extend(walk(end(&cycle).unwrap_or(anchor), &inside)?.into_iter().rev());
        }
    }
    if end(&cycle) != Some(anchor) {
        let is_back = |arrow: &Arrow| arrow.target == anchor;
        cycle.extend(walk(end(&cycle).unwrap_or(anchor), &is_back)?.into_iter().rev());
    }
    Ok(cycle)
}
