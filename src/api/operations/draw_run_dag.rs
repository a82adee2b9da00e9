//! The run DAG of an automaton over a word, as a picture.

use super::run_dag::{Cut, DagVertex, RunDag};
use crate::automaton::{Automaton, Word, membership};
use crate::base::budget::Meter;
use crate::base::error::{Error, printable};
use crate::decide::options::Options;
use crate::format::dot::{Picture, string};
use crate::language::{Aligned, Overlay};

const MAX_NAMES: usize = 12;
const MAX_LEVELS_DRAWN: usize = 60;

fn state_list<'a>(names: &[String], vertices: impl IntoIterator<Item = &'a DagVertex>) -> String {
    let mut states: Vec<_> = vertices.into_iter().flat_map(|vertex| &vertex.states).collect();
    states.sort_unstable();
    let mut shown: Vec<String> =
        states.iter().take(MAX_NAMES).map(|&&state| printable(&names[state])).collect();
    shown.extend(
        (states.len() > MAX_NAMES).then(|| format!("and {} more", states.len() - MAX_NAMES)),
    );
    shown.join(", ")
}

fn cut_name(cut: &Cut) -> &'static str {
    match cut {
        Cut::StateOrder => "state order",
        Cut::Priorities(_) => "priorities",
        Cut::Slices => "slices",
    }
}

/// A Graphviz picture of the codeterministic run DAG of `b` over `word`, until it repeats. Cut edges
/// are dashed. They are cut by state order if `b` is finitely ambiguous, by priorities if it is
/// limit-deterministic, and by slices otherwise.
pub fn draw_run_dag(b: &Automaton, word: &Word, options: &Options) -> Result<String, Error> {
    let meter = &mut Meter::new(&options.budget);
    let overlay = Overlay::new(word, b.into(), options.conventions, meter)?;
    let (Aligned { language, atoms }, word) = (overlay.aligned(), &*overlay.word);
    let b = language.as_automaton().unwrap_or(b);
    let dag = RunDag::new(b, &atoms, word, meter)?;
    let (levels, names) = (dag.levels(meter)?, dag.automaton.names(b));
    let dies = levels.cycle[0].is_empty();
    let last = if dies { levels.prefix.len() } else { levels.len() };
    let ending = match (last > MAX_LEVELS_DRAWN, dies) {
        (true, _) => format!("only the first {MAX_LEVELS_DRAWN} levels are drawn"),
        (false, true) => "every run dies".to_owned(),
        (false, false) => format!("level {last} repeats level {}", levels.prefix.len()),
    };
    let verdict =
        if membership::accepts(b, &atoms, &word.letters, meter)? { "accepted" } else { "rejected" };
    let mut picture = Picture::new(
        "LR",
        &format!("{verdict}; {ending}\ndashed edges are cut, by {}", cut_name(&dag.cut)),
    );
    let last = last.min(MAX_LEVELS_DRAWN);
    for level in 0..=last {
        picture.add(format!(
            "{{ rank=same; l{level} [shape=plaintext, fontcolor=gray40, label=\"level {level}\"]"
        ));
        for (at, vertex) in levels.at(level).iter().enumerate() {
            let list = state_list(&names, [vertex]);
            let label = if vertex.states.len() > 1 { format!("{{{list}}}") } else { list };
            picture.add(format!(
                "  v{level}_{at} [label={}, peripheries={}]",
                string(&label),
                1 + u8::from(vertex.accepting)
            ));
        }
        // Invisible edges keep the vertices in their order of precedence.
        let column =
            (0..levels.at(level).len()).map(|at| format!(" -> v{level}_{at}")).collect::<String>();
        picture.add(if column.is_empty() {
            "}".to_owned()
        } else {
            format!("  l{level}{column} [style=invis] }}")
        });
    }
    for level in 0..last {
        let letter = word.letter(word.letters.at(level)).to_string();
        picture.add(format!(
            "l{level} -> l{} [label={}, color=gray60, weight=100]",
            level + 1,
            string(&letter)
        ));
        for (from, vertex) in levels.at(level).iter().enumerate() {
            let targets: Vec<_> = dag.targets(vertex, level).collect();
            meter.tick(targets.len() * levels.at(level + 1).len())?;
            for (to, next) in levels
                .at(level + 1)
                .iter()
                .enumerate()
                .filter(|(_, next)| next.states.iter().any(|state| targets.contains(state)))
            {
                let style = if next.parent == from { "" } else { " [style=dashed, color=gray45]" };
                picture.add(format!("v{level}_{from} -> v{}_{to}{style}", level + 1));
            }
        }
    }
    Ok(picture.finish())
}
