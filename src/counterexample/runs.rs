//! Follows all runs of an automaton on a word, and finds why none accepts.

use indexmap::IndexSet;

use super::Rejection;
use crate::automaton::label::{Atom, Bdd, Evaluation, Guards, LabelId, Valuation};
use crate::automaton::membership::{Labels, RecurrentStep, recurrent_steps};
use crate::automaton::{Acceptance, AcceptanceSet, Automaton, EdgeSet, StateId, Term};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::{Lasso, cyclic_parts};
use crate::base::store::sorted_set;
use crate::format::{condition_part_text, label_text};

/// The text of a label is truncated at this many bytes.
const MAX_LABEL_LENGTH: usize = 4096;

/// The runs of an automaton on one word. The automaton has no universal branching.
#[derive(Clone, Copy)]
pub(super) struct Runs<'a> {
    pub(super) automaton: &'a Automaton,
    pub(super) atoms: &'a [Atom],
    pub(super) word: &'a Lasso<Valuation>,
}

/// The set of states that the runs are in, as they advance letter by letter.
pub(super) struct Survivors<'a> {
    runs: Runs<'a>,
    labels: Labels<'a>,
    /// Sorted.
    pub(super) states: Vec<StateId>,
    /// The index of the next letter in the lasso.
    position: usize,
}

impl<'a> Survivors<'a> {
    pub(super) fn new(runs: Runs<'a>) -> Self {
        let Runs { automaton, atoms, word } = runs;
        let states = sorted_set(automaton.start_states());
        Self { runs, labels: Labels::new(automaton, atoms, word), states, position: 0 }
    }

    /// Reads a letter, and returns the states before it.
    pub(super) fn advance(&mut self, meter: &mut Meter) -> Metered<Vec<StateId>> {
        let mut next = Vec::new();
        for &state in &self.states {
            let edges = &self.runs.automaton.edges[state];
            meter.tick(8 + 2 * edges.len())?;
            let taken = edges.iter().filter(|edge| self.labels.admits(edge.label, self.position));
            next.extend(taken.map(|edge| edge.destination.single()));
        }

        self.position = self.runs.word.after(self.position);
        Ok(std::mem::replace(&mut self.states, sorted_set(next)))
    }
}

