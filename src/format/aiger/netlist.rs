//! From a file's literals to gates in order. The ASCII format may have them in any.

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

/// Literals as the file has them.
#[derive(Default)]
pub(super) struct Netlist {
    pub(super) inputs: Vec<Number>,
    pub(super) latches: Vec<LatchLine>,
    pub(super) outputs: Vec<Number>,
    pub(super) constraints: Vec<Number>,
    pub(super) fairness: Vec<Number>,
    /// Those of justice properties.
    pub(super) justice: Vec<Number>,
    /// Each with its two operands.
    pub(super) gates: Vec<[Number; 3]>,
}

#[derive(Clone, Copy)]
enum Variable {
    Built(Formula),
    /// A gate by its place, before its operands are looked at, and until they are built.
    Waiting(usize),
    Open(usize),
}

struct Builder<'a> {
    lines: &'a [[Number; 3]],
    scanner: &'a Scanner<'a>,
    variables: FxHashMap<usize, Variable>,
    gates: Formulas,
}

impl Netlist {
    /// Rewrites each latch that starts as another literal to `stored | !started & reset`, where `stored` and
    /// `started` begin as 0. The new variables follow `last_variable`.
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
        let mut values = Vec::from_iter(self.latches.iter().map(|latch| latch.literal)).into_iter();
        self.replace_resets(last_variable);
        let _memory =
            meter.hold(128 * (self.inputs.len() + self.latches.len() + self.gates.len()))?;
        let mut variables = FxHashMap::from_iter([(0, Variable::Built(Formula::FALSE))]);
        let wires = self.inputs.iter().chain(self.latches.iter().map(|latch| &latch.literal));
        let wires = wires
            .zip(0..)
            .map(|(literal, at)| (literal, Variable::Built(Formula::atom(Atom::new(at)))));
        let gates =
            self.gates.iter().zip(0..).map(|([literal, ..], at)| (literal, Variable::Waiting(at)));
        for (literal, variable) in wires.chain(gates) {
            meter.tick(16)?;
            if literal.value % 2 == 1 || literal.value == 0 {
                return Err(
                    scanner.error("only an even literal from 2 up can be defined", literal.at)
                );
            } else if variables.insert(literal.value / 2, variable).is_some() {
                return Err(scanner
                    .error(format!("the literal {} is defined twice", literal.value), literal.at));
            }
        }
        let mut builder =
            Builder { lines: &self.gates, scanner, variables, gates: Formulas::default() };
        for &literal in self.gates.iter().map(|[literal, ..]| literal).chain(&self.justice) {
            builder.function(literal, meter)?;
        }
        let mut latches = Vec::new();
        for &LatchLine { next, reset, .. } in &self.latches {
            let initial = (reset.value < 2).then_some(reset.value == 1);
            latches.push(Latch {
                name: String::new(),
                value: values
                    .next()
                    .map_or(Ok(Formula::FALSE), |own| builder.function(own, meter))?,
                next: builder.function(next, meter)?,
                initial,
            });
        }
        let [outputs, constraints, fairness] = [&self.outputs, &self.constraints, &self.fairness]
            .map(|literals| {
                literals
                    .iter()
                    .map(|&literal| builder.function(literal, meter))
                    .collect::<Result<Vec<_>, _>>()
            });
        Ok(Circuit {
            file: None,
            alphabet: Alphabet::propositions(Vec::new()),
            gates: builder.gates,
            latches,
            outputs: outputs?,
            constraints: constraints?,
            fairness: fairness?,
            bad_count: 0,
            has_justice: !self.justice.is_empty(),
        })
    }
}

impl Builder<'_> {
    fn variable(&self, literal: Number) -> Result<Variable, Error> {
        let undefined = || {
            self.scanner
                .error(format!("the literal {} is never defined", literal.value), literal.at)
        };
        self.variables.get(&(literal.value / 2)).copied().ok_or_else(undefined)
    }

    /// Builds the gates under it, depth first. The open ones are those on the path.
    fn function(&mut self, root: Number, meter: &mut Meter) -> Result<Formula, Error> {
        let mut path = Vec::new();
        loop {
            meter.tick(16)?;
            let literal = path.last().copied().unwrap_or(root);
            let place = match self.variable(literal)? {
                Variable::Built(plain) if path.pop().is_none() => {
                    return Ok(plain.negated_if(root.value % 2 == 1));
                }
                Variable::Built(_) => continue,
                Variable::Waiting(place) | Variable::Open(place) => place,
            };
            self.variables.insert(literal.value / 2, Variable::Open(place));
            let mut operands = Vec::new();
            for &operand in &self.lines[place][1..] {
                match self.variable(operand)? {
                    Variable::Built(plain) => {
                        operands.push(plain.negated_if(operand.value % 2 == 1))
                    }
                    Variable::Open(_) => {
                        let message = format!(
                            "the gate {} depends on itself, with no latch between",
                            operand.value & !1
                        );
                        return Err(self
                            .scanner
                            .error(message, operand.at)
                            .hint("this is a combinational loop"));
                    }
                    Variable::Waiting(_) => {
                        path.push(operand);
                        break;
                    }
                }
            }
            if operands.len() == 2 {
                self.variables
                    .insert(literal.value / 2, Variable::Built(self.gates.and(&operands)));
            }
        }
    }
}
