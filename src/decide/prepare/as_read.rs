//! A search of two automata as they were read, in which a condition need not be converted.

use std::sync::Arc;

use super::Encoder;
use super::encoding::{LEFT, RIGHT};
use crate::automaton::Automaton;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::tuning::ClassLimits;
use crate::complement::{AnalysedNba, Complement, Recipe, Subsets};
use crate::decide::options::Options;
use crate::language::AutomatonPair;
use crate::search::{EmptinessCheck, Product, Source};
use crate::transform::BuchiSets;
use crate::transform::analysis::kinds::{Nondeterminism, choice};

/// Whether a left automaton keeps its own condition in a product. Generalized Büchi sets fit into
/// the product's marks instead, where a cycle shows as soon as it closes.
pub(crate) fn stays_native(a: &Automaton) -> bool {
    !a.is_alternating() && !a.acceptance.is_generalized_buchi(Marks::CAPACITY)
}

pub(crate) struct AsRead<'a> {
    pair: &'a AutomatonPair<'a>,
    encoder: Encoder<'a>,
}

impl<'a> AsRead<'a> {
    /// With no `limits`, or past them, the letters are guards and not classes.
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

    /// The right automaton's skeleton, the recipe that brings in its own condition, and how far it
    /// is from deterministic.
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
        let subsets = Subsets::new(Arc::new(right), meter.tuning().set_padding);
        let product =
            Product::new(source, Complement::new(subsets, recipe)?, options.pruning(), meter);
        Ok(EmptinessCheck::new(product, meter))
    }
}
