//! Splits arcs into their SCCs, by Kosaraju's two passes.

use std::rc::Rc;

use crate::automaton::MarkSetId;
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Rows, define_id};

define_id!(
    /// A node of the graph that is searched.
    pub(super) ArcEnd
);
define_id!(
    /// The trackers that an arc keeps.
    pub(super) Effect
);

#[derive(Clone, Copy)]
pub(super) struct LemmaArc {
    pub(super) from: ArcEnd,
    pub(super) to: ArcEnd,
    pub(super) marks: MarkSetId,
    pub(super) effect: Effect,
    /// A cycle needs at least one such arc.
    pub(super) counts: bool,
}

/// The arcs inside each SCC. `numbers` is scratch with a `None` for each point.
pub(super) fn strongly_connected(
    arcs: &[LemmaArc],
    numbers: &mut [Option<u32>],
    meter: &mut Meter,
) -> Metered<Vec<Rc<[LemmaArc]>>> {
    let _memory = meter.hold(64 * arcs.len())?;
    meter.tick(16 * arcs.len())?;
    let mut count = 0;
    let mut number = |point: ArcEnd| {
        count += u32::from(numbers[point].is_none());
        *numbers[point].get_or_insert(count - 1)
    };
    let ends: Vec<[u32; 2]> = arcs.iter().map(|arc| [arc.from, arc.to].map(&mut number)).collect();
    arcs.iter().for_each(|arc| (numbers[arc.from], numbers[arc.to]) = (None, None));
    let [forward, backward] = [[0, 1], [1, 0]].map(|[tail, head]| {
        Rows::<usize, u32>::grouped(
            count as usize,
            ends.iter().map(|arc| (arc[tail] as usize, arc[head])),
        )
    });

    let (mut finished, mut is_seen) = (Vec::new(), vec![false; count as usize]);
    let mut open: Vec<(u32, bool)> = (0..count).map(|point| (point, false)).collect();
    while let Some((point, is_leaving)) = open.pop() {
        meter.tick(1)?;
        if is_leaving {
            finished.push(point);
        } else if !std::mem::replace(&mut is_seen[point as usize], true) {
            open.push((point, true));
            open.extend(forward[point as usize].iter().map(|&next| (next, false)));
        }
    }
    let mut leaders = vec![u32::MAX; count as usize];
    let mut open: Vec<[u32; 2]> = finished.iter().map(|&point| [point; 2]).collect();
    while let Some([point, leader]) = open.pop() {
        meter.tick(1)?;
        if leaders[point as usize] == u32::MAX {
            leaders[point as usize] = leader;
            open.extend(backward[point as usize].iter().map(|&earlier| [earlier, leader]));
        }
    }
    let inner = ends.iter().zip(arcs).filter_map(|(ends, &arc)| {
        let [first, second] = ends.map(|point| leaders[point as usize] as usize);
        (first == second).then_some((first, arc))
    });
    let parts = Rows::<usize, LemmaArc>::grouped(count as usize, inner);
    Ok(parts.ids().filter(|&part| !parts[part].is_empty()).map(|part| parts[part].into()).collect())
}
