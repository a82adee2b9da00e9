//! Decides a question again: by another construction, on the unreduced automata, with nothing pruned.

use super::decide::run;
use super::methods::{dual, reduced_safra, stored_mix};
use super::question::{Begin, Beginning};
use super::searching::Searching;
use super::{Answer, Effort, Listing, Question, Start};
use crate::budget::{Halt, Meter, Metered};
use crate::complement::{AnalysedNba, Recipe};
use crate::options::{Engine, MethodName};
use crate::prepare::{Symbolic, SymbolicComplement, guard_source};
use crate::search::{Explorer, Product};
use crate::transform::BuchiSets;

/// For a deterministic B, whose own condition may be too dear to convert.
const DUAL: Listing = Listing::new("second-dual", Start::Hard);
const SEARCH: Listing = Listing::new("second-search", Start::After(DUAL.name));

/// The answer of another method than `first`.
pub(crate) fn second_opinion(
    question: &Question,
    first: MethodName,
    meter: &mut Meter,
) -> Metered<Answer> {
    let mut options = question.options.clone().subsumption(false).threads(1);
    options.tuning.restart = false;
    let was_safra = first == reduced_safra::LISTING.name || first.0 == Engine::Safra.name();
    // The two duals share only the conversion of the opposite condition.
    let by_dual: Begin = if first == stored_mix::AS_DUAL { dual::begin } else { search_dual };
    let by_search: Begin = if was_safra { search_mix } else { search_safra };
    let again = Question::new(question.pair, &options, None);
    let answer = run(&[(DUAL, by_dual), (SEARCH, by_search)], &again, Effort::Full, meter)?;
    answer.ok_or(Halt::Fault("the cross-check gave no answer"))
}

fn search_dual<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Question { pair, options, .. } = question;
    let Some((right, recipe)) = Symbolic::with_dual(&pair.right, meter)? else { return Ok(None) };
    let SymbolicComplement { splitter, complement } = right.complement(recipe, &options.tuning)?;
    let product =
        Product::new(guard_source(&pair.left, splitter, meter)?, complement, options.pruning());
    Ok(Some(Box::new(Explorer::new(product, meter))))
}

fn search_mix<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    search(question, Recipe::mix, meter)
}

fn search_safra<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    search(question, |_| Recipe::Safra, meter)
}

fn search<'q>(
    question: &'q Question<'q>,
    recipe: fn(&AnalysedNba) -> Recipe,
    meter: &mut Meter,
) -> Beginning<'q> {
    let problem = question.encode(question.options.tuning.classes, BuchiSets::Several, meter)?;
    let recipe = recipe(&problem.right);
    Ok(Some(Box::new(Searching::new(problem.into(), recipe, question.options, meter)?)))
}
