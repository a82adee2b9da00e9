//! Joins the parts of a transition relation, and quantifies variables in them once, which every product would otherwise do again.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::sets::{Set, Store};
use crate::automaton::label::Variable;
use crate::base::budget::{Meter, Metered};

/// The work that joining parts may take, for each node that the result may have.
const JOINING_WORK: usize = 100;
/// Quantifying a variable may multiply the size of the parts that read it by this.
const MAX_GROWTH: usize = 2;
/// After this many attempts have failed, the remaining variables stay.
const MAX_FAILURES: usize = 3;

/// A part of the transition relation, and the variables that it depends on.
#[derive(Clone)]
pub(super) struct Cluster {
    pub(super) relation: Set,
    pub(super) support: Vec<Variable>,
}

/// Quantifies those of the `variables` for which the parts that read them have a small conjunction. Returns the parts that this has
/// changed, as they were.
///
/// A step is then fair if some values of those variables make it so. A run that repeats the step can use each such value in turn, so
/// the machine has the same words.
pub(super) fn eliminate(
    variables: &FxHashSet<Variable>,
    (parts, fairness): (&mut Vec<Set>, &mut [Set]),
    store: &Store,
    meter: &mut Meter,
) -> Metered<Vec<Set>> {
    let originals = parts.clone();
    let mut measures = parts.iter().map(|part| part.support(meter)).collect::<Metered<Vec<_>>>()?;
    let mut open = variables.clone();
    let mut failures = 0;
    while failures < MAX_FAILURES {
        let mut readers = IndexMap::<Variable, Vec<usize>, FxBuildHasher>::default();
        for (index, (support, _)) in measures.iter().enumerate() {
            meter.tick(2 * support.len())?;
            for &variable in support.iter().filter(|variable| open.contains(variable)) {
                readers.entry(variable).or_default().push(index);
            }
        }
        let size = |bucket: &[usize]| bucket.iter().map(|&index| measures[index].1).sum::<usize>();
        let Some(bucket) = readers.values().min_by_key(|bucket| size(bucket)) else { break };
        let is_inside = |own: &[usize]| own.iter().all(|index| bucket.binary_search(index).is_ok());
        let inside = Vec::from_iter(
            readers.iter().filter(|(_, own)| is_inside(own)).map(|(&variable, _)| variable),
        );
        for variable in &inside {
            open.remove(variable);
        }
        let max_nodes = meter.tuning().max_cluster_nodes.max(MAX_GROWTH * size(bucket));
        let quantifier = store.quantifier(&inside);
        let attempt =
            meter.within(meter.tuning().elimination_work * max_nodes as u64, |meter| {
                let joined = intersection(
                    bucket.iter().map(|&index| parts[index].clone()).collect(),
                    meter,
                )?;
                let mut fair_steps = fairness.to_vec();
                for fair in &mut fair_steps {
                    if fair.support(meter)?.0.iter().any(|variable| inside.contains(variable)) {
                        *fair = fair.and_exists(&joined, &quantifier, meter)?;
                    }
                }
                let relation = joined.exists(&quantifier, meter)?;
                Ok((relation.support(meter)?, relation, fair_steps))
            })?;
        let Some((measure, relation, fair_steps)) =
            attempt.filter(|((_, size), ..)| *size <= max_nodes)
        else {
            failures += 1;
            continue;
        };
        for &index in bucket.iter().rev() {
            parts.swap_remove(index);
            measures.swap_remove(index);
        }
        parts.push(relation);
        measures.push(measure);
        fairness.clone_from_slice(&fair_steps);
    }
    meter.tick(originals.len() * parts.len() / 8)?;
    Ok(originals.into_iter().filter(|part| !parts.contains(part)).collect())
}

/// Quantifies each of the `choices` that only one part reads. Returns the parts that this has changed, as they were.
pub(super) fn quantify_own_choices(
    parts: &mut [Set],
    choices: &FxHashSet<Variable>,
    store: &Store,
    meter: &mut Meter,
) -> Metered<Vec<Set>> {
    let mut originals = Vec::new();
    if choices.is_empty() {
        return Ok(originals);
    }
    let supports =
        parts.iter().map(|part| Ok(part.support(meter)?.0)).collect::<Metered<Vec<_>>>()?;
    let mut readers = FxHashMap::<Variable, usize>::default();
    for &variable in supports.iter().flatten().filter(|variable| choices.contains(variable)) {
        *readers.entry(variable).or_default() += 1;
    }
    for (part, mut own) in parts.iter_mut().zip(supports) {
        own.retain(|variable| readers.get(variable) == Some(&1));
        if !own.is_empty() {
            let quantified = part.exists(&store.quantifier(&own), meter)?;
            originals.push(std::mem::replace(part, quantified));
        }
    }
    Ok(originals)
}

/// Intersects the sets in pairs, which keeps the intermediate results smaller than one growing result.
pub(super) fn intersection(mut sets: Vec<Set>, meter: &mut Meter) -> Metered<Set> {
    while sets.len() > 1 {
        let pairs = sets.chunks(2).map(|pair| pair[0].and(pair.get(1).unwrap_or(&Set::ALL), meter));
        sets = pairs.collect::<Metered<_>>()?;
    }
    Ok(sets.pop().unwrap_or(Set::ALL))
}

/// Joins parts that are adjacent in the order of the variables, as long as the result stays small. There is always a cluster.
pub(super) fn clustered(parts: Vec<Set>, meter: &mut Meter) -> Metered<Vec<Cluster>> {
    let max_nodes = meter.tuning().max_cluster_nodes;
    let measured = parts.into_iter().map(|relation| Ok((relation.support(meter)?, relation)));
    let mut level = measured.collect::<Metered<Vec<_>>>()?;
    level.push(((Vec::new(), 0), Set::ALL));
    level.sort_by_key(|((support, _), _)| support.last().copied());
    // Each round tries to join each cluster with its successor.
    loop {
        let count = level.len();
        let mut rest = std::mem::take(&mut level).into_iter().peekable();
        while let Some(((support, size), relation)) = rest.next() {
            if let Some(((_, other_size), other)) =
                rest.peek().filter(|((_, other_size), _)| size + other_size <= max_nodes)
            {
                // The conjunction of two small diagrams can still be large.
                let work = (JOINING_WORK * (1 + max_nodes + other_size)) as u64;
                if let Some(joined) = meter.within(work, |meter| relation.and(other, meter))?
                    && let measures @ (_, joined_size) = joined.support(meter)?
                    && joined_size <= max_nodes
                {
                    level.push((measures, joined));
                    rest.next();
                    continue;
                }
            }
            level.push(((support, size), relation));
        }
        if level.len() == count {
            return Ok(level
                .into_iter()
                .map(|((support, _), relation)| Cluster { relation, support })
                .collect());
        }
    }
}
