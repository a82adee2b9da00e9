//! The tests of a batch's JUnit report: one for each pair or, with a list, for each requirement.

use super::result::PairResult;
use super::table::TableRow;
use crate::output::junit::{Fault, TestCase};

pub fn of_row(row: &TableRow, result: Option<&PairResult>) -> Vec<TestCase> {
    let name = format!("{} in {}", row.a, row.b);
    let Some(result) = result else {
        let message = "not run".to_owned();
        return vec![TestCase { name, fault: Some(Fault::Error), message, ..TestCase::default() }];
    };
    let each = result.each_requirement();
    let mut cases: Vec<_> =
        each.map(|(own, result)| case(format!("{name}: {own}"), &result)).collect();
    // The row can be wrong where no requirement is, as when it names one that the list lacks.
    if cases.is_empty() || !result.ok && cases.iter().all(|case| case.fault.is_none()) {
        cases.push(case(name, result));
    }
    cases[0].warnings.clone_from(&result.details.warnings);
    cases
}

fn case(name: String, result: &PairResult) -> TestCase {
    let fault = if result.verdict.is_decided() { Fault::Failure } else { Fault::Error };
    let mut lines = result.details.vacuity_lines();
    if !result.ok {
        lines.extend(result.counterexample().or(result.details.reason.clone()));
        lines.extend(result.trace_lines());
    }
    TestCase {
        name,
        seconds: result.details.stats.seconds,
        fault: (!result.ok).then_some(fault),
        message: result.summary(),
        lines,
        warnings: Vec::new(),
    }
}
