//! Searches one closed system for a fair run: first its reachable states, and then the fair cycles among them.

use super::closure::Closure;
use super::hull::Hull;
use super::machine::Machine;
use super::order::Order;
use super::placement::Placement;
use super::problem::Ending;
use super::sets::{Assignment, Set, Store};
use super::sifting::sifted;
use crate::automaton::label::{Atom, Evaluation, Valuation};
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::graph::Lasso;
use crate::circuit::TransitionSystem;

/// A search of the states reached so far gets the work that reaching them has taken, divided by this.
const EARLY_SEARCH_DIVISOR: u64 = 2;

pub(crate) struct FairCycles {
    system: TransitionSystem,
    /// The signals whose values are the cases of the steps.
    control: Vec<Atom>,
    order: Order,
    machine: Machine,
    reached: Closure,
    images: usize,
    /// The work that reachability has taken, in all orders.
    work: u64,
    /// The order is improved once the transition relation and the reached states have this many nodes.
    sifting_size: usize,
    /// Once all states are reached, or some contain a fair cycle, the search for that cycle.
    hull: Option<Hull>,
}

impl FairCycles {
    /// All signals of `system` must be choices or latches. Its outputs give the word of a run.
    pub(crate) fn new(system: &TransitionSystem, meter: &mut Meter) -> Metered<Self> {
        let system = system.with_chosen_next_values(meter)?;
        let Placement { order, control } = Placement::new(&system, meter)?;
        Self::in_order(system, control, order, meter)
    }

    fn in_order(
        system: TransitionSystem,
        control: Vec<Atom>,
        order: Order,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let closed = TransitionSystem { outputs: Vec::new(), ..system.clone() };
        let machine =
            Machine::with_cases(&closed, (&order, 0), Some(&control), &Store::new(meter)?, meter)?;
        let reached = Closure::new(&machine, machine.initial.clone(), Set::ALL);
        let sifting_size = meter.tuning().first_sifting_nodes;
        Ok(Self {
            system,
            control,
            order,
            machine,
            reached,
            images: 0,
            work: 0,
            sifting_size,
            hull: None,
        })
    }

    /// The call can be repeated after an interruption.
    pub(crate) fn step(&mut self, meter: &mut Meter) -> Metered<Option<Ending>> {
        match &mut self.hull {
            None => self.reach_further(meter).map(|()| None),
            Some(hull) if !hull.is_complete(&self.machine) => {
                hull.step(&self.machine, meter).map(|()| None)
            }
            Some(hull) if hull.states.is_empty() => {
                let reached = &self.reached.states;
                let is_invariant = self.machine.initial.is_subset(reached, meter)?
                    && self.machine.image(reached, meter)?.is_subset(reached, meter)?;
                ensure(is_invariant, "the reachable states failed their check")?;
                Ok(Some(Ending::Included))
            }
            Some(hull) => {
                let (cycle, start) = hull.fair_cycle(&self.machine, meter)?;
                let prefix = self.reached.path_to(&start, &self.machine, meter)?.0;
                let run = Lasso { prefix, cycle };
                meter.tick(run.len() * self.system.size())?;
                Ok(Some(Ending::NotIncluded(run.map(|step| self.letter(step)))))
            }
        }
    }

    fn reach_further(&mut self, meter: &mut Meter) -> Metered<()> {
        let before = meter.work();
        self.reached.step(&self.machine, meter)?;
        self.images += 1;
        self.work += meter.work() - before;
        let is_complete = self.reached.is_complete();
        if !is_complete && !self.images.is_power_of_two() {
            return Ok(());
        } else if let Some(restarted) = self.in_better_order(meter)? {
            *self = restarted;
            return Ok(());
        }
        let mut hull = Hull::new(self.reached.states.clone());
        if is_complete {
            tracing::info!("all states are reached after {} images", self.images);
            self.hull = Some(hull);
            return Ok(());
        }
        // A system may be far deeper than its first counterexample.
        meter.within(self.work / EARLY_SEARCH_DIVISOR, |meter| {
            while !hull.is_complete(&self.machine) {
                hull.step(&self.machine, meter)?;
            }
            Ok(())
        })?;
        self.hull =
            Some(hull).filter(|hull| hull.is_complete(&self.machine) && !hull.states.is_empty());
        Ok(())
    }

    /// The search from its beginning, if the diagrams have grown and another order makes them much smaller.
    fn in_better_order(&mut self, meter: &mut Meter) -> Metered<Option<Self>> {
        let sets = Vec::from_iter(self.machine.relations().chain([&self.reached.states]).cloned());
        let size = sets.iter().map(|set| Ok(set.support(meter)?.1)).sum::<Metered<usize>>()?;
        if size < self.sifting_size || self.work < meter.tuning().min_sifting_work * size as u64 {
            return Ok(None);
        }
        let restarted = match sifted(&sets, self.work, meter)? {
            Some(slots) => Some(Self::in_order(
                self.system.clone(),
                self.control.clone(),
                self.order.moved(&slots),
                meter,
            )?),
            None => None,
        };
        self.sifting_size = 2 * size;
        Ok(restarted.map(|restarted| Self {
            work: self.work,
            sifting_size: self.sifting_size,
            ..restarted
        }))
    }

    fn letter(&self, step: &Assignment) -> Valuation {
        let mut evaluation =
            Evaluation::new(&self.system.gates, |atom| step.holds(self.order.signals[0][atom]));
        let outputs = self.system.outputs.iter();
        outputs
            .filter(|&&(_, function)| evaluation.holds(function))
            .map(|&(atom, _)| atom)
            .collect()
    }
}
