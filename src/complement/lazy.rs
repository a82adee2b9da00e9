//! Complements that are built on demand, as the searches use them.

use std::num::NonZeroU32;

use super::analysed::Columns;
use super::constructions::{Level, Successor};
use super::{Colour, Construction, Coverage, Recipe, SetId, Subsets};
use crate::automaton::label::Letter;
use crate::automaton::{Marking, StateId};
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::graph::{Lasso, Recurrence};
use crate::base::store::{Id, Memo, SliceInterner, bytes_of, define_id};

define_id!(
    /// A macrostate. Even ids are bare sets, and odd ids are sets with an annotation.
    pub(crate) MacroId
);

impl MacroId {
    /// The empty set, bare. It accepts every word.
    pub(crate) const EVERYTHING: Self = Self(0);

    #[inline]
    pub(crate) fn bare(set: SetId) -> Self {
        Self::new(2 * set.index())
    }

    fn annotated(number: usize) -> Self {
        Self::new(2 * number + 1)
    }

    /// The id of the set if the macrostate is bare, and otherwise its index in
    /// `Complement::annotated`.
    #[inline]
    fn number(self) -> usize {
        self.index() / 2
    }

    #[inline]
    pub(crate) fn is_bare(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

/// A range of `Complement::edges`.
#[derive(Clone, Copy)]
struct EdgeRange {
    start: NonZeroU32,
    end: u32,
}

/// Runs a [`Construction`] on demand. It interns the macrostates and memoises their successors.
pub(crate) struct Complement {
    pub(crate) subsets: Subsets,
    recipe: Recipe,
    construction: Box<dyn Construction>,
    /// Whether to skip all shortcuts, so that the result is exactly the construction as defined.
    literal: bool,
    start: SetId,
    /// Properties of the construction, cached for the inner loops.
    reads_buchi_marks: bool,
    idles: bool,
    bare_can_jump: bool,
    /// Each annotated macrostate: the id of its set, then its annotation.
    annotated: SliceInterner<usize, u32>,
    /// [`Construction::can_jump`] for each annotated macrostate.
    can_jump: Vec<bool>,
    columns: Columns,
    /// Successors without a jump, and with one.
    memo: [Memo<EdgeRange>; 2],
    /// Entry 0 is scratch for an edge that is not stored.
    edges: Vec<(MacroId, Colour)>,
    states: Vec<StateId>,
    next: Vec<StateId>,
    positions: Vec<u32>,
    source: Vec<u32>,
    key: Vec<u32>,
}

impl Complement {
    pub(crate) fn new(mut subsets: Subsets, recipe: Recipe) -> Metered<Self> {
        ensure(
            subsets.analysed().redundancy.is_none() || recipe.allows_redundancy(),
            "simulation prunes the sets of a construction that needs them whole",
        )?;
        let construction = recipe.construction(subsets.analysed());
        // Letters on the same edges may differ in the marks of another condition.
        let columns = match construction.reads_buchi_marks() {
            true => subsets.columns.clone(),
            false => Columns::unmerged(subsets.analysed()),
        };
        Ok(Self {
            start: subsets.initial(),
            literal: false,
            reads_buchi_marks: construction.reads_buchi_marks(),
            idles: construction.idles(),
            bare_can_jump: construction.can_jump(&[]),
            subsets,
            recipe,
            construction,
            annotated: SliceInterner::default(),
            can_jump: Vec::new(),
            memo: [(); 2].map(|()| Memo::new(columns.count)),
            columns,
            edges: vec![(MacroId(0), Colour::PLAIN)],
            states: Vec::new(),
            next: Vec::new(),
            positions: Vec::new(),
            source: Vec::new(),
            key: Vec::new(),
        })
    }

    pub(crate) fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// Switches to [`Recipe::refined`] and forgets all but the subsets. Returns false if the recipe
    /// cannot be refined.
    pub(crate) fn refine(&mut self, overlooked: StateId) -> bool {
        let Some(recipe) = self.recipe.refined(overlooked) else { return false };
        self.construction = recipe.construction(self.subsets.analysed());
        self.recipe = recipe;
        self.idles = self.construction.idles();
        self.bare_can_jump = self.construction.can_jump(&[]);
        self.annotated = SliceInterner::default();
        self.can_jump.clear();
        self.memo = [(); 2].map(|()| Memo::new(self.columns.count));
        self.edges = vec![(MacroId(0), Colour::PLAIN)];
        true
    }

    pub(crate) fn literal(self) -> Self {
        Self { literal: true, ..self }
    }

    pub(crate) fn construction(&self) -> &dyn Construction {
        &*self.construction
    }

    #[inline]
    pub(crate) fn parts(&self, macrostate: MacroId) -> (SetId, &[u32]) {
        if macrostate.is_bare() {
            return (SetId::new(macrostate.number()), &[]);
        }
        let words = &self.annotated[macrostate.number()];
        (SetId::new(words[0] as usize), &words[1..])
    }

    #[inline]
    pub(crate) fn set(&self, macrostate: MacroId) -> SetId {
        self.parts(macrostate).0
    }

    #[inline]
    pub(crate) fn coverage(&self, macrostate: MacroId) -> Coverage {
        if macrostate.is_bare() {
            Coverage::Total
        } else {
            self.construction.coverage(self.parts(macrostate).1)
        }
    }

    /// Whether the macrostate contains an accepting sink, which makes its language empty.
    #[inline]
    pub(crate) fn has_sink(&self, macrostate: MacroId) -> bool {
        let sinks = self.subsets.analysed().sinks.as_ref().filter(|_| self.reads_buchi_marks);
        sinks.is_some_and(|sinks| self.subsets.sets.meets(self.set(macrostate), sinks))
    }

    /// See [`Construction::dominates`].
    pub(crate) fn dominates(&self, big: MacroId, small: MacroId) -> bool {
        self.construction.dominates(&self.subsets.sets, self.parts(big), self.parts(small))
    }

    #[inline(never)]
    fn compute(
        &mut self,
        from: MacroId,
        letter: Letter,
        may_jump: bool,
        meter: &mut Meter,
    ) -> Metered<EdgeRange> {
        let start = NonZeroU32::MIN.saturating_add(self.edges.len() as u32 - 1);
        let set = self.set(from);
        let next = self.subsets.after(set, letter, meter)?;
        if next == SetId::EMPTY && !self.literal {
            self.edges.push((MacroId::bare(next), Colour::ACCEPTING));
        } else {
            self.run_construction(from, letter, next, may_jump, meter)?;
        }
        let range = EdgeRange { start, end: self.edges.len() as u32 };
        self.memo[usize::from(may_jump)].set(from, self.columns.of(letter), range);
        Ok(range)
    }

    fn run_construction(
        &mut self,
        from: MacroId,
        letter: Letter,
        next: SetId,
        may_jump: bool,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut source = std::mem::take(&mut self.source);
        let (set, annotation) = self.parts(from);
        source.clear();
        source.extend_from_slice(annotation);
        self.positions.resize(self.subsets.analysed().nba.len(), u32::MAX);
        for state in self.next.drain(..) {
            self.positions[state] = u32::MAX;
        }
        self.states.clear();
        self.subsets.sets.for_each(set, |state| self.states.push(state));
        self.subsets.sets.for_each(next, |state| {
            self.positions[state] = self.next.len() as u32;
            self.next.push(state);
        });
        let scanned = self.states.len() * self.subsets.transitions.scanned;
        meter.tick(24 + 4 * (self.states.len() + self.next.len()) + scanned)?;

        let Self { subsets, construction, annotated, edges, key, .. } = self;
        let Subsets { transitions, sets, .. } = subsets;
        let level = Level {
            transitions,
            letter,
            states: &self.states,
            annotation: &source,
            may_jump,
            next: &self.next,
            positions: &self.positions,
        };
        let mut emit = |successor: Successor, meter: &mut Meter| {
            let set = successor.states.map_or(next, |states| sets.intern(states.iter().copied()));
            let target = if successor.annotation.is_empty() {
                MacroId::bare(set)
            } else {
                key.clear();
                key.push(set.index() as u32);
                key.extend_from_slice(successor.annotation);
                MacroId::annotated(annotated.intern(key))
            };
            edges.push((target, successor.colour));
            meter.tick(8 + successor.annotation.len() / 2)
        };
        let result = construction.step(&level, &mut emit, meter);
        self.source = source;
        for new in self.can_jump.len()..self.annotated.len() {
            self.can_jump.push(self.construction.can_jump(&self.annotated[new][1..]));
        }
        result
    }
}

/// One step of a complement along a lasso.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub(crate) from: MacroId,
    pub(crate) letter: Letter,
    pub(crate) colour: Colour,
    pub(crate) to: MacroId,
}

/// The right factor of a product, as a search sees it: an automaton for the words outside B, built
/// on demand. This is a [`Complement`] for an automaton, or a
/// [`TableauComplement`](super::TableauComplement) for a formula.
pub(crate) trait LazyComplement {
    fn initial(&self) -> MacroId;

