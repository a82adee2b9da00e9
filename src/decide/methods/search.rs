//! The searches of A times a complement of B. Each of them can decide every pair that it applies to.

use std::sync::Arc;

use super::wrappers::with_setup;
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::tuning::ClassLimits;
use crate::complement::{AnalysedNba, Recipe};
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::prepare::{AsRead, Classifier, Problem, missing_class, recipe_of, stays_native};
use crate::decide::witness::{ComplementKind, Proof, Turn};
use crate::language::AutomatonPair;
use crate::search::{EmptinessCheck, Source};
use crate::transform::analysis::kinds::Nondeterminism;

/// The first search starts again on the quotients by bisimulation if they have this many times fewer pairs of states.
const MIN_SHRINKAGE: u64 = 2;

/// Continues a search for about `work`.
pub(super) fn advance<S: Source + ?Sized>(
    check: &mut EmptinessCheck<S>,
    is_reduced: bool,
    work: u64,
    meter: &mut Meter,
) -> Metered<Turn> {
    let result = check.advance_to_word(work, meter)?;
    let complement = ComplementKind::of(check.product.complement.recipe());
    Ok(Turn::of_search(result, Proof::Product { complement, is_reduced }))
}

/// The search of the automata as they were read, with B converted to Büchi and complemented by `recipe`.
pub(in crate::decide) fn as_read<'q>(
    inclusion: &'q Inclusion<'q>,
    limits: Option<ClassLimits>,
    recipe: impl FnOnce(&AnalysedNba, &mut Meter) -> Metered<Recipe>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let mut as_read = AsRead::new(&inclusion.automata()?.pair, limits, meter)?;
    let right = as_read.right_as_buchi(meter)?;
    let recipe = recipe(&right, meter)?;
    let mut check = as_read.emptiness_check(right, recipe, inclusion.options, meter)?;
    Ok(Box::new(move |allowance, meter| advance(&mut check, false, allowance.work, meter)))
}

/// The one construction that the caller has chosen.
pub(in crate::decide) fn named_engine<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let b = &inclusion.automata()?.pair.right;
    let engine = inclusion.options.engine;
    let recipe = |right: &AnalysedNba, meter: &mut Meter| {
        let mut is_in = |class| Classifier::of(b, meter)?.is_in(class, meter);
        let recipe = recipe_of(engine, right, &mut is_in)?;
        // A complement that can only be too large is safe for any B, because the search tests each lasso on B.
        if !recipe.may_accept_too_much() && missing_class(engine, is_in)?.is_some() {
            return Err(Halt::Budget(Reason::Inexact));
        }
        Ok(recipe)
    };
    as_read(inclusion, meter.tuning().class_limits(), recipe, meter)
}

/// The search with B's own condition, if B has no nondeterminism inside an accepting SCC. The complement of a
/// deterministic B is then B under the negated condition.
pub(in crate::decide) fn dual<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let pair = &inclusion.automata()?.pair;
    if pair.right.automaton.acceptance.is_buchi() {
        return Err(Halt::Skip("B is Büchi, so the mix does as well"));
    } else if pair.right.automaton.is_alternating() {
        return Err(Halt::Skip("B is alternating"));
    }
    let mut as_read = AsRead::new(pair, meter.tuning().first_class_limits(), meter)?;
    let (right, recipe, choice) = as_read.right_as_native(meter)?;
    if choice == Nondeterminism::InsideAccepting {
        return Err(Halt::Skip("B is nondeterministic inside an accepting SCC"));
    }
    let mut check = as_read.emptiness_check(right, recipe, inclusion.options, meter)?;
    Ok(Box::new(move |allowance, meter| {
        // No other method is likely to beat the product with a deterministic B, so that search does not pause.
        let work = if choice == Nondeterminism::None { u64::MAX } else { allowance.work };
        advance(&mut check, false, work, meter)
    }))
}

