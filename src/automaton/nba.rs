//! The automata that the algorithms work on: nondeterministic Büchi automata, and automata that
//! keep their own Emerson-Lei condition.

use std::sync::Arc;

use super::label::{LabelId, Letter};
use super::{MarkSetId, Marking, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Components, Marks};
use crate::base::store::{Id, Rows, bytes_of, flags, ids};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge<L = Letter> {
    pub(crate) letter: L,
    pub(crate) target: StateId,
    pub(crate) marks: Marks,
}

impl<L> Edge<L> {
    pub(crate) fn with_letter<M>(&self, letter: M) -> Edge<M> {
        Edge { letter, target: self.target, marks: self.marks }
    }
}

/// A transition-based Büchi automaton, which may be generalized. `L` is what its edges read:
/// classes of letters, labels or guards.
#[derive(Clone, Debug)]
pub(crate) struct Nba<L = Letter> {
    pub(crate) initial: Vec<StateId>,
    pub(crate) edges: Rows<StateId, Edge<L>>,
}

impl<L: Copy + Ord> Nba<L> {
    pub(crate) fn len(&self) -> usize {
        self.edges.len()
    }

    /// States plus edges.
    pub(crate) fn size(&self) -> usize {
        self.edges.len() + self.edges.items().len()
    }

    pub(crate) fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<L> {
        self.edges.ids()
    }

    pub(crate) fn is_generalized(&self) -> bool {
        let is_partial = |marks: Marks| marks.sets() != Marks::NONE && !marks.is_accepting();
        self.edges.items().iter().any(|edge| is_partial(edge.marks))
    }

    /// The edges of `state` on `letter`. Rows must be sorted.
    #[inline]
    pub(crate) fn on(&self, state: StateId, letter: L) -> &[Edge<L>] {
        let row = &self.edges[state];
        let rest = &row[row.partition_point(|edge| edge.letter < letter)..];
        &rest[..rest.iter().take_while(|edge| edge.letter == letter).count()]
    }

    /// Sorts each row and merges parallel edges, which is sound because more Büchi marks never hurt
    /// a run.
    pub(crate) fn sorted(mut self, meter: &mut Meter) -> Metered<Self> {
        self.initial.sort_unstable();
        self.initial.dedup();
        let key = |edge: &Edge<L>| (edge.letter, edge.target);
        let mut ticks = Ok(());
        self.edges.compact(|_, row| {
            let is_sorted = row.is_sorted_by(|a, b| key(a) < key(b));
            let passes = if is_sorted { 1 } else { row.len().ilog2() as usize };
            ticks = ticks.and_then(|()| meter.tick(1 + row.len() * passes / 2));
            if ticks.is_err() || is_sorted {
                return Some(row.len());
            }
            row.sort_unstable_by_key(key);
            let mut last = 0;
            for at in 1..row.len() {
                if key(&row[at]) == key(&row[last]) {
                    let marks = row[at].marks;
                    row[last].marks |= marks;
                } else {
                    last += 1;
                    row[last] = row[at];
                }
            }
            Some(last + 1)
        });
        ticks.map(|()| self)
    }

    /// Merges the states of each block. The result is sorted.
    pub(crate) fn quotient(&self, blocks: &[StateId], meter: &mut Meter) -> Metered<Self> {
        debug_assert_eq!(blocks.len(), self.len());
        let count = blocks.iter().max().map_or(0, |block| block.index() + 1);
        let edges = self
            .edges
            .entries()
            .map(|(source, edge)| (blocks[source], Edge { target: blocks[edge.target], ..edge }));
        let initial = self.initial.iter().map(|&state| blocks[state]).collect();
        Self { initial, edges: Rows::grouped(count, edges) }.sorted(meter)
    }

    /// Replaces each edge by one for each of its new letters. The result is sorted.
    pub(crate) fn relabelled<M: Copy + Ord, I: IntoIterator<Item = M>>(
        &self,
        mut letters: impl FnMut(L) -> I,
        meter: &mut Meter,
    ) -> Metered<Nba<M>> {
        let mut edges = Rows::with_capacity(self.len(), self.edges.items().len());
        let mut memory = meter.lease();
        for state in self.states() {
            for edge in &self.edges[state] {
                for letter in letters(edge.letter) {
                    edges.push(edge.with_letter(letter));
                }
            }
            let row = edges.end_row();
            meter.tick(edges[row].len())?;
            memory.resize(edges.bytes())?;
        }
        Nba { initial: self.initial.clone(), edges }.sorted(meter)
    }

