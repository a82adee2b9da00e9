//! Looks for a shorter run than the one that a check has found.
//!
//! The caller reads the run, so its states are counted, and not the letters of its word.
//!
//! | Search | Looks for | Suits |
//! |---|---|---|
//! | [`check_near_start`] | any fault among the states nearest to the start | many fairness sets |
//! | [`shortcuts`] | short paths between the states of the run | deep faults |
//! | [`lassos`] | short lassos of the product | short runs, of which it mostly finds the shortest |

mod candidate;
mod lassos;
mod shortcuts;

use self::candidate::{FIRST_STATES, GROWTH, offer};
use self::lassos::search_lassos;
use self::shortcuts::take_shortcuts;
use super::State;
use super::binding::{Binding, LabelledRun};
use super::property::Property;
use crate::automaton::StateId;
use crate::base::budget::{Meter, Metered};
use crate::base::store::Id;
use crate::complement::MacroId;
use crate::decide::options::WordLength;
use crate::decide::system::binding::{Turn, Witness};
use crate::decide::system::depth_first::DepthFirst;
use crate::decide::system::unfolding::Unfolding;
use crate::search::Source;

/// Each search gets this many times `min_shortening_work`, and the check's work divided by [`CHECK_DIVISOR`].
const MIN_FACTOR: u64 = 32;
const CHECK_DIVISOR: u64 = 6;
/// Under [`WordLength::Shortest`] each search gets this many times more.
const SHORTEST_FACTOR: u64 = 64;

/// Replaces the counterexample `run` by a shorter one, if one is found and confirmed.
pub(super) fn shorten<S: State, P: Property>(
    run: &mut LabelledRun<S>,
    checked: &Binding<S>,
    property: &P,
    meter: &mut Meter,
) -> Metered<()> {
    let min_work = MIN_FACTOR * meter.tuning().min_shortening_work;
    let effort = match checked.options.word_length {
        WordLength::AsFound => return Ok(()),
        WordLength::Short => min_work + meter.total_work() / CHECK_DIVISOR,
        WordLength::Shortest => SHORTEST_FACTOR * min_work + meter.total_work(),
    };
    let _span = tracing::info_span!("shorten").entered();
    let binding = &checked.aside(checked.specification.clone());
    for search in [check_near_start, take_shortcuts, search_lassos] {
        if run.len() > 1 && binding.failure.get().is_none() {
            let job = |meter: &mut Meter| search(binding, property, run, meter);
            binding.ignoring_failure(meter.if_possible(effort, job))?;
        }
    }
    Ok(())
}

/// Checks more and more states, in the order of their distance, until they contain a counterexample.
fn check_near_start<S: State, P: Property>(
    binding: &Binding<S>,
    property: &P,
    best: &mut LabelledRun<S>,
    meter: &mut Meter,
) -> Metered<()> {
    let (mut unfolding, mut complement) = Unfolding::new(binding, property, meter)?;
    let mut expanded = 0;
    let mut count = FIRST_STATES;
    let mut memory = meter.lease();
    loop {
        while expanded < unfolding.table.states.len() && unfolding.table.states.len() < count {
            unfolding.edges(
                (StateId::new(expanded), MacroId::EVERYTHING),
                &mut complement,
                meter,
            )?;
            memory.resize(unfolding.bytes())?;
            expanded += 1;
        }
        let states = unfolding.table.states.keys();
        match DepthFirst::confined_to(states, binding, property, meter)? {
            Turn::NotIncluded(Witness::Run(found)) => {
                return offer(found, best, binding, meter).map(drop);
            }
            _ if expanded == states.len() => return Ok(()),
            _ => count *= GROWTH,
        }
    }
}
