//! Makes a [`FairSystem`] of formulas and an automaton. It is linear in their sizes.
//!
//! The automaton's condition becomes one more formula, on its marks.

use super::expansion::Builder;
use super::system::FairSystem;
use super::terms::{Term, Terms};
use crate::automaton::label::{Atom, Formula, Node};
use crate::automaton::{Acceptance, Automaton, Term as AcceptanceTerm};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids};
use crate::formula::Assertion;
use crate::language::{AlignedAutomaton, Pair};
use crate::transform::{dual, existential};

/// The system of a pair's counterexamples, unless that needs the complement of a nondeterministic automaton.
pub(crate) fn counterexamples(pair: &Pair, meter: &mut Meter) -> Metered<Option<FairSystem>> {
    let (automaton, atoms) = match (pair.left.as_automaton(), pair.right.as_automaton()) {
        (None, None) => (Automaton::unconstrained(), Vec::new()),
        (Some(a), None) => return counterexamples_among(&a, pair, meter).map(Some),
        (Some(_), Some(_)) => return Ok(None),
        (None, Some(b)) => match dual(b.automaton, meter)? {
            Some(outside) => (outside, b.atoms),
            None => return Ok(None),
        },
    };
    counterexamples_among(&AlignedAutomaton { automaton: &automaton, atoms }, pair, meter).map(Some)
}

/// The same, where `automaton` has the words that a side which is no formula allows a counterexample to be.
pub(crate) fn counterexamples_among(
    automaton: &AlignedAutomaton,
    pair: &Pair,
    meter: &mut Meter,
) -> Metered<FairSystem> {
    translate(automaton, &pair.assertions(), pair.alphabet.len(), meter)
}

/// The system of the words of `automaton` of which all the assertions are true. The shared alphabet has so
/// many propositions.
pub(crate) fn translate(
    automaton: &AlignedAutomaton,
    assertions: &[Assertion],
    propositions: usize,
    meter: &mut Meter,
) -> Metered<FairSystem> {
    let (plain, mut terms) = (existential(automaton.automaton, meter)?, Terms::new());
    let mut parts = vec![condition(&plain.acceptance, propositions, &mut terms, meter)?];
    for &assertion in assertions {
        parts.push(terms.of(assertion, meter)?);
    }
    let root = terms.and(&parts, meter)?;
    let root = with_persistence_joined(root, &mut terms, meter)?;
    let _memory = meter.hold(4 * terms.bytes())?;
    let mut builder = Builder::new(&terms, root, propositions);
    builder.expand_all(root, meter)?;
    let start = builder.add_automaton(&plain, &automaton.atoms, meter)?;
    builder.finish(root, start, meter)
}

/// FG a & FG b = FG(a & b). Apart, n of them could begin in 2ⁿ ways.
fn with_persistence_joined(root: Term, terms: &mut Terms, meter: &mut Meter) -> Metered<Term> {
    let (mut rest, mut lasting) = (Vec::new(), Vec::new());
    for &part in terms.conjuncts(&root) {
        match terms.as_always(!part).and_then(|negation| terms.as_always(!negation)) {
            Some(operand) => lasting.push(operand),
            None => rest.push(part),
        }
    }
    let all = terms.and(&lasting, meter)?;
    let from_then_on = terms.always(all);
    rest.push(terms.eventually(from_then_on));
    terms.and(&rest, meter)
}

/// Marks are the atoms after the propositions.
fn condition(
    Acceptance { formulas, root, .. }: &Acceptance,
    propositions: usize,
    terms: &mut Terms,
    meter: &mut Meter,
) -> Metered<Term> {
    let term = |formula: Formula, gates: &[Term], terms: &mut Terms| {
        let plain = match formula.node() {
            Node::And(gate) => gates[gate],
            Node::Atom(atom) => {
                let (set, is_fin) =
                    (AcceptanceTerm::of(atom).set(), AcceptanceTerm::of(atom).is_fin());
                let mark = terms.atom(Atom::new(propositions + set.mark.index()));
                let once = terms.eventually(mark.negated_if(set.absent));
                terms.always(once).negated_if(is_fin)
            }
        };
        plain.negated_if(formula.is_negated())
    };
    let mut gates = Vec::new();
    for gate in ids(formulas.gate_count()) {
        let operands = formulas.operands(gate).iter().map(|&operand| term(operand, &gates, terms));
        let operands = Vec::from_iter(operands);
        gates.push(terms.and(&operands, meter)?);
    }
    Ok(term(*root, &gates, terms))
}
