//! Makes variables of a model's `DEFINE`s, so that they are part of its words.
//!
//! A `DEFINE` is the usual way to write an output. If a comparison of two models left it out, a wrong output would pass.

use super::elaboration::{Declared, Meaning, Place, Scopes};
use super::expressions::{Domain, ExpressionId, Time, Type, Value};
use super::flat::{Constraint, Model, Step};
use super::syntax::Operator;
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::ids;

impl Model {
    /// The full name of each `DEFINE`, with its declaration.
    fn defines(&self) -> impl Iterator<Item = (String, Declared)> {
        self.scopes.instances.iter().flat_map(|instance| {
            let defines = instance
                .names
                .iter()
                .filter(|(_, declared)| matches!(declared, Declared::Define(..)));
            defines.map(|(name, &declared)| (format!("{}{name}", instance.prefix), declared))
        })
    }

    pub(crate) fn define_names(&self) -> impl Iterator<Item = String> {
        self.defines().map(|(name, _)| name)
    }

    /// The model with a variable for each `DEFINE` that `is_wanted`, or `None` if there is no such `DEFINE`. A `DEFINE`
    /// that uses `next`, or that names an instance, has no value at a step, and is left out.
    pub(crate) fn exposing(
        &self,
        is_wanted: impl Fn(&str) -> bool,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Error> {
        let mut wanted = Vec::from_iter(self.defines().filter(|(name, _)| is_wanted(name)));
        if wanted.is_empty() {
            return Ok(None);
        }
        wanted.sort_by(|(a, _), (b, _)| a.cmp(b));
        // The new variables are evaluated at every step, and so may fail where the model did not.
        let mut model = Self { is_free_of_errors: Default::default(), ..self.clone() };
        for (name, declared) in wanted {
            let Declared::Define(instance, node) = declared else { continue };
            // Seen from the next step, only `next` reads the present.
            let before = model.scopes.values(&name, (instance, node, Time::Before), meter)?;
            if before.iter().any(|&(_, value)| model.expressions()[value].reads_now) {
                continue;
            }
            let offset = model.scopes.nodes[node].span.start;
            for (name, value) in model.scopes.values(&name, (instance, node, Time::Now), meter)? {
                let added = model.add_defined_variable(name, value, offset);
                added.map_err(|error| {
                    model.scopes.error_at(error, node).in_file(self.file.as_deref())
                })?;
            }
        }
        Ok(Some(model))
    }

    /// Adds a variable that is assigned `value` at every step.
    fn add_defined_variable(
        &mut self,
        name: String,
        value: ExpressionId,
        offset: usize,
    ) -> Result<(), Error> {
        let expressions = &mut self.scopes.expressions;
        let domain = match expressions.type_of(value) {
            Type::Boolean => Domain::Boolean,
            Type::Word(word) => Domain::Word(word),
            Type::Integer(interval) => Domain::Range(interval),
            Type::Symbolic(interval) => {
                let numbers =
                    interval.into_iter().flat_map(|interval| interval.low..=interval.high);
                let numbers = numbers.take(Limit::ListedValues.maximum() + 1).map(Value::Integer);
                let mut values = Vec::from_iter(numbers);
                Limit::ListedValues.admit(values.len())?;
                values.extend(ids(self.scopes.symbols.len()).map(Value::Symbol));
                Domain::Listed(values)
            }
        };
        expressions.offset = offset;
        let variable = self.add_variable(name, domain);
        let expressions = &mut self.scopes.expressions;
        let assigned = expressions.assigned(variable, value)?;
        let now = expressions.variable(variable, Time::Now)?;
        let condition = expressions.apply(Operator::In, &[now, assigned])?;
        let assignment = Some((variable, assigned));
        self.constraints.push(Constraint { step: Step::Every, condition, assignment });
        Ok(())
    }
}

impl Scopes {
    /// The name and the value of the `DEFINE` at `place` or, if it is an array, of each element.
    fn values(
        &mut self,
        name: &str,
        place: Place,
        meter: &mut Meter,
    ) -> Result<Vec<(String, ExpressionId)>, Error> {
        let mut values = Vec::new();
        let mut open = vec![(name.to_owned(), self.meaning(place, meter)?)];
        while let Some((name, meaning)) = open.pop() {
            match meaning {
                Meaning::Instance(_) => {}
                Meaning::Array(array, time) => {
                    let low = self.arrays[array].low;
                    for (index, element) in self.elements(array, time).into_iter().enumerate().rev()
                    {
                        open.push((format!("{name}[{}]", low + index as i128), element));
                    }
                }
                _ => values.push((name, self.as_expression(meaning, place.1)?)),
            }
            Limit::Propositions.admit(values.len())?;
        }
        Ok(values)
    }
}
