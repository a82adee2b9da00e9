//! The road that every question takes once its automata are aligned: the portfolio answers, the
//! answer is confirmed, and a budget that runs out on the way makes it `unknown`.

use super::{Outcome, Side, Verdict};
use crate::automaton::Word;
use crate::budget::{Halt, Meter, Metered, ensure};
use crate::error::{Error, Warning};
use crate::options::{MethodName, Options};
use crate::portfolio::{Effort, Question, decide, second_opinion};

pub(super) const FAILED_CHECK: &str = "a counterexample failed its check";

/// A confirmed answer.
pub(crate) struct Conclusion {
    pub(crate) verdict: Verdict,
    pub(crate) accepted_by: Side,
    pub(crate) by: MethodName,
    /// The conjunct of a formula that the counterexample violates.
    pub(crate) violated: Option<String>,
    pub(crate) is_shortest: bool,
    /// What is doubtful about the answer itself.
    pub(crate) warnings: Vec<Warning>,
}

impl Conclusion {
    pub(crate) fn new(verdict: Verdict, by: MethodName) -> Self {
        Self {
            verdict,
            accepted_by: Side::Left,
            by,
            violated: None,
            is_shortest: false,
            warnings: Vec::new(),
        }
    }
}

/// Runs `work` under the budget.
pub(crate) fn under_budget(
    options: &Options,
    mut warnings: Vec<Warning>,
    work: impl FnOnce(&mut Meter) -> Metered<Conclusion>,
) -> Result<Outcome, Error> {
    let _span = tracing::info_span!("check").entered();
    let mut meter = Meter::new(&options.budget);
    let Conclusion { verdict, accepted_by, by, violated, is_shortest, warnings: own } =
        match meter.poll().and_then(|()| work(&mut meter)) {
            Ok(conclusion) => conclusion,
            Err(Halt::Budget(reason)) => {
                Conclusion::new(Verdict::Unknown(reason), MethodName(options.engine.name()))
            }
            Err(halt) => return Err(halt.into()),
        };
    warnings.extend(own);
    Ok(Outcome {
        verdict,
        accepted_by,
        by,
        stats: meter.stats(),
        warnings,
        violated,
        is_shortest,
        certificate: None,
    })
}

pub(crate) fn conclude(question: &Question, meter: &mut Meter) -> Metered<Conclusion> {
    try_to_conclude(question, Effort::Full, meter)?.ok_or(Halt::Fault("no method answered"))
}

/// `None` if so much effort is not enough.
pub(super) fn try_to_conclude(
    question: &Question,
    effort: Effort,
    meter: &mut Meter,
) -> Metered<Option<Conclusion>> {
    let pair = question.pair;
    let _memory = meter.hold(pair.left.automaton.bytes() + pair.right.automaton.bytes())?;
    let Some(answer) = decide(question, effort, meter)? else { return Ok(None) };
    let _span = tracing::info_span!("confirm").entered();
    let verdict = match answer.counterexample {
        Some(letters) => {
            let letters = letters.normalised();
            ensure(pair.is_separated_by(&letters, meter)?, FAILED_CHECK)?;
            Verdict::NotIncluded(Word { alphabet: pair.alphabet.clone(), letters })
        }
        None if question.options.cross_check => {
            let second = second_opinion(question, answer.by, meter)?;
            ensure(second.counterexample.is_none(), "the cross-check contradicts \"included\"")?;
            Verdict::Included
        }
        None => Verdict::Included,
    };
    Ok(Some(Conclusion::new(verdict, answer.by)))
}
