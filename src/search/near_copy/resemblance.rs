//! A guess at which state of B stands for a state of A. Nothing is concluded from it.

use std::hash::Hash;

use super::comparable::EdgeSignature;
use crate::automaton::{Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::summand;

/// How many steps ahead states are compared.
const DEPTH: usize = 8;

/// A hash of what lies within one step of a state, within two, and so on.
type Horizons = [u16; DEPTH];

#[derive(Clone, Copy)]
pub(super) struct Fingerprint {
    with_terms: Horizons,
    /// Marks that have moved make like states look unlike, so labels are also compared alone.
    labels_alone: Horizons,
}

impl Fingerprint {
    pub(super) fn of_each_state(nba: &Nba<EdgeSignature>, meter: &mut Meter) -> Metered<Vec<Self>> {
        let with_terms = horizons(nba, |signature| signature, meter)?;
        let labels_alone = horizons(nba, |(guard, _)| guard, meter)?;
        let both = with_terms.into_iter().zip(labels_alone);
        Ok(both.map(|(with_terms, labels_alone)| Self { with_terms, labels_alone }).collect())
    }

    /// For how many steps the two look alike, with their satisfied terms and without.
    pub(super) fn resemblance(self, other: Self) -> [usize; 2] {
        [(self.with_terms, other.with_terms), (self.labels_alone, other.labels_alone)]
            .map(|(own, others)| own.iter().zip(&others).take_while(|(a, b)| a == b).count())
    }
}

/// `symbol` is what counts of an edge.
fn horizons<S: Hash>(
    nba: &Nba<EdgeSignature>,
    symbol: impl Fn(EdgeSignature) -> S,
    meter: &mut Meter,
) -> Metered<Vec<Horizons>> {
    let (mut horizons, mut hashes) = (vec![[0; DEPTH]; nba.len()], vec![0u64; nba.len()]);
    for depth in 0..DEPTH {
        meter.tick(2 * nba.size())?;
        let deeper = |state: StateId| {
            let edges = nba.edges[state].iter();
            let each = edges.map(|edge| summand((symbol(edge.letter), hashes[edge.target])));
            each.fold(0, u64::wrapping_add)
        };
        hashes = nba.states().map(deeper).collect();
        horizons.iter_mut().zip(&hashes).for_each(|(own, &hash)| own[depth] = hash as u16);
    }
    Ok(horizons)
}
