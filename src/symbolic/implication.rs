//! Proves that two formulas contradict each other, by the usual rules of syntactic implication.
//!
//! The rules are sound but not complete. A subformula that the two share is compared in constant
//! time, however large it is.

use rustc_hash::FxHashMap;

use super::terms::{Shape, Term, Terms};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::store::Id;
use crate::formula::Assertion;

/// The longest chain of rule applications. It bounds the recursion.
const RULE_DEPTH: u8 = 96;
/// Subterms below this depth are not distributed. It bounds the recursion.
const DISTRIBUTION_DEPTH: u8 = 64;

/// Whether the rules show that no word satisfies both assertions.
pub(crate) fn contradict([a, b]: [Assertion; 2], meter: &mut Meter) -> Metered<bool> {
    let mut terms = Terms::new();
    let a = terms.of(a, meter)?;
    let b = terms.of(b, meter)?;
    if Rules::new(&terms, meter)?.clash(a, b, RULE_DEPTH, meter)? {
        return Ok(true);
    }
    let mut distributor =
        Distributor { terms: &mut terms, known: FxHashMap::default(), memory: meter.lease() };
    let a = distributor.shifted(a, 0, DISTRIBUTION_DEPTH, meter)?;
    let b = distributor.shifted(b, 0, DISTRIBUTION_DEPTH, meter)?;
    drop(distributor);
    Rules::new(&terms, meter)?.clash(a, b, RULE_DEPTH, meter)
}

#[derive(Clone, Copy, Default)]
struct Summary {
    /// A bit for each of the term's atoms. Atoms share bits, so this can only show that two terms
    /// have no atom in common.
    atoms: u128,
    size: u32,
}

struct Rules<'a> {
    terms: &'a Terms,
    summaries: Vec<Summary>,
    known: FxHashMap<[Term; 2], bool>,
    memory: Lease,
}

impl<'a> Rules<'a> {
    fn new(terms: &'a Terms, meter: &mut Meter) -> Metered<Self> {
        let mut summaries = Vec::<Summary>::new();
        for term in terms.all() {
            let shape = terms.shape(term);
            meter.tick(2 + shape.operands().len())?;
            let atoms = if let Shape::Atom(atom) = shape { 1 << (atom.index() % 128) } else { 0 };
            let operands = shape.operands().iter().map(|operand| summaries[operand.node()]);
            summaries.push(operands.fold(Summary { atoms, size: 1 }, |all, one| Summary {
                atoms: all.atoms | one.atoms,
                size: all.size.saturating_add(one.size),
            }));
        }
        Ok(Self { terms, summaries, known: FxHashMap::default(), memory: meter.lease() })
    }

    /// Whether `a & b` is shown to be unsatisfiable.
    fn clash(&mut self, a: Term, b: Term, depth: u8, meter: &mut Meter) -> Metered<bool> {
        meter.tick(2)?;
        if a == !b || a == Term::FALSE || b == Term::FALSE {
            return Ok(true);
        }
        let are_related = self.summaries[a.node()].atoms & self.summaries[b.node()].atoms != 0;
        let Some(depth) = depth.checked_sub(1).filter(|_| are_related) else { return Ok(false) };
        let key = [a.min(b), a.max(b)];
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        meter.tick(24)?;
        let result = self.by_junctions(a, b, depth, meter)?
            || self.by_operator(a, b, depth, meter)?
            || self.by_operator(b, a, depth, meter)?;
        self.known.insert(key, result);
        self.memory.resize(self.terms.bytes() + 16 * self.known.capacity())?;
        Ok(result)
    }

