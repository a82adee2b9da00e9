//! An index that finds the entries whose signatures are subsets, or supersets, of a given one.
//!
//! A few entries are kept in a list. A long list is split by one bit of the signatures, and each
//! half records the intersection and the union of its signatures. A query can then skip most
//! halves.

use smallvec::SmallVec;

use crate::base::store::bytes_of;

/// A list of this length is split, and tried again at twice the length if no bit splits it.
const MAX_LIST_LENGTH: usize = 32;
/// A split must put at least one entry in `MIN_SHARE` on each side, which keeps the tree shallow.
const MIN_SHARE: usize = 8;

type Entries<T> = SmallVec<[(u64, T); 1]>;

#[derive(Clone)]
enum Content<T> {
    List(Entries<T>),
    /// The entries without this bit are in the branch at `first`, and the others in the next.
    Fork {
        bit: u64,
        first: u32,
    },
}

#[derive(Clone)]
pub(crate) struct Branch<T> {
    /// A lower and an upper bound on the signatures in this branch. Removals do not tighten them.
    all_have: u64,
    any_has: u64,
    content: Content<T>,
}

impl<T: Copy> Branch<T> {
    fn of(entries: Entries<T>) -> Self {
        let all_have = entries.iter().fold(u64::MAX, |all, entry| all & entry.0);
        let any_has = entries.iter().fold(0, |any, entry| any | entry.0);
        Self { all_have, any_has, content: Content::List(entries) }
    }
}

#[derive(Clone)]
pub(crate) enum SignatureTree<T> {
    Short(Entries<T>),
    Long(Vec<Branch<T>>),
}

impl<T> Default for SignatureTree<T> {
    fn default() -> Self {
        Self::Short(SmallVec::new())
    }
}

#[inline]
fn is_subset(signature: u64, other: u64) -> bool {
    signature & !other == 0
}

impl<T: Copy> SignatureTree<T> {
    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Short(entries) if entries.is_empty())
    }

    /// Visits the lists in the branches that `may_hold` a match, until `visit` returns true.
    /// Returns whether it did, and the work of the walk.
    #[inline]
    fn walk(
        &mut self,
        may_hold: impl Fn(&Branch<T>) -> bool,
        mut visit: impl FnMut(&mut Entries<T>) -> bool,
    ) -> (bool, usize) {
        let branches = match self {
            Self::Short(entries) => return (visit(entries), entries.len()),
            Self::Long(branches) => branches,
        };
        let mut open = SmallVec::<[u32; 32]>::from_slice(&[0]);
        let mut looked_at = 0;
        while let Some(branch) = open.pop().map(|at| &mut branches[at as usize]) {
            looked_at += 4;
            if !may_hold(branch) {
                continue;
            }
            match &mut branch.content {
                Content::Fork { first, .. } => open.extend([*first, *first + 1]),
                Content::List(entries) => {
                    looked_at += entries.len();
                    if visit(entries) {
                        return (true, looked_at);
                    }
                }
            }
        }
        (false, looked_at)
    }

    /// Whether some entry whose signature is a subset of `signature` passes `test`, and the work
    /// done.
    pub(crate) fn any_subset(
        &mut self,
        signature: u64,
        mut test: impl FnMut(T) -> bool,
    ) -> (bool, usize) {
        self.walk(
            |branch| is_subset(branch.all_have, signature),
            |entries| {
                let found = entries
                    .iter()
                    .rposition(|&(own, entry)| is_subset(own, signature) && test(entry));
                // Move to front: an entry that matched tends to match again, and the scan starts at
                // the end.
                let last = entries.len().saturating_sub(1);
                found.map(|at| entries.swap(at, last)).is_some()
            },
        )
    }

    /// Removes the entries whose signatures are supersets of `signature` and that pass `test`.
    /// Returns the work done.
    pub(crate) fn remove_supersets(
        &mut self,
        signature: u64,
        mut test: impl FnMut(T) -> bool,
    ) -> usize {
        let remove = |entries: &mut Entries<T>| {
            entries.retain(|&mut (own, entry)| !(is_subset(signature, own) && test(entry)));
            false
        };
        self.walk(|branch| is_subset(signature, branch.any_has), remove).1
    }

    /// Returns about how many bytes were allocated.
    pub(crate) fn insert(&mut self, signature: u64, entry: T) -> usize {
        let branches = match self {
            Self::Short(entries) if entries.len() + 1 < MAX_LIST_LENGTH => {
                return push_counting(entries, (signature, entry));
            }
            Self::Short(entries) => {
                *self = Self::Long(vec![Branch::of(std::mem::take(entries))]);
                return self.insert(signature, entry);
            }
            Self::Long(branches) => branches,
        };
        let mut at = 0;
        let before = bytes_of(branches);
        let first = branches.len() as u32;
        loop {
            let Branch { all_have, any_has, content } = &mut branches[at];
            (*all_have, *any_has) = (*all_have & signature, *any_has | signature);
            let entries = match content {
                Content::List(entries) => entries,
                Content::Fork { bit, first } => {
                    at = *first as usize + usize::from(signature & *bit != 0);
                    continue;
                }
            };
            let grown = push_counting(entries, (signature, entry));
            if let Some(bit) = splitting_bit(entries) {
                let (with, without) = entries.iter().partition(|entry| entry.0 & bit != 0);
                *content = Content::Fork { bit, first };
                branches.extend([without, with].map(|half: Vec<_>| Branch::of(half.into())));
            }
            return grown + bytes_of(branches) - before;
        }
    }
}

/// The bit that comes nearest to halving a list, if it is time to split it.
fn splitting_bit<T>(entries: &[(u64, T)]) -> Option<u64> {
    if entries.len() < MAX_LIST_LENGTH || !entries.len().is_power_of_two() {
        return None;
    }
    let smaller_side = |bit: u64| {
        let with = entries.iter().filter(|entry| entry.0 & bit != 0).count();
        with.min(entries.len() - with)
    };
    let (side, bit) = (0..u64::BITS).map(|at| (smaller_side(1 << at), 1 << at)).max()?;
    (side * MIN_SHARE >= entries.len()).then_some(bit)
}

/// Pushes `item`, and returns about how many bytes were allocated.
pub(super) fn push_counting<A: smallvec::Array>(list: &mut SmallVec<A>, item: A::Item) -> usize {
    let before = list.capacity();
    list.push(item);
    2 * (list.capacity() - before) * size_of::<A::Item>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tree_finds_what_a_plain_list_finds() {
        let rng = &mut fastrand::Rng::with_seed(0);
        let mut tree = SignatureTree::default();
        let mut list = Vec::<u64>::new();
        let mut found = 0;
        for _ in 0..4000 {
            let signature = rng.u64(..1 << 24);
            let expected =
                list.iter().any(|&other| other | signature == signature && other % 3 < 2);
            assert_eq!(tree.any_subset(signature, |other: u64| other % 3 < 2).0, expected);
            found += usize::from(expected);
            let mut removed = 0;
            tree.remove_supersets(signature, |other| {
                removed += other % 2;
                other % 2 == 1
            });
            let gone = list.extract_if(.., |other| *other | signature == *other && *other % 2 == 1);
            assert_eq!(gone.count() as u64, removed);
            tree.insert(signature, signature);
            list.push(signature);
        }
        assert!(
            matches!(tree, SignatureTree::Long(branches) if branches.len() > 50) && found > 500
        );
    }
}
