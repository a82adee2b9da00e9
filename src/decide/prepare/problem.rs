//! A pair of automata over integer letters, and the search of its product.

use std::sync::Arc;

use super::encoding::{LEFT, RIGHT};
use super::{Encoder, Encoding};
use crate::automaton::label::{Bdd, ClassBounds, Classes, LabelId, Letter};
use crate::automaton::{Automaton, Trimmed};
use crate::base::budget::{Lease, Meter, Metered, ensure};
use crate::base::graph::Marks;
use crate::base::store::Interner;
use crate::base::store::bits::Matrix;
use crate::base::tuning::ClassLimits;
use crate::complement::{AnalysedNba, Complement, Recipe, Subsets};
use crate::decide::options::Options;
use crate::language::AutomatonPair;
use crate::search::{EmptinessCheck, Product, Pruning, Source};
use crate::transform::analysis::kinds::{Nondeterminism, choice};
use crate::transform::{BuchiSets, Reduction};

/// An inclusion between trim Büchi automata over integer letters, which several methods can share.
#[derive(Clone)]
pub(crate) struct Problem {
    pub(crate) left: Arc<Trimmed>,
    pub(crate) right: Arc<AnalysedNba>,
    pub(crate) encoding: Arc<Encoding>,
    /// For each left state, the right states that are known to include its language.
    pub(crate) known_inclusions: Option<Arc<Matrix>>,
    /// Whether the right automaton is reduced already.
    pub(crate) is_right_reduced: bool,
    _memory: Arc<Lease>,
}

impl Problem {
    /// Without `limits`, or beyond them, the letters are guards and not classes.
    pub(crate) fn new(
        pair: &AutomatonPair,
        limits: Option<ClassLimits>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let _span = tracing::info_span!("prepare").entered();
        let mut encoder =
            Encoder::new(&[&pair.left, &pair.right], pair.alphabet.kind, limits, meter)?;
        let left = encoder.encode(LEFT, BuchiSets::One, meter)?;
        let right = encoder.encode(RIGHT, BuchiSets::One, meter)?;
        Self::of_encoded(left, right, encoder.encoding, meter)
    }

    pub(crate) fn of_encoded(
        left: Trimmed,
        right: Trimmed,
        mut encoding: Encoding,
        meter: &mut Meter,
    ) -> Metered<Self> {
        ensure(!left.is_generalized(), "a simulation would be played on several sets")?;
        let right = encoding.analyse(right, meter)?;
        Ok(Self {
            _memory: Arc::new(meter.hold(left.bytes())?),
            left: Arc::new(left),
            right: Arc::new(right),
            encoding: Arc::new(encoding),
            known_inclusions: None,
            is_right_reduced: false,
        })
    }

    /// The same problem over classes of letters, if it is over guards and now fits the limits. Conversion and
    /// reduction may have left far fewer edges and labels than the files had.
    pub(crate) fn over_classes(
        &self,
        limits: ClassLimits,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        let Encoding::Guards { guards, table } = &*self.encoding else { return Ok(None) };
        let sides = [&self.left.nba, &self.right.nba];
        let mut used = Interner::<LabelId, Bdd>::default();
        let edges = || sides.iter().flat_map(|nba| nba.edges.items());
        meter.tick(8 * edges().count())?;
        for edge in edges() {
            used.intern(table[edge.letter]);
        }
        let max_edges = limits.edges.max(limits.growth * edges().count());
        let bounds = ClassBounds { spare: limits.spare, memberships: max_edges };
        let Some(classes) = Classes::of_guards(guards, used.keys(), bounds, meter)? else {
            return Ok(None);
        };
        let letters = |number: Letter| {
            used.find(&table[number]).map_or(&[][..], |label| &classes.of_label[0][label])
        };
        if edges().map(|edge| letters(edge.letter).len()).sum::<usize>() > max_edges {
            return Ok(None);
        }
        let [left, right] = sides.map(|nba| {
            nba.relabelled(|number| letters(number).iter().copied(), meter)?.trimmed(meter)
        });
        let problem = Self::of_encoded(left?, right?, Encoding::Classes(classes.into()), meter)?;
        Ok(Some(Self { is_right_reduced: self.is_right_reduced, ..problem }))
    }

