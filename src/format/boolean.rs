//! Reads a Boolean formula over the names of propositions, in every spelling that Spot's words take.

use std::borrow::Cow;

use super::cursor::{Cursor, is_blank};
use super::symbols::{BooleanOperator, NEGATIONS, constant};
use crate::automaton::label::{Atom, Formula, Formulas};
use crate::base::error::Error;
use crate::base::limit::Limit;

/// What waits for the end of its last operand.
enum Pending {
    Parenthesis { is_negated: bool },
    Infix { operator: BooleanOperator, operands: usize },
}

/// Reads as far as the formula goes. `atom` is given each name.
pub(crate) fn read_boolean<'a>(
    cursor: &mut Cursor<'a>,
    formulas: &mut Formulas,
    is_declared: impl Fn(&str) -> bool,
    mut atom: impl FnMut(Cow<'a, str>) -> Result<Atom, Error>,
) -> Result<Formula, Error> {
    let (mut pending, mut operands, mut is_negated) = (Vec::new(), Vec::<Formula>::new(), false);
    loop {
        cursor.peek()?;
        let place = *cursor;
        Limit::Nesting.admit(pending.len()).map_err(|limit| place.locate(limit))?;
        let operand = if let Some(name) = name(cursor, &is_declared)? {
            let atom = atom(name).map_err(|error| place.locate(error))?;
            Formula::atom(atom).negated_if(!cursor.value_of_name())
        } else if let Some(value) = constant(cursor.bare_word()) {
            cursor.at += cursor.bare_word().len();
            Formula::constant(value)
        } else if cursor.eat_any(&NEGATIONS) {
            is_negated = !is_negated;
            continue;
        } else if cursor.eat("(")? {
            pending.push(Pending::Parenthesis { is_negated: std::mem::take(&mut is_negated) });
            continue;
        } else {
            return Err(place.expected("a proposition"));
        };
        let mut last = operand.negated_if(std::mem::take(&mut is_negated));
        loop {
            cursor.peek()?;
            let next = cursor.boolean_operator();
            let binds_tighter = |top: &mut Pending| {
                matches!(top, Pending::Infix { operator, .. }
                    if Some(operator.precedence()) > next.map(BooleanOperator::precedence))
            };
            while let Some(Pending::Infix { operator, operands: count }) =
                pending.pop_if(binds_tighter)
            {
                operands.push(last);
                let first = operands.len() - count;
                last = apply(operator, &operands[first..], formulas);
                operands.truncate(first);
            }
            if let Some(next) = next {
                operands.push(last);
                match pending.last_mut() {
                    Some(Pending::Infix { operator, operands })
                        if *operator == next && next.precedence() > 0 =>
                    {
                        *operands += 1;
                    }
                    _ => pending.push(Pending::Infix { operator: next, operands: 2 }),
                }
                break;
            }
            let Some(Pending::Parenthesis { is_negated }) = pending.pop() else { return Ok(last) };
            cursor.expect(")")?;
            last = last.negated_if(is_negated);
        }
    }
}

/// A declared name needs no quotes, even if it has a symbol or is a constant in capitals.
fn name<'a>(
    cursor: &mut Cursor<'a>,
    is_declared: impl Fn(&str) -> bool,
) -> Result<Option<Cow<'a, str>>, Error> {
    if let Some(name) = cursor.proposition_string()? {
        return Ok(Some(name));
    }
    let word = cursor.indexed_word();
    let is_plain = !word.is_empty() && constant(word).is_none();
    // A run of text without blanks or ASCII operators is looked at once, from its start.
    let before = cursor.text[..cursor.at].chars().next_back();
    let whole = match before.is_none_or(|c| c.is_ascii() || is_blank(c)) {
        true => { *cursor }.name()?,
        false => "",
    };
    let is_odd =
        whole.len() > word.len() || !(is_plain || ["", "0", "1", "true", "false"].contains(&whole));
    let name = if is_odd && is_declared(whole) { Some(whole) } else { is_plain.then_some(word) };
    cursor.at += name.map_or(0, str::len);
    Ok(name.map(Cow::Borrowed))
}

fn apply(operator: BooleanOperator, operands: &[Formula], formulas: &mut Formulas) -> Formula {
    let mut xor = |left: Formula, &right: &Formula| {
        let cases = [formulas.and(&[left, !right]), formulas.and(&[!left, right])];
        formulas.or(&cases)
    };
    match operator {
        BooleanOperator::Xor => operands[1..].iter().fold(operands[0], xor),
        BooleanOperator::Equivalent => !xor(operands[0], &operands[1]),
        BooleanOperator::Implies => formulas.or(&[!operands[0], operands[1]]),
        BooleanOperator::And => formulas.and(operands),
        BooleanOperator::Or => formulas.or(operands),
    }
}
