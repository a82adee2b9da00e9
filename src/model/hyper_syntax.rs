//! Parses HyperLTL: a prefix of quantifiers, and then a formula in the syntax of SMV in which each variable names its trace.

use std::fmt;
use std::ops::Range;

use super::expression_parser::{Logic, expression};
use super::properties::OneLine;
use super::syntax::{Node, NodeId, NodeKind, Operator};
use super::tokens::{TokenKind, Tokens};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, printable, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, define_id};

define_id!(
    /// A trace variable, by the position of its quantifier.
    pub(crate) TraceId
);
define_id!(pub(crate) TermId);

/// How a trace variable of [`HyperLtl`] is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// For every run of the model.
    Forall,
    /// For some run of the model.
    Exists,
}

/// A variable, a signal or an expression of one model, on one trace.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    pub(crate) text: String,
    pub(crate) trace: TraceId,
}

/// A property of HyperLTL, which compares several runs.
///
/// Get one with [`str::parse`], [`HyperLtl::read`] or [`Reader::hyper_ltl`](crate::Reader::hyper_ltl), and pass it to
/// [`hyper`](crate::hyper()). It prints as it was written, on one line and without comments.
#[derive(Clone)]
pub struct HyperLtl {
    pub(super) text: String,
    one_line: String,
    pub(crate) file: Option<String>,
    pub(crate) traces: Vec<(Quantifier, String)>,
    /// A term is a [`NodeKind::Name`] with its [`Self::name_of`].
    pub(super) nodes: Vec<Node>,
    pub(super) root: NodeId,
    /// The text after the quantifiers.
    pub(super) body: Range<usize>,
    pub(crate) terms: Vec<Term>,
    /// Where each term first stands.
    pub(super) term_offsets: Vec<usize>,
    /// The names that have no trace. They can only be values of enumerations.
    pub(super) symbols: Vec<NodeId>,
}

impl HyperLtl {
    /// Each quantifier with its trace variable, the outermost first.
    pub fn quantifiers(&self) -> impl ExactSizeIterator<Item = (Quantifier, &str)> {
        self.traces.iter().map(|(quantifier, name)| (*quantifier, name.as_str()))
    }

    pub(crate) fn parse(
        text: &str,
        file: Option<String>,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let tokens = &mut Tokens::new(text, 0)?;
        let traces = prefix(tokens)?;
        let start = tokens.span.start;
        let mut nodes = Vec::new();
        let root = expression(tokens, &mut nodes, Logic::Hyper, meter);
        let root = root.map_err(|error| misplaced_quantifier(text, start).unwrap_or(error))?;
        let body = start..tokens.previous_end;
        tokens.eat(";")?;
        if tokens.kind != TokenKind::End {
            let unexpected = || tokens.expected("an operator, or the end of the property");
            return Err(misplaced_quantifier(text, start).unwrap_or_else(unexpected));
        }
        let mut property = Self {
            text: text.to_owned(),
            one_line: printable(OneLine::new(text, &(0..body.end))?.text.trim_start()),
            file,
            traces,
            nodes,
            root,
            body,
            terms: Vec::new(),
            term_offsets: Vec::new(),
            symbols: Vec::new(),
        };
        property.find_terms(meter)?;
        Ok(property)
    }

    /// The error, at the place where a term first stands.
    pub(crate) fn blame(&self, error: Error, term: TermId) -> Error {
        if matches!(error.kind(), ErrorKind::Stopped(_)) {
            return error;
        }
        error.at(&self.text, self.term_offsets[term]).in_file(self.file.as_deref())
    }

    pub(super) fn name_of(&self, Term { text, trace }: &Term) -> String {
        format!("{text}[{}]", self.traces[*trace].1)
    }

    pub(super) fn error_at(&self, message: impl Into<String>, node: NodeId) -> Error {
        Error::invalid(message).at(&self.text, self.nodes[node].span.start)
    }

    /// If the node has a name as its index, the node of that name, and the name.
    fn index_of(&self, node: NodeId) -> Option<(NodeId, &str)> {
        let Node { kind: NodeKind::Index, operands, .. } = &self.nodes[node] else { return None };
        let NodeKind::Name(name) = &self.nodes[operands[1]].kind else { return None };
        Some((operands[1], name))
    }

    fn trace_named(&self, name: &str) -> Option<TraceId> {
        self.traces.iter().position(|(_, own)| own == name).map(TraceId::new)
    }

    /// Replaces each expression that has a trace by one name.
    fn find_terms(&mut self, meter: &mut Meter) -> Result<(), Error> {
        let mut terms = Interner::<TermId, Term>::default();
        let mut stack = vec![self.root];
        while let Some(node) = stack.pop() {
            meter.tick(64)?;
            let Some((index, name)) = self.index_of(node) else {
                self.refuse_unclear_grouping(node)?;
                self.symbols
                    .extend(matches!(self.nodes[node].kind, NodeKind::Name(_)).then_some(node));
                stack.extend(self.nodes[node].operands.iter().rev());
                continue;
            };
            let Some(trace) = self.trace_named(name) else {
                return Err(self.error_at(
                    format!("no quantifier binds the trace variable {}", quoted(name)),
                    index,
                ));
            };
            let term = Term { text: self.text_of_term(self.nodes[node].operands[0])?, trace };
            self.nodes[node].kind = NodeKind::Name(self.name_of(&term));
            self.nodes[node].operands.clear();
            if terms.intern(term).index() == self.term_offsets.len() {
                self.term_offsets.push(self.nodes[node].span.start);
                Limit::Propositions
                    .admit(terms.len())
                    .map_err(|limit| self.blame(limit.into(), TermId::new(terms.len() - 1)))?;
            }
        }
        self.terms = terms.keys().to_vec();
        Ok(())
    }

