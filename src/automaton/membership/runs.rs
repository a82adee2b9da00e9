//! The graph of an automaton's runs over a word.

use rustc_hash::FxHashMap;

use super::labels::Labels;
use crate::automaton::label::{Atom, Valuation};
use crate::automaton::{Automaton, StateId};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::{Id, Rows, bytes_of, define_id};

define_id!(
    /// A state at a position of the word.
    pub(super) Vertex
);

/// One step of a run: a state, and the index of its edge among all the automaton's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RunStep {
    pub(crate) state: StateId,
    pub(crate) edge: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub(super) source: Vertex,
    pub(super) target: Vertex,
    pub(super) edge: u32,
}

/// All runs over the word, with the cycle folded. A universal edge is several adjacent arrows.
pub(super) struct Runs<'a> {
    pub(super) automaton: &'a Automaton,
    pub(super) vertices: Vec<(StateId, u32)>,
    /// The vertices at position 0 and on the cycle.
    pub(super) index: FxHashMap<(StateId, u32), Vertex>,
    /// Each state's latest vertex in the rest of the prefix, whose positions are reached in order.
    latest: Vec<u32>,
    pub(super) cycle_start: usize,
    pub(super) arrows: Rows<Vertex, Arrow>,
    /// The arrow that first reached each vertex.
    pub(super) discovery: Vec<Option<Arrow>>,
    memory: Lease,
}

impl<'a> Runs<'a> {
    /// `atoms` places the automaton's atoms in the word's alphabet.
    pub(super) fn new(
        automaton: &'a Automaton,
        atoms: &[Atom],
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut runs = Self {
            automaton,
            vertices: Vec::new(),
            index: FxHashMap::default(),
            latest: vec![0; automaton.state_count()],
            cycle_start: word.prefix.len(),
            arrows: Rows::default(),
            discovery: Vec::new(),
            memory: meter.lease(),
        };
        for &state in automaton.initial.iter().flat_map(|start| automaton.targets(start)) {
            runs.vertex(state, 0);
        }
        runs.discovery.resize(runs.vertices.len(), None);
        let mut labels = Labels::new(automaton, atoms, word);
        while let Some(&(state, position)) = runs.vertices.get(runs.arrows.len()) {
            let source = Vertex::new(runs.arrows.len());
            let next = word.after(position as usize) as u32;
            for (edge, transition) in automaton.edges.span(state).zip(&automaton.edges[state]) {
                if !labels.admits(transition.label, position as usize) {
                    continue;
                }
                for &target in automaton.targets(&transition.destination) {
                    let arrow =
                        Arrow { source, target: runs.vertex(target, next), edge: edge as u32 };
                    if runs.discovery.len() < runs.vertices.len() {
                        runs.discovery.push(Some(arrow));
                    }
                    runs.arrows.push(arrow);
                }
            }
            runs.arrows.end_row();
            meter.tick(16 + 2 * automaton.edges[state].len())?;
            runs.memory
                .resize(2 * runs.arrows.bytes() + 9 * bytes_of(&runs.vertices) + labels.bytes())?;
        }
        Ok(runs)
    }

    fn vertex(&mut self, state: StateId, position: u32) -> Vertex {
        if position > 0 && (position as usize) < self.cycle_start {
            if self.vertices[self.latest[state] as usize] != (state, position) {
                self.latest[state] = self.vertices.len() as u32;
                self.vertices.push((state, position));
            }
            return Vertex(self.latest[state]);
        }
        *self.index.entry((state, position)).or_insert_with(|| {
            self.vertices.push((state, position));
            Vertex::new(self.vertices.len() - 1)
        })
    }

    pub(super) fn step(&self, arrow: &Arrow) -> RunStep {
        RunStep { state: self.vertices[arrow.source].0, edge: arrow.edge as usize }
    }
}
