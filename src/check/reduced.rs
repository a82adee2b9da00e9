//! One automaton, reduced over integer letters and brought back to real ones.

use crate::analysis::simulation::{Matching, simulation};
use crate::automaton::Trimmed;
use crate::budget::{Meter, Metered};
use crate::complement::Subject;
use crate::label::{Bdd, Guards};
use crate::options::Tuning;
use crate::prepare::{Encoder, Placed};
use crate::store::bits::Matrix;
use crate::transform::{BuchiSets, Reduction, merge_parallel};

pub(crate) struct Reduced {
    /// The same automaton twice, with the same states.
    over_letters: Trimmed,
    pub(crate) nba: Trimmed<Bdd>,
    pub(crate) guards: Guards,
}

impl Reduced {
    /// Reduces for at most `work`.
    pub(crate) fn new(
        source: &Placed,
        tuning: &Tuning,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let sides = [source];
        let mut encoder =
            Encoder::new(&sides, source.automaton.alphabet.kind, tuning.classes, meter)?;
        let mut reduction =
            Reduction::new(encoder.encode(0, BuchiSets::One, meter)?, tuning.reduction);
        meter.within(work, |meter| reduction.run(meter))?;
        let (mut guards, regions) = encoder.regions(meter)?;
        let nba =
            merge_parallel(&reduction.nba, |letter| regions[letter], &mut guards.diagram, meter)?
                .trimmed(meter)?;
        Ok(Self { over_letters: reduction.nba, nba, guards })
    }

    /// The automaton ready to be complemented, and the guard behind each number on its edges.
    pub(crate) fn subject(
        &mut self,
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Metered<(Subject, Vec<Bdd>)> {
        let (mut subject, table) =
            Subject::from_guards(&self.nba, &mut self.guards.diagram, meter)?;
        direct_simulation(&self.over_letters, tuning, meter)?
            .iter()
            .try_for_each(|direct| subject.prune_by(direct))?;
        Ok((subject, table))
    }
}

/// The relation by which macrostates are pruned, unless it is too dear.
pub(super) fn direct_simulation(
    nba: &Trimmed,
    tuning: &Tuning,
    meter: &mut Meter,
) -> Metered<Option<Matrix>> {
    if !tuning.macrostate_pruning
        || Matrix::bytes_for(nba.len(), nba.len()) > tuning.reduction.largest_matrix
    {
        return Ok(None);
    }
    meter.within(tuning.reduction.effort.saturating_mul(nba.size() as u64), |meter| {
        simulation(nba, nba, Matching::Direct, meter)
    })
}