    /// The same problem, with the bisimilar states of each automaton merged.
    pub(crate) fn quotient(&self, meter: &mut Meter) -> Metered<Self> {
        let left = Reduction::new((*self.left).clone()).by_bisimulation(meter)?;
        let right = match self.is_right_reduced {
            true => self.right.to_trimmed(),
            false => Reduction::new(self.right.to_trimmed()).by_bisimulation(meter)?,
        };
        let problem = Self::of_encoded(left, right, (*self.encoding).clone(), meter)?;
        Ok(Self { is_right_reduced: self.is_right_reduced, ..problem })
    }

    pub(crate) fn state_pairs(&self) -> u64 {
        self.left.len() as u64 * self.right.nba.len() as u64
    }

    /// The same problem, with these inclusions between states known.
    pub(crate) fn knowing(&self, inclusions: Matrix) -> Self {
        Self { known_inclusions: Some(Arc::new(inclusions)), ..self.clone() }
    }

    /// The same problem, with macrostates pruned by this direct simulation on the right automaton.
    pub(crate) fn pruned_by(&self, direct: &Matrix, meter: &Meter) -> Metered<Self> {
        let mut right = self.right.without_pruning(meter)?;
        right.prune_by(direct)?;
        Ok(Self { right: Arc::new(right), ..self.clone() })
    }

    pub(crate) fn subsets(&self, meter: &Meter) -> Subsets {
        Subsets::new(Arc::clone(&self.right), meter.tuning())
    }

    /// A search of the left automaton times this complement of the right one.
    pub(crate) fn emptiness_check(
        &self,
        recipe: Recipe,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<EmptinessCheck<dyn Source + Send>> {
        let complement = Complement::new(self.subsets(meter), recipe)?;
        let pruning =
            Pruning { known_inclusions: self.known_inclusions.clone(), ..options.pruning() };
        let source = self.encoding.source(&self.left, meter)?;
        Ok(EmptinessCheck::new(Product::new(source, complement, pruning, meter), meter))
    }
}

/// Whether a left automaton keeps its own condition in a product. Generalized Büchi sets do not: they become marks
/// of the product, so an accepting cycle is found as soon as it closes.
pub(crate) fn stays_native(a: &Automaton) -> bool {
    !a.is_alternating() && !a.acceptance.is_generalized_buchi(Marks::CAPACITY)
}

/// A pair that is encoded for one search. Each side may keep its own condition.
pub(crate) struct AsRead<'a> {
    pair: &'a AutomatonPair<'a>,
    encoder: Encoder<'a>,
}

impl<'a> AsRead<'a> {
    /// Without `limits`, or beyond them, the letters are guards and not classes.
    pub(crate) fn new(
        pair: &'a AutomatonPair<'a>,
        limits: Option<ClassLimits>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let _span = tracing::info_span!("prepare").entered();
        let encoder = Encoder::new(&[&pair.left, &pair.right], pair.alphabet.kind, limits, meter)?;
        Ok(Self { pair, encoder })
    }

    pub(crate) fn right_as_buchi(&mut self, meter: &mut Meter) -> Metered<AnalysedNba> {
        let right = self.encoder.encode(RIGHT, BuchiSets::One, meter)?;
        self.encoder.encoding.analyse(right, meter)
    }

    /// The right automaton without its marks, the recipe that complements it under its own condition, and the kind of
    /// its nondeterminism.
    pub(crate) fn right_as_native(
        &mut self,
        meter: &mut Meter,
    ) -> Metered<(AnalysedNba, Recipe, Nondeterminism)> {
        let right = self.encoder.encode_native(RIGHT, meter)?;
        let encoding = &mut self.encoder.encoding;
        let choice = choice(&right, |letters, meter| encoding.overlap(letters, meter), meter)?;
        let skeleton = encoding.analyse(right.skeleton(|letter| letter, meter)?, meter)?;
        Ok((skeleton, Recipe::Elevator(Arc::new(right)), choice))
    }

    /// A search of the left automaton times this complement of the right one.
    pub(crate) fn emptiness_check(
        mut self,
        right: AnalysedNba,
        recipe: Recipe,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<EmptinessCheck<dyn Source + Send>> {
        let source = if stays_native(self.pair.left.automaton) {
            let left = self.encoder.encode_native(LEFT, meter)?;
            self.encoder.encoding.native_source(left)
        } else {
            let left = self.encoder.encode(LEFT, BuchiSets::Several, meter)?;
            self.encoder.encoding.source(&Arc::new(left), meter)?
        };
        let subsets = Subsets::new(Arc::new(right), meter.tuning());
        let product =
            Product::new(source, Complement::new(subsets, recipe)?, options.pruning(), meter);
        Ok(EmptinessCheck::new(product, meter))
    }
}
