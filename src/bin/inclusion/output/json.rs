//! JSON output, and the records that a check's line shares with a line of `batch`.
//!
//! `batch` reads the records back from journals, which may hold anything, so text is escaped when shown.

use std::collections::HashSet;

use inclusion::{AcceptanceSet, Cause, Guarantee, Rejection, Trace, Traces, Vacuity, Word};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

use crate::output::console::{Failure, is_unprintable, printable};

/// The most surviving states that one step of a trace lists.
const MAX_STATES: usize = 100;

#[derive(Clone, Serialize, Deserialize)]
pub struct WordRecord {
    prefix: Vec<String>,
    cycle: Vec<String>,
    pub word: String,
}

impl WordRecord {
    pub fn new(word: &Word) -> Self {
        Self {
            prefix: word.prefix_letters().map(|letter| letter.to_string()).collect(),
            cycle: word.cycle_letters().map(|letter| letter.to_string()).collect(),
            word: word.to_string(),
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct StatsRecord {
    pub seconds: f64,
    pub product_states: u64,
    pub macrostates: u64,
    pub peak_memory: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct GuaranteeRecord {
    file: String,
    line: usize,
    text: String,
}

impl GuaranteeRecord {
    pub fn new(Guarantee { file, line, text, .. }: &Guarantee) -> Self {
        Self { file: file.clone().unwrap_or_default(), line: *line, text: text.clone() }
    }

    pub fn location_and_text(&self) -> String {
        printable(&format!("{}:{}: {}", self.file, self.line, self.text))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct VacuityRecord {
    pub vacuous: Vec<String>,
    /// The context of each vacuous part, if it needs one.
    vacuous_in: Vec<Option<String>>,
    vacuity_complete: bool,
}

impl VacuityRecord {
    pub fn new(vacuity: &Vacuity) -> Self {
        let each = vacuity.parts().iter().map(|part| (part.text.clone(), part.context.clone()));
        let (vacuous, vacuous_in) = each.unzip();
        Self { vacuous, vacuous_in, vacuity_complete: vacuity.is_complete() }
    }
}

/// `docs/reference/counterexamples.md` promises these keys. Steps are counted from 1, as in the table.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TraceRecord<Steps> {
    steps: Steps,
    cycle_start: usize,
    rejection: Value,
    pub text: String,
}

/// The runs that show a verdict of `hyper`. `docs/reference/command.md` promises these keys.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TracesRecord {
    runs: Vec<Value>,
    cycle_start: usize,
    pub text: String,
}

impl TracesRecord {
    pub fn new(traces: &Traces) -> Self {
        let run = |(name, word): (&str, &Word)| {
            let steps = word.prefix_letters().chain(word.cycle_letters()).map(|letter| {
                let booleans = letter.booleans().map(|(name, value)| (name, json!(value)));
                Value::from_iter(
                    booleans.chain(letter.values().map(|(name, value)| (name, json!(value)))),
                )
            });
            json!({"name": name, "word": word.to_string(), "steps": Vec::from_iter(steps)})
        };
        Self {
            runs: traces.runs().map(run).collect(),
            cycle_start: traces.cycle_start() + 1,
            text: traces.to_string(),
        }
    }
}

/// What a check's JSON object holds besides its verdict. `docs/reference/command.md` promises these keys.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    /// For `equivalent`, the side that has the counterexample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accepted_by: Option<String>,
    pub counterexample: Option<WordRecord>,
    /// For a run of a circuit that its constraints bring to an end, the number of steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finite_run: Option<usize>,
    /// The conjunct of a formula that the word violates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub violates: Option<String>,
    /// The TLSF statement that the conjunct comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guarantee: Option<GuaranteeRecord>,
    /// Under `--shortest`, whether the word is proved to be the shortest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortest: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<TraceRecord<Vec<Value>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traces: Option<TracesRecord>,
    #[serde(flatten)]
    pub vacuity: Option<VacuityRecord>,
    pub reason: Option<String>,
    pub engine: Option<String>,
    pub stats: StatsRecord,
    pub warnings: Vec<String>,
}

impl Details {
    pub fn finite_run_text(&self) -> Option<String> {
        let count = self.finite_run?;
        let steps = if count == 1 { "step" } else { "steps" };
        Some(format!("{count} {steps}; that prefix is the violation, so ignore the cycle"))
    }

    pub fn vacuity_lines(&self) -> Vec<String> {
        let Some(record) = &self.vacuity else { return Vec::new() };
        let mut lines = Vec::new();
        for (part, context) in record.vacuous.iter().zip(&record.vacuous_in) {
            lines.push(format!("vacuous: {}", printable(part)));
            lines.extend(context.iter().map(|context| format!("  in: {}", printable(context))));
        }
        if !record.vacuity_complete {
            lines.push("vacuity: not finished, since a limit came first".to_owned());
        }
        lines
    }
}

/// The value on one line, with every control character escaped.
pub fn json_line(value: &impl Serialize) -> Result<String, Failure> {
    let json = serde_json::to_string(value).map_err(|cause| Failure::new(cause.to_string()))?;
    if !json.contains(is_unprintable) {
        return Ok(json + "\n");
    }
    // JSON allows some of them unescaped, but a terminal would obey them. They occur only in strings.
    let mut line = String::with_capacity(json.len() + 1);
    for c in json.chars() {
        if is_unprintable(c) { line += &format!("\\u{:04x}", u32::from(c)) } else { line.push(c) }
    }
    Ok(line + "\n")
}

/// Like [`json_line`] for an object, with the key `trace` added if there is a trace.
pub fn json_line_with_trace(
    object: &impl Serialize,
    trace: Option<&Trace>,
) -> Result<String, Failure> {
    #[derive(Serialize)]
    struct Line<'a, T> {
        #[serde(flatten)]
        object: T,
        trace: TraceRecord<LazySteps<'a>>,
    }
    let Some(trace) = trace else { return json_line(object) };
    let trace = TraceRecord {
        steps: LazySteps(trace),
        cycle_start: trace.cycle_start() + 1,
        rejection: trace.rejection().map_or(Value::Null, rejection),
        text: trace.to_string(),
    };
    json_line(&Line { object, trace })
}

/// Serializes the steps of a trace with only one of them in memory at a time.
#[derive(Serialize)]
struct LazySteps<'a>(#[serde(serialize_with = "steps")] &'a Trace);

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
            record["inputs"] = json!(inputs);
            record["outputs"] = json!(outputs);
            record["latches"] = json!(step.latches());
        }
        record
    }))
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
        Rejection::ModelDiffers { line, .. } => json!({ "kind": "model-differs", "line": line }),
        Rejection::CircuitDiffers { signal, is_output, value, .. } => {
            json!({"kind": "circuit-differs", "signal": signal, "output": is_output, "value": value})
        }
        Rejection::NoHiddenValues { .. } => json!({"kind": "no-hidden-values"}),
        _ => json!({"kind": "other"}),
    };
    record["step"] = json!(rejection.position().map(|position| position + 1));
    record["text"] = json!(rejection.to_string());
    record
}

fn cause(Cause { part, value, position, last, .. }: &Cause) -> Value {
    json!({"part": part, "value": value, "step": position + 1, "last": last.map(|last| last + 1)})
}
