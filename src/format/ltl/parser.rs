//! Reads a formula by the precedence of its operators, with stacks in place of recursion.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::comments::{After, Comments};
use super::lexer::{JOIN_HINT, Lexer, NameForm, OperandToken, OperatorToken};
use crate::automaton::label::{Alphabet, Atom, AtomNames};
use crate::base::allow::Allow;
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::never::read_macros;
use crate::format::{BooleanOperator, Cursor};
use crate::formula::syntax::{Connective, Ltl, Subformula, SyntaxNode};
use crate::formula::{Ambiguities, AmbiguousWord, Reading, SuffixIndex};

/// The greater binds tighter.
fn precedence(connective: Connective) -> u8 {
    match connective {
        Connective::Implies => BooleanOperator::Implies.precedence(),
        Connective::Equivalent => BooleanOperator::Equivalent.precedence(),
        Connective::Or => BooleanOperator::Or.precedence(),
        Connective::Xor => BooleanOperator::Xor.precedence(),
        Connective::And => BooleanOperator::And.precedence(),
        Connective::Until
        | Connective::WeakUntil
        | Connective::Release
        | Connective::StrongRelease => 4,
        _ => 5,
    }
}

/// Where a formula ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FormulaEnd {
    Line,
    Text,
}

/// An operator, or with `None` a parenthesis, whose last operand is not yet complete.
struct Awaiting<'a> {
    connective: Option<Connective>,
    operands: usize,
    /// Where its text begins in the copy, and where it stands in the input.
    start: usize,
    place: Cursor<'a>,
}

impl Awaiting<'_> {
    fn is_prefix(&self) -> bool {
        self.connective.is_some() && self.operands == 1
    }
}

