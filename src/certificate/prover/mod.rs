//! Finds certificates. Nothing here is trusted: a lemma counts once the checker has passed it.
//!
//! A *strategy* says how B follows A. Its *unfolding* from the initial states is a graph, which is
//! written down as a lemma. Several provers, each with a kind of strategy, take turns.
//!
//! Formulas are split into [`cases`], and the tableau of each is the left side of a lemma.

mod cases;
mod copying;
mod determinised;
mod lookahead;
mod portfolio;
mod sides;
mod strategy;
mod unfolding;

use self::cases::prove_by_cases;
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::limit::Limit;
use crate::certificate::checker::{Certificate, Direction};
use crate::decide::Conclusion;
use crate::decide::options::Options;
use crate::decide::scheduler::Selection;
use crate::language::{Alignment, Relation};

pub(crate) use portfolio::prove_by;

/// Finds a certificate for a claim that holds, as `conclusion` says. Neither side may be a circuit.
pub(crate) fn certificate_for(
    claim: Relation,
    alignment: &Alignment,
    conclusion: &Conclusion,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Certificate> {
    let mut find = || {
        let pair = alignment.pair();
        let mut directions = Vec::new();
        for &side in claim.directions() {
            directions.push(if pair.are_automata() {
                let automata = alignment.automata()?.starting_with(side);
                let all = &Selection::default();
                Direction::Lemma(
                    prove_by(all, &automata, conclusion.proof(side), options, meter)?.into(),
                )
            } else {
                Direction::Cases(prove_by_cases(&pair.starting_with(side), options, meter)?)
            });
        }
        Limit::CertificateSize.admit(1 + directions.iter().map(Direction::size).sum::<usize>())?;
        Ok(Certificate { claim, directions })
    };
    find().map_err(
        |halt| if let Halt::Limit(_) = halt { Halt::Budget(Reason::Uncertified) } else { halt },
    )
}
