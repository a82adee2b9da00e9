//! Follows a word through the expressions of a model.

use rustc_hash::FxHashMap;

use super::evaluation::{Cause, Evaluated, Evaluation, Failure, evaluate};
use super::expressions::{
    CaseKind, Domain, ExpressionId, Interval, Operation, Time, Value, Variable, WordType,
};
use super::flat::{Model, Step};
use crate::automaton::label::{Alphabet, Atom, EncodedVariable, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Error, quoted};
use crate::base::graph::Lasso;
use crate::base::store::Id;

/// The value of each variable at one step, unless the word leaves it out.
type State = Vec<Option<Value>>;

/// Reads the letters of one alphabet as values of a model's variables.
pub(crate) struct Valuations<'a> {
    model: &'a Model,
    /// For each variable that the alphabet has: its encoding, and the atoms of its bits.
    variables: Vec<Option<(&'a EncodedVariable, Vec<Atom>)>>,
    /// The atom of each observation that the alphabet has.
    observations: Vec<Option<Atom>>,
}

impl<'a> Valuations<'a> {
    /// `encodings` include those of the model's variables.
    pub(crate) fn new(
        model: &'a Model,
        encodings: &'a [EncodedVariable],
        alphabet: &Alphabet,
    ) -> Self {
        let located = EncodedVariable::locate(encodings, &alphabet.names).into_iter();
        let mut located = FxHashMap::from_iter(located.map(|found| (found.0.name.as_str(), found)));
        let atoms = FxHashMap::from_iter(alphabet.names.iter().zip((0..).map(Atom::new)));
        Self {
            model,
            variables: model
                .variables()
                .iter()
                .map(|variable| located.remove(variable.name.as_str()))
                .collect(),
            observations: model
                .observations
                .iter()
                .map(|observation| atoms.get(&observation.name).copied())
                .collect(),
        }
    }

    /// The values in a letter. `None` if one of them is not in its variable's domain.
    fn state(&self, letter: &Valuation) -> Option<State> {
        let value = |(variable, located): (&Variable, &Option<(&EncodedVariable, Vec<Atom>)>)| {
            let Some((encoded, atoms)) = located else { return Some(None) };
            let text = encoded.encoding.value(atoms.iter().map(|&atom| letter.holds(atom)))?;
            self.parsed(&text, &variable.domain).map(Some)
        };
        self.model.variables().iter().zip(&self.variables).map(value).collect()
    }

    fn parsed(&self, text: &str, domain: &Domain) -> Option<Value> {
        match *domain {
            Domain::Boolean => Some(Value::Boolean(text == "TRUE")),
            Domain::Word(WordType { width, .. }) => {
                let bits = text.parse().or_else(|_| text.parse().map(i128::cast_unsigned)).ok()?;
                Some(Value::Word(bits & u128::MAX >> (u128::BITS as usize - width)))
            }
            Domain::Range(Interval { low, high }) => {
                text.parse().ok().filter(|number| (low..=high).contains(number)).map(Value::Integer)
            }
            Domain::Listed(ref values) => {
                let symbol = || self.model.scopes.symbols.find(&text.to_owned()).map(Value::Symbol);
                text.parse()
                    .ok()
                    .map(Value::Integer)
                    .or_else(symbol)
                    .filter(|value| values.binary_search(value).is_ok())
            }
        }
    }

    /// The value of each expression at one step.
    fn evaluations(
        &self,
        before: Option<&State>,
        now: &State,
        meter: &mut Meter,
    ) -> Metered<Vec<Evaluation>> {
        let expressions = self.model.expressions();
        let mut results = Vec::<Evaluation>::with_capacity(expressions.len());
        for expression in expressions {
            meter.tick(16 + 4 * expression.operands.len())?;
            results.push(if let Operation::Variable(variable, time) = expression.operation {
                let value = if time == Time::Now {
                    now[variable]
                } else {
                    before.and_then(|state| state[variable])
                };
                value
                    .map(Evaluated::Single)
                    .ok_or(Failure { cause: Cause::UnknownValue, offset: expression.offset })
            } else {
                let operands = expression
                    .operands
                    .iter()
                    .map(|&operand| (expressions[operand].value_type, &results[operand]));
                evaluate(expression, &Vec::from_iter(operands), self.model.variables())
            });
        }
        Ok(results)
    }

