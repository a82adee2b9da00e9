//! Binds a system to a specification. Every call into the caller's code goes through here.
//!
//! Such a call may be slow, and may cut its answer short because the check is cancelled or out of
//! time. So the budget is checked after each call, before the answer is used.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use super::bad_prefix::prefix_violation;
use super::caches::Memo;
use super::interface::RowLayout;
use super::property::AnyProperty;
use super::{BadPrefix, Fairness, State, Successors, System};
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Valuation};
use crate::automaton::{Word, index_names};
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::error::{Allow, Error, ErrorKind, Warning};
use crate::base::graph::{LOST, Lasso};
use crate::base::limit::Limit;
use crate::base::store::{Id, bits};
use crate::decide::options::Options;
use crate::decide::prepare::{PreparedAutomaton, Ready};
use crate::decide::scheduler;
use crate::language::{Aligned, Language, Relation, lacking_propositions};

/// Each free proposition doubles the steps of every state.
const MAX_FREE_PROPOSITIONS: usize = 8;

/// What the searches have met that could make an "included" vacuous.
#[derive(Default)]
pub(super) struct Observations {
    pub(super) has_no_start: Cell<bool>,
    pub(super) accepting_state: Cell<bool>,
    pub(super) rejecting_state: Cell<bool>,
    /// A deadlock that does not stutter, or is not accepting.
    pub(super) dead_end: Cell<bool>,
}

/// A run, as each state with the letter read there.
pub(crate) type LabelledRun<State> = Lasso<(State, Valuation)>;

/// What shows that a system fails.
pub(super) enum Witness<State> {
    Run(LabelledRun<State>),
    /// The system never ends, and the binding has a bad prefix.
    BadPrefix,
}

/// How a turn of a search of a system ends.
pub(super) type Turn<State> = scheduler::Turn<(), Witness<State>>;

pub(crate) struct Binding<'a, S: State> {
    /// The specification, with the system's atom for each of its atoms.
    pub(crate) specification: Aligned<'a>,
    /// Inclusion, or emptiness, for which the specification has no word.
    pub(crate) relation: Relation,
    pub(crate) options: &'a Options,
    /// The preparation of the specification, if there is one.
    pub(crate) prepared: Option<&'a PreparedAutomaton>,
    /// The specification, ready to be complemented, unless it is a formula.
    ready: OnceCell<Arc<Ready>>,
    pub(super) system: &'a dyn System<State = S>,
    pub(super) memo: Option<&'a RefCell<Memo<S>>>,
    /// The system's propositions or letters, and then the free propositions.
    pub(super) alphabet: Alphabet,
    pub(super) fairness: Vec<Fairness>,
    pub(super) never_ends: bool,
    pub(super) layout: RowLayout,
    /// The bits of a step's row that can affect the verdict.
    pub(super) observed: Vec<u64>,
    /// The propositions that the specification uses and the system lacks. They take any value.
    free: Vec<Atom>,
    /// Whether this is the check that the caller asked for, and not a search from [`Self::aside`].
    is_main: bool,
    /// Why the check was ended, if the system is the cause.
    pub(crate) failure: OnceCell<Error>,
    /// The run behind the counterexample.
    pub(crate) run: RefCell<Option<LabelledRun<S>>>,
    pub(crate) bad_prefix: OnceCell<BadPrefix<S>>,
    /// The most deadlocks that any one search has met.
    pub(crate) deadlock_count: Cell<usize>,
    pub(crate) deadlock: OnceCell<S>,
    pub(super) seen: Observations,
}

