//! The further questions that the safeguards ask, and the reasons why a model has no run.

use crate::automaton::Automaton;
use crate::automaton::label::Alphabet;
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Allow, Error};
use crate::circuit::Circuit;
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::{Conclusion, Question, conclude};
use crate::language::{Aligned, Language, Pair, Relation};
use crate::transform::analysis::emptiness::Liveness;

pub(super) fn has_word(language: Language, options: &Options, meter: &mut Meter) -> Metered<bool> {
    let alphabet = language.alphabet();
    let nothing = Automaton::nothing(alphabet);
    let pair = Pair { alphabet, left: alone(language), right: alone((&nothing).into()) };
    let options = &for_further_questions(options);
    Ok(!conclude(&Question::new(pair, Relation::Empty, options), meter)?.is_included())
}

pub(super) fn for_further_questions(options: &Options) -> Options {
    options.clone().with_all_methods().cross_check(false)
}

pub(super) fn alone(language: Language<'_>) -> Aligned<'_> {
    Aligned { language, atoms: language.alphabet().identity() }
}

/// Decides whether `left` is included in `right`, and shortens the counterexample.
pub(super) fn counterexample(
    alphabet: &Alphabet,
    [left, right]: [Aligned; 2],
    options: &Options,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    let options = &for_further_questions(options);
    let question = Question::new(Pair { alphabet, left, right }, Relation::Included, options);
    let conclusion = conclude(&question, meter)?;
    shorten_counterexample(conclusion, None, &question, meter)
}

/// A fair run of a circuit can be far too long to find, as in a wide counter. So the search for a run
/// gets only this much work, and [`CHECK_FACTOR`] times the work of the check.
const CIRCUIT_WORK: u64 = 100_000_000;
const CHECK_FACTOR: u64 = 4;

pub(super) fn no_run_refusal(name: &str, cause: &str) -> Error {
    Error::invalid(format!("{name} has no run, so it would meet any specification: {cause}"))
        .refusal(Allow::Empty)
}

/// Why the automaton has no word, if it has none.
pub(super) fn why_automaton_is_empty(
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

pub(super) fn why_circuit_is_empty(
    circuit: &Circuit,
    question: &Question,
    meter: &mut Meter,
) -> Metered<Option<&'static str>> {
    if question.options.allows(Allow::Empty) {
        return Ok(None);
    }
    let known = question.prepared.left.map(|left| &left.may_have_run);
    let may_have_run = match known.and_then(|known| known.get()) {
        Some(&known) => known,
        None => has_run(circuit, question.options, meter)? != Some(false),
    };
    if let Some(known) = known {
        known.get_or_init(|| may_have_run);
    }
    Ok((!may_have_run).then_some(NO_FAIR_RUN))
}

pub(super) const NO_FAIR_RUN: &str = "none keeps its constraints for ever and is fair";

/// Whether the circuit has a fair run, unless that takes too long to find out.
pub(super) fn has_run(
    circuit: &Circuit,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<bool>> {
    let only_assigns = circuit.fairness.is_empty()
        && circuit.model.as_ref().is_some_and(|model| model.has_only_assignments());
    if circuit.is_unrestricted() || only_assigns {
        return Ok(Some(true));
    }
    let restrictions = circuit.slice([], &[]);
    // An allowance does not limit the work of helper threads.
    let options = options.clone().threads(1);
    let work = CIRCUIT_WORK + CHECK_FACTOR * meter.total_work();
    meter.within(work, |meter| has_word((&restrictions).into(), &options, meter))
}
