//! What the methods that work on one inclusion share.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::difference::smallest;
use super::obligations::ProofObligations;
use super::{Listing, Method};
use crate::automaton::Automaton;
use crate::automaton::label::{Diagram, Valuation};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::tuning::ClassLimits;
use crate::decide::options::Options;
use crate::decide::prepare::{Prepared, PreparedAutomaton, Problem};
use crate::formula::Conjuncts;
use crate::language::{AlignedAutomaton, AutomatonPair, Pair, Side};
use crate::search::near_copy::Comparable;
use crate::symbolic::FairSystem;
use crate::transform::native;

/// A method for a pair, which any thread may run.
pub(crate) type PairMethod<'q> = dyn Method<Counterexample = Lasso<Valuation>> + Send + 'q;
/// A method as it begins, or `None` if it does not apply to the question.
pub(crate) type Beginning<'q> = Metered<Option<Box<PairMethod<'q>>>>;
/// A method in a lineup.
pub(crate) type Entry = (Listing, Begin);

/// How a method begins, by the sides that it takes.
#[derive(Clone, Copy)]
pub(crate) enum Begin {
    Languages(for<'q> fn(&'q Question<'q>, &mut Meter) -> Beginning<'q>),
    Automata(for<'q> fn(&'q AutomataQuestion<'q>, &mut Meter) -> Beginning<'q>),
}

/// Whether the left language of a pair is included in the right one.
pub(crate) struct Question<'a> {
    pub(crate) pair: Pair<'a>,
    pub(crate) options: &'a Options,
    /// Which of the caller's sides is on the left.
    pub(super) side: Side,
    pub(super) prepared: Prepared<'a>,
    /// For each side that is no automaton, one over the pair's alphabet.
    translations: [OnceLock<(Automaton, Lease)>; 2],
    /// This may borrow from `translations`, which is why [`Self::automata`] borrows for all of `'a`.
    automata: OnceLock<AutomataQuestion<'a>>,
    complement: OnceLock<(Automaton, Lease)>,
    obligations: OnceLock<ProofObligations<'a>>,
    /// Its fair runs are the counterexamples.
    pub(super) system: OnceLock<Arc<FairSystem>>,
}

impl<'a> Question<'a> {
    pub(super) fn new(
        pair: Pair<'a>,
        side: Side,
        options: &'a Options,
        prepared: Prepared<'a>,
    ) -> Self {
        Self {
            pair,
            options,
            side,
            prepared,
            translations: Default::default(),
            obligations: OnceLock::new(),
            automata: OnceLock::new(),
            complement: OnceLock::new(),
            system: OnceLock::new(),
        }
    }

    /// The whole complement of `right`, which must be the right side, over the pair's alphabet.
    pub(super) fn complement_of(
        &self,
        right: &AlignedAutomaton,
        meter: &mut Meter,
    ) -> Metered<&Automaton> {
        if let Some((known, _)) = self.complement.get() {
            return Ok(known);
        }
        let everything = Automaton::unconstrained();
        let (left, right) = (AlignedAutomaton::alone(&everything), right.clone());
        let outside =
            smallest(&Pair { alphabet: self.pair.alphabet, left, right }, self.options, meter)?;
        let memory = meter.hold(outside.bytes())?;
        Ok(&self.complement.get_or_init(|| (outside, memory)).0)
    }

    pub(super) fn set_translation(
        &self,
        side: Side,
        automaton: Automaton,
        meter: &Meter,
    ) -> Metered<()> {
        let memory = meter.hold(automaton.bytes())?;
        self.translations[side as usize].get_or_init(|| (automaton, memory));
        Ok(())
    }

