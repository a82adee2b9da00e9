//! The reports of a run: JUnit for a CI server, and a summary in Markdown for a person.

mod case;
mod junit;
mod summary;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::GzDecoder;

pub use self::case::Case;
use crate::arguments::ReportPaths;
use crate::output::console::{Exit, Failure, STANDARD_STREAM};
use crate::output::files::{OutputPath, is_gzip_name};

/// The destinations of the reports that were asked for.
pub struct Reports {
    /// What was checked.
    pub title: String,
    junit: Option<OutputPath>,
    summary: Option<OutputPath>,
}

impl Reports {
    /// Checks that the reports can be written. Returns `None` if none is wanted.
    pub fn check(
        paths: &ReportPaths,
        title: impl FnOnce() -> String,
    ) -> Result<Option<Self>, Failure> {
        let junit = paths.junit.as_deref().map(OutputPath::check).transpose()?;
        let summary = paths.summary.as_deref().map(OutputPath::check).transpose()?;
        Ok(paths.given().next().map(|_| Self { title: title(), junit, summary }))
    }

    /// Writes each report, even if the other cannot be written.
    pub fn save(&self, cases: &[Case]) -> Result<(), Failure> {
        let junit = self.junit.iter().try_for_each(|path| junit::save(path, &self.title, cases));
        junit.and(self.summary.iter().try_for_each(|path| summary::save(path, &self.title, cases)))
    }
}

/// Replaces the reports of an earlier run by ones with an error, which remain if this run is killed.
/// A file that is not a report is left alone, since it may be an input that was named by mistake.
pub fn invalidate(paths: &ReportPaths) -> Result<(), Failure> {
    let stale = ReportPaths {
        junit: paths.junit.clone().filter(|path| has_header(path, junit::MARKER)),
        summary: paths
            .summary
            .clone()
            .filter(|path| !summary::is_step_summary(path) && has_header(path, summary::MARKER)),
    };
    let Some(reports) = Reports::check(&stale, || "inclusion".to_owned())? else { return Ok(()) };
    reports.save(&[Case::new("inclusion", Exit::Error, "the run did not finish")])
}

/// Whether `marker` stands near the start of the file.
// The gzip decoder takes 40 KB of stack. If this were inlined, every check would pay for those pages.
#[inline(never)]
fn has_header(path: &Path, marker: &str) -> bool {
    const HEADER_BYTES: u64 = 256;
    if path == STANDARD_STREAM || !path.is_file() {
        return false;
    }
    let Ok(file) = File::open(path) else { return false };
    let content: Box<dyn Read> =
        if is_gzip_name(path) { Box::new(GzDecoder::new(file)) } else { Box::new(file) };
    let mut header = Vec::new();
    content.take(HEADER_BYTES).read_to_end(&mut header).is_ok()
        && memchr::memmem::find(&header, marker.as_bytes()).is_some()
}
