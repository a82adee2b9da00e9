//! Spot as an oracle, in a Python process of its own.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::testing::model::{Arc, Model, ModelCondition};

/// Replaces `!x` by the set `x + sets`.
fn positive(condition: &ModelCondition, sets: u8) -> ModelCondition {
    match condition {
        &ModelCondition::Term { fin, absent: true, set } => {
            ModelCondition::Term { fin, absent: false, set: set + sets }
        }
        ModelCondition::And(a, b) => positive(a, sets).and(positive(b, sets)),
        ModelCondition::Or(a, b) => positive(a, sets).or(positive(b, sets)),
        other => other.clone(),
    }
}

/// The model with one initial state and no negated sets. Some releases of Spot lose edges when they join
/// several initial states, and crash on `Inf(!x)`.
fn text(model: &Model) -> String {
    let mut single = model.starting_at(vec![model.states]);
    let first_steps = model.arcs.iter().filter(|arc| model.initial.contains(&arc.from));
    single.arcs.extend(first_steps.map(|&arc| Arc { from: model.states, ..arc }));
    single.states += 1;
    let condition = positive(&model.condition, model.sets);
    if condition != model.condition {
        single
            .arcs
            .iter_mut()
            .for_each(|arc| arc.marks |= (!arc.marks & ((1 << model.sets) - 1)) << model.sets);
        (single.sets, single.condition) = (2 * model.sets, condition);
    }
    single.text()
}

pub(super) struct Spot {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Spot {
    pub(super) fn start() -> Self {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/soak/oracle.py");
        let mut child = Command::new("python3")
            .arg(script)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("python3 starts");
        Self { replies: BufReader::new(child.stdout.take().unwrap()), child }
    }

    fn ask(&mut self, automata: &[&str]) -> Option<bool> {
        let question = automata.join("\t").replace('\n', " ") + "\n";
        self.child.stdin.as_mut().unwrap().write_all(question.as_bytes()).unwrap();
        let mut reply = String::new();
        self.replies.read_line(&mut reply).unwrap();
        match reply.trim() {
            "True" => Some(true),
            "False" => Some(false),
            "None" => None,
            _ => {
                let status = self.child.wait().unwrap();
                assert!(status.code().is_none(), "Spot failed on {question}");
                *self = Self::start();
                None
            }
        }
    }

    /// Spot's verdict, unless it runs out of time.
    pub(super) fn included(&mut self, a: &Model, b: &Model) -> Option<bool> {
        self.ask(&[&text(a), &text(b)])
    }

    /// Spot's verdict on two formulas, unless it runs out of time.
    pub(super) fn implies(&mut self, a: &str, b: &str) -> Option<bool> {
        self.ask(&["LTL", a, b])
    }

    /// Whether `result` is equivalent to Spot's own `a` less `b`, unless it is too large to tell.
    pub(super) fn is_difference(&mut self, a: &Model, b: &Model, result: &str) -> Option<bool> {
        self.ask(&[&text(a), &text(b), result])
    }
}

impl Drop for Spot {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let _ = self.child.wait();
    }
}
