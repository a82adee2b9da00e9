//! The search in which A guides B, with one guide after another. Both automata keep their own conditions.
//!
//! A guide only removes runs of B, so an empty product proves inclusion. A run of A that the guided B cannot follow
//! may still have a word of B, so that word is tested.

use std::sync::Arc;

use super::wrappers::with_setup;
use crate::automaton::label::{Classes, Letter};
use crate::automaton::{Native, StateId, Trimmed};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::bits::Matrix;
use crate::complement::{AnalysedNba, Complement, Recipe, Subsets};
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::options::Options;
use crate::decide::prepare::{Encoder, Encoding, LEFT, RIGHT, direct_simulation};
use crate::decide::scheduler::{Allowance, Retry};
use crate::decide::witness::{Proof, Turn};
use crate::language::AutomatonPair;
use crate::search::near_copy::{Guide, GuidedPair};
use crate::search::{ClassSource, EmptinessCheck, Product, SearchResult};
use crate::transform::analysis::kinds::{Nondeterminism, choice, repeats};
use crate::transform::{BuchiSets, Reduction, converted};

pub(in crate::decide) fn guided<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let pair = &inclusion.automata()?.pair;
    let [a, b] = [pair.left.automaton, pair.right.automaton];
    let matrix_bytes = Matrix::bytes_for(a.state_count().max(b.state_count()), b.state_count());
    if a.acceptance.is_buchi() && b.acceptance.is_buchi() {
        return Err(Halt::Skip("both sides are Büchi, so fair simulation does as well"));
    } else if matrix_bytes > meter.tuning().max_matrix_bytes {
        return Err(Halt::Skip("there are too many pairs of states"));
    }
    Ok(with_setup(pair.size(), move |meter| {
        let sides = [&pair.left, &pair.right];
        let mut encoder =
            Encoder::new(&sides, pair.alphabet.kind, meter.tuning().class_limits(), meter)?;
        let Encoding::Classes(classes) = encoder.encoding.clone() else {
            return Err(Halt::Skip("there are too many classes of letters"));
        };
        let mut search = GuidedSearch {
            pair,
            options: inclusion.options,
            classes,
            left: encoder.encode_native(LEFT, meter)?,
            right: encoder.encode_native(RIGHT, meter)?,
            retry: Retry::default(),
            guides_used: 0,
            phase: Phase::NextGuide,
        };
        Ok(Box::new(move |allowance, meter| search.turn(allowance, meter)))
    }))
}

struct GuidedSearch<'q> {
    pair: &'q AutomatonPair<'q>,
    options: &'q Options,
    classes: Arc<Classes>,
    left: Native<Letter>,
    right: Native<Letter>,
    retry: Retry,
    /// The number of guides whose search has begun.
    guides_used: usize,
    phase: Phase,
}

enum Phase {
    /// The next guide is applied to B.
    NextGuide,
    /// The guided B is complemented under its own condition. If that is not exact, the pair is kept for the next phase.
    Native(EmptinessCheck<ClassSource>, Option<Box<GuidedPair>>),
    /// The guided B is converted to Büchi and reduced.
    Convert(Box<GuidedPair>),
    /// The converted automaton is complemented by determinisation.
    Exact(EmptinessCheck<ClassSource>),
}

impl GuidedSearch<'_> {
    fn search(
        &self,
        left: &Native<Letter>,
        right: Trimmed,
        recipe: Recipe,
        meter: &mut Meter,
    ) -> Metered<EmptinessCheck<ClassSource>> {
        let is_buchi = matches!(recipe, Recipe::Safra);
        let mut right = AnalysedNba::over_classes(right, left.nba.edges.items().len(), meter)?;
        if is_buchi && let Some(direct) = direct_simulation(&right.nba, meter)? {
            right.prune_by(&direct)?;
        }
        let subsets = Subsets::new(Arc::new(right), meter.tuning());
        let source = ClassSource::native(left.clone(), Arc::clone(&self.classes));
        let product = Product::new(
            Box::new(source),
            Complement::new(subsets, recipe)?,
            self.options.pruning(),
            meter,
        );
        Ok(EmptinessCheck::new(product, meter))
    }

    fn apply_guide(&self, guide: Guide, meter: &mut Meter) -> Metered<Phase> {
        let Some(pair) = GuidedPair::new(&self.left, &self.right, guide, meter)? else {
            return Ok(Phase::NextGuide);
        };
        tracing::info!("{guide:?} leaves {} pairs of states", pair.right.nba.len());
        let is_exact = choice(&pair.right, repeats, meter)? != Nondeterminism::InsideAccepting;
        let skeleton = pair.right.skeleton(|letter| letter, meter)?;
        let recipe = Recipe::Elevator(Arc::new(pair.right.clone()));
        let search = self.search(&pair.left, skeleton, recipe, meter)?;
        Ok(Phase::Native(search, (!is_exact).then(|| pair.into())))
    }

    fn convert(&self, pair: &GuidedPair, meter: &mut Meter) -> Metered<Phase> {
        let right = match converted(&pair.right.nba, &pair.right.marking, BuchiSets::One, meter) {
            Err(Halt::Limit(_)) => return Ok(Phase::NextGuide),
            right => right?.sorted(meter)?.trimmed(meter)?,
        };
        let mut reduction = Reduction::new(right);
        reduction.run(meter)?;
        tracing::info!("converted and reduced, the guided B has {} states", reduction.nba.len());
        self.search(&pair.left, reduction.nba, Recipe::Safra, meter).map(Phase::Exact)
    }

    /// Refutes with the word of a run of A, if B rejects that word.
    fn refutation(&self, run: &Lasso<(StateId, Letter)>, meter: &mut Meter) -> Metered<Turn> {
        let edges = self.left.nba.edges.items();
        let word =
            run.map(|&(_, edge)| self.classes.sample(edges[edge].letter.letter)).normalised();
        let separates = self.pair.languages().is_separated_by(&word, meter)?;
        Ok(if separates { Turn::refuted(word) } else { Turn::Unfinished })
    }

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let mut retry = std::mem::take(&mut self.retry);
        let next = match &mut self.phase {
            Phase::NextGuide => {
                let Some(&guide) = Guide::ALL.get(self.guides_used) else { return Ok(Turn::Done) };
                let next =
                    retry.attempt(allowance, meter, |meter| self.apply_guide(guide, meter))?;
                self.guides_used += usize::from(next.is_some());
                next
            }
            Phase::Convert(pair) => {
                let pair = pair.clone();
                retry.attempt(allowance, meter, |meter| self.convert(&pair, meter))?
            }
            Phase::Native(search, _) | Phase::Exact(search) => {
                let run = match search.advance(allowance.work, meter)? {
                    SearchResult::Paused => return Ok(Turn::Unfinished),
                    SearchResult::Empty => return Ok(Turn::Included(Proof::GuidedProduct)),
                    SearchResult::Lasso(run) => run,
                };
                if let Phase::Native(_, Some(pair)) =
                    std::mem::replace(&mut self.phase, Phase::NextGuide)
                {
                    self.phase = Phase::Convert(pair);
                }
                return self.refutation(&run, meter);
            }
        };
        match next {
            Some(phase) => self.phase = phase,
            None => self.retry = retry,
        }
        Ok(Turn::Unfinished)
    }
}
