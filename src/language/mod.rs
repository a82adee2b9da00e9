//! The sides of a question, whatever their kind, and how they come to share an alphabet.
//!
//! A [`Language`] is an automaton or a formula. An [`Alignment`] puts two over one alphabet, as a [`Pair`],
//! and an [`Overlay`] does the same for a language and a word.

mod alignment;
mod kinds;
mod overlay;
mod pair;
mod relation;
mod slips;

pub use alignment::MatchPropositions;
pub(crate) use alignment::{Alignment, misplaced_name};
pub use kinds::Language;
pub(crate) use overlay::Overlay;
pub(crate) use pair::{Aligned, AlignedAutomaton, AutomatonPair, Pair};
pub(crate) use relation::Relation;
pub use relation::Side;
pub(crate) use slips::{KnownNames, slips, word_slips};
