//! Boolean labels, alphabets and classes of letters.

mod alphabet;
mod bdd;
mod classes;
mod formula;
mod guards;
mod order;

mod truth_tables;
mod values;

pub(crate) use alphabet::{
    Alphabet, AlphabetKind, AtomNames, Legend, LetterCodes, Valuation, VariableMap, bus_key,
    spelling,
};
pub(crate) use bdd::{Bdd, Diagram, Elimination, GOLDEN_RATIO, Variable};
pub(crate) use classes::{ClassBounds, Classes, LabelId, Letter};
pub(crate) use formula::{Atom, Evaluation, Formula, Formulas, Gate, Labelling, Node};
pub(crate) use guards::Guards;
pub(crate) use order::Ordering;

pub(crate) use truth_tables::{TruthTables, WITHIN_A_WORD};
pub(crate) use values::{EncodedVariable, Encoding};
