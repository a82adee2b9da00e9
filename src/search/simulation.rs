//! Proofs of inclusion by simulation, which need no complement. A failure proves nothing. In
//! [`simulate`], B answers each step of A at once. [`Lookahead`] is fair simulation with unbounded
//! lookahead, after Clemente and Mayr (LMCS 2019).
//!
//! With lookahead, a relation is sound if, from each of its pairs (p, q) and along every accepting
//! run from p, some run from q passes an accepting edge and then arrives at a pair of the relation
//! again. Duplicator thus postpones her choice: she moves a set of states, noting those reached
//! through an accepting edge. Starting from all pairs, those that fail this test, or whose test
//! grows too large, are removed until none does.

use std::sync::Arc;

use crate::automaton::label::Letter;
use crate::automaton::{Edge, Nba, StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::{Event, Graph, Link, NodeId, ProductMarks, Search};
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, Interner, SliceInterner, bits, define_id, flags};
use crate::complement::AnalysedNba;
use crate::search::store::numbering::Nodes;
use crate::transform::simulation::{SimulationKind, Winning, simulation, winning_pairs};

/// The work between two checks of a test's node limit.
const CHECK_INTERVAL: u64 = 256;
/// The tests from the initial states are few, so their node limit is this many times higher.
const FINAL_LIMIT_FACTOR: usize = 64;
const MAX_NODE_LIMIT: usize = 1 << 16;
const NODE_LIMIT_GROWTH: usize = 8;

define_id!(
    /// Two bitsets: Duplicator's states, and those of them that she has reached through an
    /// accepting edge.
    Pebbles
);

/// Moves Duplicator's [`Pebbles`] along the edges that `edges_from` gives, into `next`.
#[inline]
pub(crate) fn advance_pebbles<'a, I: IntoIterator<Item = &'a Edge>>(
    pebbles: &[u64],
    next: &mut [u64],
    edges_from: impl Fn(StateId) -> I,
) {
    next.fill(0);
    let (all, accepted) = pebbles.split_at(pebbles.len() / 2);
    let (next_all, next_accepted) = next.split_at_mut(all.len());
    for state in bits::members::<StateId>(all) {
        for edge in edges_from(state) {
            bits::insert(next_all, edge.target);
            let has_accepted = edge.marks.is_accepting() | bits::contains(accepted, state);
            bits::insert_if(next_accepted, edge.target, has_accepted);
        }
    }
}

/// The graph of a test. A node is Spoiler's state with Duplicator's pebbles, and play stops when it
/// arrives in `relation`. An accepting cycle is a win for Spoiler.
struct Game {
    small: Arc<Trimmed>,
    big: Arc<AnalysedNba>,
    relation: Matrix,
    width: usize,
    pebbles: SliceInterner<Pebbles, u64>,
    /// The memoised moves of pebbles. `move_results` has the result of each.
    moves: Interner<usize, (Pebbles, Letter)>,
    move_results: Vec<Pebbles>,
    nodes: Nodes<Pebbles>,
    scratch: Vec<u64>,
}

impl Game {
    fn start(&mut self, state: StateId, partners: &[StateId]) -> NodeId {
        self.scratch.fill(0);
        for &partner in partners {
            bits::insert(&mut self.scratch, partner);
        }
        let pebbles = self.pebbles.intern(&self.scratch);
        self.nodes.intern(state, pebbles)
    }

    fn after(&mut self, pebbles: Pebbles, letter: Letter, meter: &mut Meter) -> Metered<Pebbles> {
        let index = self.moves.intern((pebbles, letter));
        if let Some(&known) = self.move_results.get(index) {
            return Ok(known);
        }
        let nba = &self.big.nba;
        let own = &self.pebbles[pebbles];
        advance_pebbles(own, &mut self.scratch, |state| nba.on(state, letter));
        let work = 16 + 4 * bits::count(&own[..self.width]) + self.width;
        self.move_results.push(self.pebbles.intern(&self.scratch));
        meter.tick(work).map(|()| self.move_results[index])
    }

    fn bytes(&self) -> usize {
        self.relation.bytes() + self.pebbles.bytes() + 2 * self.moves.bytes() + self.nodes.bytes()
    }
}

