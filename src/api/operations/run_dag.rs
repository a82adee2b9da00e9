//! Builds and draws the codeterministic run DAG of an automaton over a word. In that DAG, each vertex keeps
//! only one of its incoming edges.

use rustc_hash::FxHashSet;

use super::difference::automaton_of;
use crate::automaton::label::{Atom, Bdd, Guards, Valuation};
use crate::automaton::{Automaton, StateId, Word, membership};
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Error, printable};
use crate::base::graph::Lasso;
use crate::base::store::Interner;
use crate::decide::options::Options;
use crate::format::dot::{Picture, string};
use crate::language::{Aligned, Language, Overlay};
use crate::transform::analysis::ambiguity::infinite_witness;
use crate::transform::analysis::kinds::{is_deterministic_on, kinds, limit_part};
use crate::transform::{BuchiSets, StateBased, guarded};

const MAX_NAMES: usize = 12;
const MAX_LEVELS_DRAWN: usize = 60;
/// Estimates of the memory for a vertex and for each of its states, in the tables and in the picture.
const BYTES_PER_VERTEX: usize = 160;
const BYTES_PER_STATE: usize = 8;
/// Work limit for the ambiguity test. It can be small, since slices suit every automaton.
const ANALYSIS_WORK: u64 = 50_000_000;

/// A Graphviz picture of the codeterministic run DAG of `b` over `word`, until it repeats. Cut edges
/// are dashed. They are cut by state order if `b` is finitely ambiguous, by priorities if it is
/// limit-deterministic, and by slices otherwise.
pub fn draw_run_dag<'a>(
    b: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<String, Error> {
    let options = &options.started();
    let b = &*automaton_of(b.into(), options)?;
    let meter = &mut options.meter();
    let overlay = Overlay::new(word, b.into(), options.conventions, meter)?;
    let Aligned { language, atoms } = overlay.aligned();
    let word = &*overlay.word;
    let b = language.as_automaton().unwrap_or(b);
    let dag = RunDag::new(b, &atoms, word, meter)?;
    let levels = dag.levels(meter)?;

    let dies = levels.cycle[0].is_empty();
    let last = if dies { levels.prefix.len() } else { levels.len() };
    let ending = match (last > MAX_LEVELS_DRAWN, dies) {
        (true, _) => format!("only the first {MAX_LEVELS_DRAWN} levels are drawn"),
        (false, true) => "every run dies".to_owned(),
        (false, false) => format!("level {last} repeats level {}", levels.prefix.len()),
    };
    let is_accepted = membership::accepts(b, &atoms, &word.letters, meter)?;
    let verdict = if is_accepted { "accepted" } else { "rejected" };
    let cut = match dag.cut {
        Cut::StateOrder => "state order",
        Cut::Priorities(_) => "priorities",
        Cut::Slices => "slices",
    };
    let caption = format!("{verdict}; {ending}\ndashed edges are cut, by {cut}");
    let mut picture = Picture::new("LR", &caption);

    let last = last.min(MAX_LEVELS_DRAWN);
    let names = dag.automaton.names(b);
    for level in 0..=last {
        draw_level(&mut picture, level, levels.at(level), &names);
    }
    for level in 0..last {
        let next = level + 1;
        let letter = string(&word.letter(word.letters.at(level)).to_string());
        picture.add(format!("l{level} -> l{next} [label={letter}, color=gray60, weight=100]"));
        for (from, vertex) in levels.at(level).iter().enumerate() {
            let targets: Vec<_> = dag.targets(vertex, level).collect();
            meter.tick(targets.len() * levels.at(next).len())?;
            for (to, child) in levels.at(next).iter().enumerate() {
                if child.states.iter().any(|state| targets.contains(state)) {
                    let style =
                        if child.parent == from { "" } else { " [style=dashed, color=gray45]" };
                    picture.add(format!("v{level}_{from} -> v{next}_{to}{style}"));
                }
            }
        }
    }
    Ok(picture.finish())
}

fn draw_level(picture: &mut Picture, level: usize, vertices: &[Vertex], names: &[String]) {
    picture.add(format!(
        "{{ rank=same; l{level} [shape=plaintext, fontcolor=gray40, label=\"level {level}\"]"
    ));
    // Invisible edges keep the vertices in their order of precedence.
    let mut column = format!("  l{level}");
    for (index, vertex) in vertices.iter().enumerate() {
        let label = string(&vertex.label(names));
        let rings = if vertex.accepting { 2 } else { 1 };
        picture.add(format!("  v{level}_{index} [label={label}, peripheries={rings}]"));
        column += &format!(" -> v{level}_{index}");
    }
    picture.add(if vertices.is_empty() { "}".to_owned() } else { column + " [style=invis] }" });
}

