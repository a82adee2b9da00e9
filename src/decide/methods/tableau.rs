//! The search of the formulas' tableau times an automaton.

use std::borrow::Cow;
use std::sync::Arc;

use crate::automaton::Automaton;
use crate::base::budget::{Halt, Meter, Metered};
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::options::Engine;
use crate::decide::scheduler::{Allowance, interruptible};
use crate::decide::witness::{Proof, Turn};
use crate::language::{Language, Pair};
use crate::search::{OverGuards, TableauSearch};
use crate::transform::dual;

/// The first turn gets at least this many times the opening's work for each edge of the automaton. The solver's methods
/// would need that much just to begin.
const HEAD_START: u64 = 25;

/// The tableau times A, if B is a formula, or times the dual of a deterministic B, if A is a formula.
pub(in crate::decide) fn tableau<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let pair @ Pair { left, right, .. } = &inclusion.pair;
    // This automaton stands for the side that is not a formula.
    let (automaton, atoms) = match (left.language, right.language) {
        (Language::Automaton(a), Language::Formula(_)) => (Cow::Borrowed(a), left.atoms.clone()),
        (Language::Formula(_), Language::Formula(_)) => {
            (Cow::Owned(Automaton::unconstrained()), Vec::new())
        }
        (Language::Formula(_), Language::Automaton(b)) => {
            if inclusion.options.engine != Engine::Auto {
                return Err(Halt::Skip("the chosen engine is to complement B"));
            }
            let complement = dual(b, meter)?.ok_or(Halt::Skip("B is not deterministic"))?;
            (Cow::Owned(complement), right.atoms.clone())
        }
        _ => return Err(Halt::Skip("a side is a circuit, or B has hidden propositions")),
    };
    let mut over_guards = inclusion.prepared.left.and_then(|left| left.over_guards(&automaton));
    let mut head_start =
        HEAD_START * meter.tuning().opening_work_per_edge * automaton.edge_count() as u64;
    let mut paused_search = None;
    Ok(Box::new(move |allowance, meter| {
        let work = allowance.work.max(std::mem::take(&mut head_start));
        // One state can have exponentially many edges, and the search cannot pause among them. A search that is
        // interrupted there has a state with edges missing, so it is dropped and begun again.
        let turn = interruptible(Allowance { work, ..allowance }, pair.size(), meter, |meter| {
            let mut search = match paused_search.take() {
                Some(search) => search,
                None => {
                    let converted = match over_guards.take() {
                        Some(converted) => converted,
                        None => OverGuards::new(&automaton, meter)?.into(),
                    };
                    let left = (Arc::clone(over_guards.insert(converted)), &atoms[..]);
                    TableauSearch::new(left, &pair.assertions(), pair.alphabet, meter)?
                }
            };
            let result = search.advance(work, meter)?;
            paused_search = Some(search);
            Ok(Turn::of_search(result, Proof::Tableau))
        })?;
        Ok(turn.unwrap_or(Turn::Unfinished))
    }))
}
