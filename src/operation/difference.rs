//! Complement, difference and reduction.

use crate::analysis::ambiguity::infinite_witness;
use crate::automaton::{Automaton, Trimmed};
use crate::budget::{Halt, Meter, Metered};
use crate::complement::{Complement, Recipe};
use crate::error::{Error, ErrorKind};
use crate::label::{Alphabet, Bdd};
use crate::options::{Engine, Options};
use crate::prepare::{
    Alignment, Classifier, Pair, Placed, Reduced, Symbolic, missing_class, recipe_of,
};
use crate::search::{GuardSource, Product, Splitting, unfold};
use crate::transform::{BuchiSets, dual, export, guarded};

/// The work that each construction gets at first, and that a reduction gets in all.
const FIRST_ATTEMPT: u64 = 4_000_000;
const POLISHING_WORK: u64 = 100_000_000;
/// Each further attempt gets this many times the work of the last.
const ATTEMPT_GROWTH: u64 = 4;
/// A result this many times larger than another is not worth reducing, unless it has so few more
/// states that this costs nothing.
const HOPELESS: usize = 8;
const FEW_STATES: usize = 100;
/// Once there is a result, the other constructions get this many times the work that it needed. A
/// complement is wanted for its size, and a difference more often for its speed.
const COMPLEMENT_PATIENCE: u64 = 4;
const DIFFERENCE_PATIENCE: u64 = 1;

/// A smaller Büchi automaton with the same words, by merging and pruning with simulations.
///
/// Other acceptance conditions are converted first, which can add states.
pub fn reduce(a: &Automaton, options: &Options) -> Result<Automaton, Error> {
    Ok(reduced(a, u64::MAX, options, &mut Meter::new(&options.budget))?)
}

fn reduced(
    automaton: &Automaton,
    work: u64,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Automaton> {
    Reduced::new(&Placed::alone(automaton), &options.tuning, work, meter)?
        .export(&automaton.alphabet, meter)
}

/// A Büchi automaton for the words that `b` rejects.
///
/// [`Engine::Auto`] tries several constructions and returns the smallest result. Any other engine
/// runs alone, and fails with [`ErrorKind::Inexact`] where it is not exact.
pub fn complement(b: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(&options.budget);
    let everything = Automaton::everything(&b.alphabet);
    let alignment = Alignment::new(&everything, b, options.matching)?;
    let pair = alignment.pair();
    if options.engine != Engine::Auto {
        return by_engine(&pair, options, meter);
    }
    let mut results = Vec::new();
    if let Some(dual) = dual(b, meter)? {
        let dual = dual.without_spare_codes(meter)?;
        results.extend(within_limits(reduced(&dual, POLISHING_WORK, options, meter))?);
    }
    Ok(smallest(&pair, results, COMPLEMENT_PATIENCE, options, meter)?)
}

/// A Büchi automaton for the words of `a` that `b` rejects. Only as much of the complement of `b`
/// is built as `a` reaches. Engines are as for [`complement`].
pub fn difference(a: &Automaton, b: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(&options.budget);
    let alignment = Alignment::new(a, b, options.matching)?;
    let pair = alignment.pair();
    let mut result = match options.engine {
        Engine::Auto => smallest(&pair, Vec::new(), DIFFERENCE_PATIENCE, options, meter)?,
        _ => by_engine(&pair, options, meter)?,
    };
    result.warnings = alignment.warnings();
    Ok(result)
}

pub(super) fn inexact(engine: Engine, b: &Automaton, class: &str) -> Error {
    let message = format!(
        "the engine `{engine}` is not exact for this automaton, which is not {class}; `slice` and `rank` are"
    );
    Error::new(ErrorKind::Inexact, message).in_file(b.file.as_deref())
}

/// `None` where a fixed limit was passed.
fn within_limits<T>(result: Metered<T>) -> Metered<Option<T>> {
    match result {
        Err(Halt::Limit(_)) => Ok(None),
        other => other.map(Some),
    }
}

/// What it takes to unfold one difference.
struct Operands<'a> {
    alphabet: &'a Alphabet,
    left: Trimmed<Bdd>,
    right: Symbolic,
}

