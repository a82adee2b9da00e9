//! An order of a formula's propositions that keeps its decision diagrams small.
//!
//! In the order of first mention, one early clause over all the requests parts each request from its grant.
//! So small subformulas go first, and a new proposition goes beside one with which it occurs there.

use super::syntax::{Connective, Ltl};
use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};
use crate::base::store::ids;

/// A subformula with more propositions than this says little about which belong together.
const SMALL: usize = 6;

pub(super) fn variable_order(formula: &Ltl, meter: &mut Meter) -> Metered<Vec<Atom>> {
    let mut groups = small_groups(formula, meter)?;
    groups.sort_by_key(Vec::len);
    let singles = ids(formula.alphabet.len()).map(|atom| vec![atom]);
    // The order as linked lists, each of which begins with one of `heads`.
    let mut after: Vec<Option<Atom>> = vec![None; formula.alphabet.len()];
    let (mut heads, mut is_placed) = (Vec::new(), vec![false; after.len()]);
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

/// The propositions of each small subformula that relates some. A conjunction relates none.
fn small_groups(formula: &Ltl, meter: &mut Meter) -> Metered<Vec<Vec<Atom>>> {
    let (mut atoms, mut groups) = (Vec::<Option<Vec<Atom>>>::new(), Vec::new());
    for node in &formula.nodes {
        meter.tick(16 + 4 * node.operands.len())?;
        let mut own = Some(Vec::new());
        if let Connective::Proposition(atom) = node.connective {
            own = Some(vec![atom]);
        }
        for &operand in &node.operands {
            own = own.zip(atoms[operand].take()).and_then(|(mut all, more)| {
                all.extend(more);
                all.sort_unstable();
                all.dedup();
                (all.len() <= SMALL).then_some(all)
            });
        }
        if node.operands.len() > 1 && node.connective != Connective::And {
            groups.extend(own.clone().filter(|own| own.len() > 1));
        }
        atoms.push(own);
    }
    Ok(groups)
}
