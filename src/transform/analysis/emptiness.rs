//! Emptiness, useful states and dead ends of an automaton as it was read.

use super::cycles::{MarkedEdge, accepting_part};
use crate::automaton::label::{Atom, Bdd, Formula, Formulas, Guards, Node};
use crate::automaton::{Automaton, Marking, StateId, Transition};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Components};
use crate::base::store::Id;

/// The reachable SCCs of an automaton without universal branching, ignoring unsatisfiable edges.
pub(crate) struct Liveness<'a> {
    automaton: &'a Automaton,
    /// For each label, whether it admits a letter.
    is_satisfiable: Vec<bool>,
    components: Components,
}

impl<'a> Liveness<'a> {
    pub(crate) fn of(automaton: &'a Automaton, meter: &mut Meter) -> Metered<Self> {
        let is_satisfiable = satisfiable_labels(automaton, meter)?;
        let roots = automaton.start_states();
        let target =
            |edge: &Transition| is_satisfiable[edge.label].then(|| edge.destination.single());
        let components = Components::find(&automaton.edges, roots, target, meter)?;
        Ok(Self { automaton, is_satisfiable, components })
    }

    fn edges(&self, state: StateId) -> impl Iterator<Item = &Transition> {
        self.automaton.edges[state].iter().filter(|edge| self.is_satisfiable[edge.label])
    }

    /// Whether some run accepts.
    pub(crate) fn has_word(&self, meter: &mut Meter) -> Metered<bool> {
        self.has_cycle(&self.automaton.marking(), meter)
    }

    /// Whether every infinite run accepts, as in a model of a system.
    pub(crate) fn accepts_every_run(&self, meter: &mut Meter) -> Metered<bool> {
        let acceptance = self.automaton.acceptance.dual();
        Ok(!self.has_cycle(&Marking { acceptance, ..self.automaton.marking() }, meter)?)
    }

    fn has_cycle(&self, marking: &Marking, meter: &mut Meter) -> Metered<bool> {
        let members = self.components.members::<StateId>();
        for component in members.ids().filter(|_| marking.acceptance.root != Formula::FALSE) {
            if self.has_cycle_in(&members[component], marking, meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the SCC with these members has a cycle that `marking` accepts.
    fn has_cycle_in(
        &self,
        members: &[StateId],
        marking: &Marking,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let Marking { acceptance, mark_sets } = marking;
        let mut inner = Vec::new();
        // Under a Büchi condition one accepting edge is enough, so the scan can stop early.
        let is_buchi = acceptance.is_buchi();
        let mut rejected = None;
        for &source in members {
            meter.tick(2 + self.automaton.edges[source].len())?;
            for edge in self.edges(source) {
                let target = edge.destination.single();
                let marks = edge.marks;
                if self.components.of[target] != self.components.of[source] {
                    continue;
                } else if !is_buchi {
                    inner.push(MarkedEdge { source, target, marks, tag: () });
                } else if rejected.replace(marks) != Some(marks)
                    && acceptance.accepts_alone(&mark_sets[marks])
                {
                    return Ok(true);
                }
            }
        }
        let _memory = meter.hold(size_of_val(&inner[..]))?;
        Ok(accepting_part(&inner, marking, |_| true, meter)?.is_some())
    }

    /// For each state, whether an accepting run passes through it.
    pub(crate) fn useful_states(&self, meter: &mut Meter) -> Metered<Vec<bool>> {
        let members = self.components.members::<StateId>();
        let marking = self.automaton.marking();
        let mut is_useful = vec![false; self.automaton.state_count()];
        // SCCs are numbered in reverse topological order, so one pass is enough.
        for component in members.ids() {
            let mut edges = members[component].iter().flat_map(|&state| self.edges(state));
            if edges.any(|edge| is_useful[edge.destination.single()])
                || self.has_cycle_in(&members[component], &marking, meter)?
            {
                for &state in &members[component] {
                    is_useful[state] = true;
                }
            }
        }
        Ok(is_useful)
    }

    pub(crate) fn reachable_states(&self) -> impl Iterator<Item = StateId> {
        let states = self.automaton.edges.ids();
        states.filter(|&state| self.components.of[state] != Component::UNREACHED)
    }

    /// The reachable states that can read no letter.
    pub(crate) fn dead_ends(&self) -> Vec<StateId> {
        self.reachable_states().filter(|&state| self.edges(state).next().is_none()).collect()
    }
}

/// Whether each label is satisfiable. A greedy search settles most labels, and only the rest need a
/// decision diagram.
fn satisfiable_labels(automaton: &Automaton, meter: &mut Meter) -> Metered<Vec<bool>> {
    let Automaton { formulas, labels, alphabet, .. } = automaton;
    let mut search =
        CubeSearch { formulas, values: vec![None; alphabet.len()], assigned: Vec::new() };
    let mut is_satisfiable = Vec::new();
    let mut hard = Vec::new();
    for (index, &label) in labels.iter().enumerate() {
        is_satisfiable.push(search.finds_letter(label, meter)?);
        hard.extend((!is_satisfiable[index]).then_some(index));
    }
    if !hard.is_empty() {
        let roots = Vec::from_iter(hard.iter().map(|&index| labels[index]));
        let (_, guards) = Guards::of_formulas(formulas, &roots, alphabet.len(), meter)?;
        for (&index, guard) in hard.iter().zip(guards) {
            is_satisfiable[index] = guard != Bdd::FALSE;
        }
    }
    Ok(is_satisfiable)
}

/// Tries to satisfy a label by taking the first operand of each disjunction, without backtracking.
struct CubeSearch<'a> {
    formulas: &'a Formulas,
    values: Vec<Option<bool>>,
    assigned: Vec<Atom>,
}

impl CubeSearch<'_> {
    /// Returns true if it satisfied `label`. False does not mean that `label` is unsatisfiable.
    fn finds_letter(&mut self, label: Formula, meter: &mut Meter) -> Metered<bool> {
        for atom in self.assigned.drain(..) {
            self.values[atom.index()] = None;
        }
        // Aliases can make a label far larger as a tree than as it is stored.
        let mut open = vec![label];
        let mut steps_left = 1 + self.formulas.all_operands().len();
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
                    let value = !next.is_negated();
                    if self.values[atom].replace(value) == Some(!value) {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }
}
