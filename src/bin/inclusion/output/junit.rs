//! JUnit reports.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::GzDecoder;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::output::console::{Failure, STANDARD_STREAM, is_unprintable};
use crate::output::files::{OutputPath, is_gzip_name};

#[derive(Clone, Default)]
pub struct TestCase {
    pub name: String,
    pub seconds: f64,
    /// `None` if it has passed.
    pub fault: Option<Fault>,
    /// The fault in one line.
    pub message: String,
    /// The fault in full, or else what more there is to say of a pass.
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    Failure,
    Error,
}

impl Fault {
    fn element(self) -> &'static str {
        match self {
            Self::Failure => "failure",
            Self::Error => "error",
        }
    }
}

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

pub fn report(suite: &str, cases: &[TestCase]) -> Result<String, Failure> {
    write(&attribute(suite), cases)
        .map_err(|cause| Failure::new(format!("cannot make the report: {cause}")))
}

/// Replaces the report of an earlier run by one with an error, which stays if this run ends without its own.
/// Any other file is left alone, since it may be an input that was named by mistake.
pub fn invalidate(path: &Path) -> Result<(), Failure> {
    /// The root element begins within so many bytes.
    const OPENING_BYTES: u64 = 256;
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let Some(file) = file.filter(|_| path != STANDARD_STREAM) else { return Ok(()) };
    let content: Box<dyn Read> =
        if is_gzip_name(path) { Box::new(GzDecoder::new(file)) } else { Box::new(file) };
    let mut opening = Vec::new();
    let is_read = content.take(OPENING_BYTES).read_to_end(&mut opening).is_ok();
    if !is_read || memchr::memmem::find(&opening, b"<testsuite").is_none() {
        return Ok(());
    }
    let (name, message) = ("inclusion".to_owned(), "the run did not finish".to_owned());
    let case = TestCase { name, fault: Some(Fault::Error), message, ..TestCase::default() };
    OutputPath::check(Some(path))?.save(&report("inclusion", &[case])?)
}

fn write(name: &str, cases: &[TestCase]) -> std::io::Result<String> {
    let count = |fault| cases.iter().filter(|case| case.fault == Some(fault)).count().to_string();
    let seconds = cases.iter().fold(0.0, |sum, case| sum + case.seconds);
    let totals = [
        ("name", name.to_owned()),
        ("tests", cases.len().to_string()),
        ("failures", count(Fault::Failure)),
        ("errors", count(Fault::Error)),
        ("skipped", "0".to_owned()),
        ("time", format!("{seconds:.3}")),
    ];
    let totals = totals.iter().map(|(key, value)| (*key, value.as_str()));
    let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    // Jenkins takes what stands before a dot for a package.
    let class = name.replace('.', "_");
    writer.create_element("testsuites").with_attributes(totals.clone()).write_inner_content(
        |writer| {
            let suite = writer.create_element("testsuite").with_attributes(totals);
            let cases = |writer: &mut _| {
                let mut cases = unique_names(cases).into_iter().zip(cases);
                cases.try_for_each(|(own, case)| write_case(writer, &class, &own, case))
            };
            suite.write_inner_content(cases).map(drop)
        },
    )?;
    Ok(String::from_utf8_lossy(&writer.into_inner()).into_owned() + "\n")
}

/// A name that an earlier case has is numbered, as in `A in B (2)`.
fn unique_names(cases: &[TestCase]) -> Vec<String> {
    let names: Vec<String> = cases.iter().map(|case| attribute(&case.name)).collect();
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

fn write_case(
    writer: &mut Writer<Vec<u8>>,
    class: &str,
    name: &str,
    case: &TestCase,
) -> std::io::Result<()> {
    let element = writer.create_element("testcase").with_attributes([
        ("classname", class),
        ("name", name),
        ("time", &format!("{:.3}", case.seconds)),
    ]);
    if case.fault.is_none() && case.lines.is_empty() && case.warnings.is_empty() {
        return element.write_empty().map(drop);
    }
    let children = |writer: &mut Writer<Vec<u8>>| {
        let body = lines(&case.lines.join("\n"));
        if let Some(fault) = case.fault {
            writer
                .create_element(fault.element())
                .with_attribute(("message", attribute(&case.message).as_str()))
                .write_text_content(body)?;
        } else if !case.lines.is_empty() {
            writer.create_element("system-out").write_text_content(body)?;
        }
        if !case.warnings.is_empty() {
            let each = case.warnings.iter().map(|text| format!("warning: {}", attribute(text)));
            let warnings = lines(&each.collect::<Vec<_>>().join("\n"));
            writer.create_element("system-err").write_text_content(warnings)?;
        }
        Ok(())
    };
    element.write_inner_content(children).map(drop)
}
