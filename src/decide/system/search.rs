//! Lets the two searches of a system take turns.

use super::System;
use super::binding::{Binding, Turn, Witness};
use super::breadth_first::BreadthFirst;
use super::depth_first::DepthFirst;
use super::property::Property;
use super::step_cache::StepCache;
use super::unfolding::Unfolding;
use crate::base::budget::{Meter, Metered};
use crate::decide::schedule::{SystemSearch, for_system};
use crate::decide::scheduler::{Allowance, Answer, Scheduler, Task};

type Method<'a, State> = Box<dyn FnMut(Allowance, &mut Meter) -> Metered<Turn<State>> + 'a>;

/// `property` must have the language of the binding's specification.
pub(super) fn search<'a, S: System, P: Property>(
    binding: &'a Binding<'a, S>,
    property: &'a P,
    meter: &mut Meter,
) -> Metered<Answer<(), Witness<S::State>>> {
    let is_safety = property.expects_bad_prefix();
    let plan =
        for_system(if is_safety { SystemSearch::BreadthFirst } else { SystemSearch::DepthFirst });
    let begin = |task: &Task<SystemSearch>, meter: &mut Meter| -> Metered<Method<'a, S::State>> {
        let (mut source, complement) = Unfolding::new(binding, property, meter)?;
        if task.begin == SystemSearch::BreadthFirst {
            let mut search = BreadthFirst::new(source, complement, is_safety, meter);
            return Ok(Box::new(move |allowance, meter| search.advance(allowance.work, meter)));
        }
        if !is_safety {
            source.cache = StepCache::within(meter.memory_limit());
        }
        let mut search = DepthFirst::new(source, complement, meter);
        Ok(Box::new(move |allowance, meter| search.advance(allowance.work, meter)))
    };
    let scheduler = Scheduler::new(&plan, &binding.options.selection, begin, meter);
    scheduler.run_alone(meter.tuning().opening_work, meter).map_err(|halt| binding.blame(halt))
}
