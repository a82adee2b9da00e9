//! The operations on diagrams that labels do not need: the relational product, and the renaming of variables.

use rustc_hash::FxHashMap;

use crate::automaton::label::{Bdd, Diagram, GOLDEN_RATIO, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, bits, bytes_of, define_id};

define_id!(pub(super) QuantifierId);

/// Variables that are quantified together.
#[derive(Clone)]
pub(crate) struct Quantifier {
    /// Its key in the cache of products.
    id: QuantifierId,
    variables: Vec<u64>,
    last: Option<Variable>,
}

impl Quantifier {
    pub(super) fn new(id: QuantifierId, variables: &[Variable]) -> Self {
        let last = variables.iter().copied().max();
        let mut set = vec![0; bits::words_for(last.map_or(0, |last| last.index() + 1))];
        for &variable in variables {
            bits::insert(&mut set, variable);
        }
        Self { id, variables: set, last }
    }
}

type Key = (Bdd, Bdd, QuantifierId);

/// Recent relational products. A collision overwrites.
pub(super) struct ProductCache(Vec<(Key, Bdd)>);

impl ProductCache {
    /// `slots` must be a power of two, from 2 up.
    pub(super) fn new(slots: usize) -> Self {
        // No product of two constants is looked up, so this key marks a free slot.
        Self(vec![((Bdd::TRUE, Bdd::TRUE, QuantifierId::new(0)), Bdd::TRUE); slots])
    }

    fn slot(&mut self, (f, g, quantifier): Key) -> &mut (Key, Bdd) {
        let operands = ((f.index() as u64) << 32 | g.index() as u64).wrapping_mul(GOLDEN_RATIO);
        let mixed = (operands ^ quantifier.index() as u64).wrapping_mul(GOLDEN_RATIO);
        let slot = mixed >> (64 - self.0.len().ilog2());
        &mut self.0[slot as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.0)
    }
}

enum Task {
    Visit(Bdd, Bdd),
    /// The product of the low cofactors is known. The task has the high cofactors.
    AfterLow(Variable, Key, Bdd, Bdd),
    Combine(Variable, Key),
}

/// ∃ `quantifier`. `f` ∧ `g`, without building the conjunction.
pub(super) fn and_exists(
    diagram: &mut Diagram,
    cache: &mut ProductCache,
    [f, g]: [Bdd; 2],
    quantifier: &Quantifier,
    meter: &mut Meter,
) -> Metered<Bdd> {
    let mut tasks = vec![Task::Visit(f, g)];
    let mut results = Vec::new();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Visit(f, g) if f == Bdd::FALSE || g == Bdd::FALSE || f == !g => {
                results.push(Bdd::FALSE)
            }
            Task::Visit(f, g) => {
                let variable = diagram.top(f).min(diagram.top(g));
                if Some(variable) > quantifier.last {
                    results.push(diagram.and(f, g, meter)?);
                    continue;
                }
                let key = (if f == g { Bdd::TRUE } else { f.min(g) }, f.max(g), quantifier.id);
                let &mut (known, result) = cache.slot(key);
                if known == key {
                    results.push(result);
                    continue;
                }
                let [f0, f1] = diagram.cofactors(f, variable);
                let [g0, g1] = diagram.cofactors(g, variable);
                tasks.extend([Task::AfterLow(variable, key, f1, g1), Task::Visit(f0, g0)]);
            }
            Task::AfterLow(variable, key, f1, g1) => {
                diagram.count_step(meter)?;
                if results.last() == Some(&Bdd::TRUE)
                    && bits::contains(&quantifier.variables, variable)
                {
                    *cache.slot(key) = (key, Bdd::TRUE);
                } else {
                    tasks.extend([Task::Combine(variable, key), Task::Visit(f1, g1)]);
                }
            }
            Task::Combine(variable, key) => {
                let first = results.len() - 2;
                let [low, high] = [results[first], results[first + 1]];
                let result = match bits::contains(&quantifier.variables, variable) {
                    true => diagram.or(low, high, meter)?,
                    false => diagram.decide(variable, low, high),
                };
                results.truncate(first);
                results.push(result);
                *cache.slot(key) = (key, result);
            }
        }
    }
    Ok(results[0])
}

/// `f` with its variables renamed. `rename` must keep the order of the variables that `f` depends on.
pub(super) fn renamed(
    diagram: &mut Diagram,
    f: Bdd,
    rename: impl Fn(Variable) -> Variable,
    meter: &mut Meter,
) -> Metered<Bdd> {
    let mut results =
        FxHashMap::from_iter([Bdd::TRUE, Bdd::FALSE].map(|constant| (constant, constant)));
    let mut open = Vec::from_iter((!f.is_constant()).then_some(f));
    while let Some(&next) = open.last() {
        let variable = diagram.top(next);
        let branches = diagram.cofactors(next, variable);
        match branches.map(|branch| results.get(&branch).copied()) {
            [Some(low), Some(high)] => {
                diagram.count_step(meter)?;
                results.insert(next, diagram.decide(rename(variable), low, high));
                open.pop();
            }
            [low, _] => open.push(branches[usize::from(low.is_some())]),
        }
    }
    Ok(results[&f])
}
