//! The runs of an automaton on all the completions of an open word.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::automaton::label::{AlphabetKind, Bdd, Guards, LabelId, Labelling, Valuation};
use crate::automaton::{Automaton, Draft, StateId, Transition};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Components, Lasso};
use crate::base::store::{Id, Interner, grow_to_hold};
use crate::format::OpenWord;
use crate::transform::existential;

/// The lifetime of a state from which a run goes on for ever.
const FOR_EVER: usize = usize::MAX;

/// The guard at each position.
pub(super) fn guards_of(
    open: &OpenWord,
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Lasso<Bdd>> {
    let labels: Vec<_> = open.letters.iter().copied().collect();
    let atoms = open.alphabet.identity();
    let mut prefix = guards
        .import(Labelling { formulas: &open.formulas, labels: &labels, atoms: &atoms }, meter)?;
    Ok(Lasso { cycle: prefix.split_off(open.letters.prefix.len()), prefix })
}

pub(super) struct OpenRuns {
    /// The product of the two. Each of its edges reads just its plainest letter.
    pub(super) product: Automaton,
    /// That letter, for each label.
    samples: Vec<Valuation>,
    /// For each state that has no edge, a guard that the automaton could have read there.
    wanted: FxHashMap<StateId, Bdd>,
    word: Lasso<Bdd>,
    guards: Guards,
}

impl OpenRuns {
    pub(super) fn new(open: &OpenWord, automaton: &Automaton, meter: &mut Meter) -> Metered<Self> {
        let (automaton, mut guards) =
            (existential(automaton, meter)?, Guards::new(AlphabetKind::Propositions));
        let atoms = open.alphabet.clone().extend(automaton.alphabet());
        let labels = guards.import(automaton.labelling(&atoms), meter)?;
        let word = guards_of(open, &mut guards, meter)?;
        let (mut draft, mut nodes) =
            (Draft::new(), Interner::<StateId, (StateId, usize)>::default());
        for start in &automaton.initial {
            let start = draft.state(nodes.intern((start.single(), 0)));
            draft.add_initial(start);
        }
        let (mut known, mut memory) = (FxHashMap::<Bdd, LabelId>::default(), meter.lease());
        let (mut next, mut samples, mut wanted) = (0, Vec::new(), FxHashMap::default());
        while let Some(&(state, position)) = nodes.keys().get(next) {
            let (source, mut is_dead_end) = (StateId::new(next), true);
            for edge in &automaton.edges[state] {
                let guard = guards.diagram.and(labels[edge.label], *word.at(position), meter)?;
                if guard == Bdd::FALSE {
                    continue;
                } else if let Entry::Vacant(entry) = known.entry(guard) {
                    let letter = guards.nearest(guard, &Valuation::default(), meter)?;
                    let literals =
                        open.alphabet.identity().into_iter().map(|atom| (atom, letter.holds(atom)));
                    let cube = draft.formulas.cube(literals);
                    let label = *entry.insert(draft.label(cube));
                    grow_to_hold(&mut samples, label, Valuation::default());
                    samples[label] = letter;
                }
                let target = nodes.intern((edge.destination.single(), word.after(position)));
                let marks = draft.mark_set(&mut automaton.mark_sets[edge.marks].to_vec());
                draft.add_edge(source, known[&guard], target, marks);
                is_dead_end = false;
            }
            let mut readable = automaton.edges[state].iter().map(|edge| labels[edge.label]);
            wanted.extend(
                readable
                    .find(|&guard| is_dead_end && guard != Bdd::FALSE)
                    .map(|guard| (source, guard)),
            );
            meter.tick(16 * automaton.edges[state].len())?;
            memory.resize(
                draft.bytes() + nodes.bytes() + guards.diagram.bytes() + 16 * wanted.len(),
            )?;
            next += 1;
        }
        let product = draft.finish(open.alphabet.clone(), automaton.acceptance.clone());
        Ok(Self { product, samples, wanted, word, guards })
    }

    /// A completion on which a run lives longest.
    pub(super) fn longest_lived(&self, meter: &mut Meter) -> Metered<Lasso<Valuation>> {
        let (lifetimes, product) = (self.lifetimes(meter)?, &self.product);
        let (mut path, mut visits, mut last) =
            (Vec::new(), vec![None; product.state_count()], None);
        let starts = product.initial.iter().map(|start| start.single());
        let mut here = starts.max_by_key(|&state| lifetimes[state]);
        while let Some(state) = here {
            if let Some(earlier) = visits[state].replace(path.len()) {
                return Ok(Lasso { cycle: path.split_off(earlier), prefix: path });
            }
            let merit = |edge: &&Transition| {
                (
                    lifetimes[edge.destination.single()],
                    Reverse(self.samples[edge.label].atoms().len()),
                )
            };
            let best = product.edges[state].iter().rev().max_by_key(merit);
            path.extend(best.map(|edge| self.samples[edge.label].clone()));
            (last, here) = (here, best.map(|edge| edge.destination.single()));
        }
        // The rest keeps near to what the last run could have read, so that it adds no fault of its own.
        let wanted = last.and_then(|state| self.wanted.get(&state)).copied().unwrap_or(Bdd::TRUE);
        let ideal = self.guards.nearest(wanted, &Valuation::default(), meter)?;
        let cycle_start = path.len().max(self.word.prefix.len());
        for position in path.len()..cycle_start + self.word.cycle.len() {
            path.push(self.guards.nearest(*self.word.at(position), &ideal, meter)?);
        }
        Ok(Lasso { cycle: path.split_off(cycle_start), prefix: path })
    }

    /// For each state of the product, the most letters that a run from it can read.
    fn lifetimes(&self, meter: &mut Meter) -> Metered<Vec<usize>> {
        let edges = &self.product.edges;
        let components =
            Components::find(edges, edges.ids(), |edge| Some(edge.destination.single()), meter)?;
        // Edges between SCCs lead to smaller ids, whose lifetimes are then known.
        let mut lifetimes = vec![0usize; components.count];
        for (component, state) in components.members::<StateId>().entries() {
            meter.tick(4 * edges[state].len())?;
            for next in edges[state].iter().map(|edge| components.of[edge.destination.single()]) {
                let lifetime =
                    if next == component { FOR_EVER } else { lifetimes[next].saturating_add(1) };
                lifetimes[component] = lifetime.max(lifetimes[component]);
            }
        }
        Ok(components.of.iter().map(|&component| lifetimes[component]).collect())
    }
}
