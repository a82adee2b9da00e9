//! Thresholds and off switches. Users get the defaults; the tests draw them at random, so that
//! small automata reach the code meant for large ones.

use crate::transform::ReductionSteps;

/// When classes of letters are too many.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClassLimits {
    /// Classes beyond one for each label.
    pub(crate) spare: usize,
    /// Classes may make an automaton `growth` times larger, or give it `edges` edges.
    pub(crate) growth: usize,
    pub(crate) edges: usize,
}

impl ClassLimits {
    /// For a first search, which sees few of the edges.
    pub(crate) const FRUGAL: Self = Self { spare: 256, growth: 4, edges: 30_000 };
    /// For simulations, which need classes to be of much use.
    pub(crate) const GENEROUS: Self = Self { spare: 4096, growth: 8, edges: 2 << 20 };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// The classes of letters allowed in the first search and after it. `None` takes the symbolic
    /// path.
    pub(crate) first_classes: Option<ClassLimits>,
    pub(crate) classes: Option<ClassLimits>,
    /// Extra words in a set of bits, which makes sets of ids the shorter form.
    pub(crate) set_padding: usize,
    /// The work of the first search, before anything else is tried: a constant, and a share for each
    /// state and edge.
    pub(crate) first_turn: u64,
    pub(crate) first_turn_share: u64,
    /// The least work in any later turn.
    pub(crate) shortest_turn: u64,
    /// Whether the first search goes on beside the later methods.
    pub(crate) first_search_continues: bool,
    pub(crate) dual: bool,
    pub(crate) fair_simulation: bool,
    pub(crate) reduction: ReductionSteps,
    /// Whether the right automaton has been through the reduction already.
    pub(crate) is_right_reduced: bool,
    /// Whether direct simulation shrinks macrostates and widens subsumption.
    pub(crate) macrostate_pruning: bool,
    pub(crate) reduced_search: bool,
    pub(crate) determinisation: bool,
    pub(crate) probe: bool,
    /// The nodes that lookahead first spends on a pair, if it runs.
    pub(crate) lookahead: Option<usize>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            first_classes: Some(ClassLimits::FRUGAL),
            classes: Some(ClassLimits::GENEROUS),
            set_padding: 0,
            first_turn: 100_000,
            first_turn_share: 16,
            shortest_turn: 40_000,
            first_search_continues: true,
            dual: true,
            fair_simulation: true,
            reduction: ReductionSteps::default(),
            is_right_reduced: false,
            macrostate_pruning: true,
            reduced_search: true,
            determinisation: true,
            probe: true,
            lookahead: Some(256),
        }
    }
}
