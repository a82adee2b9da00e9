//! A model with its modules written out.

use std::sync::{Arc, OnceLock};

use super::elaboration::{Declared, InstanceId, Scopes};
use super::expressions::{
    Domain, Expression, ExpressionId, Interval, Operation, Type, Value, Variable, VariableId,
    WordType,
};
use super::syntax::Specification;
pub(crate) use super::syntax::Step;
use crate::automaton::label::{EncodedVariable, Encoding};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::flags;

/// A condition on the steps of a run.
#[derive(Clone, Copy)]
pub(crate) struct Constraint {
    pub(crate) step: Step,
    pub(crate) condition: ExpressionId,
    /// If the condition says that a variable has one of the values that it is assigned: that variable and those values.
    pub(crate) assignment: Option<(VariableId, ExpressionId)>,
}

/// A proposition of a formula, which has the value of a Boolean expression.
#[derive(Clone)]
pub(crate) struct Observation {
    pub(crate) name: String,
    pub(crate) condition: ExpressionId,
    /// If this is [`Step::Later`], the expression reads the step before, and the proposition is true at the first step.
    pub(crate) step: Step,
}

#[derive(Clone)]
pub(crate) struct Model {
    pub(crate) file: Option<String>,
    pub(super) scopes: Scopes,
    /// The length of the model's own text. The texts of a formula's propositions are appended to it.
    pub(super) own_length: usize,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) justice: Vec<ExpressionId>,
    /// A fair run that meets the first condition infinitely often meets the second infinitely often too.
    pub(crate) compassion: Vec<[ExpressionId; 2]>,
    pub(crate) observations: Vec<Observation>,
    /// In the order of the text.
    pub(super) specifications: Vec<(InstanceId, Specification)>,
    /// Set once no run has been found to make a constraint fail to evaluate. The model's copies share it.
    pub(crate) is_free_of_errors: Arc<OnceLock<()>>,
}

impl Model {
    pub(crate) fn variables(&self) -> &[Variable] {
        &self.scopes.expressions.variables
    }

    pub(crate) fn expressions(&self) -> &[Expression] {
        &self.scopes.expressions.all
    }

    pub(crate) fn bytes(&self) -> usize {
        self.scopes.bytes()
    }

    /// The refusal of a model that has Booleans where integers are needed, or the reverse.
    pub(crate) fn mixed_types(&self) -> Option<Error> {
        let (refusal, offset) = self.scopes.expressions.mixture()?;
        Some(refusal.at(&self.scopes.text, offset).in_file(self.file.as_deref()))
    }

    pub(crate) fn line_of(&self, expression: ExpressionId) -> usize {
        1 + self.scopes.text[..self.expressions()[expression].offset].matches('\n').count()
    }

    /// The line of a fairness constraint. Those of justice are numbered before those of compassion.
    pub(crate) fn line_of_fairness(&self, number: usize) -> Option<usize> {
        let mut conditions =
            self.justice.iter().chain(self.compassion.iter().map(|[premise, _]| premise));
        conditions.nth(number).map(|&condition| self.line_of(condition))
    }

    /// Whether every run can go on. Assignments always leave a next state, and an `INIT` concerns only the first.
    pub(crate) fn has_no_dead_ends(&self) -> bool {
        self.constraints
            .iter()
            .all(|constraint| constraint.assignment.is_some() || constraint.step == Step::First)
    }

    /// For each variable, whether it is assigned its own value.
    pub(crate) fn frozen_variables(&self) -> Vec<bool> {
        let assignments = self.constraints.iter().filter_map(|constraint| constraint.assignment);
        let keeps = |&(variable, value): &(VariableId, ExpressionId)| {
            let Expression { operation, operands, .. } = &self.expressions()[value];
            let given = if let Operation::Assigned(_) = operation {
                self.expressions()[operands[0]].operation
            } else {
                *operation
            };
            matches!(given, Operation::Variable(read, _) if read == variable)
        };
        flags(self.variables().len(), assignments.filter(keeps).map(|(variable, _)| variable))
    }

    pub(crate) fn has_only_assignments(&self) -> bool {
        self.constraints.iter().all(|constraint| constraint.assignment.is_some())
    }

    /// A number in decimal, or a symbol.
    pub(crate) fn value_text(&self, value: Value) -> String {
        match value {
            Value::Boolean(value) => if value { "TRUE" } else { "FALSE" }.to_owned(),
            Value::Integer(number) => number.to_string(),
            Value::Word(bits) => bits.to_string(),
            Value::Symbol(symbol) => self.scopes.symbols[symbol].clone(),
        }
    }

    /// The full name of each `DEFINE` and parameter.
    pub(crate) fn defined_names(&self) -> impl Iterator<Item = String> {
        self.scopes.instances.iter().flat_map(|instance| {
            let defined = instance
                .names
                .iter()
                .filter(|(_, declared)| !matches!(declared, Declared::Direct(_)));
            defined.map(|(name, _)| format!("{}{name}", instance.prefix))
        })
    }

    pub(crate) fn own_encodings(&self) -> Vec<EncodedVariable> {
        self.encodings_beside(self).expect("a type fits itself")
    }

    /// The encoding of each variable. If `other` has a variable of the same name, the encoding has codes for the values of
    /// both, and is the one that `other` chooses too. Fails with the name of a variable whose two types do not fit.
    pub(crate) fn encodings_beside(&self, other: &Self) -> Result<Vec<EncodedVariable>, &str> {
        let theirs = other.variables().iter().map(|own| (own.name.as_str(), (other, &own.domain)));
        let theirs = rustc_hash::FxHashMap::from_iter(theirs);
        let mut encodings = Vec::new();
        for Variable { name, domain, .. } in self.variables() {
            let second = theirs.get(name.as_str()).copied().unwrap_or((self, domain));
            let encoding = shared_encoding([(self, domain), second]).ok_or(name.as_str())?;
            encodings.push(EncodedVariable { name: name.clone(), encoding });
        }
        Ok(encodings)
    }

    /// The values of an enumeration or of a short range.
    fn listed(&self, domain: &Domain) -> Option<Vec<String>> {
        match *domain {
            Domain::Listed(ref values) => {
                Some(values.iter().map(|&value| self.value_text(value)).collect())
            }
            Domain::Range(Interval { low, high })
                if high - low < Limit::ListedValues.maximum() as i128 =>
            {
                Some((low..=high).map(|number| number.to_string()).collect())
            }
            _ => None,
        }
    }
}

fn shared_encoding(both @ [(_, first), (_, second)]: [(&Model, &Domain); 2]) -> Option<Encoding> {
    let binary = |WordType { width, is_signed }| Encoding::Binary { width, is_signed };
    match (first.value_type(), second.value_type()) {
        (Type::Boolean, Type::Boolean) => Some(Encoding::Boolean),
        (Type::Word(a), Type::Word(b)) => (a == b).then(|| binary(a)),
        (Type::Integer(a), Type::Integer(b)) => Some(a.hull(b).encoding()),
        (Type::Word(word), Type::Integer(Interval { low, high }))
        | (Type::Integer(Interval { low, high }), Type::Word(word)) => {
            Some(binary(word)).filter(|encoding| {
                [low, high].iter().all(|end| encoding.bits(&end.to_string()).is_some())
            })
        }
        _ => {
            let [a, b] = both.map(|(model, domain)| model.listed(domain));
            Some(Encoding::of_values(a?.into_iter().chain(b?)))
        }
    }
}
