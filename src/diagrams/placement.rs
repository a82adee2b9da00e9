//! Chooses the order of the variables for one closed system.
//!
//! Control comes first. The other variables start in the order of the latches, in which related variables mostly stand
//! together. Each then moves towards the variables that it shares constraints with (FORCE, by Aloul, Markov and Sakallah,
//! 2003).

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::order::{Order, Side, SlotId, support, variables};
use super::sets::next;
use crate::automaton::label::{Atom, Formula};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Interner, flags, ids, sorted_set};
use crate::circuit::TransitionSystem;

const ROUNDS: usize = 40;
/// A variable is control if it is in more groups than the number of latches divided by this.
const CONTROL_DIVISOR: usize = 3;
/// Control that is in more groups than the number of latches divided by this splits the steps into cases.
const CASE_DIVISOR: usize = 2;
/// The cases are the valuations of at most this many signals.
const MAX_CASE_SIGNALS: usize = 4;

pub(super) struct Placement {
    pub(super) order: Order,
    /// The signals that most constraints read, such as those that select a process.
    pub(super) control: Vec<Atom>,
}

impl Placement {
    pub(super) fn new(system: &TransitionSystem, meter: &mut Meter) -> Metered<Self> {
        let system = &TransitionSystem { outputs: Vec::new(), ..system.clone() };
        let mut slots = Interner::default();
        let side = Side::new(0, system, &mut slots, meter)?;
        let mut groups = groups(system, &side, meter)?;
        let mut uses = vec![0; slots.len()];
        for &slot in groups.iter().flatten() {
            uses[slot] += 1;
        }
        let max_local_uses =
            meter.tuning().max_local_uses.max(system.latches.len() / CONTROL_DIVISOR);
        let is_control = |slot: SlotId| uses[slot] > max_local_uses;
        let mut positions = first_positions(system, &side, &mut groups, slots.len());
        for group in &mut groups {
            group.retain(|&slot| !is_control(slot));
        }
        groups.retain(|group| group.len() > 1);
        let mut order = Vec::from_iter(ids::<SlotId>(slots.len()));
        for _ in 0..ROUNDS {
            meter.tick(8 * order.len() + groups.iter().map(Vec::len).sum::<usize>())?;
            order.sort_by(|&a, &b| {
                is_control(b).cmp(&is_control(a)).then(positions[a].total_cmp(&positions[b]))
            });
            positions = attracted(&order, &groups);
        }

        let signals = side.signal_variables(&slots, &variables(&order));
        // A latch that is true from the second step on would only add cases without steps.
        let constant = system.latches.iter().filter(|latch| latch.next == Formula::TRUE);
        let is_constant = flags(signals.len(), constant.map(|latch| latch.atom));
        let mut control = Vec::from_iter(ids::<Atom>(signals.len()).filter(|&atom| {
            is_control(side.slots[atom])
                && uses[side.slots[atom]] > system.latches.len() / CASE_DIVISOR
                && !is_constant[atom]
                && signals[atom] != next(signals[atom])
        }));
        control.sort_by_key(|&atom| Reverse(uses[side.slots[atom]]));
        control.truncate(MAX_CASE_SIGNALS);
        Ok(Self {
            order: Order { letters: FxHashMap::default(), signals: [signals, Vec::new()] },
            control,
        })
    }
}

/// The slots of each latch with those of its next value, and the slots of each constraint.
fn groups(system: &TransitionSystem, side: &Side, meter: &mut Meter) -> Metered<Vec<Vec<SlotId>>> {
    let mut groups = Vec::new();
    for (latch, read) in system.latches.iter().zip(&side.next_supports) {
        groups.push(sorted_set(read.iter().chain([&latch.atom]).map(|&atom| side.slots[atom])));
    }
    for condition in system.flat_conjuncts(&system.constraints) {
        groups.push(sorted_set(
            support(system, condition, meter)?.into_iter().map(|atom| side.slots[atom]),
        ));
    }
    Ok(groups)
}

/// A latch is at its number. A choice comes just before the middle of the smallest group in which it has company.
fn first_positions(
    system: &TransitionSystem,
    side: &Side,
    groups: &mut [Vec<SlotId>],
    count: usize,
) -> Vec<f64> {
    let mut positions = vec![None; count];
    for (index, latch) in system.latches.iter().enumerate() {
        positions[side.slots[latch.atom]] = Some(index as f64);
    }
    groups.sort_by_key(Vec::len);
    for group in groups {
        let known = Vec::from_iter(group.iter().filter_map(|&slot| positions[slot]));
        let middle = known.iter().sum::<f64>() / known.len() as f64;
        for &slot in group.iter().filter(|_| !known.is_empty()) {
            positions[slot].get_or_insert(middle - 0.25);
        }
    }
    positions.into_iter().map(|position| position.unwrap_or(-1.0)).collect()
}

/// The mean of the centres of each slot's groups, in which a small group has more weight.
fn attracted(order: &[SlotId], groups: &[Vec<SlotId>]) -> Vec<f64> {
    let mut positions = vec![0.0; order.len()];
    for (position, &slot) in order.iter().enumerate() {
        positions[slot] = position as f64;
    }
    let mut sums = vec![(0.0, 0.0); order.len()];
    for group in groups {
        let weight = 1.0 / group.len() as f64;
        let centre = weight * group.iter().map(|&slot| positions[slot]).sum::<f64>();
        for &slot in group {
            sums[slot].0 += weight * centre;
            sums[slot].1 += weight;
        }
    }
    sums.into_iter()
        .zip(positions)
        .map(|((sum, weight), own)| if weight > 0.0 { sum / weight } else { own })
        .collect()
}
