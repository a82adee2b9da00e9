//! A lazy determinisation: one Safra tree for each accepting SCC, and one breakpoint for all the
//! SCCs whose cycles all accept.
//!
//! A tree is kept as its nodes in post-order, each with its rank by age; a node's parent is the
//! next older node to its right (Löding and Pirogov, ICALP 2019). Ages are not compared across
//! SCCs, so each SCC has a parity condition of its own and no order among trees is stored.
//!
//! A detail is each state's node (from 1; 0 for none), then the rank of each node.

use std::sync::Arc;

use super::construction::{Emit, Level};
use super::{Colour, Construction, Coverage, Outcome, Priority, Subject};
use crate::analysis::kinds::Kind;
use crate::automaton::StateId;
use crate::budget::{Meter, Metered};
use crate::graph::Component;
use crate::store::{SliceInterner, bits};

/// In place of a node: the state is in the breakpoint of the weak SCCs.
const WATCHED: u32 = u32::MAX;
/// Stands for all the weak SCCs in a [`Priority`].
const WEAK: Component = Component::UNREACHED;

/// Where a target lands; the least wins. Node `n` has slot `2n` for its new child and `2n + 1` for
/// itself.
type Slot = u32;
const STILL_WATCHED: Slot = 0;
const NEW_ROOT: Slot = u32::MAX - 1;
const NO_NODE: Slot = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Landing {
    component: Component,
    slot: Slot,
    position: u32,
}

/// A node of the next tree. Its landings run from `start` to the start of the next node.
#[derive(Clone, Copy)]
struct Node {
    rank: u32,
    start: usize,
}

pub(crate) struct Trees {
    subject: Arc<Subject>,
    colours: SliceInterner<Colour, Priority>,
    slots: Vec<Slot>,
    landings: Vec<Landing>,
    /// The SCC of each node of the current trees.
    homes: Vec<Component>,
    tree: Vec<Node>,
    ranks: Vec<u32>,
    priorities: Vec<Priority>,
    /// Each target's new node, or `None` if it is dropped.
    nodes: Vec<Option<u32>>,
    placed: Vec<u64>,
    kept: Vec<StateId>,
    words: Vec<u32>,
}

impl Trees {
    pub(crate) fn new(subject: Arc<Subject>) -> Self {
        let mut colours = SliceInterner::default();
        colours.intern(&[]);
        colours.intern(&[Priority { component: WEAK, level: u32::MAX - 1 }]);
        Self {
            placed: vec![0; bits::words_for(subject.nba.len())],
            subject,
            colours,
            slots: Vec::new(),
            landings: Vec::new(),
            homes: Vec::new(),
            tree: Vec::new(),
            ranks: Vec::new(),
            priorities: Vec::new(),
            nodes: Vec::new(),
            kept: Vec::new(),
            words: Vec::new(),
        }
    }

    /// Finds each target's slot, and sorts the targets in accepting SCCs by SCC and slot.
    fn land(&mut self, level: &Level, nodes: &[u32], node_count: usize) {
        let Self { subject, slots, homes, landings, .. } = self;
        let components = &subject.components.of;
        slots.clear();
        slots.resize(level.next.len(), NO_NODE);
        homes.resize(node_count, WEAK);
        for (position, &state) in level.states.iter().enumerate() {
            let node = nodes.get(position).copied().unwrap_or(0);
            let (accepting, plain) = match (subject.kind_of(state), node) {
                (_, WATCHED) => (STILL_WATCHED, STILL_WATCHED),
                (Kind::Deterministic | Kind::General, 0) => (NEW_ROOT, NO_NODE),
                (_, 0) => continue,
                _ => {
                    homes[node as usize - 1] = components[state];
                    (2 * node, 2 * node + 1)
                }
            };
            level.edges(position, |to, edge| {
                if components[edge.target] == components[state] {
                    slots[to] =
                        slots[to].min(if edge.marks.is_accepting() { accepting } else { plain });
                }
            });
        }
        landings.clear();
        for (position, &state) in
            level.next.iter().enumerate().filter(|&(_, &state)| subject.kind_of(state).accepts())
        {
            let component =
                if subject.kind_of(state) == Kind::Weak { WEAK } else { components[state] };
            landings.push(Landing { component, slot: slots[position], position: position as u32 });
        }
        landings.sort_unstable();
    }

    /// Drops each target that is simulated by one in its own slot or an earlier one.
    fn prune(&mut self, next: &[StateId]) {
        let Some(redundancy) = &self.subject.redundancy else { return };
        let state = |landing: &Landing| next[landing.position as usize];
        for group in self.landings.chunk_by(|a, b| (a.component, a.slot) == (b.component, b.slot)) {
            group.iter().for_each(|landing| bits::insert(&mut self.placed, state(landing)));
            for landing in group {
                if bits::intersects(redundancy.within.row(state(landing)), &self.placed) {
                    self.nodes[landing.position as usize] = None;
                }
            }
        }
        self.placed.fill(0);
        self.landings.retain(|landing| self.nodes[landing.position as usize].is_some());
    }

