//! Which alternating automata are handled.

use super::Automaton;
use crate::budget::{Meter, Metered};

impl Automaton {
    /// Why this automaton's universal branching cannot be handled, if it cannot.
    pub(crate) fn alternation_refusal(&self, meter: &mut Meter) -> Metered<Option<&'static str>> {
        let is_refused = self.is_alternating()
            && !self.acceptance.is_buchi()
            && !self.acceptance.is_co_buchi()
            && self.mixed_components(meter)?.1.contains(&true);
        Ok(is_refused.then_some(
            "an alternating automaton must have Büchi or co-Büchi acceptance, or be weak",
        ))
    }
}
