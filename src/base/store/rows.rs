//! Many short lists in one allocation, in compressed sparse row form.

use std::marker::PhantomData;
use std::ops::{Index, Range};

use super::{Id, bytes_of, ids};

/// One list of `T` for each id, written in order: push items, then end the row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rows<I, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    id: PhantomData<I>,
}

impl<I, T> Default for Rows<I, T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new(), id: PhantomData }
    }
}

impl<I: Id, T: Copy> Rows<I, T> {
    pub(crate) fn with_capacity(rows: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items), id: PhantomData }
    }

    /// Groups entries by row with a counting sort, which keeps their order within each row.
    pub(crate) fn grouped(rows: usize, entries: impl Iterator<Item = (I, T)> + Clone) -> Self {
        let Some((_, filler)) = entries.clone().next() else {
            return Self { starts: vec![0; rows + 1], ..Self::default() };
        };
        let mut starts = vec![0u32; rows + 2];
        entries.clone().for_each(|(row, _)| starts[row.index() + 2] += 1);
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut items = vec![filler; starts[rows + 1] as usize];
        entries.for_each(|(row, item)| {
            let next = &mut starts[row.index() + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items, id: PhantomData }
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = I> + Clone + use<I, T> {
        ids(self.len())
    }

    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Every item, with its row.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (I, T)> + Clone {
        self.ids().flat_map(|row| self[row].iter().map(move |&item| (row, item)))
    }

    /// Where a row lies in [`Self::items`].
    #[inline]
    pub(crate) fn span(&self, row: I) -> Range<usize> {
        self.starts[row.index()] as usize..self.starts[row.index() + 1] as usize
    }

    pub(crate) fn row_mut(&mut self, row: I) -> &mut [T] {
        let span = self.span(row);
        &mut self.items[span]
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        self.items.push(item);
    }

    #[inline]
    pub(crate) fn end_row(&mut self) -> I {
        self.starts.push(self.items.len() as u32);
        I::new(self.starts.len() - 2)
    }

    pub(crate) fn push_row(&mut self, items: impl IntoIterator<Item = T>) -> I {
        self.items.extend(items);
        self.end_row()
    }

    pub(crate) fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Rows<I, U> {
        let items = self.items.iter().map(convert).collect();
        Rows { starts: self.starts.clone(), items, id: PhantomData }
    }

    /// As [`Self::map`], reusing the allocation where the sizes agree.
    pub(crate) fn into_mapped<U>(self, convert: impl FnMut(T) -> U) -> Rows<I, U> {
        Rows {
            starts: self.starts,
            items: self.items.into_iter().map(convert).collect(),
            id: PhantomData,
        }
    }

    /// The same rows under another kind of id.
    pub(crate) fn reindexed<J>(self) -> Rows<J, T> {
        Rows { starts: self.starts, items: self.items, id: PhantomData }
    }

    /// Edits each row in place. `edit` returns how many of the row's first items to keep, or `None`
    /// to remove the row, which renumbers the later rows.
    pub(crate) fn compact(&mut self, mut edit: impl FnMut(I, &mut [T]) -> Option<usize>) {
        let mut rows = 0;
        let mut written = 0;
        let mut start = 0;
        for row in 0..self.len() {
            let end = self.starts[row + 1] as usize;
            if let Some(kept) = edit(I::new(row), &mut self.items[start..end]) {
                debug_assert!(start + kept <= end);
                if written != start {
                    self.items.copy_within(start..start + kept, written);
                }
                written += kept;
                rows += 1;
                self.starts[rows] = written as u32;
            }
            start = end;
        }
        self.starts.truncate(rows + 1);
        self.items.truncate(written);
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.starts) + bytes_of(&self.items)
    }
}

impl<I: Id, T: Copy, R: IntoIterator<Item = T>> FromIterator<R> for Rows<I, T> {
    fn from_iter<A: IntoIterator<Item = R>>(all: A) -> Self {
        let mut rows = Self::default();
        for row in all {
            rows.push_row(row);
        }
        rows
    }
}

impl<I: Id, T: Copy> Index<I> for Rows<I, T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: I) -> &[T] {
        &self.items[self.span(row)]
    }
}
