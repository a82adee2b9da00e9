//! The mix on the reduced automata, with all that simulation allows it to skip.

use super::{dominance, mix};
use crate::budget::Meter;
use crate::complement::Recipe;
use crate::portfolio::searching::search_of_best;
use crate::portfolio::{Beginning, Listing, Question, Start};

pub(crate) const LISTING: Listing =
    Listing::new("reduced-mix", Start::After(dominance::LISTING.name)).replacing(mix::LISTING.name);

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    search_of_best(question, Recipe::mix, meter)
}
