//! Writes the counterexample to a property of AIGER as a witness (Biere, Heljanko and Wieringa, *AIGER 1.9 and Beyond*).

use super::{Properties, Property, PropertyKind};
use crate::automaton::Word;
use crate::automaton::label::{Atom, Valuation};
use crate::base::error::{Error, ErrorKind};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};
use crate::circuit::{Circuit, LatchId, Simulation};
use crate::decide::options::Options;
use crate::transform::END_MARKER;

impl Properties {
    /// AIGER's witness for a counterexample to the property with this index: the initial value of each
    /// latch, and the inputs at each step. The witness of a justice property ends in a state that it has had before.
    pub fn witness(&self, index: usize, word: &Word, options: &Options) -> Result<String, Error> {
        let unsupported = || {
            Error::new(ErrorKind::Unsupported, "only AIGER has witnesses, and this is an SMV model")
                .in_file(self.circuit().file.as_deref())
        };
        let label = self.get(index).and_then(Property::witness_label).ok_or_else(unsupported)?;
        let (mut circuit, _) = self.sides(index)?.ok_or_else(unsupported)?;
        let meter = &mut options.meter();
        let inputs = circuit.inputs().len();
        let mut atoms =
            word.atoms_of(&circuit.alphabet, &circuit.alphabet.identity()[..inputs], false)?;
        let mut letters = word.letters.clone();
        let unused = word.alphabet.len() + atoms.len();
        let finite_run =
            (self[index].kind() == PropertyKind::Invariant).then_some(letters.prefix.len());
        if finite_run.is_some() {
            circuit = circuit.finite_runs(END_MARKER, meter)?;
            atoms.insert(inputs, Atom::new(unused));
            letters.cycle = vec![Valuation::from_iter([Atom::new(unused)])];
        }
        let is_given = |atom: Atom| atom.index() < word.alphabet.len();
        let initial = Simulation::new((&circuit, &atoms), &letters, is_given).start(meter)?;
        let initial = initial.map_err(|_| Error::invalid("the word is no run of the circuit"))?;
        // With an output for each latch, the simulation follows all latches until they repeat.
        let values =
            Vec::from_iter(circuit.latches.iter().map(|latch| (String::new(), latch.value)));
        atoms.extend((unused + 1..).take(values.len()).map(Atom::new));
        let circuit: Circuit = circuit.with_more_outputs(values);
        let mut simulation = Simulation::new((&circuit, &atoms), &letters, |_| true);
        let run: Lasso<_> = simulation
            .run(&initial, simulation.step_limit(), meter)?
            .ok_or(Limit::SimulatedGates)?;
        let digit = |is_set: bool| if is_set { '1' } else { '0' };
        let latches = ids::<LatchId>(self.circuit().latch_count())
            .map(|latch| digit(run.at(0).latches.contains(&latch)));
        let mut text = format!("1\n{label}\n{}\n", String::from_iter(latches));
        for position in 0..finite_run.unwrap_or(run.len()) {
            text.extend(
                atoms[..inputs].iter().map(|&atom| digit(run.at(position).letter.holds(atom))),
            );
            text.push('\n');
        }
        Ok(text + ".\n")
    }
}
