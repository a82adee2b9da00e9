//! Evaluates expressions, with a stack of tasks in place of recursion.

use rustc_hash::FxHashMap;

use super::sections::{PAST, past_operator};
use super::syntax::{Document, Expression, ExpressionId, Form, Function, Global, Operator};
use super::values::{FormulaId, SetId, Store, Value};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::format::Cursor;

/// All but the first find the values that they need on the stack.
#[derive(Clone, Copy)]
enum Task<'d> {
    Evaluate,
    /// Its operands are the values from this height on.
    Combine {
        height: usize,
    },
    /// The premise of an implication is known. If it is false, the conclusion need not make sense.
    Conclude,
    /// Tries this case of a function that is being called.
    Try {
        function: &'d Function<'d>,
        case: usize,
    },
    /// The same, once its guard is known.
    Choose {
        function: &'d Function<'d>,
        case: usize,
    },
    Return,
    /// Works out the set of one of a big operator's variables, or else its body.
    Nest {
        variable: usize,
    },
    Enter {
        variable: usize,
        height: usize,
    },
    /// Gives the variable its next value.
    Iterate {
        variable: usize,
        set: SetId,
        next: usize,
    },
}

pub(super) struct Evaluator<'d> {
    text: &'d str,
    document: &'d Document<'d>,
    pub(super) store: Store,
    /// The signals, the parameters that were set, and the constants that have been worked out.
    pub(super) known: FxHashMap<&'d str, Value>,
    locals: Vec<(&'d str, Value)>,
    /// Where the locals of each call begin.
    calls: Vec<usize>,
    values: Vec<Value>,
    /// Each with the expression that it is for.
    tasks: Vec<(Task<'d>, ExpressionId)>,
}

impl<'d> Evaluator<'d> {
    pub(super) fn new(text: &'d str, document: &'d Document<'d>, meter: &Meter) -> Self {
        let (known, locals, calls, values, tasks) = Default::default();
        Self {
            text,
            document,
            store: Store::new(meter.lease()),
            known,
            locals,
            calls,
            values,
            tasks,
        }
    }

    pub(super) fn evaluate(
        &mut self,
        root: ExpressionId,
        meter: &mut Meter,
    ) -> Result<Value, Error> {
        let mut memory = meter.lease();
        self.tasks.push((Task::Evaluate, root));
        while let Some((task, expression)) = self.tasks.pop() {
            meter.tick(8)?;
            memory.resize(self.store.bytes() + 48 * (self.values.len() + self.tasks.len()))?;
            let done = self
                .store
                .spend(1 + self.own_locals().len() / 8)
                .and_then(|()| self.perform(task, expression));
            done.map_err(|error| match error.line() {
                None => error.at(self.text, self.document.expressions[expression].at),
                Some(_) => error,
            })?;
        }
        self.locals.clear();
        Ok(self.pop())
    }

    fn pop(&mut self) -> Value {
        self.values.pop().unwrap_or(Value::Formula(FormulaId::FALSE))
    }

    fn own_locals(&self) -> &[(&'d str, Value)] {
        &self.locals[self.calls.last().copied().unwrap_or(0)..]
    }

    /// Has the `operands` evaluated in their order, and then the task done.
    fn after(&mut self, operands: &[ExpressionId], task: Task<'d>, id: ExpressionId) {
        self.tasks.push((task, id));
        self.tasks.extend(operands.iter().rev().map(|&operand| (Task::Evaluate, operand)));
    }

    fn perform(&mut self, task: Task<'d>, id: ExpressionId) -> Result<(), Error> {
        let Expression { form, operands, .. } = &self.document.expressions[id];
        let height = self.values.len();
        match task {
            Task::Evaluate => self.begin(id)?,
            Task::Combine { height } => {
                let values = self.values.split_off(height);
                self.combine(id, &values)?;
            }
            Task::Conclude if self.values[height - 1] == Value::Formula(FormulaId::FALSE) => {
                self.values[height - 1] = Value::Formula(FormulaId::TRUE);
            }
            Task::Conclude => self.after(&operands[1..], Task::Combine { height: height - 1 }, id),
            Task::Try { function, case } => {
                // What the last guard's pattern has bound is gone.
                self.locals.truncate(
                    self.locals.len() - self.own_locals().len() + function.parameters.len(),
                );
                match function.cases.get(case) {
                    Some(&(Some(guard), _)) => {
                        self.after(&[guard], Task::Choose { function, case }, id)
                    }
                    Some(&(None, value)) => self.after(&[value], Task::Return, id),
                    None => {
                        return Err(Error::invalid(
                            "no case of the definition fits these arguments",
                        ));
                    }
                }
            }
            Task::Choose { function, case } => {
                match self.pop().formula().ok().and_then(FormulaId::as_constant) {
                    Some(true) => self.after(&[function.cases[case].1], Task::Return, id),
                    Some(false) => self.tasks.push((Task::Try { function, case: case + 1 }, id)),
                    None => {
                        let at = self.document.expressions[function.cases[case].0.unwrap_or(id)].at;
                        return Err(Error::invalid(
                            "a guard must be true or false whatever the signals are",
                        )
                        .at(self.text, at));
                    }
                }
            }
            Task::Return => {
                self.locals.truncate(self.calls.pop().unwrap_or(0));
                if let (Form::Name(name), []) = (form, &operands[..]) {
                    self.known.insert(name, self.values[height - 1]);
                }
            }
            Task::Nest { variable } if variable + 1 == operands.len() => {
                self.tasks.push((Task::Evaluate, operands[variable]))
            }
            Task::Nest { variable } => {
                let Binder { bounds, .. } = self.binder(operands[variable])?;
                self.after(&bounds, Task::Enter { variable, height }, id);
            }
            Task::Enter { variable, height } => {
                let (binder, bounds) =
                    (self.binder(operands[variable])?, self.values.split_off(height));
                let set = self.domain(&binder, &bounds)?;
                self.locals.push((binder.name, Value::Set(set)));
                self.tasks.push((Task::Iterate { variable, set, next: 0 }, id));
            }
            Task::Iterate { variable, set, next } => {
                let name = self.binder(operands[variable])?.name;
                // With it goes what a pattern has bound since.
                self.locals.truncate(
                    self.locals
                        .iter()
                        .rposition(|&(local, _)| std::ptr::eq(local, name))
                        .unwrap_or(0),
                );
                if let Some(&member) = self.store.sets[set].get(next) {
                    self.locals.push((name, member));
                    self.tasks.push((Task::Iterate { variable, set, next: next + 1 }, id));
                    self.tasks.push((Task::Nest { variable: variable + 1 }, id));
                }
            }
        }
        Ok(())
    }

    fn begin(&mut self, id: ExpressionId) -> Result<(), Error> {
        let (expressions, combine) =
            (&self.document.expressions, Task::Combine { height: self.values.len() });
        let Expression { form, operands, .. } = &expressions[id];
        match *form {
            Form::Number(number) => self.values.push(Value::Number(number)),
            Form::Truth(value) => self.values.push(Value::Formula(FormulaId::constant(value))),
            Form::Otherwise => return Err(Error::invalid("`otherwise` must be a whole guard")),
            Form::Wildcard => return Err(Error::invalid("`_` belongs in a pattern")),
            Form::Applied(Operator::Implies) => self.after(&operands[..1], Task::Conclude, id),
            Form::Applied(Operator::Matches) => self.after(&operands[..1], combine, id),
            Form::Bracketed(Operator::Always | Operator::Eventually) => {
                let range = &expressions[operands[0]];
                if range.form != Form::Applied(Operator::Colon) {
                    return Err(Error::invalid("expected two bounds, as in `[1:3]`"));
                }
                self.after(&[&range.operands[..], &operands[1..]].concat(), combine, id);
            }
            Form::Bracketed(operator) if operator != Operator::Next => {
                self.tasks.extend([(combine, id), (Task::Nest { variable: 0 }, id)]);
            }
            _ => self.after(operands, combine, id),
        }
        Ok(())
    }

    fn combine(&mut self, id: ExpressionId, values: &[Value]) -> Result<(), Error> {
        let Expression { form, operands, at } = &self.document.expressions[id];
        let value = match *form {
            Form::Name(name) => match self.lookup(name).filter(|_| values.is_empty()) {
                Some(value) => value,
                None => return self.call(name, values, id),
            },
            Form::Indexed(name) => {
                let (bus, index) = (values[0].bus()?, values[1].number()?);
                let own = usize::try_from(index).ok().filter(|&own| own < bus.width);
                let outside = || {
                    Error::invalid(format!(
                        "{} has {} signals, and none with the index {index}",
                        quoted(name),
                        bus.width
                    ))
                };
                Value::Formula(self.store.signal(bus.first + own.ok_or_else(outside)?)?)
            }
            Form::Applied(Operator::Matches) => Value::Formula(FormulaId::constant(
                self.matches(values[0].formula()?, operands[1])?,
            )),
            Form::Bracketed(
                operator @ (Operator::Next | Operator::Always | Operator::Eventually),
            ) => self.store.bounded(operator, values)?,
            Form::Applied(operator) | Form::Bracketed(operator) => {
                self.store.apply(operator, values, &self.document.variants)?
            }
            _ => return Err(Error::internal("a constant has operands").at(self.text, *at)),
        };
        self.values.push(value);
        Ok(())
    }

    fn lookup(&self, name: &str) -> Option<Value> {
        let local = self.own_locals().iter().rev().find(|(local, _)| *local == name);
        local.map(|(_, value)| value).or_else(|| self.known.get(name)).copied()
    }

    fn call(&mut self, name: &'d str, arguments: &[Value], id: ExpressionId) -> Result<(), Error> {
        let fault = |cause: &str| Error::invalid(format!("{} {cause}", quoted(name)));
        let function = match self.document.globals.get(name) {
            Some(Global::Function(function)) => function,
            Some(Global::Signal) if arguments.is_empty() => {
                return Err(fault("is used in the width of an earlier bus"));
            }
            Some(Global::Enumeration(_)) => {
                return Err(fault("is an enumeration, and no value of it"));
            }
            Some(_) => return Err(fault("is no function")),
            None if PAST.contains(&name) && !arguments.is_empty() => {
                return Err(past_operator(
                    Cursor { text: self.text, at: self.document.expressions[id].at },
                    name,
                ));
            }
            None => return Err(fault("is not defined")),
        };
        if arguments.len() != function.parameters.len() {
            return Err(fault(&format!(
                "has {} parameters, and is given {}",
                function.parameters.len(),
                arguments.len()
            )));
        } else if let Err(limit) = Limit::Nesting.admit(self.calls.len() + 1) {
            let error =
                Error::new(ErrorKind::Limit, format!("{limit} by the calls of {}", quoted(name)));
            return Err(error.hint("its definition may recurse for ever"));
        }
        self.calls.push(self.locals.len());
        self.locals.extend(function.parameters.iter().copied().zip(arguments.iter().copied()));
        self.tasks.push((Task::Try { function, case: 0 }, id));
        Ok(())
    }

    /// Whether the formula has the pattern's shape. The pattern's names are bound to its parts.
    fn matches(&mut self, formula: FormulaId, pattern: ExpressionId) -> Result<bool, Error> {
        let mut open = vec![(formula, pattern)];
        while let Some((formula, pattern)) = open.pop() {
            let Expression { form, operands, .. } = &self.document.expressions[pattern];
            let (connective, mut parts) = self.store.formulas[formula].clone();
            self.store.spend(1 + parts.len())?;
            match *form {
                Form::Wildcard => {}
                Form::Name(name) if operands.is_empty() => {
                    self.locals.push((name, Value::Formula(formula)))
                }
                Form::Truth(value) if formula == FormulaId::constant(value) => {}
                Form::Applied(operator) if operator.connective() == Some(connective) => {
                    // A big operator's result is grouped to the left.
                    if parts.len() > 2 {
                        let last = parts.split_off(parts.len() - 1);
                        parts = vec![self.store.formula(connective, parts)?, last[0]];
                    }
                    open.extend(parts.into_iter().zip(operands.iter().copied()));
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Reads `i IN set`, or `a <= i < b` with either sign on each side.
    fn binder(&self, condition: ExpressionId) -> Result<Binder<'d>, Error> {
        let expressions = &self.document.expressions;
        let name = |id: ExpressionId| match &expressions[id] {
            Expression { form: Form::Name(name), operands, .. } if operands.is_empty() => {
                Some(*name)
            }
            _ => None,
        };
        let comparison =
            |id: ExpressionId| match (expressions[id].form, &expressions[id].operands[..]) {
                (Form::Applied(Operator::Less), &[a, b]) => Some((a, true, b)),
                (Form::Applied(Operator::AtMost), &[a, b]) => Some((a, false, b)),
                _ => None,
            };
        let between = || {
            let (inner, is_high_open, high) = comparison(condition)?;
            let (low, is_low_open, variable) = comparison(inner)?;
            Some(Binder {
                name: name(variable)?,
                bounds: vec![low, high],
                are_open: [is_low_open, is_high_open],
            })
        };
        let binder = match &expressions[condition] {
            Expression { form: Form::Applied(Operator::Member), operands, .. } => name(operands[0])
                .map(|name| Binder { name, bounds: vec![operands[1]], are_open: [false; 2] }),
            _ => between(),
        };
        binder.ok_or_else(|| {
            Error::invalid("expected `i IN set` or `0 <= i < n`")
                .at(self.text, expressions[condition].at)
        })
    }

    fn domain(&mut self, binder: &Binder, bounds: &[Value]) -> Result<SetId, Error> {
        let [low, high] = bounds else { return bounds[0].set() };
        let first = low.number()?.saturating_add(binder.are_open[0].into());
        let last = high.number()?.saturating_sub(binder.are_open[1].into());
        self.store.range(first, 1, last)?.set()
    }
}

/// A variable of a big operator.
struct Binder<'d> {
    name: &'d str,
    /// Its set, or its two bounds, with whether each is left out.
    bounds: Vec<ExpressionId>,
    are_open: [bool; 2],
}
