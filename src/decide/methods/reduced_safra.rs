//! The search with a determinisation of the reduced B, which has one parity condition for each SCC.

use super::{reduced_mix, simulation_pruning};
use crate::base::budget::Meter;
use crate::complement::Recipe;
use crate::decide::searching::search_of_best;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start};

pub(crate) const LISTING: Listing =
    Listing::new("reduced-safra", Start::After(simulation_pruning::LISTING.name));

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    // For a weak B, this and the mix are the same breakpoint construction.
    let has_mix = !question.options.switched_off.contains(&reduced_mix::LISTING.name);
    if has_mix && question.problem(meter)?.right.is_weak() {
        return Ok(None);
    }
    search_of_best(question, |_| Recipe::Safra, meter)
}
