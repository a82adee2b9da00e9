//! Parses the keyword options, and runs work so that other Python threads continue and can stop it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use inclusion::{Allow, Budget, MatchPropositions, Options, Stats, WordLength};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::exit::{CallingPython, halt_if_exiting};
use crate::records::{self, raised};

/// How soon Ctrl-C and `cancel` are noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
const LIMITS: [&str; 4] = ["timeout", "memory", "cancel", "progress"];

pub type Keywords<'py> = Bound<'py, PyDict>;

#[derive(Default)]
pub struct Settings {
    options: Options,
    pub hides: bool,
    budget: Budget,
    deadline: Option<Instant>,
    cancel: Option<Py<PyAny>>,
    progress: Option<Py<PyAny>>,
    is_cancelled: Arc<AtomicBool>,
}

/// Looks up `name` among the choices, or raises `ValueError`.
pub fn choice<T: Copy>(name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
    let found = choices.iter().find(|choice| choice.0 == name);
    found
        .map(|choice| choice.1)
        .ok_or_else(|| PyValueError::new_err(format!("{name:?} is none of {names:?}")))
}

/// The strings of a collection, or the parts of one string between its commas.
pub fn names(value: &Bound<PyAny>) -> PyResult<Vec<String>> {
    match value.extract::<String>() {
        Ok(list) => Ok(list.split(',').map(|name| name.trim().to_owned()).collect()),
        Err(_) => value.try_iter()?.map(|name| name?.extract()).collect(),
    }
}

impl Settings {
    pub fn new(keywords: Option<&Keywords>) -> PyResult<Self> {
        let mut settings = Self::default();
        for (key, value) in keywords.into_iter().flatten() {
            settings = settings.with(&key.extract::<String>()?, &value)?;
        }
        Ok(settings)
    }

    fn with(mut self, key: &str, value: &Bound<PyAny>) -> PyResult<Self> {
        match key {
            _ if value.is_none() && LIMITS.contains(&key) => {}
            "timeout" => {
                let seconds = if value.hasattr("total_seconds")? {
                    value.call_method0("total_seconds")?.extract()?
                } else {
                    value.extract::<f64>()?
                };
                if seconds.is_nan() || seconds < 0.0 {
                    return Err(PyValueError::new_err(
                        "a timeout is a number of seconds, from 0 up",
                    ));
                }
                // A deadline makes the timeout cover all the stages of a call together.
                let timeout = Duration::try_from_secs_f64(seconds).ok();
                self.deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
                if let Some(deadline) = self.deadline {
                    self.budget = self.budget.deadline(deadline);
                }
            }
            "memory" => self.budget = self.budget.memory(value.extract()?),
            "cancel" => self.cancel = Some(value.getattr("is_set")?.unbind()),
            "progress" => self.progress = Some(value.clone().unbind()),
            "engine" => {
                let engine = value.extract::<String>()?.parse().map_err(raised)?;
                self.options = self.options.engine(engine);
            }
            "hide" => {
                self.options = self.options.hide(names(value)?);
                self.hides = true;
            }
            "allow" => {
                let lists = names(value)?;
                let kinds = lists.iter().map(|list| Allow::parse_list(list).map_err(raised));
                self.options = self.options.allow(&kinds.collect::<PyResult<Vec<_>>>()?.concat());
            }
            "threads" => self.options = self.options.threads(value.extract()?),
            "subsumption" => self.options = self.options.subsumption(value.extract()?),
            "cross_check" => self.options = self.options.cross_check(value.extract()?),
            "vacuity" => self.options = self.options.vacuity(value.extract()?),
            "match_propositions" => {
                let choices = [
                    ("name", MatchPropositions::ByName),
                    ("position", MatchPropositions::ByPosition),
                ];
                self.options = self.options.match_propositions(choice(value.extract()?, &choices)?);
            }
            "word_length" => {
                let choices = [
                    ("as-found", WordLength::AsFound),
                    ("short", WordLength::Short),
                    ("shortest", WordLength::Shortest),
                ];
                self.options = self.options.word_length(choice(value.extract()?, &choices)?);
            }
            _ => return Err(PyTypeError::new_err(format!("there is no option {key:?}"))),
        }
        Ok(self)
    }

    pub fn budget(&self) -> Budget {
        self.budget.clone().cancel_on(Arc::clone(&self.is_cancelled))
    }

    pub fn options(&self, budget: Budget) -> Options {
        self.options.clone().budget(budget)
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Handles signals, reports `stats` to `progress`, and checks `cancel`. An exception also cancels the work.
    pub fn poll(&self, py: Python, stats: Option<Stats>) -> PyResult<()> {
        let _guard = CallingPython::new(py);
        let wants_to_stop = || {
            py.check_signals()?;
            if let Some((progress, stats)) = self.progress.as_ref().zip(stats) {
                progress.call1(py, (records::stats(py, &stats)?,))?;
            }
            self.cancel.as_ref().map_or(Ok(false), |is_set| is_set.bind(py).call0()?.is_truthy())
        };
        let should_stop = wants_to_stop();
        self.is_cancelled.fetch_or(!matches!(should_stop, Ok(false)), Ordering::Relaxed);
        should_stop.map(drop)
    }

    /// Whether the time is up or the work is cancelled, for a loop that the library cannot interrupt.
    pub fn must_stop(&self, py: Python) -> PyResult<bool> {
        self.poll(py, None)?;
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        Ok(is_late || self.is_cancelled.load(Ordering::Relaxed))
    }

    /// Runs `work` without the GIL. It gets a thread of its own, since only the calling thread can see a signal.
    pub fn run_with_budget<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(Budget) -> Result<T, inclusion::Error> + Send,
    ) -> PyResult<T> {
        self.poll(py, None)?;
        let latest = Arc::new(Mutex::new(None));
        let reported = Arc::clone(&latest);
        let budget = self.budget().on_progress(move |stats| {
            *reported.lock().unwrap_or_else(PoisonError::into_inner) = Some(*stats);
        });
        py.detach(|| {
            std::thread::scope(|scope| {
                let (sender, receiver) = mpsc::channel::<()>();
                let worker = std::thread::Builder::new().spawn_scoped(scope, move || {
                    let _hangs_up_when_done = sender;
                    work(budget)
                })?;
                while receiver.recv_timeout(POLL_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
                    let stats = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
                    halt_if_exiting();
                    Python::attach(|py| self.poll(py, stats))?;
                }
                PyResult::Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            })
        })?
        .map_err(raised)
    }

    pub fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Options) -> Result<T, inclusion::Error> + Send,
    ) -> PyResult<T> {
        self.run_with_budget(py, |budget| work(&self.options(budget)))
    }
}

/// The keywords other than the limits. Those options still apply when a result builds its trace later.
pub fn without_limits<'py>(
    py: Python<'py>,
    keywords: Option<&Keywords<'py>>,
) -> PyResult<Bound<'py, PyDict>> {
    let kept = keywords.map_or(Ok(PyDict::new(py)), PyDictMethods::copy)?;
    for key in LIMITS {
        kept.call_method1("pop", (key, py.None()))?;
    }
    Ok(kept)
}