/// Which incoming edge a vertex keeps.
#[derive(PartialEq)]
enum Cut {
    /// The edge from the least state. This suits a finitely ambiguous automaton.
    StateOrder,
    /// The edge from the oldest run in the deterministic part, whose states are flagged. The other states form one
    /// vertex.
    Priorities(Vec<bool>),
    /// The edge from the slice that accepted earliest.
    Slices,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Vertex {
    /// Sorted.
    states: Vec<StateId>,
    accepting: bool,
    /// The source of the kept edge, as an index into the previous level.
    parent: usize,
}

impl Vertex {
    fn label(&self, names: &[String]) -> String {
        let shown = self.states.iter().take(MAX_NAMES).map(|&state| printable(&names[state]));
        let list = Vec::from_iter(shown).join(", ");
        match self.states.len() {
            1 => list,
            count if count > MAX_NAMES => format!("{{{list}, and {} more}}", count - MAX_NAMES),
            _ => format!("{{{list}}}"),
        }
    }
}

struct RunDag {
    automaton: StateBased<Bdd>,
    guards: Guards,
    letters: Lasso<Valuation>,
    cut: Cut,
}

impl RunDag {
    fn new(b: &Automaton, atoms: &[Atom], word: &Word, meter: &mut Meter) -> Metered<Self> {
        let mut guards = Guards::new(b.alphabet.kind);
        let nba = guarded(b, atoms, BuchiSets::One, &mut guards, meter)?;
        let automaton = StateBased::new(&nba, meter)?;
        let nba = &automaton.nba;
        let diagram = &mut guards.diagram;
        let trimmed = nba.clone().trimmed(meter)?;
        let witness =
            meter.within(ANALYSIS_WORK, |meter| infinite_witness(&trimmed, diagram, meter))?;
        let components = nba.components(meter)?.0;
        let part = limit_part(nba, &components, &kinds(nba, &components, |_, _| Ok(true), meter)?);
        let cut = match witness {
            Some(None) => Cut::StateOrder,
            _ if is_deterministic_on(nba, &part, diagram, meter)? => Cut::Priorities(part),
            _ => Cut::Slices,
        };
        Ok(Self { automaton, guards, letters: word.letters.clone(), cut })
    }

    /// The states that a vertex at `level` has edges to.
    fn targets(&self, vertex: &Vertex, level: usize) -> impl Iterator<Item = StateId> {
        let admits = self.guards.admitting(self.letters.at(level));
        let edges = vertex.states.iter().flat_map(|&state| &self.automaton.nba.edges[state]);
        edges.filter(move |edge| admits(edge.letter)).map(|edge| edge.target)
    }

    /// Appends the children of `parent`, which hold `states`, to `level` in order of precedence.
    fn group(&self, mut states: Vec<StateId>, parent: usize, level: &mut Vec<Vertex>) {
        states.sort_unstable();
        let (first, rest): (Vec<StateId>, Vec<StateId>) =
            states.into_iter().partition(|&state| match &self.cut {
                Cut::StateOrder => true,
                Cut::Priorities(part) => part[state],
                Cut::Slices => self.automaton.accepting[state],
            });
        let size = if self.cut == Cut::Slices { first.len().max(1) } else { 1 };
        level.extend(first.chunks(size).map(|states| Vertex {
            states: states.to_vec(),
            accepting: self.automaton.accepting[states[0]],
            parent,
        }));
        if !rest.is_empty() {
            level.push(Vertex { states: rest, accepting: false, parent });
        }
    }

    /// The level after `vertices`, which are the vertices of `level`.
    fn next_level(
        &self,
        vertices: &[Vertex],
        level: usize,
        meter: &mut Meter,
    ) -> Metered<Vec<Vertex>> {
        let mut next = Vec::new();
        let mut taken = FxHashSet::default();
        for (parent, vertex) in vertices.iter().enumerate() {
            let edges = &self.automaton.nba.edges;
            meter.tick(vertex.states.iter().map(|&state| 32 + 8 * edges[state].len()).sum())?;
            let states = self.targets(vertex, level).filter(|&target| taken.insert(target));
            self.group(states.collect(), parent, &mut next);
        }
        if self.cut == Cut::StateOrder {
            next.sort_by_key(|vertex| vertex.states[0]);
        }
        Ok(next)
    }

    /// All the levels. The last one is empty if every run dies.
    fn levels(&self, meter: &mut Meter) -> Metered<Lasso<Vec<Vertex>>> {
        let mut seen = Interner::<usize, (usize, Vec<Vertex>)>::default();
        let mut memory = meter.lease();
        let mut bytes = 0;
        let mut position = 0;
        let mut level = Vec::new();
        self.group(self.automaton.nba.initial.clone(), 0, &mut level);
        loop {
            let next = self.next_level(&level, position, meter)?;
            for vertex in &level {
                bytes += BYTES_PER_VERTEX + BYTES_PER_STATE * vertex.states.len();
            }
            memory.resize(bytes)?;
            let known = seen.len();
            let is_dead = level.is_empty();
            let index = seen.intern((position, level));
            if index < known || is_dead {
                let levels = seen.keys().iter().map(|(_, level)| level.clone());
                return Ok(Lasso::new(levels.collect(), index));
            }
            position = self.letters.after(position);
            level = next;
        }
    }
}
