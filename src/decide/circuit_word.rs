//! Completes a counterexample that was found in a circuit's cone of influence, by simulating the other outputs.

use crate::automaton::Word;
use crate::automaton::label::{Alphabet, Valuation};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::{Error, Warning, quoted};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::circuit::Simulation;
use crate::language::Pair;

/// The outputs that B does not observe are left out if they take too long to repeat. They may take this many rounds of
/// the word, [`MIN_UNROLLED_STEPS`] more, and as many further steps as [`UNROLLING_WORK`] evaluations of a gate allow.
const UNROLLED_ROUNDS: usize = 8;
const MIN_UNROLLED_STEPS: usize = 64;
const UNROLLING_WORK: usize = 1 << 21;

pub(super) struct Completed {
    /// For a circuit, its cycle is as long as that of the latches, so that the confirmation ends after one round.
    pub(super) letters: Lasso<Valuation>,
    /// The outputs that B does not observe, if they take too long to repeat.
    pub(super) left_out: Valuation,
}

/// `found` has the inputs of a counterexample. If A is a circuit, the result also has the circuit's outputs.
pub(super) fn completed(
    pair: &Pair,
    found: Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Completed> {
    let Some(aligned @ (circuit, atoms)) = pair.left.as_circuit() else {
        return Ok(Completed { letters: found.normalised(), left_out: Valuation::default() });
    };
    let observed = pair.right.observed();
    let reveals_start = |atom| !circuit.is_deterministic() && observed.holds(atom);
    let initial = Simulation::new(aligned, &found, reveals_start).start(meter)?;
    let initial = initial.map_err(|_| Halt::Fault("a counterexample is no run of its circuit"))?;
    let outputs = circuit.output_functions().map(|(own, _)| atoms[own]);
    let unobserved: Valuation = outputs.filter(|&atom| !observed.holds(atom)).collect();
    let max_steps =
        UNROLLED_ROUNDS * found.len() + MIN_UNROLLED_STEPS + UNROLLING_WORK / (16 + circuit.size());
    for (left_out, max_steps) in [(Valuation::default(), Some(max_steps)), (unobserved, None)] {
        let mut simulation = Simulation::new(aligned, &found, |atom| !left_out.holds(atom));
        if let Some(run) =
            simulation.run(&initial, max_steps.unwrap_or(simulation.step_limit()), meter)?
        {
            return Ok(Completed { letters: run.map(|step| step.letter.clone()), left_out });
        }
    }
    Err(Limit::SimulatedGates.into())
}

impl Completed {
    /// Whether A has the word and B does not.
    pub(super) fn separates(&self, pair: &Pair, meter: &mut Meter) -> Metered<bool> {
        let is_in_a = match pair.left.as_circuit() {
            Some(circuit) => {
                Simulation::new(circuit, &self.letters, |atom| !self.left_out.holds(atom))
                    .start(meter)?
                    .is_ok()
            }
            None => pair.left.accepts(&self.letters, meter)?,
        };
        Ok(is_in_a && !pair.right.accepts(&self.letters, meter)?)
    }

    pub(super) fn into_word(self, alphabet: &Alphabet) -> (Word, Option<Warning>) {
        let letters = self.letters.normalised();
        let left_out = self.left_out;
        let Some(&first) = left_out.atoms().first() else {
            return (Word { alphabet: alphabet.clone(), letters }, None);
        };
        let kept =
            Vec::from_iter(alphabet.identity().into_iter().filter(|&atom| !left_out.holds(atom)));
        let word = Word { alphabet: alphabet.clone(), letters }.restricted_to(&kept);
        let name = quoted(&alphabet.names[first]);
        let message = format!(
            "the counterexample leaves out the outputs that B does not look at, such as {name}: they take too long to repeat"
        );
        (word, Some(Error::invalid(message).into_warning()))
    }
}
