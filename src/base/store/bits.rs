//! Bitsets of ids, as slices of words, and bit matrices for relations.
//!
//! The operations are plain loops. Compiling them for AVX2 made no measurable difference, so nothing is chosen at run time.

use std::marker::PhantomData;

use super::{Id, bytes_of, ids};

pub(crate) fn words_for(count: usize) -> usize {
    count.div_ceil(64)
}

#[inline]
pub(crate) fn contains(set: &[u64], id: impl Id) -> bool {
    set[id.index() / 64] >> (id.index() % 64) & 1 != 0
}

#[inline]
pub(crate) fn insert(set: &mut [u64], id: impl Id) {
    set[id.index() / 64] |= 1 << (id.index() % 64);
}

/// Inserts without a branch, for loops in which the condition is unpredictable.
#[inline]
pub(crate) fn insert_if(set: &mut [u64], id: impl Id, condition: bool) {
    set[id.index() / 64] |= u64::from(condition) << (id.index() % 64);
}

#[inline]
pub(crate) fn remove(set: &mut [u64], id: impl Id) {
    set[id.index() / 64] &= !(1 << (id.index() % 64));
}

#[inline]
pub(crate) fn union(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

/// Intersects `set` with `other`, and returns whether `set` changed.
#[inline]
pub(crate) fn intersect(set: &mut [u64], other: &[u64]) -> bool {
    let mut lost = 0;
    for (word, other) in set.iter_mut().zip(other) {
        lost |= *word & !other;
        *word &= other;
    }
    lost != 0
}

#[inline]
pub(crate) fn is_subset(set: &[u64], other: &[u64]) -> bool {
    set.iter().zip(other).all(|(word, other)| word & !other == 0)
}

#[inline]
pub(crate) fn intersects(set: &[u64], other: &[u64]) -> bool {
    set.iter().zip(other).any(|(word, other)| word & other != 0)
}

#[inline]
pub(crate) fn count(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

/// The members in increasing order.
#[inline]
pub(crate) fn members<I: Id>(set: &[u64]) -> Ones<'_, I> {
    Ones { words: set, index: 0, rest: set.first().copied().unwrap_or(0), id: PhantomData }
}

#[derive(Clone)]
pub(crate) struct Ones<'a, I> {
    words: &'a [u64],
    index: usize,
    rest: u64,
    id: PhantomData<I>,
}

impl<I: Id> Iterator for Ones<'_, I> {
    type Item = I;

    #[inline]
    fn next(&mut self) -> Option<I> {
        while self.rest == 0 {
            self.index += 1;
            self.rest = *self.words.get(self.index)?;
        }
        let bit = self.rest.trailing_zeros() as usize;
        self.rest &= self.rest - 1;
        Some(I::new(self.index * 64 + bit))
    }
}

/// A relation, stored as one bitset for each row.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    words: Vec<u64>,
    width: usize,
}

impl Matrix {
    pub(crate) fn empty(rows: usize, columns: usize) -> Self {
        let width = words_for(columns);
        Self { words: vec![0; rows * width], width }
    }

    pub(crate) fn full(rows: usize, columns: usize) -> Self {
        let mut row = vec![0; words_for(columns)];
        (0..columns).for_each(|column| insert(&mut row, column));
        Self { words: row.repeat(rows), width: row.len() }
    }

    pub(crate) fn of_pairs<I: Id>(
        rows: usize,
        columns: usize,
        pairs: impl IntoIterator<Item = (I, I)>,
    ) -> Self {
        let mut matrix = Self::empty(rows, columns);
        for (row, column) in pairs {
            matrix.insert(row, column);
        }
        matrix
    }

    /// The converse relation. `columns` is the number of columns of this matrix.
    pub(crate) fn transposed(&self, columns: usize) -> Self {
        let turned = self.pairs::<usize>().map(|(row, column)| (column, row));
        Self::of_pairs(columns, self.rows(), turned)
    }

    /// How many pairs are related.
    pub(crate) fn count(&self) -> usize {
        count(&self.words)
    }

    /// The related pairs, row by row.
    pub(crate) fn pairs<I: Id>(&self) -> impl Iterator<Item = (I, I)> {
        ids(self.rows()).flat_map(|row| members(self.row(row)).map(move |column| (row, column)))
    }

    fn rows(&self) -> usize {
        self.words.len().checked_div(self.width).unwrap_or(0)
    }

    pub(crate) fn bytes_for(rows: usize, columns: usize) -> usize {
        rows.saturating_mul(words_for(columns) * 8)
    }

    #[inline]
    pub(crate) fn row(&self, row: impl Id) -> &[u64] {
        &self.words[row.index() * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, row: impl Id) -> &mut [u64] {
        &mut self.words[row.index() * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn contains(&self, row: impl Id, column: impl Id) -> bool {
        contains(self.row(row), column)
    }

    #[inline]
    pub(crate) fn insert(&mut self, row: impl Id, column: impl Id) {
        insert(self.row_mut(row), column);
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.words)
    }
}
