//! The parts of a formula's text that can be read in several ways, and the evidence that chooses one.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::Error;
use crate::base::store::sorted_set;

/// The unary operators that Spot allows directly before a name, as in `Ga`.
pub(crate) const OPERATOR_LETTERS: [char; 3] = ['F', 'G', 'X'];

/// The names that Owl takes for true and false, and Spot for propositions.
pub(crate) const OWL_CONSTANTS: [&str; 2] = ["tt", "ff"];

/// One way to read an [`AmbiguousWord`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reading {
    /// How many of the first letters are operators. The other letters are the name.
    pub(crate) operators: usize,
    /// Whether `=0` or `=1` after the name is part of the name, as a comparison.
    pub(crate) is_comparison: bool,
}

/// A word that begins with `F`, `G` or `X`, is joined to an infix operator, or ends in `=0` or `=1`.
#[derive(Clone)]
pub(crate) struct AmbiguousWord {
    /// The word's position in the formula's text, without any `=0` or `=1`.
    pub(crate) span: Range<usize>,
    /// The value after `=`, and where that ends in the text.
    pub(crate) value: Option<(bool, usize)>,
    /// How many of the first letters Spot takes for operators.
    pub(crate) max_operators: usize,
    /// Whether it is joined to a `U`, `R`, `W`, `M` or `V` before it.
    pub(crate) follows_infix: bool,
    /// The reading that the syntax tree currently has.
    pub(crate) reading: Reading,
    /// The nodes of that reading: the proposition, any negation, and the operators.
    pub(crate) nodes: Range<usize>,
}

impl AmbiguousWord {
    pub(super) fn shifted(&self, text_offset: usize, node_offset: usize) -> Self {
        Self {
            span: self.span.start + text_offset..self.span.end + text_offset,
            value: self.value.map(|(value, end)| (value, end + text_offset)),
            nodes: self.nodes.start + node_offset..self.nodes.end + node_offset,
            ..*self
        }
    }
}

/// What a formula's text leaves open until the other side of a question is known.
#[derive(Clone, Default)]
pub(crate) struct Ambiguities {
    /// In the order of the text.
    pub(crate) words: Vec<AmbiguousWord>,
    /// Whether a space follows some unary operator. Spot never prints such a space.
    pub(crate) has_spaced_operator: bool,
    /// The error for the first chain such as `a U b U c`, which Spot and Spin group differently.
    pub(crate) chain: Option<Error>,
    /// Which of `tt` and `ff` occur without quotes. Owl takes them for constants.
    pub(crate) owl_constants: Vec<&'static str>,
    /// The evidence of the whole list, for a formula that belongs to one.
    pub(crate) list_evidence: Option<Arc<Evidence>>,
}

impl Ambiguities {
    /// Adds the ambiguities of a formula whose text and nodes are appended at these offsets.
    pub(super) fn append(&mut self, other: &Self, text_offset: usize, node_offset: usize) {
        self.words.extend(other.words.iter().map(|word| word.shifted(text_offset, node_offset)));
        self.has_spaced_operator |= other.has_spaced_operator;
        self.chain = self.chain.take().or_else(|| other.chain.clone());
        self.owl_constants = sorted_set([&self.owl_constants[..], &other.owl_constants].concat());
        self.list_evidence = self.list_evidence.take().or_else(|| other.list_evidence.clone());
    }
}

/// A set of names in which all the suffixes of a word are looked up at once.
#[derive(Default)]
pub(crate) struct SuffixIndex {
    /// The leading operator letters of each name, by the rest of the name. A word may have thousands of
    /// such letters, so its suffixes are not hashed one by one.
    by_stem: FxHashMap<String, Vec<String>>,
}

impl SuffixIndex {
    pub(crate) fn insert(&mut self, name: &str) {
        let stem = name.trim_start_matches(OPERATOR_LETTERS);
        let letters = &name[..name.len() - stem.len()];
        match self.by_stem.get_mut(stem) {
            Some(known) if known.iter().any(|other| other == letters) => {}
            Some(known) => known.push(letters.to_owned()),
            None => _ = self.by_stem.insert(stem.to_owned(), vec![letters.to_owned()]),
        }
    }

    /// For each name that is a suffix of `word`, the number of operator letters before it.
    pub(crate) fn splits(&self, word: &str) -> impl Iterator<Item = usize> {
        let stem = word.trim_start_matches(OPERATOR_LETTERS);
        let letters = &word[..word.len() - stem.len()];
        let known = self.by_stem.get(stem).into_iter().flatten();
        known.filter_map(|suffix| Some(letters.strip_suffix(suffix.as_str())?.len()))
    }
}

/// What some formulas reveal about their author's conventions.
#[derive(Default)]
pub(crate) struct Evidence {
    /// The names that occur with no operator joined to them.
    pub(super) lone_names: SuffixIndex,
    pub(super) has_spaced_operator: bool,
    /// Maps each name that Spot would split off a word to that word, or to `None` if there are
    /// several such words.
    pub(super) word_by_rest: FxHashMap<String, Option<String>>,
    /// The variables in comparisons such as `(mode = 2)`.
    pub(super) compared: FxHashSet<String>,
}
