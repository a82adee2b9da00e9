//! Boolean labels, alphabets and classes of letters.

mod alphabet;
mod bdd;
mod classes;
mod elimination;
mod formula;
mod guards;
mod legend;
mod names;
mod nearest;
mod order;
mod projection;
mod truth_tables;

pub(crate) use alphabet::{Alphabet, AlphabetKind, Valuation};
pub(crate) use bdd::{Bdd, Diagram, Variable};
pub(crate) use classes::{ClassBounds, Classes, LabelId, Letter};
pub(crate) use elimination::Elimination;
pub(crate) use formula::{Atom, Evaluation, Formula, Formulas, Gate, Labelling, Node};
pub(crate) use guards::Guards;
pub(crate) use legend::{Legend, LetterCodes, VariableMap};
pub(crate) use names::{AtomNames, bus_key, spelling};
pub(crate) use order::Ordering;
pub(crate) use truth_tables::TruthTables;
