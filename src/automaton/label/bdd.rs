//! A small binary decision diagram with complemented edges.
//!
//! No library is used, because a check often lasts a millisecond: the tables start empty, no thread
//! is started, and every operation obeys the budget.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Halt, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Interner, bytes_of, define_id, flags};

const FIRST_CACHE_SLOTS: usize = 256;
const MAX_CACHE_SLOTS: usize = 1 << 20;
/// [`Diagram::meets`] walks without a cache, so after this many steps it builds the conjunction
/// instead.
const MAX_WALK_STEPS: usize = 64;
/// With more nodes than this, the tables outgrow the processor's cache and a step costs three times
/// as much.
const CACHED_NODES: usize = 1 << 16;
/// 2⁶⁴ divided by the golden ratio, for Fibonacci hashing.
pub(crate) const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

define_id!(
    /// A variable; smaller ones are tested first.
    pub(crate) Variable
);

/// A conjunction of literals.
pub(super) type Cube = Vec<(Variable, bool)>;

/// A Boolean function. Equal functions of one [`Diagram`] are equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bdd(u32);

impl Bdd {
    /// A function is encoded as the index of its node, followed by this bit. Node 0 is the constant
    /// true.
    const NEGATED_BIT: u32 = 1;

    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(Self::NEGATED_BIT);

    fn of_node(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The index of this function in a [`Diagram::table`].
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn is_constant(self) -> bool {
        self.node() == 0
    }

    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ if negate { Self::NEGATED_BIT } else { 0 })
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & Self::NEGATED_BIT != 0
    }
}

impl std::ops::Not for Bdd {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// `low` is never negated, which makes the representation unique.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct DiagramNode {
    variable: Variable,
    low: Bdd,
    high: Bdd,
}

#[derive(Clone, Copy)]
enum Task {
    Conjoin(Bdd, Bdd),
    Combine(Variable, Bdd, Bdd),
}

#[derive(Clone)]
pub(crate) struct Diagram {
    nodes: Interner<usize, DiagramNode>,
    /// The computed table: recent conjunctions as (operand, operand, result). A collision
    /// overwrites.
    cache: Vec<[Bdd; 3]>,
    misses: usize,
    /// An operation fails with [`Limit::LabelNodes`] beyond this many nodes.
    pub(crate) max_nodes: usize,
    tasks: Vec<Task>,
    results: Vec<Bdd>,
}

impl Default for Diagram {
    fn default() -> Self {
        let mut nodes = Interner::default();
        nodes.intern(DiagramNode { variable: Variable(u32::MAX), low: Bdd::TRUE, high: Bdd::TRUE });
        let cache = vec![[Bdd::TRUE; 3]; FIRST_CACHE_SLOTS];
        let max_nodes = Limit::LabelNodes.maximum();
        Self { nodes, cache, misses: 0, max_nodes, tasks: Vec::new(), results: Vec::new() }
    }
}

impl Diagram {
    /// The first variable tested; for a constant, one that comes after all others.
    #[inline]
    pub(crate) fn top(&self, f: Bdd) -> Variable {
        self.nodes[f.node()].variable
    }

    /// `f` with `variable` false and with it true. `f` must test no earlier variable.
    #[inline]
    pub(crate) fn cofactors(&self, f: Bdd, variable: Variable) -> [Bdd; 2] {
        let node = self.nodes[f.node()];
        debug_assert!(variable <= node.variable);
        if node.variable != variable {
            return [f, f];
        }
        [node.low.negated_if(f.is_negated()), node.high.negated_if(f.is_negated())]
    }

    /// The function "if `variable` then `high` else `low`". Both must test only later variables.
    pub(crate) fn decide(&mut self, variable: Variable, low: Bdd, high: Bdd) -> Bdd {
        debug_assert!(variable < self.top(low) && variable < self.top(high));
        if low == high {
            return low;
        }
        let negate = low.is_negated();
        let node =
            DiagramNode { variable, low: low.negated_if(negate), high: high.negated_if(negate) };
        Bdd::of_node(self.nodes.intern(node)).negated_if(negate)
    }

