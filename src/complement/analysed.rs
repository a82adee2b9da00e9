//! The automaton to be complemented, with its analysis and an index of its edges by letter.

use std::sync::Arc;

use crate::automaton::label::{Bdd, Diagram, Letter};
use crate::automaton::{Edge, Nba, StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered, ensure};
use crate::base::graph::Components;
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, Rows, SliceInterner, bits, bytes_of};
use crate::transform::analysis::kinds::{SccKind, kinds, repeats};

/// What the letters on an automaton's edges are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Letters {
    /// Classes of letters, with their number.
    Classes(usize),
    /// Indices into a table of guards. Concrete letters are added as the search meets them.
    Guards,
}

/// Which states a complement may drop from its sets, by direct simulation.
pub(crate) struct Redundancy {
    /// For each state, the states that it simulates.
    pub(crate) below: Matrix,
    /// For each state, the states whose presence lets it be dropped from any set.
    pub(crate) anywhere: Matrix,
    /// For each state, the states of its own SCC whose presence lets it be dropped, provided that
    /// their node of the Safra tree is no later in post-order.
    pub(crate) within: Matrix,
}

pub(crate) struct AnalysedNba {
    pub(crate) nba: Nba,
    pub(crate) letters: Letters,
    pub(crate) components: Components,
    pub(crate) kinds: Vec<SccKind>,
    pub(crate) redundancy: Option<Redundancy>,
    /// The bitset of accepting sinks, if there are any: states with an accepting self-loop on every
    /// letter.
    pub(super) sinks: Option<Vec<u64>>,
    memory: Lease,
}

/// The bytes of the automaton, plus a few words per state for the analysis and the constructions.
fn own_bytes(nba: &Nba) -> usize {
    const BYTES_PER_STATE: usize = 24;
    nba.bytes() + BYTES_PER_STATE * nba.len()
}

/// The states whose accepting self-loops together read every letter.
fn sinks(nba: &Nba, is_every_letter: impl Fn(&[Letter]) -> bool) -> Option<Vec<u64>> {
    let mut sinks = None;
    let mut loops = Vec::new();
    for state in nba.states() {
        let own = nba.edges[state].iter();
        loops.clear();
        loops.extend(own.filter(|e| e.target == state && e.marks.is_accepting()).map(|e| e.letter));
        if !loops.is_empty() && is_every_letter(&loops) {
            bits::insert(sinks.get_or_insert_with(|| vec![0; bits::words_for(nba.len())]), state);
        }
    }
    sinks
}

impl AnalysedNba {
    pub(crate) fn over_classes(nba: Trimmed, classes: usize, meter: &mut Meter) -> Metered<Self> {
        let kinds = kinds(&nba, &nba.components, repeats, meter)?;
        let sinks = sinks(&nba, |loops| loops.len() == classes);
        Self::new(nba.nba, Letters::Classes(classes), nba.components, kinds, sinks, meter)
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
        Self::new(nba, Letters::Guards, components, kinds, sinks, meter)
    }

    fn new(
        nba: Nba,
        letters: Letters,
        components: Components,
        kinds: Vec<SccKind>,
        sinks: Option<Vec<u64>>,
        meter: &Meter,
    ) -> Metered<Self> {
        ensure(!nba.is_generalized(), "an automaton with several sets is to be complemented")?;
        let memory = meter.hold(own_bytes(&nba))?;
        Ok(Self { nba, letters, components, kinds, redundancy: None, sinks, memory })
    }

    /// A copy without the [`Redundancy`].
    pub(crate) fn without_pruning(&self, meter: &Meter) -> Metered<Self> {
        let Self { nba, letters, components, kinds, sinks, .. } = self;
        Self::new(nba.clone(), *letters, components.clone(), kinds.clone(), sinks.clone(), meter)
    }

    pub(crate) fn to_trimmed(&self) -> Trimmed {
        let accepting = self.kinds.iter().map(|kind| kind.accepts()).collect();
        Trimmed { nba: self.nba.clone(), components: self.components.clone(), accepting }
    }

    /// The number of letters, if it is known in advance.
    pub(super) fn letter_count(&self) -> Option<usize> {
        match self.letters {
            Letters::Classes(count) => Some(count),
            Letters::Guards => None,
        }
    }

    pub(crate) fn kind_of(&self, state: StateId) -> SccKind {
        self.kinds[self.components.of[state]]
    }

    /// Whether the automaton is inherently weak: no SCC has both accepting and rejecting cycles.
    pub(crate) fn is_weak(&self) -> bool {
        self.kinds.iter().all(|&kind| kind == SccKind::Weak || !kind.accepts())
    }

