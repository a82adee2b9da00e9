//! The states and edges of a formula's automaton, built on demand (Couvreur, FM 1999).
//!
//! A formula *expands* to a Boolean function of the current letter and of *obligations*: formulas
//! that must hold from the next step on, and promises. A step that postpones a `U` or an `F` makes
//! its *promise*, and a run accepts if no promise is made for ever. A state is an expansion, so
//! formulas with the same expansion are the same state. Past operators add one more kind of obligation: see [`past`].

mod fairness;
mod minimal;
mod normal;
mod past;
mod rewriting;

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use self::normal::{Form, NormalForms, Polarity, Traits};
use self::past::Memory;
use crate::automaton::label::{AlphabetKind, Bdd, Elimination, Guards, Variable};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, SliceInterner, define_id, grow_to_hold};
use crate::base::tuning::Tuning;
use crate::formula::syntax::Assertion;

pub(crate) use fairness::FairCondition;
pub(crate) use minimal::{MinimalSets, Obligations};
pub(crate) use normal::Nnf;

define_id!(pub(crate) TableauState);
define_id!(pub(crate) Promise);
define_id!(
    /// The promises that one edge makes.
    pub(crate) Promises
);

impl Promises {
    pub(crate) const NONE: Self = Self(0);
}

/// The variable order has the propositions in blocks of this size, each followed by the obligations
/// that depend on it. Propositions before obligations keep one expansion small, and the blocks keep
/// unrelated conjuncts apart.
const BLOCK: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Obligation {
    Next(Nnf),
    Promise(Nnf),
    /// The memory is false at the next step.
    Forget(Memory),
    /// The memory is true at this step. This occurs in the expansion of a formula, and never in a state.
    Recall(Memory),
}

#[derive(Clone, Copy)]
pub(crate) struct TableauEdge {
    pub(crate) guard: Bdd,
    pub(crate) obligations: Obligations,
    pub(crate) promises: Promises,
    pub(crate) target: TableauState,
}

pub(crate) struct Tableau {
    normal: NormalForms,
    /// The distance between the variables of two propositions. Obligations fill the gaps.
    spacing: usize,
    variables: FxHashMap<Obligation, Variable>,
    obligation_of: FxHashMap<Variable, Obligation>,
    /// For the last variable of each block, the last obligation allocated after it.
    last_after: FxHashMap<Variable, Variable>,
    expansions: Vec<Option<Bdd>>,
    states: Interner<TableauState, Bdd>,
    promise_numbers: Interner<Promise, Nnf>,
    minimal: MinimalSets,
    /// The target for each set of formulas and of forgotten memories.
    state_of: FxHashMap<(Vec<Nnf>, Vec<Memory>), TableauState>,
    consequences: FxHashMap<Obligations, (TableauState, Promises)>,
    promises: SliceInterner<Promises, Promise>,
}

impl Tableau {
    pub(crate) fn new(propositions: usize, tuning: Tuning) -> Self {
        let spacing = u32::MAX as usize / (propositions + BLOCK + 1);
        let mut promises = SliceInterner::default();
        promises.intern(&[]);
        let guards = Guards::spaced(AlphabetKind::Propositions, spacing);
        Self {
            normal: NormalForms::new(guards, tuning),
            spacing,
            variables: FxHashMap::default(),
            obligation_of: FxHashMap::default(),
            last_after: FxHashMap::default(),
            expansions: Vec::new(),
            states: Interner::default(),
            promise_numbers: Interner::default(),
            minimal: MinimalSets::new(spacing),
            consequences: FxHashMap::default(),
            state_of: FxHashMap::default(),
            promises,
        }
    }

    pub(crate) fn guards(&mut self) -> &mut Guards {
        &mut self.normal.guards
    }

    pub(crate) fn normal_form(&mut self, assertion: Assertion, meter: &mut Meter) -> Metered<Nnf> {
        let [formula, negation] = match assertion.without_delays(meter)? {
            Some((formula, atoms)) => self.normal.of(&formula, &atoms, meter)?,
            None => self.normal.of(assertion.formula, assertion.atoms, meter)?,
        };
        Ok(if assertion.holds { formula } else { negation })
    }

