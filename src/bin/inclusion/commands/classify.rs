//! `inclusion classify`.

use inclusion::{Ambiguity, Automaton, Classification, SccCounts, Word};
use serde_json::{Value, json};

use crate::operand::Operand;
use crate::output::answers::Answers;
use crate::output::console::{self, Exit, Failure};
use crate::output::json::{WordRecord, json_line};
use crate::session::Session;

pub fn run(session: &Session, b: &Operand) -> Result<Exit, Failure> {
    Answers::collect(session, None, |answers| {
        let mut rest = session.automata(session.open(b)?, b)?;
        let first = answers.read_first(&mut rest)?;
        let options = session.options();
        answers.for_each(first, rest, &[], |b| {
            session.check_limits()?;
            let class = inclusion::classify(b, &options)?;
            let answer = answers.blank(0);
            if !session.settings.json {
                let heading = answer.index.map_or(String::new(), |index| format!("{index}:\n"));
                return console::print(&(heading + &as_text(b, &class)));
            }
            let mut object = as_json(b, &class);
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

fn as_json(b: &Automaton, class: &Classification) -> Value {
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

fn as_text(b: &Automaton, class: &Classification) -> String {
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
