//! The kinds of language, and the properties that they have in common.

use std::borrow::Cow;
use std::fmt::Debug;
use std::sync::Arc;

use crate::automaton::Automaton;
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Valuation};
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
    /// A language with hidden propositions. It exists only inside a call.
    #[doc(hidden)]
    Projection(&'a Projection),
}

/// The words that a language has for some values of its hidden propositions.
///
/// The hidden propositions stay in the alphabet, but a word's values for them make no difference.
#[derive(Debug)]
pub struct Projection {
    /// An automaton, a formula or a circuit.
    pub(crate) inner: OwnedLanguage,
    pub(crate) hidden: Valuation,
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
    /// A language with hidden propositions. It exists only inside a call.
    #[doc(hidden)]
    Projection(Arc<Projection>),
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
            Self::Projection(projection) => Language::Projection(projection),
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
            Language::Projection(Projection { inner, hidden }) => {
                Self::Projection(Arc::new(Projection {
                    inner: inner.clone(),
                    hidden: hidden.clone(),
                }))
            }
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

    pub(crate) fn as_projection(self) -> Option<&'a Projection> {
        if let Self::Projection(projection) = self { Some(projection) } else { None }
    }

    /// The language with its hidden propositions made visible.
    pub(crate) fn revealed(self) -> Self {
        self.as_projection().map_or(self, |projection| projection.inner.language())
    }

    pub(crate) fn alphabet(self) -> &'a Alphabet {
        match self {
            Self::Automaton(automaton) => &automaton.alphabet,
            Self::Formula(formula) => &formula.alphabet,
            Self::Circuit(circuit) => &circuit.alphabet,
            Self::Projection(_) => self.revealed().alphabet(),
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
            Self::Projection(_) => self.revealed().file(),
        }
    }

    /// The warnings from reading the automaton, formula or circuit.
    pub fn warnings(self) -> &'a [Warning] {
        match self {
            Self::Automaton(automaton) => &automaton.warnings,
            Self::Formula(formula) => &formula.warnings,
            Self::Circuit(circuit) => circuit.warnings(),
            Self::Projection(_) => self.revealed().warnings(),
        }
    }

    /// Its macros, if its propositions are Promela expressions.
    pub(crate) fn promela(self) -> Option<&'a Promela> {
        match self {
            Self::Automaton(automaton) => automaton.promela.as_ref(),
            Self::Formula(formula) => formula.promela.as_ref(),
            Self::Circuit(_) => None,
            Self::Projection(_) => self.revealed().promela(),
        }
    }

    /// The propositions to which a word must give values.
    pub(crate) fn used_atoms(self) -> Vec<Atom> {
        match self {
            Self::Automaton(automaton) => automaton.formulas.atoms_under(&automaton.labels),
            Self::Formula(formula) => sorted_set(formula.occurring()),
            Self::Circuit(circuit) => circuit.alphabet.identity(),
            Self::Projection(Projection { hidden, .. }) => self
                .revealed()
                .used_atoms()
                .into_iter()
                .filter(|&atom| !hidden.holds(atom))
                .collect(),
        }
    }

    /// The number of states and edges, of subformulas, or of wires.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Automaton(automaton) => automaton.state_count() + automaton.edge_count(),
            Self::Formula(formula) => formula.nodes.len(),
            Self::Circuit(circuit) => circuit.size(),
            Self::Projection(_) => self.revealed().size(),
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

    /// The projection that hides the atoms that pass the test, or the same language if it uses none of them.
    pub(crate) fn projected(self, is_hidden: impl Fn(Atom) -> bool) -> Self {
        let hidden: Valuation =
            self.get().used_atoms().into_iter().filter(|&atom| is_hidden(atom)).collect();
        let inner = match self {
            unchanged if hidden.atoms().is_empty() => return unchanged,
            Self::Borrowed(language) => language.into(),
            Self::Owned(language) => language,
        };
        Self::Owned(OwnedLanguage::Projection(Arc::new(Projection { inner, hidden })))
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
