//! Writes evaluated formulas out as LTL, with its text and its tree.

use super::values::{FormulaId, Store};
use crate::automaton::label::{Alphabet, Atom};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::name_text;
use crate::formula::syntax::{Connective, Horizon, Subformula, SyntaxNode};

/// The top of a specification, whose statements stay apart.
pub(super) enum Outline {
    Formula(FormulaId),
    /// With its number among the guarantees.
    Guarantee(FormulaId, usize),
    /// `ASSERT W !REQUIRE`, by its two operands.
    StrictAssertions(Box<Self>, FormulaId),
    Node(Connective, Vec<Self>),
}

enum Task {
    /// With whether it needs parentheses if it has an infix operator.
    Write(Outline, bool),
    Text(&'static str),
    /// Makes a node of the last so many, whose text begins at this offset.
    Close(Connective, usize, usize),
    Note(usize),
    NoteStrictAssertions,
}

pub(super) struct Writer<'a> {
    pub(super) store: &'a Store,
    pub(super) alphabet: &'a Alphabet,
    /// The alphabet's atom for each of the store's, and whether an `X` goes before it.
    pub(super) signals: &'a [(Atom, bool)],
}

#[derive(Default)]
pub(super) struct Written {
    pub(super) text: String,
    pub(super) nodes: Vec<SyntaxNode>,
    /// In the order of the text, each with its number.
    pub(super) guarantees: Vec<(Subformula, usize)>,
    pub(super) strict_assertions: Option<Subformula>,
}

impl Writer<'_> {
    pub(super) fn write(&self, whole: Outline, meter: &mut Meter) -> Result<Written, Error> {
        let (mut out, mut complete, mut tasks) =
            (Written::default(), Vec::new(), vec![Task::Write(whole, false)]);
        while let Some(task) = tasks.pop() {
            meter.tick(16)?;
            Limit::FormulaBytes.admit(out.text.len())?;
            match task {
                Task::Text(text) => out.text += text,
                Task::Note(number) => {
                    out.guarantees.push((Subformula::new(out.nodes.len() - 1), number))
                }
                Task::NoteStrictAssertions => {
                    out.strict_assertions = Some(Subformula::new(out.nodes.len() - 1))
                }
                Task::Write(Outline::StrictAssertions(assertions, released), is_inner) => {
                    let operands = vec![*assertions, Outline::Formula(released)];
                    tasks.extend([
                        Task::NoteStrictAssertions,
                        Task::Write(Outline::Node(Connective::WeakUntil, operands), is_inner),
                    ]);
                }
                Task::Close(connective, count, start) => {
                    let operands = complete.split_off(complete.len() - count);
                    complete.push(Subformula::new(out.nodes.len()));
                    out.nodes.push(SyntaxNode {
                        connective,
                        operands,
                        span: start..out.text.len(),
                    });
                }
                Task::Write(Outline::Guarantee(formula, number), is_inner) => {
                    tasks.extend([
                        Task::Note(number),
                        Task::Write(Outline::Formula(formula), is_inner),
                    ]);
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
            let (atom, is_delayed) = self.signals[own];
            let plain = Outline::Node(Connective::Proposition(atom), Vec::new());
            return if is_delayed {
                Outline::Node(Connective::Eventually(Horizon::NEXT), vec![plain])
            } else {
                plain
            };
        }
        let operands = self.store.flattened(*connective, operands);
        Outline::Node(*connective, operands.into_iter().map(Outline::Formula).collect())
    }

    /// Writes what comes before the first operand, and leaves tasks for the rest.
    fn open(
        &self,
        connective: Connective,
        operands: Vec<Outline>,
        is_inner: bool,
        text: &mut String,
        tasks: &mut Vec<Task>,
    ) {
        if is_inner && operands.len() > 1 {
            // As in `G(a & b)`.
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
        for (place, operand) in operands.into_iter().enumerate().rev() {
            tasks.push(Task::Write(operand, true));
            tasks.extend((place > 0).then_some(Task::Text(infix)));
        }
    }
}
