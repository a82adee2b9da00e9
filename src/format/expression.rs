//! Reads and writes infix Boolean expressions, with explicit stacks.

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use crate::automaton::label::{Atom, Formula, Formulas, Gate, Node};
use crate::base::error::Error;
use crate::base::limit::Limit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// `!`, `&`, `|`.
    Label,
    /// `&`, `|`.
    Condition,
}

/// One level of parentheses: where its disjunction and its current conjunction begin.
struct Group {
    negated: bool,
    disjunction: usize,
    conjunction: usize,
}

/// Stacks that are kept from one expression to the next.
#[derive(Default)]
pub(super) struct ExpressionParser {
    operands: Vec<Formula>,
    outer: Vec<Group>,
}

impl ExpressionParser {
    /// Reads as far as the expression goes. `primary` reads one operand.
    pub(super) fn parse<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        formulas: &mut Formulas,
        dialect: Dialect,
        mut primary: impl FnMut(&mut Cursor<'a>) -> Result<Formula, Error>,
    ) -> Result<Formula, Error> {
        let Self { operands, outer } = self;
        operands.clear();
        outer.clear();
        let mut group = Group { negated: false, disjunction: 0, conjunction: 0 };
        loop {
            let mut negated = false;
            loop {
                match cursor.peek()? {
                    Some(b'!') if dialect != Dialect::Condition => negated = !negated,
                    Some(b'(') => {
                        Limit::Nesting
                            .admit(outer.len() + 1)
                            .map_err(|limit| cursor.locate(limit))?;
                        let start = operands.len();
                        let inner = Group {
                            negated: std::mem::take(&mut negated),
                            disjunction: start,
                            conjunction: start,
                        };
                        outer.push(std::mem::replace(&mut group, inner));
                    }
                    _ => break,
                }
                cursor.at += 1;
            }
            operands.push(primary(cursor)?.negated_if(negated));
            loop {
                let next = cursor.peek()?;
                cursor.at += usize::from(matches!(next, Some(b'&' | b'|')));
                if next == Some(b'&') {
                    break;
                }
                let conjunction = formulas.and(&operands[group.conjunction..]);
                operands.truncate(group.conjunction);
                operands.push(conjunction);
                if next == Some(b'|') {
                    group.conjunction = operands.len();
                    break;
                }
                let whole = formulas.or(&operands[group.disjunction..]).negated_if(group.negated);
                operands.truncate(group.disjunction);
                let Some(enclosing) = outer.pop() else { return Ok(whole) };
                cursor.expect(")")?;
                operands.push(whole);
                group = enclosing;
            }
        }
    }
}

enum Piece {
    Text(&'static str),
    Formula { formula: Formula, in_conjunction: bool },
}

/// Appends `root` with negations pushed down to the atoms. A gate in `aliases` is written as its
/// alias. Text longer than `cap` bytes is refused.
pub(super) fn write_expression(
    out: &mut String,
    formulas: &Formulas,
    root: Formula,
    atom_text: &dyn Fn(Atom) -> String,
    aliases: &FxHashMap<Gate, String>,
    cap: usize,
) -> Result<(), Limit> {
    let start = out.len();
    let mut open = vec![Piece::Formula { formula: root, in_conjunction: false }];
    while let Some(piece) = open.pop() {
        let (formula, in_conjunction) = match piece {
            Piece::Text(text) => {
                out.push_str(text);
                continue;
            }
            Piece::Formula { formula, in_conjunction } => (formula, in_conjunction),
        };
        let negated = formula.is_negated();
        let sign = if negated { "!" } else { "" };
        match formula.node() {
            _ if formula == Formula::TRUE => out.push('t'),
            _ if formula == Formula::FALSE => out.push('f'),
            Node::Atom(atom) => out.extend([sign, &atom_text(atom)]),
            Node::And(gate) if aliases.contains_key(&gate) => out.extend([sign, &aliases[&gate]]),
            Node::And(gate) => {
                if negated && in_conjunction {
                    out.push('(');
                    open.push(Piece::Text(")"));
                }
                for (at, operand) in formulas.operands(gate).iter().enumerate().rev() {
                    open.push(Piece::Formula {
                        formula: operand.negated_if(negated),
                        in_conjunction: !negated,
                    });
                    if at > 0 {
                        open.push(Piece::Text(if negated { " | " } else { " & " }));
                    }
                }
            }
        }
        if out.len() - start > cap {
            return Err(Limit::LabelText);
        }
    }
    Ok(())
}
