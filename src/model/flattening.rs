//! Makes a [`Model`] of a text: each assignment and constraint of each instance becomes a condition on a step.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::elaboration::{InstanceId, Meaning, Scopes};
use super::expressions::{CaseKind, ExpressionId, Operation, Time, Type, VariableId};
use super::flat::{Constraint, Model};
use super::instances::{Placed, instantiate};
use super::parser::Parser;
use super::syntax::{Item, ItemKind, Module, Node, NodeId, Operator, Step};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::store::ids;

/// The value that an instance assigns, and the node of the variable on the left.
#[derive(Clone, Copy)]
struct Assignment {
    step: Step,
    process: InstanceId,
    value: ExpressionId,
    target: NodeId,
}

struct Flattening<'m> {
    model: Model,
    assignments: BTreeMap<VariableId, Vec<Assignment>>,
    meter: &'m mut Meter,
}

impl Model {
    pub(crate) fn parse(
        text: &str,
        file: Option<String>,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let mut parser = Parser::new(text, meter)?;
        let modules = parser.modules()?;
        let nodes = parser.nodes;
        Self::of_modules(&modules, nodes, text, file, meter)
    }

    /// The model whose module `main` has these sections.
    pub(crate) fn of_sections(text: &str, meter: &mut Meter) -> Result<Self, Error> {
        let mut parser = Parser::new(text, meter)?;
        let items = parser.items()?;
        let nodes = parser.nodes;
        Self::of_items(items, nodes, text, meter)
    }

    pub(super) fn of_items(
        items: Vec<Item>,
        nodes: Vec<Node>,
        text: &str,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let main = Module { name: "main".to_owned(), parameters: Vec::new(), items, offset: 0 };
        Self::of_modules(&[main], nodes, text, None, meter)
    }

    fn of_modules(
        modules: &[Module],
        nodes: Vec<Node>,
        text: &str,
        file: Option<String>,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let mut scopes = Scopes::default();
        (scopes.text, scopes.nodes) = (text.to_owned(), nodes);
        let items = instantiate(modules, &mut scopes, meter)?;
        let model = Self {
            file,
            scopes,
            own_length: text.len(),
            constraints: Vec::new(),
            justice: Vec::new(),
            compassion: Vec::new(),
            observations: Vec::new(),
            specifications: Vec::new(),
            is_free_of_errors: Default::default(),
        };
        let mut flattening = Flattening { model, assignments: BTreeMap::new(), meter };
        for item in items {
            flattening.add_item(item)?;
        }
        for variable in ids(flattening.model.variables().len()) {
            flattening.add_assignments(variable)?;
        }
        for step in [Step::First, Step::Later] {
            flattening.refuse_cycles(step)?;
        }
        let mut model = flattening.model;
        model.specifications.sort_by_key(|(_, specification)| specification.span.start);
        Ok(model)
    }
}

/// A transition is seen from the step that it leads to.
fn time_of(step: Step) -> Time {
    if step == Step::Later { Time::Before } else { Time::Now }
}

