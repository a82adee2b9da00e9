//! For a circuit against a formula: the complete search of each conjunct's symbolic system, with its cone as it is.

use crate::base::budget::Meter;
use crate::decide::by_conjunct::by_conjunct;
use crate::decide::{Beginning, Listing, Question, Start};
use crate::symbolic::{Demands, Rlive};

pub(crate) const LISTING: Listing = Listing::new("cone-rlive", Start::Hard);

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Some(obligations) = question.obligations(meter)? else { return Ok(None) };
    by_conjunct(&question.pair, obligations, |cone, negation, meter| {
        let demands =
            Demands { automaton: None, assertions: vec![negation], circuits: vec![(cone, true)] };
        let mut search =
            Rlive::new(demands.system(question.pair.alphabet.len(), meter)?.into(), meter)?;
        Ok(Box::new(move |work, meter| search.advance(work, meter)))
    }, meter.tuning().first_conjunct_work)
}
