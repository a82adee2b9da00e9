//! Formulas about a model: its own specifications, and the propositions of other formulas.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::elaboration::{InstanceId, Meaning, Place};
use super::expression_parser::{Logic, expression};
use super::expressions::{Operation, Time, Type, VariableId};
use super::flat::{Model, Observation};
use super::syntax::{NodeId, NodeKind, Operator, Specification, SpecificationKind, Step};
use super::tokens::{TokenKind, Tokens};
use crate::automaton::label::{Alphabet, AtomNames};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::formula::Ltl;
use crate::formula::syntax::{Connective, Horizon, Subformula, SyntaxNode};

/// A specification of a model, in one instance of its module.
pub(crate) struct ModelProperty {
    pub(crate) kind: SpecificationKind,
    /// The name after `NAME`, or else its line. In another module than `main`, the instance is named too.
    pub(crate) name: String,
    /// On one line, and without comments.
    pub(crate) text: String,
    /// `None` for a kind that is not checked. An invariant has a `G` in front.
    pub(crate) formula: Option<Ltl>,
    /// The propositions of the formula that are not variables.
    pub(crate) observations: Vec<Observation>,
}

/// The text of a specification on one line, and the new offset of each start and end of a token.
pub(super) struct OneLine {
    pub(super) text: String,
    starts: FxHashMap<usize, usize>,
    ends: FxHashMap<usize, usize>,
}

impl OneLine {
    pub(super) fn new(text: &str, span: &Range<usize>) -> Result<Self, Error> {
        let mut line =
            Self { text: String::new(), starts: FxHashMap::default(), ends: FxHashMap::default() };
        let mut tokens = Tokens::new(&text[..span.end], span.start)?;
        while tokens.kind != TokenKind::End {
            if tokens.span.start > tokens.previous_end {
                line.text.push(' ');
            }
            line.starts.insert(tokens.span.start, line.text.len());
            line.text += tokens.advance()?;
            line.ends.insert(tokens.previous_end, line.text.len());
        }
        Ok(line)
    }

    fn moved(&self, span: &Range<usize>) -> Range<usize> {
        self.starts[&span.start]..self.ends[&span.end]
    }
}

/// Makes the formula of one specification.
struct Translation<'a> {
    model: &'a mut Model,
    instance: InstanceId,
    line: &'a OneLine,
    nodes: Vec<SyntaxNode>,
    names: AtomNames,
    observations: Vec<Observation>,
    meter: &'a mut Meter,
}

impl Model {
    /// The specifications, in the order of the text. The model gains the expressions of their observations.
    pub(crate) fn properties(&mut self, meter: &mut Meter) -> Result<Vec<ModelProperty>, Error> {
        let mut properties = Vec::new();
        let mut counted = 0;
        let mut line_number = 1;
        for (instance, Specification { kind, name, root, span }) in self.specifications.clone() {
            line_number += self.scopes.text[counted..span.start].matches('\n').count();
            counted = span.start;
            let line = OneLine::new(&self.scopes.text, &span)?;
            meter.tick(16 * line.text.len())?;
            let name =
                name.unwrap_or_else(|| format!("line {line_number}")) + &self.in_instance(instance);
            let file = self.file.as_ref().map(|file| format!("{file}:{line_number}"));
            let (nodes, names, observations) = Default::default();
            let mut translation = Translation {
                model: self,
                instance,
                line: &line,
                nodes,
                names,
                observations,
                meter,
            };
            let formula = root.map(|root| translation.formula(root, kind, file)).transpose()?;
            let observations = translation.observations;
            properties.push(ModelProperty { kind, name, text: line.text, formula, observations });
        }
        Ok(properties)
    }

    fn in_instance(&self, instance: InstanceId) -> String {
        self.scopes.instances[instance]
            .prefix
            .strip_suffix('.')
            .map_or_else(String::new, |name| format!(" in {name}"))
    }

