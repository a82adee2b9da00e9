//! A claim's labels, and the jumps to them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::doubts::{Doubt, Doubts};
use super::program::{Atomicity, Instruction, Point, Statement};
use super::text::{ClaimText, STATEMENT_KEYWORDS, unsupported};
use crate::base::error::{Error, quoted};

/// Whether Spin gives the label a meaning beyond being a place to go to.
pub(super) fn is_special(label: &str) -> bool {
    ["accept", "end", "progress"].iter().any(|prefix| label.starts_with(prefix))
}

pub(super) struct LabelTable<'c, 'a> {
    claim: &'c ClaimText<'a>,
    points: FxHashMap<&'a str, Point>,
    /// Every name that follows a `goto`.
    wanted: FxHashSet<&'a str>,
    /// Each `goto`, and the position of the name after it.
    jumps: Vec<(Point, usize)>,
}

impl<'c, 'a> LabelTable<'c, 'a> {
    pub(super) fn new(claim: &'c ClaimText<'a>) -> Self {
        let jumps = claim.tokens.windows(2).filter(|pair| pair[0].text == "goto");
        let wanted = jumps.map(|pair| pair[1].text).collect();
        Self { claim, points: FxHashMap::default(), wanted, jumps: Vec::new() }
    }

    pub(super) fn has_name_and_colon(&self, position: usize) -> bool {
        self.claim.is_name(position) && self.claim.word(position + 1) == ":"
    }

    /// Whether the name and colon at `position` could begin `process:variable`, and would be of no
    /// use as a label. Spin tells the two apart by the model, which is not at hand.
    pub(super) fn may_be_remote_variable(&self, position: usize) -> bool {
        let (name, after) = (self.claim.word(position), position + 2);
        !is_special(name)
            && !self.wanted.contains(name)
            && self.claim.is_name(after)
            && !self.claim.starts_line(after)
            && !STATEMENT_KEYWORDS.contains(&self.claim.word(after))
            && !self.has_name_and_colon(after)
    }

    /// Puts the label at `position` on a point.
    pub(super) fn define(
        &mut self,
        position: usize,
        point: Point,
        program: &mut [Statement<'a>],
        doubts: &mut Doubts,
    ) -> Result<(), Error> {
        let (label, place) = (self.claim.word(position), self.claim.cursor(position));
        let statement = &mut program[point];
        if statement.atomicity == Atomicity::Deterministic {
            return Err(unsupported(place, "a label inside `d_step`"));
        }
        if self.points.insert(label, point).is_some() {
            return Err(place.error(format!("the label {} is defined twice", quoted(label))));
        }
        statement.first_label.get_or_insert(label);
        if label.starts_with("end") {
            statement.is_final = true;
            doubts.raise(Doubt::EndLabel, position);
        } else if label.starts_with("accept") {
            statement.is_accepting = true;
            if statement.atomicity == Atomicity::Atomic {
                doubts.raise(Doubt::AcceptInAtomic, position);
            }
        }
        Ok(())
    }

    pub(super) fn add_jump(&mut self, source: Point, position: usize) {
        self.jumps.push((source, position));
    }

    pub(super) fn link(self, program: &mut [Statement]) -> Result<(), Error> {
        for (source, position) in self.jumps {
            let label = self.claim.word(position);
            let Some(&target) = self.points.get(label) else {
                let message = format!("there is no label {}", quoted(label));
                return Err(self.claim.cursor(position).error(message));
            };
            program[source].instruction = Instruction::Jump(target);
        }
        Ok(())
    }
}
