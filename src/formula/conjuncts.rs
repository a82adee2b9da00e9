//! Splits a formula into conjuncts that can be checked one by one, such as each guarantee under the assumptions.
//!
//! `G`, `X`, `|` and the left side of `W` distribute over `&`. Of a disjunction only one operand is split,
//! so that there are no more conjuncts than the formula has parts.

use super::composition::Excerpt;
use super::syntax::{Connective, Horizon, Ltl, Subformula};
use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, define_id};

define_id!(ContextId);

/// A subformula, and whether it is to hold or to fail.
type Signed = (Subformula, bool);

/// What stands around a conjunct.
enum Context {
    Always(Horizon),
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
    Always(Horizon, Signed),
    WeakUntil(Signed, Subformula),
    Whole,
}

pub(crate) struct Conjuncts<'a> {
    formula: &'a Ltl,
    /// Each with the one around it.
    contexts: Vec<(Context, Option<ContextId>)>,
    conjuncts: Vec<(Signed, Option<ContextId>)>,
}

impl<'a> Conjuncts<'a> {
    pub(crate) fn of(formula: &'a Ltl, meter: &mut Meter) -> Metered<Self> {
        meter.tick(32 * formula.nodes.len())?;
        // For each subformula, whether it splits if it fails or holds.
        let (is_boolean, mut splits) = (formula.boolean_parts(), Vec::<[bool; 2]>::new());
        for (at, is_boolean) in is_boolean.into_iter().enumerate() {
            let is_split = |&(part, holds): &Signed| splits[part][usize::from(holds)];
            let both =
                [false, true].map(|holds| match shape(formula, (Subformula::new(at), holds)) {
                    Shape::And(parts) => parts.len() > 1 || parts.iter().any(is_split),
                    Shape::Or(parts) => parts.iter().any(is_split),
                    Shape::Equivalent(_) => !is_boolean,
                    Shape::Always(_, part) | Shape::WeakUntil(part, _) => is_split(&part),
                    Shape::Whole => false,
                });
            splits.push(both);
        }
        let is_split = |&(part, holds): &Signed| splits[part][usize::from(holds)];
        let mut this = Self { formula, contexts: Vec::new(), conjuncts: Vec::new() };
        let mut open = vec![((formula.root(), true), None)];
        while let Some((next, around)) = open.pop() {
            match if is_split(&next) { shape(formula, next) } else { Shape::Whole } {
                Shape::And(parts) => {
                    open.extend(parts.into_iter().rev().map(|part| (part, around)))
                }
                Shape::Or(mut parts) => {
                    let chosen = parts.remove(parts.iter().rposition(is_split).unwrap_or(0));
                    open.push((chosen, this.inside(Context::Or(parts), around)));
                }
                Shape::Equivalent([a, b]) => {
                    for (premise, conclusion) in [(b, a), (a, b)] {
                        open.push((
                            conclusion,
                            this.inside(Context::Or(vec![(premise.0, !premise.1)]), around),
                        ));
                    }
                }
                Shape::Always(horizon, part) => {
                    open.push((part, this.inside(Context::Always(horizon), around)))
                }
                Shape::WeakUntil(part, release) => {
                    open.push((part, this.inside(Context::WeakUntil(release), around)))
                }
                Shape::Whole => this.conjuncts.push((next, around)),
            }
        }
        Ok(this)
    }

    fn inside(&mut self, context: Context, around: Option<ContextId>) -> Option<ContextId> {
        self.contexts.push((context, around));
        Some(ContextId::new(self.contexts.len() - 1))
    }

    pub(crate) fn len(&self) -> usize {
        self.conjuncts.len()
    }

    /// One conjunct as a formula, and the whole formula's atom for each of its propositions.
    pub(crate) fn formula(&self, place: usize) -> (Ltl, Vec<Atom>) {
        let signed = |excerpt: &mut Excerpt, (part, holds): Signed| {
            let copy = excerpt.copy(part, None);
            if holds { copy } else { excerpt.add(Connective::Not, vec![copy]) }
        };
        let ((core, mut around), mut excerpt) = (self.conjuncts[place], Excerpt::of(self.formula));
        let mut whole = signed(&mut excerpt, core);
        while let Some((context, outer)) = around.map(|context| &self.contexts[context]) {
            whole = match context {
                Context::Always(horizon) => excerpt.add(Connective::Always(*horizon), vec![whole]),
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
            around = *outer;
        }
        excerpt.finish()
    }
}

fn shape(formula: &Ltl, (part, holds): Signed) -> Shape {
    let node = &formula.nodes[part];
    let operand = |place: usize, holds: bool| (node.operands[place], holds);
    let alike = || node.operands.iter().map(|&operand| (operand, holds)).collect();
    match (node.connective, holds) {
        (Connective::Not, _) => Shape::And(vec![operand(0, !holds)]),
        (Connective::And, true) | (Connective::Or, false) => Shape::And(alike()),
        (Connective::And, false) | (Connective::Or, true) => Shape::Or(alike()),
        (Connective::Implies, true) => Shape::Or(vec![operand(0, false), operand(1, true)]),
        (Connective::Implies, false) => Shape::And(vec![operand(0, true), operand(1, false)]),
        (Connective::Equivalent, _) => Shape::Equivalent([operand(0, true), operand(1, holds)]),
        (Connective::Xor, _) => Shape::Equivalent([operand(0, true), operand(1, !holds)]),
        (Connective::Always(horizon), true) | (Connective::Eventually(horizon), false) => {
            Shape::Always(horizon, operand(0, holds))
        }
        (Connective::WeakUntil, true) => Shape::WeakUntil(operand(0, true), node.operands[1]),
        // Over one step, `F` and `G` are the same.
        (Connective::Always(horizon) | Connective::Eventually(horizon), _)
            if horizon.last == Some(horizon.first) =>
        {
            Shape::Always(horizon, operand(0, holds))
        }
        _ => Shape::Whole,
    }
}
