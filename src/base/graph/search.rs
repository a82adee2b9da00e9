//! Finds accepting cycles in a graph that is built as it is explored (Couvreur, FM 1999).

use std::collections::VecDeque;

use super::{Lasso, ProductMarks};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::store::{Id, bytes_of, define_id, grow_to_hold};

/// The work between two updates of a search's memory lease and statistics.
pub(crate) const STRIDE: u64 = 1 << 15;
pub(crate) const LOST: Halt = Halt::Fault("an accepting cycle could not be retraced");

define_id!(
    /// A node of a [`Graph`]. Ids start at zero and must be nearly dense, since they index a
    /// vector.
    pub(crate) NodeId
);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link<L> {
    pub(crate) target: NodeId,
    pub(crate) marks: ProductMarks,
    pub(crate) label: L,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step<L> {
    pub(crate) source: NodeId,
    pub(crate) link: Link<L>,
}

pub(crate) trait Graph {
    type Label: Copy;

    /// Appends the links out of `node`, the most promising first.
    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<Self::Label>>,
        meter: &mut Meter,
    ) -> Metered<()>;

    /// Whether to treat `node` as empty without exploring it. Called once, before the node is
    /// entered.
    fn skips(&mut self, _node: NodeId, _meter: &mut Meter) -> Metered<bool> {
        Ok(false)
    }

    /// Prepares the links of `node` until the meter reaches `pause_at`, and returns whether they
    /// are ready. This lets a search pause inside a node that has very many links.
    fn make_ready(&mut self, _node: NodeId, _pause_at: u64, _meter: &mut Meter) -> Metered<bool> {
        Ok(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// The current SCC contains an accepting cycle, or links to a closed SCC that reaches one.
    Accepting,
    /// The current SCC is complete, and no accepting cycle can be reached from it.
    Empty,
    Paused,
    Finished,
}

/// The position of a live node in `Search::live`, or one of three constants. A node is *useful* if
/// it reaches an accepting cycle, and *empty* if it does not.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Status(u32);

impl Status {
    const USEFUL: Self = Self(u32::MAX - 2);
    const EMPTY: Self = Self(u32::MAX - 1);
    const UNSEEN: Self = Self(u32::MAX);

    fn live(self) -> Option<usize> {
        (self < Self::USEFUL).then_some(self.0 as usize)
    }
}

/// The first node of an SCC that is still open.
struct Root {
    position: u32,
    /// The marks of the link by which the search entered the SCC.
    entry: ProductMarks,
    inside: ProductMarks,
    useful: bool,
}

/// A node on the depth-first path. Its unexplored links are `pending[first_pending..]`.
struct Frame {
    position: u32,
    first_pending: u32,
}

pub(crate) struct Search<L> {
    starts: Vec<NodeId>,
    statuses: Vec<Status>,
    /// The nodes of the open SCCs, in the order in which they were entered.
    live: Vec<NodeId>,
    roots: Vec<Root>,
    frames: Vec<Frame>,
    pending: Vec<(NodeId, ProductMarks)>,
    links: Vec<Link<L>>,
    /// The node on top of `pending`, if the search paused while preparing its links.
    unready: Option<NodeId>,
    /// Whether the last event was [`Event::Empty`], whose SCC the next call closes.
    closing: bool,
    entered: usize,
}

impl<L: Copy> Search<L> {
    pub(crate) fn new(starts: Vec<NodeId>) -> Self {
        Self {
            pending: starts.iter().rev().map(|&start| (start, ProductMarks::NONE)).collect(),
            starts,
            statuses: Vec::new(),
            live: Vec::new(),
            roots: Vec::new(),
            frames: Vec::new(),
            links: Vec::new(),
            unready: None,
            closing: false,
            entered: 0,
        }
    }

    /// Gives up on the open SCCs, counting them as useful, and goes on from `start`.
    pub(crate) fn restart(&mut self, start: NodeId) {
        for node in self.live.drain(..) {
            self.statuses[node] = Status::USEFUL;
        }
        self.roots.clear();
        self.frames.clear();
        self.pending.clear();
        self.pending.push((start, ProductMarks::NONE));
    }

    #[inline]
    fn status(&self, node: NodeId) -> Status {
        self.statuses.get(node.index()).copied().unwrap_or(Status::UNSEEN)
    }

    #[inline]
    fn set_status(&mut self, node: NodeId, status: Status) {
        grow_to_hold(&mut self.statuses, node, Status::UNSEEN);
        self.statuses[node] = status;
    }

    /// Explores until there is something to report, or the meter has reached `pause_at`.
    pub(crate) fn next<G: Graph<Label = L>>(
        &mut self,
        graph: &mut G,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Metered<Event> {
        if std::mem::take(&mut self.closing) {
            self.close(Status::EMPTY);
        }
        loop {
            let first_pending = self.frames.last().map_or(0, |frame| frame.first_pending as usize);
            if self.pending.len() == first_pending {
                let Some(frame) = self.frames.pop() else { return Ok(Event::Finished) };
                match self.roots.last().filter(|root| root.position == frame.position) {
                    Some(root) if root.useful => self.close(Status::USEFUL),
                    Some(_) => {
                        self.closing = true;
                        return Ok(Event::Empty);
                    }
                    None => {}
                }
                continue;
            }
            if meter.work() >= pause_at {
                return Ok(Event::Paused);
            }
            let Some((node, marks)) = self.pending.pop() else { continue };
            let status = self.status(node);
            if status == Status::UNSEEN {
                if self.unready.take() != Some(node) && graph.skips(node, meter)? {
                    self.set_status(node, Status::EMPTY);
                } else if graph.make_ready(node, pause_at, meter)? {
                    self.enter(graph, node, marks, meter)?;
                } else {
                    self.unready = Some(node);
                    self.pending.push((node, marks));
                    return Ok(Event::Paused);
                }
            } else if status != Status::EMPTY && self.follow(status, marks) {
                return Ok(Event::Accepting);
            }
        }
    }

    fn enter<G: Graph<Label = L>>(
        &mut self,
        graph: &mut G,
        node: NodeId,
        entry: ProductMarks,
        meter: &mut Meter,
    ) -> Metered<()> {
        let position = self.live.len() as u32;
        self.entered += 1;
        self.set_status(node, Status(position));
        self.live.push(node);
        self.roots.push(Root { position, entry, inside: ProductMarks::NONE, useful: false });
        self.frames.push(Frame { position, first_pending: self.pending.len() as u32 });
        self.links.clear();
        graph.successors(node, &mut self.links, meter)?;
        // Links back to known nodes go on top: they may close a cycle at no cost.
        for unseen in [true, false] {
            for link in self.links.iter().rev() {
                let status = self.status(link.target);
                if status != Status::EMPTY && (status == Status::UNSEEN) == unseen {
                    self.pending.push((link.target, link.marks));
                }
            }
        }
        meter.tick(8 + 2 * self.links.len())
    }

    /// Takes a link to a live or useful node, and returns whether that makes the SCC useful.
    fn follow(&mut self, target: Status, mut marks: ProductMarks) -> bool {
        debug_assert!(target <= Status::USEFUL);
        let mut inherited = false;
        match target.live() {
            Some(position) => {
                while let Some(merged) = self.roots.pop_if(|root| root.position as usize > position)
                {
                    marks |= merged.entry;
                    marks |= merged.inside;
                    inherited |= merged.useful;
                }
            }
            None => marks = ProductMarks::NONE,
        }
        let Some(root) = self.roots.last_mut() else { return false };
        let was_useful = root.useful || inherited;
        root.inside |= marks;
        root.useful =
            was_useful || root.inside == ProductMarks::BOTH_ACCEPT || target == Status::USEFUL;
        root.useful && !was_useful
    }

    fn close(&mut self, status: Status) {
        let Some(root) = self.roots.pop() else { return };
        for node in self.live.drain(root.position as usize..) {
            self.statuses[node] = status;
        }
        if let Some(parent) = self.roots.last_mut() {
            parent.useful |= root.useful;
        }
    }

    /// Overrules the last [`Event::Empty`]: the SCC is useful after all.
    pub(crate) fn keep_component(&mut self) {
        debug_assert!(self.closing);
        self.closing = false;
        if let Some(root) = self.roots.last_mut() {
            root.useful = true;
        }
        self.close(Status::USEFUL);
    }

    /// The nodes of the SCC that the last event refers to.
    pub(crate) fn component(&self) -> &[NodeId] {
        &self.live[self.roots.last().map_or(0, |root| root.position as usize)..]
    }

    /// The marks on the links inside [`Self::component`].
    pub(crate) fn component_marks(&self) -> ProductMarks {
        self.roots.last().map_or(ProductMarks::NONE, |root| root.inside)
    }

    pub(crate) fn in_component(&self, node: NodeId) -> bool {
        let first = self.live.len() - self.component().len();
        self.status(node).live().is_some_and(|position| position >= first)
    }

    /// The live nodes that are worth examining for an accepting cycle: those from the first open
    /// SCC in which the first factor accepts. While few nodes are live, all are returned, because
    /// an unexplored link may close a cycle and the next node may be expensive.
    pub(crate) fn promising_nodes(&self) -> &[NodeId] {
        const FEW: usize = 1024;
        if self.live.len() <= FEW {
            return &self.live;
        }
        let root = self.roots.iter().find(|root| root.inside.first_accepts());
        root.map_or(&[], |root| &self.live[root.position as usize..])
    }

    pub(crate) fn is_live(&self, node: NodeId) -> bool {
        self.status(node).live().is_some()
    }

    /// Whether the node is known to reach an accepting cycle.
    pub(crate) fn is_useful(&self, node: NodeId) -> bool {
        self.status(node) == Status::USEFUL
    }

    /// How many nodes have been entered.
    pub(crate) fn entered(&self) -> usize {
        self.entered
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.statuses)
            + bytes_of(&self.live)
            + bytes_of(&self.roots)
            + bytes_of(&self.frames)
            + bytes_of(&self.pending)
    }

    /// A shortest path of `allowed` steps among the live nodes, from one of `sources` to a step
    /// that `is_goal`. The path is empty if there is none.
    fn path<G: Graph<Label = L>>(
        &self,
        graph: &mut G,
        sources: &[NodeId],
        allowed: impl Fn(&Step<L>) -> bool,
        is_goal: impl Fn(&Step<L>) -> bool,
        meter: &mut Meter,
    ) -> Metered<Vec<Step<L>>> {
        let _memory = meter.hold(self.live.len() * size_of::<Option<Option<Step<L>>>>())?;
        let mut arrivals: Vec<Option<Option<Step<L>>>> = vec![None; self.live.len()];
        let position = |node| self.status(node).live();
        let mut queue: VecDeque<usize> =
            sources.iter().filter_map(|&node| position(node)).collect();
        for &source in &queue {
            arrivals[source] = Some(None);
        }
        let mut links = Vec::new();
        while let Some(current) = queue.pop_front() {
            links.clear();
            graph.successors(self.live[current], &mut links, meter)?;
            meter.tick(4 + links.len())?;
            for step in links.iter().map(|&link| Step { source: self.live[current], link }) {
                let Some(next) = position(step.link.target).filter(|_| allowed(&step)) else {
                    continue;
                };
                if is_goal(&step) {
                    let before = |step: &Step<L>| arrivals[position(step.source)?].flatten();
                    let mut path: Vec<_> = std::iter::successors(Some(step), before).collect();
                    path.reverse();
                    return Ok(path);
                }
                if arrivals[next].is_none() {
                    arrivals[next] = Some(Some(step));
                    queue.push_back(next);
                }
            }
        }
        Ok(Vec::new())
    }

    /// A short accepting lasso, after the first [`Event::Accepting`].
    pub(crate) fn lasso<G: Graph<Label = L>>(
        &self,
        graph: &mut G,
        meter: &mut Meter,
    ) -> Metered<Lasso<Step<L>>> {
        let inside = |node| self.in_component(node);
        self.lasso_with(
            graph,
            inside,
            |step| inside(step.link.target),
            ProductMarks::BOTH_ACCEPT,
            Vec::<fn(&L) -> bool>::new(),
            meter,
        )
    }

    /// A short lasso whose cycle starts at a node that is `inside`, takes only `allowed` steps,
    /// sees all of `marks`, and has a label that satisfies each predicate in `labels`. The allowed
    /// steps must form a strongly connected part of the live nodes.
    pub(crate) fn lasso_with<G: Graph<Label = L>>(
        &self,
        graph: &mut G,
        inside: impl Fn(NodeId) -> bool,
        allowed: impl Fn(&Step<L>) -> bool + Copy,
        marks: ProductMarks,
        mut labels: Vec<impl Fn(&L) -> bool>,
        meter: &mut Meter,
    ) -> Metered<Lasso<Step<L>>> {
        let start_inside = self.starts.iter().copied().find(|&start| inside(start));
        let prefix = match start_inside {
            Some(_) => Vec::new(),
            None => {
                self.path(graph, &self.starts, |_| true, |step| inside(step.link.target), meter)?
            }
        };
        let mut cycle: Vec<Step<L>> = Vec::new();
        let Some(anchor) = prefix.last().map(|step| step.link.target).or(start_inside) else {
            return Err(LOST);
        };
        let mut here = anchor;
        let mut seen = ProductMarks::NONE;
        loop {
            let complete = seen.contains(marks) && labels.is_empty();
            if complete && here == anchor && !cycle.is_empty() {
                return Ok(Lasso { prefix, cycle });
            }
            let is_goal = |Step { link, .. }: &Step<L>| match complete {
                true => link.target == anchor,
                false => {
                    (!seen.contains(marks) && !seen.contains(link.marks))
                        || labels.iter().any(|wanted| wanted(&link.label))
                }
            };
            let leg = self.path(graph, &[here], allowed, is_goal, meter)?;
            let Some(last) = leg.last() else { return Err(LOST) };
            here = last.link.target;
            for step in leg {
                seen |= step.link.marks;
                labels.retain(|wanted| !wanted(&step.link.label));
                cycle.push(step);
            }
        }
    }
}

/// Searches without pausing, and returns an accepting lasso if there is one.
pub(crate) fn find_lasso<G: Graph>(
    graph: &mut G,
    starts: Vec<NodeId>,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Step<G::Label>>>> {
    let mut search = Search::new(starts);
    let mut memory = meter.lease();
    loop {
        match search.next(graph, meter.work() + STRIDE, meter)? {
            Event::Accepting => return search.lasso(graph, meter).map(Some),
            Event::Finished => return Ok(None),
            Event::Empty | Event::Paused => memory.resize(search.bytes())?,
        }
    }
}
