//! Random options. The budgets and thresholds are tiny, so that small automata escalate, go
//! symbolic and change their representation of sets.

use fastrand::Rng;

use super::generate::pick;
use crate::Language;
use crate::decide::schedule::task_names;
use crate::decide::witness::{ComplementKind, Proof};
use crate::{Allow, Engine, Options, Outcome, Reason, Verdict, WordLength};

/// The default options, with some thresholds so low that the tests' small inputs fall on both sides of them.
pub(super) fn scaled_down() -> Options {
    let mut options = Options::new();
    options.tuning.first_conjunct_work = 500;
    options.tuning.large_automaton = 4;
    options.tuning.block_bits = 1;
    options.tuning.collection_interval = 8;
    options.tuning.min_edges_to_simplify = 4;
    options.tuning.many_edges = 3;
    options.tuning.min_removed_delay = 2;
    options
}

/// Some of the tasks for automata. One search that decides every pair is left.
fn switched_off(rng: &mut Rng) -> Vec<&'static str> {
    let kept = pick(rng, &["mix", "reduced-mix", "reduced-mix", "reduced-safra", "reduced-safra"]);
    // The two first searches share the pairs between them, and would answer before most others began.
    let is_off = |&name: &&str| {
        let role = if name == "native-mix" { "mix" } else { name };
        role != kept && rng.u8(..12) < if role == "mix" { 10 } else { 4 }
    };
    let names = task_names().into_iter();
    let for_automata =
        names.skip_while(|&name| name != "stored-mix").take_while(|&name| name != "breadth-first");
    for_automata.filter(is_off).collect()
}

pub(super) fn options(rng: &mut Rng, engine: Engine) -> Options {
    let mut options = Options::new()
        .allow(Allow::ALL)
        .engine(engine)
        .subsumption(rng.u8(..4) > 0)
        .threads(pick(rng, &[1, 1, 1, 1, 1, 1, 1, 2]));
    let tuning = &mut options.tuning;
    tuning.first_conjunct_work = pick(rng, &[1, 500, 200_000]);
    tuning.large_automaton = pick(rng, &[0, 4, 4096]);
    tuning.block_bits = pick(rng, &[0, 1, 9]);
    tuning.collection_interval = pick(rng, &[1, 8, 1 << 20]);
    tuning.min_edges_to_simplify = pick(rng, &[0, 4, 12]);
    tuning.many_edges = pick(rng, &[0, 3, 128]);
    tuning.min_removed_delay = pick(rng, &[1, 5]);
    match rng.u8(..4) {
        0 => tuning.first_classes = false,
        1 => {
            (tuning.first_spare_classes, tuning.first_class_growth, tuning.first_class_edges) =
                (0, 1, 0)
        }
        _ => {}
    }
    match rng.u8(..4) {
        0 => tuning.classes = false,
        1 => (tuning.spare_classes, tuning.class_growth, tuning.class_edges) = (0, 1, 0),
        _ => {}
    }
    tuning.min_letters_to_merge = pick(rng, &[0, 4]);
    tuning.set_padding = pick(rng, &[0, 0, 1, 2, 40]);
    tuning.opening_work = pick(rng, &[0, 0, 0, 200, 1 << 20]);
    tuning.opening_work_per_edge = 0;
    tuning.min_turn_work = pick(rng, &[1, 100, 10_000]);
    tuning.many_propositions = pick(rng, &[0, 0, 7]);
    tuning.max_truth_table_propositions = pick(rng, &[0, 10]);
    tuning.first_lookahead_nodes = pick(rng, &[0, 3, 256]);
    tuning.max_matrix_bytes = pick(rng, &[0, 1 << 20, 1 << 20, 1 << 20]);
    tuning.simulation_effort = pick(rng, &[50, 20_000, 20_000]);
    options.selection.without = switched_off(rng);
    tuning.first_translation_work = pick(rng, &[0, 1 << 20]);
    for switch in [
        &mut tuning.projection,
        &mut tuning.restart,
        &mut tuning.stored_dual,
        &mut tuning.macrostate_pruning,
        &mut tuning.reduce_bisimulation,
        &mut tuning.reduce_direct,
        &mut tuning.reduce_backward,
        &mut tuning.reduce_delayed,
        &mut tuning.reduce_fair,
        &mut tuning.rewrite_absorption,
        &mut tuning.rewrite_distribution,
        &mut tuning.rewrite_factoring,
        &mut tuning.rewrite_ordering,
        &mut tuning.rewrite_recurrence,
        &mut tuning.rewrite_fairness,
        &mut tuning.rewrite_cases,
    ] {
        *switch = rng.u8(..3) > 0;
    }
    tuning.min_macrostates_to_prune = pick(rng, &[0, 0, 4, 32]);
    tuning.min_shortening_work = pick(rng, &[0, 2000, 20_000]);
    (tuning.small_formulas, tuning.large_formulas) = pick(rng, &[(0, 0), (200, 4000)]);
    tuning.max_unrolled_literals = pick(rng, &[0, 20_000]);
    // The tableau and the unfolding are left, or rlive. Each decides every pair.
    let unwanted = [
        pick(rng, &["tableau", "rlive", "symbolic-system", ""]),
        pick(rng, &["implication", "bmc", ""]),
    ];
    let for_circuits = if unwanted[0] == "tableau" { "unfolding" } else { "cone-rlive" };
    options.selection.without.extend(unwanted.into_iter().chain([for_circuits]));
    options.selection.without.extend(["fair-cycles", "mirror"].into_iter().filter(|_| rng.bool()));
    options.selection.without.extend(REFINEMENT_METHODS.into_iter().filter(|_| rng.bool()));
    tune_transition_systems(rng, &mut options);
    options
}

