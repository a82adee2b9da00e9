//! Implication by shared structure: that two formulas contradict each other, by rules on their syntax.
//!
//! The rules are the usual ones of syntactic implication. They are sound and not complete. A part that the
//! two share costs one look, however large it is.

use rustc_hash::FxHashMap;

use super::splitting::Splitter;
use super::terms::{Shape, Term, Terms};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::store::Id;
use crate::formula::Assertion;

/// How many rules may follow from one another. This bounds the recursion.
const DEPTH: u8 = 96;

/// Whether the rules show that no word has both assertions true.
pub(crate) fn contradict([a, b]: [Assertion; 2], meter: &mut Meter) -> Metered<bool> {
    let mut terms = Terms::new();
    let both = [terms.of(a, meter)?, terms.of(b, meter)?];
    if Rules::new(&terms, meter)?.clash(both[0], both[1], DEPTH, meter)? {
        return Ok(true);
    }
    let mut splitter = Splitter::new(&mut terms, meter);
    let [a, b] = [splitter.split(both[0], meter)?, splitter.split(both[1], meter)?];
    drop(splitter);
    Rules::new(&terms, meter)?.clash(a, b, DEPTH, meter)
}

#[derive(Clone, Copy, Default)]
struct Summary {
    /// A bit for each of its atoms. Atoms share bits, so this can only tell that terms have none in common.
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
            let own = if let Shape::Atom(atom) = shape { 1 << (atom.index() % 128) } else { 0 };
            let operands = shape.operands().iter().map(|operand| summaries[operand.node()]);
            summaries.push(operands.fold(Summary { atoms: own, size: 1 }, |all, one| Summary {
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
        sides.sort_by_key(|(own, _)| std::cmp::Reverse(self.summaries[own.node()].size));
        for (own, other) in sides {
            if let (Shape::And(negations), true) = (terms.shape(own), own.is_negated()) {
                for &negation in negations {
                    if !self.clash(!negation, other, depth, meter)? {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
        }
        // One conjunct is enough. A shared one tells nothing, and the largest is likeliest to hold the rest.
        let mut candidates = Vec::new();
        for (parts, others, other) in [(of_a, of_b, b), (of_b, of_a, a)] {
            let own =
                parts.iter().filter(|part| parts.len() > 1 && others.binary_search(part).is_err());
            candidates.extend(own.map(|&part| (part, other)));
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

    /// By the temporal operator of `a`.
    fn by_operator(&mut self, a: Term, b: Term, depth: u8, meter: &mut Meter) -> Metered<bool> {
        let terms = self.terms;
        let mut clash = |a: Term, b: Term| self.clash(a, b, depth, meter);
        Ok(match (terms.shape(a), terms.shape(b)) {
            (&Shape::Next(x), &Shape::Next(y)) => {
                clash(x.negated_if(a.is_negated()), y.negated_if(b.is_negated()))?
            }
            // !(p U q) implies !q.
            (&Shape::Until([_, q]), _) if a.is_negated() => clash(!q, b)?,
            // p U q implies r U s if q does and p implies r.
            (&Shape::Until([p, q]), &Shape::Until([r, _])) if b.is_negated() => {
                clash(p, !r)? && clash(q, b)?
            }
            // p U q implies p | q.
            (&Shape::Until([p, q]), _) => clash(p, b)? && clash(q, b)?,
            _ => false,
        })
    }
}
