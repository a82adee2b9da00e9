//! What a claim can do at a point, on one letter.
//!
//! The system takes a step after each statement of the claim, so each statement reads a letter.
//! The exceptions are jumps, which are followed at once, and the statements of an atomic block,
//! which all read the same letter.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::doubts::{Doubt, Doubts};
use super::program::{Atomicity, Instruction, Point, Statement};
use super::text::{ClaimText, unsupported};
use crate::automaton::label::{Formula, Formulas};
use crate::base::budget::{Lease, Meter};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::format::cursor::Cursor;

/// Where the claim stands after a statement and the jumps that follow it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Arrival {
    /// It waits there for the next letter.
    Waiting(Point),
    /// It goes on from there with the same letter.
    Running(Point),
    /// It has ended or an assertion has failed, so every continuation is accepted.
    Matched,
}

impl Arrival {
    pub(super) fn interrupted(self) -> Self {
        if let Self::Running(point) = self { Self::Waiting(point) } else { self }
    }
}

pub(super) type Moves = Vec<(Formula, Arrival)>;

pub(super) struct Interpreter<'c, 'a> {
    claim: &'c ClaimText<'a>,
    program: &'c [Statement<'a>],
    pub(super) formulas: Formulas,
    doubts: &'c mut Doubts,
    /// Where each jump ends, as far as that is known.
    arrivals: Vec<Option<Arrival>>,
    /// The moves from points inside atomic blocks to the end of their step.
    finished: FxHashMap<Point, Moves>,
    /// Nested options and atomic blocks can give quadratically many moves.
    moves_made: usize,
    memory: Lease,
}

