//! The subset construction, with memoised successors.

use std::sync::Arc;

use super::transitions::Transitions;
use super::{AnalysedNba, Letters, SetId, StateSets};
use crate::automaton::StateId;
use crate::automaton::label::{Bdd, Guards, Letter, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::{self, Matrix};
use crate::base::store::{Id, Memo};

/// Rows of bits pay where the automaton is dense enough for them to be this small.
const ROW_WORDS_PER_EDGE: usize = 6;

pub(crate) struct Subsets {
    pub(crate) transitions: Transitions,
    pub(crate) sets: StateSets,
    successors: Memo<SetId>,
    /// The successors of each state and letter as bits, and the number of letters.
    rows: Option<(Matrix, usize)>,
    edge_work: usize,
}

impl Subsets {
    /// `padding` widens the sets of bits, which makes more sets sparse.
    pub(crate) fn new(analysed: Arc<AnalysedNba>, padding: usize) -> Self {
        Self {
            sets: StateSets::new(bits::words_for(analysed.nba.len()).max(1) + padding),
            successors: Memo::new(letter_count(&analysed)),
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

    /// The successors of the set's states, less those that simulation makes redundant.
    #[inline]
    pub(crate) fn after(
        &mut self,
        set: SetId,
        letter: Letter,
        meter: &mut Meter,
    ) -> Metered<SetId> {
        match self.successors.get(set, letter.index()) {
            Some(known) => Ok(known),
            None => self.compute_after(set, letter, meter),
        }
    }

    fn compute_after(&mut self, set: SetId, letter: Letter, meter: &mut Meter) -> Metered<SetId> {
        let (mut states, mut marked) =
            (std::mem::take(&mut self.sets.states), std::mem::take(&mut self.sets.marked));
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
        self.successors.set(set, letter.index(), next);
        meter.tick(work).map(|()| next)
    }

    /// Builds the rows of bits once going edge by edge has cost as much as they do.
    fn note_edge_work(&mut self, work: usize) {
        self.edge_work += work;
        let AnalysedNba { nba, letters: Letters::Classes(letters), .. } =
            &*self.transitions.analysed
        else {
            return;
        };
        let count = nba.len().saturating_mul(*letters);
        let words = count.saturating_mul(self.sets.width());
        if words <= ROW_WORDS_PER_EDGE * nba.size() && self.edge_work > words + nba.size() {
            let mut rows = Matrix::empty(count, nba.len());
            nba.edges.entries().for_each(|(state, edge)| {
                rows.insert(state.index() * letters + edge.letter.index(), edge.target)
            });
            self.rows = Some((rows, *letters));
        }
    }

    /// Makes `sample` the next letter, for an automaton whose edges are numbers in this `table` of guards.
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

pub(super) fn letter_count(analysed: &AnalysedNba) -> Option<usize> {
    match analysed.letters {
        Letters::Classes(count) => Some(count),
        Letters::Guards => None,
    }
}
