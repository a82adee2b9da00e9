//! Reduces one automaton over integer letters, and converts the result back to guards.

use std::sync::Arc;

use super::{Encoder, Symbolic};
use crate::automaton::label::{Alphabet, Bdd, Guards};
use crate::automaton::{Automaton, Edge, Nba, StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, Rows, bits};
use crate::complement::AnalysedNba;
use crate::language::AlignedAutomaton;
use crate::search::Lookahead;
use crate::transform::simulation::{SimulationKind, simulation};
use crate::transform::{BuchiSets, Omission, Reduction, export, merge_parallel};

pub(crate) struct Reduced {
    /// The same automaton as `nba`, with the same states.
    over_letters: Trimmed,
    pub(crate) nba: Trimmed<Bdd>,
    pub(crate) guards: Guards,
    pub(crate) omission: Option<Omission>,
}

impl Reduced {
    /// Reduces for at most `work`, and as far as the budget allows.
    pub(crate) fn new(source: &AlignedAutomaton, work: u64, meter: &mut Meter) -> Metered<Self> {
        let (encoder, nba) = encoded(source, meter)?;
        Self::of_encoded(encoder, nba, work, meter)
    }

    /// As [`Self::new`], after merging the universal states. That pays if many checks will search the result.
    pub(super) fn thoroughly(
        source: &AlignedAutomaton,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let (encoder, nba) = encoded(source, meter)?;
        let merged = with_universal_states_merged(nba, meter)?;
        Self::of_encoded(encoder, merged, work, meter)
    }

    fn of_encoded(encoder: Encoder, nba: Trimmed, work: u64, meter: &mut Meter) -> Metered<Self> {
        let mut reduction = Reduction::new(nba);
        let omission = match meter.if_possible(work, |meter| reduction.run(meter))? {
            Some(()) => reduction.omission,
            None => Some(Omission::Interrupted),
        };
        let (mut guards, regions) = encoder.regions(meter)?;
        let nba =
            merge_parallel(&reduction.nba, |letter| regions[letter], &mut guards.diagram, meter)?
                .trimmed(meter)?;
        Ok(Self { over_letters: reduction.nba, nba, guards, omission })
    }

    /// Whether more work would change nothing.
    pub(crate) fn is_finished(&self) -> bool {
        self.omission != Some(Omission::Interrupted)
    }

    pub(crate) fn export(&mut self, alphabet: &Alphabet, meter: &mut Meter) -> Metered<Automaton> {
        export(&self.nba, alphabet.clone(), &mut self.guards, meter)
    }

    /// The automaton ready to be complemented, with its macrostates pruned by simulation.
    pub(crate) fn into_symbolic(self, meter: &mut Meter) -> Metered<Symbolic> {
        let direct = direct_simulation(&self.over_letters, meter)?;
        Symbolic::new(&self.nba, self.guards, direct.as_ref(), meter)
    }
}

/// `source` as a Büchi automaton over integer letters, and the encoder that knows those letters.
fn encoded<'a>(source: &'a AlignedAutomaton, meter: &mut Meter) -> Metered<(Encoder<'a>, Trimmed)> {
    let mut encoder = Encoder::new(
        &[source],
        source.automaton.alphabet.kind,
        meter.tuning().class_limits(),
        meter,
    )?;
    let nba = encoder.encode(0, BuchiSets::One, meter)?;
    Ok((encoder, nba))
}

/// The relation by which macrostates are pruned, unless it is too expensive.
pub(crate) fn direct_simulation(nba: &Nba, meter: &mut Meter) -> Metered<Option<Matrix>> {
    if !meter.tuning().macrostate_pruning
        || Matrix::bytes_for(nba.len(), nba.len()) > meter.tuning().max_matrix_bytes
    {
        return Ok(None);
    }
    meter.within(meter.tuning().simulation_effort.saturating_mul(nba.size() as u64), |meter| {
        simulation(nba, nba, SimulationKind::Direct, meter)
    })
}

/// Lookahead gets the work of a step of reduction divided by this.
const LOOKAHEAD_DIVISOR: u64 = 10;

/// Merges the states that lookahead shows to accept every word over the automaton's letters. Those states accept no
/// other word, since no edge reads another letter. A dense automaton has few other states, and no simulation shows this.
pub(super) fn with_universal_states_merged(nba: Trimmed, meter: &mut Meter) -> Metered<Trimmed> {
    let work =
        meter.tuning().simulation_effort.saturating_mul(nba.size() as u64) / LOOKAHEAD_DIVISOR;
    let found = meter.if_possible(work, |meter| universal_states(&nba, meter))?;
    let Some(universal) = found.flatten() else { return Ok(nba) };

    // A new state replaces the universal states, which become unreachable.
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

/// Some universal states, as the only row of a matrix. Returns `None` if none is found.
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
