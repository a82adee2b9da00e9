//! The result of a question.

use std::sync::Arc;

use crate::automaton::Word;
use crate::base::budget::{Meter, Stats};
use crate::base::error::Warning;
use crate::certificate::checker::Certificate;
use crate::decide::{Conclusion, Conflict, Vacuity, Verdict};
use crate::formula::Guarantee;
use crate::language::Side;

/// A verdict, and how it was reached.
#[derive(Clone, Debug)]
#[must_use]
pub struct Outcome {
    pub(crate) conclusion: Conclusion,
    pub(super) stats: Stats,
    pub(super) certificate: Option<Arc<Certificate>>,
    pub(super) vacuity: Option<Vacuity>,
    pub(super) conflict: Option<Conflict>,
}

impl Outcome {
    pub(super) fn new(conclusion: Conclusion, meter: &Meter) -> Self {
        Self { conclusion, stats: meter.stats(), certificate: None, vacuity: None, conflict: None }
    }

    /// The answer.
    pub fn verdict(&self) -> &Verdict {
        &self.conclusion.verdict
    }

    /// Whether the verdict is [`Verdict::Included`].
    pub fn is_included(&self) -> bool {
        self.conclusion.verdict == Verdict::Included
    }

    /// The word of a [`Verdict::NotIncluded`].
    pub fn counterexample(&self) -> Option<&Word> {
        if let Verdict::NotIncluded(word) = &self.conclusion.verdict { Some(word) } else { None }
    }

    /// If a circuit violates the specification on a finite run that its constraints then end, the number of steps of
    /// that run. Those steps are the prefix of the counterexample. The counterexample's cycle repeats the last step, and
    /// is not a behaviour of the circuit.
    pub fn finite_run(&self) -> Option<usize> {
        self.conclusion.finite_run
    }

    /// Whether it was proved that no counterexample has fewer letters.
    pub fn is_shortest(&self) -> bool {
        self.conclusion.is_shortest
    }

    /// If a formula rejects the counterexample, the first conjunct that is false, as it was written.
    pub fn violated_conjunct(&self) -> Option<&str> {
        Some(&self.conclusion.violated.as_ref()?.conjunct)
    }

    /// If that formula is a TLSF specification, the statement that the conjunct comes from.
    pub fn violated_guarantee(&self) -> Option<&Guarantee> {
        self.conclusion.violated.as_ref()?.guarantee.as_ref()
    }

    /// The proof of a [`Verdict::Included`] that [`certify`](crate::certify) gave.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_deref()
    }

    /// Under [`Options::vacuity`](crate::Options::vacuity), the parts of the formula that had no effect on the verdict.
    pub fn vacuity(&self) -> Option<&Vacuity> {
        self.vacuity.as_ref()
    }

    /// Why the requirements of [`Requirements::empty`](crate::Requirements::empty) have no word.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.conflict.as_ref()
    }

    /// Which side accepts the counterexample. Only [`equivalent`](crate::equivalent) can give
    /// [`Side::Right`].
    pub fn accepted_by(&self) -> Option<Side> {
        self.counterexample().map(|_| self.conclusion.accepted_by)
    }

    /// The name of the engine or, under [`Engine::Auto`](crate::Engine::Auto), of the method that answered. The names of
    /// methods are for people to read, and may change.
    pub fn engine(&self) -> &'static str {
        self.conclusion.by
    }

    /// What the check spent.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// Remarks on the result, such as that a counterexample leaves outputs out.
    /// Warnings about one input are on that input, as in [`Automaton::warnings`](crate::Automaton::warnings).
    pub fn warnings(&self) -> &[Warning] {
        &self.conclusion.warnings
    }
}
