//! The search with a determinisation of the reduced B, which has one parity condition for each SCC.

use super::dominance;
use crate::budget::Meter;
use crate::complement::Recipe;
use crate::portfolio::searching::search_of_best;
use crate::portfolio::{Beginning, Listing, Question, Start};

pub(crate) const LISTING: Listing =
    Listing::new("reduced-safra", Start::After(dominance::LISTING.name));

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    search_of_best(question, |_| Recipe::Safra, meter)
}
