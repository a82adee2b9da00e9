//! Reads a claim's statements into a graph of control points, with a stack of the open constructs.

use super::doubts::Doubts;
use super::guards::GuardReader;
use super::labels::{LabelTable, is_special};
use super::program::{Atomicity, Instruction, Point, Statement};
use super::refusals;
use super::text::{ClaimText, unsupported};
use crate::automaton::label::Formula;
use crate::automaton::promela::expression::parse_expression;
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;

const SEQUENCE_ENDS: [&str; 4] = ["::", "fi", "od", "}"];

/// An `if`, a `do` or a block that is not yet closed.
struct Construct {
    closer: &'static str,
    entry: Point,
    exit: Point,
    /// The first point of each option so far.
    options: Vec<Point>,
    else_option: Option<Point>,
    /// Where `break` leads.
    loop_exit: Option<Point>,
    atomicity: Atomicity,
}

struct StatementReader<'r, 'c, 'a> {
    claim: &'c ClaimText<'a>,
    guards: &'r mut GuardReader<'c, 'a>,
    doubts: &'r mut Doubts,
    labels: LabelTable<'c, 'a>,
    program: Vec<Statement<'a>>,
    open: Vec<Construct>,
    /// The point that the next statement will have.
    here: Point,
    at: usize,
}

/// The claim's points, of which the first is where it starts.
pub(super) fn read_statements<'c, 'a>(
    claim: &'c ClaimText<'a>,
    guards: &mut GuardReader<'c, 'a>,
    doubts: &mut Doubts,
    meter: &mut Meter,
) -> Result<Vec<Statement<'a>>, Error> {
    let (labels, program, open) = (LabelTable::new(claim), Vec::new(), Vec::new());
    let mut reader = StatementReader {
        claim,
        guards,
        doubts,
        labels,
        program,
        open,
        here: Point::new(0),
        at: 0,
    };
    reader.new_point();
    reader.expect("never")?;
    reader.at += usize::from(claim.is_name(reader.at));
    reader.expect("{")?;
    let mut memory = meter.lease();
    while !(reader.open.is_empty() && claim.word(reader.at) == "}") {
        let start = reader.at;
        if SEQUENCE_ENDS.contains(&claim.word(start)) || start == claim.tokens.len() {
            reader.end_sequence()?;
        } else {
            reader.statement()?;
        }
        meter.tick(32 * (1 + reader.at - start))?;
        memory.resize(2 * size_of_val(&reader.program[..]) + reader.guards.formulas.bytes())?;
    }
    reader.labels.link(&mut reader.program)?;
    Ok(reader.program)
}

