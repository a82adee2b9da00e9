//! What a child process said of its pair.

use std::io::{BufRead, BufReader, Read};
use std::process::ExitStatus;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::verdict::PairVerdict;
use crate::output::json::Details;

/// A long stream may have a warning for each automaton, and a result is one line.
const MAX_WARNINGS: usize = 100;

/// A journal stores those for the requirements of a list.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reply {
    #[serde(default)]
    pub requirement: Option<String>,
    pub verdict: PairVerdict,
    #[serde(flatten)]
    pub details: Details,
}

impl Reply {
    pub fn because(verdict: PairVerdict, reason: String) -> Self {
        let details = Details { reason: Some(reason), ..Details::default() };
        Self { requirement: None, verdict, details }
    }

    pub fn is_cancelled(&self) -> bool {
        let reason = self.details.reason.as_deref().unwrap_or_default();
        self.verdict == PairVerdict::Unknown && reason.starts_with("cancelled")
    }
}

/// What matters of a child's standard output, which has a line for each automaton of A.
#[derive(Default)]
pub struct Replies {
    first_of_each_verdict: Vec<Reply>,
    requirements: Vec<Reply>,
    warnings: IndexSet<String>,
    has_more_warnings: bool,
}

impl Replies {
    pub fn read(output: impl Read) -> std::io::Result<Self> {
        let mut replies = Self::default();
        for line in BufReader::new(output).split(b'\n') {
            if let Ok(reply) = serde_json::from_slice(&line?) {
                replies.add(reply);
            }
        }
        Ok(replies)
    }

    fn add(&mut self, mut reply: Reply) {
        self.warnings.extend(reply.details.warnings.drain(..));
        self.has_more_warnings |= self.warnings.len() > MAX_WARNINGS;
        self.warnings.truncate(MAX_WARNINGS);
        if reply.requirement.is_some() {
            self.requirements.push(reply.clone());
        }
        if self.first_of_each_verdict.iter().all(|first| first.verdict != reply.verdict) {
            self.first_of_each_verdict.push(reply);
        }
    }

    /// The reply for the whole pair, and those for its requirements.
    /// The exit status decides, since good automata may be followed
    /// by a bad one. `errors` is the child's standard error.
    pub fn conclude(self, status: ExitStatus, errors: &str) -> Ending {
        let mut firsts = self.first_of_each_verdict.into_iter();
        let mut first = |verdict| firsts.find(|reply| reply.verdict == verdict);
        let reply = match status.code() {
            Some(0) => first(PairVerdict::Included),
            Some(1) => first(PairVerdict::NotIncluded),
            Some(2) => {
                let message = errors.trim_start_matches("error: ").trim_end();
                Some(Reply::because(PairVerdict::Error, message.to_owned()))
            }
            Some(3) => first(PairVerdict::Unknown),
            _ => None,
        };
        let is_whole = reply.as_ref().is_some_and(|reply| reply.verdict != PairVerdict::Error);
        let mut reply = reply.unwrap_or_else(|| {
            let reason = format!("the check died ({status}) {}", errors.trim());
            Reply::because(PairVerdict::Unknown, reason.trim_end().to_owned())
        });
        reply.details.warnings = self.warnings.into_iter().collect();
        if self.has_more_warnings {
            reply.details.warnings.push("further warnings are left out".to_owned());
        }
        if reply.requirement.is_some() {
            reply.details.vacuity = None;
        }
        Ending {
            reply,
            requirements: if is_whole { self.requirements } else { Vec::new() },
            status,
        }
    }
}

/// How a child process has ended.
pub struct Ending {
    pub reply: Reply,
    pub requirements: Vec<Reply>,
    pub status: ExitStatus,
}
