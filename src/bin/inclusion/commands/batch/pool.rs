//! Runs several workers at once.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::table::TableRow;
use super::worker::{CheckCommand, Checked, Worker};
use crate::output::console::Failure;

/// Often enough for a signal to take effect at once, as a person sees it.
const REFRESH: Duration = Duration::from_millis(50);

pub enum PoolEvent {
    /// The check of the row at this index has ended.
    Ended(usize, Box<Checked>),
    /// Some time has passed.
    Waiting,
}

/// Checks the rows at the indices `open`, in that order, until `stopped` is set or `observe` fails.
/// Even then `observe` is given each check that ends with a verdict.
pub fn check_rows(
    rows: &[TableRow],
    open: &[usize],
    jobs: usize,
    command: &CheckCommand,
    stopped: &AtomicBool,
    mut observe: impl FnMut(PoolEvent) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let workers: Vec<Worker> = (0..jobs).map(|_| Worker::new(command, stopped)).collect();
    let next = AtomicUsize::new(0);
    let take_index = || open.get(next.fetch_add(1, Ordering::Relaxed)).copied();
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let mut outcome = workers.iter().try_for_each(|worker| {
            let sender = sender.clone();
            let work = move || {
                while let Some(index) = take_index()
                    && let Some(checked) = worker.check(&rows[index])
                {
                    _ = sender.send(PoolEvent::Ended(index, Box::new(checked)));
                }
            };
            let started = std::thread::Builder::new().spawn_scoped(scope, work);
            started.map(drop).map_err(|cause| Failure::new(format!("cannot start a job: {cause}")))
        });
        drop(sender);
        loop {
            if outcome.is_err() || stopped.load(Ordering::Relaxed) {
                workers.iter().for_each(Worker::stop);
            }
            let event = match receiver.recv_timeout(REFRESH) {
                Ok(event) => event,
                Err(RecvTimeoutError::Timeout) => PoolEvent::Waiting,
                Err(RecvTimeoutError::Disconnected) => return outcome,
            };
            outcome = outcome.and(observe(event));
        }
    })
}
