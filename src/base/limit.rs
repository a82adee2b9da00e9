//! The fixed limits on input, each far above real use. `docs/formats.md` lists them.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    InputBytes,
    DecompressedBytes,
    Nesting,
    StateNumber,
    Propositions,
    AcceptanceSets,
    LabelText,
    LabelNodes,
    ConvertedEdges,
    AcceptanceCases,
    Letters,
    FormulaBytes,
    FormulaSize,
    Bound,
    WordBytes,
    CertificateBytes,
    CertificateSize,
    VerificationWork,
    CircuitSize,
    InitialStates,
    SimulatedGates,
    EvaluationSteps,
}

impl Limit {
    /// The maximum, what it applies to, and its unit.
    #[inline]
    const fn definition(self) -> (usize, &'static str, &'static str) {
        match self {
            Self::InputBytes => (1 << 30, "input size", " bytes"),
            Self::DecompressedBytes => (1 << 28, "decompressed size", " bytes"),
            Self::Nesting => (10_000, "nesting", " levels"),
            Self::StateNumber => (i32::MAX as usize, "state numbers", ""),
            Self::Propositions => (100_000, "propositions", ""),
            Self::AcceptanceSets => (100_000, "acceptance sets", ""),
            Self::LabelText => (1 << 20, "the expansion of a label and its aliases", " bytes"),
            Self::LabelNodes => (1 << 21, "label complexity", " decision nodes"),
            Self::ConvertedEdges => (10_000_000, "conversion blow-up", " added edges"),
            Self::AcceptanceCases => (20_000, "acceptance blow-up", " cases for one SCC"),
            Self::Letters => (1 << 16, "letters when writing .ba", ""),
            Self::FormulaBytes => (1 << 24, "a formula's text", " bytes"),
            Self::FormulaSize => (1_000_000, "a formula's size", " operators and operands"),
            Self::Bound => (10_000, "the bounds of X, F and G", ""),
            Self::WordBytes => (1 << 28, "a word's text", " bytes"),
            Self::CertificateBytes => (1 << 28, "a certificate's text", " bytes"),
            Self::CertificateSize => (1 << 24, "a certificate's size", " numbers and semicolons"),
            Self::VerificationWork => {
                (1000, "the work of verifying", " units for each number and edge")
            }
            Self::CircuitSize => (10_000_000, "each count in a circuit's header", ""),
            Self::InitialStates => (1 << 16, "the initial states of an unfolded circuit", ""),
            Self::SimulatedGates => {
                (300_000_000, "the simulation of a circuit that does not repeat", " gates")
            }
            Self::EvaluationSteps => (20_000_000, "the evaluation of TLSF", " steps"),
        }
    }

    #[inline]
    pub(crate) const fn maximum(self) -> usize {
        self.definition().0
    }

    /// Fails with this limit if `amount` exceeds it.
    #[inline]
    pub(crate) fn admit(self, amount: usize) -> Result<(), Self> {
        if amount <= self.maximum() { Ok(()) } else { Err(self) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (maximum, name, unit) = self.definition();
        write!(f, "the limit on {name} ({maximum}{unit}) is exceeded")
    }
}
