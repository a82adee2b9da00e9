//! The two sides of a question in which a formula takes part.

use super::Verdict;
use super::road::{Conclusion, FAILED_CHECK};
use crate::automaton::{Automaton, Word, membership};
use crate::budget::{Meter, Metered, ensure};
use crate::error::{Error, ErrorKind, Warning};
use crate::graph::Lasso;
use crate::label::{Alphabet, Atom, Valuation};
use crate::options::{MatchPropositions, MethodName, Options};
use crate::prepare::{Alignment, KnownNames, Pair, Placed, slips};
use crate::temporal::{Assertion, Ltl, Rewriting, Truths, witness_word};

const TABLEAU: MethodName = MethodName("tableau");

/// A set of infinite words: an automaton's, or those of which a formula is true.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Language<'a> {
    /// The words that it accepts.
    Automaton(&'a Automaton),
    /// The words of which it is true.
    Formula(&'a Ltl),
}

impl<'a> From<&'a Automaton> for Language<'a> {
    fn from(automaton: &'a Automaton) -> Self {
        Self::Automaton(automaton)
    }
}

impl<'a> From<&'a Ltl> for Language<'a> {
    fn from(formula: &'a Ltl) -> Self {
        Self::Formula(formula)
    }
}

impl<'a> Language<'a> {
    /// The automaton, or what stands in for the formula where only its names matter.
    pub(crate) fn outline(self) -> &'a Automaton {
        match self {
            Self::Automaton(automaton) => automaton,
            Self::Formula(formula) => &formula.outline,
        }
    }

    /// `owner` is what to call it, unless it comes from a file.
    fn known_names(self, owner: &'a str) -> KnownNames<'a> {
        match self {
            Self::Automaton(automaton) => KnownNames::of_automaton(owner, automaton),
            Self::Formula(formula) => KnownNames::of_formula(owner, formula),
        }
    }
}

/// Two languages with their propositions matched up.
pub(crate) struct Matching<'a> {
    languages: [Language<'a>; 2],
    alignment: Alignment<'a>,
}

impl<'a> Matching<'a> {
    pub(crate) fn new(languages: [Language<'a>; 2], options: &Options) -> Result<Self, Error> {
        let [a, b] = languages.map(Language::outline);
        let has_formula = languages.iter().any(|side| matches!(side, Language::Formula(_)));
        if let Some(lettered) =
            [a, b].into_iter().find(|side| has_formula && side.has_named_letters())
        {
            let message =
                "this automaton is over named letters, and a formula speaks of propositions";
            return Err(
                Error::new(ErrorKind::Unsupported, message).in_file(lettered.file.as_deref())
            );
        }
        Ok(Self { languages, alignment: Alignment::between(a, b, options.matching, has_formula)? })
    }

    pub(crate) fn warnings(&self, options: &Options) -> Vec<Warning> {
        let ([a, b], mut warnings) = (self.languages, Vec::new());
        let is_by_name = options.matching == MatchPropositions::ByName && !options.is_one_sided;
        for (own, other, name) in [(a, b, "B"), (b, a, "A")] {
            if let Language::Formula(formula) = own {
                let other = is_by_name.then(|| other.known_names(name));
                warnings
                    .extend(slips(formula, other.as_ref()).into_iter().map(Error::into_warning));
            }
        }
        warnings.into_iter().chain(self.alignment.warnings()).collect()
    }

    pub(crate) fn opponents(&self) -> Opponents<'_> {
        let (pair, [a, b]) = (self.alignment.pair(), self.languages);
        Opponents {
            left: Opponent::new(a, pair.left),
            right: Opponent::new(b, pair.right),
            alphabet: pair.alphabet,
        }
    }
}

