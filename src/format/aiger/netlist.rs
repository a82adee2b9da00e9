//! Builds a circuit from a file's literals. The ASCII format may define the gates in any order.

use rustc_hash::FxHashMap;

use super::scanner::{Number, Scanner};
use crate::automaton::label::{Alphabet, Atom, Formula, Formulas};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::store::Id;
use crate::circuit::{Circuit, Latch};

#[derive(Clone, Copy)]
pub(super) struct LatchLine {
    pub(super) literal: Number,
    pub(super) next: Number,
    /// 0, 1, the latch's own literal for either value, or any other literal.
    pub(super) reset: Number,
}

/// The sections of a file, as literals.
#[derive(Default)]
pub(super) struct Netlist {
    pub(super) inputs: Vec<Number>,
    pub(super) latches: Vec<LatchLine>,
    pub(super) outputs: Vec<Number>,
    pub(super) constraints: Vec<Number>,
    pub(super) fairness: Vec<Number>,
    /// The literals of all justice properties.
    pub(super) justice: Vec<Number>,
    /// Each gate's own literal and its two operands.
    pub(super) gates: Vec<[Number; 3]>,
}

#[derive(Clone, Copy)]
enum Variable {
    Built(Formula),
    /// A gate that has not been visited, by its index in the file.
    Unvisited(usize),
    /// A gate whose operands are being built.
    Open(usize),
}

struct Builder<'a> {
    lines: &'a [[Number; 3]],
    scanner: &'a Scanner<'a>,
    variables: FxHashMap<usize, Variable>,
    gates: Formulas,
}

impl Netlist {
    /// Rewrites each latch whose reset value is another literal as `stored | !started & reset`, where the latches
    /// `stored` and `started` are initially 0. The new variables are numbered after `last_variable`.
    fn replace_resets(&mut self, mut last_variable: usize) {
        let mut fresh = |like: Number| {
            last_variable += 1;
            Number { value: 2 * last_variable, ..like }
        };
        let negated = |literal: Number| Number { value: literal.value ^ 1, ..literal };
        let mut started = None;
        for latch in &mut self.latches {
            let LatchLine { literal, next, reset } = *latch;
            if reset.value < 2 || reset.value == literal.value {
                continue;
            }
            let [zero, one] = [0, 1].map(|value| Number { value, ..reset });
            let has_started = started.get_or_insert_with(|| LatchLine {
                literal: fresh(reset),
                next: one,
                reset: zero,
            });
            let [stored, starts_high, is_low] = [reset; 3].map(&mut fresh);
            self.gates.extend([
                [literal, negated(is_low), one],
                [is_low, negated(stored), negated(starts_high)],
                [starts_high, negated(has_started.literal), reset],
            ]);
            *latch = LatchLine { literal: stored, next, reset: zero };
        }
        self.latches.extend(started);
    }

    /// The circuit, without its names.
    pub(super) fn build(
        mut self,
        last_variable: usize,
        scanner: &Scanner,
        meter: &mut Meter,
    ) -> Result<Circuit, Error> {
        let declared: Vec<Number> = self.latches.iter().map(|latch| latch.literal).collect();
        self.replace_resets(last_variable);
        let _memory =
            meter.hold(128 * (self.inputs.len() + self.latches.len() + self.gates.len()))?;
        let mut variables = FxHashMap::from_iter([(0, Variable::Built(Formula::FALSE))]);
        let wires = self.inputs.iter().chain(self.latches.iter().map(|latch| &latch.literal));
        let wire = |(index, literal)| (literal, Variable::Built(Formula::atom(Atom::new(index))));
        let gates = self.gates.iter().enumerate();
        let gates = gates.map(|(index, [literal, ..])| (literal, Variable::Unvisited(index)));
        for (&Number { value, at }, variable) in wires.enumerate().map(wire).chain(gates) {
            meter.tick(16)?;
            if value % 2 == 1 || value == 0 {
                return Err(scanner.error("only an even literal from 2 up can be defined", at));
            } else if variables.insert(value / 2, variable).is_some() {
                return Err(scanner.error(format!("the literal {value} is defined twice"), at));
            }
        }
        let mut builder =
            Builder { lines: &self.gates, scanner, variables, gates: Formulas::default() };
        for &literal in self.gates.iter().map(|[literal, ..]| literal).chain(&self.justice) {
            builder.function(literal, meter)?;
        }
        let mut latches = Vec::new();
        for (index, &LatchLine { next, reset, .. }) in self.latches.iter().enumerate() {
            let initial = (reset.value < 2).then_some(reset.value == 1);
            // The latch `started` is not one of the file's, and has no value of its own.
            let value = match declared.get(index) {
                Some(&literal) => builder.function(literal, meter)?,
                None => Formula::FALSE,
            };
            let next = builder.function(next, meter)?;
            latches.push(Latch { name: String::new(), value, next, initial });
        }
        let mut functions = |literals: &[Number]| -> Result<Vec<Formula>, Error> {
            literals.iter().map(|&literal| builder.function(literal, meter)).collect()
        };
        Ok(Circuit {
            file: None,
            alphabet: Alphabet::propositions(Vec::new()),
            outputs: functions(&self.outputs)?,
            constraints: functions(&self.constraints)?,
            fairness: functions(&self.fairness)?,
            gates: builder.gates,
            latches,
            bad_count: 0,
            has_justice: !self.justice.is_empty(),
        })
    }
}

impl Builder<'_> {
    fn variable(&self, Number { value, at }: Number) -> Result<Variable, Error> {
        let undefined = || self.scanner.error(format!("the literal {value} is never defined"), at);
        self.variables.get(&(value / 2)).copied().ok_or_else(undefined)
    }

    /// The function of the literal `root`. Builds the gates that it depends on, depth first.
    fn function(&mut self, root: Number, meter: &mut Meter) -> Result<Formula, Error> {
        let mut path = Vec::new();
        loop {
            meter.tick(16)?;
            let literal = path.last().copied().unwrap_or(root);
            let index = match self.variable(literal)? {
                Variable::Built(plain) if path.pop().is_none() => {
                    return Ok(plain.negated_if(root.value % 2 == 1));
                }
                Variable::Built(_) => continue,
                Variable::Unvisited(index) | Variable::Open(index) => index,
            };
            self.variables.insert(literal.value / 2, Variable::Open(index));
            let mut operands = Vec::new();
            for &operand in &self.lines[index][1..] {
                match self.variable(operand)? {
                    Variable::Built(plain) => {
                        operands.push(plain.negated_if(operand.value % 2 == 1))
                    }
                    Variable::Open(_) => {
                        let gate = operand.value & !1;
                        let message =
                            format!("the gate {gate} depends on itself, with no latch between");
                        let error = self.scanner.error(message, operand.at);
                        return Err(error.hint("this is a combinational loop"));
                    }
                    Variable::Unvisited(_) => {
                        path.push(operand);
                        break;
                    }
                }
            }
            if operands.len() == 2 {
                let gate = self.gates.and(&operands);
                self.variables.insert(literal.value / 2, Variable::Built(gate));
            }
        }
    }
}
