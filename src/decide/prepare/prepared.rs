//! The preparation of one side, which is kept from one check to the next. It only saves time: if a part is missing, the
//! methods do without.

use std::sync::{Arc, Mutex, OnceLock};

use super::{Classifier, Reduced, Symbolic, SymbolicComplement};
use crate::automaton::Automaton;
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::threads::locked;
use crate::complement::{LazyComplement, Recipe};
use crate::language::{AlignedAutomaton, Language};
use crate::search::OverGuards;

const REDUCTION_WORK: u64 = 200_000_000;
/// A complement that takes more bytes is not stored.
const MAX_STORED_BYTES: usize = 256 << 20;
/// A stored complement may take the memory budget, and the limit on decision nodes, divided by this. Most of its nodes
/// belong to earlier left sides, and only dropping the complement frees them.
const STORED_DIVISOR: usize = 4;

/// The preparation of B, which the checks of a `Specification` share.
///
/// Clones share B and its analysis, and each has its own complement. No lock is held during work, so no thread waits
/// for another beyond its own budget.
pub(crate) struct PreparedAutomaton {
    pub(crate) automaton: Arc<Automaton>,
    preparation: Arc<Mutex<Preparation>>,
    /// What earlier checks have built of the complement.
    stored: Mutex<Option<SymbolicComplement>>,
}

#[derive(Default)]
struct Preparation {
    /// The smallest form of B so far, or the limit that prevents its preparation.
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

    /// Whether this is the preparation of `right`. Alignment may have rewritten B.
    pub(crate) fn fits(&self, right: &AlignedAutomaton) -> bool {
        std::ptr::eq(right.automaton, &*self.automaton)
    }

    /// Takes the stored complement, over B's own atoms. If there is none, or B has been reduced since, it makes a new one.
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
        let is_small = bytes < MAX_STORED_BYTES.min(meter.memory_limit() / STORED_DIVISOR)
            && nodes < Limit::LabelNodes.maximum() / STORED_DIVISOR;
        *locked(&self.stored) = is_small.then_some(used);
    }

    /// Reduces B, unless that has been tried before. Returns whether B was reduced.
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

    /// Prepares B with little work. Also returns whether its reduction was postponed.
    fn quickly(b: &Automaton, meter: &mut Meter) -> Metered<(Self, bool)> {
        let aligned = AlignedAutomaton::alone(b);
        if meter.tuning().stored_dual {
            match Symbolic::with_dual(&aligned, meter) {
                Ok(Some((symbolic, recipe))) => {
                    return Ok((Self { symbolic, recipe, reduced: None }, false));
                }
                // A condition can be cheap to convert although its negation is not.
                Ok(None) | Err(Halt::Limit(_)) => {}
                Err(halt) => return Err(halt),
            }
        }
        // Reducing a large automaton can cost more than a thousand easy checks, so the reduction waits for a
        // hard check.
        match meter.within(meter.tuning().opening_work, |meter| Self::reduced(b, meter)) {
            Ok(Some(ready)) => return Ok((ready, false)),
            Err(halt) if !halt.is_too_large() => return Err(halt),
            _ => {}
        }
        let Classifier { nba, guards, .. } = Classifier::of(&aligned, meter)?;
        Ok((Self::for_mix(Symbolic::new(&nba, guards, None, meter)?, None), true))
    }

    fn reduced(b: &Automaton, meter: &mut Meter) -> Metered<Self> {
        let mut reduced = Reduced::thoroughly(&AlignedAutomaton::alone(b), REDUCTION_WORK, meter)?;
        let automaton = match reduced.export(&b.alphabet, meter) {
            // Some labels are short as they were written but huge as a sum of cubes.
            Err(Halt::Limit(_)) => None,
            result => Some(Arc::new(result?)),
        };
        Ok(Self::for_mix(reduced.into_symbolic(meter)?, automaton))
    }

    fn for_mix(symbolic: Symbolic, reduced: Option<Arc<Automaton>>) -> Self {
        Self { recipe: Recipe::mix(&symbolic.analysed), symbolic, reduced }
    }
}

/// Converting the labels of A gets this work for each state and edge, and [`MIN_WORK`] more. If that is not enough,
/// the checks have other methods.
const LINEAR_WORK: u64 = 2000;
const MIN_WORK: u64 = 10_000_000;

/// What earlier checks have computed about the sides.
#[derive(Clone, Copy, Default)]
pub(crate) struct Prepared<'a> {
    pub(crate) left: Option<&'a PreparedLeft<'a>>,
    pub(crate) right: Option<&'a PreparedAutomaton>,
}

/// The preparation of A, which the requirements of a list share.
pub(crate) struct PreparedLeft<'a> {
    language: Language<'a>,
    over_guards: Option<Arc<OverGuards>>,
    /// Set once A is known to have an infinite run, and no run that stops.
    pub(crate) runs_for_ever: OnceLock<()>,
    /// For a circuit, `false` if it is proved to have no run.
    pub(crate) may_have_run: OnceLock<bool>,
}

impl<'a> PreparedLeft<'a> {
    pub(crate) fn new(language: Language<'a>, meter: &mut Meter) -> Metered<Self> {
        let _span = tracing::info_span!("prepare").entered();
        let work = MIN_WORK + LINEAR_WORK * language.size() as u64;
        let over_guards = match language.as_automaton().filter(|a| !a.has_named_letters()) {
            Some(a) => meter.after_verdict(work, |meter| OverGuards::new(a, meter))?,
            None => None,
        };
        Ok(Self {
            language,
            over_guards: over_guards.map(Arc::new),
            runs_for_ever: OnceLock::new(),
            may_have_run: OnceLock::new(),
        })
    }

    /// The converted form of `automaton`, if that is the prepared A. Alignment may have rewritten A.
    pub(crate) fn over_guards(&self, automaton: &Automaton) -> Option<Arc<OverGuards>> {
        let is_same = self.language.as_automaton().is_some_and(|own| std::ptr::eq(own, automaton));
        self.over_guards.clone().filter(|_| is_same)
    }
}
