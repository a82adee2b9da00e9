//! The automaton to be complemented, with what has been worked out about it.

use crate::automaton::label::{Bdd, Diagram, Letter};
use crate::automaton::{Nba, StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered, ensure};
use crate::base::graph::Components;
use crate::base::store::bits::{self, Matrix};
use crate::transform::kinds::{SccKind, kinds, repeats};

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

pub(crate) struct AnalysedNba {
    pub(crate) nba: Nba,
    pub(crate) letters: Letters,
    pub(crate) components: Components,
    pub(crate) kinds: Vec<SccKind>,
    pub(crate) redundancy: Option<Redundancy>,
    /// The states with an accepting loop on every letter, as bits, if there are any.
    pub(super) sinks: Option<Vec<u64>>,
    memory: Lease,
}

/// The automaton, and the few words for each state that this and its constructions keep.
fn own_bytes(nba: &Nba) -> usize {
    const FOR_EACH_STATE: usize = 24;
    nba.bytes() + FOR_EACH_STATE * nba.len()
}

/// The states whose accepting loops have letters that `are_all`.
fn sinks(nba: &Nba, are_all: impl Fn(&[Letter]) -> bool) -> Option<Vec<u64>> {
    let (mut sinks, mut loops) = (None, Vec::new());
    for state in nba.states() {
        let own = nba.edges[state].iter();
        loops.clear();
        loops.extend(own.filter(|e| e.target == state && e.marks.is_accepting()).map(|e| e.letter));
        if !loops.is_empty() && are_all(&loops) {
            bits::insert(sinks.get_or_insert_with(|| vec![0; bits::words_for(nba.len())]), state);
        }
    }
    sinks
}

impl AnalysedNba {
    pub(crate) fn over_classes(nba: Trimmed, classes: usize, meter: &mut Meter) -> Metered<Self> {
        let kinds = kinds(&nba, &nba.components, repeats, meter)?;
        let sinks = sinks(&nba, |loops| loops.len() == classes);
        Ok(Self {
            sinks,
            ..Self::new(nba.nba, Letters::Classes(classes), nba.components, kinds, meter)?
        })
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
        let sinks = sinks(&nba, |loops| loops.iter().any(|&number| table[number] == Bdd::TRUE));
        Ok(Self { sinks, ..Self::new(nba, Letters::Guards, components, kinds, meter)? })
    }

    fn new(
        nba: Nba,
        letters: Letters,
        components: Components,
        kinds: Vec<SccKind>,
        meter: &Meter,
    ) -> Metered<Self> {
        ensure(!nba.is_generalized(), "an automaton with several sets is to be complemented")?;
        let memory = meter.hold(own_bytes(&nba))?;
        Ok(Self { nba, letters, components, kinds, redundancy: None, sinks: None, memory })
    }

    /// A copy, which is yet to be given to [`Self::prune_by`].
    pub(crate) fn without_pruning(&self, meter: &Meter) -> Metered<Self> {
        let Self { nba, letters, components, kinds, sinks, .. } = self;
        let copy = Self::new(nba.clone(), *letters, components.clone(), kinds.clone(), meter)?;
        Ok(Self { sinks: sinks.clone(), ..copy })
    }

    pub(crate) fn to_trimmed(&self) -> Trimmed {
        let accepting = self.kinds.iter().map(|kind| kind.accepts()).collect();
        Trimmed { nba: self.nba.clone(), components: self.components.clone(), accepting }
    }

    pub(crate) fn kind_of(&self, state: StateId) -> SccKind {
        self.kinds[self.components.of[state]]
    }

    /// Whether it is inherently weak: no SCC has both accepting and rejecting cycles.
    pub(crate) fn is_weak(&self) -> bool {
        self.kinds.iter().all(|&kind| kind == SccKind::Weak || !kind.accepts())
    }

    /// Lets complements prune by this direct simulation.
    ///
    /// A run that is dropped for one that simulates it must not be put off for ever. So the other
    /// must be in a later SCC, or in the same SCC and bound to leave it or to rank no lower.
    pub(crate) fn prune_by(&mut self, direct: &Matrix) -> Metered<()> {
        self.memory.resize(own_bytes(&self.nba) + 3 * direct.bytes())?;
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
