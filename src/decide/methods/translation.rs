//! Translates a formula on the left, for the methods that take two automata. It never answers itself.

use super::tableau;
use crate::base::budget::Meter;
use crate::decide::attempt::attempt_from;
use crate::decide::{Beginning, Listing, Question, Start, Turn};
use crate::language::{Language, Pair};
use crate::transform::translated;

pub(crate) const LISTING: Listing =
    Listing::new("translation", Start::InsteadOf(tableau::LISTING.name));

pub(crate) fn begin<'q>(question: &'q Question<'q>, _: &mut Meter) -> Beginning<'q> {
    let (Pair { alphabet, left, right }, tuning) = (&question.pair, &question.options.tuning);
    let (Some(formula), Language::Automaton(_)) = (left.assertion(true), right.language) else {
        return Ok(None);
    };
    attempt_from(tuning.first_translation, move |meter| {
        let automaton = translated(formula, alphabet, tuning.rewriting, meter)?;
        let (states, edges) = (automaton.state_count(), automaton.edge_count());
        tracing::info!("the formula has {states} states and {edges} edges");
        question.set_translation(automaton, meter).map(|()| Turn::Done)
    })
}