    /// Advances the tree of one SCC. Its old nodes are numbered from `first`, and its landings begin
    /// at `*at`.
    fn advance(&mut self, component: Component, first: usize, old_ranks: &[u32], at: &mut usize) {
        let Self { landings, tree, .. } = self;
        let mut take = |slot: Slot| {
            let start = *at;
            *at += landings[start..]
                .iter()
                .take_while(|landing| (landing.component, landing.slot) == (component, slot))
                .count();
            (*at > start).then_some(start)
        };
        let (mut youngest, mut level) = (old_ranks.len() as u32, u32::MAX);
        let mut newborn = |start| {
            youngest += 1;
            Node { rank: youngest, start }
        };
        tree.clear();
        for (number, &rank) in (first as u32..).zip(old_ranks) {
            tree.extend(take(2 * number).map(&mut newborn));
            let own = take(2 * number + 1);
            let mut absorbed = None;
            while let Some(descendant) = tree.pop_if(|node| own.is_none() && node.rank > rank) {
                absorbed = Some(descendant.start);
            }
            // A node whose runs have all accepted absorbs its subtree; that is odd. Death is even.
            if own.is_none() {
                level = level.min(2 * rank + u32::from(absorbed.is_some()));
            }
            tree.extend(own.or(absorbed).map(|start| Node { rank, start }));
        }
        tree.extend(take(NEW_ROOT).map(newborn));
        let end = take(NO_NODE).unwrap_or(*at);
        if level != u32::MAX {
            self.priorities.push(Priority { component, level });
        }
        for (index, node) in tree.iter().enumerate() {
            self.ranks.push(tree.iter().filter(|other| other.rank < node.rank).count() as u32);
            for landing in &landings[node.start..tree.get(index + 1).map_or(end, |next| next.start)]
            {
                self.nodes[landing.position as usize] = Some(self.ranks.len() as u32);
            }
        }
    }

    /// Advances the breakpoint of the weak SCCs, whose landings begin at `at`.
    fn advance_breakpoint(&mut self, at: usize) {
        let weak = &self.landings[at..];
        let survives = weak.first().is_some_and(|landing| landing.slot == STILL_WATCHED);
        self.priorities.push(Priority { component: WEAK, level: u32::from(survives) });
        for landing in weak.iter().filter(|landing| !survives || landing.slot == STILL_WATCHED) {
            self.nodes[landing.position as usize] = Some(WATCHED);
        }
    }
}

impl Construction for Trees {
    fn step(
        &mut self,
        level: &Level,
        detail: &[u32],
        _: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()> {
        let (old_nodes, old_ranks) = detail.split_at(level.states.len().min(detail.len()));
        self.land(level, old_nodes, old_ranks.len());
        self.nodes.clear();
        self.nodes.resize(level.next.len(), Some(0));
        self.prune(level.next);
        self.ranks.clear();
        self.priorities.clear();
        let (mut node, mut at) = (0, 0);
        loop {
            let upcoming = self
                .homes
                .get(node)
                .copied()
                .into_iter()
                .chain(self.landings.get(at).map(|landing| landing.component));
            let Some(component) = upcoming.min().filter(|&component| component != WEAK) else {
                break;
            };
            let count = self.homes[node..].iter().take_while(|&&home| home == component).count();
            self.advance(component, node + 1, &old_ranks[node..node + count], &mut at);
            node += count;
        }
        self.advance_breakpoint(at);
        meter.tick(6 * self.landings.len() + self.ranks.len() * self.ranks.len() / 8)?;

        self.kept.clear();
        self.kept.extend(
            level.next.iter().zip(&self.nodes).filter_map(|(&state, node)| node.map(|_| state)),
        );
        self.words.clear();
        self.words.extend(self.nodes.iter().flatten());
        if self.words.iter().all(|&node| node == 0) {
            self.words.clear();
        }
        self.words.extend(&self.ranks);
        let states = (self.kept.len() < level.next.len()).then_some(&self.kept[..]);
        emit(
            Outcome { detail: &self.words, colour: self.colours.intern(&self.priorities), states },
            meter,
        )
    }

    fn idles(&self) -> bool {
        false
    }

    fn can_jump(&self, _: &[u32]) -> bool {
        false
    }

    fn coverage(&self, _: &[u32]) -> Coverage {
        Coverage::Total
    }

    fn priorities(&self, colour: Colour) -> Option<&[Priority]> {
        Some(&self.colours[colour])
    }
}
