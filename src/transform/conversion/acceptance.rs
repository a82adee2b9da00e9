//! Converts any Emerson-Lei condition to generalized Büchi, SCC by SCC.
//!
//! An edge that lies on no rejecting cycle is simply marked, and the other edges fall into smaller
//! SCCs. Inside an SCC the condition is simplified by the marks that occur there, and by its prime
//! implicants. A `Fin` that must hold removes its edges, which splits the SCC; a disjunction splits
//! the condition. A piece whose condition has become a conjunction of `Inf` clauses is marked in
//! place if it is a whole SCC. Otherwise it becomes a copy, into which runs may jump.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::automaton::label::{Evaluation, Formula, Formulas, LabelId};
use crate::automaton::{Acceptance, Automaton, Edge, EdgeSet, Marked, Marking, Nba, StateId, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Marks, cyclic_parts};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, Rows, bytes_of};
use crate::transform::analysis::cycles::{
    MarkedEdge, inner_edges, on_rejecting_cycles, parts_without,
};

/// The search for the rejecting cycles of an SCC may take exponential time. It gets this much work for each edge, and
/// for each operand of the condition.
const REJECTION_EFFORT: u64 = 1000;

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

/// An edge of the source, tagged with its index among all edges.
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
    Ok(Nba { initial: automaton.start_states().collect(), edges })
}

/// As [`to_nba`], for edges over any letters whose marks are interpreted by `marking`.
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
    for edges in inner.ids().map(|component| &inner[component]).filter(|edges| !edges.is_empty()) {
        match conversion.mark_accepting_edges(edges, meter)? {
            Some(parts) => {
                parts.into_iter().try_for_each(|part| conversion.convert(part.into(), meter))?
            }
            None => conversion.convert(edges.into(), meter)?,
        }
    }
    let Conversion { mut originals, copies, jumps, .. } = conversion;
    meter.tick(copies.items().len() + 2 * jumps.len())?;
    if !jumps.is_empty() {
        originals = Rows::grouped(source.len(), originals.entries().chain(jumps.iter().copied()));
    }
    for copy in copies.ids() {
        originals.push_row(copies[copy].iter().copied());
    }
    Ok(Nba { initial: source.initial.clone(), edges: originals })
}

/// The edges of an automaton without universal branching, with the marks that they were read with.
pub(super) fn marked(automaton: &Automaton) -> Nba<Marked<LabelId>> {
    let edges = automaton.edges.map(|edge| Edge {
        letter: Marked { letter: edge.label, marks: edge.marks },
        target: edge.destination.single(),
        marks: Marks::NONE,
    });
    Nba { initial: automaton.start_states().collect(), edges }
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
    /// Each state's number within the piece that is being emitted, or `None` outside that piece.
    local: Vec<Option<u32>>,
}

