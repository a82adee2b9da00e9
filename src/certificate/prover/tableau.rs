//! Lists the tableau of one case, beside the left automaton.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::expansions::{Expansions, Obligation, SPACING};
use crate::automaton::label::{Bdd, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, SliceInterner, define_id};
use crate::certificate::checker::{
    CaseState, CaseTableau, Cases, Fact, Literal, Operand, Premises, SubformulaNumber, TableauEdge,
    Test, TestId,
};
use crate::formula::MinimalSets;

/// The letters are split by so many goals at most, if the labels of the right automaton can serve instead.
const MAX_GOALS: usize = 4;

define_id!(LiteralSet);

/// What the right automaton can tell about the letters.
pub(super) enum Observer {
    /// It has no word, so edges need no labels.
    Nobody,
    /// Its labels, if they speak only of the formulas' propositions.
    Automaton(Option<Vec<Bdd>>),
}

/// An edge without the left automaton's part.
struct Move {
    letters: Bdd,
    target: LiteralSet,
    facts: Vec<Fact>,
}

/// The goals of a case's clauses.
#[derive(Default)]
struct Goals {
    /// Those that must hold only finitely often, those of which a clause may say so, and those that may have to recur.
    finite: Vec<SubformulaNumber>,
    perhaps_finite: Vec<SubformulaNumber>,
    recurring: Vec<SubformulaNumber>,
}

pub(super) struct Lister<'a> {
    pub(super) expansions: Expansions,
    left: Operand<'a>,
    /// What its labels say of the formulas' propositions.
    labels: Vec<Bdd>,
    observer: Observer,
    minimal: MinimalSets,
    sets: SliceInterner<LiteralSet, Literal>,
    pub(super) tests: Vec<Test>,
    test_of: FxHashMap<Bdd, TestId>,
}

impl<'a> Lister<'a> {
    pub(super) fn new(
        expansions: Expansions,
        left: Operand<'a>,
        labels: Vec<Bdd>,
        observer: Observer,
    ) -> Self {
        let test_of =
            FxHashMap::from_iter([(Bdd::FALSE, TestId::new(0)), (Bdd::TRUE, TestId::new(1))]);
        let (minimal, sets, tests) =
            (MinimalSets::new(SPACING), SliceInterner::default(), Vec::new());
        Self { expansions, left, labels, observer, minimal, sets, tests, test_of }
    }

    pub(super) fn list(&mut self, premises: Premises, meter: &mut Meter) -> Metered<CaseTableau> {
        let (goals, start, left) =
            (Goals::of(&premises), self.sets.intern(&premises.literals), self.left);
        let (mut tableau, mut states) = (
            CaseTableau { premises, ..CaseTableau::default() },
            Interner::<CaseState, _>::default(),
        );
        left.initial().for_each(|state| _ = states.intern((state, start)));
        let (mut known, mut size, mut memory) =
            (FxHashMap::<_, Rc<[Move]>>::default(), 0, meter.lease());
        while let Some(&(state, literals)) = states.keys().get(tableau.states.len()) {
            let mut lists = Vec::new();
            for own in left.edges(state) {
                let key = (literals, self.labels[own.label]);
                let moves = known
                    .get(&key)
                    .cloned()
                    .map_or_else(|| self.moves(key, &goals, meter).map(Rc::from), Ok)?;
                let mut list = Vec::new();
                for Move { letters, target, facts } in &moves[..] {
                    let (test, target) =
                        (self.test(*letters, meter)?, states.intern((left.target(own), *target)));
                    list.push(TableauEdge { test, target, facts: facts.clone() });
                    size += 2 + facts.len();
                }
                meter.tick(16 + 32 * list.len())?;
                known.insert(key, moves);
                lists.push(list);
            }
            size += 2 + lists.len() + self.sets[literals].len();
            Limit::CertificateSize.admit(size)?;
            memory.resize(
                48 * size + self.minimal.bytes() + self.expansions.guards.diagram.bytes(),
            )?;
            tableau.states.push(state);
            tableau.literals.push_row(self.sets[literals].iter().copied());
            tableau.edges.push(lists);
        }
        Ok(tableau)
    }

    /// The ways to go on from these literals within a label.
    fn moves(
        &mut self,
        (literals, label): (LiteralSet, Bdd),
        goals: &Goals,
        meter: &mut Meter,
    ) -> Metered<Vec<Move>> {
        let demands = Vec::from_iter(
            self.sets[literals].iter().map(|&literal| self.expansions.demand(literal)),
        );
        let diagram = &mut self.expansions.guards.diagram;
        let demand =
            demands.into_iter().try_fold(label, |all, one| diagram.and(all, one, meter))?;
        let mut merged = IndexMap::<(LiteralSet, Vec<Fact>), Move, FxBuildHasher>::default();
        let mut memory = meter.lease();
        for (obligations, letters) in self.minimal.of(demand, diagram, meter)?.to_vec() {
            let (mut duties, mut promises) = (Vec::new(), Vec::new());
            for variable in self.minimal.variables(obligations) {
                match self.expansions.obligation(variable) {
                    Obligation::Next(literal) => duties.push(literal),
                    Obligation::Promise(number) => promises.push(Fact::Promise(number)),
                }
            }
            let Some(target) = self.state_of(duties, meter)? else { continue };
            for (letters, mut facts) in self.pieces(letters, goals, meter)? {
                facts.extend(&promises);
                facts.sort_unstable();
                self.merge(Move { letters, target, facts }, &mut merged, meter)?;
            }
            memory.resize(128 * merged.len())?;
        }
        Ok(merged.into_values().collect())
    }

