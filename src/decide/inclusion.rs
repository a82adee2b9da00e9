//! One direction of a question, with the data that its methods and stages share.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock};

use super::options::Options;
use super::prepare::{Prepared, PreparedAutomaton, Problem};
use super::scheduler::Allowance;
use super::witness::Turn;
use crate::automaton::Automaton;
use crate::base::budget::{Halt, Lease, Meter, Metered};
use crate::base::threads::locked;
use crate::base::tuning::ClassLimits;
use crate::circuit::TransitionSystem;
use crate::formula::Conjuncts;
use crate::language::{AlignedAutomaton, AutomatonPair, Pair, Side};
use crate::symbolic::{FairSystem, Miter};

/// A method that has begun: the function that takes its turns, on any thread.
pub(super) type Method<'q> = Box<dyn FnMut(Allowance, &mut Meter) -> Metered<Turn> + Send + 'q>;

/// The question whether the left language of a pair is included in the right language.
pub(super) struct Inclusion<'a> {
    pub(super) pair: Pair<'a>,
    pub(super) options: &'a Options,
    /// Which of the caller's sides is on the left.
    pub(super) side: Side,
    pub(super) prepared: Prepared<'a>,
    /// For each side that is not an automaton, its translation over the pair's alphabet.
    pub(super) translations: [OnceLock<(Automaton, Lease)>; 2],
    /// This may borrow from `translations`, so [`Self::automata`] borrows `self` for all of `'a`.
    automata: OnceLock<AutomataInclusion<'a>>,
    obligations: OnceLock<ProofObligations<'a>>,
    /// The symbolic system whose fair runs are the counterexamples.
    pub(super) system: OnceLock<Arc<FairSystem>>,
    /// The transition systems of A and B.
    pub(super) sides: OnceLock<([TransitionSystem; 2], Lease)>,
    /// The miter of two circuits, with the signals merged that are proved equal.
    pub(super) reduced_miter: OnceLock<Miter>,
}

/// The conjuncts of B, and which of them are proved.
pub(super) struct ProofObligations<'a> {
    pub(super) conjuncts: Conjuncts<'a>,
    pub(super) is_proved: Arc<[AtomicBool]>,
}

impl<'a> Inclusion<'a> {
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
            automata: OnceLock::new(),
            obligations: OnceLock::new(),
            system: OnceLock::new(),
            sides: OnceLock::new(),
            reduced_miter: OnceLock::new(),
        }
    }

    pub(super) fn transition_systems(&self) -> Metered<[&TransitionSystem; 2]> {
        let (systems, _) =
            self.sides.get().ok_or(Halt::Fault("the transition systems are missing"))?;
        Ok(systems.each_ref())
    }

    /// The obligations of a circuit against a formula. For other sides, the calling method is skipped.
    pub(super) fn obligations(&self, meter: &mut Meter) -> Metered<&ProofObligations<'a>> {
        let Pair { left, right, .. } = &self.pair;
        let formula = left.language.as_circuit().and(right.language.as_formula());
        let formula = formula.ok_or(Halt::Skip("the sides are not a circuit and a formula"))?;
        if let Some(obligations) = self.obligations.get() {
            return Ok(obligations);
        }
        let conjuncts = Conjuncts::of(formula, meter)?;
        let is_proved = (0..conjuncts.len()).map(|_| AtomicBool::new(false)).collect();
        Ok(self.obligations.get_or_init(|| ProofObligations { conjuncts, is_proved }))
    }

    /// The same inclusion between two automata. If a side is neither an automaton nor translated, the calling method is
    /// skipped.
    pub(super) fn automata(&'a self) -> Metered<&'a AutomataInclusion<'a>> {
        if let Some(automata) = self.automata.get() {
            return Ok(automata);
        }
        let automaton = |given: Option<AlignedAutomaton<'a>>, side: Side| {
            let translation = self.translations[side as usize].get();
            given
                .or_else(|| Some(AlignedAutomaton::alone(&translation?.0)))
                .ok_or(Halt::Skip("a side is not an automaton"))
        };
        let left = automaton(self.pair.left.as_automaton(), Side::Left)?;
        let right = automaton(self.pair.right.as_automaton(), Side::Right)?;
        Ok(self.automata.get_or_init(|| AutomataInclusion {
            prepared: self.prepared.right.filter(|prepared| prepared.fits(&right)),
            pair: Pair { alphabet: self.pair.alphabet, left, right },
            best_problem: Mutex::new(None),
            quotient: OnceLock::new(),
        }))
    }
}

pub(super) struct AutomataInclusion<'a> {
    pub(super) pair: AutomatonPair<'a>,
    /// What earlier checks have computed about the right automaton.
    pub(super) prepared: Option<&'a PreparedAutomaton>,
    best_problem: Mutex<Option<Metered<Arc<Problem>>>>,
    /// The first encoding, with bisimilar states merged.
    pub(super) quotient: OnceLock<Arc<Problem>>,
}

impl AutomataInclusion<'_> {
    /// Encodes the pair as Büchi automata over integer letters, without sharing the result.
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

    /// The best encoding that any task has found so far.
    pub(super) fn problem(&self, meter: &mut Meter) -> Metered<Arc<Problem>> {
        let mut best = locked(&self.best_problem);
        if let Some(known) = &*best {
            return known.clone();
        }
        let encoded = self.encode(meter.tuning().class_limits(), meter).map(Arc::new);
        // An encoding that is too large would fail again for every method, so that failure is stored too.
        if encoded.as_ref().err().is_none_or(|halt| halt.is_too_large()) {
            *best = Some(encoded.clone());
        }
        encoded
    }

    /// Shares an encoding, unless there is one already.
    pub(super) fn offer(&self, problem: Arc<Problem>) {
        locked(&self.best_problem).get_or_insert(Ok(problem));
    }

    /// Replaces the shared encoding. The searches of the old encoding start again.
    pub(super) fn improve(&self, problem: Arc<Problem>) {
        *locked(&self.best_problem) = Some(Ok(problem));
    }
}
