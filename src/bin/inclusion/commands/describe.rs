//! The commands that describe a language: `classify` and `explain`.

use inclusion::{
    Ambiguity, AsLanguage, Automaton, Classification, Explanation, SccCounts, Trace, Word,
};
use serde::Serialize;
use serde_json::{Value, json};

use crate::operand::Operand;
use crate::output::answers::Answers;
use crate::output::console;
use crate::output::console::{Exit, Failure};
use crate::output::json::{WordRecord, json_line, json_line_with_trace, rejection};
use crate::output::rendering::trace_table;
use crate::session::Session;

pub fn classify(session: &Session, b: &Operand) -> Result<Exit, Failure> {
    Answers::collect(session, None, |answers| {
        let mut rest = session.automata(session.open(b)?, b)?;
        let first = answers.read_first(&mut rest)?;
        let options = session.options();
        answers.for_each(first, rest, &[], |b| {
            session.check_limits()?;
            let is_projected = !session.settings.hide.is_empty();
            let projection = is_projected.then(|| inclusion::translate(b, &options)).transpose()?;
            let b = projection.as_ref().unwrap_or(b);
            let class = inclusion::classify(b, &session.reading_options())?;
            let answer = answers.blank(0);
            if !session.settings.json {
                let heading = answer.index.map_or(String::new(), |index| format!("{index}:\n"));
                return console::print(&(heading + &class_text(b, &class)));
            }
            let mut object = class_json(b, &class);
            object["warnings"] = json!(answer.details.warnings);
            if let Some(index) = answer.index {
                object["index"] = json!(index);
            }
            console::print(&json_line(&object)?)
        })
    })
}

/// The degree of ambiguity, and a witness with the number of its accepting runs.
fn ambiguity(class: &Classification) -> (&'static str, Option<(&Word, &'static str)>) {
    match &class.ambiguity {
        Ambiguity::Infinite(word) => ("infinite", Some((word, "infinitely many"))),
        Ambiguity::Finite(word) => ("finite", Some((word, "two"))),
        _ => ("unambiguous", None),
    }
}

fn exact_engines(class: &Classification) -> Vec<&'static str> {
    class.exact_engines.iter().map(|engine| engine.name()).collect()
}

fn class_json(b: &Automaton, class: &Classification) -> Value {
    let (ambiguity, witness) = ambiguity(class);
    let SccCounts { transient, rejecting, weak, deterministic, general, .. } = class.sccs;
    json!({
        "states": b.state_count(),
        "edges": b.edge_count(),
        "alphabet": b.alphabet(),
        "acceptance": class.acceptance,
        "converted": class.converted,
        "sccs": {
            "transient": transient,
            "rejecting": rejecting,
            "weak": weak,
            "deterministic": deterministic,
            "general": general,
        },
        "deterministic": class.deterministic,
        "reverse_deterministic": class.reverse_deterministic,
        "limit_deterministic": class.limit_deterministic,
        "weak": class.weak,
        "safety": class.safety,
        "ambiguity": ambiguity,
        "witness": witness.map(|(word, _)| WordRecord::new(word)),
        "exact_engines": exact_engines(class),
    })
}

fn class_text(b: &Automaton, class: &Classification) -> String {
    let (ambiguity, witness) = ambiguity(class);
    let SccCounts { transient, rejecting, weak, deterministic, general, .. } = class.sccs;
    let atoms = if b.has_named_letters() { "letters" } else { "propositions" };
    let conversion = if class.converted { ", converted to Büchi" } else { "" };
    let mut lines = vec![
        format!("states: {}", b.state_count()),
        format!("edges: {}", b.edge_count()),
        format!("{atoms}: {}", b.alphabet().len()),
        format!("acceptance: {}{conversion}", class.acceptance),
        format!(
            "SCCs: {transient} transient, {rejecting} rejecting, {weak} weak, {deterministic} deterministic, {general} general"
        ),
    ];
    let classes = [
        ("deterministic", class.deterministic),
        ("reverse deterministic", class.reverse_deterministic),
        ("limit-deterministic", class.limit_deterministic),
        ("weak", class.weak),
        ("safety", class.safety),
    ];
    lines.extend(
        classes.map(|(name, holds)| format!("{name}: {}", if holds { "yes" } else { "no" })),
    );
    lines.push(format!("ambiguity: {ambiguity}"));
    lines.extend(witness.map(|(word, runs)| format!("word with {runs} accepting runs: {word}")));
    lines.push(format!("exact engines: {}\n", exact_engines(class).join(", ")));
    lines.join("\n")
}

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

pub fn explain(session: &Session, b: &Operand, word: &Operand, dot: bool) -> Result<(), Failure> {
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
            None => inclusion::draw_run_dag(&b, word, options)?,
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
            rejection: explanation.rejection().map(rejection),
            converted: explanation.is_converted(),
            warnings: b.language().warnings().iter().map(ToString::to_string).collect(),
        };
        json_line_with_trace(&line, trace.as_ref())?
    } else {
        let explanation = inclusion::explain(&b, word, options)?;
        explanation_text(&explanation, completion.was_open().then_some(word), trace.as_ref())
    };
    session.watchdog.disarm();
    console::print(&text)
}

fn explanation_text(
    explanation: &Explanation,
    completion: Option<&Word>,
    trace: Option<&Trace>,
) -> String {
    let mut lines: Vec<String> = explanation.to_string().lines().map(String::from).collect();
    if let Some(trace) = trace {
        // The table ends with the same reasons.
        lines.truncate(1);
        lines.push(trace_table(trace));
    }
    if let Some(word) = completion {
        lines.insert(1, format!("completion: {word}"));
        if !explanation.is_accepted() {
            lines.insert(
                2,
                "no completion is accepted; the reasons below are for the completion above"
                    .to_owned(),
            );
        }
    }
    lines.join("\n") + "\n"
}
