//! Decides a question again: by another construction, on the unreduced automata, with nothing pruned.

use super::attempt::attempt;
use super::decide::run;
use super::methods::{dual, reduced_safra, stored_mix};
use super::question::{Begin, Beginning};
use super::{Answer, Effort, Listing, Question, Start, Turn};
use crate::analysis::pairs::common_word;
use crate::budget::{Halt, Meter, Metered};
use crate::complement::{AnalysedNba, Recipe};
use crate::label::Guards;
use crate::options::{Engine, MethodName};
use crate::prepare::{AsRead, Pair};
use crate::transform::{self, BuchiSets, guarded};

/// For a B whose own condition may be too dear to convert.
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
    let was_native = [dual::LISTING.name, dual::AS_ELEVATOR, stored_mix::AS_DUAL].contains(&first);
    let by_dual: Begin = if was_native { converted_dual } else { dual::begin };
    let by_search: Begin = if was_safra { search_mix } else { search_safra };
    let again = Question::new(question.pair, &options, None);
    let answer = run(&[(DUAL, by_dual), (SEARCH, by_search)], &again, Effort::Full, meter)?;
    answer.ok_or(Halt::Fault("the cross-check gave no answer"))
}

/// A deterministic B under the opposite condition, which is made Büchi.
fn converted_dual<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Pair { alphabet, left, right } = question.pair;
    let Some(opposite) = transform::dual(right.automaton, meter)? else { return Ok(None) };
    attempt(move |meter| {
        let guards = &mut Guards::new(alphabet.kind);
        let right =
            guarded(&opposite, &right.atoms, BuchiSets::One, guards, meter)?.trimmed(meter)?;
        let left = guarded(left.automaton, &left.atoms, BuchiSets::Several, guards, meter)?
            .trimmed(meter)?;
        let _memory = meter.hold(left.bytes() + right.bytes())?;
        Ok(match common_word(&left, &right, &mut guards.diagram, meter)? {
            Some(word) => Turn::NotIncluded(word.map(|&guard| guards.sample(guard))),
            None => Turn::Included,
        })
    })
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
    let mut as_read = AsRead::new(question.pair, question.options.tuning.classes, meter)?;
    let right = as_read.right_as_buchi(meter)?;
    let recipe = recipe(&right);
    Ok(Some(Box::new(as_read.explorer(right, recipe, question.options, meter)?)))
}
