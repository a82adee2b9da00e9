//! Parses one formula by the precedence of its operators.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::comments::{After, Comments};
use super::lexer::{
    FormulaEnd, JOIN_HINT, Lexer, NameForm, OperandToken, OperatorToken, TITLE_HINT,
};
use crate::automaton::label::{Alphabet, Atom, AtomNames};
use crate::base::budget::Meter;
use crate::base::error::{Allow, Error};
use crate::base::limit::Limit;
use crate::base::precedence::{Grouping, Stacks};
use crate::base::store::Id;
use crate::format::Cursor;
use crate::format::boolean::precedence;
use crate::format::never::read_macros;
use crate::formula::syntax::{Connective, Ltl, Subformula, SyntaxNode};
use crate::formula::{
    Ambiguities, AmbiguousWord, OPERATOR_LETTERS, OWL_CONSTANTS, Reading, SuffixIndex,
};

struct Operator<'a> {
    /// `None` for a parenthesis.
    connective: Option<Connective>,
    /// The offset of the token in [`Parser::text`].
    start: usize,
    location: Cursor<'a>,
}

#[derive(Clone, Copy)]
struct Operand {
    node: Subformula,
    /// The offset in [`Parser::text`] at which the operand starts, including any parentheses around it.
    start: usize,
}

type ParserStacks<'a> = Stacks<Operator<'a>, Operand>;

