//! One automaton, reduced over integer letters and brought back to real ones.

use super::universal::with_universal_states_merged;
use super::{Encoder, Symbolic};
use crate::automaton::label::{Alphabet, Bdd, Guards};
use crate::automaton::{Automaton, Nba, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::Matrix;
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
    pub(crate) fn new(source: &AlignedAutomaton, work: u64, meter: &mut Meter) -> Metered<Self> {
        let (encoder, nba) = encoded(source, meter)?;
        Self::of_encoded(encoder, nba, work, meter)
    }

    /// The same, once its universal states are merged. That pays where many checks will search it.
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

/// `source` as a Büchi automaton over integer letters, and what those stand for.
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

/// The relation by which macrostates are pruned, unless it is too dear.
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
