//! An engine that the caller has named, run alone.

use super::question::{Beginning, Entry};
use super::{Listing, Question, Start};
use crate::budget::{Halt, Meter, Reason};
use crate::options::Engine;
use crate::prepare::{AsRead, Classifier, missing_class, recipe_of};

pub(super) fn entry(engine: Engine) -> Entry {
    (Listing::new(engine.name(), Start::Hard), begin)
}

fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Question { pair, options, .. } = question;
    let mut as_read = AsRead::new(pair, options.tuning.classes, meter)?;
    let right = as_read.right_as_buchi(meter)?;
    let mut is_in = |class| Classifier::of(&pair.right, meter)?.is_in(class, meter);
    let recipe = recipe_of(options.engine, &right, &mut is_in)?;
    // A complement that can only be too large needs no class: the search tests its lassos.
    if !recipe.may_accept_too_much() && missing_class(options.engine, is_in)?.is_some() {
        return Err(Halt::Budget(Reason::Inexact));
    }
    Ok(Some(Box::new(as_read.explorer(right, recipe, options, meter)?)))
}