impl Graph for Game {
    type Label = ();

    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<()>>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let (state, pebbles) = self.nodes.get(node);
        let small = Arc::clone(&self.small);
        for edge in &small.edges[state] {
            let next = self.after(pebbles, edge.letter, meter)?;
            let (all, accepted) = self.pebbles[next].split_at(self.width);
            if all.iter().all(|&word| word == 0) {
                // Duplicator is out of moves, which loses like an accepting cycle.
                links.clear();
                links.push(Link { target: node, marks: ProductMarks::BOTH_ACCEPT, label: () });
                return Ok(());
            }
            let arrived = if edge.marks.is_recurrent() { accepted } else { all };
            if !bits::intersects(arrived, self.relation.row(edge.target)) {
                links.push(Link {
                    target: self.nodes.intern(edge.target, next),
                    marks: ProductMarks::alone(edge.marks),
                    label: (),
                });
            }
        }
        links.sort_by_key(|link| bits::count(&self.pebbles[self.nodes.get(link.target).1]));
        meter.tick((4 + self.width) * small.edges[state].len())
    }
}

/// A resumable computation of the relation.
pub(crate) struct Lookahead {
    game: Game,
    search: Search<()>,
    /// The most nodes that the test of one pair may enter.
    node_limit: usize,
    /// How many states have been tested in this pass, which runs from the last state to the first.
    next_state: usize,
    /// The partners of the current state that are still to be tested, the next one last.
    untested: Option<Vec<StateId>>,
    has_changed: bool,
    hit_node_limit: bool,
    memory: Lease,
}

impl Lookahead {
    pub(crate) fn new(
        small: Arc<Trimmed>,
        big: Arc<AnalysedNba>,
        node_limit: usize,
        meter: &Meter,
    ) -> Metered<Self> {
        let memory = meter.hold(Matrix::bytes_for(small.len(), big.nba.len()))?;
        let relation = Matrix::full(small.len(), big.nba.len());
        let width = bits::words_for(big.nba.len());
        let game = Game {
            small,
            big,
            relation,
            width,
            pebbles: SliceInterner::default(),
            moves: Interner::default(),
            move_results: Vec::new(),
            nodes: Nodes::default(),
            scratch: vec![0; 2 * width],
        };
        Ok(Self {
            game,
            search: Search::new(Vec::new()),
            node_limit,
            next_state: 0,
            untested: None,
            has_changed: false,
            hit_node_limit: false,
            memory,
        })
    }

    /// The game in which Spoiler may play any word over the letters of `small`.
    pub(crate) fn for_every_word(
        small: &Nba,
        big: Arc<AnalysedNba>,
        node_limit: usize,
        meter: &mut Meter,
    ) -> Metered<Self> {
        Self::new(Arc::new(small.every_word().trimmed(meter)?), big, node_limit, meter)
    }

    /// Whether Duplicator passes the test from `state` with pebbles on `partners`.
    fn passes(
        &mut self,
        state: StateId,
        partners: &[StateId],
        node_limit: usize,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let start = self.game.start(state, partners);
        let give_up_at = self.search.entered().saturating_add(node_limit);
        self.search.restart(start);
        loop {
            match self.search.next(&mut self.game, meter.work() + CHECK_INTERVAL, meter)? {
                Event::Accepting => return Ok(false),
                Event::Finished => return Ok(!self.search.is_useful(start)),
                Event::Paused if self.search.entered() > give_up_at => {
                    self.hit_node_limit = true;
                    return Ok(false);
                }
                Event::Paused => self.memory.resize(self.game.bytes() + self.search.bytes())?,
                Event::Empty => {}
            }
        }
    }

