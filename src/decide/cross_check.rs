//! Decides a question again: by another construction, on the unreduced automata, with nothing pruned.
//! A formula that was not translated is searched again without rewriting.

use super::attempt::attempt;
use super::methods::{dual, reduced_safra, stored_mix};
use super::portfolio::run;
use super::question::{Begin, Beginning};
use super::{Answer, AutomataQuestion, Listing, Question, Start, Turn};
use crate::automaton::label::Guards;
use crate::base::budget::{Meter, Metered};
use crate::complement::{AnalysedNba, Recipe};
use crate::decide::options::{Engine, MethodName};
use crate::decide::prepare::AsRead;
use crate::formula::Rewriting;
use crate::language::{Pair, Side};
use crate::transform::pairs::common_word;
use crate::transform::{self, BuchiSets, guarded};

/// For a B whose own condition may be too dear to convert.
const DUAL: Listing = Listing::new("second-dual", Start::Hard);
const SEARCH: Listing = Listing::new("second-search", Start::After(DUAL.name));

/// The answer of another method than `first`.
pub(super) fn second_opinion<'q>(
    question: &'q Question<'q>,
    first: MethodName,
    meter: &mut Meter,
) -> Metered<Answer> {
    let mut options = question.options.clone().subsumption(false).threads(1);
    (options.tuning.restart, options.tuning.rewriting) = (false, Rewriting::all(false));
    let was_safra = first == reduced_safra::LISTING.name || first.0 == Engine::Safra.name();
    let was_native = [dual::LISTING.name, dual::AS_ELEVATOR, stored_mix::AS_DUAL].contains(&first);
    let by_dual = Begin::Automata(if was_native { converted_dual } else { dual::begin });
    let by_search = Begin::Automata(if was_safra { search_mix } else { search_safra });
    let pair =
        question.automata().map_or(question.pair.clone(), |automata| automata.pair.languages());
    let again = [Question::new(pair, Side::Left, &options, None)];
    run(&again, &[(DUAL, by_dual), (SEARCH, by_search)], meter)
}

/// A deterministic B under the opposite condition, which is made Büchi.
fn converted_dual<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Pair { alphabet, left, right } = &question.pair;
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

fn search_mix<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    search(question, Recipe::mix, meter)
}

fn search_safra<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    search(question, |_| Recipe::Safra, meter)
}

fn search<'q>(
    question: &'q AutomataQuestion<'q>,
    recipe: fn(&AnalysedNba) -> Recipe,
    meter: &mut Meter,
) -> Beginning<'q> {
    let mut as_read = AsRead::new(&question.pair, question.options.tuning.classes, meter)?;
    let right = as_read.right_as_buchi(meter)?;
    let recipe = recipe(&right);
    Ok(Some(Box::new(as_read.emptiness_check(right, recipe, question.options, meter)?)))
}