impl<'a, S: State> Binding<'a, S> {
    pub(crate) fn new(
        system: &'a dyn System<State = S>,
        memo: Option<&'a RefCell<Memo<S>>>,
        (relation, b): (Relation, Language<'a>),
        options: &'a Options,
    ) -> Result<Self, Error> {
        if system.has_named_letters() != b.has_named_letters() {
            let message = "one of the system and the specification is over named letters, the other over propositions";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let mut alphabet = Alphabet::of_kind(b.alphabet().kind, system.propositions());
        index_names(&alphabet.names)?;
        let own_count = alphabet.len();
        let fairness = system.fairness();
        Limit::AcceptanceSets.admit(fairness.len())?;
        if alphabet.kind == AlphabetKind::Propositions {
            let used = b.used_atoms().into_iter().map(|atom| b.alphabet().names[atom].clone());
            alphabet.extend(&Vec::from_iter(used));
        }
        if alphabet.len() - own_count > MAX_FREE_PROPOSITIONS
            && let Some(refusal) = lacking(&alphabet, own_count, b)
        {
            return Err(Error::invalid(refusal.to_string())
                .hint(format!("at most {MAX_FREE_PROPOSITIONS} can be left free")));
        }
        let layout = RowLayout::new(&alphabet, own_count, fairness.len());
        let specification =
            Aligned { language: b, atoms: alphabet.clone().extend(&b.alphabet().names) };
        let free = free_atoms(&specification, alphabet.kind, layout);
        Ok(Self {
            observed: observed_bits(&specification, layout),
            specification,
            relation,
            options,
            prepared: None,
            ready: OnceCell::new(),
            system,
            memo,
            alphabet,
            fairness,
            never_ends: system.never_ends(),
            layout,
            free,
            is_main: true,
            failure: OnceCell::new(),
            run: RefCell::new(None),
            bad_prefix: OnceCell::new(),
            deadlock_count: Cell::new(0),
            deadlock: OnceCell::new(),
            seen: Observations::default(),
        })
    }

    /// The specification in the form that the searches need. It is prepared at the first call.
    pub(super) fn property(&self, meter: &mut Meter) -> Metered<AnyProperty<'_>> {
        if let Some(ready) = self.ready.get() {
            return Ok(AnyProperty::Automaton(ready));
        }
        let ready = match (self.specification.language, self.prepared) {
            (Language::Formula(formula), _) => return Ok(AnyProperty::Formula(formula)),
            (_, Some(prepared)) => prepared.ready(meter)?,
            (language, None) => Ready::new(&*language.to_automaton(meter)?, meter)?.into(),
        };
        Ok(AnyProperty::Automaton(self.ready.get_or_init(|| ready)))
    }

    /// If a check has ended without a verdict after it found a bad prefix, the warning that says so.
    pub(crate) fn bad_prefix_warning(&self) -> Option<Warning> {
        let count = self.bad_prefix.get()?.states.len();
        let steps = if count == 1 { "step" } else { "steps" };
        let message = format!(
            "the system has a bad prefix of {count} {steps}, but no run that goes on from it for ever was found"
        );
        let hint = "if an infinite run goes on from every state, declare `never_ends`, and the prefix is then a counterexample";
        Some(Error::invalid(message).hint(hint).into_warning())
    }

    /// Refuses the question if the specification has propositions that the system lacks, unless that is allowed.
    pub(crate) fn admit_free_propositions(&self) -> Result<(), Error> {
        match lacking(&self.alphabet, self.layout.atoms, self.specification.language) {
            Some(refusal) if !self.options.allows(Allow::FreePropositions) => Err(refusal),
            _ => Ok(()),
        }
    }

    /// A binding of the same system, for a further search once the verdict is known. What that search meets does not
    /// appear in the outcome.
    pub(super) fn aside(&self, specification: Aligned<'a>) -> Self {
        let free = free_atoms(&specification, self.alphabet.kind, self.layout);
        Self {
            observed: observed_bits(&specification, self.layout),
            specification,
            alphabet: self.alphabet.clone(),
            fairness: self.fairness.clone(),
            free,
            is_main: false,
            prepared: None,
            ready: OnceCell::new(),
            failure: OnceCell::new(),
            run: RefCell::new(None),
            bad_prefix: OnceCell::new(),
            deadlock_count: Cell::new(0),
            deadlock: OnceCell::new(),
            seen: Observations::default(),
            ..*self
        }
    }

    /// Turns a failure of the system into `None`, for a search that the verdict does not depend on.
    pub(super) fn ignoring_failure<T>(&self, result: Metered<Option<T>>) -> Metered<Option<T>> {
        match result.map_err(|halt| self.blame(halt)) {
            Err(Halt::Fault(_)) if self.failure.get().is_some() => Ok(None),
            result => result,
        }
    }

    /// A letter of the system, over the specification's own atoms.
    pub(super) fn as_specified(&self, letter: &Valuation) -> Valuation {
        let atoms = &self.specification.atoms;
        let own = (0..atoms.len()).filter(|&own| letter.holds(atoms[own])).map(Atom::new);
        match self.alphabet.kind {
            AlphabetKind::Propositions => own.collect(),
            // A letter that the specification lacks becomes an atom that none of its edges reads.
            AlphabetKind::NamedLetters => own.chain([Atom::new(atoms.len())]).take(1).collect(),
        }
    }

    pub(super) fn initial_states(&self, meter: &mut Meter) -> Metered<Vec<S>> {
        let states = self.system.initial_states();
        meter.poll()?;
        self.seen.has_no_start.set(states.is_empty());
        Ok(states)
    }

    #[inline]
    pub(super) fn is_accepting(&self, state: &S, meter: &mut Meter) -> Metered<bool> {
        let accepts = self.system.is_accepting(state);
        if accepts { &self.seen.accepting_state } else { &self.seen.rejecting_state }.set(true);
        meter.poll().map(|()| accepts)
    }

    /// Replaces the content of `successors` by the steps out of `state`, and returns whether the state is a deadlock.
    #[inline]
    pub(super) fn successors(
        &self,
        state: &S,
        successors: &mut Successors<S>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        successors.clear();
        let kept = self.memo.and_then(|memo| memo.borrow().recall(state, successors));
        let is_deadlock = match kept {
            Some(is_deadlock) => is_deadlock,
            None => self.ask(state, successors, meter)?,
        };
        if is_deadlock {
            self.note_deadlock(state, !successors.targets.is_empty(), meter)?;
        }
        for &atom in &self.free {
            successors.leave_free(atom);
        }
        meter.tick(32 + 16 * successors.targets.len()).map(|()| is_deadlock)
    }

    #[inline]
    fn ask(&self, state: &S, successors: &mut Successors<S>, meter: &mut Meter) -> Metered<bool> {
        self.system.successors(state, successors);
        if let Some(failure) = successors.failure.take() {
            return Err(self.end_with(failure));
        }
        meter.poll()?;
        if let Some(mistake) = successors.mistake {
            return Err(self.end_with(Error::invalid(mistake)));
        }
        let is_deadlock = successors.targets.is_empty();
        if is_deadlock {
            successors.stay_at(state);
        }
        if let Some(memo) = self.memo {
            memo.borrow_mut().keep(self.system, (state, successors), is_deadlock, meter)?;
        }
        Ok(is_deadlock)
    }

    fn note_deadlock(&self, state: &S, stutters: bool, meter: &mut Meter) -> Metered<()> {
        self.deadlock.get_or_init(|| state.clone());
        if !stutters && self.never_ends {
            let error = Error::invalid("the system promised never to end, but a state has no step");
            return Err(
                self.end_with(error.hint("let deadlocks stutter, or do not declare `never_ends`"))
            );
        } else if !stutters || !self.is_accepting(state, meter)? {
            self.seen.dead_end.set(true);
        }
        Ok(())
    }

    #[cold]
    pub(super) fn end_with(&self, failure: Error) -> Halt {
        self.failure.get_or_init(|| failure);
        Halt::Fault("the system failed")
    }

    /// Ends the check because a step that the system gave once is not there when it is asked again.
    #[cold]
    pub(super) fn changed_answers(&self) -> Halt {
        let error =
            Error::invalid("the system gave other steps when it was asked about a state again");
        self.end_with(error.hint(
            "likely causes are padding bytes in a state, an iterator that is used up, or data that changes meanwhile",
        ))
    }

    /// If a search cannot retrace its cycle, the system has changed its answers, so the error says that.
    pub(super) fn blame(&self, halt: Halt) -> Halt {
        if halt == LOST { self.changed_answers() } else { halt }
    }

    /// Confirms a bad prefix, and stores it unless one is stored already.
    pub(super) fn keep_bad_prefix(
        &self,
        steps: Vec<(S, Valuation)>,
        meter: &mut Meter,
    ) -> Metered<&BadPrefix<S>> {
        let (states, mut prefix): (Vec<_>, Vec<_>) = steps.into_iter().unzip();
        let letters = Lasso { cycle: Vec::from_iter(prefix.pop()), prefix };
        let violated = prefix_violation(&self.specification, &letters, meter)?;
        let word = Word { alphabet: self.alphabet.clone(), letters };
        Ok(self.bad_prefix.get_or_init(|| BadPrefix { states, word, violated }))
    }

    /// Stores a bad prefix that the search has just found, and tells the caller.
    pub(super) fn announce_bad_prefix(
        &self,
        steps: Vec<(S, Valuation)>,
        meter: &mut Meter,
    ) -> Metered<()> {
        if !self.is_main || self.bad_prefix.get().is_some() {
            return Ok(());
        }
        let reply = self.system.on_bad_prefix(self.keep_bad_prefix(steps, meter)?);
        // If the system never ends, the prefix is the verdict, so there is nothing to cancel.
        if reply.is_break() && !self.never_ends {
            return Err(Halt::Budget(Reason::Cancelled));
        }
        Ok(())
    }

    /// Whether the system has this run, and the run is accepting and fair. If several steps fit one position of the
    /// cycle, the run is taken to use each of them in turn.
    pub(super) fn has_run(&self, run: &LabelledRun<S>, meter: &mut Meter) -> Metered<bool> {
        let mut successors = Successors::new(self.layout);
        let mut accepts = false;
        let sets = self.fairness.len();
        let mut is_taken = vec![false; sets];
        let mut times_enabled = vec![0; sets];
        for position in 0..run.len() {
            let (state, letter) = run.at(position);
            let (next, _) = run.at(position + 1);
            self.successors(state, &mut successors, meter)?;
            let fits = |&(row, target): &(&[u64], &S)| {
                target == next && self.layout.letter(row) == *letter
            };
            if !successors.steps().any(|step| fits(&step)) {
                return Ok(false);
            } else if position < run.prefix.len() {
                continue;
            }
            accepts = accepts || self.is_accepting(state, meter)?;
            for set in 0..sets {
                let is_in_set =
                    |&(row, _): &(&[u64], _)| bits::contains(self.layout.sets(row), set);
                is_taken[set] |= successors.steps().filter(is_in_set).any(|step| fits(&step));
                times_enabled[set] += usize::from(successors.steps().any(|step| is_in_set(&step)));
            }
        }
        let is_excused = |set: usize| match self.fairness[set] {
            Fairness::Weak => times_enabled[set] < run.cycle.len(),
            Fairness::Strong => times_enabled[set] == 0,
            Fairness::Unconditional => false,
        };
        let is_fair = (0..sets).all(|set| is_taken[set] || is_excused(set));
        Ok(accepts && is_fair && self.initial_states(meter)?.contains(&run.at(0).0))
    }
}

fn observed_bits(specification: &Aligned, layout: RowLayout) -> Vec<u64> {
    let mut observed = vec![u64::MAX; layout.words];
    if !specification.language.has_named_letters() {
        observed[..layout.letter_words].fill(0);
        for &atom in specification.observed().atoms() {
            bits::insert(&mut observed, atom);
        }
    }
    observed
}

fn free_atoms(specification: &Aligned, kind: AlphabetKind, layout: RowLayout) -> Vec<Atom> {
    let mut atoms = specification.observed().atoms().to_vec();
    atoms.retain(|atom| kind == AlphabetKind::Propositions && atom.index() >= layout.atoms);
    atoms
}

/// `alphabet` has the system's `own_count` propositions first.
fn lacking(alphabet: &Alphabet, own_count: usize, specification: Language) -> Option<Error> {
    let (own, lacking) = alphabet.names.split_at(own_count);
    let spare = own
        .iter()
        .filter(|name| !lacking.is_empty() && !specification.alphabet().names.contains(name));
    lacking_propositions("the system", &Vec::from_iter(lacking), &Vec::from_iter(spare))
}
