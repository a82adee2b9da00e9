//! Naive algorithms for membership and inclusion, which share no code with the product.

use std::collections::{BTreeSet, HashSet};

use super::model::{Loop, Model, ModelCondition};
use super::seeds::counted;

/// A graph as each node's (target, marks).
type Graph = Vec<Vec<(usize, u8)>>;

fn reach(graph: &Graph, from: &[usize], allowed: impl Fn(u8) -> bool) -> Vec<bool> {
    let (mut seen, mut open) = (vec![false; graph.len()], from.to_vec());
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            open.extend(graph[node].iter().filter(|edge| allowed(edge.1)).map(|edge| edge.0));
        }
    }
    seen
}

/// The runs over a word, and the nodes in which they start.
fn runs(model: &Model, word: &Loop) -> (Graph, Vec<usize>) {
    let mut graph = vec![Vec::new(); model.states * word.letters.len()];
    for (position, &letter) in word.letters.iter().enumerate() {
        for arc in model.arcs.iter().filter(|arc| arc.letter == letter) {
            graph[position * model.states + arc.from]
                .push((word.after(position) * model.states + arc.to, arc.marks));
        }
    }
    (graph, model.initial.clone())
}

/// Tries every choice of the sets of marks that a cycle may use.
pub(super) fn accepts(model: &Model, word: &Loop) -> bool {
    let (graph, starts) = runs(model, word);
    let reached = reach(&graph, &starts, |_| true);
    let nodes: Vec<usize> =
        (word.back * model.states..graph.len()).filter(|&node| reached[node]).collect();
    let kinds: Vec<u8> = nodes
        .iter()
        .flat_map(|&node| &graph[node])
        .map(|edge| edge.1)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    (1..1u32 << kinds.len()).any(|choice| {
        let chosen: Vec<u8> =
            (0..kinds.len()).filter(|at| choice >> at & 1 != 0).map(|at| kinds[at]).collect();
        model.condition.holds(&chosen) && has_cycle_with_exactly(&graph, &nodes, &chosen)
    })
}

