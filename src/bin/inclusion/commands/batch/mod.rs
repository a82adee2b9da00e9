//! `inclusion batch`: many pairs, each in a process of its own, so that none can harm another.

mod cases;
mod certificates;
mod fingerprint;
mod journal;
mod pool;
mod reply;
mod result;
mod resume;
mod separator;
mod table;
mod tally;
mod verdict;
mod worker;

use std::collections::HashSet;
use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use certificates::CertificateFolder;
use journal::Journal;
use pool::PoolEvent;
use result::PairResult;
use resume::JournalSays;
use table::TableRow;
use tally::Tally;
use verdict::PairVerdict;
use worker::CheckCommand;

use crate::arguments::{Batch, Settings};
use crate::limits::signals;
use crate::operand::Operand;
use crate::output::console::{self, Exit, Failure};
use crate::output::files::FilesInUse;
use crate::output::files::OutputPath;
use crate::output::junit;

pub fn run(batch: &Batch, settings: &Settings) -> Result<Exit, Failure> {
    let (start, had_terminal) = (Instant::now(), std::io::stdout().is_terminal());
    let mut rows = table::read(&batch.pairs)?;
    let (certificates, report) = check_outputs(batch, &rows)?;
    if let Some(shard) = batch.shard {
        rows = rows.into_iter().skip(shard.index - 1).step_by(shard.count).collect();
    }
    let settings = &Settings { certify: certificates.is_some(), ..settings.clone() };
    let (mut journal, stored) = batch.resume.as_deref().map(Journal::open).transpose()?.unzip();

    // Not earlier: a read that waits for a pipe would not see the flag.
    let stopped = Arc::new(AtomicBool::new(false));
    signals::catch_interrupt(&stopped);
    signals::catch_termination(&stopped);

    let mut stored = stored.unwrap_or_default();
    if let Some(folder) = &certificates {
        let rows: HashSet<_> = rows.iter().map(|row| (row.line, &row.a, &row.b)).collect();
        let is_on_file = |result: &PairResult| {
            rows.contains(&(result.line, &result.a, &result.b))
                && folder.path(result.line).is_file()
        };
        stored.retain(|result| {
            result.verdict != PairVerdict::Included || !folder.is_kept() || is_on_file(result)
        });
    }
    let standings = resume::standings(&rows, &stored, settings, &stopped);
    let (mut results, open) = plan(standings);
    let jobs = batch.jobs.unwrap_or_else(crate::limits::cores).min(open.len()).max(1);
    let command = CheckCommand::new(settings, jobs, journal.is_some(), certificates)?;

    let mut tally = Tally::new(settings, start, rows.len());
    let mut printed = tally.add_resumed(&results.iter().flatten().collect::<Vec<_>>());
    let checked = pool::check_rows(&rows, &open, jobs, &command, &stopped, |event| {
        let mut stored = Ok(());
        if let PoolEvent::Ended(index, checked) = event {
            let result = results[index].insert(checked.result);
            if let Some(journal) = journal.as_mut().filter(|_| !checked.was_killed) {
                stored = journal.append(result);
            }
            if let Err(failure) = tally.add(result) {
                printed = Err(failure);
            }
        }
        if printed.is_err() || console::is_output_closed() {
            stopped.store(true, Ordering::Relaxed);
        }
        tally.show_progress();
        stored
    });

    let reported = report.map_or(Ok(()), |destination| {
        let each =
            rows.iter().zip(&results).map(|(row, result)| cases::of_row(row, result.as_ref()));
        let cases: Vec<_> = each.flatten().collect();
        junit::save(&destination, &batch.pairs.to_string_lossy(), cases)
    });
    let summed_up = match printed.and(tally.print_summary()) {
        // A terminal that has hung up is a reader that has gone away.
        Err(_) if had_terminal && !std::io::stdout().is_terminal() => Ok(()),
        printed => printed,
    };
    checked.and(reported).and(summed_up).map(|()| tally.exit())
}

/// Where certificates and the JUnit report go. None of them, nor the journal, may be a file of the table.
fn check_outputs(
    batch: &Batch,
    rows: &[TableRow],
) -> Result<(Option<CertificateFolder>, Option<OutputPath>), Failure> {
    let outputs = [
        ("--resume", &batch.resume),
        ("--junit", &batch.junit),
        ("--certificates", &batch.certificates),
    ];
    let mut in_use = FilesInUse::default();
    if outputs.iter().any(|(_, path)| path.is_some()) {
        let inputs = rows.iter().flat_map(|row| &row.operands).filter_map(Operand::path);
        in_use = FilesInUse::reading(inputs.chain([batch.pairs.as_path()]));
    }
    for (option, path) in outputs {
        let Some(path) = path else { continue };
        in_use.add_output(option, path)?;
    }
    // The report may go into that folder, so it is made first.
    let certificates = CertificateFolder::of(batch)?;
    if let Some(folder) = &certificates {
        rows.iter()
            .try_for_each(|row| in_use.protect_from("--certificates", &folder.path(row.line)))?;
    }
    let report = batch.junit.as_deref().map(OutputPath::check).transpose()?;
    Ok((certificates, report))
}

/// The results in hand, and the indices of the other rows in the order in which to check them.
fn plan(standings: Vec<JournalSays>) -> (Vec<Option<PairResult>>, Vec<usize>) {
    let (mut results, mut unchecked, mut undecided) = (Vec::new(), Vec::new(), Vec::new());
    for (index, standing) in standings.into_iter().enumerate() {
        results.push(None);
        match standing {
            JournalSays::Unchecked => unchecked.push(index),
            JournalSays::Undecided => undecided.push(index),
            JournalSays::Answered(result) => results[index] = Some(*result),
        }
    }
    // Retries come last, or a job that is often requeued would never get past them.
    (results, [unchecked, undecided].concat())
}
