//! Gives each node of an expression its meaning in one instance of a module.

use rustc_hash::FxHashMap;

use super::expressions::{
    CaseKind, ExpressionId, SymbolId, Time, Type, Value, VariableId, WordType,
};
use super::operators::Expressions;
use super::syntax::{Node, NodeId, NodeKind, Operator};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, define_id};

define_id!(pub(super) InstanceId);
define_id!(pub(super) ArrayId);

impl InstanceId {
    pub(super) const MAIN: Self = Self(0);
}

/// The input that says which process takes the next step.
pub(super) const PROCESS_SELECTOR: &str = "_process_selector_";

/// What a name or a node stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Expression(ExpressionId),
    Variable(VariableId, Time),
    /// The time is that of the variables among its elements.
    Array(ArrayId, Time),
    Instance(InstanceId),
    /// A name that is not declared. It may yet be the first part of a symbol with dots.
    Undeclared(NodeId),
}

#[derive(Clone, Copy)]
pub(super) enum Declared {
    Direct(Meaning),
    /// A `DEFINE` or an argument, with the instance in which it is written.
    Define(InstanceId, NodeId),
    Parameter(InstanceId, NodeId),
}

#[derive(Clone)]
pub(super) struct Instance {
    /// What comes before its own names, as in `cell.`. It is empty for `main`.
    pub(super) prefix: String,
    /// The process that it is, or that it belongs to.
    pub(super) process: InstanceId,
    pub(super) names: FxHashMap<String, Declared>,
}

#[derive(Clone)]
pub(super) struct Array {
    pub(super) low: i128,
    pub(super) elements: Vec<Meaning>,
    pub(super) dimensions: usize,
}

/// A node in an instance. The time is that of the variables outside any `next`.
pub(super) type Place = (InstanceId, NodeId, Time);

/// The text and the names of a model, and the expressions that have been made of them.
#[derive(Clone, Default)]
pub(crate) struct Scopes {
    pub(super) text: String,
    pub(super) nodes: Vec<Node>,
    pub(super) instances: Vec<Instance>,
    pub(super) arrays: Vec<Array>,
    pub(super) symbols: Interner<SymbolId, String>,
    /// How many of the first symbols the text declares. The others name processes.
    pub(super) declared_symbols: usize,
    pub(super) selector: Option<VariableId>,
    pub(crate) expressions: Expressions,
    /// `None` while the meaning is being worked out.
    meanings: FxHashMap<Place, Option<Meaning>>,
}

impl Scopes {
    pub(super) fn error_at(&self, error: impl Into<Error>, node: NodeId) -> Error {
        error.into().at(&self.text, self.nodes[node].span.start)
    }

    pub(super) fn text_of(&self, node: NodeId) -> &str {
        &self.text[self.nodes[node].span.clone()]
    }

    pub(super) fn expression(
        &mut self,
        place: Place,
        meter: &mut Meter,
    ) -> Result<ExpressionId, Error> {
        let meaning = self.meaning(place, meter)?;
        self.as_expression(meaning, place.1)
    }

    /// An expression that must be a single Boolean.
    pub(super) fn condition(
        &mut self,
        place: Place,
        meter: &mut Meter,
    ) -> Result<ExpressionId, Error> {
        let expression = self.expression(place, meter)?;
        self.expressions.condition(expression).map_err(|error| self.error_at(error, place.1))
    }

    /// Works out the meaning of a node, after those that it needs.
    pub(super) fn meaning(&mut self, root: Place, meter: &mut Meter) -> Result<Meaning, Error> {
        let mut stack = vec![root];
        let mut memory = meter.lease();
        while let Some(&place) = stack.last() {
            meter.tick(64 + 8 * self.nodes[place.1].operands.len())?;
            if self.meanings.entry(place).or_insert(None).is_some() {
                stack.pop();
                continue;
            }
            let count = self.expressions.all.len();
            match self.attempt(place)? {
                Ok(meaning) => _ = self.meanings.insert(place, Some(meaning)),
                Err(needed) if needed.iter().any(|other| self.meanings.contains_key(other)) => {
                    let message =
                        format!("{} is defined in terms of itself", quoted(self.text_of(place.1)));
                    return Err(self.error_at(Error::invalid(message), place.1));
                }
                Err(needed) => stack.extend(needed.into_iter().rev()),
            }
            Limit::ModelSize
                .admit(self.meanings.len())
                .map_err(|limit| self.error_at(limit, place.1))?;
            meter.tick(32 * (self.expressions.all.len() - count))?;
            memory.resize(self.bytes())?;
        }
        Ok(self.meanings[&root].unwrap_or(Meaning::Undeclared(root.1)))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len()
            + 128 * (self.nodes.len() + self.expressions.all.len())
            + 32 * self.meanings.capacity()
    }

