//! Bounded model checking, on lassos of doubling length. It can only refute.

use std::sync::Arc;

use super::symbolic_system;
use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::decide::{Allowance, Beginning, Listing, Method, Question, Start, Turn};
use crate::symbolic::BoundedSearch;

/// It finds most words early, and can prove nothing.
pub(crate) const LISTING: Listing = Listing::new("bmc", Start::Hard)
    .needing(symbolic_system::LISTING.name)
    .with_handicap(4)
    .after_grace(50_000_000);

/// The work that a length gets at first, for each literal of its clauses, and how that grows with each try.
const FIRST_WORK: u64 = 100;
const WORK_GROWTH: u64 = 4;

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Some(system) = question.system.get() else { return Ok(None) };
    let mut method = Lengths {
        search: BoundedSearch::new(Arc::clone(system), meter),
        step_size: system.size(),
        most_literals: meter.tuning().max_unrolled_literals,
        open: Vec::new(),
        longest: 0,
    };
    method.add_a_length();
    Ok(Some(Box::new(method)))
}

/// Ruling out a length that is just too short can be far harder than finding a longer lasso. So the lengths
/// take turns.
struct Lengths {
    search: BoundedSearch,
    step_size: usize,
    most_literals: usize,
    /// The work of its next try, for each length that is not ruled out.
    open: Vec<(u64, usize)>,
    longest: usize,
}

impl Lengths {
    fn add_a_length(&mut self) {
        let length = (2 * self.longest).max(1);
        if length == 1 || length * self.step_size <= self.most_literals {
            self.open.push((FIRST_WORK * (length * self.step_size) as u64, length));
            self.longest = length;
        }
    }
}

impl Method for Lengths {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, _: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let Some(next) = self.open.iter_mut().min() else { return Ok(Turn::Done) };
        let (work, length) = *next;
        next.0 = work.saturating_mul(WORK_GROWTH);
        match meter.within(work, |meter| self.search.lasso(length, meter))? {
            Some(Some(word)) => return Ok(Turn::NotIncluded(word)),
            Some(None) => self.open.retain(|&(_, other)| other > length),
            None => {}
        }
        if length == self.longest {
            self.add_a_length();
        }
        Ok(Turn::Unfinished)
    }
}
