//! Conjuncts that are Boolean combinations of `GF` and `FG`, as a condition on letters and not as states.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::normal::{Form, Nnf, Polarity};
use super::tableau::{Promise, Tableau, TableauState};
use crate::automaton::label::{Bdd, Formula, Formulas, Variable};
use crate::automaton::{Acceptance, EdgeSet, Mark, Marking, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, Rows, ids};

/// A condition with a mark for each of some sets of letters. The marks of promises come after these.
pub(crate) struct FairCondition {
    pub(crate) condition: Acceptance,
    /// The letters of each mark, and the conjunctive polarity if the condition has it under `Inf`.
    tests: Interner<Mark, (Polarity, Bdd)>,
    /// The propositions that those letters depend on.
    pub(crate) variables: FxHashSet<Variable>,
}

impl FairCondition {
    /// Splits a conjunction into a state of the tableau and a condition.
    pub(crate) fn take_from(
        conjuncts: &[Nnf],
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<(TableauState, Self)> {
        let normal = &tableau.normal;
        let mut rest: Vec<Nnf> = conjuncts
            .iter()
            .flat_map(|&conjunct| normal.parts(Polarity::Conjunctive, conjunct))
            .collect();
        // `GF` alone needs no states as it is: its promise is a set of generalized Büchi acceptance.
        let needs_states = |&part: &Nnf| {
            normal.traits[part].is_fairness
                && !matches!(normal.forms[part], Form::Unary(Polarity::Conjunctive, _))
        };
        let is_worthwhile = normal.rewriting.fairness && rest.iter().any(needs_states);
        let fair: Vec<Nnf> =
            rest.extract_if(.., |part| is_worthwhile && normal.traits[*part].is_fairness).collect();

        let (mut inside, mut open) = (BTreeSet::new(), fair.clone());
        while let Some(part) = open.pop() {
            meter.tick(16)?;
            if let (true, Form::Junction(_, parts)) = (inside.insert(part), &normal.forms[part]) {
                open.extend(parts);
            }
        }
        let (mut formulas, mut tests) = (Formulas::default(), Interner::<Mark, _>::default());
        let mut done = FxHashMap::<Nnf, Formula>::default();
        for part in inside {
            let form = &normal.forms[part];
            let operands =
                || form.operands().iter().map(|operand| done[operand]).collect::<Vec<_>>();
            let mut set = |polarity, letters| EdgeSet {
                mark: tests.intern((polarity, letters)),
                absent: false,
            };
            let formula = match (normal.as_recurrence(form), form) {
                (Some((Polarity::Conjunctive, guard)), _) => {
                    Term::Inf(set(Polarity::Conjunctive, guard)).formula()
                }
                (Some((Polarity::Disjunctive, guard)), _) => {
                    Term::Fin(set(Polarity::Disjunctive, !guard)).formula()
                }
                (None, Form::Junction(Polarity::Disjunctive, _)) => formulas.or(&operands()),
                (None, _) => formulas.and(&operands()),
            };
            done.insert(part, formula);
        }
        let root = formulas.and(&fair.iter().map(|part| done[part]).collect::<Vec<_>>());
        let variables = tests
            .keys()
            .iter()
            .flat_map(|&(_, letters)| normal.guards.diagram.support(letters))
            .collect();
        let condition = Acceptance { sets: tests.len(), formulas, root };
        Ok((tableau.state(&rest, meter)?, Self { condition, tests, variables }))
    }

    /// As [`Self::take_from`], unless states cost less than examining the SCCs for `Fin` would.
    pub(crate) fn take_if_large(
        conjuncts: &[Nnf],
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<(TableauState, Self)> {
        let (state, fairness) = Self::take_from(conjuncts, tableau, meter)?;
        // Each `FG` doubles the states.
        if fairness.condition.terms().filter(|term| term.is_fin()).count() > 1 {
            return Ok((state, fairness));
        }
        let none = Self {
            condition: Acceptance::generalized_buchi(0),
            tests: Interner::default(),
            variables: FxHashSet::default(),
        };
        let parts = |&conjunct: &Nnf| tableau.normal.parts(Polarity::Conjunctive, conjunct);
        let parts: Vec<Nnf> = conjuncts.iter().flat_map(parts).collect();
        Ok((tableau.state(&parts, meter)?, none))
    }

    /// A bit for each set that every accepting cycle must meet, and that an edge with these marks misses. The
    /// sets are the `Inf`s that are conjuncts of the condition, and for each promise the edges without it.
    /// Sets past 31 are dropped. This only filters; `accepting_part` decides.
    pub(crate) fn missed_sets(&self, possible: &[Mark], promised: &[Mark]) -> u32 {
        let Acceptance { formulas, root, .. } = &self.condition;
        let terms =
            formulas.conjuncts(*root).into_iter().filter_map(Formula::as_atom).map(Term::of);
        let demanded: Vec<Mark> =
            terms.filter(|term| !term.is_fin()).map(|term| term.set().mark).collect();
        let lacking = (0..demanded.len()).filter(|&place| !possible.contains(&demanded[place]));
        let promises = promised.iter().map(|mark| demanded.len() + mark.index() - self.tests.len());
        let bit = |place: usize| 1u32.checked_shl(place as u32).unwrap_or(0);
        lacking.chain(promises).fold(0, |missed, place| missed | bit(place))
    }

    pub(crate) fn is_trivial(&self) -> bool {
        self.tests.len() == 0
    }

    pub(crate) fn letters_of(&self, mark: Mark) -> Bdd {
        self.tests[mark].1
    }

    /// The letters of each mark that is under `Inf`.
    pub(crate) fn wanted_letters(&self) -> impl Iterator<Item = Bdd> {
        let tests = self.tests.keys().iter();
        tests
            .filter(|(polarity, _)| *polarity == Polarity::Conjunctive)
            .map(|&(_, letters)| letters)
    }

    /// The marks that every letter of `guard` has, and those that some letter has.
    pub(crate) fn marks(
        &self,
        guard: Bdd,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<[Vec<Mark>; 2]> {
        let (mut certain, mut possible) = (Vec::new(), Vec::new());
        for mark in ids(self.tests.len()) {
            let within = tableau.guards().diagram.and(guard, self.letters_of(mark), meter)?;
            certain.extend((within == guard).then_some(mark));
            possible.extend((within != Bdd::FALSE).then_some(mark));
        }
        Ok([certain, possible])
    }

    pub(crate) fn mark_of(&self, promise: Promise) -> Mark {
        Mark::new(self.tests.len() + promise.index())
    }

    /// The condition for edges with these sets of marks: this one, and that no promise is made for ever.
    pub(crate) fn marking<I: Id>(&self, mark_sets: Rows<I, Mark>) -> Marking {
        let promises: BTreeSet<Mark> = mark_sets
            .items()
            .iter()
            .copied()
            .filter(|mark| mark.index() >= self.tests.len())
            .collect();
        let Acceptance { mut formulas, root, sets } = self.condition.clone();
        let kept = promises.iter().map(|&mark| Term::Inf(EdgeSet { mark, absent: true }).formula());
        let root = formulas.and(&kept.chain([root]).collect::<Vec<_>>());
        let sets = promises.last().map_or(sets, |mark| mark.index() + 1);
        Marking {
            acceptance: Acceptance { sets, formulas, root },
            mark_sets: mark_sets.reindexed(),
        }
    }
}