pub(super) struct Parser<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) comments: Comments<'a>,
    /// The tokens read so far, with one blank in place of each run of blanks and comments.
    text: String,
    nodes: Vec<SyntaxNode>,
    /// The number of nodes, with `X[n]` counted as n.
    size: usize,
    names: AtomNames,
    /// The offset in the input of each name's first use.
    first_uses: Vec<usize>,
    ambiguities: Ambiguities,
    /// The first chain of operators that Spin and Spot group differently.
    pub(super) chain: Option<Cursor<'a>>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(cursor: Cursor<'a>, comments: Comments<'a>, end: FormulaEnd) -> Self {
        Self {
            lexer: Lexer::new(cursor, end),
            comments,
            text: String::new(),
            nodes: Vec::new(),
            size: 0,
            names: AtomNames::default(),
            first_uses: Vec::new(),
            ambiguities: Ambiguities::default(),
            chain: None,
        }
    }

    /// Reads one formula, and returns the location of the token after it.
    pub(super) fn parse(&mut self, meter: &mut Meter) -> Result<Cursor<'a>, Error> {
        let stacks = &mut Stacks::new();
        loop {
            meter.tick(32)?;
            self.operand(stacks)?;
            if !self.operator(stacks)? {
                return Ok(self.lexer.cursor);
            }
        }
    }

    /// The formula that has been parsed.
    pub(super) fn finish(self, file: Option<String>, meter: &mut Meter) -> Result<Ltl, Error> {
        let Self { text, nodes, mut ambiguities, comments, names, first_uses, .. } = self;
        ambiguities.chain =
            self.chain.map(|location| location.locate(chain_refusal()).in_file(file.as_deref()));
        let parsed = Ltl {
            text,
            nodes,
            alphabet: Alphabet::propositions(names.into_vec()),
            file,
            promela: None,
            ambiguities,
            warnings: Vec::new(),
            tlsf: None,
            declarations: Default::default(),
        };
        if comments.directives.is_empty() {
            return Ok(parsed.read_provisionally(&SuffixIndex::default()));
        }
        let source = self.lexer.cursor.text;
        with_macros(parsed, first_uses, source, &comments.directives, meter)
    }

    /// Skips blanks and comments. Returns whether that ends a formula that must be on one line.
    fn skip_gap(&mut self, after: After) -> Result<bool, Error> {
        let before = self.lexer.cursor.at;
        let has_left_line = self.comments.skip(&mut self.lexer.cursor, after)?;
        let has_ended = has_left_line && self.lexer.end == FormulaEnd::Line;
        let is_inner =
            !has_ended && after != After::Nothing && !self.lexer.cursor.rest_text().is_empty();
        if self.lexer.cursor.at > before && is_inner {
            self.text.push(' ');
        }
        Ok(has_ended)
    }

    /// Skips a `;` that ends the formula, and returns whether there is one. The formula's text has this `length`.
    fn skip_semicolon(&mut self, length: usize) -> Result<bool, Error> {
        let semicolon = self.lexer.cursor;
        if !semicolon.rest().starts_with(b";") {
            return Ok(false);
        }
        self.lexer.cursor.at += 1;
        let has_ended = self.skip_gap(After::Operator)? || self.lexer.cursor.rest_text().is_empty();
        if !has_ended {
            let hint =
                format!("a list has a whole formula on each line; for one formula, {JOIN_HINT}");
            return Err(semicolon
                .error("more text follows the `;` that ends this formula")
                .hint(hint));
        }
        self.text.truncate(length);
        Ok(true)
    }

    /// Reads a token and appends it to `text`. Returns it with its location in the input and its offset in `text`.
    fn token<T>(
        &mut self,
        read: fn(&mut Lexer<'a>) -> Result<T, Error>,
    ) -> Result<(T, Cursor<'a>, usize), Error> {
        let location = self.lexer.cursor;
        let start = self.text.len();
        let token = read(&mut self.lexer)?;
        let spelt = &location.text[location.at..self.lexer.cursor.at];
        // A line break is part of a token only inside quotes.
        if spelt.starts_with('"') || !spelt.contains('\n') {
            self.text += spelt;
        } else {
            self.text += &spelt.replace('\n', " ");
        }
        Ok((token, location, start))
    }

    /// Reads prefix operators and opening parentheses, and then a proposition or a constant.
    fn operand(&mut self, stacks: &mut ParserStacks<'a>) -> Result<(), Error> {
        let mut follows_prefix = false;
        let operand = loop {
            let before = self.lexer.cursor;
            if self.skip_gap(if self.text.is_empty() { After::Nothing } else { After::Operator })? {
                let hint = match self.text.is_empty() {
                    true => format!("a formula follows its name on the same line; {TITLE_HINT}"),
                    false => format!(
                        "a list has a whole formula on each line; for one formula, {JOIN_HINT}"
                    ),
                };
                return Err(before.error("the line ends before its formula").hint(hint));
            }
            self.ambiguities.has_spaced_operator |=
                follows_prefix && self.lexer.cursor.at > before.at;
            let (token, location, start) = self.token(Lexer::operand)?;
            follows_prefix = matches!(token, OperandToken::Prefix(_));
            let span = start..self.text.len();
            let operator = |connective| Operator { connective, start, location };
            match token {
                OperandToken::Open => stacks.open(operator(None), 0),
                OperandToken::Prefix(own) => stacks.prefix(operator(Some(own)), precedence(own)),
                OperandToken::Constant(value) => {
                    break self.add(Connective::Constant(value), &[], span)?;
                }
                OperandToken::Name { name, form, value } => {
                    self.note_ambiguity(&name, form, value, start);
                    let atom = self.mention(&name, location)?;
                    let plain = self.add(Connective::Proposition(atom), &[], span.clone())?;
                    break if value == Some(false) {
                        self.add(Connective::Not, &[plain], span)?
                    } else {
                        plain
                    };
                }
            }
            location.check_limit(Limit::Nesting, stacks.depth())?;
        };
        stacks.operands.push(operand);
        Ok(())
    }

    /// Records the name that was just read, at `start` in `text`, if it could be read in other ways.
    fn note_ambiguity(&mut self, name: &str, form: NameForm, value: Option<bool>, start: usize) {
        let NameForm::Bare { operators, follows_infix } = form else { return };
        let owl_constants = &mut self.ambiguities.owl_constants;
        if let Some(constant) = OWL_CONSTANTS.into_iter().find(|&own| own == name)
            && !owl_constants.contains(&constant)
        {
            owl_constants.push(constant);
        }
        if operators == 0 && !follows_infix && value.is_none() {
            return;
        }
        // Prefix operators bind tightest, so their nodes come right after the proposition's.
        let first = self.nodes.len();
        self.ambiguities.words.push(AmbiguousWord {
            span: start - operators..start + name.len(),
            value: value.map(|value| (value, self.text.len())),
            max_operators: operators,
            follows_infix,
            reading: Reading { operators, is_comparison: false },
            nodes: first..first + 1 + usize::from(value == Some(false)) + operators,
        });
    }

    fn mention(&mut self, name: &str, location: Cursor) -> Result<Atom, Error> {
        let atom = self.names.find_or_add(name);
        if atom.index() == self.first_uses.len() {
            location.check_limit(Limit::Propositions, atom.index() + 1)?;
            self.first_uses.push(location.at);
        }
        Ok(atom)
    }

    /// Reads closing parentheses and then an infix operator. Returns `false` if the formula has ended instead.
    fn operator(&mut self, stacks: &mut ParserStacks<'a>) -> Result<bool, Error> {
        loop {
            let end = self.text.len();
            let has_ended = self.skip_gap(After::Operand)? || self.skip_semicolon(end)?;
            let (token, location, start) = match has_ended {
                true => (OperatorToken::End, self.lexer.cursor, end),
                false => self.token(Lexer::operator)?,
            };
            let floor =
                if let OperatorToken::Infix(infix) = token { precedence(infix) + 1 } else { 0 };
            stacks.reduce(floor, |operator, operands| self.apply(operator, operands, end))?;
            match (token, stacks.top()) {
                (OperatorToken::Infix(infix), top) => {
                    let earlier = top.and_then(|top| top.connective);
                    let is_flat = matches!(infix, Connective::And | Connective::Or);
                    let is_associative =
                        is_flat || matches!(infix, Connective::Xor | Connective::Equivalent);
                    if earlier.map(precedence) == Some(precedence(infix))
                        && !(is_associative && earlier == Some(infix))
                    {
                        self.chain.get_or_insert(location);
                    }
                    let operator = Operator { connective: Some(infix), start, location };
                    let grouping = if is_flat { Grouping::Flat } else { Grouping::Right };
                    let apply =
                        |operator, operands: &[Operand]| self.apply(operator, operands, end);
                    stacks.infix(operator, precedence(infix), grouping, apply)?;
                    location.check_limit(Limit::Nesting, stacks.depth())?;
                    return Ok(true);
                }
                (OperatorToken::Close, Some(_)) => {
                    stacks.close(|open, inside| self.apply(open, inside, end))?
                }
                (OperatorToken::Close, None) => {
                    return Err(location.error("this `)` closes nothing"));
                }
                (OperatorToken::End, Some(open)) => {
                    return Err(open.location.error("this `(` is never closed"));
                }
                (OperatorToken::End, None) => return Ok(false),
            }
        }
    }

    /// `end` is the offset in `text` at which the last operand ends.
    fn apply(
        &mut self,
        operator: Operator,
        operands: &[Operand],
        end: usize,
    ) -> Result<Operand, Error> {
        let start = operator.start.min(operands[0].start);
        match operator.connective {
            Some(connective) => self.add(connective, operands, start..end),
            None => Ok(Operand { start, ..operands[0] }),
        }
    }

    fn add(
        &mut self,
        connective: Connective,
        operands: &[Operand],
        span: Range<usize>,
    ) -> Result<Operand, Error> {
        self.size += connective.size();
        self.lexer.cursor.check_limit(Limit::FormulaSize, self.size)?;
        let added = Operand { node: Subformula::new(self.nodes.len()), start: span.start };
        let operands = operands.iter().map(|operand| operand.node).collect();
        self.nodes.push(SyntaxNode { connective, operands, span });
        Ok(added)
    }
}

