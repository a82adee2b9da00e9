//! Model checking a system whose states are made on demand.

use std::cell::Cell;
use std::hash::Hash;

use super::frontier::Frontier;
use super::outcome::Decider;
use super::prepared::Store;
use super::questions::conclude;
use super::unfolding::Unfolding;
use super::{Outcome, Side, Specification, Verdict};
use crate::automaton::{Word, index_names, membership};
use crate::budget::{Halt, Meter, Metered};
use crate::complement::Complement;
use crate::error::{Error, ErrorKind, quoted};
use crate::graph::Lasso;
use crate::label::{Alphabet, Atom, Valuation};
use crate::options::Engine;
use crate::search::{Explorer, Finding, Product, Pruning, Refinement};
use crate::store::{Id, Rows};

/// A Büchi automaton that the caller unfolds on demand, in a state type of its own.
///
/// Only infinite runs count, so a state without successors ends no word: give a deadlock a loop if
/// it should. The methods must give the same answers each time they are asked.
pub trait System {
    /// A state. Those that are visited are kept, so a compact type saves memory.
    type State: Clone + Eq + Hash;

    /// The names of the propositions. They must include all that the specification uses.
    fn propositions(&self) -> Vec<String>;

    /// The initial states.
    fn initial_states(&self) -> Vec<Self::State>;

    /// Pushes each step that `state` can take.
    fn successors(&self, state: &Self::State, successors: &mut Successors<Self::State>);

    /// A run counts only if it meets such states infinitely often, which can express fairness. By
    /// default every run counts.
    fn is_accepting(&self, _state: &Self::State) -> bool {
        true
    }
}

/// Collects the steps out of one state of a [`System`].
#[derive(Debug)]
pub struct Successors<State> {
    pub(super) targets: Vec<State>,
    pub(super) letters: Rows<usize, Atom>,
    propositions: usize,
    pub(super) is_malformed: bool,
}

impl<State> Successors<State> {
    pub(super) fn new(propositions: usize) -> Self {
        Self { targets: Vec::new(), letters: Rows::default(), propositions, is_malformed: false }
    }

    /// Adds a step to `target`. `letter` is the value of each of [`System::propositions`], in order.
    pub fn push(&mut self, letter: impl IntoIterator<Item = bool>, target: State) {
        let mut count = 0;
        let values = letter.into_iter().take(self.propositions + 1).inspect(|_| count += 1);
        self.letters.push_row(
            values.enumerate().filter(|&(_, holds)| holds).map(|(atom, _)| Atom::new(atom)),
        );
        self.is_malformed |= count != self.propositions;
        self.targets.push(target);
    }

    pub(super) fn refill(&mut self, system: &impl System<State = State>, state: &State) {
        self.targets.clear();
        self.letters.clear();
        system.successors(state, self);
    }
}

/// An infinite run of a [`System`]: a prefix, then a cycle for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run<State>(Lasso<State>);

impl<State> Run<State> {
    /// The states before the cycle, from an initial state.
    pub fn prefix_states(&self) -> &[State] {
        &self.0.prefix
    }

    /// The states of the cycle. The last steps back to the first.
    pub fn cycle_states(&self) -> &[State] {
        &self.0.cycle
    }
}

/// The result of [`Specification::check_system`].
#[derive(Clone, Debug)]
#[must_use]
pub struct SystemOutcome<State> {
    outcome: Outcome,
    run: Option<Run<State>>,
}

impl<State> SystemOutcome<State> {
    /// The verdict and the statistics.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The run behind a counterexample. Its state at each position reads the word's letter there.
    pub fn run(&self) -> Option<&Run<State>> {
        self.run.as_ref()
    }
}

/// A run, as each state with the letter read there.
pub(super) type Trace<State> = Lasso<(State, Valuation)>;

