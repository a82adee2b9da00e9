//! The check of a system.
//!
//! It runs on the calling thread, where the bytecode of the system's functions lets other threads and signals in.

use std::sync::{Arc, Mutex, Once, PoisonError};
use std::time::Duration;

use inclusion::{Budget, Error, Options, SystemOutcome};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::exit::CallingPython;
use crate::options::Settings;
use crate::records::{self, Record, raised};
use crate::result::result;
use crate::unfolder::{StateNumber, Unfolder};

/// A check that ends sooner needs no warning of its bad prefix.
const WARNING_DELAY: Duration = Duration::from_millis(500);

pub fn is_system(object: &Bound<PyAny>) -> PyResult<bool> {
    let _guard = CallingPython::new(object.py());
    object.is_instance(&object.py().import("inclusion._records")?.getattr("System")?)
}

/// A system whose checks are over.
pub struct CheckedSystem<'py> {
    unfolder: Unfolder<'py>,
    _guard: CallingPython,
}

impl<'py> CheckedSystem<'py> {
    /// Runs `check` under the settings.
    pub fn by<T>(
        system: &Bound<'py, PyAny>,
        settings: Settings,
        check: impl FnOnce(&Unfolder<'py>, Budget, &Options) -> Result<T, Error>,
    ) -> PyResult<(Self, T)> {
        let (py, _guard) = (system.py(), CallingPython::new(system.py()));
        let settings = Arc::new(settings);
        let (unfolder, exception) =
            (Unfolder::new(system, Arc::clone(&settings))?, Arc::new(Mutex::new(None)));
        settings.attend(py, None)?;
        let (caught, bad_news, told) =
            (Arc::clone(&exception), Arc::clone(&unfolder.bad_news), Once::new());
        let options = settings.options(Budget::new());
        let budget = settings.budget().on_progress(move |stats| {
            Python::attach(|py| {
                // Long stretches of the search call no Python.
                py.detach(|| ());
                let mut warned = Ok(());
                bad_news
                    .get()
                    .filter(|_| stats.elapsed >= WARNING_DELAY)
                    .inspect(|news| told.call_once(|| warned = records::warn_of(py, news)));
                if let Err(exception) = warned
                    .inspect_err(|_| settings.cancel())
                    .and_then(|()| settings.attend(py, Some(*stats)))
                {
                    caught.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(exception);
                }
            });
        });
        let checked = check(&unfolder, budget.clone(), &options.budget(budget));
        let caught = exception.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(exception) = caught.or(unfolder.interruption.take()) {
            return Err(exception);
        }
        let checked = checked.map_err(raised)?;
        Ok((Self { unfolder, _guard }, checked))
    }

    pub fn result(
        &self,
        checked: &SystemOutcome<StateNumber>,
        fields: &Bound<'py, PyDict>,
    ) -> Record<'py> {
        let (py, object) = (fields.py(), |state: &StateNumber| self.unfolder.object(state));
        fields
            .set_item("run", checked.run().map(|run| records::run(py, run, object)).transpose()?)?;
        let prefix = checked.bad_prefix().map(|prefix| self.unfolder.prefix_record(prefix));
        fields.set_item("bad_prefix", prefix.transpose()?)?;
        fields.set_item("deadlock_count", checked.deadlock_count())?;
        fields.set_item("deadlock", checked.deadlock().map(object))?;
        result(py, checked.outcome(), &[], fields)
    }
}

pub fn check_system<'py>(
    mut specification: inclusion::Specification,
    system: &Bound<'py, PyAny>,
    settings: Settings,
    fields: Bound<'py, PyDict>,
) -> Record<'py> {
    let (system, checked) = CheckedSystem::by(system, settings, |system, budget, _| {
        specification.set_budget(budget);
        specification.check_system(system)
    })?;
    system.result(&checked, &fields)
}