    /// The observations that apply at a step, each with its atom if the alphabet has it.
    fn observed(&self, is_first: bool) -> impl Iterator<Item = (ExpressionId, Option<Atom>)> {
        let all = self.model.observations.iter().zip(&self.observations);
        all.filter(move |(observation, _)| applies(observation.step, is_first))
            .map(|(observation, &atom)| (observation.condition, atom))
    }

    fn constraints(&self, is_first: bool) -> impl Iterator<Item = ExpressionId> {
        self.model
            .constraints
            .iter()
            .filter(move |constraint| applies(constraint.step, is_first))
            .map(|constraint| constraint.condition)
    }

    /// Whether each letter gives each variable a value of its type, and each observation the value of its expression.
    pub(crate) fn are_consistent(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        self.follow(word, word.len() + 1, meter, |_, _| true)
    }

    /// Whether the word's first `length` letters are a run or, without a length, whether the word is a fair run. A
    /// condition on a variable that the word leaves out is taken to hold.
    pub(crate) fn are_run(
        &self,
        word: &Lasso<Valuation>,
        length: Option<usize>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let Model { justice, compassion, .. } = self.model;
        let watched = Vec::from_iter(justice.iter().chain(compassion.iter().flatten()).copied());
        // For each of those conditions, whether a step of the cycle makes it true, and whether one may do so.
        let mut is_met = FxHashMap::<ExpressionId, (bool, bool)>::default();
        let is_run =
            self.follow(word, length.unwrap_or(word.len() + 1), meter, |position, results| {
                for &condition in watched.iter().filter(|_| position >= word.prefix.len()) {
                    let (surely, possibly) = is_met.entry(condition).or_default();
                    *surely |= results[condition].as_ref().is_ok_and(|value| value.is(true));
                    *possibly |= may_be(&results[condition], true);
                }
                self.constraints(position == 0).all(|condition| may_be(&results[condition], true))
            })?;
        let is_fair = || {
            justice.iter().all(|condition| is_met[condition].1)
                && compassion
                    .iter()
                    .all(|[premise, conclusion]| !is_met[premise].0 || is_met[conclusion].1)
        };
        Ok(is_run && (length.is_some() || is_fair()))
    }

    /// Whether the first `steps` letters are consistent, and their evaluations pass the test.
    fn follow(
        &self,
        word: &Lasso<Valuation>,
        steps: usize,
        meter: &mut Meter,
        mut passes: impl FnMut(usize, &[Evaluation]) -> bool,
    ) -> Metered<bool> {
        let mut before = None;
        for position in 0..steps {
            let letter = word.at(position);
            let Some(now) = self.state(letter) else { return Ok(false) };
            let results = self.evaluations(before.as_ref(), &now, meter)?;
            let mut observed = self.observed(position == 0);
            let agrees = observed.all(|(condition, atom)| {
                atom.is_none_or(|atom| may_be(&results[condition], letter.holds(atom)))
            });
            if !agrees || !passes(position, &results) {
                return Ok(false);
            }
            before = Some(now);
        }
        Ok(true)
    }

    /// The line of a constraint that the step at this position does not meet.
    pub(crate) fn unmet_line(
        &self,
        word: &Lasso<Valuation>,
        position: usize,
        meter: &mut Meter,
    ) -> Metered<Option<usize>> {
        let before = position.checked_sub(1).and_then(|before| self.state(word.at(before)));
        let Some(now) = self.state(word.at(position)) else { return Ok(None) };
        let results = self.evaluations(before.as_ref(), &now, meter)?;
        let unmet =
            self.constraints(position == 0).find(|&condition| !may_be(&results[condition], true));
        Ok(unmet.map(|condition| self.model.line_of(condition)))
    }

