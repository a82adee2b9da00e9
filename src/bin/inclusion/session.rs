//! What one run of a command shares: its settings and its limits.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use inclusion::{Budget, MatchPropositions, Options, Reason, Stats, Warning, WordLength};

use crate::arguments::{MatchAps, Settings};
use crate::limits::Limits;
use crate::limits::signals::catch_interrupt;
use crate::limits::watchdog::Watchdog;
use crate::output::console::{self, Failure};
use crate::output::progress;
use crate::output::warnings::Warner;

/// Holds the process id of the batch that started this check, which ends when the batch does.
pub const BATCH_VARIABLE: &str = "INCLUSION_BATCH";
/// A check that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(300);
/// This is less than the watchdog waits.
const MIN_AFTER_VERDICT: Duration = Duration::from_millis(25);

pub struct Session {
    pub settings: Settings,
    pub start: Instant,
    pub watchdog: Arc<Watchdog>,
    /// The last statistics that the library reported.
    pub latest: Arc<Mutex<Option<Stats>>>,
    pub limits: Limits,
    interrupted: Arc<AtomicBool>,
    pub warner: Warner,
    /// The command's own warnings, which concern every answer.
    remarks: RefCell<Vec<String>>,
    pub has_read_stdin: Cell<bool>,
    pub has_read_tlsf: Cell<bool>,
}

impl Session {
    pub fn new(settings: Settings) -> Self {
        let start = Instant::now();
        if settings.verbose {
            console::start_logging();
        }
        let (limits, interrupted) = (Limits::new(&settings, start), Arc::default());
        Self {
            start,
            watchdog: Watchdog::new(limits, Arc::clone(&interrupted)),
            latest: Arc::default(),
            limits,
            interrupted,
            warner: Warner::new(settings.quiet),
            remarks: RefCell::default(),
            has_read_stdin: Cell::new(false),
            has_read_tlsf: Cell::new(false),
            settings,
        }
    }

    /// The options for the work proper. From here on Ctrl-C stops the work; before, when a read may
    /// be waiting for a terminal, it ends the process.
    pub fn options(&self) -> Options {
        catch_interrupt(&self.interrupted);
        if !self.settings.parameter.is_empty() && !self.has_read_tlsf.replace(true) {
            self.remark("`--parameter` has no effect, as no file is TLSF".to_owned());
        }
        tracing::info!("working with the engine {}", self.settings.engine);
        let matching = match self.settings.match_aps {
            MatchAps::Name => MatchPropositions::ByName,
            MatchAps::Position => MatchPropositions::ByPosition,
        };
        self.reading_options()
            .engine(self.settings.engine)
            .subsumption(!self.settings.no_subsumption)
            .threads(self.limits.threads().unwrap_or(0))
            .cross_check(self.settings.cross_check)
            .vacuity(self.settings.vacuity)
            .match_propositions(matching)
            .word_length(if self.settings.shortest {
                WordLength::Shortest
            } else {
                WordLength::Short
            })
    }

    /// The options for making an automaton of an operand while it is read.
    pub fn reading_options(&self) -> Options {
        Options::new().allow(&self.settings.allow.concat()).budget(self.budget())
    }

    /// The options for a trace or a picture. A check may end just as its limits are reached, as under
    /// `--shortest`, so those get a moment at least.
    pub fn after_verdict(&self, options: &Options) -> Options {
        let moment = Instant::now() + MIN_AFTER_VERDICT;
        let budget = match (self.interrupted.load(Ordering::Relaxed), self.limits.deadline) {
            (true, _) => self.untimed_budget().deadline(moment),
            (false, Some(deadline)) => self.budget().deadline(deadline.max(moment)),
            (false, None) => self.budget(),
        };
        options.clone().budget(budget)
    }

    /// Fails if the time is up or Ctrl-C was pressed. Work as small as a conversion does not look.
    pub fn check_limits(&self) -> Result<(), Failure> {
        if self.interrupted.load(Ordering::Relaxed) {
            Err(Failure::Stopped(Reason::Cancelled))
        } else if self.limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Failure::Stopped(Reason::Timeout))
        } else {
            Ok(())
        }
    }

    pub fn warn<'w>(&self, warnings: impl IntoIterator<Item = &'w Warning>) {
        self.warner.warn(warnings);
    }

    /// Warns of something about the command line.
    pub fn remark(&self, text: String) {
        if !self.settings.quiet {
            console::warn_of(&text);
        }
        self.remarks.borrow_mut().push(console::printable(&text));
    }

    pub fn remarks(&self) -> Vec<String> {
        self.remarks.borrow().clone()
    }

    pub fn budget(&self) -> Budget {
        let budget = self.untimed_budget().cancel_on(Arc::clone(&self.interrupted));
        self.limits.deadline.into_iter().fold(budget, Budget::deadline)
    }

    pub fn untimed_budget(&self) -> Budget {
        let (watchdog, latest) = (Arc::clone(&self.watchdog), Arc::clone(&self.latest));
        let (interrupted, start) = (Arc::clone(&self.interrupted), self.start);
        let is_quiet = self.settings.quiet;
        let budget = Budget::new().on_progress(move |stats| {
            watchdog.start();
            interrupted.fetch_or(is_orphan(), Ordering::Relaxed);
            latest.lock().into_iter().for_each(|mut slot| *slot = Some(*stats));
            if !is_quiet && start.elapsed() > QUIET_START {
                progress::line(format!(
                    "{:.1} s, {} product states, {} macrostates, {} MiB",
                    start.elapsed().as_secs_f64(),
                    stats.product_states,
                    stats.macrostates,
                    stats.peak_memory >> 20
                ));
            }
        });
        self.limits.counted_memory().into_iter().fold(budget, Budget::memory)
    }
}

fn is_orphan() -> bool {
    #[cfg(unix)]
    return std::env::var(BATCH_VARIABLE)
        .is_ok_and(|id| id != std::os::unix::process::parent_id().to_string());
    #[cfg(not(unix))]
    false
}
