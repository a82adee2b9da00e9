//! The runs of a system into its dead ends, each followed for ever by the end marker.

use super::binding::Binding;
use super::conclusion::{conclude_system, shorten_run};
use super::{Successors, System};
use crate::automaton::Word;
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::{Id, bits};
use crate::decide::Verdict;
use crate::language::{Language, Relation};
use crate::transform::finite_runs::END_MARKER;

/// Its state is `None` after the end.
struct FiniteRuns<'a, S: System>(&'a Binding<'a, S>);

impl<S: System> FiniteRuns<'_, S> {
    fn push(
        &self,
        row: Option<&[u64]>,
        target: Option<S::State>,
        steps: &mut Successors<Option<S::State>>,
    ) {
        let count = self.0.layout.atoms;
        if self.has_named_letters() {
            steps.push_letter(row.map_or(count, |row| row[0] as usize), target);
        } else {
            let values = (0..count).map(|atom| row.is_some_and(|row| bits::contains(row, atom)));
            steps.push(values.chain([row.is_none()]), target);
        }
    }
}

impl<S: System> System for FiniteRuns<'_, S> {
    type State = Option<S::State>;

    fn propositions(&self) -> Vec<String> {
        [&self.0.alphabet.names[..self.0.layout.atoms], &[END_MARKER.to_owned()]].concat()
    }

    fn initial_states(&self) -> Vec<Self::State> {
        self.0.system.initial_states().into_iter().map(Some).collect()
    }

    fn successors(&self, state: &Self::State, steps: &mut Successors<Self::State>) {
        let Some(state) = state else { return self.push(None, None, steps) };
        let (Binding { system, memo, layout, .. }, mut own) =
            (self.0, Successors::new(self.0.layout));
        let is_deadlock =
            memo.and_then(|memo| memo.borrow().recall(state, &mut own)).unwrap_or_else(|| {
                system.successors(state, &mut own);
                let is_deadlock = own.targets.is_empty();
                if is_deadlock {
                    own.stay_at(state);
                }
                is_deadlock
            });
        (steps.failure, steps.mistake) = (own.failure.take(), own.mistake);
        for (row, target) in own.steps() {
            self.push(Some(&row[..layout.letter_words]), Some(target.clone()), steps);
        }
        if is_deadlock && (own.targets.is_empty() || !system.is_accepting(state)) {
            self.push(None, None, steps);
        }
    }

    fn is_accepting(&self, state: &Self::State) -> bool {
        state.is_none()
    }

    fn has_named_letters(&self) -> bool {
        self.0.specification.language.has_named_letters()
    }

    fn heap_size(&self, state: &Self::State) -> usize {
        state.as_ref().map_or(0, |state| self.0.system.heap_size(state))
    }
}

impl<S: System> Binding<'_, S> {
    /// Whether the check has met a state in which a run stops. It meets one after each bad prefix that has one.
    pub(crate) fn has_met_dead_end(&self) -> bool {
        self.seen.dead_end.get()
    }

    /// A run into a dead end that is not among the finite words of `language`, as the prefix of a word whose cycle
    /// is the run's last letter.
    pub(crate) fn finite_counterexample(
        &self,
        language: Language,
        meter: &mut Meter,
    ) -> Metered<Option<Word>> {
        let runs = FiniteRuns(self);
        let binding = Binding::new(&runs, None, (Relation::Included, language), self.options)
            .map_err(|error| self.end_with(error))?;
        let concluded = conclude_system(&binding, meter)
            .and_then(|conclusion| shorten_run(conclusion, &binding, meter));
        if let Some(failure) = binding.failure.get() {
            return Err(self.end_with(failure.clone()));
        }
        let Verdict::NotIncluded(marked) = concluded?.verdict else { return Ok(None) };
        let marker = Atom::new(self.layout.atoms);
        let own_atoms = self.alphabet.clone().extend(&marked.alphabet.names);
        let letters = marked.letters.iter().take_while(|letter| !letter.holds(marker));
        let as_own =
            |letter: &Valuation| letter.atoms().iter().map(|&atom| own_atoms[atom]).collect();
        let prefix: Vec<Valuation> = letters.map(as_own).collect();
        if prefix.len() == marked.letters.len() {
            return Err(Halt::Fault("a finite run does not end"));
        }
        let letters = prefix.last().cloned().map(|last| Lasso { prefix, cycle: vec![last] });
        Ok(letters.map(|letters| Word { alphabet: self.alphabet.clone(), letters }))
    }
}
