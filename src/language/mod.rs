//! The sides of a question, and how they are brought to a common alphabet.
//!
//! A [`Language`] is an automaton, a formula or a circuit. An [`Alignment`] puts two languages over
//! one alphabet, as a [`Pair`], and an [`Overlay`] does the same for a language and a word. Both
//! first use an [`Interpreter`] to settle the ambiguities in a formula's text.

mod alignment;
mod hiding;
mod interpretation;
mod kinds;
mod mismatch;
mod overlay;
mod pair;
mod relation;
mod slicer;

pub(crate) use alignment::Alignment;
pub(crate) use hiding::Hiding;
pub(crate) use interpretation::{Declared, Interpreter};
pub use kinds::{AsLanguage, Language, OwnedLanguage};
pub(crate) use kinds::{LanguageCow, Projection};
pub(crate) use mismatch::{lacking_propositions, misplaced_name, typo};
pub(crate) use overlay::Overlay;
pub(crate) use pair::{Aligned, AlignedAutomaton, AutomatonPair, Pair};
pub(crate) use relation::{Conventions, Relation, Sides};
pub use relation::{MatchPropositions, Side};
pub(crate) use slicer::Slicer;
