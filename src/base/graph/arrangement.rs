//! Puts the vertices of a hypergraph in a row, so that the members of each group stand close together (FORCE, by Aloul, Markov
//! and Sakallah, 2003).

use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids};

const ROUNDS: usize = 40;

/// The vertices that pass `is_first`, and then the others. Each starts at its position, if it has one, and then moves towards the
/// vertices that it shares groups with.
pub(crate) fn arranged<V: Id>(
    mut groups: Vec<Vec<V>>,
    positions: Vec<Option<f64>>,
    is_first: impl Fn(V) -> bool,
    meter: &mut Meter,
) -> Metered<Vec<V>> {
    let mut positions = completed(positions, &mut groups);
    for group in &mut groups {
        group.retain(|&vertex| !is_first(vertex));
    }
    groups.retain(|group| group.len() > 1);
    let mut order = Vec::from_iter(ids::<V>(positions.len()));
    for _ in 0..ROUNDS {
        meter.tick(8 * order.len() + groups.iter().map(Vec::len).sum::<usize>())?;
        order.sort_by(|&a, &b| {
            is_first(b)
                .cmp(&is_first(a))
                .then(positions[a.index()].total_cmp(&positions[b.index()]))
        });
        positions = attracted(&order, &groups);
    }
    Ok(order)
}

/// A vertex without a position comes just before the middle of the smallest group in which some vertex has one.
fn completed<V: Id>(mut positions: Vec<Option<f64>>, groups: &mut [Vec<V>]) -> Vec<f64> {
    groups.sort_by_key(Vec::len);
    for group in groups {
        let known = Vec::from_iter(group.iter().filter_map(|vertex| positions[vertex.index()]));
        let middle = known.iter().sum::<f64>() / known.len() as f64;
        for vertex in group.iter().filter(|_| !known.is_empty()) {
            positions[vertex.index()].get_or_insert(middle - 0.25);
        }
    }
    positions.into_iter().map(|position| position.unwrap_or(-1.0)).collect()
}

/// The mean of the centres of each vertex's groups, in which a small group has more weight.
fn attracted<V: Id>(order: &[V], groups: &[Vec<V>]) -> Vec<f64> {
    let mut positions = vec![0.0; order.len()];
    for (position, vertex) in order.iter().enumerate() {
        positions[vertex.index()] = position as f64;
    }
    let mut sums = vec![(0.0, 0.0); order.len()];
    for group in groups {
        let weight = 1.0 / group.len() as f64;
        let centre = weight * group.iter().map(|vertex| positions[vertex.index()]).sum::<f64>();
        for vertex in group {
            sums[vertex.index()].0 += weight * centre;
            sums[vertex.index()].1 += weight;
        }
    }
    sums.into_iter()
        .zip(positions)
        .map(|((sum, weight), own)| if weight > 0.0 { sum / weight } else { own })
        .collect()
}
