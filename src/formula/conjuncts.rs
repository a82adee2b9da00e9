//! Splits a formula into conjuncts that can be checked one by one, such as each guarantee under all
//! the assumptions.
//!
//! `G`, `X`, `H`, `|` and the left operand of `W` distribute over `&`. Only one operand of a
//! disjunction is split, so there are no more conjuncts than subformulas.

use super::composition::Excerpt;
use super::syntax::{Connective, Horizon, Ltl, Subformula};
use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, define_id};

define_id!(ContextId);

/// A subformula, and whether it is to hold or to fail.
pub(crate) type Signed = (Subformula, bool);

/// An operator that encloses a conjunct.
enum Context {
    Always(Horizon),
    Historically(Horizon),
    /// The right operand of `W`.
    WeakUntil(Subformula),
    /// The other operands of a disjunction.
    Or(Vec<Signed>),
}

/// A signed subformula, with its negation moved inwards by one level.
enum Shape {
    And(Vec<Signed>),
    Or(Vec<Signed>),
    /// The conjunction of two disjunctions.
    Equivalent([Signed; 2]),
    /// An operator that distributes over the conjuncts of this operand.
    Under(Context, Signed),
    /// It cannot be split.
    Whole,
}

pub(crate) struct Conjuncts<'a> {
    formula: &'a Ltl,
    /// Each context, with the context that encloses it.
    contexts: Vec<(Context, Option<ContextId>)>,
    /// The innermost subformula of each conjunct, with its innermost context.
    conjuncts: Vec<(Signed, Option<ContextId>)>,
}

impl<'a> Conjuncts<'a> {
    pub(crate) fn of(formula: &'a Ltl, meter: &mut Meter) -> Metered<Self> {
        meter.tick(32 * formula.nodes.len())?;
        // For each subformula, whether its negation can be split, and whether it can itself.
        let mut splits = Vec::<[bool; 2]>::new();
        for (part, is_boolean) in (0..).map(Subformula::new).zip(formula.boolean_parts()) {
            let is_split = |&(part, holds): &Signed| splits[part][usize::from(holds)];
            let both = [false, true].map(|holds| match shape(formula, (part, holds)) {
                Shape::And(parts) => parts.len() > 1 || parts.iter().any(is_split),
                Shape::Or(parts) => parts.iter().any(is_split),
                Shape::Equivalent(_) => !is_boolean,
                Shape::Under(_, part) => is_split(&part),
                Shape::Whole => false,
            });
            splits.push(both);
        }
        let is_split = |&(part, holds): &Signed| splits[part][usize::from(holds)];
        let mut this = Self { formula, contexts: Vec::new(), conjuncts: Vec::new() };
        let mut stack = vec![((formula.root(), true), None)];
        while let Some((next, outer)) = stack.pop() {
            match if is_split(&next) { shape(formula, next) } else { Shape::Whole } {
                Shape::And(parts) => {
                    stack.extend(parts.into_iter().rev().map(|part| (part, outer)))
                }
                Shape::Or(mut parts) => {
                    let chosen = parts.remove(parts.iter().rposition(is_split).unwrap_or(0));
                    stack.push((chosen, this.nest(Context::Or(parts), outer)));
                }
                Shape::Equivalent([a, b]) => {
                    for (premise, conclusion) in [(b, a), (a, b)] {
                        let context = Context::Or(vec![(premise.0, !premise.1)]);
                        stack.push((conclusion, this.nest(context, outer)));
                    }
                }
                Shape::Under(context, part) => stack.push((part, this.nest(context, outer))),
                Shape::Whole => this.conjuncts.push((next, outer)),
            }
        }
        Ok(this)
    }

    fn nest(&mut self, context: Context, outer: Option<ContextId>) -> Option<ContextId> {
        self.contexts.push((context, outer));
        Some(ContextId::new(self.contexts.len() - 1))
    }

    pub(crate) fn len(&self) -> usize {
        self.conjuncts.len()
    }

