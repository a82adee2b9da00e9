//! Checks pairs in child processes, several at once.

use std::ffi::{OsStr, OsString};
use std::io;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Mutex, MutexGuard, mpsc};
use std::time::{Duration, Instant};

use indexmap::IndexSet;
use tempfile::TempDir;

use super::result::{FileState, Fingerprint, PairResult, Reply, verdict_options};
use super::table::{PairVerdict, Row, RowQuestion};
use crate::arguments::Settings;
use crate::limits::{cores, memory};
use crate::lock::locked;
use crate::operand::Operand;
use crate::output::console::Failure;
use crate::session::BATCH_VARIABLE;

/// Short enough that a signal seems to take effect at once.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// After a signal has killed a check, the batch waits this long for the same signal. A scheduler
/// such as Slurm signals the processes of a job one by one, and the children first.
const SIGNAL_DELAY: Duration = Duration::from_secs(1);
/// A long stream may have a warning for each automaton, and a result is one line.
const MAX_WARNINGS: usize = 100;

pub enum CertificateFolder {
    Kept(PathBuf),
    Temporary(TempDir),
}

impl CertificateFolder {
    /// The path of the certificate for this line of the table.
    pub fn path(&self, line: u64) -> PathBuf {
        match self {
            Self::Kept(folder) => folder.join(format!("{line}.cert.gz")),
            Self::Temporary(folder) => folder.path().join(format!("{line}.cert")),
        }
    }
}

pub struct Pool<'a> {
    pub jobs: usize,
    pub settings: &'a Settings,
    /// Whether the results are written where a later batch may resume from them.
    pub needs_fingerprints: bool,
    pub certificates: Option<CertificateFolder>,
    pub stopped: &'a AtomicBool,
}

impl Pool<'_> {
    /// Checks the rows at the indices in `pending`, in that order, until `stopped` is set or
    /// `observe` fails. `observe` gets the index and result of each check that ends, even after a
    /// stop if the check has a verdict. While no check ends, it gets `None` at intervals.
    pub fn check_all(
        &self,
        rows: &[Row],
        pending: &[usize],
        mut observe: impl FnMut(Option<(usize, PairResult)>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let program = &std::env::current_exe()
            .map_err(|cause| Failure::new(format!("cannot find this program: {cause}")))?;
        let flags = &self.flags();
        let new_worker = |_| Worker { pool: self, program, flags, child: Mutex::new(None) };
        let workers = Vec::from_iter((0..self.jobs).map(new_worker));
        let next = &AtomicUsize::new(0);
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let mut status = workers.iter().try_for_each(|worker| {
                let sender = sender.clone();
                let thread = std::thread::Builder::new().spawn_scoped(scope, move || {
                    while let Some(&index) = pending.get(next.fetch_add(1, Ordering::Relaxed))
                        && let Some(result) = worker.check(&rows[index])
                    {
                        _ = sender.send((index, result));
                    }
                });
                thread
                    .map(drop)
                    .map_err(|cause| Failure::new(format!("cannot start a job: {cause}")))
            });
            drop(sender);
            loop {
                if status.is_err() || self.is_stopped() {
                    self.stopped.store(true, Ordering::Relaxed);
                    for worker in &workers {
                        // This fails only if the child has already ended.
                        _ = worker.child().as_mut().map(Child::kill);
                    }
                }
                match receiver.recv_timeout(POLL_INTERVAL) {
                    Err(RecvTimeoutError::Disconnected) => return status,
                    ended => status = status.and(observe(ended.ok())),
                }
            }
        })
    }

    /// The flags of every child. The jobs share the cores and the memory equally.
    fn flags(&self) -> Vec<String> {
        let threads = self.settings.threads.unwrap_or((cores() / self.jobs).max(1));
        // An rlimit is not shared, since it applies to each process separately.
        let share =
            || memory::of_machine().filter(|_| self.jobs > 1).map(|bytes| bytes / self.jobs);
        let mut flags = vec!["--json".into(), "--quiet".into(), format!("--threads={threads}")];
        flags.extend(self.settings.memory.or_else(share).map(|bytes| format!("--memory={bytes}")));
        flags.extend(verdict_options(self.settings));
        flags
    }

    fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }
}

/// Runs one child process at a time.
struct Worker<'a> {
    pool: &'a Pool<'a>,
    program: &'a Path,
    flags: &'a [String],
    child: Mutex<Option<Child>>,
}

