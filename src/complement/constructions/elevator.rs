//! A complement for any acceptance condition, without converting it: follow each run inside an
//! accepting SCC, and accept if no run satisfies the condition.
//!
//! The runs in one SCC form a queue, the oldest first. When runs merge, the older one continues, so
//! a run that stays for ever eventually keeps one slot of the queue. Each slot has its own copy of
//! the marks, and must either be vacated infinitely often or fail the condition.
//!
//! This is exact for an *elevator* automaton, which is deterministic inside each accepting SCC
//! (Alexaj et al., *Complementing Emerson-Lei Elevator Automata*). For other automata a run's first
//! successor inherits its slot, and the complement may accept too much. A deterministic automaton
//! has one slot, and its complement is the automaton under the negated condition.
//!
//! An annotation is each state's slot, counted from 1.

use std::sync::Arc;

use super::{Colour, Construction, Coverage, Emit, Level, Successor};
use crate::automaton::label::{Formulas, Letter};
use crate::automaton::{
    Acceptance, Edge, EdgeSet, Mark, MarkSetId, Marking, Native, StateId, Term,
};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Component;
use crate::base::store::{Interner, Rows, SliceInterner};

/// The slot number of a state that is in no queue.
const NO_SLOT: u32 = 0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Slot {
    component: Component,
    number: u32,
}

/// A slot that its run has kept in a step, with the marks of the edge that the run took.
type Held = (Slot, MarkSetId);

pub(super) struct Elevator {
    native: Arc<Native<Letter>>,
    colours: SliceInterner<Colour, Held>,
    /// The old slots, each with its state's position.
    queues: Vec<(Slot, usize)>,
    /// The next queues: each target's position, and what it inherits.
    arrivals: Vec<(Component, usize, Option<Held>)>,
    has_arrived: Vec<bool>,
    held: Vec<Held>,
    numbers: Vec<u32>,
}

impl Elevator {
    /// The automaton that is complemented must be the skeleton of `native`.
    pub(super) fn new(native: Arc<Native<Letter>>) -> Self {
        let mut colours = SliceInterner::default();
        // `Colour::PLAIN` and `Colour::ACCEPTING` come first; the empty set loops on the second.
        let nowhere = Slot { component: Component::UNREACHED, number: NO_SLOT };
        colours.intern(&[]);
        colours.intern(&[(nowhere, MarkSetId::UNMARKED)]);
        Self {
            native,
            colours,
            queues: Vec::new(),
            arrivals: Vec::new(),
            has_arrived: Vec::new(),
            held: Vec::new(),
            numbers: Vec::new(),
        }
    }

    /// Queues the targets in accepting SCCs: first those that inherit a slot, in the old order, and
    /// then the rest.
    fn advance_queues(&mut self, level: &Level) {
        let Self { native, queues, arrivals, has_arrived, .. } = self;
        let component = |state: StateId| native.nba.components.of[state];
        let queued = level.annotation.iter().enumerate().filter(|&(_, &number)| number != NO_SLOT);
        queues.clear();
        queues
            .extend(queued.map(|(at, &number)| {
                (Slot { component: component(level.states[at]), number }, at)
            }));
        queues.sort_unstable();
        arrivals.clear();
        has_arrived.clear();
        has_arrived.resize(level.next.len(), false);
        for &(slot, from) in queues.iter() {
            let mut successor = None;
            level.edges(from, |to, edge| {
                if successor.is_none() && edge.marks.is_recurrent() && !has_arrived[to] {
                    successor = Some((to, marks_of(native, level.states[from], edge)));
                }
            });
            if let Some((to, marks)) = successor {
                has_arrived[to] = true;
                arrivals.push((slot.component, to, Some((slot, marks))));
            }
        }
        for (to, &state) in level.next.iter().enumerate() {
            if !has_arrived[to] && native.nba.accepting[component(state)] {
                arrivals.push((component(state), to, None));
            }
        }
        arrivals.sort_by_key(|&(component, ..)| component);
    }

