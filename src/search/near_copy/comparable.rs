//! Pairs of automata whose edges can be compared one by one, and bisimulation between them.
//!
//! An edge's *satisfied terms* are the terms of B's condition that it contributes to: the `Inf`s
//! whose sets it is in, and the `Fin`s whose sets it is not in. Suppose that each accepting run of
//! A satisfies B's condition too, read on A's own marks. Then B accepts along any run whose edges
//! have, step by step, all the satisfied terms of A's.

use crate::automaton::label::{Bdd, Formulas, Letter};
use crate::automaton::{Acceptance, Edge, Marked, Marking, Native, Nba, StateId, Term};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Id, Interner, Rows, SliceInterner, bits, define_id, flags};
use crate::transform::analysis::cycles::{accepting_part, inner_edges};
use crate::transform::simulation::bisimulation;

define_id!(
    /// A set of satisfied terms.
    pub(super) SatisfiedTerms
);

/// What an edge reads, and its satisfied terms.
pub(super) type EdgeSignature = (Bdd, SatisfiedTerms);

pub(crate) struct Comparable {
    /// Rows are sorted.
    pub(super) left: Nba<EdgeSignature>,
    pub(super) right: Nba<EdgeSignature>,
    satisfied: SliceInterner<SatisfiedTerms, u64>,
    /// The satisfied terms of each set of marks, of A and of B.
    of_marks: [Vec<SatisfiedTerms>; 2],
    /// The largest lag that is sound. It is zero unless B's condition is a single `Inf`.
    pub(super) max_lag: Lag,
    _memory: Lease,
}

/// How many accepting edges of A have been taken since B last took one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lag(pub(crate) u8);

/// A finished simulation, which matches each run of A with a run of B step by step.
pub(crate) trait Correspondence: Send {
    /// Whether B may begin in `partner` when A begins in `state`.
    fn may_start(&self, state: StateId, partner: StateId) -> bool;

    /// The next lag, if B may answer `edge` with `reply` on the letters that both admit.
    fn answer(&self, lag: Lag, edge: &Edge<Marked<Bdd>>, reply: &Edge<Marked<Bdd>>) -> Option<Lag>;
}

const BUCHI_LAG: Lag = Lag(1);

impl Comparable {
    /// Returns `None` unless A's condition implies B's on the cycles of A.
    pub(crate) fn new(
        left: &Native<Bdd>,
        right: &Native<Bdd>,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        let condition = &right.marking.acceptance;
        if !satisfies(left, condition, meter)? {
            return Ok(None);
        }
        let terms: Vec<Term> = condition.terms().collect();
        let mut satisfied = SliceInterner::default();
        let mut memory = meter.lease();
        let mut signatures = |Native { nba, marking }: &Native<Bdd>| {
            let mut of_set = Vec::<SatisfiedTerms>::new();
            for set in marking.mark_sets.ids() {
                meter.tick(4 * terms.len())?;
                let mut helped = vec![0; bits::words_for(terms.len())];
                for (at, term) in terms.iter().enumerate() {
                    let is_inside = term.set().has(&marking.mark_sets[set]);
                    bits::insert_if(&mut helped, at, is_inside != term.is_fin());
                }
                of_set.push(satisfied.intern(&helped));
                memory.resize(satisfied.bytes())?;
            }
            let signature = |Marked { letter, marks }: Marked<Bdd>| [(letter, of_set[marks])];
            nba.relabelled(signature, meter).map(|signatures| (signatures, of_set))
        };
        let ((left, of_left), (right, of_right)) = (signatures(left)?, signatures(right)?);
        memory.resize(satisfied.bytes() + left.bytes() + right.bytes())?;
        let max_lag = if matches!(terms[..], [Term::Inf(_)]) { BUCHI_LAG } else { Lag(0) };
        let of_marks = [of_left, of_right];
        Ok(Some(Self { left, right, satisfied, of_marks, max_lag, _memory: memory }))
    }

    /// Merges the backward bisimilar states of B, which postpones B's choice between them, and
    /// returns whether there were any. This is sound because each prefix of a new run has the
    /// signatures of a prefix of an old run, and so by König's lemma the whole run has those of an
    /// old run.
    pub(super) fn merge_right(&mut self, meter: &mut Meter) -> Metered<bool> {
        let Nba { initial, edges } = &self.right;
        let _memory = meter.hold(3 * self.right.bytes())?;
        meter.tick(16 * self.right.size())?;
        // A self-loop on a special symbol distinguishes the initial states.
        let starts = initial.iter().map(|&state| (state, None, state));
        let arrivals =
            edges.entries().map(|(source, edge)| (edge.target, Some(edge.letter), source));
        let mut symbols = Interner::<Letter, Option<EdgeSignature>>::default();
        let reversed = Vec::from_iter(starts.chain(arrivals).map(|(state, signature, target)| {
            (state, Edge { letter: symbols.intern(signature), target, marks: Marks::NONE })
        }));
        let edges = Rows::grouped(edges.len(), reversed.iter().copied());
        let blocks = bisimulation(&Nba { initial: Vec::new(), edges }, meter)?;
        let merged = self.right.quotient(&blocks, meter)?;
        Ok(std::mem::replace(&mut self.right, merged).len() > self.right.len())
    }

