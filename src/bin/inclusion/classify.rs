//! `inclusion classify`.

use std::path::Path;

use inclusion::{Ambiguity, SccCounts};
use serde_json::json;

use crate::console::{Exit, Failure};
use crate::report::{WordRecord, json_line};
use crate::session::Session;

pub fn run(session: &Session, b: &Path) -> Result<Exit, Failure> {
    let b = session.read_one(b)?;
    let class = inclusion::classify(&b, &session.options())?;
    let (ambiguity, witness) = match &class.ambiguity {
        Ambiguity::Infinite(word) => ("infinite", Some((word, "infinitely many"))),
        Ambiguity::Finite(word) => ("finite", Some((word, "two"))),
        _ => ("unambiguous", None),
    };
    let engines: Vec<&str> = class.exact_engines.iter().map(|engine| engine.name()).collect();
    let SccCounts { transient, rejecting, weak, deterministic, general, .. } = class.sccs;
    let text = if session.settings.json {
        json_line(&json!({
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
            "exact_engines": engines,
        }))?
    } else {
        let atoms = if b.has_named_letters() { "letters" } else { "propositions" };
        let conversion = if class.converted { ", converted to Büchi" } else { "" };
        let mut lines = vec![
            format!(
                "states: {}\nedges: {}\n{atoms}: {}",
                b.state_count(),
                b.edge_count(),
                b.alphabet().len()
            ),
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
        lines
            .extend(witness.map(|(word, runs)| format!("word with {runs} accepting runs: {word}")));
        lines.push(format!("exact engines: {}\n", engines.join(", ")));
        lines.join("\n")
    };
    session.deliver(None, &text).map(|()| Exit::Yes)
}
