//! Any Emerson-Lei condition to generalized Büchi, SCC by SCC.
//!
//! Inside an SCC the condition is simplified by the marks that occur there, and by its prime implicants.
//! A `Fin` that must hold removes its edges, which splits the SCC; a disjunction splits the condition.
//! Each piece that is left with a conjunction of `Inf` clauses becomes a copy, which
//! runs may jump into, or is marked in place if it is a whole SCC.

use std::rc::Rc;

use super::cycles::{MarkedEdge, parts_without};
use super::implicants::by_prime_implicants;
use super::marked::{inner_edges, marked};
use crate::automaton::label::{Formula, LabelId};
use crate::automaton::{Acceptance, Automaton, Edge, EdgeSet, Marked, Marking, Nba, StateId, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, Rows, bytes_of};

/// The copies of a smaller SCC cost less than it would to simplify its condition. The tests' small automata
/// fall on both sides of their threshold.
const EDGES_WORTH_SIMPLIFYING: usize = if cfg!(test) { 4 } else { 12 };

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

/// An edge of the source, tagged with its place among all its edges.
type Member = MarkedEdge<StateId, u32>;

/// A cycle accepts if, for each clause, it meets one of the clause's sets.
type Clauses = Vec<Vec<EdgeSet>>;

/// Converts an automaton without universal branching. States keep their numbers; copies follow.
pub(crate) fn to_nba(
    automaton: &Automaton,
    sets: BuchiSets,
    meter: &mut Meter,
) -> Metered<Nba<LabelId>> {
    meter.tick(automaton.edge_count())?;
    if !automaton.acceptance.is_buchi() {
        return converted(&marked(automaton), &automaton.marking(), sets, meter);
    }
    let accepting = automaton.accepting_mark_sets(meter)?;
    let edges = automaton.edges.map(|edge| Edge {
        letter: edge.label,
        target: edge.destination.single(),
        marks: Marks::ACCEPTING.when(accepting[edge.marks]),
    });
    Ok(Nba { initial: automaton.initial.iter().map(|start| start.single()).collect(), edges })
}

/// The same for edges over any letters, whose own marks `marking` judges.
pub(crate) fn converted<L: Copy + Ord>(
    source: &Nba<Marked<L>>,
    marking: &Marking,
    sets: BuchiSets,
    meter: &mut Meter,
) -> Metered<Nba<L>> {
    let components = source.components(meter)?.0;
    let inner = inner_edges(source, &components);
    let _memory = meter.hold(2 * source.bytes() + 2 * inner.bytes())?;
    let mut conversion = Conversion {
        source,
        marking,
        sets,
        originals: source.edges.map(unmarked),
        copies: Rows::default(),
        jumps: Vec::new(),
        local: vec![None; source.len()],
    };
    for component in inner.ids().filter(|&component| !inner[component].is_empty()) {
        conversion.convert(inner[component].into(), meter)?;
    }
    let Conversion { mut originals, copies, jumps, .. } = conversion;
    meter.tick(copies.items().len() + 2 * jumps.len())?;
    if !jumps.is_empty() {
        originals = Rows::grouped(source.len(), originals.entries().chain(jumps.iter().copied()));
    }
    copies.ids().for_each(|copy| _ = originals.push_row(copies[copy].iter().copied()));
    Ok(Nba { initial: source.initial.clone(), edges: originals })
}

fn unmarked<L: Copy>(edge: &Edge<Marked<L>>) -> Edge<L> {
    Edge { letter: edge.letter.letter, target: edge.target, marks: Marks::NONE }
}

struct Conversion<'a, L> {
    source: &'a Nba<Marked<L>>,
    marking: &'a Marking,
    sets: BuchiSets,
    originals: Rows<StateId, Edge<L>>,
    /// The edges of the new states, which are numbered after the originals.
    copies: Rows<usize, Edge<L>>,
    /// Edges from originals into copies.
    jumps: Vec<(StateId, Edge<L>)>,
    /// Each state's number within the piece that is being emitted, if it is in that.
    local: Vec<Option<u32>>,
}

