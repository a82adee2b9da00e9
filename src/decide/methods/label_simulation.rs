//! Fair simulation over labels, in which a generalized Büchi B keeps its sets.
//!
//! Against a deterministic B, simulation and inclusion are the same.

use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Lasso, Marks};
use crate::decide::attempt::in_stages;
use crate::decide::{Allowance, AutomataQuestion, Beginning, Listing, Method, Start, Turn};
use crate::language::Pair;
use crate::transform::simulation::LabelGame;
use crate::transform::{BuchiSets, guarded};

pub(crate) const LISTING: Listing = Listing::new("label-simulation", Start::Hard);

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Pair { alphabet, left, right } = &question.pair;
    let condition = &right.automaton.acceptance;
    // With one set and few letters, `simulation` plays the same game sooner.
    let has_few_letters =
        left.automaton.has_named_letters() || alphabet.len() < meter.tuning().many_propositions;
    if !condition.is_generalized_buchi(Marks::CAPACITY) || (condition.sets <= 1 && has_few_letters)
    {
        return Ok(None);
    }
    in_stages(question.pair.size(), move |meter| {
        let mut guards = question.pair.guards(meter)?;
        let small = guarded(left.automaton, &left.atoms, BuchiSets::One, &mut guards, meter)?
            .trimmed(meter)?;
        let big = guarded(right.automaton, &right.atoms, BuchiSets::Several, &mut guards, meter)?
            .trimmed(meter)?;
        let work_left =
            ((1 + small.size() + big.size()) as u64).saturating_mul(meter.tuning().simulation_effort);
        let game =
            LabelGame::new(small.nba, big.nba, guards.diagram, meter.tuning().max_truth_table_propositions, meter)?;
        Ok(Some(Box::new(Playing { game, work_left })))
    })
}

struct Playing {
    game: LabelGame,
    /// A game that needs far more work than the automata are large is given up.
    work_left: u64,
}

impl Method for Playing {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let before = meter.work();
        let pause_at = before.saturating_add(allowance.work.max(1));
        let simulates = meter.within(self.work_left, |meter| self.game.advance(pause_at, meter))?;
        self.work_left = self.work_left.saturating_sub(meter.work() - before);
        Ok(match simulates {
            Some(Some(true)) => Turn::Included,
            Some(None) => Turn::Unfinished,
            _ => Turn::Done,
        })
    }
}
