//! Complement, difference and translation.

use super::reduce;
use crate::automaton::Automaton;
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::{Error, ErrorKind};
use crate::circuit::Circuit;
use crate::decide::difference::{Operands, smallest, smallest_reduced};
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::{Classifier, Symbolic, missing_class, recipe_of};
use crate::formula::{Assertion, Ltl};
use crate::language::{
    AlignedAutomaton, Alignment, AutomatonPair, Conventions, Declared, Interpreter, Language, Pair,
};
use crate::transform::{deterministic_complement, intersection, translated};

/// A generalized Büchi automaton for the words that satisfy the formula. It is trim, and
/// [`reduce`](crate::reduce) may make it smaller.
pub fn translate(formula: &Ltl, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut options.meter();
    let formula = formula.interpreted(&Declared::default(), options.conventions.allowed)?;
    Ok(formula.translation(meter)?)
}

impl Ltl {
    /// The formula's text, with blanks and quotes added to words such as `Grant`, so that Spot and any later
    /// check read the text as the same formula.
    pub fn unambiguous_text(&self, options: &Options) -> Result<String, Error> {
        let declared = Declared::default();
        let interpreter = Interpreter::new(vec![self], &declared, options.conventions.allowed);
        Ok(self.text_with(&interpreter.readings(self)?))
    }
}

impl Circuit {
    /// An automaton with the same words. It has a state for each reachable value of the latches that the outputs or
    /// the constraints depend on, and a generalized Büchi set for each fairness constraint.
    pub fn automaton(&self, options: &Options) -> Result<Automaton, Error> {
        let meter = &mut options.meter();
        Ok(self.unfolded(&self.alphabet.identity(), &self.alphabet, meter)?)
    }
}

/// A Büchi automaton for the words that `b` rejects. A formula is negated and translated.
///
/// [`Engine::Auto`](crate::Engine::Auto) tries several constructions and returns the smallest result that it
/// has found in reasonable time, or by the time limit. Any other engine runs alone, and fails with
/// [`ErrorKind::Inexact`](crate::ErrorKind::Inexact) where its construction is not exact.
pub fn complement<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Automaton, Error> {
    match b.into() {
        Language::Automaton(b) => complement_automaton(b, options),
        Language::Circuit(circuit) => {
            let options = &options.started();
            complement_automaton(&circuit.automaton(options)?, options)
        }
        Language::Formula(formula) => {
            let options = &options.started();
            let formula = formula.interpreted(&Declared::default(), options.conventions.allowed)?;
            let meter = &mut options.meter();
            reduce(&formula.negation().translation(meter)?, options)
        }
    }
}

fn complement_automaton(b: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut options.meter();
    let everything = Automaton::everything(&b.alphabet);
    let alignment = Alignment::new((&everything).into(), b.into(), Conventions::LITERAL)?;
    let pair = alignment.automata()?;
    if options.engine != Engine::Auto {
        return by_engine(&pair, options, meter);
    }
    Ok(match within_limits(deterministic_complement(b, meter))? {
        Some(result) => smallest_reduced(vec![result], meter)?,
        None => smallest(&pair, options, meter)?,
    })
}

/// A Büchi automaton for the words of `a` that `b` rejects. Only the part of the complement of `b` that `a`
/// reaches is built. Engines are as for [`complement`].
pub fn difference<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Automaton, Error> {
    let options = &options.started();
    let alignment = Alignment::new(a.into(), b.into(), options.conventions)?;
    alignment.admit_names(options.conventions.allowed)?;
    let Pair { alphabet, left, right } = alignment.pair();
    let meter = &mut options.meter();
    let (translation, unfolding);
    let left = match left.language {
        Language::Automaton(automaton) => AlignedAutomaton { automaton, atoms: left.atoms },
        Language::Circuit(circuit) => {
            translation = circuit.unfolded(&left.atoms, alphabet, meter)?;
            AlignedAutomaton::alone(&translation)
        }
        Language::Formula(formula) => {
            let assertion = Assertion { formula, atoms: &left.atoms, holds: true };
            translation = translated(assertion, alphabet, meter)?;
            AlignedAutomaton::alone(&translation)
        }
    };
    let right = match right.language {
        Language::Automaton(automaton) => AlignedAutomaton { automaton, atoms: right.atoms },
        Language::Circuit(circuit) => {
            unfolding = circuit.unfolded(&right.atoms, alphabet, meter)?;
            AlignedAutomaton::alone(&unfolding)
        }
        Language::Formula(formula) => {
            let negation = Assertion { formula, atoms: &right.atoms, holds: false };
            let left = (left.automaton, &left.atoms[..]);
            return reduce(&intersection(left, negation, alphabet, meter)?, options);
        }
    };
    let pair = Pair { alphabet, left, right };
    if options.engine != Engine::Auto {
        return by_engine(&pair, options, meter);
    }
    Ok(match within_limits(by_dual(&pair, options, meter))? {
        Some(result) => smallest_reduced(vec![result], meter)?,
        None => smallest(&pair, options, meter)?,
    })
}

/// The error for an engine that needs `b` to be in `class`.
pub(super) fn inexact(engine: Engine, b: &Automaton, class: &str) -> Error {
    let message = format!(
        "the engine `{engine}` is not exact for this automaton, which is not {class}; `slice` and `rank` are"
    );
    Error::new(ErrorKind::Inexact, message).in_file(b.file.as_deref())
}

/// Turns an exceeded fixed limit into `None`, so that the general construction is tried. An acceptance condition can
/// be cheap to convert although its negation is not.
fn within_limits<T>(result: Metered<Option<T>>) -> Metered<Option<T>> {
    match result {
        Err(Halt::Limit(_)) => Ok(None),
        other => other,
    }
}

/// The difference by negating B's acceptance condition, if B is deterministic and not Büchi.
fn by_dual(
    pair: &AutomatonPair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Automaton>> {
    let Some((right, recipe)) = Symbolic::with_dual(&pair.right, meter)? else { return Ok(None) };
    Operands::new(pair, right, meter)?.difference(recipe, options, meter).map(Some)
}

/// The difference by the construction that the options name.
fn by_engine(
    pair: &AutomatonPair,
    options: &Options,
    meter: &mut Meter,
) -> Result<Automaton, Error> {
    let engine = options.engine;
    let mut classifier = Classifier::of(&pair.right, meter)?;
    if let Some(class) = missing_class(engine, |class| classifier.is_in(class, meter))? {
        return Err(inexact(engine, pair.right.automaton, class.name()));
    }
    let right = Symbolic::new(&classifier.nba, classifier.guards.clone(), None, meter)?;
    let recipe = recipe_of(engine, &right.analysed, |class| classifier.is_in(class, meter))?;
    Ok(Operands::new(pair, right, meter)?.difference(recipe, options, meter)?)
}
