//! An order of a formula's propositions that keeps its BDDs small.
//!
//! The order of first occurrence can be bad: one early clause over all requests separates each
//! request from its grant. So the smallest subformulas are considered first, and each new
//! proposition is inserted next to one that occurs in the same subformula.

use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};
use crate::base::store::{ids, sorted_set};
use crate::formula::syntax::{Connective, Ltl};

/// A subformula with more propositions than this says little about which belong together.
const SMALL: usize = 6;

pub(super) fn variable_order(formula: &Ltl, meter: &mut Meter) -> Metered<Vec<Atom>> {
    let mut groups = small_groups(formula, meter)?;
    groups.sort_by_key(Vec::len);
    let singles = ids(formula.alphabet.len()).map(|atom| vec![atom]);
    // The order as linked lists, each of which begins with one of `heads`.
    let mut after: Vec<Option<Atom>> = vec![None; formula.alphabet.len()];
    let mut heads = Vec::new();
    let mut is_placed = vec![false; after.len()];
    for group in groups.into_iter().chain(singles) {
        let mut neighbour = group.iter().copied().rfind(|&atom| is_placed[atom]);
        for atom in group {
            if !std::mem::replace(&mut is_placed[atom], true) {
                match neighbour.replace(atom) {
                    Some(neighbour) => after[atom] = after[neighbour].replace(atom),
                    None => heads.push(atom),
                }
            }
        }
    }
    heads.sort_unstable();
    let list = |head| std::iter::successors(Some(head), |&atom| after[atom]);
    Ok(heads.into_iter().flat_map(list).collect())
}

/// The propositions of each small subformula that relates several. A conjunction does not relate
/// its operands.
fn small_groups(formula: &Ltl, meter: &mut Meter) -> Metered<Vec<Vec<Atom>>> {
    let mut atoms = Vec::<Option<Vec<Atom>>>::new();
    let mut groups = Vec::new();
    for node in &formula.nodes {
        meter.tick(16 + 4 * node.operands.len())?;
        let mut group = Some(Vec::new());
        if let Connective::Proposition(atom) = node.connective {
            group = Some(vec![atom]);
        }
        for &operand in &node.operands {
            group = group.zip(atoms[operand].take()).and_then(|(own, more)| {
                let all = sorted_set(own.into_iter().chain(more));
                (all.len() <= SMALL).then_some(all)
            });
        }
        if node.operands.len() > 1 && node.connective != Connective::And {
            groups.extend(group.clone().filter(|group| group.len() > 1));
        }
        atoms.push(group);
    }
    Ok(groups)
}
