//! Gives values to what a word leaves open, so that a language has the word if it can.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::counterexample::{Refuters, improved};
use super::language::{Language, Matching};
use super::road::{conclude, under_budget};
use super::{Opponents, Outcome, Verdict};
use crate::automaton::{Acceptance, Automaton, Draft, MarkSetId, StateId, Word};
use crate::budget::{Halt, Meter, Metered};
use crate::error::Error;
use crate::format::{OpenWord, WordReading, WordText};
use crate::label::{AlphabetKind, Bdd, Guards, LabelId, Labelling, Valuation};
use crate::options::{MatchPropositions, Options};
use crate::portfolio::Question;
use crate::prepare::{Pair, Placed};
use crate::store::{Id, Interner};
use crate::temporal::Ltl;
use crate::transform::existential;

/// The result of [`WordText::complete`].
#[derive(Clone, Debug)]
pub struct Completion {
    word: Word,
    was_open: bool,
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
}

impl WordText {
    /// Reads the word for `language`. If it is open, the result is a completion that the language has,
    /// if there is one, and else the one with the fewest true propositions. Each round of the cycle may be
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
        let language = language.into();
        let is_by_position = options.matching == MatchPropositions::ByPosition;
        let open = match self.read_for(language.outline(), is_by_position)? {
            WordReading::Closed(word) => return Ok(Completion { word, was_open: false }),
            WordReading::Open(open) => open,
        };
        let plainest = plainest(&open, &mut Meter::new(&options.budget))?
            .map_err(|error| self.blame(error))?;
        let options = &Options::new().budget(options.budget.clone()).threads(options.threads);
        let outcome = match language {
            Language::Automaton(automaton) => in_automaton(&open, automaton, options)?,
            Language::Formula(formula) => in_formula(&open, formula, options)?,
        };
        let letters = match outcome.verdict {
            Verdict::Included => plainest.letters,
            Verdict::NotIncluded(word) => word.letters,
            Verdict::Unknown(reason) => return Err(Halt::Budget(reason).into()),
        };
        Ok(Completion { word: Word { alphabet: open.alphabet, letters }, was_open: true })
    }
}

/// The guard at each position.
fn guards_of(open: &OpenWord, guards: &mut Guards, meter: &mut Meter) -> Metered<Vec<Bdd>> {
    let labels: Vec<_> = open.letters.iter().copied().collect();
    let atoms = open.alphabet.identity();
    guards.import(Labelling { formulas: &open.formulas, labels: &labels, atoms: &atoms }, meter)
}

fn plainest(open: &OpenWord, meter: &mut Meter) -> Metered<Result<Word, Error>> {
    let (mut guards, mut letters) = (Guards::new(AlphabetKind::Propositions), Vec::new());
    for (position, guard) in guards_of(open, &mut guards, meter)?.into_iter().enumerate() {
        if guard == Bdd::FALSE {
            return Ok(Err(Error::invalid(format!("letter {} is a contradiction", position + 1))));
        }
        letters.push(guards.nearest(guard, &Valuation::default(), meter)?);
    }
    let mut letters = letters.into_iter();
    let letters = open.letters.map(|_| letters.next().unwrap_or_default());
    Ok(Ok(Word { alphabet: open.alphabet.clone(), letters }))
}

/// Asks whether the product of the two is empty. Each of its edges reads just its plainest letter.
fn in_automaton(
    open: &OpenWord,
    automaton: &Automaton,
    options: &Options,
) -> Result<Outcome, Error> {
    under_budget(options, Vec::new(), |meter| {
        let (automaton, mut guards) =
            (existential(automaton, meter)?, Guards::new(AlphabetKind::Propositions));
        let atoms = open.alphabet.clone().extend(automaton.alphabet());
        let labels = guards.import(automaton.labelling(&atoms), meter)?;
        let letters = guards_of(open, &mut guards, meter)?;
        let (mut draft, mut nodes) =
            (Draft::new(), Interner::<StateId, (StateId, usize)>::default());
        for start in &automaton.initial {
            let start = draft.state(nodes.intern((start.single(), 0)));
            draft.add_initial(start);
        }
        let (mut known, mut memory) = (FxHashMap::<Bdd, LabelId>::default(), meter.lease());
        let mut next = 0;
        while let Some(&(state, position)) = nodes.keys().get(next) {
            for edge in &automaton.edges[state] {
                let guard = guards.diagram.and(labels[edge.label], letters[position], meter)?;
                if guard == Bdd::FALSE {
                    continue;
                } else if let Entry::Vacant(entry) = known.entry(guard) {
                    let letter = guards.nearest(guard, &Valuation::default(), meter)?;
                    let literals =
                        open.alphabet.identity().into_iter().map(|atom| (atom, letter.holds(atom)));
                    let cube = draft.formulas.cube(literals);
                    entry.insert(draft.label(cube));
                }
                let target =
                    nodes.intern((edge.destination.single(), open.letters.after(position)));
                let marks = draft.mark_set(&mut automaton.mark_sets[edge.marks].to_vec());
                draft.add_edge(StateId::new(next), known[&guard], target, marks);
            }
            meter.tick(16 * automaton.edges[state].len())?;
            memory.resize(draft.bytes() + nodes.bytes() + guards.diagram.bytes())?;
            next += 1;
        }
        let product = draft.finish(open.alphabet.clone(), automaton.acceptance.clone());
        let nothing = Automaton::nothing(&open.alphabet);
        let (left, right) = (Placed::alone(&product), Placed::alone(&nothing));
        let pair = Pair { alphabet: open.alphabet.clone(), left, right };
        let conclusion = conclude(&Question::new(&pair, options, None), meter)?;
        improved(conclusion, || Opponents::of(&pair), Refuters::LeftOnly, options, meter)
    })
}

/// Asks whether the completions, as an automaton, are included in the negation.
fn in_formula(open: &OpenWord, formula: &Ltl, options: &Options) -> Result<Outcome, Error> {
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
    let matching = Matching::new([(&completions).into(), (&negation).into()], options)?;
    under_budget(options, Vec::new(), |meter| {
        let conclusion = matching.opponents().by_tableau(None, options, meter)?;
        improved(conclusion, || matching.opponents(), Refuters::LeftOnly, options, meter)
    })
}
