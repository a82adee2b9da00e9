//! Proposes fair lassos of A as counterexamples, and learns from the runs on which B accepts them.
//!
//! A run of B is fixed by its choices. Whether those choices give an accepting run is then a function of A's lasso, so
//! one run of B rules out all the lassos on which it works.

use rustc_hash::FxHashMap;

use super::aig_solver::AigSolver;
use super::miter::counterparts;
use crate::automaton::label::{Atom, Formula, Valuation};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::ids;
use crate::circuit::Frame;
use crate::circuit::{Signal, TransitionSystem};

/// The lassos of A with one number of steps.
pub(crate) struct Candidates<'a> {
    systems: [&'a TransitionSystem; 2],
    solver: AigSolver,
    /// A's signals at the first step.
    first: Vec<Formula>,
    /// The propositions at each step.
    letters: Vec<FxHashMap<Atom, Formula>>,
    /// For each step, a function that implies that a fair cycle starts there.
    cycle_starts: Vec<Formula>,
}

/// A lasso of A, as the solver has found it.
pub(crate) struct Candidate {
    pub(crate) word: Lasso<Valuation>,
    model: Frame<bool>,
}

impl<'a> Candidates<'a> {
    pub(crate) fn new(
        systems @ [a, b]: [&'a TransitionSystem; 2],
        length: usize,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut solver = AigSolver::new(meter);
        let mut state = Vec::from_iter(
            a.latches
                .iter()
                .map(|latch| latch.initial.map_or_else(|| solver.aig.input(), Formula::constant)),
        );
        let mut frames = Vec::new();
        let mut letters = Vec::new();
        for _ in 0..length {
            let signal = |&signal: &Signal| {
                if let Signal::Latch(latch) = signal { state[latch] } else { solver.aig.input() }
            };
            let signals = Vec::from_iter(a.signals.iter().map(signal));
            let frame = solver.aig.copy(a, signals, meter)?;
            for &constraint in &a.constraints {
                solver.require(&[frame.value(constraint)], meter)?;
            }
            let mut letter = FxHashMap::from_iter(
                a.outputs.iter().map(|&(atom, function)| (atom, frame.value(function))),
            );
            letter.extend(a.inputs().map(|(own, atom)| (atom, frame.signals[own])));
            for atom in
                b.inputs().map(|(_, atom)| atom).chain(b.outputs.iter().map(|&(atom, _)| atom))
            {
                letter.entry(atom).or_insert_with(|| solver.aig.input());
            }
            state = a.latches.iter().map(|latch| frame.value(latch.next)).collect();
            letters.push(letter);
            frames.push(frame);
        }
        let mut is_met = vec![Formula::FALSE; a.fairness.len()];
        let mut cycle_starts = Vec::new();
        for frame in frames.iter().rev() {
            let starts_here = solver.aig.input();
            for (is_met, &fair) in is_met.iter_mut().zip(&a.fairness) {
                *is_met = solver.aig.or(*is_met, frame.value(fair));
                solver.require(&[!starts_here, *is_met], meter)?;
            }
            for (latch, &last) in a.latches.iter().zip(&state) {
                solver.require(&[!starts_here, !frame.signals[latch.atom], last], meter)?;
                solver.require(&[!starts_here, frame.signals[latch.atom], !last], meter)?;
            }
            cycle_starts.push(starts_here);
        }
        cycle_starts.reverse();
        solver.require(&cycle_starts, meter)?;
        Ok(Self { systems, solver, first: frames.swap_remove(0).signals, letters, cycle_starts })
    }

    /// A lasso that is not ruled out yet.
    pub(crate) fn next(&mut self, meter: &mut Meter) -> Metered<Option<Candidate>> {
        if !self.solver.solve(&[], meter)? {
            return Ok(None);
        }
        let model = self.solver.model(meter)?;
        let start = self.cycle_starts.iter().position(|&starts_here| model.value(starts_here));
        let letter = |letter: &FxHashMap<Atom, Formula>| {
            letter
                .iter()
                .filter(|&(_, &function)| model.value(function))
                .map(|(&atom, _)| atom)
                .collect()
        };
        let word = Lasso::new(
            self.letters.iter().map(letter).collect(),
            start.ok_or(Halt::Fault("a solver's lasso has no cycle"))?,
        );
        Ok(Some(Candidate { word, model }))
    }

    /// Rules out the lassos of the candidate's shape that B accepts by the choices of `run`. The run lists the signals
    /// of B that are true at each step. A choice that agrees with its counterpart in A is taken to copy it.
    pub(crate) fn rule_out(
        &mut self,
        Candidate { word, model }: &Candidate,
        run: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let [a, b] = self.systems;
        let chosen = |value: bool, counterpart: Option<Formula>| {
            counterpart
                .filter(|&counterpart| model.value(counterpart) == value)
                .unwrap_or(Formula::constant(value))
        };
        let counterparts = counterparts(self.systems);
        let first = |latch| {
            let counterpart =
                counterparts.get(&latch).map(|&other| self.first[a.latches[other].atom]);
            chosen(run.at(0).holds(b.latches[latch].atom), counterpart)
        };
        let mut state = Vec::from_iter(ids(b.latches.len()).map(first));
        let mut cycle_state = Vec::new();
        let mut is_met = vec![Formula::FALSE; b.fairness.len()];
        let mut conditions = vec![self.cycle_starts[word.prefix.len()]];
        let mut position = 0;
        let aig = &mut self.solver.aig;
        for (index, step) in run.iter().enumerate() {
            if index == run.prefix.len() {
                cycle_state.clone_from(&state);
                is_met.fill(Formula::FALSE);
            }
            let letter = &self.letters[position];
            let signal = |own: Atom| match b.signals[own] {
                Signal::Input(atom) => letter[&atom],
                Signal::Choice(atom) => {
                    chosen(step.holds(own), atom.and_then(|atom| letter.get(&atom).copied()))
                }
                Signal::Latch(latch) => state[latch],
            };
            let frame = aig.copy(b, ids(b.signals.len()).map(signal).collect(), meter)?;
            conditions.extend(b.constraints.iter().map(|&constraint| frame.value(constraint)));
            conditions.extend(
                b.outputs
                    .iter()
                    .map(|&(atom, function)| aig.iff(letter[&atom], frame.value(function))),
            );
            for (is_met, &fair) in is_met.iter_mut().zip(&b.fairness) {
                *is_met = aig.or(*is_met, frame.value(fair));
            }
            state = b.latches.iter().map(|latch| frame.value(latch.next)).collect();
            position = word.after(position);
        }
        conditions.extend(
            is_met
                .into_iter()
                .chain(state.iter().zip(cycle_state).map(|(&last, first)| aig.iff(last, first))),
        );
        self.solver
            .require(&Vec::from_iter(conditions.into_iter().map(|condition| !condition)), meter)
    }
}
