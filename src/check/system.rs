//! Model checking a system whose states are made on demand.

use std::hash::Hash;

use super::frontier::Frontier;
use super::outcome::Decider;
use super::questions::conclude;
use super::specification::Store;
use super::unfolding::Unfolding;
use super::{Engine, Outcome, Side, Specification, Verdict};
use crate::automaton::{Word, index_names, membership};
use crate::budget::{Halt, Meter, Metered};
use crate::error::{Error, ErrorKind, quoted};
use crate::graph::Lasso;
use crate::label::{Alphabet, Atom, Valuation};
use crate::search::{Explorer, Finding, Product};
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
    pub fn prefix(&self) -> &[State] {
        &self.0.prefix
    }

    /// The states of the cycle. The last steps back to the first.
    pub fn cycle(&self) -> &[State] {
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

const MALFORMED: &str = "a step of the system does not give one value for each proposition";

impl Specification {
    /// Decides whether every word of `system` is a word of the specification, unfolding only as
    /// much of the system as that takes. Propositions are matched by name.
    ///
    /// It runs on the calling thread, needs [`Engine::Auto`], and cannot cross-check.
    pub fn check_system<S: System>(
        &mut self,
        system: &S,
    ) -> Result<SystemOutcome<S::State>, Error> {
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
        let (mut run, is_malformed) = (None, std::cell::Cell::new(false));
        let outcome = conclude(&self.options, Vec::new(), |meter| {
            let unfolding =
                |splitter| Unfolding::new(system, alphabet.len(), &atoms, splitter, &is_malformed);
            let (trace, decider) = self.search(unfolding, meter)?;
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
        if is_malformed.get() {
            return Err(Error::invalid(MALFORMED));
        }
        Ok(SystemOutcome { outcome: outcome?, run })
    }

    /// A depth-first search gives the proofs, but can walk past a shallow fault for ever. So it
    /// takes turns with a breadth-first one.
    fn search<'a, S: System>(
        &self,
        unfolding: impl Fn(crate::search::Splitter) -> Unfolding<'a, S>,
        meter: &mut Meter,
    ) -> Metered<(Option<Trace<S::State>>, Decider)>
    where
        S: 'a,
    {
        let Store { splitter, complement, mut refinement } = self.new_store();
        let mut explorer =
            Explorer::new(Product::new(unfolding(splitter), complement, self.pruning()), meter);
        let mut frontier = None;
        let mut turn = self.options.tuning.first_turn.max(1);
        loop {
            let finding;
            (explorer, finding) = refinement.advance(explorer, meter.work() + turn, meter)?;
            match finding {
                Finding::Paused => {}
                Finding::Empty => return Ok((None, Decider::ReducedMix)),
                Finding::Lasso(run) => {
                    return Ok((Some(explorer.product.source.trace(&run)), Decider::ReducedMix));
                }
            }
            let mut wide = frontier
                .take()
                .unwrap_or_else(|| Frontier::new(self.new_store(), &unfolding, meter));
            if let Some(trace) =
                wide.advance(turn, || self.new_store(), &unfolding, self.pruning(), meter)?
            {
                return Ok((Some(trace), Decider::BreadthFirst));
            }
            frontier = Some(wide);
            turn += turn / 2 + 1;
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
