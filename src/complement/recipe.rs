//! Which construction to run, and what may be concluded from it.

use std::sync::Arc;

use super::elevator::Elevator;
use super::fused::Fused;
use super::rank::Rank;
use super::{AnalysedNba, Construction, Layout, Ranks, Safra, Tracking};
use crate::automaton::label::Letter;
use crate::automaton::{Native, StateId};
use crate::transform::kinds::limit_part;

/// Every recipe's complement has all the words that the automaton rejects, so an empty product
/// proves inclusion. Some have more: see [`Self::may_accept_too_much`].
#[derive(Clone)]
pub(crate) enum Recipe {
    Ncb,
    /// The automaton must be limit-deterministic.
    Nsbc,
    Slices,
    /// Those three SCC by SCC.
    Mix(Layout),
    /// For [`Ranks::Reduced`], the automaton must be finitely ambiguous.
    Rank(Ranks),
    /// As `Rank`, with every ranking that the paper allows, given these accepting states.
    EveryRanking(Ranks, Vec<bool>),
    Safra,
    /// The automaton must be the skeleton of this one. Unless that is an elevator automaton, the
    /// complement has words too many, which only the automaton as it was read can tell.
    Elevator(Arc<Native<Letter>>),
}

impl Recipe {
    /// The cheapest rule for each SCC, and (N,C,B) where none is sure to be exact.
    pub(crate) fn mix(automaton: &AnalysedNba) -> Self {
        Self::Mix(Layout::by_component(automaton, Tracking::Ncb))
    }

    /// The same with slices for (N,C,B), which is exact from the start.
    pub(crate) fn mix_with_slices(automaton: &AnalysedNba) -> Self {
        Self::Mix(Layout::by_component(automaton, Tracking::Slices))
    }

    /// Whether the complement may have words that the automaton accepts too, unless that is finitely
    /// ambiguous.
    pub(crate) fn may_accept_too_much(&self) -> bool {
        match self {
            Self::Ncb | Self::Rank(Ranks::Tight) | Self::EveryRanking(Ranks::Tight, _) => true,
            Self::Mix(layout) => layout.uses(Tracking::Ncb),
            _ => false,
        }
    }

    /// Whether this is a mix in which some SCC has slices.
    pub(crate) fn mixes_in_slices(&self) -> bool {
        matches!(self, Self::Mix(layout) if layout.uses(Tracking::Slices))
    }

    /// A recipe that is nearer to exact, given a state on a cycle that this one overlooked.
    pub(crate) fn refined(&self, overlooked: StateId) -> Option<Self> {
        let Self::Mix(layout) = self else { return None };
        let mut layout = layout.clone();
        layout.make_exact(overlooked);
        Some(Self::Mix(layout))
    }

    /// Whether it stays right when simulation drops states from its sets.
    pub(super) fn allows_redundancy(&self) -> bool {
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
            Self::Safra => Box::new(Safra::new(Arc::clone(automaton))),
            Self::Elevator(native) => Box::new(Elevator::new(Arc::clone(native))),
        }
    }
}