    /// Works until the meter reaches `pause_at`, and returns whether the relation is final.
    pub(crate) fn advance(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<bool> {
        while meter.work() < pause_at {
            if self.next_state == self.game.small.len() {
                meter.record(self.search.entered(), 0);
                if !std::mem::take(&mut self.has_changed) {
                    return Ok(true);
                }
                // Earlier tests may have relied on pairs that are now removed, so all are repeated.
                self.next_state = 0;
                self.search = Search::new(Vec::new());
                self.game.nodes = Nodes::default();
            }
            let state = StateId::new(self.game.small.len() - 1 - self.next_state);
            let mut untested = self.untested.take().unwrap_or_else(|| {
                let mut partners = Vec::from_iter(bits::members(self.game.relation.row(state)));
                partners.reverse();
                partners
            });
            while let Some(partner) = untested.pop() {
                if !self.passes(state, &[partner], self.node_limit, meter)? {
                    bits::remove(self.game.relation.row_mut(state), partner);
                    self.has_changed = true;
                }
                if meter.work() >= pause_at {
                    self.untested = Some(untested);
                    return Ok(false);
                }
            }
            meter.tick(1 + self.game.width)?;
            self.next_state += 1;
        }
        Ok(false)
    }

    /// Whether the final relation shows that the whole language is included.
    pub(crate) fn proves_inclusion(&mut self, meter: &mut Meter) -> Metered<bool> {
        let partners = self.game.big.nba.initial.clone();
        let node_limit = self.node_limit.saturating_mul(FINAL_LIMIT_FACTOR);
        for state in self.game.small.initial.clone() {
            if !self.passes(state, &partners, node_limit, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Restarts with a higher node limit. Returns false if no test hit the limit, or if it is
    /// already at its maximum.
    pub(crate) fn restart_with_higher_limit(&mut self, meter: &Meter) -> Metered<bool> {
        if !self.hit_node_limit || self.node_limit >= MAX_NODE_LIMIT {
            return Ok(false);
        }
        let (small, big) = (Arc::clone(&self.game.small), Arc::clone(&self.game.big));
        *self = Self::new(small, big, self.node_limit.max(1) * NODE_LIMIT_GROWTH, meter)?;
        Ok(true)
    }

    /// Copies the final relation of [`Self::for_every_word`] to every state of `small`. That is
    /// sound because the one state of that game accepts every word that a state of `small` does.
    pub(crate) fn for_each_state_of(
        &self,
        small: &Arc<Trimmed>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        debug_assert!(self.game.small.len() <= 1);
        let mut round =
            Self::new(Arc::clone(small), Arc::clone(&self.game.big), self.node_limit, meter)?;
        meter.tick(small.len() * self.game.width)?;
        for state in small.states() {
            round.game.relation.row_mut(state).copy_from_slice(self.game.relation.row(0));
        }
        Ok(round)
    }

    pub(crate) fn relation(&self) -> &Matrix {
        &self.game.relation
    }
}

/// The effort of a game is divided by this, since it needs far more memory per unit of work than a
/// matrix.
const GAME_SHARE: u64 = 10;

/// The pairs of states that the game is played from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Seeds {
    InitialPairs,
    /// All pairs, unless their matrix would be too large.
    AllPairs,
}

pub(crate) enum Simulated {
    /// Each initial state of the left automaton is simulated by one of the right.
    Wholly,
    /// For each left state, right states that simulate it, if all pairs were played.
    Partly(Option<Matrix>),
}

/// Tries direct and then fair simulation between Büchi automata. A step is abandoned if its work
/// far exceeds their size.
pub(crate) fn simulate(
    (left, right): (&Nba, &Nba),
    seeds: Seeds,
    meter: &mut Meter,
) -> Metered<Simulated> {
    let work =
        ((left.size() + right.size()) as u64).saturating_mul(meter.tuning().simulation_effort);
    let fits = Matrix::bytes_for(left.len(), right.len()) <= meter.tuning().max_matrix_bytes;
    let related = |kind, meter: &mut Meter| match fits {
        true => meter.within(work, |meter| simulation(left, right, kind, meter)),
        false => Ok(None),
    };
    let relates_initial = |relation: &Matrix| {
        let is_related =
            |&state: &StateId| right.initial.iter().any(|&other| relation.contains(state, other));
        left.initial.iter().all(is_related)
    };
    // Direct simulation needs no game, and is often enough.
    if related(SimulationKind::Direct, meter)?.is_some_and(|direct| relates_initial(&direct)) {
        return Ok(Simulated::Wholly);
    }

    let allowed = related(SimulationKind::Letters, meter)?;
    let _memory = meter.hold(2 * allowed.as_ref().map_or(0, Matrix::bytes))?;
    let all_pairs = allowed.as_ref().filter(|_| seeds == Seeds::AllPairs);
    let with_initial = |&state: &StateId| right.initial.iter().map(move |&other| (state, other));
    let pairs: Box<dyn Iterator<Item = (StateId, StateId)>> = match all_pairs {
        Some(allowed) => Box::new(allowed.pairs()),
        None => Box::new(left.initial.iter().flat_map(with_initial)),
    };
    let play = |meter: &mut Meter| {
        winning_pairs((left, right), Winning::Fair, pairs, allowed.as_ref(), meter)
    };
    let won = meter.within(work / GAME_SHARE, play)?.unwrap_or_default();

    let with_start = won.iter().filter(|(_, other)| right.initial.binary_search(other).is_ok());
    let is_covered = flags(left.len(), with_start.map(|&(state, _)| state));
    if left.initial.iter().all(|&state| is_covered[state]) {
        return Ok(Simulated::Wholly);
    }
    Ok(Simulated::Partly(all_pairs.map(|_| Matrix::of_pairs(left.len(), right.len(), won))))
}
