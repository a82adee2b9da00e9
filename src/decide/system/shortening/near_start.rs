//! Checks ever more of the states, in the order of their distance, until there is a fault among them.

use super::candidate::{FIRST_STATES, GROWTH, offer};
use crate::automaton::StateId;
use crate::base::budget::{Meter, Metered};
use crate::base::store::Id;
use crate::complement::MacroId;
use crate::decide::system::System;
use crate::decide::system::binding::{Binding, Trail, Turn, Witness};
use crate::decide::system::depth_first::DepthFirst;
use crate::decide::system::property::Property;
use crate::decide::system::unfolding::Unfolding;
use crate::search::Source;

pub(super) fn check_near_start<S: System, P: Property>(
    binding: &Binding<S>,
    property: &P,
    best: &mut Trail<S::State>,
    meter: &mut Meter,
) -> Metered<()> {
    let (mut scout, mut complement) = Unfolding::new(binding, property, meter)?;
    let (mut expanded, mut count, mut memory) = (0, FIRST_STATES, meter.lease());
    loop {
        while expanded < scout.table.states.len() && scout.table.states.len() < count {
            scout.edges((StateId::new(expanded), MacroId::EVERYTHING), &mut complement, meter)?;
            memory.resize(scout.bytes())?;
            expanded += 1;
        }
        let states = scout.table.states.keys();
        match DepthFirst::confined_to(states, binding, property, meter)? {
            Turn::NotIncluded(Witness::Run(found)) => {
                return offer(found, best, binding, meter).map(drop);
            }
            _ if expanded == states.len() => return Ok(()),
            _ => count *= GROWTH,
        }
    }
}