    /// One conjunct as a formula, and the map from its propositions to those of the whole formula.
    pub(crate) fn formula(&self, index: usize) -> (Ltl, Vec<Atom>) {
        let (core, mut next) = self.conjuncts[index];
        let mut excerpt = Excerpt::of(self.formula);
        let mut whole = signed(&mut excerpt, core);
        while let Some((context, outer)) = next.map(|context| &self.contexts[context]) {
            whole = match context {
                Context::Always(horizon) => excerpt.add(Connective::Always(*horizon), vec![whole]),
                Context::Historically(horizon) => {
                    excerpt.add(Connective::Historically(*horizon), vec![whole])
                }
                Context::WeakUntil(release) => {
                    let release = signed(&mut excerpt, (*release, true));
                    excerpt.add(Connective::WeakUntil, vec![whole, release])
                }
                Context::Or(others) => {
                    let others =
                        Vec::from_iter(others.iter().map(|&other| signed(&mut excerpt, other)));
                    excerpt.add(Connective::Or, [others, vec![whole]].concat())
                }
            };
            next = *outer;
        }
        excerpt.finish()
    }
}

impl Ltl {
    /// The signed subformulas whose conjunction is `whole`. No operator is distributed.
    pub(crate) fn signed_conjuncts(&self, whole: Signed) -> Vec<Signed> {
        let mut stack = vec![whole];
        let mut conjuncts = Vec::new();
        while let Some(next) = stack.pop() {
            match shape(self, next) {
                Shape::And(parts) => stack.extend(parts.into_iter().rev()),
                _ => conjuncts.push(next),
            }
        }
        conjuncts
    }

    /// The conjunction of signed subformulas, and the map from its propositions to those of this formula.
    pub(crate) fn conjunction_of(&self, parts: &[Signed]) -> (Self, Vec<Atom>) {
        let mut excerpt = Excerpt::of(self);
        let copies = Vec::from_iter(parts.iter().map(|&part| signed(&mut excerpt, part)));
        match copies.len() {
            0 => _ = excerpt.add(Connective::Constant(true), copies),
            1 => {}
            _ => _ = excerpt.add(Connective::And, copies),
        }
        excerpt.finish()
    }
}

fn signed(excerpt: &mut Excerpt, (part, holds): Signed) -> Subformula {
    let copy = excerpt.copy(part, None);
    if holds { copy } else { excerpt.add(Connective::Not, vec![copy]) }
}

fn shape(formula: &Ltl, (part, holds): Signed) -> Shape {
    let node = &formula.nodes[part];
    let operand = |index: usize, holds: bool| (node.operands[index], holds);
    let alike = || node.operands.iter().map(|&operand| (operand, holds)).collect();
    let always = |horizon| Shape::Under(Context::Always(horizon), operand(0, holds));
    match (node.connective, holds) {
        (Connective::Not, _) => Shape::And(vec![operand(0, !holds)]),
        (Connective::And, true) | (Connective::Or, false) => Shape::And(alike()),
        (Connective::And, false) | (Connective::Or, true) => Shape::Or(alike()),
        (Connective::Implies, true) => Shape::Or(vec![operand(0, false), operand(1, true)]),
        (Connective::Implies, false) => Shape::And(vec![operand(0, true), operand(1, false)]),
        (Connective::Equivalent, _) => Shape::Equivalent([operand(0, true), operand(1, holds)]),
        (Connective::Xor, _) => Shape::Equivalent([operand(0, true), operand(1, !holds)]),
        (Connective::Always(horizon), true) | (Connective::Eventually(horizon), false) => {
            always(horizon)
        }
        // Over one step, `F` and `G` are the same.
        (Connective::Always(horizon) | Connective::Eventually(horizon), _)
            if horizon.last == Some(horizon.first) =>
        {
            always(horizon)
        }
        (Connective::Historically(horizon), true) | (Connective::Once(horizon), false) => {
            Shape::Under(Context::Historically(horizon), operand(0, holds))
        }
        (Connective::WeakUntil, true) => {
            Shape::Under(Context::WeakUntil(node.operands[1]), operand(0, true))
        }
        _ => Shape::Whole,
    }
}
