//! Searches the product of an automaton or a circuit with the tableau of some formulas.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::{EmptinessCheck, Outgoing, Product, Pruning, SearchResult, Source};
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Bdd, Guards, Letter, Valuation};
use crate::automaton::{Automaton, Edge, MarkSetId, Marking, Native, StateId, Trimmed};
use crate::base::budget::{Halt, Lease, Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Id, Interner, Rows, bytes_of, flags, grow_to_hold};
use crate::base::threads::locked;
use crate::base::tuning::Tuning;
use crate::circuit::{TransitionSystem, Unfolding};
use crate::complement::{MacroId, SharedTableau, TableauComplement};
use crate::formula::{Assertion, Nnf, Tableau};
use crate::transform::native;

/// The work that a case gets in its first turn, and the factor by which that grows each round.
const FIRST_SHARE: u64 = 8192;
const SHARE_GROWTH: u64 = 4;

/// The last formula is split into *cases*, one for each disjunct. For a negated formula, that is
/// one for each conjunct of the original. Each case has its own emptiness check, and the checks
/// take turns, so that a hard case does not hide an easy word.
pub(crate) struct TableauSearch<S> {
    left: S,
    tableau: SharedTableau,
    /// The other formulas.
    common: Vec<Nnf>,
    unstarted: std::vec::IntoIter<Nnf>,
    /// The started cases, each with the work of its next turn.
    open: VecDeque<(EmptinessCheck<S, TableauComplement>, u64)>,
}

impl<S: Source<TableauComplement> + Clone> TableauSearch<S> {
    /// A search for a word that satisfies all the assertions, in the source that `left` builds.
    fn with_source(
        assertions: &[Assertion],
        alphabet: &Alphabet,
        meter: &mut Meter,
        left: impl FnOnce(SharedTableau, &mut Meter) -> Metered<S>,
    ) -> Metered<Self> {
        let mut tableau = Tableau::new(alphabet.len(), *meter.tuning());
        // The formulas come first, and so order the variables.
        let common = assertions.iter().map(|&each| tableau.normal_form(each, meter));
        let mut common = common.collect::<Metered<Vec<Nnf>>>()?;
        let last = common.pop().ok_or(Halt::Fault("a tableau has no formula"))?;
        let unstarted = tableau.cases(last).into_iter();

        let tableau = SharedTableau::new(tableau, meter);
        let left = left(tableau.clone(), meter)?;
        Ok(Self { left, tableau, common, unstarted, open: VecDeque::new() })
    }

    /// Searches for about `work`.
    pub(crate) fn advance(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<SearchResult<Valuation>> {
        let pause_at = meter.work().saturating_add(work);
        loop {
            self.start_next_case(meter)?;
            let Some((mut check, share)) = self.open.pop_front() else {
                return Ok(SearchResult::Empty);
            };
            match check.advance_to_word(share.min(work), meter)? {
                SearchResult::Paused => {
                    self.open.push_back((check, share.saturating_mul(SHARE_GROWTH)));
                }
                SearchResult::Empty => {}
                word => return Ok(word),
            }
            if meter.work() >= pause_at {
                return Ok(SearchResult::Paused);
            }
        }
    }

    fn start_next_case(&mut self, meter: &mut Meter) -> Metered<()> {
        let Some(case) = self.unstarted.next() else { return Ok(()) };
        let conjuncts = [&self.common[..], &[case]].concat();
        let right = TableauComplement::over_guards(self.tableau.clone(), &conjuncts, meter)?;
        let product = Product::new(Box::new(self.left.clone()), right, Pruning::NONE, meter);
        self.open.push_front((EmptinessCheck::new(product, meter), FIRST_SHARE));
        Ok(())
    }
}

/// A trim automaton under its own condition, whose letters index a table of its guards. It depends
/// on no formula, so any number of searches can share it.
pub(crate) struct OverGuards {
    nba: Trimmed,
    mark_sets: Rows<StateId, MarkSetId>,
    marking: Arc<Marking>,
    /// Over the automaton's own atoms.
    guards: Guards,
    table: Vec<Bdd>,
}

impl OverGuards {
    pub(crate) fn new(automaton: &Automaton, meter: &mut Meter) -> Metered<Self> {
        let mut guards = Guards::new(AlphabetKind::Propositions);
        let Native { nba, marking } =
            native(automaton, &automaton.alphabet.identity(), &mut guards, meter)?;
        let mark_sets = nba.edges.map(|edge| edge.letter.marks);
        let mut table = Interner::default();
        let nba = nba.mapped(|marked| table.intern(marked.letter));
        Ok(Self { nba, mark_sets, marking, guards, table: table.keys().to_vec() })
    }

    fn bytes(&self) -> usize {
        let guards = self.guards.diagram.bytes() + bytes_of(&self.table);
        self.nba.bytes() + self.mark_sets.bytes() + self.marking.bytes() + guards
    }
}

impl TableauSearch<Projected> {
    /// A search for a word of `automaton` that satisfies all the assertions. `atoms` maps its
    /// propositions to those of `alphabet`.
    pub(crate) fn new(
        (automaton, atoms): (Arc<OverGuards>, &[Atom]),
        assertions: &[Assertion],
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let is_observed =
            flags(alphabet.len(), assertions.iter().flat_map(|each| each.atoms).copied());
        let observed = |own: Atom| Some(atoms[own]).filter(|&atom| is_observed[atom]);
        Self::with_source(assertions, alphabet, meter, |tableau, meter| {
            let OverGuards { guards, table, .. } = &*automaton;
            tableau.set_letters(|target| guards.projected(table, observed, target, meter))?;
            let _memory = meter.hold(automaton.bytes() + 2 * bytes_of(table))?.into();
            let shared_atoms = atoms.iter().map(|&atom| (atom, is_observed[atom])).collect();
            Ok(Projected { automaton, shared_atoms, tableau, _memory })
        })
    }
}

/// The automaton with its guards projected onto the formulas' propositions. That does not change
/// whether a word exists, since each step may give the other propositions any values that suit its
/// edge.
#[derive(Clone)]
pub(crate) struct Projected {
    automaton: Arc<OverGuards>,
    /// For each of its propositions, the atom in the shared alphabet, and whether a formula uses
    /// it.
    shared_atoms: Arc<[(Atom, bool)]>,
    tableau: SharedTableau,
    _memory: Arc<Lease>,
}

impl Source<TableauComplement> for Projected {
    fn initial(&mut self) -> Vec<StateId> {
        self.automaton.nba.initial.clone()
    }

