//! Inclusion, and the questions that reduce to it.

use std::borrow::Cow;

use super::counterexample::{Refuters, improved};
use super::road::{Conclusion, conclude, try_to_conclude, under_budget};
use super::{Opponents, Outcome, Side, Verdict};
use crate::automaton::{Automaton, Overlay, Word, membership};
use crate::budget::{Meter, Metered};
use crate::error::Error;
use crate::options::{MatchPropositions, MethodName, Options};
use crate::portfolio::{Effort, Question};
use crate::prepare::{Alignment, Pair};

/// Decides whether every word of `a` is a word of `b`.
///
/// A budget that runs out gives [`Verdict::Unknown`]. An error means that the automata cannot be
/// compared, or that a fixed limit was passed.
///
/// ```
/// use inclusion::{Builder, Options, check};
///
/// let always = Builder::new(["a"]).initial(0).edge(0, &[("a", true)], 0, &[0]).build()?;
/// let anything = Builder::new(["a"]).initial(0).edge(0, &[], 0, &[0]).build()?;
/// assert!(check(&always, &anything, &Options::new())?.is_included());
/// let outcome = check(&anything, &always, &Options::new())?;
/// assert_eq!(outcome.counterexample().unwrap().to_string(), "cycle{!a}");
/// # Ok::<(), inclusion::Error>(())
/// ```
pub fn check(a: &Automaton, b: &Automaton, options: &Options) -> Result<Outcome, Error> {
    let alignment = Alignment::new(a, b, options.matching)?;
    let pair = alignment.pair();
    under_budget(options, alignment.warnings(), |meter| {
        let conclusion = conclude(&Question::new(&pair, options, None), meter)?;
        improved(conclusion, || Opponents::of(&pair), Refuters::LeftOnly, options, meter)
    })
}

/// Decides whether `a` and `b` have the same words. [`Verdict::Included`] means that each is
/// included in the other; [`Outcome::accepted_by`] says which accepts a counterexample.
pub fn equivalent(a: &Automaton, b: &Automaton, options: &Options) -> Result<Outcome, Error> {
    let alignment = Alignment::new(a, b, options.matching)?;
    let pair = alignment.pair();
    under_budget(options, alignment.warnings(), |meter| {
        let conclusion = conclude_both_ways(&pair, options, meter)?;
        improved(conclusion, || Opponents::of(&pair), Refuters::EitherSide, options, meter)
    })
}

pub(super) fn conclude_both_ways(
    pair: &Pair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    let mut open = vec![(pair.clone(), Side::Left), (pair.swapped(), Side::Right)];
    let mut last = MethodName(options.engine.name());
    // A hard inclusion one way must not hide an easy counterexample the other way.
    for effort in [Effort::Opening, Effort::Full] {
        for (pair, side) in std::mem::take(&mut open) {
            match try_to_conclude(&Question::new(&pair, options, None), effort, meter)? {
                None => open.push((pair, side)),
                Some(Conclusion { verdict: Verdict::Included, by, .. }) => last = by,
                Some(refuted) => return Ok(Conclusion { accepted_by: side, ..refuted }),
            }
        }
    }
    Ok(Conclusion::new(Verdict::Included, last))
}

/// Decides whether `b` accepts every word, which is [`Verdict::Included`]. A counterexample is a
/// word that it rejects.
pub fn universal(b: &Automaton, options: &Options) -> Result<Outcome, Error> {
    check(&Automaton::everything(&b.alphabet), b, &options.one_sided())
}

/// Decides whether `a` accepts no word, which is [`Verdict::Included`]. A counterexample is a word
/// that it accepts.
pub fn empty(a: &Automaton, options: &Options) -> Result<Outcome, Error> {
    check(a, &Automaton::nothing(&a.alphabet), &options.one_sided())
}

/// Decides whether `a` accepts `word`, which is [`Verdict::Included`]. If it does not, the word
/// itself is the counterexample.
pub fn accepts(a: &Automaton, word: &Word, options: &Options) -> Result<Outcome, Error> {
    let fitted = fitted(word, a, options);
    // Outside the budget, whose end must give "unknown" and not an error.
    let laid = Overlay::new(&fitted, a, &mut Meter::unlimited())?;
    under_budget(options, Vec::new(), |meter| {
        let verdict =
            if membership::accepts(&laid.automaton, &laid.atoms, &laid.word.letters, meter)? {
                Verdict::Included
            } else {
                Verdict::NotIncluded(word.clone())
            };
        Ok(Conclusion::new(verdict, MethodName("membership")))
    })
}

/// The word under the automaton's names, if the options match propositions by position.
pub(crate) fn fitted<'w>(
    word: &'w Word,
    automaton: &Automaton,
    options: &Options,
) -> Cow<'w, Word> {
    let is_by_position = options.matching == MatchPropositions::ByPosition;
    is_by_position
        .then(|| word.by_position(automaton))
        .flatten()
        .map_or(Cow::Borrowed(word), Cow::Owned)
}
