//! Follows the failure of a formula down to literals at single steps, and to what never happens.
//!
//! Where one operand settles a value, as for a false `&`, it follows the first that does. Otherwise it follows all.

use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::formula::syntax::{Connective, Horizon, Subformula, SyntaxNode};
use crate::formula::{Ltl, SubformulaValues};

/// A reader follows no more. The steps on the way go first, and then the last of the others.
const MAX_CAUSES: usize = 10;

/// The value of a part of a formula, on the way from its failure down to the word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// As it was written.
    pub part: String,
    /// Whether it is true.
    pub value: bool,
    /// The first position at which it has that value, from 0.
    pub position: usize,
    /// The last such position, or `None` if it keeps the value for ever: an eventuality is then never met.
    pub last: Option<usize>,
}

pub(super) struct Causes {
    /// The conjuncts of the premises that the whole word meets.
    pub(super) assumptions: Vec<String>,
    pub(super) causes: Vec<Cause>,
}

/// A [`Cause`] without its text.
#[derive(Clone, Copy)]
struct Fact {
    part: Subformula,
    first: usize,
    last: Option<usize>,
    /// Whether later facts explain it.
    is_explained: bool,
}

/// A part whose value at a step is to be explained.
#[derive(Clone, Copy)]
struct Goal {
    part: Subformula,
    step: usize,
    place: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// No temporal operator is above it, so a premise here is an assumption.
    Top,
    /// A temporal operator has chosen its step, which the reader is yet to be told.
    NewStep,
    Inside,
}

struct Descent<'a> {
    formula: &'a Ltl,
    values: &'a SubformulaValues<'a>,
    word: &'a Lasso<Valuation>,
    open: Vec<Goal>,
    facts: Vec<Fact>,
    assumptions: Vec<Subformula>,
}

/// Why the formula is false of the word.
pub(super) fn causes(
    formula: &Ltl,
    values: &SubformulaValues,
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Causes> {
    let open = vec![Goal { part: formula.root(), step: 0, place: Place::Top }];
    let mut descent =
        Descent { formula, values, word, open, facts: Vec::new(), assumptions: Vec::new() };
    while let Some(goal) = descent.open.pop() {
        meter.tick(16 + word.len())?;
        descent.explain(goal);
    }
    let Descent { mut facts, assumptions, .. } = descent;
    let mut room =
        MAX_CAUSES.saturating_sub(facts.iter().filter(|fact| !fact.is_explained).count());
    facts
        .retain(|fact| !fact.is_explained || room.checked_sub(1).map(|less| room = less).is_some());
    let mut causes = Vec::new();
    for Fact { part, first, last, .. } in facts.into_iter().take(MAX_CAUSES) {
        let value = values.value(part, first);
        let cause = Cause { part: formula.text_of(part), value, position: first, last };
        if !causes.contains(&cause) {
            causes.push(cause);
        }
    }
    let assumptions = assumptions.into_iter().map(|part| formula.text_of(part)).collect();
    Ok(Causes { assumptions, causes })
}

impl Descent<'_> {
    fn explain(&mut self, goal @ Goal { part, step, place }: Goal) {
        let SyntaxNode { connective, operands, .. } = &self.formula.nodes[part];
        let (values, value) = (self.values, self.values.value(part, step));
        let settles =
            |wanted: bool| operands.iter().find(|&&one| values.value(one, step) == wanted);
        // One operand has the value for the same reason, and says it more briefly.
        let one = match (connective, value) {
            (Connective::And, false) | (Connective::Or, true) => settles(value),
            _ => None,
        };
        if let Some(&part) = one {
            return self.open.push(Goal { part, ..goal });
        }
        let is_literal = self.is_literal(part);
        if place == Place::NewStep {
            self.facts.push(Fact {
                part,
                first: step,
                last: Some(step),
                is_explained: !is_literal,
            });
        } else if is_literal {
            self.note(part, step, Some(step));
        }
        let place = if place == Place::Top { Place::Top } else { Place::Inside };
        let within = |part| Goal { part, step, place };
        match *connective {
            _ if is_literal => {}
            Connective::Implies if !value => {
                match place {
                    Place::Top => self.assumptions.extend(self.formula.conjuncts(operands[0])),
                    _ => self.note(operands[0], step, Some(step)),
                }
                self.open.push(within(operands[1]));
            }
            Connective::Implies => {
                self.open.push(within(operands[usize::from(values.value(operands[0], step))]))
            }
            Connective::Eventually(horizon) => self.look_ahead(operands[0], step, horizon, true),
            Connective::Always(horizon) => self.look_ahead(operands[0], step, horizon, false),
            Connective::Until => self.until([operands[0], operands[1]], step, true, 1),
            Connective::Release => self.until([operands[0], operands[1]], step, false, 1),
            Connective::WeakUntil => self.until([operands[0], operands[1]], step, true, 0),
            Connective::StrongRelease => self.until([operands[0], operands[1]], step, false, 0),
            _ => self.open.extend(operands.iter().rev().map(|&part| within(part))),
        }
    }

    fn is_literal(&self, part: Subformula) -> bool {
        let SyntaxNode { connective, operands, .. } = &self.formula.nodes[part];
        let is_atomic = |&part: &Subformula| self.formula.nodes[part].operands.is_empty();
        operands.is_empty() || *connective == Connective::Not && operands.iter().all(is_atomic)
    }

    /// Notes a value that needs no explaining. That of `!a` is told of `a`.
    fn note(&mut self, part: Subformula, first: usize, last: Option<usize>) {
        let part = match &self.formula.nodes[part] {
            SyntaxNode { connective: Connective::Not, operands, .. } => operands[0],
            _ => part,
        };
        self.facts.push(Fact { part, first, last, is_explained: false });
    }

    /// `F` waits for its operand to be true, and `G` for it to be false.
    fn look_ahead(&mut self, part: Subformula, step: usize, horizon: Horizon, awaited: bool) {
        let (first, last) = (step + horizon.first, horizon.last.map(|last| step + last));
        // After as many steps as the word has letters, nothing is new.
        let mut steps = (first..=last.unwrap_or(usize::MAX)).take(self.word.len());
        let met = steps.find(|&later| self.values.value(part, later) == awaited);
        if let Some(step) = met.or(last.filter(|&last| last == first)) {
            return self.open.push(Goal { part, step, place: Place::NewStep });
        }
        self.note(part, first, last);
        // `FG a` fails because of a step of the cycle, and so does the negation of `GF a`.
        let recurs = match self.formula.nodes[part].connective {
            Connective::Always(Horizon { last: None, .. }) => awaited,
            Connective::Eventually(Horizon { last: None, .. }) => !awaited,
            _ => false,
        };
        if recurs && last.is_none() {
            self.open.push(Goal {
                part,
                step: first.max(self.word.prefix.len()),
                place: Place::Inside,
            });
        }
    }

    /// The left operand keeps the value `awaited` until the right one has it: true for `U` and `W`, and false for
    /// their duals `R` and `M`. If that goes on for ever, the operand at `telling` says why that settles it.
    fn until(&mut self, operands: [Subformula; 2], step: usize, awaited: bool, telling: usize) {
        let ([left, right], values) = (operands, self.values);
        let has = |part, later| values.value(part, later) == awaited;
        let mut steps = (step..).take(self.word.len());
        let Some(end) = steps.find(|&later| has(right, later) || !has(left, later)) else {
            return self.note(operands[telling], step, None);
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
        self.open.push(Goal { part, step: end, place: Place::NewStep });
    }
}
