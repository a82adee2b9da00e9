//! Turns conjuncts that are Boolean combinations of `GF` and `FG` into an acceptance condition on
//! letters, so that they need no states.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::normal::{Form, Nnf, Polarity};
use super::{Promise, Tableau, TableauState};
use crate::automaton::label::{Bdd, Formula, Formulas, Variable};
use crate::automaton::{Acceptance, EdgeSet, Mark, MarkSetId, Marking, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, Rows, ids};

/// An acceptance condition in which each mark stands for a set of letters. The marks of promises
/// are numbered after these.
#[derive(Default)]
pub(crate) struct FairCondition {
    pub(crate) condition: Acceptance,
    /// The letters of each mark. The polarity is conjunctive if the mark occurs under `Inf`.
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
        let mut rest = flattened(conjuncts, tableau);
        // A lone `GF` needs no states anyway: its promise is a generalized Büchi set.
        let needs_states = |&part: &Nnf| {
            normal.traits[part].is_fairness
                && !matches!(normal.forms[part], Form::Unary(Polarity::Conjunctive, _))
        };
        let is_worthwhile = normal.tuning.rewrite_fairness && rest.iter().any(needs_states);
        let fair: Vec<Nnf> =
            rest.extract_if(.., |part| is_worthwhile && normal.traits[*part].is_fairness).collect();

        let mut inside = BTreeSet::new();
        let mut stack = fair.clone();
        while let Some(part) = stack.pop() {
            meter.tick(16)?;
            if let (true, Form::Junction(_, parts)) = (inside.insert(part), &normal.forms[part]) {
                stack.extend(parts);
            }
        }
        let mut formulas = Formulas::default();
        let mut tests = Interner::<Mark, _>::default();
        let mut done = FxHashMap::<Nnf, Formula>::default();
        for part in inside {
            let form = &normal.forms[part];
            let operands =
                || form.operands().iter().map(|operand| done[operand]).collect::<Vec<_>>();
            let mut set = |test| EdgeSet { mark: tests.intern(test), absent: false };
            let formula = match (normal.as_recurrence(form), form) {
                (Some((Polarity::Conjunctive, guard)), _) => {
                    Term::Inf(set((Polarity::Conjunctive, guard))).formula()
                }
                (Some((Polarity::Disjunctive, guard)), _) => {
                    Term::Fin(set((Polarity::Disjunctive, !guard))).formula()
                }
                (None, Form::Junction(Polarity::Disjunctive, _)) => formulas.or(&operands()),
                (None, _) => formulas.and(&operands()),
            };
            done.insert(part, formula);
        }
        let root = formulas.and(&fair.iter().map(|part| done[part]).collect::<Vec<_>>());
        let support = |&(_, letters): &(Polarity, Bdd)| normal.guards.diagram.support(letters);
        let variables = tests.keys().iter().flat_map(support).collect();
        let condition = Acceptance { sets: tests.len(), formulas, root };
        Ok((tableau.state(&rest, meter)?, Self { condition, tests, variables }))
    }

    /// As [`Self::take_from`], but only if there are several `FG`. For a single one, the extra
    /// states cost less than searching the SCCs for `Fin`.
    pub(crate) fn take_if_large(
        conjuncts: &[Nnf],
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<(TableauState, Self)> {
        let (state, fairness) = Self::take_from(conjuncts, tableau, meter)?;
        if fairness.condition.terms().filter(|term| term.is_fin()).count() > 1 {
            return Ok((state, fairness));
        }

        let parts = flattened(conjuncts, tableau);
        Ok((tableau.state(&parts, meter)?, Self::default()))
    }

    /// Bitmask of the required sets that an edge with these marks misses. The required sets are the
    /// `Inf` conjuncts of the condition and, for each promise, the edges that do not make it. Only
    /// the first 32 get a bit, as this is just a filter: `accepting_part` decides.
    pub(crate) fn missed_sets(&self, possible: &[Mark], promised: &[Mark]) -> u32 {
        let Acceptance { formulas, root, .. } = &self.condition;
        let terms =
            formulas.conjuncts(*root).into_iter().filter_map(Formula::as_atom).map(Term::of);
        let demanded: Vec<Mark> =
            terms.filter(|term| !term.is_fin()).map(|term| term.set().mark).collect();
        let lacking = (0..demanded.len()).filter(|&index| !possible.contains(&demanded[index]));
        let promises = promised.iter().map(|mark| demanded.len() + mark.index() - self.tests.len());
        let bit = |index: usize| 1u32.checked_shl(index as u32).unwrap_or(0);
        lacking.chain(promises).fold(0, |missed, index| missed | bit(index))
    }

    pub(crate) fn is_trivial(&self) -> bool {
        self.tests.len() == 0
    }

    pub(crate) fn letters_of(&self, mark: Mark) -> Bdd {
        self.tests[mark].1
    }

    /// The letters of each mark that is under `Inf`.
    pub(crate) fn wanted_letters(&self) -> impl Iterator<Item = Bdd> {
        let is_inf = |test: &&(Polarity, Bdd)| test.0 == Polarity::Conjunctive;
        self.tests.keys().iter().filter(is_inf).map(|&(_, letters)| letters)
    }

    /// The marks that every letter of `guard` has, and those that some letter has.
    pub(crate) fn marks(
        &self,
        guard: Bdd,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<[Vec<Mark>; 2]> {
        let mut certain = Vec::new();
        let mut possible = Vec::new();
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

    /// The acceptance of edges with these mark sets: this condition, and that no promise is made
    /// for ever.
    pub(crate) fn marking(&self, mark_sets: Rows<MarkSetId, Mark>) -> Marking {
        let is_promise = |mark: &Mark| mark.index() >= self.tests.len();
        let promises = BTreeSet::from_iter(mark_sets.items().iter().copied().filter(is_promise));
        let Acceptance { mut formulas, root, sets } = self.condition.clone();
        let kept = promises.iter().map(|&mark| Term::Inf(EdgeSet { mark, absent: true }).formula());
        let root = formulas.and(&kept.chain([root]).collect::<Vec<_>>());
        let sets = promises.last().map_or(sets, |mark| mark.index() + 1);
        Marking { acceptance: Acceptance { sets, formulas, root }, mark_sets }
    }
}

/// The conjuncts of a conjunction of conjunctions.
fn flattened(conjuncts: &[Nnf], tableau: &Tableau) -> Vec<Nnf> {
    let parts = |&conjunct: &Nnf| tableau.normal.parts(Polarity::Conjunctive, conjunct);
    conjuncts.iter().flat_map(parts).collect()
}