pub(super) struct Parser<'a> {
    lexer: Lexer<'a>,
    pub(super) comments: Comments<'a>,
    end: FormulaEnd,
    /// The tokens so far, with one blank for each gap.
    copy: String,
    nodes: Vec<SyntaxNode>,
    /// The nodes, with the bounded operators spelt out.
    size: usize,
    names: AtomNames,
    /// Where each name first stands.
    first_uses: Vec<usize>,
    ambiguities: Ambiguities,
    /// The first chain of operators that Spin groups the other way.
    pub(super) chain: Option<Cursor<'a>>,
    awaiting: Vec<Awaiting<'a>>,
    /// Each with the start of its text, parentheses included.
    complete: Vec<(Subformula, usize)>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(cursor: Cursor<'a>, comments: Comments<'a>, end: FormulaEnd) -> Self {
        Self {
            lexer: Lexer::new(cursor),
            comments,
            end,
            copy: String::new(),
            nodes: Vec::new(),
            size: 0,
            names: AtomNames::default(),
            first_uses: Vec::new(),
            ambiguities: Ambiguities::default(),
            chain: None,
            awaiting: Vec::new(),
            complete: Vec::new(),
        }
    }

    /// Reads one formula, and returns the place of the token after it.
    pub(super) fn parse(&mut self, meter: &mut Meter) -> Result<Cursor<'a>, Error> {
        loop {
            meter.tick(32)?;
            self.operand()?;
            if !self.operator()? {
                return Ok(self.lexer.cursor);
            }
        }
    }

    /// The formula that has been parsed.
    pub(super) fn finish(self, file: Option<String>, meter: &mut Meter) -> Result<Ltl, Error> {
        let Self { copy: text, nodes, mut ambiguities, comments, names, first_uses, .. } = self;
        ambiguities.chain =
            self.chain.map(|place| place.locate(chain_refusal()).in_file(file.as_deref()));
        let parsed = Ltl {
            text,
            nodes,
            alphabet: Alphabet::propositions(names.into_vec()),
            file,
            promela: None,
            ambiguities,
            warnings: Vec::new(),
            tlsf: None,
        };
        if comments.directives.is_empty() {
            return Ok(parsed.read_provisionally(&SuffixIndex::default()));
        }
        let source = self.lexer.cursor.text;
        with_macros(parsed, first_uses, source, &comments.directives, meter)
    }

    /// Moves up to the next token, and says whether the formula's line has ended before it.
    fn skip_gap(&mut self, after: After) -> Result<bool, Error> {
        let before = self.lexer.cursor.at;
        let has_left_line = self.comments.skip(&mut self.lexer.cursor, after)?;
        let has_ended = has_left_line && self.end == FormulaEnd::Line;
        let is_inner =
            !has_ended && after != After::Nothing && !self.lexer.cursor.rest_text().is_empty();
        if self.lexer.cursor.at > before && is_inner {
            self.copy.push(' ');
        }
        Ok(has_ended)
    }

    /// The next token, its place in the input, and its start in the copy.
    fn token<T>(
        &mut self,
        read: fn(&mut Lexer<'a>) -> Result<T, Error>,
    ) -> Result<(T, Cursor<'a>, usize), Error> {
        let (place, token, start) = (self.lexer.cursor, read(&mut self.lexer)?, self.copy.len());
        let text = &place.text[place.at..self.lexer.cursor.at];
        // Only in quotes does a line break belong to a token.
        match text.starts_with('"') || !text.contains('\n') {
            true => self.copy.push_str(text),
            false => self.copy.push_str(&text.replace('\n', " ")),
        }
        Ok((token, place, start))
    }

    /// Reads up to the next proposition or constant.
    fn operand(&mut self) -> Result<(), Error> {
        loop {
            let before = self.lexer.cursor;
            if self.skip_gap(if self.copy.is_empty() { After::Nothing } else { After::Operator })? {
                let hint = format!(
                    "a list has a whole formula on each line; for one formula, {JOIN_HINT}"
                );
                return Err(before.error("the line ends before its formula").hint(hint));
            }
            let follows_prefix = self.awaiting.last().is_some_and(Awaiting::is_prefix);
            self.ambiguities.has_spaced_operator |=
                follows_prefix && self.lexer.cursor.at > before.at;
            let (token, place, start) = self.token(Lexer::operand)?;
            let connective = match token {
                OperandToken::Open => None,
                OperandToken::Prefix(prefix) => Some(prefix),
                OperandToken::Constant(value) => {
                    return self.add(Connective::Constant(value), 0, start..self.copy.len());
                }
                OperandToken::Name { name, form, value } => {
                    self.note_ambiguity(&name, form, value, start);
                    let atom = self.mention(&name, place)?;
                    self.add(Connective::Proposition(atom), 0, start..self.copy.len())?;
                    if value == Some(false) {
                        self.add(Connective::Not, 1, start..self.copy.len())?;
                    }
                    return Ok(());
                }
            };
            self.wait(Awaiting { connective, operands: 1, start, place })?;
        }
    }

    /// Records the name that was just read, from `start` in the copy, if it has other readings.
    fn note_ambiguity(&mut self, name: &str, form: NameForm, value: Option<bool>, start: usize) {
        let NameForm::Bare { operators, follows_infix } = form else { return };
        let owl_constants = &mut self.ambiguities.owl_constants;
        owl_constants
            .extend(["tt", "ff"].iter().find(|&own| *own == name && !owl_constants.contains(own)));
        if operators == 0 && !follows_infix && value.is_none() {
            return;
        }
        // Prefix operators bind tightest, so their nodes come right after the proposition's.
        let first = self.nodes.len();
        self.ambiguities.words.push(AmbiguousWord {
            span: start - operators..start + name.len(),
            value: value.map(|value| (value, self.copy.len())),
            max_operators: operators,
            follows_infix,
            reading: Reading { operators, is_comparison: false },
            nodes: first..first + 1 + usize::from(value == Some(false)) + operators,
        });
    }

    fn mention(&mut self, name: &str, place: Cursor) -> Result<Atom, Error> {
        let atom = self.names.find_or_add(name);
        if atom.index() == self.first_uses.len() {
            Limit::Propositions.admit(atom.index() + 1).map_err(|limit| place.locate(limit))?;
            self.first_uses.push(place.at);
        }
        Ok(atom)
    }

    /// Reads up to the next infix operator, and says whether there is one.
    fn operator(&mut self) -> Result<bool, Error> {
        loop {
            let end = self.copy.len();
            let (token, place, _) = match self.skip_gap(After::Operand)? {
                true => (OperatorToken::End, self.lexer.cursor, end),
                false => self.token(Lexer::operator)?,
            };
            let floor = if let OperatorToken::Infix(infix) = token {
                Some(precedence(infix))
            } else {
                None
            };
            let is_finished = |last: &mut Awaiting| {
                last.connective.is_some_and(|own| Some(precedence(own)) > floor)
            };
            while let Some(Awaiting { connective: Some(connective), operands, start, .. }) =
                self.awaiting.pop_if(is_finished)
            {
                self.add(connective, operands, start..end)?;
            }
            match (token, self.awaiting.last_mut()) {
                (OperatorToken::Infix(infix @ (Connective::And | Connective::Or)), Some(last))
                    if last.connective == Some(infix) =>
                {
                    last.operands += 1;
                    return Ok(true);
                }
                (OperatorToken::Infix(infix), last) => {
                    let earlier = last.and_then(|last| last.connective);
                    let is_associative = earlier == Some(infix)
                        && matches!(infix, Connective::Xor | Connective::Equivalent);
                    if earlier.map(precedence) == floor && !is_associative {
                        self.chain.get_or_insert(place);
                    }
                    let start = self.complete.last().map_or(0, |&(_, start)| start);
                    return self
                        .wait(Awaiting { connective: Some(infix), operands: 2, start, place })
                        .map(|()| true);
                }
                (OperatorToken::Close, Some(open)) => {
                    self.complete.last_mut().into_iter().for_each(|(_, start)| *start = open.start);
                    self.awaiting.pop();
                }
                (OperatorToken::Close, None) => return Err(place.error("this `)` closes nothing")),
                (OperatorToken::End, Some(open)) => {
                    return Err(open.place.error("this `(` is never closed"));
                }
                (OperatorToken::End, None) => return Ok(false),
            }
        }
    }

    fn wait(&mut self, operator: Awaiting<'a>) -> Result<(), Error> {
        Limit::Nesting
            .admit(self.awaiting.len() + 1)
            .map_err(|limit| operator.place.locate(limit))?;
        self.awaiting.push(operator);
        Ok(())
    }

    /// Makes a node of the last `count` complete operands.
    fn add(
        &mut self,
        connective: Connective,
        count: usize,
        span: Range<usize>,
    ) -> Result<(), Error> {
        self.size += match connective {
            Connective::Eventually(horizon) | Connective::Always(horizon) => {
                horizon.last.unwrap_or(horizon.first).max(1)
            }
            _ => 1,
        };
        Limit::FormulaSize.admit(self.size).map_err(|limit| self.lexer.cursor.locate(limit))?;
        let operands = self
            .complete
            .drain(self.complete.len() - count..)
            .map(|(operand, _)| operand)
            .collect();
        self.complete.push((Subformula::new(self.nodes.len()), span.start));
        self.nodes.push(SyntaxNode { connective, operands, span });
        Ok(())
    }
}

