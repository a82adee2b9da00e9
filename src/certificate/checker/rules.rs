//! Rules 1 to 8 of `docs/internals/certificates.md`, which apply to a lemma.

use rustc_hash::FxHashSet;

use super::bdd::{Attempt, Bdd, Bdds};
use super::content::{
    Lemma, LemmaNode, Operand, StepId, TeamEntry, Tracker, TrackerName, TrackerShape,
};
use super::cycles::{CycleSearch, Effect, Keeping, LemmaArc, Vertex};
use crate::automaton::Transition;
use crate::automaton::label::{Atom, Ordering};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, SliceInterner, bytes_of, ids};

/// The work allowed for any check, on top of the part that is proportional to its size.
const BASE_WORK: u64 = 1 << 28;
/// The nodes of the first attempt with each variable order: a constant part, and a part for each unit of input size.
const FIRST_NODES: usize = 1 << 16;
const FIRST_NODES_PER_UNIT: usize = 16;

/// Why checking stops early.
pub(super) enum Violation {
    /// A rule is broken.
    Flaw(String),
    Halted(Halt),
}

impl From<Halt> for Violation {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

pub(super) type RuleResult<T> = Result<T, Violation>;

/// Returns from the enclosing function with a flaw of the given rule.
macro_rules! flaw {
    ($rule:literal, $($message:tt)*) => {
        return Err(Violation::Flaw(format!("rule {}: {}", $rule, format_args!($($message)*))))
    };
}
pub(super) use flaw;

/// Runs `check` within the work limit for an input of this size, and returns the flaw it finds.
pub(super) fn within_work_limit(
    size: usize,
    meter: &mut Meter,
    check: impl FnOnce(&mut Meter) -> RuleResult<()>,
) -> Metered<Option<String>> {
    let work = BASE_WORK + Limit::VerificationWork.maximum() as u64 * size as u64;
    let finished = meter.within(work, |meter| match check(meter) {
        Ok(()) => Ok(None),
        Err(Violation::Flaw(reason)) => Ok(Some(reason)),
        Err(Violation::Halted(halt)) => Err(halt),
    })?;
    finished.ok_or(Limit::VerificationWork.into())
}

/// Runs `check` with one variable order after another, and a limit on the nodes, until its BDDs fit. The order affects
/// only their size, so the code that proposes it need not be trusted.
///
/// `first` is an order to try before those that suit the labels of `sides`. `size` is that of the input.
pub(super) fn in_some_order<T>(
    first: Option<&[Atom]>,
    sides: &[Operand],
    size: usize,
    meter: &mut Meter,
    mut check: impl FnMut(Attempt, &mut Meter) -> Metered<T>,
) -> Metered<T> {
    let over_propositions = sides.iter().filter(|side| !side.automaton.has_named_letters());
    let labels = Vec::from_iter(over_propositions.map(|side| side.automaton.labelling(side.atoms)));
    let orderings = Ordering::candidates(&labels);
    // A bad order takes seconds to reach the full limit, so all orders are first tried with a low one.
    let has_choice = first.is_some() || orderings.len() > 1;
    let low_limit = has_choice.then_some(FIRST_NODES + FIRST_NODES_PER_UNIT * size);
    for max_nodes in
        low_limit.filter(|&low| low < Limit::LabelNodes.maximum()).into_iter().chain([usize::MAX])
    {
        for ordering in first.map(|_| None).into_iter().chain(orderings.iter().map(Some)) {
            let order = match ordering {
                Some(ordering) => &ordering.of(&labels, meter)?,
                None => first.unwrap_or_default(),
            };
            match check(Attempt { order, max_nodes }, meter) {
                Err(Halt::Limit(Limit::LabelNodes)) => {}
                result => return result,
            }
        }
    }
    Err(Limit::LabelNodes.into())
}

/// The first rule that the lemma breaks. If there is none, `left` is included in `right`.
pub(crate) fn first_flaw(
    lemma: &Lemma,
    left: Operand,
    right: Operand,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    let size = lemma.size() + left.size() + right.size();
    in_some_order(None, &[right, left], size, meter, |attempt, meter| {
        within_work_limit(size, meter, |meter| {
            let mut bdds = Bdds::new(meter);
            bdds.declare(attempt);
            let effects = SliceInterner::default();
            LemmaCheck { lemma, left, right, bdds, effects }.run(meter)
        })
    })
}

struct LemmaCheck<'a> {
    lemma: &'a Lemma,
    left: Operand<'a>,
    right: Operand<'a>,
    bdds: Bdds,
    effects: SliceInterner<Effect, (TrackerName, Keeping)>,
}

