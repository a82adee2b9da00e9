//! Gives the terms of a HyperLTL property their types, and makes an LTL formula of its body.
//!
//! Each term is a variable twice: in the model of its trace, which determines it, and in a model of the body, where it is free.
//! The propositions of the formula are expressions of that second model.

use rustc_hash::{FxHashMap, FxHashSet};

use super::elaboration::{Declared, InstanceId, Meaning};
use super::expressions::{Domain, Interval, Operation, Time, Type, Value, Variable, VariableId};
use super::flat::{Constraint, Model, Step};
use super::hyper_syntax::HyperLtl;
use super::syntax::{NodeId, NodeKind, Operator, Specification, SpecificationKind};
use crate::automaton::word_values::EQUALS;
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, ids, sorted_set};
use crate::formula::Ltl;

/// Where the values of a term come from.
#[derive(Clone, Copy)]
pub(crate) enum TermType<'a> {
    /// A signal of a circuit, or a proposition of an automaton.
    Boolean,
    /// An unsigned number with this many bits.
    Bus(usize),
    Variable(&'a Model, VariableId),
}

impl Model {
    /// For each text, a variable that has its value as an expression in `main`. Such a variable is added unless the expression
    /// is one. An error comes with the index of its text, and has `None` if the text is an undeclared name.
    pub(crate) fn variables_for<'a>(
        &mut self,
        texts: impl Iterator<Item = &'a str>,
        meter: &mut Meter,
    ) -> Result<Vec<VariableId>, (usize, Option<Error>)> {
        let names = self.variables().iter().map(|variable| variable.name.clone());
        let mut known = FxHashMap::from_iter(names.zip(ids(self.variables().len())));
        let mut variables = Vec::new();
        for (index, text) in texts.enumerate() {
            if !known.contains_key(text) {
                let variable =
                    self.variable_for(text, meter).map_err(|error| (index, Some(error)))?;
                known.insert(text.to_owned(), variable.ok_or((index, None))?);
            }
            variables.push(known[text]);
        }
        Ok(variables)
    }

    fn variable_for(&mut self, text: &str, meter: &mut Meter) -> Result<Option<VariableId>, Error> {
        let Some(place) = self.appended(text, meter)? else { return Ok(None) };
        let value = self.scopes.expression(place, meter)?;
        let expression = &self.expressions()[value];
        if let Operation::Variable(variable, _) = expression.operation {
            return Ok(Some(variable));
        } else if expression.is_set {
            return Err(Error::invalid(format!(
                "{} is a set, where one value is expected",
                quoted(text)
            )));
        }
        let domain = match expression.value_type {
            Type::Boolean => Domain::Boolean,
            Type::Word(word) => Domain::Word(word),
            Type::Integer(interval) => Domain::Range(interval),
            Type::Symbolic(interval) => {
                let numbers = interval.map_or(0..0, |Interval { low, high }| low..high + 1);
                Limit::ListedValues
                    .admit(usize::try_from(numbers.end - numbers.start).unwrap_or(usize::MAX))?;
                let symbols = ids(self.scopes.symbols.len()).map(Value::Symbol);
                Domain::Listed(numbers.map(Value::Integer).chain(symbols).collect())
            }
        };
        // The offset of a failure must tell the text from the model's own.
        self.scopes.expressions.offset = self.scopes.nodes[place.1].span.start;
        let variable = self.add_variable(text.replace(EQUALS, "="), domain);
        let expressions = &mut self.scopes.expressions;
        let value = expressions.assigned(variable, value)?;
        let now = expressions.variable(variable, Time::Now)?;
        let condition = expressions.apply(Operator::In, &[now, value])?;
        self.constraints.push(Constraint {
            step: Step::Every,
            condition,
            assignment: Some((variable, value)),
        });
        // The new constraint may fail where the model's own do not.
        self.is_free_of_errors = Default::default();
        Ok(Some(variable))
    }

    pub(super) fn add_variable(&mut self, name: String, domain: Domain) -> VariableId {
        let expressions = &mut self.scopes.expressions;
        let offset = expressions.offset;
        expressions.variables.push(Variable {
            name,
            domain,
            is_input: false,
            is_frozen: false,
            offset,
        });
        VariableId::new(expressions.variables.len() - 1)
    }

    /// The domain of a term, with this model's numbers for the symbols.
    fn domain_of(&mut self, term: TermType) -> Result<Domain, Limit> {
        let (model, variable) = match term {
            TermType::Boolean => return Ok(Domain::Boolean),
            TermType::Bus(width) => {
                Limit::IntegerWidth.admit(width)?;
                return Ok(Domain::Range(Interval { low: 0, high: (1 << width) - 1 }));
            }
            TermType::Variable(model, variable) => (model, variable),
        };
        let own = |&value: &Value| match value {
            Value::Symbol(_) => Value::Symbol(self.scopes.symbols.intern(model.value_text(value))),
            number => number,
        };
        Ok(match &model.variables()[variable].domain {
            Domain::Listed(values) => Domain::Listed(sorted_set(values.iter().map(own))),
            other => other.clone(),
        })
    }
}

