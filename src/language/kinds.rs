//! The kinds of language, and the properties that they have in common.

use std::borrow::Cow;
use std::fmt::Debug;
use std::sync::Arc;

use crate::automaton::Automaton;
use crate::automaton::label::{Alphabet, AlphabetKind, Atom};
use crate::automaton::promela::Promela;
use crate::base::budget::Metered;
use crate::base::error::Warning;
use crate::base::store::sorted_set;
use crate::circuit::Circuit;
use crate::formula::Ltl;

/// A set of infinite words, given by an automaton, a formula or a circuit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Language<'a> {
    /// The words that it accepts.
    Automaton(&'a Automaton),
    /// The words that satisfy it.
    Formula(&'a Ltl),
    /// The sequences of its inputs and outputs.
    Circuit(&'a Circuit),
}

/// An automaton, a formula or a circuit, when the kind is known only at run time. [`read`](crate::read) returns this
/// type. A clone is cheap.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum OwnedLanguage {
    /// An automaton.
    Automaton(Arc<Automaton>),
    /// An LTL formula or a TLSF specification.
    Formula(Arc<Ltl>),
    /// A circuit.
    Circuit(Arc<Circuit>),
}

/// A type that can be a side of a question. A reference to such a type converts into a [`Language`].
pub trait AsLanguage: Debug + Sync {
    /// Borrows the automaton, formula or circuit.
    fn language(&self) -> Language<'_>;
}

impl<'a, T: AsLanguage + ?Sized> From<&'a T> for Language<'a> {
    fn from(side: &'a T) -> Self {
        side.language()
    }
}

macro_rules! kinds {
    ($($variant:ident($kind:ty)),*) => {$(
        impl AsLanguage for $kind {
            fn language(&self) -> Language<'_> {
                Language::$variant(self)
            }
        }

        impl From<$kind> for OwnedLanguage {
            fn from(side: $kind) -> Self {
                Self::$variant(Arc::new(side))
            }
        }

        impl<'a> From<&'a $kind> for Option<Language<'a>> {
            fn from(side: &'a $kind) -> Self {
                Some(side.language())
            }
        }
    )*};
}
kinds!(Automaton(Automaton), Formula(Ltl), Circuit(Circuit));

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<T: AsLanguage + Send + ?Sized> AsLanguage for $pointer {
            fn language(&self) -> Language<'_> {
                T::language(self)
            }
        }
    )*};
}
pointers!(&T, &mut T, Box<T>, Arc<T>);

impl AsLanguage for Language<'_> {
    fn language(&self) -> Language<'_> {
        *self
    }
}

impl AsLanguage for OwnedLanguage {
    fn language(&self) -> Language<'_> {
        match self {
            Self::Automaton(automaton) => Language::Automaton(automaton),
            Self::Formula(formula) => Language::Formula(formula),
            Self::Circuit(circuit) => Language::Circuit(circuit),
        }
    }
}

impl<'a> From<&'a OwnedLanguage> for Option<Language<'a>> {
    fn from(side: &'a OwnedLanguage) -> Self {
        Some(side.language())
    }
}

impl From<Language<'_>> for OwnedLanguage {
    fn from(language: Language) -> Self {
        match language {
            Language::Automaton(automaton) => automaton.clone().into(),
            Language::Formula(formula) => formula.clone().into(),
            Language::Circuit(circuit) => circuit.clone().into(),
        }
    }
}

impl<'a> Language<'a> {
    pub(crate) fn as_automaton(self) -> Option<&'a Automaton> {
        if let Self::Automaton(automaton) = self { Some(automaton) } else { None }
    }

    pub(crate) fn as_formula(self) -> Option<&'a Ltl> {
        if let Self::Formula(formula) = self { Some(formula) } else { None }
    }

    pub(crate) fn as_circuit(self) -> Option<&'a Circuit> {
        if let Self::Circuit(circuit) = self { Some(circuit) } else { None }
    }

    pub(crate) fn alphabet(self) -> &'a Alphabet {
        match self {
            Self::Automaton(automaton) => &automaton.alphabet,
            Self::Formula(formula) => &formula.alphabet,
            Self::Circuit(circuit) => &circuit.alphabet,
        }
    }

    pub(crate) fn has_named_letters(self) -> bool {
        self.alphabet().kind == AlphabetKind::NamedLetters
    }

    pub(crate) fn file(self) -> Option<&'a str> {
        match self {
            Self::Automaton(automaton) => automaton.file.as_deref(),
            Self::Formula(formula) => formula.file.as_deref(),
            Self::Circuit(circuit) => circuit.file.as_deref(),
        }
    }

    /// The warnings from reading the automaton, formula or circuit.
    pub fn warnings(self) -> &'a [Warning] {
        match self {
            Self::Automaton(automaton) => &automaton.warnings,
            Self::Formula(formula) => &formula.warnings,
            Self::Circuit(circuit) => circuit.warnings(),
        }
    }

    /// Its macros, if its propositions are Promela expressions.
    pub(crate) fn promela(self) -> Option<&'a Promela> {
        match self {
            Self::Automaton(automaton) => automaton.promela.as_ref(),
            Self::Formula(formula) => formula.promela.as_ref(),
            Self::Circuit(_) => None,
        }
    }

    /// The propositions to which a word must give values.
    pub(crate) fn used_atoms(self) -> Vec<Atom> {
        match self {
            Self::Automaton(automaton) => automaton.formulas.atoms_under(&automaton.labels),
            Self::Formula(formula) => sorted_set(formula.occurring()),
            Self::Circuit(circuit) => circuit.alphabet.identity(),
        }
    }

    /// The number of states and edges, of subformulas, or of wires.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Automaton(automaton) => automaton.state_count() + automaton.edge_count(),
            Self::Formula(formula) => formula.nodes.len(),
            Self::Circuit(circuit) => circuit.size(),
        }
    }

    /// Whether it describes hardware, where `r[0]` and `r_0` are the same bit of a bus.
    pub(super) fn has_buses(self) -> bool {
        self.as_circuit().is_some() || self.as_formula().is_some_and(Ltl::is_tlsf)
    }
}

/// A language as it was given, or a modified copy.
pub(crate) enum LanguageCow<'a> {
    Borrowed(Language<'a>),
    Owned(OwnedLanguage),
}

impl<'a> From<Cow<'a, Ltl>> for LanguageCow<'a> {
    fn from(formula: Cow<'a, Ltl>) -> Self {
        match formula {
            Cow::Borrowed(formula) => Self::Borrowed(formula.into()),
            Cow::Owned(formula) => Self::Owned(formula.into()),
        }
    }
}

impl LanguageCow<'_> {
    pub(crate) fn get(&self) -> Language<'_> {
        match self {
            Self::Borrowed(language) => *language,
            Self::Owned(language) => language.language(),
        }
    }

    /// Replaces a circuit by the result of `change`, unless that is `None`.
    pub(super) fn with_circuit(self, change: impl FnOnce(&Circuit) -> Option<Circuit>) -> Self {
        match self.get().as_circuit().and_then(change) {
            Some(circuit) => Self::Owned(circuit.into()),
            None => self,
        }
    }

    /// The same language with `rewrite` applied, if it is an automaton.
    pub(super) fn rewritten(
        self,
        rewrite: impl FnOnce(&Automaton) -> Metered<Cow<'_, Automaton>>,
    ) -> Metered<Self> {
        Ok(match self.get().as_automaton().map(rewrite).transpose()? {
            Some(Cow::Owned(automaton)) => Self::Owned(automaton.into()),
            _ => self,
        })
    }
}
