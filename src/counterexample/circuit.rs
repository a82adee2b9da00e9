//! Simulates a circuit on a word, to get the latches of its run or the point where it differs from the word.

use super::Rejection;
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::circuit::{Circuit, LatchId, Mismatch, Simulation};
use crate::transform::finite_runs::END_MARKER;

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
        Err(mismatch) => return Ok(Err(rejection(circuit, mismatch))),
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

fn rejection(circuit: &Circuit, mismatch: Mismatch) -> Rejection {
    let (signal, value) = match mismatch {
        Mismatch::Output { output, value, .. } => (circuit.alphabet.names[output].clone(), value),
        Mismatch::Constraint { number, .. } => (format!("c{number}"), false),
        Mismatch::Fairness { number } => (format!("f{number}"), false),
    };
    let is_output = matches!(mismatch, Mismatch::Output { .. });
    Rejection::CircuitDiffers { signal, is_output, value, position: mismatch.position() }
}

/// A state of a circuit in one line.
pub(super) fn state_text(latches: &[String]) -> String {
    if latches.is_empty() { "(none)".to_owned() } else { latches.join(" ") }
}
