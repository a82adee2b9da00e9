//! Whether a language, as it was read, has a word. Every counterexample is confirmed here.
//!
//! A projection has the word if the hidden propositions can be given values. That there are none is shown by a SAT solver, which
//! no method uses to show that a projection rejects a word. Any values that are found are checked as a word without hidden
//! propositions is.

use std::sync::Arc;

use crate::automaton::label::{Alphabet, Atom, Formula, Guards, Valuation};
use crate::automaton::{Acceptance, Automaton, Draft, MarkSetId, StateId, membership};
use crate::base::budget::{Halt, Meter, Metered, ensure};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner};
use crate::circuit::{Simulation, TransitionSystem};
use crate::diagrams::Encoded;
use crate::formula::{Assertion, SubformulaValues};
use crate::language::{Aligned, AlignedAutomaton, AsLanguage, Language, Pair, Projection};
use crate::search::{OverGuards, SearchResult, TableauSearch};
use crate::symbolic::{Demands, Rlive};
use crate::transform::existential;

type Letters = Lasso<Valuation>;

/// The ways to find values for the hidden inputs of a circuit. The solver suits wide circuits, and the diagrams long words.
#[derive(Clone, Copy)]
enum Search {
    Solver,
    Diagrams,
}

/// The factor by which the work of each search grows from one attempt to the next.
const SEARCH_GROWTH: u64 = 4;

impl Pair<'_> {
    /// Whether A accepts the word and B rejects it.
    pub(crate) fn is_separated_by(&self, word: &Letters, meter: &mut Meter) -> Metered<bool> {
        Ok(self.left.accepts(word, meter)? && !self.right.accepts(word, meter)?)
    }
}

impl Aligned<'_> {
    pub(crate) fn accepts(&self, word: &Letters, meter: &mut Meter) -> Metered<bool> {
        match self.language {
            Language::Automaton(automaton) => {
                membership::accepts(automaton, &self.atoms, word, meter)
            }
            Language::Formula(formula) => {
                Ok(SubformulaValues::new(formula, &self.atoms, word, meter)?.holds())
            }
            Language::Circuit(circuit) => {
                Ok(Simulation::new((circuit, &self.atoms), word, |_| true).start(meter)?.is_ok())
            }
            Language::Projection(projection) => {
                Ok(hidden_values(projection, &self.over_own_atoms(word), meter)?.is_some())
            }
        }
    }

    /// The word with values for the hidden propositions under which the language accepts it, if there are any.
    pub(crate) fn with_hidden_values(
        &self,
        word: &Letters,
        meter: &mut Meter,
    ) -> Metered<Option<Letters>> {
        let Language::Projection(projection) = self.language else {
            return Ok(self.accepts(word, meter)?.then(|| word.clone()));
        };
        let Some(found) = hidden_values(projection, &self.over_own_atoms(word), meter)? else {
            return Ok(None);
        };
        let found = with_hidden_outputs(projection, found, meter)?;
        let hidden = self.hidden();
        Ok(Some(
            word.zipped(&found)
                .map(|(given, found)| {
                    let visible = given.atoms().iter().copied().filter(|&atom| !hidden.holds(atom));
                    visible
                        .chain(
                            found
                                .atoms()
                                .iter()
                                .map(|&own| self.atoms[own])
                                .filter(|&atom| hidden.holds(atom)),
                        )
                        .collect()
                })
                .normalised(),
        ))
    }

    /// For a projection, the length of the word's shortest prefix that no word of the language has, if that length is
    /// at most `max_length`.
    pub(crate) fn bad_prefix_length(
        &self,
        word: &Letters,
        max_length: usize,
        meter: &mut Meter,
    ) -> Metered<Option<usize>> {
        let Language::Projection(projection) = self.language else { return Ok(None) };
        let word = self.over_own_atoms(word);
        let mut is_bad = |length| {
            let prefix = Vec::from_iter((0..length).map(|position| Some(word.at(position))));
            let continuations = word_automaton(projection, &Lasso { prefix, cycle: vec![None] });
            Ok::<_, Halt>(common_word(projection, &continuations, meter)?.is_none())
        };
        if !is_bad(max_length)? {
            return Ok(None);
        }
        let mut lengths = 0..max_length;
        while !lengths.is_empty() {
            let middle = lengths.start.midpoint(lengths.end);
            lengths = if is_bad(middle)? { lengths.start..middle } else { middle + 1..lengths.end };
        }
        Ok(Some(lengths.start))
    }

    /// For the projection of a formula, decides by the tableau whether it has the word. The symbolic methods translate
    /// a formula as [`Self::accepts`] does, so their counterexamples need this second test.
    pub(super) fn is_accepted_by_tableau(
        &self,
        word: &Letters,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let Language::Projection(projection) = self.language else { return Ok(false) };
        let Some(formula) = projection.inner.language().as_formula() else { return Ok(false) };
        let own = self.over_own_atoms(word);
        let automaton = word_automaton(projection, &own.borrowed().map(|&letter| Some(letter)));
        let atoms = &formula.alphabet.identity();
        let left = (Arc::new(OverGuards::new(&automaton, meter)?), &atoms[..]);
        let mut search = TableauSearch::new(
            left,
            &[Assertion { formula, atoms, holds: true }],
            &formula.alphabet,
            meter,
        )?;
        loop {
            match search.advance(u64::MAX, meter)? {
                SearchResult::Paused => {}
                result => return Ok(matches!(result, SearchResult::Lasso(_))),
            }
        }
    }

    fn over_own_atoms(&self, word: &Letters) -> Letters {
        let own = self.language.used_atoms();
        word.map(|letter| {
            own.iter().copied().filter(|&own| letter.holds(self.atoms[own])).collect()
        })
    }
}

