//! The states and edges of a formula's automaton, made on demand (Couvreur, FM 1999).
//!
//! A formula *expands* to a Boolean function of the present letter and of *duties*: formulas that must
//! hold from the next step on, and promises. A step that puts off a `U` or an `F` makes its promise, and a
//! run accepts if no promise is made for ever. A state is an expansion, so formulas that expand alike are one.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::minimal::{Duties, MinimalSets};
use super::normal::{Form, Mood, Nnf, NormalForms, Rewriting, Traits};
use super::syntax::Ltl;
use crate::budget::{Meter, Metered};
use crate::label::{AlphabetKind, Atom, Bdd, Elimination, Guards, Variable};
use crate::limit::Limit;
use crate::store::{Id, Interner, SliceInterner, define_id, grow_to_hold};

define_id!(pub(crate) TableauState);
define_id!(pub(crate) Promise);
define_id!(
    /// The promises that one edge makes.
    pub(crate) Promises
);

/// The variables of duties follow those of propositions in blocks of so many. Within a block that makes
/// expansions small, and between blocks it keeps unrelated conjuncts apart.
const BLOCK: usize = 8;

/// That a formula holds, or that it does not.
#[derive(Clone, Copy)]
pub(crate) struct Assertion<'a> {
    pub(crate) formula: &'a Ltl,
    /// The places of its propositions in the alphabet.
    pub(crate) atoms: &'a [Atom],
    pub(crate) holds: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Duty {
    Next(Nnf),
    Promise(Nnf),
}

/// The propositions that the guards of edges speak of. Where a search for one word does not see a
/// proposition, it needs no edge that only another value of it would call for.
#[derive(Clone, Copy)]
pub(crate) enum Sight<'a> {
    All,
    Only(&'a FxHashSet<Variable>),
}

#[derive(Clone, Copy)]
pub(crate) struct TableauEdge {
    pub(crate) guard: Bdd,
    pub(super) duties: Duties,
    pub(crate) promises: Promises,
    pub(crate) target: TableauState,
}

pub(crate) struct Tableau {
    pub(super) normal: NormalForms,
    /// How far apart the variables of propositions are.
    spacing: usize,
    variables: FxHashMap<Duty, Variable>,
    duty_of: FxHashMap<Variable, Duty>,
    last_after: FxHashMap<Variable, Variable>,
    expansions: Vec<Option<Bdd>>,
    states: Interner<TableauState, Bdd>,
    promise_numbers: Interner<Promise, Nnf>,
    minimal: MinimalSets,
    state_of: FxHashMap<Vec<Nnf>, TableauState>,
    consequences: FxHashMap<Duties, (TableauState, Promises)>,
    promises: SliceInterner<Promises, Promise>,
}

impl Tableau {
    pub(crate) fn new(propositions: usize, rewriting: Rewriting) -> Self {
        let spacing = u32::MAX as usize / (propositions + BLOCK + 1);
        Self {
            normal: NormalForms::new(
                Guards::spaced(AlphabetKind::Propositions, spacing),
                rewriting,
            ),
            spacing,
            variables: FxHashMap::default(),
            duty_of: FxHashMap::default(),
            last_after: FxHashMap::default(),
            expansions: Vec::new(),
            states: Interner::default(),
            promise_numbers: Interner::default(),
            minimal: MinimalSets::new(spacing),
            consequences: FxHashMap::default(),
            state_of: FxHashMap::default(),
            promises: SliceInterner::default(),
        }
    }

    pub(crate) fn guards(&mut self) -> &mut Guards {
        &mut self.normal.guards
    }

    pub(crate) fn normal_form(&mut self, assertion: Assertion, meter: &mut Meter) -> Metered<Nnf> {
        Ok(self.normal.of(assertion.formula, assertion.atoms, meter)?
            [usize::from(!assertion.holds)])
    }

