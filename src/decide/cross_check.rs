//! Decides a question again, in a way that shares little with the first.
//!
//! Two automata get another construction, unreduced and with nothing pruned. Formulas get the other of their
//! two translations: the tableau or the symbolic system. So do circuits, which the first way unfolds.

use super::attempt::attempt;
use super::methods::{
    FOR_AUTOMATA, complement_tableau, cone_rlive, dual, implication, reduced_safra, rlive,
    stored_mix, symbolic_system, tableau, translation, unfolding,
};
use super::portfolio::run;
use super::question::{Begin, Beginning};
use super::{AutomataQuestion, Listing, Question, Start, Turn};
use crate::automaton::label::{Alphabet, Valuation};
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::graph::Lasso;
use crate::complement::{AnalysedNba, Recipe};
use crate::decide::options::{Engine, MethodName, Options};
use crate::decide::prepare::AsRead;
use crate::decide::prepare::Prepared;
use crate::language::{Aligned, AlignedAutomaton, Pair, Side};
use crate::symbolic::{Demands, written_out};
use crate::transform::pairs::common_word;
use crate::transform::{self, BuchiSets, guarded};

/// The work for writing out a symbolic system, which is about a second.
const WRITING_WORK: u64 = 1 << 28;

/// For a B whose own condition may be too dear to convert.
const DUAL: Listing = Listing::new("second-dual", Start::Hard);
const SEARCH: Listing = Listing::new("second-search", Start::After(DUAL.name));

/// Fails unless other methods agree with the "included" of `first`.
pub(super) fn cross_check<'q>(
    question: &'q Question<'q>,
    first: MethodName,
    meter: &mut Meter,
) -> Metered<()> {
    let mut agree = true;
    if !question.pair.are_automata() {
        agree &= by_other_translation(question, first, meter)?;
    }
    if let Some(automata) = question.automata() {
        agree &= by_other_construction(automata, first, meter)?;
    }
    ensure(agree, "the cross-check contradicts \"included\"")
}

fn by_other_translation(
    question: &Question,
    first: MethodName,
    meter: &mut Meter,
) -> Metered<bool> {
    let mut options = question.options.clone().engine(Engine::Auto);
    // Implication by structure works on the terms from which the symbolic system is made.
    let of_terms =
        [implication::LISTING, symbolic_system::LISTING, rlive::LISTING, cone_rlive::LISTING];
    let was_symbolic = of_terms.iter().any(|listing| listing.name == first);
    let of_tableau =
        [tableau::LISTING, translation::LISTING, complement_tableau::LISTING, unfolding::LISTING];
    let unwanted = if was_symbolic { &of_terms } else { &of_tableau };
    options.switched_off =
        unwanted.iter().chain([&implication::LISTING]).map(|listing| listing.name).collect();
    // Only its automaton can be complemented, which then gets another construction.
    if question.pair.right.language.as_circuit().is_some_and(|circuit| !circuit.is_deterministic())
    {
        return Ok(true);
    } else if !was_symbolic
        && !question.pair.has_circuit()
        && let Some(Some(agrees)) = meter
            .if_possible(WRITING_WORK, |meter| by_writing_out(&question.pair, &options, meter))?
    {
        return Ok(agrees);
    }
    is_included(question.pair.clone(), &options, meter)
}

fn is_included(pair: Pair, options: &Options, meter: &mut Meter) -> Metered<bool> {
    let again = [Question::new(pair, Side::Left, options, Prepared::default())];
    Ok(run(&again, FOR_AUTOMATA, meter)?.counterexample.is_none())
}

/// The solver is slow on the states of an automaton. So if one side is such, the other's system is written out.
fn by_writing_out(pair: &Pair, options: &Options, meter: &mut Meter) -> Metered<Option<bool>> {
    let [assertion] = pair.assertions()[..] else { return Ok(None) };
    let system = Demands { assertions: vec![assertion], ..Demands::default() }
        .system(pair.alphabet.len(), meter)?;
    let written = written_out(&system, pair.alphabet, meter)?;
    let written = AlignedAutomaton::alone(&written);
    Ok(Some(match pair.left.as_automaton() {
        Some(a) => word_of_both(&a, &written, pair.alphabet, meter)?.is_none(),
        None => {
            let left = Aligned { language: written.automaton.into(), atoms: written.atoms };
            is_included(Pair { left, ..pair.clone() }, options, meter)?
        }
    }))
}

fn word_of_both(
    left: &AlignedAutomaton,
    right: &AlignedAutomaton,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Valuation>>> {
    let guards = &mut Pair { alphabet, left: left.clone(), right: right.clone() }.guards(meter)?;
    let right =
        guarded(right.automaton, &right.atoms, BuchiSets::One, guards, meter)?.trimmed(meter)?;
    let left =
        guarded(left.automaton, &left.atoms, BuchiSets::Several, guards, meter)?.trimmed(meter)?;
    let _memory = meter.hold(left.bytes() + right.bytes())?;
    let word = common_word(&left, &right, &mut guards.diagram, meter)?;
    Ok(word.map(|word| word.map(|&guard| guards.sample(guard))))
}

fn by_other_construction(
    question: &AutomataQuestion,
    first: MethodName,
    meter: &mut Meter,
) -> Metered<bool> {
    let mut options = question.options.clone().subsumption(false).threads(1);
    options.tuning.restart = false;
    let was_safra = first == reduced_safra::LISTING.name || first.0 == Engine::Safra.name();
    let was_native = [dual::LISTING.name, dual::AS_ELEVATOR, stored_mix::AS_DUAL].contains(&first);
    let by_dual = Begin::Automata(if was_native { converted_dual } else { dual::begin });
    let by_search = Begin::Automata(if was_safra { search_mix } else { search_safra });
    let again =
        [Question::new(question.pair.languages(), Side::Left, &options, Prepared::default())];
    Ok(run(&again, &[(DUAL, by_dual), (SEARCH, by_search)], meter)?.counterexample.is_none())
}

/// A deterministic B under the opposite condition, which is made Büchi.
fn converted_dual<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Pair { alphabet, left, right } = &question.pair;
    let Some(opposite) = transform::dual(right.automaton, meter)? else { return Ok(None) };
    attempt(move |meter| {
        let outside = AlignedAutomaton { automaton: &opposite, atoms: right.atoms.clone() };
        Ok(word_of_both(left, &outside, alphabet, meter)?.map_or(Turn::Included, Turn::NotIncluded))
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
    let mut as_read = AsRead::new(&question.pair, meter.tuning().class_limits(), meter)?;
    let right = as_read.right_as_buchi(meter)?;
    let recipe = recipe(&right);
    Ok(Some(Box::new(as_read.emptiness_check(right, recipe, question.options, meter)?)))
}
