//! Files repeat their labels, so each spelling is parsed once and then looked up.

use rustc_hash::FxHashMap;

use crate::automaton::label::LabelId;

/// The text of a label, up to and with the first `]`.
#[derive(Clone, Copy)]
pub(super) enum Spelling<'a> {
    /// At most 16 bytes, padded with zeros after the bracket.
    Short(u128),
    Long(&'a [u8]),
}

impl<'a> Spelling<'a> {
    #[inline(always)]
    pub(super) fn at_start_of(text: &'a [u8]) -> Self {
        const ONES: u128 = u128::MAX / 255;
        if let Some(&bytes) = text.first_chunk() {
            let word = u128::from_le_bytes(bytes);
            let zero_at_brackets = word ^ (ONES * u128::from(b']'));
            // The lowest bit set here is the top bit of the first zero byte.
            let found = zero_at_brackets.wrapping_sub(ONES) & !zero_at_brackets & (ONES << 7);
            if found != 0 {
                return Self::Short(word & (found ^ (found - 1)));
            }
        }
        Self::Long(&text[..memchr::memchr(b']', text).map_or(0, |end| end + 1)])
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        match self {
            Self::Short(word) => 16 - word.leading_zeros() as usize / 8,
            Self::Long(text) => text.len(),
        }
    }
}

#[derive(Default)]
pub(super) struct Spellings<'a> {
    short: FxHashMap<u128, LabelId>,
    long: FxHashMap<&'a [u8], LabelId>,
}

impl<'a> Spellings<'a> {
    #[inline(always)]
    pub(super) fn get(&self, spelling: Spelling) -> Option<LabelId> {
        match spelling {
            Spelling::Short(word) => self.short.get(&word).copied(),
            Spelling::Long(text) => self.long.get(text).copied(),
        }
    }

    pub(super) fn insert(&mut self, spelling: Spelling<'a>, label: LabelId) {
        match spelling {
            Spelling::Short(word) => self.short.insert(word, label),
            Spelling::Long(text) => self.long.insert(text, label),
        };
    }
}
