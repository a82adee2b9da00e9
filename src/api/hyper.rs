//! The question whether a property of HyperLTL holds.

use std::sync::OnceLock;

use super::Outcome;
use super::pipeline::{Subject, answer};
use super::safeguards::{Objection, Runs, dead_end_among_traces, model_error, runs_of_models};
use crate::automaton::Word;
use crate::base::budget::{Halt, Meter, Metered, Reason, Stats};
use crate::base::error::{Allow, Error, ErrorKind, Warning};
use crate::counterexample::Traces;
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::{Conclusion, Question, Vacuity, Verdict, conclude};
use crate::hyper::{Binding, Reduction};
use crate::language::{Language, Relation};
use crate::model::HyperLtl;

/// Whether a property of HyperLTL holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HyperVerdict {
    /// It does.
    Holds,
    /// It does not.
    Violated,
    /// The check ended without an answer.
    Unknown(Reason),
}

/// The verdict of [`hyper`], and how it was reached.
#[derive(Clone, Debug)]
#[must_use]
pub struct HyperOutcome {
    verdict: HyperVerdict,
    traces: Option<Traces>,
    /// The outcome of the inclusion that the property was reduced to.
    inclusion: Outcome,
}

impl HyperOutcome {
    /// The answer.
    pub fn verdict(&self) -> HyperVerdict {
        self.verdict
    }

    /// Whether the verdict is [`HyperVerdict::Holds`].
    pub fn holds(&self) -> bool {
        self.verdict == HyperVerdict::Holds
    }

    /// The counterexample to a property that begins with `forall`, or the witness of one that begins with `exists`.
    pub fn traces(&self) -> Option<&Traces> {
        self.traces.as_ref()
    }

    /// See [`Outcome::engine`].
    pub fn engine(&self) -> &'static str {
        self.inclusion.engine()
    }

    /// What the check spent.
    pub fn stats(&self) -> &Stats {
        self.inclusion.stats()
    }

    /// See [`Outcome::warnings`].
    pub fn warnings(&self) -> &[Warning] {
        self.inclusion.warnings()
    }
}

/// Decides a property of HyperLTL. Its quantifiers range over the fair infinite runs of the `models`, of which there is one for
/// all quantifiers, or one for each. A model is an SMV model, a circuit or an automaton.
///
/// A model without a run is refused. So are [`Options::hide`] and [`Options::vacuity`].
///
/// ```
/// use inclusion::{Circuit, HyperLtl, Options, hyper};
///
/// let property = HyperLtl::read("examples/noninterference.hq")?;
/// let outcome = hyper(&property, [&Circuit::read("examples/password.smv")?], &Options::new())?;
/// assert!(!outcome.holds());
/// println!("{}", outcome.traces().unwrap());
/// # Ok::<(), inclusion::Error>(())
/// ```
pub fn hyper<'a>(
    property: &HyperLtl,
    models: impl IntoIterator<Item = impl Into<Language<'a>>>,
    options: &Options,
) -> Result<HyperOutcome, Error> {
    if options.vacuity || !options.hiding.is_empty() {
        let what = if options.vacuity {
            "the search for vacuous parts"
        } else {
            "the hiding of propositions"
        };
        return Err(Error::new(
            ErrorKind::Unsupported,
            format!("{what} does not apply to HyperLTL"),
        ));
    }
    let options = &options.started();
    let models = Vec::from_iter(models.into_iter().map(Into::into));
    // This is outside the budget, because running out of it must give `Unknown` and not an error.
    let binding = &Binding::new(property, &models, &mut Meter::unlimited())?;
    let subject = Property { binding, options, runs: OnceLock::new(), reduction: OnceLock::new() };
    let inclusion = answer(&subject, options, |_, _| Ok(()))?;
    let verdict = match inclusion.verdict() {
        &Verdict::Unknown(reason) => HyperVerdict::Unknown(reason),
        _ if inclusion.is_included() == binding.is_negated() => HyperVerdict::Violated,
        _ => HyperVerdict::Holds,
    };
    Ok(HyperOutcome {
        verdict,
        traces: inclusion.counterexample().map(|word| binding.traces_in(word)),
        inclusion,
    })
}

struct Property<'a> {
    binding: &'a Binding<'a>,
    options: &'a Options,
    runs: OnceLock<Runs>,
    reduction: OnceLock<Reduction>,
}

impl Property<'_> {
    fn reduction(&self) -> Metered<&Reduction> {
        self.reduction.get().ok_or(Halt::Fault("a property has not been reduced"))
    }

    fn question(&self) -> Metered<Question<'_>> {
        Ok(Question::new(self.reduction()?.pair(), Relation::Included, self.options))
    }

    fn refusal(&self, runs: &Runs) -> Option<Error> {
        match runs {
            Runs::Lacking(refusal) if !self.options.allows(Allow::Empty) => Some(refusal.clone()),
            _ => None,
        }
    }
}

impl Subject for Property<'_> {
    fn hidden_error(&self, meter: &mut Meter) -> Metered<Option<Error>> {
        for model in self.binding.models() {
            if let Some(error) = model_error(model, self.options, meter)? {
                return Ok(Some(error));
            }
        }
        let runs = runs_of_models(self.binding, self.options, meter)?;
        Ok(self.refusal(self.runs.get_or_init(|| runs)))
    }

    fn decide(&self, meter: &mut Meter) -> Metered<Conclusion> {
        let have_runs = matches!(self.runs.get(), Some(Runs::Exist));
        let reduction = Reduction::new(self.binding, have_runs, self.options, meter)
            .map_err(Halt::limit_as_unknown)?;
        self.reduction.get_or_init(|| reduction);
        conclude(&self.question()?, meter)
    }

    fn shorten(&self, refuted: Conclusion, meter: &mut Meter) -> Metered<Conclusion> {
        shorten_counterexample(refuted, None, &self.question()?, meter)
    }

    fn confirm_on_source(&self, refuted: &Conclusion, meter: &mut Meter) -> Metered<Option<Error>> {
        if let Verdict::NotIncluded(word) = &refuted.verdict {
            self.binding.confirm(self.reduction()?, word, meter)?;
        }
        Ok(None)
    }

    fn admit(&self, _: &Word) -> Result<(), Error> {
        Ok(())
    }

    fn objection(&self, meter: &mut Meter) -> Metered<Option<Objection>> {
        let mut refusal = None;
        // The search for a run gets more work after a long check.
        if matches!(self.runs.get(), Some(Runs::Undecided)) {
            refusal = self.refusal(&runs_of_models(self.binding, self.options, meter)?);
        }
        if refusal.is_none() && !self.binding.is_negated() {
            refusal = dead_end_among_traces(
                self.binding,
                &self.reduction()?.pair(),
                self.options,
                meter,
            )?;
        }
        Ok(refusal.map(Objection::Refusal))
    }

    fn vacuity(&self, _: &mut Meter) -> Metered<Option<Vacuity>> {
        Ok(None)
    }
}