    /// Makes [`MacroId::EVERYTHING`] the initial macrostate.
    fn start_from_everything(&mut self);

    /// The successors of `from` on `letter`, in a product with a left edge that has this
    /// `recurrence`.
    fn successors(
        &mut self,
        from: MacroId,
        letter: Letter,
        recurrence: Recurrence,
        meter: &mut Meter,
    ) -> Metered<&[(MacroId, Colour)]>;

    /// Whether a cycle accepts iff it has [`Colour::ACCEPTING`].
    fn is_buchi(&self) -> bool;

    /// The acceptance condition over these colours. Mark set `i` stands for `colours[i]`.
    fn marking(&self, colours: &[Colour], meter: &mut Meter) -> Metered<Marking>;

    /// Bitmask of the required `Inf` sets that this colour misses. It only lets the search skip
    /// some SCCs; [`Self::marking`] decides acceptance.
    fn missed_sets(&self, colour: Colour) -> u32;

    /// If the marks of an edge with this colour depend on the letter read, the colours that replace
    /// it when an SCC is examined. Otherwise empty.
    fn variants(&mut self, _: Colour, _: &mut Meter) -> Metered<&[Colour]> {
        Ok(&[])
    }

    /// Narrows the letters of an accepting lasso to those that keep it accepting. If there are
    /// none, refines the [`Self::variants`] and returns false.
    fn choose_letters(&mut self, _: &mut Lasso<Move>, _: &mut Meter) -> Metered<bool> {
        Ok(true)
    }

