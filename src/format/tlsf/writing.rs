//! Writes the evaluated formulas as one LTL formula, with its text and its syntax tree.

use super::values::{FormulaId, Store};
use crate::automaton::label::{Alphabet, Atom};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::name_text;
use crate::formula::syntax::{Connective, Horizon, Subformula, SyntaxNode};

/// The upper levels of a specification's formula, in which the statements are still distinguished.
pub(super) enum Outline {
    Formula(FormulaId),
    /// A statement that the system must satisfy, with its index among all statements.
    Guarantee(FormulaId, usize),
    /// `ASSERT W !REQUIRE`, by its two operands.
    StrictAssertions(Box<Self>, FormulaId),
    Node(Connective, Vec<Self>),
}

/// How a signal is written.
#[derive(Clone, Copy)]
pub(super) struct AtomUse {
    pub(super) atom: Atom,
    /// Whether an `X` goes before it.
    pub(super) is_delayed: bool,
}

enum Task {
    /// Writes a subformula. The flag says that it is an operand, and so needs parentheses if its operator is infix.
    Write(Outline, bool),
    Text(&'static str),
    /// Adds a node, given the number of its operands and the offset of its text.
    Close(Connective, usize, usize),
    /// Records the last node as the guarantee with this index.
    NoteGuarantee(usize),
    NoteStrictAssertions,
}

pub(super) struct Writer<'a> {
    pub(super) store: &'a Store,
    pub(super) alphabet: &'a Alphabet,
    /// Indexed by the atoms of the store.
    pub(super) signals: &'a [AtomUse],
}

#[derive(Default)]
pub(super) struct Written {
    pub(super) text: String,
    pub(super) nodes: Vec<SyntaxNode>,
    /// The guarantees in the order of the text, each with the index of its statement.
    pub(super) guarantees: Vec<(Subformula, usize)>,
    pub(super) strict_assertions: Option<Subformula>,
}

impl Writer<'_> {
    pub(super) fn write(&self, whole: Outline, meter: &mut Meter) -> Result<Written, Error> {
        let mut out = Written::default();
        let mut complete = Vec::new();
        let mut tasks = vec![Task::Write(whole, false)];
        while let Some(task) = tasks.pop() {
            meter.tick(16)?;
            Limit::FormulaBytes.admit(out.text.len())?;
            match task {
                Task::Text(text) => out.text += text,
                Task::NoteGuarantee(index) => {
                    out.guarantees.extend(complete.last().map(|&last| (last, index)))
                }
                Task::NoteStrictAssertions => out.strict_assertions = complete.last().copied(),
                Task::Write(Outline::StrictAssertions(assertions, released), is_inner) => {
                    let operands = vec![*assertions, Outline::Formula(released)];
                    tasks.push(Task::NoteStrictAssertions);
                    tasks.push(Task::Write(
                        Outline::Node(Connective::WeakUntil, operands),
                        is_inner,
                    ));
                }
                Task::Close(connective, count, start) => {
                    let operands = complete.split_off(complete.len() - count);
                    complete.push(Subformula::new(out.nodes.len()));
                    let span = start..out.text.len();
                    out.nodes.push(SyntaxNode { connective, operands, span });
                }
                Task::Write(Outline::Guarantee(formula, index), is_inner) => {
                    tasks.push(Task::NoteGuarantee(index));
                    tasks.push(Task::Write(Outline::Formula(formula), is_inner));
                }
                Task::Write(Outline::Formula(formula), is_inner) => {
                    tasks.push(Task::Write(self.outline(formula), is_inner))
                }
                Task::Write(Outline::Node(connective, operands), is_inner) => {
                    self.open(connective, operands, is_inner, &mut out.text, &mut tasks);
                }
            }
        }
        Ok(out)
    }

    fn outline(&self, formula: FormulaId) -> Outline {
        let (connective, operands) = &self.store.formulas[formula];
        if let Connective::Proposition(own) = *connective {
            let AtomUse { atom, is_delayed } = self.signals[own];
            let plain = Outline::Node(Connective::Proposition(atom), Vec::new());
            let next = Connective::Eventually(Horizon::NEXT);
            return if is_delayed { Outline::Node(next, vec![plain]) } else { plain };
        }
        let operands = self.store.flattened(*connective, operands);
        Outline::Node(*connective, operands.into_iter().map(Outline::Formula).collect())
    }

    /// Writes the text before the first operand, and schedules the rest.
    fn open(
        &self,
        connective: Connective,
        operands: Vec<Outline>,
        is_inner: bool,
        text: &mut String,
        tasks: &mut Vec<Task>,
    ) {
        if is_inner && operands.len() > 1 {
            // No blank goes between a temporal operator and a parenthesis, as in `G(a & b)`.
            if text.ends_with(' ') && text.trim_end().ends_with(['G', 'F', 'X', ']']) {
                text.pop();
            }
            *text += "(";
            tasks.push(Task::Text(")"));
        }
        tasks.push(Task::Close(connective, operands.len(), text.len()));
        let temporal = |letter, horizon @ Horizon { first, last }| match last {
            _ if horizon == Horizon::EVER => format!("{letter} "),
            _ if horizon == Horizon::NEXT => "X ".to_owned(),
            Some(last) if last > first => format!("{letter}[{first}:{last}] "),
            _ => format!("X[{first}] "),
        };
        let (opening, infix) = match connective {
            Connective::Constant(value) => (value.to_string(), ""),
            Connective::Proposition(atom) => (name_text(atom, self.alphabet).into_owned(), ""),
            Connective::Not => ("!".to_owned(), ""),
            Connective::Eventually(horizon) => (temporal('F', horizon), ""),
            Connective::Always(horizon) => (temporal('G', horizon), ""),
            Connective::And => (String::new(), " & "),
            Connective::Or => (String::new(), " | "),
            Connective::Xor => (String::new(), " xor "),
            Connective::Implies => (String::new(), " -> "),
            Connective::Equivalent => (String::new(), " <-> "),
            Connective::Until => (String::new(), " U "),
            Connective::WeakUntil => (String::new(), " W "),
            Connective::Release => (String::new(), " R "),
            Connective::StrongRelease => (String::new(), " M "),
        };
        *text += &opening;
        for (index, operand) in operands.into_iter().enumerate().rev() {
            tasks.push(Task::Write(operand, true));
            if index > 0 {
                tasks.push(Task::Text(infix));
            }
        }
    }
}
