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
    #[inline]
    pub(crate) const fn maximum(self) -> usize {
        match self {
            Self::InputBytes => 1 << 30,
            Self::DecompressedBytes | Self::CertificateBytes | Self::WordBytes => 1 << 28,
            Self::Nesting | Self::Bound => 10_000,
            Self::StateNumber => i32::MAX as usize,
            Self::Propositions | Self::AcceptanceSets => 100_000,
            Self::LabelText => 1 << 20,
            Self::LabelNodes => 1 << 21,
            Self::ConvertedEdges | Self::CircuitSize => 10_000_000,
            Self::SimulatedGates => 300_000_000,
            Self::EvaluationSteps => 20_000_000,
            Self::AcceptanceCases => 20_000,
            Self::Letters | Self::InitialStates => 1 << 16,
            Self::CertificateSize | Self::FormulaBytes => 1 << 24,
            Self::VerificationWork => 1000,
            Self::FormulaSize => 1_000_000,
        }
    }

    /// Fails with this limit if `amount` exceeds it.
    #[inline]
    pub(crate) fn admit(self, amount: usize) -> Result<(), Self> {
        if amount <= self.maximum() { Ok(()) } else { Err(self) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, unit) = match self {
            Self::InputBytes => ("input size", " bytes"),
            Self::DecompressedBytes => ("decompressed size", " bytes"),
            Self::Nesting => ("nesting", " levels"),
            Self::StateNumber => ("state numbers", ""),
            Self::Propositions => ("propositions", ""),
            Self::AcceptanceSets => ("acceptance sets", ""),
            Self::LabelText => ("the expansion of a label and its aliases", " bytes"),
            Self::LabelNodes => ("label complexity", " decision nodes"),
            Self::ConvertedEdges => ("conversion blow-up", " added edges"),
            Self::AcceptanceCases => ("acceptance blow-up", " cases for one SCC"),
            Self::Letters => ("letters when writing .ba", ""),
            Self::FormulaBytes => ("a formula's text", " bytes"),
            Self::FormulaSize => ("a formula's size", " operators and operands"),
            Self::Bound => ("the bounds of X, F and G", ""),
            Self::WordBytes => ("a word's text", " bytes"),
            Self::CertificateBytes => ("a certificate's text", " bytes"),
            Self::CertificateSize => ("a certificate's size", " numbers and semicolons"),
            Self::VerificationWork => ("the work of verifying", " units for each number and edge"),
            Self::CircuitSize => ("each count in a circuit's header", ""),
            Self::InitialStates => ("the initial states of an unfolded circuit", ""),
            Self::SimulatedGates => ("the simulation of a circuit that does not repeat", " gates"),
            Self::EvaluationSteps => ("the evaluation of TLSF", " steps"),
        };
        write!(f, "the limit on {name} ({}{unit}) is exceeded", self.maximum())
    }
}