    fn known(&self, place: &Place) -> Option<Meaning> {
        self.meanings.get(place).copied().flatten()
    }

    /// The meaning of a node, or else the places whose meanings are needed first.
    fn attempt(
        &mut self,
        (instance, node, time): Place,
    ) -> Result<Result<Meaning, Vec<Place>>, Error> {
        let Node { kind, operands, span } = self.nodes[node].clone();
        let is_next = matches!(kind, NodeKind::Next);
        if is_next && time == Time::Now {
            let error = Error::invalid("`next` is not allowed here").hint(
                "it may stand in `TRANS` and after `next(x) :=`, but not inside another `next`",
            );
            return Err(self.error_at(error, node));
        }
        let places = Vec::from_iter(
            operands
                .iter()
                .map(|&operand| (instance, operand, if is_next { Time::Now } else { time })),
        );
        let Some(meanings) =
            places.iter().map(|place| self.known(place)).collect::<Option<Vec<_>>>()
        else {
            return Ok(Err(places
                .into_iter()
                .filter(|place| self.known(place).is_none())
                .collect()));
        };
        self.expressions.offset = span.start;
        let built = match kind {
            NodeKind::Name(name) if name == "self" => return Ok(Ok(Meaning::Instance(instance))),
            NodeKind::Name(name) => return self.look_up(instance, &name, node, time),
            NodeKind::Field(name) => match meanings[0] {
                Meaning::Instance(inner) => return self.look_up(inner, &name, node, time),
                _ => return self.look_up_whole(instance, node, time),
            },
            NodeKind::Index if matches!(meanings[0], Meaning::Undeclared(_)) => {
                return self.look_up_whole(instance, node, time);
            }
            NodeKind::Index => return self.indexed(meanings[0], meanings[1], node).map(Ok),
            NodeKind::Array => return self.array_of(&meanings, node).map(Ok),
            NodeKind::Next => return self.without_inputs(meanings[0], node).map(Ok),
            NodeKind::Boolean(value) => self.expressions.boolean(value),
            NodeKind::Integer(number) => self.expressions.integer(number),
            NodeKind::Word { bits, width, is_signed } => self
                .expressions
                .constant(Value::Word(bits), Type::Word(WordType { width, is_signed })),
            NodeKind::Operator(operator) => {
                let each = meanings
                    .into_iter()
                    .zip(operands)
                    .map(|(meaning, operand)| self.as_expression(meaning, operand));
                let each = each.collect::<Result<Vec<_>, _>>()?;
                self.expressions.apply(operator, &each)
            }
            NodeKind::Temporal(_) => {
                Err(Error::invalid("a temporal operator cannot stand inside this expression"))
            }
        };
        built
            .map(|expression| Ok(Meaning::Expression(expression)))
            .map_err(|error| self.error_at(error, node))
    }

    /// Looks up the whole text of a node, since a declared name or a symbol may have dots and indices of its own.
    fn look_up_whole(
        &mut self,
        instance: InstanceId,
        node: NodeId,
        time: Time,
    ) -> Result<Result<Meaning, Vec<Place>>, Error> {
        let name = self.text_of(node).replace(char::is_whitespace, "");
        self.look_up(instance, &name, node, time)
    }

    fn look_up(
        &mut self,
        instance: InstanceId,
        name: &str,
        node: NodeId,
        time: Time,
    ) -> Result<Result<Meaning, Vec<Place>>, Error> {
        let is_whole =
            matches!(self.nodes[node].kind, NodeKind::Name(_)) || name.contains(['.', '[']);
        let symbol = self.symbols.find(&name.to_owned()).filter(|_| is_whole);
        let is_declared_symbol =
            symbol.is_some_and(|symbol| symbol.index() < self.declared_symbols);
        let built = match (self.instances[instance].names.get(name).copied(), symbol, self.selector)
        {
            (Some(Declared::Direct(Meaning::Variable(..)) | Declared::Define(..)), ..)
                if is_declared_symbol =>
            {
                Err(Error::invalid(format!(
                    "{} is both a value of an enumeration and a declared name",
                    quoted(name)
                )))
            }
            (Some(Declared::Direct(meaning)), ..) => return Ok(Ok(at_time(meaning, time))),
            (Some(Declared::Define(owner, value) | Declared::Parameter(owner, value)), ..) => {
                return Ok(self
                    .known(&(owner, value, time))
                    .ok_or_else(|| vec![(owner, value, time)]));
            }
            (None, Some(symbol), _) => {
                self.expressions.constant(Value::Symbol(symbol), Type::Symbolic(None))
            }
            (None, None, Some(selector)) if name == PROCESS_SELECTOR => {
                return Ok(Ok(Meaning::Variable(selector, time)));
            }
            (None, None, Some(_)) if name == "running" => {
                self.is_running(self.instances[instance].process, time)
            }
            (None, None, _) => return Ok(Ok(Meaning::Undeclared(node))),
        };
        built
            .map(|expression| Ok(Meaning::Expression(expression)))
            .map_err(|error| self.error_at(error, node))
    }

