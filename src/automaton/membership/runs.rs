//! The graph of an automaton's runs over a word, and the evaluation of its labels on that word.

use rustc_hash::FxHashMap;

use crate::automaton::label::{Atom, Evaluation, Formula, LabelId, Valuation};
use crate::automaton::{Automaton, Mark, MarkSetId, StateId};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::{Id, Interner, Rows, bytes_of, define_id};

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

/// The product of the automaton with the word's lasso. An edge with universal branching becomes
/// several adjacent arrows.
pub(super) struct Runs<'a> {
    pub(super) automaton: &'a Automaton,
    pub(super) vertices: Vec<(StateId, u32)>,
    /// The vertices at position 0 and on the cycle.
    pub(super) index: FxHashMap<(StateId, u32), Vertex>,
    /// Each state's latest vertex in the rest of the prefix. Those positions are reached in order,
    /// so they need no hashing.
    latest: Vec<u32>,
    pub(super) cycle_start: usize,
    pub(super) arrows: Rows<Vertex, Arrow>,
    /// The arrow that first reached each vertex.
    pub(super) discovery: Vec<Option<Arrow>>,
    memory: Lease,
}

impl<'a> Runs<'a> {
    /// `atoms` maps the automaton's atoms to those of the word's alphabet.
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

    pub(super) fn mark_set(&self, arrow: &Arrow) -> MarkSetId {
        self.automaton.edges.items()[arrow.edge as usize].marks
    }

    pub(super) fn marks(&self, arrow: &Arrow) -> &[Mark] {
        &self.automaton.mark_sets[self.mark_set(arrow)]
    }

    pub(super) fn step(&self, arrow: &Arrow) -> RunStep {
        RunStep { state: self.vertices[arrow.source].0, edge: arrow.edge as usize }
    }
}

#[derive(Clone, Copy)]
enum Shape {
    Unseen,
    /// A conjunction of literals over the first 64 atoms: those that must hold, and must not.
    Cube {
        holding: u64,
        failing: u64,
    },
    Other,
}

type Truth<'a> = Evaluation<'a, Box<dyn Fn(Atom) -> bool + 'a>>;

/// Evaluates labels on the letters of a word, with a fast path for cubes.
pub(crate) struct Labels<'a> {
    automaton: &'a Automaton,
    shapes: Vec<Shape>,
    /// For each position, its letter's first 64 atoms and its number among the distinct letters.
    positions: Vec<(u64, usize)>,
    letters: Interner<usize, &'a Valuation>,
    atoms: &'a [Atom],
    truths: Vec<Option<Truth<'a>>>,
    evaluated: usize,
}

impl<'a> Labels<'a> {
    pub(crate) fn new(
        automaton: &'a Automaton,
        atoms: &'a [Atom],
        word: &'a Lasso<Valuation>,
    ) -> Self {
        let mut letters = Interner::default();
        let mut masks = Vec::new();
        let position = |letter: &'a Valuation| {
            let number: usize = letters.intern(letter);
            if number == masks.len() {
                let values = atoms.iter().take(64).map(|&atom| u64::from(letter.holds(atom)));
                masks.push(values.rev().fold(0, |mask, value| mask << 1 | value));
            }
            (masks[number], number)
        };
        let positions = word.iter().map(position).collect();
        let truths = masks.iter().map(|_| None).collect();
        Self {
            automaton,
            shapes: vec![Shape::Unseen; automaton.labels.len()],
            positions,
            letters,
            atoms,
            truths,
            evaluated: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn admits(&mut self, label: LabelId, position: usize) -> bool {
        let (mask, letter) = self.positions[position];
        let shape = match self.shapes[label] {
            Shape::Unseen => self.find_shape(label),
            known => known,
        };
        match shape {
            Shape::Cube { holding, failing } => holding & !mask | failing & mask == 0,
            _ => self.evaluate(self.automaton.labels[label], letter),
        }
    }

    #[cold]
    fn find_shape(&mut self, label: LabelId) -> Shape {
        let Automaton { formulas, labels, .. } = self.automaton;
        self.shapes[label] = match formulas.cube_masks(labels[label], |atom| atom) {
            Some([holding, failing]) => Shape::Cube { holding, failing },
            None => Shape::Other,
        };
        self.shapes[label]
    }

    fn evaluate(&mut self, label: Formula, letter: usize) -> bool {
        let valuation = self.letters[letter];
        let atoms = self.atoms;
        let truth = self.truths[letter].get_or_insert_with(|| {
            self.evaluated += 1;
            let holds = move |atom: Atom| valuation.holds(atoms[atom]);
            Evaluation::new(&self.automaton.formulas, Box::new(holds))
        });
        truth.holds(label)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.evaluated * self.automaton.formulas.gate_count()
    }
}