/// The word with values for the hidden propositions, except for a circuit's hidden outputs. Both words are over the
/// projection's own atoms.
fn hidden_values(
    projection: &Projection,
    word: &Letters,
    meter: &mut Meter,
) -> Metered<Option<Letters>> {
    let inner = projection.inner.language();
    let found = match inner {
        Language::Automaton(automaton) => along_a_run(automaton, &projection.hidden, word, meter)?,
        // Without hidden inputs there is nothing to search for.
        Language::Circuit(circuit)
            if projection
                .hidden
                .atoms()
                .iter()
                .all(|atom| atom.index() >= circuit.inputs().len()) =>
        {
            let atoms = circuit.alphabet.identity();
            let mut simulation =
                Simulation::new((circuit, &atoms), word, |atom| !projection.hidden.holds(atom));
            return Ok(simulation.start(meter)?.is_ok().then(|| word.clone()));
        }
        Language::Circuit(_) => hidden_inputs(projection, word, meter)?,
        _ => by_solver(projection, word, meter)?,
    };
    let Some(found) = found else { return Ok(None) };
    let atoms = inner.alphabet().identity();
    let is_accepted = match inner {
        Language::Circuit(circuit) => {
            Simulation::new((circuit, &atoms), &found, |atom| !projection.hidden.holds(atom))
                .start(meter)?
                .is_ok()
        }
        _ => Aligned { language: inner, atoms }.accepts(&found, meter)?,
    };
    ensure(is_accepted, "the values of hidden propositions failed their check")?;
    Ok(Some(found))
}

/// An automaton for the words that agree with `letters` on the visible propositions. `None` stands for any letter.
fn word_automaton(projection: &Projection, letters: &Lasso<Option<&Valuation>>) -> Automaton {
    let visible = Language::Projection(projection).used_atoms();
    let mut draft = Draft::new();
    for (position, letter) in letters.iter().enumerate() {
        let literals =
            letter.iter().flat_map(|letter| visible.iter().map(|&atom| (atom, letter.holds(atom))));
        let cube = draft.formulas.cube(literals);
        let label = draft.label(cube);
        draft.add_edge(
            StateId::new(position),
            label,
            StateId::new(letters.after(position)),
            MarkSetId::UNMARKED,
        );
    }
    draft.add_initial_state(StateId::new(0));
    draft.finish(projection.inner.language().alphabet().clone(), Acceptance::generalized_buchi(0))
}

/// A word of both `automaton` and the projected formula or circuit, with its hidden inputs.
fn common_word(
    projection: &Projection,
    automaton: &Automaton,
    meter: &mut Meter,
) -> Metered<Option<Letters>> {
    let atoms = &automaton.alphabet.identity();
    let mut demands =
        Demands { automaton: Some(AlignedAutomaton::alone(automaton)), ..Demands::default() };
    match projection.inner.language() {
        Language::Formula(formula) => {
            demands.assertions.push(Assertion { formula, atoms, holds: true })
        }
        Language::Circuit(circuit) => {
            let is_visible = |atom| !projection.hidden.holds(atom);
            demands.systems.push((
                TransitionSystem::of_circuit((circuit, atoms), is_visible, |_| false, meter)?,
                true,
            ));
        }
        _ => return Err(Halt::Fault("an automaton is given to the solver")),
    }
    Rlive::new(demands.system(atoms.len(), meter)?.into(), meter)?.finish(meter)
}