    /// The reachable SCCs, and whether each has an accepting cycle.
    pub(crate) fn components(&self, meter: &mut Meter) -> Metered<(Components, Vec<bool>)> {
        let roots = self.initial.iter().copied();
        let components = Components::find(&self.edges, roots, |edge| Some(edge.target), meter)?;
        let mut seen = vec![Marks::NONE; components.count];
        for state in self.states().filter(|&state| components.of[state] != Component::UNREACHED) {
            let component = components.of[state];
            let mut marks = seen[component];
            // Once an SCC is known to accept, its other edges do not matter.
            if !marks.is_accepting() {
                for edge in &self.edges[state] {
                    marks |= edge.marks.when(components.of[edge.target] == component);
                }
                seen[component] = marks;
            }
        }
        Ok((components, seen.into_iter().map(Marks::is_accepting).collect()))
    }

    /// Keeps the states on accepting runs, in their order. Only edges inside accepting SCCs keep
    /// their marks, and they are [recurrent](Marks::recurrent).
    pub(crate) fn trimmed(self, meter: &mut Meter) -> Metered<Trimmed<L>> {
        let (components, accepting) = self.components(meter)?;
        self.trimmed_with(components, accepting, meter)
    }

    /// As [`Self::trimmed`], given the result of [`Self::components`].
    pub(crate) fn trimmed_with(
        mut self,
        mut components: Components,
        accepting: Vec<bool>,
        meter: &mut Meter,
    ) -> Metered<Trimmed<L>> {
        debug_assert_eq!(accepting.len(), components.count);
        // SCCs are numbered in reverse topological order, so one pass finds the useful ones.
        let mut useful = accepting.clone();
        for (component, state) in components.members::<StateId>().entries() {
            useful[component] = useful[component]
                || self.edges[state].iter().any(|edge| useful[components.of[edge.target]]);
        }
        let is_useful = |component: Component| useful.get(component.index()) == Some(&true);
        let mut kept = 0;
        let renumber = |&component: &Component| {
            kept += usize::from(is_useful(component));
            is_useful(component).then(|| StateId::new(kept - 1))
        };
        let numbers: Vec<Option<StateId>> = components.of.iter().map(renumber).collect();
        meter.tick(2 * self.size())?;
        self.initial = self.initial.iter().filter_map(|&state| numbers[state]).collect();
        self.edges.compact(|state, row| {
            numbers[state]?;
            let component = components.of[state];
            let mut length = 0;
            for at in 0..row.len() {
                let edge = row[at];
                let Some(target) = numbers[edge.target] else { continue };
                let recurs = accepting[component] && components.of[edge.target] == component;
                row[length] = Edge { target, marks: edge.marks.recurrent().when(recurs), ..edge };
                length += 1;
            }
            Some(length)
        });
        components.of.retain(|&component| is_useful(component));
        Ok(Trimmed { nba: self, components, accepting })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.edges.bytes() + bytes_of(&self.initial)
    }
}

impl Nba<LabelId> {
    /// Replaces each edge by one for each class of its label, in place if it has exactly one.
    pub(crate) fn expanded(
        self,
        classes: &Rows<LabelId, Letter>,
        meter: &mut Meter,
    ) -> Metered<Nba> {
        if !classes.ids().all(|label| classes[label].len() == 1) {
            return self.relabelled(|label| classes[label].iter().copied(), meter);
        }
        let edges = self.edges.into_mapped(|edge| edge.with_letter(classes.items()[edge.letter]));
        Nba { initial: self.initial, edges }.sorted(meter)
    }
}

impl Nba {
    /// The edges on each letter, with their sources.
    pub(crate) fn by_letter(&self, letters: usize) -> Rows<Letter, (StateId, Edge)> {
        Rows::grouped(
            letters,
            self.edges.entries().map(|(source, edge)| (edge.letter, (source, edge))),
        )
    }

    /// The automaton with every edge reversed. Its rows are sorted by letter.
    pub(crate) fn reversed(&self, meter: &mut Meter) -> Metered<Self> {
        meter.tick(3 * self.size())?;
        let by_letter = self.by_letter(self.letter_bound());
        let reversed = by_letter
            .items()
            .iter()
            .map(|&(source, edge)| (edge.target, Edge { target: source, ..edge }));
        Ok(Self { initial: self.initial.clone(), edges: Rows::grouped(self.len(), reversed) })
    }

