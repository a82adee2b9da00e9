//! A lazy determinisation: one Safra tree for each accepting SCC, and one breakpoint for all the
//! SCCs whose cycles all accept.
//!
//! A tree is kept as its nodes in post-order, each with its rank by age; a node's parent is the
//! next older node to its right (Löding and Pirogov, ICALP 2019). Ages are not compared across
//! SCCs, so each SCC has a parity condition of its own and no order among trees is stored.
//!
//! An annotation is each state's node (from 1), then the rank of each node.

use super::{Colour, Construction, Coverage, Emit, Level, Successor};
use crate::automaton::label::{Formula, Formulas};
use crate::automaton::{Acceptance, EdgeSet, Mark, Marking, StateId, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Component;
use crate::base::store::{Id, Rows, SliceInterner, bits, sorted_set};
use crate::complement::AnalysedNba;
use crate::transform::analysis::kinds::SccKind;

/// The node of a state that is in no tree.
const OUTSIDE: u32 = 0;
/// The node of a state that is in the breakpoint of the weak SCCs.
const IN_BREAKPOINT: u32 = u32::MAX;
/// Stands for all the weak SCCs in a [`Priority`].
const WEAK: Component = Component::UNREACHED;
const LAST_EVEN_LEVEL: u32 = u32::MAX - 1;

/// One entry of a colour. The complement accepts if, for every SCC, the least level seen infinitely
/// often is even or there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Priority {
    component: Component,
    level: u32,
}

/// The node that an edge offers its target. The least wins, and a node's new child comes before the
/// node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Slot(u32);

impl Slot {
    const STAYS_IN_BREAKPOINT: Self = Self(0);
    const NEW_ROOT: Self = Self(u32::MAX - 1);
    const NO_NODE: Self = Self(u32::MAX);

    fn new_child_of(node: u32) -> Self {
        Self(2 * node)
    }

