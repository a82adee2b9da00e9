//! Accepting cycles under any Emerson-Lei condition (Baier et al., ATVA 2019).
//!
//! A cycle through all the edges of an SCC meets every `Inf` that can be met. If that does not
//! accept, some `Fin` must hold, so its edges are removed and the rest is split into SCCs again.
//! There is a choice only at a disjunction that the whole SCC fails. Streett, Rabin and parity
//! conditions, and the conjunction of two of them, therefore take polynomial time.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::automaton::label::{Evaluation, Formula, Formulas};
use crate::automaton::{Acceptance, EdgeSet, Mark, MarkSetId, Marked, Marking, Nba, StateId, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Components, cyclic_parts};
use crate::base::store::{Id, Rows};

/// An edge between nodes of type `N`. `tag` is any data that the caller wants to get back.
#[derive(Clone, Copy)]
pub(crate) struct MarkedEdge<N, T> {
    pub(crate) source: N,
    pub(crate) target: N,
    pub(crate) marks: MarkSetId,
    pub(crate) tag: T,
}

/// Strongly connected edges in which every cycle accepts that meets each of the `wanted` sets.
pub(crate) struct AcceptingPart<N, T> {
    pub(crate) edges: Rc<[MarkedEdge<N, T>]>,
    pub(crate) wanted: Vec<EdgeSet>,
}

/// A subproblem: find a cycle among the strongly connected `edges` that satisfies `condition` and
/// one of the `choices`.
struct OpenCase<N, T> {
    edges: Rc<[MarkedEdge<N, T>]>,
    condition: Rc<Acceptance>,
    /// The untried disjuncts, as formulas of `condition`. The next one is last.
    choices: Vec<Formula>,
    /// The sets whose `Fin` an earlier choice has tried without success.
    unavoidable: FxHashSet<EdgeSet>,
}

impl<N: Copy, T: Copy> OpenCase<N, T> {
    fn new(edges: Rc<[MarkedEdge<N, T>]>, condition: Rc<Acceptance>) -> Self {
        Self { edges, condition, choices: vec![Formula::TRUE], unavoidable: FxHashSet::default() }
    }

    /// The condition with the next choice made.
    fn next_condition(&mut self) -> Option<Acceptance> {
        let choice = self.choices.pop()?;
        let mut formulas = Formulas::default();
        let both = [self.condition.root, choice].map(|part| {
            formulas.import(&self.condition.formulas, part, |atom| match Term::of(atom) {
                Term::Fin(set) if self.unavoidable.contains(&set) => Formula::FALSE,
                term => term.formula(),
            })
        });
        self.unavoidable.extend(avoided_by(choice));
        Some(Acceptance { sets: self.condition.sets, root: formulas.and(&both), formulas })
    }
}

fn avoided_by(formula: Formula) -> Option<EdgeSet> {
    formula.as_atom().map(Term::of).filter(|term| term.is_fin()).map(Term::set)
}

/// Finds an accepting part of the strongly connected `edges`. The part must also satisfy
/// `is_viable`, which must be monotone in the edges.
pub(crate) fn accepting_part<N: Id, T: Copy>(
    edges: &[MarkedEdge<N, T>],
    marking: &Marking,
    is_viable: impl Fn(&[MarkedEdge<N, T>]) -> bool,
    meter: &mut Meter,
) -> Metered<Option<AcceptingPart<N, T>>> {
    let marking = (&marking.acceptance, &marking.mark_sets);
    visit_accepting_parts(edges, marking, is_viable, ControlFlow::Break, meter)
}

/// The tags of those of the strongly connected `edges` that lie on a rejecting cycle.
pub(crate) fn on_rejecting_cycles<N: Id>(
    edges: &[MarkedEdge<N, u32>],
    (condition, mark_sets): (&Acceptance, &Rows<MarkSetId, Mark>),
    meter: &mut Meter,
) -> Metered<FxHashSet<u32>> {
    let found = RefCell::new(FxHashSet::default());
    let has_new_edge =
        |part: &[MarkedEdge<N, u32>]| part.iter().any(|edge| !found.borrow().contains(&edge.tag));
    let record = |part: AcceptingPart<N, u32>| {
        found.borrow_mut().extend(part.edges.iter().map(|edge| edge.tag));
        ControlFlow::Continue(())
    };
    visit_accepting_parts(edges, (&condition.dual(), mark_sets), has_new_edge, record, meter)?;
    Ok(found.into_inner())
}

