//! The state of one run of the command: its settings, limits and warnings.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use inclusion::{Budget, MatchPropositions, Options, Reason, Stats, Warning, WordLength};

use crate::arguments::{MatchAps, Settings};
use crate::limits::signals::catch_interrupt;
use crate::limits::{Limits, Watchdog};
use crate::output::console;
use crate::output::console::Failure;

/// Holds the process id of the batch that started this check, so that the check can end with it.
pub const BATCH_VARIABLE: &str = "INCLUSION_BATCH";
/// A check that ends sooner shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);
/// The least time for a trace or a picture. It is shorter than the watchdog's grace period.
const MIN_AFTER_VERDICT: Duration = Duration::from_millis(25);
/// Bounds the memory for a stream in which every automaton has a new warning.
const MAX_REMEMBERED_WARNINGS: usize = 1000;

pub struct Session {
    pub settings: Settings,
    pub start: Instant,
    pub limits: Limits,
    pub watchdog: Arc<Watchdog>,
    interrupted: Arc<AtomicBool>,
    /// The statistics from the library's last report of progress.
    pub latest_stats: Arc<Mutex<Option<Stats>>>,
    printed_warnings: RefCell<BTreeSet<String>>,
    /// Warnings about the command line, which JSON lists with every answer.
    pub usage_warnings: RefCell<Vec<String>>,
    pub has_read_stdin: Cell<bool>,
    pub has_read_tlsf: Cell<bool>,
}

impl Session {
    pub fn new(settings: Settings) -> Self {
        let start = Instant::now();
        if settings.verbose {
            console::start_logging();
        }
        let limits = Limits::new(&settings, start);
        let interrupted = Arc::default();
        Self {
            settings,
            start,
            limits,
            watchdog: Watchdog::new(limits, Arc::clone(&interrupted)),
            interrupted,
            latest_stats: Arc::default(),
            printed_warnings: RefCell::default(),
            usage_warnings: RefCell::default(),
            has_read_stdin: Cell::new(false),
            has_read_tlsf: Cell::new(false),
        }
    }

    /// The options for the work that follows reading. From now on Ctrl-C cancels that work. Until
    /// now it ended the process, since a read may wait for a terminal.
    pub fn options(&self) -> Options {
        let settings = &self.settings;
        catch_interrupt(&self.interrupted);
        if !settings.parameter.is_empty() && !self.has_read_tlsf.replace(true) {
            self.warn_of_usage("`--parameter` has no effect, as no file is TLSF");
        }
        tracing::info!("working with the engine {}", settings.engine);
        let matching = match settings.match_aps {
            MatchAps::Name => MatchPropositions::ByName,
            MatchAps::Position => MatchPropositions::ByPosition,
        };
        self.reading_options()
            .engine(settings.engine)
            .subsumption(!settings.no_subsumption)
            .threads(self.limits.threads().unwrap_or(0))
            .cross_check(settings.cross_check)
            .vacuity(settings.vacuity)
            .match_propositions(matching)
            .hide(settings.hide.iter().map(|name| name.trim()))
            .word_length(if settings.shortest { WordLength::Shortest } else { WordLength::Short })
    }

    /// The options for converting an operand to an automaton while it is read, and for printing a result.
    pub fn reading_options(&self) -> Options {
        let mut options = Options::new().allow(&self.settings.allow.concat()).budget(self.budget());
        for setting in &self.settings.tune {
            options = options.tune(setting).expect("the parser has validated the setting");
        }
        options
    }

    /// The budget for a trace or a picture. A check may end just at its limit, as it does under
    /// `--shortest`, so this always leaves a moment.
    pub fn budget_after_verdict(&self) -> Budget {
        let moment = Instant::now() + MIN_AFTER_VERDICT;
        match (self.interrupted.load(Ordering::Relaxed), self.limits.deadline) {
            (true, _) => self.untimed_budget().deadline(moment),
            (false, Some(deadline)) => self.budget().deadline(deadline.max(moment)),
            (false, None) => self.budget(),
        }
    }

    pub fn budget(&self) -> Budget {
        let budget = self.untimed_budget().cancel_on(Arc::clone(&self.interrupted));
        if let Some(deadline) = self.limits.deadline { budget.deadline(deadline) } else { budget }
    }

    /// A budget that limits only memory. Its first report of progress starts the watchdog.
    pub fn untimed_budget(&self) -> Budget {
        let watchdog = Arc::clone(&self.watchdog);
        let latest_stats = Arc::clone(&self.latest_stats);
        let interrupted = Arc::clone(&self.interrupted);
        let start = self.start;
        let is_quiet = self.settings.quiet;
        let budget = Budget::new().on_progress(move |stats| {
            watchdog.start();
            interrupted.fetch_or(has_batch_ended(), Ordering::Relaxed);
            if let Ok(mut latest) = latest_stats.lock() {
                *latest = Some(*stats);
            }
            if !is_quiet && start.elapsed() > PROGRESS_DELAY {
                console::show_progress(format!(
                    "{:.1} s, {} product states, {} macrostates, {} MiB",
                    start.elapsed().as_secs_f64(),
                    stats.product_states,
                    stats.macrostates,
                    stats.peak_memory >> 20
                ));
            }
        });
        if let Some(bytes) = self.limits.counted_memory() { budget.memory(bytes) } else { budget }
    }

    /// Fails after the deadline or Ctrl-C. An operation on a small automaton may not check them.
    pub fn check_limits(&self) -> Result<(), Failure> {
        if self.interrupted.load(Ordering::Relaxed) {
            Err(Failure::Stopped(Reason::Cancelled))
        } else if self.limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Failure::Stopped(Reason::Timeout))
        } else {
            Ok(())
        }
    }

    /// Prints each warning once, however many automata of a stream give rise to it.
    pub fn warn<'w>(&self, warnings: impl IntoIterator<Item = &'w Warning>) {
        let mut printed = self.printed_warnings.borrow_mut();
        for warning in warnings {
            if !self.settings.quiet && !printed.contains(&warning.to_string()) {
                console::warn(warning);
                if printed.len() < MAX_REMEMBERED_WARNINGS {
                    printed.insert(warning.to_string());
                }
            }
        }
    }

    pub fn warn_of_usage(&self, text: &str) {
        if !self.settings.quiet {
            console::warn_of(text);
        }
        self.usage_warnings.borrow_mut().push(text.to_owned());
    }
}

fn has_batch_ended() -> bool {
    #[cfg(unix)]
    return std::env::var(BATCH_VARIABLE)
        .is_ok_and(|id| id != std::os::unix::process::parent_id().to_string());
    #[cfg(not(unix))]
    false
}
