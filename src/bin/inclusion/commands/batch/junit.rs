//! The JUnit report.

use std::collections::{HashMap, HashSet};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::result::{LineVersion, PairResult};
use super::table::TableRow;
use crate::output::console::is_unprintable;

/// XML cannot hold most control characters, and turns a line end in an attribute into a space.
fn fit_for_xml(text: &str, keeps: impl Fn(char) -> bool) -> String {
    let is_barred =
        |c: char| (is_unprintable(c) && !keeps(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars()
        .flat_map(|c| if is_barred(c) { c.escape_default().collect() } else { vec![c] })
        .collect()
}

fn attribute(text: &str) -> String {
    fit_for_xml(text, |_| false)
}

fn lines(text: &str) -> BytesText<'static> {
    BytesText::new(&fit_for_xml(text, |c| c == '\n')).into_owned()
}

/// The element that marks a pair as not passed.
fn fault(result: Option<&PairResult>) -> Option<&'static str> {
    match result {
        None => Some("skipped"),
        Some(result) if result.ok => None,
        Some(result) if !result.verdict.is_decided() => Some("error"),
        Some(_) => Some("failure"),
    }
}

pub fn report(
    name: &str,
    rows: &[TableRow],
    results: &[Option<PairResult>],
) -> std::io::Result<String> {
    let name = attribute(name);
    let count = |element| {
        results.iter().filter(|result| fault(result.as_ref()) == Some(element)).count().to_string()
    };
    let seconds: f64 = results.iter().flatten().map(|result| result.details.stats.seconds).sum();
    let totals = [
        ("name", name.clone()),
        ("tests", rows.len().to_string()),
        ("failures", count("failure")),
        ("errors", count("error")),
        ("skipped", count("skipped")),
        ("time", format!("{seconds:.3}")),
    ];
    let totals = totals.iter().map(|(key, value)| (*key, value.as_str()));
    let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    writer.create_element("testsuites").write_inner_content(|writer| {
        let suite = writer.create_element("testsuite").with_attributes(totals);
        let cases = |writer: &mut _| {
            let mut cases = unique_names(rows).into_iter().zip(results);
            cases.try_for_each(|(own, result)| case(writer, &name, &own, result.as_ref()))
        };
        suite.write_inner_content(cases).map(drop)
    })?;
    Ok(String::from_utf8_lossy(&writer.into_inner()).into_owned() + "\n")
}

/// `A in B` for each row. A name that an earlier row has is numbered, as in `A in B (2)`.
fn unique_names(rows: &[TableRow]) -> Vec<String> {
    let names: Vec<String> =
        rows.iter().map(|row| attribute(&format!("{} in {}", row.a, row.b))).collect();
    let plain: HashSet<&String> = names.iter().collect();
    let mut uses = HashMap::<&String, usize>::new();
    let unique = names.iter().map(|name| {
        let uses = uses.entry(name).or_default();
        loop {
            *uses += 1;
            if *uses == 1 {
                return name.clone();
            }
            let numbered = format!("{name} ({uses})");
            if !plain.contains(&numbered) {
                return numbered;
            }
        }
    });
    unique.collect()
}

fn case(
    writer: &mut Writer<Vec<u8>>,
    suite: &str,
    name: &str,
    result: Option<&PairResult>,
) -> std::io::Result<()> {
    let time = format!("{:.3}", result.map_or(0.0, |result| result.details.stats.seconds));
    let element = writer.create_element("testcase").with_attributes([
        ("classname", suite),
        ("name", name),
        ("time", &time),
    ]);
    let (fault, warnings) = (fault(result), result.map_or(Vec::new(), warnings));
    if fault.is_none() && warnings.is_empty() {
        return element.write_empty().map(drop);
    }
    let children = |writer: &mut Writer<Vec<u8>>| {
        if let Some(fault) = fault {
            let message = attribute(&result.map_or("not run".to_owned(), PairResult::summary));
            let body = result.map(|result| {
                let opening = result.counterexample().or(result.details.reason.clone());
                opening.into_iter().chain(result.trace_lines()).collect::<Vec<_>>().join("\n")
            });
            writer
                .create_element(fault)
                .with_attribute(("message", message.as_str()))
                .write_text_content(lines(&body.unwrap_or_default()))?;
        }
        if !warnings.is_empty() {
            writer.create_element("system-err").write_text_content(lines(&warnings.join("\n")))?;
        }
        Ok(())
    };
    element.write_inner_content(children).map(drop)
}

fn warnings(result: &PairResult) -> Vec<String> {
    let unheld = (result.version == LineVersion::FIRST)
        .then_some("this result is from an earlier release, and cannot be held to the files");
    let warnings = result.details.warnings.iter().map(String::as_str).chain(unheld);
    warnings.map(|warning| format!("warning: {}", attribute(warning))).collect()
}
