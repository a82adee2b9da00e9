//! Inclusion, and the questions that reduce to it.

use super::counterexample::certified;
use super::decide::{Effort, decide, decide_fully, second_opinion};
use super::outcome::Decider;
use super::schedule::Decision;
use super::{Outcome, Side, Verdict};
use crate::automaton::{Acceptance, Automaton, Draft, StateId, Word, membership};
use crate::budget::{Halt, Meter, Metered};
use crate::error::{Error, Warning};
use crate::label::{Alphabet, AlphabetKind, Formula};
use crate::options::Options;
use crate::prepare::{Alignment, Pair};
use crate::store::Id;

pub(super) type Answer = (Verdict, Side, Decider);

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
    conclude(options, alignment.warnings(), |meter| answer(&pair, options, meter))
}

/// Decides whether `a` and `b` have the same words. [`Verdict::Included`] means that each is
/// included in the other; [`Outcome::accepted_by`] says which accepts a counterexample.
pub fn equivalent(a: &Automaton, b: &Automaton, options: &Options) -> Result<Outcome, Error> {
    let alignment = Alignment::new(a, b, options.matching)?;
    let pair = alignment.pair();
    conclude(options, alignment.warnings(), |meter| {
        let _memory = meter.hold(a.bytes() + b.bytes())?;
        let mut open = vec![(pair.clone(), Side::Left), (pair.swapped(), Side::Right)];
        let mut last = Decider::Named(options.engine);
        // A hard inclusion one way must not hide an easy counterexample the other way.
        for effort in [Effort::FirstTurn, Effort::Full] {
            for (pair, side) in std::mem::take(&mut open) {
                match decide(&pair, options, effort, meter)?
                    .map(|decision| confirmed(&pair, decision, options, meter))
                    .transpose()?
                {
                    None => open.push((pair, side)),
                    Some((Verdict::Included, _, decider)) => last = decider,
                    Some((verdict, _, decider)) => return Ok((verdict, side, decider)),
                }
            }
        }
        Ok((Verdict::Included, Side::Left, last))
    })
}

/// Decides whether `b` accepts every word, which is [`Verdict::Included`]. A counterexample is a
/// word that it rejects.
pub fn universal(b: &Automaton, options: &Options) -> Result<Outcome, Error> {
    check(&constant(&b.alphabet, true), b, options)
}

/// Decides whether `a` accepts no word, which is [`Verdict::Included`]. A counterexample is a word
/// that it accepts.
pub fn empty(a: &Automaton, options: &Options) -> Result<Outcome, Error> {
    check(a, &constant(&a.alphabet, false), options)
}

/// Decides whether `a` accepts `word`, which is [`Verdict::Included`]. If it does not, the word
/// itself is the counterexample.
pub fn accepts(a: &Automaton, word: &Word, options: &Options) -> Result<Outcome, Error> {
    let atoms = word.atoms_of(a)?;
    conclude(options, Vec::new(), |meter| {
        let verdict = if membership::accepts(a, &atoms, &word.letters, meter)? {
            Verdict::Included
        } else {
            Verdict::NotIncluded(word.clone())
        };
        Ok((verdict, Side::Left, Decider::Membership))
    })
}

/// The automaton of all words, or of none.
pub(crate) fn constant(alphabet: &Alphabet, accepts: bool) -> Automaton {
    let (mut draft, state) = (Draft::new(), StateId::new(0));
    let start = draft.state(state);
    draft.add_initial(start);
    let labels = match alphabet.kind {
        _ if !accepts => Vec::new(),
        AlphabetKind::Propositions => vec![Formula::TRUE],
        AlphabetKind::NamedLetters => alphabet.identity().into_iter().map(Formula::atom).collect(),
    };
    for formula in labels {
        let (label, marks) = (draft.label(formula), draft.buchi_marks(true));
        draft.add_edge(state, label, state, marks);
    }
    draft.finish(alphabet.clone(), Acceptance::buchi())
}

pub(super) fn answer(pair: &Pair, options: &Options, meter: &mut Meter) -> Metered<Answer> {
    let _memory = meter.hold(pair.left.automaton.bytes() + pair.right.automaton.bytes())?;
    let decision = decide_fully(pair, options, meter)?;
    confirmed(pair, decision, options, meter)
}

/// Checks a counterexample, and cross-checks "included" if that is asked for.
pub(super) fn confirmed(
    pair: &Pair,
    decision: Decision,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Answer> {
    let verdict = match decision.counterexample {
        Some(word) => Verdict::NotIncluded(certified(pair, word, meter)?),
        None if options.cross_check
            && second_opinion(pair, decision.by, options, meter)?.counterexample.is_some() =>
        {
            return Err(Halt::Fault("the cross-check contradicts \"included\""));
        }
        None => Verdict::Included,
    };
    Ok((verdict, Side::Left, decision.by))
}

/// Runs a question under the budget.
pub(super) fn conclude(
    options: &Options,
    warnings: Vec<Warning>,
    question: impl FnOnce(&mut Meter) -> Metered<Answer>,
) -> Result<Outcome, Error> {
    let mut meter = Meter::new(&options.budget);
    let (verdict, accepted_by, decider) = match meter.tick(0).and_then(|()| question(&mut meter)) {
        Ok(answer) => answer,
        Err(Halt::Budget(reason)) => {
            (Verdict::Unknown(reason), Side::Left, Decider::Named(options.engine))
        }
        Err(halt) => return Err(halt.into()),
    };
    Ok(Outcome { verdict, accepted_by, decider, stats: meter.stats(), warnings })
}
