//! Simulation of A by B over labels, computed only on the pairs of states that a proof needs.
//!
//! An edge of A is answered by edges of B that have its satisfied terms and together cover its
//! label. The most likely answers are assumed to work, and others are tried only when a pair turns
//! out to be lost. So if B is A with more edges, this visits about one pair for each state. An
//! uncertain choice is deferred until the others are made, because those often settle it.
//!
//! If that fails, B may have chosen too early between backward bisimilar states, so those are
//! merged. If that fails too and B is Büchi, a last search lets B lag by one accepting edge. That
//! is enough of fair simulation to allow for marks that moved between states and edges. It comes
//! last because it takes longer to refute a wrong guess.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::hash::Hash;

use super::Comparable;
use super::comparable::{Correspondence, EdgeSignature, Lag};
use crate::automaton::label::{Bdd, Diagram};
use crate::automaton::{Edge, Marked, Nba, StateId};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::store::{Id, Interner, bytes_of, define_id, summand};

define_id!(
    /// The claim that a state of B simulates one of A, even with some lag.
    Assumption
);
define_id!(DependencyId);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// No current answer relies on it.
    Idle,
    Queued,
    /// Each of its edges has an answer, or has been deferred.
    Answered,
    Lost,
}

/// An entry in the linked list of the edges whose answers rely on one assumption.
#[derive(Clone, Copy)]
struct Dependency {
    of: Assumption,
    /// The index of the edge among its state's edges.
    edge: u32,
    earlier: Option<DependencyId>,
}

/// A resumable search for the simulation.
pub(crate) struct Embedding {
    pair: Comparable,
    diagram: Diagram,
    allowed_lag: Lag,
    fingerprints: [Vec<Fingerprint>; 2],
    assumptions: Interner<Assumption, Position>,
    statuses: Vec<Status>,
    latest_dependency: Vec<Option<DependencyId>>,
    dependencies: Vec<Dependency>,
    queue: VecDeque<Assumption>,
    /// The edges whose answers are deferred, each as its assumption and its index.
    deferred: VecDeque<(Assumption, u32)>,
    /// The states of B that have been assumed to simulate some state.
    is_taken: Vec<bool>,
    /// The assumptions that are lost, and still relied on.
    newly_lost: Vec<Assumption>,
    /// The initial states of A that are not proved yet, and the assumption for the last of them.
    unproved: Vec<StateId>,
    root: Option<Assumption>,
    candidates: Vec<(Preference, Bdd, Position)>,
    memory: Lease,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Position {
    state: StateId,
    partner: StateId,
    lag: Lag,
}

/// States that look alike for this many steps are seldom mistaken for each other.
const CONVINCING_DEPTH: usize = 3;

/// If B has more than this many states for each state of A, it is no near copy, and merging is
/// skipped.
const MAX_SIZE_RATIO: usize = 64;

/// How promising an answer is. The greatest is tried first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Preference {
    is_assumed: bool,
    is_convincing: bool,
    is_free: bool,
    resemblance: [usize; 2],
    lag: Reverse<Lag>,
    has_same_number: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum WhenUnsure {
    Defer,
    Guess,
}

impl Embedding {
    pub(crate) fn new(pair: Comparable, diagram: Diagram, meter: &mut Meter) -> Metered<Self> {
        Ok(Self {
            fingerprints: [
                Fingerprint::of_each_state(&pair.left, meter)?,
                Fingerprint::of_each_state(&pair.right, meter)?,
            ],
            unproved: pair.left.initial.clone(),
            is_taken: vec![false; pair.right.len()],
            deferred: VecDeque::new(),
            pair,
            diagram,
            allowed_lag: Lag(0),
            assumptions: Interner::default(),
            statuses: Vec::new(),
            latest_dependency: Vec::new(),
            dependencies: Vec::new(),
            queue: VecDeque::new(),
            newly_lost: Vec::new(),
            root: None,
            candidates: Vec::new(),
            memory: meter.lease(),
        })
    }

    /// Restarts the search with B's backward bisimilar states merged or, failing that, with more
    /// lag. After a merge, the result is no longer a [`Correspondence`] with B as it was read.
    pub(crate) fn with_later_choices(mut self, meter: &mut Meter) -> Metered<Option<Self>> {
        let is_alike = self.pair.right.len() <= MAX_SIZE_RATIO * self.pair.left.len();
        if self.allowed_lag == Lag(0) && is_alike && self.pair.merge_right(meter)? {
            return Self::new(self.pair, self.diagram, meter).map(Some);
        }
        self.with_more_lag(meter)
    }

    /// Restarts the search with more lag, if B's condition allows it.
    pub(crate) fn with_more_lag(self, meter: &mut Meter) -> Metered<Option<Self>> {
        let allowed_lag = self.pair.max_lag;
        if self.allowed_lag == allowed_lag {
            return Ok(None);
        }
        Ok(Some(Self { allowed_lag, ..Self::new(self.pair, self.diagram, meter)? }))
    }