impl<L: Copy + Ord> Conversion<'_, L> {
    /// Marks the edges of an SCC through which every cycle accepts, and returns the SCCs of its other edges. Returns
    /// `None` if no such edge is found, or if the SCC needs no copy anyway.
    fn mark_accepting_edges(
        &mut self,
        component: &[Member],
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Vec<Member>>>> {
        let Marking { acceptance, mark_sets } = self.marking;
        if component.len() < meter.tuning().min_edges_to_simplify {
            return Ok(None);
        }
        let condition =
            acceptance.among(component.iter().map(|member| member.marks), mark_sets, meter)?;
        if condition.root == Formula::FALSE || condition.is_generalized_buchi(self.sets.capacity())
        {
            return Ok(None);
        }
        let size = component.len() + condition.formulas.all_operands().len();
        let rejecting = meter.within(REJECTION_EFFORT * size as u64, |meter| {
            on_rejecting_cycles(component, (&condition, mark_sets), meter)
        })?;
        let Some(rejecting) = rejecting.filter(|tags| tags.len() < component.len()) else {
            return Ok(None);
        };
        let (others, accepting): (Vec<Member>, Vec<Member>) =
            component.iter().partition(|member| rejecting.contains(&member.tag));
        for member in accepting {
            self.originals.items_mut()[member.tag as usize].marks = Marks::ACCEPTING;
        }
        cyclic_parts(&others, |member| (member.source, member.target), meter).map(Some)
    }

    fn convert(&mut self, component: Rc<[Member]>, meter: &mut Meter) -> Metered<()> {
        let whole = component.len();
        let mark_sets = &self.marking.mark_sets;
        let mut open = vec![(component, self.marking.acceptance.clone())];
        let mut cases = 0;
        let mut is_original_unused = true;
        let mut memory = meter.lease();
        while let Some((piece, condition)) = open.pop() {
            cases += 1;
            meter.tick(4 * piece.len() + 16 * condition.formulas.all_operands().len())?;
            let waiting = open.last().map_or(0, |(_, last)| open.len() * last.formulas.bytes());
            memory.resize(2 * (self.copies.bytes() + bytes_of(&self.jumps)) + waiting)?;
            let mut condition =
                condition.among(piece.iter().map(|member| member.marks), mark_sets, meter)?;
            if cases == 1 && whole >= meter.tuning().min_edges_to_simplify {
                condition = by_prime_implicants(&condition, meter)?.unwrap_or(condition);
            }
            if condition.root == Formula::FALSE {
                continue;
            }
            match split(&condition, meter)? {
                Split::Clauses(clauses) => {
                    // Jumps into other pieces start from the original states, which a
                    // degeneralizing counter would leave.
                    let keeps_jumps = cases == 1 || clauses.len() <= self.sets.capacity();
                    let in_place = piece.len() == whole
                        && keeps_jumps
                        && std::mem::take(&mut is_original_unused);
                    self.emit(&piece, &clauses, in_place, meter)?;
                }
                Split::Alternatives(alternatives) => open.extend(
                    alternatives.into_iter().rev().map(|alternative| (piece.clone(), alternative)),
                ),
                Split::Avoiding(sets) => {
                    let parts = parts_without(&piece, &sets, mark_sets, meter)?;
                    open.extend(parts.into_iter().map(|part| (part.into(), condition.clone())));
                }
            }
            Limit::AcceptanceCases.admit(cases + open.len())?;
        }
        Ok(())
    }

    /// The level that an edge leads to, and its new marks. If there are more clauses than sets, the
    /// level is a degeneralizing counter, which waits for one clause after another.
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

    /// Writes the edges of `piece`, which must be sorted by source. If `in_place`, level 0 is the
    /// SCC itself, and every level keeps the other edges of its states so that no run is lost.
    fn emit(
        &mut self,
        piece: &[Member],
        clauses: &Clauses,
        in_place: bool,
        meter: &mut Meter,
    ) -> Metered<()> {
        debug_assert!(piece.is_sorted_by_key(|member| member.source));
        let rows: Vec<&[Member]> = piece.chunk_by(|a, b| a.source == b.source).collect();
        for (number, row) in (0..).zip(&rows) {
            self.local[row[0].source] = Some(number);
        }
        // Level 0 of each state comes first, and then the other levels as they are reached.
        let mut higher = Interner::<usize, (u32, u32)>::default();
        let reused = if in_place { rows.len() } else { 0 };
        let first_new = self.source.len() + self.copies.len();
        let id = |at: usize| match at.checked_sub(reused) {
            Some(new) => StateId::new(first_new + new),
            None => rows[at][0].source,
        };
        let mut next = 0;
        let mut memory = meter.lease();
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
                let is_exit = |&tag: &usize| {
                    in_place
                        && row.binary_search_by_key(&(tag as u32), |member| member.tag).is_err()
                };
                let exits = self.originals.span(row[0].source).filter(is_exit);
                self.copies.push_row(exits.map(|tag| self.originals.items()[tag]));
            }
            let added = self.copies.items().len() + self.jumps.len();
            Limit::ConvertedEdges.admit(added.saturating_sub(2 * self.originals.items().len()))?;
            let bytes = if higher.len() > 0 { higher.bytes() + self.copies.bytes() } else { 0 };
            memory.resize(bytes)?;
            next += 1;
        }
        for row in &rows {
            self.local[row[0].source] = None;
        }
        Ok(())
    }
}

enum Split {
    Clauses(Clauses),
    Alternatives(Vec<Acceptance>),
    /// Every accepting cycle avoids these sets.
    Avoiding(Vec<EdgeSet>),
}

/// Decides how to break down `condition` next.
fn split(condition: &Acceptance, meter: &mut Meter) -> Metered<Split> {
    let formulas = &condition.formulas;
    let term = |formula: &Formula| formula.as_atom().map(Term::of);
    let inf = |formula: &Formula| term(formula).filter(|term| !term.is_fin()).map(Term::set);
    let conjuncts = formulas.conjuncts(condition.root);
    let clause = |&conjunct: &Formula| {
        formulas.disjuncts(conjunct).iter().map(inf).collect::<Option<Vec<_>>>()
    };
    let Some(non_clause) = conjuncts.iter().position(|conjunct| clause(conjunct).is_none()) else {
        return Ok(Split::Clauses(conjuncts.iter().filter_map(clause).collect()));
    };
    let forced: Vec<EdgeSet> =
        conjuncts.iter().filter_map(term).filter(|term| term.is_fin()).map(Term::set).collect();
    if !forced.is_empty() {
        return Ok(Split::Avoiding(forced));
    }
    let mut scratch = condition.clone();
    let (infs, mut choices): (Vec<Formula>, Vec<Formula>) =
        formulas.disjuncts(conjuncts[non_clause]).into_iter().partition(|f| inf(f).is_some());
    choices.insert(0, scratch.formulas.or(&infs));
    let mut parts = conjuncts;
    let mut memory = meter.lease();
    let mut bytes = 0;
    let alternative = |choice| {
        parts[non_clause] = choice;
        let root = scratch.formulas.and(&parts);
        let alternative = scratch.rewritten(root, Term::formula);
        bytes += alternative.formulas.bytes();
        memory.resize(bytes + scratch.formulas.bytes())?;
        meter.tick(16 + 16 * alternative.formulas.all_operands().len()).map(|()| alternative)
    };
    choices.into_iter().map(alternative).collect::<Metered<_>>().map(Split::Alternatives)
}

