//! What a table may expect of a pair, and what its check may say.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PairVerdict {
    Included,
    NotIncluded,
    Unknown,
    Error,
}

impl PairVerdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Included => "included",
            Self::NotIncluded => "not included",
            Self::Unknown => "unknown",
            Self::Error => "error",
        }
    }

    pub fn is_decided(self) -> bool {
        matches!(self, Self::Included | Self::NotIncluded)
    }
}

/// What the third column of a row asks for.
#[derive(Clone, Serialize, Deserialize)]
pub struct Expectation {
    /// `None` if either verdict will do.
    #[serde(rename = "expected")]
    pub verdict: Option<PairVerdict>,
    /// The requirements of a list that must fail. All its others must hold.
    #[serde(rename = "expected_failures", default, skip_serializing_if = "BTreeSet::is_empty")]
    pub failures: BTreeSet<String>,
}

impl Expectation {
    pub fn of(verdict: Option<PairVerdict>) -> Self {
        Self { verdict, failures: BTreeSet::new() }
    }

    /// `None` if the cell is no expectation. An empty cell expects `included`.
    pub fn parse(cell: &str) -> Option<Self> {
        let (word, names) = cell.split_once(':').unwrap_or((cell, ""));
        let verdict = match word.trim().to_lowercase().replace([' ', '_', '\u{a0}'], "-").as_str() {
            "?" => None,
            "" | "included" => Some(PairVerdict::Included),
            "not-included" => Some(PairVerdict::NotIncluded),
            "error" => Some(PairVerdict::Error),
            _ => return None,
        };
        let failures = BTreeSet::from_iter(names_in(names));
        (failures.is_empty() || verdict == Some(PairVerdict::NotIncluded))
            .then_some(Self { verdict, failures })
    }

    /// The expectation for one requirement of the pair's list.
    pub fn for_requirement(&self, name: &str) -> Self {
        Self::of(match self.verdict {
            _ if self.failures.is_empty() => self.verdict,
            _ if names_in(name).all(|name| self.failures.contains(&name)) => self.verdict,
            _ => Some(PairVerdict::Included),
        })
    }

    /// Whether the verdict is right. It says nothing of single requirements.
    pub fn admits(&self, verdict: PairVerdict) -> bool {
        self.verdict.map_or(verdict.is_decided(), |expected| expected == verdict)
    }
}

/// The names between commas. A requirement's own name is split in the same way, so it may have a comma.
pub fn names_in(text: &str) -> impl Iterator<Item = String> {
    let names = text.split(',').map(|name| name.trim().trim_matches('"').trim());
    names.filter(|name| !name.is_empty()).map(str::to_owned)
}