    fn held_by(&self, colour: Colour) -> &[Held] {
        if colour == Colour::ACCEPTING { &[] } else { &self.colours[colour] }
    }
}

/// The slot of the state at this position of a macrostate, if it is in a queue.
pub(crate) fn queue_slot(annotation: &[u32], position: usize) -> Option<u32> {
    annotation.get(position).copied().filter(|&number| number != NO_SLOT)
}

/// The marks of the first edge of `native` that corresponds to this edge of its skeleton.
fn marks_of(native: &Native<Letter>, source: StateId, edge: &Edge) -> MarkSetId {
    let row = &native.nba.edges[source];
    let from_letter = &row[row.partition_point(|own| own.letter.letter < edge.letter)..];
    let own = from_letter.iter().find(|own| own.target == edge.target);
    own.expect("the skeleton has only the automaton's edges").letter.marks
}

impl Construction for Elevator {
    fn step(&mut self, level: &Level, emit: &mut Emit, meter: &mut Meter) -> Metered<()> {
        self.advance_queues(level);
        meter.tick(8 * self.arrivals.len())?;
        self.held.clear();
        self.numbers.clear();
        if !self.arrivals.is_empty() {
            self.numbers.resize(level.next.len(), NO_SLOT);
        }
        for queue in self.arrivals.chunk_by(|a, b| a.0 == b.0) {
            for (number, &(_, to, inherited)) in (1..).zip(queue) {
                self.numbers[to] = number;
                self.held.extend(inherited.filter(|(slot, _)| slot.number == number));
            }
        }
        let colour = self.colours.intern(&self.held);
        emit(Successor { annotation: &self.numbers, colour, states: None }, meter)
    }

    fn coverage(&self, _: &[u32]) -> Coverage {
        Coverage::Total
    }

    /// The Büchi marks of a skeleton only tell which SCCs may accept.
    fn reads_buchi_marks(&self) -> bool {
        false
    }

    fn is_buchi(&self) -> bool {
        false
    }

    fn marking(&self, colours: &[Colour], meter: &mut Meter) -> Metered<Marking> {
        let own = &self.native.marking;
        // For each slot, a mark for keeping it and a copy of each of the automaton's.
        let mut marks = Interner::<Mark, (Slot, Option<Mark>)>::default();
        let mut mark_sets = Rows::default();
        let mut slots = Interner::<usize, Slot>::default();
        let mut memory = meter.lease();
        for &colour in colours {
            for &(slot, set) in self.held_by(colour) {
                meter.tick(8 + 8 * own.mark_sets[set].len())?;
                slots.intern(slot);
                mark_sets.push(marks.intern((slot, None)));
                for &mark in &own.mark_sets[set] {
                    mark_sets.push(marks.intern((slot, Some(mark))));
                }
            }
            let set = mark_sets.end_row();
            mark_sets.row_mut(set).sort_unstable();
            memory.resize(mark_sets.bytes() + marks.bytes())?;
        }
        let negated = own.acceptance.dual();
        let mut formulas = Formulas::default();
        let mut conjuncts = Vec::new();
        for &slot in slots.keys() {
            meter.tick(16 + 16 * negated.formulas.all_operands().len())?;
            let is_vacated = Term::Inf(EdgeSet { mark: marks.intern((slot, None)), absent: true });
            let fails = negated.copy_into(&mut formulas, |mark| marks.intern((slot, Some(mark))));
            conjuncts.push(formulas.or(&[is_vacated.formula(), fails]));
            memory.resize(mark_sets.bytes() + marks.bytes() + formulas.bytes())?;
        }
        let acceptance = Acceptance { sets: marks.len(), root: formulas.and(&conjuncts), formulas };
        Ok(Marking { acceptance, mark_sets })
    }

    fn bytes(&self) -> usize {
        self.colours.bytes()
    }
}
