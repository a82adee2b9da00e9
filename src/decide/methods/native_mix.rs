//! The mix, for an A that is not Büchi. Its condition is never converted, so this
//! search goes on beside those that need it to be.

use crate::base::budget::Meter;
use crate::complement::Recipe;
use crate::decide::attempt::converting_right;
use crate::decide::prepare::AsRead;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start};

pub(crate) const LISTING: Listing = Listing::new("native-mix", Start::Opening);

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let AutomataQuestion { pair, options, .. } = question;
    if pair.left.automaton.acceptance.is_buchi() {
        return Ok(None);
    }
    let begin = move |meter: &mut Meter| -> Beginning<'q> {
        let mut as_read = AsRead::new(pair, meter.tuning().first_class_limits(), meter)?;
        let right = as_read.right_as_buchi(meter)?;
        let recipe = Recipe::mix(&right);
        Ok(Some(Box::new(as_read.emptiness_check(right, recipe, options, meter)?)))
    };
    converting_right(pair, begin, meter)
}
