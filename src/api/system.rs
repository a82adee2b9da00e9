//! The check of a system that is given on the fly, and its result.

use std::cell::RefCell;

use super::Outcome;
use super::pipeline::{Subject, answer};
use super::safeguards::{Objection, system_objection};
use super::specification::Specification;
use super::time_sharing::answer_each_alone;
use crate::automaton::label::Alphabet;
use crate::automaton::{Automaton, Run, Word};
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Error, ErrorKind};
use crate::counterexample::{Trace, Traced, trace};
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::PreparedAutomaton;
use crate::decide::system::{
    BadPrefix, Binding, Memo, State, System, conclude_system, shorten_run, system_vacuity,
};
use crate::decide::{Conclusion, Vacuity, Verdict};
use crate::formula::Requirements;
use crate::language::{Language, Relation};

impl<S: State> Subject for Binding<'_, S> {
    fn decide(&self, meter: &mut Meter) -> Metered<Conclusion> {
        conclude_system(self, meter)
    }

    fn shorten(&self, refuted: Conclusion, meter: &mut Meter) -> Metered<Conclusion> {
        shorten_run(refuted, self, meter)
    }

    fn admit(&self, _: &Word) -> Result<(), Error> {
        self.admit_free_propositions()
    }

    fn objection(&self, meter: &mut Meter) -> Metered<Option<Objection>> {
        system_objection(self, meter)
    }

    fn vacuity(&self, meter: &mut Meter) -> Metered<Option<Vacuity>> {
        system_vacuity(self, meter)
    }
}