    /// `root` is what stands before a trace variable.
    fn text_of_term(&self, root: NodeId) -> Result<String, Error> {
        let mut stack = vec![root];
        while let Some(node) = stack.pop() {
            if let Some((index, _)) =
                self.index_of(node).filter(|(_, name)| self.trace_named(name).is_some())
            {
                return Err(self.error_at(
                    "this trace variable stands inside an expression that has one already",
                    index,
                ));
            }
            stack.extend(&self.nodes[node].operands);
        }
        Ok(match &self.nodes[root] {
            Node { kind: NodeKind::Name(name), .. } => name.clone(),
            Node { span, .. } => OneLine::new(&self.text, span)?.text,
        })
    }

    /// The operands at the ends of the node's text that have no parentheses around them.
    pub(super) fn bare_operands(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let Node { operands, span, .. } = &self.nodes[node];
        operands.iter().copied().filter(|&operand| {
            let own = &self.nodes[operand].span;
            own.start == span.start || own.end == span.end
        })
    }

    /// The tools for HyperLTL group these operators in different ways, so a file could mean either.
    fn refuse_unclear_grouping(&self, node: NodeId) -> Result<(), Error> {
        use Operator::{Equivalent, Implies, Xor};
        let is_unclear = |&operand: &NodeId| match (&self.nodes[node], &self.nodes[operand]) {
            (
                Node { kind: NodeKind::Operator(outer), .. },
                Node { kind: NodeKind::Operator(inner), .. },
            ) => {
                [outer, inner].iter().all(|own| matches!(own, Implies | Equivalent | Xor))
                    && (outer != inner || *outer == Implies)
            }
            (outer, inner) => [outer, inner]
                .iter()
                .all(|own| matches!(own.kind, NodeKind::Temporal(_)) && own.operands.len() == 2),
        };
        self.bare_operands(node)
            .find(is_unclear)
            .map_or(Ok(()), |operand| Err(self.unclear_grouping(operand)))
    }

    pub(super) fn unclear_grouping(&self, operand: NodeId) -> Error {
        self.error_at("the tools for HyperLTL group these operators in different ways", operand)
            .hint("add parentheses")
    }
}

fn quantifier_named(word: &str) -> Option<Quantifier> {
    match word {
        "forall" | "Forall" => Some(Quantifier::Forall),
        "exists" | "Exists" => Some(Quantifier::Exists),
        _ => None,
    }
}

/// Reads the quantifiers.
fn prefix(tokens: &mut Tokens) -> Result<Vec<(Quantifier, String)>, Error> {
    let mut traces = Vec::new();
    while let Some(quantifier) = quantifier_named(tokens.text()) {
        tokens.advance()?;
        let start = tokens.span.start;
        let name = tokens.name("a trace variable")?;
        if traces.iter().any(|(_, earlier)| earlier == name) {
            return Err(tokens.error_at(
                Error::invalid(format!("the trace variable {} is bound twice", quoted(name))),
                start,
            ));
        }
        traces.push((quantifier, name.to_owned()));
        Limit::Quantifiers.admit(traces.len()).map_err(|limit| tokens.error_at(limit, start))?;
        tokens.expect(".")?;
    }
    if traces.is_empty() {
        let error = tokens.expected("`forall` or `exists`");
        return Err(if tokens.text() == "MODULE" {
            error.hint("the property comes first, and then the models")
        } else {
            error
        });
    }
    // Asynchronous HyperLTL goes on with `A t.` or `E t.`, for its trajectories.
    let mut ahead = tokens.clone();
    if ["A", "E"].contains(&ahead.advance()?) && ahead.name("").is_ok() && ahead.text() == "." {
        let error = Error::new(
            ErrorKind::Unsupported,
            "this quantifies a trajectory, and asynchronous HyperLTL is not read",
        );
        return Err(tokens.error_at(error, tokens.span.start));
    }
    Ok(traces)
}

/// The error for a quantifier in the text from `start` on, if there is one.
fn misplaced_quantifier(text: &str, start: usize) -> Option<Error> {
    let mut tokens = Tokens::new(text, start).ok()?;
    while tokens.kind != TokenKind::End {
        let offset = tokens.span.start;
        if quantifier_named(tokens.advance().ok()?).is_some() && tokens.kind == TokenKind::Name {
            let error = Error::invalid(
                "all quantifiers must come at the beginning, and a file has one property",
            );
            return Some(error.at(text, offset));
        }
    }
    None
}

impl fmt::Display for HyperLtl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.one_line)
    }
}

impl fmt::Debug for HyperLtl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("HyperLtl").field(&self.one_line).finish()
    }
}
