//! IC3 from one state to one goal (Bradley, VMCAI 2011): a path there, or lemmas that show the state dead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::frames::{Frames, Goal, Reply};
use super::functions::State;
use super::system::Step;
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, define_id};

define_id!(NodeId);

pub(super) enum Progress {
    Unfinished,
    Path(Vec<Step>),
    Dead,
}

pub(super) struct Reachability {
    start: State,
    goal: Goal,
    /// The last frame that is looked at.
    top: usize,
    /// The steps that were found, each with the one before it. `None` stands for the start.
    tree: Vec<(Step, Option<NodeId>)>,
    /// The proof obligations, each with its level. The nearest to the goal goes first, and then the newest.
    queue: BinaryHeap<(Reverse<usize>, Option<NodeId>)>,
    /// The next frame to propagate once the queue is empty, if anything was learnt.
    unpropagated: Option<usize>,
}

impl Reachability {
    pub(super) fn new(start: State, goal: Goal) -> Self {
        let queue = BinaryHeap::from([(Reverse(0), None)]);
        Self { start, goal, top: 0, tree: Vec::new(), queue, unpropagated: None }
    }

    /// Does one piece of the work. If that is interrupted, the next call does it again.
    pub(super) fn advance(&mut self, frames: &mut Frames, meter: &mut Meter) -> Metered<Progress> {
        let Some(&(Reverse(level), node)) = self.queue.peek() else {
            return self.end_round(frames, meter).map(|()| Progress::Unfinished);
        };
        let state = node.map_or(&self.start, |node| &self.tree[node].0.target);
        if frames.is_dead(state, meter)? {
            self.queue.pop();
            return Ok(if node.is_none() { Progress::Dead } else { Progress::Unfinished });
        }
        let open_level = frames.first_open_level(self.goal, state, level, meter)?;
        if open_level > level {
            // It is tried again further out, which finds paths that are longer than there are frames.
            self.queue.pop();
            self.queue.extend((open_level <= self.top).then_some((Reverse(open_level), node)));
            return Ok(Progress::Unfinished);
        }
        match frames.step(self.goal, state, level, meter)? {
            Reply::Blocked(cube, distance) => {
                frames.learn(self.goal, (cube, distance), self.top, meter)?;
                self.unpropagated = Some(0);
            }
            Reply::Step(step) => {
                let arrives =
                    self.goal.is_none_or(|promise| step.promises.binary_search(&promise).is_err());
                let next = Some(NodeId::new(self.tree.len()));
                self.tree.push((step, node));
                if arrives {
                    return Ok(Progress::Path(self.path()));
                }
                self.queue.push((Reverse(level - 1), next));
            }
        }
        Ok(Progress::Unfinished)
    }

    /// The start is blocked in the last frame. Propagates a frame, or else begins again with one more.
    fn end_round(&mut self, frames: &mut Frames, meter: &mut Meter) -> Metered<()> {
        if let (Some(promise), Some(level)) = (self.goal, self.unpropagated) {
            let is_closed = frames.propagate(promise, level, meter)?;
            self.unpropagated = (!is_closed && level < self.top).then_some(level + 1);
        } else {
            self.top += 1;
            self.tree.clear();
            self.queue.push((Reverse(self.top), None));
        }
        Ok(())
    }

    /// The path to the newest node.
    fn path(&mut self) -> Vec<Step> {
        let mut path = Vec::new();
        while let Some((step, parent)) = self.tree.pop() {
            path.push(step);
            self.tree.truncate(parent.map_or(0, |parent| parent.index() + 1));
        }
        path.reverse();
        path
    }

    pub(super) fn bytes(&self) -> usize {
        self.tree.len() * (size_of::<Step>() + 8 * self.start.len())
    }
}
