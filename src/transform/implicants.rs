//! An acceptance condition as the disjunction of its prime implicants.
//!
//! Where a condition has a set in several places, its disjuncts as written can be many times more. And a run that
//! is bound to satisfy some conjunction of terms satisfies one prime implicant for sure, so the copy for that one
//! simulates it.

use std::collections::BTreeMap;

use crate::automaton::label::{Evaluation, Formula, Formulas};
use crate::automaton::{Acceptance, EdgeSet, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::store::Interner;

/// The work is three to the power of the number of sets.
const MAX_SETS: usize = 9;

/// A bit for each of the condition's sets.
type Sets = usize;

/// An equivalent condition, unless this one has each set once or too many sets.
pub(super) fn by_prime_implicants(
    condition: &Acceptance,
    meter: &mut Meter,
) -> Metered<Option<Acceptance>> {
    let Acceptance { formulas, root, .. } = condition;
    let mut sets = Interner::<usize, EdgeSet>::default();
    condition.terms().for_each(|term| _ = sets.intern(term.set()));
    let operands =
        formulas.gates_under(&[*root]).into_iter().flat_map(|gate| formulas.operands(gate));
    let places = operands.filter(|operand| operand.as_atom().is_some()).count();
    if places <= sets.len() || sets.len() > MAX_SETS {
        return Ok(None);
    }
    meter.tick((4 * places) << sets.len())?;
    let accepts = |met: Sets| {
        let is_met = |set| sets.find(&set).is_some_and(|at| met >> at & 1 != 0);
        Evaluation::new(formulas, |atom| is_met(Term::of(atom).set()) != Term::of(atom).is_fin())
            .holds(*root)
    };
    let table = Vec::from_iter((0..1 << sets.len()).map(accepts));
    let mut result = Formulas::default();
    let terms = |bits: Sets, term: fn(EdgeSet) -> Term| {
        Vec::from_iter(
            (0..sets.len()).filter(|at| bits >> at & 1 != 0).map(|at| term(sets[at]).formula()),
        )
    };
    let mut disjuncts = Vec::new();
    for (avoided, choices) in prime_implicants(&table, sets.len(), meter)? {
        // A copy has a level for each clause. One copy may serve all the choices with fewer.
        let clauses = minimal_transversals(&choices, sets.len(), meter)?;
        let levels: u32 = choices.iter().map(|wanted| wanted.count_ones().max(1)).sum();
        let wanted: Vec<Vec<Formula>> = match clauses.len() <= levels as usize {
            true => vec![
                clauses.into_iter().map(|clause| result.or(&terms(clause, Term::Inf))).collect(),
            ],
            false => choices.into_iter().map(|wanted| terms(wanted, Term::Inf)).collect(),
        };
        disjuncts.extend(
            wanted
                .into_iter()
                .map(|wanted| result.and(&[terms(avoided, Term::Fin), wanted].concat())),
        );
    }
    Ok(Some(Acceptance { sets: condition.sets, root: result.or(&disjuncts), formulas: result }))
}

/// Those of a truth table, as the sets that must be met, under the sets that must be avoided.
fn prime_implicants(
    table: &[bool],
    sets: usize,
    meter: &mut Meter,
) -> Metered<BTreeMap<Sets, Vec<Sets>>> {
    // A conjunction is a number in base 3, with one of these digits for each set.
    const AVOIDED: usize = 0;
    const MET: usize = 1;
    const FREE: usize = 2;
    let count = 3usize.pow(sets as u32);
    meter.tick(count * sets)?;
    let digits = |cube: usize| {
        (0..sets).map(|at| 3usize.pow(at as u32)).map(move |unit| (cube / unit % 3, unit))
    };
    let with = |cube, wanted| {
        digits(cube).enumerate().map(|(at, (digit, _))| usize::from(digit == wanted) << at).sum()
    };
    let mut implies: Vec<bool> = Vec::with_capacity(count);
    for cube in 0..count {
        implies.push(match digits(cube).find(|&(digit, _)| digit == FREE) {
            Some((_, unit)) => implies[cube - unit] && implies[cube - 2 * unit],
            None => table[with(cube, MET)],
        });
    }
    let mut primes = BTreeMap::<Sets, Vec<Sets>>::new();
    for cube in (0..count).filter(|&cube| implies[cube]) {
        if digits(cube).all(|(digit, unit)| digit == FREE || !implies[cube + (FREE - digit) * unit])
        {
            primes.entry(with(cube, AVOIDED)).or_default().push(with(cube, MET));
        }
    }
    Ok(primes)
}

/// The clauses of the disjunction of these conjunctions: the least sets that meet each of them.
fn minimal_transversals(
    conjunctions: &[Sets],
    sets: usize,
    meter: &mut Meter,
) -> Metered<Vec<Sets>> {
    meter.tick(conjunctions.len() << sets)?;
    let meets_all = |clause: Sets| conjunctions.iter().all(|conjunction| conjunction & clause != 0);
    let is_minimal =
        |clause: Sets| (0..sets).all(|at| clause >> at & 1 == 0 || !meets_all(clause ^ 1 << at));
    Ok((0..1 << sets).filter(|&clause| meets_all(clause) && is_minimal(clause)).collect())
}
