//! The fixed limits on input, each far above real use. `docs/reference/formats.md` lists them.

use std::fmt;

/// Declares [`Limit`] from rows of the form `Name: maximum, what it applies to, unit;`.
macro_rules! limits {
    ($($name:ident: $maximum:expr, $subject:literal, $unit:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Limit {
            $($name,)*
        }

        impl Limit {
            #[inline]
            const fn definition(self) -> (usize, &'static str, &'static str) {
                match self {
                    $(Self::$name => ($maximum, $subject, $unit),)*
                }
            }
        }
    };
}

limits! {
    InputBytes: 1 << 30, "input size", " bytes";
    DecompressedBytes: 1 << 28, "decompressed size", " bytes";
    Nesting: 10_000, "nesting", " levels";
    StateNumber: i32::MAX as usize, "state numbers", "";
    Propositions: 100_000, "propositions", "";
    AcceptanceSets: 100_000, "acceptance sets", "";
    LabelText: 1 << 20, "the expansion of a label and its aliases", " bytes";
    LabelNodes: 1 << 21, "label complexity", " decision nodes";
    ConvertedEdges: 10_000_000, "conversion blow-up", " added edges";
    AcceptanceCases: 20_000, "acceptance blow-up", " cases for one SCC";
    Letters: 1 << 16, "letters when writing .ba", "";
    FormulaBytes: 1 << 24, "a formula's text", " bytes";
    FormulaSize: 1_000_000, "a formula's size", " operators and operands";
    Bound: 10_000, "the bounds of a temporal operator", "";
    WordBytes: 1 << 28, "a word's text", " bytes";
    CertificateBytes: 1 << 28, "a certificate's text", " bytes";
    CertificateSize: 1 << 24, "a certificate's size", " numbers and semicolons";
    VerificationWork: 1000, "the work of verifying", " units for each number and edge";
    CircuitSize: 10_000_000, "each count in a circuit's header", "";
    InitialStates: 1 << 16, "the initial states of an unfolded circuit", "";
    SimulatedGates: 300_000_000, "the simulation of a circuit that does not repeat", " gates";
    ModelBytes: 1 << 26, "a model's text", " bytes";
    ModelSize: 4_000_000, "a model's size", " declarations and expressions, with its modules written out";
    ModelGates: 10_000_000, "the circuit of a model", " gates";
    ModuleNesting: 100, "the nesting of modules", " levels";
    ArrayDimensions: 8, "the dimensions of an array", "";
    WordWidth: 128, "the width of a word", " bits";
    IntegerWidth: 120, "the width of an integer", " bits";
    ListedValues: 65_536, "the values of a range that is used as a list", "";
    Quantifiers: 100, "the quantifiers of a property", "";
    EvaluationSteps: 20_000_000, "the evaluation of TLSF", " steps";
}

impl Limit {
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
