//! Splits guards into letters on demand, for one set of states at a time. This is for alphabets
//! with too many classes to list in advance.

use crate::automaton::label::{Bdd, Guards, Letter, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, Rows, SliceInterner, bytes_of, define_id};
use crate::complement::{SetId, Subsets};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Splitting {
    /// Only the letters that enable a minimal set of edges. If B rejects a word, it also rejects
    /// one whose letters enable fewer edges, so these letters suffice to find a counterexample.
    Minimal,
    /// Every region in which the same edges are enabled.
    Complete,
}

define_id!(
    /// The guards on the edges out of a set.
    GuardSetId
);

/// A split that has been paused. A guard can have billions of letters.
struct PartialSplit {
    key: (Bdd, GuardSetId),
    letters: Vec<Letter>,
    rest: Bdd,
}

pub(crate) struct Splitter {
    pub(crate) guards: Guards,
    /// The guard behind each number on the right automaton's edges.
    table: Vec<Bdd>,
    splitting: Splitting,
    /// Each letter's region and sample. Under `Minimal` the region is stored as true, so that equal
    /// samples are one letter.
    letters: Interner<Letter, (Bdd, Valuation)>,
    guard_sets: SliceInterner<GuardSetId, Letter>,
    guard_set_of: Vec<Option<GuardSetId>>,
    /// For each set of guards of which no two overlap, the letters that none admits.
    gaps: Vec<Option<Bdd>>,
    /// The finished splits. `split_letters` has the letters of each.
    split_keys: Interner<usize, (Bdd, GuardSetId)>,
    split_letters: Rows<usize, Letter>,
    paused: Option<PartialSplit>,
    /// If garbage collection is allowed: how many nodes must keep their numbers, and the node count
    /// after the last collection.
    collection: Option<(usize, usize)>,
}

impl Splitter {
    pub(crate) fn new(guards: Guards, table: Vec<Bdd>, splitting: Splitting) -> Self {
        Self {
            guards,
            table,
            splitting,
            letters: Interner::default(),
            guard_sets: SliceInterner::default(),
            guard_set_of: Vec::new(),
            gaps: Vec::new(),
            split_keys: Interner::default(),
            split_letters: Rows::default(),
            paused: None,
            collection: None,
        }
    }

    /// Declares that all the guards to be split exist already. Minimal letters keep no region, so
    /// later nodes may then be freed.
    pub(super) fn allow_collection(&mut self) {
        let older = self.guards.diagram.node_count();
        self.collection = (self.splitting == Splitting::Minimal).then_some((older, older));
    }

    /// Collects garbage if that is due, and returns `rest` in the new numbering.
    fn collect_if_due(&mut self, rest: Bdd, meter: &mut Meter) -> Metered<Bdd> {
        let interval = meter.tuning().collection_interval;
        let diagram = &mut self.guards.diagram;
        let Some((older, last_count)) = self
            .collection
            .as_mut()
            .filter(|(_, last_count)| diagram.node_count() >= *last_count + interval)
        else {
            return Ok(rest);
        };
        let mut roots =
            Vec::from_iter([rest].into_iter().chain(self.gaps.iter().flatten().copied()));
        diagram.collect(*older, &mut roots, meter)?;
        for (gap, &moved) in self.gaps.iter_mut().flatten().zip(&roots[1..]) {
            *gap = moved;
        }
        *last_count = diagram.node_count();
        Ok(roots[0])
    }

    pub(crate) fn region(&self, letter: Letter) -> Bdd {
        self.letters[letter].0
    }

    pub(crate) fn sample(&self, letter: Letter) -> &Valuation {
        &self.letters[letter].1
    }

    /// The letter for a region in which the same edges are enabled.
    fn letter(&mut self, region: Bdd, subsets: &mut Subsets, meter: &mut Meter) -> Metered<Letter> {
        let name = if self.splitting == Splitting::Minimal { Bdd::TRUE } else { region };
        let sample = self.guards.sample(region);
        meter.tick(16 + sample.atoms().len())?;
        let known = self.letters.len();
        let letter = self.letters.intern((name, sample));
        if letter.index() == known {
            subsets.add_valuation(self.sample(letter), &self.table, &self.guards, meter)?;
        }
        Ok(letter)
    }

