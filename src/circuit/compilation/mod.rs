//! Compiles a model to a circuit whose signals are the bits of the model's variables.
//!
//! A variable is an output if the latches determine it, and otherwise an input, which the constraints restrict. The
//! constraints on a transition apply at the step that it leads to. So the circuit has one run for each word, and a finite run
//! of the circuit is a path of the model, even if its last state has no successor.

mod latches;
mod operations;
mod roles;
mod vectors;

use std::sync::Arc;

use self::operations::{Bits, Compiled};
use self::roles::{Definition, Storage, definitions, next_value, storages};
use self::vectors::{Vector, resized};
use super::aig::Aig;
use super::netlist::{Circuit, Latch};
use crate::automaton::label::{Alphabet, EncodedVariable, Encoding, Formula, Legend};
use crate::base::budget::{Halt, Lease, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::ids;
use crate::model::expressions::{Domain, ExpressionId, Operation, Time, Type, Value, VariableId};
use crate::model::{Model, Step};

/// The names of the inputs that guess whether the premise of a compassion constraint has held for the last time begin with
/// this. They are always hidden.
pub(crate) const COMPASSION_INPUTS: &str = "_compassion_";

/// What a compiled circuit is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Its words are those of the model, provided that no run makes an expression fail. The observations are outputs.
    Words,
    /// Its only output is true at a step at which an expression fails. Every variable is an input, so that a failed
    /// assignment can hide nothing.
    Errors,
    /// Its inputs are the variables, and its outputs the observations. Its only constraints are the variables' types.
    Definitions,
}

struct Compiler<'a> {
    model: &'a Model,
    encodings: &'a [EncodedVariable],
    aig: Aig,
    /// `None` for an input.
    definitions: Vec<Option<Definition>>,
    /// The bits of each variable at the present step, once they are known.
    now: Vec<Option<Vector>>,
    storages: Vec<Storage>,
    /// The latches of each variable.
    stored: Vec<Vector>,
    /// False at the first step only.
    has_started: Formula,
    compiled: Vec<Option<Compiled>>,
    bytes: usize,
    memory: Lease,
}

