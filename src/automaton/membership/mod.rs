//! Whether an automaton, as it was read, accepts a word.
//!
//! This test confirms every counterexample, so it shares no algorithm with the search: it evaluates
//! the labels' formulas, reads the acceptance condition itself, and finds its own SCCs.

mod cycles;
mod game;
mod runs;

use self::runs::{Arrow, Runs};
pub(crate) use self::runs::{Labels, RunStep};
use super::{Automaton, MarkSetId, StateId};
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::Id;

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

/// A step that a run can take infinitely often.
#[derive(Clone, Copy)]
pub(crate) struct RecurrentStep {
    /// The source and target vertices. Each stands for a state at a position of the word's cycle.
    pub(crate) ends: (usize, usize),
    pub(crate) state: StateId,
    pub(crate) marks: MarkSetId,
}

/// The steps that can recur, grouped by SCC. The automaton must have no universal branching.
pub(crate) fn recurrent_steps(
    automaton: &Automaton,
    atoms: &[Atom],
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Vec<Vec<RecurrentStep>>> {
    let runs = Runs::new(automaton, atoms, word, meter)?;
    let step = |arrow: &Arrow| RecurrentStep {
        ends: (arrow.source.index(), arrow.target.index()),
        state: runs.step(arrow).state,
        marks: runs.mark_set(arrow),
    };
    let parts = cycles::strongly_connected(runs.arrows.items(), meter)?;
    Ok(parts.iter().map(|part| part.iter().map(step).collect()).collect())
}
