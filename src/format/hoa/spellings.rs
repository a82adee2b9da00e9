//! Files repeat their labels, so each spelling is parsed once and then looked up here.

use rustc_hash::FxHashMap;

use crate::automaton::label::LabelId;

/// The text of a label, up to and including the first `]`.
#[derive(Clone, Copy)]
pub(super) enum Spelling<'a> {
    /// At most 16 bytes, padded with zeros after the bracket.
    Short(u128),
    Long(&'a [u8]),
}

impl Spelling<'_> {
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        match self {
            Self::Short(word) => 16 - word.leading_zeros() as usize / 8,
            Self::Long(text) => text.len(),
        }
    }
}

#[inline(always)]
fn short_spelling(text: &[u8]) -> Option<u128> {
    const ONES: u128 = u128::MAX / 255;
    let word = u128::from_le_bytes(*text.first_chunk()?);
    let zero_at_brackets = word ^ (ONES * u128::from(b']'));
    // The lowest bit set here is the top bit of the first zero byte.
    let found = zero_at_brackets.wrapping_sub(ONES) & !zero_at_brackets & (ONES << 7);
    (found != 0).then(|| word & (found ^ (found - 1)))
}

#[derive(Default)]
pub(super) struct Spellings<'a> {
    short: FxHashMap<u128, LabelId>,
    /// The long spellings, in the order in which they first occurred.
    long: Vec<(&'a [u8], LabelId)>,
    long_indices: FxHashMap<&'a [u8], usize>,
    /// The index of the last long spelling that was read.
    last: usize,
    /// Whether that spelling was the same as the one before it, or the next in `long`.
    is_in_order: bool,
}

impl<'a> Spellings<'a> {
    /// The spelling at the start of `text`, and its label if it is known.
    #[inline(always)]
    pub(super) fn at_start_of(&mut self, text: &'a [u8]) -> (Spelling<'a>, Option<LabelId>) {
        if let Some(word) = short_spelling(text) {
            return (Spelling::Short(word), self.short.get(&word).copied());
        }
        // Many files list the labels of each state in the same order, and then no hashing is needed.
        if self.is_in_order {
            for index in [self.last + 1, self.last] {
                if let Some(&(known, label)) = self.long.get(index)
                    && text.starts_with(known)
                {
                    self.last = index;
                    return (Spelling::Long(known), Some(label));
                }
            }
        }
        let text = &text[..memchr::memchr(b']', text).map_or(0, |end| end + 1)];
        let index = self.long_indices.get(text).copied();
        self.move_to(index.unwrap_or(self.long.len()));
        (Spelling::Long(text), index.map(|index| self.long[index].1))
    }

    fn move_to(&mut self, index: usize) {
        self.is_in_order = index.wrapping_sub(self.last) <= 1;
        self.last = index;
    }

    pub(super) fn insert(&mut self, spelling: Spelling<'a>, label: LabelId) {
        match spelling {
            Spelling::Short(word) => drop(self.short.insert(word, label)),
            Spelling::Long(text) => {
                self.long_indices.insert(text, self.long.len());
                self.long.push((text, label));
            }
        }
    }
}
