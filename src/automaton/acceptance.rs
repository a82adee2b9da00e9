//! Emerson-Lei acceptance conditions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::label::{Atom, Evaluation, Formula, Formulas};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Rows, define_id};

define_id!(
    /// An acceptance set, as numbered in the file.
    pub(crate) Mark
);

define_id!(
    /// An interned set of marks.
    pub(crate) MarkSetId
);

impl MarkSetId {
    pub(crate) const UNMARKED: Self = Self(0);
}

/// The edges that carry a mark or, when `absent`, those that do not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeSet {
    pub(crate) mark: Mark,
    pub(crate) absent: bool,
}

impl EdgeSet {
    pub(crate) fn marked(mark: usize) -> Self {
        Self { mark: Mark::new(mark), absent: false }
    }

    /// Whether an edge with these marks, which must be sorted, belongs to the set.
    pub(crate) fn has(self, marks: &[Mark]) -> bool {
        debug_assert!(marks.is_sorted());
        marks.binary_search(&self.mark).is_ok() != self.absent
    }
}

/// An atom of a condition. Terms are never negated, so conditions are monotone in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Inf(EdgeSet),
    Fin(EdgeSet),
}

impl Term {
    /// A term is encoded as an atom: the number of its mark, followed by these two bits.
    const FIN_BIT: usize = 0b01;
    const ABSENT_BIT: usize = 0b10;
    const MARK_SHIFT: u32 = 2;

    pub(crate) fn of(atom: Atom) -> Self {
        let code = atom.index();
        let mark = Mark::new(code >> Self::MARK_SHIFT);
        let set = EdgeSet { mark, absent: code & Self::ABSENT_BIT != 0 };
        if code & Self::FIN_BIT == 0 { Self::Inf(set) } else { Self::Fin(set) }
    }

    pub(crate) fn formula(self) -> Formula {
        let EdgeSet { mark, absent } = self.set();
        let absent = if absent { Self::ABSENT_BIT } else { 0 };
        let fin = if self.is_fin() { Self::FIN_BIT } else { 0 };
        Formula::atom(Atom::new(mark.index() << Self::MARK_SHIFT | absent | fin))
    }

    pub(crate) fn set(self) -> EdgeSet {
        let (Self::Inf(set) | Self::Fin(set)) = self;
        set
    }

    pub(crate) fn is_fin(self) -> bool {
        matches!(self, Self::Fin(_))
    }
}

/// A positive Boolean formula over [`Term`]s.
#[derive(Clone, Debug)]
pub(crate) struct Acceptance {
    /// Marks are below this number.
    pub(crate) sets: usize,
    pub(crate) formulas: Formulas,
    pub(crate) root: Formula,
}

/// Every run accepts.
impl Default for Acceptance {
    fn default() -> Self {
        Self::generalized_buchi(0)
    }
}

impl Acceptance {
    pub(crate) fn generalized_buchi(sets: usize) -> Self {
        let mut formulas = Formulas::default();
        let terms: Vec<_> =
            (0..sets).map(|mark| Term::Inf(EdgeSet::marked(mark)).formula()).collect();
        Self { sets, root: formulas.and(&terms), formulas }
    }

    pub(crate) fn buchi() -> Self {
        Self::generalized_buchi(1)
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        self.formulas.atoms_under(&[self.root]).into_iter().map(Term::of)
    }

    /// Whether this is a Büchi condition: true, or a disjunction of `Inf` terms.
    pub(crate) fn is_buchi(&self) -> bool {
        self.root == Formula::TRUE || self.is_buchi_at(self.root)
    }

    fn is_buchi_at(&self, formula: Formula) -> bool {
        let is_inf = |f: &Formula| f.as_atom().is_some_and(|atom| !Term::of(atom).is_fin());
        self.formulas.disjuncts(formula).iter().all(is_inf)
    }

    /// Whether this is a conjunction of at most `sets` Büchi conditions.
    pub(crate) fn is_generalized_buchi(&self, sets: usize) -> bool {
        let conjuncts = self.formulas.conjuncts(self.root);
        conjuncts.len() <= sets && conjuncts.into_iter().all(|part| self.is_buchi_at(part))
    }

    /// Whether the negation of this condition is Büchi.
    pub(crate) fn is_co_buchi(&self) -> bool {
        self.dual().is_buchi()
    }

    /// Whether a cycle accepts if all its edges have exactly these marks.
    pub(crate) fn accepts_alone(&self, marks: &[Mark]) -> bool {
        let holds = |atom| Term::of(atom).set().has(marks) != Term::of(atom).is_fin();
        Evaluation::new(&self.formulas, holds).holds(self.root)
    }

