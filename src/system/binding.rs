//! One system beside one specification. Every call into the caller's code goes through here.
//!
//! Such a call may be slow, and may cut its answer short because the check is cancelled or out of
//! time. So the budget is looked at after each, before the answer is used.

use std::cell::Cell;

use super::{Successors, System};
use crate::automaton::index_names;
use crate::budget::{Halt, Meter, Metered};
use crate::check::Specification;
use crate::error::{Error, quoted};
use crate::graph::Lasso;
use crate::label::{Alphabet, Atom, Valuation};
use crate::prepare::slips;
use crate::store::Id;

/// A run, as each state with the letter read there.
pub(super) type Trace<State> = Lasso<(State, Valuation)>;

pub(super) struct Binding<'a, S> {
    pub(super) specification: &'a Specification,
    system: &'a S,
    /// The system's propositions.
    pub(super) alphabet: Alphabet,
    /// The system's atom for each of the specification's.
    pub(super) atoms: Vec<Atom>,
    /// Whether some step had too few values or too many.
    pub(super) is_malformed: Cell<bool>,
}

impl<'a, S: System> Binding<'a, S> {
    pub(super) fn new(specification: &'a Specification, system: &'a S) -> Result<Self, Error> {
        let b = &specification.kept.automaton;
        let alphabet = Alphabet::propositions(system.propositions());
        index_names(&alphabet.names)?;
        let atoms = alphabet.clone().extend(&b.alphabet.names);
        let used = b.formulas.atoms_under(&b.labels);
        if let Some(&atom) = used.iter().find(|&&atom| atoms[atom].index() >= alphabet.len()) {
            let name = quoted(&b.alphabet.names[atom]);
            let error = Error::invalid(format!("the system has no proposition {name}"));
            let slip = specification
                .kept
                .formula
                .iter()
                .flat_map(|formula| slips(formula, &alphabet.names, "the system"))
                .next();
            return Err(slip.into_iter().fold(error, Error::hint));
        }
        Ok(Self { specification, system, alphabet, atoms, is_malformed: Cell::new(false) })
    }

    pub(super) fn initial_states(&self, meter: &mut Meter) -> Metered<Vec<S::State>> {
        let states = self.system.initial_states();
        meter.poll().map(|()| states)
    }

    pub(super) fn is_accepting(&self, state: &S::State, meter: &mut Meter) -> Metered<bool> {
        let accepts = self.system.is_accepting(state);
        meter.poll().map(|()| accepts)
    }

    /// Replaces the content of `successors` by the steps out of `state`.
    pub(super) fn successors(
        &self,
        state: &S::State,
        successors: &mut Successors<S::State>,
        meter: &mut Meter,
    ) -> Metered<()> {
        successors.clear();
        self.system.successors(state, successors);
        meter.poll()?;
        if successors.is_malformed {
            self.is_malformed.set(true);
            return Err(Halt::Fault("the system is malformed"));
        }
        meter.tick(32 + 16 * successors.targets.len())
    }

    /// Whether the system itself has this accepting run.
    pub(super) fn has_run(&self, trace: &Trace<S::State>, meter: &mut Meter) -> Metered<bool> {
        let (mut successors, mut accepts) = (Successors::new(self.alphabet.len()), false);
        for position in 0..trace.len() {
            let ((state, letter), (next, _)) = (trace.at(position), trace.at(position + 1));
            self.successors(state, &mut successors, meter)?;
            let mut steps = successors.targets.iter().enumerate();
            if !steps
                .any(|(at, target)| target == next && successors.letters[at] == *letter.atoms())
            {
                return Ok(false);
            }
            accepts =
                accepts || (position >= trace.prefix.len() && self.is_accepting(state, meter)?);
        }
        Ok(accepts && self.initial_states(meter)?.contains(&trace.at(0).0))
    }
}
