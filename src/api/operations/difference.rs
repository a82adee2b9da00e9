//! Complement, difference, translation and reduction.

use std::borrow::Cow;

use crate::api::pipeline::admit_models;
use crate::automaton::Automaton;
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::{Error, ErrorKind, Warning};
use crate::decide::difference::{Operands, smallest, smallest_reduced};
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::{Classifier, Reduced, Symbolic, missing_class, recipe_of};
use crate::formula::Ltl;
use crate::language::{
    AlignedAutomaton, Alignment, AutomatonPair, Conventions, Declared, Interpreter, Language,
    LanguageCow, Pair, Side, Sides,
};
use crate::transform::{Omission, deterministic_complement, intersection};

/// An automaton with the words of `a`, which [`reduce`] may make smaller.
///
/// - A formula gives a trim generalized Büchi automaton.
/// - A circuit gives a state for each reachable value of the latches that the outputs or the constraints depend on,
///   and a generalized Büchi set for each fairness constraint.
/// - An automaton is copied.
pub fn translate<'a>(a: impl Into<Language<'a>>, options: &Options) -> Result<Automaton, Error> {
    automaton_of(a.into(), options).map(Cow::into_owned)
}

/// As [`translate`], but an automaton is borrowed.
pub(super) fn automaton_of<'a>(
    a: Language<'a>,
    options: &Options,
) -> Result<Cow<'a, Automaton>, Error> {
    let a = match a {
        Language::Formula(formula) => {
            formula.interpreted(&Declared::default(), options.conventions.allowed)?.into()
        }
        _ => LanguageCow::Borrowed(a),
    };
    admit_models(a.get().as_circuit().and_then(|circuit| circuit.model.as_ref()), options)?;
    let hiding = options.hiding.beside([a.get()].into_iter());
    let meter = &mut options.meter();
    if let LanguageCow::Borrowed(a) = a
        && hiding.is_empty()
    {
        return Ok(a.to_automaton(meter)?);
    }
    let hidden = hiding.resolve(a.get().alphabet())?;
    let projection = a.projected(|atom| hidden.holds(atom));
    Ok(Cow::Owned(projection.get().to_automaton(meter)?.into_owned().without(&hidden)))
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

/// A Büchi automaton for the words that `b` rejects. A formula is negated and translated.
///
/// [`Engine::Auto`] tries several constructions and returns the smallest result that it
/// has found in reasonable time, or by the time limit. Any other engine runs alone, and fails with
/// [`ErrorKind::Inexact`] where its construction is not exact.
pub fn complement<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Automaton, Error> {
    let options = &options.started();
    let meter = &mut options.meter();
    let b = b.into();
    if let Some(formula) = b.as_formula().filter(|_| options.hiding.is_empty()) {
        let formula = formula.interpreted(&Declared::default(), options.conventions.allowed)?;
        return reduce(&formula.negation().translation(meter)?, options);
    }
    let b = &*automaton_of(b, options)?;
    let everything = Automaton::everything(&b.alphabet);
    let alignment = Alignment::new((&everything).into(), b.into(), Conventions::LITERAL)?;
    constructed(&alignment.automata()?, |meter| deterministic_complement(b, meter), options, meter)
}

/// A Büchi automaton for the words of `a` that `b` rejects. Only the part of the complement of `b` that `a`
/// reaches is built. Engines are as for [`complement`].
pub fn difference<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Automaton, Error> {
    let options = &options.started();
    let alignment = aligned_operands([a.into(), b.into()], &[Side::Left], options)?;
    Ok(difference_of(&alignment.pair(), &options.without_hiding())?.without(alignment.hidden()))
}

/// Aligns the operands of an operation, and projects both. `systems` is as for [`Alignment::admit_names`].
pub(super) fn aligned_operands<'a>(
    [a, b]: [Language<'a>; 2],
    systems: &[Side],
    options: &Options,
) -> Result<Alignment<'a>, Error> {
    let alignment = Alignment::of(Sides::Equivalent(a, b), options.conventions, &options.hiding)?;
    admit_models(alignment.models(), options)?;
    alignment.admit_names(systems, options.conventions.allowed)?;
    Ok(alignment)
}

