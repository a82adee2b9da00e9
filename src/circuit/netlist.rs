//! A circuit as it was read.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::automaton::label::{Alphabet, Atom, Formula, Formulas};
use crate::base::error::Warning;
use crate::base::store::{Id, define_id};
use crate::model::Model;

define_id!(pub(crate) LatchId);

/// Where a signal of a product of models belongs in the order of a decision diagram's variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub(crate) position: usize,
    /// Signals of different models have the same number here if they stand for the same bit of variables with the same name.
    pub(crate) namesake: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Latch {
    /// Empty for a helper latch that is not in the file.
    pub(crate) name: String,
    /// The latch's value as the file defines it. It differs from the stored bit if the latch is
    /// initialised to another literal.
    pub(crate) value: Formula,
    pub(crate) next: Formula,
    /// `None` if it may start with either value.
    pub(crate) initial: Option<bool>,
    /// In the circuit of a model, the input or output whose previous or present value it holds.
    pub(crate) signal: Option<Atom>,
}

impl Latch {
    /// A latch that is not in the file.
    pub(crate) fn helper(next: Formula, initial: bool) -> Self {
        Self {
            name: String::new(),
            value: Formula::FALSE,
            next,
            initial: Some(initial),
            signal: None,
        }
    }
}

/// A property of AIGER, which says that no fair run makes each of the conditions true infinitely often.
#[derive(Clone)]
pub(crate) struct Justice {
    pub(crate) name: String,
    pub(crate) conditions: Vec<Formula>,
}

/// What an atom of a circuit's gates stands for.
#[derive(Clone, Copy)]
pub(crate) enum Wire {
    /// An input, by its atom in the circuit's alphabet.
    Input(Atom),
    Latch(LatchId),
}

/// A sequential circuit, as in AIGER. Its words are the sequences of its inputs and outputs on the
/// runs that satisfy its constraints and are fair.
///
/// An SMV model is read as a circuit too. Its words are the sequences of its variables' values on its fair runs.
///
/// Get one with [`Circuit::read`] or [`Reader::circuit`](crate::Reader::circuit), and pass it
/// to a question such as [`check`](crate::check).
///
/// ```
/// use inclusion::{Circuit, Ltl, Options};
///
/// let controller = Circuit::read("examples/arbiter.aag")?;
/// let specification = Ltl::read("examples/arbiter.tlsf")?;
/// assert!(inclusion::check(&controller, &specification, &Options::new())?.is_included());
/// # Ok::<(), inclusion::Error>(())
/// ```
#[derive(Clone)]
pub struct Circuit {
    pub(crate) file: Option<String>,
    /// The inputs, and then the outputs.
    pub(crate) alphabet: Alphabet,
    /// The atoms of the gates are the inputs, and then the latches.
    pub(crate) gates: Formulas,
    pub(crate) latches: Vec<Latch>,
    pub(crate) outputs: Vec<Formula>,
    /// How many of the last outputs are bad-state properties.
    pub(crate) bad_count: usize,
    /// Whether its file has justice properties.
    pub(crate) has_justice: bool,
    /// Those properties. A derived circuit has none.
    pub(crate) justice: Vec<Justice>,
    /// The model that it was compiled from. A derived circuit has none.
    pub(crate) model: Option<Arc<Model>>,
    /// What must be true at every step.
    pub(crate) constraints: Vec<Formula>,
    /// What must be true infinitely often.
    pub(crate) fairness: Vec<Formula>,
    /// If it is a product of several models, the ranks of their inputs and latches, by their atoms in the gates.
    pub(crate) ranks: FxHashMap<Atom, Rank>,
}

impl Circuit {
    /// Whether it is the product that a HyperLTL property makes of its models. No other has ranks.
    pub(crate) fn is_product_of_models(&self) -> bool {
        !self.ranks.is_empty()
    }

    /// The names of its inputs.
    pub fn inputs(&self) -> &[String] {
        &self.alphabet.names[..self.alphabet.len() - self.outputs.len()]
    }

    /// The names of its outputs, and then of its bad states.
    pub fn outputs(&self) -> &[String] {
        &self.alphabet.names[self.inputs().len()..]
    }

    /// The number of its latches. A model has none of its own.
    pub fn latch_count(&self) -> usize {
        self.latches.iter().filter(|latch| !latch.name.is_empty()).count()
    }

    /// Whether it was read from an SMV model.
    pub fn is_model(&self) -> bool {
        self.model.is_some()
    }

    /// The warnings from reading it. Its readers have none.
    pub fn warnings(&self) -> &[Warning] {
        &[]
    }

    #[inline]
    pub(crate) fn wire(&self, atom: Atom) -> Wire {
        match atom.index().checked_sub(self.inputs().len()) {
            None => Wire::Input(atom),
            Some(latch) => Wire::Latch(LatchId::new(latch)),
        }
    }

    /// Each output's atom in the alphabet, and its function.
    pub(crate) fn output_functions(&self) -> impl Iterator<Item = (Atom, Formula)> {
        (self.inputs().len()..).map(Atom::new).zip(self.outputs.iter().copied())
    }

    /// Each name of a latch, with its function. Yosys lists all the wires that a latch drives, with `!` before
    /// those that it stores inverted.
    pub(crate) fn latch_signals(&self) -> impl Iterator<Item = (&str, Formula)> {
        self.latches.iter().flat_map(|latch| {
            let whole = latch.name.contains(' ').then_some(latch.name.as_str());
            latch.name.split_whitespace().chain(whole).map(|name| match name.strip_prefix('!') {
                Some(plain) => (plain, !latch.value),
                None => (name, latch.value),
            })
        })
    }

    /// Whether the inputs determine the run.
    pub(crate) fn is_deterministic(&self) -> bool {
        self.latches.iter().all(|latch| latch.initial.is_some())
    }

    /// Whether it has no constraints and no fairness, so that every input sequence has a valid run.
    pub(crate) fn is_unrestricted(&self) -> bool {
        self.constraints.is_empty() && self.fairness.is_empty()
    }

    pub(crate) fn size(&self) -> usize {
        self.alphabet.len() + self.latches.len() + self.gates.gate_count()
    }
}

impl fmt::Debug for Circuit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Circuit")
            .field("inputs", &self.inputs())
            .field("outputs", &self.outputs())
            .field("latches", &self.latch_count())
            .finish_non_exhaustive()
    }
}