    /// The rules for conjunctions and disjunctions.
    fn by_junctions(&mut self, a: Term, b: Term, depth: u8, meter: &mut Meter) -> Metered<bool> {
        let terms = self.terms;
        let [of_a, of_b] = [&a, &b].map(|term| terms.conjuncts(term));
        let (few, many) = if of_a.len() < of_b.len() { (of_a, of_b) } else { (of_b, of_a) };
        meter.tick(4 * few.len())?;
        if few.iter().any(|&part| many.binary_search(&!part).is_ok()) {
            return Ok(true);
        }
        // Each disjunct must clash with the other side. The larger disjunction goes first.
        let mut sides = [(a, b), (b, a)];
        sides.sort_by_key(|(this, _)| std::cmp::Reverse(self.summaries[this.node()].size));
        for (this, other) in sides {
            if let (Shape::And(negations), true) = (terms.shape(this), this.is_negated()) {
                for &negation in negations {
                    if !self.clash(!negation, other, depth, meter)? {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
        }
        // One clashing conjunct is enough. A conjunct of both sides cannot help, and the largest is
        // the most likely to clash.
        let mut candidates = Vec::new();
        for (parts, others, other) in [(of_a, of_b, b), (of_b, of_a, a)] {
            let unshared =
                parts.iter().filter(|part| parts.len() > 1 && others.binary_search(part).is_err());
            candidates.extend(unshared.map(|&part| (part, other)));
        }
        meter.tick(4 * candidates.len())?;
        candidates.sort_by_key(|(part, _)| std::cmp::Reverse(self.summaries[part.node()].size));
        for (part, other) in candidates {
            if self.clash(part, other, depth, meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The rules for the temporal operator at the top of `a`.
    fn by_operator(&mut self, a: Term, b: Term, depth: u8, meter: &mut Meter) -> Metered<bool> {
        let terms = self.terms;
        let mut clash = |a: Term, b: Term| self.clash(a, b, depth, meter);
        Ok(match (terms.shape(a), terms.shape(b)) {
            (&Shape::Next(x), &Shape::Next(y)) => {
                clash(x.negated_if(a.is_negated()), y.negated_if(b.is_negated()))?
            }
            // Two `Z` never clash: both hold at the first step.
            (&Shape::Previous(x), &Shape::Previous(y)) if !(a.is_negated() && b.is_negated()) => {
                clash(x.negated_if(a.is_negated()), y.negated_if(b.is_negated()))?
            }
            // !(p U q) implies !q. The rules for `U` hold for `S` too.
            (&(Shape::Until([_, q]) | Shape::Since([_, q])), _) if a.is_negated() => clash(!q, b)?,
            // p U q implies r U s if q does and p implies r.
            (&Shape::Until([p, q]), &Shape::Until([r, _]))
            | (&Shape::Since([p, q]), &Shape::Since([r, _]))
                if b.is_negated() =>
            {
                clash(p, !r)? && clash(q, b)?
            }
            // p U q implies p | q.
            (&(Shape::Until([p, q]) | Shape::Since([p, q])), _) => clash(p, b)? && clash(q, b)?,
            _ => false,
        })
    }
}

/// Distributes the temporal operators over conjunctions and disjunctions, and moves each `X` down
/// to a proposition or a past operator.
///
/// Simplifiers join what authors keep apart, such as `G a & G b` to `G(a & b)`. After distribution
/// both are the same term.
struct Distributor<'a> {
    terms: &'a mut Terms,
    /// Caches `shifted`.
    known: FxHashMap<(Term, usize), Term>,
    memory: Lease,
}

impl Distributor<'_> {
    /// A term that is equivalent to `term` with `steps` times `X` before it.
    fn shifted(&mut self, term: Term, steps: usize, depth: u8, meter: &mut Meter) -> Metered<Term> {
        if term.is_negated() {
            return Ok(!self.shifted(!term, steps, depth, meter)?);
        } else if let Some(&known) = self.known.get(&(term, steps)) {
            return Ok(known);
        }
        meter.tick(32 + 8 * steps)?;
        let result = match (self.terms.shape(term).clone(), depth.checked_sub(1)) {
            (Shape::Atom(_) | Shape::Previous(_) | Shape::Since(_), _) | (_, None) => {
                (0..steps).fold(term, |t, _| self.terms.next(t))
            }
            (Shape::Next(operand), Some(depth)) => {
                self.shifted(operand, steps + 1, depth, meter)?
            }
            (Shape::And(parts), Some(depth)) => {
                let each = parts.iter().map(|&part| self.shifted(part, steps, depth, meter));
                let each = each.collect::<Metered<Vec<Term>>>()?;
                self.terms.and(&each, meter)?
            }
            (Shape::Until([hold, goal]), Some(depth)) => {
                let rest = self.rest_of_goal(hold, goal, meter)?;
                let hold = self.shifted(hold, steps, depth, meter)?;
                let goal = self.shifted(rest.unwrap_or(goal), steps, depth, meter)?;
                if rest.is_none() {
                    self.until(hold, goal, meter)?
                } else {
                    // a U (a & b) = F b & (b R a). This also covers `W` and `M`.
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

    /// Returns `b` if `goal` is `hold & b`.
    fn rest_of_goal(&mut self, hold: Term, goal: Term, meter: &mut Meter) -> Metered<Option<Term>> {
        let holds = self.terms.conjuncts(&hold);
        let goals = self.terms.conjuncts(&goal);
        meter.tick(4 * goals.len())?;
        let rest =
            Vec::from_iter(goals.iter().copied().filter(|part| holds.binary_search(part).is_err()));
        let has_hold = !holds.is_empty() && rest.len() + holds.len() == goals.len();
        has_hold.then(|| self.terms.and(&rest, meter)).transpose()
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
        let terms = &mut *self.terms;
        let goals = terms.conjuncts(&goal);
        let each: Vec<Term> = if hold != Term::TRUE {
            let holds = terms.conjuncts(&hold).to_vec();
            holds.into_iter().map(|part| terms.until(part, goal)).collect()
        } else if goals.iter().all(|&part| terms.as_always(part).is_some()) {
            let goals = goals.to_vec();
            goals.into_iter().map(|part| terms.eventually(part)).collect()
        } else {
            vec![terms.eventually(goal)]
        };
        terms.and(&each, meter)
    }
}
