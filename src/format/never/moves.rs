//! Turns the control-flow graph into a Büchi automaton, whose states are the points where a claim waits for a letter.
//!
//! The system takes a step after each statement of the claim, so each statement reads a letter.
//! The exceptions are jumps, which are followed at once, and the statements of an atomic block,
//! which all read the same letter.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::claim::{ClaimText, Warnings, unsupported};
use super::statements::{Atomicity, Instruction, Point, Statement};
use crate::automaton::label::{Alphabet, Formula, Formulas};
use crate::automaton::{Acceptance, Automaton, Draft, StateId};
use crate::base::budget::{Lease, Meter};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};
use crate::format::cursor::Cursor;

const MERGED_STATEMENT: &str = "this statement takes a step of its own, as with `spin -o3`; without that option Spin may merge it into the step before";

/// Where the claim is after a statement and the jumps that follow it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Arrival {
    /// The claim waits at this point for the next letter.
    Waiting(Point),
    /// The claim continues from this point with the same letter.
    Running(Point),
    /// The claim has ended or an assertion has failed, so every continuation is accepted.
    Matched,
}

impl Arrival {
    fn interrupted(self) -> Self {
        if let Self::Running(point) = self { Self::Waiting(point) } else { self }
    }
}

type Moves = Vec<(Formula, Arrival)>;

struct Interpreter<'c, 'a> {
    claim: &'c ClaimText<'a>,
    program: &'c [Statement<'a>],
    formulas: Formulas,
    warnings: &'c mut Warnings,
    /// A cache of [`Self::arrival`].
    arrivals: Vec<Option<Arrival>>,
    /// The moves from a point inside an atomic block to the end of the step.
    finished: FxHashMap<Point, Moves>,
    /// Counted against a limit, because nested options and atomic blocks can give quadratically many moves.
    moves_made: usize,
    memory: Lease,
}

pub(super) fn automaton_of(
    claim: &ClaimText,
    program: &[Statement],
    formulas: Formulas,
    alphabet: Alphabet,
    warnings: &mut Warnings,
    meter: &mut Meter,
) -> Result<Automaton, Error> {
    let mut interpreter = Interpreter {
        claim,
        program,
        formulas,
        warnings,
        arrivals: vec![None; program.len()],
        finished: FxHashMap::default(),
        moves_made: 0,
        memory: meter.lease(),
    };
    let mut states = IndexSet::<Arrival, FxBuildHasher>::default();
    states.insert(interpreter.arrival(Point::new(0))?.interrupted());
    // Labelled statements become states in the order of the file, whether or not they are reachable.
    let mut labelled: Vec<Point> = ids(program.len()).collect();
    labelled.retain(|&point| {
        program[point].first_label.is_some() && program[point].atomicity == Atomicity::Interleaved
    });
    labelled.sort_by_key(|&point| program[point].position);
    for point in labelled {
        states.insert(interpreter.arrival(point)?);
    }
    let mut draft = Draft::new();
    let mut memory = meter.lease();
    let mut next = 0;
    while let Some(&arrival) = states.get_index(next) {
        let source = StateId::new(next);
        let (mut steps, is_accepting) = match arrival {
            Arrival::Matched => (vec![(Formula::TRUE, arrival)], true),
            Arrival::Waiting(point) | Arrival::Running(point) => {
                if let Some(label) = program[point].first_label {
                    draft.name_state(source, label);
                }
                (interpreter.steps(point, meter)?, program[point].is_accepting)
            }
        };
        // The usual `accept_all: skip` at the end needs no second state after it.
        if is_accepting && steps == [(Formula::TRUE, Arrival::Matched)] {
            steps[0].1 = arrival;
        }
        draft.state(source);
        for (guard, target) in steps.into_iter().filter(|&(guard, _)| guard != Formula::FALSE) {
            let label = draft.label(guard);
            let marks = draft.buchi_marks(is_accepting);
            draft.add_edge(source, label, StateId::new(states.insert_full(target).0), marks);
        }
        memory.resize(draft.bytes())?;
        next += 1;
    }
    draft.add_initial_state(StateId::new(0));
    draft.formulas = interpreter.formulas;
    Ok(draft.finish(alphabet, Acceptance::buchi()))
}