    fn of(node: u32) -> Self {
        Self(2 * node + 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Target {
    component: Component,
    slot: Slot,
    position: u32,
}

/// A node of the next tree. Its targets run from `start` to the start of the next node.
#[derive(Clone, Copy)]
struct TreeNode {
    rank: u32,
    start: usize,
}

/// The position of a state in the trees.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TreePosition {
    /// The index of its node in the post-order of all the trees.
    Node(u32),
    /// In the breakpoint of the weak SCCs.
    Watched,
    Outside,
}

/// Decodes an annotation: the position of each of the `size` states, and the rank of each node.
pub(crate) fn tree_positions(annotation: &[u32], size: usize) -> (Vec<TreePosition>, &[u32]) {
    let (nodes, ranks) = annotation.split_at(size.min(annotation.len()));
    let decode = |position| match nodes.get(position).copied().unwrap_or(OUTSIDE) {
        OUTSIDE => TreePosition::Outside,
        IN_BREAKPOINT => TreePosition::Watched,
        node => TreePosition::Node(node - 1),
    };
    ((0..size).map(decode).collect(), ranks)
}

#[derive(Default)]
pub(crate) struct Safra {
    colours: SliceInterner<Colour, Priority>,
    slots: Vec<Slot>,
    targets: Vec<Target>,
    /// The SCC of each node of the current trees.
    node_components: Vec<Component>,
    tree: Vec<TreeNode>,
    ranks: Vec<u32>,
    priorities: Vec<Priority>,
    /// Each target's new node, or `None` if it is dropped.
    nodes: Vec<Option<u32>>,
    seen_states: Vec<u64>,
    kept: Vec<StateId>,
    words: Vec<u32>,
}

impl Safra {
    pub(crate) fn new(analysed: &AnalysedNba) -> Self {
        let mut colours = SliceInterner::default();
        // `Colour::PLAIN` and `Colour::ACCEPTING` come first; the empty set loops on the second.
        colours.intern(&[]);
        colours.intern(&[Priority { component: WEAK, level: LAST_EVEN_LEVEL }]);
        let seen_states = vec![0; bits::words_for(analysed.nba.len())];
        Self { colours, seen_states, ..Self::default() }
    }

    /// Finds each target's slot, and sorts the targets in accepting SCCs by SCC and slot.
    fn assign_slots(&mut self, level: &Level, nodes: &[u32], node_count: usize) {
        let Self { slots, node_components, targets, .. } = self;
        let analysed = &level.transitions.analysed;
        let components = &analysed.components.of;
        slots.clear();
        slots.resize(level.next.len(), Slot::NO_NODE);
        node_components.resize(node_count, WEAK);
        let rooted = scc_to_root(level, nodes);
        for (position, &state) in level.states.iter().enumerate() {
            let node = nodes.get(position).copied().unwrap_or(OUTSIDE);
            let (accepting, plain) = match (analysed.kind_of(state), node) {
                (_, IN_BREAKPOINT) => (Slot::STAYS_IN_BREAKPOINT, Slot::STAYS_IN_BREAKPOINT),
                (SccKind::General, OUTSIDE) if Some(components[state]) == rooted => {
                    (Slot::NEW_ROOT, Slot::NEW_ROOT)
                }
                (SccKind::Deterministic | SccKind::General, OUTSIDE) => {
                    (Slot::NEW_ROOT, Slot::NO_NODE)
                }
                (_, OUTSIDE) => continue,
                _ => {
                    node_components[node as usize - 1] = components[state];
                    (Slot::new_child_of(node), Slot::of(node))
                }
            };
            level.edges(position, |to, edge| {
                if components[edge.target] == components[state] {
                    slots[to] =
                        slots[to].min(if edge.marks.is_accepting() { accepting } else { plain });
                }
            });
        }
        targets.clear();
        for (position, &state) in
            level.next.iter().enumerate().filter(|&(_, &state)| analysed.kind_of(state).accepts())
        {
            let component =
                if analysed.kind_of(state) == SccKind::Weak { WEAK } else { components[state] };
            targets.push(Target { component, slot: slots[position], position: position as u32 });
        }
        targets.sort_unstable();
    }

    /// Drops each target that is simulated by one in its own slot or an earlier one.
    fn prune(&mut self, level: &Level) {
        let Some(redundancy) = &level.transitions.analysed.redundancy else { return };
        let state = |target: &Target| level.next[target.position as usize];
        for group in self.targets.chunk_by(|a, b| (a.component, a.slot) == (b.component, b.slot)) {
            for target in group {
                bits::insert(&mut self.seen_states, state(target));
            }
            for target in group {
                if bits::intersects(redundancy.within.row(state(target)), &self.seen_states) {
                    self.nodes[target.position as usize] = None;
                }
            }
        }
        self.seen_states.fill(0);
        self.targets.retain(|target| self.nodes[target.position as usize].is_some());
    }

    /// Advances the tree of one SCC. Its old nodes are numbered from `first`. Its targets begin at
    /// `*at`, which is moved past them.
    fn advance(&mut self, component: Component, first: usize, old_ranks: &[u32], at: &mut usize) {
        let Self { targets, tree, .. } = self;
        let mut take = |slot: Slot| {
            let start = *at;
            *at += targets[start..]
                .iter()
                .take_while(|target| (target.component, target.slot) == (component, slot))
                .count();
            (*at > start).then_some(start)
        };
        let mut youngest = old_ranks.len() as u32;
        let mut level = u32::MAX;
        let mut new_node = |start| {
            youngest += 1;
            TreeNode { rank: youngest, start }
        };
        tree.clear();
        for (number, &rank) in (first as u32..).zip(old_ranks) {
            tree.extend(take(Slot::new_child_of(number)).map(&mut new_node));
            let own = take(Slot::of(number));
            let mut absorbed = None;
            while let Some(descendant) = tree.pop_if(|node| own.is_none() && node.rank > rank) {
                absorbed = Some(descendant.start);
            }
            // A node whose runs have all accepted absorbs its subtree, which gives an odd level. A
            // node that dies gives an even level.
            if own.is_none() {
                level = level.min(2 * rank + u32::from(absorbed.is_some()));
            }
            tree.extend(own.or(absorbed).map(|start| TreeNode { rank, start }));
        }
        tree.extend(take(Slot::NEW_ROOT).map(new_node));
        let end = take(Slot::NO_NODE).unwrap_or(*at);
        if level != u32::MAX {
            self.priorities.push(Priority { component, level });
        }
        for (index, node) in tree.iter().enumerate() {
            self.ranks.push(tree.iter().filter(|other| other.rank < node.rank).count() as u32);
            for target in &targets[node.start..tree.get(index + 1).map_or(end, |next| next.start)] {
                self.nodes[target.position as usize] = Some(self.ranks.len() as u32);
            }
        }
    }

    /// Advances the breakpoint of the weak SCCs, whose targets begin at `at`.
    fn advance_breakpoint(&mut self, at: usize) {
        let weak = &self.targets[at..];
        debug_assert!(weak.iter().all(|target| target.component == WEAK));
        let survives = weak.first().is_some_and(|target| target.slot == Slot::STAYS_IN_BREAKPOINT);
        self.priorities.push(Priority { component: WEAK, level: u32::from(survives) });
        for target in
            weak.iter().filter(|target| !survives || target.slot == Slot::STAYS_IN_BREAKPOINT)
        {
            self.nodes[target.position as usize] = Some(IN_BREAKPOINT);
        }
    }
}

/// The SCC, if any, that has no tree and that no further run can enter. All its runs then go into one root, which
/// absorbs the whole tree whenever they have all accepted. In other SCCs a run gets a node only once it accepts, so that
/// macrostates do not record the order of entry.
fn scc_to_root(level: &Level, nodes: &[u32]) -> Option<Component> {
    let components =
        level.states.iter().map(|&state| level.transitions.analysed.components.of[state]);
    let earliest = components.clone().max()?;
    components.zip(nodes).all(|(own, &node)| own != earliest || node == OUTSIDE).then_some(earliest)
}

impl Construction for Safra {
    fn step(&mut self, level: &Level, emit: &mut Emit, meter: &mut Meter) -> Metered<()> {
        let Level { states, annotation, .. } = level;
        let (old_nodes, old_ranks) = annotation.split_at(states.len().min(annotation.len()));
        self.assign_slots(level, old_nodes, old_ranks.len());
        self.nodes.clear();
        self.nodes.resize(level.next.len(), Some(OUTSIDE));
        self.prune(level);
        self.ranks.clear();
        self.priorities.clear();
        let mut node = 0;
        let mut at = 0;
        loop {
            let of_node = self.node_components.get(node).copied();
            let of_target = self.targets.get(at).map(|target| target.component);
            let upcoming = of_node.into_iter().chain(of_target).min();
            let Some(component) = upcoming.filter(|&component| component != WEAK) else { break };
            let count =
                self.node_components[node..].iter().take_while(|&&own| own == component).count();
            self.advance(component, node + 1, &old_ranks[node..node + count], &mut at);
            node += count;
        }
        debug_assert_eq!(node, old_ranks.len());
        self.advance_breakpoint(at);
        meter.tick(6 * self.targets.len() + self.ranks.len() * self.ranks.len() / 8)?;

        self.kept.clear();
        self.kept.extend(
            level.next.iter().zip(&self.nodes).filter_map(|(&state, node)| node.map(|_| state)),
        );
        self.words.clear();
        self.words.extend(self.nodes.iter().flatten());
        if self.words.iter().all(|&node| node == OUTSIDE) {
            self.words.clear();
        }
        self.words.extend(&self.ranks);
        let states = (self.kept.len() < level.next.len()).then_some(&self.kept[..]);
        let colour = self.colours.intern(&self.priorities);
        emit(Successor { annotation: &self.words, colour, states }, meter)
    }

    fn coverage(&self, _: &[u32]) -> Coverage {
        Coverage::Total
    }

    fn is_buchi(&self) -> bool {
        false
    }

    fn marking(&self, colours: &[Colour], meter: &mut Meter) -> Metered<Marking> {
        let all = colours.iter().flat_map(|&colour| &self.colours[colour]).copied();
        meter.tick(32 + 16 * all.clone().count())?;
        let seen = sorted_set(all);
        let mark = |priority: &Priority| Mark::new(seen.partition_point(|other| other < priority));
        let mut mark_sets = Rows::default();
        for &colour in colours {
            let set = mark_sets.push_row(self.colours[colour].iter().map(mark));
            mark_sets.row_mut(set).sort_unstable();
        }
        let mut formulas = Formulas::default();
        let mut parities = Vec::new();
        for levels in seen.chunk_by(|a, b| a.component == b.component) {
            parities.push(levels.iter().rev().fold(Formula::TRUE, |rest, priority| {
                let set = EdgeSet { mark: mark(priority), absent: false };
                match priority.level % 2 {
                    0 => formulas.or(&[Term::Inf(set).formula(), rest]),
                    _ => formulas.and(&[Term::Fin(set).formula(), rest]),
                }
            }));
        }
        let acceptance = Acceptance { sets: seen.len(), root: formulas.and(&parities), formulas };
        Ok(Marking { acceptance, mark_sets })
    }

    fn bytes(&self) -> usize {
        self.colours.bytes()
    }
}