impl Circuit {
    /// `encodings` has an entry for each variable of the model.
    pub(crate) fn of_model(
        model: &Arc<Model>,
        encodings: &[EncodedVariable],
        purpose: Purpose,
        meter: &mut Meter,
    ) -> Metered<Self> {
        Limit::Propositions
            .admit(encodings.iter().map(|variable| variable.encoding.width()).sum())?;
        let variables = || ids::<VariableId>(encodings.len());
        let definitions = if purpose == Purpose::Words {
            definitions(model)
        } else {
            vec![None; encodings.len()]
        };
        let inputs =
            Vec::from_iter(variables().filter(|&variable| definitions[variable].is_none()));
        let outputs =
            Vec::from_iter(variables().filter(|&variable| definitions[variable].is_some()));
        // The atoms are made in the order that a circuit has: the inputs, and then the latches.
        let mut aig = Aig::default();
        let fresh = |aig: &mut Aig, variable: VariableId| {
            Vec::from_iter((0..encodings[variable].encoding.width()).map(|_| aig.input()))
        };
        let mut now =
            Vec::from_iter(variables().map(|variable| {
                definitions[variable].is_none().then(|| fresh(&mut aig, variable))
            }));
        let compassion = if purpose == Purpose::Words { &model.compassion[..] } else { &[] };
        let guesses = Vec::from_iter(compassion.iter().map(|_| aig.input()));
        let has_started = aig.input();
        let storages = storages(model, encodings, purpose == Purpose::Words);
        let mut stored = vec![Vec::new(); encodings.len()];
        for variable in variables().filter(|&variable| storages[variable] != Storage::Nothing) {
            stored[variable] = fresh(&mut aig, variable);
            if storages[variable] != Storage::Previous {
                now[variable].get_or_insert_with(|| stored[variable].clone());
            }
        }
        let compiled = vec![None; model.expressions().len()];
        let mut compiler = Compiler {
            model,
            encodings,
            aig,
            definitions,
            now,
            storages,
            stored,
            has_started,
            compiled,
            bytes: model.bytes(),
            memory: meter.lease(),
        };

        let mut names =
            Vec::from_iter(inputs.iter().flat_map(|&variable| encodings[variable].bit_names()));
        names.extend((0..guesses.len()).map(|number| format!("{COMPASSION_INPUTS}{number}")));
        let mut constraints =
            Vec::from_iter(inputs.iter().map(|&variable| compiler.is_valid(variable, Time::Now)));
        let mut functions = Vec::new();
        for &variable in &outputs {
            names.extend(encodings[variable].bit_names());
            functions.extend(compiler.bits_now(variable, meter)?);
        }
        let mut first_atoms = vec![0; encodings.len()];
        let mut count = 0;
        for (index, &variable) in inputs.iter().chain(&outputs).enumerate() {
            first_atoms[variable] = count + if index < inputs.len() { 0 } else { guesses.len() };
            count += encodings[variable].encoding.width();
        }
        let mut latches = compiler.latches(&first_atoms, &mut constraints, meter)?;
        let mut fairness = Vec::new();
        if purpose != Purpose::Definitions {
            constraints.extend(compiler.constraints(purpose, meter)?);
        }
        if purpose == Purpose::Errors {
            names.push(String::new());
            functions.push(compiler.error(meter)?);
        } else {
            for observation in &model.observations {
                names.push(observation.name.clone());
                let holds = compiler.compile(observation.condition, meter)?.holds();
                functions.push(compiler.at(observation.step, holds));
            }
        }
        if purpose == Purpose::Words {
            for &condition in &model.justice {
                fairness.push(compiler.compile(condition, meter)?.holds());
            }
            for (&conditions, guess) in compassion.iter().zip(guesses) {
                fairness.push(compiler.compassion(conditions, guess, &mut latches, meter)?);
            }
        }
        constraints.retain(|&constraint| constraint != Formula::TRUE);
        let derived =
            model.observations.iter().map(|observation| observation.name.clone()).collect();
        Ok(Self {
            file: model.file.clone(),
            alphabet: Alphabet {
                legend: Legend::Bits { variables: encodings.into(), derived },
                ..Alphabet::propositions(names)
            },
            gates: compiler.aig.gates,
            latches,
            outputs: functions,
            bad_count: 0,
            has_justice: false,
            justice: Vec::new(),
            model: (purpose == Purpose::Words).then(|| Arc::clone(model)),
            constraints,
            fairness,
            ranks: Default::default(),
        })
    }

    /// The model that it was compiled from, and the encodings of its variables.
    pub(crate) fn source(&self) -> Option<(&Arc<Model>, &[EncodedVariable])> {
        self.model.as_ref().zip(self.alphabet.encoded_variables())
    }
}

