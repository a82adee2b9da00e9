//! Checks one pair at a time in a child process.

use std::ffi::{OsStr, OsString};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::certificates::CertificateFolder;
use super::fingerprint::{FileState, Fingerprint, verdict_options};
use super::reply::{Ending, Replies, Reply};
use super::result::PairResult;
use super::table::TableRow;
use super::verdict::PairVerdict;
use crate::arguments::Settings;
use crate::limits::{cores, memory};
use crate::operand::Operand;
use crate::output::console::Failure;
use crate::session::BATCH_VARIABLE;

/// How long after a signal has killed a check the batch waits for the same signal. A scheduler such
/// as Slurm signals a job's processes one by one, and the children first.
const SIGNAL_DELAY: Duration = Duration::from_secs(1);
const SIGNAL_POLL: Duration = Duration::from_millis(10);

/// How every pair of a batch is checked.
pub struct CheckCommand<'a> {
    program: PathBuf,
    flags: Vec<String>,
    settings: &'a Settings,
    /// Whether results are written where a later batch may resume from them.
    needs_fingerprint: bool,
    certificates: Option<CertificateFolder>,
}

impl<'a> CheckCommand<'a> {
    /// Shares the machine out among `jobs` checks at once.
    pub fn new(
        settings: &'a Settings,
        jobs: usize,
        has_journal: bool,
        certificates: Option<CertificateFolder>,
    ) -> Result<Self, Failure> {
        let program = std::env::current_exe()
            .map_err(|cause| Failure::new(format!("cannot find this program: {cause}")))?;
        let threads = settings.threads.unwrap_or((cores() / jobs).max(1));
        // An rlimit is not shared out: each process has its own, and keeps to it by itself.
        let memory_share = || memory::of_machine().filter(|_| jobs > 1).map(|bytes| bytes / jobs);
        let memory = settings.memory.or_else(memory_share);
        let mut flags = vec!["--json".into(), "--quiet".into(), format!("--threads={threads}")];
        flags.extend(memory.map(|bytes| format!("--memory={bytes}")));
        flags.extend(verdict_options(settings));
        Ok(Self {
            program,
            flags,
            settings,
            needs_fingerprint: has_journal || settings.json,
            certificates,
        })
    }

    /// `spent` counts against the pair's time limit.
    fn spawn(&self, words: &[&OsStr], spent: Duration) -> std::io::Result<Child> {
        let time_left = self.settings.timeout.map(|time| time.saturating_sub(spent));
        Command::new(&self.program)
            .args(&self.flags)
            .args(time_left.map(|time| format!("--timeout={}", time.as_secs_f64())))
            .args(words)
            .env(BATCH_VARIABLE, std::process::id().to_string())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
    }
}

/// A check that has ended.
pub struct Checked {
    pub result: PairResult,
    /// A signal ended it, which says nothing of the pair, so the result is not stored.
    pub was_killed: bool,
}

pub struct Worker<'a> {
    command: &'a CheckCommand<'a>,
    stopped: &'a AtomicBool,
    child: Mutex<Option<Child>>,
}

impl<'a> Worker<'a> {
    pub fn new(command: &'a CheckCommand, stopped: &'a AtomicBool) -> Self {
        Self { command, stopped, child: Mutex::new(None) }
    }

