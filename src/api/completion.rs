//! Gives values to what a word leaves open, so that a language has the word if it can.

use std::borrow::Cow;

use super::open_runs::{OpenRuns, guards_of};
use crate::automaton::label::{AlphabetKind, Bdd, Guards, Valuation};
use crate::automaton::{Acceptance, Automaton, Draft, MarkSetId, StateId, Synonyms, Word};
use crate::base::allow::Allow;
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Error, Warning, quoted};
use crate::base::graph::Lasso;
use crate::base::store::Id;
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::prepare::Prepared;
use crate::decide::{Query, Verdict, conclude};
use crate::format::{OpenWord, WordForm, WordReading, WordText};
use crate::formula::Ltl;
use crate::language::{
    AlignedAutomaton, Alignment, Conventions, Language, LanguageCow, Pair, Relation,
    misplaced_name, typo,
};

/// A formula that needs more work is not translated just to choose among rejected completions.
const TRANSLATION_WORK: u64 = 10_000_000;

/// The result of [`WordText::complete`].
#[derive(Clone, Debug)]
pub struct Completion {
    word: Word,
    was_open: bool,
    warnings: Vec<Warning>,
}

impl Completion {
    /// The word, with a value for each proposition in each letter.
    pub fn word(&self) -> &Word {
        &self.word
    }

    /// Whether the text left a choice that matters to the language.
    pub fn was_open(&self) -> bool {
        self.was_open
    }

    /// The reader's remarks on the language for which the word was completed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl WordText {
    /// Reads the word for `language`. If it is open, the result is a completion that the language has,
    /// if there is one, and else one on which its runs live longest. Each round of the cycle may be
    /// completed in its own way.
    ///
    /// Where the options match propositions by position, the word's count in the order in which they first
    /// occur.
    ///
    /// ```
    /// use inclusion::{Ltl, Options, WordText};
    ///
    /// let formula: Ltl = "G(a & !b)".parse()?;
    /// let completion = WordText::new("cycle{a | b}").complete(&formula, &Options::new())?;
    /// assert_eq!(completion.word().to_string(), "cycle{a & !b}");
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn complete<'a>(
        &self,
        language: impl Into<Language<'a>>,
        options: &Options,
    ) -> Result<Completion, Error> {
        let (language, budget) = (language.into(), options.budget.started());
        let conventions = options.conventions;
        let mut reading = self.read_for(language, conventions.is_by_position())?;
        let interpreted = language.beside_names(&reading.names, conventions)?;
        let language = interpreted.get();
        if !matches!(interpreted, LanguageCow::Borrowed(_)) {
            reading = self.read_for(language, conventions.is_by_position())?;
        }
        if !options.allows(Allow::FreePropositions) {
            mismatch(&reading, language).map_or(Ok(()), |refusal| Err(self.blame(refusal)))?;
        }
        let warnings = language.warnings().to_vec();
        let open = match reading.form {
            WordForm::Closed(word) => return Ok(Completion { word, was_open: false, warnings }),
            WordForm::Open(open) => open,
        };
        let meter = &mut Meter::new(&budget);
        let plainest = plainest(&open, meter)?.map_err(|error| self.blame(error))?;
        let options = &Options::new().budget(budget).threads(options.threads);
        // The completions of a circuit's word are looked for in its automaton.
        let unfolded =
            language.as_circuit().map(|circuit| circuit.automaton(options)).transpose()?;
        let language = unfolded.as_ref().map_or(language, Language::from);
        let accepted = match language {
            Language::Automaton(automaton) => in_automaton(&open, automaton, options, meter)?,
            Language::Formula(formula) => in_formula(&open, formula, options, meter)?,
            Language::Circuit(_) => None,
        };
        let letters = match accepted {
            Some(letters) => letters,
            None => best_rejected(&open, language, options, meter)?.unwrap_or(plainest),
        };
        Ok(Completion { word: Word { alphabet: open.alphabet, letters }, was_open: true, warnings })
    }
}

