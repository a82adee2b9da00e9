//! Builds the tableau of one case, as a product with the left automaton.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::expansions::{Expansions, Obligation, SPACING};
use crate::automaton::label::Bdd;
use crate::base::budget::{Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, SliceInterner, define_id};
use crate::certificate::checker::{
    CaseState, CaseTableau, Cases, Fact, Literal, Operand, Premises, SubformulaNumber, TableauEdge,
    Test, TestId,
};
use crate::formula::MinimalSets;

/// With more recurring goals than this, letters are split by the right automaton's labels instead.
const MAX_GOALS: usize = 4;

define_id!(LiteralSet);

/// How much the right automaton depends on the letters.
pub(super) enum Observer {
    /// It accepts no word, so edges need no labels.
    Nobody,
    /// Its labels, provided that they use only the formulas' propositions.
    Automaton(Option<Vec<Bdd>>),
}

/// An edge of the tableau of the formulas alone.
struct Move {
    letters: Bdd,
    target: LiteralSet,
    facts: Vec<Fact>,
}

/// The moves from one set of literals, by their target and the facts that keep them apart.
type Moves = IndexMap<(LiteralSet, Vec<Fact>), Move, FxBuildHasher>;

/// The goals in a case's clauses.
#[derive(Default)]
struct Goals {
    /// Negated in a unit clause, so they hold only finitely often.
    finite: Vec<SubformulaNumber>,
    /// Negated in a longer clause.
    perhaps_finite: Vec<SubformulaNumber>,
    /// Positive in some clause.
    recurring: Vec<SubformulaNumber>,
}

pub(super) struct TableauBuilder<'a> {
    pub(super) expansions: Expansions,
    left: Operand<'a>,
    /// The left automaton's labels, projected to the formulas' propositions.
    labels: Vec<Bdd>,
    observer: Observer,
    minimal: MinimalSets,
    sets: SliceInterner<LiteralSet, Literal>,
    pub(super) tests: Vec<Test>,
    test_of: FxHashMap<Bdd, TestId>,
}

impl<'a> TableauBuilder<'a> {
    pub(super) fn new(
        expansions: Expansions,
        left: Operand<'a>,
        labels: Vec<Bdd>,
        observer: Observer,
    ) -> Self {
        let test_of =
            FxHashMap::from_iter([(Bdd::FALSE, TestId::new(0)), (Bdd::TRUE, TestId::new(1))]);
        let minimal = MinimalSets::new(SPACING);
        let (sets, tests) = Default::default();
        Self { expansions, left, labels, observer, minimal, sets, tests, test_of }
    }

    pub(super) fn build(&mut self, premises: Premises, meter: &mut Meter) -> Metered<CaseTableau> {
        let left = self.left;
        let goals = Goals::of(&premises);
        let start = self.sets.intern(&premises.literals);
        let mut tableau = CaseTableau { premises, ..CaseTableau::default() };
        let mut states = Interner::<CaseState, _>::default();
        for state in left.initial() {
            states.intern((state, start));
        }
        let mut known = FxHashMap::<_, Rc<[Move]>>::default();
        let mut size = 0;
        let mut memory = meter.lease();
        while let Some(&(state, literals)) = states.keys().get(tableau.states.len()) {
            let mut lists = Vec::new();
            for left_edge in left.edges(state) {
                let key = (literals, self.labels[left_edge.label]);
                let moves = match known.get(&key) {
                    Some(moves) => Rc::clone(moves),
                    None => self.moves(key, &goals, meter)?.into(),
                };
                let mut list = Vec::new();
                for Move { letters, target, facts } in &moves[..] {
                    let test = self.test(*letters, meter)?;
                    let target = states.intern((left.target(left_edge), *target));
                    list.push(TableauEdge { test, target, facts: facts.clone() });
                    size += 2 + facts.len();
                }
                meter.tick(16 + 32 * list.len())?;
                known.insert(key, moves);
                lists.push(list);
            }
            size += 2 + lists.len() + self.sets[literals].len();
            Limit::CertificateSize.admit(size)?;
            let tables = self.minimal.bytes() + self.expansions.guards.diagram.bytes();
            memory.resize(48 * size + tables)?;
            tableau.states.push(state);
            tableau.literals.push_row(self.sets[literals].iter().copied());
            tableau.edges.push(lists);
        }
        Ok(tableau)
    }

    /// The moves from these literals on the letters of `label`.
    fn moves(
        &mut self,
        (literals, label): (LiteralSet, Bdd),
        goals: &Goals,
        meter: &mut Meter,
    ) -> Metered<Vec<Move>> {
        let mut demand = label;
        for &literal in &self.sets[literals] {
            let one = self.expansions.demand(literal);
            demand = self.expansions.guards.diagram.and(demand, one, meter)?;
        }
        let diagram = &mut self.expansions.guards.diagram;
        let mut merged = Moves::default();
        let mut memory = meter.lease();
        for (obligations, letters) in self.minimal.of(demand, diagram, meter)?.to_vec() {
            let mut later = Vec::new();
            let mut promises = Vec::new();
            for variable in self.minimal.variables(obligations) {
                match self.expansions.obligation(variable) {
                    Obligation::Next(literal) => later.push(literal),
                    Obligation::Promise(number) => promises.push(Fact::Promise(number)),
                }
            }
            let Some(target) = self.state_of(later, meter)? else { continue };
            for (letters, mut facts) in self.pieces(letters, goals, meter)? {
                facts.extend(&promises);
                facts.sort_unstable();
                self.merge(Move { letters, target, facts }, &mut merged, meter)?;
            }
            memory.resize(128 * merged.len())?;
        }
        Ok(merged.into_values().collect())
    }