/// Aligns `system` with `b`, and answers the question. `prepared` is the preparation of `b`, if there is one.
fn check_system<S: State>(
    system: &dyn System<State = S>,
    relation: Relation,
    b: Language,
    mut prepared: Option<&PreparedAutomaton>,
    memo: Option<&RefCell<Memo<S>>>,
    options: &Options,
) -> Result<SystemOutcome<S>, Error> {
    if options.engine != Engine::Auto || options.cross_check {
        let message = "a system needs the engine `auto`, and no cross-check";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let mut decoded = None;
    if let Some(b) =
        b.as_automaton().filter(|b| system.has_named_letters() && b.alphabet.codes().is_some())
    {
        decoded = Some(b.decoded(&mut Meter::unlimited())?);
        prepared = None;
    }
    let b = decoded.as_deref().map_or(b, Language::Automaton);
    let names = Alphabet::propositions(system.propositions());
    let b =
        b.adapted_to_names(&names.names, options.conventions)?.hiding(&options.hiding, &names)?;
    let mut binding = Binding::new(system, memo, (relation, b.get()), options)?;
    binding.prepared = prepared;

    let outcome = answer(&binding, options, |_, _| Ok(()));
    if let Some(failure) = binding.failure.take() {
        return Err(failure);
    }
    let mut outcome = outcome?;
    if let Verdict::Unknown(_) = outcome.verdict() {
        binding.admit_free_propositions()?;
        outcome.conclusion.warnings.extend(binding.bad_prefix_warning());
    }
    if let Verdict::NotIncluded(word) = &mut outcome.conclusion.verdict
        && !options.hiding.is_empty()
    {
        *word = word.without(&options.hiding.hidden_atoms(&word.alphabet));
    }
    let run = binding.run.into_inner().filter(|_| outcome.counterexample().is_some());
    Ok(SystemOutcome {
        outcome,
        run: run.map(|run| Run(run.map(|(state, _)| state.clone()))),
        bad_prefix: binding.bad_prefix.into_inner(),
        deadlock_count: binding.deadlock_count.get(),
        deadlock: binding.deadlock.into_inner(),
    })
}

impl Specification {
    /// Decides whether every word of `system` is a word of the specification, unfolding only as
    /// much of the system as that takes. Propositions and letters are matched by name.
    ///
    /// It runs on the calling thread, needs [`Engine::Auto`], and cannot cross-check. The budget is
    /// checked after each call to `system`. So such a call may return early once the check is cancelled or past its
    /// deadline.
    pub fn check_system<S: System>(&self, system: &S) -> Result<SystemOutcome<S::State>, Error> {
        let memo = self.options.vacuity.then(|| RefCell::new(Memo::new()));
        let prepared = self.prepared.as_ref();
        check_system(
            system,
            Relation::Included,
            self.language(),
            prepared,
            memo.as_ref(),
            &self.options,
        )
    }
}

/// Decides whether `system` has no accepting, fair run. If so, [`Outcome::is_included`] is true. Otherwise the outcome
/// has such a run.
///
/// The rest is as for [`Specification::check_system`].
pub fn empty_system<S: System>(
    system: &S,
    options: &Options,
) -> Result<SystemOutcome<S::State>, Error> {
    let alphabet =
        if system.has_named_letters() { Alphabet::letters } else { Alphabet::propositions };
    let nothing = Automaton::nothing(&alphabet(Vec::new()));
    check_system(system, Relation::Empty, (&nothing).into(), None, None, options)
}

impl Requirements {
    /// As [`Self::check`], for a system as in [`Specification::check_system`].
    ///
    /// The system is asked for the steps of each state once, as long as the stored steps fit into a third of the memory budget.
    pub fn check_system<S: System>(
        &self,
        system: &S,
        options: &Options,
    ) -> Result<Vec<SystemOutcome<S::State>>, Error> {
        let memo = RefCell::new(Memo::new());
        let results = RefCell::new(vec![None; self.len()]);
        let ask = |index: usize, options: &Options| {
            let formula = self[index].formula().into();
            let mut result =
                check_system(system, Relation::Included, formula, None, Some(&memo), options)?;
            let outcome = result.outcome.clone();
            let slot = &mut results.borrow_mut()[index];
            // A second attempt may run out of time before it finds the bad prefix that the first attempt found.
            let earlier: Option<SystemOutcome<_>> = slot.take();
            result.bad_prefix =
                result.bad_prefix.or(earlier.and_then(|earlier| earlier.bad_prefix));
            *slot = Some(result);
            Ok(outcome)
        };
        answer_each_alone(self.len(), ask, &self.options_for_each(options))?;
        Ok(results.into_inner().into_iter().flatten().collect())
    }
}

/// The result of [`Specification::check_system`](crate::Specification::check_system).
#[derive(Clone, Debug)]
#[must_use]
pub struct SystemOutcome<State> {
    outcome: Outcome,
    run: Option<Run<State>>,
    bad_prefix: Option<BadPrefix<State>>,
    deadlock_count: usize,
    deadlock: Option<State>,
}

impl<State> SystemOutcome<State> {
    /// The verdict, the statistics and the warnings.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The run behind a counterexample. Its state at each position reads the word's letter there.
    ///
    /// A system that [never ends](System::never_ends) may be refuted without a run. The counterexample is then
    /// the [word](BadPrefix::word) of its bad prefix.
    pub fn run(&self) -> Option<&Run<State>> {
        self.run.as_ref()
    }

    /// A bad prefix, if the check has met one. It need not be a prefix of [`Self::run`]. The verdict is `Unknown` if
    /// no infinite run that extends the prefix was found in time, and `Included` if no such run exists.
    pub fn bad_prefix(&self) -> Option<&BadPrefix<State>> {
        self.bad_prefix.as_ref()
    }

    /// The trace of the run, or else of the bad prefix. `describe` gives the text of a state. `b` is what the system
    /// was checked against, such as [`Specification::language`], or `None` after [`empty_system`].
    pub fn trace(
        &self,
        b: Option<Language<'_>>,
        describe: impl FnMut(&State) -> String,
        options: &Options,
    ) -> Result<Option<Trace>, Error> {
        match (self.run.as_ref().zip(self.outcome.counterexample()), &self.bad_prefix) {
            (Some((run, word)), _) => {
                trace(Traced::Run(run.0.iter().map(describe).collect()), b, word, options).map(Some)
            }
            (None, Some(prefix)) => {
                let states = prefix.states().iter().map(describe).collect();
                trace(Traced::BadPrefix(states), b, prefix.word(), options).map(Some)
            }
            (None, None) => Ok(None),
        }
    }

    /// How many states without successors the search met, whether or not they stutter. The search does not visit
    /// states after a fault, or states in which the specification is already satisfied whatever follows.
    pub fn deadlock_count(&self) -> usize {
        self.deadlock_count
    }

    /// One of those states.
    pub fn deadlock(&self) -> Option<&State> {
        self.deadlock.as_ref()
    }
}