/// The methods for two transition systems.
pub(super) const REFINEMENT_METHODS: [&str; 8] = [
    "correspondence",
    "outputs",
    "random-runs",
    "lassos",
    "game",
    "backward-simulation",
    "subsets",
    "symbolic-ncb",
];

/// Draws the thresholds of those methods.
pub(super) fn tune_transition_systems(rng: &mut Rng, options: &mut Options) {
    let tuning = &mut options.tuning;
    tuning.large_circuit = pick(rng, &[0, 16]);
    tuning.first_diagram_nodes = pick(rng, &[1, 40, 1000]);
    tuning.max_cluster_nodes = pick(rng, &[0, 6, 30_000]);
    (tuning.first_sifting_nodes, tuning.min_sifting_work) = pick(rng, &[(1, 0), (3000, 1000)]);
    tuning.max_local_uses = pick(rng, &[0, 8]);
    tuning.reachability_work = pick(rng, &[0, 1 << 20]);
    tuning.first_product_search = pick(rng, &[0, 100_000]);
    tuning.first_random_steps = pick(rng, &[0, 2, 24]);
    tuning.max_random_restarts = 1;
    tuning.elimination_work = pick(rng, &[0, 1000]);
    tuning.universal_states_work = pick(rng, &[0, 1 << 20]);
    tuning.max_focused_clusters = pick(rng, &[0, 2, 100]);
    tuning.first_membership_work = pick(rng, &[1, 2_000_000]);
    tuning.max_sequential_bits = pick(rng, &[0, 12]);
}

/// The methods that answer about formulas without the tableau.
pub(super) const SYMBOLIC_METHODS: [&str; 3] = ["implication", "bmc", "rlive"];

/// The outcome of one method that runs alone under `options`, if the method has an answer.
pub(super) fn only<'a>(
    method: &str,
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    mut options: Options,
) -> Option<Outcome> {
    options.selection.without.clear();
    let outcome =
        crate::check(a, b, &options.threads(1).tune(&format!("only={method}")).unwrap()).unwrap();
    if *outcome.verdict() == Verdict::Unknown(Reason::Undecided) {
        return None;
    }
    assert!(outcome.engine() == method || *outcome.verdict() == Verdict::Unknown(Reason::Timeout));
    Some(outcome)
}

/// The same for a method for formulas, with little unrolling and no shortening.
pub(super) fn alone<'a>(
    method: &str,
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
) -> Option<Outcome> {
    let mut options = scaled_down().allow(Allow::ALL).word_length(WordLength::AsFound);
    options.tuning.max_unrolled_literals = 10_000;
    only(method, a, b, options)
}

/// The outcome of `fair-cycles` alone, under random thresholds.
pub(super) fn by_fair_cycles<'a>(
    rng: &mut Rng,
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
) -> Outcome {
    let mut options = scaled_down().allow(Allow::ALL).word_length(WordLength::AsFound);
    tune_transition_systems(rng, &mut options);
    only("fair-cycles", a, b, options).unwrap()
}

/// Whether the outcome has a proof by a product with this kind of complement.
pub(super) fn is_proved_by(outcome: &Outcome, kind: ComplementKind) -> bool {
    let is_of_kind = |&(_, proof): &(_, Proof)| matches!(proof, Proof::Product { complement, .. } if complement == kind);
    outcome.conclusion.proofs.iter().any(is_of_kind)
}
