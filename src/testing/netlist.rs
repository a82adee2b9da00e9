//! The tests' own type of circuits, with an automaton built by brute force. The product receives them only as AIGER.

use fastrand::Rng;

use super::generate::pick;
use super::model::{Arc, Model, ModelCondition};
use crate::{Circuit, Reader};

/// By default there are `p0`, `p1` and `p2`: the inputs, and then the outputs.
pub(super) const SIGNALS: usize = 3;

/// Literals are AIGER's. The variables are the inputs, the latches and the gates, in that order, from 1.
#[derive(Clone, Debug)]
pub(super) struct Netlist {
    pub(super) inputs: usize,
    /// The next value and the initial one.
    latches: Vec<(usize, Option<bool>)>,
    gates: Vec<[usize; 2]>,
    outputs: Vec<usize>,
    constraints: Vec<usize>,
    pub(super) fairness: Vec<usize>,
    /// A bad state, and the conditions of a justice property.
    properties: Option<(usize, Vec<usize>)>,
}

impl Netlist {
    pub(super) fn random(rng: &mut Rng) -> Self {
        let inputs = pick(rng, &[0, 1, 1, 1, 2, 2]);
        let latches = rng.usize(..4);
        let gates = rng.usize(..7);
        Self::with_sizes(rng, [inputs, latches, gates, SIGNALS - inputs])
    }

    pub(super) fn with_sizes(rng: &mut Rng, [inputs, latches, gates, outputs]: [usize; 4]) -> Self {
        let literal = |rng: &mut Rng, variables: usize| rng.usize(..2 * (variables + 1));
        let wires = inputs + latches;
        let is_plain = rng.bool();
        let several =
            |rng: &mut Rng, count| Vec::from_iter((0..count).map(|_| literal(rng, wires + gates)));
        let initial = [Some(false), Some(true), Some(false).filter(|_| is_plain)];
        let counts =
            [&[0, 0, 1][..], &[0, 1, 2]].map(|counts| if is_plain { 0 } else { pick(rng, counts) });
        Self {
            inputs,
            latches: several(rng, latches)
                .into_iter()
                .map(|next| (next, pick(rng, &initial)))
                .collect(),
            gates: (0..gates).map(|at| [(); 2].map(|()| literal(rng, wires + at))).collect(),
            outputs: several(rng, outputs),
            constraints: several(rng, counts[0]),
            fairness: several(rng, counts[1]),
            properties: None,
        }
    }

    /// A copy with one literal negated, or with one constraint or fairness constraint removed.
    pub(super) fn mutated(&self, rng: &mut Rng) -> Self {
        let mut other = self.clone();
        if rng.bool() && other.fairness.pop().or_else(|| other.constraints.pop()).is_some() {
            return other;
        }
        let nexts = other.latches.iter_mut().map(|(next, _)| next);
        let mut literals =
            Vec::from_iter(nexts.chain(other.gates.as_flattened_mut()).chain(&mut other.outputs));
        let index = rng.usize(..literals.len());
        *literals[index] ^= 1;
        other
    }

    pub(super) fn signals(&self) -> usize {
        self.inputs + self.outputs.len()
    }

    fn literals(&mut self) -> impl Iterator<Item = &mut usize> {
        let nexts = self.latches.iter_mut().map(|(next, _)| next);
        let lists = [&mut self.outputs, &mut self.constraints, &mut self.fairness];
        nexts.chain(self.gates.as_flattened_mut()).chain(lists.into_iter().flatten())
    }

    /// A copy with the same words. A latch is stored inverted, or gets a twin that takes over some of its readers.
    pub(super) fn reencoded(&self, rng: &mut Rng) -> Self {
        let mut other = self.clone();
        let Some(latch) = rng.choice(0..self.latches.len()) else { return other };
        let variable = 1 + self.inputs + latch;
        if rng.bool() || self.latches[latch].1.is_none() {
            for literal in other.literals().filter(|literal| **literal / 2 == variable) {
                *literal ^= 1;
            }
            let (next, initial) = other.latches[latch];
            other.latches[latch] = (next ^ 1, initial.map(|value| !value));
            return other;
        }
        let twin = 1 + self.inputs + self.latches.len();
        other.latches.push(self.latches[latch]);
        for literal in other.literals() {
            if *literal / 2 >= twin {
                *literal += 2;
            } else if *literal / 2 == variable && rng.bool() {
                *literal = 2 * twin + *literal % 2;
            }
        }
        other
    }

