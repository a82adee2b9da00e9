//! The check of a system, and what it answers.

use std::cell::RefCell;

use super::Outcome;
use super::road::under_budget;
use super::safeguards::system_refusal;
use super::specification::{RightSide, Specification};
use super::time_sharing::answer_each_alone;
use crate::automaton::label::Alphabet;
use crate::automaton::{Automaton, Run};
use crate::base::allow::Allow;
use crate::base::budget::{Halt, Meter};
use crate::base::error::{Error, ErrorKind};
use crate::counterexample::{Trace, Traced, trace};
use crate::decide::Verdict;
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::PreparedAutomaton;
use crate::decide::system::{BadPrefix, Binding, Memo, System, conclude_system, system_vacuity};
use crate::formula::Requirements;
use crate::language::{Language, Relation};

impl Specification {
    /// Decides whether every word of `system` is a word of the specification, unfolding only as
    /// much of the system as that takes. Propositions and letters are matched by name.
    ///
    /// It runs on the calling thread, needs [`Engine::Auto`], and cannot cross-check. The budget is
    /// looked at after each call of a method of `system`, which may therefore return early once the
    /// check is cancelled or past its deadline.
    pub fn check_system<S: System>(&self, system: &S) -> Result<SystemOutcome<S::State>, Error> {
        let memo = self.options.vacuity.then(|| RefCell::new(Memo::new()));
        self.check_with(system, Relation::Included, memo.as_ref())
    }

    fn check_with<S: System>(
        &self,
        system: &S,
        relation: Relation,
        memo: Option<&RefCell<Memo<S::State>>>,
    ) -> Result<SystemOutcome<S::State>, Error> {
        let Self { right, options } = self;
        if options.engine != Engine::Auto || options.cross_check {
            let message = "a system needs the engine `auto`, and no cross-check";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        if let Language::Automaton(b) = right.language()
            && system.has_named_letters()
            && b.alphabet.codes().is_some()
        {
            let decoded = b.decoded(&mut Meter::unlimited())?.into_owned();
            let right = RightSide::Automaton(PreparedAutomaton::unprepared(decoded.into()).into());
            return Self { right, options: options.clone() }.check_with(system, relation, memo);
        }
        let names = system.propositions();
        let b = right.language().beside_names(&names, options.conventions)?;
        let binding = Binding::new(system, memo, (relation, b.get()), options)?;
        let (mut run, mut refusal, mut vacuity) = (None, None, None);
        let outcome = under_budget(options, |meter| {
            let conclusion;
            (conclusion, run) = match (right, b.get()) {
                (_, Language::Formula(b)) => {
                    conclude_system(&binding, b, meter).map_err(Halt::without_refusal)?
                }
                (RightSide::Automaton(b), _) => {
                    conclude_system(&binding, &*b.ready(meter)?, meter)?
                }
                (_, Language::Automaton(_)) => {
                    return Err(Halt::Fault("an automaton is not prepared"));
                }
                (_, Language::Circuit(b)) => {
                    let b = b.unfolded(&b.alphabet.identity(), &b.alphabet, meter)?;
                    let ready = PreparedAutomaton::unprepared(b.into()).ready(meter)?;
                    conclude_system(&binding, &*ready, meter)?
                }
            };
            if conclusion.verdict == Verdict::Included {
                refusal =
                    system_refusal(&binding, options, meter).map_err(Halt::without_refusal)?;
                if options.vacuity && refusal.is_none() {
                    vacuity = system_vacuity(&binding, meter)?;
                }
            }
            Ok(conclusion)
        });
        if let Some(failure) = binding.failure.get() {
            return Err(failure.clone());
        }
        let mut outcome = outcome?;
        refusal.map_or(Ok(()), Err)?;
        if !outcome.is_included() && !options.allows(Allow::FreePropositions) {
            binding.lacking().map_or(Ok(()), Err)?;
        }
        if let Verdict::Unknown(_) = outcome.verdict {
            outcome.warnings.extend(binding.open_fault_warning());
        }
        Ok(SystemOutcome {
            outcome: Outcome { vacuity, ..outcome },
            run,
            bad_prefix: binding.bad_prefix.into_inner(),
            deadlock_count: binding.deadlock_count.get(),
            deadlock: binding.deadlock.into_inner(),
        })
    }
}

/// Whether `system` has no run that counts, which is [`Outcome::is_included`]. Otherwise the outcome has one.
///
/// The rest is as for [`Specification::check_system`].
pub fn empty_system<S: System>(
    system: &S,
    options: &Options,
) -> Result<SystemOutcome<S::State>, Error> {
    let alphabet =
        if system.has_named_letters() { Alphabet::letters } else { Alphabet::propositions };
    let nothing = Automaton::nothing(&alphabet(Vec::new()));
    Specification::unprepared(nothing.into(), options).check_with(system, Relation::Empty, None)
}

impl Requirements {
    /// As [`Self::check`], for a system as in [`Specification::check_system`].
    ///
    /// The system is asked for the steps of each state once, as long as they fit into a third of the memory budget.
    pub fn check_system<S: System>(
        &self,
        system: &S,
        options: &Options,
    ) -> Result<Vec<SystemOutcome<S::State>>, Error> {
        let (memo, results) = (RefCell::new(Memo::new()), RefCell::new(vec![None; self.len()]));
        let ask = |place: usize, options: &Options| {
            let specification =
                Specification::unprepared(self[place].formula().clone().into(), options);
            let mut result = specification.check_with(system, Relation::Included, Some(&memo))?;
            let (outcome, slot) = (result.outcome.clone(), &mut results.borrow_mut()[place]);
            // A second try may have less time than it took the first to find one.
            let earlier: Option<SystemOutcome<_>> = slot.take();
            result.bad_prefix =
                result.bad_prefix.or(earlier.and_then(|earlier| earlier.bad_prefix));
            *slot = Some(result);
            Ok(outcome)
        };
        answer_each_alone(self.len(), ask, &options.started())?;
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
    /// A system that [never ends](System::never_ends) may be refuted without one. The counterexample is then
    /// the [word](BadPrefix::word) of its bad prefix.
    pub fn run(&self) -> Option<&Run<State>> {
        self.run.as_ref()
    }

    /// A bad prefix, if the check has met one. It need not be how the run begins. The verdict is `Unknown` if no
    /// run that goes on from it was found in time, and `Included` if there is none.
    pub fn bad_prefix(&self) -> Option<&BadPrefix<State>> {
        self.bad_prefix.as_ref()
    }

    /// The run step by step, or else the bad prefix, with each state as `describe` words it. `b` is what the
    /// system was checked against, such as [`Specification::language`]; after [`empty_system`] there is none.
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

    /// How many states without successors the search met, whether or not they stutter. It leaves out
    /// those that it did not need: past a fault, or where the specification already holds for good.
    pub fn deadlock_count(&self) -> usize {
        self.deadlock_count
    }

    /// One of those states.
    pub fn deadlock(&self) -> Option<&State> {
        self.deadlock.as_ref()
    }
}
