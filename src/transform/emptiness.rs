//! Whether an automaton, as it was read, has a word at all, and where its runs stop.

use super::cycles::{MarkedEdge, accepting_part};
use crate::automaton::label::{Atom, Bdd, Formula, Formulas, Guards, Labelling, Node};
use crate::automaton::{Automaton, StateId, Transition};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Components};
use crate::base::store::Id;

/// Why an automaton has no word.
#[derive(Clone, Copy)]
pub(crate) enum Emptiness {
    NoCycle,
    NoAcceptingCycle,
}

/// The part that runs can reach, of an automaton without universal branching.
pub(crate) struct Liveness<'a> {
    automaton: &'a Automaton,
    /// For each label, whether it admits a letter.
    is_satisfiable: Vec<bool>,
    components: Components,
}

impl<'a> Liveness<'a> {
    pub(crate) fn of(automaton: &'a Automaton, meter: &mut Meter) -> Metered<Self> {
        let is_satisfiable = satisfiable_labels(automaton, meter)?;
        let roots = automaton.initial.iter().map(|start| start.single());
        let target =
            |edge: &Transition| is_satisfiable[edge.label].then(|| edge.destination.single());
        let components = Components::find(&automaton.edges, roots, target, meter)?;
        Ok(Self { automaton, is_satisfiable, components })
    }

    fn edges(&self, state: StateId) -> impl Iterator<Item = &Transition> {
        self.automaton.edges[state].iter().filter(|edge| self.is_satisfiable[edge.label])
    }

    /// `None` if there is a word.
    pub(crate) fn emptiness(&self, meter: &mut Meter) -> Metered<Option<Emptiness>> {
        let (members, marking) = (self.components.members::<StateId>(), self.automaton.marking());
        let (mut inner, mut cause, mut memory) = (Vec::new(), Emptiness::NoCycle, meter.lease());
        let mut is_judged = vec![false; self.automaton.mark_sets.len()];
        let is_buchi = marking.acceptance.is_buchi();
        for component in members.ids() {
            inner.clear();
            for &source in &members[component] {
                meter.tick(2 + self.automaton.edges[source].len())?;
                for edge in self.edges(source) {
                    let (target, marks) = (edge.destination.single(), edge.marks);
                    if self.components.of[target] != component {
                        continue;
                    }
                    cause = Emptiness::NoAcceptingCycle;
                    // Under Büchi acceptance one edge decides, so a large SCC is seldom looked through.
                    if !is_buchi {
                        inner.push(MarkedEdge { source, target, marks, tag: () });
                    } else if !std::mem::replace(&mut is_judged[marks], true)
                        && marking.acceptance.accepts_alone(&marking.mark_sets[marks])
                    {
                        return Ok(None);
                    }
                }
            }
            memory.resize(size_of_val(&inner[..]))?;
            if accepting_part(&inner, &marking, |_| true, meter)?.is_some() {
                return Ok(None);
            }
        }
        Ok(Some(cause))
    }

    /// The reachable states that can read no letter.
    pub(crate) fn dead_ends(&self) -> Vec<StateId> {
        let is_dead_end = |&state: &StateId| {
            self.components.of[state] != Component::UNREACHED && self.edges(state).next().is_none()
        };
        self.automaton.edges.ids().filter(is_dead_end).collect()
    }
}

/// Most labels have a cube among their disjuncts. Only the others need a decision diagram.
fn satisfiable_labels(automaton: &Automaton, meter: &mut Meter) -> Metered<Vec<bool>> {
    let Automaton { formulas, labels, alphabet, .. } = automaton;
    let mut witness =
        CubeSearch { formulas, values: vec![None; alphabet.len()], assigned: Vec::new() };
    let (mut is_satisfiable, mut hard) = (Vec::new(), Vec::new());
    for (place, &label) in labels.iter().enumerate() {
        is_satisfiable.push(witness.finds_letter(label, meter)?);
        hard.extend((!is_satisfiable[place]).then_some(place));
    }
    if !hard.is_empty() {
        let (mut copies, atoms) = (Formulas::default(), alphabet.identity());
        let mut copy = |&place: &usize| {
            let before = copies.all_operands().len();
            let label = copies.import(formulas, labels[place], Formula::atom);
            meter.tick(16 * (copies.all_operands().len() - before)).map(|()| label)
        };
        let labels = hard.iter().map(&mut copy).collect::<Metered<Vec<_>>>()?;
        let labelling = Labelling { formulas: &copies, labels: &labels, atoms: &atoms };
        let guards = Guards::new(alphabet.kind).import(labelling, meter)?;
        hard.iter()
            .zip(guards)
            .for_each(|(&place, guard)| is_satisfiable[place] = guard != Bdd::FALSE);
    }
    Ok(is_satisfiable)
}

/// Satisfies a label by the first disjunct of each disjunction, and never goes back on a choice.
struct CubeSearch<'a> {
    formulas: &'a Formulas,
    values: Vec<Option<bool>>,
    assigned: Vec<Atom>,
}

impl CubeSearch<'_> {
    /// `false` says nothing.
    fn finds_letter(&mut self, label: Formula, meter: &mut Meter) -> Metered<bool> {
        self.assigned.drain(..).for_each(|atom| self.values[atom.index()] = None);
        // Aliases can make a label far larger as a tree than as it is stored.
        let (mut open, mut steps_left) = (vec![label], 1 + self.formulas.all_operands().len());
        while let Some(next) = open.pop() {
            meter.tick(2)?;
            let Some(fewer) = steps_left.checked_sub(1) else { return Ok(false) };
            steps_left = fewer;
            match next.node() {
                Node::And(gate) if !next.is_negated() => open.extend(self.formulas.operands(gate)),
                Node::And(gate) => match self.formulas.operands(gate).first() {
                    Some(&first) => open.push(!first),
                    None => return Ok(false),
                },
                Node::Atom(atom) => {
                    self.assigned.push(atom);
                    if self.values[atom.index()].replace(!next.is_negated())
                        == Some(next.is_negated())
                    {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }
}