impl<'c, 'a> Interpreter<'c, 'a> {
    pub(super) fn new(
        claim: &'c ClaimText<'a>,
        program: &'c [Statement<'a>],
        formulas: Formulas,
        doubts: &'c mut Doubts,
        meter: &Meter,
    ) -> Self {
        let (arrivals, finished) = (vec![None; program.len()], FxHashMap::default());
        let memory = meter.lease();
        Self { claim, program, formulas, doubts, arrivals, finished, moves_made: 0, memory }
    }

    fn place(&self, point: Point) -> Cursor<'a> {
        self.claim.cursor(self.program[point].position)
    }

    fn count(&mut self, moves: usize, point: Point, meter: &mut Meter) -> Result<(), Error> {
        self.moves_made += moves;
        // A claim as translators write it makes fewer moves than it has tokens.
        let added = self.moves_made.saturating_sub(self.claim.tokens.len());
        Limit::ConvertedEdges.admit(added).map_err(|limit| self.place(point).locate(limit))?;
        self.memory.resize(
            2 * self.moves_made * size_of::<(Formula, Arrival)>() + self.formulas.bytes(),
        )?;
        Ok(meter.tick(16 * moves)?)
    }

    /// Follows the jumps from `start`. The step goes on only if they never leave atomic blocks.
    pub(super) fn arrival(&mut self, start: Point) -> Result<Arrival, Error> {
        let (mut point, mut passed) = (start, Vec::new());
        let mut arrival = loop {
            if let Some(known) = self.arrivals[point] {
                break known;
            }
            passed.push(point);
            match self.program[point].instruction {
                _ if self.program[point].is_final => break Arrival::Matched,
                Instruction::Match => break Arrival::Matched,
                Instruction::Jump(_) if passed.len() > self.program.len() => {
                    return Err(self
                        .place(point)
                        .error("these jumps go round without a statement"));
                }
                Instruction::Jump(target) => point = target,
                _ => break Arrival::Running(point),
            }
        };
        for &point in passed.iter().rev() {
            if self.program[point].atomicity == Atomicity::Interleaved {
                arrival = arrival.interrupted();
            }
            self.arrivals[point] = Some(arrival);
        }
        Ok(arrival)
    }

    /// The whole steps from `point`, none of which ends in [`Arrival::Running`].
    pub(super) fn steps(&mut self, point: Point, meter: &mut Meter) -> Result<Moves, Error> {
        let first = self.first_moves(point, meter)?;
        for inner in running(&first) {
            self.finish_from(inner, meter)?;
        }
        self.completed(&first, point, meter)
    }

    /// Fills `finished` for `start` and for all that it runs into, the later points first.
    fn finish_from(&mut self, start: Point, meter: &mut Meter) -> Result<(), Error> {
        let (mut open, mut entered) = (vec![(start, None)], FxHashSet::default());
        while let Some((point, first)) = open.pop() {
            match first {
                None if self.finished.contains_key(&point) => {}
                None if !entered.insert(point) => {
                    return Err(unsupported(self.place(point), "a loop inside `atomic`"));
                }
                None => {
                    let first = self.first_moves(point, meter)?;
                    let later: Vec<_> = running(&first).map(|inner| (inner, None)).collect();
                    open.push((point, Some(first)));
                    open.extend(later);
                }
                Some(first) => {
                    let mut by_arrival = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
                    for (guard, arrival) in self.completed(&first, point, meter)? {
                        by_arrival.entry(arrival).or_default().push(guard);
                    }
                    let merged =
                        by_arrival.iter().map(|(&to, guards)| (self.formulas.or(guards), to));
                    self.finished.insert(point, merged.collect());
                }
            }
        }
        Ok(())
    }

    fn completed(
        &mut self,
        first: &Moves,
        point: Point,
        meter: &mut Meter,
    ) -> Result<Moves, Error> {
        let mut whole = Moves::new();
        for &(guard, arrival) in first {
            let Arrival::Running(inner) = arrival else {
                whole.push((guard, arrival));
                continue;
            };
            self.count(self.finished[&inner].len(), point, meter)?;
            let rest = self.finished[&inner].iter();
            whole.extend(rest.map(|&(later, end)| (self.formulas.and(&[guard, later]), end)));
        }
        Ok(whole)
    }

    /// One statement from `start`: its own, or the first of one of its options, however nested.
    fn first_moves(&mut self, start: Point, meter: &mut Meter) -> Result<Moves, Error> {
        let program = self.program;
        let is_deterministic = |point: Point| program[point].atomicity == Atomicity::Deterministic;
        let (mut moves, mut open) = (Moves::new(), vec![(start, false)]);
        // Where some option so far can be executed, and where one of the current `d_step` can.
        let (mut enabled, mut enabled_in_d_step) = (Vec::new(), Formula::FALSE);
        while let Some((point, is_d_step_option)) = open.pop() {
            self.count(1, start, meter)?;
            if !is_deterministic(point) {
                enabled_in_d_step = Formula::FALSE;
            }
            let (guard, asserted, next) = match program[point].instruction {
                Instruction::Branch(ref options) => {
                    open.extend(
                        options.iter().rev().map(|&option| (option, is_deterministic(point))),
                    );
                    continue;
                }
                Instruction::Guard(guard, next) => (guard, Formula::TRUE, next),
                Instruction::Assert(asserted, next) => (Formula::TRUE, asserted, next),
                Instruction::Silent(next) | Instruction::Jump(next) => {
                    (Formula::TRUE, Formula::TRUE, next)
                }
                Instruction::Else(next) if is_d_step_option => (Formula::TRUE, Formula::TRUE, next),
                Instruction::Else(next) => (!self.formulas.or(&enabled), Formula::TRUE, next),
                Instruction::Match => (Formula::TRUE, Formula::FALSE, point),
            };
            let is_else = matches!(program[point].instruction, Instruction::Else(_));
            if is_else {
                enabled.clear();
            }
            enabled.push(if is_else { Formula::TRUE } else { guard });
            let taken = self.formulas.and(&[guard, !enabled_in_d_step]);
            if is_deterministic(point) {
                enabled_in_d_step = self.formulas.or(&[enabled_in_d_step, guard]);
            }
            if asserted != Formula::TRUE {
                moves.push((self.formulas.and(&[taken, !asserted]), Arrival::Matched));
            }
            moves.push((self.formulas.and(&[taken, asserted]), self.arrival_after(point, next)?));
        }
        // Spin's verifier stops with an error where this happens.
        if is_deterministic(start) && !enabled.contains(&Formula::TRUE) {
            return Err(unsupported(
                self.place(start),
                "a statement that can block in the middle of `d_step`",
            ));
        }
        Ok(moves)
    }

    fn arrival_after(&mut self, point: Point, next: Point) -> Result<Arrival, Error> {
        let mut arrival = self.arrival(next)?;
        if self.program[point].atomicity == Atomicity::Interleaved {
            arrival = arrival.interrupted();
        }
        let reads_no_variable = matches!(
            self.program[point].instruction,
            Instruction::Guard(Formula::TRUE, _) | Instruction::Silent(_)
        );
        if reads_no_variable
            && let Arrival::Waiting(target) = arrival
            && let Instruction::Silent(_) = self.program[target].instruction
        {
            self.doubts.raise(Doubt::MergedStatement, self.program[target].position);
        }
        Ok(arrival)
    }
}

fn running(moves: &Moves) -> impl Iterator<Item = Point> {
    moves.iter().filter_map(|&(_, arrival)| match arrival {
        Arrival::Running(point) => Some(point),
        _ => None,
    })
}