    /// Sorts `literals`, and returns their conjunction.
    pub(crate) fn cube(&mut self, literals: &mut [(Variable, bool)]) -> Bdd {
        literals.sort_unstable();
        let mut cube = Bdd::TRUE;
        for &(variable, value) in literals.iter().rev() {
            let [low, high] = self.cofactors(cube, variable);
            cube = match value {
                true => self.decide(variable, Bdd::FALSE, high),
                false => self.decide(variable, low, Bdd::FALSE),
            };
        }
        cube
    }

    fn slot(&self, f: Bdd, g: Bdd) -> usize {
        let mixed = (u64::from(f.0) << 32 | u64::from(g.0)).wrapping_mul(GOLDEN_RATIO);
        (mixed >> (64 - self.cache.len().ilog2())) as usize
    }

    #[inline]
    fn known_conjunction(&self, f: Bdd, g: Bdd) -> Option<Bdd> {
        if f == Bdd::FALSE || f == !g {
            return Some(Bdd::FALSE);
        }
        if f == Bdd::TRUE || f == g {
            return Some(g);
        }
        let [left, right, result] = self.cache[self.slot(f, g)];
        (left == f && right == g).then_some(result)
    }

    pub(crate) fn and(&mut self, f: Bdd, g: Bdd, meter: &mut Meter) -> Metered<Bdd> {
        meter.tick(1)?;
        if let Some(result) = self.known_conjunction(f.min(g), f.max(g)) {
            return Ok(result);
        }
        self.results.clear();
        self.tasks.clear();
        self.tasks.push(Task::Conjoin(f, g));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Conjoin(f, g) => {
                    let (f, g) = (f.min(g), f.max(g));
                    if let Some(result) = self.known_conjunction(f, g) {
                        self.results.push(result);
                        continue;
                    }
                    let variable = self.top(f).min(self.top(g));
                    let [f0, f1] = self.cofactors(f, variable);
                    let [g0, g1] = self.cofactors(g, variable);
                    self.tasks.push(Task::Combine(variable, f, g));
                    self.tasks.extend([Task::Conjoin(f1, g1), Task::Conjoin(f0, g0)]);
                }
                Task::Combine(variable, f, g) => {
                    self.count_step(meter)?;
                    let low = self.results.len() - 2;
                    let result = self.decide(variable, self.results[low], self.results[low + 1]);
                    self.results.truncate(low);
                    self.results.push(result);
                    self.store_in_cache(f, g, result);
                }
            }
        }
        Ok(self.results[0])
    }

    /// Counts the work of making one node, and applies the limit on the nodes.
    #[inline]
    pub(crate) fn count_step(&self, meter: &mut Meter) -> Metered<()> {
        meter.tick(if self.nodes.len() > CACHED_NODES { 36 } else { 12 })?;
        if self.nodes.len() > self.max_nodes { Err(Limit::LabelNodes.into()) } else { Ok(()) }
    }

    /// Whether `f & g` is satisfiable. For cubes and similar functions a short walk decides this
    /// without creating nodes.
    pub(crate) fn meets(&mut self, f: Bdd, g: Bdd, meter: &mut Meter) -> Metered<bool> {
        self.results.clear();
        let mut next = [f, g];
        for steps in 1..=MAX_WALK_STEPS {
            let [f, g] = next;
            let is_dead_end = f == Bdd::FALSE || g == Bdd::FALSE || f == !g;
            if !is_dead_end && (f == Bdd::TRUE || g == Bdd::TRUE || f == g) {
                return meter.tick(steps).map(|()| true);
            } else if is_dead_end {
                let Some((f, g)) = self.results.pop().zip(self.results.pop()) else {
                    return meter.tick(steps).map(|()| false);
                };
                next = [f, g];
                continue;
            }
            let variable = self.top(f).min(self.top(g));
            let ([f0, f1], [g0, g1]) = (self.cofactors(f, variable), self.cofactors(g, variable));
            next = [f1, g1];
            if f0 != Bdd::FALSE && g0 != Bdd::FALSE {
                self.results.extend(std::mem::replace(&mut next, [f0, g0]));
            }
        }
        meter.tick(MAX_WALK_STEPS)?;
        Ok(self.and(f, g, meter)? != Bdd::FALSE)
    }

    fn store_in_cache(&mut self, f: Bdd, g: Bdd, result: Bdd) {
        self.misses += 1;
        if self.misses > 4 * self.cache.len() && self.cache.len() < MAX_CACHE_SLOTS {
            self.cache = vec![[Bdd::TRUE; 3]; 4 * self.cache.len()];
        }
        let slot = self.slot(f, g);
        self.cache[slot] = [f, g, result];
    }

    pub(crate) fn or(&mut self, f: Bdd, g: Bdd, meter: &mut Meter) -> Metered<Bdd> {
        self.and(!f, !g, meter).map(|neither| !neither)
    }

    /// The disjunction of `functions`. They are sorted to start from the last variable, so that
    /// each step only adds nodes at the top of the diagram.
    pub(crate) fn any(&mut self, functions: &mut [Bdd], meter: &mut Meter) -> Metered<Bdd> {
        functions.sort_by_key(|&f| std::cmp::Reverse(self.top(f)));
        functions.iter().try_fold(Bdd::FALSE, |any, &f| self.or(any, f, meter))
    }

    /// The conjunction of `functions`, which are sorted as in [`Self::any`].
    pub(crate) fn all(&mut self, functions: &mut [Bdd], meter: &mut Meter) -> Metered<Bdd> {
        functions.sort_by_key(|&f| std::cmp::Reverse(self.top(f)));
        functions.iter().try_fold(Bdd::TRUE, |all, &f| self.and(all, f, meter))
    }

    /// Whether some assignment satisfies two of the functions.
    pub(crate) fn overlap(&mut self, functions: &[Bdd], meter: &mut Meter) -> Metered<bool> {
        Ok(self.disjoint_union(functions, meter)?.is_none())
    }

    /// The disjunction of the functions, or `None` if two of them overlap.
    pub(crate) fn disjoint_union(
        &mut self,
        functions: &[Bdd],
        meter: &mut Meter,
    ) -> Metered<Option<Bdd>> {
        let mut seen = Bdd::FALSE;
        for &f in functions {
            if self.meets(seen, f, meter)? {
                return Ok(None);
            }
            seen = self.or(seen, f, meter)?;
        }
        Ok(Some(seen))
    }

    /// Finds a region of `f` in which a minimal set of `guards` is true, and calls `visit` with the
    /// index of each guard in that set. Returns the region and the conjunction of those guards.
    pub(crate) fn minimal_enabled_set(
        &mut self,
        f: Bdd,
        guards: impl Iterator<Item = Bdd>,
        mut visit: impl FnMut(usize),
        meter: &mut Meter,
    ) -> Metered<(Bdd, Bdd)> {
        let mut region = f;
        let mut enabled = Bdd::TRUE;
        for (index, guard) in guards.enumerate() {
            if !self.meets(region, guard, meter)? {
                continue;
            } else if self.meets(region, !guard, meter)? {
                region = self.and(region, !guard, meter)?;
            } else {
                enabled = self.and(enabled, guard, meter)?;
                visit(index);
            }
        }
        Ok((region, enabled))
    }

    pub(crate) fn evaluate(&self, mut f: Bdd, holds: impl Fn(Variable) -> bool) -> bool {
        while !f.is_constant() {
            let variable = self.top(f);
            f = self.cofactors(f, variable)[usize::from(holds(variable))];
        }
        f == Bdd::TRUE
    }

    /// A cube that implies `f`, which must be satisfiable. False literals are preferred.
    pub(crate) fn path(&self, mut f: Bdd) -> Vec<(Variable, bool)> {
        debug_assert_ne!(f, Bdd::FALSE);
        let mut literals = Vec::new();
        while !f.is_constant() {
            let variable = self.top(f);
            let [low, high] = self.cofactors(f, variable);
            literals.push((variable, low == Bdd::FALSE));
            f = if low == Bdd::FALSE { high } else { low };
        }
        literals
    }

    /// Whether the sorted literals imply `f`. This makes no new nodes.
    fn follows_from(
        &self,
        f: Bdd,
        literals: &[(Variable, bool)],
        meter: &mut Meter,
    ) -> Metered<bool> {
        let mut open = vec![f];
        let mut seen = FxHashSet::default();
        while let Some(f) = open.pop() {
            meter.tick(6)?;
            if f == Bdd::FALSE {
                return Ok(false);
            } else if f != Bdd::TRUE && seen.insert(f) {
                let branches = self.cofactors(f, self.top(f));
                match literals.binary_search_by_key(&self.top(f), |literal| literal.0) {
                    Ok(at) => open.push(branches[usize::from(literals[at].1)]),
                    Err(_) => open.extend(branches),
                }
            }
        }
        Ok(true)
    }

    /// Prime implicants of `f` whose disjunction is `f`.
    pub(crate) fn cover(&mut self, f: Bdd, meter: &mut Meter) -> Metered<Vec<Cube>> {
        let mut cubes = Vec::new();
        let mut rest = f;
        let mut literal_count = 0;
        while rest != Bdd::FALSE {
            let mut literals = self.path(rest);
            let is_whole = self.cube(&mut literals) == f;
            for at in (0..literals.len()).rev().filter(|_| !is_whole) {
                let dropped = literals.remove(at);
                if !self.follows_from(f, &literals, meter)? {
                    literals.insert(at, dropped);
                }
            }
            let cube = self.cube(&mut literals);
            rest = self.and(rest, !cube, meter)?;
            literal_count += literals.len();
            Limit::LabelText.admit(2 * literal_count)?;
            cubes.push(literals);
        }
        Ok(cubes)
    }

    /// All functions except the constants, each after its cofactors.
    pub(super) fn functions(&self) -> impl DoubleEndedIterator<Item = Bdd> {
        (2..2 * self.nodes.len() as u32).map(Bdd)
    }

    /// A vector with an entry for each function, indexed by [`Bdd::index`].
    pub(super) fn table<T: Clone>(&self, filler: T) -> Vec<T> {
        vec![filler; 2 * self.nodes.len()]
    }

    /// Runs `job`. If it hits the limit on nodes, collects garbage and, if at most half of the
    /// limit is then in use, runs it once more.
    #[inline]
    pub(crate) fn retry_after_collection<T>(
        &mut self,
        older: usize,
        roots: &mut [Bdd],
        meter: &mut Meter,
        job: impl Fn(&mut Self, &[Bdd], &mut Meter) -> Metered<T>,
    ) -> Metered<T> {
        match job(self, roots, meter) {
            Err(limit @ Halt::Limit(_)) => {
                self.collect(older, roots, meter)?;
                let is_crowded = self.nodes.len() > Limit::LabelNodes.maximum() / 2;
                if is_crowded { Err(limit) } else { job(self, roots, meter) }
            }
            result => result,
        }
    }

    /// Collects garbage: frees the nodes that `roots` do not reach, and updates `roots`. The first
    /// `older` nodes keep their numbers. Every other [`Bdd`] is invalid afterwards.
    #[cold]
    pub(crate) fn collect(
        &mut self,
        older: usize,
        roots: &mut [Bdd],
        meter: &mut Meter,
    ) -> Metered<()> {
        meter.tick(8 * self.nodes.len())?;
        let roots_and_older = roots.iter().map(|root| root.node()).chain(0..older);
        let mut is_live = flags(self.nodes.len(), roots_and_older);
        // A node comes after its branches.
        for (at, node) in self.nodes.keys().iter().enumerate().rev() {
            is_live[node.low.node()] |= is_live[at];
            is_live[node.high.node()] |= is_live[at];
        }
        let mut kept = Interner::default();
        let mut moved = vec![Bdd::TRUE; is_live.len()];
        let renumbered = |f: Bdd, moved: &[Bdd]| moved[f.node()].negated_if(f.is_negated());
        for (at, &node) in self.nodes.keys().iter().enumerate().filter(|&(at, _)| is_live[at]) {
            let [low, high] = [node.low, node.high].map(|branch| renumbered(branch, &moved));
            moved[at] = Bdd::of_node(kept.intern(DiagramNode { low, high, ..node }));
        }
        for root in roots.iter_mut() {
            *root = renumbered(*root, &moved);
        }
        self.nodes = kept;
        self.cache.fill([Bdd::TRUE; 3]);
        Ok(())
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.nodes.bytes() + bytes_of(&self.cache)
    }
}

