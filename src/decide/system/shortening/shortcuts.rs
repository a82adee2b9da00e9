//! Looks for short paths from one state of the run to another. A path forwards skips steps, and a path backwards
//! closes a new cycle. Either may lose the violation or the fairness, so each result is checked.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::candidate::{FIRST_STATES, GROWTH, offer};
use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::complement::MacroId;
use crate::decide::system::State;
use crate::decide::system::binding::{Binding, LabelledRun};
use crate::decide::system::caches::StepCache;
use crate::decide::system::property::Property;
use crate::decide::system::unfolding::Unfolding;
use crate::search::Source;

/// A breadth-first search: each state that was reached, with its distance and the step that led there.
type Reached = IndexMap<StateId, (usize, Option<(StateId, Letter)>), FxBuildHasher>;

/// A path from the run's position `from` to its position `to`.
#[derive(Clone, Copy)]
struct Shortcut {
    from: usize,
    to: usize,
    length: usize,
    last_step: (StateId, Letter),
}

impl Shortcut {
    fn steps_left(self, run_length: usize) -> usize {
        self.from + self.length + if self.to > self.from { run_length - self.to } else { 0 }
    }

    fn applied<T: Clone>(self, run: &Lasso<T>, path: Vec<T>) -> Lasso<T> {
        let Self { from, to, .. } = self;
        let part =
            |positions: std::ops::Range<usize>| positions.map(|position| run.at(position).clone());
        let start = run.prefix.len();
        let mut steps = Vec::from_iter(part(0..from).chain(path));
        let cycle_start = if to <= from {
            to
        } else if from < start && start <= to {
            // The cycle is entered at another position, and stays whole.
            steps.extend(part(to..to + run.cycle.len()));
            steps.len() - run.cycle.len()
        } else {
            steps.extend(part(to..run.len()));
            if from < start { steps.len() - run.cycle.len() } else { start }
        };
        Lasso { cycle: steps.split_off(cycle_start), prefix: steps }
    }
}

/// Each round starts from more positions of the run, and goes further from each.
pub(super) fn take_shortcuts<S: State, P: Property>(
    binding: &Binding<S>,
    property: &P,
    best: &mut LabelledRun<S>,
    meter: &mut Meter,
) -> Metered<()> {
    let (mut unfolding, mut complement) =
        Unfolding::starting_at(binding, property, Vec::new(), meter)?;
    unfolding.cache = StepCache::within(meter.memory_limit());
    let mut count = FIRST_STATES;
    let mut memory = meter.lease();
    'rounds: loop {
        meter.tick(16 * best.len())?;
        let states =
            Vec::from_iter(best.iter().map(|(state, _)| unfolding.table.intern(state.clone())));
        let positions: FxHashMap<StateId, usize> = states.iter().copied().zip(0..).collect();
        let starts = states.len().min(2 * count.isqrt());
        let mut is_exhausted = true;
        for from in (0..starts).map(|start| start * states.len() / starts) {
            let mut reached = Reached::from_iter([(states[from], (0, None))]);
            let mut shortcuts = Vec::new();
            let mut expanded = 0;
            while let Some((&state, &(distance, _))) = reached.get_index(expanded)
                && from + distance + 1 < states.len()
            {
                if expanded > count / starts {
                    is_exhausted = false;
                    break;
                }
                for edge in
                    unfolding.edges((state, MacroId::EVERYTHING), &mut complement, meter)?.edges
                {
                    let length = distance + 1;
                    let last_step = (state, edge.letter);
                    reached.entry(edge.target).or_insert((length, Some(last_step)));
                    shortcuts.extend(positions.get(&edge.target).map(|&to| Shortcut {
                        from,
                        to,
                        length,
                        last_step,
                    }));
                }
                expanded += 1;
            }
            memory.resize(unfolding.bytes())?;
            shortcuts.retain(|shortcut| shortcut.steps_left(states.len()) < states.len());
            shortcuts.sort_by_key(|shortcut| shortcut.steps_left(states.len()));
            for shortcut in shortcuts {
                let mut path = Vec::new();
                let mut target = states[shortcut.to];
                for step in
                    std::iter::successors(Some(shortcut.last_step), |(state, _)| reached[state].1)
                {
                    path.push(unfolding.step(step, target, meter)?);
                    target = step.0;
                }
                path.reverse();
                if offer(shortcut.applied(best, path), best, binding, meter)? {
                    continue 'rounds;
                }
            }
        }
        if is_exhausted && starts == states.len() {
            return Ok(());
        }
        count *= GROWTH;
    }
}
