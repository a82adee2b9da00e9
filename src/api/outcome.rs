//! What a check answers.

use std::sync::Arc;

use crate::automaton::Word;
use crate::base::budget::Stats;
use crate::base::error::Warning;
use crate::certificate::checker::Certificate;
use crate::decide::{Conflict, Vacuity, Verdict};
use crate::formula::{Guarantee, Violation};
use crate::language::Side;

/// A verdict, and how it was reached.
#[derive(Clone, Debug)]
#[must_use]
pub struct Outcome {
    pub(super) verdict: Verdict,
    pub(super) accepted_by: Side,
    pub(super) by: &'static str,
    pub(crate) proofs: Vec<(Side, crate::decide::witness::Proof)>,
    pub(super) stats: Stats,
    pub(super) warnings: Vec<Warning>,
    pub(super) violated: Option<Violation>,
    pub(super) is_shortest: bool,
    pub(super) finite_run: Option<usize>,
    pub(super) certificate: Option<Arc<Certificate>>,
    pub(super) vacuity: Option<Vacuity>,
    pub(super) conflict: Option<Conflict>,
}

impl Outcome {
    /// The answer.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// Whether the verdict is [`Verdict::Included`].
    pub fn is_included(&self) -> bool {
        self.verdict == Verdict::Included
    }

    /// The word of a [`Verdict::NotIncluded`].
    pub fn counterexample(&self) -> Option<&Word> {
        if let Verdict::NotIncluded(word) = &self.verdict { Some(word) } else { None }
    }

    /// If a circuit violates the specification on a run that its constraints then end, the number of that run's
    /// steps. They are the prefix of the counterexample. Its cycle repeats the last step, which the circuit does not.
    pub fn finite_run(&self) -> Option<usize> {
        self.finite_run
    }

    /// Whether it was proved that no counterexample has fewer letters.
    pub fn is_shortest(&self) -> bool {
        self.is_shortest
    }

    /// If a formula rejects the counterexample, the first of its conjuncts that does, as it was written.
    pub fn violated_conjunct(&self) -> Option<&str> {
        Some(&self.violated.as_ref()?.conjunct)
    }

    /// If that formula is a TLSF specification, the statement that the conjunct comes from.
    pub fn violated_guarantee(&self) -> Option<&Guarantee> {
        self.violated.as_ref()?.guarantee.as_ref()
    }

    /// The proof of a [`Verdict::Included`] that [`certify`](crate::certify) gave.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_deref()
    }

    /// Under [`Options::vacuity`](crate::Options::vacuity), what had no effect on a formula's passing.
    pub fn vacuity(&self) -> Option<&Vacuity> {
        self.vacuity.as_ref()
    }

    /// Why the requirements of [`Requirements::empty`](crate::Requirements::empty) have no word.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.conflict.as_ref()
    }

    /// Which automaton accepts the counterexample. Only [`equivalent`](crate::equivalent) can give
    /// [`Side::Right`].
    pub fn accepted_by(&self) -> Option<Side> {
        self.counterexample().map(|_| self.accepted_by)
    }

    /// The name of the engine or, under [`Engine::Auto`](crate::Engine::Auto), of the method that answered. The names of
    /// methods are for people to read, and may change.
    pub fn engine(&self) -> &'static str {
        self.by
    }

    /// What the check spent.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// Remarks on the result, such as that a counterexample leaves outputs out.
    /// Each automaton's or formula's own warnings stay with it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
