//! The check of a system.
//!
//! The check runs on the calling thread and holds the GIL. The interpreter switches threads and handles signals while
//! it runs the system's functions.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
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

/// A system after its check. It maps the state numbers in an outcome back to Python objects.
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
        let py = system.py();
        let _guard = CallingPython::new(py);
        let settings = Arc::new(settings);
        let unfolder = Unfolder::new(system, Arc::clone(&settings))?;
        settings.poll(py, None)?;
        let options = settings.options(Budget::new());
        // The first exception that the progress callback meets.
        let exception = Arc::new(Mutex::new(None));
        let caught = Arc::clone(&exception);
        let warning = Arc::clone(&unfolder.prefix_warning);
        let has_warned = AtomicBool::new(false);
        let budget = settings.budget().on_progress(move |stats| {
            let report = |py: Python| {
                // Let other threads run, since long stretches of the search call no Python.
                py.detach(|| ());
                if let Some(warning) = warning.get()
                    && stats.elapsed >= WARNING_DELAY
                    && !has_warned.swap(true, Ordering::Relaxed)
                {
                    records::warn_of(py, warning)?;
                }
                settings.poll(py, Some(*stats))
            };
            if let Err(exception) = Python::attach(report) {
                settings.cancel();
                caught.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(exception);
            }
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
        let py = fields.py();
        let object = |state: &StateNumber| self.unfolder.object(state);
        let run = checked.run().map(|run| records::run(py, run, object));
        fields.set_item("run", run.transpose()?)?;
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