    /// Adds a move, merged with an earlier one that has the same target and facts.
    ///
    /// If nobody observes the letters, a cycle can take parallel edges in turn, so those are merged
    /// too, and keep only their common facts. Edges that assert different goals stay apart, because
    /// such a fact can exclude a cycle.
    fn merge(&mut self, mut new: Move, merged: &mut Moves, meter: &mut Meter) -> Metered<()> {
        meter.tick(32 + 4 * new.facts.len())?;
        let is_unobserved = matches!(self.observer, Observer::Nobody);
        let keeps_apart = |fact: &Fact| !is_unobserved || matches!(fact, Fact::Goal(_, true));
        let key = (new.target, new.facts.iter().copied().filter(keeps_apart).collect());
        if is_unobserved {
            new.letters = Bdd::TRUE;
        }
        if let Some(old) = merged.get(&key) {
            new.facts.retain(|fact| old.facts.binary_search(fact).is_ok());
            new.letters = self.expansions.guards.diagram.or(old.letters, new.letters, meter)?;
        }
        merged.insert(key, new);
        Ok(())
    }

    /// The set of these literals without those that another one implies, or `None` if they
    /// contradict each other.
    fn state_of(
        &mut self,
        mut literals: Vec<Literal>,
        meter: &mut Meter,
    ) -> Metered<Option<LiteralSet>> {
        literals.sort_unstable();
        if literals.windows(2).any(|pair| pair[0].number == pair[1].number) {
            return Ok(None);
        }
        for index in (0..literals.len()).rev() {
            let unmet = !self.expansions.demand(literals[index]);
            for other in (0..literals.len()).filter(|&other| other != index) {
                let demand = self.expansions.demand(literals[other]);
                if self.expansions.guards.diagram.and(demand, unmet, meter)? == Bdd::FALSE {
                    literals.remove(index);
                    break;
                }
            }
        }
        Ok(Some(self.sets.intern(&literals)))
    }

    /// Partitions the letters as finely as the clauses require. Each piece comes with the facts
    /// about goals that hold on all of its letters.
    fn pieces(
        &mut self,
        mut letters: Bdd,
        goals: &Goals,
        meter: &mut Meter,
    ) -> Metered<Vec<(Bdd, Vec<Fact>)>> {
        let Expansions { guards, goals: of_goal, .. } = &mut self.expansions;
        let diagram = &mut guards.diagram;
        let mut pieces = Vec::new();
        // A single finite goal that holds keeps an edge out of every accepting cycle.
        for &number in &goals.finite {
            let piece = diagram.and(letters, of_goal[&number], meter)?;
            pieces.push((piece, vec![Fact::Goal(number, true)]));
            letters = diagram.and(letters, !of_goal[&number], meter)?;
        }
        // A cycle can meet a recurring goal on any edge that admits it, so such goals need no split
        // unless the right automaton can tell the letters apart.
        let mut predicates =
            Vec::from_iter(goals.perhaps_finite.iter().map(|number| of_goal[number]));
        match &self.observer {
            Observer::Nobody => {}
            Observer::Automaton(Some(labels)) if goals.recurring.len() > MAX_GOALS => {
                predicates.extend(labels)
            }
            Observer::Automaton(_) => {
                predicates.extend(goals.recurring.iter().map(|number| of_goal[number]))
            }
        }
        let mut classes = vec![letters];
        for predicate in predicates {
            let halves =
                classes.iter().flat_map(|&class| [(class, predicate), (class, !predicate)]);
            classes = halves
                .map(|(class, half)| diagram.and(class, half, meter))
                .collect::<Metered<_>>()?;
            classes.retain(|&class| class != Bdd::FALSE);
        }
        for class in classes {
            let asserted = goals.perhaps_finite.iter().map(|&number| (number, true));
            let denied = goals.recurring.iter().map(|&number| (number, false));
            let mut facts = Vec::new();
            for (number, value) in asserted.chain(denied) {
                if diagram.and(class, of_goal[&number].negated_if(value), meter)? == Bdd::FALSE {
                    facts.push(Fact::Goal(number, value));
                }
            }
            pieces.push((class, facts));
        }
        pieces.retain(|&(letters, _)| letters != Bdd::FALSE);
        Ok(pieces)
    }

    /// Copies a BDD into the certificate's tests.
    fn test(&mut self, letters: Bdd, meter: &mut Meter) -> Metered<TestId> {
        let Expansions { guards, propositions, .. } = &self.expansions;
        let mut stack = vec![letters];
        while let Some(&next) = stack.last() {
            meter.tick(8)?;
            if self.test_of.contains_key(&next) {
                stack.pop();
                continue;
            }
            let variable = guards.diagram.top(next);
            let branches = guards.diagram.cofactors(next, variable);
            let [Some(&low), Some(&high)] = branches.map(|branch| self.test_of.get(&branch)) else {
                stack.extend(branches);
                continue;
            };
            self.test_of.insert(next, TestId::new(Cases::FIRST_TEST + self.tests.len()));
            self.tests.push(Test { proposition: propositions[&variable].1, branches: [low, high] });
        }
        Ok(self.test_of[&letters])
    }
}

impl Goals {
    fn of(premises: &Premises) -> Self {
        let mut goals = Self::default();
        for clause in &premises.clauses {
            for literal in clause {
                match (literal.value, clause.len()) {
                    (true, _) => goals.recurring.push(literal.number),
                    (false, 1) => goals.finite.push(literal.number),
                    (false, _) => goals.perhaps_finite.push(literal.number),
                }
            }
        }
        for numbers in [&mut goals.finite, &mut goals.perhaps_finite, &mut goals.recurring] {
            numbers.sort_unstable();
            numbers.dedup();
        }
        goals
    }
}
