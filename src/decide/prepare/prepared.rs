//! B's half of the preparation, kept from one check to the next.
//!
//! Everything here only saves time. If a part cannot be had, the methods do without it.
//!
//! Clones share B and its analysis, and each has its own complement. No lock is held during work, so
//! that no thread waits for another beyond its own budget.

use std::sync::{Arc, Mutex};

use super::{Classifier, Reduced, Symbolic, SymbolicComplement};
use crate::automaton::Automaton;
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::threads::locked;
use crate::complement::{LazyComplement, Recipe};
use crate::language::AlignedAutomaton;

const REDUCTION_WORK: u64 = 200_000_000;
/// A complement that has grown past this is not stored.
const LARGEST_STORED: usize = 256 << 20;
/// Nor is one that takes more than one part in so many of the memory budget, or of the limit on
/// decision nodes. Most of those belong to earlier As, and dropping it is how they are collected.
const STORED_SHARE: usize = 4;

pub(crate) struct PreparedAutomaton {
    pub(crate) automaton: Arc<Automaton>,
    preparation: Arc<Mutex<Preparation>>,
    /// What earlier checks have built of the complement.
    stored: Mutex<Option<SymbolicComplement>>,
}

#[derive(Default)]
struct Preparation {
    /// B as small as it is by now, or the limit that stands in the way of preparing it.
    ready: Option<Result<Arc<Ready>, Limit>>,
    /// Whether reducing B is still to be tried.
    may_reduce: bool,
}

/// B ready to be complemented.
pub(crate) struct Ready {
    pub(crate) symbolic: Symbolic,
    pub(crate) recipe: Recipe,
    /// B reduced, over the same atoms.
    reduced: Option<Arc<Automaton>>,
}

impl Clone for PreparedAutomaton {
    fn clone(&self) -> Self {
        Self {
            automaton: Arc::clone(&self.automaton),
            preparation: Arc::clone(&self.preparation),
            stored: Mutex::default(),
        }
    }
}

impl PreparedAutomaton {
    /// Nothing is computed until [`Self::prepare`] or the first check.
    pub(crate) fn new(automaton: Arc<Automaton>) -> Self {
        Self { automaton, preparation: Arc::default(), stored: Mutex::default() }
    }

    /// If the automaton is too large to prepare, the checks do without.
    pub(crate) fn prepare(&self, meter: &mut Meter) -> Metered<()> {
        let _span = tracing::info_span!("prepare").entered();
        meter.poll()?;
        match self.ready(meter) {
            Err(halt) if !halt.is_too_large() => Err(halt),
            _ => Ok(()),
        }
    }

    /// Whether what is kept holds of `right`. Alignment may have rewritten B.
    pub(crate) fn fits(&self, right: &AlignedAutomaton) -> bool {
        std::ptr::eq(right.automaton, &*self.automaton)
    }

    /// The stored complement, unless B has been reduced since, or else a fresh one. Its atoms are B's own.
    pub(crate) fn take_complement(&self, meter: &mut Meter) -> Metered<SymbolicComplement> {
        let ready = self.ready(meter)?;
        let is_current = |stored: &SymbolicComplement| {
            Arc::ptr_eq(stored.complement.subsets.analysed(), &ready.symbolic.analysed)
        };
        let stored = locked(&self.stored).take().filter(is_current);
        stored.map_or_else(|| ready.symbolic.complement(ready.recipe.clone(), meter), Ok)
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
    pub(crate) fn reduce(&self, meter: &mut Meter) -> Metered<bool> {
        if !std::mem::take(&mut locked(&self.preparation).may_reduce) {
            return Ok(false);
        }
        match Ready::reduced(&self.automaton, meter) {
            Ok(ready) => {
                locked(&self.preparation).ready = Some(Ok(Arc::new(ready)));
                Ok(true)
            }
            Err(halt) => {
                // After a timeout or a cancellation, a later check may try again.
                locked(&self.preparation).may_reduce = !halt.is_too_large();
                Err(halt)
            }
        }
    }

    /// B reduced, over the same atoms.
    pub(crate) fn reduced(&self) -> Option<Arc<Automaton>> {
        locked(&self.preparation).ready.as_ref()?.as_ref().ok()?.reduced.clone()
    }

    pub(crate) fn ready(&self, meter: &mut Meter) -> Metered<Arc<Ready>> {
        if let Some(ready) = locked(&self.preparation).ready.clone() {
            return Ok(ready?);
        }
        let (ready, may_reduce) = match Ready::quickly(&self.automaton, meter) {
            Ok((ready, may_reduce)) => (Ok(Arc::new(ready)), may_reduce),
            Err(Halt::Limit(limit)) => (Err(limit), false),
            Err(halt) => return Err(halt),
        };
        *locked(&self.preparation) = Preparation { ready: Some(ready.clone()), may_reduce };
        Ok(ready?)
    }
}

impl Ready {
    /// For a single check.
    pub(crate) fn new(b: &Automaton, meter: &mut Meter) -> Metered<Self> {
        Ok(Self::quickly(b, meter)?.0)
    }

    /// Also says whether reducing B has been put off.
    fn quickly(b: &Automaton, meter: &mut Meter) -> Metered<(Self, bool)> {
        let placed = AlignedAutomaton::alone(b);
        if meter.tuning().stored_dual {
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
        match meter.within(meter.tuning().opening_work, |meter| Self::reduced(b, meter)) {
            Ok(Some(ready)) => return Ok((ready, false)),
            Err(halt) if !halt.is_too_large() => return Err(halt),
            _ => {}
        }
        let Classifier { nba, guards, .. } = Classifier::of(&placed, meter)?;
        Ok((Self::for_mix(Symbolic::new(&nba, guards, None, meter)?, None), true))
    }

    fn reduced(b: &Automaton, meter: &mut Meter) -> Metered<Self> {
        let mut reduced = Reduced::thoroughly(&AlignedAutomaton::alone(b), REDUCTION_WORK, meter)?;
        let automaton = match reduced.export(&b.alphabet, meter) {
            // Some labels are short as they were written and vast as a sum of cubes.
            Err(Halt::Limit(_)) => None,
            result => Some(Arc::new(result?)),
        };
        Ok(Self::for_mix(reduced.into_symbolic(meter)?, automaton))
    }

    fn for_mix(symbolic: Symbolic, reduced: Option<Arc<Automaton>>) -> Self {
        Self { recipe: Recipe::mix(&symbolic.analysed), symbolic, reduced }
    }
}