fn has_cycle_with_exactly(graph: &Graph, nodes: &[usize], marks: &[u8]) -> bool {
    let mut after = vec![Vec::new(); graph.len()];
    nodes
        .iter()
        .for_each(|&node| after[node] = reach(graph, &[node], |edge| marks.contains(&edge)));
    nodes.iter().any(|&root| {
        let on_cycle = |wanted| {
            nodes.iter().any(|&node| {
                after[root][node]
                    && graph[node].iter().any(|&(to, edge)| edge == wanted && after[to][root])
            })
        };
        marks.iter().copied().all(on_cycle)
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Runs {
    AtMostOne,
    Several,
    Infinite,
}

/// The accepting runs of a Büchi automaton, as sequences of states.
pub(super) fn count_runs(model: &Model, word: &Loop) -> Runs {
    let (graph, starts) = runs(model, word);
    let after: Vec<Vec<bool>> =
        (0..graph.len()).map(|node| reach(&graph, &[node], |_| true)).collect();
    let recurs = |node: usize| graph[node].iter().any(|&(to, marks)| marks == 1 && after[to][node]);
    let useful: Vec<bool> = after
        .iter()
        .map(|after| (0..graph.len()).any(|node| after[node] && recurs(node)))
        .collect();
    let branches = |targets: Vec<usize>| {
        targets.into_iter().filter(|&to| useful[to]).collect::<BTreeSet<_>>().len() > 1
    };
    let reached = reach(&graph, &starts, |_| true);
    let forks = (0..graph.len())
        .filter(|&node| reached[node] && branches(graph[node].iter().map(|edge| edge.0).collect()));
    let count = |node: usize| {
        if graph[node].iter().any(|&(to, _)| after[to][node]) {
            Runs::Infinite
        } else {
            Runs::Several
        }
    };
    forks
        .map(count)
        .chain(branches(starts.clone()).then_some(Runs::Several))
        .max()
        .unwrap_or(Runs::AtMostOne)
}

/// What a finite word does: for each state, the states it leads to, and those it leads to through
/// an accepting edge.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Profile(Vec<(u64, u64)>);

impl Profile {
    fn image(&self, states: u64) -> (u64, u64) {
        let rows = self.0.iter().enumerate().filter(|(state, _)| states >> state & 1 != 0);
        rows.fold((0, 0), |sum, (_, row)| (sum.0 | row.0, sum.1 | row.1))
    }

    fn then(&self, next: &Self) -> Self {
        Self(
            self.0
                .iter()
                .map(|&(all, accepted)| {
                    (next.image(all).0, next.image(all).1 | next.image(accepted).0)
                })
                .collect(),
        )
    }
}

fn closure<T: Clone + Eq + std::hash::Hash>(
    seeds: Vec<T>,
    most: usize,
    step: impl Fn(&T) -> Vec<T>,
) -> Option<HashSet<T>> {
    let mut seen = HashSet::new();
    let mut open = seeds;
    while let Some(item) = open.pop() {
        if seen.len() > most {
            return None;
        } else if !seen.contains(&item) {
            open.extend(step(&item));
            seen.insert(item);
        }
    }
    Some(seen)
}

/// Inclusion of Büchi automata by Ramsey's theorem, unless there are too many profiles.
pub(super) fn included(a: &Model, b: &Model) -> Option<bool> {
    counted(by_profiles(a, b))
}

fn by_profiles(a: &Model, b: &Model) -> Option<bool> {
    let states = Some(a.states + b.states).filter(|&states| states <= 64)?;
    let mut letters = vec![Profile(vec![(0, 0); states]); a.letters()];
    for (model, offset) in [(a, 0), (b, a.states)] {
        for arc in &model.arcs {
            let row = &mut letters[arc.letter].0[arc.from + offset];
            *row =
                (row.0 | 1 << (arc.to + offset), row.1 | u64::from(arc.marks) << (arc.to + offset));
        }
    }
    let start = a
        .initial
        .iter()
        .copied()
        .chain(b.initial.iter().map(|state| state + a.states))
        .fold(0, |set, state| set | 1 << state);
    let sets = closure(vec![start], 3000, |&set| {
        letters.iter().map(|letter| letter.image(set).0).collect()
    })?;
    let profiles = closure(letters.clone(), 3000, |profile| {
        letters.iter().map(|letter| profile.then(letter)).collect()
    })?;
    let separates = |cycle: &Profile, set: u64| {
        let accepts = |state: usize| (cycle.image(set).0 & cycle.0[state].1) >> state & 1 != 0;
        (0..a.states).any(accepts) && !(a.states..states).any(accepts)
    };
    Some(
        !profiles
            .iter()
            .filter(|&cycle| cycle.then(cycle) == *cycle)
            .any(|cycle| sets.iter().any(|&set| separates(cycle, set))),
    )
}

/// Membership for an alternating automaton with one acceptance set: some choice of one edge for
/// each state and position must leave no path that is stuck or rejects.
pub(super) fn accepts_alternating(model: &Model, word: &Loop) -> bool {
    let nodes = model.states * word.letters.len();
    let options = |node: usize| {
        model.arcs.iter().filter(move |arc| {
            arc.from == node % model.states && arc.letter == word.letters[node / model.states]
        })
    };
    let strategies: usize = (0..nodes).map(|node| options(node).count().max(1)).product();
    (0..strategies).any(|mut code| {
        let mut graph: Graph = vec![Vec::new(); nodes];
        for (node, edges) in graph.iter_mut().enumerate() {
            let count = options(node).count().max(1);
            let base = word.after(node / model.states) * model.states;
            edges.extend(options(node).nth(code % count).into_iter().flat_map(|arc| {
                [arc.to, arc.also.unwrap_or(arc.to)].map(|to| (base + to, arc.marks))
            }));
            code /= count;
        }
        model.initial.iter().any(|&start| {
            let seen = reach(&graph, &[start], |_| true);
            let reached: Vec<usize> = (0..nodes).filter(|&node| seen[node]).collect();
            let rejects = |marks: &&[u8]| {
                !model.condition.holds(marks) && has_cycle_with_exactly(&graph, &reached, marks)
            };
            reached.iter().all(|&node| !graph[node].is_empty())
                && ![&[0][..], &[1], &[0, 1]].iter().any(rejects)
        })
    })
}

/// The marks that some edge of a path has, and those that some edge lacks.
type Summary = (u8, u8);
/// What a finite word does under any acceptance: the paths from state to state.
type Paths = BTreeSet<(usize, usize, Summary)>;

fn concatenation(first: &Paths, second: &Paths) -> Paths {
    let extended = |&(from, via, (had, lacked)): &(usize, usize, Summary)| {
        let next = second.range((via, 0, (0, 0))..(via + 1, 0, (0, 0)));
        next.map(move |&(_, to, more)| (from, to, (had | more.0, lacked | more.1)))
    };
    first.iter().flat_map(extended).collect()
}

/// As [`included`], under any acceptance.
pub(super) fn included_under_any_acceptance(a: &Model, b: &Model) -> Option<bool> {
    if [a, b].iter().all(|model| (model.sets, &model.condition) == (1, &ModelCondition::BUCHI)) {
        return included(a, b);
    }
    counted(by_marked_paths(a, b))
}

fn by_marked_paths(a: &Model, b: &Model) -> Option<bool> {
    let paths_of = |model: &Model, letter: usize| -> Paths {
        let arcs = model.arcs.iter().filter(|arc| arc.letter == letter);
        arcs.map(|arc| (arc.from, arc.to, (arc.marks, !arc.marks))).collect()
    };
    let then = |first: &[Paths; 2], second: &[Paths; 2]| {
        [0, 1].map(|side| concatenation(&first[side], &second[side]))
    };
    let after = |sets: &[BTreeSet<usize>; 2], word: &[Paths; 2]| {
        [0, 1].map(|side| {
            let paths = word[side].iter().filter(|path| sets[side].contains(&path.0));
            paths.map(|path| path.1).collect::<BTreeSet<_>>()
        })
    };
    let letters: Vec<_> = (0..a.letters()).map(|at| [paths_of(a, at), paths_of(b, at)]).collect();
    let start = [a, b].map(|model| model.initial.iter().copied().collect());
    let sets =
        closure(vec![start], 300, |sets| letters.iter().map(|at| after(sets, at)).collect())?;
    let words =
        closure(letters.clone(), 300, |word| letters.iter().map(|at| then(word, at)).collect())?;
    let separates = |cycle: &[Paths; 2], sets: &[BTreeSet<usize>; 2]| {
        let reached = after(sets, cycle);
        let accepts = |side: usize, model: &Model| {
            cycle[side].iter().any(|&(from, to, (had, lacked))| {
                from == to
                    && reached[side].contains(&from)
                    && model.condition.holds(&[had, !lacked])
            })
        };
        accepts(0, a) && !accepts(1, b)
    };
    let mut cycles = words.iter().filter(|&cycle| then(cycle, cycle) == *cycle);
    Some(!cycles.any(|cycle| sets.iter().any(|sets| separates(cycle, sets))))
}
