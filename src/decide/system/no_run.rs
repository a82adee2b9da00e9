//! Finds that a system has no run that counts.

use super::binding::Binding;
use super::unfolding::Unfolding;
use super::{Fairness, System};
use crate::automaton::Automaton;
use crate::base::budget::{Meter, Metered};
use crate::decide::prepare::Ready;
use crate::language::Aligned;
use crate::search::{EmptinessCheck, Product, Pruning, SearchResult};

/// The work of the search for a word, which is enough for a few hundred states.
const MIN_WORK: u64 = 30_000;
/// Where there is cause for doubt, it gets the work of the check so many times over, which is enough for
/// the states that the check has met.
const DOUBTFUL_FACTOR: u64 = 8;

/// Searches the system alone for one run that counts, and says why there is none. The system may be infinite, so
/// the search is bounded.
pub(crate) fn why_no_run<S: System>(
    checked: &Binding<S>,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    let Binding { seen, fairness, .. } = checked;
    if seen.has_no_start.get() {
        return Ok(Some("it has no initial state".to_owned()));
    }
    // Without these, a finite system has a bottom SCC, and a tour of that is accepting and fair. So only
    // states that the check did not need can be to blame, and there may be no end of those.
    let is_doubtful = seen.dead_end.get()
        || seen.rejecting_state.get()
        || fairness.contains(&Fairness::Unconditional);
    let work = MIN_WORK + if is_doubtful { DOUBTFUL_FACTOR * meter.total_work() } else { 0 };
    let nothing = Automaton::nothing(&checked.alphabet);
    let binding =
        checked.aside(Aligned { language: (&nothing).into(), atoms: nothing.alphabet.identity() });
    let cause = meter.within(work, |meter| why_empty(&binding, &nothing, meter));
    Ok(binding.forgiving(cause)?.flatten())
}

fn why_empty<S: System>(
    binding: &Binding<S>,
    nothing: &Automaton,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    let _span = tracing::info_span!("safeguards").entered();
    let nothing = Ready::new(nothing, meter)?;
    let (source, complement) = Unfolding::new(binding, &nothing, meter)?;
    // There is one macrostate, so subsumption could save nothing.
    let pruning = Pruning { subsumption: false, ..binding.options.pruning() };
    let mut check =
        EmptinessCheck::new(Product::new(Box::new(source), complement, pruning, meter), meter);
    if !matches!(check.advance(u64::MAX, meter)?, SearchResult::Empty) {
        return Ok(None);
    }
    let Binding { seen, fairness, .. } = binding;
    let is_unused = |&set: &usize| {
        fairness[set] == Fairness::Unconditional && !check.product.source.has_step_in(set)
    };
    Ok(Some(if !seen.accepting_state.get() {
        "no state that it reaches is accepting".to_owned()
    } else if let Some(set) = (0..fairness.len()).find(is_unused) {
        format!("no step is marked with its unconditional fairness set {set}")
    } else if fairness.is_empty() && !seen.rejecting_state.get() {
        "it reaches no cycle, so every run stops".to_owned()
    } else {
        "it reaches no cycle that is accepting and fair".to_owned()
    }))
}
