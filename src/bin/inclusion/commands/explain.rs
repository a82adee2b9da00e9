//! `inclusion explain`.

use inclusion::{Explanation, Trace, Word};
use serde::Serialize;
use serde_json::{Value, json};

use crate::input::{into_automaton, warnings_of};
use crate::operand::Operand;
use crate::output::console::{self, Failure};
use crate::output::json::{self, WordRecord, json_line_with_trace};
use crate::output::report::trace_table;
use crate::session::Session;

#[derive(Serialize)]
struct ExplanationLine {
    verdict: &'static str,
    word: WordRecord,
    open: bool,
    run: Option<Value>,
    rejection: Option<Value>,
    converted: bool,
    warnings: Vec<String>,
}

pub fn run(session: &Session, b: &Operand, word: &Operand, dot: bool) -> Result<(), Failure> {
    let settings = &session.settings;
    if dot && settings.json {
        return Err(Failure::new("a picture has no JSON form"));
    }
    let b = session.read(b)?;
    let word = session.read_word(word)?;
    let options = &session.options();
    let completion = word.complete(&b, options)?;
    let word = completion.word();
    let trace = settings.trace.then(|| inclusion::trace(&b, None, word, options)).transpose()?;
    let text = if dot {
        match trace {
            Some(trace) => trace.draw(),
            None => inclusion::draw_run_dag(&into_automaton(b, options)?, word, options)?,
        }
    } else if settings.json {
        let explanation = inclusion::explain(&b, word, options)?;
        let line = ExplanationLine {
            verdict: if explanation.is_accepted() { "accepted" } else { "rejected" },
            word: WordRecord::new(word),
            open: completion.was_open(),
            run: explanation
                .run()
                .map(|run| json!({"prefix": run.prefix_states(), "cycle": run.cycle_states()})),
            rejection: explanation.rejection().map(json::rejection),
            converted: explanation.is_converted(),
            warnings: warnings_of(&b).iter().map(ToString::to_string).collect(),
        };
        json_line_with_trace(&line, trace.as_ref())?
    } else {
        let explanation = inclusion::explain(&b, word, options)?;
        as_text(&explanation, completion.was_open().then_some(word), trace.as_ref())
    };
    session.watchdog.disarm();
    console::print(&text)
}

fn as_text(explanation: &Explanation, completion: Option<&Word>, trace: Option<&Trace>) -> String {
    let mut lines: Vec<String> = explanation.to_string().lines().map(String::from).collect();
    if let Some(trace) = trace {
        // The table ends with the same reasons.
        lines.truncate(1);
        lines.push(trace_table(trace));
    }
    if let Some(word) = completion {
        lines.insert(1, format!("completion: {word}"));
        if !explanation.is_accepted() {
            lines.insert(2, "no completion is accepted; this speaks of that one".to_owned());
        }
    }
    lines.join("\n") + "\n"
}
