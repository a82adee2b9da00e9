//! The construction behind each engine, and whether it is exact for an automaton.

use std::sync::Arc;

use crate::analysis::ambiguity::infinite_witness;
use crate::analysis::kinds::{closure, is_deterministic_on, limit_part};
use crate::automaton::Trimmed;
use crate::budget::{Meter, Metered};
use crate::complement::{Breakpoint, Construction, Layout, Rank, Ranks, Subject, Tracking, Trees};
use crate::label::{Bdd, Guards};
use crate::options::Engine;
use crate::prepare::Placed;
use crate::transform::{BuchiSets, guarded};

/// An automaton in the form in which its class is worked out.
pub(crate) struct Traits {
    pub(crate) nba: Trimmed<Bdd>,
    pub(crate) guards: Guards,
}

impl Traits {
    pub(crate) fn of(source: &Placed, meter: &mut Meter) -> Metered<Self> {
        let mut guards = Guards::new(source.automaton.alphabet.kind);
        let nba = guarded(source.automaton, &source.atoms, BuchiSets::One, &mut guards, meter)?;
        Ok(Self { nba: nba.trimmed(meter)?, guards })
    }

    pub(crate) fn is_finitely_ambiguous(&mut self, meter: &mut Meter) -> Metered<bool> {
        Ok(infinite_witness(&self.nba, &mut self.guards.diagram, meter)?.is_none())
    }

    pub(crate) fn is_limit_deterministic(&mut self, meter: &mut Meter) -> Metered<bool> {
        let Trimmed { nba, components, accepting } = &self.nba;
        let part = closure(nba, |state| accepting[components.of[state]]);
        let diagram = &mut self.guards.diagram;
        is_deterministic_on(nba, &part, |guards, meter| diagram.overlap(guards, meter), meter)
    }
}

/// The construction of `engine`. `Auto` gives the mix that is exact from the start. With
/// `accepting_states`, it is the paper's definition to the letter.
pub(crate) fn construction(
    engine: Engine,
    subject: &Arc<Subject>,
    is_finitely_ambiguous: bool,
    accepting_states: Option<Vec<bool>>,
) -> Box<dyn Construction> {
    let states = subject.nba.len();
    let breakpoint = |layout, accepting| Box::new(Breakpoint::new(layout, accepting));
    match engine {
        Engine::Auto => breakpoint(
            Layout::by_component(
                subject,
                if is_finitely_ambiguous { Tracking::Owner } else { Tracking::Slices },
            ),
            None,
        ),
        Engine::Ncb => breakpoint(Layout::uniform(states, Tracking::Owner), accepting_states),
        Engine::Nsbc => {
            let part = match &accepting_states {
                Some(accepting) => closure(&subject.nba, |state| accepting[state]),
                None => limit_part(&subject.nba, &subject.components, &subject.kinds),
            };
            breakpoint(Layout::limit_deterministic(&part), accepting_states)
        }
        Engine::Slice => breakpoint(Layout::uniform(states, Tracking::Slices), None),
        Engine::Rank if is_finitely_ambiguous => {
            Box::new(Rank::new(Ranks::Reduced, accepting_states))
        }
        Engine::Rank => Box::new(Rank::new(Ranks::General { states }, accepting_states)),
        Engine::TightRank => Box::new(Rank::new(Ranks::Tight, accepting_states)),
        Engine::Safra => Box::new(Trees::new(Arc::clone(subject))),
    }
}