    /// A copy that reads a constant, a latch or the first input in place of the last input. If that input is hidden, the
    /// copy has no more words.
    pub(super) fn resolved(&self, rng: &mut Rng) -> Self {
        let mut other = self.clone();
        let candidates =
            [0, 1].into_iter().chain(self.inputs + 1..=self.inputs + self.latches.len());
        let replacement = 2 * pick(rng, &Vec::from_iter(candidates)) + rng.usize(..2);
        for literal in other.literals().filter(|literal| **literal / 2 == self.inputs) {
            *literal = replacement ^ (*literal % 2);
        }
        other
    }

    /// Whether the visible signals determine the run, if the signals in the bit mask `hidden` are hidden.
    pub(super) fn is_deterministic(&self, hidden: usize) -> bool {
        hidden.trailing_zeros() as usize >= self.inputs
            && self.latches.iter().all(|(_, initial)| initial.is_some())
    }

    fn and(&mut self, a: usize, b: usize) -> usize {
        self.gates.push([a, b]);
        2 * (self.inputs + self.latches.len() + self.gates.len())
    }

    /// Adds a bad state and a justice property. Half the time, the second latch says whether all steps so far were valid, and
    /// the first whether there has been a step, as in a translation from SMV.
    pub(super) fn add_properties(&mut self, rng: &mut Rng) {
        let variables = 1 + self.inputs + self.latches.len() + self.gates.len();
        let [bad, at_first, later, one, other] = [(); 5].map(|()| rng.usize(..2 * variables));
        let mut justice = vec![one, other];
        justice.truncate(rng.usize(1..3));
        if rng.bool() {
            let [has_started, is_valid] = [1, 2].map(|latch| 2 * (self.inputs + latch));
            // The latch may also be one that can become true again.
            let stays = self.and(pick(rng, &[is_valid, is_valid, is_valid, 1]), later);
            let cases = [self.and(has_started, stays), self.and(has_started ^ 1, at_first)];
            self.latches[0] = (1, Some(rng.u8(..8) == 0));
            self.latches[1].0 = self.and(cases[0] ^ 1, cases[1] ^ 1) ^ 1;
            justice[0] = self.and(justice[0], is_valid ^ usize::from(rng.u8(..8) == 0));
        }
        self.properties = Some((bad, justice));
    }

    pub(super) fn with_justice_as_fairness(&self) -> Self {
        let justice = &self.properties.as_ref().unwrap().1;
        Self { fairness: [&self.fairness[..], justice].concat(), ..self.clone() }
    }

    pub(super) fn reaches_bad_state(&self) -> bool {
        let model =
            Self { fairness: vec![self.properties.as_ref().unwrap().0], ..self.clone() }.model();
        let mut reached = model.initial.clone();
        for _ in 0..model.states {
            let arcs = model
                .arcs
                .iter()
                .filter(|arc| reached.contains(&arc.from) && !reached.contains(&arc.to));
            reached.extend(Vec::from_iter(arcs.map(|arc| arc.to)));
        }
        model.arcs.iter().any(|arc| arc.marks == 1 && reached.contains(&arc.from))
    }

    /// Whether the text is a witness as *AIGER 1.9 and Beyond* defines it.
    pub(super) fn is_witness(&self, text: &str) -> bool {
        let lines = Vec::from_iter(text.lines());
        let ["1", property, first, inputs @ .., "."] = &lines[..] else { return false };
        let bad = Self { fairness: vec![self.properties.as_ref().unwrap().0], ..self.clone() };
        let model = if *property == "b0" { bad } else { self.with_justice_as_fairness() }.model();
        let packed = |line: &str| {
            line.bytes().rev().fold(0, |all, digit| 2 * all + usize::from(digit == b'1'))
        };
        let mut state = packed(first);
        let mut steps = Vec::new();
        for line in inputs {
            let is_step =
                |arc: &&Arc| arc.from == state && arc.letter % (1 << self.inputs) == packed(line);
            let Some(&arc) = model.arcs.iter().find(is_step) else { return false };
            steps.push(arc);
            state = arc.to;
        }
        let cycle =
            Vec::from_iter(steps.iter().skip_while(|arc| arc.from != state).map(|arc| arc.marks));
        let is_violation = if *property == "b0" {
            steps.last().is_some_and(|arc| arc.marks == 1)
        } else {
            model.condition.holds(&cycle)
        };
        model.initial.contains(&packed(first)) && is_violation
    }

