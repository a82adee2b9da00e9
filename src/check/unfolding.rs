//! A caller's system as the left side of a product.

use super::system::{Checker, Trace};
use super::{Successors, System};
use crate::automaton::{Edge, StateId};
use crate::budget::{Halt, Meter, Metered};
use crate::complement::{SetId, Subsets};
use crate::graph::{Lasso, Marks};
use crate::label::{Atom, Letter, Valuation};
use crate::search::{Source, Splitter};
use crate::store::{Id, Interner, SliceInterner};

pub(super) struct Unfolding<'a, S: System> {
    checker: &'a Checker<'a, S>,
    splitter: Splitter,
    pub(super) states: Interner<StateId, S::State>,
    pub(super) initial: Vec<StateId>,
    /// Whether steps to states not yet seen are left out.
    pub(super) is_confined: bool,
    /// The system's letters, in the order in which the splitter numbers them.
    letters: SliceInterner<Letter, Atom>,
    successors: Successors<S::State>,
    edges: Vec<Edge>,
}

impl<'a, S: System> Unfolding<'a, S> {
    pub(super) fn new(checker: &'a Checker<'a, S>, splitter: Splitter) -> Self {
        let mut states = Interner::default();
        let initial =
            checker.system.initial_states().into_iter().map(|state| states.intern(state)).collect();
        let successors = Successors::new(checker.propositions);
        Self {
            checker,
            splitter,
            states,
            initial,
            is_confined: false,
            letters: SliceInterner::default(),
            successors,
            edges: Vec::new(),
        }
    }

    pub(super) fn trace(&self, run: &Lasso<(StateId, Letter)>) -> Trace<S::State> {
        run.map(|&(state, letter)| (self.states[state].clone(), self.sample(letter)))
    }
}

impl<S: System> Source for Unfolding<'_, S> {
    fn initial(&mut self) -> Vec<StateId> {
        self.initial.clone()
    }

    fn edges(
        &mut self,
        state: StateId,
        _: SetId,
        subsets: &mut Subsets,
        meter: &mut Meter,
    ) -> Metered<&[Edge]> {
        self.successors.refill(self.checker.system, &self.states[state]);
        if self.successors.is_malformed {
            self.checker.is_malformed.set(true);
            return Err(Halt::Fault("the system is malformed"));
        }
        let marks = Marks::EXTRA
            | Marks::ACCEPTING.when(self.checker.system.is_accepting(&self.states[state]));
        // The caller's code may be slow, so the clock is read often.
        meter.tick(32 + 16 * self.successors.targets.len())?;
        self.edges.clear();
        for (at, target) in self.successors.targets.drain(..).enumerate() {
            let (holding, known) = (&self.successors.letters[at], self.letters.len());
            let letter = self.letters.intern(holding);
            if letter.index() == known {
                let seen = (0..self.checker.atoms.len())
                    .filter(|&own| holding.binary_search(&self.checker.atoms[own]).is_ok());
                self.splitter.teach(&seen.map(Atom::new).collect(), subsets, meter)?;
            }
            let target = if self.is_confined {
                self.states.find(&target)
            } else {
                Some(self.states.intern(target))
            };
            self.edges.extend(target.map(|target| Edge { letter, target, marks }));
        }
        Ok(&self.edges)
    }

    fn sample(&self, letter: Letter) -> Valuation {
        self.letters[letter].iter().copied().collect()
    }

    fn is_trim(&self) -> bool {
        false
    }

    fn bytes(&self) -> usize {
        self.states.bytes() + self.letters.bytes()
    }
}
