//! Why one automaton, formula or circuit accepts or rejects a word.

use std::fmt;

use super::Rejection;
use super::causes::formula_rejection;
use super::hidden::{hidden_rejection, revealed, visible_automaton};
use super::runs::Runs;
use crate::automaton::label::{Atom, Valuation};
use crate::automaton::{Automaton, Run, Word, membership};
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Error, printable};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};
use crate::circuit::{Circuit, LatchId, Mismatch, Simulation};
use crate::decide::options::Options;
use crate::language::{Language, Overlay};
use crate::model::Valuations;
use crate::transform::{END_MARKER, existential};

pub(super) const CONVERTED: &str = "this describes the automaton after its conversion to Büchi";

/// The result of [`explain`]. It prints as a few readable lines, the first of which is
/// `accepted` or `rejected`.
#[derive(Clone, Debug)]
pub struct Explanation {
    word: Word,
    run: Option<Run<String>>,
    rejection: Option<Rejection>,
    is_converted: bool,
}

impl Explanation {
    /// Whether the word is accepted.
    pub fn is_accepted(&self) -> bool {
        self.rejection.is_none()
    }

    /// The states of an accepting run, by name or else by number. A circuit's state is the list of its true latches,
    /// and a model's state is the letter. A formula has no run.
    pub fn run(&self) -> Option<&Run<String>> {
        self.run.as_ref()
    }

    /// Why the word is rejected, if it is.
    pub fn rejection(&self) -> Option<&Rejection> {
        self.rejection.as_ref()
    }

    /// Whether the automaton is alternating, so that the states are those of the Büchi automaton that it is
    /// converted to.
    pub fn is_converted(&self) -> bool {
        self.is_converted
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |position| format!(": {}", self.word.letter(self.word.letters.at(position)));
        match (&self.rejection, &self.run) {
            (Some(rejection), _) => {
                write!(f, "rejected\n{}", rejection.lines("letter", letter).join("\n"))?
            }
            (None, None) => f.write_str("accepted\nthe formula is true of the word")?,
            (None, Some(run)) => {
                let Lasso { prefix, cycle } = run.0.map(|name| printable(name));
                let prefix: String = prefix.iter().map(|name| format!("{name}; ")).collect();
                write!(f, "accepted\naccepting run: {prefix}cycle{{{}}}", cycle.join("; "))?;
            }
        }
        if self.is_converted { write!(f, "\n{CONVERTED}") } else { Ok(()) }
    }
}

/// Says why `b` accepts or rejects `word`. For an automaton, the reason is an accepting run, the letter at which
/// the last run dies, or the acceptance sets that its runs miss or see forever. For a formula that is false, the
/// reason is a false conjunct and the steps at which it fails.
pub fn explain<'a>(
    b: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<Explanation, Error> {
    let meter = &mut options.meter();
    let overlay = Overlay::hiding(word, b.into(), options.conventions, &options.hiding, meter)?;
    let mut side = overlay.aligned();
    let mut word = Word::clone(&overlay.word);
    if side.language.as_projection().is_some()
        && let Some(accepted) = revealed(&side, &word, meter)?
    {
        (side, word) = accepted;
    }
    let automaton = visible_automaton(&side, meter)?;
    let language = automaton.as_deref().map_or(side.language, Language::Automaton);
    let atoms = side.atoms.clone();
    let (run, rejection) = match language {
        Language::Projection(_) => (None, Some(hidden_rejection(&side, &word.letters, meter)?)),
        Language::Formula(formula) => {
            (None, formula_rejection(formula, &atoms, &word.letters, meter)?)
        }
        Language::Circuit(circuit) => match simulated((circuit, &atoms), &word.letters, meter)? {
            Ok(_) if circuit.is_model() => {
                let values = word.clone().with_values_of(&circuit.alphabet);
                (Some(Run(values.letters.map(|letter| values.letter(letter).to_string()))), None)
            }
            Ok(run) => (Some(Run(run.map(|(_, latches)| state_text(latches)).normalised())), None),
            Err(rejection) => (None, Some(rejection)),
        },
        Language::Automaton(automaton) => {
            let automaton = &*existential(automaton, meter)?;
            if let Some(run) = membership::accepting_run(automaton, &atoms, &word.letters, meter)? {
                let states = run.map(|step| step.state).normalised();
                let names = states.map(|&state| automaton.name_or_number(state).into_owned());
                (Some(Run(names)), None)
            } else {
                let runs = Runs { automaton, atoms: &atoms, word: &word.letters };
                (None, Some(runs.rejection(meter)?))
            }
        }
    };
    let is_converted =
        side.language.revealed().as_automaton().is_some_and(Automaton::is_alternating);
    Ok(Explanation {
        word: word.with_values_of(side.language.alphabet()),
        run,
        rejection,
        is_converted,
    })
}

