//! The complete search of the symbolic system.

use std::sync::Arc;

use super::symbolic_system;
use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::decide::attempt::interruptible;
use crate::decide::{Allowance, Beginning, Listing, Method, Question, Start, Turn};
use crate::symbolic::Rlive;

pub(crate) const LISTING: Listing =
    Listing::new("rlive", Start::Hard).needing(symbolic_system::LISTING.name);

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Some(system) = question.system.get() else { return Ok(None) };
    let search = Rlive::new(Arc::clone(system), meter)?;
    Ok(Some(Box::new(Searching { search, size: system.size() })))
}

struct Searching {
    search: Rlive,
    size: usize,
}

impl Method for Searching {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let advance = |meter: &mut Meter| self.search.advance(allowance.work, meter);
        Ok(interruptible(allowance, self.size, meter, advance)?
            .map_or(Turn::Unfinished, Turn::from))
    }
}
