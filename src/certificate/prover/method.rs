//! A method that unfolds one strategy after another, until the checker passes one.

use std::sync::OnceLock;

use super::sides::Sides;
use super::strategy::Strategy;
use super::transcript::transcribe;
use super::unfolding::Unfolder;
use crate::base::budget::{Meter, Metered};
use crate::certificate::checker::{Lemma, first_flaw};
use crate::decide::{Allowance, Method, Turn};

pub(super) enum Planning<'a> {
    Unfinished,
    /// It may be asked for another if this one fails.
    Found(Box<dyn Strategy + 'a>),
    Exhausted,
}

/// Works towards its next strategy for about as long as it is allowed.
pub(super) type Planner<'a> =
    Box<dyn FnMut(Allowance, &mut Meter) -> Metered<Planning<'a>> + Send + 'a>;

pub(super) struct Prover<'a> {
    pub(super) sides: &'a Sides<'a>,
    pub(super) planner: Planner<'a>,
    pub(super) unfolder: Option<Unfolder<'a>>,
    /// Where the first lemma that passes is left.
    pub(super) result: &'a OnceLock<Lemma>,
}

impl Method for Prover<'_> {
    type Counterexample = std::convert::Infallible;

    fn turn(
        &mut self,
        allowance: Allowance,
        meter: &mut Meter,
    ) -> Metered<Turn<Self::Counterexample>> {
        let Sides { left, right, .. } = self.sides;
        let mut unfolder = match self.unfolder.take() {
            Some(unfolder) => unfolder,
            None => match (self.planner)(allowance, meter)? {
                Planning::Unfinished => return Ok(Turn::Unfinished),
                Planning::Exhausted => return Ok(Turn::Done),
                Planning::Found(strategy) => Unfolder::new(left, strategy, meter),
            },
        };
        match unfolder.advance(meter.work().saturating_add(allowance.work.max(1)), meter)? {
            None => self.unfolder = Some(unfolder),
            Some(false) => tracing::info!("a strategy is stuck"),
            Some(true) => {
                let lemma = transcribe(unfolder.graph, self.sides, meter)?;
                tracing::info!(
                    "a lemma has {} nodes and {} steps",
                    lemma.nodes.len(),
                    lemma.steps.len()
                );
                let Some(flaw) = first_flaw(&lemma, left.operand, right.operand, meter)? else {
                    self.result.get_or_init(|| lemma);
                    return Ok(Turn::Included);
                };
                tracing::info!("it breaks {flaw}");
            }
        }
        Ok(Turn::Unfinished)
    }
}