    /// The condition with its terms replaced and constants folded.
    pub(crate) fn rewritten(
        &self,
        root: Formula,
        mut replace: impl FnMut(Term) -> Formula,
    ) -> Self {
        let mut formulas = Formulas::default();
        let root = formulas.import(&self.formulas, root, |atom| replace(Term::of(atom)));
        Self { sets: self.sets, formulas, root }
    }

    /// Simplifies the condition for a subgraph whose edges have the mark sets `present`. A term
    /// becomes a constant if its set contains all of those edges or none.
    pub(crate) fn among<I: Id>(
        &self,
        present: impl Iterator<Item = I>,
        mark_sets: &Rows<I, Mark>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let present: FxHashSet<I> = present.collect();
        let mut counts = FxHashMap::<Mark, usize>::default();
        for &set in &present {
            meter.tick(2 + 2 * mark_sets[set].len())?;
            for &mark in &mark_sets[set] {
                *counts.entry(mark).or_default() += 1;
            }
        }
        Ok(self.rewritten(self.root, |term| match counts.get(&term.set().mark) {
            Some(&count) if count < present.len() => term.formula(),
            everywhere => {
                Formula::constant((everywhere.is_some() != term.set().absent) != term.is_fin())
            }
        }))
    }

    /// Copies the condition into `formulas`, with each mark renamed.
    pub(crate) fn copy_into(
        &self,
        formulas: &mut Formulas,
        mut rename: impl FnMut(Mark) -> Mark,
    ) -> Formula {
        formulas.import(&self.formulas, self.root, |atom| {
            let term = Term::of(atom);
            let set = EdgeSet { mark: rename(term.set().mark), ..term.set() };
            if term.is_fin() { Term::Fin(set) } else { Term::Inf(set) }.formula()
        })
    }

    /// The negated condition.
    pub(crate) fn dual(&self) -> Self {
        self.rewritten(!self.root, |term| match term {
            Term::Inf(set) => !Term::Fin(set).formula(),
            Term::Fin(set) => !Term::Inf(set).formula(),
        })
    }
}

/// The edges that have a mark, or those that lack it. It prints as in HOA: `0`, or `!0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AcceptanceSet {
    /// The mark.
    pub number: usize,
    /// Whether the set consists of the edges that lack the mark.
    pub is_complemented: bool,
}

impl AcceptanceSet {
    pub(crate) fn of(set: EdgeSet) -> Self {
        Self { number: set.mark.index(), is_complemented: set.absent }
    }
}

impl std::fmt::Display for AcceptanceSet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", if self.is_complemented { "!" } else { "" }, self.number)
    }
}

/// A condition with a table of mark sets. It determines which cycles accept, in any graph whose
/// edges each carry a [`MarkSetId`].
#[derive(Clone, Debug)]
pub(crate) struct Marking {
    pub(crate) acceptance: Acceptance,
    /// Each row is sorted.
    pub(crate) mark_sets: Rows<MarkSetId, Mark>,
}

impl Marking {
    /// Büchi acceptance, in which mark set `i` accepts iff item `i` of `accepting` is true.
    pub(crate) fn buchi(accepting: impl Iterator<Item = bool>) -> Self {
        let mark_sets = accepting.map(|accepts| accepts.then_some(Mark::new(0))).collect();
        Self { acceptance: Acceptance::buchi(), mark_sets }
    }

    /// The conjunction of two markings, for a product. Its mark set `i` combines the two of
    /// `pairs[i]`.
    pub(crate) fn and(&self, other: &Self, pairs: &[(MarkSetId, MarkSetId)]) -> Self {
        let shift = |mark: Mark| Mark::new(self.acceptance.sets + mark.index());
        let mut formulas = Formulas::default();
        let both = [
            self.acceptance.copy_into(&mut formulas, |mark| mark),
            other.acceptance.copy_into(&mut formulas, shift),
        ];
        let combined = |&(own, others): &(MarkSetId, MarkSetId)| {
            let shifted = other.mark_sets[others].iter().copied().map(shift);
            self.mark_sets[own].iter().copied().chain(shifted)
        };
        let mark_sets = pairs.iter().map(combined).collect();
        let sets = self.acceptance.sets + other.acceptance.sets;
        Self { acceptance: Acceptance { sets, root: formulas.and(&both), formulas }, mark_sets }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.acceptance.formulas.bytes() + self.mark_sets.bytes()
    }
}
