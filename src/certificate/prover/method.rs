//! The turns of a prover: it unfolds one strategy after another, until the checker accepts a lemma.

use std::convert::Infallible;

use super::sides::Sides;
use super::strategy::Strategy;
use super::transcript::transcribe;
use super::unfolding::Unfolder;
use crate::base::budget::{Meter, Metered};
use crate::certificate::checker::{Lemma, first_flaw};
use crate::decide::scheduler::{Allowance, Turn};

pub(super) enum Planning<'a> {
    Unfinished,
    /// If this strategy fails, the planner is asked for another.
    Found(Box<dyn Strategy + 'a>),
    Exhausted,
}

/// Works towards the next strategy for about its allowance.
pub(super) type Planner<'a> =
    Box<dyn FnMut(Allowance, &mut Meter) -> Metered<Planning<'a>> + Send + 'a>;

pub(super) fn prover<'a>(
    sides: &'a Sides<'a>,
    mut planner: Planner<'a>,
) -> impl FnMut(Allowance, &mut Meter) -> Metered<Turn<Lemma, Infallible>> + 'a {
    let mut paused = None;
    move |allowance, meter| {
        let mut unfolder = match paused.take() {
            Some(unfolder) => unfolder,
            None => match planner(allowance, meter)? {
                Planning::Unfinished => return Ok(Turn::Unfinished),
                Planning::Exhausted => return Ok(Turn::Done),
                Planning::Found(strategy) => Unfolder::new(&sides.left, strategy, meter),
            },
        };
        match unfolder.advance(meter.work().saturating_add(allowance.work.max(1)), meter)? {
            None => paused = Some(unfolder),
            Some(false) => tracing::info!("a strategy is stuck"),
            Some(true) => {
                let lemma = transcribe(unfolder.graph, sides, meter)?;
                tracing::info!(
                    "a lemma has {} nodes and {} steps",
                    lemma.nodes.len(),
                    lemma.steps.len()
                );
                match first_flaw(&lemma, sides.left.operand, sides.right.operand, meter)? {
                    Some(flaw) => tracing::info!("the lemma breaks {flaw}"),
                    None => return Ok(Turn::Included(lemma)),
                }
            }
        }
        Ok(Turn::Unfinished)
    }
}
