//! Warns of a verdict that means less than it seems to: the system has no word, has runs that do not count,
//! or has a bad prefix.

use super::binding::Binding;
use super::unfolding::Unfolding;
use super::{Fairness, System};
use crate::automaton::Automaton;
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Error, Warning};
use crate::decide::prepare::PreparedAutomaton;
use crate::language::{Aligned, Relation};
use crate::search::{EmptinessCheck, Product, Pruning, SearchResult};

/// The work of the search for a word, which is enough for a few hundred states.
const LEAST_WORK: u64 = 30_000;
/// Where there is cause for doubt, it gets the work of the check so many times over, which is enough for
/// the states that the check has met.
const DOUBTFUL_FACTOR: u64 = 8;

/// Searches the system alone for one run that counts.
pub(super) fn emptiness_warning<S: System>(
    checked: &Binding<S>,
    meter: &mut Meter,
) -> Metered<Option<Warning>> {
    let Binding { seen, fairness, .. } = checked;
    if seen.has_no_start.get() || checked.relation == Relation::Empty {
        return Ok(None);
    }
    // Without these, a finite system has a bottom SCC, and a tour of that is accepting and fair. So only
    // states that the check did not need can be to blame, and there may be no end of those.
    let is_doubtful = seen.dead_end.get()
        || seen.rejecting_state.get()
        || fairness.contains(&Fairness::Unconditional);
    let work = LEAST_WORK + if is_doubtful { DOUBTFUL_FACTOR * meter.work_of_all() } else { 0 };
    let nothing = PreparedAutomaton::unprepared(Automaton::nothing(&checked.alphabet));
    let atoms = nothing.automaton.alphabet.identity();
    let binding = checked.aside(Aligned { language: (&*nothing.automaton).into(), atoms });
    let cause = meter.after_verdict(work, |meter| why_empty(&binding, &nothing, meter));
    let cause = binding.forgiving(cause)?.flatten();
    let message = |cause| format!("the system has no word, so it is included in anything: {cause}");
    Ok(cause.map(|cause| Error::invalid(message(cause)).into_warning()))
}

fn why_empty<S: System>(
    binding: &Binding<S>,
    nothing: &PreparedAutomaton,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    let _span = tracing::info_span!("vacuity").entered();
    let nothing = nothing.ready(&binding.options.tuning, meter)?;
    let (source, complement) = Unfolding::new(binding, &*nothing, meter)?;
    // There is one macrostate, so subsumption could save nothing.
    let pruning = Pruning { subsumption: false, ..binding.options.pruning() };
    let mut check = EmptinessCheck::new(Product::new(source, complement, pruning), meter);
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

/// For a check that has ended without a verdict.
pub(crate) fn open_fault_warning<S: System>(binding: &Binding<S>) -> Option<Warning> {
    let count = binding.bad_prefix.get()?.states.len();
    let steps = if count == 1 { "step" } else { "steps" };
    let message = format!(
        "the system has a bad prefix of {count} {steps}, but no run that goes on from it for ever was found"
    );
    let hint = "if the system never ends, let it promise that, and the prefix is the verdict";
    Some(Error::invalid(message).hint(hint).into_warning())
}

/// What the check itself has shown to be doubtful.
pub(crate) fn other_warnings<S: System>(binding: &Binding<S>) -> Vec<Warning> {
    let no_start = || Error::invalid("the system has no initial state, so it has no word");
    let dead_end = || {
        let count = binding.deadlock_count.get().max(1);
        let states = if count == 1 { "state" } else { "states" };
        let message = format!(
            "the system deadlocks in {count} {states}, and a run that stops is not checked"
        );
        Error::invalid(message).hint("let deadlocks stutter to have such runs checked")
    };
    let rejected_stutter = || {
        Error::invalid(
            "a deadlock stutters in a state that is not accepting, so that run is not checked",
        )
        .hint("make the state accepting to have it checked")
    };
    let seen = &binding.seen;
    let of_runs = [
        seen.has_no_start.get().then(no_start),
        seen.dead_end.get().then(dead_end),
        seen.rejected_stutter.get().then(rejected_stutter),
    ];
    of_runs.into_iter().flatten().map(Error::into_warning).collect()
}