    /// The first error that these letters cause, with the values that cause it.
    pub(crate) fn first_error(
        &self,
        letters: &[Valuation],
        meter: &mut Meter,
    ) -> Metered<Option<Error>> {
        let Model { justice, compassion, .. } = self.model;
        let mut before = None;
        for (position, letter) in letters.iter().enumerate() {
            let Some(now) = self.state(letter) else { break };
            let results = self.evaluations(before.as_ref(), &now, meter)?;
            let observed = self.observed(position == 0).map(|(condition, _)| condition);
            let fairness = justice.iter().chain(compassion.iter().flatten()).copied();
            for condition in self.constraints(position == 0).chain(fairness).chain(observed) {
                if let Err(failure) = results[condition] {
                    return Ok(Some(self.described(
                        failure,
                        position,
                        [before.as_ref(), Some(&now)],
                    )));
                }
            }
            before = Some(now);
        }
        Ok(None)
    }

    fn described(
        &self,
        Failure { cause, offset }: Failure,
        position: usize,
        states: [Option<&State>; 2],
    ) -> Error {
        const MAX_SHOWN: usize = 8;
        let model = self.model;
        let message = match cause {
            Cause::UnknownValue => return Error::internal("a variable of a model has no value"),
            Cause::NoBranch(CaseKind::Written) => "no condition of this `case` holds".to_owned(),
            Cause::NoBranch(CaseKind::Index) => "this index is outside the array".to_owned(),
            Cause::DivisionByZero => "this divides by zero".to_owned(),
            Cause::ShiftTooFar => {
                "this shifts by a negative amount, or by more than the word's width".to_owned()
            }
            Cause::OutOfRange(variable, value) => {
                let [name, value] = [&model.variables()[variable].name, &model.value_text(value)]
                    .map(|text| quoted(text));
                format!("{name} is assigned {value}, which is outside its type")
            }
        };
        // The comparison of a variable with the value that it is assigned has that value's offset too.
        let is_at_fault = |&index: &usize| {
            let expression = &model.expressions()[index];
            expression.offset == offset
                && !matches!(expression.operation, Operation::In | Operation::Variable(..))
        };
        let mut stack = Vec::from_iter(
            (0..model.expressions().len()).filter(is_at_fault).map(ExpressionId::new),
        );
        let mut is_seen = vec![false; model.expressions().len()];
        let mut values = Vec::new();
        while let Some(next) = stack.pop().filter(|_| values.len() < MAX_SHOWN) {
            let expression = &model.expressions()[next];
            stack.extend(
                expression
                    .operands
                    .iter()
                    .rev()
                    .filter(|&&operand| !std::mem::replace(&mut is_seen[operand], true)),
            );
            if let Operation::Variable(variable, time) = expression.operation
                && let Some(value) =
                    states[usize::from(time == Time::Now)].and_then(|state| state[variable])
                && let name = format!("{} = ", model.variables()[variable].name)
                && !values.iter().any(|shown: &String| shown.starts_with(&name))
            {
                values.push(name + &model.value_text(value));
            }
        }
        let condition =
            if values.is_empty() { String::new() } else { format!(", with {}", values.join(", ")) };
        let error = Error::invalid(message)
            .hint(format!("a run gets there at step {}{condition}", position + 1));
        match model.scopes.text.get(offset..).filter(|_| offset > model.own_length) {
            Some(rest) => {
                let start =
                    model.scopes.text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
                model.blame_proposition(
                    error,
                    &model.scopes.text[start..offset + rest.find('\n').unwrap_or(rest.len())],
                )
            }
            None => error.at(&model.scopes.text, offset).in_file(model.file.as_deref()),
        }
    }
}

fn applies(step: Step, is_first: bool) -> bool {
    step == Step::Every || (step == Step::First) == is_first
}

/// Whether a condition has this value, or depends on a variable whose value is not given.
fn may_be(result: &Evaluation, value: bool) -> bool {
    match result {
        Ok(own) => own.is(value),
        Err(failure) => matches!(failure.cause, Cause::UnknownValue),
    }
}
