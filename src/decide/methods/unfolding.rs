//! For a circuit against a formula: the search of each conjunct's tableau beside its cone, unfolded on the fly.

use crate::base::budget::Meter;
use crate::base::graph::Marks;
use crate::decide::by_conjunct::by_conjunct;
use crate::decide::{Beginning, Listing, Question, Start};
use crate::search::TableauSearch;

pub(crate) const LISTING: Listing = Listing::new("unfolding", Start::Opening);

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Question { pair, .. } = question;
    let fits = pair.left.language.as_circuit().is_some_and(|a| a.fairness.len() <= Marks::CAPACITY);
    let Some(obligations) = question.obligations(meter)?.filter(|_| fits) else { return Ok(None) };
    by_conjunct(pair, obligations, |cone, negation, meter| {
        let mut search =
            TableauSearch::beside_circuit(cone, negation, pair.alphabet, meter)?;
        Ok(Box::new(move |work, meter| search.advance(work, meter)))
    }, meter.tuning().first_conjunct_work)
}