fn difference_of(
    Pair { alphabet, left, right }: &Pair,
    options: &Options,
) -> Result<Automaton, Error> {
    let meter = &mut options.meter();
    let (a, atoms) = left.to_automaton(alphabet, meter)?;
    if let Some(negation) = right.assertion(false) {
        return reduce(&intersection((&a, &atoms), negation, alphabet, meter)?, options);
    }
    let left = AlignedAutomaton { automaton: &a, atoms };
    let (b, atoms) = right.to_automaton(alphabet, meter)?;
    let pair = Pair { alphabet, left, right: AlignedAutomaton { automaton: &b, atoms } };
    let by_dual = |meter: &mut Meter| {
        let Some((right, recipe)) = Symbolic::with_dual(&pair.right, meter)? else {
            return Ok(None);
        };
        Operands::new(&pair, right, meter)?.difference(recipe, options, meter).map(Some)
    };
    constructed(&pair, by_dual, options, meter)
}

/// The error for an engine that needs `b` to be in `class`.
pub(super) fn inexact(engine: Engine, b: &Automaton, class: &str) -> Error {
    let message = format!(
        "the engine `{engine}` is not exact for this automaton, which is not {class}; `slice` and `rank` are"
    );
    Error::new(ErrorKind::Inexact, message).in_file(b.file.as_deref())
}

/// The difference by the construction that the options name. `Auto` first tries `by_dual`, which
/// negates the condition of a deterministic B.
fn constructed(
    pair: &AutomatonPair,
    by_dual: impl FnOnce(&mut Meter) -> Metered<Option<Automaton>>,
    options: &Options,
    meter: &mut Meter,
) -> Result<Automaton, Error> {
    let engine = options.engine;
    if engine == Engine::Auto {
        return Ok(match by_dual(meter) {
            // An acceptance condition can be cheap to convert although its negation is not.
            Ok(None) | Err(Halt::Limit(_)) => smallest(pair, options, meter)?,
            Ok(Some(result)) => smallest_reduced(vec![result], meter)?,
            Err(halt) => return Err(halt.into()),
        });
    }
    let mut classifier = Classifier::of(&pair.right, meter)?;
    if let Some(class) = missing_class(engine, |class| classifier.is_in(class, meter))? {
        return Err(inexact(engine, pair.right.automaton, class.name()));
    }
    let right = Symbolic::new(&classifier.nba, classifier.guards.clone(), None, meter)?;
    let recipe = recipe_of(engine, &right.analysed, |class| classifier.is_in(class, meter))?;
    Ok(Operands::new(pair, right, meter)?.difference(recipe, options, meter)?)
}

/// Reduction is the whole job here, so simulation matrices may be this many times as large as in a check.
const LARGER_TABLES: usize = 8;

/// A smaller Büchi automaton with the same words, by merging and pruning with simulations.
///
/// Other acceptance conditions are converted first, which can add states. If a step is too expensive, or
/// the time limit comes near, the result is only partly reduced, and its [warnings](Automaton::warnings) say so.
pub fn reduce<'a>(a: impl Into<Language<'a>>, options: &Options) -> Result<Automaton, Error> {
    let options = &options.started();
    let a = &*automaton_of(a.into(), options)?;
    let mut tuning = options.tuning;
    tuning.max_matrix_bytes *= LARGER_TABLES;
    let meter = &mut Meter::tuned(&options.budget, tuning);
    let mut reduced = Reduced::new(&AlignedAutomaton::alone(a), u64::MAX, meter)?;
    let mut result = reduced.export(&a.alphabet, meter)?;
    result.warnings.extend(reduced.omission.map(|omission| warning(omission, a)));
    Ok(result)
}

fn warning(omission: Omission, a: &Automaton) -> Warning {
    let cause = match omission {
        Omission::TooLarge => "it has too many states for a table of their pairs",
        Omission::TooSlow => "a simulation took too long for its size, and was given up",
        Omission::Interrupted => "the time or the memory ran short",
    };
    let message = format!("the automaton may not be fully reduced: {cause}");
    Error::invalid(message).in_file(a.file.as_deref()).into_warning()
}
