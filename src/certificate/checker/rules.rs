//! The rules that a lemma must keep, numbered as in `docs/certificates.md`.

use super::content::{Lemma, LemmaNode, StateNumber, StepId, TeamId, TrackerName};
use super::cycles::CycleSearch;
use super::letters::{LetterSet, LetterSets};
use super::parts::{ArcEnd, Effect, LemmaArc};
use super::trackers::{Keeping, kept_by};
use crate::automaton::label::Atom;
use crate::automaton::{Automaton, StateId, Transition};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, Rows, SliceInterner, bytes_of, ids};
use crate::language::AlignedAutomaton;

/// The work that any lemma may take, before its size counts.
const FREE_WORK: u64 = 1 << 28;

/// An automaton without universal branching, and the places of its atoms in the common alphabet.
#[derive(Clone, Copy)]
pub(crate) struct Operand<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) atoms: &'a [Atom],
}

impl<'a> Operand<'a> {
    pub(crate) fn of(side: &'a AlignedAutomaton) -> Self {
        Self { automaton: side.automaton, atoms: &side.atoms }
    }

    pub(crate) fn number(self, state: StateId) -> StateNumber {
        let numbers = &self.automaton.state_names.numbers;
        StateNumber::new(numbers.get(state.index()).unwrap_or(&state).index())
    }

    fn state(self, number: StateNumber) -> Option<StateId> {
        let index = match &self.automaton.state_names.numbers[..] {
            [] => number.index(),
            numbers => numbers.binary_search(&StateId::new(number.index())).ok()?,
        };
        (index < self.automaton.state_count()).then(|| StateId::new(index))
    }

    fn initial(self) -> impl Iterator<Item = StateId> {
        self.automaton.initial.iter().map(|start| start.single())
    }

    fn size(self) -> usize {
        let Automaton { formulas, acceptance, mark_sets, .. } = self.automaton;
        let texts = formulas.all_operands().len() + acceptance.formulas.all_operands().len();
        self.automaton.state_count() + self.automaton.edge_count() + texts + mark_sets.items().len()
    }
}

/// Why the checking ends early.
enum Violation {
    Flaw(String),
    Halted(Halt),
}

impl From<Halt> for Violation {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

type RuleResult<T> = Result<T, Violation>;

macro_rules! flaw {
    ($rule:literal, $($message:tt)*) => {
        return Err(Violation::Flaw(format!("rule {}: {}", $rule, format_args!($($message)*))))
    };
}

/// The first rule that the lemma breaks. If there is none, `left` is included in `right`.
pub(crate) fn first_flaw(
    lemma: &Lemma,
    left: Operand,
    right: Operand,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    let size = (lemma.size() + left.size() + right.size()) as u64;
    let work = FREE_WORK + Limit::VerificationWork.maximum() as u64 * size;
    let ruling = meter.within(work, |meter| {
        let (letters, effects) = (LetterSets::new(meter), SliceInterner::default());
        match (LemmaCheck { lemma, left, right, letters, effects }).run(meter) {
            Ok(()) => Ok(None),
            Err(Violation::Flaw(reason)) => Ok(Some(reason)),
            Err(Violation::Halted(halt)) => Err(halt),
        }
    })?;
    ruling.ok_or(Limit::VerificationWork.into())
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
        let members = self.members()?;
        self.check_start(&members)?;
        let steps = self.check_steps(&members, meter)?;
        self.check_nodes(&steps, meter)
    }

    /// Rule 1.
    fn members(&self) -> RuleResult<Rows<TeamId, StateId>> {
        let mut members = Rows::default();
        for team in self.lemma.members.ids() {
            for &number in &self.lemma.members[team] {
                let Some(state) = self.right.state(number) else {
                    flaw!(
                        1,
                        "team {} names state {}, which the right automaton lacks",
                        team.index(),
                        number.index()
                    )
                };
                members.push(state);
            }
            members.end_row();
        }
        Ok(members)
    }

    /// Rule 2.
    fn check_start(&self, members: &Rows<TeamId, StateId>) -> RuleResult<()> {
        let mut is_initial = vec![false; self.right.automaton.state_count()];
        self.right.initial().for_each(|state| is_initial[state] = true);
        let may_start: Vec<bool> = members
            .ids()
            .map(|team| members[team].iter().all(|&state| is_initial[state]))
            .collect();
        let mut has_start = vec![false; self.left.automaton.state_count()];
        for &(number, team) in self.lemma.nodes.keys() {
            if let Some(state) = self.left.state(number) {
                has_start[state] |= may_start[team];
            }
        }
        if let Some(state) = self.left.initial().find(|&state| !has_start[state]) {
            flaw!(
                2,
                "initial state {} has no node whose team is all initial",
                self.left.number(state).index()
            )
        }
        Ok(())
    }

    /// Rules 3 and 4.
    fn check_steps(
        &mut self,
        members: &Rows<TeamId, StateId>,
        meter: &mut Meter,
    ) -> RuleResult<Vec<CheckedStep>> {
        let (lemma, right) = (self.lemma, self.right.automaton);
        let labels = self.letters.of_labels(right, self.right.atoms, meter)?;
        let no_effect = self.effects.intern(&[]);
        let (mut checked, mut runs, mut memory) = (Vec::new(), Vec::new(), meter.lease());
        for (step, &[from, to]) in ids::<StepId>(lemma.steps.len()).zip(&lemma.steps) {
            let mut edges = Vec::<Transition>::new();
            for (position, (entry, &target)) in
                lemma.entries[step].iter().zip(&members[to]).enumerate()
            {
                let source = members[from][entry.parent as usize];
                let edge = right.edges[source].get(entry.edge as usize);
                let Some(&edge) = edge.filter(|edge| edge.destination.single() == target) else {
                    let [source, target] =
                        [source, target].map(|state| self.right.number(state).index());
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
            let edges = self.left.state(number).map(|state| &left.edges[state]);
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
                    let next = lemma.nodes.find(&(self.left.number(edge.destination.single()), to));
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
