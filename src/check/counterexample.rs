//! Shortens a counterexample, and checks it on the two sides as they were read.

use crate::automaton::Word;
use crate::budget::{Halt, Meter, Metered};
use crate::graph::Lasso;
use crate::label::{Alphabet, Valuation};

/// The work spent on cutting pieces out of a word, and the length from which that is tried.
const SHORTENING_WORK: u64 = 20_000;
const SHORT_ENOUGH: usize = 6;

pub(super) fn confirmed(
    alphabet: &Alphabet,
    word: Lasso<Valuation>,
    separates: impl Fn(&Lasso<Valuation>, &mut Meter) -> Metered<bool>,
    meter: &mut Meter,
) -> Metered<Word> {
    let mut letters = word.normalised();
    let before = meter.work();
    if !separates(&letters, meter)? {
        return Err(Halt::Fault("a counterexample failed its check"));
    }
    // Each shorter word passes the same check before it is taken.
    if letters.len() > SHORT_ENOUGH && meter.work() - before < SHORTENING_WORK {
        meter.within(SHORTENING_WORK, |meter| shorten(&separates, &mut letters, meter))?;
    }
    Ok(Word { alphabet: alphabet.clone(), letters })
}

/// Cuts out pieces of halving length for as long as the word still separates the automata.
fn shorten(
    separates: impl Fn(&Lasso<Valuation>, &mut Meter) -> Metered<bool>,
    word: &mut Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<()> {
    let mut length = word.len().next_power_of_two();
    while length > 0 {
        let mut start = 0;
        while start < word.len() {
            let mut shorter = word.clone();
            meter.tick(8 * word.len())?;
            let (part, at) = match start.checked_sub(word.prefix.len()) {
                None => (&mut shorter.prefix, start),
                Some(at) => (&mut shorter.cycle, at),
            };
            let removed = part.drain(at..part.len().min(at + length)).count();
            if !shorter.cycle.is_empty() && separates(&shorter, meter)? {
                *word = shorter.normalised();
            } else {
                start += removed;
            }
        }
        length /= 2;
    }
    Ok(())
}
