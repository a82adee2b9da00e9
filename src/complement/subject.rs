//! The automaton to be complemented, with what has been worked out about it.

use crate::analysis::kinds::{Kind, kinds, repeats};
use crate::automaton::{Nba, StateId, Trimmed};
use crate::budget::{Lease, Meter, Metered};
use crate::graph::Components;
use crate::label::{Bdd, Diagram, Letter};
use crate::store::Interner;
use crate::store::bits::{self, Matrix};
use crate::transform::number_guards;

/// What the letters on an automaton's edges are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Letters {
    /// This many classes.
    Classes(usize),
    /// Numbers of guards. The letters that are read are then added as the search meets them.
    Guards,
}

/// What direct simulation allows a complement to leave out.
pub(crate) struct Redundancy {
    /// For each state, the states that it simulates.
    pub(crate) below: Matrix,
    /// For each state, those beside which it may be dropped from any set.
    pub(crate) anywhere: Matrix,
    /// For each state, those of its own SCC beside which it may be dropped if they rank no lower.
    pub(crate) within: Matrix,
}

pub(crate) struct Subject {
    pub(crate) nba: Nba,
    pub(crate) letters: Letters,
    pub(crate) components: Components,
    pub(crate) kinds: Vec<Kind>,
    pub(crate) redundancy: Option<Redundancy>,
    memory: Lease,
}

impl Subject {
    pub(crate) fn over_classes(nba: Trimmed, classes: usize, meter: &mut Meter) -> Metered<Self> {
        let kinds = kinds(&nba, &nba.components, repeats, meter)?;
        Self::new(nba.nba, Letters::Classes(classes), nba.components, kinds, meter)
    }

    pub(crate) fn over_guards(
        nba: Nba,
        components: Components,
        table: &[Bdd],
        diagram: &mut Diagram,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let overlap = |numbers: &[Letter], meter: &mut Meter| {
            diagram.overlap(&numbers.iter().map(|&number| table[number]).collect::<Vec<_>>(), meter)
        };
        let kinds = kinds(&nba, &components, overlap, meter)?;
        Self::new(nba, Letters::Guards, components, kinds, meter)
    }

    /// Numbers the guards, and returns the guard behind each number too.
    pub(crate) fn from_guards(
        nba: &Trimmed<Bdd>,
        diagram: &mut Diagram,
        meter: &mut Meter,
    ) -> Metered<(Self, Vec<Bdd>)> {
        let mut table = Interner::default();
        let numbered = number_guards(nba, &mut table, meter)?;
        let subject =
            Self::over_guards(numbered, nba.components.clone(), table.keys(), diagram, meter)?;
        Ok((subject, table.keys().to_vec()))
    }

    fn new(
        nba: Nba,
        letters: Letters,
        components: Components,
        kinds: Vec<Kind>,
        meter: &Meter,
    ) -> Metered<Self> {
        let memory = meter.hold(nba.bytes() + 24 * nba.len())?;
        Ok(Self { nba, letters, components, kinds, redundancy: None, memory })
    }

    pub(crate) fn to_trimmed(&self) -> Trimmed {
        let accepting = self.kinds.iter().map(|kind| kind.accepts()).collect();
        Trimmed { nba: self.nba.clone(), components: self.components.clone(), accepting }
    }

    pub(crate) fn kind_of(&self, state: StateId) -> Kind {
        self.kinds[self.components.of[state]]
    }

    /// Lets complements prune by this direct simulation.
    ///
    /// A run that is dropped for one that simulates it must not be put off for ever. So the other
    /// must be in a later SCC, or in the same SCC and bound to leave it or to rank no lower.
    pub(crate) fn prune_by(&mut self, direct: &Matrix) -> Metered<()> {
        self.memory.resize(self.nba.bytes() + 24 * self.nba.len() + 3 * direct.bytes())?;
        let empty = Matrix::empty(self.nba.len(), self.nba.len());
        let mut found = Redundancy { below: empty.clone(), anywhere: empty.clone(), within: empty };
        for small in self.nba.states() {
            for big in bits::members::<StateId>(direct.row(small)) {
                found.below.insert(big, small);
                let (own, other) = (self.components.of[small], self.components.of[big]);
                let is_above = !direct.contains(big, small) || big < small;
                if other < own || (other == own && is_above && !self.kinds[own].accepts()) {
                    found.anywhere.insert(small, big);
                } else if other == own && is_above {
                    found.within.insert(small, big);
                }
            }
        }
        self.redundancy = Some(found);
        Ok(())
    }
}
