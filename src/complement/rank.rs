//! Rank-based complements (Kupferman and Vardi, 2001), with the paper's ranks 0 to 2, or 0 and 1
//! after a jump, over the reduced DAG of a finitely ambiguous automaton.
//!
//! Ranks never grow along a run, and an accepting edge ends an odd rank. The word is rejected iff
//! every run can be trapped in an odd rank, which the breakpoint O checks. A detail has one word
//! for each state: twice its rank, plus one if it is in O.

use super::construction::{Emit, Level, braces};
use super::tracking::Tag;
use super::{Construction, Coverage, Outcome, SetId, Sets, Tracking};
use crate::automaton::StateId;
use crate::budget::{Meter, Metered};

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

#[derive(Clone, Copy, PartialEq, Eq)]
struct Ranked {
    rank: u32,
    watched: bool,
}

/// What the edges into a state allow.
#[derive(Clone, Copy)]
struct Bound {
    rank: u32,
    /// The lowest rank among its predecessors in O.
    watched_at: Option<u32>,
}

pub(crate) struct Rank {
    ranks: Ranks,
    /// The accepting states, where every ranking that the definition allows is a successor.
    accepting_states: Option<Vec<bool>>,
    bounds: Vec<Bound>,
    words: Vec<u32>,
}

impl Rank {
    pub(crate) fn new(ranks: Ranks, accepting_states: Option<Vec<bool>>) -> Self {
        Self { ranks, accepting_states, bounds: Vec::new(), words: Vec::new() }
    }

    fn read(&self, detail: &[u32], position: usize) -> Ranked {
        let word = detail.get(position).copied().unwrap_or(2 * self.ranks.top());
        Ranked { rank: word / 2, watched: word % 2 == 1 }
    }

    fn bound_targets(&mut self, level: &Level, detail: &[u32]) {
        let mut bounds = std::mem::take(&mut self.bounds);
        bounds.clear();
        bounds.resize(level.next.len(), Bound { rank: u32::MAX, watched_at: None });
        let mut owners =
            vec![None; if matches!(self.ranks, Ranks::General { .. }) { 0 } else { bounds.len() }];
        for position in 0..level.states.len() {
            let Ranked { rank, watched } = self.read(detail, position);
            level.edges(position, |to, edge| {
                let accepting = edge.marks.is_accepting();
                let own = Bound {
                    rank: if accepting { rank & !1 } else { rank },
                    watched_at: watched.then_some(rank),
                };
                let claim = Tracking::Owner.claim(position, Tag::Safe, 0, accepting);
                match owners.get_mut(to) {
                    Some(owner) if owner.is_some_and(|owner| owner <= claim) => {}
                    Some(owner) => (*owner, bounds[to]) = (Some(claim), own),
                    None => {
                        let watched_at =
                            bounds[to].watched_at.into_iter().chain(own.watched_at).min();
                        bounds[to] = Bound { rank: bounds[to].rank.min(own.rank), watched_at };
                    }
                }
            });
        }
        self.bounds = bounds;
    }

    /// Emits the ranking in `words`, unless it should be tight and is not.
    fn emit_words(&mut self, emit: &mut Emit, meter: &mut Meter) -> Metered<()> {
        let accepting = self.words.iter().all(|word| word % 2 == 0);
        if self.ranks != Ranks::Tight {
            let is_initial = self.words.iter().all(|&word| word == 2 * self.ranks.top());
            emit(Outcome::buchi(if is_initial { &[] } else { &self.words }, accepting), meter)
        } else if self.words.is_empty() {
            // The ranking of no states must differ from the bare empty set.
            emit(Outcome::buchi(&[0], true), meter)
        } else if self.words.iter().any(|word| word / 2 == 1) {
            emit(Outcome::buchi(&self.words, accepting), meter)
        } else {
            Ok(())
        }
    }

    /// Two successors suffice: the highest ranking, and that ranking with all of O lowered by one.
    ///
    /// O keeps only the runs whose rank has not changed. On a rejected word those that truly have
    /// that rank die, and from then on lowering the rest loses nothing. The highest ranking alone
    /// would not do, for it never makes a rank odd.
    fn emit_sufficient(&mut self, refill: bool, emit: &mut Emit, meter: &mut Meter) -> Metered<()> {
        let word = |bound: &Bound| {
            let watched =
                bound.rank.is_multiple_of(2) && (refill || bound.watched_at == Some(bound.rank));
            2 * bound.rank + u32::from(watched)
        };
        self.words.clear();
        self.words.extend(self.bounds.iter().map(word));
        self.emit_words(emit, meter)?;
        let is_watched = |word: &u32| word % 2 == 1;
        if self.words.iter().any(is_watched) && !self.words.contains(&1) {
            self.words.iter_mut().filter(|word| is_watched(word)).for_each(|word| *word -= 3);
            self.emit_words(emit, meter)?;
        }
        Ok(())
    }

    /// Every ranking below the bounds in which the states flagged in `even_only` are even.
    fn emit_all(
        &mut self,
        even_only: &[bool],
        refill: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut ranks = vec![0u32; self.bounds.len()];
        loop {
            let word = |(&rank, bound): (&u32, &Bound)| {
                2 * rank
                    + u32::from(rank.is_multiple_of(2) && (refill || bound.watched_at.is_some()))
            };
            self.words.clear();
            self.words.extend(ranks.iter().zip(&self.bounds).map(word));
            self.emit_words(emit, meter)?;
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
    fn step(
        &mut self,
        level: &Level,
        detail: &[u32],
        may_jump: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()> {
        let waits = self.can_jump(detail);
        if waits {
            emit(Outcome::buchi(&[], false), meter)?;
        }
        if waits && !may_jump {
            return Ok(());
        }
        self.bound_targets(level, detail);
        let refill = detail.iter().all(|word| word % 2 == 0);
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

    fn can_jump(&self, detail: &[u32]) -> bool {
        self.idles() && detail.is_empty()
    }

    fn coverage(&self, detail: &[u32]) -> Coverage {
        if detail.is_empty() { Coverage::Total } else { Coverage::SameSet }
    }

    /// Rank dominance. O makes no difference to the language.
    fn dominates(
        &self,
        sets: &Sets,
        (set, big): (SetId, &[u32]),
        (_, small): (SetId, &[u32]),
    ) -> bool {
        !self.can_jump(small)
            && (0..sets.size(set)).all(|at| self.read(big, at).rank >= self.read(small, at).rank)
    }

    fn describe(&self, names: &[String], _: &[StateId], detail: &[u32]) -> (String, bool) {
        if self.can_jump(detail) {
            return (braces(names.iter()), false);
        }
        let ranking: Vec<String> = names
            .iter()
            .enumerate()
            .map(|(at, name)| format!("{name}:{}", self.read(detail, at).rank))
            .collect();
        let watched: Vec<&String> = (0..names.len())
            .filter(|&at| self.read(detail, at).watched)
            .map(|at| &names[at])
            .collect();
        (
            format!("({}, {})", braces(ranking.iter()), braces(watched.iter().copied())),
            watched.is_empty(),
        )
    }
}
