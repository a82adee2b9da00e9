//! How the names of a question are read.

use crate::base::allow::Allowed;

/// Which propositions of two languages are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatchPropositions {
    /// Those with the same name. One that an automaton does not declare is free there.
    #[default]
    ByName,
    /// The first of each, the second of each, and so on. Results use the left automaton's names.
    ByPosition,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conventions {
    pub(crate) matching: MatchPropositions,
    pub(crate) allowed: Allowed,
}

impl Conventions {
    /// Matches by name and refuses nothing. This is for inputs that a question has already admitted.
    pub(crate) const LITERAL: Self =
        Self { matching: MatchPropositions::ByName, allowed: Allowed::ALL };

    pub(crate) fn is_by_position(self) -> bool {
        self.matching == MatchPropositions::ByPosition
    }
}
