//! Simulation of A by B, over labels, and only on the pairs of states that a proof needs.
//!
//! An edge of A is answered by edges of B that have its satisfied terms and together cover its label. The
//! likeliest answers are assumed to do, and others are chosen only when a pair turns out lost. So
//! where B is A with more edges, this visits about one pair for each state. A doubtful choice is put
//! off until the others are made, because those often settle it.
//!
//! If that fails, B may have chosen too early between states that look the same from behind, so those are merged.
//! If that fails too and B is Büchi, a last search lets it fall behind by an accepting edge. That is as
//! much of fair simulation as moving marks between states and edges needs. It comes last because
//! it lets a wrong guess live long.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::Comparable;
use super::comparable::{Correspondence, EdgeSignature, Lag};
use super::resemblance::Fingerprint;
use crate::automaton::label::{Bdd, Diagram};
use crate::automaton::{Edge, Marked, StateId};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::store::{Id, Interner, bytes_of, define_id};

define_id!(
    /// The claim that a state of B simulates one of A, even with some lag.
    Assumption
);
define_id!(DependencyId);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// No answer that stands relies on it.
    Idle,
    Queued,
    /// All its edges have answers that stand, or are put off.
    Answered,
    Lost,
}

/// An edge whose answer relies on some assumption, and the one before it that does.
#[derive(Clone, Copy)]
struct Dependency {
    of: Assumption,
    /// Its place among its state's edges.
    edge: u32,
    earlier: Option<DependencyId>,
}

/// A search for the simulation that can pause and go on.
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
    /// The edges whose answers are put off, each as its assumption and its place.
    doubtful: VecDeque<(Assumption, u32)>,
    /// The states of B that have been assumed to simulate some state.
    is_taken: Vec<bool>,
    /// The assumptions that are lost, and still relied on.
    fallen: Vec<Assumption>,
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
const CONVINCING: usize = 3;

/// A B with more states than this for each of A is no near copy, and not worth a bisimulation.
const MAX_COPIES: usize = 64;

/// The greatest is tried first.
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
    PutOff,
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
            doubtful: VecDeque::new(),
            pair,
            diagram,
            allowed_lag: Lag(0),
            assumptions: Interner::default(),
            statuses: Vec::new(),
            latest_dependency: Vec::new(),
            dependencies: Vec::new(),
            queue: VecDeque::new(),
            fallen: Vec::new(),
            root: None,
            candidates: Vec::new(),
            memory: meter.lease(),
        })
    }

    /// The search from the start on a B whose backward bisimilar states are merged, or else with more lag. It
    /// is no longer a [`Correspondence`] with B as it was read.
    pub(crate) fn with_later_choices(mut self, meter: &mut Meter) -> Metered<Option<Self>> {
        let is_alike = self.pair.right.len() <= MAX_COPIES * self.pair.left.len();
        if self.allowed_lag == Lag(0) && is_alike && self.pair.merge_right(meter)? {
            return Self::new(self.pair, self.diagram, meter).map(Some);
        }
        self.with_more_lag(meter)
    }

    /// The search from the start with more lag, if B's condition allows it.
    pub(crate) fn with_more_lag(self, meter: &mut Meter) -> Metered<Option<Self>> {
        let allowed_lag = self.pair.most_lag;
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
            if let Some(lost) = self.fallen.pop() {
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
            } else if let Some((of, place)) = self.doubtful.pop_front() {
                self.answer(of, place as usize, WhenUnsure::Guess, meter)?;
            } else {
                self.unproved.pop();
                self.root = None;
            }
        }
        meter.record(self.assumptions.len(), 0);
        Ok(Some(true))
    }

    /// `None` if it is lost.
    fn preference(&self, position: Position) -> Option<Preference> {
        let Position { state, partner, lag } = position;
        let status =
            self.assumptions.find(&position).map_or(Status::Idle, |known| self.statuses[known]);
        let resemblance = self.fingerprints[0][state].resemblance(self.fingerprints[1][partner]);
        (status != Status::Lost).then_some(Preference {
            is_assumed: status != Status::Idle,
            is_convincing: resemblance[0] >= CONVINCING,
            is_free: resemblance[0] >= CONVINCING || !self.is_taken[partner],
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
        (0..edges).try_for_each(|edge| self.answer(assumption, edge, WhenUnsure::PutOff, meter))
    }

    /// Answers anew the edges that relied on an assumption.
    fn replace(&mut self, lost: Assumption, meter: &mut Meter) -> Metered<()> {
        while let Some(latest) = self.latest_dependency[lost] {
            let Dependency { of, edge, earlier } = self.dependencies[latest];
            self.latest_dependency[lost] = earlier;
            self.answer(of, edge as usize, WhenUnsure::PutOff, meter)?;
        }
        Ok(())
    }

    /// Chooses the answers to one edge. If there are too few, the assumption is lost.
    fn answer(
        &mut self,
        of: Assumption,
        place: usize,
        when_unsure: WhenUnsure,
        meter: &mut Meter,
    ) -> Metered<()> {
        if self.statuses[of] == Status::Lost {
            return meter.tick(1);
        }
        let position = self.assumptions[of];
        let edge = self.pair.left.edges[position.state][place];
        self.find_candidates(&edge, position, meter)?;
        if let [(best, ..), _, ..] = self.candidates[..]
            && when_unsure == WhenUnsure::PutOff
            && !(best.is_assumed || best.is_convincing)
        {
            self.doubtful.push_back((of, place as u32));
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
                self.dependencies.push(Dependency { of, edge: place as u32, earlier });
            }
            if rest == Bdd::FALSE {
                return Ok(());
            }
        }
        self.statuses[of] = Status::Lost;
        self.fallen.push(of);
        Ok(())
    }

    /// Lists the partner's edges that may answer, the best first. Those with the very same label
    /// are found without a scan, and any one of them is enough.
    fn find_candidates(
        &mut self,
        edge: &Edge<EdgeSignature>,
        Position { partner, lag, .. }: Position,
        meter: &mut Meter,
    ) -> Metered<()> {
        let (row, guard) = (&self.pair.right.edges[partner], edge.letter.0);
        let same = &row[row.partition_point(|other| other.letter.0 < guard)..];
        let same = &same[..same.partition_point(|other| other.letter.0 == guard)];
        self.candidates.clear();
        for answers in [same, row] {
            meter.tick(8 + answers.len())?;
            for answer in answers {
                let (lag, offered) = (self.pair.lag_after(lag, edge, answer), answer.letter.0);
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

    fn stands(&self, position: Position) -> bool {
        self.assumptions
            .find(&position)
            .is_some_and(|known| self.statuses[known] == Status::Answered)
    }

    fn bytes(&self) -> usize {
        self.diagram.bytes()
            + self.fingerprints.iter().map(bytes_of).sum::<usize>()
            + 2 * self.assumptions.bytes()
            + bytes_of(&self.dependencies)
            + 8 * self.doubtful.capacity()
    }
}

/// Once [`Embedding::advance`] has said that B simulates A.
impl Correspondence for Embedding {
    fn may_start(&self, state: StateId, partner: StateId) -> bool {
        self.stands(Position { state, partner, lag: Lag(0) })
    }

    fn answer(&self, lag: Lag, edge: &Edge<Marked<Bdd>>, reply: &Edge<Marked<Bdd>>) -> Option<Lag> {
        let [edge, reply] = self.pair.signatures([edge, reply]);
        let lag = self.pair.lag_after(lag, &edge, &reply);
        self.stands(Position { state: edge.target, partner: reply.target, lag }).then_some(lag)
    }
}
