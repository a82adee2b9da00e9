//! What is asked of two languages, and which of them is which.

/// One of the two automata of a check.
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

    /// The inclusions that it needs, each as the side that must be included in the other.
    pub(crate) fn directions(self) -> &'static [Side] {
        if self == Self::Equivalent { &[Side::Left, Side::Right] } else { &[Side::Left] }
    }

    /// Whether one side is of our own making, and so no matter for a warning.
    pub(crate) fn is_one_sided(self) -> bool {
        matches!(self, Self::Universal | Self::Empty)
    }
}
