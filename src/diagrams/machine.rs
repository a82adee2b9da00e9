//! A transition system over decision diagrams, with its transition relation in clusters.

use rustc_hash::FxHashSet;

use super::clusters::{Cluster, clustered, eliminate, intersection, quantify_own_choices};
use super::operations::Quantifier;
use super::order::{GRAPH_BITS, Order};
use super::sets::{Assignment, Set, Store, current, next};
use crate::automaton::label::{Atom, Formula, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids, sorted_set};
use crate::circuit::{Signal, TransitionSystem};

/// The variables that a product with the transition relation keeps. The choices are always quantified.
#[derive(Clone, Copy)]
pub(super) enum Kept {
    Source,
    Target,
    Letter,
    SourceAndLetter,
    LetterAndTarget,
    All,
}

impl Kept {
    const EACH: [Self; 6] = [
        Self::Source,
        Self::Target,
        Self::Letter,
        Self::SourceAndLetter,
        Self::LetterAndTarget,
        Self::All,
    ];
}

#[derive(Clone)]
pub(crate) struct Machine {
    pub(crate) store: Store,
    pub(super) initial: Set,
    /// Sets of steps, each of which a fair run takes infinitely often.
    pub(super) fairness: Vec<Set>,
    /// The same sets before any choice was quantified in them. A step that is sampled from one has the choices that make it fair.
    fair_choices: Vec<Set>,
    /// The variables of the current state, in the order of the system's latches.
    pub(crate) latches: Vec<Variable>,
    /// The variables of both systems' letters.
    pub(super) letters: Vec<Variable>,
    /// Sets that partition the steps. A search exhausts the steps of one set before it turns to the next.
    pub(super) cases: Vec<Set>,
    choices: Vec<Variable>,
    clusters: Vec<Cluster>,
    /// The parts of the relation whose own choices are quantified in the clusters.
    with_own_choices: Vec<Set>,
    /// For each of [`Kept::EACH`], the variables that are quantified along with each cluster.
    schedules: Vec<Vec<Quantifier>>,
}

impl Machine {
    /// `side` is the index of `system` in the order.
    pub(super) fn new(
        system: &TransitionSystem,
        side: usize,
        order: &Order,
        store: &Store,
        meter: &mut Meter,
    ) -> Metered<Self> {
        Self::with_cases(system, (order, side), None, store, meter)
    }

    /// Each valuation of the `control` signals is a case of the steps. Without cases, choices that several parts read are quantified too.
    pub(super) fn with_cases(
        system: &TransitionSystem,
        (order, side): (&Order, usize),
        control: Option<&[Atom]>,
        store: &Store,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let variables = &order.signals[side];
        let (has_cases, control) = (control.is_some(), control.unwrap_or_default());
        let values = |case: usize| {
            control
                .iter()
                .enumerate()
                .map(move |(bit, &atom)| (variables[atom], case >> bit & 1 != 0))
        };
        let cases = (0..1 << control.len())
            .map(|case| store.cube(values(case), meter))
            .collect::<Metered<Vec<_>>>()?;
        let signals = variables
            .iter()
            .map(|&variable| store.variable(variable, meter))
            .collect::<Metered<Vec<_>>>()?;
        let conjuncts = system.flat_conjuncts(&system.constraints);
        let mut roots = [&conjuncts[..], &system.fairness].concat();
        roots.extend(system.outputs.iter().map(|&(_, function)| function));
        roots.extend(system.latches.iter().map(|latch| latch.next));
        let mut gates = vec![Set::ALL; system.gates.gate_count()];
        let value = |function: Formula, gates: &[Set]| {
            function.value(|atom| signals[atom].clone(), |gate| gates[gate].clone())
        };
        for gate in system.gates.gates_under(&roots) {
            let operands =
                system.gates.operands(gate).iter().map(|&operand| value(operand, &gates));
            gates[gate] = intersection(operands.collect(), meter)?;
        }
        let mut parts = Vec::from_iter(conjuncts.iter().map(|&conjunct| value(conjunct, &gates)));
        let outputs =
            system.outputs.iter().map(|(atom, function)| (order.letters[atom], *function));
        let updates = system.latches.iter().map(|latch| (next(variables[latch.atom]), latch.next));
        for (variable, function) in outputs.chain(updates) {
            parts.push(!store.variable(variable, meter)?.xor(&value(function, &gates), meter)?);
        }
        let mut fairness =
            Vec::from_iter(system.fairness.iter().map(|&function| value(function, &gates)));
        drop(gates);
        let resets =
            system.latches.iter().filter_map(|latch| Some((variables[latch.atom], latch.initial?)));
        let choices = ids(variables.len())
            .filter(|&atom: &usize| matches!(system.signals[atom], Signal::Choice(_)));
        let choices = Vec::from_iter(
            choices.map(|atom| variables[atom]).filter(|&variable| variable != next(variable)),
        );
        let mut own_choices = FxHashSet::from_iter(choices.iter().copied());
        for set in fairness.iter().chain(&cases) {
            for variable in set.support(meter)?.0 {
                own_choices.remove(&variable);
            }
        }
        let mut with_own_choices = quantify_own_choices(&mut parts, &own_choices, store, meter)?;
        let fair_choices = fairness.clone();
        if !has_cases {
            let all = FxHashSet::from_iter(choices.iter().copied());
            with_own_choices.extend(eliminate(&all, (&mut parts, &mut fairness), store, meter)?);
        }
        Self {
            store: store.clone(),
            initial: store.cube(resets, meter)?,
            fairness,
            fair_choices,
            latches: system.latches.iter().map(|latch| variables[latch.atom]).collect(),
            letters: sorted_set(order.letters.values().copied()),
            choices,
            cases,
            with_own_choices,
            clusters: clustered(parts, meter)?,
            schedules: Vec::new(),
        }
        .scheduled(meter)
    }

