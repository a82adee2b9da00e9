//! A minimal package of reduced ordered BDDs with complement edges, for the checker alone.

use std::cmp::Reverse;
use std::ops::Not;

use rustc_hash::FxHashMap;

use crate::automaton::Automaton;
use crate::automaton::label::{Atom, Formula, Node as FormulaNode};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, ids};

/// A Boolean function: twice the index of a node, plus one if it is negated. Node 0 is "true".
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bdd(u32);

impl Bdd {
    pub(crate) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn negated_if(self, negates: bool) -> Self {
        Self(self.0 ^ u32::from(negates))
    }

    /// The value when every variable is false. A node's low edge is never negated.
    pub(super) fn holds_when_all_false(self) -> bool {
        !self.is_negated()
    }

    fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Not for Bdd {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// A variable, and its low and high cofactors. They differ, and depend only on later variables.
type Node = (usize, [Bdd; 2]);

/// An order of the propositions, and the number of nodes at which that order is given up.
#[derive(Clone, Copy)]
pub(super) struct Attempt<'a> {
    pub(super) order: &'a [Atom],
    pub(super) max_nodes: usize,
}

/// The store of all nodes.
pub(super) struct Bdds {
    nodes: Interner<usize, Node>,
    /// The results of conjunctions, by their sorted operands.
    cache: FxHashMap<[Bdd; 2], Bdd>,
    /// The variable of each proposition. Variables are ordered by first use.
    variables: FxHashMap<Atom, Bdd>,
    variable_count: usize,
    max_nodes: usize,
    memory: Lease,
}

impl Bdds {
    pub(super) fn new(meter: &Meter) -> Self {
        let mut nodes = Interner::default();
        nodes.intern((usize::MAX, [Bdd::TRUE; 2]));
        Self {
            nodes,
            cache: FxHashMap::default(),
            variables: FxHashMap::default(),
            variable_count: 0,
            max_nodes: Limit::LabelNodes.maximum(),
            memory: meter.lease(),
        }
    }

    /// The function of each label. `atoms` maps the automaton's atoms into the common alphabet.
    pub(super) fn of_labels(
        &mut self,
        automaton: &Automaton,
        atoms: &[Atom],
        meter: &mut Meter,
    ) -> Metered<Vec<Bdd>> {
        let formulas = &automaton.formulas;
        let mut of_atom = vec![Bdd::FALSE; atoms.len()];
        let used = formulas.all_operands().iter().chain(&automaton.labels);
        for atom in used.filter_map(|formula| formula.as_atom()) {
            if of_atom[atom] == Bdd::FALSE {
                of_atom[atom] = self.of_atom(atoms[atom], automaton.has_named_letters());
            }
        }
        let value = |formula: Formula, gates: &[Bdd]| {
            let plain = match formula.node() {
                FormulaNode::Atom(atom) => of_atom[atom],
                FormulaNode::And(gate) => gates[gate],
            };
            plain.negated_if(formula.is_negated())
        };
        let mut gates = Vec::new();
        for gate in ids(formulas.gate_count()) {
            let operands = formulas.operands(gate).iter().map(|&operand| value(operand, &gates));
            gates.push(self.and_all(&mut operands.collect(), meter)?);
        }
        Ok(automaton.labels.iter().map(|&label| value(label, &gates)).collect())
    }

    /// Allocates the variables of the attempt, and applies its limit.
    pub(super) fn declare(&mut self, Attempt { order, max_nodes }: Attempt) {
        self.max_nodes = self.max_nodes.min(max_nodes);
        for &atom in order {
            self.of_atom(atom, false);
        }
    }

    /// A new variable, last in the order.
    pub(super) fn fresh(&mut self) -> Bdd {
        self.variable_count += 1;
        self.node(self.variable_count, [Bdd::FALSE, Bdd::TRUE])
    }

    /// A proposition becomes a variable. A named letter becomes the binary encoding of its number.
    pub(super) fn of_atom(&mut self, atom: Atom, is_named_letter: bool) -> Bdd {
        if !is_named_letter {
            let variable = self.variables.get(&atom).copied().unwrap_or_else(|| self.fresh());
            return *self.variables.entry(atom).or_insert(variable);
        }
        (0..u32::BITS as usize).fold(Bdd::TRUE, |lower_bits, bit| {
            let mut cofactors = [Bdd::FALSE; 2];
            cofactors[atom.index() >> bit & 1] = lower_bits;
            self.node(u32::BITS as usize - bit, cofactors)
        })
    }

    fn node(&mut self, variable: usize, cofactors: [Bdd; 2]) -> Bdd {
        if cofactors[0] == cofactors[1] {
            return cofactors[0];
        }
        let negates = cofactors[0].is_negated();
        let index = self.nodes.intern((variable, cofactors.map(|bdd| bdd.negated_if(negates))));
        Bdd(2 * index as u32).negated_if(negates)
    }

    fn top_variable(&self, bdd: Bdd) -> usize {
        self.nodes[bdd.0 as usize / 2].0
    }

    /// The low and high cofactors by `variable`, which must not come after the top variable.
    fn cofactors(&self, bdd: Bdd, variable: usize) -> [Bdd; 2] {
        let (first, cofactors) = self.nodes[bdd.0 as usize / 2];
        debug_assert!(variable <= first);
        if first == variable {
            cofactors.map(|child| child.negated_if(bdd.is_negated()))
        } else {
            [bdd; 2]
        }
    }

    pub(super) fn and_all(&mut self, operands: &mut Vec<Bdd>, meter: &mut Meter) -> Metered<Bdd> {
        meter.tick(4 * operands.len())?;
        // Bottom up, so that each operand mostly adds nodes at the top of the result.
        operands.sort_unstable_by_key(|&bdd| (Reverse(self.top_variable(bdd)), bdd));
        operands.dedup();
        operands.iter().try_fold(Bdd::TRUE, |all, &bdd| self.and([all, bdd], meter))
    }

    /// The conjunction, if it is trivial or cached.
    fn known_and(&self, [a, b]: [Bdd; 2]) -> Option<Bdd> {
        match [a.min(b), a.max(b)] {
            [Bdd::TRUE, other] => Some(other),
            [Bdd::FALSE, _] => Some(Bdd::FALSE),
            _ if a == b => Some(a),
            _ if a == !b => Some(Bdd::FALSE),
            pair => self.cache.get(&pair).copied(),
        }
    }

    fn and(&mut self, pair: [Bdd; 2], meter: &mut Meter) -> Metered<Bdd> {
        if self.cache.len() > Limit::LabelNodes.maximum() {
            self.cache.clear();
        }
        let mut stack = Vec::new();
        loop {
            if let Some(result) = self.known_and(pair) {
                return Ok(result);
            }
            let [a, b] = stack.pop().unwrap_or(pair);
            meter.tick(12)?;
            let variable = self.top_variable(a).min(self.top_variable(b));
            let parts = [0, 1].map(|value| [a, b].map(|bdd| self.cofactors(bdd, variable)[value]));
            match parts.map(|part| self.known_and(part)) {
                [None, _] => stack.extend([[a, b], parts[0]]),
                [_, None] => stack.extend([[a, b], parts[1]]),
                [Some(low), Some(high)] => {
                    let result = self.node(variable, [low, high]);
                    self.cache.insert([a.min(b), a.max(b)], result);
                    if self.nodes.len() > self.max_nodes {
                        return Err(Limit::LabelNodes.into());
                    }
                    self.memory.resize(self.nodes.bytes() + 16 * self.cache.capacity())?;
                }
            }
        }
    }
}