/// The formula with the macros that the `directives` of `source` define. `first_uses` says where each of
/// its propositions first stands.
fn with_macros(
    parsed: Ltl,
    first_uses: Vec<usize>,
    source: &str,
    directives: &[Range<usize>],
    meter: &mut Meter,
) -> Result<Ltl, Error> {
    let mut declared = SuffixIndex::default();
    for line in directives {
        let name = source[line.start + 1..line.end].split_whitespace().nth(1).unwrap_or_default();
        declared.insert(Cursor::new(name).bare_word());
    }
    let stem = |name: &str| name.trim_start_matches(['F', 'G', 'X']).to_owned();
    let stems = parsed.propositions().iter().map(|name| stem(name));
    let first_uses: FxHashMap<String, usize> = stems.zip(first_uses).rev().collect();
    let mut formula = parsed.read_provisionally(&declared);
    // A macro's name is a declared name in every question.
    let mut words = std::mem::take(&mut formula.ambiguities.words);
    words.retain(|word| declared.splits(&formula.word_text(word)).count() != 1);
    formula.ambiguities.words = words;
    let first_use = |name: &str| first_uses.get(&stem(name)).copied().unwrap_or(0);
    let uses = formula.propositions().iter().map(|name| (name.as_str(), first_use(name)));
    formula.promela = Some(read_macros(source, directives, uses, meter)?);
    Ok(formula)
}

pub(super) fn chain_refusal() -> Error {
    Error::invalid("Spot groups this chain of operators to the right, and Spin to the left")
        .hint("add parentheses, as in `a -> (b -> c)` or `(a U b) U c`")
        .refusal(Allow::JoinedOperators)
}
