//! Thresholds and off switches. Users get the defaults; the tests draw them at random, so that
//! small automata reach the code meant for large ones.

use crate::formula::Rewriting;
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

/// What outcomes, logs and switches call a method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MethodName(pub(crate) &'static str);

#[derive(Clone, Debug)]
pub(crate) struct Tuning {
    /// The classes of letters allowed in the first search and after it. `None` takes the symbolic
    /// path.
    pub(crate) first_classes: Option<ClassLimits>,
    pub(crate) classes: Option<ClassLimits>,
    /// Extra words in a set of bits, which makes sets of ids the shorter form.
    pub(crate) set_padding: usize,
    /// The work of an opening turn: a constant, and a share for each state and edge.
    pub(crate) opening_turn: u64,
    pub(crate) opening_turn_share: u64,
    /// The least work in any later turn.
    pub(crate) shortest_turn: u64,
    /// The methods that do not run.
    pub(crate) switched_off: Vec<MethodName>,
    /// Whether a complement starts afresh whenever A changes SCC.
    pub(crate) restart: bool,
    /// Whether a specification that is deterministic and not Büchi is kept as its dual.
    pub(crate) keeps_dual: bool,
    pub(crate) reduction: ReductionSteps,
    /// Whether direct simulation shrinks macrostates and widens subsumption.
    pub(crate) macrostate_pruning: bool,
    /// Beside a system, subsumption costs memory for each state and can save at most a factor of the
    /// number of macrostates. So it waits for this many.
    pub(crate) macrostates_worth_pruning: usize,
    /// With so many propositions, simulation is played over labels as well as over classes of letters.
    pub(crate) many_propositions: usize,
    /// With more propositions, a truth table is slower to scan than a decision diagram is to walk.
    pub(crate) most_tabulated: usize,
    /// The nodes that lookahead first spends on a pair.
    pub(crate) first_patience: usize,
    pub(crate) rewriting: Rewriting,
    /// The work that translating a formula on the left gets before another method may interrupt it.
    pub(crate) first_translation: u64,
    /// With fewer subformulas than this, the tableau goes before implication by structure.
    pub(crate) small_formulas: usize,
    /// With more than this, and than an automaton beside them has edges, it waits for the solver.
    pub(crate) large_formulas: usize,
    /// The most literals that bounded model checking unrolls.
    pub(crate) most_unrolled: usize,
    /// The work for a shorter counterexample is this and that of the check.
    pub(crate) least_shortening: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            first_classes: Some(ClassLimits::FRUGAL),
            classes: Some(ClassLimits::GENEROUS),
            set_padding: 0,
            opening_turn: 100_000,
            opening_turn_share: 16,
            shortest_turn: 40_000,
            switched_off: Vec::new(),
            restart: true,
            keeps_dual: true,
            reduction: ReductionSteps::default(),
            macrostate_pruning: true,
            macrostates_worth_pruning: 32,
            many_propositions: 7,
            most_tabulated: 10,
            first_patience: 256,
            rewriting: Rewriting::all(true),
            first_translation: 20_000_000,
            small_formulas: 200,
            large_formulas: 4000,
            most_unrolled: 4 << 20,
            least_shortening: 40_000,
        }
    }
}

impl Tuning {
    /// The work of an opening turn on automata with so many states and edges.
    pub(crate) fn opening_work(&self, size: usize) -> u64 {
        self.opening_turn + self.opening_turn_share * size as u64
    }
}