impl<'a> Interpreter<'_, 'a> {
    fn location(&self, point: Point) -> Cursor<'a> {
        self.claim.cursor(self.program[point].position)
    }

    fn count(&mut self, moves: usize, point: Point, meter: &mut Meter) -> Result<(), Error> {
        self.moves_made += moves;
        // A claim that a translator wrote has fewer moves than tokens.
        let added = self.moves_made.saturating_sub(self.claim.tokens.len());
        self.location(point).check_limit(Limit::ConvertedEdges, added)?;
        let bytes = 2 * self.moves_made * size_of::<(Formula, Arrival)>();
        self.memory.resize(bytes + self.formulas.bytes())?;
        Ok(meter.tick(16 * moves)?)
    }

    /// Follows the jumps from `start`. The step continues only if they stay inside atomic blocks.
    fn arrival(&mut self, start: Point) -> Result<Arrival, Error> {
        let mut point = start;
        let mut passed = Vec::new();
        let mut arrival = loop {
            if let Some(known) = self.arrivals[point] {
                break known;
            }
            passed.push(point);
            match self.program[point].instruction {
                _ if self.program[point].is_final => break Arrival::Matched,
                Instruction::Match => break Arrival::Matched,
                Instruction::Jump(_) if passed.len() > self.program.len() => {
                    let message = "these jumps form a loop without a statement";
                    return Err(self.location(point).error(message));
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

    /// The complete steps from `point`, none of which ends in [`Arrival::Running`].
    fn steps(&mut self, point: Point, meter: &mut Meter) -> Result<Moves, Error> {
        let first = self.first_moves(point, meter)?;
        for inner in running(&first) {
            self.finish_from(inner, meter)?;
        }
        self.completed(&first, point, meter)
    }

    /// Fills `finished`, in post-order, for `start` and for every point that it reaches within the step.
    fn finish_from(&mut self, start: Point, meter: &mut Meter) -> Result<(), Error> {
        let mut open = vec![(start, None)];
        let mut entered = FxHashSet::default();
        while let Some((point, first)) = open.pop() {
            match first {
                None if self.finished.contains_key(&point) => {}
                None if !entered.insert(point) => {
                    return Err(unsupported(self.location(point), "a loop inside `atomic`"));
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

    /// Extends each of the `first` moves to the end of its step.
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

    /// The moves that execute one statement from `start`. At a branch, that is the first statement of any option.
    fn first_moves(&mut self, start: Point, meter: &mut Meter) -> Result<Moves, Error> {
        let program = self.program;
        let is_deterministic = |point: Point| program[point].atomicity == Atomicity::Deterministic;
        let mut moves = Moves::new();
        let mut open = vec![(start, false)];
        // The guards of the options so far, and the disjunction of those in the current `d_step`.
        let mut enabled = Vec::new();
        let mut enabled_in_d_step = Formula::FALSE;
        while let Some((point, is_d_step_option)) = open.pop() {
            self.count(1, start, meter)?;
            if !is_deterministic(point) {
                enabled_in_d_step = Formula::FALSE;
            }
            let (guard, asserted, next) = match program[point].instruction {
                Instruction::Branch(ref options) => {
                    let is_in_d_step = is_deterministic(point);
                    open.extend(options.iter().rev().map(|&option| (option, is_in_d_step)));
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
        // Spin's verifier stops with an error if such a statement blocks.
        if is_deterministic(start) && !enabled.contains(&Formula::TRUE) {
            let what = "a statement that can block in the middle of `d_step`";
            return Err(unsupported(self.location(start), what));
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
            self.warnings.entry(MERGED_STATEMENT).or_insert(self.program[target].position);
        }
        Ok(arrival)
    }
}

/// The points from which these moves continue with the same letter.
fn running(moves: &Moves) -> impl Iterator<Item = Point> {
    moves.iter().filter_map(|&(_, arrival)| match arrival {
        Arrival::Running(point) => Some(point),
        _ => None,
    })
}
