//! Finds a run that violates the specification and then stops.
//!
//! Each finite run becomes an infinite word, by repeating an end marker. Those words must be included in the marked
//! finite words that the specification does not rule out.

use super::questions::for_further_questions;
use crate::automaton::label::{Alphabet, Atom, Valuation};
use crate::automaton::{Automaton, Word, membership};
use crate::base::budget::{Halt, Meter, Metered, ensure};
use crate::base::error::{Allow, Error, printable, quoted};
use crate::base::graph::Lasso;
use crate::base::store::Id;
use crate::circuit::Circuit;
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::system::prefix_violation;
use crate::decide::{Conclusion, Question, Verdict, conclude};
use crate::formula::Violation;
use crate::language::{Aligned, Language, LanguageCow, Pair, Relation};
use crate::transform::analysis::emptiness::Liveness;
use crate::transform::{END_MARKER, prefixes, runs_ending_in};

/// A formula whose automaton takes more work is checked only in its weak reading.
const TRANSLATION_WORK: u64 = 20_000_000;
/// A message shows at most this many steps, from the end of a run.
const MAX_SHOWN_STEPS: usize = 12;

/// Why an "included" does not stand.
pub(in crate::api) enum Objection {
    Refusal(Error),
    /// A finite run of a circuit, which AIGER counts as a violation.
    Violation(Box<Conclusion>),
}

/// The two ways to tell that a finite run violates a specification.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// The formula is false on the run under the weak semantics for finite words. This needs no automaton, and finds
    /// every violation that the run itself shows.
    Weak,
    /// No word of the specification begins with the run. This also finds a run after which the obligations
    /// contradict each other.
    Prefixes,
}

/// The finite words that do not violate a specification.
pub(super) struct FiniteSpecification {
    pub(super) language: LanguageCow<'static>,
    /// The specification's atom for each atom of `language`. The end marker comes after the specification's last atom.
    atoms: Vec<Atom>,
}

impl FiniteSpecification {
    /// Returns `None` if the reading does not apply to this specification, or takes too long.
    pub(super) fn new(
        specification: Language,
        reading: Reading,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        let automaton = match (specification, reading) {
            (Language::Formula(formula), Reading::Weak) => {
                let (mut weak, atoms) = formula.weak_reading(meter)?;
                let name = |atom: &Atom| {
                    formula.propositions().get(atom.index()).map_or(END_MARKER, String::as_str)
                };
                weak.alphabet.names = atoms.iter().map(name).map(str::to_owned).collect();
                return Ok(Some(Self { language: LanguageCow::Owned(weak.into()), atoms }));
            }
            (Language::Formula(formula), Reading::Prefixes) => meter
                .if_possible(TRANSLATION_WORK, |meter| {
                    prefixes(&formula.translation(meter)?, meter)
                })?,
            (_, Reading::Prefixes) => Some(prefixes(&*specification.to_automaton(meter)?, meter)?),
            (_, Reading::Weak) => None,
        };
        Ok(automaton.map(|automaton| {
            let atoms = automaton.alphabet.identity();
            Self { language: LanguageCow::Owned(automaton.into()), atoms }
        }))
    }
}

/// The runs into the automaton's dead ends, if it has any. Only an automaton whose infinite runs all accept is taken
/// for a model of a system. In other automata, and under universal branching, a dead end is a usual way to reject.
pub(super) fn of_automaton(
    automaton: &Automaton,
    liveness: &Liveness,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<LanguageCow<'static>>> {
    if automaton.is_alternating() || options.allows(Allow::DeadEnds) {
        return Ok(None);
    }
    let dead_ends = liveness.dead_ends();
    let applies = !dead_ends.is_empty() && liveness.accepts_every_run(meter)?;
    Ok(applies.then(|| LanguageCow::Owned(runs_ending_in(automaton, dead_ends).into())))
}

/// Whether the circuit plainly has no dead end.
pub(super) fn always_goes_on(circuit: &Circuit) -> bool {
    circuit.constraints.is_empty()
        || circuit.model.as_ref().is_some_and(|model| model.has_no_dead_ends())
}

pub(super) fn of_circuit(
    circuit: &Circuit,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<LanguageCow<'static>>> {
    if always_goes_on(circuit) || options.allows(Allow::DeadEnds) {
        return Ok(None);
    }
    Ok(Some(LanguageCow::Owned(circuit.finite_runs(END_MARKER, meter)?.into())))
}

