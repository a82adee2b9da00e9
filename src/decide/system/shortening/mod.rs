//! Looks for a shorter run than the one that a check has found.
//!
//! It is the run that the caller reads, so it is the states that are counted, and not the letters of the word.
//!
//! | File | Looks for | Suits |
//! |---|---|---|
//! | `near_start` | any fault among the states nearest to the start | many fairness sets |
//! | `shortcuts` | short paths between the states of the run | deep faults |
//! | `lassos` | short lassos of the product | short runs, of which it mostly finds the shortest |

mod candidate;
mod lassos;
mod near_start;
mod shortcuts;

use self::lassos::search_lassos;
use self::near_start::check_near_start;
use self::shortcuts::take_shortcuts;
use super::System;
use super::binding::{Binding, Trail};
use super::property::Property;
use crate::base::budget::{Meter, Metered};
use crate::decide::options::WordLength;

/// Each search gets so many times the least effort for a word, and this fraction of the check's work.
const MIN_FACTOR: u64 = 32;
const CHECK_SHARE: u64 = 6;
/// Under [`WordLength::Shortest`] they get this many times more.
const INSISTING_FACTOR: u64 = 64;

/// Replaces the counterexample `trail` by a shorter one, if one is found and confirmed.
pub(super) fn shorten<S: System, P: Property>(
    trail: &mut Trail<S::State>,
    checked: &Binding<S>,
    property: &P,
    meter: &mut Meter,
) -> Metered<()> {
    let least = MIN_FACTOR * meter.tuning().min_shortening_work;
    let effort = match checked.options.word_length {
        WordLength::AsFound => return Ok(()),
        WordLength::Short => least + meter.total_work() / CHECK_SHARE,
        WordLength::Shortest => INSISTING_FACTOR * least + meter.total_work(),
    };
    let _span = tracing::info_span!("shorten").entered();
    let binding = &checked.aside(checked.specification.clone());
    for search in [check_near_start, take_shortcuts, search_lassos] {
        if trail.len() > 1 && binding.failure.get().is_none() {
            let job = |meter: &mut Meter| search(binding, property, trail, meter);
            binding.forgiving(meter.if_possible(effort, job))?;
        }
    }
    Ok(())
}
