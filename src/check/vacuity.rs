//! Warns of an "included" that means less than it seems to: A has no word, or has runs that stop.
//!
//! The verdict is in hand, so a limit that comes now only ends the looking.

use super::language::Opponent;
use crate::analysis::emptiness::{Emptiness, Liveness};
use crate::automaton::{Automaton, StateId};
use crate::budget::{Meter, Metered};
use crate::error::{Error, Warning, quoted};
use crate::label::{Alphabet, Formula};
use crate::options::Options;
use crate::store::Id;
use crate::temporal::{Assertion, Ltl, witness_word};
use crate::transform::existential;

/// The least work that the looking gets, which is about a millisecond.
const LEAST_WORK: u64 = 300_000;
/// An automaton gets this much more for each state and edge, and the work of the check. That is enough
/// unless its labels or its condition are hard by themselves.
const LINEAR_WORK: u64 = 200;
/// A formula's satisfiability can be far harder than the check, so it gets this fraction of the check's work.
const FORMULA_SHARE: u64 = 4;

/// The warnings about an `a` that is included in the other side.
pub(super) fn vacuity_warnings(
    a: &Opponent,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Vec<Warning>> {
    let _span = tracing::info_span!("vacuity").entered();
    let warnings = match a {
        Opponent::Automaton(placed) => {
            let work = LEAST_WORK + LINEAR_WORK * placed.size() as u64 + meter.work_of_all();
            meter.after_verdict(work, |meter| of_automaton(placed.automaton, meter))?
        }
        Opponent::Formula(formula, atoms) => {
            let work = LEAST_WORK + meter.work_of_all() / FORMULA_SHARE;
            let assertion = Assertion { formula, atoms, holds: true };
            meter.after_verdict(work, |meter| of_formula(formula, assertion, options, meter))?
        }
    };
    Ok(warnings.unwrap_or_default())
}

fn of_formula(
    formula: &Ltl,
    assertion: Assertion,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Vec<Warning>> {
    let everything = Automaton::everything(&Alphabet::propositions(Vec::new()));
    let propositions = assertion.atoms.iter().map(|atom| atom.index() + 1).max().unwrap_or(0);
    let rewriting = options.tuning.rewriting;
    let word = witness_word((&everything, &[]), &[assertion], propositions, rewriting, meter)?;
    let warning = || about(&formula.outline, no_word(&formula.outline, "it is unsatisfiable"));
    Ok(Vec::from_iter(word.is_none().then(warning)))
}

fn of_automaton(a: &Automaton, meter: &mut Meter) -> Metered<Vec<Warning>> {
    let plain = existential(a, meter)?;
    let liveness = Liveness::of(&plain, meter)?;
    let empty = liveness.emptiness(meter)?.map(|cause| why_empty(a, cause));
    // Under any other condition, or with universal branching, such a state is a usual way to reject.
    let counts_every_run = a.acceptance.root == Formula::TRUE && !a.is_alternating();
    let dead_ends = if counts_every_run { liveness.dead_ends() } else { Vec::new() };
    let stops = dead_ends.split_first().map(|(&first, rest)| dead_end(a, first, rest.len()));
    Ok(empty.into_iter().chain(stops).map(|doubt| about(a, doubt)).collect())
}

fn about(a: &Automaton, doubt: Error) -> Warning {
    doubt.in_file(a.file.as_deref()).into_warning()
}

/// The command prints equal warnings once, so each automaton of a stream needs its own name.
fn name_of(a: &Automaton) -> String {
    match a.earlier_in_file {
        0 => "A".to_owned(),
        earlier => format!("A, automaton {} of the file,", earlier + 1),
    }
}

fn no_word(a: &Automaton, cause: &str) -> Error {
    Error::invalid(format!("{} has no word, so it is included in anything: {cause}", name_of(a)))
}

fn why_empty(a: &Automaton, cause: Emptiness) -> Error {
    let is_unmarked = || a.edges.items().iter().all(|edge| a.mark_sets[edge.marks].is_empty());
    match cause {
        _ if a.initial.is_empty() => no_word(a, "it has no initial state"),
        _ if a.is_alternating() => {
            no_word(a, "it is alternating, and no run accepts on all its universal branches")
        }
        Emptiness::NoCycle => no_word(a, "it reaches no cycle, so every run stops"),
        Emptiness::NoAcceptingCycle if is_unmarked() => {
            no_word(a, "it reaches no accepting cycle, as nothing is in an acceptance set")
                .hint("if every run is to count, give it the acceptance `t`")
        }
        Emptiness::NoAcceptingCycle => no_word(a, "it reaches no accepting cycle"),
    }
}

fn dead_end(a: &Automaton, state: StateId, more: usize) -> Error {
    let others = if more == 0 { String::new() } else { format!(" and {more} more") };
    let (name, state) = (name_of(a), quoted(&a.name_or_number(state)));
    Error::invalid(format!(
        "{name} deadlocks in state {state}{others}, and a run that stops is not checked"
    ))
    .hint("give each such state a loop to have those runs checked")
}
