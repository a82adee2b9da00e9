//! Sets of assignments, as decision diagrams that are freed when they are dropped.
//!
//! The store counts room for its nodes against the memory budget in advance. An operation that fills the room is
//! abandoned. The garbage is then collected, the room is enlarged, and the operation begins again.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, Weak};

use rustc_hash::FxHashMap;

use super::operations::{ProductCache, Quantifier, QuantifierId, and_exists, renamed};
use crate::automaton::label::{Bdd, Diagram, Variable};
use crate::base::budget::{Halt, Lease, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, sorted_set};
use crate::base::threads::locked;

/// A node, its entry in the unique table, and its copy during a collection.
const BYTES_PER_NODE: usize = 48;
/// A store this small grows at each collection, since keeping the caches is worth more than the memory.
const SMALL_STORE: usize = 1 << 19;
const MAX_CACHE_SLOTS: usize = 1 << 21;
/// The work of an operation, apart from its nodes.
const OPERATION_WORK: usize = 30;

/// Variables come in pairs. The second of a pair is the value of a latch in the next state.
pub(super) fn current(slot: usize) -> Variable {
    Variable::new(2 * slot)
}

pub(super) fn next(variable: Variable) -> Variable {
    Variable::new(variable.index() | 1)
}

pub(super) fn slot_of(variable: Variable) -> usize {
    variable.index() / 2
}

struct Nodes {
    diagram: Diagram,
    products: ProductCache,
    /// The root of each function that is in use. The keys are not negated.
    roots: FxHashMap<Bdd, Weak<Root>>,
    quantifier_count: usize,
    memory: Lease,
}

/// A function that garbage collection keeps, and renumbers.
struct Root {
    function: Mutex<Bdd>,
    store: Store,
}

/// The nodes that some sets share. A clone is the same store.
#[derive(Clone)]
pub(crate) struct Store(Arc<Mutex<Nodes>>);

impl Store {
    pub(crate) fn new(meter: &Meter) -> Metered<Self> {
        let mut nodes = Nodes {
            diagram: Diagram::default(),
            products: ProductCache::new(2),
            roots: FxHashMap::default(),
            quantifier_count: 0,
            memory: meter.lease(),
        };
        nodes.reserve(meter.tuning().first_diagram_nodes)?;
        Ok(Self(Arc::new(Mutex::new(nodes))))
    }

    /// The conjunction of the literals.
    pub(crate) fn cube(
        &self,
        literals: impl IntoIterator<Item = (Variable, bool)>,
        meter: &mut Meter,
    ) -> Metered<Set> {
        let mut literals = Vec::from_iter(literals);
        meter.tick(12 * literals.len())?;
        self.apply(meter, |nodes, meter| {
            nodes.diagram.count_step(meter)?;
            Ok(nodes.diagram.cube(&mut literals))
        })
    }

    pub(super) fn variable(&self, variable: Variable, meter: &mut Meter) -> Metered<Set> {
        self.cube([(variable, true)], meter)
    }

    pub(super) fn quantifier(&self, variables: &[Variable]) -> Quantifier {
        let count = &mut locked(&self.0).quantifier_count;
        *count += 1;
        Quantifier::new(QuantifierId::new(*count), variables)
    }

    /// `operation` must read its operands anew at each call, since a collection renumbers them.
    fn apply(
        &self,
        meter: &mut Meter,
        mut operation: impl FnMut(&mut Nodes, &mut Meter) -> Metered<Bdd>,
    ) -> Metered<Set> {
        meter.tick(OPERATION_WORK)?;
        let nodes = &mut *locked(&self.0);
        let function = loop {
            let before = nodes.diagram.node_count();
            match operation(nodes, meter) {
                Err(Halt::Limit(Limit::LabelNodes)) => {
                    nodes.make_room(nodes.diagram.node_count() - before, meter)?
                }
                result => break result?,
            }
        };
        let is_negated = function.is_negated();
        let plain = function.negated_if(is_negated);
        let root = (!plain.is_constant()).then(|| {
            let known = nodes.roots.entry(plain).or_default();
            known.upgrade().unwrap_or_else(|| {
                let root = Arc::new(Root { function: Mutex::new(plain), store: self.clone() });
                *known = Arc::downgrade(&root);
                root
            })
        });
        Ok(Set { root, is_negated })
    }
}

impl Nodes {
    /// Collects garbage, and leaves room for several times the nodes that an abandoned operation has `made`.
    fn make_room(&mut self, made: usize, meter: &mut Meter) -> Metered<()> {
        let live = Vec::from_iter(self.roots.values().filter_map(Weak::upgrade));
        let mut functions = Vec::from_iter(live.iter().map(|root| *locked(&root.function)));
        self.diagram.collect(1, &mut functions, meter)?;
        self.roots.clear();
        for (root, function) in live.iter().zip(functions) {
            *locked(&root.function) = function;
            self.roots.insert(function, Arc::downgrade(root));
        }
        // The cached products name the old nodes, and must go even if the memory is refused.
        self.products = ProductCache::new(2);
        let room = self.diagram.max_nodes;
        let wanted = 2 * self.diagram.node_count() + 3 * made;
        self.reserve(wanted.max(if room < SMALL_STORE { 2 * room } else { room }))
    }

    fn reserve(&mut self, count: usize) -> Metered<()> {
        self.memory.resize(BYTES_PER_NODE * count)?;
        self.diagram.max_nodes = count;
        self.products = ProductCache::new(count.next_power_of_two().clamp(2, MAX_CACHE_SLOTS));
        self.memory.resize(BYTES_PER_NODE * count + self.products.bytes())
    }
}

