//! Parses a claim's statements into a control-flow graph.

use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{ClaimText, STATEMENT_KEYWORDS, Warnings, unsupported};
use super::guards::GuardReader;
use crate::automaton::label::Formula;
use crate::automaton::promela::expression::parse_expression;
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, define_id};

const SEQUENCE_ENDS: [&str; 4] = ["::", "fi", "od", "}"];

define_id!(
    /// A control point, which is before a statement or at the end of a sequence.
    pub(super) Point
);

/// What happens at a point. Most instructions name the point that follows.
#[derive(Clone, Debug)]
pub(super) enum Instruction {
    /// Is executable when the formula holds.
    Guard(Formula, Point),
    /// Is always executable, like `printf`. Spin may merge it with the previous statement.
    Silent(Point),
    /// Is always executable, and matches when the formula fails.
    Assert(Formula, Point),
    /// Is executable when no earlier option is.
    Else(Point),
    /// `goto`, `break` or the end of a sequence. It takes no step unless it begins an option or a
    /// block.
    Jump(Point),
    /// `if`, `do` or a block, with the first point of each option.
    Branch(Vec<Point>),
    /// The closing brace of the claim.
    Match,
}

/// The strictest block around a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atomicity {
    #[default]
    Interleaved,
    /// In `atomic`, all statements read the same letter.
    Atomic,
    /// In `d_step`, in addition, only the first executable option is taken.
    Deterministic,
}

pub(super) struct Statement<'a> {
    pub(super) instruction: Instruction,
    pub(super) atomicity: Atomicity,
    /// The position of its first token.
    pub(super) position: usize,
    pub(super) first_label: Option<&'a str>,
    pub(super) is_accepting: bool,
    /// Whether a label begins with `end`, which makes arriving here a match.
    pub(super) is_final: bool,
}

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
    warnings: &'r mut Warnings,
    labels: FxHashMap<&'a str, Point>,
    /// Every name that follows a `goto`.
    jump_targets: FxHashSet<&'a str>,
    /// The point of each `goto`, with the position of its label.
    jumps: Vec<(Point, usize)>,
    program: Vec<Statement<'a>>,
    open: Vec<Construct>,
    /// The point that the next statement will have.
    here: Point,
    at: usize,
}

/// Returns the statement at each point. The claim starts at the first point.
pub(super) fn read_statements<'c, 'a>(
    claim: &'c ClaimText<'a>,
    guards: &mut GuardReader<'c, 'a>,
    warnings: &mut Warnings,
    meter: &mut Meter,
) -> Result<Vec<Statement<'a>>, Error> {
    let gotos = claim.tokens.windows(2).filter(|pair| pair[0].text == "goto");
    let mut reader = StatementReader {
        claim,
        guards,
        warnings,
        labels: FxHashMap::default(),
        jump_targets: gotos.map(|pair| pair[1].text).collect(),
        jumps: Vec::new(),
        program: Vec::new(),
        open: Vec::new(),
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
    for (source, position) in reader.jumps {
        let label = claim.word(position);
        let Some(&target) = reader.labels.get(label) else {
            let message = format!("there is no label {}", quoted(label));
            return Err(claim.cursor(position).error(message));
        };
        reader.program[source].instruction = Instruction::Jump(target);
    }
    Ok(reader.program)
}