/// Each letter, with the names of the latches that are true before it.
type LatchRun = Lasso<(Valuation, Vec<String>)>;

/// The run on `word`, or why there is none. The atoms are those of the circuit's signals in the word.
pub(super) fn simulated(
    aligned @ (circuit, _): (&Circuit, &[Atom]),
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Result<LatchRun, Rejection>> {
    let mut simulation = Simulation::new(aligned, word, |_| true);
    let initial = match simulation.start(meter)? {
        Ok(initial) => initial,
        Err(mismatch) => return rejection(aligned, word, mismatch, meter).map(Err),
    };
    let run =
        simulation.run(&initial, simulation.step_limit(), meter)?.ok_or(Limit::SimulatedGates)?;
    let name = |&latch: &LatchId| circuit.latches[latch].name.clone();
    Ok(Ok(run.map(|step| (step.letter.clone(), step.latches.iter().map(name).collect()))))
}

/// The latches that are true before each letter, if the letters are a finite run that meets the constraints.
pub(super) fn finite_run(
    (circuit, atoms): (&Circuit, &[Atom]),
    letters: &[Valuation],
    meter: &mut Meter,
) -> Metered<Option<Vec<Vec<String>>>> {
    let runs =
        Circuit { fairness: Vec::new(), ..circuit.clone() }.finite_runs(END_MARKER, meter)?;
    // The end marker is a new input, so it needs an atom that nothing else uses.
    let used = atoms.iter().chain(letters.iter().flat_map(Valuation::atoms));
    let marker = Atom::new(used.map(|atom| atom.index() + 1).max().unwrap_or(0));
    let mut atoms = atoms.to_vec();
    atoms.insert(circuit.inputs().len(), marker);
    let word = Lasso { prefix: letters.to_vec(), cycle: vec![Valuation::from_iter([marker])] };
    let run = simulated((&runs, &atoms), &word, meter)?.ok();
    Ok(run.map(|run| (0..letters.len()).map(|position| run.at(position).1.clone()).collect()))
}

fn rejection(
    (circuit, atoms): (&Circuit, &[Atom]),
    word: &Lasso<Valuation>,
    mismatch: Mismatch,
    meter: &mut Meter,
) -> Metered<Rejection> {
    let position = mismatch.position();
    if let Some((model, encodings)) = circuit.source() {
        let own = word.map(|letter| {
            ids::<Atom>(atoms.len()).filter(|&own| letter.holds(atoms[own])).collect()
        });
        let line = match mismatch {
            Mismatch::Fairness { number } => model.line_of_fairness(number),
            Mismatch::Output { position, .. } | Mismatch::Constraint { position, .. } => {
                Valuations::new(model, encodings, &circuit.alphabet)
                    .unmet_line(&own, position, meter)?
            }
        };
        return Ok(Rejection::ModelDiffers { line, position });
    }
    let (signal, value) = match mismatch {
        Mismatch::Output { output, value, .. } => (circuit.alphabet.names[output].clone(), value),
        Mismatch::Constraint { number, .. } => (format!("c{number}"), false),
        Mismatch::Fairness { number } => (format!("f{number}"), false),
    };
    let is_output = matches!(mismatch, Mismatch::Output { .. });
    Ok(Rejection::CircuitDiffers { signal, is_output, value, position })
}

/// A state of a circuit in one line.
pub(super) fn state_text(latches: &[String]) -> String {
    if latches.is_empty() { "(none)".to_owned() } else { latches.join(" ") }
}
