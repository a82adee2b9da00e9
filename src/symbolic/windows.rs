//! Proves two functions of a graph equal by truth tables over a few gates near them. That spares most calls of the
//! solver, each of which takes time for the whole graph.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::automaton::label::{Formula, Gate, Node, WITHIN_A_WORD};
use crate::base::budget::{Meter, Metered};
use crate::circuit::Aig;

/// A window has at most this many gates. Its leaves fit a truth table of one word.
const MAX_WINDOW: usize = 32;
/// A window of whole conjunctions has at most this many.
const MAX_CONJUNCTIONS: usize = 24;

fn plain(function: Formula) -> Formula {
    function.negated_if(function.is_negated())
}

fn gate_of(function: Formula) -> Option<Gate> {
    if let Node::And(gate) = function.node() { Some(gate) } else { None }
}

impl Aig {
    /// If this is true, the two functions are equal.
    pub(super) fn are_locally_equal(
        &self,
        a: Formula,
        b: Formula,
        meter: &mut Meter,
    ) -> Metered<bool> {
        Ok(self.agree_over_a_cut(a, b, meter)? || self.agree_over_conjunctions(a, b, meter)?)
    }

    /// Whether two functions have the same truth table over a small cut near them.
    fn agree_over_a_cut(&self, a: Formula, b: Formula, meter: &mut Meter) -> Metered<bool> {
        let mut leaves = vec![plain(a), plain(b)];
        // The gates between the cut and the two functions, the latest first.
        let mut window = Vec::new();
        while window.len() < MAX_WINDOW {
            let gates = leaves.iter().copied().filter_map(gate_of);
            let Some(latest) = gates.max() else { break };
            window.push(latest);
            leaves.retain(|&leaf| leaf != Formula::gate(latest));
            leaves.extend(self.gates.operands(latest).iter().copied().map(plain));
            leaves.sort_unstable();
            leaves.dedup();
            meter.tick(8 * (leaves.len() + window.len()))?;
            if leaves.len() > WITHIN_A_WORD.len() {
                continue;
            }
            let mut tables = Vec::from_iter(leaves.iter().copied().zip(WITHIN_A_WORD));
            let table = |function: Formula, tables: &[(Formula, u64)]| {
                let found = tables.iter().find(|&&(node, _)| node == plain(function));
                found.map(|&(_, table)| if function.is_negated() { !table } else { table })
            };
            for &gate in window.iter().rev() {
                let operands =
                    self.gates.operands(gate).iter().filter_map(|&operand| table(operand, &tables));
                tables.push((
                    Formula::gate(gate),
                    operands.fold(u64::MAX, |all, operand| all & operand),
                ));
            }
            if table(a, &tables) == table(b, &tables) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The same test, where a tree of AND gates counts as one conjunction. An optimiser rebuilds a wide conjunction, such
    /// as a counter's carry, so that no small cut is left.
    fn agree_over_conjunctions(&self, a: Formula, b: Formula, meter: &mut Meter) -> Metered<bool> {
        const BOTH: u8 = 0b11;
        let mut window = BTreeMap::new();
        // The gates below the window, each with a bit for each function that depends on it.
        let mut frontier = BTreeMap::<Gate, u8>::new();
        for (root, bit) in [(a, 0b01), (b, 0b10)] {
            if let Some(gate) = gate_of(root) {
                *frontier.entry(gate).or_default() |= bit;
            }
        }
        while window.len() < MAX_CONJUNCTIONS
            && let Some((gate, readers)) = frontier.pop_last()
        {
            // What the two functions share can stay a leaf.
            if readers == BOTH {
                continue;
            }
            let conjuncts = self.conjuncts(gate, meter)?;
            for below in conjuncts.iter().copied().filter_map(gate_of) {
                *frontier.entry(below).or_default() |= readers;
            }
            window.insert(gate, conjuncts);
        }
        Ok(agree_in_window([a, b], &window))
    }

    /// The atoms and the negated gates whose conjunction the gate is.
    fn conjuncts(&self, gate: Gate, meter: &mut Meter) -> Metered<Vec<Formula>> {
        let mut conjuncts = Vec::new();
        let mut seen = FxHashSet::default();
        let mut open = self.gates.operands(gate).to_vec();
        while let Some(next) = open.pop() {
            match gate_of(next).filter(|_| !next.is_negated()) {
                Some(inner) if seen.insert(inner) => open.extend(self.gates.operands(inner)),
                Some(_) => {}
                None => conjuncts.push(next),
            }
        }
        meter.tick(12 * (seen.len() + conjuncts.len())).map(|()| conjuncts)
    }
}

/// What a variable of a truth table stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Variable {
    Leaf(Formula),
    /// The conjunction of the literals that occur in exactly these conjunctions of the window, and never negated. The
    /// window depends on those literals only through that conjunction.
    Group(u32),
}

/// Whether the two `roots` have the same truth table over the leaves of `window`, which has the conjuncts of some gates.
fn agree_in_window(roots: [Formula; 2], window: &BTreeMap<Gate, Vec<Formula>>) -> bool {
    // A bit for each conjunction that has the literal.
    let mut users = FxHashMap::<Formula, u32>::default();
    users.reserve(window.values().map(Vec::len).max().unwrap_or(0));
    for (conjuncts, index) in window.values().zip(0..) {
        for &conjunct in conjuncts {
            *users.entry(conjunct).or_default() |= 1 << index;
        }
    }
    let mut variables = Vec::new();
    let mut table = |literal: Formula, of_gate: &BTreeMap<Gate, u64>| {
        let signed = |table: u64| if literal.is_negated() { !table } else { table };
        if let Some(&known) = gate_of(literal).and_then(|gate| of_gate.get(&gate)) {
            return Some(signed(known));
        }
        let is_alone = users.contains_key(&!literal) || roots.map(plain).contains(&plain(literal));
        let variable = if is_alone {
            Variable::Leaf(plain(literal))
        } else {
            Variable::Group(users[&literal])
        };
        let index = variables.iter().position(|&known| known == variable).unwrap_or_else(|| {
            variables.push(variable);
            variables.len() - 1
        });
        WITHIN_A_WORD.get(index).map(|&table| if is_alone { signed(table) } else { table })
    };
    let mut of_gate = BTreeMap::new();
    for (&gate, conjuncts) in window {
        let all = conjuncts
            .iter()
            .try_fold(u64::MAX, |all, &conjunct| Some(all & table(conjunct, &of_gate)?));
        let Some(all) = all else { return false };
        of_gate.insert(gate, all);
    }
    let [a, b] = roots.map(|root| table(root, &of_gate));
    a.is_some() && a == b
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::label::{Atom, Evaluation};
    use crate::base::store::{Id, sorted_set};

    #[test]
    fn functions_that_are_locally_equal_have_one_truth_table() {
        const INPUTS: usize = 8;
        let meter = &mut Meter::unlimited();
        let mut only_over_conjunctions = 0;
        for seed in 0..150 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut aig = Aig::default();
            let mut nodes = Vec::from_iter((0..INPUTS).map(|_| aig.input()));
            for _ in 0..12 {
                // Two trees for one conjunction, or for two that differ in one literal.
                let mut operands =
                    Vec::from_iter((0..rng.usize(2..10)).map(|_| nodes[rng.usize(..nodes.len())]));
                operands = sorted_set(operands)
                    .into_iter()
                    .map(|node| node.negated_if(rng.u8(..3) == 0))
                    .collect();
                for _ in 0..2 {
                    rng.shuffle(&mut operands);
                    operands[0] = operands[0].negated_if(rng.u8(..6) == 0);
                    nodes.push(aig.all(operands.iter().copied()).negated_if(rng.u8(..4) == 0));
                }
            }
            let truth_table = |&node: &Formula| {
                let holds = |bits: usize| {
                    Evaluation::new(&aig.gates, |atom: Atom| bits >> atom.index() & 1 != 0)
                        .holds(node)
                };
                Vec::from_iter((0..1 << INPUTS).map(holds))
            };
            let tables = Vec::from_iter(nodes.iter().map(truth_table));
            for (first, second) in
                (0..nodes.len()).flat_map(|first| (0..first).map(move |second| (first, second)))
            {
                let [a, b] = [nodes[first], nodes[second]];
                let by_cut = aig.agree_over_a_cut(a, b, meter).unwrap();
                let by_conjunctions = aig.agree_over_conjunctions(a, b, meter).unwrap();
                assert!(
                    !(by_cut || by_conjunctions) || tables[first] == tables[second],
                    "seed {seed}"
                );
                only_over_conjunctions += usize::from(by_conjunctions && !by_cut);
            }
        }
        assert!(only_over_conjunctions > 100, "{only_over_conjunctions}");
    }
}