    fn child(&self) -> MutexGuard<'_, Option<Child>> {
        self.child.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    /// Ends the current check, and lets no worker begin another.
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
        // It may have ended already.
        self.child().iter_mut().for_each(|child| _ = child.kill());
    }

    /// `None` if the batch was stopped before the pair had a verdict.
    pub fn check(&self, row: &TableRow) -> Option<Checked> {
        let before =
            self.command.needs_fingerprint.then(|| FileState::of_both(&row.operands, self.stopped));
        let start = Instant::now();
        let (mut reply, requirements, was_killed) = match self.decide(row) {
            Ok(Ending { reply, requirements, status }) => {
                (reply, requirements, status.code().is_none())
            }
            // This is no fault of the files, so it must not pass for an expected error.
            Err(cause) => (
                Reply::because(PairVerdict::Unknown, format!("cannot run the check: {cause}")),
                Vec::new(),
                false,
            ),
        };
        reply.details.stats.seconds = start.elapsed().as_secs_f64();
        if reply.is_cancelled() {
            // Ctrl-C reaches the whole group, and may reach the child first.
            self.stopped.store(true, Ordering::Relaxed);
        } else if was_killed {
            self.await_stop();
        }
        if self.is_stopped() && !reply.verdict.is_decided() {
            return None;
        }
        let mut result = PairResult::new(row, reply.verdict, reply.details, requirements);
        if let Some(before) = before.flatten() {
            self.hold_to_files(&mut result, &row.operands, &before);
        }
        Some(Checked { result, was_killed })
    }

    /// Gives the result its fingerprint, if the check can have read nothing but `before`.
    fn hold_to_files(
        &self,
        result: &mut PairResult,
        paths: &[Operand; 2],
        before: &[FileState; 2],
    ) {
        // The verdict is in hand, so a stop must not cost it.
        let never = AtomicBool::new(false);
        let has_changed =
            |path: &Operand, before| FileState::of(path, &never).as_ref() != Some(before);
        match paths.iter().zip(before).find(|(path, before)| has_changed(path, before)) {
            Some((path, _)) => {
                let warning = format!("{path}: the file changed while it was checked");
                result.details.warnings.push(warning);
            }
            None => {
                result.fingerprint =
                    Some(Fingerprint::new(before.each_ref(), self.command.settings))
            }
        }
    }

    fn await_stop(&self) {
        let start = Instant::now();
        while !self.is_stopped() && start.elapsed() < SIGNAL_DELAY {
            std::thread::sleep(SIGNAL_POLL);
        }
    }

    fn decide(&self, row: &TableRow) -> std::io::Result<Ending> {
        let (operands, start) = (row.operands.each_ref().map(argument), Instant::now());
        let [a, b] = operands.each_ref().map(OsString::as_os_str);
        let word = OsStr::new;
        // A counterexample that makes the pair fail gets its trace, for any later report.
        let would_fail =
            row.expected.verdict.is_some_and(|expected| expected != PairVerdict::NotIncluded);
        let trace = (self.command.settings.trace || would_fail).then_some(word("--trace"));
        let pair: Vec<&OsStr> = trace.into_iter().chain([a, b]).collect();
        let Some(folder) = &self.command.certificates else {
            return self.run(&pair, Duration::ZERO);
        };
        // What an earlier batch has left there may be about another pair.
        let path = Path::new(".").join(folder.path(row.line));
        let _ = std::fs::remove_file(&path);
        let certificate = path.as_os_str();
        let checked =
            self.run(&[&[word("--certificate"), certificate], &pair[..]].concat(), Duration::ZERO)?;
        if checked.reply.verdict != PairVerdict::Included {
            return Ok(checked);
        }
        let verifying = [word("verify"), word("--claim=included"), a, b, certificate];
        let Ending { reply: verified, status, .. } = self.run(&verifying, start.elapsed())?;
        if !folder.is_kept() || !status.success() {
            let _ = std::fs::remove_file(&path);
        }
        let reason = verified.details.reason.unwrap_or_default();
        let reply = match status.code() {
            Some(0) => checked.reply,
            Some(1) => {
                Reply::because(PairVerdict::Unknown, "the certificate is invalid".to_owned())
            }
            _ => Reply::because(PairVerdict::Unknown, reason),
        };
        Ok(Ending { reply, status, ..checked })
    }

    fn run(&self, words: &[&OsStr], spent: Duration) -> std::io::Result<Ending> {
        let mut slot = self.child();
        if self.is_stopped() {
            return Err(ErrorKind::Interrupted.into());
        }
        let child = slot.insert(self.command.spawn(words, spent)?);
        let pipes = child.stdout.take().zip(child.stderr.take());
        drop(slot);
        let outputs = pipes.ok_or(ErrorKind::BrokenPipe.into()).and_then(read_outputs);
        let mut child = self.child().take().ok_or(ErrorKind::NotFound)?;
        let (replies, errors) = outputs.inspect_err(|_| _ = child.kill().and(child.wait()))?;
        let status = child.wait()?;
        Ok(replies.conclude(status, &errors))
    }
}

/// An operand as one word of a command line.
fn argument(operand: &Operand) -> OsString {
    match operand {
        Operand::Formulas(texts) => format!("--formula={}", texts.join("\n")).into(),
        Operand::File(path) if path.as_os_str().as_encoded_bytes().starts_with(b"-") => {
            Path::new(".").join(path).into()
        }
        Operand::File(path) => path.into(),
    }
}

/// Reads both at once, since the child waits while either pipe is full.
fn read_outputs(
    (output, mut errors): (impl Read, impl Read + Send),
) -> std::io::Result<(Replies, String)> {
    let mut bytes = Vec::new();
    let replies = std::thread::scope(|scope| {
        std::thread::Builder::new().spawn_scoped(scope, || errors.read_to_end(&mut bytes))?;
        Replies::read(output)
    })?;
    Ok((replies, String::from_utf8_lossy(&bytes).into_owned()))
}
