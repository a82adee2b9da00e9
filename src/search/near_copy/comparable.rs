//! Two automata whose marks mean the same, so that their edges can be compared one by one.
//!
//! An edge's *satisfied terms* are the terms of B's condition that it helps: the `Inf`s whose sets it is in,
//! and the `Fin`s whose sets it is not in. Suppose that each accepting run of A satisfies B's
//! condition too, read on A's own marks. Then B accepts along any run whose edges have, step by
//! step, all the satisfied terms of A's.

use crate::automaton::label::{Bdd, Formulas, Letter};
use crate::automaton::{Acceptance, Edge, Marked, Marking, Native, Nba, StateId, Term};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Interner, Rows, SliceInterner, bits, define_id};
use crate::transform::cycles::accepting_part;
use crate::transform::cycles::inner_edges;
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
    /// The most lag that B may have. Only if its condition is one `Inf` may B meet it late.
    pub(super) most_lag: Lag,
    _memory: Lease,
}

/// How many accepting edges of A have gone by since B last took one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lag(pub(crate) u8);

/// A finished proof that B has a run beside each run of A, one state at a time.
pub(crate) trait Correspondence: Send {
    /// Whether B may begin in `partner` when A begins in `state`.
    fn may_start(&self, state: StateId, partner: StateId) -> bool;

    /// The next lag, if B may answer this edge of A by this edge of its own, where their labels meet.
    fn answer(&self, lag: Lag, edge: &Edge<Marked<Bdd>>, reply: &Edge<Marked<Bdd>>) -> Option<Lag>;
}

const BUCHI_LAG: Lag = Lag(1);

impl Comparable {
    /// `None` unless A's condition implies B's on the cycles of A.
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
        let (mut satisfied, mut memory) = (SliceInterner::default(), meter.lease());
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
        let most_lag = if matches!(terms[..], [Term::Inf(_)]) { BUCHI_LAG } else { Lag(0) };
        Ok(Some(Self {
            left,
            right,
            satisfied,
            of_marks: [of_left, of_right],
            most_lag,
            _memory: memory,
        }))
    }

    /// Merges the states of B that are backward bisimilar, which puts off B's choice between them. Says whether there
    /// were any. Each prefix of a new run has the signatures of an old one, and so by König's lemma has the whole run.
    pub(super) fn merge_right(&mut self, meter: &mut Meter) -> Metered<bool> {
        let Nba { initial, edges } = &self.right;
        let _memory = meter.hold(3 * self.right.bytes())?;
        meter.tick(16 * self.right.size())?;
        // A loop on no signature sets the initial states apart.
        let starts = initial.iter().map(|&state| (state, None, state));
        let arrivals =
            edges.entries().map(|(source, edge)| (edge.target, Some(edge.letter), source));
        let mut symbols = Interner::<Letter, Option<EdgeSignature>>::default();
        let reversed = Vec::from_iter(starts.chain(arrivals).map(|(state, signature, target)| {
            (state, Edge { letter: symbols.intern(signature), target, marks: Marks::NONE })
        }));
        let reversed = Nba {
            initial: Vec::new(),
            edges: Rows::grouped(edges.len(), reversed.iter().copied()),
        };
        let blocks = bisimulation(&reversed, meter)?;
        let merged = self.right.quotient(&blocks, meter)?;
        Ok(std::mem::replace(&mut self.right, merged).len() > self.right.len())
    }

    /// An edge of A and one of B, with satisfied terms for their marks.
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
        if !edge.marks.is_recurrent() || (self.most_lag > Lag(0) && bits::count(offered) > 0) {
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