    fn edges(
        &mut self,
        (state, _): (StateId, MacroId),
        _: &mut TableauComplement,
        _: &mut Meter,
    ) -> Metered<Outgoing<'_>> {
        let OverGuards { nba, mark_sets, .. } = &*self.automaton;
        Ok(Outgoing { edges: &nba.edges[state], mark_sets: &mark_sets[state] })
    }

    fn sample(&self, letter: Letter) -> Valuation {
        let (given, observed) = self.tableau.sample(letter);
        let shared_atoms = &self.shared_atoms[..];
        let OverGuards { guards, table, .. } = &*self.automaton;
        let fixed = |own: Atom| {
            let (atom, is_observed) = shared_atoms[own];
            is_observed.then(|| observed.holds(atom))
        };
        // A completion exists by the definition of projection. If it did not, the word would fail
        // its confirmation.
        let own = guards.completed(table[given], fixed).unwrap_or_default();
        let renamed = own.atoms().iter().map(|&own| shared_atoms[own].0);
        renamed.chain(observed.atoms().iter().copied()).collect()
    }

    fn marking(&self) -> Option<&Marking> {
        Some(&self.automaton.marking)
    }

    fn is_large(&self, tuning: &Tuning) -> bool {
        self.automaton.nba.len() >= tuning.large_automaton
    }

    /// An edge is in all the sets or in none, by whether its SCC accepts.
    fn sets_used(&self) -> usize {
        1
    }
}

/// A circuit, unfolded as far as the search reaches. Clones share the unfolded part.
#[derive(Clone)]
pub(crate) struct CircuitSource {
    explored: Arc<Mutex<Explored>>,
    tableau: SharedTableau,
    initial: Vec<StateId>,
    fairness: usize,
    is_unrestricted: bool,
    row: Vec<Edge>,
}

struct Explored {
    unfolding: Unfolding,
    letters: Interner<Letter, Bdd>,
    /// The range of `edges` of each state that has been expanded.
    rows: Vec<Option<Range<usize>>>,
    edges: Vec<Edge>,
    memory: Lease,
}

impl TableauSearch<CircuitSource> {
    /// A search for a word of `cone` that satisfies the assertion. The circuit may have at most
    /// [`Marks::CAPACITY`] fairness constraints.
    pub(crate) fn for_circuit(
        cone: TransitionSystem,
        assertion: Assertion,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let fairness = cone.fairness.len();
        let is_unrestricted = cone.is_unrestricted();
        Self::with_source(&[assertion], alphabet, meter, |tableau, meter| {
            let unfolding = Unfolding::new(cone, alphabet, meter)?;
            let memory = meter.lease();
            let initial = unfolding.initial.clone();
            let (letters, rows, edges) = Default::default();
            let explored =
                Arc::new(Mutex::new(Explored { unfolding, letters, rows, edges, memory }));
            let row = Vec::new();
            Ok(CircuitSource { explored, tableau, initial, fairness, is_unrestricted, row })
        })
    }
}

impl Source<TableauComplement> for CircuitSource {
    fn initial(&mut self) -> Vec<StateId> {
        self.initial.clone()
    }

    fn edges(
        &mut self,
        (state, _): (StateId, MacroId),
        _: &mut TableauComplement,
        meter: &mut Meter,
    ) -> Metered<Outgoing<'_>> {
        let Explored { unfolding, letters, rows, edges, memory } = &mut *locked(&self.explored);
        grow_to_hold(rows, state, None);
        if rows[state].is_none() {
            let first = edges.len();
            let fairness = self.fairness;
            self.tableau.add_letters(|guards| {
                let known = letters.len();
                edges.extend(unfolding.edges(state, Bdd::TRUE, guards, meter)?.into_iter().map(
                    |edge| {
                        let sets = edge.marks.iter().map(|mark| Marks::set(mark.index(), fairness));
                        let marks =
                            sets.fold(Marks::ACCEPTING.when(fairness == 0), |all, set| all | set);
                        let letter = letters.intern(edge.guard);
                        Edge { letter, target: edge.target, marks: marks.recurrent() }
                    },
                ));
                Ok(letters.keys()[known..].to_vec())
            })?;
            rows[state] = Some(first..edges.len());
            memory.resize(2 * letters.bytes() + bytes_of(rows) + bytes_of(edges))?;
        }
        self.row.clear();
        self.row.extend(&edges[rows[state].clone().unwrap_or_default()]);
        Ok(Outgoing { edges: &self.row, mark_sets: &[] })
    }

    fn sample(&self, letter: Letter) -> Valuation {
        self.tableau.sample(letter).1
    }

    fn sets_used(&self) -> usize {
        self.fairness.max(1)
    }

    fn is_trim(&self) -> bool {
        self.is_unrestricted
    }
}
