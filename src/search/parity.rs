//! Accepting cycles in a finished SCC of a product whose complement has parity conditions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::product::LinkLabel;
use super::{Product, Source};
use crate::budget::{Meter, Metered};
use crate::complement::{Colour, Priority};
use crate::graph::{Component, Graph, Lasso, NodeId, ProductMarks, Search, Step, cyclic_parts};
use crate::store::bytes_of;

/// Strongly connected steps in which the least level of each condition is even.
pub(super) struct AcceptingPart {
    steps: Vec<Step<LinkLabel>>,
    /// For each condition, the colours that hold its least level.
    witnesses: Vec<FxHashSet<Colour>>,
}

/// Removes the steps at a least level that is odd, and splits what is left, until none is odd.
pub(super) fn accepting_part<S: Source>(
    search: &Search<LinkLabel>,
    product: &mut Product<S>,
    meter: &mut Meter,
) -> Metered<Option<AcceptingPart>> {
    if !search.component_marks().first_accepts()
        || product.complement.construction().priorities(Colour::PLAIN).is_none()
    {
        return Ok(None);
    }
    let (mut steps, mut links, mut memory) = (Vec::new(), Vec::new(), meter.lease());
    for &source in search.component() {
        product.successors(source, &mut links, meter)?;
        steps.extend(
            links
                .drain(..)
                .filter(|link| search.in_component(link.target))
                .map(|link| Step { source, link }),
        );
        memory.resize(2 * bytes_of(&steps))?;
    }
    let priorities = |colour| product.complement.construction().priorities(colour).unwrap_or(&[]);
    let mut open = vec![steps];
    while let Some(mut steps) = open.pop() {
        let (mut colours, mut marks) = (FxHashSet::default(), ProductMarks::NONE);
        for step in &steps {
            meter.tick(3)?;
            colours.insert(step.link.label.colour);
            marks |= step.link.marks;
        }
        if !marks.first_accepts() {
            continue;
        }
        let mut least = FxHashMap::<Component, u32>::default();
        for &Priority { component, level } in colours.iter().flat_map(|&colour| priorities(colour))
        {
            least.entry(component).and_modify(|known| *known = level.min(*known)).or_insert(level);
        }
        let is_fatal = |priority: &Priority| {
            priority.level % 2 == 1 && least[&priority.component] == priority.level
        };
        let fatal: FxHashSet<Colour> = colours
            .iter()
            .copied()
            .filter(|&colour| priorities(colour).iter().any(is_fatal))
            .collect();
        if fatal.is_empty() {
            let holding = |(&component, &level)| {
                colours
                    .iter()
                    .copied()
                    .filter(|&colour| priorities(colour).contains(&Priority { component, level }))
                    .collect()
            };
            return Ok(Some(AcceptingPart {
                witnesses: least.iter().map(holding).collect(),
                steps,
            }));
        }
        steps.retain(|step| !fatal.contains(&step.link.label.colour));
        open.extend(cyclic_parts(&steps, |step| (step.source, step.link.target), meter)?);
    }
    Ok(None)
}

impl AcceptingPart {
    pub(super) fn lasso<S: Source>(
        &self,
        search: &Search<LinkLabel>,
        product: &mut Product<S>,
        meter: &mut Meter,
    ) -> Metered<Lasso<Step<LinkLabel>>> {
        let nodes: FxHashSet<NodeId> = self.steps.iter().map(|step| step.source).collect();
        let colours: FxHashSet<Colour> =
            self.steps.iter().map(|step| step.link.label.colour).collect();
        let allowed = |step: &Step<LinkLabel>| {
            nodes.contains(&step.link.target) && colours.contains(&step.link.label.colour)
        };
        let wanted = self
            .witnesses
            .iter()
            .map(|holding| |label: &LinkLabel| holding.contains(&label.colour));
        search.lasso_with(
            product,
            |node| nodes.contains(&node),
            allowed,
            ProductMarks::FIRST_ACCEPTS,
            wanted.collect(),
            meter,
        )
    }
}
