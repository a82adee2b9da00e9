//! What one run of a command shares: its settings, its limits and its way of reading files.

use std::cell::Cell;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use inclusion::{Automaton, Budget, MatchPropositions, Options, Reader, Stats, Warning};

use crate::arguments::{MatchAps, Settings};
use crate::console::{self, Exit, Failure};
use crate::report::{Kind, Reporter};
pub use crate::signals::catch_interrupt;
use crate::watchdog::Watchdog;

/// Holds the process id of the batch that started this check, which ends when the batch does.
pub const BATCH_VARIABLE: &str = "INCLUSION_BATCH";
const QUIET_START: Duration = Duration::from_millis(300);
const LARGE_FILE: u64 = 1 << 20;

pub struct Session {
    pub settings: Settings,
    pub start: Instant,
    pub watchdog: Arc<Watchdog>,
    /// The last statistics that the library reported.
    pub latest: Arc<Mutex<Option<Stats>>>,
    budget: Budget,
    interrupted: Arc<AtomicBool>,
    has_read_stdin: Cell<bool>,
}

fn is_orphan() -> bool {
    #[cfg(unix)]
    return std::env::var(BATCH_VARIABLE)
        .is_ok_and(|id| id != std::os::unix::process::parent_id().to_string());
    #[cfg(not(unix))]
    false
}

impl Session {
    pub fn new(settings: Settings) -> Self {
        let start = Instant::now();
        let deadline = settings.timeout.and_then(|timeout| start.checked_add(timeout));
        let (watchdog, latest, interrupted) = (
            Watchdog::new(deadline, settings.memory),
            Arc::new(Mutex::new(None)),
            Arc::new(AtomicBool::new(false)),
        );
        let (dog, newest, flag, quiet) =
            (Arc::clone(&watchdog), Arc::clone(&latest), Arc::clone(&interrupted), settings.quiet);
        let mut budget =
            Budget::new().cancel_on(Arc::clone(&interrupted)).on_progress(move |stats| {
                dog.start();
                flag.fetch_or(is_orphan(), Ordering::Relaxed);
                newest.lock().into_iter().for_each(|mut slot| *slot = Some(*stats));
                if !quiet && start.elapsed() > QUIET_START {
                    let (seconds, mebibytes) =
                        (start.elapsed().as_secs_f64(), stats.peak_memory >> 20);
                    console::progress(&format!(
                        "{seconds:.1} s, {} product states, {} macrostates, {mebibytes} MiB",
                        stats.product_states, stats.macrostates
                    ));
                }
            });
        budget = deadline.into_iter().fold(budget, Budget::deadline);
        budget = settings.memory.into_iter().fold(budget, Budget::memory);
        Self {
            settings,
            start,
            watchdog,
            latest,
            budget,
            interrupted,
            has_read_stdin: Cell::new(false),
        }
    }

    /// The options for the work proper. From here on Ctrl-C stops the work; before, when a read may
    /// be waiting for a terminal, it ends the process.
    pub fn options(&self) -> Options {
        catch_interrupt(&self.interrupted);
        self.tell(|| format!("working with the engine {}", self.settings.engine));
        let matching = match self.settings.match_aps {
            MatchAps::Name => MatchPropositions::ByName,
            MatchAps::Position => MatchPropositions::ByPosition,
        };
        Options::new()
            .engine(self.settings.engine)
            .subsumption(!self.settings.no_subsumption)
            .threads(self.settings.threads.unwrap_or(0))
            .cross_check(self.settings.cross_check)
            .match_propositions(matching)
            .budget(self.budget.clone())
    }

    pub fn read_one(&self, path: &Path) -> Result<Automaton, Failure> {
        self.read(path, false).map(|mut automata| automata.swap_remove(0))
    }

    pub fn read_all(&self, path: &Path) -> Result<Vec<Automaton>, Failure> {
        self.read(path, true)
    }

    fn read(&self, path: &Path, allow_several: bool) -> Result<Vec<Automaton>, Failure> {
        fn finish(
            reader: Reader<impl Read>,
            budget: &Budget,
            allow_several: bool,
        ) -> Result<Vec<Automaton>, inclusion::Error> {
            let reader = reader.budget(budget.clone());
            if allow_several { reader.all() } else { reader.one().map(|automaton| vec![automaton]) }
        }
        let has_limits = self.settings.timeout.is_some() || self.settings.memory.is_some();
        if has_limits
            && !path
                .metadata()
                .is_ok_and(|metadata| metadata.is_file() && metadata.len() < LARGE_FILE)
        {
            self.watchdog.start();
        }
        let automata = if path != Path::new("-") {
            finish(Reader::open(path)?, &self.budget, allow_several)?
        } else if self.has_read_stdin.replace(true) {
            return Err(Failure::new("standard input can stand for only one file"));
        } else {
            finish(
                Reader::new(std::io::stdin().lock()).name("<stdin>"),
                &self.budget,
                allow_several,
            )?
        };
        for automaton in &automata {
            self.warn(automaton.warnings());
            self.tell(|| {
                format!(
                    "read {}: {} states, {} edges",
                    path.display(),
                    automaton.state_count(),
                    automaton.edge_count()
                )
            });
        }
        Ok(automata)
    }

    pub fn warn(&self, warnings: &[Warning]) {
        for warning in warnings.iter().filter(|_| !self.settings.quiet) {
            console::note(&format!(
                "{} {warning:#}",
                Exit::Unknown.paint("warning:", &std::io::stderr())
            ));
        }
    }

    /// Reports a step under `--verbose`.
    pub fn tell(&self, step: impl FnOnce() -> String) {
        if self.settings.verbose {
            console::note(&format!("[{:.3} s] {}", self.start.elapsed().as_secs_f64(), step()));
        }
    }

    /// Runs a command whose output is an automaton or a picture, so that `unknown` must not be
    /// printed there.
    pub fn producing(
        &self,
        command: impl FnOnce() -> Result<(), Failure>,
    ) -> Result<Exit, Failure> {
        *self.watchdog.last_words() = Some(Box::new(|reason| Failure::Stopped(reason).report()));
        command().map(|()| Exit::Yes)
    }

    /// Runs a command whose output is an answer, which a limit makes `unknown`.
    pub fn answering(
        &self,
        command: impl FnOnce() -> Result<Exit, Failure>,
    ) -> Result<Exit, Failure> {
        let reporter = Reporter::new(self, Kind::Included, false);
        *self.watchdog.last_words() = Some(reporter.last_words(0..1, Exit::Yes));
        let result = command();
        let last_words = self.watchdog.last_words().take();
        match (result, last_words) {
            (Err(Failure::Stopped(reason)), Some(last_words)) => Ok(last_words(reason)),
            (result, _) => result,
        }
    }

    /// Prints the command's last output, which the watchdog must not cut short.
    pub fn deliver(&self, path: Option<&Path>, text: &str) -> Result<(), Failure> {
        self.watchdog.last_words().take();
        console::save(path.unwrap_or(Path::new("-")), text)
    }
}