impl<'a> Operands<'a> {
    fn new(pair: &'a Pair, mut right: Symbolic, meter: &mut Meter) -> Metered<Self> {
        let left = guarded(
            pair.left.automaton,
            &pair.left.atoms,
            BuchiSets::One,
            &mut right.guards,
            meter,
        )?;
        Ok(Self { alphabet: &pair.alphabet, left: left.trimmed(meter)?, right })
    }

    /// The recipe must be exact for the right automaton.
    fn difference(
        &self,
        recipe: Recipe,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Automaton> {
        let complement = Complement::new(self.right.subsets(&options.tuning), recipe)?;
        let source = GuardSource::new(self.left.clone(), self.right.splitter(Splitting::Complete));
        let (nba, GuardSource { mut splitter, .. }) =
            unfold(Product::new(source, complement, options.pruning()), meter)?;
        let nba = nba.trimmed(meter)?.relabelled(|letter| [splitter.region(letter)], meter)?;
        export(&nba, self.alphabet.clone(), &mut splitter.guards, meter)
    }
}

fn by_engine(pair: &Pair, options: &Options, meter: &mut Meter) -> Result<Automaton, Error> {
    let (engine, mut classifier) = (options.engine, Classifier::of(&pair.right, meter)?);
    if let Some(class) = missing_class(engine, |class| classifier.is_in(class, meter))? {
        return Err(inexact(engine, pair.right.automaton, class.name()));
    }
    let right = Symbolic::new(&classifier.nba, classifier.guards.clone(), None, meter)?;
    let recipe = recipe_of(engine, &right.analysed, |class| classifier.is_in(class, meter))?;
    Ok(Operands::new(pair, right, meter)?.difference(recipe, options, meter)?)
}

/// Tries the mix and determinisation with growing allowances. Once there is a result, the others
/// get `patience` times the allowance that it needed.
fn smallest(
    pair: &Pair,
    mut results: Vec<Automaton>,
    patience: u64,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut right = Reduced::new(&pair.right, &options.tuning, POLISHING_WORK, meter)?;
    let witness = meter.within(FIRST_ATTEMPT, |meter| {
        infinite_witness(&right.nba, &mut right.guards.diagram, meter)
    })?;
    let operands = Operands::new(pair, right.into_symbolic(&options.tuning, meter)?, meter)?;
    // These two engines ask only after finite ambiguity. If it is too dear to show, they do without.
    let recipe =
        |engine| recipe_of(engine, &operands.right.analysed, |_| Ok(witness == Some(None)));
    let (mut engines, mut allowance, mut last_allowance) =
        (vec![Engine::Auto, Engine::Safra], FIRST_ATTEMPT, u64::MAX);
    while !engines.is_empty() && allowance <= last_allowance {
        for engine in std::mem::take(&mut engines) {
            match meter
                .within(allowance, |meter| operands.difference(recipe(engine)?, options, meter))
            {
                Ok(Some(result)) => results.push(result),
                Ok(None) => engines.push(engine),
                Err(Halt::Limit(_)) if engine == Engine::Safra || !results.is_empty() => {}
                Err(halt) => return Err(halt),
            }
        }
        if !results.is_empty() {
            last_allowance = last_allowance.min(allowance.saturating_mul(patience));
        }
        allowance = allowance.saturating_mul(ATTEMPT_GROWTH);
    }
    let size = |result: &Automaton| (result.state_count(), result.edge_count());
    let least = results.iter().map(Automaton::state_count).min().unwrap_or(0);
    results.retain(|result| result.state_count() <= FEW_STATES + HOPELESS * least);
    let polished = results.iter().map(|result| reduced(result, POLISHING_WORK, options, meter));
    let polished = polished.collect::<Metered<Vec<_>>>()?;
    polished.into_iter().min_by_key(size).ok_or(Halt::Fault("no construction finished"))
}