impl Specification {
    /// Decides whether every word of `system` is a word of the specification, unfolding only as
    /// much of the system as that takes. Propositions are matched by name.
    ///
    /// It runs on the calling thread, needs [`Engine::Auto`], and cannot cross-check.
    pub fn check_system<S: System>(&self, system: &S) -> Result<SystemOutcome<S::State>, Error> {
        if self.options.engine != Engine::Auto
            || self.options.cross_check
            || self.automaton.has_named_letters()
        {
            let message = "a system needs the engine `auto`, no cross-check, and a specification over propositions";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let alphabet = Alphabet::propositions(system.propositions());
        index_names(&alphabet.names)?;
        let atoms = alphabet.clone().extend(&self.automaton.alphabet.names);
        let used = self.automaton.formulas.atoms_under(&self.automaton.labels);
        if let Some(&atom) = used.iter().find(|&&atom| atoms[atom].index() >= alphabet.len()) {
            return Err(Error::invalid(format!(
                "the system has no proposition {}",
                quoted(&self.automaton.alphabet.names[atom])
            )));
        }
        let checker = Checker {
            specification: self,
            system,
            propositions: alphabet.len(),
            atoms: &atoms,
            is_malformed: Cell::new(false),
        };
        let mut run = None;
        let outcome = conclude(&self.options, Vec::new(), |meter| {
            let (trace, decider) = checker.search(meter)?;
            let Some(trace) = trace.map(Lasso::normalised) else {
                return Ok((Verdict::Included, Side::Left, decider));
            };
            let letters = trace.map(|(_, letter)| letter.clone());
            if !is_run(system, alphabet.len(), &trace, meter)?
                || membership::accepts(&self.automaton, &atoms, &letters, meter)?
            {
                return Err(Halt::Fault(
                    "a counterexample failed its check, or the system changed its answers",
                ));
            }
            run = Some(Run(trace.map(|(state, _)| state.clone())));
            Ok((
                Verdict::NotIncluded(Word { alphabet: alphabet.clone(), letters }),
                Side::Left,
                decider,
            ))
        });
        if checker.is_malformed.get() {
            return Err(Error::invalid(
                "a step of the system does not give one value for each proposition",
            ));
        }
        Ok(SystemOutcome { outcome: outcome?, run })
    }
}

/// One system against one specification.
pub(super) struct Checker<'a, S> {
    specification: &'a Specification,
    pub(super) system: &'a S,
    pub(super) propositions: usize,
    /// The system's atom for each of the specification's.
    pub(super) atoms: &'a [Atom],
    pub(super) is_malformed: Cell<bool>,
}

impl<S: System> Checker<'_, S> {
    /// What a fresh search begins with.
    pub(super) fn start(&self) -> (Unfolding<'_, S>, Complement, Refinement) {
        let Store { splitter, complement, refinement } =
            self.specification.cache.prepared.new_store(&self.specification.options.tuning);
        (Unfolding::new(self, splitter), complement, refinement)
    }

    /// A fault, if a depth-first search finds one within `work`.
    pub(super) fn attempt(
        &self,
        source: Unfolding<S>,
        complement: Complement,
        mut refinement: Refinement,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Option<Trace<S::State>>> {
        let explorer = Explorer::new(
            Product::new(source, complement, Pruning::new(self.specification.options.subsumption)),
            meter,
        );
        Ok(match refinement.advance(explorer, meter.work().saturating_add(work), meter)? {
            (explorer, Finding::Lasso(run)) => Some(explorer.product.source.trace(&run)),
            _ => None,
        })
    }

    /// A depth-first search gives the proofs, but can walk past a shallow fault for ever. So it
    /// takes turns with a breadth-first one.
    fn search(&self, meter: &mut Meter) -> Metered<(Option<Trace<S::State>>, Decider)> {
        let (source, complement, mut refinement) = self.start();
        let mut explorer = Explorer::new(
            Product::new(source, complement, Pruning::new(self.specification.options.subsumption)),
            meter,
        );
        let mut frontier = Frontier::new(self, meter);
        let mut turn = self.specification.options.tuning.first_turn.max(1);
        loop {
            // Breadth goes first, for it finds the shorter faults.
            if let Some(trace) = frontier.advance(turn, meter)? {
                return Ok((Some(trace), Decider::BreadthFirst));
            }
            let finding;
            (explorer, finding) = refinement.advance(explorer, meter.work() + turn, meter)?;
            match finding {
                Finding::Paused => turn += turn / 4 + 1,
                Finding::Empty => return Ok((None, Decider::ReducedMix)),
                Finding::Lasso(run) => {
                    return Ok((Some(explorer.product.source.trace(&run)), Decider::ReducedMix));
                }
            }
        }
    }
}

/// Replays a trace on the system itself.
fn is_run<S: System>(
    system: &S,
    propositions: usize,
    trace: &Trace<S::State>,
    meter: &mut Meter,
) -> Metered<bool> {
    let mut successors = Successors::new(propositions);
    for position in 0..trace.len() {
        let ((state, letter), (next, _)) = (trace.at(position), trace.at(position + 1));
        successors.refill(system, state);
        meter.tick(16 * successors.targets.len())?;
        if !successors
            .targets
            .iter()
            .enumerate()
            .any(|(at, target)| target == next && successors.letters[at] == *letter.atoms())
        {
            return Ok(false);
        }
    }
    Ok(system.initial_states().contains(&trace.at(0).0)
        && trace.cycle.iter().any(|(state, _)| system.is_accepting(state)))
}
