//! The pipeline that every question goes through, once its sides are aligned.
//!
//! The methods decide, and a counterexample is confirmed and then shortened. An "included" must pass the safeguards,
//! and is then explained. If the budget runs out on the way, the verdict is `Unknown`.

use super::Outcome;
use super::safeguards::{Objection, language_objection};
use crate::automaton::Word;
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::{Error, ErrorKind};
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::prepare::Prepared;
use crate::decide::{Conclusion, Question, Vacuity, Verdict, conclude, vacuity};
use crate::language::{Alignment, Hiding, Relation, Sides};

/// The steps of the pipeline that depend on whether the left side is a language or a system.
pub(super) trait Subject {
    /// Lets the methods take turns, and confirms a counterexample.
    fn decide(&self, meter: &mut Meter) -> Metered<Conclusion>;

    fn shorten(&self, refuted: Conclusion, meter: &mut Meter) -> Metered<Conclusion>;

    /// Refuses a counterexample that may exist only because of how names were read.
    fn admit(&self, counterexample: &Word) -> Result<(), Error>;

    /// Applies the safeguards to an "included".
    fn objection(&self, meter: &mut Meter) -> Metered<Option<Objection>>;

    /// For an "included". Returns `None` if the question has no formula as its specification.
    fn vacuity(&self, meter: &mut Meter) -> Metered<Option<Vacuity>>;
}

/// Answers a question. `explain` may add to an "included" that has passed the safeguards.
pub(super) fn answer(
    subject: &dyn Subject,
    options: &Options,
    explain: impl FnOnce(&mut Outcome, &mut Meter) -> Metered<()>,
) -> Result<Outcome, Error> {
    let mut refusal = None;
    let outcome = within_budget(options, |meter| {
        let conclusion = subject.decide(meter)?;
        if !conclusion.is_included() {
            return Ok(Outcome::new(subject.shorten(conclusion, meter)?, meter));
        }
        let mut outcome = Outcome::new(conclusion, meter);
        match subject.objection(meter).map_err(Halt::limit_as_unknown)? {
            Some(Objection::Violation(violation)) => outcome.conclusion = *violation,
            Some(Objection::Refusal(error)) => refusal = Some(error),
            None => {
                explain(&mut outcome, meter)?;
                if options.vacuity {
                    outcome.vacuity = subject.vacuity(meter)?;
                }
            }
        }
        Ok(outcome)
    })?;
    if let Some(word) = outcome.counterexample() {
        subject.admit(word)?;
    }
    refusal.map_or(Ok(outcome), Err)
}

/// Runs `work` under the budget of `options`.
pub(super) fn within_budget(
    options: &Options,
    work: impl FnOnce(&mut Meter) -> Metered<Outcome>,
) -> Result<Outcome, Error> {
    let _span = tracing::info_span!("check").entered();
    let meter = &mut options.meter();
    match meter.poll().and_then(|()| work(meter)) {
        Ok(outcome) => Ok(Outcome { stats: meter.stats(), ..outcome }),
        Err(Halt::Budget(reason)) => Ok(Outcome::new(
            Conclusion::new(Verdict::Unknown(reason), options.engine.name()),
            meter,
        )),
        Err(halt) => Err(halt.into()),
    }
}

/// Answers a question about languages.
pub(super) fn ask(sides: Sides, prepared: Prepared, options: &Options) -> Result<Outcome, Error> {
    ask_and_explain(sides, prepared, options, |_, _, _| Ok(()))
}

/// As [`ask`], with the `explain` of [`answer`], which also gets the alignment.
pub(super) fn ask_and_explain(
    sides: Sides,
    prepared: Prepared,
    options: &Options,
    explain: impl FnOnce(&Alignment, &mut Outcome, &mut Meter) -> Metered<()>,
) -> Result<Outcome, Error> {
    let alignment = &Alignment::of(sides, options.conventions, &options.hiding)?;
    let question =
        Question { pair: alignment.pair(), relation: sides.relation(), prepared, options };
    if options.vacuity && question.pair.right.language.as_projection().is_some() {
        let message =
            "vacuous parts cannot be found in a specification that has hidden propositions";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let mut outcome = answer(&Languages { alignment, question }, options, |outcome, meter| {
        explain(alignment, outcome, meter)
    })?;
    if !options.hiding.is_empty() {
        remove_hidden(&mut outcome.conclusion, alignment, &options.hiding);
    }
    Ok(outcome)
}

/// Removes the hidden propositions from a counterexample.
fn remove_hidden(conclusion: &mut Conclusion, alignment: &Alignment, hiding: &Hiding) {
    let Verdict::NotIncluded(word) = &mut conclusion.verdict else { return };
    *word = word.without(&hiding.hidden_atoms(&word.alphabet));
    // The prefix of a finite run must keep its length.
    if conclusion.finite_run.is_none() {
        word.letters = word.letters.clone().normalised();
    }
    // The searches have counted the letters with A's hidden values, which may take longer to repeat.
    let accepting = alignment.pair().direction(conclusion.accepted_by).left.observed();
    if accepting.atoms().iter().any(|&atom| alignment.hidden().holds(atom)) {
        conclusion.is_shortest = word.letters.len() == 1;
    }
}

struct Languages<'a> {
    alignment: &'a Alignment<'a>,
    question: Question<'a>,
}

impl Subject for Languages<'_> {
    fn decide(&self, meter: &mut Meter) -> Metered<Conclusion> {
        conclude(&self.question, meter)
    }

    fn shorten(&self, refuted: Conclusion, meter: &mut Meter) -> Metered<Conclusion> {
        shorten_counterexample(refuted, &self.question, meter)
    }

    fn admit(&self, counterexample: &Word) -> Result<(), Error> {
        let Question { relation, options, .. } = self.question;
        self.alignment.admit_counterexample(counterexample, relation, options.conventions.allowed)
    }

    fn objection(&self, meter: &mut Meter) -> Metered<Option<Objection>> {
        language_objection(&self.question, meter)
    }

    fn vacuity(&self, meter: &mut Meter) -> Metered<Option<Vacuity>> {
        if self.question.relation == Relation::Equivalent {
            Ok(None)
        } else {
            vacuity(&self.question, meter)
        }
    }
}
