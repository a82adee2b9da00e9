//! The mix, for an A that is not Büchi. Its condition is never converted, so this
//! search goes on beside those that need it to be.

use crate::budget::Meter;
use crate::complement::Recipe;
use crate::portfolio::attempt::converting_right;
use crate::portfolio::{Beginning, Listing, Question, Start};
use crate::prepare::AsRead;

pub(crate) const LISTING: Listing = Listing::new("native-mix", Start::Opening);

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Question { pair, options, .. } = question;
    if pair.left.automaton.acceptance.is_buchi() {
        return Ok(None);
    }
    let begin = move |meter: &mut Meter| -> Beginning<'q> {
        let mut as_read = AsRead::new(pair, options.tuning.first_classes, meter)?;
        let right = as_read.right_as_buchi(meter)?;
        let recipe = Recipe::mix(&right);
        Ok(Some(Box::new(as_read.explorer(right, recipe, options, meter)?)))
    };
    converting_right(pair, begin, meter)
}
