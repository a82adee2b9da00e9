//! Explains why a formula is false, by descending to literals at single steps and to unmet eventualities.
//!
//! Where one operand decides a value, as in a false `&`, the descent follows the first such operand. Otherwise it
//! follows all operands.

use super::rejection::{Cause, Rejection};
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::formula::syntax::{Connective, Horizon, Subformula, SyntaxNode};
use crate::formula::{Ltl, SubformulaValues};

/// More causes would be hard to read. Intermediate causes are dropped first, and then the last of the others.
const MAX_CAUSES: usize = 10;

/// A [`Cause`] without its text.
#[derive(Clone, Copy)]
struct Fact {
    part: Subformula,
    first: usize,
    last: Option<usize>,
    /// Whether this is an intermediate fact, which later facts explain.
    is_explained: bool,
}

/// A subformula whose value at a step is to be explained.
#[derive(Clone, Copy)]
struct Goal {
    part: Subformula,
    step: usize,
    context: Context,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    /// No temporal operator is above the subformula, so a premise here is an assumption.
    Top,
    /// A temporal operator has just moved to this step, and no fact mentions the step yet.
    NewStep,
    /// Below a temporal operator, at a step that a fact already mentions.
    Inside,
}

struct Descent<'a> {
    formula: &'a Ltl,
    values: &'a SubformulaValues<'a>,
    open: Vec<Goal>,
    facts: Vec<Fact>,
    assumptions: Vec<Subformula>,
}