/// What a child process has reported.
struct Report {
    /// The reply for the pair as a whole.
    reply: Reply,
    requirements: Vec<Reply>,
    /// The exit code, or `None` if a signal killed the child.
    code: Option<i32>,
}

impl Worker<'_> {
    fn child(&self) -> MutexGuard<'_, Option<Child>> {
        locked(&self.child)
    }

    /// Returns `None` if the batch was stopped before the pair had a verdict.
    fn check(&self, row: &Row) -> Option<PairResult> {
        let pool = self.pool;
        let state =
            |operand| pool.needs_fingerprints.then(|| FileState::of(operand, pool.stopped))?;
        let before = row.operands.iter().map(state).collect::<Option<Vec<_>>>();
        let start = Instant::now();
        let Report { mut reply, requirements, code } = self.decide(row).unwrap_or_else(|cause| {
            // The files are not at fault, so this must not pass as an expected error.
            let reason = format!("cannot run the check: {cause}");
            let reply = Reply::with_reason(PairVerdict::Unknown, &reason);
            Report { reply, requirements: Vec::new(), code: Some(3) }
        });
        reply.details.stats.seconds = start.elapsed().as_secs_f64();
        let reason = reply.details.reason.as_deref().unwrap_or_default();
        if reply.verdict == PairVerdict::Unknown && reason.starts_with("cancelled") {
            // Ctrl-C goes to the whole process group, and may reach the child first.
            pool.stopped.store(true, Ordering::Relaxed);
        } else if code.is_none() {
            let killed = Instant::now();
            while !pool.is_stopped() && killed.elapsed() < SIGNAL_DELAY {
                std::thread::sleep(POLL_INTERVAL);
            }
        }
        if pool.is_stopped() && !reply.verdict.is_decided() {
            return None;
        }
        let mut result = PairResult::new(row, reply.verdict, reply.details, requirements);
        result.was_killed = code.is_none();
        if let Some(before) = before {
            // The verdict is known, so a stop must not interrupt this hashing.
            let after = |operand| FileState::of(operand, &AtomicBool::new(false));
            let changed = row
                .operands
                .iter()
                .zip(&before)
                .find(|&(operand, before)| after(operand).as_ref() != Some(before));
            if let Some((file, _)) = changed {
                let warning = format!("{file}: the file changed while it was checked");
                result.details.warnings.push(warning);
            } else {
                result.fingerprint = Some(Fingerprint::new(row, &before, pool.settings));
            }
        }
        Some(result)
    }

    /// Runs the check and, under `--certify`, verifies its certificate.
    fn decide(&self, row: &Row) -> io::Result<Report> {
        let start = Instant::now();
        let operands = Vec::from_iter(row.operands.iter().map(argument));
        let operands = Vec::from_iter(operands.iter().map(OsString::as_os_str));
        let mut words = Vec::from_iter(row.question.command().map(OsStr::new));
        // A counterexample that makes the pair fail gets a trace, for this or a later report.
        let any_failure_will_do = row.expected.is_no() && row.expected.failures.is_empty();
        if self.pool.settings.trace || row.expected.verdict.is_some() && !any_failure_will_do {
            words.push("--trace".as_ref());
        }
        let own_options = Vec::from_iter(row.own_options());
        words.extend(own_options.iter().map(OsStr::new));
        words.extend(&operands);
        let run = |words: &[&OsStr], spent| self.run(row, words, spent);
        let Some(folder) = &self.pool.certificates else { return run(&words, Duration::ZERO) };
        let refusal = |reason| {
            let reply = Reply::with_reason(PairVerdict::Error, reason);
            Ok(Report { reply, requirements: Vec::new(), code: Some(2) })
        };
        let claim = match row.question {
            RowQuestion::Included => "--claim=included",
            RowQuestion::Equivalent => "--claim=equivalent",
            RowQuestion::Check => return refusal("a certificate cannot cover a model"),
            RowQuestion::Hyper => return refusal("a certificate cannot cover HyperLTL"),
        };
        let path = Path::new(".").join(folder.path(row.line));
        // A certificate from an earlier batch may be about another pair.
        let _ = std::fs::remove_file(&path);
        words.extend(["--certificate".as_ref(), path.as_os_str()]);
        let checked = run(&words, Duration::ZERO)?;
        if checked.reply.verdict != row.question.verdicts()[0] {
            return Ok(checked);
        }
        let words =
            [&["verify", claim].map(OsStr::new), &operands[..], &[path.as_os_str()]].concat();
        let Report { reply: verified, code, .. } = run(&words, start.elapsed())?;
        if code != Some(0) || matches!(folder, CertificateFolder::Temporary(_)) {
            let _ = std::fs::remove_file(&path);
        }
        let reason = match code {
            Some(0) => return Ok(checked),
            Some(1) => "the certificate is invalid",
            _ => verified.details.reason.as_deref().unwrap_or_default(),
        };
        Ok(Report { reply: Reply::with_reason(PairVerdict::Unknown, reason), code, ..checked })
    }

    /// Runs a child to its end. `spent` counts against the pair's time limit.
    fn run(&self, row: &Row, words: &[&OsStr], spent: Duration) -> io::Result<Report> {
        // While the slot is locked, a stop cannot miss the child that is being started.
        let mut slot = self.child();
        if self.pool.is_stopped() {
            return Err(ErrorKind::Interrupted.into());
        }
        let time_left = self.pool.settings.timeout.map(|time| time.saturating_sub(spent));
        // In a table of several kinds of row, `--vacuity` is meant for those to which it applies.
        let has_vacuity = matches!(row.question, RowQuestion::Included | RowQuestion::Check)
            && row.hidden.is_empty();
        let mut child = Command::new(self.program)
            .args(self.flags.iter().filter(|flag| has_vacuity || *flag != "--vacuity"))
            .args(time_left.map(|time| format!("--timeout={}", time.as_secs_f64())))
            .args(words)
            .env(BATCH_VARIABLE, std::process::id().to_string())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let (stdout, mut stderr) = child.stdout.take().zip(child.stderr.take()).expect("piped");
        *slot = Some(child);
        drop(slot);
        // Both pipes are read at once, since the child blocks while either is full.
        let mut errors = Vec::new();
        let replies = std::thread::scope(|scope| {
            std::thread::Builder::new().spawn_scoped(scope, || stderr.read_to_end(&mut errors))?;
            Replies::read(stdout)
        });
        let mut child = self.child().take().expect("only this thread empties the slot");
        let replies = replies.inspect_err(|_| _ = child.kill().and(child.wait()))?;
        Ok(replies.into_report(row.question, child.wait()?, &String::from_utf8_lossy(&errors)))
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

/// A digest of a child's standard output, which has a line for each automaton of A.
#[derive(Default)]
struct Replies {
    first_of_each_verdict: Vec<Reply>,
    requirements: Vec<Reply>,
    warnings: IndexSet<String>,
}

impl Replies {
    fn read(output: impl Read) -> io::Result<Self> {
        let mut replies = Self::default();
        for line in BufReader::new(output).split(b'\n') {
            let Ok(mut reply) = serde_json::from_slice::<Reply>(&line?) else { continue };
            replies.warnings.extend(reply.details.warnings.drain(..));
            replies.warnings.truncate(MAX_WARNINGS + 1);
            if reply.requirement.is_some() {
                replies.requirements.push(reply.clone());
                reply.details.vacuity = None;
            }
            if replies.first_of_each_verdict.iter().all(|first| first.verdict != reply.verdict) {
                replies.first_of_each_verdict.push(reply);
            }
        }
        Ok(replies)
    }

    /// The exit status decides the pair's verdict, since a malformed automaton may follow good
    /// ones. `errors` is the child's standard error.
    fn into_report(self, question: RowQuestion, status: ExitStatus, errors: &str) -> Report {
        let [yes, no] = question.verdicts();
        let verdict = match status.code() {
            Some(0) => Some(yes),
            Some(1) => Some(no),
            Some(3) => Some(PairVerdict::Unknown),
            _ => None,
        };
        let first =
            self.first_of_each_verdict.into_iter().find(|reply| Some(reply.verdict) == verdict);
        let requirements = if first.is_some() { self.requirements } else { Vec::new() };
        let mut reply = first.unwrap_or_else(|| {
            if status.code() == Some(2) {
                Reply::with_reason(
                    PairVerdict::Error,
                    errors.trim_start_matches("error: ").trim_end(),
                )
            } else {
                let reason = format!("the check died ({status}) {}", errors.trim());
                Reply::with_reason(PairVerdict::Unknown, reason.trim_end())
            }
        });
        reply.details.warnings = self.warnings.into_iter().collect();
        if let Some(excess) = reply.details.warnings.get_mut(MAX_WARNINGS) {
            *excess = "further warnings are left out".to_owned();
        }
        Report { reply, requirements, code: status.code() }
    }
}
