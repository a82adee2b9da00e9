//! The search of a formula's tableau beside B's complement, if that comes sooner than the formula's
//! translation.

use std::borrow::Cow;

use super::tableau;
use crate::base::budget::Meter;
use crate::decide::attempt::in_stages;
use crate::decide::options::Engine;
use crate::decide::{Beginning, Listing, Question, Start};
use crate::language::Language;

pub(crate) const LISTING: Listing =
    Listing::new("complement-tableau", Start::After(tableau::LISTING.name));

pub(crate) fn begin<'q>(question: &'q Question<'q>, _: &mut Meter) -> Beginning<'q> {
    let Question { pair, options, .. } = question;
    let (Language::Formula(_), Some(right), Engine::Auto) =
        (pair.left.language, pair.right.as_automaton(), options.engine)
    else {
        return Ok(None);
    };
    in_stages(pair.size(), move |meter| {
        if question.automata().is_some() {
            return Ok(None);
        }
        let outside = question.complement_of(&right, meter)?;
        tableau::beside(Cow::Borrowed(outside), pair.alphabet.identity(), question)
    })
}
