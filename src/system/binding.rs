//! One system beside one specification. Every call into the caller's code goes through here.
//!
//! Such a call may be slow, and may cut its answer short because the check is cancelled or out of
//! time. So the budget is looked at after each, before the answer is used.

use std::cell::{Cell, OnceCell};

use super::successors::RowLayout;
use super::{Fairness, Successors, System};
use crate::automaton::index_names;
use crate::budget::{Halt, Meter, Metered};
use crate::check::Specification;
use crate::error::{Error, ErrorKind, Warning, quoted};
use crate::graph::Lasso;
use crate::label::{Alphabet, AlphabetKind, Atom, Valuation};
use crate::limit::Limit;
use crate::prepare::slips;
use crate::store::{Id, bits};

pub(super) const CHANGED: Halt = Halt::Fault("the system changed its answers");

/// A run, as each state with the letter read there.
pub(super) type Trail<State> = Lasso<(State, Valuation)>;

pub(super) struct Binding<'a, S: System> {
    pub(super) specification: &'a Specification,
    pub(super) system: &'a S,
    /// The system's propositions or letters.
    pub(super) alphabet: Alphabet,
    /// The system's atom for each of the specification's.
    pub(super) atoms: Vec<Atom>,
    pub(super) fairness: Vec<Fairness>,
    pub(super) layout: RowLayout,
    /// The bits of a step's row that bear on the verdict.
    pub(super) observed: Vec<u64>,
    /// Why the check was ended, if the system is the cause.
    pub(super) failure: OnceCell<Error>,
    /// The most deadlocks that one search has met, and the first of all.
    pub(super) deadlock_count: Cell<usize>,
    pub(super) deadlock: OnceCell<S::State>,
    has_dead_end: Cell<bool>,
    has_no_start: Cell<bool>,
}

impl<'a, S: System> Binding<'a, S> {
    pub(super) fn new(specification: &'a Specification, system: &'a S) -> Result<Self, Error> {
        let b = &specification.kept.automaton;
        if system.has_named_letters() != b.has_named_letters() {
            let message = "one of the system and the specification is over named letters, the other over propositions";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let alphabet = Alphabet::of_kind(b.alphabet.kind, system.propositions());
        index_names(&alphabet.names)?;
        let (atoms, fairness) = (alphabet.clone().extend(&b.alphabet.names), system.fairness());
        Limit::AcceptanceSets.admit(fairness.len())?;
        let layout = RowLayout::new(&alphabet, fairness.len());
        let mut observed = vec![u64::MAX; layout.words];
        if alphabet.kind == AlphabetKind::Propositions {
            observed[..layout.letter_words].fill(0);
            for atom in b.formulas.atoms_under(&b.labels) {
                if atoms[atom].index() >= alphabet.len() {
                    return Err(missing(&b.alphabet.names[atom], specification, &alphabet));
                }
                bits::insert(&mut observed, atoms[atom]);
            }
        }
        Ok(Self {
            specification,
            system,
            alphabet,
            atoms,
            fairness,
            layout,
            observed,
            failure: OnceCell::new(),
            deadlock_count: Cell::new(0),
            deadlock: OnceCell::new(),
            has_dead_end: Cell::new(false),
            has_no_start: Cell::new(false),
        })
    }

    /// A step's letter, over the specification's own atoms.
    pub(super) fn as_specified(&self, row: &[u64]) -> Valuation {
        let letter = self.layout.letter(row);
        let own = (0..self.atoms.len()).filter(|&own| letter.holds(self.atoms[own])).map(Atom::new);
        match self.alphabet.kind {
            AlphabetKind::Propositions => own.collect(),
            // A letter that the specification lacks is one that none of its edges reads.
            AlphabetKind::NamedLetters => {
                own.chain([Atom::new(self.atoms.len())]).take(1).collect()
            }
        }
    }

    pub(super) fn initial_states(&self, meter: &mut Meter) -> Metered<Vec<S::State>> {
        let states = self.system.initial_states();
        meter.poll()?;
        self.has_no_start.set(states.is_empty());
        Ok(states)
    }

    #[inline]
    pub(super) fn is_accepting(&self, state: &S::State, meter: &mut Meter) -> Metered<bool> {
        let accepts = self.system.is_accepting(state);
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
            self.has_dead_end.set(self.has_dead_end.get() || successors.targets.is_empty());
        }
        meter.tick(32 + 16 * successors.targets.len()).map(|()| is_deadlock)
    }

    #[cold]
    fn end_with(&self, failure: Error) -> Halt {
        self.failure.get_or_init(|| failure);
        Halt::Fault("the system failed")
    }

    /// What may have made the verdict an empty "included".
    pub(super) fn warnings(&self) -> Vec<Warning> {
        let no_start = || Error::invalid("the system has no initial state, so it has no word");
        let dead_end = || {
            let count = self.deadlock_count.get().max(1);
            let states = if count == 1 { "state" } else { "states" };
            let message = format!(
                "the system deadlocks in {count} {states}, and a run that stops is not checked"
            );
            Error::invalid(message).hint("let deadlocks stutter to have such runs checked")
        };
        let errors =
            [self.has_no_start.get().then(no_start), self.has_dead_end.get().then(dead_end)];
        errors.into_iter().flatten().map(Error::into_warning).collect()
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

fn missing(name: &str, specification: &Specification, alphabet: &Alphabet) -> Error {
    let error = Error::invalid(format!("the system has no proposition {}", quoted(name)));
    let formula = specification.kept.formula.iter();
    let slip = formula.flat_map(|formula| slips(formula, &alphabet.names, "the system")).next();
    slip.into_iter().fold(error, Error::hint)
}
