//! Two automata over one alphabet.

use crate::automaton::{Automaton, membership};
use crate::budget::{Meter, Metered};
use crate::certificate::Party;
use crate::graph::Lasso;
use crate::label::{Alphabet, Atom, Valuation};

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

    pub(crate) fn party(&self) -> Party<'_> {
        Party { automaton: self.automaton, atoms: &self.atoms }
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

    /// Whether A accepts the word and B rejects it, as they were read.
    pub(crate) fn is_separated_by(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        Ok(membership::accepts(self.left.automaton, &self.left.atoms, word, meter)?
            && !membership::accepts(self.right.automaton, &self.right.atoms, word, meter)?)
    }

    pub(crate) fn swapped(&self) -> Self {
        Self { alphabet: self.alphabet.clone(), left: self.right.clone(), right: self.left.clone() }
    }
}
