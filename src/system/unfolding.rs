//! A caller's system as the left side of a product.

use super::binding::{Binding, Trace};
use super::{Successors, System};
use crate::automaton::{Edge, StateId};
use crate::budget::{Meter, Metered};
use crate::complement::{Complement, SetId, Subsets};
use crate::graph::{Lasso, Marks};
use crate::label::{Atom, Letter, Valuation};
use crate::prepare::SymbolicComplement;
use crate::search::{Outgoing, Source, Splitter};
use crate::store::{Id, Interner, SliceInterner};

pub(super) struct Unfolding<'a, S: System> {
    binding: &'a Binding<'a, S>,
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
    /// The two sides of a fresh product.
    pub(super) fn beside_complement(
        binding: &'a Binding<'a, S>,
        meter: &mut Meter,
    ) -> Metered<(Self, Complement)> {
        let specification = binding.specification;
        let SymbolicComplement { splitter, complement } =
            specification.kept.fresh_complement(&specification.options.tuning, meter)?;
        let mut states = Interner::default();
        let initial =
            binding.initial_states(meter)?.into_iter().map(|state| states.intern(state)).collect();
        let unfolding = Self {
            binding,
            splitter,
            states,
            initial,
            is_confined: false,
            letters: SliceInterner::default(),
            successors: Successors::new(binding.alphabet.len()),
            edges: Vec::new(),
        };
        Ok((unfolding, complement))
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
    ) -> Metered<Outgoing<'_>> {
        self.binding.successors(&self.states[state], &mut self.successors, meter)?;
        // The system's SCCs are not known, so any edge may lie on an accepting cycle.
        let marks = Marks::ACCEPTING
            .when(self.binding.is_accepting(&self.states[state], meter)?)
            .recurrent();
        self.edges.clear();
        for (at, target) in self.successors.targets.drain(..).enumerate() {
            let (holding, known) = (&self.successors.letters[at], self.letters.len());
            let letter = self.letters.intern(holding);
            if letter.index() == known {
                let seen = (0..self.binding.atoms.len())
                    .filter(|&own| holding.binary_search(&self.binding.atoms[own]).is_ok());
                self.splitter.register_letter(&seen.map(Atom::new).collect(), subsets, meter)?;
            }
            let target = if self.is_confined {
                self.states.find(&target)
            } else {
                Some(self.states.intern(target))
            };
            self.edges.extend(target.map(|target| Edge { letter, target, marks }));
        }
        Ok(Outgoing::buchi(&self.edges))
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
