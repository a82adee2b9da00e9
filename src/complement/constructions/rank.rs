//! Rank-based complements (Kupferman and Vardi, 2001), with the paper's ranks 0 to 2, or 0 and 1
//! after a jump, over the reduced DAG of a finitely ambiguous automaton. See its section
//! "Rank-Based Complementation".
//!
//! Ranks never grow along a run, and a run cannot keep an odd rank across an accepting edge. The
//! word is rejected iff every run can be trapped in an odd rank, which the breakpoint O checks. An
//! annotation is one [`Ranked`] for each state.

use super::{Construction, Emit, Level, RunStatus, Successor, Tracking, braces};
use crate::base::budget::{Meter, Metered};
use crate::complement::{SetId, StateSets};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ranks {
    /// 0 to twice the number of states, over the whole DAG.
    General { states: usize },
    /// 0 to 2, over the reduced DAG.
    Reduced,
    /// A subset until the jump; then 0 and 1 over the reduced DAG, with some state ranked 1.
    Tight,
}

impl Ranks {
    fn top(self) -> u32 {
        match self {
            Self::General { states } => 2 * states as u32,
            Self::Reduced => 2,
            Self::Tight => 1,
        }
    }
}

/// One state of a ranking.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Ranked {
    rank: u32,
    in_o: bool,
}

impl Ranked {
    fn packed(self) -> u32 {
        2 * self.rank + u32::from(self.in_o)
    }

    fn unpacked(word: u32) -> Self {
        Self { rank: word / 2, in_o: word % 2 == 1 }
    }

    /// Lowers the even rank by one. The state leaves O, which holds only even ranks.
    fn lower_and_leave_o(&mut self) {
        debug_assert!(self.rank.is_multiple_of(2));
        *self = Self { rank: self.rank - 1, in_o: false };
    }
}

/// The highest rank that the edges into a state allow.
#[derive(Clone, Copy)]
struct Bound {
    rank: u32,
    /// The lowest rank among its predecessors in O.
    lowest_in_o: Option<u32>,
}

pub(crate) struct Rank {
    ranks: Ranks,
    /// The accepting states, if every ranking that the definition allows is to be a successor. With
    /// `None`, two rankings are.
    accepting_states: Option<Vec<bool>>,
    bounds: Vec<Bound>,
    ranking: Vec<Ranked>,
    words: Vec<u32>,
}

impl Rank {
    pub(super) fn new(ranks: Ranks, accepting_states: Option<Vec<bool>>) -> Self {
        Self { ranks, accepting_states, bounds: Vec::new(), ranking: Vec::new(), words: Vec::new() }
    }

    /// The ranking of every state at the start.
    fn initial(&self) -> Ranked {
        Ranked { rank: self.ranks.top(), in_o: false }
    }

    fn read(&self, annotation: &[u32], position: usize) -> Ranked {
        annotation.get(position).map_or(self.initial(), |&word| Ranked::unpacked(word))
    }

    fn bound_targets(&mut self, level: &Level) {
        let mut bounds = std::mem::take(&mut self.bounds);
        bounds.clear();
        bounds.resize(level.next.len(), Bound { rank: u32::MAX, lowest_in_o: None });
        // The edge that each target keeps in the reduced DAG. Empty if the whole DAG is used.
        let mut owners =
            vec![None; if matches!(self.ranks, Ranks::General { .. }) { 0 } else { bounds.len() }];
        for position in 0..level.states.len() {
            let Ranked { rank, in_o } = self.read(level.annotation, position);
            level.edges(position, |to, edge| {
                let accepting = edge.marks.is_accepting();
                let own = Bound {
                    rank: if accepting { rank - rank % 2 } else { rank },
                    lowest_in_o: in_o.then_some(rank),
                };
                let candidate = Tracking::Ncb.candidate(position, RunStatus::Safe, 0, accepting);
                match owners.get_mut(to) {
                    Some(owner) if owner.is_some_and(|owner| owner <= candidate) => {}
                    Some(owner) => (*owner, bounds[to]) = (Some(candidate), own),
                    None => {
                        let lowest_in_o =
                            bounds[to].lowest_in_o.into_iter().chain(own.lowest_in_o).min();
                        bounds[to] = Bound { rank: bounds[to].rank.min(own.rank), lowest_in_o };
                    }
                }
            });
        }
        self.bounds = bounds;
    }