impl Runs<'_> {
    pub(super) fn names(&self, states: &[StateId]) -> Vec<String> {
        states.iter().map(|&state| self.automaton.name_or_number(state).into_owned()).collect()
    }

    /// Why the automaton rejects the word, which it must do.
    pub(super) fn rejection(self, meter: &mut Meter) -> Metered<Rejection> {
        let parts = recurrent_steps(self.automaton, self.atoms, self.word, meter)?;
        let Some(first) = parts.first() else { return self.death(meter) };
        let all = parts.concat();
        // The `Fin` sets that every infinite run meets infinitely often.
        let mut unavoidable = Vec::new();
        for set in self.automaton.acceptance.terms().filter(|term| term.is_fin()).map(Term::set) {
            meter.tick(all.len())?;
            let rest: Vec<_> = all.iter().copied().filter(|step| !self.is_in(step, set)).collect();
            if cyclic_parts(&rest, |step| step.ends, meter)?.is_empty() {
                unavoidable.push(set);
            }
        }
        let of_every_run = self.failure(&all, |set| unavoidable.contains(&set), true);
        // Failing that, describe one run: it takes every step of the first SCC, and so meets every set there.
        let of_one_run =
            || self.failure(first, |set| first.iter().any(|step| self.is_in(step, set)), false);
        of_every_run.or_else(of_one_run).ok_or(Halt::Fault("a rejected word has an accepting run"))
    }

    fn is_in(&self, step: &RecurrentStep, set: EdgeSet) -> bool {
        set.has(&self.automaton.mark_sets[step.marks])
    }

    /// The first conjunct of the acceptance condition that is false of every run that stays within `steps` and
    /// meets the `is_seen` sets infinitely often.
    fn failure(
        &self,
        steps: &[RecurrentStep],
        is_seen: impl Fn(EdgeSet) -> bool,
        is_of_every_run: bool,
    ) -> Option<Rejection> {
        let acceptance @ Acceptance { formulas, root, .. } = &self.automaton.acceptance;
        let may_hold = |term: Term| match term {
            Term::Inf(set) => steps.iter().any(|step| self.is_in(step, set)),
            Term::Fin(set) => !is_seen(set),
        };
        let mut evaluation = Evaluation::new(formulas, |atom| may_hold(Term::of(atom)));
        let failing =
            formulas.conjuncts(*root).into_iter().find(|&conjunct| !evaluation.holds(conjunct))?;
        let terms = formulas.atoms_under(&[failing]).into_iter().map(Term::of);
        let (seen, missed): (Vec<Term>, Vec<Term>) =
            terms.filter(|&term| !may_hold(term)).partition(|term| term.is_fin());
        let sets = |terms: Vec<Term>| {
            terms.into_iter().map(|term| AcceptanceSet::of(term.set())).collect()
        };
        let states = sorted_set(steps.iter().map(|step| step.state));
        Some(Rejection::NeverAccepts {
            states: self.names(&states),
            condition: condition_part_text(acceptance, failing),
            missed: sets(missed),
            seen_for_ever: sets(seen),
            is_of_every_run,
        })
    }

    /// Finds where the last run dies. The automaton must have no infinite run on the word.
    fn death(self, meter: &mut Meter) -> Metered<Rejection> {
        let mut survivors = Survivors::new(self);
        let mut position = 0;
        if survivors.states.is_empty() {
            return Ok(Rejection::NoInitialState);
        }
        let last = loop {
            let before = survivors.advance(meter)?;
            if survivors.states.is_empty() {
                break before;
            }
            position += 1;
        };
        let Automaton { formulas, alphabet, edges, labels, .. } = self.automaton;
        let used: IndexSet<LabelId> =
            last.iter().flat_map(|&state| &edges[state]).map(|edge| edge.label).collect();
        let mut readable = IndexSet::new();
        for &label in &used {
            let text = label_text(formulas, labels[label], alphabet, MAX_LABEL_LENGTH);
            let text = text.unwrap_or_else(|beginning| beginning + "...");
            meter.tick(text.len())?;
            readable.insert(text);
        }
        // The change is only a hint, so it is left out if it is too expensive to find.
        let least_change = match self.least_change(&used, position, meter) {
            Err(halt) if halt.is_too_large() => Vec::new(),
            change => change?,
        };
        let readable = readable.into_iter().collect();
        Ok(Rejection::RunsDie { position, states: self.names(&last), readable, least_change })
    }

    /// The fewest propositions to flip in the letter at `position`, so that one of the `used` labels admits it.
    fn least_change(
        &self,
        used: &IndexSet<LabelId>,
        position: usize,
        meter: &mut Meter,
    ) -> Metered<Vec<(String, bool)>> {
        let automaton = self.automaton;
        if automaton.has_named_letters() {
            return Ok(Vec::new());
        }
        let labels = Vec::from_iter(used.iter().map(|&label| automaton.labels[label]));
        let atoms = automaton.alphabet.identity();
        let (guards, labels) =
            Guards::of_formulas(&automaton.formulas, &labels, atoms.len(), meter)?;
        let holds = |&atom: &Atom| self.word.at(position).holds(self.atoms[atom]);
        let letter: Valuation = atoms.iter().copied().filter(holds).collect();
        let mut changes = Vec::new();
        for guard in labels {
            if guard != Bdd::FALSE {
                let nearest = guards.nearest(guard, &letter, meter)?;
                let differs = |&atom: &Atom| nearest.holds(atom) != letter.holds(atom);
                changes.push(Vec::from_iter(atoms.iter().copied().filter(differs)));
                meter.tick(atoms.len())?;
            }
        }
        let least = changes.into_iter().min_by_key(Vec::len).unwrap_or_default();
        let flipped = |atom: Atom| (automaton.alphabet.names[atom].clone(), !letter.holds(atom));
        Ok(least.into_iter().map(flipped).collect())
    }
}
