//! Sets of letters as ordered decision diagrams, with no more than the checker needs.

use rustc_hash::FxHashMap;

use crate::automaton::Automaton;
use crate::automaton::label::{Atom, Formula, Node};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, ids};

/// Twice the index of a test, plus one if it is negated. Test 0 stands for "true".
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LetterSet(u32);

impl LetterSet {
    pub(crate) const ALL: Self = Self(0);
    pub(super) const NONE: Self = Self(1);

    pub(crate) fn complement(self) -> Self {
        self.flipped_if(true)
    }

    pub(super) fn flipped_if(self, flips: bool) -> Self {
        Self(self.0 ^ u32::from(flips))
    }

    /// Whether it has the letter in which every variable is false. No test's first branch is negated.
    pub(super) fn has_lowest(self) -> bool {
        !self.is_negated()
    }

    fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

/// A variable, with the sets for when it is false and true. They differ, and test only later variables.
type Test = (usize, [LetterSet; 2]);

pub(super) struct LetterSets {
    tests: Interner<usize, Test>,
    intersections: FxHashMap<[LetterSet; 2], LetterSet>,
    /// The propositions' variables, which are in the order in which they are met.
    variables: FxHashMap<Atom, LetterSet>,
    variable_count: usize,
    memory: Lease,
}

impl LetterSets {
    pub(super) fn new(meter: &Meter) -> Self {
        let mut tests = Interner::default();
        tests.intern((usize::MAX, [LetterSet::ALL; 2]));
        Self {
            tests,
            intersections: FxHashMap::default(),
            variables: FxHashMap::default(),
            variable_count: 0,
            memory: meter.lease(),
        }
    }

    /// The letters of each label. `atoms` places the automaton's atoms in the common alphabet.
    pub(super) fn of_labels(
        &mut self,
        automaton: &Automaton,
        atoms: &[Atom],
        meter: &mut Meter,
    ) -> Metered<Vec<LetterSet>> {
        let formulas = &automaton.formulas;
        let mut of_atom = vec![LetterSet::NONE; atoms.len()];
        for atom in
            formulas.all_operands().iter().chain(&automaton.labels).filter_map(|f| f.as_atom())
        {
            if of_atom[atom] == LetterSet::NONE {
                of_atom[atom] = self.of_atom(atoms[atom], automaton.has_named_letters());
            }
        }
        let value = |formula: Formula, gates: &[LetterSet]| {
            let plain = match formula.node() {
                Node::Atom(atom) => of_atom[atom],
                Node::And(gate) => gates[gate],
            };
            plain.flipped_if(formula.is_negated())
        };
        let mut gates = Vec::new();
        for gate in ids(formulas.gate_count()) {
            let operands = formulas.operands(gate).iter().map(|&operand| value(operand, &gates));
            gates.push(self.intersection_of(&mut operands.collect(), meter)?);
        }
        Ok(automaton.labels.iter().map(|&label| value(label, &gates)).collect())
    }

    /// Gives these propositions the next variables.
    pub(super) fn place(&mut self, order: &[Atom]) {
        order.iter().for_each(|&atom| _ = self.of_atom(atom, false));
    }

    /// A variable that is no proposition.
    pub(super) fn fresh(&mut self) -> LetterSet {
        self.variable_count += 1;
        self.test(self.variable_count, [LetterSet::NONE, LetterSet::ALL])
    }

    /// A proposition is a variable. A named letter is its number in binary.
    pub(super) fn of_atom(&mut self, atom: Atom, is_named_letter: bool) -> LetterSet {
        if !is_named_letter {
            let variable = self.variables.get(&atom).copied().unwrap_or_else(|| self.fresh());
            return *self.variables.entry(atom).or_insert(variable);
        }
        (0..u32::BITS as usize).fold(LetterSet::ALL, |lower_bits, bit| {
            let mut branches = [LetterSet::NONE; 2];
            branches[atom.index() >> bit & 1] = lower_bits;
            self.test(u32::BITS as usize - bit, branches)
        })
    }

    fn test(&mut self, variable: usize, branches: [LetterSet; 2]) -> LetterSet {
        if branches[0] == branches[1] {
            return branches[0];
        }
        let flips = branches[0].is_negated();
        let index = self.tests.intern((variable, branches.map(|set| set.flipped_if(flips))));
        LetterSet(2 * index as u32).flipped_if(flips)
    }

    fn first_variable(&self, set: LetterSet) -> usize {
        self.tests[set.0 as usize / 2].0
    }

    /// The set with `variable` false, and with it true. It must test no earlier variable.
    fn branches(&self, set: LetterSet, variable: usize) -> [LetterSet; 2] {
        let (first, branches) = self.tests[set.0 as usize / 2];
        if first == variable {
            branches.map(|branch| branch.flipped_if(set.is_negated()))
        } else {
            [set; 2]
        }
    }

    pub(super) fn intersection_of(
        &mut self,
        sets: &mut Vec<LetterSet>,
        meter: &mut Meter,
    ) -> Metered<LetterSet> {
        meter.tick(4 * sets.len())?;
        // From the last variable up, each set mostly adds to the top of the diagram.
        sets.sort_unstable_by_key(|&set| (std::cmp::Reverse(self.first_variable(set)), set));
        sets.dedup();
        sets.iter().try_fold(LetterSet::ALL, |all, &set| self.intersection([all, set], meter))
    }

    fn known_intersection(&self, [a, b]: [LetterSet; 2]) -> Option<LetterSet> {
        match [a.min(b), a.max(b)] {
            [LetterSet::ALL, other] => Some(other),
            [LetterSet::NONE, _] => Some(LetterSet::NONE),
            _ if a == b => Some(a),
            _ if a == b.complement() => Some(LetterSet::NONE),
            pair => self.intersections.get(&pair).copied(),
        }
    }

    fn intersection(&mut self, pair: [LetterSet; 2], meter: &mut Meter) -> Metered<LetterSet> {
        if self.intersections.len() > Limit::LabelNodes.maximum() {
            self.intersections.clear();
        }
        let mut open = Vec::new();
        loop {
            let [a, b] = match (open.pop(), self.known_intersection(pair)) {
                (_, Some(result)) => return Ok(result),
                (next, None) => next.unwrap_or(pair),
            };
            meter.tick(12)?;
            let variable = self.first_variable(a).min(self.first_variable(b));
            let parts = [0, 1].map(|value| [a, b].map(|set| self.branches(set, variable)[value]));
            match parts.map(|part| self.known_intersection(part)) {
                [None, _] => open.extend([[a, b], parts[0]]),
                [_, None] => open.extend([[a, b], parts[1]]),
                [Some(low), Some(high)] => {
                    let result = self.test(variable, [low, high]);
                    self.intersections.insert([a.min(b), a.max(b)], result);
                    Limit::LabelNodes.admit(self.tests.len())?;
                    self.memory.resize(self.tests.bytes() + 16 * self.intersections.capacity())?;
                }
            }
        }
    }
}