/// Whether Spin gives the label a meaning besides being the target of jumps.
fn is_special(label: &str) -> bool {
    ["accept", "end", "progress"].iter().any(|prefix| label.starts_with(prefix))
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

    /// Sets the current point's instruction, and moves on to a new point, which `instruction` receives.
    fn emit(&mut self, instruction: impl FnOnce(Point) -> Instruction) {
        let next = self.new_point();
        self.program[self.here].instruction = instruction(next);
        self.here = next;
    }

    /// The innermost construct, if the next statement is the first of its option or body.
    fn just_entered(&self) -> Option<&Construct> {
        self.open.last().filter(|inner| inner.options.last() == Some(&self.here))
    }

    fn statement(&mut self) -> Result<(), Error> {
        let first_label = self.at;
        self.read_labels()?;
        let labels = (first_label..self.at).step_by(2).map(|position| self.claim.word(position));
        let start = self.at;
        let word = self.claim.word(start);
        self.program[self.here].position = start;
        if let Some(refusal) = self.claim.unsupported_statement(start) {
            return Err(refusal);
        }
        if self.atomicity() == Atomicity::Deterministic && ["do", "goto", "break"].contains(&word) {
            let what = format!("`{word}` inside `d_step`");
            return Err(unsupported(self.claim.cursor(start), &what));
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
                let atomicity =
                    if word == "atomic" { Atomicity::Atomic } else { Atomicity::Deterministic };
                return self.open("}", atomicity);
            }
            // A label with nothing after it labels an implicit `skip`.
            _ if start > first_label && (word == ";" || SEQUENCE_ENDS.contains(&word)) => {
                self.emit(|next| Instruction::Guard(Formula::TRUE, next));
            }
            _ => self.simple_statement()?,
        }
        self.separator()
    }

    fn simple_statement(&mut self) -> Result<(), Error> {
        let location = self.claim.cursor(self.at);
        if self.eat("goto") {
            if !self.claim.is_name(self.at) {
                return Err(self.expected("a label"));
            }
            self.jumps.push((self.here, self.at));
            self.at += 1;
            self.emit(Instruction::Jump);
        } else if self.eat("break") {
            let exit = self.open.last().and_then(|inner| inner.loop_exit);
            let exit = exit.ok_or_else(|| location.error("this `break` is in no `do`"))?;
            self.emit(|_| Instruction::Jump(exit));
        } else if self.eat("else") {
            if self.just_entered().is_some()
                && let Some(inner) = self.open.last_mut()
                && inner.else_option.replace(self.here).is_some()
            {
                return Err(location.error("a second `else` among these options"));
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

    /// Skips the arguments of `printf`, which are not propositions.
    fn skip_arguments(&mut self) -> Result<(), Error> {
        self.expect("(")?;
        loop {
            let argument = parse_expression(&self.claim.tokens, self.at);
            self.at = argument.map_err(|error| self.claim.syntax_error(error))?.end;
            if !self.eat(",") {
                return self.expect(")");
            }
        }
    }

    fn has_name_and_colon(&self, position: usize) -> bool {
        self.claim.is_name(position) && self.claim.word(position + 1) == ":"
    }

    /// Whether the name and colon that are next could begin `process:variable`, and would be useless as a label. Spin
    /// tells the two apart by the model, which is not available here.
    fn may_be_remote_variable(&self) -> bool {
        let name = self.claim.word(self.at);
        let after = self.at + 2;
        !is_special(name)
            && !self.jump_targets.contains(name)
            && self.claim.is_name(after)
            && !self.claim.starts_line(after)
            && !STATEMENT_KEYWORDS.contains(&self.claim.word(after))
            && !self.has_name_and_colon(after)
    }

    fn read_labels(&mut self) -> Result<(), Error> {
        while self.has_name_and_colon(self.at) {
            let label = self.claim.word(self.at);
            let location = self.claim.cursor(self.at);
            let entered = self.just_entered().map(|inner| inner.closer);
            if self.may_be_remote_variable() {
                // The spacing decides. Spin allows no label at the start of a sequence.
                let is_remote = self.claim.is_joined(self.at + 2);
                if is_remote != entered.is_some() && entered != Some("}") {
                    let message = format!("{} could be a label or a process", quoted(label));
                    return Err(location.error(message).hint(
                        "write a variable of a process as `(p:x)`, and put a label on a line of its own",
                    ));
                }
                if is_remote {
                    return Ok(());
                }
            }
            if entered.is_some_and(|closer| closer == "}" || is_special(label)) {
                let message =
                    format!("the label {} cannot begin an option or a block", quoted(label));
                let hint = "put it before the `if`, the `do` or the block";
                return Err(location.error(message).hint(hint));
            }
            if self.guards.macros.contains(label) {
                return Err(unsupported(location, "a label that is a macro"));
            }
            self.define_label()?;
            self.at += 2;
        }
        Ok(())
    }

    /// Defines the next token as a label of the current point.
    fn define_label(&mut self) -> Result<(), Error> {
        let label = self.claim.word(self.at);
        let location = self.claim.cursor(self.at);
        let statement = &mut self.program[self.here];
        if statement.atomicity == Atomicity::Deterministic {
            return Err(unsupported(location, "a label inside `d_step`"));
        }
        if self.labels.insert(label, self.here).is_some() {
            return Err(location.error(format!("the label {} is defined twice", quoted(label))));
        }
        statement.first_label.get_or_insert(label);
        if label.starts_with("end") {
            statement.is_final = true;
            let message = "reaching a label that begins with `end` is a match, as in Spin";
            self.warnings.entry(message).or_insert(self.at);
        } else if label.starts_with("accept") {
            statement.is_accepting = true;
            if statement.atomicity == Atomicity::Atomic {
                let message = "an accept label inside `atomic` does not count while the block runs, as in Spin";
                self.warnings.entry(message).or_insert(self.at);
            }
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
                || self.has_name_and_colon(end)
        };
        if self.at > end || is_implied() {
            return Ok(());
        }
        let refusal = self.claim.unsupported_continuation(end);
        Err(refusal.unwrap_or_else(|| self.expected("`;` or `->`")))
    }

    fn open(&mut self, closer: &'static str, atomicity: Atomicity) -> Result<(), Error> {
        let location = self.claim.cursor(self.at);
        location.check_limit(Limit::Nesting, self.open.len() + 1)?;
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
