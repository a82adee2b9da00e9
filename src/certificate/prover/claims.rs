//! A certificate for a claim: a proof for each of its directions.

use super::cases::prove_by_cases;
use super::portfolio::prove_by;
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::limit::Limit;
use crate::certificate::checker::{Certificate, Direction};
use crate::decide::Conclusion;
use crate::decide::options::Options;
use crate::decide::scheduler::Selection;
use crate::language::{Alignment, Relation};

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
