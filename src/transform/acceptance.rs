//! Any Emerson-Lei condition to generalized Büchi, SCC by SCC.
//!
//! Inside an SCC the condition is simplified by the marks that occur there. A `Fin` that must
//! hold removes its edges, which splits the SCC; a disjunction splits the condition.
//! Each piece that is left with a conjunction of `Inf` clauses becomes a copy, which
//! runs may jump into, or is marked in place if it is a whole SCC.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::automaton::{Acceptance, Automaton, Edge, EdgeSet, Mark, MarkSetId, Nba, StateId, Term};
use crate::budget::{Meter, Metered};
use crate::graph::{Marks, cyclic_parts};
use crate::label::{Formula, LabelId};
use crate::limit::Limit;
use crate::store::{Id, Interner, Rows, bytes_of};

/// How many acceptance sets the result may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuchiSets {
    One,
    Several,
}

impl BuchiSets {
    fn capacity(self) -> usize {
        if self == Self::One { 1 } else { Marks::CAPACITY }
    }
}

#[derive(Clone, Copy)]
struct SourceEdge {
    source: StateId,
    target: StateId,
    marks: MarkSetId,
    index: u32,
}

/// A cycle accepts if, for each clause, it meets one of the clause's sets.
type Clauses = Vec<Vec<EdgeSet>>;

/// Converts an automaton without universal branching. States keep their numbers; copies follow.
pub(crate) fn to_nba(
    automaton: &Automaton,
    sets: BuchiSets,
    meter: &mut Meter,
) -> Metered<Nba<LabelId>> {
    let is_buchi = automaton.acceptance.is_buchi();
    let accepting = if is_buchi {
        automaton.accepting_mark_sets(meter)?
    } else {
        vec![false; automaton.mark_sets.len()]
    };
    meter.tick(automaton.edge_count())?;
    let edges = automaton.edges.map(|edge| Edge {
        letter: edge.label,
        target: edge.destination.single(),
        marks: Marks::ACCEPTING.when(accepting[edge.marks]),
    });
    let nba =
        Nba { initial: automaton.initial.iter().map(|start| start.single()).collect(), edges };
    if is_buchi {
        return Ok(nba);
    }
    let piece: Vec<SourceEdge> = (automaton.edges.entries().zip(0..))
        .map(|((source, edge), index)| SourceEdge {
            source,
            target: edge.destination.single(),
            marks: edge.marks,
            index,
        })
        .collect();
    let _memory = meter.hold(nba.bytes() + 3 * bytes_of(&piece))?;
    let mut conversion = Conversion { automaton, sets, states: nba.len(), nba, added: Vec::new() };
    for component in cyclic_parts(&piece, |member| (member.source, member.target), meter)? {
        conversion.convert(component, meter)?;
    }
    let Conversion { nba, added, states, .. } = conversion;
    let edges = Rows::grouped(states, nba.edges.entries().chain(added.iter().copied()));
    Ok(Nba { initial: nba.initial, edges })
}

struct Conversion<'a> {
    automaton: &'a Automaton,
    sets: BuchiSets,
    nba: Nba<LabelId>,
    states: usize,
    added: Vec<(StateId, Edge<LabelId>)>,
}

