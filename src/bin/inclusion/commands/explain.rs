//! The command `explain`.

use std::ffi::OsStr;
use std::path::Path;

use inclusion::{Explanation, Trace, Word};
use serde::Serialize;
use serde_json::{Value, json};

use crate::commands::transform::deliver;
use crate::output::console::Failure;
use crate::output::files::OutputPath;
use crate::output::json::{WordRecord, json_line};
use crate::output::trace::{self, TraceView};
use crate::session::Session;

#[derive(Serialize)]
struct ExplanationLine<'a> {
    verdict: &'static str,
    word: WordRecord,
    open: bool,
    run: Option<Value>,
    rejection: Option<Value>,
    converted: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<TraceView<'a>>,
    warnings: Vec<String>,
}

pub fn run(session: &Session, b: &Path, word: &OsStr, dot: bool) -> Result<(), Failure> {
    if dot && session.settings.json {
        return Err(Failure::new("a picture has no JSON form"));
    }
    let (b, text) = (session.read_operand(b)?, session.read_word(word)?);
    let options = session.options();
    let completion = text.complete(b.language(), &options)?;
    let (word, out) = (completion.word(), &OutputPath::check("-".as_ref())?);
    let trace = session
        .settings
        .trace
        .then(|| inclusion::trace(b.language(), None, word, &options))
        .transpose()?;
    if dot {
        let picture = match trace {
            Some(trace) => trace.draw(),
            None => inclusion::draw_run_dag(&b.into_automaton(&options)?, word, &options)?,
        };
        return deliver(session, out, &picture);
    }
    let explanation = inclusion::explain(b.language(), word, &options)?;
    if !session.settings.json {
        let completed = completion.was_open().then_some(word);
        return deliver(session, out, &as_text(&explanation, completed, trace.as_ref()));
    }
    let line = ExplanationLine {
        verdict: if explanation.is_accepted() { "accepted" } else { "rejected" },
        word: WordRecord::new(word),
        open: completion.was_open(),
        run: explanation
            .run()
            .map(|run| json!({"prefix": run.prefix_states(), "cycle": run.cycle_states()})),
        rejection: explanation.rejection().map(trace::rejection),
        converted: explanation.is_converted(),
        trace: trace.as_ref().map(TraceView::new),
        warnings: b.warnings().iter().map(ToString::to_string).collect(),
    };
    deliver(session, out, &json_line(&line)?)
}

fn as_text(explanation: &Explanation, completed: Option<&Word>, trace: Option<&Trace>) -> String {
    let mut lines: Vec<String> = explanation.to_string().lines().map(String::from).collect();
    if let Some(trace) = trace {
        // The table ends with the same reasons.
        lines.truncate(1);
        lines.push(trace::table(trace));
    }
    if let Some(word) = completed {
        let remark = (!explanation.is_accepted())
            .then(|| "no completion is accepted; this speaks of that one".to_owned());
        lines.splice(1..1, [format!("completion: {word}")].into_iter().chain(remark));
    }
    lines.join("\n") + "\n"
}
