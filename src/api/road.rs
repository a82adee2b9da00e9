//! The road that every question takes: align, decide and confirm, then shorten a counterexample or look
//! twice at an "included". A budget that runs out on the way makes the answer `unknown`.

use std::sync::Arc;

use super::Outcome;
use super::safeguards::{Objection, objection};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::Error;
use crate::certificate::prover::certificate_for;
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::prepare::Prepared;
use crate::decide::{Conclusion, Question, Verdict, conclude, minimal_conflict, vacuity};
use crate::formula::Requirements;
use crate::language::{Alignment, Relation, Sides};

pub(super) struct Request<'a> {
    pub(super) sides: Sides<'a>,
    pub(super) prepared: Prepared<'a>,
    pub(super) wants_certificate: bool,
    /// The list whose conjunction is asked to be empty.
    pub(super) conjoined: Option<&'a Requirements>,
}

impl<'a> Request<'a> {
    pub(super) fn new(sides: Sides<'a>) -> Self {
        let prepared = Prepared::default();
        Self { sides, prepared, wants_certificate: false, conjoined: None }
    }

    pub(super) fn answer(self, options: &Options) -> Result<Outcome, Error> {
        let Self { sides, prepared, wants_certificate, conjoined } = self;
        let (alignment, relation) = (Alignment::of(sides, options.conventions)?, sides.relation());
        let question = Question { pair: alignment.pair(), relation, prepared, options };
        let (mut refusal, mut certificate, mut vacuous, mut conflict) = (None, None, None, None);
        let outcome = under_budget(options, |meter| {
            let conclusion = conclude(&question, meter)?;
            if !conclusion.is_included() {
                return shorten_counterexample(conclusion, &question, meter);
            }
            match objection(&question, meter).map_err(Halt::without_refusal)? {
                Some(Objection::Violation(violation)) => return Ok(*violation),
                Some(Objection::Refusal(error)) => {
                    refusal = Some(error);
                    return Ok(conclusion);
                }
                None => {}
            }
            if wants_certificate {
                certificate =
                    Some(certificate_for(relation, &alignment, &conclusion, options, meter)?);
            }
            if options.vacuity && relation != Relation::Equivalent {
                vacuous = vacuity(&question, meter)?;
            }
            conflict = conjoined.map(|list| minimal_conflict(list, options, meter)).transpose()?;
            Ok(conclusion)
        })?;
        refusal.map_or(Ok(()), Err)?;
        if let Some(word) = outcome.counterexample() {
            alignment.admit_counterexample(word, relation, options.conventions.allowed)?;
        }
        let certificate = certificate.map(Arc::new);
        Ok(Outcome { certificate, vacuity: vacuous, conflict, ..outcome })
    }
}

/// Runs `work` under the budget.
pub(super) fn under_budget(
    options: &Options,
    work: impl FnOnce(&mut Meter) -> Metered<Conclusion>,
) -> Result<Outcome, Error> {
    let _span = tracing::info_span!("check").entered();
    let mut meter = options.meter();
    let Conclusion {
        verdict,
        accepted_by,
        by,
        violated,
        is_shortest,
        finite_run,
        warnings,
        proofs,
        ..
    } = match meter.poll().and_then(|()| work(&mut meter)) {
        Ok(conclusion) => conclusion,
        Err(Halt::Budget(reason)) => {
            Conclusion::new(Verdict::Unknown(reason), options.engine.name())
        }
        Err(halt) => return Err(halt.into()),
    };
    Ok(Outcome {
        verdict,
        accepted_by,
        by,
        proofs,
        stats: meter.stats(),
        warnings,
        violated,
        is_shortest,
        finite_run,
        certificate: None,
        vacuity: None,
        conflict: None,
    })
}
