//! Promela never claims, as Spin, ltl2ba and Spot write them.

mod opening;

pub(super) use self::opening::begins;
use super::cursor::Cursor;
use super::expression::{Dialect, ExpressionParser};
use crate::automaton::promela::Promela;
use crate::automaton::{Acceptance, Automaton, Draft, StateId};
use crate::budget::Meter;
use crate::error::{Error, quoted};
use crate::label::{Alphabet, Atom, Formula, spelling};
use crate::store::{Id, Interner};

/// Where an option leads.
#[derive(Clone, Copy)]
enum Target<'a> {
    Label(&'a str, Cursor<'a>),
    State(StateId),
    /// The claim has ended or an assertion has failed, so every continuation is accepted.
    Matched,
}

struct Claim<'a> {
    cursor: Cursor<'a>,
    draft: Draft,
    expressions: ExpressionParser,
    propositions: Interner<Atom, String>,
    labels: Interner<usize, &'a str>,
    labelled: Vec<StateId>,
    accepting: Vec<bool>,
    edges: Vec<(StateId, Formula, Target<'a>)>,
}

pub(super) fn read(cursor: &mut Cursor, meter: &mut Meter) -> Result<Automaton, Error> {
    let mut claim = Claim {
        cursor: *cursor,
        draft: Draft::new(),
        expressions: ExpressionParser::default(),
        propositions: Interner::default(),
        labels: Interner::default(),
        labelled: Vec::new(),
        accepting: Vec::new(),
        edges: Vec::new(),
    };
    claim.cursor.expect("never")?;
    claim.cursor.name()?;
    claim.cursor.expect("{")?;
    while !claim.cursor.eat("}")? {
        claim.state(meter)?;
    }
    *cursor = claim.cursor;
    Ok(Automaton { promela: Some(Promela::default()), ..claim.finish()? })
}

impl<'a> Claim<'a> {
    fn state(&mut self, meter: &mut Meter) -> Result<(), Error> {
        let state = StateId::new(self.accepting.len());
        self.state_labels(state)?;
        let next = Target::State(StateId::new(state.index() + 1));
        if self.cursor.eat_name("if")? {
            self.options(state, next, "fi", meter)?;
        } else if self.cursor.eat_name("do")? {
            self.options(state, Target::State(state), "od", meter)?;
        } else if self.cursor.eat_name("skip")? {
            self.edges.push((state, Formula::TRUE, Target::State(state)));
        } else if !(self.cursor.eat_name("false")? || self.cursor.eat_name("0")?) {
            return Err(self.cursor.expected("`if`, `do`, `skip`, `false`, a label or `}`"));
        }
        self.cursor.eat(";")?;
        Ok(meter.tick(32)?)
    }

    fn state_labels(&mut self, state: StateId) -> Result<(), Error> {
        self.accepting.push(false);
        loop {
            self.cursor.peek()?;
            let mut ahead = self.cursor;
            let label = ahead.name()?;
            if label.is_empty() || ahead.eat("::")? || !ahead.eat(":")? {
                return Ok(());
            }
            if self.labels.intern(label) < self.labelled.len() {
                return Err(self
                    .cursor
                    .error(format!("the label {} is defined twice", quoted(label))));
            }
            if self.labelled.last() != Some(&state) {
                self.draft.name_state(state, label);
            }
            self.labelled.push(state);
            self.accepting[state] |= label.starts_with("accept");
            self.cursor = ahead;
        }
    }

    /// Reads up to `end`. An option without `goto` leads to `otherwise`.
    fn options(
        &mut self,
        state: StateId,
        otherwise: Target<'a>,
        end: &str,
        meter: &mut Meter,
    ) -> Result<(), Error> {
        while self.cursor.eat("::")? {
            meter.tick(64)?;
            let is_atomic = self.cursor.eat_name("atomic")?;
            if is_atomic {
                self.cursor.expect("{")?;
            }
            let mut guard = self.guard()?;
            let mut target = otherwise;
            if self.cursor.eat("->")? || self.cursor.eat(";")? {
                if self.cursor.eat_name("goto")? {
                    self.cursor.peek()?;
                    let place = self.cursor;
                    target = Target::Label(self.cursor.name()?, place);
                } else if is_atomic && self.cursor.eat_name("assert")? {
                    let asserted = self.guard()?;
                    self.edges.push((
                        state,
                        self.draft.formulas.and(&[guard, !asserted]),
                        Target::Matched,
                    ));
                    guard = self.draft.formulas.and(&[guard, asserted]);
                }
            }
            self.cursor.eat(";")?;
            if is_atomic {
                self.cursor.expect("}")?;
                self.cursor.eat(";")?;
            }
            self.edges.push((state, guard, target));
        }
        if self.cursor.eat_name(end)? {
            Ok(())
        } else {
            Err(self.cursor.expected(&format!("`::` or `{end}`")))
        }
    }

    fn guard(&mut self) -> Result<Formula, Error> {
        let Self { cursor, draft, expressions, propositions, .. } = self;
        expressions.parse(cursor, &mut draft.formulas, Dialect::Promela, |cursor| {
            let place = *cursor;
            let name = match cursor.string()? {
                Some(name) => name,
                None => match operand(cursor)? {
                    "1" | "true" | "skip" => return Ok(Formula::TRUE),
                    "0" | "false" => return Ok(Formula::FALSE),
                    "" | "else" | "goto" | "break" | "od" | "fi" => {
                        return Err(place.expected("a proposition"));
                    }
                    name => name.into(),
                },
            };
            Ok(Formula::atom(propositions.intern(spelling(&name).into_owned())))
        })
    }

    fn finish(mut self) -> Result<Automaton, Error> {
        // Running off the end of a claim is a match, so that state is the one after the last.
        let matched = StateId::new(self.accepting.len());
        let mut reaches_sink = self.accepting.is_empty();
        for (source, guard, target) in std::mem::take(&mut self.edges) {
            let target = match target {
                Target::State(state) => state,
                Target::Matched => matched,
                Target::Label(label, place) => match self.labels.find(&label) {
                    Some(number) => self.labelled[number],
                    None => return Err(place.error(format!("there is no label {}", quoted(label)))),
                },
            };
            reaches_sink |= target == matched;
            let (label, marks) =
                (self.draft.label(guard), self.draft.buchi_marks(self.accepting[source]));
            self.draft.add_edge(source, label, target, marks);
        }
        if reaches_sink {
            let (label, marks) = (self.draft.label(Formula::TRUE), self.draft.buchi_marks(true));
            self.draft.add_edge(matched, label, matched, marks);
        }
        let start = self.draft.state(StateId::new(0));
        self.draft.add_initial(start);
        Ok(self
            .draft
            .finish(Alphabet::propositions(self.propositions.keys().to_vec()), Acceptance::buchi()))
    }
}

/// A name, or a whole Promela comparison such as `x[i] > 2`, which counts as one proposition.
fn operand<'a>(cursor: &mut Cursor<'a>) -> Result<&'a str, Error> {
    let start = cursor.at;
    if cursor.name()?.is_empty() {
        return Ok("");
    }
    loop {
        let mut ahead = *cursor;
        ahead.peek()?;
        let is_arrow = ahead.rest().starts_with(b"->");
        let operator = ahead.take_while(|byte| b"<>=!+-*%@[]".contains(&byte));
        if is_arrow || operator.is_empty() || (!operator.ends_with(']') && ahead.name()?.is_empty())
        {
            return Ok(&cursor.text[start..cursor.at]);
        }
        *cursor = ahead;
    }
}
