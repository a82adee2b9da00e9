//! The options that say how names are matched, and which refusals are lifted.

use crate::base::error::Allowed;

/// Which propositions of two languages are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatchPropositions {
    /// Propositions with the same name are the same. A proposition that an automaton does not
    /// declare is unconstrained there.
    #[default]
    ByName,
    /// Propositions at the same position are the same. Results use the left side's names.
    ByPosition,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conventions {
    pub(crate) matching: MatchPropositions,
    pub(crate) allowed: Allowed,
}

impl Conventions {
    /// Matches by name and refuses nothing. For inputs that have already passed the checks of a
    /// question.
    pub(crate) const LITERAL: Self =
        Self { matching: MatchPropositions::ByName, allowed: Allowed::ALL };

    pub(crate) fn is_by_position(self) -> bool {
        self.matching == MatchPropositions::ByPosition
    }
}
