//! One system beside one specification. Every call into the caller's code goes through here.
//!
//! Such a call may be slow, and may cut its answer short because the check is cancelled or out of
//! time. So the budget is looked at after each, before the answer is used.

use std::cell::{Cell, OnceCell};

use super::successors::RowLayout;
use super::{Fairness, Successors, System};
use crate::automaton::index_names;
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Valuation};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::{Id, bits};
use crate::decide::options::Options;
use crate::language::{Aligned, KnownNames, Language, slips};

pub(super) const CHANGED: Halt = Halt::Fault("the system changed its answers");

/// What the searches have met, of that which can make an "included" vacuous.
#[derive(Default)]
pub(super) struct Observations {
    pub(super) has_no_start: Cell<bool>,
    pub(super) accepting_state: Cell<bool>,
    pub(super) rejecting_state: Cell<bool>,
    /// A deadlock that does not stutter.
    pub(super) dead_end: Cell<bool>,
    /// A deadlock that stutters, but is not accepting.
    pub(super) rejected_stutter: Cell<bool>,
}

/// A run, as each state with the letter read there.
pub(super) type Trail<State> = Lasso<(State, Valuation)>;

pub(crate) struct Binding<'a, S: System> {
    /// With the system's atom for each of its own.
    pub(super) specification: Aligned<'a>,
    pub(super) options: &'a Options,
    pub(super) system: &'a S,
    /// The system's propositions or letters.
    pub(super) alphabet: Alphabet,
    pub(super) fairness: Vec<Fairness>,
    pub(super) layout: RowLayout,
    /// The bits of a step's row that bear on the verdict.
    pub(super) observed: Vec<u64>,
    /// Why the check was ended, if the system is the cause.
    pub(crate) failure: OnceCell<Error>,
    /// The most deadlocks that one search has met, and the first of all.
    pub(crate) deadlock_count: Cell<usize>,
    pub(crate) deadlock: OnceCell<S::State>,
    pub(super) seen: Observations,
}

impl<'a, S: System> Binding<'a, S> {
    pub(crate) fn new(system: &'a S, b: Language<'a>, options: &'a Options) -> Result<Self, Error> {
        if system.has_named_letters() != b.has_named_letters() {
            let message = "one of the system and the specification is over named letters, the other over propositions";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let alphabet = Alphabet::of_kind(b.alphabet().kind, system.propositions());
        index_names(&alphabet.names)?;
        let (atoms, fairness) = (alphabet.clone().extend(&b.alphabet().names), system.fairness());
        Limit::AcceptanceSets.admit(fairness.len())?;
        let layout = RowLayout::new(&alphabet, fairness.len());
        let mut observed = vec![u64::MAX; layout.words];
        if alphabet.kind == AlphabetKind::Propositions {
            observed[..layout.letter_words].fill(0);
            for atom in b.used_atoms() {
                if atoms[atom].index() >= alphabet.len() {
                    return Err(missing(&b.alphabet().names[atom], b, &alphabet));
                }
                bits::insert(&mut observed, atoms[atom]);
            }
        }
        Ok(Self {
            specification: Aligned { language: b, atoms },
            options,
            system,
            alphabet,
            fairness,
            layout,
            observed,
            failure: OnceCell::new(),
            deadlock_count: Cell::new(0),
            deadlock: OnceCell::new(),
            seen: Observations::default(),
        })
    }

    /// A step's letter, over the specification's own atoms.
    pub(super) fn as_specified(&self, row: &[u64]) -> Valuation {
        let (letter, atoms) = (self.layout.letter(row), &self.specification.atoms);
        let own = (0..atoms.len()).filter(|&own| letter.holds(atoms[own])).map(Atom::new);
        match self.alphabet.kind {
            AlphabetKind::Propositions => own.collect(),
            // A letter that the specification lacks is one that none of its edges reads.
            AlphabetKind::NamedLetters => own.chain([Atom::new(atoms.len())]).take(1).collect(),
        }
    }

    pub(super) fn initial_states(&self, meter: &mut Meter) -> Metered<Vec<S::State>> {
        let states = self.system.initial_states();
        meter.poll()?;
        self.seen.has_no_start.set(states.is_empty());
        Ok(states)
    }

    #[inline]
    pub(super) fn is_accepting(&self, state: &S::State, meter: &mut Meter) -> Metered<bool> {
        let accepts = self.system.is_accepting(state);
        if accepts { &self.seen.accepting_state } else { &self.seen.rejecting_state }.set(true);
        meter.poll().map(|()| accepts)
    }

    /// Replaces the content of `successors` by the steps out of `state`, and says if it is a deadlock.
    #[inline]
    pub(super) fn successors(
        &self,
        state: &S::State,
        successors: &mut Successors<S::State>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        successors.clear();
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
            self.deadlock.get_or_init(|| state.clone());
            successors.stay_at(state);
            if successors.targets.is_empty() {
                self.seen.dead_end.set(true);
            } else if !self.is_accepting(state, meter)? {
                self.seen.rejected_stutter.set(true);
            }
        }
        meter.tick(32 + 16 * successors.targets.len()).map(|()| is_deadlock)
    }

    #[cold]
    fn end_with(&self, failure: Error) -> Halt {
        self.failure.get_or_init(|| failure);
        Halt::Fault("the system failed")
    }

    /// Whether the system itself has this run, and it counts. Where several steps fit one position of the
    /// cycle, the run takes each in turn.
    pub(super) fn has_run(&self, trail: &Trail<S::State>, meter: &mut Meter) -> Metered<bool> {
        let (mut successors, mut accepts) = (Successors::new(self.layout), false);
        let sets = self.fairness.len();
        let (mut is_taken, mut times_enabled) = (vec![false; sets], vec![0; sets]);
        for position in 0..trail.len() {
            let ((state, letter), (next, _)) = (trail.at(position), trail.at(position + 1));
            self.successors(state, &mut successors, meter)?;
            let fits = |&(row, target): &(&[u64], &S::State)| {
                target == next && self.layout.letter(row) == *letter
            };
            if !successors.steps().any(|step| fits(&step)) {
                return Ok(false);
            } else if position < trail.prefix.len() {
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
            Fairness::Weak => times_enabled[set] < trail.cycle.len(),
            Fairness::Strong => times_enabled[set] == 0,
            Fairness::Unconditional => false,
        };
        let is_fair = (0..sets).all(|set| is_taken[set] || is_excused(set));
        Ok(accepts && is_fair && self.initial_states(meter)?.contains(&trail.at(0).0))
    }
}

fn missing(name: &str, specification: Language, alphabet: &Alphabet) -> Error {
    let error = Error::invalid(format!("the system has no proposition {}", quoted(name)));
    let slips = name_doubts(specification, alphabet).into_iter().take(1);
    slips.map(|slip| slip.in_file(None).to_string()).fold(error, Error::hint)
}

/// What is doubtful about the specification's names, beside a system over this alphabet.
pub(super) fn name_doubts(specification: Language, alphabet: &Alphabet) -> Vec<Error> {
    slips(specification, Some(&KnownNames::new("the system", alphabet)))
}