impl Compiler<'_> {
    fn known(&self, expression: ExpressionId) -> Metered<&Compiled> {
        self.compiled[expression].as_ref().ok_or(Halt::Fault("an operand has not been compiled"))
    }

    /// The expressions that a variable's present value is made of, unless its bits are known.
    fn parts_of(&self, variable: VariableId) -> Vec<ExpressionId> {
        match self.definitions[variable].filter(|_| self.now[variable].is_none()) {
            None => Vec::new(),
            Some(Definition::Always(value)) => vec![value],
            Some(Definition::Stepwise { first, later }) => vec![first, later],
        }
    }

    /// Compiles an expression after those that it needs. The model's reader has ruled out cycles.
    fn compile(&mut self, root: ExpressionId, meter: &mut Meter) -> Metered<&Compiled> {
        let expressions = self.model.expressions();
        let mut stack = vec![root];
        while let Some(&next) = stack.last() {
            let expression = &expressions[next];
            meter.tick(16 + 2 * expression.operands.len())?;
            let mut needed = match expression.operation {
                Operation::Variable(variable, Time::Now) => self.parts_of(variable),
                _ => expression.operands.clone(),
            };
            needed.retain(|&part| self.compiled[part].is_none());
            if !needed.is_empty() {
                stack.extend(needed.into_iter().rev());
                continue;
            }
            stack.pop();
            if self.compiled[next].is_some() {
                continue;
            }
            let gates = self.aig.gates.gate_count();
            let result = match expression.operation {
                Operation::Variable(variable, time) => {
                    let bits = if time == Time::Now {
                        self.assembled(variable)?
                    } else {
                        self.stored[variable].clone()
                    };
                    Compiled::single(self.decoded(variable, &bits), Formula::FALSE)
                }
                _ => {
                    let operands = expression.operands.iter().filter_map(|&part| {
                        Some((expressions[part].value_type, self.compiled[part].as_ref()?))
                    });
                    self.aig.operation(
                        expression,
                        &Vec::from_iter(operands),
                        self.model.variables(),
                    )?
                }
            };
            Limit::ModelGates.admit(self.aig.gates.gate_count())?;
            meter.tick(8 * (result.size() + self.aig.gates.gate_count() - gates))?;
            self.bytes += 96 + 8 * result.size();
            self.memory.resize(self.bytes + self.aig.bytes())?;
            self.compiled[next] = Some(result);
        }
        self.known(root)
    }

    fn bits_now(&mut self, variable: VariableId, meter: &mut Meter) -> Metered<Vector> {
        for part in self.parts_of(variable) {
            self.compile(part, meter)?;
        }
        self.assembled(variable)
    }

    /// The present bits of a variable whose definition has been compiled.
    fn assembled(&mut self, variable: VariableId) -> Metered<Vector> {
        let mut values = Vec::new();
        for part in self.parts_of(variable) {
            let bits = self.known(part)?.bits().clone();
            values.push(self.encoded(variable, &bits));
        }
        match &values[..] {
            [first, later] => {
                self.now[variable] = Some(self.aig.choice(self.has_started, later, first))
            }
            [value] => self.now[variable] = Some(value.clone()),
            _ => {}
        }
        Ok(self.now[variable].clone().unwrap_or_default())
    }

    /// Each value of a variable whose encoding is a list, with its code.
    fn codes(&self, variable: VariableId) -> Vec<(Bits, Vector)> {
        let values = match self.model.variables()[variable].domain {
            Domain::Listed(ref values) => values.clone(),
            Domain::Range(interval) => (interval.low..=interval.high).map(Value::Integer).collect(),
            Domain::Boolean | Domain::Word(_) => Vec::new(),
        };
        let coded = |value| {
            let code = self.encodings[variable].encoding.bits(&self.model.value_text(value))?;
            Some((
                Bits::of_value(value, Type::Symbolic(None)),
                code.into_iter().map(Formula::constant).collect(),
            ))
        };
        values.into_iter().filter_map(coded).collect()
    }

    fn decoded(&mut self, variable: VariableId, bits: &[Formula]) -> Bits {
        match (&self.encodings[variable].encoding, &self.model.variables()[variable].domain) {
            (Encoding::Listed(_), _) => {
                let codes = self.codes(variable);
                let tests =
                    Vec::from_iter(codes.iter().map(|(_, code)| self.aig.are_equal(bits, code)));
                let (numbers, symbols): (Vec<_>, Vec<_>) = tests
                    .into_iter()
                    .zip(codes.iter().map(|(value, _)| value))
                    .partition(|(_, value)| value.symbols.is_empty());
                // The codes exclude each other, so a symbol needs only its own test.
                Bits {
                    symbols: symbols
                        .iter()
                        .map(|&(test, value)| (value.symbols[0].0, test))
                        .collect(),
                    ..self.aig.first_of(&numbers)
                }
            }
            (Encoding::Binary { is_signed: false, .. }, Domain::Range(_) | Domain::Listed(_)) => {
                Bits::of_vector(resized(bits, bits.len() + 1, false))
            }
            _ => Bits::of_vector(bits.to_vec()),
        }
    }

    fn encoded(&mut self, variable: VariableId, value: &Bits) -> Vector {
        let encoding = &self.encodings[variable].encoding;
        if !matches!(encoding, Encoding::Listed(_)) {
            return resized(&value.vector, encoding.width(), true);
        }
        let mut bits = vec![Formula::FALSE; encoding.width()];
        for (own, code) in self.codes(variable) {
            let is_that = self.aig.are_same(value, &own);
            bits = self.aig.bitwise(&bits, &code, |aig, known, bit| {
                if bit == Formula::TRUE { aig.or(known, is_that) } else { known }
            });
        }
        bits
    }

    /// Whether the bits of an input, or of a variable at the previous step, are the code of one of its values.
    fn is_valid(&mut self, variable: VariableId, time: Time) -> Formula {
        let bits = if time == Time::Now {
            self.now[variable].clone().unwrap_or_default()
        } else {
            self.stored[variable].clone()
        };
        match (&self.encodings[variable].encoding, &self.model.variables()[variable].domain) {
            _ if bits.is_empty() => Formula::TRUE,
            (Encoding::Binary { .. }, Domain::Range(interval)) => {
                let value = self.decoded(variable, &bits);
                self.aig.is_between(&value, interval.low, interval.high)
            }
            (_, Domain::Boolean | Domain::Word(_)) => Formula::TRUE,
            _ => match self.codes(variable) {
                codes if Some(codes.len()) == 1usize.checked_shl(bits.len() as u32) => {
                    Formula::TRUE
                }
                codes => {
                    let tests = Vec::from_iter(
                        codes.iter().map(|(_, code)| self.aig.are_equal(&bits, code)),
                    );
                    self.aig.any(tests)
                }
            },
        }
    }

    /// A condition that is demanded only at such steps.
    fn at(&mut self, step: Step, condition: Formula) -> Formula {
        match step {
            Step::First => self.aig.or(self.has_started, condition),
            Step::Later => self.aig.or(!self.has_started, condition),
            Step::Every => condition,
        }
    }

    /// The model's constraints, except the assignments that define an output or the next value of a latch.
    fn constraints(&mut self, purpose: Purpose, meter: &mut Meter) -> Metered<Vec<Formula>> {
        let mut constraints = Vec::new();
        for constraint in &self.model.constraints {
            if next_value(constraint)
                .is_some_and(|(variable, _)| matches!(self.storages[variable], Storage::Present(_)))
            {
                continue;
            }
            let is_defined = constraint
                .assignment
                .is_some_and(|(variable, _)| self.definitions[variable].is_some());
            let compiled = self.compile(constraint.condition, meter)?;
            let (holds, fails) = (compiled.holds(), compiled.fails);
            let conditions = match purpose {
                Purpose::Errors => vec![self.aig.or(holds, fails)],
                // As for the latches, a step at which an assignment fails must stay forbidden.
                _ if !self.model.has_only_assignments() && is_defined => vec![!fails],
                _ if is_defined => Vec::new(),
                _ => self.aig.gates.conjuncts(holds),
            };
            constraints.extend(
                conditions.into_iter().map(|condition| self.at(constraint.step, condition)),
            );
        }
        Ok(constraints)
    }

    /// Whether an expression fails at this step.
    fn error(&mut self, meter: &mut Meter) -> Metered<Formula> {
        let Model { constraints, justice, compassion, observations, is_free_of_errors, .. } =
            self.model;
        let mut roots = Vec::from_iter(
            observations.iter().map(|observation| (observation.step, observation.condition)),
        );
        if is_free_of_errors.get().is_none() {
            roots.extend(
                constraints.iter().map(|constraint| (constraint.step, constraint.condition)),
            );
            roots.extend(
                justice
                    .iter()
                    .chain(compassion.iter().flatten())
                    .map(|&condition| (Step::Every, condition)),
            );
        }
        let mut is_sound = Formula::TRUE;
        for (step, root) in roots {
            let fails = self.compile(root, meter)?.fails;
            let own = self.at(step, !fails);
            is_sound = self.aig.and(is_sound, own);
        }
        // With this invariant, most errors are ruled out without a search.
        let valid = Vec::from_iter(
            ids(self.stored.len()).map(|variable| self.is_valid(variable, Time::Before)),
        );
        Ok(self.aig.all(valid.into_iter().chain([!is_sound])))
    }

    /// The fairness constraint for a compassion constraint. A run may guess once that the premise will not hold again.
    fn compassion(
        &mut self,
        conditions: [ExpressionId; 2],
        guess: Formula,
        latches: &mut Vec<Latch>,
        meter: &mut Meter,
    ) -> Metered<Formula> {
        let premise = self.compile(conditions[0], meter)?.holds();
        let conclusion = self.compile(conditions[1], meter)?.holds();
        let aig = &mut self.aig;
        let [had_guessed, was_wrong] = [aig.input(), aig.input()];
        let has_guessed = aig.or(had_guessed, guess);
        let is_refuted = aig.and(has_guessed, premise);
        let is_wrong = aig.or(was_wrong, is_refuted);
        latches.extend([Latch::helper(has_guessed, false), Latch::helper(is_wrong, false)]);
        let is_right = aig.and(has_guessed, !is_wrong);
        Ok(aig.or(is_right, conclusion))
    }
}
