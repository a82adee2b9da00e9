//! Two complements of B whose macrostates are tuples of diagrams. Each accepts all the words that B rejects, and may
//! accept more.
//!
//! A successor is computed for many letters at once. Its sets are then over a letter and a next state.

use super::machine::{Kept, Machine};
use super::sets::Set;
use crate::base::budget::{Meter, Metered};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Construction {
    /// The subset construction with a breakpoint (Miyano and Hayashi, 1984). It is exact if each word of B has a run
    /// that from some point on takes only fair steps, as for a B that is weak or has no fairness.
    Breakpoint,
    /// The paper's (N,C,B), as in [`crate::complement::ncb`]. B must have one fairness constraint. It is exact if B is
    /// finitely ambiguous.
    Ncb,
}

/// The sets are N, C and B of the paper. [`Construction::Breakpoint`] leaves C empty, and has in B the runs that have
/// taken only fair steps since B was last empty.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Macrostate {
    pub(crate) n: Set,
    pub(crate) c: Set,
    pub(crate) b: Set,
    /// False while the complement only follows the levels.
    pub(crate) has_jumped: bool,
}

impl Macrostate {
    pub(super) fn is_accepting(&self) -> bool {
        self.has_jumped && self.b.is_empty()
    }

    pub(super) fn sets(&self) -> [&Set; 3] {
        [&self.n, &self.c, &self.b]
    }

    pub(super) fn try_map(&self, mut change: impl FnMut(&Set) -> Metered<Set>) -> Metered<Self> {
        Ok(Self {
            n: change(&self.n)?,
            c: change(&self.c)?,
            b: change(&self.b)?,
            has_jumped: self.has_jumped,
        })
    }

    /// The paper's subsumption: N = N′ and C ⊆ C′. This macrostate then accepts every word that `other` does.
    pub(crate) fn subsumes(&self, other: &Self, meter: &mut Meter) -> Metered<bool> {
        Ok(self.has_jumped == other.has_jumped
            && self.n == other.n
            && self.c.is_subset(&other.c, meter)?)
    }
}

impl Construction {
    pub(super) fn initial(self, b: &Machine) -> Macrostate {
        let has_jumped = self == Self::Breakpoint;
        let breakpoint = if has_jumped { b.initial.clone() } else { Set::EMPTY };
        Macrostate { n: b.initial.clone(), c: Set::EMPTY, b: breakpoint, has_jumped }
    }

    /// The successors of `from` on each of the `letters`. Before the jump there are two, of which the first has jumped.
    pub(crate) fn successors(
        self,
        b: &Machine,
        from: &Macrostate,
        letters: &Set,
        meter: &mut Meter,
    ) -> Metered<Vec<Macrostate>> {
        let fair = b.fairness.iter().try_fold(letters.clone(), |all, fair| all.and(fair, meter))?;
        let n = b.steps(&from.n.and(letters, meter)?, Kept::LetterAndTarget, meter)?;
        if self == Self::Breakpoint {
            let breakpoint = match from.b.is_empty() {
                true => n.clone(),
                false => b.steps(&from.b.and(&fair, meter)?, Kept::LetterAndTarget, meter)?,
            };
            return Ok(vec![Macrostate { n, c: Set::EMPTY, b: breakpoint, has_jumped: true }]);
        }
        let sources = b.store.quantifier(&b.latches);
        let reduced = reduced_edges(b, &from.n.and(letters, meter)?, meter)?;
        let fair_edges = b.steps(&from.n.and(&fair, meter)?, Kept::All, meter)?;
        let c = reduced.and_exists(&from.c.or(&fair_edges, meter)?, &sources, meter)?;
        let breakpoint = if from.b.is_empty() {
            c.clone()
        } else {
            reduced.and_exists(&from.b, &sources, meter)?
        };
        let level = Macrostate { n: n.clone(), c: Set::EMPTY, b: Set::EMPTY, has_jumped: false };
        let triple = Macrostate { n, c, b: breakpoint, has_jumped: true };
        Ok([triple].into_iter().chain((!from.has_jumped).then_some(level)).collect())
    }
}

/// The edges of the reduced run DAG out of a `level`: each target keeps the edge from its least predecessor. States
/// are compared as binary numbers, whose highest bit is the first latch.
fn reduced_edges(b: &Machine, level: &Set, meter: &mut Meter) -> Metered<Set> {
    let sources = b.store.quantifier(&b.latches);
    let mut edges = b.steps(level, Kept::All, meter)?;
    for &latch in &b.latches {
        // The predecessors that are left for one target agree on all higher bits.
        let is_set = b.store.variable(latch, meter)?;
        let has_lesser = edges.and_exists(&!&is_set, &sources, meter)?;
        edges = edges.without(&is_set.and(&has_lesser, meter)?, meter)?;
    }
    Ok(edges)
}
