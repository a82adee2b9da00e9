//! Complement, difference and reduction.

use std::sync::Arc;

use crate::analysis::ambiguity::infinite_witness;
use crate::automaton::{Automaton, Trimmed};
use crate::budget::{Halt, Meter, Metered};
use crate::check::engines::{Traits, construction};
use crate::check::questions::constant;
use crate::check::reduced::Reduced;
use crate::complement::{Complement, Subject, Subsets};
use crate::error::{Error, ErrorKind};
use crate::label::{Alphabet, Bdd, Guards};
use crate::options::{Engine, Options};
use crate::prepare::{Alignment, Pair, Placed};
use crate::search::{GuardSource, Product, Pruning, Splitter, Splitting, unfold};
use crate::transform::{BuchiSets, dual, export, guarded};

/// The work that each construction gets at first, and that a reduction gets in all.
const FIRST_ATTEMPT: u64 = 4_000_000;
const POLISHING_WORK: u64 = 100_000_000;
/// A result this many times larger than another is not worth reducing.
const HOPELESS: usize = 8;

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
    let mut reduced = Reduced::new(&Placed::alone(automaton), &options.tuning, work, meter)?;
    export(&reduced.nba, automaton.alphabet.clone(), &mut reduced.guards, meter)
}

/// A Büchi automaton for the words that `b` rejects.
///
/// [`Engine::Auto`] tries several constructions and returns the smallest result. Any other engine
/// runs alone, and fails with [`ErrorKind::Inexact`] where it is not exact.
pub fn complement(b: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(&options.budget);
    let everything = constant(&b.alphabet, true);
    let alignment = Alignment::new(&everything, b, options.matching)?;
    let pair = alignment.pair();
    if options.engine != Engine::Auto {
        return by_engine(&pair, options, meter);
    }
    let mut results = Vec::new();
    if let Some(dual) = dual(b, meter)? {
        results.extend(within_limits(reduced(&dual, POLISHING_WORK, options, meter))?);
    }
    Ok(smallest(&pair, results, 4, options, meter)?)
}

/// A Büchi automaton for the words of `a` that `b` rejects. Only as much of the complement of `b`
/// is built as `a` reaches. Engines are as for [`complement`].
pub fn difference(a: &Automaton, b: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(&options.budget);
    let alignment = Alignment::new(a, b, options.matching)?;
    let pair = alignment.pair();
    let mut result = match options.engine {
        Engine::Auto => smallest(&pair, Vec::new(), 1, options, meter)?,
        _ => by_engine(&pair, options, meter)?,
    };
    result.warnings = alignment.warnings();
    Ok(result)
}

/// Whether `b` is finitely ambiguous, where that matters to the engine; an error if the engine is
/// not exact for it.
pub(super) fn require_exact(
    engine: Engine,
    b: &Automaton,
    traits: &mut Traits,
    meter: &mut Meter,
) -> Result<bool, Error> {
    let is_finitely_ambiguous = matches!(engine, Engine::Ncb | Engine::Rank | Engine::TightRank)
        && traits.is_finitely_ambiguous(meter)?;
    match engine {
        Engine::Ncb | Engine::TightRank if !is_finitely_ambiguous => {
            Err(inexact(engine, b, "finitely ambiguous"))
        }
        Engine::Nsbc if !traits.is_limit_deterministic(meter)? => {
            Err(inexact(engine, b, "limit-deterministic"))
        }
        _ => Ok(is_finitely_ambiguous),
    }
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
    right: Arc<Subject>,
    table: Vec<Bdd>,
    guards: Guards,
    is_finitely_ambiguous: bool,
}

impl<'a> Operands<'a> {
    fn new(
        pair: &'a Pair,
        (right, table): (Subject, Vec<Bdd>),
        mut guards: Guards,
        is_finitely_ambiguous: bool,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let left =
            guarded(pair.left.automaton, &pair.left.atoms, BuchiSets::One, &mut guards, meter)?
                .trimmed(meter)?;
        Ok(Self {
            alphabet: &pair.alphabet,
            left,
            right: Arc::new(right),
            table,
            guards,
            is_finitely_ambiguous,
        })
    }

    fn difference(
        &self,
        engine: Engine,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Automaton> {
        let subsets = Subsets::new(Arc::clone(&self.right), options.tuning.set_padding);
        let complement = Complement::new(
            subsets,
            construction(engine, &self.right, self.is_finitely_ambiguous, None),
        );
        let source = GuardSource::new(
            self.left.clone(),
            Splitter::new(self.guards.clone(), self.table.clone(), Splitting::Complete),
        );
        let pruning = Pruning::new(options.subsumption);
        let (nba, GuardSource { mut splitter, .. }) =
            unfold(Product::new(source, complement, pruning), meter)?;
        let nba = nba.trimmed(meter)?.relabelled(|letter| [splitter.region(letter)], meter)?;
        export(&nba, self.alphabet.clone(), &mut splitter.guards, meter)
    }
}

fn by_engine(pair: &Pair, options: &Options, meter: &mut Meter) -> Result<Automaton, Error> {
    let mut traits = Traits::of(&pair.right, meter)?;
    let is_finitely_ambiguous =
        require_exact(options.engine, pair.right.automaton, &mut traits, meter)?;
    let right = Subject::from_guards(&traits.nba, &mut traits.guards.diagram, meter)?;
    Ok(Operands::new(pair, right, traits.guards, is_finitely_ambiguous, meter)?.difference(
        options.engine,
        options,
        meter,
    )?)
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
    let subject = right.subject(&options.tuning, meter)?;
    let operands = Operands::new(pair, subject, right.guards, witness == Some(None), meter)?;
    let (mut engines, mut allowance, mut last_allowance) =
        (vec![Engine::Auto, Engine::Safra], FIRST_ATTEMPT, u64::MAX);
    while !engines.is_empty() && allowance <= last_allowance {
        for engine in std::mem::take(&mut engines) {
            match meter.within(allowance, |meter| operands.difference(engine, options, meter)) {
                Ok(Some(result)) => results.push(result),
                Ok(None) => engines.push(engine),
                Err(Halt::Limit(_)) if engine == Engine::Safra || !results.is_empty() => {}
                Err(halt) => return Err(halt),
            }
        }
        if !results.is_empty() {
            last_allowance = last_allowance.min(allowance.saturating_mul(patience));
        }
        allowance = allowance.saturating_mul(4);
    }
    let size = |result: &Automaton| (result.state_count(), result.edge_count());
    let least = results.iter().map(Automaton::state_count).min().unwrap_or(0);
    results.retain(|result| result.state_count() <= 100 + HOPELESS * least);
    let polished = results.iter().map(|result| reduced(result, POLISHING_WORK, options, meter));
    let polished = polished.collect::<Metered<Vec<_>>>()?;
    polished.into_iter().min_by_key(size).ok_or(Halt::Fault("no construction finished"))
}
