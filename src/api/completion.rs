//! Completes an open word, whose letters are Boolean formulas, to a word that a language accepts if possible.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::automaton::label::{Alphabet, AlphabetKind, Bdd, Guards, LabelId, Labelling, Valuation};
use crate::automaton::{
    Acceptance, Automaton, Draft, MarkSetId, StateId, Synonyms, Transition, Word,
};
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Allow, Error, Warning, quoted};
use crate::base::graph::{Components, Lasso};
use crate::base::store::{Id, Interner, grow_to_hold};
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::{Question, Verdict, conclude};
use crate::format::{OpenWord, WordForm, WordReading, WordText};
use crate::formula::{Ltl, OWL_CONSTANTS};
use crate::language::{
    AlignedAutomaton, Alignment, Conventions, Language, LanguageCow, Pair, Relation,
    misplaced_name, typo,
};
use crate::transform::existential;

/// Work limit for translating a formula only to choose among rejected completions.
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

    /// The warnings about the language for which the word was completed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl WordText {
    /// Reads the word for `language`. An open word is completed to a word of the language if possible, and
    /// otherwise to a word on which the runs survive longest. Each round of the cycle may be completed differently.
    ///
    /// If the options match propositions by position, the word's propositions are numbered in the order in
    /// which they first occur.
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
        let budget = options.budget.started();
        let conventions = options.conventions;
        let mut reading = self.read_for(language, conventions.is_by_position())?;
        let names = Alphabet::propositions(reading.names.clone());
        let interpreted = language
            .adapted_to_names(&names.names, conventions)?
            .hiding(&options.hiding, &names)?;
        let language = interpreted.get();
        if !matches!(interpreted, LanguageCow::Borrowed(_)) {
            reading = self.read_for(language, conventions.is_by_position())?;
        }
        if !options.allows(Allow::FreePropositions)
            && let Some(refusal) = mismatch(&reading, language)
        {
            return Err(self.blame(refusal));
        }
        let warnings = language.warnings().to_vec();
        let open = match reading.form {
            WordForm::Closed(word) => {
                return Ok(Completion {
                    word: word.with_values_of(language.alphabet()),
                    was_open: false,
                    warnings,
                });
            }
            WordForm::Open(open) => open,
        };
        let meter = &mut Meter::new(&budget);
        let mut guards = Guards::new(AlphabetKind::Propositions);
        let word = guards_of(&open, &mut guards, meter)?;
        // The completion with the fewest true propositions.
        let mut minimal = Vec::new();
        for (&guard, number) in word.iter().zip(1..) {
            if guard == Bdd::FALSE {
                return Err(
                    self.blame(Error::invalid(format!("letter {number} is a contradiction")))
                );
            }
            minimal.push(guards.nearest(guard, &Valuation::default(), meter)?);
        }
        let options = &Options::new().budget(budget).threads(options.threads);
        let letters = match language {
            Language::Formula(formula) => in_formula(&open, formula, options, meter)?,
            _ => in_automaton(&open, &*language.to_automaton(meter)?, options, meter)?,
        };
        let letters = letters.unwrap_or_else(|| Lasso::new(minimal, word.prefix.len()));
        let word = Word { alphabet: open.alphabet, letters }.with_values_of(language.alphabet());
        Ok(Completion { word, was_open: true, warnings })
    }
}

/// The refusal for a name in the word that is probably a mistake.
fn mismatch(reading: &WordReading, language: Language) -> Option<Error> {
    let owner = language.file().unwrap_or("the language");
    let alphabet = language.alphabet();
    if reading.is_by_position {
        return misplaced_name([&reading.names, &alphabet.names], ["the word", owner]);
    }
    if matches!(reading.form, WordForm::Closed(_)) {
        return None;
    }
    let synonyms = Synonyms::new(alphabet, language.promela().is_some());
    let mut is_given = vec![false; alphabet.len()];
    let mut unknown = Vec::new();
    for name in &reading.names {
        match synonyms.find(name) {
            Some((atom, _)) => is_given[atom] = true,
            None => unknown.push(name),
        }
    }
    let left_out = alphabet.names.iter().zip(is_given).filter(|&(_, is_given)| !is_given);
    let left_out = Vec::from_iter(left_out.map(|(name, _)| name));
    let error = if let Some((written, meant)) = typo(&unknown, &left_out) {
        let [written, meant] = [written, meant].map(|name| quoted(name));
        Error::invalid(format!("{owner} has no {written}, and the word leaves out {meant}"))
    } else {
        let name = unknown.iter().find(|name| OWL_CONSTANTS.contains(&name.as_str()))?;
        Error::invalid(format!("{owner} has no `{name}`"))
            .hint("the constants of a word are `1` and `0`")
    };
    Some(error.refusal(Allow::FreePropositions))
}

