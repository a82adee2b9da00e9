//! A caller's system as the left side of a product.

use rustc_hash::FxHashSet;

use super::binding::{Binding, LabelledRun};
use super::caches::StepCache;
use super::fair_marks::FairMarks;
use super::property::Property;
use super::tables::{KnownRows, KnownStates, SuccessorQuery};
use super::{Fairness, State, Successors};
use crate::automaton::label::{Letter, Valuation};
use crate::automaton::{Edge, MarkSetId, Marking, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::{bits, ids};
use crate::base::tuning::Tuning;
use crate::complement::MacroId;
use crate::search::{Outgoing, Source};

const HEAP_FOR_EACH_TICK: usize = 16;

pub(super) struct Unfolding<'a, S: State, P> {
    pub(super) binding: &'a Binding<'a, S>,
    pub(super) property: &'a P,
    pub(super) table: KnownStates<'a, S>,
    pub(super) initial: Vec<StateId>,
    /// Whether steps to states not yet seen are left out.
    pub(super) is_confined: bool,
    /// The observed bits of the steps' rows, in the order in which the complement numbers them.
    letters: KnownRows,
    fair_marks: FairMarks<'a>,
    deadlocks: FxHashSet<StateId>,
    query: Box<SuccessorQuery<S>>,
    /// See [`Self::prefetch`].
    later_query: Box<SuccessorQuery<S>>,
    /// The steps of the current state. A step that is left out has no target.
    steps: Vec<(Letter, Option<StateId>)>,
    pub(super) cache: StepCache,
    enabled: Vec<u64>,
    edges: Vec<Edge>,
    mark_sets: Vec<MarkSetId>,
}

impl<'a, S: State, P: Property> Unfolding<'a, S, P> {
    /// The two sides of a fresh product.
    pub(super) fn new(
        binding: &'a Binding<'a, S>,
        property: &'a P,
        meter: &mut Meter,
    ) -> Metered<(Self, P::Complement)> {
        Self::starting_at(binding, property, binding.initial_states(meter)?, meter)
    }

    /// As [`Self::new`], with `initial` in place of the system's initial states.
    pub(super) fn starting_at(
        binding: &'a Binding<'a, S>,
        property: &'a P,
        initial: Vec<S>,
        meter: &mut Meter,
    ) -> Metered<(Self, P::Complement)> {
        let complement = property.complement(meter)?;
        meter.tick(8 * initial.len())?;
        let mut table = KnownStates::new(binding.system);
        let unfolding = Self {
            binding,
            property,
            initial: initial.into_iter().map(|state| table.intern(state)).collect(),
            table,
            is_confined: false,
            letters: KnownRows::default(),
            fair_marks: FairMarks::new(&binding.fairness),
            deadlocks: FxHashSet::default(),
            query: Box::new(SuccessorQuery::new(binding.layout)),
            later_query: Box::new(SuccessorQuery::new(binding.layout)),
            steps: Vec::new(),
            cache: StepCache::default(),
            enabled: Vec::new(),
            edges: Vec::new(),
            mark_sets: Vec::new(),
        };
        Ok((unfolding, complement))
    }

    /// Announces that `state` is about to be expanded, and `later` after it. The system is asked about both now,
    /// so that the cache misses for the targets of `later` overlap with other work.
    #[inline]
    pub(super) fn prefetch(
        &mut self,
        state: StateId,
        later: Option<StateId>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let Self { binding, table, deadlocks, query, later_query, .. } = self;
        std::mem::swap(query, later_query);
        query.put(state, binding, table, deadlocks, meter)?;
        later.map_or(Ok(()), |later| later_query.put(later, binding, table, deadlocks, meter))
    }

    /// Fills [`Self::steps`] from the system itself, and returns whether `state` is accepting.
    #[inline]
    fn ask(
        &mut self,
        state: StateId,
        complement: &mut P::Complement,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let Self { binding, table, deadlocks, query, steps, .. } = self;
        query.put(state, binding, table, deadlocks, meter)?;
        let (successors, hashes) = query.take_answer();
        let is_accepting = binding.is_accepting(&table.states[state], meter)?;
        for row in successors.rows.chunks_exact_mut(binding.layout.words) {
            row.iter_mut().zip(&binding.observed).for_each(|(word, mask)| *word &= mask);
            let letter = || binding.as_specified(&binding.layout.letter(row));
            let register = || self.property.add_letter(complement, &letter(), meter);
            steps.push((self.letters.number(row, register)?, None));
        }
        let targets = steps.iter_mut().map(|(_, target)| target);
        if self.is_confined {
            targets
                .zip(&successors.targets)
                .for_each(|(id, target)| *id = table.states.find(target));
        } else {
            // Memory is counted at intervals of work, so large states must count as more work.
            meter.tick(
                table.intern_prefetched(&mut successors.targets, hashes, targets)
                    / HEAP_FOR_EACH_TICK,
            )?;
        }
        self.cache.keep(state, steps, is_accepting);
        Ok(is_accepting)
    }

