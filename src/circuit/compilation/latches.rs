//! Gives the latches of a model's circuit their initial and their next values.

use super::Compiler;
use super::roles::{Definition, Storage};
use super::vectors::Vector;
use crate::automaton::label::{Atom, Formula};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::store::{Id, ids};
use crate::circuit::netlist::Latch;
use crate::model::Step;
use crate::model::expressions::{Domain, Value, VariableId};

impl Compiler<'_> {
    /// The latch that tells the first step from the others, and the latches of the variables. `first_atoms` has the atom of each
    /// variable's lowest bit. Adds the constraints that tie an input to the latches of its present value.
    pub(super) fn latches(
        &mut self,
        first_atoms: &[usize],
        constraints: &mut Vec<Formula>,
        meter: &mut Meter,
    ) -> Metered<Vec<Latch>> {
        let now = ids(self.stored.len()).map(|variable| self.bits_now(variable, meter));
        let now = now.collect::<Metered<Vec<_>>>()?;
        let (next, fails) = self.next_values(&now, meter)?;
        let mut latches = vec![Latch::helper(Formula::TRUE, false)];
        for variable in ids::<VariableId>(self.stored.len()) {
            let stored = self.stored[variable].clone();
            if stored.is_empty() {
                continue;
            }
            let initial = self.initial_bits(variable, meter)?;
            for (bit, (&next, initial)) in next[variable].iter().zip(initial).enumerate() {
                let signal = Some(Atom::new(first_atoms[variable] + bit));
                latches.push(Latch { signal, ..Latch::helper(next, initial) });
            }
            if self.storages[variable] != Storage::Previous && self.definitions[variable].is_none()
            {
                for (&input, latch) in now[variable].iter().zip(stored) {
                    let agrees = self.aig.iff(input, latch);
                    constraints.push(self.at(Step::Later, agrees));
                }
            }
        }
        // The search for errors sees none where another constraint forbids the step. The step must then stay forbidden.
        if fails != Formula::FALSE && !self.model.has_only_assignments() {
            constraints.push(!self.aig.input());
            latches.push(Latch::helper(fails, false));
        }
        Ok(latches)
    }

    /// What the latches of each variable hold after a step with the values `now`, and whether one of the assignments fails.
    fn next_values(
        &mut self,
        now: &[Vector],
        meter: &mut Meter,
    ) -> Metered<(Vec<Vector>, Formula)> {
        // To the assignments, this step is the previous one.
        let stored = std::mem::replace(&mut self.stored, now.to_vec());
        let compiled =
            std::mem::replace(&mut self.compiled, vec![None; self.model.expressions().len()]);
        let mut next = now.to_vec();
        let mut any_fails = Formula::FALSE;
        for variable in ids::<VariableId>(now.len()) {
            if let Storage::Present(value) = self.storages[variable] {
                let result = self.compile(value, meter)?;
                let (bits, fails) = (result.bits().clone(), result.fails);
                next[variable] = self.encoded(variable, &bits);
                any_fails = self.aig.or(any_fails, fails);
            }
        }
        (self.stored, self.compiled) = (stored, compiled);
        Ok((next, any_fails))
    }

    /// The initial values of a variable's latches.
    fn initial_bits(&mut self, variable: VariableId, meter: &mut Meter) -> Metered<Vec<bool>> {
        if let (Storage::Present(_), Some(Definition::Stepwise { first, .. })) =
            (self.storages[variable], self.definitions[variable])
        {
            let value = self.compile(first, meter)?.bits().clone();
            return Ok(self
                .encoded(variable, &value)
                .iter()
                .map(|&bit| bit == Formula::TRUE)
                .collect());
        }
        // The first step does not read these latches, but invariants are simpler if their value has the right type.
        let first = match &self.model.variables()[variable].domain {
            Domain::Range(interval) => Value::Integer(interval.low),
            Domain::Listed(values) => values[0],
            Domain::Boolean => Value::Boolean(false),
            Domain::Word(_) => Value::Word(0),
        };
        let bits = self.encodings[variable].encoding.bits(&self.model.value_text(first));
        bits.ok_or(Halt::Fault("a value has no code"))
    }
}
