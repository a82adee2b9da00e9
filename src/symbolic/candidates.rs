//! Proposes fair lassos of A as counterexamples, and learns from the runs on which B accepts them.
//!
//! A run of B is fixed by its choices. Whether those choices give an accepting run is then a function of A's lasso, so
//! one run of B rules out all the lassos on which it works.

use rustc_hash::FxHashMap;

use super::aig_solver::AigSolver;
use super::miter::counterparts;
use super::random_runs::Random;
use crate::automaton::label::{Atom, Formula, Formulas, Valuation};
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
    /// The inputs of A at all steps, and the first values of its uninitialised latches.
    free: Vec<Formula>,
    random: Random,
}

/// A lasso of A, as the solver has found it.
pub(crate) struct Candidate {
    pub(crate) word: Lasso<Valuation>,
    model: Frame<bool>,
}

impl<'a> Candidates<'a> {
    pub(crate) fn new(
        systems @ [a, _]: [&'a TransitionSystem; 2],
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
            let (frame, letter) = add_step(systems, &mut state, &mut solver, meter)?;
            letters.push(letter);
            frames.push(frame);
        }
        let free = ids(solver.aig.atom_count).map(Formula::atom).collect();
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
        Ok(Self {
            systems,
            solver,
            first: frames.swap_remove(0).signals,
            letters,
            cycle_starts,
            free,
            random: Random::new(length as u64),
        })
    }

    /// Moves the solver to a random lasso, near which the next candidates then lie. Left alone, it changes as little as it must.
    pub(crate) fn scatter(&mut self, meter: &mut Meter) -> Metered<()> {
        let mut values = Vec::from_iter(self.free.iter().map(|&free| (self.random.word(), free)));
        values.sort_unstable_by_key(|&(bits, _)| bits);
        let mut values =
            Vec::from_iter(values.into_iter().map(|(bits, free)| free.negated_if(bits & 1 == 0)));
        while !values.is_empty() && !self.solver.solve(&values, meter)? {
            let count = values.len();
            values.retain(|&value| !self.solver.is_in_core(value));
            if values.len() == count {
                break;
            }
        }
        Ok(())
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

    /// Rules out the lassos of the candidate's shape whose letters meet these conditions, which are functions of the propositions.
    pub(crate) fn rule_out_words(
        &mut self,
        Candidate { word, .. }: &Candidate,
        (gates, conditions): &(Formulas, Lasso<Formula>),
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut clause = vec![!self.cycle_starts[word.prefix.len()]];
        let positions = std::iter::successors(Some(0), |&position| Some(word.after(position)));
        for (&condition, position) in conditions.iter().zip(positions) {
            let letter = &self.letters[position];
            clause.push(!self.solver.aig.import(gates, condition, |atom| letter[&atom], meter)?);
        }
        self.solver.require(&clause, meter)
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

/// Whether B sees the same letter at every step of each run of A, as when A only chooses the values of frozen variables.
pub(crate) fn are_words_constant(
    systems @ [a, b]: [&TransitionSystem; 2],
    meter: &mut Meter,
) -> Metered<bool> {
    let mut solver = AigSolver::new(meter);
    let mut state = Vec::from_iter(a.latches.iter().map(|_| solver.aig.input()));
    let first = add_step(systems, &mut state, &mut solver, meter)?.1;
    let second = add_step(systems, &mut state, &mut solver, meter)?.1;
    let differences =
        Vec::from_iter(b.propositions().map(|atom| solver.aig.xor(first[&atom], second[&atom])));
    solver.require(&differences, meter)?;
    Ok(!solver.solve(&[], meter)?)
}

/// Requires a step of A from `state`, which becomes its target. Returns A's signals, and the propositions of both systems.
fn add_step(
    [a, b]: [&TransitionSystem; 2],
    state: &mut Vec<Formula>,
    solver: &mut AigSolver,
    meter: &mut Meter,
) -> Metered<(Frame, FxHashMap<Atom, Formula>)> {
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
    for atom in b.propositions() {
        letter.entry(atom).or_insert_with(|| solver.aig.input());
    }
    *state = a.latches.iter().map(|latch| frame.value(latch.next)).collect();
    Ok((frame, letter))
}
