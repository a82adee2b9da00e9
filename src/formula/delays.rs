//! Turns a long look back into a look ahead, where a formula demands something of just one step.
//!
//! `F(Y[n] a & b)` makes a search remember the last n values of `a`, which is 2ⁿ states. The equivalent
//! `F(a & X[n] b)` only makes it count to n. In general, if `f` looks at most n steps back, then `F f` holds at the
//! first step iff `f` holds at one of the first n steps, or `F X[n] f` holds. In each case, `X` cancels `Y`.

use super::composition::Excerpt;
use super::syntax::{Assertion, Connective, Horizon, Ltl, Subformula, SyntaxNode};
use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};

/// Subformulas below this depth are left as they are. It bounds the recursion.
const MAX_DEPTH: u8 = 64;
/// The formula stays as it is if the result would be larger than this, with its bounds written out.
const MAX_SIZE: usize = 200_000;

/// How a subformula looks back through Boolean and bounded past operators.
#[derive(Clone, Copy, Default)]
struct Reach {
    /// The furthest step that it reads.
    steps: usize,
    /// The most steps that it skips. Within a range of steps, a search needs only a counter.
    delay: usize,
}

struct Rewriter<'a> {
    source: &'a Ltl,
    reaches: Vec<Reach>,
    /// The size of each subformula, with its bounds written out.
    sizes: Vec<usize>,
    min_delay: usize,
    result: Excerpt<'a>,
    size: usize,
    has_changed: bool,
}

impl Assertion<'_> {
    /// A formula with the same value at the first step, and its propositions in the common alphabet. `None` if the
    /// assertion has no long delay that can be removed.
    pub(crate) fn without_delays(&self, meter: &mut Meter) -> Metered<Option<(Ltl, Vec<Atom>)>> {
        if !self.formula.has_past() {
            return Ok(None);
        }
        let mut rewriter = Rewriter::new(self.formula, meter.tuning().min_removed_delay);
        let root = rewriter.top(self.formula.root(), self.holds, MAX_DEPTH);
        meter.tick(16 * (self.formula.nodes.len() + rewriter.size))?;
        if root.is_none() || !rewriter.has_changed {
            return Ok(None);
        }
        let (formula, own) = rewriter.result.finish();
        Ok(Some((formula, own.iter().map(|&atom| self.atoms[atom]).collect())))
    }
}

fn is_boolean(connective: Connective) -> bool {
    use Connective::{And, Equivalent, Implies, Not, Or, Xor};
    matches!(connective, Not | And | Or | Xor | Implies | Equivalent)
}

/// Each method returns `None` once the result is too large.
impl<'a> Rewriter<'a> {
    fn new(source: &'a Ltl, min_delay: usize) -> Self {
        let mut reaches = Vec::<Reach>::new();
        let mut sizes = Vec::<usize>::new();
        for SyntaxNode { connective, operands, .. } in &source.nodes {
            let most = |of: fn(Reach) -> usize| {
                operands.iter().map(|&operand| of(reaches[operand])).max().unwrap_or(0)
            };
            let inner =
                Reach { steps: most(|reach| reach.steps), delay: most(|reach| reach.delay) };
            reaches.push(match *connective {
                Connective::Once(horizon) | Connective::Historically(horizon) => match horizon {
                    Horizon { first, last: None } => Reach { steps: first, delay: first },
                    Horizon { first, last: Some(last) } => {
                        Reach { steps: last + inner.steps, delay: first + inner.delay }
                    }
                },
                _ if is_boolean(*connective) => inner,
                _ => Reach::default(),
            });
            sizes.push(
                connective.size() + operands.iter().map(|&operand| sizes[operand]).sum::<usize>(),
            );
        }
        Self {
            source,
            reaches,
            sizes,
            min_delay,
            result: Excerpt::of(source),
            size: 0,
            has_changed: false,
        }
    }

    fn add(&mut self, connective: Connective, operands: Vec<Subformula>) -> Option<Subformula> {
        self.size += connective.size();
        (self.size <= MAX_SIZE).then(|| self.result.add(connective, operands))
    }

