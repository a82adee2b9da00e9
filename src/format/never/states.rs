//! Makes a Büchi automaton whose states are the points at which a claim waits for a letter.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::moves::{Arrival, Interpreter};
use super::program::{Atomicity, Point, Statement};
use crate::automaton::label::{Alphabet, Formula};
use crate::automaton::{Acceptance, Automaton, Draft, StateId};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::store::{Id, ids};

pub(super) fn automaton_of(
    program: &[Statement],
    mut interpreter: Interpreter,
    alphabet: Alphabet,
    meter: &mut Meter,
) -> Result<Automaton, Error> {
    let mut states = IndexSet::<Arrival, FxBuildHasher>::default();
    states.insert(interpreter.arrival(Point::new(0))?.interrupted());
    // Labelled statements are numbered as they stand in the file, whether they are reached or not.
    let mut labelled: Vec<Point> = ids(program.len()).collect();
    labelled.retain(|&point| {
        program[point].first_label.is_some() && program[point].atomicity == Atomicity::Interleaved
    });
    labelled.sort_by_key(|&point| program[point].position);
    for point in labelled {
        states.insert(interpreter.arrival(point)?);
    }
    let (mut draft, mut memory) = (Draft::new(), meter.lease());
    let mut next = 0;
    while let Some(&arrival) = states.get_index(next) {
        let source = StateId::new(next);
        let (mut steps, is_accepting) = match arrival {
            Arrival::Matched => (vec![(Formula::TRUE, arrival)], true),
            Arrival::Waiting(point) | Arrival::Running(point) => {
                program[point].first_label.inspect(|label| draft.name_state(source, label));
                (interpreter.steps(point, meter)?, program[point].is_accepting)
            }
        };
        // The usual `accept_all: skip` at the end needs no second state after it.
        if is_accepting && steps == [(Formula::TRUE, Arrival::Matched)] {
            steps[0].1 = arrival;
        }
        draft.state(source);
        for (guard, target) in steps.into_iter().filter(|&(guard, _)| guard != Formula::FALSE) {
            let (label, marks) = (draft.label(guard), draft.buchi_marks(is_accepting));
            draft.add_edge(source, label, StateId::new(states.insert_full(target).0), marks);
        }
        memory.resize(draft.bytes())?;
        next += 1;
    }
    let start = draft.state(StateId::new(0));
    draft.add_initial(start);
    draft.formulas = interpreter.formulas;
    Ok(draft.finish(alphabet, Acceptance::buchi()))
}