/// A language, with the places of its atoms in a shared alphabet.
#[derive(Clone)]
pub(crate) enum Opponent<'a> {
    Automaton(Placed<'a>),
    Formula(&'a Ltl, Vec<Atom>),
}

impl<'a> Opponent<'a> {
    fn new(language: Language<'a>, placed: Placed<'a>) -> Self {
        let Language::Formula(formula) = language else { return Self::Automaton(placed) };
        // The alignment may have merged propositions, which shows in the outline's labels.
        let labels = placed.automaton.labels.iter();
        Self::Formula(
            formula,
            labels.filter_map(|label| Some(placed.atoms[label.as_atom()?])).collect(),
        )
    }

    pub(crate) fn assertion(&self, holds: bool) -> Option<Assertion<'_>> {
        if let Self::Formula(formula, atoms) = self {
            Some(Assertion { formula, atoms, holds })
        } else {
            None
        }
    }

    pub(crate) fn has(&self, word: &Lasso<Valuation>, meter: &mut Meter) -> Metered<bool> {
        match self {
            Self::Automaton(placed) => {
                membership::accepts(placed.automaton, &placed.atoms, word, meter)
            }
            Self::Formula(formula, atoms) => Ok(Truths::new(formula, atoms, word, meter)?.holds()),
        }
    }
}

/// The two sides of an inclusion.
pub(crate) struct Opponents<'a> {
    pub(crate) alphabet: Alphabet,
    pub(crate) left: Opponent<'a>,
    pub(crate) right: Opponent<'a>,
}

impl<'a> Opponents<'a> {
    pub(crate) fn of(pair: &Pair<'a>) -> Self {
        let [left, right] = [&pair.left, &pair.right].map(|side| Opponent::Automaton(side.clone()));
        Self { alphabet: pair.alphabet.clone(), left, right }
    }

    pub(crate) fn swapped(&self) -> Self {
        Self { alphabet: self.alphabet.clone(), left: self.right.clone(), right: self.left.clone() }
    }

    /// Decides the inclusion by a search of the formulas' tableau beside an automaton. That is the left
    /// side if it is one, or else `outside`, the complement of the right side if that is one.
    pub(crate) fn by_tableau(
        &self,
        outside: Option<&Placed>,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Conclusion> {
        let _span = tracing::info_span!("method", name = TABLEAU.0).entered();
        let everything = Automaton::everything(&Alphabet::propositions(Vec::new()));
        let automaton = match (&self.left, outside) {
            (Opponent::Automaton(placed), _) | (_, Some(placed)) => {
                (placed.automaton, &placed.atoms[..])
            }
            _ => (&everything, &[][..]),
        };
        let assertions: Vec<Assertion> =
            self.left.assertion(true).into_iter().chain(self.right.assertion(false)).collect();
        let mut search =
            |rewriting| witness_word(automaton, &assertions, self.alphabet.len(), rewriting, meter);
        let word = search(options.tuning.rewriting)?;
        if word.is_none() && options.cross_check {
            ensure(
                search(Rewriting::all(false))?.is_none(),
                "the cross-check contradicts \"included\"",
            )?;
        }
        word.map_or(Ok(Conclusion::new(Verdict::Included, TABLEAU)), |word| {
            self.refutation(word, TABLEAU, meter)
        })
    }

    /// Checks a counterexample on both sides as they were read.
    pub(crate) fn refutation(
        &self,
        word: Lasso<Valuation>,
        by: MethodName,
        meter: &mut Meter,
    ) -> Metered<Conclusion> {
        let _span = tracing::info_span!("confirm").entered();
        let letters = word.normalised();
        ensure(self.is_separated_by(&letters, meter)?, FAILED_CHECK)?;
        let violated = self.violated_conjunct(&letters, meter)?;
        let verdict = Verdict::NotIncluded(Word { alphabet: self.alphabet.clone(), letters });
        Ok(Conclusion { violated, ..Conclusion::new(verdict, by) })
    }

    pub(crate) fn is_separated_by(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        Ok(self.left.has(word, meter)? && !self.right.has(word, meter)?)
    }

    pub(super) fn violated_conjunct(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Option<String>> {
        let Opponent::Formula(formula, atoms) = &self.right else { return Ok(None) };
        Ok(Some(Truths::new(formula, atoms, word, meter)?.violated_conjunct()))
    }
}