    /// The value of the selector that stands for a process.
    pub(super) fn process_symbol(&mut self, process: InstanceId) -> Value {
        let name = self.instances[process].prefix.strip_suffix('.').unwrap_or("main");
        Value::Symbol(self.symbols.intern(name.to_owned()))
    }

    pub(super) fn is_running(
        &mut self,
        process: InstanceId,
        time: Time,
    ) -> Result<ExpressionId, Error> {
        let Some(selector) = self.selector else { return self.expressions.boolean(true) };
        let symbol = self.process_symbol(process);
        let operands = [
            self.expressions.variable(selector, time)?,
            self.expressions.constant(symbol, Type::Symbolic(None))?,
        ];
        self.expressions.apply(Operator::Equal, &operands)
    }

    /// `node` is where the meaning is used.
    pub(super) fn as_expression(
        &mut self,
        meaning: Meaning,
        node: NodeId,
    ) -> Result<ExpressionId, Error> {
        let name = |this: &Self, node| quoted(this.text_of(node));
        let built = match meaning {
            Meaning::Expression(expression) => Ok(expression),
            Meaning::Variable(variable, time) => self.expressions.variable(variable, time),
            Meaning::Instance(instance)
                if self.selector.is_some() && self.instances[instance].process == instance =>
            {
                let symbol = self.process_symbol(instance);
                self.expressions.constant(symbol, Type::Symbolic(None))
            }
            Meaning::Instance(_) => Err(Error::invalid(format!(
                "{} is an instance of a module, and has no value",
                name(self, node)
            ))),
            Meaning::Array(..) => Err(Error::invalid(format!(
                "{} is an array, where one value is expected",
                name(self, node)
            ))),
            Meaning::Undeclared(origin) => {
                let error = self.error_at(
                    Error::invalid(format!("{} is not declared", name(self, origin))),
                    origin,
                );
                return Err(match self.text_of(origin) {
                    "true" | "false" | "True" | "False" => {
                        error.hint("the Boolean constants are `TRUE` and `FALSE`")
                    }
                    text if text.contains('-') => {
                        error.hint("a name may contain `-`, so put blanks around a minus sign")
                    }
                    _ => error,
                });
            }
        };
        built.map_err(|error| self.error_at(error, node))
    }

    /// Fails if the meaning reads an input, which has no value in a state.
    pub(super) fn without_inputs(&self, meaning: Meaning, node: NodeId) -> Result<Meaning, Error> {
        let mut first = meaning;
        while let Meaning::Array(array, _) = first {
            first = self.arrays[array].elements[0];
        }
        let input = match first {
            Meaning::Expression(expression) => self.expressions.all[expression].input,
            Meaning::Variable(variable, _) => {
                self.expressions.variables[variable].is_input.then_some(variable)
            }
            _ => None,
        };
        let Some(input) = input else { return Ok(meaning) };
        let name = quoted(&self.expressions.variables[input].name);
        let error = Error::invalid(format!(
            "the input {name} belongs to a transition, and cannot be read here"
        ));
        Err(self.error_at(error, node).hint("declare it with `VAR` to make it part of the state"))
    }

    /// The elements of an array, at its time.
    pub(super) fn elements(&self, array: ArrayId, time: Time) -> Vec<Meaning> {
        self.arrays[array].elements.iter().map(|&element| at_time(element, time)).collect()
    }

