//! Takes a term apart into the smallest conjuncts and disjuncts, with each `X` on a proposition.
//!
//! Simplifiers join what authors keep apart, as `G a & G b` to `G(a & b)`. Split, both are the same term.

use rustc_hash::FxHashMap;

use super::terms::{Shape, Term, Terms};
use crate::base::budget::{Lease, Meter, Metered};

/// What lies deeper is left as it is. This bounds the recursion.
const DEPTH: u8 = 64;

pub(super) struct Splitter<'a> {
    terms: &'a mut Terms,
    /// For a term and a number of `X`s before it.
    known: FxHashMap<(Term, usize), Term>,
    memory: Lease,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(terms: &'a mut Terms, meter: &Meter) -> Self {
        Self { terms, known: FxHashMap::default(), memory: meter.lease() }
    }

    /// An equivalent term.
    pub(super) fn split(&mut self, term: Term, meter: &mut Meter) -> Metered<Term> {
        self.shifted(term, 0, DEPTH, meter)
    }

    /// The same, for the term with so many `X`s before it.
    fn shifted(&mut self, term: Term, steps: usize, depth: u8, meter: &mut Meter) -> Metered<Term> {
        if term.is_negated() {
            return Ok(!self.shifted(!term, steps, depth, meter)?);
        } else if let Some(&known) = self.known.get(&(term, steps)) {
            return Ok(known);
        }
        meter.tick(32 + 8 * steps)?;
        let result = match (self.terms.shape(term).clone(), depth.checked_sub(1)) {
            (Shape::Atom(_), _) | (_, None) => (0..steps).fold(term, |t, _| self.terms.next(t)),
            (Shape::Next(operand), Some(depth)) => {
                self.shifted(operand, steps + 1, depth, meter)?
            }
            (Shape::And(parts), Some(depth)) => {
                let each = parts.iter().map(|&part| self.shifted(part, steps, depth, meter));
                let each = each.collect::<Metered<Vec<Term>>>()?;
                self.terms.and(&each, meter)?
            }
            (Shape::Until([hold, goal]), Some(depth)) => {
                let beyond = self.goal_beyond(hold, goal, meter)?;
                let hold = self.shifted(hold, steps, depth, meter)?;
                let goal = self.shifted(beyond.unwrap_or(goal), steps, depth, meter)?;
                if beyond.is_none() {
                    self.until(hold, goal, meter)?
                } else {
                    // a U (a & b) = F b & (b R a), which is also how `W` and `M` come apart.
                    let both =
                        [self.until(Term::TRUE, goal, meter)?, !self.until(!goal, !hold, meter)?];
                    self.terms.and(&both, meter)?
                }
            }
        };
        self.known.insert((term, steps), result);
        self.memory.resize(self.terms.bytes() + 24 * self.known.capacity())?;
        Ok(result)
    }

    /// The `b`, if the goal is `hold & b`.
    fn goal_beyond(&mut self, hold: Term, goal: Term, meter: &mut Meter) -> Metered<Option<Term>> {
        let (holds, goals) = (self.terms.conjuncts(&hold), self.terms.conjuncts(&goal));
        meter.tick(4 * goals.len())?;
        let rest =
            Vec::from_iter(goals.iter().copied().filter(|part| holds.binary_search(part).is_err()));
        let is_such = !holds.is_empty() && rest.len() + holds.len() == goals.len();
        is_such.then(|| self.terms.and(&rest, meter)).transpose()
    }

    /// a U (b | c) = (a U b) | (a U c).
    fn until(&mut self, hold: Term, goal: Term, meter: &mut Meter) -> Metered<Term> {
        let mut cases = Vec::new();
        for negation in self.terms.conjuncts(&!goal).to_vec() {
            cases.push(self.until_one(hold, !negation, meter)?);
        }
        self.terms.or(&cases, meter)
    }

    /// (a & b) U c = (a U c) & (b U c), and F(G a & G b) = FG a & FG b.
    fn until_one(&mut self, hold: Term, goal: Term, meter: &mut Meter) -> Metered<Term> {
        let (terms, goals) = (&mut *self.terms, |terms: &Terms| terms.conjuncts(&goal).to_vec());
        let each: Vec<Term> = if hold != Term::TRUE {
            let holds = terms.conjuncts(&hold).to_vec();
            holds.into_iter().map(|part| terms.until(part, goal)).collect()
        } else if goals(terms).iter().all(|&part| terms.as_always(part).is_some()) {
            goals(terms).into_iter().map(|part| terms.eventually(part)).collect()
        } else {
            vec![terms.eventually(goal)]
        };
        terms.and(&each, meter)
    }
}