    /// If A is a circuit and B a formula.
    pub(super) fn obligations(&self, meter: &mut Meter) -> Metered<Option<&ProofObligations<'a>>> {
        let Pair { left, right, .. } = &self.pair;
        let Some(formula) = left.language.as_circuit().and(right.language.as_formula()) else {
            return Ok(None);
        };
        if self.obligations.get().is_none() {
            let conjuncts = Conjuncts::of(formula, meter)?;
            self.obligations.get_or_init(|| ProofObligations::new(conjuncts));
        }
        Ok(self.obligations.get())
    }

    /// The same question between two automata, if its sides are such or have been translated.
    pub(super) fn automata(&'a self) -> Option<&'a AutomataQuestion<'a>> {
        if let Some(known) = self.automata.get() {
            return Some(known);
        }
        let translation =
            |side: Side| Some(AlignedAutomaton::alone(&self.translations[side as usize].get()?.0));
        let right = self.pair.right.as_automaton().or_else(|| translation(Side::Right))?;
        let left = self.pair.left.as_automaton().or_else(|| translation(Side::Left))?;
        Some(self.automata.get_or_init(|| AutomataQuestion {
            prepared: self.prepared.right.filter(|prepared| prepared.fits(&right)),
            pair: Pair { alphabet: self.pair.alphabet, left, right },
            options: self.options,
            best: Mutex::new(None),
        }))
    }
}

pub(crate) struct AutomataQuestion<'a> {
    pub(crate) pair: AutomatonPair<'a>,
    pub(crate) options: &'a Options,
    /// What earlier checks have worked out about the right automaton.
    pub(super) prepared: Option<&'a PreparedAutomaton>,
    best: Mutex<Option<Metered<Arc<Problem>>>>,
}

impl AutomataQuestion<'_> {
    fn best(&self) -> MutexGuard<'_, Option<Metered<Arc<Problem>>>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The pair over integer letters, for a method's own use.
    pub(super) fn encode(
        &self,
        limits: Option<ClassLimits>,
        meter: &mut Meter,
    ) -> Metered<Problem> {
        let Some(reduced) = self.prepared.and_then(PreparedAutomaton::reduced) else {
            return Problem::new(&self.pair, limits, meter);
        };
        let right = AlignedAutomaton { automaton: &reduced, atoms: self.pair.right.atoms.clone() };
        let mut problem = Problem::new(&Pair { right, ..self.pair.clone() }, limits, meter)?;
        problem.is_right_reduced = true;
        Ok(problem)
    }

    /// The pair as it was read, if its edges can be compared, and the diagram of their guards.
    pub(super) fn comparable(&self, meter: &mut Meter) -> Metered<Option<(Comparable, Diagram)>> {
        let (Pair { left, right, .. }, mut guards) = (&self.pair, self.pair.guards(meter)?);
        let left = native(left.automaton, &left.atoms, &mut guards, meter)?;
        let right = native(right.automaton, &right.atoms, &mut guards, meter)?;
        let _memory = meter.hold(left.bytes() + right.bytes() + guards.diagram.bytes())?;
        Ok(Comparable::new(&left, &right, meter)?.map(|pair| (pair, guards.diagram)))
    }

    /// The best form of the question that any method has found so far. Both its automata are Büchi.
    pub(super) fn problem(&self, meter: &mut Meter) -> Metered<Arc<Problem>> {
        let mut best = self.best();
        if let Some(known) = &*best {
            return known.clone();
        }
        let encoded = self.encode(meter.tuning().class_limits(), meter).map(Arc::new);
        // That it is too large is remembered too, for every method would find that out again.
        if encoded.as_ref().err().is_none_or(|halt| halt.is_lack_of_room()) {
            *best = Some(encoded.clone());
        }
        encoded
    }

    /// Spares the other methods the encoding, unless one has done it already.
    pub(super) fn offer(&self, problem: Arc<Problem>) {
        self.best().get_or_insert(Ok(problem));
    }

    /// Makes this the form that [`Self::problem`] gives. The searches on the last one start again.
    pub(super) fn improve(&self, problem: Arc<Problem>) {
        *self.best() = Some(Ok(problem));
    }
}
