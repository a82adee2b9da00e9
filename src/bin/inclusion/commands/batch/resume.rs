//! Which of a journal's results still answer the rows of a table.
//!
//! A result is found by the two names, and stands if its fingerprint is that of the files now. So
//! the order of the lines hardly matters, and journals may be concatenated.

use std::collections::HashMap;
use std::sync::atomic::AtomicBool;

use super::fingerprint::{FileState, Fingerprint};
use super::result::{LineVersion, PairResult};
use super::table::TableRow;
use super::verdict::PairVerdict;
use crate::arguments::Settings;
use crate::operand::Operand;

/// What the journal says of one row.
#[derive(Clone)]
pub enum JournalSays {
    Unchecked,
    /// Its check gave no verdict, and may well take its whole time again.
    Undecided,
    Answered(Box<PairResult>),
}

/// The standing of each row.
pub fn standings(
    rows: &[TableRow],
    stored: &[PairResult],
    settings: &Settings,
    stopped: &AtomicBool,
) -> Vec<JournalSays> {
    let mut results_of = HashMap::<_, Vec<&PairResult>>::new();
    for result in stored {
        results_of.entry((&result.a, &result.b)).or_default().push(result);
    }
    let mut rows_of = HashMap::<_, Vec<usize>>::new();
    for (index, row) in rows.iter().enumerate() {
        rows_of.entry((&row.a, &row.b)).or_default().push(index);
    }
    // Many pairs share a file.
    let mut files = HashMap::<&Operand, Option<FileState>>::new();
    let mut standings = vec![JournalSays::Unchecked; rows.len()];
    for (names, mut indices) in rows_of {
        let Some(results) = results_of.get(&names) else { continue };
        let paths = &rows[indices[0]].operands;
        let standing = still_standing(results, || {
            for path in paths {
                files.entry(path).or_insert_with(|| FileState::of(path, stopped));
            }
            let [a, b] = paths.each_ref().map(|path| files[path].as_ref());
            Some(Fingerprint::new([a?, b?], settings))
        });
        if results.last().is_some_and(|result| result.verdict == PairVerdict::Unknown) {
            indices.iter().for_each(|&index| standings[index] = JournalSays::Undecided);
        }
        let Some(latest) = standing.last() else { continue };
        // An error is tried again, unless it is what the table expects.
        indices.retain(|&index| {
            let result = latest.for_row(&rows[index]);
            result.ok || result.verdict.is_decided() && !result.is_unknown()
        });
        // A pair that the table has twice gets a line for each row, so one result answers one row.
        let has_own_line = |row: &TableRow| standing.iter().any(|result| result.line == row.line);
        indices.sort_by_cached_key(|&index| !has_own_line(&rows[index]));
        for &index in indices.iter().take(standing.len()) {
            standings[index] = JournalSays::Answered(Box::new(latest.for_row(&rows[index])));
        }
    }
    standings
}

/// Those of one pair's results that hold for the fingerprint that it has `now`. A line of version 1 has none.
fn still_standing<'a>(
    results: &[&'a PairResult],
    now: impl FnOnce() -> Option<Fingerprint>,
) -> Vec<&'a PairResult> {
    let mut results = results.to_vec();
    let Some(now) = now() else { return Vec::new() };
    results.retain(|result| {
        result.version == LineVersion::CURRENT && result.fingerprint.as_ref() == Some(&now)
    });
    // Files that have had a verdict owe an error to something else, such as a failing disk.
    let has_verdict = results.iter().any(|result| result.verdict.is_decided());
    results.retain(|result| match result.verdict {
        PairVerdict::Included | PairVerdict::NotIncluded => true,
        PairVerdict::Error => !has_verdict,
        PairVerdict::Unknown => false,
    });
    results
}
