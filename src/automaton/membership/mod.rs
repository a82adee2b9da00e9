//! Whether an automaton, as it was read, accepts a word.
//!
//! This is the judge of every counterexample, so it shares no algorithm with the search: it
//! evaluates the labels' formulas, reads the acceptance condition itself, and finds its own SCCs.

mod cycles;
mod game;
mod labels;
mod runs;

pub(crate) use self::runs::RunStep;
use self::runs::{Arrow, Runs};
use super::Automaton;
use crate::budget::{Meter, Metered};
use crate::graph::Lasso;
use crate::label::{Atom, Valuation};

pub(crate) fn accepts(
    automaton: &Automaton,
    atoms: &[Atom],
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<bool> {
    let runs = Runs::new(automaton, atoms, word, meter)?;
    if automaton.is_alternating() {
        return game::is_won(runs, meter);
    }
    Ok(cycles::accepting_part(&runs, meter)?.is_some())
}

/// An accepting run of an automaton without universal branching.
pub(crate) fn accepting_run(
    automaton: &Automaton,
    atoms: &[Atom],
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Option<Lasso<RunStep>>> {
    let runs = Runs::new(automaton, atoms, word, meter)?;
    let Some(part) = cycles::accepting_part(&runs, meter)? else {
        return Ok(None);
    };
    let cycle = cycles::tour(&runs, &part, meter)?;
    let earlier = |arrow: &Arrow| runs.discovery[arrow.source];
    let mut prefix: Vec<Arrow> = std::iter::successors(earlier(&cycle[0]), earlier).collect();
    prefix.reverse();
    Ok(Some(Lasso { prefix, cycle }.map(|arrow| runs.step(arrow))))
}
