//! A complement for any acceptance condition, which is never converted: follow each run inside an
//! accepting SCC, and accept if none of them satisfies the condition.
//!
//! The runs in one SCC stand in a queue, the oldest first. Runs that meet go on as the older, so a
//! run that stays for ever comes to keep one place. Each place has its own copy of the marks, and
//! must be lost again and again or fail the condition.
//!
//! This is exact if no accepting SCC has a choice between edges that stay inside: an *elevator*
//! automaton (Alexaj and others, *Complementing Emerson-Lei Elevator Automata*). Elsewhere a run's
//! first successor inherits its place, and the complement may accept too much. For a deterministic
//! automaton there is one place, and this is the automaton under the opposite condition.
//!
//! An annotation is each state's place, from 1.

use std::sync::Arc;

use super::construction::{Emit, Level};
use super::{Colour, Construction, Coverage, Successor};
use crate::automaton::label::{Formulas, Letter};
use crate::automaton::{
    Acceptance, Edge, EdgeSet, Mark, MarkSetId, Marking, Native, StateId, Term,
};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Component;
use crate::base::store::{Interner, Rows, SliceInterner};

/// The place of a state that is in no queue.
const UNPLACED: u32 = 0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct QueuePlace {
    component: Component,
    number: u32,
}

/// A place that its run has kept, with the marks of the edge that the run took.
type Held = (QueuePlace, MarkSetId);

pub(super) struct Elevator {
    native: Arc<Native<Letter>>,
    colours: SliceInterner<Colour, Held>,
    /// The old places, each with its state's position.
    queues: Vec<(QueuePlace, usize)>,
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
        let nowhere = QueuePlace { component: Component::UNREACHED, number: UNPLACED };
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

    /// Lines up the targets in accepting SCCs: heirs in the order of the old queues, then the rest.
    fn line_up(&mut self, level: &Level, annotation: &[u32]) {
        let Self { native, queues, arrivals, has_arrived, .. } = self;
        let component = |state: StateId| native.nba.components.of[state];
        let placed = annotation.iter().enumerate().filter(|&(_, &number)| number != UNPLACED);
        queues.clear();
        queues.extend(placed.map(|(at, &number)| {
            (QueuePlace { component: component(level.states[at]), number }, at)
        }));
        queues.sort_unstable();
        arrivals.clear();
        has_arrived.clear();
        has_arrived.resize(level.next.len(), false);
        for &(place, from) in queues.iter() {
            let mut heir = None;
            level.edges(from, |to, edge| {
                if heir.is_none() && edge.marks.is_recurrent() && !has_arrived[to] {
                    heir = Some((to, marks_of(native, level.states[from], edge)));
                }
            });
            if let Some((to, marks)) = heir {
                has_arrived[to] = true;
                arrivals.push((place.component, to, Some((place, marks))));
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

/// The place in its SCC's queue of the state at this position of a macrostate, if it has one.
pub(crate) fn queue_place(annotation: &[u32], position: usize) -> Option<u32> {
    annotation.get(position).copied().filter(|&number| number != UNPLACED)
}

/// The marks of the first edge behind this edge of the skeleton.
fn marks_of(native: &Native<Letter>, source: StateId, edge: &Edge) -> MarkSetId {
    let row = &native.nba.edges[source];
    let from_letter = &row[row.partition_point(|own| own.letter.letter < edge.letter)..];
    let own = from_letter.iter().find(|own| own.target == edge.target);
    own.expect("the skeleton has only the automaton's edges").letter.marks
}

impl Construction for Elevator {
    fn step(
        &mut self,
        level: &Level,
        annotation: &[u32],
        _: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()> {
        self.line_up(level, annotation);
        meter.tick(8 * self.arrivals.len())?;
        self.held.clear();
        self.numbers.clear();
        if !self.arrivals.is_empty() {
            self.numbers.resize(level.next.len(), UNPLACED);
        }
        for queue in self.arrivals.chunk_by(|a, b| a.0 == b.0) {
            for (number, &(_, to, inherited)) in (1..).zip(queue) {
                self.numbers[to] = number;
                self.held.extend(inherited.filter(|(place, _)| place.number == number));
            }
        }
        let colour = self.colours.intern(&self.held);
        emit(Successor { annotation: &self.numbers, colour, states: None }, meter)
    }

    fn idles(&self) -> bool {
        false
    }

    fn can_jump(&self, _: &[u32]) -> bool {
        false
    }

    fn coverage(&self, _: &[u32]) -> Coverage {
        Coverage::Total
    }

    /// It runs on a skeleton, whose marks say only which SCCs may accept.
    fn reads_buchi_marks(&self) -> bool {
        false
    }

    fn is_buchi(&self) -> bool {
        false
    }

    fn marking(&self, colours: &[Colour], meter: &mut Meter) -> Metered<Marking> {
        let own = &self.native.marking;
        // For each place, a mark for keeping it and a copy of each of the automaton's.
        let mut marks = Interner::<Mark, (QueuePlace, Option<Mark>)>::default();
        let (mut mark_sets, mut places) =
            (Rows::default(), Interner::<usize, QueuePlace>::default());
        let mut memory = meter.lease();
        for &colour in colours {
            for &(place, set) in self.held_by(colour) {
                meter.tick(8 + 8 * own.mark_sets[set].len())?;
                places.intern(place);
                mark_sets.push(marks.intern((place, None)));
                for &mark in &own.mark_sets[set] {
                    mark_sets.push(marks.intern((place, Some(mark))));
                }
            }
            let set = mark_sets.end_row();
            mark_sets.row_mut(set).sort_unstable();
            memory.resize(mark_sets.bytes() + marks.bytes())?;
        }
        let (opposite, mut formulas) = (own.acceptance.dual(), Formulas::default());
        let mut demands = Vec::new();
        for &place in places.keys() {
            meter.tick(16 + 16 * opposite.formulas.all_operands().len())?;
            let is_lost = Term::Inf(EdgeSet { mark: marks.intern((place, None)), absent: true });
            let fails = opposite.copy_into(&mut formulas, |mark| marks.intern((place, Some(mark))));
            demands.push(formulas.or(&[is_lost.formula(), fails]));
            memory.resize(mark_sets.bytes() + marks.bytes() + formulas.bytes())?;
        }
        let acceptance = Acceptance { sets: marks.len(), root: formulas.and(&demands), formulas };
        Ok(Marking { acceptance, mark_sets })
    }

    fn bytes(&self) -> usize {
        self.colours.bytes()
    }
}
