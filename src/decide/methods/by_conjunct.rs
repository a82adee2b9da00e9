//! Checks a circuit against one conjunct of a formula at a time, each on its own cone of influence.
//!
//! The two methods share the conjuncts that they have proved, so each conjunct falls to the method that suits it.

use std::sync::Arc;

use super::rounds::{ClaimSearch, in_rounds};
use crate::automaton::label::Atom;
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Marks;
use crate::circuit::TransitionSystem;
use crate::decide::inclusion::{Inclusion, Method, ProofObligations};
use crate::decide::witness::Proof;
use crate::formula::Assertion;
use crate::language::Pair;
use crate::search::TableauSearch;
use crate::symbolic::{Demands, Rlive};

/// Searches each conjunct's tableau times its cone, which is unfolded on the fly.
pub(in crate::decide) fn unfolding<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let pair = &inclusion.pair;
    if pair.left.language.as_circuit().is_some_and(|a| a.fairness.len() > Marks::CAPACITY) {
        return Err(Halt::Skip("the circuit has too many fairness constraints"));
    }
    by_conjunct(inclusion, Proof::Tableau, meter, |cone, negation, meter| {
        let mut search = TableauSearch::for_circuit(cone, negation, pair.alphabet, meter)?;
        Ok(Box::new(move |work, meter| search.advance(work, meter)))
    })
}

/// Runs rlive on the symbolic system of each conjunct and its cone.
pub(in crate::decide) fn rlive<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    if inclusion.obligations(meter)?.conjuncts.len() == 1 && inclusion.options.selection.is_all() {
        return Err(Halt::Skip("the formula has one conjunct, on which `rlive` does the same"));
    }
    by_conjunct(inclusion, Proof::Invariant, meter, |cone, negation, meter| {
        let demands =
            Demands { automaton: None, assertions: vec![negation], systems: vec![(cone, true)] };
        let mut search =
            Rlive::new(demands.system(inclusion.pair.alphabet.len(), meter)?.into(), meter)?;
        Ok(Box::new(move |work, meter| search.advance(work, meter)))
    })
}

/// The method that gives each conjunct the search that `begin` makes. `proof` is the argument of those searches.
fn by_conjunct<'q>(
    inclusion: &'q Inclusion<'q>,
    proof: Proof,
    meter: &mut Meter,
    begin: impl Fn(TransitionSystem, Assertion, &mut Meter) -> Metered<ClaimSearch<'q>> + Send + 'q,
) -> Metered<Method<'q>> {
    let ProofObligations { conjuncts, is_proved } = inclusion.obligations(meter)?;
    let Pair { left, right, .. } = &inclusion.pair;
    let (circuit, circuit_atoms) = left.as_circuit().ok_or(Halt::Fault("a side is no circuit"))?;
    let new_search = move |conjunct, meter: &mut Meter| {
        let (formula, own_atoms) = conjuncts.formula(conjunct);
        meter.tick(32 * formula.nodes.len())?;
        let atoms: Vec<Atom> = own_atoms.into_iter().map(|own| right.atoms[own]).collect();
        // A simulation completes the word later. It recovers free initial values from all that B observes.
        let observed = if circuit.is_deterministic() {
            atoms.iter().copied().collect()
        } else {
            right.observed()
        };
        let cone = TransitionSystem::of_circuit(
            (circuit, circuit_atoms),
            |atom| observed.holds(atom),
            |_| false,
            meter,
        )?;
        begin(cone, Assertion { formula: &formula, atoms: &atoms, holds: false }, meter)
    };
    Ok(in_rounds(Arc::clone(is_proved), proof, meter, new_search))
}
