//! Draws automata for Graphviz.

use rustc_hash::FxHashMap;

use super::boolean::label_text;
use super::hoa::condition_text;
use crate::automaton::membership::RunStep;
use crate::automaton::{Automaton, Destination, MarkSetId};
use crate::base::error::is_unprintable;
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::Id;

pub(crate) const PREFIX_STYLE: &str = ", color=\"#1f6fd0\", fontcolor=\"#1f6fd0\", penwidth=2";
pub(crate) const CYCLE_STYLE: &str = ", color=\"#d02f1f\", fontcolor=\"#d02f1f\", penwidth=2.5";
/// Graphviz refuses strings of more than 16,384 bytes, but joins pieces written as `"a" + "b"`.
const MAX_PIECE: usize = 2000;
/// A label's line is broken when it exceeds this many bytes.
const LABEL_LINE: usize = 40;

/// A DOT string that displays `text` literally, with escapes in place of unprintable characters.
pub(crate) fn string(text: &str) -> String {
    let mut out = String::from("\"");
    let mut characters = text.chars().enumerate().peekable();
    while let Some((index, c)) = characters.next() {
        match c {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            // Graphviz would read `&lt;` as an entity, but leaves a lone `&` alone.
            '&' if characters.peek().is_some_and(|(_, next)| *next != ' ') => out.push_str("&amp;"),
            _ if is_unprintable(c) => out.extend(['\\'].into_iter().chain(c.escape_default())),
            _ => out.push(c),
        }
        if (index + 1) % MAX_PIECE == 0 {
            out.push_str("\" + \"");
        }
    }
    out + "\""
}

/// The statements of one DOT graph.
pub(crate) struct Picture(Vec<String>);

impl Picture {
    pub(crate) fn new(direction: &str, caption: &str) -> Self {
        let caption = string(caption);
        Self(vec![
            format!("rankdir={direction}; labelloc=t; fontname=Helvetica; label={caption}"),
            "node [fontname=Helvetica, shape=ellipse, width=0.45, height=0.45]".to_owned(),
            "edge [fontname=Helvetica, fontsize=11, arrowsize=0.7]".to_owned(),
        ])
    }

    pub(crate) fn add(&mut self, statement: String) {
        self.0.push(statement);
    }

    pub(crate) fn finish(self) -> String {
        format!("digraph {{\n  {}\n}}\n", self.0.join("\n  "))
    }

    fn arrow(&mut self, automaton: &Automaton, from: &str, to: &Destination, attributes: &str) {
        match automaton.targets(to) {
            [only] => self.add(format!("{from} -> {} [{attributes}]", only.index())),
            all => {
                let fork = format!("fork{}", self.0.len());
                self.add(format!("{fork} [shape=point, width=0.08]"));
                self.add(format!("{from} -> {fork} [arrowhead=none, {attributes}]"));
                for target in all {
                    self.add(format!("{fork} -> {}", target.index()));
                }
            }
        }
    }
}

/// The text of each label, with line breaks after the operators of a long one.
fn label_texts(automaton: &Automaton, max_length: usize) -> Result<Vec<String>, Limit> {
    let Automaton { formulas, alphabet, .. } = automaton;
    let text = |&label| {
        let whole = label_text(formulas, label, alphabet, max_length).or(Err(Limit::LabelText))?;
        let mut text = String::new();
        let mut line_start = 0;
        for piece in whole.split_inclusive(['&', '|']) {
            let is_full =
                text.len() > line_start && text.len() - line_start + piece.len() > LABEL_LINE;
            match piece.strip_prefix(' ').filter(|_| is_full) {
                Some(piece) => {
                    line_start = text.len() + 1;
                    text.extend(["\n", piece]);
                }
                None => text += piece,
            }
        }
        Ok(text)
    };
    automaton.labels.iter().map(text).collect()
}

/// Estimates the width in points of a small automaton's picture, which has a column for each distance from the start.
pub(crate) fn width(automaton: &Automaton) -> usize {
    const CHARACTER: usize = 7;
    const MARGIN: usize = 50;
    /// Longer labels make a picture too high, if not too wide.
    const MAX_LABEL: usize = 4 * LABEL_LINE;
    let Ok(labels) = label_texts(automaton, MAX_LABEL) else { return usize::MAX };
    let targets = |destination| automaton.targets(destination).iter().copied();
    let mut is_seen = vec![false; automaton.state_count()];
    let mut column = Vec::from_iter(automaton.initial.iter().flat_map(targets));
    let mut width = 0;
    loop {
        column.retain(|&state| !std::mem::replace(&mut is_seen[state], true));
        let names = column.iter().map(|&state| automaton.name_or_number(state).len());
        let Some(name) = names.max() else { return width };
        let edges = || column.iter().flat_map(|&state| &automaton.edges[state]);
        let label = edges().flat_map(|edge| labels[edge.label].lines()).map(str::len).max();
        width += MARGIN + CHARACTER * (name + label.unwrap_or(0));
        column = edges().flat_map(|edge| targets(&edge.destination)).collect();
    }
}

/// Draws the automaton. The prefix of `run` is blue and its cycle red.
pub(crate) fn write(
    automaton: &Automaton,
    run: Option<&Lasso<RunStep>>,
    note: Option<String>,
) -> Result<String, Limit> {
    let condition = condition_text(&automaton.acceptance);
    let on_states = condition == "Inf(0)" && automaton.has_state_marks();
    let condition = match condition.as_str() {
        "t" => "every infinite run accepts".to_owned(),
        "f" => "no run accepts".to_owned(),
        _ => condition,
    };
    let caption = [automaton.name.clone(), (!on_states).then_some(condition), note];
    let caption: Vec<String> = caption.into_iter().flatten().collect();
    let mut picture = Picture::new("LR", &caption.join("\n"));
    let parts = run.iter().flat_map(|run| [(&run.prefix, PREFIX_STYLE), (&run.cycle, CYCLE_STYLE)]);
    let mut edge_styles = FxHashMap::default();
    let mut state_styles = FxHashMap::default();
    for (steps, style) in parts {
        edge_styles.extend(steps.iter().map(|step| (step.edge, style)));
        state_styles.extend(steps.iter().map(|step| (step.state, style)));
    }
    for (index, start) in automaton.initial.iter().enumerate() {
        picture.add(format!("start{index} [style=invis, label=\"\", width=0, height=0]"));
        picture.arrow(automaton, &format!("start{index}"), start, "");
    }
    let labels = label_texts(automaton, Limit::LabelText.maximum())?;
    let is_marked =
        |marks: MarkSetId| automaton.mark_sets[marks].first().is_some_and(|mark| mark.index() == 0);
    for state in automaton.edges.ids() {
        let rings =
            if on_states && automaton.state_marks(state).is_some_and(is_marked) { 2 } else { 1 };
        let style = state_styles.get(&state).unwrap_or(&"");
        let name = string(&automaton.name_or_number(state));
        picture.add(format!("{} [label={name}, peripheries={rings}{style}]", state.index()));
        for (index, edge) in automaton.edges.span(state).zip(&automaton.edges[state]) {
            let marks = automaton.mark_sets[edge.marks].iter();
            let marks: Vec<String> = marks.map(|mark| mark.index().to_string()).collect();
            let mut text = labels[edge.label].clone();
            if !on_states && !marks.is_empty() {
                text += &format!("\n{{{}}}", marks.join(" "));
            }
            let attributes =
                format!("label={}{}", string(&text), edge_styles.get(&index).unwrap_or(&""));
            picture.arrow(automaton, &state.index().to_string(), &edge.destination, &attributes);
        }
    }
    Ok(picture.finish())
}
