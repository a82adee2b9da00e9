//! Interns a construction's macrostates and remembers their successors.

use std::num::NonZeroU32;

use super::construction::Level;
use super::subsets::letter_count;
use super::{Colour, Construction, Coverage, Recipe, SetId, Subsets, Successor};
use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::graph::Recurrence;
use crate::base::store::{Id, Memo, SliceInterner, bytes_of, define_id};

define_id!(
    /// A macrostate: a bare set under an even id, or an interned one with an annotation under an odd id.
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

    /// The set's id if it is bare, and else its number among the annotated.
    #[inline]
    fn number(self) -> usize {
        self.index() / 2
    }

    #[inline]
    pub(crate) fn is_bare(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

/// A stretch of `Complement::edges`.
#[derive(Clone, Copy)]
struct Stretch {
    start: NonZeroU32,
    end: u32,
}

pub(crate) struct Complement {
    pub(crate) subsets: Subsets,
    recipe: Recipe,
    construction: Box<dyn Construction>,
    /// Whether to take no shortcut, so that the result is the construction as defined.
    literal: bool,
    pub(super) start: SetId,
    /// What the construction says of itself, kept for the inner loops.
    reads_buchi_marks: bool,
    idles: bool,
    bare_can_jump: bool,
    /// The set, then the annotation.
    annotated: SliceInterner<usize, u32>,
    /// [`Construction::can_jump`] for each of those.
    can_jump: Vec<bool>,
    /// Successors without a jump, and with one.
    known: [Memo<Stretch>; 2],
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
        let letters = letter_count(subsets.analysed());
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
            known: [Memo::new(letters), Memo::new(letters)],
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

    /// Starts again with [`Recipe::refined`], if there is one. Only the subsets are kept.
    pub(crate) fn refine(&mut self, overlooked: StateId) -> bool {
        let Some(recipe) = self.recipe.refined(overlooked) else { return false };
        self.construction = recipe.construction(self.subsets.analysed());
        self.recipe = recipe;
        (self.idles, self.bare_can_jump) =
            (self.construction.idles(), self.construction.can_jump(&[]));
        self.annotated = SliceInterner::default();
        self.can_jump.clear();
        self.known = [(); 2].map(|()| Memo::new(letter_count(self.subsets.analysed())));
        self.edges = vec![(MacroId(0), Colour::PLAIN)];
        true
    }

    pub(crate) fn literal(self) -> Self {
        Self { literal: true, ..self }
    }

    pub(crate) fn construction(&self) -> &dyn Construction {
        &*self.construction
    }

    pub(crate) fn initial(&self) -> MacroId {
        MacroId::bare(self.start)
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

    /// Whether the macrostate holds a state that plainly accepts every word, and so has none itself.
    #[inline]
    pub(crate) fn has_sink(&self, macrostate: MacroId) -> bool {
        let sinks = self.subsets.analysed().sinks.as_ref().filter(|_| self.reads_buchi_marks);
        sinks.is_some_and(|sinks| self.subsets.sets.meets(self.set(macrostate), sinks))
    }

    /// See [`Construction::dominates`].
    pub(crate) fn dominates(&self, big: MacroId, small: MacroId) -> bool {
        self.construction.dominates(&self.subsets.sets, self.parts(big), self.parts(small))
    }

    /// The successors beside an edge of the left automaton, whose `recurrence` spares work: on a
    /// transient edge the complement starts afresh, and it jumps only on an accepting one.
    #[inline(always)]
    pub(crate) fn successors(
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
        let stretch = match self.known[usize::from(may_jump)].get(from, letter.index()) {
            Some(stretch) => stretch,
            None => self.compute(from, letter, may_jump, meter)?,
        };
        Ok(&self.edges[stretch.start.get() as usize..stretch.end as usize])
    }

    #[inline(never)]
    fn compute(
        &mut self,
        from: MacroId,
        letter: Letter,
        may_jump: bool,
        meter: &mut Meter,
    ) -> Metered<Stretch> {
        let start = NonZeroU32::MIN.saturating_add(self.edges.len() as u32 - 1);
        let set = self.set(from);
        let next = self.subsets.after(set, letter, meter)?;
        if next == SetId::EMPTY && !self.literal {
            self.edges.push((MacroId::bare(next), Colour::ACCEPTING));
        } else {
            self.elaborate(from, letter, next, may_jump, meter)?;
        }
        let stretch = Stretch { start, end: self.edges.len() as u32 };
        self.known[usize::from(may_jump)].set(from, letter.index(), stretch);
        Ok(stretch)
    }

    fn elaborate(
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
        self.next.drain(..).for_each(|state| self.positions[state] = u32::MAX);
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
        let result = construction.step(&level, &source, may_jump, &mut emit, meter);
        self.source = source;
        for new in self.can_jump.len()..self.annotated.len() {
            self.can_jump.push(self.construction.can_jump(&self.annotated[new][1..]));
        }
        result
    }

    /// How many macrostates have been built.
    pub(crate) fn len(&self) -> usize {
        self.subsets.sets.len() + self.annotated.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.subsets.bytes()
            + self.annotated.bytes()
            + bytes_of(&self.can_jump)
            + self.known[0].bytes()
            + self.known[1].bytes()
            + bytes_of(&self.edges)
            + self.construction.bytes()
    }
}
