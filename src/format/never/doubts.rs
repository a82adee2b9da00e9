//! Remarks on the less known parts of Spin's semantics, where a claim uses them.

use std::collections::BTreeMap;

use super::text::ClaimText;
use crate::base::error::Warning;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    EndLabel,
    AcceptInAtomic,
    MergedStatement,
}

impl Doubt {
    fn message(self) -> &'static str {
        match self {
            Self::EndLabel => "reaching a label that begins with `end` is a match, as in Spin",
            Self::AcceptInAtomic => {
                "an accept label inside `atomic` does not count while the block runs, as in Spin"
            }
            Self::MergedStatement => {
                "this statement takes a step of its own, as with `spin -o3`; without that option Spin \
                 may merge it into the step before"
            }
        }
    }
}

/// The position of the first token that raised each doubt.
#[derive(Default)]
pub(super) struct Doubts(BTreeMap<Doubt, usize>);

impl Doubts {
    pub(super) fn raise(&mut self, doubt: Doubt, position: usize) {
        self.0.entry(doubt).or_insert(position);
    }

    pub(super) fn into_warnings(self, claim: &ClaimText) -> Vec<Warning> {
        let warn = |(doubt, at): (Doubt, _)| claim.cursor(at).error(doubt.message()).into_warning();
        self.0.into_iter().map(warn).collect()
    }
}