    /// The disjuncts of a formula, which can be searched one by one.
    pub(crate) fn cases(&self, formula: Nnf) -> Vec<Nnf> {
        match self.normal.tuning.rewrite_cases {
            true => self.normal.parts(Polarity::Disjunctive, formula),
            false => vec![formula],
        }
    }

    /// The initial state in which all these formulas must hold.
    pub(crate) fn state(&mut self, formulas: &[Nnf], meter: &mut Meter) -> Metered<TableauState> {
        self.state_recalling(formulas, &Memory::is_initially_true, meter)
    }

    /// The state in which all these formulas must hold, given the value of each memory.
    fn state_recalling(
        &mut self,
        formulas: &[Nnf],
        is_true: &dyn Fn(Memory) -> bool,
        meter: &mut Meter,
    ) -> Metered<TableauState> {
        let each = formulas.iter().map(|&formula| self.expansion(formula, meter));
        let each = each.collect::<Metered<_>>()?;
        let mut expansion = self.join(Polarity::Conjunctive, each, meter)?;
        if formulas.iter().any(|&formula| self.normal.traits[formula].has_past) {
            expansion = self.with_memories(expansion, is_true, meter)?;
        }
        if self.normal.tuning.rewrite_absorption {
            expansion = self.without_contradictions(expansion, meter)?;
        }
        Ok(self.states.intern(expansion))
    }

    /// Gives the memories in `expansion` their values, and adds the choice for each memory that a later step may read.
    fn with_memories(
        &mut self,
        expansion: Bdd,
        is_true: &dyn Fn(Memory) -> bool,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        let now = self.recalled(expansion, is_true, meter)?;
        let support = self.normal.guards.diagram.support(now);
        meter.tick(8 * support.len())?;
        let later = support.iter().filter_map(|variable| match self.obligation_of.get(variable) {
            Some(&Obligation::Next(formula)) => Some(formula),
            _ => None,
        });
        let mut parts = vec![now];
        // These choices add obligations only for subformulas of the memories, whose own memories are listed too.
        for memory in self.normal.memories(later.collect(), meter)? {
            let holds = self.expansion(memory.formula, meter)?;
            let holds = self.recalled(holds, is_true, meter)?;
            let is_forgotten = self.obligation(Obligation::Forget(memory))?;
            parts.push(self.join(Polarity::Disjunctive, vec![holds, is_forgotten], meter)?);
        }
        self.join(Polarity::Conjunctive, parts, meter)
    }

    /// The expansion with a value in the place of each memory.
    fn recalled(
        &mut self,
        expansion: Bdd,
        is_true: &dyn Fn(Memory) -> bool,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        let elimination = |variable| match self.obligation_of.get(&variable) {
            Some(&Obligation::Recall(memory)) => Elimination::Fixed(is_true(memory)),
            _ => Elimination::Kept,
        };
        self.normal.guards.diagram.eliminate(expansion, elimination, meter)
    }

    /// Removes the models in which a formula and its negation must both hold next. No word
    /// satisfies both, so the language is unchanged.
    fn without_contradictions(&mut self, expansion: Bdd, meter: &mut Meter) -> Metered<Bdd> {
        let diagram = &mut self.normal.guards.diagram;
        let support = diagram.support(expansion);
        meter.tick(8 * support.len())?;
        let support = FxHashSet::from_iter(support);
        let mut clashes = Vec::new();
        for &variable in &support {
            if let Some(&Obligation::Next(formula)) = self.obligation_of.get(&variable)
                && let Some(negation) = self.normal.traits[formula].negation
                && negation > formula
                && let Some(&other) = self.variables.get(&Obligation::Next(negation))
                && support.contains(&other)
            {
                clashes.push(diagram.cube(&mut [(variable, true), (other, true)]));
            }
        }
        let clash = diagram.any(&mut clashes, meter)?;
        diagram.and(expansion, !clash, meter)
    }

    /// Whether every word is accepted from here.
    pub(crate) fn is_free(&self, state: TableauState) -> bool {
        self.states[state] == Bdd::TRUE
    }

    pub(crate) fn promises(&self, promises: Promises) -> &[Promise] {
        &self.promises[promises]
    }