/// Finding prime implicants takes 3ⁿ steps for n sets.
const MAX_SETS: usize = 9;

/// A bitmask of the condition's sets.
type Sets = usize;

/// Rewrites a condition as the disjunction of its prime implicants. Returns `None` if no set occurs
/// twice in it, or if it has too many sets.
///
/// Where a set occurs several times, the condition as written can have many times more disjuncts.
/// Also, a run that is bound to satisfy some conjunction of terms is bound to satisfy one prime
/// implicant, so the copy for that implicant simulates the run.
fn by_prime_implicants(condition: &Acceptance, meter: &mut Meter) -> Metered<Option<Acceptance>> {
    let Acceptance { formulas, root, .. } = condition;
    let mut sets = Interner::<usize, EdgeSet>::default();
    for term in condition.terms() {
        sets.intern(term.set());
    }
    let operands =
        formulas.gates_under(&[*root]).into_iter().flat_map(|gate| formulas.operands(gate));
    let occurrences = operands.filter(|operand| operand.as_atom().is_some()).count();
    if occurrences <= sets.len() || sets.len() > MAX_SETS {
        return Ok(None);
    }
    meter.tick((4 * occurrences) << sets.len())?;
    let accepts = |met: Sets| {
        let is_met = |set| sets.find(&set).is_some_and(|at| met >> at & 1 != 0);
        Evaluation::new(formulas, |atom| is_met(Term::of(atom).set()) != Term::of(atom).is_fin())
            .holds(*root)
    };
    let table = Vec::from_iter((0..1 << sets.len()).map(accepts));
    let mut result = Formulas::default();
    let terms = |bits: Sets, term: fn(EdgeSet) -> Term| {
        Vec::from_iter(
            (0..sets.len()).filter(|at| bits >> at & 1 != 0).map(|at| term(sets[at]).formula()),
        )
    };
    let mut disjuncts = Vec::new();
    for (avoided, choices) in prime_implicants(&table, sets.len(), meter)? {
        // A copy has a level for each clause. If the CNF of all the choices is no larger, one copy
        // serves them all.
        let clauses = minimal_transversals(&choices, sets.len(), meter)?;
        let levels: u32 = choices.iter().map(|wanted| wanted.count_ones().max(1)).sum();
        let wanted: Vec<Vec<Formula>> = match clauses.len() <= levels as usize {
            true => vec![
                clauses.into_iter().map(|clause| result.or(&terms(clause, Term::Inf))).collect(),
            ],
            false => choices.into_iter().map(|wanted| terms(wanted, Term::Inf)).collect(),
        };
        for wanted in wanted {
            disjuncts.push(result.and(&[terms(avoided, Term::Fin), wanted].concat()));
        }
    }
    Ok(Some(Acceptance { sets: condition.sets, root: result.or(&disjuncts), formulas: result }))
}

/// The prime implicants of a truth table. Each key is the sets that some implicants avoid, and its
/// value lists the sets that each of them must meet.
fn prime_implicants(
    table: &[bool],
    sets: usize,
    meter: &mut Meter,
) -> Metered<BTreeMap<Sets, Vec<Sets>>> {
    // A conjunction is a number in base 3, with one of these digits for each set.
    const AVOIDED: usize = 0;
    const MET: usize = 1;
    const FREE: usize = 2;
    let count = 3usize.pow(sets as u32);
    meter.tick(count * sets)?;
    let digits = |cube: usize| {
        (0..sets).map(|at| 3usize.pow(at as u32)).map(move |unit| (cube / unit % 3, unit))
    };
    let with = |cube, wanted| {
        digits(cube).enumerate().map(|(at, (digit, _))| usize::from(digit == wanted) << at).sum()
    };
    let mut implies: Vec<bool> = Vec::with_capacity(count);
    for cube in 0..count {
        implies.push(match digits(cube).find(|&(digit, _)| digit == FREE) {
            Some((_, unit)) => implies[cube - unit] && implies[cube - 2 * unit],
            None => table[with(cube, MET)],
        });
    }
    let mut primes = BTreeMap::<Sets, Vec<Sets>>::new();
    for cube in (0..count).filter(|&cube| implies[cube]) {
        if digits(cube).all(|(digit, unit)| digit == FREE || !implies[cube + (FREE - digit) * unit])
        {
            primes.entry(with(cube, AVOIDED)).or_default().push(with(cube, MET));
        }
    }
    Ok(primes)
}

/// Converts a monotone DNF to CNF: the clauses are the minimal sets that meet every conjunction.
fn minimal_transversals(
    conjunctions: &[Sets],
    sets: usize,
    meter: &mut Meter,
) -> Metered<Vec<Sets>> {
    meter.tick(conjunctions.len() << sets)?;
    let meets_all = |clause: Sets| conjunctions.iter().all(|conjunction| conjunction & clause != 0);
    let is_minimal =
        |clause: Sets| (0..sets).all(|at| clause >> at & 1 == 0 || !meets_all(clause ^ 1 << at));
    Ok((0..1 << sets).filter(|&clause| meets_all(clause) && is_minimal(clause)).collect())
}