    /// One more than the largest letter.
    pub(crate) fn letter_bound(&self) -> usize {
        self.edges.items().iter().map(|edge| edge.letter.index() + 1).max().unwrap_or(0)
    }

    /// An accepting loop on `state` for each letter that some edge reads, in their order.
    pub(crate) fn universal_loops(&self, state: StateId) -> impl Iterator<Item = Edge> + Clone {
        let is_read = flags(self.letter_bound(), self.edges.items().iter().map(|edge| edge.letter));
        let letters = ids(is_read.len()).filter(move |&letter| is_read[letter]);
        letters.map(move |letter| Edge { letter, target: state, marks: Marks::ACCEPTING })
    }

    /// One state that accepts every word over the letters that some edge reads.
    pub(crate) fn every_word(&self) -> Self {
        let state = StateId::new(0);
        Self { initial: vec![state], edges: Rows::from_iter([self.universal_loops(state)]) }
    }
}

/// An [`Nba`] whose every state lies on an accepting run, with its SCCs.
#[derive(Clone, Debug)]
pub(crate) struct Trimmed<L = Letter> {
    pub(crate) nba: Nba<L>,
    /// Some of the SCCs may have no states left.
    pub(crate) components: Components,
    pub(crate) accepting: Vec<bool>,
}

impl<L> std::ops::Deref for Trimmed<L> {
    type Target = Nba<L>;

    fn deref(&self) -> &Nba<L> {
        &self.nba
    }
}

impl<L: Copy + Ord> Trimmed<L> {
    pub(crate) fn is_in_accepting_scc(&self, state: StateId) -> bool {
        self.accepting[self.components.of[state]]
    }

    /// The same edges in the same order, each with its letter converted.
    pub(crate) fn mapped<M>(self, mut convert: impl FnMut(L) -> M) -> Trimmed<M> {
        let Self { nba: Nba { initial, edges }, components, accepting } = self;
        let edges = edges.into_mapped(|edge| edge.with_letter(convert(edge.letter)));
        Trimmed { nba: Nba { initial, edges }, components, accepting }
    }

    /// The same states and SCCs over other letters. Each old letter must have at least one new.
    pub(crate) fn over<M: Copy + Ord, I: IntoIterator<Item = M>>(
        &self,
        letters: impl FnMut(L) -> I,
        meter: &mut Meter,
    ) -> Metered<Trimmed<M>> {
        let nba = self.relabelled(letters, meter)?;
        Ok(Trimmed { nba, components: self.components.clone(), accepting: self.accepting.clone() })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.nba.bytes() + bytes_of(&self.components.of) + bytes_of(&self.accepting)
    }
}

/// What an edge reads, with its marks under the automaton's own condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Marked<L> {
    pub(crate) letter: L,
    pub(crate) marks: MarkSetId,
}

/// A trim automaton that keeps its own Emerson-Lei condition.
#[derive(Clone)]
pub(crate) struct Native<L> {
    /// Its Büchi marks overapproximate: they accept every run that stays in an accepting SCC.
    pub(crate) nba: Trimmed<Marked<L>>,
    pub(crate) marking: Arc<Marking>,
}

impl<L: Copy + Ord> Native<L> {
    /// The *skeleton*: the states and edges without their own marks, with each letter converted.
    pub(crate) fn skeleton<M: Copy + Ord>(
        &self,
        mut letter: impl FnMut(L) -> M,
        meter: &mut Meter,
    ) -> Metered<Trimmed<M>> {
        self.nba.over(|marked| [letter(marked.letter)], meter)
    }

    /// The same edges in the same order, each with its letter converted.
    pub(crate) fn mapped<M>(self, convert: impl Fn(L) -> M) -> Native<M> {
        let each = |Marked { letter, marks }| Marked { letter: convert(letter), marks };
        Native { nba: self.nba.mapped(each), marking: self.marking }
    }

    /// The same states and SCCs over other letters. Each old letter must have at least one new.
    pub(crate) fn over<M: Copy + Ord, I: IntoIterator<Item = M>>(
        &self,
        letters: impl Fn(L) -> I,
        meter: &mut Meter,
    ) -> Metered<Native<M>> {
        let each = |Marked { letter, marks }| {
            letters(letter).into_iter().map(move |letter| Marked { letter, marks })
        };
        Ok(Native { nba: self.nba.over(each, meter)?, marking: Arc::clone(&self.marking) })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.nba.bytes() + self.marking.bytes()
    }
}
