//! The acceptance marks of a tableau's edges, which depend on the letter that is read if there is a
//! [`FairCondition`].
//!
//! One edge for each combination of marks would be exponentially many. So an edge has one *variant*
//! for each `Inf` that it may meet, with only the marks that all letters of the variant have. A
//! real accepting cycle thus always appears as an accepting cycle of variants: each `Inf` is met by
//! some variant, and no `Fin` sees more marks than it should. The converse can fail, since an
//! omitted mark may violate a `Fin`. So concrete letters are chosen for each cycle that is found,
//! and an edge that has no suitable letter is split by such a mark.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::automaton::label::{Bdd, Evaluation};
use crate::automaton::{Mark, Marking, Term};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::store::{Interner, Rows, bytes_of, ids, sorted_set};
use crate::complement::Colour;
use crate::formula::{FairCondition, Promise, Promises, Tableau};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    /// The edge's whole guard, and the part of it that this variant reads.
    guard: Bdd,
    letters: Bdd,
    promises: Promises,
}

#[derive(Default)]
pub(super) struct Colours {
    pub(super) fairness: FairCondition,
    variants: Interner<Colour, Variant>,
    marks: Rows<Colour, Mark>,
    /// For each colour, the bitmask of the required `Inf` sets that it misses.
    pub(super) missed: Vec<u32>,
    /// The promises that occur here, renumbered densely so that most of them fit in `missed`.
    promises: Interner<Promise, Promise>,
    /// For a set of letters, the marks that all of them have, and the marks that any of them has.
    marks_of_letters: FxHashMap<Bdd, [Vec<Mark>; 2]>,
    /// For each guard, the marks by which it has been split.
    splits: FxHashMap<Bdd, Vec<Mark>>,
    /// For each guard, the letters of each of its variants.
    pieces: FxHashMap<Bdd, Vec<Bdd>>,
    scratch: Vec<Colour>,
}

impl Colours {
    pub(super) fn new(
        fairness: FairCondition,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut colours = Self { fairness, ..Self::default() };
        // These become `Colour::PLAIN` and `Colour::ACCEPTING`. The search accepts any cycle
        // through the second, but no edge of a tableau gets it, since none has a false guard.
        colours.of(Bdd::TRUE, Promises::NONE, tableau, meter)?;
        colours.of(Bdd::FALSE, Promises::NONE, tableau, meter)?;
        Ok(colours)
    }

    /// The colour of a whole edge.
    pub(super) fn of(
        &mut self,
        guard: Bdd,
        promises: Promises,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Colour> {
        self.intern(Variant { guard, letters: guard, promises }, tableau, meter)
    }

    fn intern(
        &mut self,
        variant: Variant,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Colour> {
        meter.tick(8)?;
        if let Some(known) = self.variants.find(&variant) {
            return Ok(known);
        }
        let [certain, possible] = match self.marks_of_letters.entry(variant.letters) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(self.fairness.marks(variant.letters, tableau, meter)?)
            }
        };
        let mark = |&promise| self.fairness.mark_of(self.promises.intern(promise));
        let mut promised: Vec<Mark> = tableau.promises(variant.promises).iter().map(mark).collect();
        promised.sort_unstable();
        meter.tick(16 + possible.len() + 4 * promised.len())?;
        self.missed.push(self.fairness.missed_sets(possible, &promised));
        self.marks.push_row(certain.iter().copied().chain(promised));
        Ok(self.variants.intern(variant))
    }

    pub(super) fn is_variant(&self, variant: Colour, whole: Colour) -> bool {
        let variant = self.variants[variant];
        Variant { letters: variant.guard, ..variant } == self.variants[whole]
    }

    pub(super) fn marking(&self, colours: &[Colour]) -> Marking {
        self.fairness
            .marking(colours.iter().map(|&colour| self.marks[colour].iter().copied()).collect())
    }

