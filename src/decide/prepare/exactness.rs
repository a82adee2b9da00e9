//! Which engine is exact for which automata, and the construction behind each.

use crate::automaton::Trimmed;
use crate::automaton::label::{Bdd, Guards};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::complement::{AnalysedNba, Ranks, Recipe};
use crate::decide::options::Engine;
use crate::language::AlignedAutomaton;
use crate::transform::analysis::ambiguity::infinite_witness;
use crate::transform::analysis::kinds::{closure, is_deterministic_on};
use crate::transform::{BuchiSets, guarded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    FinitelyAmbiguous,
    LimitDeterministic,
}

impl Class {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::FinitelyAmbiguous => "finitely ambiguous",
            Self::LimitDeterministic => "limit-deterministic",
        }
    }
}

/// The class of automata that `engine` needs to be exact, if B is not in that class. `is_in` tests B for a class.
pub(crate) fn missing_class(
    engine: Engine,
    is_in: impl FnOnce(Class) -> Metered<bool>,
) -> Metered<Option<Class>> {
    let class = match engine {
        Engine::Ncb | Engine::TightRank => Class::FinitelyAmbiguous,
        Engine::Nsbc => Class::LimitDeterministic,
        Engine::Auto | Engine::Rank | Engine::Slice | Engine::Safra => return Ok(None),
    };
    Ok((!is_in(class)?).then_some(class))
}

/// The construction of `engine`, which is exact unless there is a [`missing_class`].
pub(crate) fn recipe_of(
    engine: Engine,
    automaton: &AnalysedNba,
    is_in: impl FnOnce(Class) -> Metered<bool>,
) -> Metered<Recipe> {
    Ok(match engine {
        Engine::Auto | Engine::Rank => match (engine, is_in(Class::FinitelyAmbiguous)?) {
            (Engine::Auto, true) => Recipe::mix(automaton),
            (Engine::Auto, false) => Recipe::mix_with_slices(automaton),
            (_, true) => Recipe::Rank(Ranks::Reduced),
            (_, false) => Recipe::Rank(Ranks::General { states: automaton.nba.len() }),
        },
        Engine::Ncb => Recipe::Ncb,
        Engine::Nsbc => Recipe::Nsbc,
        Engine::TightRank => Recipe::Rank(Ranks::Tight),
        Engine::Slice => Recipe::Slices,
        Engine::Safra => Recipe::Safra,
    })
}

/// An automaton in the form in which its classes are tested: trim, Büchi, and over guards.
pub(crate) struct Classifier {
    pub(crate) nba: Trimmed<Bdd>,
    pub(crate) guards: Guards,
    /// The search for this word is expensive, so its result is stored.
    infinite_witness: Option<Option<Lasso<Bdd>>>,
}

impl Classifier {
    pub(crate) fn new(nba: Trimmed<Bdd>, guards: Guards) -> Self {
        Self { nba, guards, infinite_witness: None }
    }

    pub(crate) fn of(source: &AlignedAutomaton, meter: &mut Meter) -> Metered<Self> {
        let mut guards = Guards::new(source.automaton.alphabet.kind);
        let nba = guarded(source.automaton, &source.atoms, BuchiSets::One, &mut guards, meter)?;
        Ok(Self::new(nba.trimmed(meter)?, guards))
    }

    /// A word with infinitely many accepting runs.
    pub(crate) fn infinite_witness(&mut self, meter: &mut Meter) -> Metered<Option<Lasso<Bdd>>> {
        if self.infinite_witness.is_none() {
            self.infinite_witness =
                Some(infinite_witness(&self.nba, &mut self.guards.diagram, meter)?);
        }
        Ok(self.infinite_witness.clone().flatten())
    }

    pub(crate) fn is_in(&mut self, class: Class, meter: &mut Meter) -> Metered<bool> {
        match class {
            Class::FinitelyAmbiguous => Ok(self.infinite_witness(meter)?.is_none()),
            Class::LimitDeterministic => {
                let Trimmed { nba, components, accepting } = &self.nba;
                let part = closure(nba, |state| accepting[components.of[state]]);
                let diagram = &mut self.guards.diagram;
                is_deterministic_on(nba, &part, diagram, meter)
            }
        }
    }
}
