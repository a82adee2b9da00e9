//! Small changes to a word, each of which is kept if the word still separates the two sides.

use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;

/// Cuts out pieces of halving length. If the whole cycle goes, the letter before it is repeated.
pub(crate) fn cut_pieces(
    word: &mut Lasso<Valuation>,
    separates: impl Fn(&Lasso<Valuation>, &mut Meter) -> Metered<bool>,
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
            if shorter.cycle.is_empty() {
                shorter.cycle.extend(shorter.prefix.pop());
            }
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

/// Tries to make each proposition false in the whole word, and then letter by letter.
pub(crate) fn clear_propositions(
    word: &mut Lasso<Valuation>,
    separates: impl Fn(&Lasso<Valuation>, &mut Meter) -> Metered<bool>,
    meter: &mut Meter,
) -> Metered<()> {
    let mut attempt = |word: &mut Lasso<Valuation>, atom: Atom, only: Option<usize>| {
        meter.tick(8 * word.len())?;
        let mut plainer = word.clone();
        let letters = plainer.prefix.iter_mut().chain(&mut plainer.cycle).enumerate();
        for (_, letter) in letters.filter(|&(at, _)| only.is_none_or(|only| only == at)) {
            *letter = letter.atoms().iter().copied().filter(|&other| other != atom).collect();
        }
        if separates(&plainer, meter)? {
            *word = plainer;
        }
        Metered::Ok(())
    };
    let used: Valuation = word.iter().flat_map(Valuation::atoms).copied().collect();
    for &atom in used.atoms() {
        if word.iter().filter(|letter| letter.holds(atom)).count() > 1 {
            attempt(word, atom, None)?;
        }
    }
    for position in 0..word.len() {
        for &atom in word.at(position).clone().atoms() {
            attempt(word, atom, Some(position))?;
        }
    }
    Ok(())
}