    /// An edge of A and an edge of B, with their marks replaced by their satisfied terms.
    pub(super) fn signatures(&self, edges: [&Edge<Marked<Bdd>>; 2]) -> [Edge<EdgeSignature>; 2] {
        [0, 1].map(|side| {
            let &Edge { letter: Marked { letter, marks: own }, target, marks } = edges[side];
            Edge { letter: (letter, self.of_marks[side][own]), target, marks }
        })
    }

    /// The lag once B has answered an edge of A.
    #[inline]
    pub(super) fn lag_after(
        &self,
        lag: Lag,
        edge: &Edge<EdgeSignature>,
        answer: &Edge<EdgeSignature>,
    ) -> Lag {
        let (needed, offered) = (&self.satisfied[edge.letter.1], &self.satisfied[answer.letter.1]);
        if !edge.marks.is_recurrent() || (self.max_lag > Lag(0) && bits::count(offered) > 0) {
            Lag(0)
        } else {
            Lag(lag.0 + u8::from(!bits::is_subset(needed, offered)))
        }
    }
}

/// Whether each accepting run of `a` satisfies `condition` too.
fn satisfies(a: &Native<Bdd>, condition: &Acceptance, meter: &mut Meter) -> Metered<bool> {
    let Marking { acceptance, mark_sets } = &*a.marking;
    if (&acceptance.formulas, acceptance.root) == (&condition.formulas, condition.root) {
        return Ok(true);
    }
    let mut formulas = Formulas::default();
    let both = [acceptance, &condition.dual()].map(|part| part.copy_into(&mut formulas, |m| m));
    let sets = acceptance.sets.max(condition.sets);
    let acceptance = Acceptance { sets, root: formulas.and(&both), formulas };
    let separating = Marking { acceptance, mark_sets: mark_sets.clone() };
    let inner = inner_edges(&a.nba, &a.nba.components);
    let _memory = meter.hold(inner.bytes())?;
    for component in inner.ids().filter(|&component| a.nba.accepting[component]) {
        if accepting_part(&inner[component], &separating, |_| true, meter)?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A proof that B is A with its states renumbered, or otherwise bisimilar to A, with labels
/// compared as opaque symbols. `blocks` has the block of each state of A, and then of B.
pub(crate) struct Bisimulation {
    pair: Comparable,
    blocks: Vec<StateId>,
}

impl Correspondence for Bisimulation {
    fn may_start(&self, state: StateId, partner: StateId) -> bool {
        self.blocks[state] == self.blocks[self.pair.left.len() + partner.index()]
    }

    fn answer(&self, lag: Lag, edge: &Edge<Marked<Bdd>>, reply: &Edge<Marked<Bdd>>) -> Option<Lag> {
        let [edge, reply] = self.pair.signatures([edge, reply]);
        (edge.letter == reply.letter && self.may_start(edge.target, reply.target)).then_some(lag)
    }
}

/// Returns a proof if each initial state of A is bisimilar to an initial state of B.
pub(crate) fn bisimilar(pair: Comparable, meter: &mut Meter) -> Metered<Option<Bisimulation>> {
    let Comparable { left, right, .. } = &pair;
    let _memory = meter.hold(left.bytes() + right.bytes())?;
    let mut symbols = Interner::<Letter, EdgeSignature>::default();
    let mut edges = Rows::with_capacity(left.len() + right.len(), 0);
    for (side, first) in [(left, 0), (right, left.len())] {
        for state in side.states() {
            meter.tick(1 + 3 * side.edges[state].len())?;
            edges.push_row(side.edges[state].iter().map(|edge| Edge {
                letter: symbols.intern(edge.letter),
                target: StateId::new(first + edge.target.index()),
                marks: Marks::NONE,
            }));
        }
    }
    let blocks = bisimulation(&Nba { initial: Vec::new(), edges }, meter)?;
    meter.record(left.len(), 0);
    let starts = right.initial.iter().map(|state| blocks[left.len() + state.index()]);
    let is_initial_in_b = flags(blocks.len(), starts);
    let is_copy = left.initial.iter().all(|&state| is_initial_in_b[blocks[state]]);
    Ok(is_copy.then_some(Bisimulation { pair, blocks }))
}