pub(super) fn one_formula<'a>(
    text: &'a str,
    comments: Comments<'a>,
    file: Option<String>,
    meter: &mut Meter,
) -> Result<Ltl, Error> {
    parsed_formula(Cursor::new(text), comments, meter)?.finish(file, meter)
}

/// Parses the rest of the text as one formula.
pub(super) fn parsed_formula<'a>(
    start: Cursor<'a>,
    mut comments: Comments<'a>,
    meter: &mut Meter,
) -> Result<Parser<'a>, Error> {
    let mut cursor = start;
    comments.skip(&mut cursor, After::Nothing)?;
    if cursor.rest_text().is_empty() {
        return Err(no_formula(start, &comments));
    }
    let mut parser = Parser::new(cursor, comments, FormulaEnd::Text);
    parser.parse(meter)?;
    Ok(parser)
}

fn no_formula(start: Cursor, comments: &Comments) -> Error {
    let Some(property) = comments.property else {
        let cause = if start.rest_text().trim().is_empty() {
            "the text is empty"
        } else {
            "the text has only comments"
        };
        return start.error(format!("there is no formula: {cause}"));
    };
    let error = property.unsupported("this is a file of DiVinE's properties, which is not read");
    error.hint("keep the #define lines and one formula, without the word `#property`")
}

/// Attaches the macros that the `directives` of `source` define. `first_uses` has the offset of each proposition's
/// first use.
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
    let stem = |name: &str| name.trim_start_matches(OPERATOR_LETTERS).to_owned();
    let stems = parsed.propositions().iter().map(|name| stem(name));
    let first_uses: FxHashMap<String, usize> = stems.zip(first_uses).rev().collect();
    let mut formula = parsed.read_provisionally(&declared);
    // A macro's name counts as declared in every question, so a word with one such reading is not ambiguous.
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
