//! The search with B's own condition, if B has no choice inside an accepting SCC. For a deterministic
//! B, that is B under the opposite condition.
//!
//! A Büchi B is left to the mix, which does as well on it.

use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::decide::options::MethodName;
use crate::decide::prepare::AsRead;
use crate::decide::{Allowance, AutomataQuestion, Beginning, Listing, Method, Start, Turn};
use crate::search::{EmptinessCheck, Source};
use crate::transform::kinds::Choice;

pub(crate) const LISTING: Listing = Listing::new("dual", Start::Opening);
/// Its name where B has choices outside its accepting SCCs.
pub(crate) const AS_ELEVATOR: MethodName = MethodName("elevator");

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let AutomataQuestion { pair, options, .. } = question;
    if pair.right.automaton.acceptance.is_buchi() || pair.right.automaton.is_alternating() {
        return Ok(None);
    }
    let mut as_read = AsRead::new(pair, meter.tuning().first_class_limits(), meter)?;
    let (right, recipe, choice) = as_read.right_as_native(meter)?;
    if choice == Choice::InsideAccepting {
        return Ok(None);
    }
    let check = as_read.emptiness_check(right, recipe, options, meter)?;
    Ok(Some(Box::new(NativeSearch { check, choice })))
}

struct NativeSearch {
    check: EmptinessCheck<Box<dyn Source + Send>>,
    choice: Choice,
}

impl Method for NativeSearch {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        // No other method is likely to need less than the product with a deterministic B.
        let work = if self.choice == Choice::None { u64::MAX } else { allowance.work };
        self.check.turn(Allowance { work, ..allowance }, meter)
    }

    fn answers_as(&self) -> Option<MethodName> {
        (self.choice != Choice::None).then_some(AS_ELEVATOR)
    }
}