impl StatementReader<'_, '_, '_> {
    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.claim.word(self.at) == word;
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, word: &str) -> Result<(), Error> {
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    fn expected(&self, what: &str) -> Error {
        self.claim.cursor(self.at).expected(what)
    }

    fn atomicity(&self) -> Atomicity {
        self.open.last().map_or(Atomicity::Interleaved, |inner| inner.atomicity)
    }

    fn new_point(&mut self) -> Point {
        self.program.push(Statement {
            instruction: Instruction::Match,
            atomicity: self.atomicity(),
            position: self.at,
            first_label: None,
            is_accepting: false,
            is_final: false,
        });
        Point::new(self.program.len() - 1)
    }

    /// Puts an instruction here, given the point after it, and moves on to that.
    fn emit(&mut self, instruction: impl FnOnce(Point) -> Instruction) {
        let next = self.new_point();
        self.program[self.here].instruction = instruction(next);
        self.here = next;
    }

    /// The construct whose option or body the next statement begins, if it does.
    fn headed(&self) -> Option<&Construct> {
        self.open.last().filter(|inner| inner.options.last() == Some(&self.here))
    }

    fn statement(&mut self) -> Result<(), Error> {
        let first_label = self.at;
        self.read_labels()?;
        let labels = (first_label..self.at).step_by(2).map(|position| self.claim.word(position));
        let (start, word) = (self.at, self.claim.word(self.at));
        self.program[self.here].position = start;
        if let Some(refusal) = refusals::of_statement(self.claim, start) {
            return Err(refusal);
        }
        if self.atomicity() == Atomicity::Deterministic && ["do", "goto", "break"].contains(&word) {
            return Err(unsupported(
                self.claim.cursor(start),
                &format!("`{word}` inside `d_step`"),
            ));
        }
        if matches!(word, "goto" | "break") && labels.clone().any(is_special) {
            // Spin puts a `skip` before the jump, and moves only one of the labels there.
            if labels.len() > 1 {
                let what = "a jump with an accept, end or progress label and another label";
                return Err(unsupported(self.claim.cursor(first_label), what));
            }
            self.emit(|next| Instruction::Guard(Formula::TRUE, next));
        }
        match (word, self.claim.word(start + 1)) {
            ("if", _) => return self.open("fi", Atomicity::Interleaved),
            ("do", _) => return self.open("od", Atomicity::Interleaved),
            ("{", _) => return self.open("}", Atomicity::Interleaved),
            ("atomic" | "d_step", "{") => {
                self.at += 1;
                let is_atomic = word == "atomic";
                return self.open(
                    "}",
                    if is_atomic { Atomicity::Atomic } else { Atomicity::Deterministic },
                );
            }
            // A label with nothing after it stands on a `skip`.
            _ if start > first_label && (word == ";" || SEQUENCE_ENDS.contains(&word)) => {
                self.emit(|next| Instruction::Guard(Formula::TRUE, next));
            }
            _ => self.simple_statement()?,
        }
        self.separator()
    }

    fn simple_statement(&mut self) -> Result<(), Error> {
        let place = self.claim.cursor(self.at);
        if self.eat("goto") {
            if !self.claim.is_name(self.at) {
                return Err(self.expected("a label"));
            }
            self.labels.add_jump(self.here, self.at);
            self.at += 1;
            self.emit(Instruction::Jump);
        } else if self.eat("break") {
            let exit = self.open.last().and_then(|inner| inner.loop_exit);
            let exit = exit.ok_or_else(|| place.error("this `break` is in no `do`"))?;
            self.emit(|_| Instruction::Jump(exit));
        } else if self.eat("else") {
            if self.headed().is_some()
                && let Some(inner) = self.open.last_mut()
                && inner.else_option.replace(self.here).is_some()
            {
                return Err(place.error("a second `else` among these options"));
            }
            self.emit(Instruction::Else);
        } else if self.eat("assert") {
            match self.guards.read(&mut self.at)? {
                Formula::TRUE => self.emit(Instruction::Silent),
                asserted => self.emit(|next| Instruction::Assert(asserted, next)),
            }
        } else if self.eat("printf") || self.eat("printm") {
            self.skip_arguments()?;
            self.emit(Instruction::Silent);
        } else {
            let guard = self.guards.read(&mut self.at)?;
            self.emit(|next| Instruction::Guard(guard, next));
        }
        Ok(())
    }

    /// What is printed makes no proposition.
    fn skip_arguments(&mut self) -> Result<(), Error> {
        self.expect("(")?;
        loop {
            let argument = parse_expression(&self.claim.tokens, self.at);
            self.at = argument.map_err(|syntax_error| self.claim.syntax_error(syntax_error))?.end;
            if !self.eat(",") {
                return self.expect(")");
            }
        }
    }

    fn read_labels(&mut self) -> Result<(), Error> {
        while self.labels.has_name_and_colon(self.at) {
            let (label, place) = (self.claim.word(self.at), self.claim.cursor(self.at));
            let headed = self.headed().map(|inner| inner.closer);
            if self.labels.may_be_remote_variable(self.at) {
                // The spacing decides. Spin allows no label at the head of a sequence.
                let is_remote = self.claim.is_joined(self.at + 2);
                if is_remote != headed.is_some() && headed != Some("}") {
                    let message = format!("{} could be a label or a process", quoted(label));
                    return Err(place.error(message).hint(
                        "write a variable of a process as `(p:x)`, and put a label on a line of its own",
                    ));
                }
                if is_remote {
                    return Ok(());
                }
            }
            if headed.is_some_and(|closer| closer == "}" || is_special(label)) {
                let message =
                    format!("the label {} cannot begin an option or a block", quoted(label));
                return Err(place
                    .error(message)
                    .hint("put it before the `if`, the `do` or the block"));
            }
            if self.guards.macros.contains(label) {
                return Err(unsupported(place, "a label that is a macro"));
            }
            self.labels.define(self.at, self.here, &mut self.program, self.doubts)?;
            self.at += 2;
        }
        Ok(())
    }

    fn separator(&mut self) -> Result<(), Error> {
        let end = self.at;
        while self.eat(";") || self.eat("->") {}
        let is_implied = || {
            self.claim.starts_line(end)
                || SEQUENCE_ENDS.contains(&self.claim.word(end))
                || SEQUENCE_ENDS.contains(&self.claim.word(end - 1))
                || self.labels.has_name_and_colon(end)
        };
        if self.at > end || is_implied() {
            return Ok(());
        }
        Err(refusals::of_continuation(self.claim, end)
            .unwrap_or_else(|| self.expected("`;` or `->`")))
    }

    fn open(&mut self, closer: &'static str, atomicity: Atomicity) -> Result<(), Error> {
        let place = self.claim.cursor(self.at);
        Limit::Nesting.admit(self.open.len() + 1).map_err(|limit| place.locate(limit))?;
        self.at += 1;
        let exit = self.new_point();
        let outer_exit = self.open.last().and_then(|outer| outer.loop_exit);
        self.open.push(Construct {
            closer,
            entry: self.here,
            exit,
            options: Vec::new(),
            else_option: None,
            loop_exit: if closer == "od" { Some(exit) } else { outer_exit },
            atomicity: atomicity.max(self.atomicity()),
        });
        if closer == "}" || self.eat("::") {
            self.begin_option()
        } else if self.eat(closer) {
            self.close()
        } else {
            Err(self.expected(&format!("`::` or `{closer}`")))
        }
    }

    fn begin_option(&mut self) -> Result<(), Error> {
        if SEQUENCE_ENDS.contains(&self.claim.word(self.at)) {
            return Err(self.expected("a statement"));
        }
        self.here = self.new_point();
        let inner = self.open.len() - 1;
        self.open[inner].options.push(self.here);
        Ok(())
    }

    fn end_sequence(&mut self) -> Result<(), Error> {
        let Some(&Construct { closer, entry, exit, .. }) = self.open.last() else {
            return Err(self.expected("a statement or `}`"));
        };
        self.program[self.here].instruction =
            Instruction::Jump(if closer == "od" { entry } else { exit });
        match closer {
            _ if self.eat(closer) => self.close(),
            "}" => Err(self.expected("`}`")),
            _ if self.eat("::") => self.begin_option(),
            _ => Err(self.expected(&format!("`::` or `{closer}`"))),
        }
    }

    fn close(&mut self) -> Result<(), Error> {
        if let Some(Construct { entry, exit, mut options, else_option, .. }) = self.open.pop() {
            options.sort_by_key(|&option| Some(option) == else_option);
            self.program[entry].instruction = Instruction::Branch(options);
            self.here = exit;
        }
        self.separator()
    }
}