/// How [`Diagram::eliminate`] treats a variable.
#[derive(Clone, Copy)]
pub(crate) enum Elimination {
    Kept,
    Fixed(bool),
    /// Existentially quantified.
    Free,
}

impl Diagram {
    pub(crate) fn eliminate(
        &mut self,
        f: Bdd,
        how: impl Fn(Variable) -> Elimination,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        let mut results = FxHashMap::<Bdd, Bdd>::default();
        let mut open = vec![f];
        results.extend([Bdd::TRUE, Bdd::FALSE].map(|constant| (constant, constant)));
        while let Some(&next) = open.last().filter(|_| !f.is_constant()) {
            meter.tick(6)?;
            let variable = self.top(next);
            let mut branches = self.cofactors(next, variable);
            let treatment = how(variable);
            if let Elimination::Fixed(value) = treatment {
                branches = [branches[usize::from(value)]; 2];
            }
            let result = match (branches.map(|branch| results.get(&branch).copied()), treatment) {
                ([Some(Bdd::TRUE), _] | [_, Some(Bdd::TRUE)], Elimination::Free) => Bdd::TRUE,
                ([Some(low), Some(high)], Elimination::Free) => self.or(low, high, meter)?,
                ([Some(low), Some(high)], _) => self.decide(variable, low, high),
                ([low, _], _) => {
                    open.push(branches[usize::from(low.is_some())]);
                    continue;
                }
            };
            results.insert(next, result);
            open.pop();
        }
        Ok(results[&f])
    }