impl<L: Copy + Ord> Conversion<'_, L> {
    fn convert(&mut self, component: Rc<[Member]>, meter: &mut Meter) -> Metered<()> {
        let (whole, mark_sets) = (component.len(), &self.marking.mark_sets);
        let mut open = vec![(component, self.marking.acceptance.clone())];
        let (mut cases, mut in_place_is_free, mut memory) = (0, true, meter.lease());
        while let Some((piece, condition)) = open.pop() {
            cases += 1;
            meter.tick(4 * piece.len() + 16 * condition.formulas.all_operands().len())?;
            let waiting = open.last().map_or(0, |(_, last)| open.len() * last.formulas.bytes());
            memory.resize(2 * (self.copies.bytes() + bytes_of(&self.jumps)) + waiting)?;
            let mut condition =
                condition.among(piece.iter().map(|member| member.marks), mark_sets, meter)?;
            if cases == 1 && whole >= EDGES_WORTH_SIMPLIFYING {
                condition = by_prime_implicants(&condition, meter)?.unwrap_or(condition);
            }
            if condition.root == Formula::FALSE {
                continue;
            }
            match split(&condition, meter)? {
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
                    let parts = parts_without(&piece, &sets, self.marking, meter)?;
                    open.extend(parts.into_iter().map(|part| (part.into(), condition.clone())));
                }
            }
            Limit::AcceptanceCases.admit(cases + open.len())?;
        }
        Ok(())
    }

    /// The level that an edge leads to, and its new marks. With too many clauses for the marks, a
    /// counter waits for one clause after another.
    fn advance(&self, member: &Member, clauses: &Clauses, level: usize) -> (usize, Marks) {
        let own = &self.marking.mark_sets[member.marks];
        let meets = |&clause: &usize| clauses[clause].iter().any(|set| set.has(own));
        if (1..=self.sets.capacity()).contains(&clauses.len()) {
            let met = (0..clauses.len()).filter(meets).map(|at| Marks::set(at, clauses.len()));
            return (0, met.fold(Marks::NONE, |all, marks| all | marks));
        }
        match (level..clauses.len()).find(|clause| !meets(clause)) {
            Some(next) => (next, Marks::NONE),
            None => (0, Marks::ACCEPTING),
        }
    }

    /// `piece` is sorted by source. In place, level 0 is the SCC itself, and every level keeps the
    /// SCC's exits, so that no run is lost.
    fn emit(
        &mut self,
        piece: &[Member],
        clauses: &Clauses,
        in_place: bool,
        meter: &mut Meter,
    ) -> Metered<()> {
        let rows: Vec<&[Member]> = piece.chunk_by(|a, b| a.source == b.source).collect();
        (0..).zip(&rows).for_each(|(number, row)| self.local[row[0].source] = Some(number));
        // Level 0 of each state comes first, and then the other levels as they are reached.
        let mut higher = Interner::<usize, (u32, u32)>::default();
        let reused = if in_place { rows.len() } else { 0 };
        let first_new = self.source.len() + self.copies.len();
        let id = |at: usize| match at.checked_sub(reused) {
            Some(new) => StateId::new(first_new + new),
            None => rows[at][0].source,
        };
        let (mut next, mut memory) = (0, meter.lease());
        while next < rows.len() + higher.len() {
            let (number, level) =
                next.checked_sub(rows.len()).map_or((next as u32, 0), |at| higher[at]);
            let row = rows[number as usize];
            meter.tick(8 + row.len() * (8 + clauses.len().min(self.sets.capacity())))?;
            for member in row {
                let (next_level, marks) = self.advance(member, clauses, level as usize);
                let Some(target) = self.local[member.target] else { continue };
                let at = match next_level {
                    0 => target as usize,
                    _ => rows.len() + higher.intern((target, next_level as u32)),
                };
                let original = &mut self.originals.items_mut()[member.tag as usize];
                let edge = Edge { letter: original.letter, target: id(at), marks };
                if next < reused {
                    *original = edge;
                    continue;
                }
                self.copies.push(edge);
                if !in_place && level == 0 {
                    let jump = Edge { target: id(target as usize), marks: Marks::NONE, ..edge };
                    self.jumps.push((member.source, jump));
                }
            }
            if next >= reused {
                let all = self.source.edges[row[0].source].iter();
                let exits = all.filter(|edge| in_place && self.local[edge.target].is_none());
                self.copies.push_row(exits.map(unmarked));
            }
            let added = self.copies.items().len() + self.jumps.len();
            Limit::ConvertedEdges.admit(added.saturating_sub(2 * self.originals.items().len()))?;
            memory.resize(if higher.len() > 0 {
                higher.bytes() + self.copies.bytes()
            } else {
                0
            })?;
            next += 1;
        }
        rows.iter().for_each(|row| self.local[row[0].source] = None);
        Ok(())
    }
}

enum Split {
    Clauses(Clauses),
    Alternatives(Vec<Acceptance>),
    /// Every accepting cycle avoids these sets.
    Avoiding(Vec<EdgeSet>),
}

fn split(condition: &Acceptance, meter: &mut Meter) -> Metered<Split> {
    let formulas = &condition.formulas;
    let term = |formula: &Formula| formula.as_atom().map(Term::of);
    let inf = |formula: &Formula| term(formula).filter(|term| !term.is_fin()).map(Term::set);
    let conjuncts = formulas.conjuncts(condition.root);
    let clause = |&conjunct: &Formula| {
        formulas.disjuncts(conjunct).iter().map(inf).collect::<Option<Vec<_>>>()
    };
    let Some(awkward) = conjuncts.iter().position(|conjunct| clause(conjunct).is_none()) else {
        return Ok(Split::Clauses(conjuncts.iter().filter_map(clause).collect()));
    };
    let forced: Vec<EdgeSet> =
        conjuncts.iter().filter_map(term).filter(|term| term.is_fin()).map(Term::set).collect();
    if !forced.is_empty() {
        return Ok(Split::Avoiding(forced));
    }
    let mut scratch = condition.clone();
    let (infs, mut choices): (Vec<Formula>, Vec<Formula>) =
        formulas.disjuncts(conjuncts[awkward]).into_iter().partition(|f| inf(f).is_some());
    choices.insert(0, scratch.formulas.or(&infs));
    let (mut parts, mut memory, mut bytes) = (conjuncts, meter.lease(), 0);
    let alternative = |choice| {
        parts[awkward] = choice;
        let root = scratch.formulas.and(&parts);
        let alternative = scratch.rewritten(root, Term::formula);
        bytes += alternative.formulas.bytes();
        memory.resize(bytes + scratch.formulas.bytes())?;
        meter.tick(16 + 16 * alternative.formulas.all_operands().len()).map(|()| alternative)
    };
    choices.into_iter().map(alternative).collect::<Metered<_>>().map(Split::Alternatives)
}
