//! Why none of the runs that go on for ever accepts.

use super::Rejection;
use super::survivors::OnWord;
use crate::automaton::label::Evaluation;
use crate::automaton::membership::{EndlessStep, endless_steps};
use crate::automaton::{Acceptance, AcceptanceSet, EdgeSet, Term};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::cyclic_parts;
use crate::format::condition_part_text;

impl OnWord<'_> {
    /// The automaton must reject the word.
    pub(super) fn rejection(self, meter: &mut Meter) -> Metered<Rejection> {
        let parts = endless_steps(self.automaton, self.atoms, self.word, meter)?;
        let Some(first) = parts.first() else { return self.death(meter) };
        let all = parts.concat();
        let mut unavoidable = Vec::new();
        for set in self.automaton.acceptance.terms().filter(|term| term.is_fin()).map(Term::set) {
            meter.tick(all.len())?;
            let rest: Vec<_> = all.iter().copied().filter(|step| !self.is_in(step, set)).collect();
            if cyclic_parts(&rest, |step| step.ends, meter)?.is_empty() {
                unavoidable.push(set);
            }
        }
        let of_every_run = self.failure(&all, |set| unavoidable.contains(&set), true);
        // A run that goes round all of one part meets every set there.
        let of_one_run =
            || self.failure(first, |set| first.iter().any(|step| self.is_in(step, set)), false);
        of_every_run.or_else(of_one_run).ok_or(Halt::Fault("a rejected word has an accepting run"))
    }

    fn is_in(&self, step: &EndlessStep, set: EdgeSet) -> bool {
        set.has(&self.automaton.mark_sets[step.marks])
    }

    /// The first conjunct of the condition that a run fails if it keeps to `steps`, and meets the sets that
    /// are `is_seen`.
    fn failure(
        &self,
        steps: &[EndlessStep],
        is_seen: impl Fn(EdgeSet) -> bool,
        is_of_every_run: bool,
    ) -> Option<Rejection> {
        let acceptance @ Acceptance { formulas, root, .. } = &self.automaton.acceptance;
        let may_hold = |term: Term| match term {
            Term::Inf(set) => steps.iter().any(|step| self.is_in(step, set)),
            Term::Fin(set) => !is_seen(set),
        };
        let mut evaluation = Evaluation::new(formulas, |atom| may_hold(Term::of(atom)));
        let failing =
            formulas.conjuncts(*root).into_iter().find(|&conjunct| !evaluation.holds(conjunct))?;
        let terms = formulas.atoms_under(&[failing]).into_iter().map(Term::of);
        let (seen, missed): (Vec<Term>, Vec<Term>) =
            terms.filter(|&term| !may_hold(term)).partition(|term| term.is_fin());
        let sets = |terms: Vec<Term>| {
            terms.into_iter().map(|term| AcceptanceSet::of(term.set())).collect()
        };
        let mut states: Vec<_> = steps.iter().map(|step| step.state).collect();
        states.sort_unstable();
        states.dedup();
        Some(Rejection::NeverAccepts {
            states: self.names(&states),
            condition: condition_part_text(acceptance, failing),
            missed: sets(missed),
            seen_for_ever: sets(seen),
            is_of_every_run,
        })
    }
}