/// What the rules for nodes need to know about a step.
#[derive(Clone, Copy)]
struct CheckedStep {
    guard: Bdd,
    effect: Effect,
}

impl LemmaCheck<'_> {
    fn run(&mut self, meter: &mut Meter) -> RuleResult<()> {
        let _memory = meter.hold(2 * self.lemma.bytes())?;
        self.check_members()?;
        self.check_start()?;
        let steps = self.check_steps(meter)?;
        self.check_nodes(&steps, meter)
    }

    /// Rule 1.
    fn check_members(&self) -> RuleResult<()> {
        for (team, state) in self.lemma.members.entries() {
            if !self.right.has(state) {
                let [team, state] = [team.index(), state.index()];
                flaw!(1, "team {team} names state {state}, which the right automaton lacks")
            }
        }
        Ok(())
    }

    /// Rule 2.
    fn check_start(&self) -> RuleResult<()> {
        let members = &self.lemma.members;
        let initial = FxHashSet::from_iter(self.right.initial());
        let may_start = Vec::from_iter(
            members.ids().map(|team| members[team].iter().all(|state| initial.contains(state))),
        );
        let starts = self.lemma.nodes.keys().iter().filter(|&&(_, team)| may_start[team]);
        let started = FxHashSet::from_iter(starts.map(|&(state, _)| state));
        if let Some(state) = self.left.initial().find(|state| !started.contains(state)) {
            flaw!(2, "initial state {} has no node whose team is all initial", state.index())
        }
        Ok(())
    }

    /// Rules 3 and 4.
    fn check_steps(&mut self, meter: &mut Meter) -> RuleResult<Vec<CheckedStep>> {
        let lemma = self.lemma;
        let members = &lemma.members;
        let right = self.right.automaton;
        let labels = self.bdds.of_labels(right, self.right.atoms, meter)?;
        let no_effect = self.effects.intern(&[]);
        let mut checked = Vec::new();
        let mut runs = Vec::new();
        let mut memory = meter.lease();
        for (step, &[from, to]) in ids::<StepId>(lemma.steps.len()).zip(&lemma.steps) {
            let mut edges = Vec::<Transition>::new();
            for (position, entry) in lemma.entries[step].iter().enumerate() {
                let target = members[to][position];
                let source = members[from][entry.parent as usize];
                let edge = self.right.edges(source).get(entry.edge as usize);
                let Some(&edge) = edge.filter(|edge| self.right.target(edge) == target) else {
                    let [step, source, target] = [step.index(), source.index(), target.index()];
                    let edge = entry.edge;
                    flaw!(
                        3,
                        "in step {step}, state {source} has no edge {edge} that leads to {target}"
                    )
                };
                edges.push(edge);
                runs.push(LemmaArc {
                    from: Vertex::new(members.span(from).start + entry.parent as usize),
                    to: Vertex::new(members.span(to).start + position),
                    marks: edge.marks,
                    effect: no_effect,
                    counts: entry.is_starred,
                });
            }
            let mut used = edges.iter().map(|edge| labels[edge.label]).collect();
            let guard = self.bdds.and_all(&mut used, meter)?;
            let effect = self.effects.intern(&kept_by(step, lemma, &edges, meter)?);
            checked.push(CheckedStep { guard, effect });
            memory.resize(bytes_of(&runs) + self.effects.bytes())?;
        }
        let search =
            CycleSearch { of_arcs: (right, false), of_threads: right, effects: &self.effects };
        if let Some(vertex) = search.run(&runs, members.items().len(), meter)? {
            let team = members.ids().position(|team| members.span(team).contains(&vertex.index()));
            let team = team.unwrap_or(0);
            flaw!(4, "a run through team {team} passes stars for ever, and is rejected")
        }
        Ok(checked)
    }

    /// Rules 5 to 8.
    fn check_nodes(&mut self, steps: &[CheckedStep], meter: &mut Meter) -> RuleResult<()> {
        let lemma = self.lemma;
        let left = self.left.automaton;
        let labels = self.bdds.of_labels(left, self.left.atoms, meter)?;
        let mut arcs = Vec::new();
        let mut uncovered = Vec::new();
        let mut memory = meter.lease();
        let name = |node: usize| {
            let (state, team) = lemma.nodes.keys()[node];
            format!("node {} {}", state.index(), team.index())
        };
        for (node, &(number, team)) in lemma.nodes.keys().iter().enumerate() {
            let lists = lemma.answers[LemmaNode::new(node)].split_inclusive(Option::is_none);
            let edges = self.left.has(number).then(|| self.left.edges(number));
            let Some(edges) = edges.filter(|edges| edges.len() == lists.clone().count()) else {
                let node = name(node);
                flaw!(5, "{node} needs a state of the left automaton with an edge for each list")
            };
            for (index, (edge, list)) in edges.iter().zip(lists).enumerate() {
                uncovered.clear();
                uncovered.push(labels[edge.label]);
                for &step in list.iter().flatten() {
                    let [from, to] = lemma.steps[step];
                    let next = lemma.nodes.find(&(self.left.target(edge), to));
                    let Some(next) = next.filter(|_| from == team) else {
                        let step = step.index();
                        let node = name(node);
                        flaw!(
                            6,
                            "step {step} does not lead from {node} to a node along edge {index}"
                        )
                    };
                    let CheckedStep { guard, effect } = steps[step];
                    let [from, to] = [node, next.index()].map(Vertex::new);
                    arcs.push(LemmaArc { from, to, marks: edge.marks, effect, counts: true });
                    uncovered.push(!guard);
                }
                if self.bdds.and_all(&mut uncovered, meter)? != Bdd::FALSE {
                    let node = name(node);
                    flaw!(7, "the steps of {node} leave a letter of edge {index} unanswered")
                }
            }
            memory.resize(bytes_of(&arcs))?;
        }
        let search = CycleSearch {
            of_arcs: (left, true),
            of_threads: self.right.automaton,
            effects: &self.effects,
        };
        if let Some(vertex) = search.run(&arcs, lemma.nodes.len(), meter)? {
            let node = name(vertex.index());
            flaw!(8, "the left automaton accepts a cycle through {node}, and no tracker does")
        }
        Ok(())
    }
}

