//! The minimal models of an expansion: sets of obligations, each with the letters for which it is
//! minimal.
//!
//! An expansion `f` is monotone in its obligations, except for sets that contradict themselves. So
//! `S ∪ {v}` is a minimal model of `f` iff `S` is a minimal model of `f[v:=1]` that falsifies
//! `f[v:=0]`. A set without `v` is a minimal model of `f` iff it is one of `f[v:=0]`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::automaton::label::{Bdd, Diagram, Elimination, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, bytes_of, define_id};

define_id!(
    /// A set of obligation variables.
    pub(crate) Obligations
);

const NO_OBLIGATIONS: Obligations = Obligations(0);

pub(crate) struct MinimalSets {
    /// A variable is a proposition if it is a multiple of this, and else an obligation.
    spacing: usize,
    /// Sets as linked lists: the first variable, and the set of the others.
    sets: Interner<Obligations, Option<(Variable, Obligations)>>,
    /// The range of `found` that has each function's minimal models, sorted.
    known: FxHashMap<Bdd, Range<usize>>,
    found: Vec<(Obligations, Bdd)>,
}

impl MinimalSets {
    pub(crate) fn new(spacing: usize) -> Self {
        let mut sets = Interner::default();
        sets.intern(None);
        let known = FxHashMap::from_iter([(Bdd::FALSE, 0..0), (Bdd::TRUE, 0..1)]);
        Self { spacing, sets, known, found: vec![(NO_OBLIGATIONS, Bdd::TRUE)] }
    }

    pub(super) fn is_obligation(&self, variable: Variable) -> bool {
        !variable.index().is_multiple_of(self.spacing)
    }

    /// The members of a set, in increasing order.
    pub(crate) fn variables(&self, obligations: Obligations) -> impl Iterator<Item = Variable> {
        std::iter::successors(self.sets[obligations], |&(_, rest)| self.sets[rest])
            .map(|(variable, _)| variable)
    }

    /// The letters that satisfy `f` when exactly these obligations are true.
    pub(super) fn letters(
        &self,
        mut f: Bdd,
        obligations: Obligations,
        diagram: &mut Diagram,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        let mut taken = self.variables(obligations).peekable();
        while !f.is_constant() && self.is_obligation(diagram.top(f)) {
            let variable = diagram.top(f);
            while taken.next_if(|&earlier| earlier < variable).is_some() {}
            f = diagram.cofactors(f, variable)[usize::from(taken.peek() == Some(&variable))];
        }
        if f.is_constant() {
            return Ok(f);
        }
        let taken: Vec<Variable> = taken.collect();
        let elimination = |variable| match self.is_obligation(variable) {
            true => Elimination::Fixed(taken.binary_search(&variable).is_ok()),
            false => Elimination::Kept,
        };
        diagram.eliminate(f, elimination, meter)
    }

    /// The minimal models of `f`.
    pub(crate) fn of(
        &mut self,
        f: Bdd,
        diagram: &mut Diagram,
        meter: &mut Meter,
    ) -> Metered<&[(Obligations, Bdd)]> {
        let mut stack = vec![f];
        let mut memory = meter.lease();
        let before = self.bytes();
        while !self.known.contains_key(&f) {
            let next = stack[stack.len() - 1];
            let variable = diagram.top(next);
            let branches = diagram.cofactors(next, variable);
            let [low, high] = match branches.map(|branch| self.known.get(&branch).cloned()) {
                [Some(low), Some(high)] => [low, high],
                [low, _] => {
                    stack.push(branches[usize::from(low.is_some())]);
                    continue;
                }
            };
            meter.tick(16 + 2 * low.len() + 8 * high.len())?;
            let first = self.found.len();
            if self.is_obligation(variable) {
                self.found.extend_from_within(low);
                for at in high {
                    let (rest, guard) = self.found[at];
                    let without = self.letters(branches[0], rest, diagram, meter)?;
                    let guard = diagram.and(guard, !without, meter)?;
                    if guard != Bdd::FALSE {
                        self.found.push((self.sets.intern(Some((variable, rest))), guard));
                    }
                }
                self.found[first..].sort();
            } else {
                self.merge(variable, [low, high], diagram);
            }
            self.known.insert(next, first..self.found.len());
            memory.resize(self.bytes() - before)?;
            stack.pop();
        }
        Ok(&self.found[self.known[&f].clone()])
    }

    /// Appends the minimal models of a node that tests a proposition, by merging those of its two
    /// cofactors.
    fn merge(&mut self, variable: Variable, mut lists: [Range<usize>; 2], diagram: &mut Diagram) {
        let head = |list: &Range<usize>, found: &[(Obligations, Bdd)]| {
            found[list.clone()].first().copied()
        };
        while let Some((obligations, _)) =
            lists.iter().filter_map(|list| head(list, &self.found)).min()
        {
            let [low, high] = lists.each_mut().map(|list| {
                let matching = head(list, &self.found).filter(|&(other, _)| other == obligations);
                list.start += usize::from(matching.is_some());
                matching.map_or(Bdd::FALSE, |(_, guard)| guard)
            });
            self.found.push((obligations, diagram.decide(variable, low, high)));
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.sets.bytes() + 32 * self.known.capacity() + bytes_of(&self.found)
    }
}