    /// Whether a step that has been met is in this fairness set.
    pub(super) fn has_step_in(&self, set: usize) -> bool {
        let rows = &self.letters.rows;
        ids::<Letter>(rows.len())
            .any(|letter| bits::contains(self.binding.layout.sets(&rows[letter]), set))
    }

    /// A bit for each of the first strong fairness sets that a step with this letter is in.
    pub(super) fn strong_sets(&self, letter: Letter) -> u64 {
        let Binding { layout, fairness, .. } = self.binding;
        let row = &self.letters.rows[letter];
        let strong = bits::members::<usize>(layout.sets(row))
            .filter(|&set| fairness[set] == Fairness::Strong);
        strong.fold(0, |sets, set| sets | 1u64.checked_shl(set as u32).unwrap_or(0))
    }

    /// The source state and the full letter of a step to `target` whose observed bits are `letter`.
    pub(super) fn step(
        &self,
        (source, letter): (StateId, Letter),
        target: StateId,
        meter: &mut Meter,
    ) -> Metered<(S, Valuation)> {
        let Binding { layout, observed, .. } = self.binding;
        let states = &self.table.states;
        let mut successors = Successors::new(*layout);
        self.binding.successors(&states[source], &mut successors, meter)?;
        let fits = |&(row, to): &(&[u64], &S)| {
            let seen = row.iter().zip(observed).map(|(word, mask)| word & mask);
            seen.eq(self.letters.rows[letter].iter().copied()) && *to == states[target]
        };
        let (row, _) =
            successors.steps().find(fits).ok_or_else(|| self.binding.changed_answers())?;
        Ok((states[source].clone(), layout.letter(row)))
    }

    pub(super) fn labelled_run(
        &self,
        run: &Lasso<(StateId, Letter)>,
        meter: &mut Meter,
    ) -> Metered<LabelledRun<S>> {
        let steps = (0..run.len()).map(|at| self.step(*run.at(at), run.at(at + 1).0, meter));
        let mut prefix = steps.collect::<Metered<Vec<_>>>()?;
        Ok(Lasso { cycle: prefix.split_off(run.prefix.len()), prefix })
    }
}

impl<S: State, P: Property> Source<P::Complement> for Unfolding<'_, S, P> {
    fn initial(&mut self) -> Vec<StateId> {
        self.initial.clone()
    }

    fn edges(
        &mut self,
        (state, _): (StateId, MacroId),
        complement: &mut P::Complement,
        meter: &mut Meter,
    ) -> Metered<Outgoing<'_>> {
        self.steps.clear();
        let is_accepting = match self.cache.recall(state, &mut self.steps) {
            Some(is_accepting) => meter.tick(16 + 8 * self.steps.len()).map(|()| is_accepting)?,
            None => self.ask(state, complement, meter)?,
        };
        let Self { binding, steps, letters, fair_marks, enabled, edges, mark_sets, .. } = self;
        edges.clear();
        mark_sets.clear();
        let onward = steps.iter().filter_map(|&(letter, target)| Some((letter, target?)));
        // The system's SCCs are not known, so any edge may lie on an accepting cycle.
        if binding.fairness.is_empty() {
            let marks = fair_marks.summed_marks(is_accepting, &[], &[]).recurrent();
            onward.for_each(|(letter, target)| edges.push(Edge { letter, target, marks }));
            return Ok(Outgoing { edges, mark_sets });
        }
        let taken = |letter: Letter| binding.layout.sets(&letters.rows[letter]);
        enabled.clear();
        enabled.resize(bits::words_for(binding.fairness.len()), 0);
        steps.iter().for_each(|&(letter, _)| bits::union(enabled, taken(letter)));
        for (letter, target) in onward {
            let marks = fair_marks.summed_marks(is_accepting, taken(letter), enabled).recurrent();
            edges.push(Edge { letter, target, marks });
            if fair_marks.marking().is_some() {
                mark_sets.push(fair_marks.examined_marks(taken(letter), enabled));
            }
        }
        Ok(Outgoing { edges, mark_sets })
    }

    /// The result has only the propositions that the specification observes.
    fn sample(&self, letter: Letter) -> Valuation {
        self.binding.layout.letter(&self.letters.rows[letter])
    }

    fn marking(&self) -> Option<&Marking> {
        self.fair_marks.marking()
    }

    fn sets_used(&self) -> usize {
        self.fair_marks.sets_used()
    }

    fn is_large(&self, _: &Tuning) -> bool {
        true
    }

    fn is_trim(&self) -> bool {
        false
    }

    fn bytes(&self) -> usize {
        let deadlocks = self.deadlocks.capacity() * size_of::<StateId>();
        self.table.bytes()
            + self.letters.rows.bytes()
            + self.fair_marks.bytes()
            + self.cache.bytes()
            + deadlocks
            + self.query.bytes()
            + self.later_query.bytes()
    }
}