    /// Emits `self.ranking`, unless it should be tight and is not.
    fn emit_ranking(&mut self, emit: &mut Emit, meter: &mut Meter) -> Metered<()> {
        /// The tight ranking of no states, which must differ from the bare empty set.
        const NO_STATES: &[u32] = &[0];
        let accepting = !self.ranking.iter().any(|state| state.in_o);
        self.words.clear();
        self.words.extend(self.ranking.iter().map(|state| state.packed()));
        if self.ranks != Ranks::Tight {
            let is_initial = self.ranking.iter().all(|&state| state == self.initial());
            emit(Successor::buchi(if is_initial { &[] } else { &self.words }, accepting), meter)
        } else if self.ranking.is_empty() {
            emit(Successor::buchi(NO_STATES, true), meter)
        } else if self.ranking.iter().any(|state| state.rank == 1) {
            emit(Successor::buchi(&self.words, accepting), meter)
        } else {
            Ok(())
        }
    }

    /// Two successors suffice: the highest ranking, and that ranking with all of O lowered by one.
    ///
    /// O keeps only the runs whose rank has not changed. On a rejected word, the runs whose true
    /// rank is that one eventually die, and lowering the rest then loses nothing. The highest
    /// ranking alone is not enough, since it never makes a rank odd.
    fn emit_sufficient(&mut self, refill: bool, emit: &mut Emit, meter: &mut Meter) -> Metered<()> {
        let highest = |&Bound { rank, lowest_in_o }: &Bound| Ranked {
            rank,
            in_o: rank.is_multiple_of(2) && (refill || lowest_in_o == Some(rank)),
        };
        self.ranking.clear();
        self.ranking.extend(self.bounds.iter().map(highest));
        self.emit_ranking(emit, meter)?;
        let lowest = self.ranking.iter().filter(|state| state.in_o).map(|state| state.rank).min();
        if lowest.is_some_and(|rank| rank > 0) {
            self.ranking.iter_mut().filter(|state| state.in_o).for_each(Ranked::lower_and_leave_o);
            self.emit_ranking(emit, meter)?;
        }
        Ok(())
    }

    /// Emits every ranking within the bounds in which the states flagged in `even_only` have even
    /// ranks.
    fn emit_all(
        &mut self,
        even_only: &[bool],
        refill: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut ranks = vec![0u32; self.bounds.len()];
        loop {
            let ranked = |(&rank, bound): (&u32, &Bound)| Ranked {
                rank,
                in_o: rank.is_multiple_of(2) && (refill || bound.lowest_in_o.is_some()),
            };
            self.ranking.clear();
            self.ranking.extend(ranks.iter().zip(&self.bounds).map(ranked));
            self.emit_ranking(emit, meter)?;
            let stride = |at: usize| 1 + u32::from(even_only[at]);
            let Some(at) =
                (0..ranks.len()).rev().find(|&at| ranks[at] + stride(at) <= self.bounds[at].rank)
            else {
                return Ok(());
            };
            ranks[at] += stride(at);
            ranks[at + 1..].fill(0);
        }
    }
}

impl Construction for Rank {
    fn step(&mut self, level: &Level, emit: &mut Emit, meter: &mut Meter) -> Metered<()> {
        let waits = self.can_jump(level.annotation);
        if waits {
            emit(Successor::buchi(&[], false), meter)?;
        }
        if waits && !level.may_jump {
            return Ok(());
        }
        self.bound_targets(level);
        let refill = !level.annotation.iter().any(|&word| Ranked::unpacked(word).in_o);
        match &self.accepting_states {
            None => self.emit_sufficient(refill, emit, meter),
            Some(accepting) => {
                let even_only: Vec<bool> =
                    level.next.iter().map(|&state| accepting[state]).collect();
                self.emit_all(&even_only, refill, emit, meter)
            }
        }
    }

    fn idles(&self) -> bool {
        self.ranks == Ranks::Tight
    }

    fn can_jump(&self, annotation: &[u32]) -> bool {
        self.idles() && annotation.is_empty()
    }

    /// Rank dominance. O makes no difference to the language.
    fn dominates(
        &self,
        sets: &StateSets,
        (set, big): (SetId, &[u32]),
        (_, small): (SetId, &[u32]),
    ) -> bool {
        !self.can_jump(small)
            && (0..sets.size(set)).all(|at| self.read(big, at).rank >= self.read(small, at).rank)
    }

    fn describe(&self, names: &[String], annotation: &[u32]) -> (String, bool) {
        if self.can_jump(annotation) {
            return (braces(names.iter()), false);
        }
        let states =
            || names.iter().enumerate().map(|(at, name)| (name, self.read(annotation, at)));
        let ranking = Vec::from_iter(states().map(|(name, own)| format!("{name}:{}", own.rank)));
        let in_o = Vec::from_iter(states().filter(|(_, own)| own.in_o).map(|(name, _)| name));
        (format!("({}, {})", braces(ranking.iter()), braces(in_o.iter().copied())), in_o.is_empty())
    }
}
