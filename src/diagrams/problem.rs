//! The two sides of an inclusion over one store of diagrams.

use rustc_hash::FxHashMap;

use super::machine::Machine;
use super::order::Order;
use super::sets::{Assignment, Set, Store};
use crate::automaton::label::{Atom, Valuation, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::sorted_set;
use crate::circuit::{Signal, TransitionSystem};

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
#[derive(Clone)]
pub(crate) struct Encoded {
    pub(crate) b: Machine,
    pub(super) order: Order,
    /// The variable of each proposition that either system has.
    propositions: Vec<(Atom, Variable)>,
    /// For some pairs of conditions, the letters of the steps that meet them.
    pub(super) known_letters: FxHashMap<[Set; 2], Set>,
}

impl Encoded {
    /// The order of the variables suits both systems.
    pub(crate) fn new(systems: [&TransitionSystem; 2], meter: &mut Meter) -> Metered<Self> {
        Self::of_prepared(&prepared(systems, meter)?, meter)
    }

    fn of_prepared([a, b]: &[TransitionSystem; 2], meter: &mut Meter) -> Metered<Self> {
        let order = Order::new([a, b], meter)?;
        let of_a = a.signals.iter().zip(&order.signals[0]);
        let of_a = of_a.filter_map(|(signal, &variable)| Some((signal.proposition()?, variable)));
        let propositions =
            of_a.chain(order.letters.iter().map(|(&atom, &variable)| (atom, variable))).collect();
        Ok(Self {
            b: Machine::new(b, 1, &order, &Store::new(meter)?, meter)?,
            order,
            propositions,
            known_letters: FxHashMap::default(),
        })
    }

    /// The set of one letter.
    pub(crate) fn letter(&self, letter: &Valuation, meter: &mut Meter) -> Metered<Set> {
        self.b.store.cube(
            self.order.letters.iter().map(|(&atom, &variable)| (variable, letter.holds(atom))),
            meter,
        )
    }

    pub(super) fn word(&self, run: &Lasso<Assignment>) -> Lasso<Valuation> {
        let all = self.propositions.iter();
        run.map(|step| {
            all.clone()
                .filter(|&&(_, variable)| step.holds(variable))
                .map(|&(atom, _)| atom)
                .collect()
        })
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
    /// The pairs of states that agree on whether the first step is over, if both systems have a latch for that.
    pub(super) in_step: Set,
}

impl Problem {
    pub(crate) fn new(systems: [&TransitionSystem; 2], meter: &mut Meter) -> Metered<Self> {
        let systems = prepared(systems, meter)?;
        let right = Encoded::of_prepared(&systems, meter)?;
        let a = Machine::new(&systems[0], 0, &right.order, &right.b.store, meter)?;
        let closed = a.without_letters(meter)?;
        let invariant = invariant(&closed, meter)?;
        let live = closed.fair_states(&invariant, meter)?;
        let mut problem = Self { a, right, invariant, live, in_step: Set::ALL };
        let starter = |system: &TransitionSystem| {
            system.starters().find(|(_, function)| !function.is_negated())
        };
        if let [Some((a, _)), Some((b, _))] = systems.each_ref().map(starter) {
            problem.in_step = problem.equalities(&[[a, b]], meter)?;
        }
        Ok(problem)
    }

    /// The problem with the same B, whose A has every word and no latch.
    pub(super) fn with_all_words(&self, meter: &mut Meter) -> Metered<Self> {
        let order = Order { signals: Default::default(), ..self.right.order.clone() };
        let a = Machine::new(&TransitionSystem::default(), 0, &order, &self.a.store, meter)?;
        Ok(Self {
            a,
            right: self.right.clone(),
            invariant: Set::ALL,
            live: Set::ALL,
            in_step: Set::ALL,
        })
    }

    /// The pairs of states in which these latches of A and of B, by their atoms in the gates, are equal.
    pub(super) fn equalities(&self, latches: &[[Atom; 2]], meter: &mut Meter) -> Metered<Set> {
        let signals = &self.right.order.signals;
        let pairs = sorted_set(latches.iter().map(|&[a, b]| [signals[0][a], signals[1][b]]));
        pairs.into_iter().rev().try_fold(Set::ALL, |equal, pair| {
            let [a, b] = pair.map(|variable| self.a.store.variable(variable, meter));
            equal.without(&a?.xor(&b?, meter)?, meter)
        })
    }
}

/// The systems in the form that suits decision diagrams. Their signals keep their atoms.
fn prepared(systems: [&TransitionSystem; 2], meter: &mut Meter) -> Metered<[TransitionSystem; 2]> {
    let [mut a, b] = match systems {
        [a, b] if !b.is_product_of_models() => [a.clone(), b.clone()],
        [a, b] => [a.with_chosen_next_values(meter)?, b.with_chosen_next_values(meter)?],
    };
    // An input that B does not have is a choice of A, and so is quantified as early as possible.
    let of_b: Valuation = b.propositions().collect();
    for signal in &mut a.signals {
        if let Signal::Input(atom) = *signal
            && !of_b.holds(atom)
        {
            *signal = Signal::Choice(Some(atom));
        }
    }
    Ok([a, b])
}

/// The reachable states if they are cheap to find, and otherwise all states.
pub(super) fn invariant(machine: &Machine, meter: &mut Meter) -> Metered<Set> {
    let reachable = meter
        .within(meter.tuning().reachability_work, |meter| machine.reachable(MAX_DEPTH, meter))?;
    Ok(reachable.flatten().unwrap_or(Set::ALL))
}
