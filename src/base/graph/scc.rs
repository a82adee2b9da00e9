//! Strongly connected components of an explicit graph, by Tarjan's algorithm without recursion.

use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, Rows, define_id};

define_id!(
    /// An SCC. Edges between SCCs lead to smaller ids.
    pub(crate) Component
);

impl Component {
    pub(crate) const UNREACHED: Self = Self(u32::MAX);
}

#[derive(Clone, Debug)]
pub(crate) struct Components {
    /// Each node's SCC.
    pub(crate) of: Vec<Component>,
    pub(crate) count: usize,
}

struct TarjanFrame {
    node: u32,
    next_edge: u32,
    number: u32,
    lowlink: u32,
}

impl Components {
    /// Finds the SCCs that are reachable from `roots`. Edges for which `target` is `None` are
    /// ignored.
    pub(crate) fn find<N: Id, E: Copy>(
        graph: &Rows<N, E>,
        roots: impl IntoIterator<Item = N>,
        target: impl Fn(&E) -> Option<N>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        const UNSEEN: u32 = 0;
        const CLOSED: u32 = u32::MAX;
        let _memory = meter.hold(28 * graph.len())?;
        let mut found = Self { of: vec![Component::UNREACHED; graph.len()], count: 0 };
        // The number of a node on `stack` is its position there, counted from 1.
        let mut numbers = vec![UNSEEN; graph.len()];
        let mut frames = Vec::<TarjanFrame>::new();
        let mut stack = Vec::<N>::new();
        for root in roots {
            let mut entering = Some(root).filter(|root| numbers[root.index()] == UNSEEN);
            loop {
                if let Some(node) = entering.take() {
                    meter.tick(4 + graph[node].len())?;
                    stack.push(node);
                    let number = stack.len() as u32;
                    let next_edge = graph.span(node).start as u32;
                    numbers[node.index()] = number;
                    frames.push(TarjanFrame {
                        node: node.index() as u32,
                        next_edge,
                        number,
                        lowlink: number,
                    });
                }
                let Some(frame) = frames.last_mut() else { break };
                let end = graph.span(N::new(frame.node as usize)).end;
                // Local copies stay in registers.
                let (mut next_edge, mut lowlink) = (frame.next_edge, frame.lowlink);
                for edge in &graph.items()[next_edge as usize..end] {
                    next_edge += 1;
                    let Some(next) = target(edge) else { continue };
                    if numbers[next.index()] == UNSEEN {
                        entering = Some(next);
                        break;
                    }
                    lowlink = lowlink.min(numbers[next.index()]);
                }
                if entering.is_some() {
                    (frame.next_edge, frame.lowlink) = (next_edge, lowlink);
                    continue;
                }
                let number = frame.number;
                frames.pop();
                if lowlink == number {
                    for member in stack.drain(number as usize - 1..) {
                        numbers[member.index()] = CLOSED;
                        found.of[member.index()] = Component::new(found.count);
                    }
                    found.count += 1;
                } else if let Some(parent) = frames.last_mut() {
                    parent.lowlink = parent.lowlink.min(lowlink);
                }
            }
        }
        debug_assert!(stack.is_empty());
        Ok(found)
    }

    /// The nodes of each SCC, in increasing order.
    pub(crate) fn members<N: Id>(&self) -> Rows<Component, N> {
        let nodes = self.of.iter().enumerate().map(|(node, &component)| (component, N::new(node)));
        Rows::grouped(self.count, nodes.filter(|&(component, _)| component != Component::UNREACHED))
    }
}

/// Splits a list of edges into the SCCs that they form. Edges on no cycle are dropped.
pub(crate) fn cyclic_parts<E: Copy, N: Id>(
    edges: &[E],
    ends: impl Fn(&E) -> (N, N),
    meter: &mut Meter,
) -> Metered<Vec<Vec<E>>> {
    let _memory = meter.hold(edges.len() * (24 + size_of::<E>()))?;
    let mut nodes = Interner::<Local, N>::default();
    let mut local = Vec::with_capacity(edges.len());
    for edge in edges {
        meter.tick(8)?;
        let (source, target) = ends(edge);
        local.push((nodes.intern(source), nodes.intern(target)));
    }
    let graph = Rows::grouped(nodes.len(), local.iter().copied());
    let components = Components::find(&graph, graph.ids(), |&target| Some(target), meter)?;
    let mut parts = vec![Vec::new(); components.count];
    for (&edge, &(source, target)) in edges.iter().zip(&local) {
        if components.of[source] == components.of[target] {
            parts[components.of[source]].push(edge);
        }
    }
    parts.retain(|part| !part.is_empty());
    Ok(parts)
}

define_id!(Local);
