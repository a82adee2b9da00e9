//! From a pair to a confirmed verdict.

use super::circuit_word::completed;
use super::cross_check::cross_check;
use super::methods::{bmc, rlive};
use super::portfolio::decide;
use super::question::Question;
use crate::automaton::{Automaton, Word};
use crate::base::budget::{Meter, Metered, Reason, ensure};
use crate::base::error::Warning;
use crate::decide::options::{MethodName, Options};
use crate::decide::prepare::Prepared;
use crate::formula::Violation;
use crate::language::{Aligned, Pair, Relation, Side};

/// Whether every word of the left automaton is a word of the right one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is.
    Included,
    /// It is not, as this word shows. The word has been checked on both sides; for a circuit with constraints,
    /// see [`Outcome::finite_run`](crate::Outcome::finite_run).
    NotIncluded(Word),
    /// The check ended without an answer.
    Unknown(Reason),
}

/// A confirmed answer.
pub(crate) struct Conclusion {
    pub(crate) verdict: Verdict,
    pub(crate) accepted_by: Side,
    pub(crate) by: MethodName,
    /// The conjunct of a formula that the counterexample violates.
    pub(crate) violated: Option<Violation>,
    pub(crate) is_shortest: bool,
    /// See [`Outcome::finite_run`](crate::Outcome::finite_run).
    pub(crate) finite_run: Option<usize>,
    /// Remarks on the counterexample, or on the lack of a verdict.
    pub(crate) warnings: Vec<Warning>,
}

impl Conclusion {
    /// Whether a SAT solver gave it, which suggests that decision diagrams were too large.
    pub(crate) fn is_by_solver(&self) -> bool {
        [bmc::LISTING.name, rlive::LISTING.name].contains(&self.by)
    }

    pub(crate) fn new(verdict: Verdict, by: MethodName) -> Self {
        Self {
            verdict,
            accepted_by: Side::Left,
            by,
            violated: None,
            is_shortest: false,
            finite_run: None,
            warnings: Vec::new(),
        }
    }
}

/// What a caller has asked, once the sides are aligned.
pub(crate) struct Query<'a> {
    pub(crate) pair: Pair<'a>,
    pub(crate) relation: Relation,
    pub(crate) prepared: Prepared<'a>,
    pub(crate) options: &'a Options,
}

/// Lets the portfolio answer. A counterexample is then run on both sides as they were read, and an
/// "included" is cross-checked if the options ask for that.
pub(crate) fn conclude(query: &Query, meter: &mut Meter) -> Metered<Conclusion> {
    confirmed(query, meter)
        .map_err(|halt| if query.pair.are_automata() { halt } else { halt.without_refusal() })
}

fn confirmed(query: &Query, meter: &mut Meter) -> Metered<Conclusion> {
    let Query { pair, relation, prepared, options } = query;
    let bytes = |side: &Aligned| side.language.as_automaton().map_or(0, Automaton::bytes);
    let _memory = meter.hold(bytes(&pair.left) + bytes(&pair.right))?;
    let question = |&side| Question::new(pair.starting_with(side), side, options, *prepared);
    let mut questions: Vec<Question> = relation.directions().iter().map(question).collect();
    // A formula is negated for nothing, so the direction with one on the right is the cheaper.
    questions.sort_by_key(|question| question.pair.right.language.as_formula().is_none());
    let answer = decide(&questions, meter)?;

    let _span = tracing::info_span!("confirm").entered();
    let Some(word) = answer.counterexample else {
        for question in questions.iter().filter(|_| options.cross_check) {
            let first = answer.proofs.iter().find(|(side, _)| *side == question.side);
            cross_check(question, first.map_or(answer.by, |&(_, by)| by), meter)?;
        }
        return Ok(Conclusion::new(Verdict::Included, answer.by));
    };
    let pair = pair.starting_with(answer.side);
    let word = completed(&pair, word, meter)?;
    ensure(word.separates(&pair, meter)?, "a counterexample failed its check")?;
    let violated = pair.right.violation(&word.letters, meter)?;
    let (word, warning) = word.into_word(pair.alphabet);
    let conclusion = Conclusion::new(Verdict::NotIncluded(word), answer.by);
    Ok(Conclusion {
        accepted_by: answer.side,
        violated,
        warnings: warning.into_iter().collect(),
        ..conclusion
    })
}