impl Conversion<'_> {
    fn marks(&self, member: &SourceEdge) -> &[Mark] {
        &self.automaton.mark_sets[member.marks]
    }

    fn convert(&mut self, component: Vec<SourceEdge>, meter: &mut Meter) -> Metered<()> {
        let whole = component.len();
        let mut open = vec![(std::rc::Rc::new(component), self.automaton.acceptance.clone())];
        let (mut cases, mut in_place_is_free, mut memory) = (0, true, meter.lease());
        while let Some((piece, condition)) = open.pop() {
            cases += 1;
            Limit::AcceptanceCases.admit(cases + open.len())?;
            meter.tick(4 * piece.len() + 16 * condition.formulas.all_operands().len())?;
            let waiting: usize =
                open.last().map_or(0, |(_, condition)| open.len() * condition.formulas.bytes());
            memory.resize(2 * bytes_of(&self.added) + waiting)?;
            let condition = self.simplified(&piece, &condition);
            if condition.root == Formula::FALSE {
                continue;
            }
            match split(&condition) {
                Split::Clauses(clauses) => {
                    // Jumps into other pieces start from the SCC itself, which a counter would leave.
                    let keeps_jumps = cases == 1 || clauses.len() <= self.sets.capacity();
                    let in_place = piece.len() == whole
                        && keeps_jumps
                        && std::mem::take(&mut in_place_is_free);
                    self.emit(&piece, &clauses, in_place, meter)?;
                }
                Split::Alternatives(alternatives) => open.extend(
                    alternatives.into_iter().rev().map(|alternative| (piece.clone(), alternative)),
                ),
                Split::Avoiding(sets) => {
                    let allowed =
                        |member: &&SourceEdge| !sets.iter().any(|set| set.has(self.marks(member)));
                    let rest: Vec<SourceEdge> = piece.iter().filter(allowed).copied().collect();
                    let parts =
                        cyclic_parts(&rest, |member| (member.source, member.target), meter)?;
                    open.extend(parts.into_iter().map(|part| (part.into(), condition.clone())));
                }
            }
        }
        Ok(())
    }

    /// Decides the terms whose set holds all of the edges or none.
    fn simplified(&self, piece: &[SourceEdge], condition: &Acceptance) -> Acceptance {
        let mark_sets: FxHashSet<MarkSetId> = piece.iter().map(|member| member.marks).collect();
        let mut counts = FxHashMap::<Mark, usize>::default();
        for &mark in mark_sets.iter().flat_map(|&set| &self.automaton.mark_sets[set]) {
            *counts.entry(mark).or_default() += 1;
        }
        condition.rewritten(condition.root, |term| match counts.get(&term.set().mark) {
            Some(&count) if count < mark_sets.len() => term.formula(),
            everywhere => {
                Formula::constant((everywhere.is_some() != term.set().absent) != term.is_fin())
            }
        })
    }

    fn emit(
        &mut self,
        piece: &[SourceEdge],
        clauses: &Clauses,
        in_place: bool,
        meter: &mut Meter,
    ) -> Metered<()> {
        let automaton = self.automaton;
        let meets = |member: &SourceEdge, clause: usize| {
            clauses[clause].iter().any(|set| set.has(&automaton.mark_sets[member.marks]))
        };
        let capacity = self.sets.capacity();
        // With too many clauses for the marks, a counter waits for one clause after another.
        let advance = |member: &SourceEdge, level: usize| {
            if clauses.is_empty() {
                return (0, Marks::ACCEPTING);
            } else if clauses.len() <= capacity {
                let met = (0..clauses.len()).filter(|&clause| meets(member, clause));
                return (
                    0,
                    met.fold(Marks::NONE, |marks, clause| {
                        marks | Marks::set(clause, clauses.len())
                    }),
                );
            }
            match (level..clauses.len()).find(|&clause| !meets(member, clause)) {
                Some(next) => (next, Marks::NONE),
                None => (0, Marks::ACCEPTING),
            }
        };
        let mut sources = Interner::<usize, StateId>::default();
        let numbered: Vec<(usize, SourceEdge)> =
            piece.iter().map(|&member| (sources.intern(member.source), member)).collect();
        let out = Rows::grouped(sources.len(), numbered.iter().copied());
        // In place, level 0 is the SCC itself. Every level keeps the SCC's exits, so no run is lost.
        let mut copies = Interner::<usize, (StateId, usize)>::default();
        let reused = if in_place { sources.len() } else { 0 };
        sources.keys().iter().for_each(|&state| _ = copies.intern((state, 0)));
        let first_new = self.states;
        let id = |copy: usize| {
            if copy < reused { sources[copy] } else { StateId::new(first_new + copy - reused) }
        };
        let mut next = 0;
        while let Some(&(state, level)) = copies.keys().get(next) {
            let inner = sources.find(&state).map_or(&[][..], |source| &out[source]);
            meter.tick(8 + inner.len() * (8 + clauses.len()))?;
            for member in inner {
                let (next_level, marks) = advance(member, level);
                let original = &mut self.nba.edges.items_mut()[member.index as usize];
                let edge = Edge {
                    letter: original.letter,
                    target: id(copies.intern((member.target, next_level))),
                    marks,
                };
                if next < reused {
                    *original = edge;
                } else {
                    self.added.push((id(next), edge));
                }
            }
            if in_place && next >= reused {
                let exits = automaton.edges[state]
                    .iter()
                    .filter(|edge| sources.find(&edge.destination.single()).is_none());
                self.added.extend(exits.map(|edge| {
                    (
                        id(next),
                        Edge {
                            letter: edge.label,
                            target: edge.destination.single(),
                            marks: Marks::NONE,
                        },
                    )
                }));
            }
            Limit::ConvertedEdges
                .admit(self.added.len().saturating_sub(2 * automaton.edge_count()))?;
            next += 1;
        }
        self.states += copies.len() - reused;
        if !in_place {
            self.add_jumps(piece, |state| sources.find(&state).map(id));
        }
        Ok(())
    }

    /// Lets each edge of a piece also lead from the original into the copy.
    fn add_jumps(&mut self, piece: &[SourceEdge], copy_of: impl Fn(StateId) -> Option<StateId>) {
        for member in piece {
            let letter = self.automaton.edges.items()[member.index as usize].label;
            self.added.extend(
                copy_of(member.target)
                    .map(|target| (member.source, Edge { letter, target, marks: Marks::NONE })),
            );
        }
    }
}

enum Split {
    Clauses(Clauses),
    Alternatives(Vec<Acceptance>),
    /// Every accepting cycle avoids these sets.
    Avoiding(Vec<EdgeSet>),
}

fn split(condition: &Acceptance) -> Split {
    let formulas = &condition.formulas;
    let term = |formula: &Formula| formula.as_atom().map(Term::of);
    let inf = |formula: &Formula| term(formula).filter(|term| !term.is_fin()).map(Term::set);
    let conjuncts = formulas.conjuncts(condition.root);
    let clause = |&conjunct: &Formula| {
        formulas.disjuncts(conjunct).iter().map(inf).collect::<Option<Vec<_>>>()
    };
    let Some(awkward) = conjuncts.iter().position(|conjunct| clause(conjunct).is_none()) else {
        return Split::Clauses(conjuncts.iter().filter_map(clause).collect());
    };
    let forced: Vec<EdgeSet> =
        conjuncts.iter().filter_map(term).filter(|term| term.is_fin()).map(Term::set).collect();
    if !forced.is_empty() {
        return Split::Avoiding(forced);
    }
    let mut scratch = condition.clone();
    let (infs, mut choices): (Vec<Formula>, Vec<Formula>) =
        formulas.disjuncts(conjuncts[awkward]).into_iter().partition(|f| inf(f).is_some());
    choices.insert(0, scratch.formulas.or(&infs));
    let mut parts = conjuncts;
    let alternative = |choice| {
        parts[awkward] = choice;
        let root = scratch.formulas.and(&parts);
        scratch.rewritten(root, Term::formula)
    };
    Split::Alternatives(choices.into_iter().map(alternative).collect())
}
