//! B's half of the preparation, kept from one check to the next.
//!
//! Everything here only saves time. If a part cannot be had, the methods do without it.
//!
//! Clones share B and its analysis, and each has its own complement. No lock is held during work, so
//! that no thread waits for another beyond its own budget.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Classifier, Placed, Reduced, Symbolic, SymbolicComplement};
use crate::automaton::{Automaton, Edge, Nba, StateId};
use crate::budget::{Halt, Meter, Metered};
use crate::complement::Recipe;
use crate::graph::Marks;
use crate::label::{Bdd, Guards};
use crate::limit::Limit;
use crate::options::Tuning;
use crate::store::{Id, Rows};
use crate::temporal::Ltl;

const REDUCTION_WORK: u64 = 200_000_000;
/// A complement that has grown past this is not stored.
const LARGEST_STORED: usize = 256 << 20;
/// Nor is one that takes more than one part in so many of the memory budget, or of the limit on
/// decision nodes. Most of those belong to earlier As, and dropping it is how they are collected.
const STORED_SHARE: usize = 4;

pub(crate) struct Kept {
    /// For a formula, only its outline.
    pub(crate) automaton: Arc<Automaton>,
    pub(crate) formula: Option<Arc<Ltl>>,
    shelf: Arc<Mutex<Shelf>>,
    /// What earlier checks have built of the complement.
    stored: Mutex<Option<SymbolicComplement>>,
}

#[derive(Default)]
struct Shelf {
    /// B as small as it is by now, or the limit that stands in the way of preparing it.
    ready: Option<Result<Arc<Ready>, Limit>>,
    /// Whether reducing B is still to be tried.
    may_reduce: bool,
}

/// B ready to be complemented.
struct Ready {
    symbolic: Symbolic,
    recipe: Recipe,
    /// B reduced, over the same atoms.
    reduced: Option<Arc<Automaton>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Clone for Kept {
    fn clone(&self) -> Self {
        Self {
            automaton: Arc::clone(&self.automaton),
            formula: self.formula.clone(),
            shelf: Arc::clone(&self.shelf),
            stored: Mutex::default(),
        }
    }
}

impl Kept {
    pub(crate) fn new(automaton: Automaton, tuning: &Tuning, meter: &mut Meter) -> Metered<Self> {
        let _span = tracing::info_span!("prepare").entered();
        let kept = Self::unprepared(automaton, None);
        meter.poll()?;
        match kept.ready(tuning, meter) {
            Err(halt) if !halt.is_lack_of_room() => Err(halt),
            _ => Ok(kept),
        }
    }

    pub(crate) fn of_formula(
        formula: Arc<Ltl>,
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let (automaton, state) = (formula.outline.clone(), StateId::new(0));
        let (mut guards, mut edges) = (Guards::new(automaton.alphabet.kind), Rows::default());
        let loops = automaton
            .alphabet
            .identity()
            .into_iter()
            .map(|atom| guards.atom(atom))
            .chain([Bdd::TRUE]);
        edges.push_row(loops.map(|letter| Edge { letter, target: state, marks: Marks::NONE }));
        let symbolic = Symbolic::untrimmed(&Nba { initial: vec![state], edges }, guards, meter)?;
        let recipe = Recipe::Negation(Arc::clone(&formula), tuning.rewriting);
        let kept = Self::unprepared(automaton, Some(formula));
        locked(&kept.shelf).ready = Some(Ok(Arc::new(Ready { symbolic, recipe, reduced: None })));
        Ok(kept)
    }

    /// The first check then prepares it.
    pub(crate) fn unprepared(automaton: Automaton, formula: Option<Arc<Ltl>>) -> Self {
        let automaton = Arc::new(automaton);
        Self { automaton, formula, shelf: Arc::default(), stored: Mutex::default() }
    }

    /// Whether what is kept holds of `right`. Alignment may have rewritten B.
    pub(crate) fn fits(&self, right: &Placed) -> bool {
        std::ptr::eq(right.automaton, &*self.automaton)
    }

