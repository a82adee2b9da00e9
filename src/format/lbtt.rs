//! The LBTT format, as lbt, lbtt and Spot write it.

use rustc_hash::FxHashSet;

use super::boolean;
use super::cursor::Cursor;
use crate::automaton::label::{Alphabet, AtomNames, Formula, Formulas};
use crate::automaton::{Acceptance, Automaton, Draft, Mark, MarkSetId, StateId};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, bytes_of};
use crate::formula::syntax::Connective;

struct Parser<'a> {
    cursor: Cursor<'a>,
    draft: Draft,
    propositions: AtomNames,
    /// The mark for each of the file's set numbers, which need not be consecutive.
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
    let mut listed = FxHashSet::default();
    // The targets that were not yet listed when they were used, with their offsets.
    let mut targets = Vec::new();
    let mut memory = meter.lease();
    for _ in 0..states {
        let (source, location) = parser.state("a state")?;
        if !listed.insert(source) {
            return Err(location.error(format!("state {} is listed twice", source.index())));
        }
        parser.draft.begin(source);
        if parser.cursor.eat_name("1")? {
            parser.draft.add_initial_state(source);
        } else if !parser.cursor.eat_name("0")? {
            return Err(parser.cursor.token_start()?.expected("1 for an initial state, or 0"));
        }
        let state_marks =
            if on_states { parser.marks(MarkSetId::UNMARKED)? } else { MarkSetId::UNMARKED };
        while !parser.cursor.eat("-1")? {
            meter.tick(32)?;
            let (target, location) = parser.state("a target state or `-1`")?;
            let marks = if on_edges { parser.marks(state_marks)? } else { state_marks };
            let guard = parser.guard()?;
            let label = parser.draft.label(guard);
            parser.draft.add_edge(source, label, target, marks);
            if !listed.contains(&target) {
                targets.push((target, location.at));
            }
        }
        meter.tick(16)?;
        memory.resize(parser.draft.bytes() + bytes_of(&targets))?;
    }
    if let Some(&(target, at)) = targets.iter().find(|(target, _)| !listed.contains(target)) {
        let message = format!("state {} is not listed", target.index());
        return Err(Cursor { at, ..*cursor }.error(message));
    }
    *cursor = parser.cursor;
    // If some declared sets are unused, one of them is enough to reject every run.
    let acceptance = Acceptance::generalized_buchi(declared_sets.min(parser.sets.len() + 1));
    Ok(parser.draft.finish(Alphabet::propositions(parser.propositions.into_vec()), acceptance))
}

impl<'a> Parser<'a> {
    fn state(&mut self, what: &str) -> Result<(StateId, Cursor<'a>), Error> {
        let location = self.cursor.token_start()?;
        Ok((StateId::new(self.cursor.number(what, Limit::StateNumber)?), location))
    }

    fn marks(&mut self, inherited: MarkSetId) -> Result<MarkSetId, Error> {
        let mut marks = self.draft.marks(inherited).to_vec();
        while !self.cursor.eat("-1")? {
            let location = self.cursor;
            let set = self.cursor.number("an acceptance set or `-1`", Limit::StateNumber)?;
            marks.push(self.sets.intern(set));
            if self.sets.len() > self.declared_sets {
                let count = self.declared_sets;
                let message = format!("more acceptance sets are used than the {count} declared");
                return Err(location.error(message));
            }
        }
        Ok(self.draft.mark_set(&mut marks))
    }

    /// A guard in prefix notation.
    fn guard(&mut self) -> Result<Formula, Error> {
        // Each pending operator, with whether it is negated, and its left operand once that is complete.
        let mut open: Vec<(Connective, bool, Option<Formula>)> = Vec::new();
        loop {
            let mut negated = false;
            while self.cursor.eat("!")? {
                negated = !negated;
            }
            if let Some(operator) = self.operator()? {
                open.push((operator, negated, None));
                self.cursor.check_limit(Limit::Nesting, open.len())?;
                continue;
            }
            let mut value = self.operand()?.negated_if(negated);
            loop {
                match open.pop() {
                    None => return Ok(value),
                    Some((operator, negated, Some(left))) => {
                        value = apply(operator, left, value, &mut self.draft.formulas)
                            .negated_if(negated);
                    }
                    Some((operator, negated, None)) => {
                        break open.push((operator, negated, Some(value)));
                    }
                }
            }
        }
    }

    fn operator(&mut self) -> Result<Option<Connective>, Error> {
        let operator = match self.cursor.peek()? {
            Some(b'&') => Connective::And,
            Some(b'|') => Connective::Or,
            Some(b'i') => Connective::Implies,
            Some(b'e') => Connective::Equivalent,
            Some(b'^') => Connective::Xor,
            _ => return Ok(None),
        };
        self.cursor.at += 1;
        Ok(Some(operator))
    }

    fn operand(&mut self) -> Result<Formula, Error> {
        let location = self.cursor;
        let is_numbered = |name: &str| {
            let digits = name.strip_prefix('p').unwrap_or_default();
            !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
        };
        let name = match self.cursor.string()? {
            Some(name) => name,
            None => match self.cursor.name()? {
                "t" => return Ok(Formula::TRUE),
                "f" => return Ok(Formula::FALSE),
                name if is_numbered(name) => name.into(),
                _ => {
                    let what = "a guard: `t`, `f`, `p0`, a quoted name or an operator";
                    return Err(location.expected(what));
                }
            },
        };
        Ok(Formula::atom(self.propositions.find_or_add(&name)))
    }
}

fn apply(operator: Connective, left: Formula, right: Formula, formulas: &mut Formulas) -> Formula {
    match operator {
        // Both are built from `left & right | !left & !right`, so they share their gates.
        Connective::Equivalent => boolean::apply(Connective::Xor, &[left, !right], formulas),
        Connective::Xor => !boolean::apply(Connective::Xor, &[left, !right], formulas),
        _ => boolean::apply(operator, &[left, right], formulas),
    }
}