    /// Makes a proposition an observation, by reading its name as an expression in `main`. Returns `false` if the name is a
    /// plain one that the model does not declare, or is no expression.
    pub(crate) fn observe(&mut self, name: &str, meter: &mut Meter) -> Result<bool, Error> {
        let condition = self
            .appended(name, meter)
            .and_then(|place| place.map(|place| self.scopes.condition(place, meter)).transpose());
        let Some(condition) = condition.map_err(|error| self.blame_proposition(error, name))?
        else {
            return Ok(false);
        };
        self.observations.push(Observation { name: name.to_owned(), condition, step: Step::Every });
        Ok(true)
    }

    /// Appends a text to the model's own, and reads it as an expression in `main`. Returns `None` if the text is a plain name that
    /// the model does not declare, or is no expression.
    pub(super) fn appended(
        &mut self,
        text: &str,
        meter: &mut Meter,
    ) -> Result<Option<Place>, Error> {
        let scopes = &mut self.scopes;
        scopes.text.push('\n');
        let start = scopes.text.len();
        scopes.text += text;
        let parsed = Tokens::new(&scopes.text, start).and_then(|mut tokens| {
            let root = expression(&mut tokens, &mut scopes.nodes, Logic::Plain, meter)?;
            Ok((tokens.kind == TokenKind::End).then_some(root))
        });
        let root = match parsed {
            Ok(Some(root)) => root,
            Err(error) if error.kind() != ErrorKind::Invalid => return Err(error),
            _ => return Ok(None),
        };
        scopes.expressions.is_lenient = true;
        let place = (InstanceId::MAIN, root, Time::Now);
        Ok((!matches!(scopes.meaning(place, meter)?, Meaning::Undeclared(_))).then_some(place))
    }

    /// An error that has no place in the model's own text.
    pub(super) fn blame_proposition(&self, error: Error, name: &str) -> Error {
        if matches!(error.kind(), ErrorKind::Stopped(_)) {
            error
        } else {
            error.about(&format!("the proposition {}", quoted(name)))
        }
    }

    /// The variables that an observation reads.
    pub(crate) fn variables_of(&self, observation: &Observation) -> Vec<VariableId> {
        let mut seen = FxHashSet::default();
        let mut stack = vec![observation.condition];
        let mut variables = Vec::new();
        while let Some(next) = stack.pop() {
            let expression = &self.expressions()[next];
            stack.extend(expression.operands.iter().filter(|&&operand| seen.insert(operand)));
            if let Operation::Variable(variable, _) = expression.operation {
                variables.push(variable);
            }
        }
        variables
    }
}