fn by_solver(
    projection: &Projection,
    word: &Letters,
    meter: &mut Meter,
) -> Metered<Option<Letters>> {
    common_word(
        projection,
        &word_automaton(projection, &word.borrowed().map(|&letter| Some(letter))),
        meter,
    )
}

/// The word with values for a circuit's hidden inputs. A method may have used the same diagrams to show that there are none, so
/// that result counts only once the solver has checked its proof.
fn hidden_inputs(
    projection: &Projection,
    word: &Letters,
    meter: &mut Meter,
) -> Metered<Option<Letters>> {
    let language = Language::Projection(projection);
    let system =
        Aligned { language, atoms: language.alphabet().identity() }.cone(|_| true, meter)?;
    let system = system.ok_or(Halt::Fault("a circuit has no cone"))?;
    let mut proof = None;
    let work = meter.tuning().first_membership_work;
    let found = meter.first_to_finish(
        &[Search::Solver, Search::Diagrams],
        work,
        SEARCH_GROWTH,
        |search, meter| {
            if let Search::Solver = search {
                return by_solver(projection, word, meter);
            }
            let encoded = Encoded::new([&TransitionSystem::default(), &system], meter)?;
            proof = encoded.rejection(word, meter)?;
            let run = if proof.is_some() {
                None
            } else {
                Some(
                    encoded
                        .run_on(word, meter)?
                        .ok_or(Halt::Fault("an accepted word has no run"))?,
                )
            };
            Ok(run.map(|run| {
                word.zipped(&run).map(|(letter, signals)| {
                    let chosen = signals
                        .atoms()
                        .iter()
                        .filter_map(|&own| system.signals.get(own.index())?.proposition());
                    letter.atoms().iter().copied().chain(chosen).collect()
                })
            }))
        },
    )?;
    if let Some(proof) = proof {
        ensure(proof.is_valid(&system, word, meter)?, "the rejection of a word failed its check")?;
    }
    Ok(found)
}

/// Finds an accepting run on the word's visible part, and takes the hidden values from the labels of that run.
fn along_a_run(
    automaton: &Automaton,
    hidden: &Valuation,
    word: &Letters,
    meter: &mut Meter,
) -> Metered<Option<Letters>> {
    // Universal branches would have to agree on the hidden values.
    let mut automaton = existential(automaton, meter)?.into_owned();
    let atoms = automaton.alphabet.identity();
    let mut guards =
        Guards::for_labels(automaton.alphabet.kind, &[automaton.labelling(&atoms)], meter)?;
    let labels = guards.import(automaton.labelling(&atoms), meter)?;
    let completed = |label: usize, letter: &Valuation| {
        let chosen = guards
            .completed(labels[label], |atom| (!hidden.holds(atom)).then(|| letter.holds(atom)))?;
        Some(Valuation::from_iter(chosen.atoms().iter().chain(letter.atoms()).copied()))
    };
    // Each distinct letter becomes a proposition, and each label the disjunction of the letters that it can read.
    let mut letters = Interner::<Atom, Valuation>::default();
    let numbered = word.map(|letter| Valuation::from_iter([letters.intern(letter.clone())]));
    automaton.alphabet = Alphabet::propositions(vec![String::new(); letters.len()]);
    automaton.formulas = Default::default();
    let atoms = automaton.alphabet.identity();
    for (index, label) in automaton.labels.iter_mut().enumerate() {
        meter.tick(16 * letters.len())?;
        let readable = atoms.iter().filter(|&&atom| completed(index, &letters[atom]).is_some());
        *label = automaton.formulas.or(&Vec::from_iter(readable.copied().map(Formula::atom)));
    }
    let run = membership::accepting_run(&automaton, &atoms, &numbered, meter)?;
    Ok(run.map(|run| {
        word.zipped(&run).map(|(letter, step)| {
            completed(automaton.edges.items()[step.edge].label.index(), letter).unwrap_or_default()
        })
    }))
}

/// Adds the hidden outputs of a circuit to a result of [`hidden_values`].
fn with_hidden_outputs(
    projection: &Projection,
    word: Letters,
    meter: &mut Meter,
) -> Metered<Letters> {
    let Some(circuit) = projection.inner.language().as_circuit() else { return Ok(word) };
    let aligned = (circuit, &circuit.alphabet.identity()[..]);
    let initial =
        Simulation::new(aligned, &word, |atom| !projection.hidden.holds(atom)).start(meter)?;
    let initial = initial.map_err(|_| Halt::Fault("an accepted word has no run"))?;
    let mut simulation = Simulation::new(aligned, &word, |_| true);
    let run =
        simulation.run(&initial, simulation.step_limit(), meter)?.ok_or(Limit::SimulatedGates)?;
    Ok(run.map(|step| step.letter.clone()))
}