/// Visits accepting parts until `visit` returns one. Each accepting cycle that `is_viable` lies in one of them.
fn visit_accepting_parts<N: Id, T: Copy>(
    edges: &[MarkedEdge<N, T>],
    (acceptance, mark_sets): (&Acceptance, &Rows<MarkSetId, Mark>),
    is_viable: impl Fn(&[MarkedEdge<N, T>]) -> bool,
    visit: impl Fn(AcceptingPart<N, T>) -> ControlFlow<AcceptingPart<N, T>>,
    meter: &mut Meter,
) -> Metered<Option<AcceptingPart<N, T>>> {
    if edges.is_empty() || !is_viable(edges) {
        return Ok(None);
    }
    let _memory = meter.hold(2 * size_of_val(edges) + 4 * acceptance.formulas.bytes())?;
    let mut open = vec![OpenCase::new(edges.into(), Rc::new(acceptance.clone()))];
    while let Some(case) = open.last_mut() {
        let Some(condition) = case.next_condition() else {
            open.pop();
            continue;
        };
        let edges = Rc::clone(&case.edges);
        open.pop_if(|case| case.choices.is_empty());
        meter.tick(32 + edges.len() + 32 * condition.formulas.all_operands().len())?;
        let present = edges.iter().map(|edge| edge.marks);
        let mut condition = condition.among(present, mark_sets, meter)?;
        let Acceptance { formulas, root, .. } = &condition;
        let mut whole = Evaluation::new(formulas, |atom| !Term::of(atom).is_fin());
        let (mut rest, mut failing): (Vec<Formula>, Vec<Formula>) =
            formulas.conjuncts(*root).into_iter().partition(|&conjunct| whole.holds(conjunct));
        let avoided: Vec<EdgeSet> = failing.iter().copied().filter_map(avoided_by).collect();
        failing.sort_by_cached_key(|&conjunct| formulas.disjuncts(conjunct).len());
        let Some((&narrowest, others)) = failing.split_first() else {
            let wanted = condition.terms().filter(|term| !term.is_fin()).map(Term::set).collect();
            match visit(AcceptingPart { edges, wanted }) {
                ControlFlow::Break(part) => return Ok(Some(part)),
                ControlFlow::Continue(()) => continue,
            }
        };
        if avoided.is_empty() {
            let mut choices = distinct(formulas.disjuncts(narrowest), &edges, mark_sets, meter)?;
            choices.sort_by_key(|&choice| avoided_by(choice).is_some());
            rest.extend(others);
            condition.root = condition.formulas.and(&rest);
            open.push(OpenCase { choices, ..OpenCase::new(edges, Rc::new(condition)) });
            continue;
        }
        let condition = Rc::new(condition);
        for part in parts_without(&edges, &avoided, mark_sets, meter)? {
            open.extend(is_viable(&part).then(|| OpenCase::new(part.into(), condition.clone())));
        }
    }
    Ok(None)
}

/// Removes each `Fin` from `choices` that avoids the same edges as an earlier one.
fn distinct<N, T>(
    mut choices: Vec<Formula>,
    edges: &[MarkedEdge<N, T>],
    mark_sets: &Rows<MarkSetId, Mark>,
    meter: &mut Meter,
) -> Metered<Vec<Formula>> {
    let present: FxHashSet<MarkSetId> = edges.iter().map(|edge| edge.marks).collect();
    meter.tick(edges.len() + choices.len() * present.len())?;
    let _memory = meter.hold(choices.len() * present.len())?;
    let extent = |set: EdgeSet| present.iter().map(|&marks| set.has(&mark_sets[marks])).collect();
    let mut seen = FxHashSet::<Vec<bool>>::default();
    choices.retain(|&choice| avoided_by(choice).is_none_or(|set| seen.insert(extent(set))));
    Ok(choices)
}

/// The SCCs that remain when the edges of the `avoided` sets are removed.
pub(crate) fn parts_without<N: Id, T: Copy>(
    edges: &[MarkedEdge<N, T>],
    avoided: &[EdgeSet],
    mark_sets: &Rows<MarkSetId, Mark>,
    meter: &mut Meter,
) -> Metered<Vec<Vec<MarkedEdge<N, T>>>> {
    let mut rest = Vec::new();
    for &edge in edges {
        meter.tick(avoided.len())?;
        if !avoided.iter().any(|set| set.has(&mark_sets[edge.marks])) {
            rest.push(edge);
        }
    }
    cyclic_parts(&rest, |edge| (edge.source, edge.target), meter)
}

/// The edges inside each SCC, in their order, each tagged with its index among all edges.
pub(crate) fn inner_edges<L: Copy + Ord>(
    nba: &Nba<Marked<L>>,
    components: &Components,
) -> Rows<Component, MarkedEdge<StateId, u32>> {
    let inner = nba.edges.entries().zip(0..).filter_map(|((source, edge), tag)| {
        let component = components.of[source];
        let target = edge.target;
        (component != Component::UNREACHED && component == components.of[target])
            .then_some((component, MarkedEdge { source, target, marks: edge.letter.marks, tag }))
    });
    Rows::grouped(components.count, inner)
}
