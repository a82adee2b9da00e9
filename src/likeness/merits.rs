//! Two automata whose marks mean the same, so that their edges can be compared one by one.
//!
//! An edge's *merits* are the terms of B's condition that it helps: the `Inf`s whose sets it is in,
//! and the `Fin`s whose sets it is not in. Suppose that each accepting run of A satisfies B's
//! condition too, read on A's own marks. Then B accepts along any run whose edges have, step by
//! step, all the merits of A's.

use crate::analysis::cycles::accepting_part;
use crate::automaton::{Acceptance, Edge, Marked, Marking, Native, Nba, StateId, Term};
use crate::budget::{Lease, Meter, Metered};
use crate::label::{Bdd, Formulas};
use crate::store::{SliceInterner, bits, define_id};
use crate::transform::inner_edges;

define_id!(
    /// A set of merits.
    pub(super) Merits
);

/// What an edge reads, and its merits.
pub(super) type Offer = (Bdd, Merits);

pub(crate) struct Comparable {
    /// Rows are sorted.
    pub(super) left: Nba<Offer>,
    pub(super) right: Nba<Offer>,
    merits: SliceInterner<Merits, u64>,
    /// The merits of each set of marks, of A and of B.
    of_marks: [Vec<Merits>; 2],
    /// The most lag that B may have. Only if its condition is one `Inf` may a merit come late.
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
        let (mut merits, mut memory) = (SliceInterner::default(), meter.lease());
        let mut offers = |Native { nba, marking }: &Native<Bdd>| {
            let mut of_set = Vec::<Merits>::new();
            for set in marking.mark_sets.ids() {
                meter.tick(4 * terms.len())?;
                let mut helped = vec![0; bits::words_for(terms.len())];
                for (at, term) in terms.iter().enumerate() {
                    let is_inside = term.set().has(&marking.mark_sets[set]);
                    bits::insert_if(&mut helped, at, is_inside != term.is_fin());
                }
                of_set.push(merits.intern(&helped));
                memory.resize(merits.bytes())?;
            }
            let offer = |Marked { letter, marks }: Marked<Bdd>| [(letter, of_set[marks])];
            nba.relabelled(offer, meter).map(|offers| (offers, of_set))
        };
        let ((left, of_left), (right, of_right)) = (offers(left)?, offers(right)?);
        memory.resize(merits.bytes() + left.bytes() + right.bytes())?;
        let most_lag = if matches!(terms[..], [Term::Inf(_)]) { BUCHI_LAG } else { Lag(0) };
        Ok(Some(Self {
            left,
            right,
            merits,
            of_marks: [of_left, of_right],
            most_lag,
            _memory: memory,
        }))
    }

    /// An edge of A and one of B, with merits for their marks.
    pub(super) fn offers(&self, edges: [&Edge<Marked<Bdd>>; 2]) -> [Edge<Offer>; 2] {
        [0, 1].map(|side| {
            let &Edge { letter: Marked { letter, marks: own }, target, marks } = edges[side];
            Edge { letter: (letter, self.of_marks[side][own]), target, marks }
        })
    }

    /// The lag once B has answered an edge of A.
    #[inline]
    pub(super) fn lag_after(&self, lag: Lag, edge: &Edge<Offer>, answer: &Edge<Offer>) -> Lag {
        let (needed, offered) = (&self.merits[edge.letter.1], &self.merits[answer.letter.1]);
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
