//! What a method returns with its answer.

use std::sync::Arc;

use super::prepare::Problem;
use super::scheduler;
use crate::automaton::label::Valuation;
use crate::base::graph::Lasso;
use crate::complement::Recipe;
use crate::search::SearchResult;

/// How a turn of a method for two languages ends.
pub(super) type Turn = scheduler::Turn<Proof, Counterexample>;

/// The argument by which a method has proved inclusion. The cross-check chooses a different argument, and the search
/// for a certificate starts with the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// The product of A and a complement of B is empty. `is_reduced` says whether both automata were reduced first.
    Product {
        complement: ComplementKind,
        is_reduced: bool,
    },
    /// The product of A and a complement of a part of B, which A selects, is empty.
    GuidedProduct,
    Bisimulation,
    /// B simulates A edge by edge, under their own conditions.
    Embedding,
    FairSimulation,
    /// A leads B into states that accept every word.
    UniversalStates,
    /// Fair simulation with lookahead.
    Lookahead,
    /// The product with the tableau of the formulas is empty.
    Tableau,
    /// One formula implies the other by rules on their syntax.
    Implication,
    /// The SAT solver has found invariants that rule out a fair run of the symbolic system.
    Invariant,
    /// A simulation or a complement over decision diagrams.
    Diagrams,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ComplementKind {
    /// (N,C,B), (N,S,B,C), ranks, or their mix.
    Breakpoint,
    /// The mix, after a spurious lasso has made it use slices.
    MixWithSlices,
    Safra,
    /// B keeps its own acceptance condition.
    OwnCondition,
}

impl ComplementKind {
    pub(super) fn of(recipe: &Recipe) -> Self {
        match recipe {
            Recipe::Safra => Self::Safra,
            Recipe::Elevator(_) => Self::OwnCondition,
            _ if recipe.mixes_in_slices() => Self::MixWithSlices,
            _ => Self::Breakpoint,
        }
    }
}

pub(crate) struct Counterexample {
    pub(super) word: Lasso<Valuation>,
    /// Whether the word was found in a symbolic system, by a SAT solver or over decision diagrams.
    pub(super) is_by_solver: bool,
    /// The encoding in which the word was found, if it has the same two languages as the sides.
    pub(super) found_in: Option<Arc<Problem>>,
}

impl Turn {
    /// The end of a turn that has found `word` without a SAT solver.
    pub(super) fn refuted(word: Lasso<Valuation>) -> Self {
        Self::NotIncluded(Counterexample { word, is_by_solver: false, found_in: None })
    }

    /// The end of a turn that has found `word` in a symbolic system.
    pub(super) fn refuted_symbolically(word: Lasso<Valuation>) -> Self {
        Self::NotIncluded(Counterexample { word, is_by_solver: true, found_in: None })
    }

    /// The end of a turn of a search. If the search has ended without a word, `proof` is its argument.
    pub(super) fn of_search(result: SearchResult<Valuation>, proof: Proof) -> Self {
        match result {
            SearchResult::Paused => Self::Unfinished,
            SearchResult::Empty => Self::Included(proof),
            SearchResult::Lasso(word) if proof == Proof::Invariant => {
                Self::refuted_symbolically(word)
            }
            SearchResult::Lasso(word) => Self::refuted(word),
        }
    }
}