    /// The state in which all these formulas must hold.
    pub(crate) fn state(&mut self, formulas: &[Nnf], meter: &mut Meter) -> Metered<TableauState> {
        let each = formulas
            .iter()
            .map(|&formula| self.expansion(formula, meter))
            .collect::<Metered<_>>()?;
        let mut expansion = self.join(Mood::Every, each, meter)?;
        if self.normal.rewriting.absorption {
            expansion = self.without_contradictions(expansion, meter)?;
        }
        Ok(self.states.intern(expansion))
    }

    /// Rules out that a formula and its negation are both due next.
    fn without_contradictions(&mut self, expansion: Bdd, meter: &mut Meter) -> Metered<Bdd> {
        let diagram = &mut self.normal.guards.diagram;
        let support = diagram.support(expansion);
        meter.tick(8 * support.len())?;
        let (support, mut clashes) = (FxHashSet::from_iter(support), Vec::new());
        for &variable in &support {
            if let Some(&Duty::Next(formula)) = self.duty_of.get(&variable)
                && let Some(negation) =
                    self.normal.traits[formula].negation.filter(|&other| other > formula)
                && let Some(&other) = self
                    .variables
                    .get(&Duty::Next(negation))
                    .filter(|other| support.contains(other))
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

    /// Appends the edges of `state` within `guard`, those with the fewest duties first. A letter is left
    /// out of an edge if it has another with only some of those duties.
    pub(crate) fn edges(
        &mut self,
        (state, guard): (TableauState, Bdd),
        sight: Sight,
        edges: &mut Vec<TableauEdge>,
        meter: &mut Meter,
    ) -> Metered<Range<usize>> {
        let (minimal, diagram) = (&mut self.minimal, &mut self.normal.guards.diagram);
        let mut within = diagram.and(self.states[state], guard, meter)?;
        if let Sight::Only(seen) = sight {
            let how = |variable| {
                if minimal.is_duty(variable) || seen.contains(&variable) {
                    Elimination::Kept
                } else {
                    Elimination::Free
                }
            };
            within = diagram.eliminate(within, how, meter)?;
        }
        let (mut choices, first) = (minimal.of(within, diagram, meter)?.to_vec(), edges.len());
        choices.sort_by_cached_key(|&(duties, _)| minimal.variables(duties).count());
        let (mut earlier, mut memory) =
            (FxHashMap::<TableauState, Vec<usize>>::default(), meter.lease());
        let before = self.bytes();
        for (duties, mut guard) in choices {
            let (target, promises) = self.consequences(duties, meter)?;
            let alike = earlier.entry(target).or_default();
            meter.tick(16 + 2 * alike.len())?;
            for other in alike.iter().map(|&at| &edges[at]) {
                if self.promises[other.promises]
                    .iter()
                    .all(|promise| self.promises[promises].contains(promise))
                {
                    guard = self.normal.guards.diagram.and(guard, !other.guard, meter)?;
                }
            }
            if guard != Bdd::FALSE && self.states[target] != Bdd::FALSE {
                alike.push(edges.len());
                edges.push(TableauEdge { guard, duties, promises, target });
            }
            memory.resize(self.bytes().saturating_sub(before))?;
        }
        Ok(first..edges.len())
    }

    /// All the letters on which `state` may take on just these duties.
    pub(super) fn letters(
        &mut self,
        state: TableauState,
        duties: Duties,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        self.minimal.letters(self.states[state], duties, &mut self.normal.guards.diagram, meter)
    }

    fn consequences(
        &mut self,
        duties: Duties,
        meter: &mut Meter,
    ) -> Metered<(TableauState, Promises)> {
        if let Some(&known) = self.consequences.get(&duties) {
            return Ok(known);
        }
        let (mut later, mut promises) = (Vec::new(), Vec::new());
        for variable in self.minimal.variables(duties) {
            match self.duty_of[&variable] {
                Duty::Next(formula) => later.push(formula),
                Duty::Promise(formula) => promises.push(self.promise_numbers.intern(formula)),
            }
        }
        promises.sort_unstable();
        let state = match self.state_of.get(&later) {
            Some(&known) => known,
            None => self.state(&later, meter)?,
        };
        self.state_of.insert(later, state);
        Ok(*self.consequences.entry(duties).or_insert((state, self.promises.intern(&promises))))
    }

    fn duty(&mut self, duty: Duty) -> Metered<Bdd> {
        let (Duty::Next(formula) | Duty::Promise(formula)) = duty;
        let Traits { anchor, negation, .. } = self.normal.traits[formula];
        let anchor = Variable::new(
            (anchor.index() / self.spacing / BLOCK * BLOCK + BLOCK - 1) * self.spacing,
        );
        // What may contradict it gets the next variable.
        let opposite = negation.filter(|_| duty == Duty::Next(formula)).map(Duty::Next);
        for duty in [duty].into_iter().chain(opposite) {
            let Entry::Vacant(new) = self.variables.entry(duty) else { continue };
            let last = self.last_after.entry(anchor).or_insert(anchor);
            *last = Variable::new(last.index() + 1);
            if !self.minimal.is_duty(*last) {
                return Err(Limit::FormulaSize.into());
            }
            self.duty_of.insert(*new.insert(*last), duty);
        }
        Ok(self.normal.guards.diagram.cube(&mut [(self.variables[&duty], true)]))
    }

    fn expansion(&mut self, formula: Nnf, meter: &mut Meter) -> Metered<Bdd> {
        grow_to_hold(&mut self.expansions, formula, None);
        let mut open = vec![formula];
        while let Some(&next) = open.last() {
            let form = &self.normal.forms[next];
            let needed = if let Form::Next(_) = form { &[] } else { form.operands() };
            meter.tick(4 + needed.len())?;
            if self.expansions[next].is_none() {
                let Some(operands) =
                    needed.iter().map(|&operand| self.expansions[operand]).collect()
                else {
                    open.extend(
                        needed.iter().rev().filter(|&&operand| self.expansions[operand].is_none()),
                    );
                    continue;
                };
                self.expansions[next] = Some(self.expand(next, operands, meter)?);
            }
            open.pop();
        }
        Ok(self.expansions[formula].unwrap_or(Bdd::FALSE))
    }

    /// One formula, given the expansions of its operands.
    fn expand(&mut self, formula: Nnf, mut operands: Vec<Bdd>, meter: &mut Meter) -> Metered<Bdd> {
        let mood = match self.normal.forms[formula] {
            Form::Guard(guard) => return Ok(guard),
            Form::Junction(mood, _) => return self.join(mood, operands, meter),
            Form::Next(operand) => {
                let parts = self.normal.parts(Mood::Every, operand).into_iter();
                let each = parts.map(|part| self.duty(Duty::Next(part))).collect::<Metered<_>>()?;
                return self.join(Mood::Every, each, meter);
            }
            Form::Unary(mood, _) | Form::Binary(mood, _) => mood,
        };
        // a U b = b | (a & X(a U b)), with a promise, and a R b = b & (a | X(a R b)).
        let now = operands.pop();
        if mood == Mood::Some {
            operands.push(self.duty(Duty::Promise(formula))?);
        }
        operands.push(self.duty(Duty::Next(formula))?);
        let later = self.join(mood.dual(), operands, meter)?;
        self.join(mood, now.into_iter().chain([later]).collect(), meter)
    }

    fn join(&mut self, mood: Mood, mut parts: Vec<Bdd>, meter: &mut Meter) -> Metered<Bdd> {
        let is_conjunction = mood == Mood::Every;
        parts.iter_mut().for_each(|part| *part = part.negated_if(is_conjunction));
        Ok(self.normal.guards.diagram.any(&mut parts, meter)?.negated_if(is_conjunction))
    }

    pub(crate) fn bytes(&self) -> usize {
        let duties = self.minimal.bytes()
            + self.promises.bytes()
            + 16 * self.consequences.capacity()
            + 96 * self.state_of.len();
        self.normal.bytes() + self.states.bytes() + duties + 48 * self.variables.len()
    }
}
