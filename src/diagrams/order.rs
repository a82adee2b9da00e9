//! Chooses the order of the variables for two transition systems.
//!
//! A datapath has small diagrams if its control comes first, and the data follow bit by bit, with the variables of both
//! systems for one bit side by side. Control is what many outputs depend on. Any other variable joins the first output
//! that depends on it.
//!
//! Products of several models come with the ranks of their signals, which are followed instead.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sets::{current, next, slot_of};
use crate::automaton::label::{Atom, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Interner, define_id, ids, sorted_set};
use crate::circuit::{Signal, TransitionSystem};

/// The first variables number the vertices of an explicit graph.
pub(super) const GRAPH_BITS: usize = 28;
/// A constraint over more variables than this says little about which of them belong together.
const MAX_LOCAL_SUPPORT: usize = 4;

define_id!(pub(super) SlotId);

/// What a pair of variables stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Letter(Atom),
    /// A latch or a choice, by the index of its system and its atom there.
    Own(usize, Atom),
}

/// The variables of a question.
#[derive(Clone)]
pub(super) struct Order {
    /// The propositions, by their atoms in the common alphabet.
    pub(super) letters: FxHashMap<Atom, Variable>,
    /// For each system, the variable of each signal. A choice of a latch's next value is that value's own variable.
    pub(super) signals: [Vec<Variable>; 2],
}

/// How the outputs of one system use a variable.
#[derive(Clone, Copy)]
struct Usage {
    outputs: usize,
    /// The first such output, and the number of latches between the variable and that output.
    output: SlotId,
    depth: usize,
}

pub(super) struct Side<'a> {
    system: &'a TransitionSystem,
    /// The slot of each signal.
    pub(super) slots: Vec<SlotId>,
    /// For each latch, the signals that its next value reads.
    pub(super) next_supports: Vec<Vec<Atom>>,
}

impl Order {
    pub(super) fn new(systems: [&TransitionSystem; 2], meter: &mut Meter) -> Metered<Self> {
        let mut slots = Interner::<SlotId, Slot>::default();
        let sides = [
            Side::new(0, systems[0], &mut slots, meter)?,
            Side::new(1, systems[1], &mut slots, meter)?,
        ];
        let order = if !systems[1].is_product_of_models() {
            by_outputs(&sides, &slots, meter)?
        } else {
            by_given_ranks(&sides, slots.len())
        };
        let variables = variables(&order);
        let letter = |slot| {
            if let Slot::Letter(atom) = slots[slot] { Some((atom, variables[slot])) } else { None }
        };
        let signals = sides.map(|side| side.signal_variables(&slots, &variables));
        Ok(Self { letters: ids::<SlotId>(slots.len()).filter_map(letter).collect(), signals })
    }

    /// The order in which the `slots` have this sequence. Each other slot keeps its position.
    pub(super) fn moved(&self, slots: &[usize]) -> Self {
        let positions =
            FxHashMap::from_iter(slots.iter().copied().zip(sorted_set(slots.iter().copied())));
        let moved = |&variable: &Variable| match positions.get(&slot_of(variable)) {
            Some(&position) if variable == next(variable) => next(current(position)),
            Some(&position) => current(position),
            None => variable,
        };
        Self {
            letters: self.letters.iter().map(|(&atom, variable)| (atom, moved(variable))).collect(),
            signals: self.signals.each_ref().map(|own| own.iter().map(moved).collect()),
        }
    }
}

/// The variable of each slot, if all slots come in this order.
pub(super) fn variables(order: &[SlotId]) -> Vec<Variable> {
    let mut variables = vec![current(0); order.len()];
    for (position, &slot) in order.iter().enumerate() {
        variables[slot] = current(GRAPH_BITS + position);
    }
    variables
}

/// A signal without a rank comes first.
fn by_given_ranks(sides: &[Side; 2], count: usize) -> Vec<SlotId> {
    let mut ranks = vec![None; count];
    for side in sides {
        for (&atom, &rank) in &side.system.ranks {
            ranks[side.slots[atom]] = ranks[side.slots[atom]].max(Some(rank));
        }
    }
    let mut order = Vec::from_iter(ids(count));
    order.sort_by_key(|&slot: &SlotId| ranks[slot]);
    order
}

fn by_outputs(
    sides: &[Side; 2],
    slots: &Interner<SlotId, Slot>,
    meter: &mut Meter,
) -> Metered<Vec<SlotId>> {
    let mut ranks = ranks_by_outputs(sides, slots, meter)?;
    let mut order =
        Vec::from_iter(ids::<SlotId>(slots.len()).filter(|&slot| ranks[slot].is_some()));
    for side in sides {
        side.rank_the_rest(slots, &mut ranks, &mut order, meter)?;
    }
    // The sort is stable, so each variable follows those that had its rank before it.
    order.sort_by_key(|&slot| ranks[slot]);
    Ok(order)
}

/// The rank of each variable that an output depends on, from 1 up.
fn ranks_by_outputs(
    sides: &[Side; 2],
    slots: &Interner<SlotId, Slot>,
    meter: &mut Meter,
) -> Metered<Vec<Option<usize>>> {
    // A variable is control only if it is so in each system that reads it.
    let mut usages = vec![None::<Usage>; slots.len()];
    let mut cone_sizes = vec![0; slots.len()];
    for side in sides {
        for (usage, own) in usages.iter_mut().zip(side.usages(slots, &mut cone_sizes, meter)?) {
            *usage = usage.iter().copied().chain(own).min_by_key(|usage| usage.outputs);
        }
    }
    let mut used =
        Vec::from_iter(ids::<SlotId>(slots.len()).filter_map(|slot| Some((usages[slot]?, slot))));
    // An output with a small cone is mostly a control signal itself.
    used.sort_by_key(|&(Usage { outputs, output, depth }, _)| {
        (Reverse(outputs), cone_sizes[output], output, depth)
    });
    let mut ranks = vec![None; slots.len()];
    for (&(_, slot), rank) in used.iter().zip(1..) {
        ranks[slot] = Some(rank);
    }
    Ok(ranks)
}