    /// A complement of which nothing is built yet. Its atoms are B's own.
    pub(crate) fn fresh_complement(
        &self,
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Metered<SymbolicComplement> {
        let ready = self.ready(tuning, meter)?;
        ready.symbolic.complement(ready.recipe.clone(), tuning)
    }

    /// The stored complement, unless B has been reduced since, or else a fresh one.
    pub(crate) fn take_complement(
        &self,
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Metered<SymbolicComplement> {
        let ready = self.ready(tuning, meter)?;
        let is_current = |stored: &SymbolicComplement| {
            Arc::ptr_eq(stored.complement.subsets.analysed(), &ready.symbolic.analysed)
        };
        let stored = locked(&self.stored).take().filter(is_current);
        stored.map_or_else(|| self.fresh_complement(tuning, meter), Ok)
    }

    /// Keeps the complement for the next check, unless it has grown too large.
    pub(crate) fn store(&self, used: SymbolicComplement, meter: &Meter) {
        let bytes = used.complement.bytes() + used.splitter.bytes();
        let nodes = used.splitter.guards.diagram.node_count();
        let is_small = bytes < LARGEST_STORED.min(meter.memory_limit() / STORED_SHARE)
            && nodes < Limit::LabelNodes.maximum() / STORED_SHARE;
        *locked(&self.stored) = is_small.then_some(used);
    }

    /// Reduces B if nobody has tried that, and says whether it did.
    pub(crate) fn reduce(&self, tuning: &Tuning, meter: &mut Meter) -> Metered<bool> {
        if !std::mem::take(&mut locked(&self.shelf).may_reduce) {
            return Ok(false);
        }
        match Ready::reduced(&self.automaton, tuning, meter) {
            Ok(ready) => {
                locked(&self.shelf).ready = Some(Ok(Arc::new(ready)));
                Ok(true)
            }
            Err(halt) => {
                // After a timeout or a cancellation, a later check may try again.
                locked(&self.shelf).may_reduce = !halt.is_lack_of_room();
                Err(halt)
            }
        }
    }

    /// B reduced, over the same atoms.
    pub(crate) fn reduced(&self) -> Option<Arc<Automaton>> {
        locked(&self.shelf).ready.as_ref()?.as_ref().ok()?.reduced.clone()
    }

    fn ready(&self, tuning: &Tuning, meter: &mut Meter) -> Metered<Arc<Ready>> {
        if let Some(ready) = locked(&self.shelf).ready.clone() {
            return Ok(ready?);
        }
        let (ready, may_reduce) = match Ready::quickly(&self.automaton, tuning, meter) {
            Ok((ready, may_reduce)) => (Ok(Arc::new(ready)), may_reduce),
            Err(Halt::Limit(limit)) => (Err(limit), false),
            Err(halt) => return Err(halt),
        };
        *locked(&self.shelf) = Shelf { ready: Some(ready.clone()), may_reduce };
        Ok(ready?)
    }
}

impl Ready {
    /// Also says whether reducing B has been put off.
    fn quickly(b: &Automaton, tuning: &Tuning, meter: &mut Meter) -> Metered<(Self, bool)> {
        let placed = Placed::alone(b);
        if tuning.keeps_dual {
            match Symbolic::with_dual(&placed, meter) {
                Ok(Some((symbolic, recipe))) => {
                    return Ok((Self { symbolic, recipe, reduced: None }, false));
                }
                // A condition can be cheap to convert although its opposite is not.
                Ok(None) | Err(Halt::Limit(_)) => {}
                Err(halt) => return Err(halt),
            }
        }
        // Reducing a large automaton can cost more than a thousand easy checks, so it waits for a
        // hard one.
        match meter.within(tuning.opening_turn, |meter| Self::reduced(b, tuning, meter)) {
            Ok(Some(ready)) => return Ok((ready, false)),
            Err(halt) if !halt.is_lack_of_room() => return Err(halt),
            _ => {}
        }
        let Classifier { nba, guards, .. } = Classifier::of(&placed, meter)?;
        Ok((Self::for_mix(Symbolic::new(&nba, guards, None, meter)?, None), true))
    }

    fn reduced(b: &Automaton, tuning: &Tuning, meter: &mut Meter) -> Metered<Self> {
        let mut reduced = Reduced::new(&Placed::alone(b), tuning, REDUCTION_WORK, meter)?;
        let automaton = match reduced.export(&b.alphabet, meter) {
            // Some labels are short as they were written and vast as a sum of cubes.
            Err(Halt::Limit(_)) => None,
            result => Some(Arc::new(result?)),
        };
        Ok(Self::for_mix(reduced.into_symbolic(tuning, meter)?, automaton))
    }

    fn for_mix(symbolic: Symbolic, reduced: Option<Arc<Automaton>>) -> Self {
        Self { recipe: Recipe::mix(&symbolic.analysed), symbolic, reduced }
    }
}
