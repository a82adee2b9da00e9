//! Searches an automaton times the tableau of some formulas for one word.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{EmptinessCheck, Outgoing, Product, Pruning, SearchResult, Source};
use crate::automaton::label::{Alphabet, Letter, Valuation};
use crate::automaton::{MarkSetId, Marking, Native, StateId, Trimmed};
use crate::base::budget::{Halt, Lease, Meter, Metered};
use crate::base::store::{Interner, Rows};
use crate::complement::{MacroId, SharedTableau, TableauComplement};
use crate::formula::{Assertion, Nnf, Rewriting, Tableau};
use crate::language::AlignedAutomaton;
use crate::transform::native;

/// The work that a case gets at first, and how many times more it gets in each round.
const FIRST_SHARE: u64 = 8192;
const SHARE_GROWTH: u64 = 4;

/// The last formula is split into *cases*, one for each of its disjuncts, which for a negation is one for each
/// conjunct of the formula. Each case has an emptiness check of its own. They go round, so that a hard case
/// does not hide an easy word.
pub(crate) struct TableauSearch {
    left: OverGuards,
    /// The other formulas.
    common: Vec<Nnf>,
    unbegun: std::vec::IntoIter<Nnf>,
    /// Each with its next share of work.
    open: VecDeque<(EmptinessCheck<OverGuards, TableauComplement>, u64)>,
    _memory: Lease,
}

impl TableauSearch {
    /// Looks among the words of `automaton` for one of which all the assertions are true.
    pub(crate) fn new(
        automaton: &AlignedAutomaton,
        assertions: &[Assertion],
        alphabet: &Alphabet,
        rewriting: Rewriting,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut tableau = Tableau::new(alphabet.len(), rewriting);
        // The formulas come first, and so order the variables.
        let common = assertions.iter().map(|&each| tableau.normal_form(each, meter));
        let mut common = common.collect::<Metered<Vec<Nnf>>>()?;
        let last = common.pop().ok_or(Halt::Fault("a tableau has no formula"))?;
        let unbegun = tableau.cases(last).into_iter();

        let Native { nba, marking } =
            native(automaton.automaton, &automaton.atoms, tableau.guards(), meter)?;
        let (mark_sets, mut guards) =
            (nba.edges.map(|edge| edge.letter.marks), Interner::default());
        let nba = nba.mapped(|marked| guards.intern(marked.letter));
        let _memory = meter.hold(nba.bytes() + mark_sets.bytes() + marking.bytes())?;
        let tableau = SharedTableau::new(tableau, guards.keys().to_vec(), meter);
        let left = OverGuards { nba: nba.into(), mark_sets: mark_sets.into(), marking, tableau };
        Ok(Self { left, common, unbegun, open: VecDeque::new(), _memory })
    }

    /// Searches for about `work`.
    pub(crate) fn advance(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<SearchResult<Valuation>> {
        let pause_at = meter.work().saturating_add(work);
        loop {
            self.begin_a_case(meter)?;
            let Some((mut check, share)) = self.open.pop_front() else {
                return Ok(SearchResult::Empty);
            };
            match check.advance_to_word(share.min(work), meter)? {
                SearchResult::Paused => {
                    self.open.push_back((check, share.saturating_mul(SHARE_GROWTH)));
                }
                SearchResult::Empty => {}
                word => return Ok(word),
            }
            if meter.work() >= pause_at {
                return Ok(SearchResult::Paused);
            }
        }
    }

    fn begin_a_case(&mut self, meter: &mut Meter) -> Metered<()> {
        let Some(case) = self.unbegun.next() else { return Ok(()) };
        let conjuncts = [&self.common[..], &[case]].concat();
        let right = TableauComplement::over_guards(self.left.tableau.clone(), &conjuncts, meter)?;
        let product = Product::new(self.left.clone(), right, Pruning::NONE);
        self.open.push_front((EmptinessCheck::new(product, meter), FIRST_SHARE));
        Ok(())
    }
}

/// An automaton under its own condition, whose letters are the numbers of its guards in the tableau.
#[derive(Clone)]
struct OverGuards {
    nba: Arc<Trimmed>,
    mark_sets: Arc<Rows<StateId, MarkSetId>>,
    marking: Arc<Marking>,
    tableau: SharedTableau,
}

impl Source<TableauComplement> for OverGuards {
    fn initial(&mut self) -> Vec<StateId> {
        self.nba.initial.clone()
    }

    fn edges(
        &mut self,
        (state, _): (StateId, MacroId),
        _: &mut TableauComplement,
        _: &mut Meter,
    ) -> Metered<Outgoing<'_>> {
        Ok(Outgoing { edges: &self.nba.edges[state], mark_sets: &self.mark_sets[state] })
    }

    fn sample(&self, letter: Letter) -> Valuation {
        self.tableau.sample(letter)
    }

    fn marking(&self) -> Option<&Marking> {
        Some(&self.marking)
    }

    /// An edge is in all the sets or in none, by whether its SCC accepts.
    fn sets_used(&self) -> usize {
        1
    }
}