    /// The variables that `f` depends on, possibly with repeats.
    pub(crate) fn support(&self, f: Bdd) -> Vec<Variable> {
        let mut seen = FxHashMap::default();
        let mut open = vec![f];
        while let Some(next) = open.pop() {
            if !next.is_constant() && seen.insert(next, self.top(next)).is_none() {
                open.extend(self.cofactors(next, self.top(next)));
            }
        }
        seen.into_values().collect()
    }

    /// A smallest set of variables to flip in the assignment `holds`, so that it satisfies `f`. `f`
    /// must be satisfiable.
    pub(super) fn fewest_flips(
        &self,
        f: Bdd,
        holds: impl Fn(Variable) -> bool,
        meter: &mut Meter,
    ) -> Metered<Vec<Variable>> {
        debug_assert_ne!(f, Bdd::FALSE);
        // The branch that keeps the top variable's value, and the one that flips it.
        let branches = |f: Bdd| {
            let [low, high] = self.cofactors(f, self.top(f));
            if holds(self.top(f)) { [high, low] } else { [low, high] }
        };
        let mut flips = FxHashMap::from_iter([(Bdd::TRUE, 0), (Bdd::FALSE, usize::MAX)]);
        let mut open = vec![f];
        while let Some(&next) = open.last() {
            meter.tick(8)?;
            if flips.contains_key(&next) {
                open.pop();
                continue;
            }
            match branches(next).map(|branch| flips.get(&branch).copied()) {
                [Some(kept), Some(flipped)] => {
                    _ = flips.insert(next, kept.min(flipped.saturating_add(1)))
                }
                _ => open.extend(branches(next)),
            }
        }
        let mut flipped = Vec::new();
        let mut rest = f;
        while !rest.is_constant() {
            let [kept, other] = branches(rest);
            let must_flip = flips[&kept] != flips[&rest];
            flipped.extend(must_flip.then(|| self.top(rest)));
            rest = if must_flip { other } else { kept };
        }
        Ok(flipped)
    }
}
