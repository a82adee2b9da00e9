//! An engine that the caller has named, run alone.

use super::question::{Begin, Beginning, Entry};
use super::{AutomataQuestion, Listing, Start};
use crate::base::budget::{Halt, Meter, Reason};
use crate::decide::options::Engine;
use crate::decide::prepare::{AsRead, Classifier, missing_class, recipe_of};

pub(super) fn entry(engine: Engine) -> Entry {
    (Listing::new(engine.name(), Start::Opening), Begin::Automata(begin))
}

fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let AutomataQuestion { pair, options, .. } = question;
    let mut as_read = AsRead::new(pair, meter.tuning().class_limits(), meter)?;
    let right = as_read.right_as_buchi(meter)?;
    let mut is_in = |class| Classifier::of(&pair.right, meter)?.is_in(class, meter);
    let recipe = recipe_of(options.engine, &right, &mut is_in)?;
    // A complement that can only be too large needs no class: the search tests its lassos.
    if !recipe.may_accept_too_much() && missing_class(options.engine, is_in)?.is_some() {
        return Err(Halt::Budget(Reason::Inexact));
    }
    Ok(Some(Box::new(as_read.emptiness_check(right, recipe, options, meter)?)))
}
