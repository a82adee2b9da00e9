//! The kinds of refusal that a caller can switch off.

use std::fmt;

/// A kind of input whose literal reading is probably not what its author meant. Such an input is
/// refused with [`ErrorKind::Refused`](crate::ErrorKind::Refused), unless it is passed to
/// [`Options::allow`](crate::Options::allow).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Allow {
    /// A word such as `Grant` that could be `G rant`, or a chain such as `a U b U c`. If allowed, both
    /// are read as in Spot, unless the other side declares the word as a name.
    JoinedOperators,
    /// Names that the two sides were probably meant to share, and do not. If allowed, a proposition
    /// that one side lacks takes any value there.
    FreePropositions,
    /// A system with a run that violates the specification and then stops. If allowed, only
    /// infinite runs count.
    DeadEnds,
    /// A system without any run, which is included in everything.
    Empty,
    /// A counterexample that may give impossible values to comparisons of one variable. If allowed,
    /// the comparisons are independent propositions.
    OpaqueComparisons,
}

impl Allow {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::JoinedOperators,
        Self::FreePropositions,
        Self::DeadEnds,
        Self::Empty,
        Self::OpaqueComparisons,
    ];

    /// The name that `--allow` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::JoinedOperators => "joined-operators",
            Self::FreePropositions => "free-propositions",
            Self::DeadEnds => "dead-ends",
            Self::Empty => "empty",
            Self::OpaqueComparisons => "opaque-comparisons",
        }
    }

    /// Describes what allowing this kind does, for the hint of a refusal.
    pub(crate) fn effect(self) -> &'static str {
        match self {
            Self::JoinedOperators => "reads the formula as Spot does",
            Self::FreePropositions => "takes the names as they are",
            Self::DeadEnds => "checks only the infinite runs",
            Self::Empty => "lets a system without runs pass",
            Self::OpaqueComparisons => "takes them for independent propositions",
        }
    }
}

impl fmt::Display for Allow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A set of [`Allow`] kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Allowed(u8);

impl Allowed {
    pub(crate) const ALL: Self = Self(u8::MAX);

    pub(crate) fn with(self, kind: Allow) -> Self {
        Self(self.0 | 1 << kind as u8)
    }

    pub(crate) fn contains(self, kind: Allow) -> bool {
        self.with(kind) == self
    }
}