/// The trackers that a step keeps, sorted by name. `edges` has the edge of each of its entries.
fn kept_by(
    step: StepId,
    lemma: &Lemma,
    edges: &[Transition],
    meter: &mut Meter,
) -> Metered<Vec<(TrackerName, Keeping)>> {
    let [from, to] = lemma.steps[step];
    let entries = &lemma.entries[step];
    let before = &lemma.trackers[from];
    let mut kept = Vec::new();
    for &Tracker { name, shape } in &lemma.trackers[to] {
        meter.tick(4)?;
        let Ok(at) = before.binary_search_by_key(&name, |tracker| tracker.name) else { continue };
        match (before[at].shape, shape) {
            (TrackerShape::Thread(old), TrackerShape::Thread(new))
                if entries[new as usize].parent == old =>
            {
                kept.push((name, Keeping::Thread(edges[new as usize].marks)));
            }
            (
                TrackerShape::Group { start: old_start, split: old_split, end: old_end },
                TrackerShape::Group { start, split, end },
            ) => {
                let members = &entries[start as usize..end as usize];
                meter.tick(members.len())?;
                let is_inside = |entry: &TeamEntry| (old_start..old_end).contains(&entry.parent);
                let is_deserving = |entry: &TeamEntry| entry.is_starred || entry.parent < old_split;
                if members.iter().all(is_inside)
                    && members[..(split - start) as usize].iter().all(is_deserving)
                {
                    let flashes = split == start && members.iter().all(is_deserving);
                    let keeping = if flashes { Keeping::FlashingGroup } else { Keeping::Group };
                    kept.push((name, keeping));
                }
            }
            _ => {}
        }
    }
    Ok(kept)
}
