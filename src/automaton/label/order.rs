//! Orders of the propositions that may keep the decision diagrams of some labels small.
//!
//! A diagram is small if the propositions of each small part of a label lie together. Nothing but size depends on
//! the order, so the checker of certificates may take these too.

use super::{Atom, Formula, Gate, Labelling, Node};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids};

/// With no more propositions than this, no order makes a diagram large.
const FEW_PROPOSITIONS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ordering {
    /// The propositions of each part of a label are put together, the smallest parts first.
    ByParts,
    /// The same, but labels that are a cube or a clause, and so small in any order, have no say.
    ByNestedParts,
    /// As the labels first mention them.
    ByMention,
    /// As the alphabet has them.
    AsDeclared,
}

impl Ordering {
    /// Those that are worth a try, the most promising first.
    pub(crate) fn candidates(sources: &[Labelling]) -> &'static [Self] {
        match alphabet_size(sources) <= FEW_PROPOSITIONS {
            true => &[Self::ByMention],
            false => &[Self::ByParts, Self::ByMention, Self::ByNestedParts, Self::AsDeclared],
        }
    }

    /// The propositions that the labels' gates mention, by their places in the shared alphabet.
    pub(crate) fn of(self, sources: &[Labelling], meter: &mut Meter) -> Metered<Vec<Atom>> {
        let (mut mentioned, mut is_mentioned) = (Vec::new(), vec![false; alphabet_size(sources)]);
        for Labelling { formulas, atoms, .. } in sources {
            meter.tick(formulas.all_operands().len())?;
            let each = formulas
                .all_operands()
                .iter()
                .filter_map(|operand| Some(atoms[operand.as_atom()?]));
            mentioned
                .extend(each.filter(|&atom| !std::mem::replace(&mut is_mentioned[atom], true)));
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
            let has_say = |&gate: &Gate| self == Self::ByParts || parts[gate].is_nested;
            gates.extend(
                ids(parts.len()).filter(has_say).map(|gate| (parts[gate].size, source, gate)),
            );
        }
        gates.sort_unstable();
        let mut clusters = Clusters::new(alphabet_size(sources));
        for (_, source, gate) in gates {
            let (Labelling { formulas, atoms, .. }, parts) = (sources[source], &parts[source]);
            meter.tick(16 + 4 * formulas.operands(gate).len())?;
            let members =
                formulas.operands(gate).iter().filter_map(|&operand| member(operand, parts));
            members.map(|own| atoms[own]).reduce(|first, next| clusters.join(first, next));
        }
        Ok(clusters)
    }
}

fn alphabet_size(sources: &[Labelling]) -> usize {
    sources.iter().flat_map(|source| source.atoms).max().map_or(0, |last| last.index() + 1)
}

/// What a gate is to the order.
struct Part {
    /// Its literals, if it were written out. A gate is larger than its operands, and so is joined after them.
    size: usize,
    /// One of its propositions, which by then stands for all of them.
    member: Option<Atom>,
    /// Whether it is an operand of a gate, or has one.
    is_nested: bool,
}

fn member(formula: Formula, parts: &[Part]) -> Option<Atom> {
    match formula.node() {
        Node::Atom(atom) => Some(atom),
        Node::And(gate) => parts[gate].member,
    }
}

impl Part {
    fn of_each_gate(Labelling { formulas, .. }: &Labelling) -> Vec<Self> {
        let mut parts: Vec<Self> = Vec::with_capacity(formulas.gate_count());
        for operands in ids(formulas.gate_count()).map(|gate| formulas.operands(gate)) {
            let member = operands.first().and_then(|&first| member(first, &parts));
            let mut part = Self { size: 0, member, is_nested: false };
            for operand in operands {
                let mut size = 1;
                if let Node::And(inner) = operand.node() {
                    (size, parts[inner].is_nested, part.is_nested) =
                        (parts[inner].size, true, true);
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
    /// Of a head.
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

    /// Puts the second's list after the first's, and gives their head.
    fn join(&mut self, first: Atom, second: Atom) -> Atom {
        let (first, second) = (self.head(first), self.head(second));
        if first != second {
            self.next[self.last[first]] = Some(second);
            (self.last[first], self.parent[second]) = (self.last[second], first);
        }
        first
    }

    fn in_order(&self, mentioned: &[Atom]) -> Vec<Atom> {
        let heads = mentioned.iter().copied().filter(|&atom| self.parent[atom] == atom);
        heads.flat_map(|head| std::iter::successors(Some(head), |&atom| self.next[atom])).collect()
    }
}
