//! Evaluates expressions, with a stack of tasks in place of recursion.

use rustc_hash::FxHashMap;

use super::sections::{PAST_INFIXES, PAST_PREFIXES, past_operator};
use super::syntax::{
    ALWAYS, Document, EVENTUALLY, Expression, ExpressionId, Form, Function, Global, NEXT, Operator,
};
use super::values::{Bus, FormulaId, SetId, Store, Value};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::format::Cursor;
use crate::formula::syntax::Connective;

/// A step in the evaluation of an expression. A task takes the values that it needs from the value stack.
#[derive(Clone, Copy)]
enum Task<'d> {
    Evaluate,
    /// Applies the expression's operator to the values from `height` on.
    Combine {
        height: usize,
    },
    /// Continues an implication whose premise is known. If the premise is false, the conclusion is not evaluated, as it
    /// may be undefined.
    Conclude,
    /// Evaluates the guard of one case of the function being called.
    Try {
        function: &'d Function<'d>,
        case: usize,
    },
    /// Takes that case if its guard holds, and otherwise tries the next case.
    Choose {
        function: &'d Function<'d>,
        case: usize,
    },
    /// Ends a call.
    Return,
    /// Evaluates the bounds of one variable of a big operator, or its body if no variable is left.
    Nest {
        variable: usize,
    },
    /// Makes the variable's domain from the bounds, which are the values from `height` on.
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

/// A variable of a big operator.
struct Binder<'d> {
    name: &'d str,
    /// The variable's set, or its two bounds.
    bounds: Vec<ExpressionId>,
    /// Whether each of two bounds is excluded.
    are_open: [bool; 2],
}