impl Flattening<'_> {
    fn add_item(&mut self, (instance, item): Placed) -> Result<(), Error> {
        let Self { model, meter, .. } = self;
        let scopes = &mut model.scopes;
        match item.kind {
            // This finds the errors in a definition that nothing uses.
            ItemKind::Define { value, .. } => {
                if let undeclared @ Meaning::Undeclared(_) =
                    scopes.meaning((instance, value, Time::Before), meter)?
                {
                    scopes.as_expression(undeclared, value)?;
                }
            }
            ItemKind::Constraint(step, node) => {
                let condition = scopes.condition((instance, node, time_of(step)), meter)?;
                if step != Step::Later {
                    scopes.without_inputs(Meaning::Expression(condition), node)?;
                }
                model.constraints.push(Constraint { step, condition, assignment: None });
            }
            ItemKind::Justice(node) => {
                model.justice.push(scopes.condition((instance, node, Time::Now), meter)?)
            }
            ItemKind::Compassion(both) => {
                let [premise, conclusion] =
                    both.map(|node| scopes.condition((instance, node, Time::Now), meter));
                model.compassion.push([premise?, conclusion?]);
            }
            ItemKind::Assignment { step, target, value } => {
                let left = scopes.meaning((instance, target, Time::Now), meter)?;
                let right = scopes.meaning((instance, value, time_of(step)), meter)?;
                let process = if step == Step::Later {
                    scopes.instances[instance].process
                } else {
                    InstanceId::MAIN
                };
                self.assign([(left, target), (right, value)], step, process)?;
            }
            ItemKind::Specification(ref specification) => {
                model.specifications.push((instance, specification.clone()))
            }
            ItemKind::Variable(_) | ItemKind::Constant(_) | ItemKind::Include(_) => {}
        }
        Ok(())
    }

    /// Notes an assignment. An array is assigned element by element, which recurses on its dimensions.
    fn assign(
        &mut self,
        [(left, target), (right, value)]: [(Meaning, NodeId); 2],
        step: Step,
        process: InstanceId,
    ) -> Result<(), Error> {
        let scopes = &mut self.model.scopes;
        let variable = match (left, right) {
            (Meaning::Variable(variable, _), _) => variable,
            (Meaning::Array(a, a_time), Meaning::Array(b, b_time))
                if scopes.arrays[a].elements.len() == scopes.arrays[b].elements.len() =>
            {
                let mut pairs =
                    scopes.elements(a, a_time).into_iter().zip(scopes.elements(b, b_time));
                return pairs.try_for_each(|(left, right)| {
                    self.assign([(left, target), (right, value)], step, process)
                });
            }
            _ => {
                scopes.as_expression(left, target)?;
                let error = Error::invalid(format!(
                    "{} is not a variable, and cannot be assigned",
                    quoted(scopes.text_of(target))
                ));
                return Err(scopes
                    .error_at(error, target)
                    .hint("an index on the left must be a constant within the array's range"));
            }
        };
        let own = &scopes.expressions.variables[variable];
        let earlier = self.assignments.entry(variable).or_default();
        let clashes = |other: &Assignment| {
            step == Step::Every
                || other.step == Step::Every
                || (other.step, other.process) == (step, process)
        };
        self.meter.tick(8 + earlier.len())?;
        let fault = match () {
            () if own.is_input => Some("is an input, and cannot be assigned"),
            () if own.is_frozen && step != Step::First => {
                Some("is frozen, so only its initial value can be assigned")
            }
            () => earlier.iter().any(clashes).then_some("is assigned twice"),
        };
        if let Some(fault) = fault {
            return Err(
                scopes.error_at(Error::invalid(format!("{} {fault}", quoted(&own.name))), target)
            );
        }
        let given = scopes.as_expression(right, value)?;
        if step != Step::Later {
            scopes.without_inputs(Meaning::Expression(given), value)?;
        }
        scopes.expressions.offset = scopes.nodes[target].span.start;
        let value = scopes
            .expressions
            .assigned(variable, given)
            .map_err(|error| scopes.error_at(error, target))?;
        earlier.push(Assignment { step, process, value, target });
        Ok(())
    }

    /// Adds the constraints that the assignments of a variable make.
    fn add_assignments(&mut self, variable: VariableId) -> Result<(), Error> {
        let scopes = &mut self.model.scopes;
        let mut values = Vec::new();
        let mut branches = Vec::new();
        for &Assignment { step, process, value, .. } in
            self.assignments.get(&variable).into_iter().flatten()
        {
            match step == Step::Later && scopes.selector.is_some() {
                true => branches.extend([scopes.is_running(process, Time::Before)?, value]),
                false => values.push((step, value)),
            }
        }
        let expressions = &mut scopes.expressions;
        // A variable that some process assigns keeps its value while another process runs.
        if !branches.is_empty() {
            branches.extend([
                expressions.boolean(true)?,
                expressions.variable(variable, Time::Before)?,
            ]);
            expressions.offset = expressions.all[branches[1]].offset;
            values.push((Step::Later, expressions.case(CaseKind::Written, &branches)?));
        } else if expressions.variables[variable].is_frozen {
            expressions.offset = expressions.variables[variable].offset;
            values.push((Step::Later, expressions.variable(variable, Time::Before)?));
        }
        for (step, value) in values {
            expressions.offset = expressions.all[value].offset;
            let now = expressions.variable(variable, Time::Now)?;
            let condition = expressions.apply(Operator::In, &[now, value])?;
            debug_assert!(expressions.type_of(condition) == Type::Boolean);
            self.model.constraints.push(Constraint {
                step,
                condition,
                assignment: Some((variable, value)),
            });
        }
        Ok(())
    }

    /// Fails if, at such a step, the value of a variable depends on itself.
    fn refuse_cycles(&mut self, step: Step) -> Result<(), Error> {
        #[derive(Clone, Copy, PartialEq, Eq)]
        enum Visit {
            Never,
            Open,
            Closed,
        }
        let applying = self
            .model
            .constraints
            .iter()
            .filter(|constraint| constraint.step == step || constraint.step == Step::Every);
        let assigned = Vec::from_iter(applying.filter_map(|constraint| constraint.assignment));
        let value_of = FxHashMap::from_iter(assigned.iter().copied());
        let expressions = self.model.expressions();
        let mut visits = vec![Visit::Never; expressions.len()];
        // Each entry has the last variable on the way to it, and says whether its operands have been visited.
        let mut stack = Vec::from_iter(
            assigned.iter().rev().map(|&(variable, value)| (value, variable, false)),
        );
        while let Some((expression, variable, is_done)) = stack.pop() {
            self.meter.tick(8)?;
            match visits[expression] {
                _ if is_done => visits[expression] = Visit::Closed,
                Visit::Closed => {}
                Visit::Open => {
                    let name = quoted(&self.model.variables()[variable].name);
                    let error = Error::invalid(format!(
                        "the value that {name} is assigned depends on itself"
                    ));
                    return Err(self
                        .model
                        .scopes
                        .error_at(error, self.assignments[&variable][0].target));
                }
                Visit::Never => {
                    visits[expression] = Visit::Open;
                    stack.push((expression, variable, true));
                    stack.extend(
                        expressions[expression]
                            .operands
                            .iter()
                            .map(|&operand| (operand, variable, false)),
                    );
                    if let Operation::Variable(read, Time::Now) = expressions[expression].operation
                    {
                        stack.extend(value_of.get(&read).map(|&value| (value, read, false)));
                    }
                }
            }
        }
        Ok(())
    }
}