    /// Quantifies each variable with the last cluster that depends on it.
    fn scheduled(mut self, meter: &mut Meter) -> Metered<Self> {
        let targets = Vec::from_iter(self.latches.iter().copied().map(next));
        let all = [&self.latches[..], &self.letters, &targets, &self.choices].concat();
        let mut last_cluster = vec![0; all.iter().max().map_or(0, |last| last.index() + 1)];
        meter.tick((8 + self.clusters.len() / 8) * all.len())?;
        for (index, cluster) in self.clusters.iter().enumerate() {
            // After `reading`, a cluster also depends on variables that are not the machine's own.
            for variable in &cluster.support {
                if let Some(last) = last_cluster.get_mut(variable.index()) {
                    *last = index;
                }
            }
        }
        let schedule = |kept| {
            let quantified: &[&[Variable]] = match kept {
                Kept::Source => &[&self.letters, &targets],
                Kept::Target => &[&self.latches, &self.letters],
                Kept::Letter => &[&self.latches, &targets],
                Kept::SourceAndLetter => &[&targets],
                Kept::LetterAndTarget => &[&self.latches],
                Kept::All => &[],
            };
            let mut groups = vec![Vec::new(); self.clusters.len()];
            for &variable in quantified.iter().copied().flatten().chain(&self.choices) {
                groups[last_cluster[variable]].push(variable);
            }
            groups.iter().map(|group| self.store.quantifier(group)).collect()
        };
        self.schedules = Kept::EACH.map(schedule).into();
        Ok(self)
    }

    /// The sets of steps whose intersection is the transition relation.
    pub(super) fn relations(&self) -> impl Iterator<Item = &Set> {
        self.clusters.iter().map(|cluster| &cluster.relation)
    }

    /// The steps that satisfy `condition`, projected onto the `kept` variables and those of other machines.
    pub(super) fn steps(&self, condition: &Set, kept: Kept, meter: &mut Meter) -> Metered<Set> {
        let mut stages = self.clusters.iter().zip(&self.schedules[kept as usize]);
        stages.try_fold(condition.clone(), |steps, (cluster, quantifier)| {
            steps.and_exists(&cluster.relation, quantifier, meter)
        })
    }

    pub(super) fn next_state(&self) -> Quantifier {
        self.store.quantifier(&Vec::from_iter(self.latches.iter().copied().map(next)))
    }

    /// The letters, the choices and the next state.
    pub(super) fn beyond_source(&self) -> Quantifier {
        let targets = self.latches.iter().copied().map(next);
        self.store.quantifier(&Vec::from_iter(
            targets.chain(self.letters.iter().chain(&self.choices).copied()),
        ))
    }

    /// The targets of the steps that satisfy `condition`.
    pub(super) fn image(&self, condition: &Set, meter: &mut Meter) -> Metered<Set> {
        self.steps(condition, Kept::Target, meter)?.unprimed(meter)
    }

    /// The states that have a step into `states`.
    pub(super) fn preimage(&self, states: &Set, meter: &mut Meter) -> Metered<Set> {
        self.steps(&states.primed(meter)?, Kept::Source, meter)
    }

    /// One step that satisfies `condition`, which must allow one, and must fix the source.
    pub(super) fn sample_step(&self, condition: &Set, meter: &mut Meter) -> Metered<Assignment> {
        let mut parts = self.relations().chain(&self.with_own_choices);
        Ok(parts.try_fold(condition.clone(), |steps, part| steps.and(part, meter))?.sample())
    }

    /// The set of one of the `states`, of which there must be some.
    pub(super) fn sample_state(&self, states: &Set, meter: &mut Meter) -> Metered<Set> {
        let sample = states.sample();
        self.store.cube(self.latches.iter().map(|&latch| (latch, sample.holds(latch))), meter)
    }

    /// The set of the state that the step leads to.
    pub(super) fn target(&self, step: &Assignment, meter: &mut Meter) -> Metered<Set> {
        self.store.cube(self.latches.iter().map(|&latch| (latch, step.holds(next(latch)))), meter)
    }

    /// The set of the letter that the step reads.
    pub(super) fn letter(&self, step: &Assignment, meter: &mut Meter) -> Metered<Set> {
        self.store
            .cube(self.letters.iter().map(|&variable| (variable, step.holds(variable))), meter)
    }

