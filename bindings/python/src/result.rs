//! The record that every question answers with.

use inclusion::{Guarantee, Outcome, Verdict};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::certificate::Certificate;
use crate::exit::CallingPython;
use crate::operand::Operand;
use crate::options::{Keywords, without_limits};
use crate::records::{Record, reason_name, record, side_name, stats, warn};
use crate::word::Word;

/// The fields of a result that let it make its trace later.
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

/// `issued` are warnings besides the outcome's own. `more` has the fields that only some questions fill.
pub fn result<'py>(
    py: Python<'py>,
    outcome: &Outcome,
    issued: &[String],
    more: &Bound<'py, PyDict>,
) -> Record<'py> {
    let _guard = CallingPython::new(py);
    let (verdict, reason) = match outcome.verdict() {
        Verdict::Included => ("included", None),
        Verdict::NotIncluded(_) => ("not-included", None),
        Verdict::Unknown(reason) => ("unknown", Some(reason_name(*reason))),
    };
    more.set_item("verdict", verdict)?;
    more.set_item("reason", reason)?;
    more.set_item("counterexample", outcome.counterexample().cloned().map(Word))?;
    more.set_item("accepted_by", outcome.accepted_by().map(side_name))?;
    more.set_item("violates", outcome.violated_conjunct())?;
    if let Some(Guarantee { file, line, text, .. }) = outcome.violated_guarantee() {
        more.set_item(
            "guarantee",
            record!(py, "Guarantee" { file: file, line: line, text: text })?,
        )?;
    }
    more.set_item("finite_run", outcome.finite_run())?;
    more.set_item("is_shortest", outcome.is_shortest())?;
    more.set_item("certificate", outcome.certificate().cloned().map(Certificate))?;
    if let Some(vacuity) = outcome.vacuity() {
        more.set_item("vacuous", PyTuple::new(py, vacuity.parts().iter().map(|part| &part.text))?)?;
        more.set_item("is_vacuity_complete", vacuity.is_complete())?;
    }
    if let Some(conflict) = outcome.conflict() {
        more.set_item("conflict", PyTuple::new(py, conflict.names())?)?;
        more.set_item("is_conflict_minimal", conflict.is_minimal())?;
    }
    more.set_item("engine", outcome.engine())?;
    more.set_item("stats", stats(py, outcome.stats())?)?;
    more.set_item(
        "warnings",
        PyTuple::new(py, [issued, &warn(py, outcome.warnings())?].concat())?,
    )?;
    py.import("inclusion._records")?.call_method("Result", (), Some(more))
}
