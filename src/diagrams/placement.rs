//! Chooses the order of the variables for one closed system.
//!
//! Control comes first. The other variables start in the order of the latches, in which related variables mostly stand
//! together. Each then moves towards the variables that it shares constraints with.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::order::{Order, Side, SlotId, variables};
use super::sets::next;
use crate::automaton::label::{Atom, Formula};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::arranged;
use crate::base::store::{Interner, flags, ids, sorted_set};
use crate::circuit::TransitionSystem;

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
        let groups = groups(system, &side, meter)?;
        let mut uses = vec![0; slots.len()];
        for &slot in groups.iter().flatten() {
            uses[slot] += 1;
        }
        let max_local_uses =
            meter.tuning().max_local_uses.max(system.latches.len() / CONTROL_DIVISOR);
        let is_control = |slot: SlotId| uses[slot] > max_local_uses;
        let mut positions = vec![None; slots.len()];
        for (index, latch) in system.latches.iter().enumerate() {
            positions[side.slots[latch.atom]] = Some(index as f64);
        }
        let order = arranged(groups, positions, is_control, meter)?;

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
            system.support(condition, meter)?.into_iter().map(|atom| side.slots[atom]),
        ));
    }
    Ok(groups)
}