    fn guard_set(
        &mut self,
        set: SetId,
        subsets: &Subsets,
        meter: &mut Meter,
    ) -> Metered<GuardSetId> {
        self.guard_set_of.resize(self.guard_set_of.len().max(set.index() + 1), None);
        if let Some(guard_set) = self.guard_set_of[set] {
            return Ok(guard_set);
        }
        let mut numbers = Vec::new();
        subsets.sets.for_each(set, |state| {
            numbers.extend(subsets.analysed().nba.edges[state].iter().map(|edge| edge.letter))
        });
        meter.tick(4 * numbers.len())?;
        numbers.sort_unstable();
        numbers.dedup();
        let guard_set = self.guard_sets.intern(&numbers);
        if guard_set.index() == self.gaps.len() {
            let guards: Vec<Bdd> = numbers.iter().map(|&number| self.table[number]).collect();
            let gap = self.guards.diagram.disjoint_union(&guards, meter)?.map(|union| !union);
            self.gaps.push(gap);
        }
        Ok(*self.guard_set_of[set].insert(guard_set))
    }

    /// Where no two guards overlap, each of them is a letter, and so is the `gap` between them.
    fn split_by_disjoint(
        &mut self,
        (guard, guard_set): (Bdd, GuardSetId),
        gap: Bdd,
        subsets: &mut Subsets,
        meter: &mut Meter,
    ) -> Metered<Vec<Letter>> {
        let mut regions = vec![self.guards.diagram.and(guard, gap, meter)?];
        if regions[0] == Bdd::FALSE || self.splitting == Splitting::Complete {
            for &number in &self.guard_sets[guard_set] {
                if self.guards.diagram.meets(guard, self.table[number], meter)? {
                    regions.push(self.guards.diagram.and(guard, self.table[number], meter)?);
                }
            }
        }
        regions.retain(|&region| region != Bdd::FALSE);
        regions.into_iter().map(|region| self.letter(region, subsets, meter)).collect()
    }

    /// Splits `guard` into the letters that the edges out of `set` distinguish. Returns `None` if
    /// the meter reaches `pause_at` first, and the same call then resumes the split.
    pub(crate) fn split(
        &mut self,
        guard: Bdd,
        set: SetId,
        subsets: &mut Subsets,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Metered<Option<&[Letter]>> {
        let key = (guard, self.guard_set(set, subsets, meter)?);
        if let Some(known) = self.split_keys.find(&key) {
            return Ok(Some(&self.split_letters[known]));
        }
        let resumed = self.paused.take().filter(|paused| paused.key == key);
        let (mut letters, mut rest) =
            resumed.map_or((Vec::new(), guard), |paused| (paused.letters, paused.rest));
        rest = self.collect_if_due(rest, meter)?;
        if let Some(gap) = self.gaps[key.1] {
            (letters, rest) = (self.split_by_disjoint(key, gap, subsets, meter)?, Bdd::FALSE);
        }
        let before = self.bytes() + subsets.bytes();
        let mut memory = meter.lease();
        while rest != Bdd::FALSE {
            let diagram = &mut self.guards.diagram;
            let guards = self.guard_sets[key.1].iter().map(|&number| self.table[number]);
            let (region, enabled) = diagram.minimal_enabled_set(rest, guards, |_| {}, meter)?;
            let done = if self.splitting == Splitting::Minimal { enabled } else { region };
            rest = diagram.and(rest, !done, meter)?;
            letters.push(self.letter(region, subsets, meter)?);
            rest = self.collect_if_due(rest, meter)?;
            memory.resize((self.bytes() + subsets.bytes()).saturating_sub(before))?;
            if rest != Bdd::FALSE && meter.work() >= pause_at {
                self.paused = Some(PartialSplit { key, letters, rest });
                return Ok(None);
            }
        }
        self.split_keys.intern(key);
        let row = self.split_letters.push_row(letters);
        Ok(Some(&self.split_letters[row]))
    }

    pub(crate) fn bytes(&self) -> usize {
        let samples = self.letters.len() * (16 + 4 * self.guards.variable_count());
        self.guards.diagram.bytes()
            + 2 * self.letters.bytes()
            + samples
            + self.guard_sets.bytes()
            + bytes_of(&self.guard_set_of)
            + self.split_keys.bytes()
            + self.split_letters.bytes()
    }
}