    /// A state for each value of the latches, and an arc for each value of the inputs.
    pub(super) fn model(&self) -> Model {
        let bit = |bits: usize, at: usize| bits >> at & 1 != 0;
        let states = 1 << self.latches.len();
        let sets = self.fairness.len().max(1) as u8;
        let is_initial = |&state: &usize| {
            (self.latches.iter().zip(0..))
                .all(|((_, initial), at)| *initial != Some(!bit(state, at)))
        };
        let mut model = Model {
            initial: (0..states).filter(is_initial).collect(),
            sets,
            condition: (1..sets)
                .map(ModelCondition::inf)
                .fold(ModelCondition::BUCHI, ModelCondition::and),
            ..Model::buchi(self.signals(), states)
        };
        for (state, inputs) in (0..states << self.inputs).map(|both| (both % states, both / states))
        {
            let mut values = vec![false];
            values.extend((0..self.inputs).map(|at| bit(inputs, at)));
            values.extend((0..self.latches.len()).map(|at| bit(state, at)));
            for operands in &self.gates {
                values.push(operands.iter().all(|literal| values[literal / 2] != bit(*literal, 0)));
            }
            let value = |&literal: &usize| usize::from(values[literal / 2] != bit(literal, 0));
            let packed =
                |literals: &[usize]| literals.iter().rev().fold(0, |all, one| 2 * all + value(one));
            if self.constraints.iter().all(|literal| value(literal) == 1) {
                let next = packed(&Vec::from_iter(self.latches.iter().map(|&(next, _)| next)));
                let marks = if self.fairness.is_empty() { 1 } else { packed(&self.fairness) as u8 };
                model.add(state, inputs | packed(&self.outputs) << self.inputs, next, marks);
            }
        }
        model
    }

    /// From binary AIGER, or from ASCII with the gates in any order.
    pub(super) fn circuit(&self, rng: &mut Rng) -> Circuit {
        let is_binary = rng.bool();
        let wires = self.inputs + self.latches.len();
        let counts = [
            wires + self.gates.len(),
            self.inputs,
            self.latches.len(),
            self.outputs.len(),
            self.gates.len(),
            self.properties.iter().len(),
            self.constraints.len(),
            self.properties.iter().len(),
            self.fairness.len(),
        ];
        let mut text = format!(
            "{} {}\n",
            if is_binary { "aig" } else { "aag" },
            counts.map(|count| count.to_string()).join(" ")
        );
        text.extend(
            (1..=self.inputs).filter(|_| !is_binary).map(|input| format!("{}\n", 2 * input)),
        );
        for (&(next, initial), variable) in self.latches.iter().zip(self.inputs + 1..) {
            let own = if is_binary { String::new() } else { format!("{} ", 2 * variable) };
            text += &format!("{own}{next} {}\n", initial.map_or(2 * variable, usize::from));
        }
        let bad = self.properties.iter().map(|(bad, _)| bad);
        let justice = Vec::from_iter(
            self.properties
                .iter()
                .flat_map(|(_, justice)| [&[justice.len()], &justice[..]].concat()),
        );
        let literals = self
            .outputs
            .iter()
            .chain(bad)
            .chain(&self.constraints)
            .chain(&justice)
            .chain(&self.fairness);
        text.extend(literals.map(|literal| format!("{literal}\n")));
        let gate = |(&[a, b], variable): (&[usize; 2], usize)| match is_binary {
            // Each difference is below 128, and so one byte.
            true => [2 * variable - a.max(b), a.abs_diff(b)]
                .map(|step| char::from(step as u8))
                .iter()
                .collect(),
            false => format!("{} {a} {b}\n", 2 * variable),
        };
        let mut gates: Vec<String> = self.gates.iter().zip(wires + 1..).map(gate).collect();
        if !is_binary {
            rng.shuffle(&mut gates);
        }
        text.extend(gates);
        text.extend((0..self.signals()).map(|at| match at.checked_sub(self.inputs) {
            None => format!("i{at} p{at}\n"),
            Some(output) => format!("o{output} p{at}\n"),
        }));
        Reader::new(text.as_bytes()).circuit().unwrap()
    }
}
