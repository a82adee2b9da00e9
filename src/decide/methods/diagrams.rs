//! The methods over decision diagrams. Each has a store of its own, so they can run on different threads.

use rustc_hash::FxHashMap;

use super::wrappers::stepwise;
use crate::automaton::label::Atom;
use crate::base::budget::{Halt, Meter, Metered};
use crate::circuit::{Retimed, TransitionSystem};
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::witness::{Proof, Turn};
use crate::diagrams::{
    BackwardSimulation, Construction, Ending, FairCycles, Game, MacrostateSearch, Problem,
};

fn turn(ending: Ending) -> Turn {
    match ending {
        Ending::Included => Turn::Included(Proof::Diagrams),
        Ending::NotIncluded(word) => Turn::refuted_symbolically(word),
        Ending::Undecided => Turn::Done,
    }
}

/// Reachability and fair cycles in the product of a circuit and a negated formula.
pub(in crate::decide) fn fair_cycles<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let system = inclusion
        .pair
        .closed_product(meter)?
        .ok_or(Halt::Skip("the sides are not a circuit and a formula"))?;
    Ok(stepwise(
        0,
        move |meter| FairCycles::new(&system, meter),
        |search, meter| Ok(search.step(meter)?.map(turn)),
    ))
}

/// The fair simulation game.
pub(in crate::decide) fn game<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Method<'q>> {
    Ok(by_game(inclusion.transition_systems()?, Vec::new()))
}

/// The game in which B keeps each variable equal to its namesake in A. It cannot refute.
pub(in crate::decide) fn mirror<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Method<'q>> {
    let systems @ [a, b] = inclusion.transition_systems()?;
    let namesakes = |system: &'q TransitionSystem| {
        system
            .latches
            .iter()
            .filter_map(|latch| Some((system.ranks.get(&latch.atom)?.namesake?, latch.atom)))
    };
    let of_a = FxHashMap::from_iter(namesakes(a).rev());
    let mirrored = Vec::from_iter(
        namesakes(b).filter_map(|(namesake, own)| Some([*of_a.get(&namesake)?, own])),
    );
    if mirrored.is_empty() {
        return Err(Halt::Skip("the sides are no products of models that share variables"));
    }
    Ok(by_game(systems, mirrored))
}

fn by_game(systems: [&TransitionSystem; 2], mirrored: Vec<[Atom; 2]>) -> Method<'_> {
    let begin = move |meter: &mut Meter| Game::new(Problem::new(systems, meter)?, &mirrored, meter);
    stepwise(0, begin, |game, meter| Ok(game.step(meter)?.map(turn)))
}

/// Backward simulation. It cannot refute.
pub(in crate::decide) fn backward_simulation<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Method<'q>> {
    let systems @ [_, b] = inclusion.transition_systems()?;
    if !b.fairness.is_empty() {
        return Err(Halt::Skip("B has fairness constraints"));
    } else if b.is_deterministic() {
        return Err(Halt::Skip("B is deterministic, so the game is exact"));
    }
    let begin =
        move |meter: &mut Meter| BackwardSimulation::new(Problem::new(systems, meter)?, meter);
    Ok(stepwise(0, begin, |search, meter| Ok(search.step(meter)?.map(turn))))
}

/// The subset construction with a breakpoint.
pub(in crate::decide) fn subsets<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    by_macrostates(inclusion, Construction::Breakpoint, meter)
}

/// The paper's (N,C,B).
pub(in crate::decide) fn ncb<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    if inclusion.transition_systems()?[1].fairness.is_empty() {
        return Err(Halt::Skip("B has no fairness, so the subset construction is exact"));
    }
    by_macrostates(inclusion, Construction::Ncb, meter)
}

fn by_macrostates<'q>(
    inclusion: &'q Inclusion<'q>,
    construction: Construction,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let mut retimed = Retimed::new(inclusion.transition_systems()?, meter)?;
    let [a, mut b] = std::mem::take(&mut retimed.systems);
    if construction == Construction::Ncb {
        b = b.degeneralised();
    }
    let begin = move |meter: &mut Meter| {
        MacrostateSearch::new(
            Problem::new([&a, &b], meter)?,
            construction,
            inclusion.options.subsumption,
            meter,
        )
    };
    Ok(stepwise(0, begin, move |search, meter| {
        Ok(search.step(meter)?.map(|ending| match ending {
            Ending::NotIncluded(word) => Turn::refuted_symbolically(retimed.original_word(&word)),
            other => turn(other),
        }))
    }))
}
