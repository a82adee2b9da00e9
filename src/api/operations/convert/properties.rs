//! Checks the `properties:` of a HOA file before they are repeated, since other tools trust them.

use indexmap::IndexSet;

use super::cycles::{Cycles, has_two_accepting_runs};
use super::stuttering;
use crate::automaton::label::{Bdd, Guards, LetterCodes};
use crate::automaton::{Automaton, StateId};
use crate::base::budget::{Meter, Metered};

/// The work that the check of one property may take, at least and for each edge. A property that
/// needs more, or that the budget cuts short, is dropped, which is never wrong.
const MIN_WORK: u64 = 20_000_000;
const WORK_PER_EDGE: u64 = 400;

/// The properties that the automaton's file claimed, less those that are not true of the output.
pub(super) fn upheld<'a>(automaton: &'a Automaton, meter: &mut Meter) -> Vec<&'a str> {
    let claimed: IndexSet<&str> = automaton.headers.properties.split_whitespace().collect();
    let is_contradictory =
        claimed.contains("stutter-invariant") && claimed.contains("stutter-sensitive");
    let allowance = MIN_WORK + WORK_PER_EDGE * automaton.edge_count() as u64;
    let is_upheld = |property: &&str| {
        let verdict = meter.within(allowance, |meter| holds(property, automaton, meter));
        matches!(verdict, Ok(Some(true))) && !(is_contradictory && property.starts_with("stutter-"))
    };
    claimed.into_iter().filter(is_upheld).collect()
}

fn holds(property: &str, automaton: &Automaton, meter: &mut Meter) -> Metered<bool> {
    let states = automaton.edges.ids();
    Ok(match property {
        "no-univ-branch" => !automaton.is_alternating(),
        "colored" => is_colored(automaton),
        "deterministic" => is_deterministic(automaton, meter)?,
        "complete" => !automaton.initial.is_empty() && are_complete(automaton, states, meter)?,
        "weak" => !automaton.mixed_components(meter)?.1.contains(&true),
        "very-weak" => {
            let (components, mixed) = automaton.mixed_components(meter)?;
            !mixed.contains(&true)
                && components.members::<StateId>().items().len() == components.count
        }
        "inherently-weak" => {
            let cycles = Cycles::of(automaton, meter)?;
            !states.into_iter().any(|state| cycles.can_accept(state) && cycles.can_reject(state))
        }
        "terminal" => {
            let cycles = Cycles::of(automaton, meter)?;
            let after: Vec<StateId> = cycles.after_acceptance(automaton).collect();
            holds("weak", automaton, meter)?
                && !after.iter().any(|&state| cycles.can_reject(state))
                && are_complete(automaton, after.into_iter(), meter)?
        }
        "semi-deterministic" => are_deterministic(
            automaton,
            Cycles::of(automaton, meter)?.after_acceptance(automaton),
            meter,
        )?,
        "unambiguous" => {
            is_deterministic(automaton, meter)?
                || !(automaton.is_alternating() || has_two_accepting_runs(automaton, meter)?)
        }
        "stutter-invariant" => !stuttering::is_refuted(automaton, meter)?,
        // The others hold of the output if they did of the file, whose word is taken for them.
        _ => true,
    })
}

fn is_colored(automaton: &Automaton) -> bool {
    let has_one = |marks| automaton.mark_sets[marks].len() == 1;
    // Where marks are written on states, a state without edges is written without its mark.
    automaton.edges.items().iter().all(|edge| has_one(edge.marks))
        && !(automaton.has_state_marks()
            && automaton.edges.ids().any(|state| automaton.edges[state].is_empty()))
}

fn is_deterministic(automaton: &Automaton, meter: &mut Meter) -> Metered<bool> {
    Ok(automaton.initial.len() <= 1 && are_deterministic(automaton, automaton.edges.ids(), meter)?)
}

fn are_deterministic(
    automaton: &Automaton,
    states: impl Iterator<Item = StateId>,
    meter: &mut Meter,
) -> Metered<bool> {
    each_state(automaton, states, meter, |guards, labels, meter| {
        Ok(!guards.diagram.overlap(labels, meter)?)
    })
}

fn are_complete(
    automaton: &Automaton,
    states: impl Iterator<Item = StateId>,
    meter: &mut Meter,
) -> Metered<bool> {
    // Named letters are written as codes, and no edge reads a spare one.
    let alphabet = &automaton.alphabet;
    let has_spare =
        automaton.has_named_letters() && LetterCodes::of(&alphabet.names).has_spare_codes();
    let everything = &mut None;
    each_state(automaton, states, meter, |guards, labels, meter| {
        if everything.is_none() {
            *everything = Some(guards.everything(alphabet.len(), meter)?);
        }
        let any = labels
            .iter()
            .try_fold(Bdd::FALSE, |any, &label| guards.diagram.or(any, label, meter))?;
        Ok(!has_spare && Some(any) == *everything)
    })
}

/// Whether the labels of each state's edges pass the test.
fn each_state(
    automaton: &Automaton,
    states: impl Iterator<Item = StateId>,
    meter: &mut Meter,
    mut test: impl FnMut(&mut Guards, &[Bdd], &mut Meter) -> Metered<bool>,
) -> Metered<bool> {
    let mut guards = Guards::new(automaton.alphabet.kind);
    let labels = guards.import(automaton.labelling(&automaton.alphabet.identity()), meter)?;
    for state in states {
        let own: Vec<Bdd> = automaton.edges[state].iter().map(|edge| labels[edge.label]).collect();
        meter.tick(1 + own.len())?;
        if !test(&mut guards, &own, meter)? {
            return Ok(false);
        }
    }
    Ok(true)
}
