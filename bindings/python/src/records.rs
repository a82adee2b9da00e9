//! Converts results to the dataclasses of `_records.py`, errors to its exceptions, and warnings to Python warnings.

use inclusion::{
    AcceptanceSet, Cause, ErrorKind, Reason, Rejection, Run, Side, Stats, Trace, Warning,
};
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyTuple};

use crate::exit::CallingPython;

/// Calls a class of `inclusion._records` with keyword arguments.
macro_rules! record {
    ($py:expr, $class:literal { $($field:ident: $value:expr),* $(,)? }) => {{
        let _guard = $crate::exit::CallingPython::new($py);
        let fields = pyo3::types::PyDict::new($py);
        $(fields.set_item(stringify!($field), $value)?;)*
        $py.import("inclusion._records")?.call_method($class, (), Some(&fields))
    }};
}
pub(crate) use record;

pub type Record<'py> = PyResult<Bound<'py, PyAny>>;

pub fn reason_name(reason: Reason) -> String {
    reason.to_string().split(':').next().unwrap_or_default().to_owned()
}

/// The exception for a library error. An exception from a system's function is returned as it was raised.
pub fn raised(error: inclusion::Error) -> PyErr {
    Python::attach(|py| {
        let cause = std::error::Error::source(&error);
        if let Some(exception) = cause.and_then(|cause| cause.downcast_ref::<PyErr>()) {
            return exception.clone_ref(py);
        }
        let (class, kind) = match error.kind() {
            ErrorKind::Stopped(reason) => ("Stopped", reason_name(reason)),
            ErrorKind::Refused(kind) => ("Refused", kind.name().to_owned()),
            other => ("Error", format!("{other:?}").to_lowercase()),
        };
        exception(py, class, (format!("{error:#}"), kind, error.line()))
    })
}

/// The exception for invalid input that the bindings themselves detect.
pub fn invalid(py: Python, message: String) -> PyErr {
    exception(py, "Error", (message, "invalid".to_owned(), None))
}

fn exception(py: Python, class: &str, arguments: (String, String, Option<usize>)) -> PyErr {
    let _guard = CallingPython::new(py);
    let made =
        py.import("inclusion._records").and_then(|module| module.call_method1(class, arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

/// Issues an `InclusionWarning`.
pub fn warn_of(py: Python, message: &str) -> PyResult<()> {
    let _guard = CallingPython::new(py);
    let category = py.import("inclusion._records")?.getattr("InclusionWarning")?;
    py.import("warnings")?.call_method1("warn", (message, category)).map(drop)
}

/// Issues the warnings, and returns their text.
pub fn warn(py: Python, warnings: &[Warning]) -> PyResult<Vec<String>> {
    let issue =
        |warning| warn_of(py, &format!("{warning:#}")).map(|()| Warning::to_string(warning));
    warnings.iter().map(issue).collect()
}

pub fn stats<'py>(py: Python<'py>, stats: &Stats) -> Record<'py> {
    record!(py, "Stats" {
        seconds: stats.elapsed.as_secs_f64(),
        product_states: stats.product_states,
        macrostates: stats.macrostates,
        peak_memory: stats.peak_memory,
    })
}

pub fn side_name(side: Side) -> &'static str {
    if side == Side::Left { "A" } else { "B" }
}

pub fn run<'py, S, T: IntoPyObject<'py>>(
    py: Python<'py>,
    run: &Run<S>,
    state: impl Fn(&S) -> T,
) -> Record<'py> {
    let [prefix, cycle] = [run.prefix_states(), run.cycle_states()]
        .map(|part| PyTuple::new(py, part.iter().map(&state)));
    record!(py, "Run" { prefix: prefix?, cycle: cycle? })
}

pub fn rejection<'py>(py: Python<'py>, rejection: &Rejection) -> Record<'py> {
    let text = rejection.to_string();
    let sets = |sets: &[AcceptanceSet]| {
        PyTuple::new(py, sets.iter().map(|set| (set.number, set.is_complemented)))
    };
    match rejection {
        Rejection::RunsDie { position, states, readable, least_change, .. } => {
            record!(py, "RunsDie" {
                text: text,
                position: position,
                states: PyTuple::new(py, states)?,
                readable: PyTuple::new(py, readable)?,
                least_change: PyTuple::new(py, least_change)?,
            })
        }
        Rejection::NeverAccepts {
            states,
            condition,
            missed,
            seen_for_ever,
            is_of_every_run,
            ..
        } => record!(py, "NeverAccepts" {
            text: text,
            states: PyTuple::new(py, states)?,
            condition: condition,
            missed: sets(missed)?,
            seen_for_ever: sets(seen_for_ever)?,
            is_of_every_run: is_of_every_run,
        }),
        Rejection::FormulaFails { conjunct, part, assumptions, causes, .. } => {
            let cause = |cause: &Cause| {
                let Cause { part, value, position, last, .. } = cause;
                record!(py, "Cause" { part: part, value: value, position: position, last: last })
            };
            record!(py, "FormulaFails" {
                text: text,
                conjunct: conjunct,
                part: part.as_ref().map(|(part, _)| part),
                position: rejection.position(),
                assumptions: PyTuple::new(py, assumptions)?,
                causes: PyTuple::new(py, causes.iter().map(cause).collect::<PyResult<Vec<_>>>()?)?,
            })
        }
        Rejection::CircuitDiffers { signal, is_output, value, position, .. } => {
            record!(py, "CircuitDiffers" {
                text: text,
                signal: signal,
                is_output: is_output,
                value: value,
                position: position,
            })
        }
        Rejection::ModelDiffers { line, position, .. } => {
            record!(py, "ModelDiffers" { text: text, line: line, position: position })
        }
        Rejection::NoHiddenValues { position, .. } => {
            record!(py, "NoHiddenValues" { text: text, position: position })
        }
        _ => record!(py, "Rejection" { text: text }),
    }
}

pub fn trace<'py>(py: Python<'py>, trace: &Trace) -> Record<'py> {
    let step = |step: inclusion::TraceStep| {
        record!(py, "Step" {
            letter: PyFrozenSet::new(py, step.letter().names())?,
            state: step.state(),
            surviving: step.surviving_states().map(|states| PyTuple::new(py, states)).transpose()?,
            latches: step.latches().map(|names| PyFrozenSet::new(py, names)).transpose()?,
        })
    };
    record!(py, "Trace" {
        steps: PyTuple::new(py, trace.steps().map(step).collect::<PyResult<Vec<_>>>()?)?,
        cycle_start: trace.cycle_start(),
        accepted_by: trace.accepted_by().map(side_name),
        rejection: trace.rejection().map(|why| rejection(py, why)).transpose()?,
        text: trace.to_string(),
        dot: trace.draw(),
        vcd: trace.to_vcd(),
        outputs: trace.outputs().map(|names| PyFrozenSet::new(py, names)).transpose()?,
    })
}