    fn copy(&mut self, part: Subformula) -> Option<Subformula> {
        self.size += self.sizes[part];
        (self.size <= MAX_SIZE).then(|| self.result.copy(part, None))
    }

    /// Rewrites a subformula that is under no temporal operator, and that is to have this value.
    fn top(&mut self, part: Subformula, holds: bool, depth: u8) -> Option<Subformula> {
        let SyntaxNode { connective, ref operands, .. } = self.source.nodes[part];
        let Some(depth) = depth.checked_sub(1) else { return self.copy(part) };
        let (junction, absorbed) = match (connective, holds) {
            (Connective::Not | Connective::And | Connective::Or | Connective::Implies, _) => {
                let mut rewritten = Vec::new();
                for (index, &operand) in operands.iter().enumerate() {
                    let is_negated = connective == Connective::Not
                        || connective == Connective::Implies && index == 0;
                    rewritten.push(self.top(operand, holds != is_negated, depth)?);
                }
                return self.add(connective, rewritten);
            }
            (Connective::Eventually(Horizon::EVER), true) => {
                (Connective::Or, Connective::Once(Horizon::EVER))
            }
            (Connective::Always(Horizon::EVER), false) => {
                (Connective::And, Connective::Historically(Horizon::EVER))
            }
            _ => return self.copy(part),
        };
        // At the first step, `F O a` is `F a`, and `G H a` is `G a`.
        let inner = &self.source.nodes[operands[0]];
        let goal = if inner.connective == absorbed { inner.operands[0] } else { operands[0] };
        let Reach { steps, delay } = self.reaches[goal];
        if delay < self.min_delay {
            return self.copy(part);
        }
        self.has_changed = true;
        let early = (0..steps).map(|step| self.ahead(goal, step, depth));
        let mut cases = early.collect::<Option<Vec<_>>>()?;
        let late = self.ahead(goal, steps, depth)?;
        cases.push(self.add(connective, vec![late])?);
        self.add(junction, cases)
    }

    /// `X[steps] part`. If `part` reaches further back than `steps`, the result is right only at the first step.
    fn ahead(&mut self, part: Subformula, steps: usize, depth: u8) -> Option<Subformula> {
        let SyntaxNode { connective, ref operands, .. } = self.source.nodes[part];
        let Some(depth) = depth.checked_sub(1).filter(|_| self.reaches[part].steps > 0) else {
            let copy = self.copy(part)?;
            return self.add(Connective::Eventually(Horizon::exactly(steps)), vec![copy]);
        };
        let (horizon, is_always) = match connective {
            Connective::Once(horizon) => (horizon, false),
            Connective::Historically(horizon) => (horizon, true),
            _ => {
                let each = operands.iter().map(|&operand| self.ahead(operand, steps, depth));
                let each = each.collect::<Option<_>>()?;
                return self.add(connective, each);
            }
        };
        let (junction, future, past): (_, fn(_) -> _, fn(_) -> _) = match is_always {
            true => (Connective::And, Connective::Always, Connective::Historically),
            false => (Connective::Or, Connective::Eventually, Connective::Once),
        };
        let operand = operands[0];
        let Some(last) = steps.checked_sub(horizon.first) else {
            return self.add(Connective::Constant(is_always), Vec::new());
        };
        let Some(furthest) = horizon.last else {
            let copy = self.copy(operand)?;
            let ever = self.add(past(Horizon::EVER), vec![copy])?;
            return self.add(future(Horizon::exactly(last)), vec![ever]);
        };
        // The operand is read at the steps from `first` to `last`. Before `own`, it looks back beyond the first step.
        let first = steps.saturating_sub(furthest);
        let own = self.reaches[operand].steps;
        let early = (first..own.min(last + 1)).map(|step| self.ahead(operand, step, depth));
        let mut cases = early.collect::<Option<Vec<_>>>()?;
        if last >= own {
            let late = self.ahead(operand, own, depth)?;
            let range = Horizon { first: first.saturating_sub(own), last: Some(last - own) };
            cases.push(self.add(future(range), vec![late])?);
        }
        self.add(junction, cases)
    }
}
