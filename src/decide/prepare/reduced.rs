//! One automaton, reduced over integer letters and brought back to real ones.

use super::universal::with_universal_states_merged;
use super::{Encoder, Symbolic};
use crate::automaton::label::{Alphabet, Bdd, Guards};
use crate::automaton::{Automaton, Nba, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::Matrix;
use crate::decide::options::Tuning;
use crate::language::AlignedAutomaton;
use crate::transform::simulation::{SimulationKind, simulation};
use crate::transform::{BuchiSets, Omission, Reduction, export, merge_parallel};

pub(crate) struct Reduced {
    /// The same automaton twice, with the same states.
    over_letters: Trimmed,
    pub(crate) nba: Trimmed<Bdd>,
    pub(crate) guards: Guards,
    pub(crate) omission: Option<Omission>,
}

impl Reduced {
    /// Reduces for at most `work`, and as far as the budget goes.
    pub(crate) fn new(
        source: &AlignedAutomaton,
        tuning: &Tuning,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let (encoder, nba) = encoded(source, tuning, meter)?;
        Self::of_encoded(encoder, nba, tuning, work, meter)
    }

    /// The same, once its universal states are merged. That pays where many checks will search it.
    pub(super) fn thoroughly(
        source: &AlignedAutomaton,
        tuning: &Tuning,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let (encoder, nba) = encoded(source, tuning, meter)?;
        let merged = with_universal_states_merged(nba, tuning, meter)?;
        Self::of_encoded(encoder, merged, tuning, work, meter)
    }

    fn of_encoded(
        encoder: Encoder,
        nba: Trimmed,
        tuning: &Tuning,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut reduction = Reduction::new(nba, tuning.reduction);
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
    pub(crate) fn into_symbolic(self, tuning: &Tuning, meter: &mut Meter) -> Metered<Symbolic> {
        let direct = direct_simulation(&self.over_letters, tuning, meter)?;
        Symbolic::new(&self.nba, self.guards, direct.as_ref(), meter)
    }
}

/// `source` as a Büchi automaton over integer letters, and what those stand for.
fn encoded<'a>(
    source: &'a AlignedAutomaton,
    tuning: &Tuning,
    meter: &mut Meter,
) -> Metered<(Encoder<'a>, Trimmed)> {
    let mut encoder =
        Encoder::new(&[source], source.automaton.alphabet.kind, tuning.classes, meter)?;
    let nba = encoder.encode(0, BuchiSets::One, meter)?;
    Ok((encoder, nba))
}

/// The relation by which macrostates are pruned, unless it is too dear.
pub(crate) fn direct_simulation(
    nba: &Nba,
    tuning: &Tuning,
    meter: &mut Meter,
) -> Metered<Option<Matrix>> {
    if !tuning.macrostate_pruning
        || Matrix::bytes_for(nba.len(), nba.len()) > tuning.reduction.largest_matrix
    {
        return Ok(None);
    }
    meter.within(tuning.reduction.effort.saturating_mul(nba.size() as u64), |meter| {
        simulation(nba, nba, SimulationKind::Direct, meter)
    })
}
