//! Finds a better order for some diagrams by sifting (Rudell, 1993): each pair of variables in turn moves through the order,
//! and stays where the diagrams are smallest.
//!
//! A store cannot change its order, so this works on a copy of the diagrams, and only the order is kept.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::sets::{Set, slot_of};
use crate::automaton::label::{Bdd, Diagram, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, define_id, sorted_set};

/// A pair stops moving in one direction once the diagrams have grown by their smallest size divided by this.
const GROWTH_DIVISOR: usize = 10;
/// A new order must save the nodes divided by this.
const GAIN_DIVISOR: usize = 3;
const BYTES_PER_NODE: usize = 64;

define_id!(NodeId);

#[derive(Clone, Copy)]
struct Node {
    /// `None` for a constant.
    variable: Option<Variable>,
    branches: [NodeId; 2],
    references: u32,
}

/// Diagrams without negated edges, in which two adjacent variables can change places.
struct Table {
    nodes: Vec<Node>,
    free: Vec<NodeId>,
    /// The nodes of each variable, by their branches.
    unique: Vec<FxHashMap<[NodeId; 2], NodeId>>,
    /// The variables of each slot that has nodes, in the present order.
    order: Vec<Vec<Variable>>,
}

/// A better order for the sets, as the slots that they depend on, or `None` if about this much `work` finds none.
pub(super) fn sifted(sets: &[Set], work: u64, meter: &mut Meter) -> Metered<Option<Vec<usize>>> {
    let Some(mut table) = Set::inspect_all(sets, Table::new) else { return Ok(None) };
    let first_size = table.size();
    let _memory = meter.hold(2 * BYTES_PER_NODE * first_size)?;
    meter.tick(32 * first_size)?;
    let end = meter.work().saturating_add(work);
    let mut pairs = table.order.clone();
    pairs.sort_by_key(|pair| {
        Reverse(pair.iter().map(|&variable| table.unique[variable].len()).sum::<usize>())
    });
    for pair in pairs {
        if meter.work() < end {
            table
                .sift(table.order.iter().position(|own| *own == pair).unwrap_or_default(), meter)?;
        }
    }
    tracing::info!("sifting takes {first_size} nodes to {}", table.size());
    let is_better = table.size() < first_size - first_size / GAIN_DIVISOR;
    Ok(is_better.then(|| table.order.iter().map(|pair| slot_of(pair[0])).collect()))
}

impl Table {
    fn new(diagram: &Diagram, roots: &[Bdd]) -> Self {
        let constant = Node { variable: None, branches: [NodeId::new(0); 2], references: 1 };
        let mut table = Self {
            nodes: vec![constant; 2],
            free: Vec::new(),
            unique: Vec::new(),
            order: Vec::new(),
        };
        let mut copies =
            FxHashMap::from_iter([(Bdd::FALSE, NodeId::new(0)), (Bdd::TRUE, NodeId::new(1))]);
        let mut open = roots.to_vec();
        while let Some(&next) = open.last() {
            if copies.contains_key(&next) {
                open.pop();
                continue;
            }
            let variable = diagram.top(next);
            let branches = diagram.cofactors(next, variable);
            let [Some(&low), Some(&high)] = branches.map(|branch| copies.get(&branch)) else {
                open.extend(branches);
                continue;
            };
            table
                .unique
                .resize_with(table.unique.len().max(variable.index() + 1), FxHashMap::default);
            copies.insert(next, table.node(variable, [low, high]));
        }
        for root in roots {
            table.nodes[copies[root]].references += 1;
        }
        let variables = sorted_set(table.nodes.iter().filter_map(|node| node.variable));
        table.order =
            variables.chunk_by(|&a, &b| slot_of(a) == slot_of(b)).map(<[_]>::to_vec).collect();
        table
    }

    fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    /// The caller counts its own reference to the result.
    fn node(&mut self, variable: Variable, branches: [NodeId; 2]) -> NodeId {
        if branches[0] == branches[1] {
            return branches[0];
        }
        *self.unique[variable].entry(branches).or_insert_with(|| {
            for branch in branches {
                self.nodes[branch].references += 1;
            }
            let node = Node { variable: Some(variable), branches, references: 0 };
            let id = self.free.pop().unwrap_or_else(|| {
                self.nodes.push(node);
                NodeId::new(self.nodes.len() - 1)
            });
            self.nodes[id] = node;
            id
        })
    }

    /// Moves the pair at this position to its best position.
    fn sift(&mut self, start: usize, meter: &mut Meter) -> Metered<()> {
        let mut position = start;
        let (mut best_size, mut best) = (self.size(), start);
        for end in [0, self.order.len() - 1] {
            self.move_pair(&mut position, start, meter)?;
            while position != end && self.size() <= best_size + best_size / GROWTH_DIVISOR {
                let next = if end < position { position - 1 } else { position + 1 };
                self.move_pair(&mut position, next, meter)?;
                if self.size() < best_size {
                    (best_size, best) = (self.size(), position);
                }
            }
        }
        self.move_pair(&mut position, best, meter)
    }

    fn move_pair(&mut self, position: &mut usize, goal: usize, meter: &mut Meter) -> Metered<()> {
        while *position != goal {
            let upper = if goal < *position { *position - 1 } else { *position };
            *position = if goal < *position { upper } else { upper + 1 };
            for sinking in (0..self.order[upper].len()).rev() {
                for rising in 0..self.order[upper + 1].len() {
                    self.swap(self.order[upper][sinking], self.order[upper + 1][rising], meter)?;
                }
            }
            self.order.swap(upper, upper + 1);
        }
        Ok(())
    }

    /// Exchanges a variable with the next variable in the order. Every node keeps its function.
    fn swap(&mut self, upper: Variable, lower: Variable, meter: &mut Meter) -> Metered<()> {
        let nodes = &self.nodes;
        let reads_lower = |branches: &[NodeId; 2], _: &mut NodeId| {
            branches.iter().any(|&branch| nodes[branch].variable == Some(lower))
        };
        let changed = Vec::from_iter(self.unique[upper].extract_if(reads_lower));
        meter.tick(8 + 2 * self.unique[upper].len() + 24 * changed.len())?;
        for (old, id) in changed {
            let [low, high] = old.map(|branch| match self.nodes[branch] {
                Node { variable, branches, .. } if variable == Some(lower) => branches,
                _ => [branch; 2],
            });
            let branches = [0, 1].map(|value| {
                let branch = self.node(upper, [low[value], high[value]]);
                self.nodes[branch].references += 1;
                branch
            });
            self.nodes[id] = Node { variable: Some(lower), branches, ..self.nodes[id] };
            self.unique[lower].insert(branches, id);
            for branch in old {
                self.nodes[branch].references -= 1;
                // Only a node of `lower` can lose its last reference. The new nodes refer to its branches.
                if let Node { references: 0, branches, .. } = self.nodes[branch] {
                    self.unique[lower].remove(&branches);
                    self.free.push(branch);
                    for below in branches {
                        self.nodes[below].references -= 1;
                    }
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagrams::sets::{Store, current};

    #[test]
    fn the_bits_of_two_equal_words_come_to_stand_in_pairs() {
        let meter = &mut Meter::unlimited();
        let store = Store::new(meter).unwrap();
        let mut equal = Set::ALL;
        for bit in 0..6 {
            let [a, b] = [bit, bit + 6].map(|slot| store.variable(current(slot), meter).unwrap());
            equal = equal.without(&a.xor(&b, meter).unwrap(), meter).unwrap();
        }
        let order = sifted(&[equal], u64::MAX, meter).unwrap().unwrap();
        assert!(order.chunks(2).all(|pair| pair[0].abs_diff(pair[1]) == 6), "{order:?}");
    }
}
