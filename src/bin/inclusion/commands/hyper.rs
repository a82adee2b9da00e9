//! `hyper`: the verdict on a property of HyperLTL.

use std::collections::HashMap;
use std::path::PathBuf;

use inclusion::OwnedLanguage;

use super::delivery::{prepare_outputs, report_unsaved};
use crate::arguments::ReportPaths;
use crate::operand::Operand;
use crate::output::answers::Answers;
use crate::output::console::{Exit, Failure};
use crate::output::reports::Reports;
use crate::session::Session;

/// `operands` are the property, and then the models.
pub fn run(
    session: &Session,
    operands: &[Operand],
    vcd: Option<PathBuf>,
    reports: &ReportPaths,
) -> Result<Exit, Failure> {
    let [vcd] = prepare_outputs([("--vcd", vcd)], reports, operands)?;
    let title = || Vec::from_iter(operands.iter().map(Operand::to_string)).join(" ");
    Answers::collect(session, Reports::check(reports, title)?, |answers| {
        let property = session.read_property(&operands[0])?;
        // The library prepares a model only once, however many traces it has.
        let mut distinct = HashMap::<&Operand, OwnedLanguage>::new();
        let mut warnings = Vec::new();
        for operand in &operands[1..] {
            operand.expect_path("a model")?;
            if !distinct.contains_key(operand) {
                let model = session.read(operand)?;
                warnings.extend_from_slice(inclusion::Language::from(&model).warnings());
                distinct.insert(operand, model);
            }
        }
        answers.once(&warnings, || {
            let models = operands[1..].iter().map(|operand| &distinct[operand]);
            let outcome = inclusion::hyper(&property, models, &session.options())?;
            let mut answer = answers.blank(0);
            answer.set_hyper_outcome(&outcome);
            session.warn(outcome.warnings());
            tracing::info!("answered by {}", outcome.engine());
            let saved = vcd.zip(outcome.traces()).map(|(path, traces)| path.save(&traces.to_vcd()));
            answers.deliver(0, answer.render(&session.settings, None)?)?;
            report_unsaved("waveform", saved.unwrap_or(Ok(())), answers);
            Ok(())
        })
    })
}
