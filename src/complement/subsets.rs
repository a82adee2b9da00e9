//! Interned sets of states, and the subset construction over them with memoised successors.

use std::sync::Arc;

use super::analysed::Columns;
use super::{AnalysedNba, Transitions};
use crate::automaton::StateId;
use crate::automaton::label::{Bdd, Guards, Letter, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::{self, Matrix};
use crate::base::store::{Id, Memo, SliceInterner, bytes_of, define_id};
use crate::base::tuning::Tuning;

define_id!(pub(crate) SetId);

impl SetId {
    pub(crate) const EMPTY: Self = Self(0);
}

/// Sorting costs as much for each member as scanning this many words of bits.
const SORTING_COST: usize = 8;

/// Interned sets of states. Each is stored as a bitset or, where that is shorter, as sorted ids
/// packed two to a word.
#[derive(Default)]
pub(crate) struct StateSets {
    arena: SliceInterner<SetId, u64>,
    sizes: Vec<u32>,
    /// Each set's bitset folded into one word. The signature of a subset is a subset of the
    /// signature.
    signatures: Vec<u64>,
    /// The number of words in a bitset. A packed list is always shorter, so the length tells the
    /// two apart.
    width: usize,
    /// The set being built, as a bitset and as a list. The bitset is empty between uses.
    marked: Vec<u64>,
    states: Vec<StateId>,
    words: Vec<u64>,
}

impl StateSets {
    fn new(width: usize) -> Self {
        let mut sets = Self { width, marked: vec![0; width], ..Self::default() };
        sets.intern([]);
        sets
    }

    pub(crate) fn len(&self) -> usize {
        self.sizes.len()
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(crate) fn size(&self, set: SetId) -> usize {
        self.sizes[set] as usize
    }

    #[inline]
    pub(crate) fn signature(&self, set: SetId) -> u64 {
        self.signatures[set]
    }

    /// Visits the members in increasing order.
    #[inline]
    pub(crate) fn for_each(&self, set: SetId, mut visit: impl FnMut(StateId)) {
        let words = &self.arena[set];
        if words.len() == self.width {
            bits::members(words).for_each(visit);
        } else {
            for at in 0..self.size(set) {
                visit(unpack(words, at));
            }
        }
    }

    pub(crate) fn members(&self, set: SetId) -> Vec<StateId> {
        let mut members = Vec::with_capacity(self.size(set));
        self.for_each(set, |state| members.push(state));
        members
    }

    /// Whether every member is in the bitset `other`.
    #[inline]
    pub(crate) fn is_within(&self, set: SetId, other: &[u64]) -> bool {
        let words = &self.arena[set];
        if words.len() == self.width {
            bits::is_subset(words, other)
        } else {
            (0..self.size(set)).all(|at| bits::contains(other, unpack(words, at)))
        }
    }

    #[inline]
    pub(crate) fn is_subset(&self, set: SetId, other: SetId) -> bool {
        let (words, others) = (&self.arena[set], &self.arena[other]);
        if others.len() == self.width {
            return self.is_within(set, others);
        }
        let mut rest = (0..self.size(other)).map(|at| unpack(others, at));
        let is_next = |state| rest.find(|&other| other >= state) == Some(state);
        self.size(set) <= self.size(other)
            && (0..self.size(set)).map(|at| unpack(words, at)).all(is_next)
    }

    /// Whether some member is in the bitset `other`.
    #[inline]
    pub(crate) fn meets(&self, set: SetId, other: &[u64]) -> bool {
        let words = &self.arena[set];
        if words.len() == self.width {
            bits::intersects(words, other)
        } else {
            (0..self.size(set)).any(|at| bits::contains(other, unpack(words, at)))
        }
    }

    /// The set of these states.
    pub(crate) fn intern(&mut self, states: impl IntoIterator<Item = StateId>) -> SetId {
        self.states.clear();
        for state in states {
            if !bits::contains(&self.marked, state) {
                bits::insert(&mut self.marked, state);
                self.states.push(state);
            }
        }
        self.intern_marked()
    }

    /// Interns the set that `states` lists and `marked` holds, and clears `marked`.
    fn intern_marked(&mut self) -> SetId {
        debug_assert_eq!(bits::count(&self.marked), self.states.len());
        let set = if self.states.len().div_ceil(2) < self.width {
            if self.states.len() * SORTING_COST < self.width {
                self.states.sort_unstable();
            } else {
                self.states.clear();
                self.states.extend(bits::members::<StateId>(&self.marked));
            }
            self.words.clear();
            let pack = |pair: &[StateId]| {
                pair.iter().rev().fold(0, |word, state| word << 32 | state.index() as u64)
            };
            self.words.extend(self.states.chunks(2).map(pack));
            for &state in &self.states {
                bits::remove(&mut self.marked, state);
            }
            self.arena.intern(&self.words)
        } else {
            let set = self.arena.intern(&self.marked);
            self.marked.fill(0);
            set
        };
        if set.index() == self.sizes.len() {
            self.sizes.push(self.states.len() as u32);
            let bit = |state: &StateId| 1 << (state.index() % 64);
            self.signatures.push(self.states.iter().fold(0, |all, state| all | bit(state)));
        }
        set
    }

    fn bytes(&self) -> usize {
        self.arena.bytes() + bytes_of(&self.sizes) + bytes_of(&self.signatures)
    }
}

#[inline]
fn unpack(words: &[u64], at: usize) -> StateId {
    StateId::new((words[at / 2] >> (at % 2 * 32)) as u32 as usize)
}

/// A table of successor bitsets is built only if it takes at most this many words per state and
/// edge.
const ROW_WORDS_PER_EDGE: usize = 6;

pub(crate) struct Subsets {
    pub(crate) transitions: Transitions,
    pub(crate) sets: StateSets,
    pub(super) columns: Columns,
    successors: Memo<SetId>,
    /// The successors of each state on each letter as a bitset, and the number of letters.
    rows: Option<(Matrix, usize)>,
    /// The work spent so far on following edges one by one.
    edge_work: usize,
}

impl Subsets {
    pub(crate) fn new(analysed: Arc<AnalysedNba>, tuning: &Tuning) -> Self {
        let columns = Columns::merged(&analysed, tuning.min_letters_to_merge);
        Self {
            sets: StateSets::new(bits::words_for(analysed.nba.len()).max(1) + tuning.set_padding),
            successors: Memo::new(columns.count),
            columns,
            transitions: Transitions::new(analysed),
            rows: None,
            edge_work: 0,
        }
    }

    pub(crate) fn initial(&mut self) -> SetId {
        self.sets.intern(self.transitions.analysed.nba.initial.iter().copied())
    }

    pub(crate) fn analysed(&self) -> &Arc<AnalysedNba> {
        &self.transitions.analysed
    }

    /// The successors of `set` on `letter`, without the states that simulation makes redundant.
    #[inline]
    pub(crate) fn after(
        &mut self,
        set: SetId,
        letter: Letter,
        meter: &mut Meter,
    ) -> Metered<SetId> {
        match self.successors.get(set, self.columns.of(letter)) {
            Some(known) => Ok(known),
            None => self.compute_after(set, letter, meter),
        }
    }

    fn compute_after(&mut self, set: SetId, letter: Letter, meter: &mut Meter) -> Metered<SetId> {
        let mut states = std::mem::take(&mut self.sets.states);
        let mut marked = std::mem::take(&mut self.sets.marked);
        let mut work = 12 + 2 * self.sets.size(set);
        states.clear();
        if let Some((rows, letters)) = &self.rows {
            self.sets.for_each(set, |state| {
                bits::union(&mut marked, rows.row(state.index() * letters + letter.index()))
            });
            states.extend(bits::members::<StateId>(&marked));
        } else {
            self.sets.for_each(set, |state| {
                self.transitions.for_each(state, letter, |edge| {
                    work += 1;
                    if !bits::contains(&marked, edge.target) {
                        bits::insert(&mut marked, edge.target);
                        states.push(edge.target);
                    }
                });
            });
            self.note_edge_work(work);
            work += self.sets.size(set) * self.transitions.scanned / 2;
        }
        if let Some(redundancy) = &self.analysed().redundancy {
            work += states.len() * (1 + self.sets.width() / 4);
            states.retain(|&state| {
                let is_redundant = bits::intersects(redundancy.anywhere.row(state), &marked);
                if is_redundant {
                    bits::remove(&mut marked, state);
                }
                !is_redundant
            });
        }
        (self.sets.states, self.sets.marked) = (states, marked);
        let next = self.sets.intern_marked();
        self.successors.set(set, self.columns.of(letter), next);
        meter.tick(work).map(|()| next)
    }

    /// Builds `rows` once following edges one by one has cost as much as building it does.
    fn note_edge_work(&mut self, work: usize) {
        self.edge_work += work;
        let AnalysedNba { nba, .. } = &*self.transitions.analysed;
        let Some(letters) = self.analysed().letter_count() else { return };
        let count = nba.len().saturating_mul(letters);
        let words = count.saturating_mul(self.sets.width());
        if words <= ROW_WORDS_PER_EDGE * nba.size() && self.edge_work > words + nba.size() {
            let mut rows = Matrix::empty(count, nba.len());
            for (state, edge) in nba.edges.entries() {
                rows.insert(state.index() * letters + edge.letter.index(), edge.target);
            }
            self.rows = Some((rows, letters));
        }
    }

    /// Adds `sample` as the next letter, for an automaton whose edges index this `table` of guards.
    pub(crate) fn add_valuation(
        &mut self,
        sample: &Valuation,
        table: &[Bdd],
        guards: &Guards,
        meter: &mut Meter,
    ) -> Metered<()> {
        let admits = guards.admitting(sample);
        let tested = self.transitions.add_letter(|number| admits(table[number]));
        meter.tick(4 * tested + 2 * guards.variable_count())
    }

    pub(crate) fn bytes(&self) -> usize {
        self.transitions.bytes()
            + self.sets.bytes()
            + self.successors.bytes()
            + self.rows.as_ref().map_or(0, |(rows, _)| rows.bytes())
    }
}