    /// Where nobody sees the letters, a cycle may take parallel edges in turn. So they become one, with only the
    /// facts that they share; but for the goals that hold, which may rule a cycle out.
    fn merge(
        &mut self,
        mut new: Move,
        merged: &mut IndexMap<(LiteralSet, Vec<Fact>), Move, FxBuildHasher>,
        meter: &mut Meter,
    ) -> Metered<()> {
        meter.tick(32 + 4 * new.facts.len())?;
        let is_unseen = matches!(self.observer, Observer::Nobody);
        let telling = new
            .facts
            .iter()
            .copied()
            .filter(|fact| !is_unseen || matches!(fact, Fact::Goal(_, true)));
        let key = (new.target, telling.collect());
        if is_unseen {
            new.letters = Bdd::TRUE;
        }
        if let Some(old) = merged.get(&key) {
            new.facts.retain(|fact| old.facts.binary_search(fact).is_ok());
            new.letters = self.expansions.guards.diagram.or(old.letters, new.letters, meter)?;
        }
        merged.insert(key, new);
        Ok(())
    }

    /// The duties without those whose demands another's imply, unless they contradict one another.
    fn state_of(
        &mut self,
        mut duties: Vec<Literal>,
        meter: &mut Meter,
    ) -> Metered<Option<LiteralSet>> {
        duties.sort_unstable();
        if duties.windows(2).any(|pair| pair[0].number == pair[1].number) {
            return Ok(None);
        }
        for at in (0..duties.len()).rev() {
            let unmet = !self.expansions.demand(duties[at]);
            for other in (0..duties.len()).filter(|&other| other != at) {
                let demand = self.expansions.demand(duties[other]);
                if self.expansions.guards.diagram.and(demand, unmet, meter)? == Bdd::FALSE {
                    duties.remove(at);
                    break;
                }
            }
        }
        Ok(Some(self.sets.intern(&duties)))
    }

    /// Splits the letters as far as the clauses need. Each piece has the facts about goals that are true of it.
    fn pieces(
        &mut self,
        mut letters: Bdd,
        goals: &Goals,
        meter: &mut Meter,
    ) -> Metered<Vec<(Bdd, Vec<Fact>)>> {
        let Expansions { guards, goals: of_goal, .. } = &mut self.expansions;
        let (diagram, mut pieces) = (&mut guards.diagram, Vec::new());
        // One such goal is enough to keep an edge out of every accepting cycle.
        for &number in &goals.finite {
            pieces.push((
                diagram.and(letters, of_goal[&number], meter)?,
                vec![Fact::Goal(number, true)],
            ));
            letters = diagram.and(letters, !of_goal[&number], meter)?;
        }
        // A cycle can meet a goal on any edge that admits it, unless the right automaton would then go another way.
        let mut splitters =
            Vec::from_iter(goals.perhaps_finite.iter().map(|number| of_goal[number]));
        match &self.observer {
            Observer::Nobody => {}
            Observer::Automaton(Some(labels)) if goals.recurring.len() > MAX_GOALS => {
                splitters.extend(labels)
            }
            Observer::Automaton(_) => {
                splitters.extend(goals.recurring.iter().map(|number| of_goal[number]))
            }
        }
        let mut classes = vec![letters];
        for splitter in splitters {
            let halves = classes.iter().flat_map(|&class| [(class, splitter), (class, !splitter)]);
            classes = halves
                .map(|(class, half)| diagram.and(class, half, meter))
                .collect::<Metered<_>>()?;
            classes.retain(|&class| class != Bdd::FALSE);
        }
        for class in classes {
            let candidates = goals.perhaps_finite.iter().map(|&number| (number, true));
            let mut facts = Vec::new();
            for (number, value) in
                candidates.chain(goals.recurring.iter().map(|&number| (number, false)))
            {
                if diagram.and(class, of_goal[&number].negated_if(value), meter)? == Bdd::FALSE {
                    facts.push(Fact::Goal(number, value));
                }
            }
            pieces.push((class, facts));
        }
        pieces.retain(|&(letters, _)| letters != Bdd::FALSE);
        Ok(pieces)
    }

    fn test(&mut self, letters: Bdd, meter: &mut Meter) -> Metered<TestId> {
        let (Expansions { guards, propositions, .. }, mut open) = (&self.expansions, vec![letters]);
        while let Some(&next) = open.last() {
            meter.tick(8)?;
            if self.test_of.contains_key(&next) {
                open.pop();
                continue;
            }
            let variable: Variable = guards.diagram.top(next);
            let branches = guards.diagram.cofactors(next, variable);
            let [Some(&low), Some(&high)] = branches.map(|branch| self.test_of.get(&branch)) else {
                open.extend(branches);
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