/// Calls `set_up`, which converts B to Büchi. If the conversion may take exponential time, it is done in turns.
fn converting_b<'q>(
    pair: &AutomatonPair,
    mut set_up: impl FnMut(&mut Meter) -> Metered<Method<'q>> + Send + 'q,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    if stays_native(pair.right.automaton) {
        Ok(with_setup(pair.size(), set_up))
    } else {
        set_up(meter)
    }
}

/// The constructions mixed SCC by SCC, for an A that is not Büchi. A's condition is never converted.
pub(in crate::decide) fn native_mix<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let pair = &inclusion.automata()?.pair;
    if pair.left.automaton.acceptance.is_buchi() {
        return Err(Halt::Skip("A is Büchi"));
    }
    let limits = meter.tuning().first_class_limits();
    let set_up =
        move |meter: &mut Meter| as_read(inclusion, limits, |b, _| Ok(Recipe::mix(b)), meter);
    converting_b(pair, set_up, meter)
}

/// The constructions mixed SCC by SCC, for a Büchi A. Most pairs end in the first turn of this search.
pub(in crate::decide) fn mix<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let automata = inclusion.automata()?;
    if !automata.pair.left.automaton.acceptance.is_buchi() {
        return Err(Halt::Skip("A is not Büchi"));
    }
    let set_up = move |meter: &mut Meter| -> Metered<Method<'q>> {
        let mut problem = Arc::new(automata.encode(meter.tuning().first_class_limits(), meter)?);
        let search = |problem: &Problem, meter: &mut Meter| {
            problem.emptiness_check(Recipe::mix(&problem.right), inclusion.options, meter)
        };
        let mut check = search(&problem, meter)?;
        let mut first_work = Some(if problem.is_right_reduced {
            // B comes from a `Specification`, whose stored complement has already had this turn.
            0
        } else {
            // Conversion may have made the automata far larger than the sides that set the opening's allowance.
            meter.tuning().opening_turn(problem.left.size() + problem.right.nba.size())
        });
        Ok(Box::new(move |allowance, meter| {
            if first_work.is_some() {
                automata.offer(Arc::clone(&problem));
            } else if let Some(quotient) = automata.quotient.get()
                && MIN_SHRINKAGE * quotient.state_pairs() < problem.state_pairs()
            {
                problem = Arc::clone(quotient);
                check = search(&problem, meter)?;
            }
            let mut turn =
                advance(&mut check, false, first_work.take().unwrap_or(allowance.work), meter)?;
            if let Turn::NotIncluded(counterexample) = &mut turn {
                counterexample.found_in =
                    inclusion.pair.are_automata().then(|| Arc::clone(&problem));
            }
            Ok(turn)
        }))
    };
    converting_b(&automata.pair, set_up, meter)
}

/// The mix on the reduced automata, pruned by the simulations that are known.
pub(in crate::decide) fn reduced_mix<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    search_best_problem(inclusion, Recipe::mix, meter)
}

/// The search with a determinisation of the reduced B, which has one parity condition for each SCC.
pub(in crate::decide) fn reduced_safra<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    // An experiment may have switched the mix off.
    if inclusion.options.selection.is_all() && inclusion.automata()?.problem(meter)?.right.is_weak()
    {
        return Err(Halt::Skip("B is weak, so the mix is the same construction"));
    }
    search_best_problem(inclusion, |_| Recipe::Safra, meter)
}

/// The search of the shared encoding. It starts again whenever another task improves that encoding.
fn search_best_problem<'q>(
    inclusion: &'q Inclusion<'q>,
    recipe: fn(&AnalysedNba) -> Recipe,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let automata = inclusion.automata()?;
    // If the encoding is too large, this method must fail before it replaces another.
    automata.problem(meter)?;
    let mut search = None;
    Ok(Box::new(move |allowance, meter| {
        let best = automata.problem(meter)?;
        let mut check = match search.take().filter(|(problem, _)| Arc::ptr_eq(problem, &best)) {
            Some((_, check)) => check,
            None => best.emptiness_check(recipe(&best.right), inclusion.options, meter)?,
        };
        let turn = advance(&mut check, true, allowance.work, meter);
        search = Some((best, check));
        turn
    }))
}
