//! Finds that a system has no run at all.

use super::questions::has_word;
use crate::automaton::Automaton;
use crate::base::budget::{Meter, Metered};
use crate::base::error::Allow;
use crate::circuit::Circuit;
use crate::decide::Question;
use crate::transform::analysis::emptiness::Liveness;

/// A fair run of a circuit can be far too long to find, as in a wide counter. So the question whether it has one
/// gets this much work, and so many times the work of the check.
const CIRCUIT_WORK: u64 = 100_000_000;
const CHECK_FACTOR: u64 = 4;

/// Why the automaton has no word, if it has none.
pub(super) fn of_automaton(
    automaton: &Automaton,
    liveness: &Liveness,
    meter: &mut Meter,
) -> Metered<Option<&'static str>> {
    let is_unmarked =
        || automaton.edges.items().iter().all(|edge| automaton.mark_sets[edge.marks].is_empty());
    Ok(if liveness.has_word(meter)? {
        None
    } else if automaton.initial.is_empty() {
        Some("it has no initial state")
    } else if automaton.is_alternating() {
        Some("no run accepts on all its universal branches")
    } else if liveness.accepts_every_run(meter)? {
        Some("it reaches no cycle")
    } else if is_unmarked() {
        Some(
            "nothing is in an acceptance set; if every run is to count, give it the acceptance `t`",
        )
    } else {
        Some("it reaches no accepting cycle")
    })
}

pub(super) fn of_circuit(
    circuit: &Circuit,
    question: &Question,
    meter: &mut Meter,
) -> Metered<Option<&'static str>> {
    if circuit.is_unrestricted() || question.options.allows(Allow::Empty) {
        return Ok(None);
    }
    let known = question.prepared.left.map(|left| &left.may_have_run);
    let may_have_run = match known.and_then(|known| known.get()) {
        Some(&known) => known,
        None => {
            // The work of helper threads is not held to an allowance.
            let (restrictions, options) =
                (circuit.slice([], &[]), question.options.clone().threads(1));
            let work = CIRCUIT_WORK + CHECK_FACTOR * meter.total_work();
            meter.within(work, |meter| has_word((&restrictions).into(), &options, meter))?
                != Some(false)
        }
    };
    if let Some(known) = known {
        known.get_or_init(|| may_have_run);
    }
    Ok((!may_have_run).then_some("none keeps its constraints for ever and is fair"))
}
