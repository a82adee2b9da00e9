//! The relations that a question can ask about, its two sides, and the conventions by which their
//! names are matched.

use super::Language;
use crate::base::error::Allowed;

/// One of the two sides of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The first argument, A.
    Left,
    /// The second argument, B.
    Right,
}

impl Side {
    pub(crate) fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Included,
    Equivalent,
    /// Inclusion, where the left side is all words.
    Universal,
    /// Inclusion, where the right side is no words.
    Empty,
}

impl Relation {
    pub(crate) const ALL: [Self; 4] =
        [Self::Included, Self::Equivalent, Self::Universal, Self::Empty];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Included => "included",
            Self::Equivalent => "equivalent",
            Self::Universal => "universal",
            Self::Empty => "empty",
        }
    }

    /// The inclusions that make up the relation, each given by its left side.
    pub(crate) fn directions(self) -> &'static [Side] {
        if self == Self::Equivalent { &[Side::Left, Side::Right] } else { &[Side::Left] }
    }

    /// Whether the caller gives only one language.
    pub(crate) fn is_one_sided(self) -> bool {
        matches!(self, Self::Universal | Self::Empty)
    }
}

/// The caller's languages in a question.
#[derive(Clone, Copy)]
pub(crate) enum Sides<'a> {
    Included(Language<'a>, Language<'a>),
    Equivalent(Language<'a>, Language<'a>),
    Universal(Language<'a>),
    Empty(Language<'a>),
}

impl<'a> Sides<'a> {
    pub(crate) fn relation(self) -> Relation {
        match self {
            Self::Included(..) => Relation::Included,
            Self::Equivalent(..) => Relation::Equivalent,
            Self::Universal(_) => Relation::Universal,
            Self::Empty(_) => Relation::Empty,
        }
    }

    pub(crate) fn languages(self) -> impl Iterator<Item = Language<'a>> {
        match self {
            Self::Included(a, b) | Self::Equivalent(a, b) => Some(a).into_iter().chain(Some(b)),
            Self::Universal(only) | Self::Empty(only) => Some(only).into_iter().chain(None),
        }
    }
}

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
