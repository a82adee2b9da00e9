//! Which labels admit the letters of a word.

use crate::automaton::Automaton;
use crate::automaton::label::{Atom, Evaluation, Formula, LabelId, Valuation};
use crate::base::graph::Lasso;
use crate::base::store::Interner;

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
        let (mut letters, mut masks) = (Interner::default(), Vec::new());
        let position = |letter: &'a Valuation| {
            let number: usize = letters.intern(letter);
            if number == masks.len() {
                masks.push(
                    atoms
                        .iter()
                        .take(64)
                        .rev()
                        .fold(0, |mask, &atom| mask << 1 | u64::from(letter.holds(atom))),
                );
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

    #[inline]
    pub(crate) fn admits(&mut self, label: LabelId, position: usize) -> bool {
        let (mask, letter) = self.positions[position];
        if let Shape::Unseen = self.shapes[label] {
            self.shapes[label] = self
                .automaton
                .formulas
                .cube_masks(self.automaton.labels[label], |atom| atom)
                .map_or(Shape::Other, |[holding, failing]| Shape::Cube { holding, failing });
        }
        match self.shapes[label] {
            Shape::Cube { holding, failing } => holding & !mask | failing & mask == 0,
            _ => self.evaluate(self.automaton.labels[label], letter),
        }
    }

    fn evaluate(&mut self, label: Formula, letter: usize) -> bool {
        let (valuation, atoms) = (self.letters[letter], self.atoms);
        let truth = self.truths[letter].get_or_insert_with(|| {
            self.evaluated += 1;
            Evaluation::new(
                &self.automaton.formulas,
                Box::new(move |atom| valuation.holds(atoms[atom])),
            )
        });
        truth.holds(label)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.evaluated * self.automaton.formulas.gate_count()
    }
}
