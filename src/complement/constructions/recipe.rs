//! Which construction to run, and what may be concluded from it.

use std::sync::Arc;

use super::elevator::Elevator;
use super::fused::Fused;
use super::rank::Rank;
use super::{Construction, Layout, Ranks, Safra, Tracking};
use crate::automaton::label::Letter;
use crate::automaton::{Native, StateId};
use crate::complement::AnalysedNba;
use crate::complement::definition::AsDefined;
use crate::complement::ncb::Ncb;
use crate::complement::nsbc::Nsbc;
use crate::transform::analysis::kinds::limit_part;

/// A construction with its parameters. Each one accepts all the words that the automaton rejects,
/// so an empty product proves inclusion. Some accept more: see [`Self::may_accept_too_much`].
#[derive(Clone)]
pub(crate) enum Recipe {
    Ncb,
    /// The automaton must be limit-deterministic.
    Nsbc,
    Slices,
    /// One of the three constructions above for each SCC.
    Mix(Layout),
    /// For [`Ranks::Reduced`], the automaton must be finitely ambiguous.
    Rank(Ranks),
    /// As `Rank`, with every ranking that the paper allows, given these accepting states.
    EveryRanking(Ranks, Vec<bool>),
    /// As `Ncb`, computed from the paper's definition.
    DefinedNcb(Ncb),
    /// As `Nsbc`, computed from the paper's definition.
    DefinedNsbc(Nsbc),
    Safra,
    /// The automaton must be the skeleton of the given one. Unless that is an elevator automaton,
    /// the complement accepts too much, so a counterexample must be tested on the automaton as it
    /// was read.
    Elevator(Arc<Native<Letter>>),
}

impl Recipe {
    /// The cheapest rule for each SCC, and (N,C,B) where none is sure to be exact.
    pub(crate) fn mix(automaton: &AnalysedNba) -> Self {
        Self::Mix(Layout::by_component(automaton, Tracking::Ncb))
    }

    /// As [`Self::mix`], with slices instead of (N,C,B). This is exact without refinement.
    pub(crate) fn mix_with_slices(automaton: &AnalysedNba) -> Self {
        Self::Mix(Layout::by_component(automaton, Tracking::Slices))
    }

    /// Whether the complement is exact only for a finitely ambiguous automaton.
    pub(crate) fn may_accept_too_much(&self) -> bool {
        match self {
            Self::Ncb | Self::DefinedNcb(_) => true,
            Self::Rank(Ranks::Tight) | Self::EveryRanking(Ranks::Tight, _) => true,
            Self::Mix(layout) => layout.uses(Tracking::Ncb),
            _ => false,
        }
    }

    /// Whether this is a mix in which some SCC has slices.
    pub(crate) fn mixes_in_slices(&self) -> bool {
        matches!(self, Self::Mix(layout) if layout.uses(Tracking::Slices))
    }

    /// A more exact recipe, given a state on an accepting cycle that this one missed.
    pub(crate) fn refined(&self, overlooked: StateId) -> Option<Self> {
        let Self::Mix(layout) = self else { return None };
        let mut layout = layout.clone();
        layout.make_exact(overlooked);
        Some(Self::Mix(layout))
    }

    /// Whether the construction stays correct when simulation drops states from its sets.
    pub(crate) fn allows_redundancy(&self) -> bool {
        matches!(self, Self::Mix(_) | Self::Safra)
    }

    pub(crate) fn construction(&self, automaton: &Arc<AnalysedNba>) -> Box<dyn Construction> {
        let AnalysedNba { nba, components, kinds, .. } = &**automaton;
        let fused = |layout| Box::new(Fused::new(layout));
        match self {
            Self::Ncb => fused(Layout::uniform(nba.len(), Tracking::Ncb)),
            Self::Nsbc => fused(Layout::limit_deterministic(&limit_part(nba, components, kinds))),
            Self::Slices => fused(Layout::uniform(nba.len(), Tracking::Slices)),
            Self::Mix(layout) => fused(layout.clone()),
            Self::Rank(ranks) => Box::new(Rank::new(*ranks, None)),
            Self::EveryRanking(ranks, accepting) => {
                Box::new(Rank::new(*ranks, Some(accepting.clone())))
            }
            Self::DefinedNcb(definition) => Box::new(AsDefined::new(definition.clone())),
            Self::DefinedNsbc(definition) => Box::new(AsDefined::new(definition.clone())),
            Self::Safra => Box::new(Safra::new(automaton)),
            Self::Elevator(native) => Box::new(Elevator::new(Arc::clone(native))),
        }
    }
}