    /// Appends the edges of `state` within `guard`, those with the fewest obligations first. A
    /// letter is removed from an edge if another edge reads it with a subset of the obligations,
    /// since that edge accepts at least as much.
    ///
    /// If `observed` is given, the other propositions are quantified existentially, which leaves
    /// fewer edges. This is sound in a search for one word: nothing else reads them, so each step can
    /// choose the values that suit its edge.
    pub(crate) fn edges(
        &mut self,
        (state, guard): (TableauState, Bdd),
        observed: Option<&FxHashSet<Variable>>,
        edges: &mut Vec<TableauEdge>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let minimal = &mut self.minimal;
        let diagram = &mut self.normal.guards.diagram;
        let mut within = diagram.and(self.states[state], guard, meter)?;
        if let Some(visible) = observed {
            let elimination = |variable| {
                if minimal.is_obligation(variable) || visible.contains(&variable) {
                    Elimination::Kept
                } else {
                    Elimination::Free
                }
            };
            within = diagram.eliminate(within, elimination, meter)?;
        }
        let mut choices = minimal.of(within, diagram, meter)?.to_vec();
        choices.sort_by_cached_key(|&(obligations, _)| minimal.variables(obligations).count());
        let mut earlier = FxHashMap::<TableauState, Vec<usize>>::default();
        let mut memory = meter.lease();
        let before = self.bytes();
        for (obligations, mut guard) in choices {
            let (target, promises) = self.consequences(obligations, meter)?;
            let same_target = earlier.entry(target).or_default();
            meter.tick(16 + 2 * same_target.len())?;
            for other in same_target.iter().map(|&at| &edges[at]) {
                let is_shared = |promise| self.promises[promises].contains(promise);
                if self.promises[other.promises].iter().all(is_shared) {
                    guard = self.normal.guards.diagram.and(guard, !other.guard, meter)?;
                }
            }
            if guard != Bdd::FALSE && self.states[target] != Bdd::FALSE {
                same_target.push(edges.len());
                edges.push(TableauEdge { guard, obligations, promises, target });
            }
            memory.resize(self.bytes().saturating_sub(before))?;
        }
        Ok(())
    }

    /// All letters on which these obligations satisfy `state`.
    pub(crate) fn letters(
        &mut self,
        state: TableauState,
        obligations: Obligations,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        let diagram = &mut self.normal.guards.diagram;
        self.minimal.letters(self.states[state], obligations, diagram, meter)
    }

    /// The target and the promises of an edge with these obligations.
    fn consequences(
        &mut self,
        obligations: Obligations,
        meter: &mut Meter,
    ) -> Metered<(TableauState, Promises)> {
        if let Some(&known) = self.consequences.get(&obligations) {
            return Ok(known);
        }
        let mut later = Vec::new();
        let mut promises = Vec::new();
        let mut forgotten = Vec::new();
        for variable in self.minimal.variables(obligations) {
            match self.obligation_of[&variable] {
                Obligation::Next(formula) => later.push(formula),
                Obligation::Promise(formula) => promises.push(self.promise_numbers.intern(formula)),
                Obligation::Forget(memory) => forgotten.push(memory),
                Obligation::Recall(_) => return Err(Halt::Fault("a state has an unknown memory")),
            }
        }
        promises.sort_unstable();
        forgotten.sort_unstable();
        let key = (later, forgotten);
        let state = match self.state_of.get(&key) {
            Some(&known) => known,
            None => {
                let (later, forgotten) = &key;
                self.state_recalling(
                    later,
                    &|memory| forgotten.binary_search(&memory).is_err(),
                    meter,
                )?
            }
        };
        self.state_of.insert(key, state);
        let promises = self.promises.intern(&promises);
        self.consequences.insert(obligations, (state, promises));
        Ok((state, promises))
    }

