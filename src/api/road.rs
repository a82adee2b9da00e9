//! The road that every question takes: align, decide and confirm, then shorten a counterexample or look
//! twice at an "included". A budget that runs out on the way makes the answer `unknown`.

use std::sync::Arc;

use super::Outcome;
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::{Error, Warning};
use crate::certificate::prover::certificate_for;
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::{MethodName, Options};
use crate::decide::prepare::PreparedAutomaton;
use crate::decide::{Conclusion, Query, Verdict, conclude, vacuity_warnings};
use crate::language::{Alignment, Language, Relation};

pub(super) struct Request<'a> {
    pub(super) relation: Relation,
    pub(super) sides: [Language<'a>; 2],
    /// What earlier checks have worked out about the right side.
    pub(super) prepared: Option<&'a PreparedAutomaton>,
    pub(super) wants_certificate: bool,
}

impl<'a> Request<'a> {
    pub(super) fn new(relation: Relation, a: Language<'a>, b: Language<'a>) -> Self {
        Self { relation, sides: [a, b], prepared: None, wants_certificate: false }
    }

    pub(super) fn answer(self, options: &Options) -> Result<Outcome, Error> {
        let Self { relation, sides: [a, b], prepared, wants_certificate } = self;
        let (alignment, mut certificate) = (Alignment::new(a, b, options.matching)?, None);
        let query = Query { pair: alignment.pair(), relation, prepared, options };
        let outcome = under_budget(options, alignment.warnings(relation), |meter| {
            let mut conclusion = conclude(&query, meter)?;
            if conclusion.verdict != Verdict::Included {
                return shorten_counterexample(conclusion, &query, meter);
            }
            if wants_certificate {
                let automata = alignment.automata()?;
                certificate =
                    Some(certificate_for(relation, &automata, conclusion.by, options, meter)?);
            }
            if !relation.is_one_sided() {
                conclusion.warnings = vacuity_warnings(&query.pair, options, meter)?;
            }
            Ok(conclusion)
        })?;
        Ok(Outcome { certificate: certificate.map(Arc::new), ..outcome })
    }
}

/// Runs `work` under the budget.
pub(super) fn under_budget(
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