    /// The sets of fair steps. Without fairness, every step is fair.
    pub(super) fn fair_steps(&self) -> Vec<Set> {
        if self.fairness.is_empty() { vec![Set::ALL] } else { self.fairness.clone() }
    }

    /// For each of [`Self::fair_steps`], the set from which such a step is sampled.
    pub(super) fn fair_choices(&self) -> Vec<Set> {
        if self.fairness.is_empty() { vec![Set::ALL] } else { self.fair_choices.clone() }
    }

    /// The machine with as many letters quantified as is cheap. It has the same states and fair states, but cannot give runs.
    pub(super) fn without_letters(&self, meter: &mut Meter) -> Metered<Self> {
        let mut parts = Vec::from_iter(self.relations().cloned());
        let mut fairness = self.fairness.clone();
        let variables = FxHashSet::from_iter(self.letters.iter().chain(&self.choices).copied());
        eliminate(&variables, (&mut parts, &mut fairness), &self.store, meter)?;
        Self { fairness, clusters: clustered(parts, meter)?, ..self.clone() }.scheduled(meter)
    }

    /// The machine on the `letters`, in which other variables than its own determine the letter. It then depends on those instead.
    pub(super) fn reading(&self, letters: &Set, meter: &mut Meter) -> Metered<Self> {
        let quantifier = self.store.quantifier(&self.letters);
        let mut restricted = |sets: &mut dyn Iterator<Item = &Set>| {
            sets.map(|set| set.and_exists(letters, &quantifier, meter)).collect::<Metered<Vec<_>>>()
        };
        let relations = restricted(&mut self.relations())?;
        let fairness = restricted(&mut self.fairness.iter())?;
        let fair_choices = restricted(&mut self.fair_choices.iter())?;
        let mut with_own_choices = self.with_own_choices.clone();
        with_own_choices.insert(0, letters.clone());
        Self {
            fairness,
            fair_choices,
            with_own_choices,
            clusters: clustered(relations, meter)?,
            ..self.clone()
        }
        .scheduled(meter)
    }

    /// The product with an explicit graph, which reads the same letters. A fair run also visits `accepting` infinitely often.
    pub(super) fn times(
        &self,
        graph: &Graph,
        accepting: Option<Set>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let cluster =
            Cluster { relation: graph.edges.clone(), support: graph.edges.support(meter)?.0 };
        Self {
            store: self.store.clone(),
            initial: self.initial.and(&graph.vertex(0, meter)?, meter)?,
            fairness: self.fairness.iter().chain(&accepting).cloned().collect(),
            fair_choices: self.fair_choices.iter().chain(&accepting).cloned().collect(),
            latches: graph.bits.iter().chain(&self.latches).copied().collect(),
            letters: self.letters.clone(),
            cases: self.cases.clone(),
            choices: self.choices.clone(),
            with_own_choices: self.with_own_choices.clone(),
            clusters: [cluster].into_iter().chain(self.clusters.iter().cloned()).collect(),
            schedules: Vec::new(),
        }
        .scheduled(meter)
    }
}

/// A graph whose vertices are numbered in binary, and whose edges read sets of letters. Runs start in vertex 0.
#[derive(Clone)]
pub(super) struct Graph {
    store: Store,
    bits: Vec<Variable>,
    edges: Set,
}

impl Graph {
    pub(super) fn new(store: &Store, vertices: usize) -> Self {
        let bits = vertices.next_power_of_two().ilog2() as usize;
        debug_assert!(bits <= GRAPH_BITS);
        Self { store: store.clone(), bits: (0..bits).map(current).collect(), edges: Set::EMPTY }
    }

    fn code(&self, vertex: usize) -> impl Iterator<Item = (Variable, bool)> {
        self.bits
            .iter()
            .rev()
            .enumerate()
            .map(move |(bit, &variable)| (variable, vertex >> bit & 1 != 0))
    }

    pub(super) fn vertex(&self, vertex: usize, meter: &mut Meter) -> Metered<Set> {
        self.store.cube(self.code(vertex), meter)
    }

    /// For a set of states of a product with this graph, those at one vertex, without the vertex.
    pub(super) fn at(&self, states: &Set, vertex: usize, meter: &mut Meter) -> Metered<Set> {
        self.anywhere(&states.and(&self.vertex(vertex, meter)?, meter)?, meter)
    }

    /// As [`Self::at`], for all vertices together.
    pub(super) fn anywhere(&self, states: &Set, meter: &mut Meter) -> Metered<Set> {
        states.exists(&self.store.quantifier(&self.bits), meter)
    }

    pub(super) fn add_edge(
        &mut self,
        source: usize,
        letters: &Set,
        target: usize,
        meter: &mut Meter,
    ) -> Metered<()> {
        let target = self.code(target).map(|(variable, value)| (next(variable), value));
        let ends = self.store.cube(self.code(source).chain(target), meter)?;
        self.edges = self.edges.or(&ends.and(letters, meter)?, meter)?;
        Ok(())
    }
}
