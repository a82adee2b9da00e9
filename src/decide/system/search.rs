//! Lets the two searches on a system take turns.

use super::System;
use super::binding::{Binding, Witness};
use super::breadth_first::BreadthFirst;
use super::depth_first::DepthFirst;
use super::property::Property;
use super::step_cache::StepCache;
use super::unfolding::Unfolding;
use crate::base::budget::{Meter, Metered};
use crate::decide::{Answer, Listing, Method, Schedule, Start};

/// Breadth goes first, for it finds the shorter faults.
const BREADTH_FIRST: Listing = Listing::new("breadth-first", Start::Opening);
const DEPTH_FIRST: Listing = Listing::new("depth-first", Start::Opening);
/// The search that is less likely to answer gets a small share of the time, and so of the memory. But small
/// systems and shallow faults get the full attention of both, for a few milliseconds.
const HANDICAP: u64 = 24;
const FULL_SHARE_WORK: u64 = 500_000;

/// `property` must have the binding's language.
pub(super) fn search<S: System, P: Property>(
    binding: &Binding<S>,
    property: &P,
    meter: &mut Meter,
) -> Metered<Answer<Witness<S::State>>> {
    let breadth_leads = property.expects_bad_prefix();
    let mut lineup = [BREADTH_FIRST, DEPTH_FIRST];
    let helper = &mut lineup[usize::from(breadth_leads)];
    *helper = helper.with_handicap(HANDICAP).after_grace(FULL_SHARE_WORK);
    let begin = |place: usize, meter: &mut Meter| {
        let (mut source, complement) = Unfolding::new(binding, property, meter)?;
        let method: Box<dyn Method<Counterexample = _>> =
            if lineup[place].name == BREADTH_FIRST.name {
                Box::new(BreadthFirst::new(source, complement, breadth_leads, meter))
            } else {
                if !breadth_leads {
                    source.cache = StepCache::within(meter.memory_limit());
                }
                Box::new(DepthFirst::new(source, complement, meter))
            };
        Ok(Some(method))
    };
    let schedule = Schedule::new(lineup.into_iter(), begin, binding.options);
    let opening = schedule.open(meter.tuning().opening_work, meter).transpose();
    opening.unwrap_or_else(|| schedule.finish_alone(meter)).map_err(|halt| binding.blame(halt))
}
