//! Makes a transition system of a formula.
//!
//! A conjunct `GF p` or `F p` without further temporal operators needs no choice: the first is a fairness constraint, and the
//! second a latch that notes whether `p` has held. The other conjuncts become obligations.

use rustc_hash::FxHashMap;

use super::system::{FairSystem, Functions, Signal as FairSignal};
use super::translation::Demands;
use crate::automaton::label::{Atom, Formula, Formulas, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::store::ids;
use crate::circuit::{Signal, TransitionSystem};
use crate::formula::syntax::{Connective, Horizon, SyntaxNode};
use crate::formula::{Assertion, Ltl, Signed};

/// How often a condition on one step must hold.
#[derive(Clone, Copy)]
enum Frequency {
    Once,
    InfinitelyOften,
}

impl Assertion<'_> {
    /// `propositions` is the size of the common alphabet.
    pub(crate) fn transition_system(
        &self,
        hidden: &Valuation,
        propositions: usize,
        meter: &mut Meter,
    ) -> Metered<TransitionSystem> {
        let formula = self.formula;
        meter.tick(64 * formula.nodes.len())?;
        let is_boolean = formula.boolean_parts();
        let mut goals = Vec::new();
        let mut others = Vec::new();
        for conjunct in formula.signed_conjuncts((formula.root(), self.holds)) {
            match goal(formula, conjunct).filter(|&(_, (part, _))| is_boolean[part]) {
                Some(goal) => goals.push(goal),
                None => others.push(conjunct),
            }
        }
        let (rest, atoms) = formula.conjunction_of(&others);
        let atoms = Vec::from_iter(atoms.into_iter().map(|own| self.atoms[own]));
        let assertions = vec![Assertion { formula: &rest, atoms: &atoms, holds: true }];
        let obligations =
            Demands { assertions, ..Demands::default() }.system(propositions, meter)?;
        let mut system = of_obligations(&obligations, hidden);

        let signals = system.signals.iter().zip(ids(system.signals.len()));
        let mut signals = FxHashMap::from_iter(
            signals.filter_map(|(signal, own)| Some((signal.proposition()?, Formula::atom(own)))),
        );
        let mut monitors = Vec::new();
        for (frequency, condition) in goals {
            let (condition, atoms) = formula.conjunction_of(&[condition]);
            let mut signal = |own: Atom| {
                let atom = self.atoms[own];
                *signals
                    .entry(atom)
                    .or_insert_with(|| system.add_signal(Signal::of_proposition(atom, hidden)))
            };
            let operands = Vec::from_iter(atoms.into_iter().map(&mut signal));
            let holds = function(&condition, &operands, &mut system.gates);
            match frequency {
                Frequency::InfinitelyOften => system.fairness.push(holds),
                Frequency::Once => {
                    let has_held = system.add_latch(Some(false), String::new());
                    let next = system.gates.or(&[has_held, holds]);
                    system.set_next(has_held, next);
                    monitors.push(has_held);
                }
            }
        }
        // These latches stay true, so one constraint serves them all.
        system.fairness.extend((!monitors.is_empty()).then(|| system.gates.and(&monitors)));
        system.cone(meter)
    }
}

/// If the conjunct is `F p` or `GF p`, how often `p` must hold, and `p`.
fn goal(formula: &Ltl, conjunct: Signed) -> Option<(Frequency, Signed)> {
    let operand = |(part, holds): Signed, is_always: bool| {
        let SyntaxNode { connective, operands, .. } = &formula.nodes[part];
        let wanted = if is_always == holds { Connective::Always } else { Connective::Eventually };
        (*connective == wanted(Horizon::EVER)).then(|| (operands[0], holds))
    };
    match operand(conjunct, true) {
        Some(repeated) => Some((Frequency::InfinitelyOften, operand(repeated, false)?)),
        None => Some((Frequency::Once, operand(conjunct, false)?)),
    }
}

/// The function of a formula without temporal operators, given the functions of its propositions.
fn function(condition: &Ltl, propositions: &[Formula], gates: &mut Formulas) -> Formula {
    let mut functions = Vec::<Formula>::new();
    for SyntaxNode { connective, operands, .. } in &condition.nodes {
        let operands = Vec::from_iter(operands.iter().map(|&operand| functions[operand]));
        functions.push(match *connective {
            Connective::Constant(value) => Formula::constant(value),
            Connective::Proposition(atom) => propositions[atom],
            Connective::Not => !operands[0],
            Connective::And => gates.and(&operands),
            Connective::Or => gates.or(&operands),
            Connective::Implies => gates.or(&[!operands[0], operands[1]]),
            Connective::Equivalent | Connective::Xor => {
                let cases = [gates.and(&operands), !gates.or(&operands)];
                gates.or(&cases).negated_if(*connective == Connective::Xor)
            }
            _ => unreachable!("the condition has no temporal operator"),
        });
    }
    functions[condition.root()]
}

/// Each obligation becomes a latch whose next value is chosen, and that implies its demand.
pub(super) fn of_obligations(
    FairSystem { functions, initial, .. }: &FairSystem,
    hidden: &Valuation,
) -> TransitionSystem {
    let Functions { gates, signals, demands, invariant, .. } = functions;
    let mut system = TransitionSystem {
        gates: gates.clone(),
        constraints: vec![*invariant],
        ..TransitionSystem::default()
    };
    // These signals come first, so that they keep their atoms.
    for &signal in signals {
        system.add_signal(match signal {
            FairSignal::Proposition(atom) => Signal::of_proposition(atom, hidden),
            _ => Signal::Choice(None),
        });
    }
    let mut latches = Vec::new();
    for (obligation, &demand) in ids(demands.len()).zip(demands) {
        let latch = system.add_latch(Some(initial.contains(&obligation)), String::new());
        let is_met = system.gates.or(&[!latch, demand]);
        system.constraints.push(is_met);
        latches.push(latch);
    }
    for (atom, &signal) in ids(signals.len()).zip(signals) {
        match signal {
            FairSignal::Next(obligation) => {
                system.set_next(latches[obligation], Formula::atom(atom))
            }
            FairSignal::Promise(_) => system.fairness.push(!Formula::atom(atom)),
            FairSignal::Proposition(_) | FairSignal::Hidden(_) | FairSignal::Recall(_) => {}
        }
    }
    system
}