pub(super) struct Evaluator<'d> {
    text: &'d str,
    document: &'d Document<'d>,
    pub(super) store: Store,
    /// The values of the signals, of the parameters that were set, and of the constants evaluated so far.
    pub(super) known: FxHashMap<&'d str, Value>,
    locals: Vec<(&'d str, Value)>,
    /// The index in `locals` at which each active call begins.
    calls: Vec<usize>,
    values: Vec<Value>,
    /// Each task with the expression that it belongs to.
    tasks: Vec<(Task<'d>, ExpressionId)>,
}

impl<'d> Evaluator<'d> {
    pub(super) fn new(text: &'d str, document: &'d Document<'d>, meter: &Meter) -> Self {
        let store = Store::new(meter.lease());
        let (known, locals, calls, values, tasks) = Default::default();
        Self { text, document, store, known, locals, calls, values, tasks }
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
            let steps = 1 + self.own_locals().len() / 8;
            let done = self.store.spend(steps).and_then(|()| self.perform(task, expression));
            done.map_err(|error| match error.line() {
                None => self.location(expression).locate(error),
                Some(_) => error,
            })?;
        }
        self.locals.clear();
        Ok(self.pop())
    }

    fn location(&self, id: ExpressionId) -> Cursor<'d> {
        Cursor { text: self.text, at: self.document.expressions[id].at }
    }

    fn pop(&mut self) -> Value {
        self.values.pop().unwrap_or(Value::Formula(FormulaId::FALSE))
    }

    fn own_locals(&self) -> &[(&'d str, Value)] {
        &self.locals[self.calls.last().copied().unwrap_or(0)..]
    }

    /// Schedules the evaluation of `operands`, in order, and then `task`.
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
                // Unbinds the names of the previous guard's pattern.
                let first_local = self.locals.len() - self.own_locals().len();
                self.locals.truncate(first_local + function.parameters.len());
                match function.cases.get(case) {
                    Some(&(Some(guard), _)) => {
                        self.after(&[guard], Task::Choose { function, case }, id)
                    }
                    Some(&(None, value)) => self.after(&[value], Task::Return, id),
                    None => {
                        let message = "no case of the definition fits these arguments";
                        return Err(Error::invalid(message));
                    }
                }
            }
            Task::Choose { function, case } => {
                match self.pop().formula().ok().and_then(FormulaId::as_constant) {
                    Some(true) => self.after(&[function.cases[case].1], Task::Return, id),
                    Some(false) => self.tasks.push((Task::Try { function, case: case + 1 }, id)),
                    None => {
                        let message = "a guard must be true or false whatever the signals are";
                        let guard = function.cases[case].0.unwrap_or(id);
                        return Err(self.location(guard).error(message));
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
                let binder = self.binder(operands[variable])?;
                let bounds = self.values.split_off(height);
                let set = self.domain(&binder, &bounds)?;
                self.locals.push((binder.name, Value::Set(set)));
                self.tasks.push((Task::Iterate { variable, set, next: 0 }, id));
            }
            Task::Iterate { variable, set, next } => {
                let name = self.binder(operands[variable])?.name;
                // Unbinds the variable, and the names that a pattern has bound since.
                let index = self.locals.iter().rposition(|&(local, _)| std::ptr::eq(local, name));
                self.locals.truncate(index.unwrap_or(0));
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
        let expressions = &self.document.expressions;
        let combine = Task::Combine { height: self.values.len() };
        let Expression { form, operands, .. } = &expressions[id];
        match *form {
            Form::Number(number) => self.values.push(Value::Number(number)),
            Form::Truth(value) => self.values.push(Value::truth(value)),
            Form::Otherwise => return Err(Error::invalid("`otherwise` must be a whole guard")),
            Form::Wildcard => return Err(Error::invalid("`_` belongs in a pattern")),
            Form::Applied(Operator::Ltl(Connective::Implies)) => {
                self.after(&operands[..1], Task::Conclude, id)
            }
            Form::Applied(Operator::Matches) => self.after(&operands[..1], combine, id),
            Form::Bracketed(ALWAYS | EVENTUALLY) => {
                let range = &expressions[operands[0]];
                if range.form != Form::Applied(Operator::Colon) {
                    return Err(Error::invalid("expected two bounds, as in `[1:3]`"));
                }
                self.after(&[&range.operands[..], &operands[1..]].concat(), combine, id);
            }
            Form::Bracketed(operator) if operator != NEXT => {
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
                let Bus { first, width } = values[0].bus()?;
                let index = values[1].number()?;
                let Some(bit) = usize::try_from(index).ok().filter(|&bit| bit < width) else {
                    let cause = format!("has {width} signals, and none with the index {index}");
                    return Err(Error::invalid(format!("{} {cause}", quoted(name))));
                };
                Value::Formula(self.store.signal(first + bit)?)
            }
            Form::Applied(Operator::Matches) => {
                Value::truth(self.matches(values[0].formula()?, operands[1])?)
            }
            Form::Bracketed(operator @ (NEXT | ALWAYS | EVENTUALLY)) => {
                self.store.bounded(operator, values)?
            }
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
        let is_past = PAST_PREFIXES.contains(&name) || PAST_INFIXES.contains(&name);
        let function = match self.document.globals.get(name) {
            Some(Global::Function(function)) => function,
            Some(Global::Signal) if arguments.is_empty() => {
                return Err(fault("is used in the width of an earlier bus"));
            }
            Some(_) => return Err(fault("is no function, and no value")),
            None if is_past && !arguments.is_empty() => {
                return Err(past_operator(self.location(id), name));
            }
            None => return Err(fault("is not defined")),
        };
        let declared = function.parameters.len();
        let given = arguments.len();
        if given != declared {
            return Err(fault(&format!("has {declared} parameters, and is given {given}")));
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
                Form::Applied(Operator::Ltl(own)) if own == connective => {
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

    /// Interprets `i IN set`, or `a <= i < b` with `<` or `<=` on either side.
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
            let are_open = [is_low_open, is_high_open];
            Some(Binder { name: name(variable)?, bounds: vec![low, high], are_open })
        };
        let binder = match &expressions[condition] {
            Expression { form: Form::Applied(Operator::Member), operands, .. } => name(operands[0])
                .map(|name| Binder { name, bounds: vec![operands[1]], are_open: [false; 2] }),
            _ => between(),
        };
        binder.ok_or_else(|| self.location(condition).error("expected `i IN set` or `0 <= i < n`"))
    }

    fn domain(&mut self, binder: &Binder, bounds: &[Value]) -> Result<SetId, Error> {
        let [low, high] = bounds else { return bounds[0].set() };
        let first = low.number()?.saturating_add(binder.are_open[0].into());
        let last = high.number()?.saturating_sub(binder.are_open[1].into());
        self.store.range(first, 1, last)?.set()
    }
}