impl Translation<'_> {
    fn formula(
        &mut self,
        root: NodeId,
        kind: SpecificationKind,
        file: Option<String>,
    ) -> Result<Ltl, Error> {
        let whole = 0..self.line.text.len();
        let mut result = match kind {
            // Such an invariant speaks of the transitions that exist, so it is judged once a transition has been taken.
            SpecificationKind::Invariant if self.is_about_transition(root, true)? => {
                self.proposition(root, Step::Later)?
            }
            _ => self.tree(root)?,
        };
        if kind == SpecificationKind::Invariant {
            result = self.add(Connective::Always(Horizon::EVER), vec![result], whole);
        }
        debug_assert!(result.index() + 1 == self.nodes.len());
        let nodes = std::mem::take(&mut self.nodes);
        let size = nodes.iter().map(|node| node.connective.size()).sum();
        Limit::FormulaSize.admit(size).map_err(|limit| self.model.scopes.error_at(limit, root))?;
        let alphabet = Alphabet::propositions(std::mem::take(&mut self.names).into_vec());
        Ok(Ltl { text: self.line.text.clone(), nodes, alphabet, file, ..Ltl::without_nodes() })
    }

    fn add(
        &mut self,
        connective: Connective,
        operands: Vec<Subformula>,
        span: Range<usize>,
    ) -> Subformula {
        self.nodes.push(SyntaxNode { connective, operands, span });
        Subformula::new(self.nodes.len() - 1)
    }

    /// Whether a condition has a `next` or, if inputs count, an input.
    fn is_about_transition(&mut self, node: NodeId, counts_inputs: bool) -> Result<bool, Error> {
        let condition =
            self.model.scopes.condition((self.instance, node, Time::Before), self.meter)?;
        let expression = &self.model.expressions()[condition];
        Ok(expression.reads_now || counts_inputs && expression.input.is_some())
    }

    /// The formula of a node. It follows the connectives down to the largest parts that are not Boolean combinations.
    fn tree(&mut self, root: NodeId) -> Result<Subformula, Error> {
        let temporal = self.temporal_nodes(root);
        let mut stack = vec![(root, None)];
        let mut results = Vec::new();
        while let Some((node, finished)) = stack.pop() {
            self.meter.tick(32)?;
            let span = self.line.moved(&self.model.scopes.nodes[node].span);
            let operands = self.model.scopes.nodes[node].operands.clone();
            let result = if let Some(connective) = finished {
                self.add(connective, results.split_off(results.len() - operands.len()), span)
            } else if let Some(connective) = self.connective(node, temporal.contains(&node))? {
                stack.push((node, Some(connective)));
                stack.extend(operands.into_iter().rev().map(|operand| (operand, None)));
                continue;
            } else if self.is_about_transition(node, false)? {
                let later = self.proposition(node, Step::Later)?;
                self.add(Connective::Eventually(Horizon::NEXT), vec![later], span)
            } else {
                self.proposition(node, Step::Every)?
            };
            results.push(result);
        }
        Ok(results[0])
    }

    /// The nodes under `root` that contain a temporal operator. The nodes of one expression are consecutive.
    fn temporal_nodes(&self, root: NodeId) -> FxHashSet<NodeId> {
        let nodes = &self.model.scopes.nodes;
        let first =
            std::iter::successors(Some(root), |&node| nodes[node].operands.first().copied())
                .last()
                .unwrap_or(root);
        let mut temporal = FxHashSet::default();
        for node in (first.index()..=root.index()).map(NodeId::new) {
            if matches!(nodes[node].kind, NodeKind::Temporal(_))
                || nodes[node].operands.iter().any(|operand| temporal.contains(operand))
            {
                temporal.insert(node);
            }
        }
        temporal
    }

    /// The connective of a node that is part of the formula's own structure.
    fn connective(&mut self, node: NodeId, is_temporal: bool) -> Result<Option<Connective>, Error> {
        let scopes = &mut self.model.scopes;
        let connective = match scopes.nodes[node].kind {
            NodeKind::Temporal(connective) => connective,
            NodeKind::Boolean(value) => Connective::Constant(value),
            NodeKind::Operator(Operator::Not) => Connective::Not,
            NodeKind::Operator(Operator::And) => Connective::And,
            NodeKind::Operator(Operator::Or) => Connective::Or,
            NodeKind::Operator(Operator::Xor) => Connective::Xor,
            NodeKind::Operator(Operator::Implies) => Connective::Implies,
            NodeKind::Operator(Operator::Equivalent) => Connective::Equivalent,
            NodeKind::Operator(Operator::Equal) if is_temporal => Connective::Equivalent,
            NodeKind::Operator(Operator::NotEqual) if is_temporal => Connective::Xor,
            _ => return Ok(None),
        };
        if is_temporal {
            return Ok(Some(connective));
        }
        let expression = scopes.expression((self.instance, node, Time::Before), self.meter)?;
        Ok((scopes.expressions.type_of(expression) == Type::Boolean).then_some(connective))
    }

    fn proposition(&mut self, node: NodeId, step: Step) -> Result<Subformula, Error> {
        let span = self.line.moved(&self.model.scopes.nodes[node].span);
        let place =
            (self.instance, node, if step == Step::Later { Time::Before } else { Time::Now });
        let condition = self.model.scopes.condition(place, self.meter)?;
        let name = match self.model.expressions()[condition].operation {
            Operation::Variable(variable, Time::Now) if step == Step::Every => {
                self.model.variables()[variable].name.clone()
            }
            _ => {
                let text = &self.line.text[span.clone()];
                let name = if step == Step::Later { format!("({text})") } else { text.to_owned() }
                    + &self.model.in_instance(self.instance);
                if self.names.find(&name).is_none() {
                    self.observations.push(Observation { name: name.clone(), condition, step });
                }
                name
            }
        };
        let atom = self.names.find_or_add(&name);
        Ok(self.add(Connective::Proposition(atom), Vec::new(), span))
    }
}
