//! `inclusion batch`: many pairs, each in a process of its own, so that none can harm another.

mod journal;
mod junit;
mod record;
mod table;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use journal::Journal;
use record::{Answer, Record};
use worker::Worker;

use crate::arguments::{Batch, Settings};
use crate::console::{self, Exit, Failure};
use crate::report::json_line;
use crate::session::catch_interrupt;

const REFRESH: Duration = Duration::from_millis(50);
const BAR_WIDTH: usize = 30;

pub fn run(batch: &Batch, settings: &Settings) -> Result<Exit, Failure> {
    let start = Instant::now();
    let mut pairs = table::read(&batch.pairs, settings.quiet)?;
    if let Some(shard) = batch.shard {
        pairs = pairs.into_iter().skip(shard.index - 1).step_by(shard.count).collect();
    }
    let mut journal = batch.resume.as_deref().map(Journal::open).transpose()?;
    let mut records: Vec<Option<Record>> =
        pairs.iter().map(|pair| journal.as_mut()?.take(pair)).collect();
    let resumed = records.iter().flatten().count();
    let open: Vec<usize> = (0..pairs.len()).filter(|&index| records[index].is_none()).collect();

    let interrupted = Arc::new(AtomicBool::new(false));
    catch_interrupt(&interrupted);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let jobs = batch.jobs.unwrap_or(cores).min(open.len()).max(1);
    let threads = settings.threads.unwrap_or((cores / jobs).max(1));
    let workers = (0..jobs)
        .map(|_| Worker::new(settings, threads, &interrupted))
        .collect::<Result<Vec<_>, _>>()?;
    let (mut done, mut failed) =
        (resumed, records.iter().flatten().filter(|record| !record.ok).count());
    let next = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for worker in &workers {
            let (sender, open, next, pairs) = (sender.clone(), &open, &next, &pairs);
            scope.spawn(move || {
                let indices =
                    std::iter::from_fn(|| open.get(next.fetch_add(1, Ordering::Relaxed)).copied());
                indices
                    .map_while(|index| Some((index, worker.check(&pairs[index])?)))
                    .try_for_each(|result| sender.send(result).ok())
            });
        }
        drop(sender);
        let result = loop {
            match receiver.recv_timeout(REFRESH) {
                Ok((index, record)) => {
                    if let Err(failure) = announce(&record, journal.as_mut(), settings) {
                        break Err(failure);
                    }
                    (done, failed) = (done + 1, failed + usize::from(!record.ok));
                    records[index] = Some(record);
                }
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                Err(mpsc::RecvTimeoutError::Disconnected) => break Ok(()),
            }
            if interrupted.load(Ordering::Relaxed) {
                workers.iter().for_each(Worker::stop);
            } else if !settings.quiet {
                let bar = "#".repeat(BAR_WIDTH * done / pairs.len().max(1));
                console::progress(&format!(
                    "[{bar:.<BAR_WIDTH$}] {done}/{}, {failed} failed, {} s",
                    pairs.len(),
                    start.elapsed().as_secs()
                ));
            }
        };
        workers.iter().for_each(Worker::stop);
        result
    })?;

    if let Some(path) = &batch.junit {
        let report = junit::report(&batch.pairs.to_string_lossy(), &pairs, &records);
        console::save(path, &report.map_err(|cause| Failure::of_file(path, "write", cause))?)?;
    }
    summarise(&records, resumed, start, settings)
}

fn announce(
    record: &Record,
    journal: Option<&mut Journal>,
    settings: &Settings,
) -> Result<(), Failure> {
    let line = json_line(record)?;
    journal.map_or(Ok(()), |journal| journal.append(&line))?;
    if settings.json {
        console::print(&line)
    } else if !record.ok || settings.verbose {
        let heading = if record.ok {
            Exit::Yes.paint("ok", &std::io::stdout())
        } else {
            Exit::No.paint("FAILED", &std::io::stdout())
        };
        console::print(&format!(
            "{heading} line {}: {} {}: {}\n",
            record.line,
            record.a.escape_debug(),
            record.b.escape_debug(),
            record.summary()
        ))
    } else {
        Ok(())
    }
}

/// A pair that failed is worse than one that is unknown or was not run.
fn summarise(
    records: &[Option<Record>],
    resumed: usize,
    start: Instant,
    settings: &Settings,
) -> Result<Exit, Failure> {
    let count = |test: &dyn Fn(&Record) -> bool| {
        records.iter().flatten().filter(|record| test(record)).count()
    };
    let [unknown, errors] = [Answer::Unknown, Answer::Error]
        .map(|answer| count(&|record| !record.ok && record.verdict == answer));
    let (ok, not_run) = (count(&|record| record.ok), records.len() - count(&|_| true));
    let wrong = records.len() - ok - unknown - errors - not_run;
    let exit = if wrong + errors > 0 {
        Exit::No
    } else if unknown + not_run > 0 {
        Exit::Unknown
    } else {
        Exit::Yes
    };
    let mut parts = vec![format!("{ok} as expected")];
    let others = [
        (wrong, "not as expected"),
        (unknown, "unknown"),
        (errors, "with errors"),
        (not_run, "not run"),
    ];
    parts.extend(
        others
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} {what}")),
    );
    let earlier = if resumed > 0 {
        format!(", {resumed} of them from an earlier run")
    } else {
        String::new()
    };
    let line = format!(
        "{} pairs{earlier}: {} ({:.1} s)",
        records.len(),
        parts.join(", "),
        start.elapsed().as_secs_f64()
    );
    if !settings.json {
        console::print(&(exit.paint(&line, &std::io::stdout()) + "\n"))?;
    } else if !settings.quiet && std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        console::note(&line);
    }
    Ok(exit)
}