    /// Lets complements prune by this direct simulation.
    ///
    /// A run may be replaced by one that simulates it, but not infinitely often, or acceptance
    /// could be postponed for ever. So the simulating state must be in a later SCC, or in the same
    /// SCC if that is rejecting, or else in a node of the Safra tree that is no later in
    /// post-order.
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

/// An index may have `INDEX_GROWTH` entries per state and edge, plus `FREE_INDEX`.
const INDEX_GROWTH: usize = 4;
const FREE_INDEX: usize = 4096;

enum Lookup {
    /// Where the edges of each state and letter begin.
    Indexed { starts: Vec<u32>, letters: usize },
    /// A binary search in the state's row, where an index would be mostly empty.
    Sorted,
    /// For each letter, the bitset of guards that admit it. Only the guards `used` on this
    /// automaton's edges are tested, since the left automaton may have far more.
    Guarded { admitted: Rows<Letter, u64>, used: Vec<u64> },
}

impl Lookup {
    fn indexed(nba: &Nba, letters: usize) -> Self {
        let mut starts = Vec::with_capacity(nba.len() * letters + 1);
        for (at, (state, edge)) in nba.edges.entries().enumerate() {
            starts.resize(state.index() * letters + edge.letter.index() + 1, at as u32);
        }
        starts.resize(nba.len() * letters + 1, nba.edges.items().len() as u32);
        Self::Indexed { starts, letters }
    }

    fn guarded(nba: &Nba) -> Self {
        let mut used = vec![0; bits::words_for(nba.letter_bound())];
        for edge in nba.edges.items() {
            bits::insert(&mut used, edge.letter);
        }
        Self::Guarded { admitted: Rows::default(), used }
    }
}

/// Numbers letters so that those on the same edges share their entries in the tables of successors. An automaton
/// with few states may have thousands of letters, but can tell only a few kinds of them apart.
#[derive(Clone, Default)]
pub(super) struct Columns {
    /// Empty if each letter is its own number.
    of_letter: Arc<[u32]>,
    /// The number of columns, if it is known in advance.
    pub(super) count: Option<usize>,
}

impl Columns {
    pub(super) fn unmerged(analysed: &AnalysedNba) -> Self {
        Self { count: analysed.letter_count(), ..Self::default() }
    }

    /// Merges letters if there are more than `min_letters` for each state.
    pub(super) fn merged(analysed: &AnalysedNba, min_letters: usize) -> Self {
        let nba = &analysed.nba;
        let Some(letters) =
            analysed.letter_count().filter(|&count| count > min_letters * nba.len())
        else {
            return Self::unmerged(analysed);
        };
        let edges =
            nba.edges.entries().map(|(source, edge)| (edge.letter, edge.with_letter(source)));
        let by_letter = Rows::grouped(letters, edges);
        let mut columns = SliceInterner::<usize, _>::default();
        let of_letter =
            by_letter.ids().map(|letter| columns.intern(&by_letter[letter]) as u32).collect();
        Self { of_letter, count: Some(columns.len()) }
    }

    #[inline]
    pub(super) fn of(&self, letter: Letter) -> usize {
        self.of_letter.get(letter.index()).map_or(letter.index(), |&column| column as usize)
    }
}

/// Finds the edges of a state on a letter.
pub(crate) struct Transitions {
    pub(crate) analysed: Arc<AnalysedNba>,
    lookup: Lookup,
    /// About how many edges [`Self::for_each`] looks at.
    pub(crate) scanned: usize,
}

impl Transitions {
    pub(crate) fn new(analysed: Arc<AnalysedNba>) -> Self {
        let nba = &analysed.nba;
        let rows = nba.len().saturating_mul(analysed.letter_count().unwrap_or(1));
        let lookup = match analysed.letters {
            Letters::Guards => Lookup::guarded(nba),
            Letters::Classes(_) if rows > INDEX_GROWTH * nba.size() + FREE_INDEX => Lookup::Sorted,
            Letters::Classes(letters) => Lookup::indexed(nba, letters),
        };
        Self { scanned: nba.edges.items().len() / rows.max(1), analysed, lookup }
    }

    #[inline]
    pub(crate) fn for_each(&self, state: StateId, letter: Letter, mut visit: impl FnMut(&Edge)) {
        let nba = &self.analysed.nba;
        let (edges, admitted) = match &self.lookup {
            Lookup::Indexed { starts, letters } => {
                let at = state.index() * letters + letter.index();
                (&nba.edges.items()[starts[at] as usize..starts[at + 1] as usize], None)
            }
            Lookup::Sorted => (nba.on(state, letter), None),
            Lookup::Guarded { admitted, .. } => (&nba.edges[state], Some(&admitted[letter])),
        };
        for edge in edges {
            if admitted.is_none_or(|guards| bits::contains(guards, edge.letter)) {
                visit(edge);
            }
        }
    }

    /// Adds the next letter, given a test of which guards admit it. Returns the number of guards
    /// tested.
    pub(super) fn add_letter(&mut self, admits: impl Fn(Letter) -> bool) -> usize {
        let Lookup::Guarded { admitted, used } = &mut self.lookup else { return 0 };
        let mut guards = vec![0; used.len()];
        for number in bits::members(used) {
            bits::insert_if(&mut guards, number, admits(number));
        }
        admitted.push_row(guards);
        bits::count(used)
    }

    pub(super) fn bytes(&self) -> usize {
        match &self.lookup {
            Lookup::Indexed { starts, .. } => bytes_of(starts),
            Lookup::Sorted => 0,
            Lookup::Guarded { admitted, used } => admitted.bytes() + bytes_of(used),
        }
    }
}
