//! The LBTT format, as lbt, lbtt and Spot write it.

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use crate::automaton::label::{Alphabet, AtomNames, Formula, Formulas};
use crate::automaton::{Acceptance, Automaton, Draft, Mark, MarkSetId, StateId};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner};

#[derive(Clone, Copy)]
enum Operator {
    And,
    Or,
    Implies,
    Equivalent,
    Xor,
}

impl Operator {
    fn apply(self, left: Formula, right: Formula, formulas: &mut Formulas) -> Formula {
        match self {
            Self::And => formulas.and(&[left, right]),
            Self::Or => formulas.or(&[left, right]),
            Self::Implies => formulas.or(&[!left, right]),
            Self::Equivalent | Self::Xor => {
                let agreeing = [formulas.and(&[left, right]), formulas.and(&[!left, !right])];
                formulas.or(&agreeing).negated_if(matches!(self, Self::Xor))
            }
        }
    }
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    draft: Draft,
    propositions: AtomNames,
    /// The file may give its sets any numbers.
    sets: Interner<Mark, usize>,
    declared_sets: usize,
}

pub(super) fn read(cursor: &mut Cursor, meter: &mut Meter) -> Result<Automaton, Error> {
    let states = cursor.number("the number of states", Limit::StateNumber)?;
    let declared_sets = cursor.number("the number of acceptance sets", Limit::AcceptanceSets)?;
    let placement = cursor.take_while(|byte| byte == b's' || byte == b't');
    let on_edges = placement.contains('t');
    let on_states = placement.contains('s') || !on_edges;
    let mut parser = Parser {
        cursor: *cursor,
        draft: Draft::new(),
        propositions: AtomNames::default(),
        sets: Interner::default(),
        declared_sets,
    };
    let (mut listed, mut targets) = (FxHashSet::default(), Vec::new());
    let mut memory = meter.lease();
    for _ in 0..states {
        let (source, place) = parser.state("a state")?;
        if !listed.insert(source) {
            return Err(place.error(format!("state {} is listed twice", source.index())));
        }
        parser.draft.begin(source);
        if parser.cursor.eat_name("1")? {
            let start = parser.draft.state(source);
            parser.draft.add_initial(start);
        } else if !parser.cursor.eat_name("0")? {
            parser.cursor.peek()?;
            return Err(parser.cursor.expected("1 for an initial state, or 0"));
        }
        let state_marks =
            if on_states { parser.marks(MarkSetId::UNMARKED)? } else { MarkSetId::UNMARKED };
        while !parser.cursor.eat("-1")? {
            meter.tick(32)?;
            let (target, place) = parser.state("a target state or `-1`")?;
            let marks = if on_edges { parser.marks(state_marks)? } else { state_marks };
            let guard = parser.guard()?;
            let label = parser.draft.label(guard);
            parser.draft.add_edge(source, label, target, marks);
            targets.extend((!listed.contains(&target)).then_some((target, place.at)));
        }
        meter.tick(16)?;
        memory.resize(parser.draft.bytes() + crate::base::store::bytes_of(&targets))?;
    }
    if let Some(&(target, at)) = targets.iter().find(|(target, _)| !listed.contains(target)) {
        return Err(
            Cursor { at, ..*cursor }.error(format!("state {} is not listed", target.index()))
        );
    }
    *cursor = parser.cursor;
    // One set that no edge is in rejects as well as many do.
    let acceptance = Acceptance::generalized_buchi(declared_sets.min(parser.sets.len() + 1));
    Ok(parser.draft.finish(Alphabet::propositions(parser.propositions.into_vec()), acceptance))
}

impl<'a> Parser<'a> {
    fn state(&mut self, what: &str) -> Result<(StateId, Cursor<'a>), Error> {
        self.cursor.peek()?;
        let place = self.cursor;
        Ok((StateId::new(self.cursor.number(what, Limit::StateNumber)?), place))
    }

    fn marks(&mut self, inherited: MarkSetId) -> Result<MarkSetId, Error> {
        let mut marks = self.draft.marks(inherited).to_vec();
        while !self.cursor.eat("-1")? {
            let place = self.cursor;
            marks.push(
                self.sets
                    .intern(self.cursor.number("an acceptance set or `-1`", Limit::StateNumber)?),
            );
            if self.sets.len() > self.declared_sets {
                return Err(place.error(format!(
                    "more acceptance sets are used than the {} declared",
                    self.declared_sets
                )));
            }
        }
        Ok(self.draft.mark_set(&mut marks))
    }

    /// A guard in prefix notation.
    fn guard(&mut self) -> Result<Formula, Error> {
        let mut open: Vec<(Operator, bool, Option<Formula>)> = Vec::new();
        loop {
            let mut negated = false;
            while self.cursor.eat("!")? {
                negated = !negated;
            }
            if let Some(operator) = self.operator()? {
                open.push((operator, negated, None));
                Limit::Nesting.admit(open.len()).map_err(|limit| self.cursor.locate(limit))?;
                continue;
            }
            let mut value = self.operand()?.negated_if(negated);
            loop {
                match open.pop() {
                    None => return Ok(value),
                    Some((operator, negated, Some(left))) => {
                        value = operator
                            .apply(left, value, &mut self.draft.formulas)
                            .negated_if(negated)
                    }
                    Some((operator, negated, None)) => {
                        break open.push((operator, negated, Some(value)));
                    }
                }
            }
        }
    }

    fn operator(&mut self) -> Result<Option<Operator>, Error> {
        let operator = match self.cursor.peek()? {
            Some(b'&') => Operator::And,
            Some(b'|') => Operator::Or,
            Some(b'i') => Operator::Implies,
            Some(b'e') => Operator::Equivalent,
            Some(b'^') => Operator::Xor,
            _ => return Ok(None),
        };
        self.cursor.at += 1;
        Ok(Some(operator))
    }

    fn operand(&mut self) -> Result<Formula, Error> {
        let place = self.cursor;
        let is_numbered = |name: &str| {
            name.len() > 1
                && name.starts_with('p')
                && name[1..].bytes().all(|byte| byte.is_ascii_digit())
        };
        let name = match self.cursor.string()? {
            Some(name) => name,
            None => match self.cursor.name()? {
                "t" => return Ok(Formula::TRUE),
                "f" => return Ok(Formula::FALSE),
                name if is_numbered(name) => name.into(),
                _ => {
                    return Err(
                        place.expected("a guard: `t`, `f`, `p0`, a quoted name or an operator")
                    );
                }
            },
        };
        Ok(Formula::atom(self.propositions.find_or_add(&name)))
    }
}