/// Looks among `runs`, the finite runs of the pair's left side, for a run that `finite` rejects. The infinite runs
/// are included in the right side, so such a run cannot be continued for ever.
pub(super) fn violation(
    runs: Language,
    finite: FiniteSpecification,
    pair: &Pair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Objection>> {
    let (conclusion, states) =
        finite_counterexample(runs, &finite, pair, &for_further_questions(options), meter)?;
    let Verdict::NotIncluded(word) = &conclusion.verdict else { return Ok(None) };
    let left = pair.left.language;
    if left.as_circuit().is_some_and(|circuit| !circuit.is_model()) {
        return Ok(Some(Objection::Violation(Box::new(conclusion))));
    }
    let word = word.clone().with_values();
    Ok(Some(Objection::Refusal(dead_end_refusal(
        left.file().unwrap_or("A"),
        &word,
        states.as_ref(),
        conclusion.violated.as_ref(),
    ))))
}

/// Decides whether each finite run of the pair's circuit, fair or not, satisfies the pair's invariant.
pub(in crate::api) fn on_finite_runs(
    pair: &Pair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    let circuit =
        pair.left.language.as_circuit().ok_or(Halt::Fault("an invariant has no circuit"))?;
    let runs =
        Circuit { fairness: Vec::new(), ..circuit.clone() }.finite_runs(END_MARKER, meter)?;
    let finite = FiniteSpecification::new(pair.right.language, Reading::Weak, meter)?
        .ok_or(Halt::Fault("an invariant is no formula"))?;
    let mut conclusion = finite_counterexample((&runs).into(), &finite, pair, options, meter)?.0;
    let Verdict::NotIncluded(word) = &mut conclusion.verdict else { return Ok(conclusion) };
    // The run may go on after its first violation. The verdict is known, so this is outside the budget.
    let until = |last: usize| Lasso {
        prefix: word.letters.prefix[..=last].to_vec(),
        cycle: vec![word.letters.prefix[last].clone()],
    };
    let mut candidates = 0..word.letters.prefix.len() - 1;
    while !candidates.is_empty() {
        let middle = candidates.start.midpoint(candidates.end);
        match pair.right.accepts(&until(middle), &mut Meter::unlimited())? {
            true => candidates.start = middle + 1,
            false => candidates.end = middle,
        }
    }
    word.letters = until(candidates.end);
    conclusion.violated = prefix_violation(&pair.right, &word.letters, &mut Meter::unlimited())?;
    Ok(Conclusion { finite_run: Some(candidates.end + 1), ..conclusion })
}

/// Decides whether `finite` accepts all of `runs`. A counterexample is such a run, followed by its last letter for ever. If
/// the runs are those of an automaton, its states come with it.
fn finite_counterexample(
    runs: Language,
    finite: &FiniteSpecification,
    pair: &Pair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<(Conclusion, Option<Lasso<String>>)> {
    let marker = Atom::new(pair.alphabet.len());
    let alphabet =
        Alphabet::propositions([&pair.alphabet.names[..], &[END_MARKER.to_owned()]].concat());
    let mut left = Aligned { language: runs, atoms: pair.left.atoms.clone() };
    // In a circuit, the end marker is the last input.
    let index =
        pair.left.language.as_circuit().map_or(left.atoms.len(), |circuit| circuit.inputs().len());
    left.atoms.insert(index, marker);
    let aligned = |own: Atom| pair.right.atoms.get(own.index()).copied().unwrap_or(marker);
    let right = Aligned {
        language: finite.language.get(),
        atoms: finite.atoms.iter().copied().map(aligned).collect(),
    };
    let question = Question::new(
        Pair { alphabet: &alphabet, left: left.clone(), right },
        Relation::Included,
        options,
    );
    let conclusion = shorten_counterexample(conclude(&question, meter)?, None, &question, meter)?;
    let Verdict::NotIncluded(marked) = &conclusion.verdict else { return Ok((conclusion, None)) };
    let prefix =
        Vec::from_iter(marked.letters.iter().take_while(|letter| !letter.holds(marker)).cloned());
    // The empty run violates only a specification without words.
    let Some(last) = prefix.last().cloned() else {
        return Ok((Conclusion::new(Verdict::Included, conclusion.by), None));
    };
    ensure(marked.alphabet.len() == alphabet.len(), "a finite run leaves outputs out")?;
    let states = runs
        .as_automaton()
        .map(|automaton| state_names(automaton, &left.atoms, &marked.letters, meter))
        .transpose()?;
    let word =
        Word { alphabet: pair.alphabet.clone(), letters: Lasso { prefix, cycle: vec![last] } };
    let refuted = Conclusion {
        violated: prefix_violation(&pair.right, &word.letters, meter)?,
        finite_run: Some(word.letters.prefix.len()),
        ..Conclusion::new(Verdict::NotIncluded(word), conclusion.by)
    };
    Ok((refuted, states))
}

fn state_names(
    runs: &Automaton,
    atoms: &[Atom],
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Lasso<String>> {
    let run = membership::accepting_run(runs, atoms, word, meter)?;
    let run = run.ok_or(Halt::Fault("a finite run was lost"))?;
    Ok(run.map(|step| runs.name_or_number(step.state).into_owned()))
}

/// The run reads the prefix of `word`. `states` has the state before each letter, and the state after the last letter.
pub(super) fn dead_end_refusal(
    system: &str,
    word: &Word,
    states: Option<&Lasso<String>>,
    violated: Option<&Violation>,
) -> Error {
    let length = word.letters.prefix.len();
    let first = length.saturating_sub(MAX_SHOWN_STEPS);
    let state = |position| states.map(|states| quoted(states.at(position)));
    let step = |position| {
        let letter = printable(&word.letter_at(position).to_string());
        state(position).map_or(format!("[{letter}]"), |state| format!("{state} [{letter}]"))
    };
    let skipped = (first > 0).then(|| format!("({first} earlier steps)"));
    let run =
        Vec::from_iter(skipped.into_iter().chain((first..length).map(step)).chain(state(length)));
    let part = violated.map_or("the specification".to_owned(), |own| quoted(&own.conjunct));
    Error::invalid(format!(
        "{system} has a run that violates {part} and then stops: {}",
        run.join(" ")
    ))
    .hint("let the last state loop, to have that run checked")
    .refusal(Allow::DeadEnds)
}
