//! B's half of the preparation, kept from one check to the next.
//!
//! Everything here only saves time. If a part cannot be had, the methods do without it.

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
    pub(crate) automaton: Automaton,
    pub(crate) formula: Option<Arc<Ltl>>,
    shelf: Mutex<Shelf>,
}

#[derive(Default)]
struct Shelf {
    /// B ready to be complemented, and how; or the limit that stands in the way.
    ready: Option<Result<(Symbolic, Recipe), Limit>>,
    /// Whether reducing B is still to be tried.
    may_reduce: bool,
    reduced: Option<Arc<Automaton>>,
    /// What earlier checks have built of the complement.
    stored: Option<SymbolicComplement>,
}

impl Kept {
    pub(crate) fn new(automaton: Automaton, tuning: &Tuning, meter: &mut Meter) -> Metered<Self> {
        let _span = tracing::info_span!("prepare").entered();
        let kept = Self { automaton, formula: None, shelf: Mutex::default() };
        meter.poll()?;
        let prepared = kept.shelf().make_ready(&kept.automaton, tuning, meter).map(drop);
        match prepared {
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
        let ready = Some(Ok((symbolic, Recipe::Negation(Arc::clone(&formula), tuning.rewriting))));
        Ok(Self {
            automaton,
            formula: Some(formula),
            shelf: Mutex::new(Shelf { ready, ..Shelf::default() }),
        })
    }

    fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.shelf.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether what is kept holds of `right`. Alignment may have rewritten B.
    pub(crate) fn fits(&self, right: &Placed) -> bool {
        std::ptr::eq(right.automaton, &self.automaton)
    }

    /// A complement of which nothing is built yet. Its atoms are B's own.
    pub(crate) fn fresh_complement(
        &self,
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Metered<SymbolicComplement> {
        let mut shelf = self.shelf();
        let (symbolic, recipe) = shelf.make_ready(&self.automaton, tuning, meter)?;
        symbolic.complement(recipe.clone(), tuning)
    }

    /// The stored complement, or else a fresh one.
    pub(crate) fn take_complement(
        &self,
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Metered<SymbolicComplement> {
        let stored = self.shelf().stored.take();
        stored.map_or_else(|| self.fresh_complement(tuning, meter), Ok)
    }

    /// Keeps the complement for the next check, unless it has grown too large.
    pub(crate) fn store(&self, used: SymbolicComplement, meter: &Meter) {
        let bytes = used.complement.bytes() + used.splitter.bytes();
        let nodes = used.splitter.guards.diagram.node_count();
        let is_small = bytes < LARGEST_STORED.min(meter.memory_limit() / STORED_SHARE)
            && nodes < Limit::LabelNodes.maximum() / STORED_SHARE;
        self.shelf().stored = is_small.then_some(used);
    }

    /// Reduces B if that has not been tried, and says whether it did.
    pub(crate) fn reduce(&self, tuning: &Tuning, meter: &mut Meter) -> Metered<bool> {
        let mut shelf = self.shelf();
        if !shelf.may_reduce {
            return Ok(false);
        }
        let result = shelf.reduce(&self.automaton, tuning, meter);
        // After a timeout or a cancellation, a later check may try again.
        shelf.may_reduce = result.is_err_and(|halt| !halt.is_lack_of_room());
        result.map(|()| true)
    }

    /// B reduced, over the same atoms.
    pub(crate) fn reduced(&self) -> Option<Arc<Automaton>> {
        self.shelf().reduced.clone()
    }
}

impl Shelf {
    fn make_ready(
        &mut self,
        b: &Automaton,
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Metered<&(Symbolic, Recipe)> {
        if self.ready.is_none() {
            match self.prepare(b, tuning, meter) {
                Err(Halt::Limit(limit)) => self.ready = Some(Err(limit)),
                other => other?,
            }
        }
        let ready =
            self.ready.as_ref().ok_or(Halt::Fault("a specification was left unprepared"))?;
        ready.as_ref().map_err(|&limit| limit.into())
    }

    fn prepare(&mut self, b: &Automaton, tuning: &Tuning, meter: &mut Meter) -> Metered<()> {
        let placed = Placed::alone(b);
        if tuning.keeps_dual {
            match Symbolic::with_dual(&placed, meter) {
                // A condition can be cheap to convert although its opposite is not.
                Ok(None) | Err(Halt::Limit(_)) => {}
                dual => return dual.map(|dual| self.ready = dual.map(Ok)),
            }
        }
        // Reducing a large automaton can cost more than a thousand easy checks, so it waits for a
        // hard one.
        match meter.within(tuning.opening_turn, |meter| self.reduce(b, tuning, meter)) {
            Ok(Some(())) => return Ok(()),
            Err(halt) if !halt.is_lack_of_room() => return Err(halt),
            _ => {}
        }
        let Classifier { nba, guards, .. } = Classifier::of(&placed, meter)?;
        self.shelve(Symbolic::new(&nba, guards, None, meter)?);
        self.may_reduce = true;
        Ok(())
    }

    fn reduce(&mut self, b: &Automaton, tuning: &Tuning, meter: &mut Meter) -> Metered<()> {
        let mut reduced = Reduced::new(&Placed::alone(b), tuning, REDUCTION_WORK, meter)?;
        let automaton = match reduced.export(&b.alphabet, meter) {
            // Some labels are short as they were written and vast as a sum of cubes.
            Err(Halt::Limit(_)) => None,
            result => Some(Arc::new(result?)),
        };
        self.shelve(reduced.into_symbolic(tuning, meter)?);
        self.reduced = automaton;
        Ok(())
    }

    fn shelve(&mut self, symbolic: Symbolic) {
        let recipe = Recipe::mix(&symbolic.analysed);
        (self.ready, self.stored) = (Some(Ok((symbolic, recipe))), None);
    }
}
