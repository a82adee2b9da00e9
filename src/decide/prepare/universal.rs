//! Merges the states that accept every word. A dense automaton has little else, and no simulation shows it.

use std::sync::Arc;

use crate::automaton::{Edge, Nba, StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::{self, Matrix};
use crate::base::store::{Id, Rows};
use crate::complement::AnalysedNba;
use crate::search::Lookahead;

/// Lookahead gets this fraction of the work of a step of reduction.
const LOOKAHEAD_SHARE: u64 = 10;

/// The same language, with one state for all those that lookahead shows to accept every word over the automaton's
/// letters. They accept no other word, since no edge reads another letter.
pub(super) fn with_universal_states_merged(nba: Trimmed, meter: &mut Meter) -> Metered<Trimmed> {
    let work = meter.tuning().simulation_effort.saturating_mul(nba.size() as u64) / LOOKAHEAD_SHARE;
    let found = meter.if_possible(work, |meter| universal_states(&nba, meter))?;
    let Some(universal) = found.flatten() else { return Ok(nba) };

    // The others become unreachable.
    let sink = StateId::new(nba.len());
    let merged = |state| if bits::contains(universal.row(0), state) { sink } else { state };
    let loops = nba.universal_loops(sink).map(|edge| (sink, edge));
    let others = nba
        .edges
        .entries()
        .map(|(source, edge)| (source, Edge { target: merged(edge.target), ..edge }));
    let edges = Rows::grouped(nba.len() + 1, others.chain(loops));
    let initial = nba.initial.iter().map(|&state| merged(state)).collect();
    Nba { initial, edges }.sorted(meter)?.trimmed(meter)
}

/// Some of them, as the one row of a matrix, unless none is found.
fn universal_states(nba: &Trimmed, meter: &mut Meter) -> Metered<Option<Matrix>> {
    if nba.len() == 0 {
        return Ok(None);
    }
    let analysed = AnalysedNba::over_classes(nba.clone(), nba.letter_bound(), meter)?;
    let mut round = Lookahead::for_every_word(
        nba,
        Arc::new(analysed),
        meter.tuning().first_lookahead_nodes,
        meter,
    )?;
    loop {
        while !round.advance(u64::MAX, meter)? {}
        if round.relation().count() > 0 {
            return Ok(Some(round.relation().clone()));
        } else if !round.restart_with_higher_limit(meter)? {
            return Ok(None);
        }
    }
}
