//! Bisimulation by partition refinement, which needs no table of pairs.

use crate::automaton::{Edge, Nba, StateId};
use crate::budget::{Meter, Metered};
use crate::store::{Id, SliceInterner};

/// Each state's block in the coarsest bisimulation; blocks are numbered from zero.
pub(crate) fn bisimulation(nba: &Nba, meter: &mut Meter) -> Metered<Vec<StateId>> {
    let _memory = meter.hold(2 * nba.bytes() + 32 * nba.len())?;
    let (mut blocks, mut count) = (vec![StateId::new(0); nba.len()], 1);
    let mut signature = Vec::new();
    loop {
        let mut signatures = SliceInterner::<StateId, Edge>::default();
        let mut refined = Vec::with_capacity(nba.len());
        for state in nba.states() {
            meter.tick(8 + 3 * nba.edges[state].len())?;
            signature.clear();
            signature.extend(nba.edges[state].iter().map(|edge| Edge {
                target: blocks[edge.target],
                marks: edge.marks.sets(),
                ..*edge
            }));
            signature.sort_unstable();
            signature.dedup();
            refined.push(signatures.intern(&signature));
        }
        blocks = refined;
        if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
            return Ok(blocks);
        }
    }
}