/// Why `formula` is false of `word`, or `None` if it is true.
pub(super) fn formula_rejection(
    formula: &Ltl,
    atoms: &[Atom],
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Option<Rejection>> {
    let values = &SubformulaValues::new(formula, atoms, word, meter)?;
    if values.holds() {
        return Ok(None);
    }
    let open = vec![Goal { part: formula.root(), step: 0, context: Context::Top }];
    let mut descent = Descent { formula, values, open, facts: Vec::new(), assumptions: Vec::new() };
    while let Some(goal) = descent.open.pop() {
        meter.tick(16 + values.length())?;
        descent.explain(goal);
    }
    let Descent { mut facts, assumptions, .. } = descent;
    let room = MAX_CAUSES.saturating_sub(facts.iter().filter(|fact| !fact.is_explained).count());
    let mut intermediate = 0;
    facts.retain(|fact| {
        intermediate += usize::from(fact.is_explained);
        !fact.is_explained || intermediate <= room
    });
    let mut causes = Vec::new();
    for Fact { part, first, last, .. } in facts.into_iter().take(MAX_CAUSES) {
        let value = values.value(part, first);
        let cause = Cause { part: formula.text_of(part), value, position: first, last };
        if !causes.contains(&cause) {
            causes.push(cause);
        }
    }
    let assumptions = assumptions.into_iter().map(|part| formula.text_of(part)).collect();
    let conjunct = values.violation().conjunct;
    let part = values.first_failure();
    Ok(Some(Rejection::FormulaFails { conjunct, part, assumptions, causes }))
}

impl Descent<'_> {
    fn explain(&mut self, goal @ Goal { part, step, context }: Goal) {
        let SyntaxNode { connective, operands, .. } = &self.formula.nodes[part];
        let values = self.values;
        let value = values.value(part, step);
        // An operand that decides the value gives a shorter explanation.
        if matches!((connective, value), (Connective::And, false) | (Connective::Or, true))
            && let Some(&part) =
                operands.iter().find(|&&operand| values.value(operand, step) == value)
        {
            return self.open.push(Goal { part, ..goal });
        }
        let is_literal = self.is_literal(part);
        if context == Context::NewStep {
            let is_explained = !is_literal;
            self.facts.push(Fact { part, first: step, last: Some(step), is_explained });
        } else if is_literal {
            self.note(part, step, Some(step));
        }
        let context = if context == Context::Top { Context::Top } else { Context::Inside };
        let within = |part| Goal { part, step, context };
        match *connective {
            _ if is_literal => {}
            Connective::Implies if !value => {
                match context {
                    Context::Top => self.assumptions.extend(self.formula.conjuncts(operands[0])),
                    _ => self.note(operands[0], step, Some(step)),
                }
                self.open.push(within(operands[1]));
            }
            Connective::Implies if values.value(operands[0], step) => {
                self.open.push(within(operands[1]))
            }
            Connective::Implies => self.open.push(within(operands[0])),
            Connective::Eventually(horizon) => self.look_ahead(operands[0], step, horizon, true),
            Connective::Always(horizon) => self.look_ahead(operands[0], step, horizon, false),
            Connective::Until => self.until(operands, step, true, 1),
            Connective::Release => self.until(operands, step, false, 1),
            Connective::WeakUntil => self.until(operands, step, true, 0),
            Connective::StrongRelease => self.until(operands, step, false, 0),
            Connective::Once(horizon) => self.look_back(part, step, horizon, true),
            Connective::Historically(horizon) => self.look_back(part, step, horizon, false),
            Connective::Since => self.since(operands, step, true),
            Connective::Triggered => self.since(operands, step, false),
            _ => self.open.extend(operands.iter().rev().map(|&part| within(part))),
        }
    }

    fn is_literal(&self, part: Subformula) -> bool {
        let SyntaxNode { connective, operands, .. } = &self.formula.nodes[part];
        let is_atomic = |&part: &Subformula| self.formula.nodes[part].operands.is_empty();
        operands.is_empty() || *connective == Connective::Not && operands.iter().all(is_atomic)
    }

    /// Records a value that needs no further explanation. For `!a`, the value of `a` is recorded.
    fn note(&mut self, part: Subformula, first: usize, last: Option<usize>) {
        let part = match &self.formula.nodes[part] {
            SyntaxNode { connective: Connective::Not, operands, .. } => operands[0],
            _ => part,
        };
        self.facts.push(Fact { part, first, last, is_explained: false });
    }

    /// Explains `F` or `G` over `part`. The `awaited` value of `part` is true for `F` and false for `G`.
    fn look_ahead(&mut self, part: Subformula, step: usize, horizon: Horizon, awaited: bool) {
        let first = step + horizon.first;
        let last = horizon.last.map(|last| step + last);
        let mut steps = (first..=last.unwrap_or(usize::MAX)).take(self.values.length());
        let met = steps.find(|&later| self.values.value(part, later) == awaited);
        if let Some(step) = met.or(last.filter(|&last| last == first)) {
            return self.open.push(Goal { part, step, context: Context::NewStep });
        }
        self.note(part, first, last);
        // `FG a` fails because of a step of the cycle, and so does the negation of `GF a`.
        let recurs = match self.formula.nodes[part].connective {
            Connective::Always(Horizon { last: None, .. }) => awaited,
            Connective::Eventually(Horizon { last: None, .. }) => !awaited,
            _ => false,
        };
        if recurs && last.is_none() {
            let step = first.max(self.values.cycle_start());
            self.open.push(Goal { part, step, context: Context::Inside });
        }
    }

    /// Explains a binary operator whose left operand keeps the value `awaited` until the right operand has that value:
    /// true for `U` and `W`, false for their duals `R` and `M`. If the wait never ends, the cause is `operands[blamed]`.
    fn until(&mut self, operands: &[Subformula], step: usize, awaited: bool, blamed: usize) {
        let [left, right] = [operands[0], operands[1]];
        let values = self.values;
        let has = |part, later| values.value(part, later) == awaited;
        let mut steps = (step..).take(values.length());
        let Some(end) = steps.find(|&later| has(right, later) || !has(left, later)) else {
            return self.note(operands[blamed], step, None);
        };
        let part = if has(right, end) {
            if end > step {
                self.note(left, step, Some(end - 1));
            }
            right
        } else {
            self.note(right, step, Some(end));
            left
        };
        self.open.push(Goal { part, step: end, context: Context::NewStep });
    }

    /// Explains `whole`, which is an `O` or an `H`. The `awaited` value of its operand is true for `O` and false for `H`.
    fn look_back(&mut self, whole: Subformula, step: usize, horizon: Horizon, awaited: bool) {
        let part = self.formula.nodes[whole].operands[0];
        let Some(last) = step.checked_sub(horizon.first) else {
            // The word has no step so far back, so the operand plays no part.
            return self.note(whole, step, Some(step));
        };
        let first = horizon.last.map_or(0, |steps| step.saturating_sub(steps));
        let met = (first..=last).rfind(|&earlier| self.values.value(part, earlier) == awaited);
        match met.or((first == last).then_some(first)) {
            Some(step) => self.open.push(Goal { part, step, context: Context::NewStep }),
            None => self.note(part, first, Some(last)),
        }
    }

    /// Explains a binary operator whose left operand has kept the value `awaited` since the right operand had that value:
    /// true for `S`, and false for its dual `T`.
    fn since(&mut self, operands: &[Subformula], step: usize, awaited: bool) {
        let [left, right] = [operands[0], operands[1]];
        let values = self.values;
        let has = |part, earlier| values.value(part, earlier) == awaited;
        let Some(start) = (0..=step).rfind(|&earlier| has(right, earlier) || !has(left, earlier))
        else {
            return self.note(right, 0, Some(step));
        };
        let part = if has(right, start) {
            if start < step {
                self.note(left, start + 1, Some(step));
            }
            right
        } else {
            self.note(right, start, Some(step));
            left
        };
        self.open.push(Goal { part, step: start, context: Context::NewStep });
    }
}
