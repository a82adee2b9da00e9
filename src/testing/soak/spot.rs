//! Spot as an oracle, in a Python process of its own.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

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
            _ => panic!("Spot did not answer {question}"),
        }
    }

    pub(super) fn included(&mut self, a: &str, b: &str) -> bool {
        self.ask(&[a, b]).unwrap()
    }

    /// Whether `result` is equivalent to Spot's own `a` less `b`, unless it is too large to tell.
    pub(super) fn is_difference(&mut self, a: &str, b: &str, result: &str) -> Option<bool> {
        self.ask(&[a, b, result])
    }
}

impl Drop for Spot {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let _ = self.child.wait();
    }
}
