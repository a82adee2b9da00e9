//! Ultimately periodic sequences.

/// A finite prefix and a cycle that repeats for ever.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lasso<T> {
    pub(crate) prefix: Vec<T>,
    pub(crate) cycle: Vec<T>,
}

impl<T> Lasso<T> {
    /// The lasso whose cycle is the items from `cycle_start` on.
    pub(crate) fn new(mut items: Vec<T>, cycle_start: usize) -> Self {
        Self { cycle: items.split_off(cycle_start), prefix: items }
    }

    pub(crate) fn map<U>(&self, mut convert: impl FnMut(&T) -> U) -> Lasso<U> {
        Lasso {
            prefix: self.prefix.iter().map(&mut convert).collect(),
            cycle: self.cycle.iter().map(convert).collect(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.prefix.len() + self.cycle.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.prefix.iter().chain(&self.cycle)
    }

    /// The item at any position of the infinite sequence.
    pub(crate) fn at(&self, position: usize) -> &T {
        match position.checked_sub(self.prefix.len()) {
            None => &self.prefix[position],
            Some(offset) => &self.cycle[offset % self.cycle.len()],
        }
    }

    pub(crate) fn borrowed(&self) -> Lasso<&T> {
        Lasso { prefix: self.prefix.iter().collect(), cycle: self.cycle.iter().collect() }
    }

    /// The sequence of the pairs of items at equal positions.
    pub(crate) fn zipped<'a, U>(&'a self, other: &'a Lasso<U>) -> Lasso<(&'a T, &'a U)> {
        let start = self.prefix.len().max(other.prefix.len());
        let mut period = self.cycle.len();
        while !period.is_multiple_of(other.cycle.len()) {
            period += self.cycle.len();
        }
        Lasso::new(
            (0..start + period).map(|position| (self.at(position), other.at(position))).collect(),
            start,
        )
    }

    /// The position that follows `position`, wrapping from the end of the cycle to its start.
    pub(crate) fn after(&self, position: usize) -> usize {
        debug_assert!(position < self.len());
        if position + 1 == self.len() { self.prefix.len() } else { position + 1 }
    }
}

impl<T: PartialEq> Lasso<T> {
    /// The shortest lasso that denotes the same infinite sequence.
    pub(crate) fn normalised(mut self) -> Self {
        let length = self.cycle.len();
        let repeats = |&period: &usize| {
            length.is_multiple_of(period) && self.cycle[period..] == self.cycle[..length - period]
        };
        self.cycle.truncate((1..length).find(repeats).unwrap_or(length));
        let backwards = self.prefix.iter().rev().zip(self.cycle.iter().rev().cycle());
        let shared = backwards.take_while(|(a, b)| a == b).count();
        self.prefix.truncate(self.prefix.len() - shared);
        let period = self.cycle.len();
        self.cycle.rotate_right(shared % period);
        self
    }
}
