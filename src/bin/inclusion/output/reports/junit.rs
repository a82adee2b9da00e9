//! JUnit reports.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::case::Case;
use crate::output::console::{Exit, Failure, printable};
use crate::output::files::OutputPath;

/// The start of a report's root element.
pub const MARKER: &str = "<testsuite";

/// Writes a report with one test suite.
pub fn save(output: &OutputPath, name: &str, cases: &[Case]) -> Result<(), Failure> {
    let name = escape(name);
    let mut cases = Vec::from_iter(cases.iter().map(test_case));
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

/// A test without a verdict is an error.
fn test_case(Case { name, exit, message, details, warnings, seconds }: &Case) -> TestCase {
    let mut case = TestCase::new(escape(name), TestCaseStatus::success());
    case.set_time(Duration::try_from_secs_f64(*seconds).unwrap_or_default());
    let details = escape_lines(details);
    if *exit != Exit::Yes {
        let kind = if *exit == Exit::No { NonSuccessKind::Failure } else { NonSuccessKind::Error };
        case.status = TestCaseStatus::non_success(kind);
        case.status.set_message(escape(message)).set_description(details);
    } else if !details.is_empty() {
        case.set_system_out(details);
    }
    if !warnings.is_empty() {
        let lines: Vec<_> = warnings.iter().map(|text| format!("warning: {text}")).collect();
        case.set_system_err(escape_lines(&lines));
    }
    case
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