/// The refusal for a name in the word that was probably meant to be another.
fn mismatch(reading: &WordReading, language: Language) -> Option<Error> {
    let (owner, alphabet) = (language.file().unwrap_or("the language"), language.alphabet());
    if reading.is_by_position {
        return misplaced_name([&reading.names, &alphabet.names], ["the word", owner]);
    } else if matches!(reading.form, WordForm::Closed(_)) {
        return None;
    }
    let own = Synonyms::new(alphabet, language.promela().is_some());
    let mut is_given = vec![false; alphabet.len()];
    let mut strays = Vec::new();
    for name in &reading.names {
        match own.find(name) {
            Some((atom, _)) => is_given[atom] = true,
            None => strays.push(name),
        }
    }
    let left_out = alphabet.names.iter().zip(is_given).filter(|&(_, is_given)| !is_given);
    let left_out = Vec::from_iter(left_out.map(|(name, _)| name));
    let error = if let Some((written, meant)) = typo(&strays, &left_out) {
        Error::invalid(format!(
            "{owner} has no {}, and the word leaves out {}",
            quoted(written),
            quoted(meant)
        ))
    } else {
        let name = strays.iter().find(|name| ["tt", "ff"].contains(&name.as_str()))?;
        Error::invalid(format!("{owner} has no `{name}`"))
            .hint("the constants of a word are `1` and `0`")
    };
    Some(error.refusal(Allow::FreePropositions))
}

/// The completion with the fewest true propositions.
fn plainest(open: &OpenWord, meter: &mut Meter) -> Metered<Result<Lasso<Valuation>, Error>> {
    let (mut guards, mut letters) = (Guards::new(AlphabetKind::Propositions), Vec::new());
    for (position, &guard) in guards_of(open, &mut guards, meter)?.iter().enumerate() {
        if guard == Bdd::FALSE {
            return Ok(Err(Error::invalid(format!("letter {} is a contradiction", position + 1))));
        }
        letters.push(guards.nearest(guard, &Valuation::default(), meter)?);
    }
    let mut letters = letters.into_iter();
    Ok(Ok(open.letters.map(|_| letters.next().unwrap_or_default())))
}

/// Asks whether the product of the two is empty.
fn in_automaton(
    open: &OpenWord,
    automaton: &Automaton,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Valuation>>> {
    let product = OpenRuns::new(open, automaton, meter)?.product;
    let nothing = Automaton::nothing(&open.alphabet);
    let (left, right) = (AlignedAutomaton::alone(&product), AlignedAutomaton::alone(&nothing));
    short_counterexample(Pair { alphabet: &open.alphabet, left, right }.languages(), options, meter)
}

fn short_counterexample(
    pair: Pair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Valuation>>> {
    let query =
        Query { pair, relation: Relation::Included, prepared: Prepared::default(), options };
    let conclusion = conclude(&query, meter)?;
    Ok(match shorten_counterexample(conclusion, &query, meter)?.verdict {
        Verdict::NotIncluded(word) => Some(word.letters),
        _ => None,
    })
}

/// The completion that goes wrong last, so that a rejection blames what the text says and not what was
/// filled in. A formula's automaton is trim, so its runs die at the first letter that rules the formula out.
fn best_rejected(
    open: &OpenWord,
    language: Language,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Valuation>>> {
    let automaton = match language {
        Language::Automaton(automaton) => Some(Cow::Borrowed(automaton)),
        Language::Circuit(_) => None,
        Language::Formula(formula) => {
            let rewriting = options.tuning.rewriting;
            meter
                .after_verdict(TRANSLATION_WORK, |meter| formula.translation(rewriting, meter))?
                .map(Cow::Owned)
        }
    };
    let Some(automaton) = automaton else { return Ok(None) };
    meter.after_verdict(u64::MAX, |meter| {
        OpenRuns::new(open, &automaton, meter)?.longest_lived(meter)
    })
}

/// Asks whether the completions, as an automaton, are included in the negation.
fn in_formula(
    open: &OpenWord,
    formula: &Ltl,
    options: &Options,
    meter: &mut Meter,
) -> Result<Option<Lasso<Valuation>>, Error> {
    let mut draft = Draft::new();
    draft.formulas = open.formulas.clone();
    for (position, &letter) in open.letters.iter().enumerate() {
        let (label, next) = (draft.label(letter), StateId::new(open.letters.after(position)));
        draft.add_edge(StateId::new(position), label, next, MarkSetId::UNMARKED);
    }
    let start = draft.state(StateId::new(0));
    draft.add_initial(start);
    let completions = draft.finish(open.alphabet.clone(), Acceptance::generalized_buchi(0));
    let negation = formula.negation();
    let alignment =
        Alignment::new((&completions).into(), (&negation).into(), Conventions::LITERAL)?;
    Ok(short_counterexample(alignment.pair(), options, meter)?)
}
