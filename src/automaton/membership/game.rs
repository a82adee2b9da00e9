//! Membership for alternating automata, as a game: the automaton picks an edge, its opponent picks
//! one of the edge's targets.

use rustc_hash::FxHashSet;

use super::cycles;
use super::runs::{Arrow, Runs, Vertex};
use crate::automaton::MarkSetId;
use crate::base::budget::{Meter, Metered};
use crate::base::store::Rows;

pub(super) fn is_won(mut runs: Runs, meter: &mut Meter) -> Metered<bool> {
    let automaton = runs.automaton;
    let won = match automaton.has_buchi_or_co_buchi_acceptance() {
        true => by_nested_fixpoints(&runs, meter)?,
        false => by_saturation(&mut runs, meter)?,
    };
    let wins = |start| automaton.targets(start).iter().all(|&state| won[runs.index[&(state, 0)]]);
    Ok(automaton.initial.iter().any(wins))
}

/// Evaluates νX.μY for Büchi acceptance, and μY.νX for co-Büchi acceptance. An accepting edge must
/// lead into X, any other into Y.
fn by_nested_fixpoints(runs: &Runs, meter: &mut Meter) -> Metered<Vec<bool>> {
    let automaton = runs.automaton;
    let accepting = automaton.accepting_mark_sets(meter)?;
    let outer_is_greatest = !automaton.acceptance.is_co_buchi();
    let can_move = |vertex: Vertex, outer: &[bool], inner: &[bool]| {
        runs.arrows[vertex].chunk_by(|a, b| a.edge == b.edge).any(|branches: &[Arrow]| {
            let marks = runs.mark_set(&branches[0]);
            let goal = if accepting[marks] == outer_is_greatest { outer } else { inner };
            branches.iter().all(|arrow| goal[arrow.target])
        })
    };
    let mut outer = vec![outer_is_greatest; runs.vertices.len()];
    loop {
        let mut inner = vec![!outer_is_greatest; runs.vertices.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for vertex in runs.arrows.ids().rev() {
                meter.tick(1 + runs.arrows[vertex].len())?;
                let wins = can_move(vertex, &outer, &inner);
                changed |= std::mem::replace(&mut inner[vertex], wins) != wins;
            }
        }
        if inner == outer {
            return Ok(outer);
        }
        outer = inner;
    }
}

/// A move of the automaton: the arrows of one edge from one vertex.
type Branches<'a> = &'a [Arrow];

/// Grows the set of won vertices by three rules, each sound under any acceptance. A vertex is won
///
/// 1. if it has a move to won vertices alone;
/// 2. if the automaton can stay for ever, or until it has won, on edges that all have the same
///    accepting marks;
/// 3. if it lies on an accepting cycle that the opponent can leave only for won vertices.
///
/// Together they find every win, from the lowest SCC up: the second in weak SCCs, and the third in
/// those where no edge has two targets inside.
fn by_saturation(runs: &mut Runs, meter: &mut Meter) -> Metered<Vec<bool>> {
    let automaton = runs.automaton;
    let arrows = std::mem::take(&mut runs.arrows);
    let _memory = meter.hold(6 * arrows.bytes())?;
    let same_move = |a: &Arrow, b: &Arrow| (a.source, a.edge) == (b.source, b.edge);
    // Most arrows lead to later vertices, so wins spread fastest from the last move to the first.
    let mut moves: Vec<Branches> = arrows.items().chunk_by(same_move).rev().collect();
    let accepting = automaton.accepting_mark_sets(meter)?;
    let mut won = vec![false; runs.vertices.len()];
    loop {
        attract(&moves, &mut won, meter)?;
        moves.retain(|branches| !won[branches[0].source]);
        let marked = moves.iter().map(|&branches| (runs.mark_set(&branches[0]), branches));
        let by_marks = Rows::<MarkSetId, Branches>::grouped(accepting.len(), marked);
        let mut has_grown = false;
        for marks in by_marks.ids().filter(|&marks| accepting[marks]) {
            for vertex in able_to_stay(by_marks[marks].to_vec(), &won, meter)? {
                has_grown |= !std::mem::replace(&mut won[vertex], true);
            }
        }
        if has_grown {
            continue;
        }
        let forced = moves.iter().filter_map(|branches| only_unwon_branch(branches, &won));
        runs.arrows = Rows::grouped(won.len(), forced.map(|arrow| (arrow.source, arrow)));
        let Some(part) = cycles::accepting_part(runs, meter)? else { return Ok(won) };
        for arrow in part {
            won[arrow.source] = true;
        }
    }
}

fn attract(moves: &[Branches], won: &mut [bool], meter: &mut Meter) -> Metered<()> {
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for branches in moves {
            meter.tick(branches.len())?;
            if branches.iter().all(|arrow| won[arrow.target]) {
                has_grown |= !std::mem::replace(&mut won[branches[0].source], true);
            }
        }
    }
    Ok(())
}

/// The largest set of vertices that each have a move whose targets are all in the set or won.
fn able_to_stay(
    mut moves: Vec<Branches>,
    won: &[bool],
    meter: &mut Meter,
) -> Metered<FxHashSet<Vertex>> {
    let mut able: FxHashSet<Vertex> = moves.iter().map(|branches| branches[0].source).collect();
    loop {
        let before = able.len();
        for from_one in moves.chunk_by(|a, b| a[0].source == b[0].source) {
            meter.tick(from_one.iter().map(|branches| 4 * branches.len()).sum())?;
            let is_safe = |arrow: &Arrow| won[arrow.target] || able.contains(&arrow.target);
            if !from_one.iter().any(|branches| branches.iter().all(is_safe)) {
                able.remove(&from_one[0][0].source);
            }
        }
        if able.len() == before {
            return Ok(able);
        }
        moves.retain(|branches| able.contains(&branches[0].source));
    }
}

/// The one arrow of a move that leads to a vertex not yet won, if there is just one.
fn only_unwon_branch(branches: Branches, won: &[bool]) -> Option<Arrow> {
    let mut open = branches.iter().filter(|arrow| !won[arrow.target]);
    open.next().filter(|_| open.next().is_none()).copied()
}
