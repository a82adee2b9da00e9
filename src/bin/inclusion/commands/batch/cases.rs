//! The tests of a batch's JUnit report: one for each pair or, with a list, for each requirement.

use super::result::PairResult;
use super::table::TableRow;
use crate::output::console::Exit;
use crate::output::junit;
use quick_junit::TestCase;

pub fn of_row(row: &TableRow, result: Option<&PairResult>) -> Vec<TestCase> {
    let name = format!("{} in {}", row.a, row.b);
    let Some(result) = result else {
        return vec![junit::error(&name, "not run")];
    };
    let each = result.each_requirement();
    let mut cases: Vec<_> =
        each.map(|(own, result)| case(format!("{name}: {own}"), &result)).collect();
    // The row can be wrong where no requirement is, as when it names one that the list lacks.
    if cases.is_empty() || !result.ok && result.each_requirement().all(|(_, own)| own.ok) {
        cases.push(case(name, result));
    }
    junit::set_warnings(&mut cases[0], &result.details.warnings);
    cases
}

fn case(name: String, result: &PairResult) -> TestCase {
    let exit = if result.ok {
        Exit::Yes
    } else if result.verdict.is_decided() {
        Exit::No
    } else {
        Exit::Error
    };
    let mut lines = result.details.vacuity_lines();
    if !result.ok {
        lines.extend(result.counterexample().or(result.details.reason.clone()));
        lines.extend(result.trace_lines());
    }
    junit::case(&name, exit, &result.summary(), &lines, result.details.stats.seconds)
}