    /// Whether B simulates A, or `None` if the meter reaches `pause_at` first.
    pub(crate) fn advance(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        while let Some(&start) = self.unproved.last() {
            if meter.work() >= pause_at {
                return Ok(None);
            }
            self.memory.resize(self.bytes())?;
            if let Some(lost) = self.newly_lost.pop() {
                self.replace(lost, meter)?;
            } else if self.root.is_none_or(|root| self.statuses[root] == Status::Lost) {
                meter.tick(4 * self.pair.right.initial.len())?;
                let partners = self.pair.right.initial.iter();
                let each = partners.map(|&partner| Position { state: start, partner, lag: Lag(0) });
                match each.filter_map(|own| Some((self.preference(own)?, own))).max() {
                    Some((_, best)) => self.root = Some(self.assume(best)),
                    None => return Ok(Some(false)),
                }
            } else if let Some(next) = self.queue.pop_front() {
                self.examine(next, meter)?;
            } else if let Some((of, edge_index)) = self.deferred.pop_front() {
                self.answer(of, edge_index as usize, WhenUnsure::Guess, meter)?;
            } else {
                self.unproved.pop();
                self.root = None;
            }
        }
        meter.record(self.assumptions.len(), 0);
        Ok(Some(true))
    }

    /// Returns `None` if the position is known to be lost.
    fn preference(&self, position: Position) -> Option<Preference> {
        let Position { state, partner, lag } = position;
        let status =
            self.assumptions.find(&position).map_or(Status::Idle, |known| self.statuses[known]);
        let resemblance = self.fingerprints[0][state].resemblance(self.fingerprints[1][partner]);
        (status != Status::Lost).then_some(Preference {
            is_assumed: status != Status::Idle,
            is_convincing: resemblance[0] >= CONVINCING_DEPTH,
            is_free: resemblance[0] >= CONVINCING_DEPTH || !self.is_taken[partner],
            resemblance,
            lag: Reverse(lag),
            has_same_number: state == partner,
        })
    }

    fn assume(&mut self, position: Position) -> Assumption {
        let assumption = self.assumptions.intern(position);
        self.statuses.resize(self.assumptions.len(), Status::Idle);
        self.latest_dependency.resize(self.assumptions.len(), None);
        if self.statuses[assumption] == Status::Idle {
            self.statuses[assumption] = Status::Queued;
            self.is_taken[position.partner] = true;
            self.queue.push_back(assumption);
        }
        assumption
    }

    fn dependencies_on(&self, assumption: Assumption) -> impl Iterator<Item = Dependency> {
        let at = |id: Option<DependencyId>| id.map(|id| self.dependencies[id]);
        std::iter::successors(at(self.latest_dependency[assumption]), move |last| at(last.earlier))
    }

    fn examine(&mut self, assumption: Assumption, meter: &mut Meter) -> Metered<()> {
        meter.tick(8)?;
        let is_needed = self.root == Some(assumption)
            || self
                .dependencies_on(assumption)
                .any(|other| self.statuses[other.of] != Status::Lost);
        if !is_needed {
            (self.statuses[assumption], self.latest_dependency[assumption]) = (Status::Idle, None);
            return Ok(());
        }
        self.statuses[assumption] = Status::Answered;
        let edges = self.pair.left.edges[self.assumptions[assumption].state].len();
        (0..edges).try_for_each(|edge| self.answer(assumption, edge, WhenUnsure::Defer, meter))
    }

    /// Finds new answers for the edges that relied on a lost assumption.
    fn replace(&mut self, lost: Assumption, meter: &mut Meter) -> Metered<()> {
        debug_assert!(self.statuses[lost] == Status::Lost);
        while let Some(latest) = self.latest_dependency[lost] {
            let Dependency { of, edge, earlier } = self.dependencies[latest];
            self.latest_dependency[lost] = earlier;
            self.answer(of, edge as usize, WhenUnsure::Defer, meter)?;
        }
        Ok(())
    }

    /// Chooses the answers to one edge. If they cannot cover its label, the assumption is lost.
    fn answer(
        &mut self,
        of: Assumption,
        edge_index: usize,
        when_unsure: WhenUnsure,
        meter: &mut Meter,
    ) -> Metered<()> {
        if self.statuses[of] == Status::Lost {
            return meter.tick(1);
        }
        let position = self.assumptions[of];
        let edge = self.pair.left.edges[position.state][edge_index];
        self.find_candidates(&edge, position, meter)?;
        if let [(best, ..), _, ..] = self.candidates[..]
            && when_unsure == WhenUnsure::Defer
            && !(best.is_assumed || best.is_convincing)
        {
            self.deferred.push_back((of, edge_index as u32));
            return Ok(());
        }
        let mut rest = edge.letter.0;
        for at in 0..self.candidates.len() {
            let (_, guard, next) = self.candidates[at];
            let uncovered = self.diagram.and(rest, !guard, meter)?;
            if std::mem::replace(&mut rest, uncovered) != uncovered {
                let relied_on = self.assume(next);
                let new = DependencyId::new(self.dependencies.len());
                let earlier = self.latest_dependency[relied_on].replace(new);
                self.dependencies.push(Dependency { of, edge: edge_index as u32, earlier });
            }
            if rest == Bdd::FALSE {
                return Ok(());
            }
        }
        self.statuses[of] = Status::Lost;
        self.newly_lost.push(of);
        Ok(())
    }

