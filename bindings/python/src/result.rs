//! Builds the `Result` that every question returns.

use inclusion::{Guarantee, Outcome, Verdict};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::certificate::Certificate;
use crate::exit::CallingPython;
use crate::operand::Operand;
use crate::options::{Keywords, without_limits};
use crate::records::{Record, reason_name, record, side_name, stats, warn};
use crate::word::Word;

/// The fields of a result that record the question, so that the result can build its trace later.
pub fn asked<'py>(
    py: Python<'py>,
    operands: &[Operand],
    options: Option<&Keywords<'py>>,
) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("_operands", operands.to_vec())?;
    fields.set_item("_options", without_limits(py, options)?)?;
    Ok(fields)
}

/// Adds the outcome to `fields`, and builds the `Result`. `issued` are the warnings that were already issued.
pub fn result<'py>(
    py: Python<'py>,
    outcome: &Outcome,
    issued: &[String],
    fields: &Bound<'py, PyDict>,
) -> Record<'py> {
    let _guard = CallingPython::new(py);
    let (verdict, reason) = match outcome.verdict() {
        Verdict::Included => ("included", None),
        Verdict::NotIncluded(_) => ("not-included", None),
        Verdict::Unknown(reason) => ("unknown", Some(reason_name(*reason))),
    };
    fields.set_item("verdict", verdict)?;
    fields.set_item("reason", reason)?;
    fields.set_item("counterexample", outcome.counterexample().cloned().map(Word))?;
    fields.set_item("accepted_by", outcome.accepted_by().map(side_name))?;
    fields.set_item("violates", outcome.violated_conjunct())?;
    if let Some(Guarantee { file, line, text, .. }) = outcome.violated_guarantee() {
        let guarantee = record!(py, "Guarantee" { file: file, line: line, text: text })?;
        fields.set_item("guarantee", guarantee)?;
    }
    fields.set_item("finite_run", outcome.finite_run())?;
    fields.set_item("is_shortest", outcome.is_shortest())?;
    fields.set_item("certificate", outcome.certificate().cloned().map(Certificate))?;
    if let Some(vacuity) = outcome.vacuity() {
        fields.set_item(
            "vacuous",
            PyTuple::new(py, vacuity.parts().iter().map(|part| &part.text))?,
        )?;
        fields.set_item("is_vacuity_complete", vacuity.is_complete())?;
    }
    if let Some(conflict) = outcome.conflict() {
        fields.set_item("conflict", PyTuple::new(py, conflict.names())?)?;
        fields.set_item("is_conflict_minimal", conflict.is_minimal())?;
    }
    fields.set_item("engine", outcome.engine())?;
    fields.set_item("stats", stats(py, outcome.stats())?)?;
    let warnings = [issued, &warn(py, outcome.warnings())?].concat();
    fields.set_item("warnings", PyTuple::new(py, warnings)?)?;
    py.import("inclusion._records")?.call_method("Result", (), Some(fields))
}
