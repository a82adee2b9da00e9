//! `inclusion batch`: checks many pairs, each in a process of its own, so that none can harm another.

mod journal;
mod pool;
mod report;
mod result;
mod table;

use std::collections::HashSet;
use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use self::journal::Journal;
use self::pool::{CertificateFolder, Pool};
use self::report::Tally;
use self::table::{PairVerdict, Row};
use crate::arguments::{Batch, Settings, given};
use crate::limits::{cores, signals};
use crate::operand::Operand;
use crate::output::console;
use crate::output::console::{Exit, Failure};
use crate::output::files::FilesInUse;
use crate::output::reports::Reports;

pub fn run(batch: &Batch, settings: &Settings) -> Result<Exit, Failure> {
    let start = Instant::now();
    let had_terminal = std::io::stdout().is_terminal();
    let mut rows = table::read(&batch.pairs)?;
    let (certificates, reports) = prepare_outputs(batch, &rows)?;
    if let Some(shard) = batch.shard {
        rows = rows.into_iter().skip(shard.index - 1).step_by(shard.count).collect();
    }
    let settings = &Settings { certify: certificates.is_some(), ..settings.clone() };
    let (mut journal, stored) = batch.resume.as_deref().map(Journal::open).transpose()?.unzip();
    let mut stored = stored.unwrap_or_default();
    if let Some(folder @ CertificateFolder::Kept(_)) = &certificates {
        // A certificate is named after its line, so the pair must still be on that line.
        let rows: HashSet<_> = rows.iter().map(|row| (row.line, &row.a, &row.b)).collect();
        stored.retain(|result| {
            !matches!(result.verdict, PairVerdict::Included | PairVerdict::Equivalent)
                || rows.contains(&(result.line, &result.a, &result.b))
                    && folder.path(result.line).is_file()
        });
    }

    // Signals are caught only now, since a read that waits for a pipe would not see the flag.
    let stopped = Arc::new(AtomicBool::new(false));
    signals::catch_interrupt(&stopped);
    signals::catch_termination(&stopped);

    let (mut results, pending) = journal::resume(&rows, &stored, settings, &stopped);
    let pool = Pool {
        jobs: batch.jobs.unwrap_or_else(cores).min(pending.len()).max(1),
        settings,
        needs_fingerprints: journal.is_some() || settings.json,
        certificates,
        stopped: &stopped,
    };
    let mut tally = Tally::new(settings, start, rows.len());
    let mut printed = tally.add_resumed(&Vec::from_iter(results.iter().flatten()));
    let checked = pool.check_all(&rows, &pending, |ended| {
        let mut stored = Ok(());
        if let Some((index, result)) = ended {
            if let Some(journal) = journal.as_mut().filter(|_| !result.was_killed) {
                stored = journal.append(&result);
            }
            if let Err(failure) = tally.add(&result) {
                printed = Err(failure);
            }
            results[index] = Some(result);
        }
        if printed.is_err() || console::is_output_closed() {
            stopped.store(true, Ordering::Relaxed);
        }
        tally.show_progress();
        stored
    });

    let reported = reports.map_or(Ok(()), |reports| {
        let cases = rows
            .iter()
            .zip(&results)
            .flat_map(|(row, result)| report::test_cases(row, result.as_ref()));
        reports.save(&Vec::from_iter(cases))
    });
    let printed = match printed.and(tally.print_totals()) {
        // A terminal that has hung up is like a broken pipe, which is not an error.
        Err(_) if had_terminal && !std::io::stdout().is_terminal() => Ok(()),
        printed => printed,
    };
    checked.and(reported).and(printed).map(|()| tally.exit())
}

/// The destinations of the certificates and the reports. No output may overwrite an input.
fn prepare_outputs(
    batch: &Batch,
    rows: &[Row],
) -> Result<(Option<CertificateFolder>, Option<Reports>), Failure> {
    let own = given([("--resume", &batch.resume), ("--certificates", &batch.certificates)]);
    let outputs = Vec::from_iter(own.chain(batch.reports.given()));
    let mut in_use = FilesInUse::default();
    if !outputs.is_empty() {
        let inputs = rows.iter().flat_map(|row| &row.operands).filter_map(Operand::path);
        in_use = FilesInUse::reading(inputs.chain([batch.pairs.as_path()]));
    }
    for (option, path) in outputs {
        in_use.add_output(option, path)?;
    }
    // A report may go into the folder of the certificates, so that is created first.
    let mut certificates = None;
    if let Some(path) = &batch.certificates {
        std::fs::create_dir_all(path)
            .and_then(|()| tempfile::tempfile_in(path))
            .map_err(|cause| Failure::of_file(path, "create", cause))?;
        let folder = certificates.insert(CertificateFolder::Kept(path.clone()));
        for row in rows {
            in_use.protect_from("--certificates", &folder.path(row.line))?;
        }
    } else if batch.certify {
        let folder = tempfile::tempdir()
            .map_err(|cause| Failure::of_file(&std::env::temp_dir(), "write", cause))?;
        certificates = Some(CertificateFolder::Temporary(folder));
    }
    Ok((certificates, Reports::check(&batch.reports, || batch.pairs.display().to_string())?))
}