/// A set of assignments to the variables. Equal sets of one store are equal values.
#[derive(Clone)]
pub(crate) struct Set {
    /// `None` for the set of all assignments and for the empty set.
    root: Option<Arc<Root>>,
    is_negated: bool,
}

impl Set {
    pub(crate) const ALL: Self = Self { root: None, is_negated: false };
    pub(crate) const EMPTY: Self = Self { root: None, is_negated: true };

    fn function(&self) -> Bdd {
        self.root
            .as_ref()
            .map_or(Bdd::TRUE, |root| *locked(&root.function))
            .negated_if(self.is_negated)
    }

    fn identity(&self) -> (Option<*const Root>, bool) {
        (self.root.as_ref().map(Arc::as_ptr), self.is_negated)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.root.is_none() && self.is_negated
    }

    /// The result of an operation on two sets. If both are constant, it is their intersection.
    fn binary(
        &self,
        other: &Self,
        meter: &mut Meter,
        operation: impl Fn(&mut Nodes, [Bdd; 2], &mut Meter) -> Metered<Bdd>,
    ) -> Metered<Self> {
        match self.root.as_ref().or(other.root.as_ref()) {
            Some(root) => root.store.apply(meter, |nodes, meter| {
                operation(nodes, [self.function(), other.function()], meter)
            }),
            None => meter
                .tick(1)
                .map(|()| Self { root: None, is_negated: self.is_negated || other.is_negated }),
        }
    }

    pub(crate) fn and(&self, other: &Self, meter: &mut Meter) -> Metered<Self> {
        self.binary(other, meter, |nodes, [f, g], meter| nodes.diagram.and(f, g, meter))
    }

    pub(crate) fn or(&self, other: &Self, meter: &mut Meter) -> Metered<Self> {
        Ok(!(!self).and(&!other, meter)?)
    }

    pub(super) fn without(&self, other: &Self, meter: &mut Meter) -> Metered<Self> {
        self.and(&!other, meter)
    }

    /// The assignments that are in exactly one of the sets.
    pub(super) fn xor(&self, other: &Self, meter: &mut Meter) -> Metered<Self> {
        self.without(other, meter)?.or(&other.without(self, meter)?, meter)
    }

    pub(crate) fn is_subset(&self, other: &Self, meter: &mut Meter) -> Metered<bool> {
        Ok(self.without(other, meter)?.is_empty())
    }

    pub(super) fn and_exists(
        &self,
        other: &Self,
        quantifier: &Quantifier,
        meter: &mut Meter,
    ) -> Metered<Self> {
        self.binary(other, meter, |nodes, operands, meter| {
            and_exists(&mut nodes.diagram, &mut nodes.products, operands, quantifier, meter)
        })
    }

    pub(super) fn exists(&self, quantifier: &Quantifier, meter: &mut Meter) -> Metered<Self> {
        self.and_exists(&Self::ALL, quantifier, meter)
    }

    /// For a set of states, the steps into those states.
    pub(crate) fn primed(&self, meter: &mut Meter) -> Metered<Self> {
        self.binary(&Self::ALL, meter, |nodes, [f, _], meter| {
            renamed(&mut nodes.diagram, f, next, meter)
        })
    }

    /// Renames each variable of the next state to that of the current state. The set must not depend on both.
    pub(super) fn unprimed(&self, meter: &mut Meter) -> Metered<Self> {
        let rename = |variable: Variable| current(slot_of(variable));
        self.binary(&Self::ALL, meter, |nodes, [f, _], meter| {
            renamed(&mut nodes.diagram, f, rename, meter)
        })
    }

    fn inspect<T: Default>(&self, look: impl FnOnce(&Diagram, Bdd) -> T) -> T {
        self.root
            .as_ref()
            .map(|root| look(&locked(&root.store.0).diagram, self.function()))
            .unwrap_or_default()
    }

    /// Looks at the diagrams of sets of one store. Returns `None` if all the sets are constant.
    pub(super) fn inspect_all<T>(
        sets: &[Self],
        look: impl FnOnce(&Diagram, &[Bdd]) -> T,
    ) -> Option<T> {
        let nodes = locked(&sets.iter().find_map(|set| set.root.as_ref())?.store.0);
        Some(look(&nodes.diagram, &Vec::from_iter(sets.iter().map(Self::function))))
    }

    /// One assignment of a set that is not empty, with few true variables.
    pub(super) fn sample(&self) -> Assignment {
        debug_assert!(!self.is_empty());
        let path = self.inspect(Diagram::path);
        Assignment(
            path.into_iter().filter_map(|(variable, value)| value.then_some(variable)).collect(),
        )
    }

    pub(super) fn contains(&self, assignment: &Assignment) -> bool {
        *self == Self::ALL
            || self.inspect(|diagram, root| {
                diagram.evaluate(root, |variable| assignment.holds(variable))
            })
    }

    /// The variables that the set depends on, in order, and about the number of its nodes.
    pub(super) fn support(&self, meter: &mut Meter) -> Metered<(Vec<Variable>, usize)> {
        let of_each_node = self.inspect(Diagram::support);
        let size = of_each_node.len();
        meter.tick(8 * size).map(|()| (sorted_set(of_each_node), size))
    }
}

impl std::ops::Not for Set {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

impl std::ops::Not for &Set {
    type Output = Set;

    fn not(self) -> Set {
        !self.clone()
    }
}

impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Set {}

impl Hash for Set {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// A value for each variable, as the sorted list of those that are true.
#[derive(Clone)]
pub(super) struct Assignment(Vec<Variable>);

impl Assignment {
    pub(super) fn holds(&self, variable: Variable) -> bool {
        self.0.binary_search(&variable).is_ok()
    }
}
