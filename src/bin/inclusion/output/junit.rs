//! JUnit reports.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use flate2::read::GzDecoder;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use crate::output::console::{Exit, Failure, STANDARD_STREAM, printable};
use crate::output::files::{OutputPath, is_gzip_name};

/// A test that passes on [`Exit::Yes`], fails on [`Exit::No`], and is otherwise an error.
pub fn case(name: &str, exit: Exit, message: &str, details: &[String], seconds: f64) -> TestCase {
    let mut case = TestCase::new(escape(name), TestCaseStatus::success());
    case.set_time(Duration::try_from_secs_f64(seconds).unwrap_or_default());
    let details = escape_lines(details);
    if exit != Exit::Yes {
        let kind = if exit == Exit::No { NonSuccessKind::Failure } else { NonSuccessKind::Error };
        case.status = TestCaseStatus::non_success(kind);
        case.status.set_message(escape(message)).set_description(details);
    } else if !details.is_empty() {
        case.set_system_out(details);
    }
    case
}

pub fn error(name: &str, message: &str) -> TestCase {
    case(name, Exit::Error, message, &[], 0.0)
}

pub fn set_warnings(case: &mut TestCase, warnings: &[String]) {
    if !warnings.is_empty() {
        let lines: Vec<_> = warnings.iter().map(|text| format!("warning: {text}")).collect();
        case.set_system_err(escape_lines(&lines));
    }
}

/// Writes a report with one test suite.
pub fn save(output: &OutputPath, name: &str, mut cases: Vec<TestCase>) -> Result<(), Failure> {
    let name = escape(name);
    number_repeated_names(&mut cases);
    for case in &mut cases {
        // Jenkins would take the part before a dot for a package name.
        case.set_classname(name.replace('.', "_"));
    }
    let times = cases.iter().filter_map(|case| case.time);
    let time = times.fold(Duration::ZERO, Duration::saturating_add);
    let mut suite = TestSuite::new(&name);
    suite.set_time(time).add_test_cases(cases);
    let mut report = Report::new(&name);
    report.set_time(time).add_test_suite(suite);
    output.save(&report.to_string().map_err(|cause| Failure::new(cause.to_string()))?)
}

/// Replaces the report of an earlier run by one with an error, which remains if this run is killed.
/// A file that is not a report is left alone, since it may be an input that was named by mistake.
// The gzip decoder takes 40 KB of stack. If this were inlined, every check would pay for those pages.
#[inline(never)]
pub fn invalidate(path: &Path) -> Result<(), Failure> {
    /// The root element of a report starts within this many bytes.
    const HEADER_BYTES: u64 = 256;
    if path == STANDARD_STREAM || !path.is_file() {
        return Ok(());
    }
    let Ok(file) = File::open(path) else { return Ok(()) };
    let content: Box<dyn Read> =
        if is_gzip_name(path) { Box::new(GzDecoder::new(file)) } else { Box::new(file) };
    let mut header = Vec::new();
    let is_read = content.take(HEADER_BYTES).read_to_end(&mut header).is_ok();
    if !is_read || memchr::memmem::find(&header, b"<testsuite").is_none() {
        return Ok(());
    }
    save(&OutputPath::check(path)?, "inclusion", vec![error("inclusion", "the run did not finish")])
}

/// Escapes the characters that XML cannot hold, which `quick_junit` would drop.
fn escape(text: &str) -> String {
    printable(text).replace('\u{fffe}', "\\u{fffe}").replace('\u{ffff}', "\\u{ffff}")
}

fn escape_lines(lines: &[String]) -> String {
    Vec::from_iter(lines.join("\n").split('\n').map(escape)).join("\n")
}

/// Makes the names unique, as in `A in B (2)`.
fn number_repeated_names(cases: &mut [TestCase]) {
    let original: HashSet<String> = cases.iter().map(|case| case.name.to_string()).collect();
    let mut counts = HashMap::<String, usize>::new();
    for case in cases {
        let name = case.name.to_string();
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        while *count > 1 && original.contains(&format!("{name} ({count})")) {
            *count += 1;
        }
        if *count > 1 {
            case.name = format!("{name} ({count})").into();
        }
    }
}
