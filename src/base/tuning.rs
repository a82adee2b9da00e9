//! The table of tunables: thresholds and switches that change how fast an answer comes, but never the answer.
//!
//! Algorithms read the values from their [`Meter`](super::budget::Meter). `--tune` sets them, and the property tests
//! draw them at random, so that small inputs reach the code that is meant for large ones.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

const SWITCH: RangeInclusive<bool> = false..=true;
/// These bounds keep products with the size of an input from overflowing.
const MAX_WORK: u64 = 1 << 40;
const MAX_FACTOR: u64 = 1 << 20;
const MAX_COUNT: usize = 1 << 28;

/// Declares [`Tuning`] from rows of the form `name: type = default, range;`.
macro_rules! tunables {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $default:expr, $range:expr;)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct Tuning {
            $($(#[$doc])* pub(crate) $name: $type,)*
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { $($name: $default,)* }
            }
        }

        impl Tuning {
            /// The name and the value of each tunable.
            pub(crate) fn entries(&self) -> Vec<(&'static str, String)> {
                vec![$((stringify!($name), self.$name.to_string()),)*]
            }

            /// Sets a tunable, or says what is wrong with `value`. Returns `None` if no tunable has this name.
            pub(crate) fn set(&mut self, name: &str, value: &str) -> Option<Result<(), String>> {
                match name {
                    $(stringify!($name) => Some(parse(value, $range).map(|value| self.$name = value)),)*
                    _ => None,
                }
            }
        }
    };
}

