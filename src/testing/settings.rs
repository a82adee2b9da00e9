//! Random options. The budgets and thresholds are tiny, so that small automata escalate, go
//! symbolic and change their representation of sets.

use fastrand::Rng;

use super::generate::pick;
use crate::Language;
use crate::decide::options::{ClassLimits, MethodName};
use crate::decide::{FOR_AUTOMATA, FOR_FORMULAS, NO_METHOD_LEFT};
use crate::{Allow, Engine, Error, Options, Outcome, WordLength};

/// Any methods but one of those that decide every pair.
fn switched_off(rng: &mut Rng) -> Vec<MethodName> {
    let kept = pick(rng, &["mix", "reduced-mix", "reduced-mix", "reduced-safra", "reduced-safra"]);
    // The two first searches share the pairs between them, and would answer before most others began.
    let role = |name: &MethodName| if name.0 == "native-mix" { "mix" } else { name.0 };
    let is_off = |name: &MethodName| {
        role(name) != kept && rng.u8(..12) < if role(name) == "mix" { 10 } else { 4 }
    };
    FOR_AUTOMATA.iter().map(|(listing, _)| listing.name).filter(is_off).collect()
}

pub(super) fn options(rng: &mut Rng, engine: Engine) -> Options {
    let mut options = Options::new()
        .allow(Allow::ALL)
        .engine(engine)
        .subsumption(rng.u8(..4) > 0)
        .threads(pick(rng, &[1, 1, 1, 1, 1, 1, 1, 2]));
    let tuning = &mut options.tuning;
    let limits =
        [None, Some(ClassLimits { spare: 0, growth: 1, edges: 0 }), tuning.classes, tuning.classes];
    (tuning.first_classes, tuning.classes) = (pick(rng, &limits), pick(rng, &limits));
    tuning.set_padding = pick(rng, &[0, 0, 1, 2, 40]);
    (tuning.opening_turn, tuning.opening_turn_share) = (pick(rng, &[0, 0, 0, 200, 1 << 20]), 0);
    tuning.shortest_turn = pick(rng, &[1, 100, 10_000]);
    tuning.many_propositions = pick(rng, &[0, 0, 7]);
    tuning.most_tabulated = pick(rng, &[0, 10]);
    tuning.first_patience = pick(rng, &[0, 3, 256]);
    tuning.reduction.largest_matrix = pick(rng, &[0, 1 << 20, 1 << 20, 1 << 20]);
    tuning.reduction.effort = pick(rng, &[50, 20_000, 20_000]);
    tuning.switched_off = switched_off(rng);
    tuning.first_translation = pick(rng, &[0, 1 << 20]);
    let (steps, rewriting) = (&mut tuning.reduction, &mut tuning.rewriting);
    let switches = [
        &mut tuning.restart,
        &mut tuning.keeps_dual,
        &mut tuning.macrostate_pruning,
        &mut steps.bisimulation,
        &mut steps.direct,
        &mut steps.backward,
        &mut steps.delayed,
        &mut steps.fair,
        &mut rewriting.absorption,
        &mut rewriting.distribution,
        &mut rewriting.factoring,
        &mut rewriting.ordering,
        &mut rewriting.recurrence,
        &mut rewriting.fairness,
        &mut rewriting.cases,
    ];
    switches.into_iter().for_each(|switch| *switch = rng.u8(..3) > 0);
    tuning.macrostates_worth_pruning = pick(rng, &[0, 0, 4, 32]);
    tuning.least_shortening = pick(rng, &[0, 2000, 20_000]);
    (tuning.small_formulas, tuning.large_formulas) = pick(rng, &[(0, 0), (200, 4000)]);
    tuning.most_unrolled = pick(rng, &[0, 20_000]);
    // The tableau and the unfolding are left, or rlive. Each decides every pair.
    let unwanted = [
        pick(rng, &["tableau", "rlive", "symbolic-system", ""]),
        pick(rng, &["implication", "bmc", ""]),
    ];
    let for_circuits = if unwanted[0] == "tableau" { "unfolding" } else { "cone-rlive" };
    tuning.switched_off.extend(unwanted.into_iter().chain([for_circuits]).map(MethodName));
    options
}

/// The methods that answer about formulas without the tableau.
pub(super) const SYMBOLIC_METHODS: [&str; 3] = ["implication", "bmc", "rlive"];

/// Whether `a` is included in `b`, if this method for formulas has an answer when it runs alone.
pub(super) fn alone<'a>(
    method: &str,
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
) -> Option<Outcome> {
    let mut options = Options::new().allow(Allow::ALL).threads(1).word_length(WordLength::AsFound);
    let names = FOR_FORMULAS.iter().map(|(listing, _)| listing.name);
    let is_off = |name: &MethodName| name.0 != method && name.0 != "symbolic-system";
    options.tuning.switched_off = names.filter(is_off).collect();
    options.tuning.most_unrolled = 10_000;
    match crate::check(a, b, &options) {
        Err(error) if error.to_string() == Error::from(NO_METHOD_LEFT).to_string() => None,
        outcome => Some(outcome.unwrap()).inspect(|outcome| assert_eq!(outcome.engine(), method)),
    }
}
