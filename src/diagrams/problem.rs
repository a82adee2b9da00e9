//! The two sides of an inclusion over one store of diagrams.

use super::machine::{Graph, Machine};
use super::order::Order;
use super::sets::{Assignment, Set, Store};
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::ids;
use crate::circuit::TransitionSystem;

/// Reachability is given up at this depth, which a counter soon exceeds.
const MAX_DEPTH: usize = 300;

/// How a search over diagrams ends.
pub(crate) enum Ending {
    Included,
    /// A word of A, which has been tested on B.
    NotIncluded(Lasso<Valuation>),
    /// The search cannot decide the pair.
    Undecided,
}

/// B over diagrams.
pub(crate) struct Encoded {
    pub(crate) b: Machine,
    order: Order,
}

impl Encoded {
    /// The order of the variables suits both systems.
    pub(crate) fn new(systems: [&TransitionSystem; 2], meter: &mut Meter) -> Metered<Self> {
        let order = Order::new(systems, meter)?;
        Ok(Self { b: Machine::new(systems[1], 1, &order, &Store::new(meter)?, meter)?, order })
    }

    /// The set of one letter.
    pub(crate) fn letter(&self, letter: &Valuation, meter: &mut Meter) -> Metered<Set> {
        self.b.store.cube(
            self.order.letters.iter().map(|(&atom, &variable)| (variable, letter.holds(atom))),
            meter,
        )
    }

    pub(super) fn word(&self, run: &Lasso<Assignment>) -> Lasso<Valuation> {
        let letters = self.order.letters.iter();
        run.map(|step| {
            letters
                .clone()
                .filter(|&(_, &variable)| step.holds(variable))
                .map(|(&atom, _)| atom)
                .collect()
        })
    }

    /// B times the positions of the word, and the states of that product that lie on its fair runs.
    fn runs_on(&self, word: &Lasso<Valuation>, meter: &mut Meter) -> Metered<(Machine, Set)> {
        let mut positions = Graph::new(&self.b.store, word.len());
        for (position, letter) in word.iter().enumerate() {
            positions.add_edge(
                position,
                &self.letter(letter, meter)?,
                word.after(position),
                meter,
            )?;
        }
        let product = self.b.times(&positions, None, meter)?;
        let reachable = product.reachable(usize::MAX, meter)?.unwrap_or(Set::ALL);
        let fair = product.fair_states(&reachable, meter)?;
        Ok((product, fair))
    }

    pub(crate) fn accepts(&self, word: &Lasso<Valuation>, meter: &mut Meter) -> Metered<bool> {
        Ok(!self.runs_on(word, meter)?.1.is_empty())
    }

    /// A fair run of B on the word, as the signals of B's system that are true at each step.
    pub(crate) fn run_on(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Option<Lasso<Valuation>>> {
        let (product, fair) = self.runs_on(word, meter)?;
        if fair.is_empty() {
            return Ok(None);
        }
        let signals = &self.order.signals[1];
        let run = product.fair_run(&product.initial, &fair, meter)?;
        Ok(Some(run.map(|step| {
            ids::<Atom>(signals.len()).filter(|&atom| step.holds(signals[atom])).collect()
        })))
    }
}

/// Both sides over diagrams.
pub(crate) struct Problem {
    pub(super) a: Machine,
    pub(super) right: Encoded,
    /// A set of A's states that contains the reachable ones.
    pub(super) invariant: Set,
    /// The states of the invariant in which a fair run starts. B need not follow A into any other state.
    pub(super) live: Set,
}

impl Problem {
    pub(crate) fn new(systems: [&TransitionSystem; 2], meter: &mut Meter) -> Metered<Self> {
        let right = Encoded::new(systems, meter)?;
        let a = Machine::new(systems[0], 0, &right.order, &right.b.store, meter)?;
        let invariant = invariant(&a, meter)?;
        let live = a.fair_states(&invariant, meter)?;
        Ok(Self { a, right, invariant, live })
    }

    /// The ending for a run of A that may be a counterexample.
    pub(super) fn tested(&self, run: &Lasso<Assignment>, meter: &mut Meter) -> Metered<Ending> {
        let word = self.right.word(run);
        Ok(if self.right.accepts(&word, meter)? {
            Ending::Undecided
        } else {
            Ending::NotIncluded(word)
        })
    }
}

/// The reachable states if they are cheap to find, and otherwise all states.
pub(super) fn invariant(machine: &Machine, meter: &mut Meter) -> Metered<Set> {
    let reachable = meter
        .within(meter.tuning().reachability_work, |meter| machine.reachable(MAX_DEPTH, meter))?;
    Ok(reachable.flatten().unwrap_or(Set::ALL))
}
