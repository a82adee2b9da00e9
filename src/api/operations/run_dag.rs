//! The codeterministic run DAG of an automaton over a word.

use rustc_hash::FxHashSet;

use crate::automaton::label::{Atom, Bdd, Guards, Valuation};
use crate::automaton::{Automaton, Edge, StateId, Word};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::Interner;
use crate::transform::ambiguity::infinite_witness;
use crate::transform::kinds::{is_deterministic_on, kinds, limit_part};
use crate::transform::{BuchiSets, StateBased, guarded};

/// What a vertex and each of its states take in the tables and in the text, roughly.
const BYTES_PER_VERTEX: usize = 160;
const BYTES_PER_STATE: usize = 8;

/// Slices suit every automaton, so little is spent on showing that a simpler cut does.
const ANALYSIS_WORK: u64 = 50_000_000;

/// Which incoming edge a vertex keeps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Cut {
    /// That from the least state. For a finitely ambiguous automaton.
    StateOrder,
    /// That from the oldest run in this deterministic part. The other states are one vertex.
    Priorities(Vec<bool>),
    /// That from the slice that accepted earliest.
    Slices,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct DagVertex {
    pub(super) states: Vec<StateId>,
    pub(super) accepting: bool,
    /// The position in the level above of the vertex whose edge is kept.
    pub(super) parent: usize,
}

pub(super) struct RunDag {
    pub(super) automaton: StateBased<Bdd>,
    guards: Guards,
    letters: Lasso<Valuation>,
    pub(super) cut: Cut,
}

impl RunDag {
    pub(super) fn new(
        b: &Automaton,
        atoms: &[Atom],
        word: &Word,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut guards = Guards::new(b.alphabet.kind);
        let nba = guarded(b, atoms, BuchiSets::One, &mut guards, meter)?;
        let automaton = StateBased::new(&nba, meter)?;
        let (nba, diagram) = (&automaton.nba, &mut guards.diagram);
        let trimmed = nba.clone().trimmed(meter)?;
        let cut = if meter
            .within(ANALYSIS_WORK, |meter| infinite_witness(&trimmed, diagram, meter))?
            == Some(None)
        {
            Cut::StateOrder
        } else {
            let components = nba.components(meter)?.0;
            let part =
                limit_part(nba, &components, &kinds(nba, &components, |_, _| Ok(true), meter)?);
            let is_deterministic =
                is_deterministic_on(nba, &part, |all, meter| diagram.overlap(all, meter), meter)?;
            if is_deterministic { Cut::Priorities(part) } else { Cut::Slices }
        };
        Ok(Self { automaton, guards, letters: word.letters.clone(), cut })
    }

    /// The states that a vertex at `level` has edges to.
    pub(super) fn targets(
        &self,
        vertex: &DagVertex,
        level: usize,
    ) -> impl Iterator<Item = StateId> {
        let is_enabled =
            move |edge: &&Edge<Bdd>| self.guards.admits(edge.letter, self.letters.at(level));
        vertex
            .states
            .iter()
            .flat_map(|&state| &self.automaton.nba.edges[state])
            .filter(is_enabled)
            .map(|edge| edge.target)
    }

    /// Makes vertices of the states that one parent has won, in order of precedence.
    fn group(&self, mut states: Vec<StateId>, parent: usize, level: &mut Vec<DagVertex>) {
        states.sort_unstable();
        let (first, rest): (Vec<StateId>, Vec<StateId>) =
            states.into_iter().partition(|&state| match &self.cut {
                Cut::StateOrder => true,
                Cut::Priorities(part) => part[state],
                Cut::Slices => self.automaton.accepting[state],
            });
        let size = if self.cut == Cut::Slices { first.len().max(1) } else { 1 };
        level.extend(first.chunks(size).map(|states| DagVertex {
            states: states.to_vec(),
            accepting: self.automaton.accepting[states[0]],
            parent,
        }));
        level.extend((!rest.is_empty()).then_some(DagVertex {
            states: rest,
            accepting: false,
            parent,
        }));
    }

    pub(super) fn first_level(&self) -> Vec<DagVertex> {
        let mut level = Vec::new();
        self.group(self.automaton.nba.initial.clone(), 0, &mut level);
        level
    }

    /// The level below `vertices`, which are those of `level`.
    pub(super) fn below(
        &self,
        vertices: &[DagVertex],
        level: usize,
        meter: &mut Meter,
    ) -> Metered<Vec<DagVertex>> {
        let (mut next, mut won) = (Vec::new(), FxHashSet::default());
        for (parent, vertex) in vertices.iter().enumerate() {
            meter.tick(
                vertex
                    .states
                    .iter()
                    .map(|&state| 32 + 8 * self.automaton.nba.edges[state].len())
                    .sum(),
            )?;
            self.group(
                self.targets(vertex, level).filter(|&target| won.insert(target)).collect(),
                parent,
                &mut next,
            );
        }
        if self.cut == Cut::StateOrder {
            next.sort_by_key(|vertex| vertex.states[0]);
        }
        Ok(next)
    }

    /// All the levels. They end with an empty one if every run dies.
    pub(super) fn levels(&self, meter: &mut Meter) -> Metered<Lasso<Vec<DagVertex>>> {
        let mut seen = Interner::<usize, (usize, Vec<DagVertex>)>::default();
        let (mut position, mut level) = (0, self.first_level());
        let (mut memory, mut bytes) = (meter.lease(), 0);
        loop {
            let next = self.below(&level, position, meter)?;
            bytes += level
                .iter()
                .map(|vertex| BYTES_PER_VERTEX + BYTES_PER_STATE * vertex.states.len())
                .sum::<usize>();
            memory.resize(bytes)?;
            let (count, is_dead) = (seen.len(), level.is_empty());
            let first = seen.intern((position, level));
            if first < count || is_dead {
                let mut prefix: Vec<Vec<DagVertex>> =
                    seen.keys().iter().map(|(_, level)| level.clone()).collect();
                return Ok(Lasso { cycle: prefix.split_off(first), prefix });
            }
            (position, level) = (self.letters.after(position), next);
        }
    }
}
