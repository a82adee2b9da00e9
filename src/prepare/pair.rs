//! Two automata over one alphabet.

use crate::automaton::Automaton;
use crate::label::{Alphabet, Atom};

/// An automaton, with the place of each of its atoms in a shared alphabet.
#[derive(Clone)]
pub(crate) struct Placed<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) atoms: Vec<Atom>,
}

impl<'a> Placed<'a> {
    pub(crate) fn alone(automaton: &'a Automaton) -> Self {
        Self { automaton, atoms: automaton.alphabet.identity() }
    }

    /// States plus edges.
    pub(crate) fn size(&self) -> usize {
        self.automaton.state_count() + self.automaton.edge_count()
    }
}

/// The two sides of an inclusion: A on the left, B on the right.
#[derive(Clone)]
pub(crate) struct Pair<'a> {
    pub(crate) alphabet: Alphabet,
    pub(crate) left: Placed<'a>,
    pub(crate) right: Placed<'a>,
}

impl Pair<'_> {
    /// States plus edges, of both.
    pub(crate) fn size(&self) -> usize {
        self.left.size() + self.right.size()
    }

    pub(crate) fn swapped(&self) -> Self {
        Self { alphabet: self.alphabet.clone(), left: self.right.clone(), right: self.left.clone() }
    }
}
