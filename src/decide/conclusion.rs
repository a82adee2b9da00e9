//! Takes a question to a confirmed verdict.

use std::sync::Arc;

use super::circuit_word::completed;
use super::cross_check::cross_check;
use super::inclusion::Inclusion;
use super::options::Options;
use super::prepare::{Prepared, Problem};
use super::schedule::{Approach, decide};
use super::scheduler::Answer;
use super::unobserved::ProjectedLeft;
use super::witness::Proof;
use crate::automaton::{Automaton, Word};
use crate::base::budget::{Halt, Meter, Metered, Reason, ensure};
use crate::base::error::Warning;
use crate::formula::Violation;
use crate::language::{Aligned, Pair, Relation, Side};

/// Whether every word of the left side is a word of the right side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every word is.
    Included,
    /// This word is not. It has been checked on both sides; for a circuit with constraints, see
    /// [`Outcome::finite_run`](crate::Outcome::finite_run).
    NotIncluded(Word),
    /// The check ended without an answer.
    Unknown(Reason),
}

/// What is asked of two sides that are aligned over one alphabet.
pub(crate) struct Question<'a> {
    pub(crate) pair: Pair<'a>,
    pub(crate) relation: Relation,
    pub(crate) prepared: Prepared<'a>,
    pub(crate) options: &'a Options,
}

impl<'a> Question<'a> {
    /// A question about sides that no earlier check has prepared.
    pub(crate) fn new(pair: Pair<'a>, relation: Relation, options: &'a Options) -> Self {
        Self { pair, relation, prepared: Prepared::default(), options }
    }
}

/// A confirmed verdict, and how it was reached.
#[derive(Clone, Debug)]
pub(crate) struct Conclusion {
    pub(crate) verdict: Verdict,
    /// The name of the method that answered.
    pub(crate) by: &'static str,
    /// Whether a SAT solver answered, which suggests that decision diagrams are too large.
    pub(crate) is_by_solver: bool,
    /// For "included", the proof of each direction.
    pub(crate) proofs: Vec<(Side, Proof)>,
    /// The side that accepts the counterexample.
    pub(crate) accepted_by: Side,
    /// The conjunct of a formula that the counterexample violates.
    pub(crate) violated: Option<Violation>,
    pub(crate) is_shortest: bool,
    /// See [`Outcome::finite_run`](crate::Outcome::finite_run).
    pub(crate) finite_run: Option<usize>,
    /// Remarks on the counterexample, or on the lack of a verdict.
    pub(crate) warnings: Vec<Warning>,
}

impl Conclusion {
    pub(crate) fn new(verdict: Verdict, by: &'static str) -> Self {
        Self {
            verdict,
            by,
            is_by_solver: false,
            proofs: Vec::new(),
            accepted_by: Side::Left,
            violated: None,
            is_shortest: false,
            finite_run: None,
            warnings: Vec::new(),
        }
    }

    pub(crate) fn is_included(&self) -> bool {
        self.verdict == Verdict::Included
    }

    /// The proof that `side` is included in the other side.
    pub(crate) fn proof(&self, side: Side) -> Option<Proof> {
        self.proofs.iter().find(|&&(proved, _)| proved == side).map(|&(_, proof)| proof)
    }
}

/// Runs the schedule until a method answers. A counterexample is then run on both sides as they were read, and an
/// "included" is cross-checked if the options ask for that.
pub(crate) fn conclude(question: &Question, meter: &mut Meter) -> Metered<Conclusion> {
    conclude_by(Approach::All, question, meter).map(|(conclusion, _)| conclusion)
}

/// As [`conclude`], with the encoding in which a counterexample was found, if that has the languages of the sides.
pub(crate) fn conclude_by(
    approach: Approach,
    question: &Question,
    meter: &mut Meter,
) -> Metered<(Conclusion, Option<Arc<Problem>>)> {
    let conclusion = decide_and_confirm(approach, question, meter);
    if question.pair.are_automata() {
        conclusion
    } else {
        conclusion.map_err(Halt::limit_as_unknown)
    }
}

fn decide_and_confirm(
    approach: Approach,
    question: &Question,
    meter: &mut Meter,
) -> Metered<(Conclusion, Option<Arc<Problem>>)> {
    let Question { pair, relation, prepared, options } = question;
    let bytes = |side: &Aligned| side.language.as_automaton().map_or(0, Automaton::bytes);
    let _memory = meter.hold(bytes(&pair.left) + bytes(&pair.right))?;
    let relation = if pair.are_functions() { Relation::Included } else { *relation };
    let mut projections = [None, None];
    for &side in relation.directions() {
        projections[side as usize] = ProjectedLeft::of(&pair.direction(side), meter)?;
    }
    let inclusion = |&side| {
        let mut pair = pair.direction(side);
        if let Some(projection) = &projections[side as usize] {
            pair.left = projection.aligned();
        }
        Inclusion::new(pair, side, options, *prepared)
    };
    let mut inclusions: Vec<Inclusion> = relation.directions().iter().map(inclusion).collect();
    // Negating a formula costs nothing, so the direction with a formula on the right goes first.
    inclusions.sort_by_key(|inclusion| inclusion.pair.right.language.as_formula().is_none());
    let answer = decide(&inclusions, approach, meter)?;

    let _span = tracing::info_span!("confirm").entered();
    match answer {
        Answer::Included { by, proofs } => {
            let is_by_solver = matches!(proofs.last(), Some((_, Proof::Invariant)));
            let conclusion =
                Conclusion { is_by_solver, proofs, ..Conclusion::new(Verdict::Included, by) };
            for inclusion in &inclusions {
                let proof = conclusion
                    .proof(inclusion.side)
                    .ok_or(Halt::Fault("a direction has no proof"))?;
                let side = inclusion.side;
                if options.cross_check && projections[side as usize].is_some() {
                    let as_read = Inclusion::new(pair.direction(side), side, options, *prepared);
                    cross_check(&as_read, proof, meter)?;
                } else if options.cross_check {
                    cross_check(inclusion, proof, meter)?;
                }
            }
            Ok((conclusion, None))
        }
        Answer::NotIncluded { by, side, counterexample } => {
            let pair = pair.direction(side);
            let (found, found_in) = match &projections[side as usize] {
                Some(projection) => (projection.completed(&counterexample.word, meter)?, None),
                None => (counterexample.word, counterexample.found_in),
            };
            let word = completed(&pair, found, meter)?;
            let separates = word.separates(&pair, meter)?
                && !(counterexample.is_by_solver
                    && pair.right.is_accepted_by_tableau(&word.letters, meter)?);
            ensure(separates, "a counterexample failed its check")?;
            let violated = pair.right.violation(&word.letters, meter)?;
            let (word, warning) = word.into_word(pair.alphabet);
            let conclusion = Conclusion {
                is_by_solver: counterexample.is_by_solver,
                accepted_by: side,
                violated,
                warnings: Vec::from_iter(warning),
                ..Conclusion::new(Verdict::NotIncluded(word), by)
            };
            Ok((conclusion, found_in))
        }
    }
}
