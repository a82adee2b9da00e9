//! Conjuncts that are Boolean combinations of `GF` and `FG`, as a condition on letters and not as states.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::normal::{Form, Mood, Nnf};
use super::tableau::{Promise, Tableau, TableauState};
use crate::automaton::{Acceptance, EdgeSet, Mark, Marking, Term};
use crate::budget::{Meter, Metered};
use crate::label::{Bdd, Formula, Formulas, Variable};
use crate::store::{Id, Interner, Rows};

/// A condition with a mark for each of some sets of letters. The marks of promises come after these.
pub(crate) struct FairCondition {
    pub(super) condition: Acceptance,
    /// The letters of each mark, and `Every` if the condition has it under `Inf`.
    pub(super) tests: Interner<Mark, (Mood, Bdd)>,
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
        let mut rest: Vec<Nnf> =
            conjuncts.iter().flat_map(|&conjunct| normal.parts(Mood::Every, conjunct)).collect();
        // `GF` alone needs no states as it is: its promise is a set of generalized Büchi acceptance.
        let needs_states = |&part: &Nnf| {
            normal.traits[part].is_fairness
                && !matches!(normal.forms[part], Form::Unary(Mood::Every, _))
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
            let mut set =
                |mood, letters| EdgeSet { mark: tests.intern((mood, letters)), absent: false };
            let formula = match (normal.as_recurrence(form), form) {
                (Some((Mood::Every, guard)), _) => Term::Inf(set(Mood::Every, guard)).formula(),
                (Some((Mood::Some, guard)), _) => Term::Fin(set(Mood::Some, !guard)).formula(),
                (None, Form::Junction(Mood::Some, _)) => formulas.or(&operands()),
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
        let parts = |&conjunct: &Nnf| tableau.normal.parts(Mood::Every, conjunct);
        let parts: Vec<Nnf> = conjuncts.iter().flat_map(parts).collect();
        Ok((tableau.state(&parts, meter)?, none))
    }

    /// Every accepting cycle meets each `Inf` that is a conjunct of the condition, and has for each promise
    /// an edge without it. This has a bit for each of those, as far as they fit, that `marks` fails.
    pub(crate) fn missed_sets(&self, marks: &[Mark]) -> u32 {
        let Acceptance { formulas, root, .. } = &self.condition;
        let terms =
            formulas.conjuncts(*root).into_iter().filter_map(Formula::as_atom).map(Term::of);
        let demanded: Vec<Mark> =
            terms.filter(|term| !term.is_fin()).map(|term| term.set().mark).collect();
        let lacking = (0..demanded.len()).filter(|&place| !marks.contains(&demanded[place]));
        let promises = marks.iter().filter_map(|mark| mark.index().checked_sub(self.tests.len()));
        let places = lacking.chain(promises.map(|promise| demanded.len() + promise));
        places.fold(0, |missed, place| missed | 1u32.checked_shl(place as u32).unwrap_or(0))
    }

    pub(crate) fn is_trivial(&self) -> bool {
        self.tests.len() == 0
    }

    /// The marks that every letter of `guard` has.
    pub(crate) fn certain_marks(
        &self,
        guard: Bdd,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Vec<Mark>> {
        let mut marks = Vec::new();
        for (mark, &(_, letters)) in self.tests.keys().iter().enumerate() {
            if tableau.guards().diagram.and(guard, !letters, meter)? == Bdd::FALSE {
                marks.push(Mark::new(mark));
            }
        }
        Ok(marks)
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