tunables! {
    // The schedule

    /// The constant part of the work of a turn in the opening.
    opening_work: u64 = 100_000, 0..=MAX_WORK;
    /// The further work of that turn, for each state and edge.
    opening_work_per_edge: u64 = 16, 0..=MAX_FACTOR;
    /// The least work of a later turn.
    min_turn_work: u64 = 40_000, 1..=MAX_WORK;
    /// The work of `mix` counts for this many times less than that of another method.
    mix_share: u64 = 2, 1..=1024;
    /// The work of the first attempt to translate a side into an automaton.
    first_translation_work: u64 = 20_000_000, 0..=MAX_WORK;
    /// The work of the first attempt at each conjunct of a circuit's specification.
    first_conjunct_work: u64 = 200_000, 1..=MAX_WORK;
    /// With fewer subformulas, the tableau goes before implication by structure.
    small_formulas: usize = 200, 0..=MAX_COUNT;
    /// With more subformulas, the tableau is left out of the opening, unless it runs beside a larger automaton.
    large_formulas: usize = 4000, 0..=MAX_COUNT;
    /// With this many propositions, simulation is played over labels as well as over classes of letters.
    many_propositions: usize = 7, 0..=MAX_COUNT;
    /// Shortening a counterexample gets this work in addition to the work of the check.
    min_shortening_work: u64 = 40_000, 0..=MAX_WORK;

    // Classes of letters. The first search sees few edges, so its limits are low. The simulations need classes.

    /// Whether the first search may use classes of letters in place of guards.
    first_classes: bool = true, SWITCH;
    /// How many classes the first search may use beyond one for each label.
    first_spare_classes: usize = 256, 0..=MAX_COUNT;
    /// The factor by which those classes may multiply an automaton's edges.
    first_class_growth: usize = 4, 0..=1 << 10;
    /// The number of edges that those classes may always give an automaton.
    first_class_edges: usize = 30_000, 0..=MAX_COUNT;
    /// The same four limits for the later methods.
    classes: bool = true, SWITCH;
    spare_classes: usize = 4096, 0..=MAX_COUNT;
    class_growth: usize = 8, 0..=1 << 10;
    class_edges: usize = 2 << 20, 0..=MAX_COUNT;

    // The search of the product

    /// Whether the propositions that only A mentions are quantified out of its labels.
    projection: bool = true, SWITCH;
    /// Whether the complement starts afresh whenever A enters another SCC.
    restart: bool = true, SWITCH;
    /// Whether direct simulation shrinks macrostates and widens subsumption.
    macrostate_pruning: bool = true, SWITCH;
    /// Beside a system, subsumption starts at this many macrostates. It costs memory for each state of the system,
    /// and can save at most a factor of the number of macrostates.
    min_macrostates_to_prune: usize = 32, 0..=MAX_COUNT;
    /// Whether a `Specification` keeps a deterministic automaton that is not Büchi as its dual.
    stored_dual: bool = true, SWITCH;
    /// With more letters than this for each state of B, those on the same edges share their successors.
    min_letters_to_merge: usize = 4, 0..=1 << 10;
    /// Unused words at the end of each bit set of states. They make lists of states the shorter form.
    set_padding: usize = 0, 0..=64;
    /// With this many states, an automaton is expected to be far larger than the tableau beside it.
    large_automaton: usize = 4096, 0..=MAX_COUNT;
    /// The product of a large left side numbers its states in blocks of 2 to this power.
    block_bits: u32 = 9, 0..=12;
    /// The new nodes of a decision diagram between two garbage collections, each of which visits every node.
    collection_interval: usize = super::limit::Limit::LabelNodes.maximum() / 4, 1..=MAX_COUNT;
    /// The condition of an SCC with fewer edges is not simplified, since copying the SCC costs less.
    min_edges_to_simplify: usize = 12, 0..=MAX_COUNT;
    /// The most literals that bounded model checking unrolls.
    max_unrolled_literals: usize = 4 << 20, 0..=MAX_COUNT;

    // Transition systems over decision diagrams

    /// A circuit B with more latches and inputs is written out after the opening, and only along the words of A.
    large_circuit: usize = 16, 0..=MAX_COUNT;
    /// The nodes for which a store of diagrams has room at first.
    first_diagram_nodes: usize = 1 << 12, 1..=MAX_COUNT;
    /// The most nodes in a cluster of a transition relation.
    max_cluster_nodes: usize = 10_000, 0..=MAX_COUNT;
    /// The work of quantifying a choice in the parts of a transition relation, for each node that the result may have.
    elimination_work: u64 = 1000, 0..=MAX_FACTOR;
    /// The most work for the states of B that accept every word, at which the subset construction stops.
    universal_states_work: u64 = 30_000_000, 0..=MAX_WORK;
    /// The nodes from which `fair-cycles` looks for a better order.
    first_sifting_nodes: usize = 3_000, 1..=MAX_COUNT;
    /// Sifting gets the work that reachability has taken, and does not begin with less than this for each node.
    min_sifting_work: u64 = 1000, 0..=1 << 20;
    /// A variable in no more constraints than this is never placed first as control.
    max_local_uses: usize = 8, 0..=MAX_COUNT;
    /// The work of `fair-cycles` counts for this many times less than that of another method.
    fair_cycles_share: u64 = 6, 1..=1024;
    /// The most work for the reachable states of one side, which only narrow the searches.
    reachability_work: u64 = 100_000_000, 0..=MAX_WORK;
    /// The most work of `lassos` to move to a random lasso, which it does for every second candidate.
    scattering_work: u64 = 2_000_000, 0..=MAX_WORK;
    /// With more choices than this in its obligations, a small body of HyperLTL becomes an automaton.
    max_body_choices: usize = 4, 0..=1024;
    /// The work after which the product with the macrostates is first searched for a fair run.
    first_product_search: u64 = 100_000, 0..=MAX_WORK;
    /// The work of the first attempts to find values for a circuit's hidden inputs, by the solver and over diagrams.
    first_membership_work: u64 = 2_000_000, 1..=MAX_WORK;
    /// If A's transition relation has at most this many clusters, the game looks only at A's steps out of the pairs that are left.
    max_focused_clusters: usize = 2, 0..=MAX_COUNT;
    /// If a property of HyperLTL reads more bits of each of two traces, the variables of the traces are interleaved.
    max_sequential_bits: usize = 12, 0..=MAX_COUNT;
    /// The steps of random simulation from which signal correspondence starts.
    first_random_steps: usize = 24, 0..=MAX_COUNT;
    /// How often the random runs double their length. A longer counterexample would be of little use.
    max_random_restarts: u64 = 10, 0..=30;

    // Simulation and reduction

    /// The most bytes that a relation between states may take.
    max_matrix_bytes: usize = 32 << 20, 0..=MAX_COUNT;
    /// The most work that one simulation may take, for each state and edge.
    simulation_effort: u64 = 20_000, 0..=MAX_FACTOR;
    /// A game looks for repeated challenges in states with this many edges. With fewer, that does not pay.
    many_edges: usize = 128, 0..=MAX_COUNT;
    /// With more propositions, a truth table is slower to scan than a decision diagram is to walk.
    max_truth_table_propositions: usize = 10, 0..=12;
    /// The nodes that the first round of lookahead spends on a pair of states.
    first_lookahead_nodes: usize = 256, 0..=MAX_COUNT;
    /// The steps of a reduction, by the relation that each uses.
    reduce_bisimulation: bool = true, SWITCH;
    reduce_direct: bool = true, SWITCH;
    reduce_backward: bool = true, SWITCH;
    reduce_delayed: bool = true, SWITCH;
    reduce_fair: bool = true, SWITCH;

    // The rules that simplify formulas. Constants are always folded.

    /// Drop an operator that changes nothing, as in `F F a`.
    rewrite_absorption: bool = true, SWITCH;
    /// Move operators over junctions, so that `GF` and `FG` come to the top.
    rewrite_distribution: bool = true, SWITCH;
    /// Rewrite `X a | X b` to `X(a | b)`, which postpones the choice.
    rewrite_factoring: bool = true, SWITCH;
    /// Put the propositions of one small subformula side by side in the order of variables.
    rewrite_ordering: bool = true, SWITCH;
    /// From this many steps on, a look back such as `F Y[n] a` becomes a look ahead.
    min_removed_delay: usize = 5, 1..=MAX_COUNT;
    /// Simplify inside `GF` and `FG`.
    rewrite_recurrence: bool = true, SWITCH;
    /// Make a Boolean combination of `GF` and `FG` an acceptance condition.
    rewrite_fairness: bool = true, SWITCH;
    /// Search for a violation of each conjunct by itself.
    rewrite_cases: bool = true, SWITCH;
}

