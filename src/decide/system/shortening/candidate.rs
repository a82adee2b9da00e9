//! What the searches for a shorter run share.

use crate::base::budget::{Meter, Metered};
use crate::decide::system::State;
use crate::decide::system::binding::{Binding, LabelledRun};

/// The first round of a search covers this many states. Each further round covers [`GROWTH`] times as many.
pub(super) const FIRST_STATES: usize = 16;
pub(super) const GROWTH: usize = 3;

/// Replaces `best` by `found` if that is a shorter counterexample. Returns whether it did.
pub(super) fn offer<S: State>(
    found: LabelledRun<S>,
    best: &mut LabelledRun<S>,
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
