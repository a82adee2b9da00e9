//! Complement and difference.

use super::operands::Operands;
use super::smallest::{polished, smallest};
use crate::automaton::Automaton;
use crate::budget::{Halt, Meter, Metered};
use crate::error::{Error, ErrorKind};
use crate::options::{Engine, Options};
use crate::prepare::{Alignment, Classifier, Pair, Symbolic, missing_class, recipe_of};
use crate::transform::deterministic_complement;

/// A Büchi automaton for the words that `b` rejects.
///
/// [`Engine::Auto`] tries several constructions and returns the smallest result that it has found
/// in reasonable time, or by the time limit. Any other engine runs alone, and fails with [`ErrorKind::Inexact`] where it is not exact.
pub fn complement(b: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(&options.budget);
    let everything = Automaton::everything(&b.alphabet);
    let alignment = Alignment::new(&everything, b, options.matching)?;
    let pair = alignment.pair();
    if options.engine != Engine::Auto {
        return by_engine(&pair, options, meter);
    }
    Ok(match within_limits(deterministic_complement(b, meter))? {
        Some(result) => polished(vec![result], options, meter)?,
        None => smallest(&pair, options, meter)?,
    })
}

/// A Büchi automaton for the words of `a` that `b` rejects. Only as much of the complement of `b`
/// is built as `a` reaches. Engines are as for [`complement`].
pub fn difference(a: &Automaton, b: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(&options.budget);
    let alignment = Alignment::new(a, b, options.matching)?;
    let pair = alignment.pair();
    let mut result = match options.engine {
        Engine::Auto => match within_limits(by_dual(&pair, options, meter))? {
            Some(result) => polished(vec![result], options, meter)?,
            None => smallest(&pair, options, meter)?,
        },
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

/// `None` also where a fixed limit was passed. A condition can be cheap to convert although its
/// opposite is not.
fn within_limits<T>(result: Metered<Option<T>>) -> Metered<Option<T>> {
    match result {
        Err(Halt::Limit(_)) => Ok(None),
        other => other,
    }
}

/// The difference, if B is deterministic and not Büchi.
fn by_dual(pair: &Pair, options: &Options, meter: &mut Meter) -> Metered<Option<Automaton>> {
    let Some((right, recipe)) = Symbolic::with_dual(&pair.right, meter)? else { return Ok(None) };
    Operands::new(pair, right, meter)?.difference(recipe, options, meter).map(Some)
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
