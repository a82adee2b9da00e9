//! The trace of a system, whose states only its caller can put into words.

use super::Trace;
use super::trace::{State, follow_steps};
use crate::automaton::Word;
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::graph::Lasso;
use crate::decide::options::Options;
use crate::decide::system::blamed_conjunct;
use crate::language::{Aligned, Conventions, Language, Overlay, Side};

/// Follows a system's run beside the specification `b`, if there is one.
pub(super) fn trace_run(
    b: Option<Language>,
    word: &Word,
    states: Vec<String>,
    options: &Options,
) -> Result<Trace, Error> {
    let meter = &mut Meter::new(&options.budget);
    match b.map(|b| Overlay::new(word, b, Conventions::LITERAL, meter)).transpose()? {
        Some(overlay) => beside(Some(&overlay.aligned()), &overlay.word, states, meter),
        None => beside(None, word, states, meter),
    }
}

/// Follows a bad prefix of a system. The trace has no cycle.
pub(super) fn trace_bad_prefix(
    b: Option<Language>,
    word: &Word,
    states: Vec<String>,
    options: &Options,
) -> Result<Trace, Error> {
    let options = &options.started();
    let (meter, mut conjunct) = (&mut Meter::new(&options.budget), None);
    if let Some(formula) = b.and_then(Language::as_formula) {
        let overlay = Overlay::new(word, formula.into(), Conventions::LITERAL, meter)?;
        let (atoms, letters) = (overlay.aligned().atoms, &overlay.word.letters);
        conjunct = Some(blamed_conjunct((formula, &atoms), letters, &options.tuning, meter)?);
    }
    let trace = trace_run(conjunct.as_deref().map(Language::Formula).or(b), word, states, options)?;
    Ok(trace.cut_to(word.letters.len()))
}

fn beside(
    rejecting: Option<&Aligned>,
    word: &Word,
    states: Vec<String>,
    meter: &mut Meter,
) -> Result<Trace, Error> {
    let states = Vec::from_iter(states.into_iter().map(State::Named));
    if states.len() != word.letters.len() {
        return Err(Error::invalid("there must be one state for each letter of the word"));
    } else if rejecting.map_or(Ok(false), |b| b.accepts(&word.letters, meter))? {
        return Err(Error::invalid("the word is no counterexample: the specification accepts it"));
    }
    let mut prefix = Vec::from_iter(word.letters.iter().cloned().zip(states));
    let steps = Lasso { cycle: prefix.split_off(word.letters.prefix.len()), prefix };
    let trace = follow_steps(steps, [None, rejecting], word.clone(), meter)?;
    Ok(Trace { accepted_by: rejecting.map(|_| Side::Left), ..trace })
}
