//! The searches behind the safeguards for a system: for a violating run that stops, and for any run at all.

use std::cell::RefCell;

use super::binding::Binding;
use super::conclusion::{conclude_system, shorten_run};
use super::unfolding::Unfolding;
use super::{Fairness, State, Successors, System};
use crate::automaton::label::{Atom, Valuation};
use crate::automaton::{Automaton, StateId, Word};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::Error;
use crate::base::graph::Lasso;
use crate::base::store::{Id, Interner, bits};
use crate::decide::options::Options;
use crate::decide::prepare::Ready;
use crate::decide::{Conclusion, Verdict};
use crate::language::{Aligned, Language, Relation};
use crate::search::{EmptinessCheck, Product, Pruning, SearchResult};
use crate::transform::END_MARKER;

/// The runs of a system into its dead ends, each followed for ever by the end marker. The state after the end is `None`.
///
/// The other states are numbered, so that the searches of these runs are compiled only once for all systems.
struct FiniteRuns<'a, S: State> {
    binding: &'a Binding<'a, S>,
    states: RefCell<Interner<StateId, S>>,
}

impl<S: State> FiniteRuns<'_, S> {
    fn number(&self, state: S) -> Option<StateId> {
        Some(self.states.borrow_mut().intern(state))
    }

    fn push(
        &self,
        row: Option<&[u64]>,
        target: Option<StateId>,
        steps: &mut Successors<Option<StateId>>,
    ) {
        let count = self.binding.layout.atoms;
        if self.has_named_letters() {
            steps.push_letter(row.map_or(count, |row| row[0] as usize), target);
        } else {
            let values = (0..count).map(|atom| row.is_some_and(|row| bits::contains(row, atom)));
            steps.push(values.chain([row.is_none()]), target);
        }
    }
}

impl<S: State> System for FiniteRuns<'_, S> {
    type State = Option<StateId>;

    fn propositions(&self) -> Vec<String> {
        [&self.binding.alphabet.names[..self.binding.layout.atoms], &[END_MARKER.to_owned()]]
            .concat()
    }

    fn initial_states(&self) -> Vec<Self::State> {
        self.binding.system.initial_states().into_iter().map(|state| self.number(state)).collect()
    }

    fn successors(&self, state: &Self::State, steps: &mut Successors<Self::State>) {
        let Some(state) = *state else { return self.push(None, None, steps) };
        let state = &self.states.borrow()[state].clone();
        let Binding { system, memo, layout, .. } = self.binding;
        let mut own = Successors::new(*layout);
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
            self.push(Some(&row[..layout.letter_words]), self.number(target.clone()), steps);
        }
        if is_deadlock && (own.targets.is_empty() || !system.is_accepting(state)) {
            self.push(None, None, steps);
        }
    }

    fn is_accepting(&self, state: &Self::State) -> bool {
        state.is_none()
    }

    fn has_named_letters(&self) -> bool {
        self.binding.specification.language.has_named_letters()
    }

    /// What the state takes in the table of numbered states, which may be half empty.
    fn heap_size(&self, state: &Self::State) -> usize {
        let owned =
            state.map_or(0, |state| self.binding.system.heap_size(&self.states.borrow()[state]));
        owned.saturating_add(2 * (size_of::<S>() + size_of::<u64>()))
    }
}

/// Checks the finite runs against `language`. The outer error is a failure of the system.
fn conclude_finite_runs(
    runs: &dyn System<State = Option<StateId>>,
    language: Language,
    options: &Options,
    meter: &mut Meter,
) -> Result<Metered<Conclusion>, Error> {
    let binding = Binding::new(runs, None, (Relation::Included, language), options)?;
    let concluded = conclude_system(&binding, meter)
        .and_then(|conclusion| shorten_run(conclusion, &binding, meter));
    binding.failure.get().cloned().map_or(Ok(concluded), Err)
}

impl<S: State> Binding<'_, S> {
    /// Whether the check has met a state in which a run stops. If a bad prefix leads to such a state, the
    /// check has met one.
    pub(crate) fn has_met_dead_end(&self) -> bool {
        self.seen.dead_end.get()
    }

    /// Finds a run into a dead end whose marked word is not in `language`. The result has the run's letters as its
    /// prefix, and the last letter as its cycle.
    pub(crate) fn finite_counterexample(
        &self,
        language: Language,
        meter: &mut Meter,
    ) -> Metered<Option<Word>> {
        let runs = FiniteRuns { binding: self, states: RefCell::default() };
        let concluded = conclude_finite_runs(&runs, language, self.options, meter)
            .map_err(|error| self.end_with(error))?;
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

/// The work of the search for a run, which is enough for a few hundred states.
const MIN_WORK: u64 = 30_000;
/// If the system may well have no run, the search also gets this many times the work of the check. That is enough for
/// the states that the check has met.
const CHECK_FACTOR: u64 = 8;

/// Searches the system alone for one accepting, fair run. If there is none, it returns the reason. The system may be infinite, so
/// the search is bounded.
pub(crate) fn why_no_run<S: State>(
    checked: &Binding<S>,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    let Binding { seen, fairness, .. } = checked;
    if seen.has_no_start.get() {
        return Ok(Some("it has no initial state".to_owned()));
    }
    // A finite system without these features has a bottom SCC, and a tour of that SCC is an accepting, fair run. So
    // only states that the check did not visit could leave it without a run, and those may be infinitely many.
    let is_suspect = seen.dead_end.get()
        || seen.rejecting_state.get()
        || fairness.contains(&Fairness::Unconditional);
    let work = MIN_WORK + if is_suspect { CHECK_FACTOR * meter.total_work() } else { 0 };
    let nothing = Automaton::nothing(&checked.alphabet);
    let binding =
        checked.aside(Aligned { language: (&nothing).into(), atoms: nothing.alphabet.identity() });
    let cause = meter.within(work, |meter| why_empty(&binding, &nothing, meter));
    Ok(binding.ignoring_failure(cause)?.flatten())
}

fn why_empty<S: State>(
    binding: &Binding<S>,
    nothing: &Automaton,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    let _span = tracing::info_span!("safeguards").entered();
    let nothing = Ready::new(nothing, meter)?;
    let (source, complement) = Unfolding::new(binding, &nothing, meter)?;
    // There is one macrostate, so subsumption could save nothing.
    let pruning = Pruning { subsumption: false, ..binding.options.pruning() };
    let mut check =
        EmptinessCheck::new(Product::new(Box::new(source), complement, pruning, meter), meter);
    if !matches!(check.advance(u64::MAX, meter)?, SearchResult::Empty) {
        return Ok(None);
    }
    let Binding { seen, fairness, .. } = binding;
    let is_unused = |&set: &usize| {
        fairness[set] == Fairness::Unconditional && !check.product.source.has_step_in(set)
    };
    Ok(Some(if !seen.accepting_state.get() {
        "no state that it reaches is accepting".to_owned()
    } else if let Some(set) = (0..fairness.len()).find(is_unused) {
        format!("no step is marked with its unconditional fairness set {set}")
    } else if fairness.is_empty() && !seen.rejecting_state.get() {
        "it reaches no cycle, so every run stops".to_owned()
    } else {
        "it reaches no cycle that is accepting and fair".to_owned()
    }))
}
