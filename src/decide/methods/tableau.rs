//! The search of the formulas' tableau beside an automaton: A if it is one, or else the dual of a
//! deterministic B.

use std::borrow::Cow;
use std::sync::Arc;

use crate::automaton::Automaton;
use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::decide::attempt::interruptible;
use crate::decide::options::{Engine, MethodName};
use crate::decide::{Allowance, Beginning, Listing, Method, Question, Start, Turn};
use crate::language::{Language, Pair};
use crate::search::{OverGuards, Projected, TableauSearch};
use crate::transform::dual;

pub(crate) const LISTING: Listing = Listing::new("tableau", Start::Opening);

/// Its first turn is so many times the opening's share for each of the automaton's edges. Just to begin, the
/// solver's methods would need as much.
const HEAD_START: u64 = 25;

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Pair { left, right, .. } = &question.pair;
    match (left.language, right.language) {
        (Language::Automaton(a), Language::Formula(_)) => {
            beside(Cow::Borrowed(a), left.atoms.clone(), question)
        }
        (Language::Formula(_), Language::Formula(_)) => {
            beside(Cow::Owned(Automaton::unconstrained()), Vec::new(), question)
        }
        (Language::Formula(_), Language::Automaton(b))
            if question.options.engine == Engine::Auto =>
        {
            let Some(outside) = dual(b, meter)? else { return Ok(None) };
            beside(Cow::Owned(outside), right.atoms.clone(), question)
        }
        _ => Ok(None),
    }
}

/// The method that looks for a counterexample among the words of `automaton`. That must stand for
/// whichever side is no formula.
pub(super) fn beside<'q>(
    automaton: Cow<'q, Automaton>,
    atoms: Vec<Atom>,
    question: &'q Question<'q>,
) -> Beginning<'q> {
    let edges = automaton.edge_count();
    let formulas: usize =
        question.pair.assertions().iter().map(|each| each.formula.nodes.len()).sum();
    Ok(Some(Box::new(Searching {
        over_guards: question.prepared.left.and_then(|left| left.over_guards(&automaton)),
        question,
        automaton,
        atoms,
        search: None,
        waits: formulas > question.options.tuning.large_formulas.max(edges),
        head_start: HEAD_START * question.options.tuning.opening_work_per_edge * edges as u64,
    })))
}

struct Searching<'q> {
    question: &'q Question<'q>,
    automaton: Cow<'q, Automaton>,
    atoms: Vec<Atom>,
    over_guards: Option<Arc<OverGuards>>,
    search: Option<TableauSearch<Projected>>,
    /// Whether it passes its opening turn, which on large formulas would only hold up the solver.
    waits: bool,
    head_start: u64,
}

impl Method for Searching<'_> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        if std::mem::take(&mut self.waits) {
            return Ok(Turn::Unfinished);
        }
        let Question { pair, .. } = self.question;
        let work = allowance.work.max(std::mem::take(&mut self.head_start));
        let allowance = Allowance { work, ..allowance };
        // One state can have exponentially many edges, and the search cannot pause among them. If it is
        // interrupted there, it has a state with edges missing, so it is dropped and begun anew.
        let turn = interruptible(allowance, pair.size(), meter, |meter| {
            let mut search = match self.search.take() {
                Some(search) => search,
                None => {
                    let automaton = match self.over_guards.take() {
                        Some(known) => known,
                        None => OverGuards::new(&self.automaton, meter)?.into(),
                    };
                    let left = (Arc::clone(self.over_guards.insert(automaton)), &self.atoms[..]);
                    TableauSearch::new(left, &pair.assertions(), pair.alphabet, meter)?
                }
            };
            let result = search.advance(work, meter)?;
            self.search = Some(search);
            Ok(result.into())
        })?;
        Ok(turn.unwrap_or(Turn::Unfinished))
    }

    fn answers_as(&self) -> Option<MethodName> {
        Some(LISTING.name)
    }
}
