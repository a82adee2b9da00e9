//! Makes automata of the sides, for the methods that take two. It never answers itself.

use super::tableau;
use crate::base::budget::Meter;
use crate::circuit::unfolded;
use crate::decide::attempt::attempt_from;
use crate::decide::{Beginning, Listing, Question, Start, Turn};
use crate::language::{Pair, Side};
use crate::transform::translated;

pub(crate) const LISTING: Listing =
    Listing::new("translation", Start::InsteadOf(tableau::LISTING.name));

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let pair @ Pair { alphabet, left, right } = &question.pair;
    // A formula on the right is negated, and needs no complement.
    if right.language.as_formula().is_some() {
        return Ok(None);
    }
    attempt_from(meter.tuning().first_translation_work, move |meter| {
        let a = match (left.assertion(true), pair.left_cone(meter)?) {
            (Some(formula), _) => Some(translated(formula, alphabet, meter)?),
            (_, cone) => cone.map(|cone| unfolded(cone, alphabet, meter)).transpose()?,
        };
        let b =
            right.as_circuit().map(|(b, atoms)| b.unfolded(atoms, alphabet, meter)).transpose()?;
        for (side, automaton) in [(Side::Left, a), (Side::Right, b)] {
            let Some(automaton) = automaton else { continue };
            let (states, edges) = (automaton.state_count(), automaton.edge_count());
            tracing::info!("the translation has {states} states and {edges} edges");
            question.set_translation(side, automaton, meter)?;
        }
        Ok(Turn::Done)
    })
}
