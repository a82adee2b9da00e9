//! Traces and rejections, as JSON and for the terminal.

use std::collections::HashSet;
use std::io::IsTerminal;

use inclusion::{AcceptanceSet, Cause, Rejection, Trace};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

/// A step lists no more of its surviving states.
const MAX_STATES: usize = 100;

/// A trace as `batch` reads it back and stores it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TraceRecord {
    steps: Vec<Value>,
    cycle_start: usize,
    rejection: Value,
    pub text: String,
}

/// Serializes as a [`TraceRecord`], with one step in memory at a time. `docs/counterexamples.md` promises the
/// keys. Steps are counted from 1, as in the table.
#[derive(Serialize)]
pub struct TraceView<'a> {
    #[serde(serialize_with = "steps")]
    steps: &'a Trace,
    cycle_start: usize,
    rejection: Value,
    text: String,
}

impl<'a> TraceView<'a> {
    pub fn new(trace: &'a Trace) -> Self {
        Self {
            steps: trace,
            cycle_start: trace.cycle_start() + 1,
            rejection: trace.rejection().map_or(Value::Null, rejection),
            text: trace.to_string(),
        }
    }
}

fn steps<S: Serializer>(trace: &Trace, serializer: S) -> Result<S::Ok, S::Error> {
    let outputs = trace.outputs().map(HashSet::<&str>::from_iter);
    serializer.collect_seq(trace.steps().map(|step| {
        let mut record = json!({
            "true": Vec::from_iter(step.letter().names()),
            "state": step.state(),
            "surviving": step.surviving_states().map(|states| Vec::from_iter(states.take(MAX_STATES))),
            "surviving_count": step.surviving_states().map(|states| states.len()),
        });
        if let Some(outputs) = &outputs {
            let (outputs, inputs): (Vec<_>, Vec<_>) =
                step.letter().names().partition(|name| outputs.contains(name));
            [record["inputs"], record["outputs"], record["latches"]] =
                [json!(inputs), json!(outputs), json!(step.latches())];
        }
        record
    }))
}

/// That of standard output, if it is a terminal.
pub fn terminal_width() -> Option<usize> {
    let stdout = std::io::stdout();
    let size = stdout.is_terminal().then(|| terminal_size::terminal_size_of(&stdout))?;
    size.map(|(width, _)| usize::from(width.0))
}

pub fn table(trace: &Trace) -> String {
    terminal_width().map_or_else(|| trace.to_string(), |width| format!("{trace:width$}"))
}

pub fn rejection(rejection: &Rejection) -> Value {
    let sets = |sets: &[AcceptanceSet]| -> Vec<Value> {
        sets.iter()
            .map(|set| json!({"set": set.number, "complemented": set.is_complemented}))
            .collect()
    };
    let mut record = match rejection {
        Rejection::NoInitialState => json!({"kind": "no-initial-state"}),
        Rejection::RunsDie { states, readable, least_change, .. } => {
            let changes: serde_json::Map<_, _> =
                least_change.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
            json!({"kind": "runs-die", "states": states, "readable": readable, "least_change": changes})
        }
        Rejection::NeverAccepts {
            states,
            condition,
            missed,
            seen_for_ever,
            is_of_every_run,
            ..
        } => json!({
            "kind": "never-accepts",
            "states": states,
            "condition": condition,
            "missed": sets(missed),
            "seen_for_ever": sets(seen_for_ever),
            "every_run": is_of_every_run,
        }),
        Rejection::FormulaFails { conjunct, part, assumptions, causes, .. } => json!({
            "kind": "formula-fails",
            "conjunct": conjunct,
            "part": part.as_ref().map(|(text, _)| text),
            "assumptions": assumptions,
            "causes": Vec::from_iter(causes.iter().map(cause)),
        }),
        Rejection::CircuitDiffers { signal, is_output, value, .. } => {
            json!({"kind": "circuit-differs", "signal": signal, "output": is_output, "value": value})
        }
        _ => json!({"kind": "other"}),
    };
    record["step"] = json!(rejection.position().map(|position| position + 1));
    record["text"] = json!(rejection.to_string());
    record
}

fn cause(Cause { part, value, position, last, .. }: &Cause) -> Value {
    json!({"part": part, "value": value, "step": position + 1, "last": last.map(|last| last + 1)})
}
