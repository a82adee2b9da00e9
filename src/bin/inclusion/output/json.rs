//! JSON lines, and the parts that a check's line shares with a line of `batch`.

use inclusion::{Guarantee, Vacuity, Word};
use serde::{Deserialize, Serialize};

use crate::output::console::{Failure, is_unprintable, printable};
use crate::output::trace::TraceRecord;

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

    /// A journal may hold anything, so it is escaped.
    pub fn place_and_text(&self) -> String {
        printable(&format!("{}:{}: {}", self.file, self.line, self.text))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct VacuityRecord {
    pub vacuous: Vec<String>,
    /// For each of those, its context if it needs one.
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

/// What a check's JSON object holds besides its verdict. `docs/cli.md` promises these keys.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    pub counterexample: Option<WordRecord>,
    /// How many of the word's letters are a run of a circuit whose constraints then end that run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finite_run: Option<usize>,
    /// The conjunct of a formula that the word violates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub violates: Option<String>,
    /// The statement of TLSF that it comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guarantee: Option<GuaranteeRecord>,
    /// Under `--shortest`, whether the word is proved to be so.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortest: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<TraceRecord>,
    #[serde(flatten)]
    pub vacuity: Option<VacuityRecord>,
    pub reason: Option<String>,
    pub engine: Option<String>,
    pub stats: StatsRecord,
    /// One line each.
    pub warnings: Vec<String>,
}

impl Details {
    pub fn finite_run_text(&self) -> Option<String> {
        let count = self.finite_run?;
        let steps = if count == 1 { "step" } else { "steps" };
        Some(format!("{count} {steps}; the constraints let no run go on from there for ever"))
    }

    /// A journal may hold anything, so the texts are escaped.
    pub fn vacuity_lines(&self) -> Vec<String> {
        let Some(record) = &self.vacuity else { return Vec::new() };
        let mut lines = Vec::new();
        for (part, context) in record.vacuous.iter().zip(&record.vacuous_in) {
            lines.push(format!("vacuous: {}", printable(part)));
            lines.extend(context.iter().map(|context| format!("  in: {}", printable(context))));
        }
        let remark = "vacuity: not finished, since a limit came first";
        lines.extend((!record.vacuity_complete).then(|| remark.to_owned()));
        lines
    }
}

/// The value on one line, with every control character escaped.
pub fn json_line(value: &impl Serialize) -> Result<String, Failure> {
    let json = serde_json::to_string(value).map_err(|cause| Failure::new(cause.to_string()))?;
    if !json.contains(is_unprintable) {
        return Ok(json + "\n");
    }
    // JSON allows some of them raw, but a terminal obeys them. They can be only in strings.
    let mut line = String::with_capacity(json.len() + 1);
    for c in json.chars() {
        if is_unprintable(c) { line += &format!("\\u{:04x}", u32::from(c)) } else { line.push(c) }
    }
    Ok(line + "\n")
}