impl HyperLtl {
    /// The body as a formula, and the model of its propositions. That model's variables are the terms, which have these `types`.
    /// The body may use the symbols of all the `models`.
    pub(crate) fn body<'a>(
        &self,
        types: &[TermType],
        models: impl Iterator<Item = &'a Model>,
        meter: &mut Meter,
    ) -> Result<(Ltl, Model), Error> {
        let mut body = Model::of_items(Vec::new(), self.nodes.clone(), &self.text, meter)?;
        body.file.clone_from(&self.file);
        body.scopes.expressions.is_lenient = true;
        for symbol in models.flat_map(|model| model.scopes.symbols.keys()) {
            body.scopes.symbols.intern(symbol.clone());
        }
        self.refuse_names_without_traces(&body)?;
        for ((term, &own), id) in self.terms.iter().zip(types).zip(ids(types.len())) {
            let domain = body.domain_of(own).map_err(|limit| self.blame(limit.into(), id))?;
            let variable = body.add_variable(self.name_of(term), domain);
            let declared = Declared::Direct(Meaning::Variable(variable, Time::Now));
            body.scopes.instances[InstanceId::MAIN].names.insert(self.name_of(term), declared);
        }
        self.refuse_unclear_comparisons(&mut body, meter)?;
        let specification = Specification {
            kind: SpecificationKind::Ltl,
            name: None,
            root: Some(self.root),
            span: self.body.clone(),
        };
        body.specifications.push((InstanceId::MAIN, specification));
        let property = body.properties(meter)?.pop();
        let (formula, observations) = property
            .and_then(|property| Some((property.formula?, property.observations)))
            .ok_or(Error::internal("the body of a property is no formula"))?;
        body.observations = observations;
        Ok((formula, body))
    }

    fn refuse_names_without_traces(&self, body: &Model) -> Result<(), Error> {
        // A symbol may have dots, and the parser then sees only its first part as a name.
        let symbols = body
            .scopes
            .symbols
            .keys()
            .iter()
            .flat_map(|symbol| [symbol.as_str()].into_iter().chain(symbol.split('.').next()));
        let symbols = FxHashSet::from_iter(symbols);
        for &node in &self.symbols {
            if let NodeKind::Name(name) = &self.nodes[node].kind
                && !symbols.contains(name.as_str())
            {
                let message = format!(
                    "{} has no trace variable, and is no value of an enumeration",
                    quoted(name)
                );
                return Err(self
                    .error_at(message, node)
                    .hint(format!("write it as in `{name}[{}]`", self.traces[0].1)));
            }
        }
        Ok(())
    }

    /// For NuSMV, `G a = b` is `G (a = b)`, and for HyperQB it is `(G a) = b`. Only Booleans can be read in both ways.
    fn refuse_unclear_comparisons(&self, body: &mut Model, meter: &mut Meter) -> Result<(), Error> {
        let temporal = ids::<NodeId>(self.nodes.len())
            .filter(|&node| matches!(self.nodes[node].kind, NodeKind::Temporal(_)));
        for operand in temporal.flat_map(|node| self.bare_operands(node)) {
            let comparison = &self.nodes[operand];
            if !matches!(comparison.kind, NodeKind::Operator(Operator::Equal | Operator::NotEqual))
            {
                continue;
            }
            let mut are_boolean = true;
            for &side in &comparison.operands {
                let side = body.scopes.expression((InstanceId::MAIN, side, Time::Before), meter)?;
                are_boolean &= body.scopes.expressions.type_of(side) == Type::Boolean;
            }
            if are_boolean {
                return Err(self.unclear_grouping(operand));
            }
        }
        Ok(())
    }
}
