//! The pipeline that every question goes through, once its sides are aligned.
//!
//! The methods decide, and a counterexample is confirmed and then shortened. An "included" must pass the safeguards,
//! and is then explained. If the budget runs out on the way, the verdict is `Unknown`.

use std::cell::Cell;
use std::sync::Arc;

use super::Outcome;
use super::safeguards::{
    Objection, confirm_on_models, first_step_objection, language_objection, model_error,
    on_finite_runs,
};
use crate::automaton::Word;
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::error::{Error, ErrorKind};
use crate::circuit::Circuit;
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::prepare::{Prepared, Problem};
use crate::decide::schedule::Approach;
use crate::decide::{Conclusion, Question, Vacuity, Verdict, conclude, conclude_by, vacuity};
use crate::formula::Ltl;
use crate::language::{Alignment, Hiding, Relation, Sides};
use crate::model::Model;

/// The steps of the pipeline that depend on whether the left side is a language or a system.
pub(super) trait Subject {
    /// An error in the input that only a search can find.
    fn hidden_error(&self, _: &mut Meter) -> Metered<Option<Error>> {
        Ok(None)
    }

    /// Lets the methods take turns, and confirms a counterexample.
    fn decide(&self, meter: &mut Meter) -> Metered<Conclusion>;

    fn shorten(&self, refuted: Conclusion, meter: &mut Meter) -> Metered<Conclusion>;

    /// Confirms the final counterexample once more, on the text that a side was compiled from. Returns a refusal if the
    /// other side should not have had such a word.
    fn confirm_on_source(&self, _refuted: &Conclusion, _: &mut Meter) -> Metered<Option<Error>> {
        Ok(None)
    }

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
        refusal = subject.hidden_error(meter).map_err(Halt::limit_as_unknown)?;
        if refusal.is_some() {
            return Err(Halt::Budget(Reason::Undecided));
        }
        let conclusion = subject.decide(meter)?;
        if !conclusion.is_included() {
            let conclusion = subject.shorten(conclusion, meter)?;
            // The verdict is known, so this is outside the budget.
            refusal = subject.confirm_on_source(&conclusion, &mut Meter::unlimited())?;
            return Ok(Outcome::new(conclusion, meter));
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
    ask_about(Runs::Infinite, sides, prepared, options, explain)
}

/// Decides whether every finite run of a circuit, fair or not, satisfies an invariant.
pub(super) fn ask_about_invariant(
    circuit: &Circuit,
    invariant: &Ltl,
    options: &Options,
) -> Result<Outcome, Error> {
    ask_about(
        Runs::Finite,
        Sides::Included(circuit.into(), invariant.into()),
        Prepared::default(),
        options,
        |_, _, _| Ok(()),
    )
}

/// Which runs of the left side count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Runs {
    Infinite,
    Finite,
}

fn ask_about(
    runs: Runs,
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
    let mut outcome = answer(
        &Languages { alignment, question, runs, found_in: Cell::default() },
        options,
        |outcome, meter| explain(alignment, outcome, meter),
    )?;
    let hiding = options.hiding.beside(sides.languages());
    if !hiding.is_empty() {
        remove_hidden(&mut outcome.conclusion, alignment, &hiding);
    }
    if let Verdict::NotIncluded(word) = outcome.conclusion.verdict {
        outcome.conclusion.verdict = Verdict::NotIncluded(word.with_values());
    }
    Ok(outcome)
}

/// Fails if a run of one of the models makes an expression fail. This is for a call that has no verdict.
pub(super) fn admit_models<'a>(
    models: impl IntoIterator<Item = &'a Arc<Model>>,
    options: &Options,
) -> Result<(), Error> {
    models.into_iter().try_for_each(|model| {
        model_error(model, options, &mut options.meter())?.map_or(Ok(()), Err)
    })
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
    runs: Runs,
    /// Passes the encoding of the sides from the decision to the shortening.
    found_in: Cell<Option<Arc<Problem>>>,
}

impl Subject for Languages<'_> {
    fn hidden_error(&self, meter: &mut Meter) -> Metered<Option<Error>> {
        let mut errors =
            self.alignment.models().map(|model| model_error(model, self.question.options, meter));
        errors.find_map(Result::transpose).transpose()
    }

    fn decide(&self, meter: &mut Meter) -> Metered<Conclusion> {
        match self.runs {
            Runs::Infinite => {
                let (conclusion, found_in) = conclude_by(Approach::All, &self.question, meter)?;
                self.found_in.set(found_in);
                Ok(conclusion)
            }
            Runs::Finite => on_finite_runs(&self.question.pair, self.question.options, meter),
        }
    }

    fn shorten(&self, refuted: Conclusion, meter: &mut Meter) -> Metered<Conclusion> {
        // A finite run has been shortened already, with its end marker.
        if self.runs == Runs::Finite {
            Ok(refuted)
        } else {
            shorten_counterexample(refuted, self.found_in.take(), &self.question, meter)
        }
    }

    fn confirm_on_source(&self, refuted: &Conclusion, meter: &mut Meter) -> Metered<Option<Error>> {
        confirm_on_models(self.alignment, refuted, meter)
    }

    fn admit(&self, counterexample: &Word) -> Result<(), Error> {
        let Question { relation, options, .. } = self.question;
        self.alignment.admit_counterexample(counterexample, relation, options.conventions.allowed)
    }

    fn objection(&self, meter: &mut Meter) -> Metered<Option<Objection>> {
        match self.question.pair.left.language.as_circuit().filter(|_| self.runs == Runs::Finite) {
            Some(circuit) => first_step_objection(circuit, self.question.options, meter),
            None => language_objection(&self.question, meter),
        }
    }

    fn vacuity(&self, meter: &mut Meter) -> Metered<Option<Vacuity>> {
        match self.runs {
            _ if self.question.relation == Relation::Equivalent => Ok(None),
            Runs::Infinite => vacuity(&self.question, conclude, meter),
            Runs::Finite => vacuity(
                &self.question,
                |changed, meter| on_finite_runs(&changed.pair, changed.options, meter),
                meter,
            ),
        }
    }
}
