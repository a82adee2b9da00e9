//! What an edge reads.

use std::fmt;

use crate::automaton::Automaton;
use crate::automaton::label::{Evaluation, Formula, Formulas, Node};
use crate::base::limit::Limit;
use crate::format::label_text;

/// What an edge reads: a Boolean formula over the propositions, or one named letter.
///
/// It prints as in `a & (!b | "x > 0")`, which [`Builder::labelled_edge`](crate::Builder::labelled_edge)
/// reads. HOA's aliases can make that text exponentially long, so after 1 MiB it breaks off with `...!`.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    automaton: &'a Automaton,
    formula: Formula,
}

/// The outermost level of a [`Label`]. Negations are pushed down to the propositions.
#[derive(Clone, Debug)]
pub enum LabelShape<'a> {
    /// Every letter, or none.
    Constant(bool),
    /// The letters that give this proposition this value.
    Proposition(&'a str, bool),
    /// This named letter.
    Letter(&'a str),
    /// The letters that all of these admit.
    And(Vec<Label<'a>>),
    /// The letters that any of these admits.
    Or(Vec<Label<'a>>),
}

impl<'a> Label<'a> {
    pub(super) fn new(automaton: &'a Automaton, formula: Formula) -> Self {
        Self { automaton, formula }
    }

    /// Whether it admits the letter in which `holds` is true of just the true propositions or, over
    /// named letters, of just that letter's name.
    pub fn admits(&self, holds: impl Fn(&str) -> bool) -> bool {
        let names = self.automaton.alphabet();
        Evaluation::new(&self.automaton.formulas, |atom| holds(&names[atom])).holds(self.formula)
    }

    /// Takes it apart by one level.
    pub fn shape(&self) -> LabelShape<'a> {
        let Self { automaton, formula } = *self;
        let names = automaton.alphabet();
        let parts =
            || operands(&automaton.formulas, formula).map(|part| Self::new(automaton, part));
        match (formula.node(), formula.is_negated()) {
            _ if formula == Formula::TRUE => LabelShape::Constant(true),
            _ if formula == Formula::FALSE => LabelShape::Constant(false),
            (Node::Atom(atom), _) if automaton.has_named_letters() => {
                LabelShape::Letter(&names[atom])
            }
            (Node::Atom(atom), is_negated) => LabelShape::Proposition(&names[atom], !is_negated),
            (Node::And(_), false) => LabelShape::And(parts().collect()),
            (Node::And(_), true) => LabelShape::Or(parts().collect()),
        }
    }
}

/// The operands of a conjunction, or of the disjunction that a negated one is.
pub(super) fn operands(formulas: &Formulas, formula: Formula) -> impl Iterator<Item = Formula> {
    let operands = match formula.node() {
        Node::And(gate) => formulas.operands(gate),
        Node::Atom(_) => &[],
    };
    operands.iter().map(move |operand| operand.negated_if(formula.is_negated()))
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Automaton { formulas, alphabet, .. } = self.automaton;
        let text = label_text(formulas, self.formula, alphabet, Limit::LabelText.maximum());
        // No formula ends like this, so the beginning cannot be taken for the whole.
        f.pad(&text.unwrap_or_else(|beginning| beginning + " ...!"))
    }
}

impl fmt::Debug for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Label").field(&self.to_string()).finish()
    }
}
