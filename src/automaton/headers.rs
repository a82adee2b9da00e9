//! The headers of a HOA file that do not bear on its language, kept to be written again.

use crate::automaton::label::Atom;

/// Spot's header that names edges by their positions in the file.
pub(crate) const HIGHLIGHTED_EDGES: &str = "spot.highlight.edges";

/// Text is kept as it will be written, with one space before each value. The name of the condition
/// and the properties are the file's claims, which are checked before they are repeated.
#[derive(Clone, Debug, Default)]
pub(crate) struct Headers {
    pub(crate) acceptance_name: String,
    pub(crate) properties: String,
    pub(crate) controllable: Option<Vec<Atom>>,
    /// All other headers, one on each line.
    pub(crate) others: String,
    /// Whether a string in `others` has an escaped character.
    pub(crate) has_escapes: bool,
}

impl Headers {
    /// Keeps those other headers whose name and values pass the test.
    pub(crate) fn retain(&mut self, keep: impl Fn(&str, &str) -> bool) {
        let is_kept = |line: &&str| line.split_once(':').is_some_and(|(key, rest)| keep(key, rest));
        self.others = self.others.split_inclusive('\n').filter(is_kept).collect();
    }

    pub(super) fn move_propositions(&mut self, atoms: &[Atom]) {
        if let Some(controllable) = &mut self.controllable {
            controllable.iter_mut().for_each(|atom| *atom = atoms[*atom]);
            controllable.sort_unstable();
            controllable.dedup();
        }
    }

    /// Drops what speaks of the propositions or the edges, which have been replaced.
    pub(super) fn forget_labels(&mut self) {
        self.controllable = None;
        self.retain(|key, _| key != HIGHLIGHTED_EDGES);
    }

    /// Drops the properties, since the automaton has lost words and not all can be checked.
    pub(crate) fn forget_language(&mut self) {
        self.properties.clear();
    }

    pub(crate) fn bytes(&self) -> usize {
        self.acceptance_name.len() + self.properties.len() + self.others.len()
    }
}