/// Finds a completion that `automaton` accepts, as a word of its product with the open word.
/// Failing that, returns the completion on which the runs survive longest, so that an explanation
/// blames the given text and not the values filled in.
fn in_automaton(
    open: &OpenWord,
    automaton: &Automaton,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Valuation>>> {
    let runs = OpenRuns::new(open, automaton, meter)?;
    let nothing = Automaton::nothing(&open.alphabet);
    let [left, right] = [&runs.product, &nothing].map(AlignedAutomaton::alone);
    let pair = Pair { alphabet: &open.alphabet, left, right };
    match short_counterexample(pair.languages(), options, meter)? {
        None => meter.after_verdict(u64::MAX, |meter| runs.longest_lived(meter)),
        accepted => Ok(accepted),
    }
}

fn short_counterexample(
    pair: Pair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Valuation>>> {
    let question = Question::new(pair, Relation::Included, options);
    let conclusion = conclude(&question, meter)?;
    Ok(match shorten_counterexample(conclusion, None, &question, meter)?.verdict {
        Verdict::NotIncluded(word) => Some(word.letters),
        _ => None,
    })
}

/// Finds a completion that satisfies `formula`, as a counterexample to "every completion satisfies
/// the negation". Failing that, does as [`in_automaton`].
fn in_formula(
    open: &OpenWord,
    formula: &Ltl,
    options: &Options,
    meter: &mut Meter,
) -> Result<Option<Lasso<Valuation>>, Error> {
    let mut draft = Draft::new();
    draft.formulas = open.formulas.clone();
    for (position, &letter) in open.letters.iter().enumerate() {
        let label = draft.label(letter);
        let next = StateId::new(open.letters.after(position));
        draft.add_edge(StateId::new(position), label, next, MarkSetId::UNMARKED);
    }
    draft.add_initial_state(StateId::new(0));
    let completions = draft.finish(open.alphabet.clone(), Acceptance::generalized_buchi(0));
    let negation = formula.negation();
    let alignment =
        Alignment::new((&completions).into(), (&negation).into(), Conventions::LITERAL)?;
    if let Some(accepted) = short_counterexample(alignment.pair(), options, meter)? {
        return Ok(Some(accepted));
    }
    // A formula's automaton is trim, so its runs die at the first letter that rules the formula out.
    let translation = meter.after_verdict(TRANSLATION_WORK, |meter| formula.translation(meter))?;
    let Some(automaton) = translation else { return Ok(None) };
    Ok(meter.after_verdict(u64::MAX, |meter| {
        OpenRuns::new(open, &automaton, meter)?.longest_lived(meter)
    })?)
}

/// The lifetime of a state from which a run goes on for ever.
const FOR_EVER: usize = usize::MAX;

/// The guard at each position.
fn guards_of(open: &OpenWord, guards: &mut Guards, meter: &mut Meter) -> Metered<Lasso<Bdd>> {
    let labels: Vec<_> = open.letters.iter().copied().collect();
    let atoms = open.alphabet.identity();
    let all = guards
        .import(Labelling { formulas: &open.formulas, labels: &labels, atoms: &atoms }, meter)?;
    Ok(Lasso::new(all, open.letters.prefix.len()))
}

/// The runs of an automaton on the completions of an open word.
struct OpenRuns {
    /// The product of the two. Each edge reads only its letter with the fewest true propositions.
    product: Automaton,
    /// That letter, for each label.
    samples: Vec<Valuation>,
    /// For each state that has no edge, a guard that the automaton could have read there.
    wanted: FxHashMap<StateId, Bdd>,
    word: Lasso<Bdd>,
    guards: Guards,
}

impl OpenRuns {
    fn new(open: &OpenWord, automaton: &Automaton, meter: &mut Meter) -> Metered<Self> {
        let automaton = existential(automaton, meter)?;
        let mut guards = Guards::new(AlphabetKind::Propositions);
        let atoms = open.alphabet.clone().extend(automaton.alphabet());
        let labels = guards.import(automaton.labelling(&atoms), meter)?;
        let word = guards_of(open, &mut guards, meter)?;
        let mut draft = Draft::new();
        let mut nodes = Interner::<StateId, (StateId, usize)>::default();
        for start in automaton.start_states() {
            draft.add_initial_state(nodes.intern((start, 0)));
        }
        let mut known = FxHashMap::<Bdd, LabelId>::default();
        let mut memory = meter.lease();
        let mut next = 0;
        let mut samples = Vec::new();
        let mut wanted = FxHashMap::default();
        while let Some(&(state, position)) = nodes.keys().get(next) {
            let source = StateId::new(next);
            let mut is_dead_end = true;
            for edge in &automaton.edges[state] {
                let guard = guards.diagram.and(labels[edge.label], *word.at(position), meter)?;
                if guard == Bdd::FALSE {
                    continue;
                } else if let Entry::Vacant(entry) = known.entry(guard) {
                    let letter = guards.nearest(guard, &Valuation::default(), meter)?;
                    let literals =
                        open.alphabet.identity().into_iter().map(|atom| (atom, letter.holds(atom)));
                    let cube = draft.formulas.cube(literals);
                    let label = *entry.insert(draft.label(cube));
                    grow_to_hold(&mut samples, label, Valuation::default());
                    samples[label] = letter;
                }
                let target = nodes.intern((edge.destination.single(), word.after(position)));
                let marks = draft.mark_set(&mut automaton.mark_sets[edge.marks].to_vec());
                draft.add_edge(source, known[&guard], target, marks);
                is_dead_end = false;
            }
            let mut readable = automaton.edges[state].iter().map(|edge| labels[edge.label]);
            wanted.extend(
                readable
                    .find(|&guard| is_dead_end && guard != Bdd::FALSE)
                    .map(|guard| (source, guard)),
            );
            meter.tick(16 * automaton.edges[state].len())?;
            memory.resize(
                draft.bytes() + nodes.bytes() + guards.diagram.bytes() + 16 * wanted.len(),
            )?;
            next += 1;
        }
        let product = draft.finish(open.alphabet.clone(), automaton.acceptance.clone());
        Ok(Self { product, samples, wanted, word, guards })
    }

    /// A completion on which a run lives longest.
    fn longest_lived(&self, meter: &mut Meter) -> Metered<Lasso<Valuation>> {
        let lifetimes = self.lifetimes(meter)?;
        let product = &self.product;
        let mut path = Vec::new();
        let mut visits = vec![None; product.state_count()];
        let mut last = None;
        let mut here = product.start_states().max_by_key(|&state| lifetimes[state]);
        while let Some(state) = here {
            if let Some(earlier) = visits[state].replace(path.len()) {
                return Ok(Lasso::new(path, earlier));
            }
            let merit = |edge: &&Transition| {
                (
                    lifetimes[edge.destination.single()],
                    Reverse(self.samples[edge.label].atoms().len()),
                )
            };
            let best = product.edges[state].iter().rev().max_by_key(merit);
            path.extend(best.map(|edge| self.samples[edge.label].clone()));
            (last, here) = (here, best.map(|edge| edge.destination.single()));
        }
        // The rest keeps near to what the last run could have read, so that it adds no fault of its own.
        let wanted = last.and_then(|state| self.wanted.get(&state)).copied().unwrap_or(Bdd::TRUE);
        let ideal = self.guards.nearest(wanted, &Valuation::default(), meter)?;
        let cycle_start = path.len().max(self.word.prefix.len());
        for position in path.len()..cycle_start + self.word.cycle.len() {
            path.push(self.guards.nearest(*self.word.at(position), &ideal, meter)?);
        }
        Ok(Lasso::new(path, cycle_start))
    }

    /// For each state of the product, the most letters that a run from it can read.
    fn lifetimes(&self, meter: &mut Meter) -> Metered<Vec<usize>> {
        let edges = &self.product.edges;
        let components =
            Components::find(edges, edges.ids(), |edge| Some(edge.destination.single()), meter)?;
        // Edges between SCCs lead to smaller ids, whose lifetimes are then known.
        let mut lifetimes = vec![0usize; components.count];
        for (component, state) in components.members::<StateId>().entries() {
            meter.tick(4 * edges[state].len())?;
            for next in edges[state].iter().map(|edge| components.of[edge.destination.single()]) {
                let lifetime =
                    if next == component { FOR_EVER } else { lifetimes[next].saturating_add(1) };
                lifetimes[component] = lifetime.max(lifetimes[component]);
            }
        }
        Ok(components.of.iter().map(|&component| lifetimes[component]).collect())
    }
}