/// The type of a tunable.
trait Value: FromStr + PartialOrd + Display {
    /// Says, for an error message, which values `range` allows.
    fn describe(range: &RangeInclusive<Self>) -> String {
        format!("a number from {} to {}", range.start(), range.end())
    }
}

impl Value for u32 {}
impl Value for u64 {}
impl Value for usize {}

impl Value for bool {
    fn describe(_: &RangeInclusive<Self>) -> String {
        "`false` or `true`".to_owned()
    }
}

fn parse<T: Value>(text: &str, range: RangeInclusive<T>) -> Result<T, String> {
    text.parse().ok().filter(|value| range.contains(value)).ok_or_else(|| T::describe(&range))
}

/// The limits beyond which guards are used in place of classes of letters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClassLimits {
    /// The classes beyond one for each label.
    pub(crate) spare: usize,
    /// Classes may make an automaton `growth` times larger, or give it `edges` edges.
    pub(crate) growth: usize,
    pub(crate) edges: usize,
}

impl Tuning {
    /// The work of a turn in the opening, on sides with `size` states and edges.
    pub(crate) fn opening_turn(&self, size: usize) -> u64 {
        self.opening_work + self.opening_work_per_edge * size as u64
    }

    pub(crate) fn first_class_limits(&self) -> Option<ClassLimits> {
        self.first_classes.then_some(ClassLimits {
            spare: self.first_spare_classes,
            growth: self.first_class_growth,
            edges: self.first_class_edges,
        })
    }

    pub(crate) fn class_limits(&self) -> Option<ClassLimits> {
        self.classes.then_some(ClassLimits {
            spare: self.spare_classes,
            growth: self.class_growth,
            edges: self.class_edges,
        })
    }
}
