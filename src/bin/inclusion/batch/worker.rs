//! Checks one pair at a time in a child process.

use std::io::Read;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::Deserialize;

use super::record::{Answer, Record};
use super::table::Pair;
use crate::arguments::{Matching, Settings};
use crate::console::Failure;
use crate::report::Details;
use crate::session::BATCH_VARIABLE;

#[derive(Deserialize)]
struct Reply {
    verdict: Answer,
    #[serde(flatten)]
    details: Details,
}

pub struct Worker<'a> {
    program: PathBuf,
    flags: Vec<String>,
    stopped: &'a AtomicBool,
    child: Mutex<Option<Child>>,
}

impl<'a> Worker<'a> {
    pub fn new(
        settings: &Settings,
        threads: usize,
        stopped: &'a AtomicBool,
    ) -> Result<Self, Failure> {
        let program = std::env::current_exe()
            .map_err(|cause| Failure::new(format!("cannot find this program: {cause}")))?;
        let mut flags = vec![
            "--json".to_owned(),
            "--quiet".to_owned(),
            format!("--threads={threads}"),
            format!("--engine={}", settings.engine),
        ];
        flags
            .extend(settings.timeout.map(|timeout| format!("--timeout={}", timeout.as_secs_f64())));
        flags.extend(settings.memory.map(|bytes| format!("--memory={bytes}")));
        let switches = [
            (settings.no_subsumption, "--no-subsumption"),
            (settings.cross_check, "--cross-check"),
            (settings.match_aps == Matching::Position, "--match-aps=position"),
            (true, "--"),
        ];
        flags.extend(switches.iter().filter(|(is_on, _)| *is_on).map(|(_, flag)| flag.to_string()));
        Ok(Self { program, flags, stopped, child: Mutex::new(None) })
    }

    fn child(&self) -> MutexGuard<'_, Option<Child>> {
        self.child.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the current check, and lets no worker begin another.
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
        // It may have ended already.
        self.child().iter_mut().for_each(|child| _ = child.kill());
    }

    /// The pair's result, or `None` if the batch was stopped before there was one.
    pub fn check(&self, pair: &Pair) -> Option<Record> {
        let start = Instant::now();
        let failed = |verdict, reason: String| {
            (verdict, Details { reason: Some(reason), ..Details::default() })
        };
        let (verdict, mut details) = match self.run(pair) {
            Err(cause) => failed(Answer::Error, format!("cannot run the check: {cause}")),
            Ok((status, _, errors)) if status.code() == Some(2) => {
                failed(Answer::Error, errors.trim_start_matches("error: ").trim_end().to_owned())
            }
            Ok((status, output, errors)) => worst_reply(status, &output).unwrap_or_else(|| {
                failed(Answer::Unknown, format!("the check died ({status}) {}", errors.trim()))
            }),
        };
        if matches!(verdict, Answer::Unknown | Answer::Error) {
            // Ctrl-C reaches the whole group, and may reach the child first.
            let was_cancelled =
                details.reason.as_deref().is_some_and(|reason| reason.starts_with("cancelled"));
            if self.stopped.fetch_or(was_cancelled, Ordering::Relaxed) || was_cancelled {
                return None;
            }
        }
        details.stats.seconds = start.elapsed().as_secs_f64();
        Some(Record::new(pair, verdict, details))
    }

    /// How the child ended, and its two outputs.
    fn run(&self, pair: &Pair) -> std::io::Result<(ExitStatus, String, String)> {
        let mut slot = self.child();
        if self.stopped.load(Ordering::Relaxed) {
            return Err(std::io::ErrorKind::Interrupted.into());
        }
        let mut command = Command::new(&self.program);
        command
            .args(&self.flags)
            .args(&pair.paths)
            .env(BATCH_VARIABLE, std::process::id().to_string());
        let child = slot.insert(
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?,
        );
        let pipes = (child.stdout.take(), child.stderr.take());
        drop(slot);
        // Under `--quiet` standard error holds one short message, so it cannot fill up meanwhile.
        let (output, errors) = (drain(pipes.0)?, drain(pipes.1)?);
        let status = self.child().take().ok_or(std::io::ErrorKind::NotFound)?.wait()?;
        Ok((status, output, errors))
    }
}

fn drain(pipe: Option<impl Read>) -> std::io::Result<String> {
    pipe.map_or(Ok(String::new()), std::io::read_to_string)
}

/// The line that the exit code speaks of; there are several if A held several automata.
fn worst_reply(status: ExitStatus, output: &str) -> Option<(Answer, Details)> {
    let verdict = match status.code()? {
        0 => Answer::Included,
        1 => Answer::NotIncluded,
        3 => Answer::Unknown,
        _ => return None,
    };
    let mut replies = output.lines().filter_map(|line| serde_json::from_str::<Reply>(line).ok());
    replies.find(|reply| reply.verdict == verdict).map(|reply| (verdict, reply.details))
}
