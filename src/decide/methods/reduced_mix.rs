//! The mix on the reduced automata, with all that simulation allows it to skip.

use super::{mix, simulation_pruning};
use crate::base::budget::Meter;
use crate::complement::Recipe;
use crate::decide::searching::search_of_best;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start};

pub(crate) const LISTING: Listing =
    Listing::new("reduced-mix", Start::After(simulation_pruning::LISTING.name))
        .replacing(mix::LISTING.name);

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    search_of_best(question, Recipe::mix, meter)
}