impl<'a> Side<'a> {
    pub(super) fn new(
        index: usize,
        system: &'a TransitionSystem,
        slots: &mut Interner<SlotId, Slot>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut owners = Vec::from_iter(ids::<Atom>(system.signals.len()));
        for latch in system.latches.iter().filter(|latch| !latch.next.is_negated()) {
            if let Some(choice) = latch.next.as_atom()
                && matches!(system.signals[choice], Signal::Choice(_))
            {
                owners[choice] = latch.atom;
            }
        }
        let slot = |(&signal, owner)| match signal {
            Signal::Input(atom) => slots.intern(Slot::Letter(atom)),
            _ => slots.intern(Slot::Own(index, owner)),
        };
        let own = system.signals.iter().zip(owners).map(slot).collect();
        for &(atom, _) in &system.outputs {
            slots.intern(Slot::Letter(atom));
        }
        let next_supports = system.latches.iter().map(|latch| system.support(latch.next, meter));
        Ok(Self { system, slots: own, next_supports: next_supports.collect::<Metered<_>>()? })
    }

    /// The variable of each signal, given that of each slot.
    pub(super) fn signal_variables(
        &self,
        slots: &Interner<SlotId, Slot>,
        variables: &[Variable],
    ) -> Vec<Variable> {
        let variable = |atom: Atom| match (self.system.signals[atom], slots[self.slots[atom]]) {
            (Signal::Choice(_), Slot::Own(_, latch)) if latch != atom => {
                next(variables[self.slots[atom]])
            }
            _ => variables[self.slots[atom]],
        };
        ids(self.slots.len()).map(variable).collect()
    }

    /// How this system's outputs use each variable. Adds the size of each output's cone to `cone_sizes`.
    fn usages(
        &self,
        slots: &Interner<SlotId, Slot>,
        cone_sizes: &mut [usize],
        meter: &mut Meter,
    ) -> Metered<Vec<Option<Usage>>> {
        let mut usages = vec![None::<Usage>; slots.len()];
        for &(atom, function) in &self.system.outputs {
            let Some(output) = slots.find(&Slot::Letter(atom)) else { continue };
            let mut seen = FxHashSet::default();
            let mut counted = FxHashSet::default();
            let mut open = VecDeque::from_iter(
                self.system.support(function, meter)?.into_iter().map(|atom| (atom, 0)),
            );
            while let Some((atom, depth)) = open.pop_front() {
                meter.tick(4)?;
                if !seen.insert(atom) {
                    continue;
                } else if counted.insert(self.slots[atom]) {
                    usages[self.slots[atom]]
                        .get_or_insert(Usage { outputs: 0, output, depth })
                        .outputs += 1;
                }
                if let Signal::Latch(latch) = self.system.signals[atom] {
                    open.extend(
                        self.next_supports[latch].iter().map(|&earlier| (earlier, depth + 1)),
                    );
                }
            }
            cone_sizes[output] += seen.len();
        }
        Ok(usages)
    }

    /// Ranks the outputs, and the variables that only constraints and fairness depend on. Such a variable follows the few
    /// variables that it is used with, or else comes first.
    fn rank_the_rest(
        &self,
        slots: &Interner<SlotId, Slot>,
        ranks: &mut [Option<usize>],
        order: &mut Vec<SlotId>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let system = self.system;
        let slots_under = |function, meter: &mut Meter| -> Metered<Vec<SlotId>> {
            Ok(system.support(function, meter)?.into_iter().map(|atom| self.slots[atom]).collect())
        };
        for &(atom, function) in &system.outputs {
            let Some(output) = slots.find(&Slot::Letter(atom)) else { continue };
            // Of the two systems, the one that determines the output earlier counts.
            let last = slots_under(function, meter)?
                .into_iter()
                .filter_map(|slot| ranks[slot])
                .max()
                .unwrap_or(0);
            order.extend(ranks[output].is_none().then_some(output));
            ranks[output] = Some(ranks[output].map_or(last, |rank| rank.min(last)));
        }
        let conditions = system
            .flat_conjuncts(&system.constraints)
            .into_iter()
            .chain(system.fairness.iter().copied());
        let mut groups = conditions
            .map(|condition| slots_under(condition, meter))
            .collect::<Metered<Vec<_>>>()?;
        let latches = system.latches.iter().zip(&self.next_supports);
        groups.extend(latches.map(|(latch, read)| {
            read.iter().chain([&latch.atom]).map(|&atom| self.slots[atom]).collect()
        }));
        groups.extend(self.slots.iter().map(|&slot| vec![slot]));
        for group in groups {
            let known = Vec::from_iter(group.iter().filter_map(|&slot| ranks[slot]));
            let rank = known
                .iter()
                .copied()
                .max()
                .filter(|_| known.len() <= MAX_LOCAL_SUPPORT)
                .unwrap_or(0);
            for slot in group {
                order.extend(ranks[slot].is_none().then_some(slot));
                ranks[slot].get_or_insert(rank);
            }
        }
        Ok(())
    }
}
