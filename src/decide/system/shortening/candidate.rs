//! What the searches for a shorter run share.

use crate::base::budget::{Meter, Metered};
use crate::decide::system::System;
use crate::decide::system::binding::{Binding, Trail};

/// The first round of a search takes in so many states, and each further round this many times more.
pub(super) const FIRST_STATES: usize = 16;
pub(super) const GROWTH: usize = 3;

/// Puts `found` in the place of `best` if it is a shorter counterexample, and says whether it did.
pub(super) fn offer<S: System>(
    found: Trail<S::State>,
    best: &mut Trail<S::State>,
    binding: &Binding<S>,
    meter: &mut Meter,
) -> Metered<bool> {
    meter.tick(16 * found.len())?;
    let found = found.normalised();
    let is_better = found.len() < best.len()
        && !binding.specification.accepts(&found.map(|(_, letter)| letter.clone()), meter)?
        && binding.has_run(&found, meter)?;
    if is_better {
        *best = found;
    }
    Ok(is_better)
}
