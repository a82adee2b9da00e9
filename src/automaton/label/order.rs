//! Heuristic variable orders that keep the decision diagrams of labels small.
//!
//! A diagram tends to be small if the propositions of each small subformula are adjacent. The order
//! affects only the size, so the checker of certificates may use these heuristics too.

use super::{Atom, Formula, Gate, Labelling, Node};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids};

/// With no more propositions than this, no order makes a diagram large.
const FEW_PROPOSITIONS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ordering {
    /// Clusters the propositions of each subformula, the smallest subformulas first.
    ByParts,
    /// As `ByParts`, but ignores cubes and clauses that are whole labels, which are small in any
    /// order.
    ByNestedParts,
    /// In order of first occurrence in the labels.
    ByMention,
    /// In the order of the alphabet.
    AsDeclared,
}

impl Ordering {
    /// The orders that are worth trying, the most promising first.
    pub(crate) fn candidates(sources: &[Labelling]) -> &'static [Self] {
        match alphabet_size(sources) <= FEW_PROPOSITIONS {
            true => &[Self::ByMention],
            false => &[Self::ByParts, Self::ByMention, Self::ByNestedParts, Self::AsDeclared],
        }
    }

    /// The propositions that occur in the labels' gates, in this order, as atoms of the shared
    /// alphabet.
    pub(crate) fn of(self, sources: &[Labelling], meter: &mut Meter) -> Metered<Vec<Atom>> {
        let mut mentioned = Vec::new();
        let mut is_mentioned = vec![false; alphabet_size(sources)];
        for Labelling { formulas, atoms, .. } in sources {
            meter.tick(formulas.all_operands().len())?;
            for own in formulas.all_operands().iter().filter_map(|operand| operand.as_atom()) {
                if !std::mem::replace(&mut is_mentioned[atoms[own]], true) {
                    mentioned.push(atoms[own]);
                }
            }
        }
        match self {
            Self::ByMention => {}
            Self::AsDeclared => mentioned.sort_unstable(),
            Self::ByParts | Self::ByNestedParts => {
                return Ok(self.clusters(sources, meter)?.in_order(&mentioned));
            }
        }
        Ok(mentioned)
    }

    fn clusters(self, sources: &[Labelling], meter: &mut Meter) -> Metered<Clusters> {
        let parts: Vec<Vec<Part>> = sources.iter().map(Part::of_each_gate).collect();
        let mut gates = Vec::new();
        for (source, parts) in parts.iter().enumerate() {
            let is_relevant = |&gate: &Gate| self == Self::ByParts || parts[gate].is_nested;
            gates.extend(
                ids(parts.len()).filter(is_relevant).map(|gate| (parts[gate].size, source, gate)),
            );
        }
        gates.sort_unstable();
        let mut clusters = Clusters::new(alphabet_size(sources));
        for (_, source, gate) in gates {
            let Labelling { formulas, atoms, .. } = sources[source];
            let parts = &parts[source];
            meter.tick(16 + 4 * formulas.operands(gate).len())?;
            let members = formulas
                .operands(gate)
                .iter()
                .filter_map(|&operand| representative(operand, parts));
            members.map(|own| atoms[own]).reduce(|first, next| clusters.join(first, next));
        }
        Ok(clusters)
    }
}

fn alphabet_size(sources: &[Labelling]) -> usize {
    sources.iter().flat_map(|source| source.atoms).max().map_or(0, |last| last.index() + 1)
}

/// What the clustering needs to know about a gate.
struct Part {
    /// The number of literals in the gate as a tree. It exceeds that of each operand, so operands
    /// are clustered first.
    size: usize,
    /// One of its propositions, which stands for all of them once the gate is clustered.
    representative: Option<Atom>,
    /// Whether it is an operand of another gate, or has a gate as an operand.
    is_nested: bool,
}

fn representative(formula: Formula, parts: &[Part]) -> Option<Atom> {
    match formula.node() {
        Node::Atom(atom) => Some(atom),
        Node::And(gate) => parts[gate].representative,
    }
}

impl Part {
    fn of_each_gate(Labelling { formulas, .. }: &Labelling) -> Vec<Self> {
        let mut parts: Vec<Self> = Vec::with_capacity(formulas.gate_count());
        for operands in ids(formulas.gate_count()).map(|gate| formulas.operands(gate)) {
            let representative = operands.first().and_then(|&first| representative(first, &parts));
            let mut part = Self { size: 0, representative, is_nested: false };
            for operand in operands {
                let mut size = 1;
                if let Node::And(inner) = operand.node() {
                    size = parts[inner].size;
                    parts[inner].is_nested = true;
                    part.is_nested = true;
                }
                part.size = part.size.saturating_add(size);
            }
            parts.push(part);
        }
        parts
    }
}

/// Disjoint lists of propositions, as a union-find structure whose roots are the heads.
struct Clusters {
    parent: Vec<Atom>,
    next: Vec<Option<Atom>>,
    /// For each head, the last atom of its list.
    last: Vec<Atom>,
}

impl Clusters {
    fn new(atoms: usize) -> Self {
        Self { parent: ids(atoms).collect(), next: vec![None; atoms], last: ids(atoms).collect() }
    }

    fn head(&mut self, mut atom: Atom) -> Atom {
        while self.parent[atom] != atom {
            self.parent[atom] = self.parent[self.parent[atom]];
            atom = self.parent[atom];
        }
        atom
    }

    /// Appends the list of `second` to the list of `first`, and returns the head.
    fn join(&mut self, first: Atom, second: Atom) -> Atom {
        let (first, second) = (self.head(first), self.head(second));
        if first != second {
            self.next[self.last[first]] = Some(second);
            self.last[first] = self.last[second];
            self.parent[second] = first;
        }
        first
    }

    fn in_order(&self, mentioned: &[Atom]) -> Vec<Atom> {
        let heads = mentioned.iter().copied().filter(|&atom| self.parent[atom] == atom);
        heads.flat_map(|head| std::iter::successors(Some(head), |&atom| self.next[atom])).collect()
    }
}
