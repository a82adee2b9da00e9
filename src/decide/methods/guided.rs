//! The search in which A guides B, with one guide after another. Both keep their own conditions.
//!
//! It is meant to prove, but a run of A that the guided B cannot follow is tried as a counterexample.

use std::sync::Arc;

use super::embedding;
use crate::automaton::label::{Classes, Letter, Valuation};
use crate::automaton::{Native, StateId, Trimmed};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::bits::Matrix;
use crate::complement::{AnalysedNba, Complement, Recipe, Subsets};
use crate::decide::attempt::{Tries, in_stages};
use crate::decide::prepare::{Encoder, Encoding, LEFT, RIGHT, direct_simulation};
use crate::decide::{Allowance, AutomataQuestion, Beginning, Listing, Method, Start, Turn};
use crate::search::near_copy::{Guide, GuidedPair};
use crate::search::{ClassSource, EmptinessCheck, Product, SearchResult};
use crate::transform::kinds::{Choice, choice, repeats};
use crate::transform::{BuchiSets, Reduction, converted};

pub(crate) const LISTING: Listing = Listing::new("guided", Start::After(embedding::LISTING.name));

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let AutomataQuestion { pair, .. } = question;
    let [a, b] = [pair.left.automaton, pair.right.automaton];
    // Between Büchi automata, fair simulation does this job.
    if (a.acceptance.is_buchi() && b.acceptance.is_buchi())
        || Matrix::bytes_for(a.state_count().max(b.state_count()), b.state_count())
            > meter.tuning().max_matrix_bytes
    {
        return Ok(None);
    }
    in_stages(pair.size(), move |meter| {
        let sides = [&pair.left, &pair.right];
        let mut encoder = Encoder::new(&sides, pair.alphabet.kind, meter.tuning().class_limits(), meter)?;
        let Encoding::Classes(classes) = encoder.encoding.clone() else { return Ok(None) };
        let (left, right) =
            (encoder.encode_native(LEFT, meter)?, encoder.encode_native(RIGHT, meter)?);
        let (tries, stage) = (Tries::default(), Stage::Guess);
        Ok(Some(Box::new(Guiding { question, classes, left, right, tries, tried: 0, stage })))
    })
}

struct Guiding<'q> {
    question: &'q AutomataQuestion<'q>,
    classes: Arc<Classes>,
    left: Native<Letter>,
    right: Native<Letter>,
    tries: Tries,
    /// How many guides have had their search, or have it now.
    tried: usize,
    stage: Stage,
}

enum Stage {
    /// The next guide is to be worked out.
    Guess,
    /// The guided B is searched under its own condition. Where that is not exact, the pair is kept.
    Native(EmptinessCheck<ClassSource>, Option<Box<GuidedPair>>),
    /// The guided B is to be made Büchi.
    Convert(Box<GuidedPair>),
    /// And then it is determinised.
    Exact(EmptinessCheck<ClassSource>),
}

impl Guiding<'_> {
    fn search(
        &self,
        left: &Native<Letter>,
        right: Trimmed,
        recipe: Recipe,
        meter: &mut Meter,
    ) -> Metered<EmptinessCheck<ClassSource>> {
        let options = self.question.options;
        let is_buchi = matches!(recipe, Recipe::Safra);
        let mut right = AnalysedNba::over_classes(right, left.nba.edges.items().len(), meter)?;
        if is_buchi && let Some(direct) = direct_simulation(&right.nba, meter)? {
            right.prune_by(&direct)?;
        }
        let subsets = Subsets::new(Arc::new(right), meter.tuning().set_padding);
        let source = ClassSource::native(left.clone(), Arc::clone(&self.classes));
        let product = Product::new(source, Complement::new(subsets, recipe)?, options.pruning(), meter);
        Ok(EmptinessCheck::new(product, meter))
    }

    fn guess(&self, guide: Guide, meter: &mut Meter) -> Metered<Stage> {
        let Some(pair) = GuidedPair::new(&self.left, &self.right, guide, meter)? else {
            return Ok(Stage::Guess);
        };
        tracing::info!("{guide:?} leaves {} pairs of states", pair.right.nba.len());
        let is_exact = choice(&pair.right, repeats, meter)? != Choice::InsideAccepting;
        let skeleton = pair.right.skeleton(|letter| letter, meter)?;
        let recipe = Recipe::Elevator(Arc::new(pair.right.clone()));
        let search = self.search(&pair.left, skeleton, recipe, meter)?;
        Ok(Stage::Native(search, (!is_exact).then(|| pair.into())))
    }

    fn convert(&self, pair: &GuidedPair, meter: &mut Meter) -> Metered<Stage> {
        let right = match converted(&pair.right.nba, &pair.right.marking, BuchiSets::One, meter) {
            Err(Halt::Limit(_)) => return Ok(Stage::Guess),
            right => right?.sorted(meter)?.trimmed(meter)?,
        };
        let mut reduction = Reduction::new(right);
        reduction.run(meter)?;
        tracing::info!("made Büchi and reduced, it has {} states", reduction.nba.len());
        self.search(&pair.left, reduction.nba, Recipe::Safra, meter).map(Stage::Exact)
    }

    /// The word of a run of A, if B rejects it.
    fn refutation(&self, run: &Lasso<(StateId, Letter)>, meter: &mut Meter) -> Metered<Turn> {
        let edges = self.left.nba.edges.items();
        let word =
            run.map(|&(_, edge)| self.classes.sample(edges[edge].letter.letter)).normalised();
        let separates = self.question.pair.languages().is_separated_by(&word, meter)?;
        Ok(if separates { Turn::NotIncluded(word) } else { Turn::Unfinished })
    }
}

impl Method for Guiding<'_> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let mut tries = std::mem::take(&mut self.tries);
        let next = match &mut self.stage {
            Stage::Guess => {
                let Some(&guide) = Guide::ALL.get(self.tried) else { return Ok(Turn::Done) };
                let next = tries.next(allowance, meter, |meter| self.guess(guide, meter))?;
                self.tried += usize::from(next.is_some());
                next
            }
            Stage::Convert(pair) => {
                let pair = pair.clone();
                tries.next(allowance, meter, |meter| self.convert(&pair, meter))?
            }
            Stage::Native(search, _) | Stage::Exact(search) => {
                let run = match search.advance(allowance.work, meter)? {
                    SearchResult::Paused => return Ok(Turn::Unfinished),
                    SearchResult::Empty => return Ok(Turn::Included),
                    SearchResult::Lasso(run) => run,
                };
                if let Stage::Native(_, Some(pair)) =
                    std::mem::replace(&mut self.stage, Stage::Guess)
                {
                    self.stage = Stage::Convert(pair);
                }
                return self.refutation(&run, meter);
            }
        };
        match next {
            Some(stage) => self.stage = stage,
            None => self.tries = tries,
        }
        Ok(Turn::Unfinished)
    }
}