    pub(super) fn variants(
        &mut self,
        whole: Colour,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<&[Colour]> {
        let whole = self.variants[whole];
        let pieces = match self.pieces.remove(&whole.guard) {
            Some(pieces) => pieces,
            None => self.pieces_of(whole.guard, tableau, meter)?,
        };
        self.scratch.clear();
        for &letters in &pieces {
            let variant = self.intern(Variant { letters, ..whole }, tableau, meter)?;
            self.scratch.push(variant);
        }
        self.pieces.insert(whole.guard, pieces);
        Ok(&self.scratch)
    }

    fn pieces_of(&self, guard: Bdd, tableau: &mut Tableau, meter: &mut Meter) -> Metered<Vec<Bdd>> {
        let diagram = &mut tableau.guards().diagram;
        let mut narrowed = |pieces: &[Bdd], by: &[Bdd]| -> Metered<Vec<Bdd>> {
            let both =
                pieces.iter().flat_map(|&piece| by.iter().map(move |&letters| (piece, letters)));
            let mut pieces = both
                .map(|(piece, letters)| diagram.and(piece, letters, meter))
                .collect::<Metered<Vec<_>>>()?;
            pieces.retain(|&piece| piece != Bdd::FALSE);
            Ok(sorted_set(pieces))
        };
        let mut pieces = vec![guard];
        for &mark in self.splits.get(&guard).into_iter().flatten() {
            let letters = self.fairness.letters_of(mark);
            pieces = narrowed(&pieces, &[letters, !letters])?;
        }
        narrowed(&pieces, &self.fairness.wanted_letters().chain([Bdd::TRUE]).collect::<Vec<_>>())
    }

    /// For each step of an accepting cycle of variants, the letters that keep the cycle fair. If
    /// some step has none, its guard is split, and the result is `None` so that the caller looks
    /// for a cycle again.
    pub(super) fn fair_letters(
        &mut self,
        cycle: &[Colour],
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Bdd>>> {
        if self.fairness.is_trivial() {
            return Ok(Some(vec![Bdd::TRUE; cycle.len()]));
        }
        let avoided = self.to_avoid(cycle, meter)?;
        let mut steps = Vec::new();
        for &colour in cycle {
            let Variant { guard, mut letters, .. } = self.variants[colour];
            let mut undecided = None;
            for &mark in &avoided {
                let others = !self.fairness.letters_of(mark);
                let narrower = tableau.guards().diagram.and(letters, others, meter)?;
                undecided = undecided.or((narrower != letters).then_some(mark));
                letters = narrower;
            }
            if letters == Bdd::FALSE {
                // The variant had letters with that mark and without it, so each split is a new one.
                let mark = undecided.ok_or(Halt::Fault("a variant has no letter"))?;
                self.splits.entry(guard).or_default().push(mark);
                self.pieces.remove(&guard);
                return Ok(None);
            }
            steps.push(letters);
        }
        Ok(Some(steps))
    }

    /// A minimal set of marks that the cycle lacks and must keep lacking to be fair.
    fn to_avoid(&self, cycle: &[Colour], meter: &mut Meter) -> Metered<Vec<Mark>> {
        let condition = &self.fairness.condition;
        let met: FxHashSet<Mark> =
            cycle.iter().flat_map(|&colour| &self.marks[colour]).copied().collect();
        let mut is_avoided: Vec<bool> =
            ids(condition.sets).map(|mark| !met.contains(&mark)).collect();
        for mark in 0..condition.sets {
            meter.tick(condition.formulas.all_operands().len())?;
            let could_be_avoided = std::mem::take(&mut is_avoided[mark]);
            let holds = |atom| match Term::of(atom) {
                Term::Inf(set) => met.contains(&set.mark),
                Term::Fin(set) => is_avoided[set.mark],
            };
            is_avoided[mark] = could_be_avoided
                && !Evaluation::new(&condition.formulas, holds).holds(condition.root);
        }
        Ok(ids::<Mark>(condition.sets).filter(|&mark| is_avoided[mark]).collect())
    }

    pub(super) fn bytes(&self) -> usize {
        let per_guard = 64 + 8 * self.fairness.condition.sets;
        let by_guard = per_guard * (self.marks_of_letters.len() + self.pieces.len());
        self.variants.bytes() + self.marks.bytes() + bytes_of(&self.missed) + by_guard
    }
}