    /// The variable of an obligation, allocated on first use.
    fn obligation(&mut self, obligation: Obligation) -> Metered<Bdd> {
        let formula = match obligation {
            Obligation::Next(formula) | Obligation::Promise(formula) => formula,
            Obligation::Forget(memory) | Obligation::Recall(memory) => memory.formula,
        };
        let Traits { anchor, negation, .. } = self.normal.traits[formula];
        let block = anchor.index() / self.spacing / BLOCK;
        let anchor = Variable::new((block * BLOCK + BLOCK - 1) * self.spacing);
        // The negation gets the next variable, which keeps their contradiction a small BDD.
        let opposite =
            negation.filter(|_| obligation == Obligation::Next(formula)).map(Obligation::Next);
        for obligation in [obligation].into_iter().chain(opposite) {
            let Entry::Vacant(new) = self.variables.entry(obligation) else { continue };
            let last = self.last_after.entry(anchor).or_insert(anchor);
            *last = Variable::new(last.index() + 1);
            if !self.minimal.is_obligation(*last) {
                return Err(Limit::FormulaSize.into());
            }
            self.obligation_of.insert(*new.insert(*last), obligation);
        }
        Ok(self.normal.guards.diagram.cube(&mut [(self.variables[&obligation], true)]))
    }

    fn expansion(&mut self, formula: Nnf, meter: &mut Meter) -> Metered<Bdd> {
        grow_to_hold(&mut self.expansions, formula, None);
        let mut stack = vec![formula];
        while let Some(&next) = stack.last() {
            let form = &self.normal.forms[next];
            let needed =
                if let Form::Next(_) | Form::Previous(..) = form { &[] } else { form.operands() };
            meter.tick(4 + needed.len())?;
            if self.expansions[next].is_none() {
                let operands = needed.iter().map(|&operand| self.expansions[operand]);
                let Some(operands) = operands.collect() else {
                    let is_missing = |&&operand: &&Nnf| self.expansions[operand].is_none();
                    stack.extend(needed.iter().rev().filter(is_missing));
                    continue;
                };
                self.expansions[next] = Some(self.expand(next, operands, meter)?);
            }
            stack.pop();
        }
        Ok(self.expansions[formula].unwrap_or(Bdd::FALSE))
    }

    /// The expansion of one formula, given those of its operands.
    fn expand(&mut self, formula: Nnf, mut operands: Vec<Bdd>, meter: &mut Meter) -> Metered<Bdd> {
        let polarity = match self.normal.forms[formula] {
            Form::Guard(guard) => return Ok(guard),
            Form::Junction(polarity, _) => return self.join(polarity, operands, meter),
            Form::Next(operand) => {
                let parts = self.normal.parts(Polarity::Conjunctive, operand).into_iter();
                let each = parts.map(|part| self.obligation(Obligation::Next(part)));
                let each = each.collect::<Metered<_>>()?;
                return self.join(Polarity::Conjunctive, each, meter);
            }
            Form::Previous(polarity, formula) => {
                return self.obligation(Obligation::Recall(Memory { polarity, formula }));
            }
            // a S b = b | (a & Y(a S b)), and a T b = b & (a | Z(a T b)).
            Form::Since(polarity, _) => {
                let before = self.obligation(Obligation::Recall(Memory { polarity, formula }))?;
                let earlier = self.join(polarity.dual(), vec![operands[0], before], meter)?;
                return self.join(polarity, vec![operands[1], earlier], meter);
            }
            Form::Unary(polarity, _) | Form::Binary(polarity, _) => polarity,
        };
        // a U b = b | (a & X(a U b)), with a promise, and a R b = b & (a | X(a R b)).
        let now = operands.pop();
        if polarity == Polarity::Disjunctive {
            operands.push(self.obligation(Obligation::Promise(formula))?);
        }
        operands.push(self.obligation(Obligation::Next(formula))?);
        let later = self.join(polarity.dual(), operands, meter)?;
        self.join(polarity, now.into_iter().chain([later]).collect(), meter)
    }

    fn join(&mut self, polarity: Polarity, mut parts: Vec<Bdd>, meter: &mut Meter) -> Metered<Bdd> {
        polarity.join(&mut parts, &mut self.normal.guards.diagram, meter)
    }

    pub(crate) fn bytes(&self) -> usize {
        let obligations = self.minimal.bytes()
            + self.promises.bytes()
            + 16 * self.consequences.capacity()
            + 128 * self.state_of.len();
        self.normal.bytes() + self.states.bytes() + obligations + 48 * self.variables.len()
    }
}