    /// Lists the partner's edges that may answer, the best first. Edges with an identical label are
    /// found by binary search, and if one of them fits, no others are listed.
    fn find_candidates(
        &mut self,
        edge: &Edge<EdgeSignature>,
        Position { partner, lag, .. }: Position,
        meter: &mut Meter,
    ) -> Metered<()> {
        let row = &self.pair.right.edges[partner];
        let guard = edge.letter.0;
        let same = &row[row.partition_point(|other| other.letter.0 < guard)..];
        let same = &same[..same.partition_point(|other| other.letter.0 == guard)];
        self.candidates.clear();
        for answers in [same, row] {
            meter.tick(8 + answers.len())?;
            for answer in answers {
                let lag = self.pair.lag_after(lag, edge, answer);
                let offered = answer.letter.0;
                if lag <= self.allowed_lag && self.diagram.meets(guard, offered, meter)? {
                    meter.tick(6)?;
                    let next = Position { state: edge.target, partner: answer.target, lag };
                    self.candidates.extend(self.preference(next).map(|rank| (rank, offered, next)));
                }
            }
            if !self.candidates.is_empty() {
                break;
            }
        }
        self.candidates.sort_by_key(|&(preference, ..)| Reverse(preference));
        Ok(())
    }

    fn is_proved(&self, position: Position) -> bool {
        let known = self.assumptions.find(&position);
        known.is_some_and(|known| self.statuses[known] == Status::Answered)
    }

    fn bytes(&self) -> usize {
        self.diagram.bytes()
            + self.fingerprints.iter().map(bytes_of).sum::<usize>()
            + 2 * self.assumptions.bytes()
            + bytes_of(&self.dependencies)
            + 8 * self.deferred.capacity()
    }
}

/// Valid once [`Embedding::advance`] has returned that B simulates A.
impl Correspondence for Embedding {
    fn may_start(&self, state: StateId, partner: StateId) -> bool {
        self.is_proved(Position { state, partner, lag: Lag(0) })
    }

    fn answer(&self, lag: Lag, edge: &Edge<Marked<Bdd>>, reply: &Edge<Marked<Bdd>>) -> Option<Lag> {
        let [edge, reply] = self.pair.signatures([edge, reply]);
        let lag = self.pair.lag_after(lag, &edge, &reply);
        self.is_proved(Position { state: edge.target, partner: reply.target, lag }).then_some(lag)
    }
}

/// How many steps ahead states are compared.
const DEPTH: usize = 8;

/// A hash of what lies within one step of a state, within two, and so on.
type Horizons = [u16; DEPTH];

/// A heuristic for guessing which state of B corresponds to a state of A. Soundness does not
/// depend on it.
#[derive(Clone, Copy)]
struct Fingerprint {
    with_terms: Horizons,
    /// Moving a mark makes corresponding states differ, so the labels are also compared alone.
    labels_alone: Horizons,
}

impl Fingerprint {
    fn of_each_state(nba: &Nba<EdgeSignature>, meter: &mut Meter) -> Metered<Vec<Self>> {
        let with_terms = horizons(nba, |signature| signature, meter)?;
        let labels_alone = horizons(nba, |(guard, _)| guard, meter)?;
        let both = with_terms.into_iter().zip(labels_alone);
        Ok(both.map(|(with_terms, labels_alone)| Self { with_terms, labels_alone }).collect())
    }

    /// For how many steps the two states look alike: with their satisfied terms, and by labels
    /// alone.
    fn resemblance(self, other: Self) -> [usize; 2] {
        [(self.with_terms, other.with_terms), (self.labels_alone, other.labels_alone)]
            .map(|(own, others)| own.iter().zip(&others).take_while(|(a, b)| a == b).count())
    }
}

/// The hashes of each state. `symbol` selects the part of an edge's signature that is hashed.
fn horizons<S: Hash>(
    nba: &Nba<EdgeSignature>,
    symbol: impl Fn(EdgeSignature) -> S,
    meter: &mut Meter,
) -> Metered<Vec<Horizons>> {
    let mut horizons = vec![[0; DEPTH]; nba.len()];
    let mut hashes = vec![0u64; nba.len()];
    for depth in 0..DEPTH {
        meter.tick(2 * nba.size())?;
        let deeper = |state: StateId| {
            let edges = nba.edges[state].iter();
            let each = edges.map(|edge| summand((symbol(edge.letter), hashes[edge.target])));
            each.fold(0, u64::wrapping_add)
        };
        hashes = nba.states().map(deeper).collect();
        for (own, &hash) in horizons.iter_mut().zip(&hashes) {
            own[depth] = hash as u16;
        }
    }
    Ok(horizons)
}
