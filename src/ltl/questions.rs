//! Inclusion where a side may be a formula, and the questions that reduce to it.

use crate::automaton::{Automaton, Overlay, Word};
use crate::budget::{Meter, Metered};
use crate::check::road::{Conclusion, conclude, under_budget};
use crate::check::{
    self as automata, Language, Matching, Opponent, Opponents, Outcome, Refuters, Side,
    Specification, Verdict, fitted, improved,
};
use crate::error::Error;
use crate::label::Alphabet;
use crate::operation::smallest;
use crate::options::{Engine, MethodName, Options};
use crate::portfolio::Question;
use crate::prepare::{Pair, Placed};
use crate::temporal::{Assertion, Truths, intersection};
use crate::transform::dual;

/// Each further try at translating a formula, or at complementing B, gets so many times the work.
const GROWTH: u64 = 4;

/// As [`check`](crate::check()). A formula on the right is negated, and only as much of its automaton is
/// built as the left side reaches. [`Outcome::violated_conjunct`] says which of its conjuncts fails.
pub fn check<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Outcome, Error> {
    let sides = [a.into(), b.into()];
    if let [Language::Automaton(a), Language::Automaton(b)] = sides {
        return automata::check(a, b, options);
    }
    let matching = Matching::new(sides, options)?;
    under_budget(options, matching.warnings(options), |meter| {
        let conclusion = decide(&matching.opponents(), options, meter)?;
        improved(conclusion, || matching.opponents(), Refuters::LeftOnly, options, meter)
    })
}

/// As [`equivalent`](crate::equivalent).
pub fn equivalent<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Outcome, Error> {
    let sides = [a.into(), b.into()];
    if let [Language::Automaton(a), Language::Automaton(b)] = sides {
        return automata::equivalent(a, b, options);
    }
    let matching = Matching::new(sides, options)?;
    under_budget(options, matching.warnings(options), |meter| {
        let forth = matching.opponents();
        let mut ways = [(forth.swapped(), Side::Right), (forth, Side::Left)];
        // The way with a formula on the right is the cheaper.
        if let Language::Formula(_) = sides[1] {
            ways.reverse();
        }
        let [first, second] = ways.map(|(opponents, accepted_by)| {
            move |meter: &mut Meter| {
                Metered::Ok(Conclusion { accepted_by, ..decide(&opponents, options, meter)? })
            }
        });
        let found = first(meter)?;
        let conclusion = if found.verdict == Verdict::Included { second(meter)? } else { found };
        improved(conclusion, || matching.opponents(), Refuters::EitherSide, options, meter)
    })
}

/// As [`universal`](crate::universal): whether a formula is valid.
pub fn universal<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    let b = b.into();
    check(&Automaton::everything(&b.outline().alphabet), b, &options.one_sided())
}

/// As [`empty`](crate::empty): whether a formula is unsatisfiable.
pub fn empty<'a>(a: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    let a = a.into();
    check(a, &Automaton::nothing(&a.outline().alphabet), &options.one_sided())
}

/// As [`accepts`](crate::accepts). A formula is evaluated, not translated.
pub fn accepts<'a>(
    a: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<Outcome, Error> {
    let formula = match a.into() {
        Language::Automaton(automaton) => return automata::accepts(automaton, word, options),
        Language::Formula(formula) => formula,
    };
    let fitted = fitted(word, &formula.outline, options);
    let laid = Overlay::new(&fitted, &formula.outline, &mut Meter::unlimited())?;
    under_budget(options, Vec::new(), |meter| {
        let truths = Truths::new(formula, &laid.atoms, &laid.word.letters, meter)?;
        let verdict =
            if truths.holds() { Verdict::Included } else { Verdict::NotIncluded(word.clone()) };
        let violated = (!truths.holds()).then(|| truths.violated_conjunct());
        Ok(Conclusion { violated, ..Conclusion::new(verdict, MethodName("membership")) })
    })
}

fn decide(opponents: &Opponents, options: &Options, meter: &mut Meter) -> Metered<Conclusion> {
    match (opponents.left.assertion(true), &opponents.right) {
        (Some(formula), Opponent::Automaton(right)) => {
            in_automaton(opponents, formula, right, options, meter)
        }
        _ => opponents.by_tableau(None, options, meter),
    }
}

/// The formula stays on the fly if B's complement comes sooner than its own translation.
fn in_automaton(
    opponents: &Opponents,
    formula: Assertion,
    right: &Placed,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    let (alphabet, is_auto) = (&opponents.alphabet, options.engine == Engine::Auto);
    if is_auto && let Some(outside) = dual(right.automaton, meter)? {
        return opponents.by_tableau(
            Some(&Placed { automaton: &outside, atoms: right.atoms.clone() }),
            options,
            meter,
        );
    }
    let everything = Automaton::everything(&Alphabet::propositions(alphabet.names.clone()));
    let mut pair =
        Pair { alphabet: alphabet.clone(), left: Placed::alone(&everything), right: right.clone() };
    let (mut may_translate, mut may_complement, mut work) =
        (true, is_auto, options.tuning.first_translation.max(1));
    let translation = loop {
        if may_translate {
            let translate = |meter: &mut Meter| {
                let _span = tracing::info_span!("translate").entered();
                intersection(
                    (&everything, &alphabet.identity()),
                    formula,
                    alphabet,
                    options.tuning.rewriting,
                    meter,
                )
            };
            match meter.within(if may_complement { work } else { u64::MAX }, translate) {
                Ok(Some(translation)) => break translation,
                Err(halt) if !(halt.is_lack_of_room() && may_complement) => return Err(halt),
                result => may_translate = result.is_ok(),
            }
        }
        let complement = |meter: &mut Meter| smallest(&pair, options, meter);
        match meter.within(if may_translate { work } else { u64::MAX }, complement) {
            Ok(Some(outside)) => {
                return opponents.by_tableau(Some(&Placed::alone(&outside)), options, meter);
            }
            Err(halt) if !(halt.is_lack_of_room() && may_translate) => return Err(halt),
            result => may_complement = result.is_ok(),
        }
        work = work.saturating_mul(GROWTH);
    };
    tracing::info!(
        "the formula has {} states and {} edges",
        translation.state_count(),
        translation.edge_count()
    );
    pair.left = Placed::alone(&translation);
    match conclude(&Question::new(&pair, options, None), meter)? {
        Conclusion { verdict: Verdict::NotIncluded(word), by, .. } => {
            opponents.refutation(word.letters, by, meter)
        }
        conclusion => Ok(conclusion),
    }
}

impl Specification {
    /// As [`Self::check`], for an automaton or a formula. A formula gains nothing from the preparation.
    pub fn check_language<'a>(&mut self, a: impl Into<Language<'a>>) -> Result<Outcome, Error> {
        match (a.into(), self.kept.formula.as_deref()) {
            (Language::Automaton(a), _) => self.check(a),
            (Language::Formula(a), Some(b)) => check(a, b, &self.options),
            (Language::Formula(a), None) => check(a, &*self.kept.automaton, &self.options),
        }
    }
}