    /// This complement, if its macrostates are sets of B's states, as subsumption and refinement
    /// require.
    fn over_subsets(&self) -> Option<&Complement> {
        None
    }

    fn over_subsets_mut(&mut self) -> Option<&mut Complement> {
        None
    }

    /// How many macrostates have been built, which is at least one.
    fn len(&self) -> usize;

    fn bytes(&self) -> usize;
}

impl LazyComplement for Complement {
    fn initial(&self) -> MacroId {
        MacroId::bare(self.start)
    }

    fn start_from_everything(&mut self) {
        self.start = SetId::EMPTY;
    }

    /// The successors of `from` on `letter`, in a product with an edge of the left automaton. That
    /// edge's `recurrence` saves work: on a transient edge the complement drops its annotation, and
    /// it jumps only on an accepting edge.
    #[inline(always)]
    fn successors(
        &mut self,
        from: MacroId,
        letter: Letter,
        recurrence: Recurrence,
        meter: &mut Meter,
    ) -> Metered<&[(MacroId, Colour)]> {
        let set = self.set(from);
        let can_jump =
            if from.is_bare() { self.bare_can_jump } else { self.can_jump[from.number()] };
        let may_jump = recurrence == Recurrence::Accepting && can_jump;
        let stays_bare =
            recurrence == Recurrence::Transient || (from.is_bare() && self.idles && !may_jump);
        if !self.literal && (stays_bare || set == SetId::EMPTY) {
            let next = self.subsets.after(set, letter, meter)?;
            self.edges[0] = (MacroId::bare(next), Colour::buchi(next == SetId::EMPTY));
            return Ok(&self.edges[..1]);
        }
        let range = match self.memo[usize::from(may_jump)].get(from, self.columns.of(letter)) {
            Some(range) => range,
            None => self.compute(from, letter, may_jump, meter)?,
        };
        Ok(&self.edges[range.start.get() as usize..range.end as usize])
    }

    fn is_buchi(&self) -> bool {
        self.construction().is_buchi()
    }

    fn marking(&self, colours: &[Colour], meter: &mut Meter) -> Metered<Marking> {
        self.construction().marking(colours, meter)
    }

    fn missed_sets(&self, colour: Colour) -> u32 {
        u32::from(self.is_buchi() && colour != Colour::ACCEPTING)
    }

    #[inline(always)]
    fn over_subsets(&self) -> Option<&Complement> {
        Some(self)
    }

    #[inline(always)]
    fn over_subsets_mut(&mut self) -> Option<&mut Complement> {
        Some(self)
    }

    fn len(&self) -> usize {
        self.subsets.sets.len() + self.annotated.len()
    }

    fn bytes(&self) -> usize {
        self.subsets.bytes()
            + self.annotated.bytes()
            + bytes_of(&self.can_jump)
            + self.memo[0].bytes()
            + self.memo[1].bytes()
            + bytes_of(&self.edges)
            + self.construction.bytes()
    }
}
