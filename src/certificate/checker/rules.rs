//! The rules that a lemma must keep, numbered as in `docs/certificates.md`.

use rustc_hash::FxHashSet;

use super::cycles::CycleSearch;
use super::lemma::{Lemma, LemmaNode, StepId, TrackerName};
use super::letters::{LetterSet, LetterSets};
use super::operand::Operand;
use super::parts::{ArcEnd, Effect, LemmaArc};
use super::ruling::{RuleResult, flaw, in_some_order, ruling};
use super::trackers::{Keeping, kept_by};
use crate::automaton::Transition;
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, SliceInterner, bytes_of, ids};

/// The first rule that the lemma breaks. If there is none, `left` is included in `right`.
pub(crate) fn first_flaw(
    lemma: &Lemma,
    left: Operand,
    right: Operand,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    in_some_order(&[right, left], meter, |order, meter| {
        ruling(lemma.size() + left.size() + right.size(), meter, |meter| {
            let (mut letters, effects) = (LetterSets::new(meter), SliceInterner::default());
            letters.place(order);
            LemmaCheck { lemma, left, right, letters, effects }.run(meter)
        })
    })
}

struct LemmaCheck<'a> {
    lemma: &'a Lemma,
    left: Operand<'a>,
    right: Operand<'a>,
    letters: LetterSets,
    effects: SliceInterner<Effect, (TrackerName, Keeping)>,
}

/// What a step that has passed its rules amounts to.
#[derive(Clone, Copy)]
struct CheckedStep {
    guard: LetterSet,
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
        if let Some((team, state)) =
            self.lemma.members.entries().find(|(_, state)| !self.right.has(*state))
        {
            flaw!(
                1,
                "team {} names state {}, which the right automaton lacks",
                team.index(),
                state.index()
            )
        }
        Ok(())
    }

    /// Rule 2.
    fn check_start(&self) -> RuleResult<()> {
        let (members, initial) = (&self.lemma.members, FxHashSet::from_iter(self.right.initial()));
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
        let (lemma, members, right) = (self.lemma, &self.lemma.members, self.right.automaton);
        let labels = self.letters.of_labels(right, self.right.atoms, meter)?;
        let no_effect = self.effects.intern(&[]);
        let (mut checked, mut runs, mut memory) = (Vec::new(), Vec::new(), meter.lease());
        for (step, &[from, to]) in ids::<StepId>(lemma.steps.len()).zip(&lemma.steps) {
            let mut edges = Vec::<Transition>::new();
            for (position, (entry, &target)) in
                lemma.entries[step].iter().zip(&members[to]).enumerate()
            {
                let source = members[from][entry.parent as usize];
                let edge = self.right.edges(source).get(entry.edge as usize);
                let Some(&edge) = edge.filter(|edge| self.right.target(edge) == target) else {
                    let [source, target] = [source, target].map(Id::index);
                    flaw!(
                        3,
                        "in step {}, state {source} has no edge {} that leads to {target}",
                        step.index(),
                        entry.edge
                    )
                };
                edges.push(edge);
                runs.push(LemmaArc {
                    from: ArcEnd::new(members.span(from).start + entry.parent as usize),
                    to: ArcEnd::new(members.span(to).start + position),
                    marks: edge.marks,
                    effect: no_effect,
                    counts: entry.is_starred,
                });
            }
            let mut used = edges.iter().map(|edge| labels[edge.label]).collect();
            let guard = self.letters.intersection_of(&mut used, meter)?;
            let effect = self.effects.intern(&kept_by(step, lemma, &edges, meter)?);
            checked.push(CheckedStep { guard, effect });
            memory.resize(bytes_of(&runs) + self.effects.bytes())?;
        }
        let search =
            CycleSearch { of_arcs: (right, false), of_threads: right, effects: &self.effects };
        if let Some(point) = search.run(&runs, members.items().len(), meter)? {
            let team = members.ids().position(|team| members.span(team).contains(&point.index()));
            flaw!(
                4,
                "a run through team {} passes stars for ever, and is rejected",
                team.unwrap_or(0)
            )
        }
        Ok(checked)
    }

    /// Rules 5 to 8.
    fn check_nodes(&mut self, steps: &[CheckedStep], meter: &mut Meter) -> RuleResult<()> {
        let (lemma, left) = (self.lemma, self.left.automaton);
        let labels = self.letters.of_labels(left, self.left.atoms, meter)?;
        let (mut arcs, mut uncovered, mut memory) = (Vec::new(), Vec::new(), meter.lease());
        let name = |node: usize| {
            let (state, team) = lemma.nodes.keys()[node];
            format!("node {} {}", state.index(), team.index())
        };
        for (node, &(number, team)) in lemma.nodes.keys().iter().enumerate() {
            let lists = lemma.answers[LemmaNode::new(node)].split_inclusive(Option::is_none);
            let edges = self.left.has(number).then(|| self.left.edges(number));
            let Some(edges) = edges.filter(|edges| edges.len() == lists.clone().count()) else {
                flaw!(
                    5,
                    "{} needs a state of the left automaton with an edge for each list",
                    name(node)
                )
            };
            for (place, (edge, list)) in edges.iter().zip(lists).enumerate() {
                uncovered.clear();
                uncovered.push(labels[edge.label]);
                for &step in list.iter().flatten() {
                    let [from, to] = lemma.steps[step];
                    let next = lemma.nodes.find(&(self.left.target(edge), to));
                    let Some(next) = next.filter(|_| from == team) else {
                        flaw!(
                            6,
                            "step {} does not lead from {} to a node along edge {place}",
                            step.index(),
                            name(node)
                        )
                    };
                    let CheckedStep { guard, effect } = steps[step];
                    let [from, to] = [node, next.index()].map(ArcEnd::new);
                    arcs.push(LemmaArc { from, to, marks: edge.marks, effect, counts: true });
                    uncovered.push(guard.complement());
                }
                if self.letters.intersection_of(&mut uncovered, meter)? != LetterSet::NONE {
                    flaw!(
                        7,
                        "the steps of {} leave a letter of edge {place} unanswered",
                        name(node)
                    )
                }
            }
            memory.resize(bytes_of(&arcs))?;
        }
        let search = CycleSearch {
            of_arcs: (left, true),
            of_threads: self.right.automaton,
            effects: &self.effects,
        };
        if let Some(point) = search.run(&arcs, lemma.nodes.len(), meter)? {
            flaw!(
                8,
                "the left automaton accepts a cycle through {}, and no tracker does",
                name(point.index())
            )
        }
        Ok(())
    }
}
