//! Decides an inclusion again, in a way that shares little with the first proof.
//!
//! Two automata get another construction, without reduction or pruning. Formulas and circuits get the other of their
//! two translations: the tableau or the symbolic system.

use super::inclusion::{Inclusion, Method};
use super::methods::retried;
use super::methods::search::{as_read, dual};
use super::options::Options;
use super::prepare::Prepared;
use super::schedule::{Approach, BeginMethod, decide, method, run};
use super::scheduler::{Plan, Start};
use super::witness::{ComplementKind, Proof, Turn};
use crate::automaton::label::{Alphabet, Valuation};
use crate::base::budget::{Halt, Meter, Metered, ensure};
use crate::base::graph::Lasso;
use crate::complement::Recipe;
use crate::language::{Aligned, AlignedAutomaton, AutomatonPair, Pair, Side};
use crate::symbolic::{Demands, to_automaton};
use crate::transform;
use crate::transform::analysis::ambiguity::common_word;
use crate::transform::{BuchiSets, guarded};

/// The work for writing a symbolic system out as an automaton, which is about a second.
const WRITING_WORK: u64 = 1 << 28;

/// Fails unless other methods agree with the `first` proof.
pub(super) fn cross_check<'q>(
    inclusion: &'q Inclusion<'q>,
    first: Proof,
    meter: &mut Meter,
) -> Metered<()> {
    let options = &inclusion.options.clone().with_all_methods();
    let mut agrees = true;
    if !inclusion.pair.are_automata() {
        agrees &= by_other_translation(&inclusion.pair, first, options, meter)?;
    }
    if let Ok(automata) = inclusion.automata() {
        agrees &= by_other_construction(&automata.pair, first, options, meter)?;
    }
    ensure(agrees, "the cross-check contradicts \"included\"")
}

fn by_other_translation(
    pair: &Pair,
    first: Proof,
    options: &Options,
    meter: &mut Meter,
) -> Metered<bool> {
    match first {
        // Implication works on the terms from which the symbolic system is made.
        Proof::Implication | Proof::Invariant => {
            return is_included(pair.clone(), Approach::Tableau, options, meter);
        }
        Proof::Diagrams => {
            return is_included(pair.clone(), Approach::WithoutDiagrams, options, meter);
        }
        // The solver cannot complement a nondeterministic B. Its automaton gets another construction.
        _ if Demands::of(pair, false, meter)?.is_none() => return Ok(true),
        _ => {}
    }
    if !pair.has_circuit()
        && let Some(Some(agrees)) =
            meter.if_possible(WRITING_WORK, |meter| by_writing_out(pair, options, meter))?
    {
        return Ok(agrees);
    }
    is_included(pair.clone(), Approach::Solver, options, meter)
}

fn is_included(
    pair: Pair,
    approach: Approach,
    options: &Options,
    meter: &mut Meter,
) -> Metered<bool> {
    let again = [Inclusion::new(pair, Side::Left, options, Prepared::default())];
    Ok(decide(&again, approach, meter)?.is_included())
}

/// For an automaton and a formula. The solver is slow on the states of an automaton, so the formula's symbolic system
/// is written out instead.
fn by_writing_out(pair: &Pair, options: &Options, meter: &mut Meter) -> Metered<Option<bool>> {
    let [assertion] = pair.assertions()[..] else { return Ok(None) };
    let demands = Demands { assertions: vec![assertion], ..Demands::default() };
    let written = to_automaton(&demands.system(pair.alphabet.len(), meter)?, pair.alphabet, meter)?;
    let written = AlignedAutomaton::alone(&written);
    Ok(Some(match pair.left.as_automaton() {
        Some(a) => word_of_both(&a, &written, pair.alphabet, meter)?.is_none(),
        None => {
            let left = Aligned { language: written.automaton.into(), atoms: written.atoms };
            is_included(Pair { left, ..pair.clone() }, Approach::Solver, options, meter)?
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
    pair: &AutomatonPair,
    first: Proof,
    options: &Options,
    meter: &mut Meter,
) -> Metered<bool> {
    let mut options = options.clone().subsumption(false).threads(1);
    options.tuning.restart = false;
    let (by_dual, by_search): (BeginMethod, BeginMethod) = match first {
        Proof::Product { complement: ComplementKind::OwnCondition, .. } => (converted_dual, safra),
        Proof::Product { complement: ComplementKind::Safra, .. } => (dual, mix),
        _ => (dual, safra),
    };
    // The dual goes first, because B's condition may be too expensive to convert.
    let mut plan = Plan::new();
    let dual = plan.add(method("second-dual", by_dual, Start::AfterOpening));
    plan.add(method("second-search", by_search, Start::After(dual)));
    let again = [Inclusion::new(pair.languages(), Side::Left, &options, Prepared::default())];
    Ok(run(plan, &again, meter)?.is_included())
}

/// Negates the condition of a deterministic B, and converts the result to Büchi.
fn converted_dual<'q>(inclusion: &'q Inclusion<'q>, meter: &mut Meter) -> Metered<Method<'q>> {
    let Pair { alphabet, left, right } = &inclusion.automata()?.pair;
    let negated =
        transform::dual(right.automaton, meter)?.ok_or(Halt::Skip("B is not deterministic"))?;
    Ok(retried(0, move |meter| {
        let complement = AlignedAutomaton { automaton: &negated, atoms: right.atoms.clone() };
        let proof = Proof::Product { complement: ComplementKind::OwnCondition, is_reduced: false };
        Ok(word_of_both(left, &complement, alphabet, meter)?
            .map_or(Turn::Included(proof), Turn::refuted))
    }))
}

fn mix<'q>(inclusion: &'q Inclusion<'q>, meter: &mut Meter) -> Metered<Method<'q>> {
    as_read(inclusion, meter.tuning().class_limits(), |b, _| Ok(Recipe::mix(b)), meter)
}

fn safra<'q>(inclusion: &'q Inclusion<'q>, meter: &mut Meter) -> Metered<Method<'q>> {
    as_read(inclusion, meter.tuning().class_limits(), |_, _| Ok(Recipe::Safra), meter)
}