    pub(super) fn add_array(
        &mut self,
        low: i128,
        elements: Vec<Meaning>,
    ) -> Result<Meaning, Limit> {
        let inner = |element: &Meaning| {
            if let Meaning::Array(array, _) = *element { self.arrays[array].dimensions } else { 0 }
        };
        let dimensions = 1 + elements.iter().map(inner).max().unwrap_or(0);
        Limit::ArrayDimensions.admit(dimensions)?;
        Limit::ModelSize.admit(self.arrays.len())?;
        self.arrays.push(Array { low, elements, dimensions });
        Ok(Meaning::Array(ArrayId::new(self.arrays.len() - 1), Time::Now))
    }

    /// An array in brackets. Its elements become expressions, which keep their own times. This recurses on the dimensions,
    /// which have a small limit.
    fn array_of(&mut self, elements: &[Meaning], node: NodeId) -> Result<Meaning, Error> {
        let mut fixed = Vec::new();
        for &element in elements {
            fixed.push(match element {
                Meaning::Array(array, time) => {
                    let copy = self.array_of(&self.elements(array, time), node)?;
                    let last = self.arrays.len() - 1;
                    self.arrays[last].low = self.arrays[array].low;
                    copy
                }
                single => Meaning::Expression(self.as_expression(single, node)?),
            });
        }
        self.add_array(0, fixed).map_err(|limit| self.error_at(limit, node))
    }

    fn indexed(&mut self, whole: Meaning, index: Meaning, node: NodeId) -> Result<Meaning, Error> {
        let index = self.as_expression(index, node)?;
        let index =
            self.expressions.as_integer(index).map_err(|error| self.error_at(error, node))?;
        let Meaning::Array(array, time) = whole else {
            let whole = self.as_expression(whole, node)?;
            // A formula may name a bit of a word, as it names a bit of a bus.
            if self.expressions.is_lenient
                && let Ok(bit) = self.expressions.apply(Operator::Select, &[whole, index, index])
            {
                return self
                    .expressions
                    .apply(Operator::ToBoolean, &[bit])
                    .map(Meaning::Expression);
            }
            return Err(self.error_at(
                Error::invalid("only an array has elements").hint("one bit of a word is `w[3:3]`"),
                node,
            ));
        };
        let Array { low, ref elements, .. } = self.arrays[array];
        if let Some(Value::Integer(number)) = self.expressions.all[index].constant
            && let Some(&element) =
                usize::try_from(number - low).ok().and_then(|position| elements.get(position))
        {
            return Ok(at_time(element, time));
        }
        let is_at = |this: &mut Self, number| {
            let number = this.expressions.integer(number)?;
            this.expressions.apply(Operator::Equal, &[index, number])
        };
        let conditions = (low..)
            .take(elements.len())
            .map(|number| is_at(self, number))
            .collect::<Result<Vec<_>, _>>();
        let conditions = conditions.map_err(|error| self.error_at(error, node))?;
        self.chosen(&conditions, &self.elements(array, time), node)
    }

    /// The one of the `elements` whose condition holds. This recurses on their dimensions.
    fn chosen(
        &mut self,
        conditions: &[ExpressionId],
        elements: &[Meaning],
        node: NodeId,
    ) -> Result<Meaning, Error> {
        let Meaning::Array(first, _) = elements[0] else {
            let mut operands = Vec::new();
            for (&condition, &element) in conditions.iter().zip(elements) {
                operands.extend([condition, self.as_expression(element, node)?]);
            }
            let case = self.expressions.case(CaseKind::Index, &operands);
            return case.map(Meaning::Expression).map_err(|error| self.error_at(error, node));
        };
        let (low, length) = (self.arrays[first].low, self.arrays[first].elements.len());
        let row = |element: &Meaning| match *element {
            Meaning::Array(array, time) if self.arrays[array].elements.len() == length => {
                Ok(self.elements(array, time))
            }
            _ => {
                Err(self.error_at(Error::invalid("the rows of this array differ in length"), node))
            }
        };
        let rows = elements.iter().map(row).collect::<Result<Vec<_>, _>>()?;
        let columns = (0..length).map(|column| {
            self.chosen(conditions, &Vec::from_iter(rows.iter().map(|row| row[column])), node)
        });
        let columns = columns.collect::<Result<_, _>>()?;
        self.add_array(low, columns).map_err(|limit| self.error_at(limit, node))
    }
}

fn at_time(meaning: Meaning, time: Time) -> Meaning {
    match meaning {
        Meaning::Variable(variable, _) => Meaning::Variable(variable, time),
        Meaning::Array(array, _) => Meaning::Array(array, time),
        other => other,
    }
}
