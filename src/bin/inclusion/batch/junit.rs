//! The JUnit report.

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::record::{Answer, Record};
use super::table::Pair;

/// XML cannot hold most control characters, and turns a line end in an attribute into a space.
fn printable(text: &str, keeps: impl Fn(char) -> bool) -> String {
    let is_barred = |c: char| (c.is_control() && !keeps(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars()
        .flat_map(|c| if is_barred(c) { c.escape_default().collect() } else { vec![c] })
        .collect()
}

fn attribute(text: &str) -> String {
    printable(text, |_| false)
}

/// The element that marks a pair as not passed.
fn fault(record: Option<&Record>) -> Option<&'static str> {
    match record {
        None => Some("skipped"),
        Some(record) if record.ok => None,
        Some(record) if matches!(record.verdict, Answer::Unknown | Answer::Error) => Some("error"),
        Some(_) => Some("failure"),
    }
}

pub fn report(name: &str, pairs: &[Pair], records: &[Option<Record>]) -> std::io::Result<String> {
    let name = attribute(name);
    let count = |element| {
        records.iter().filter(|record| fault(record.as_ref()) == Some(element)).count().to_string()
    };
    let seconds: f64 = records.iter().flatten().map(|record| record.details.stats.seconds).sum();
    let totals = [
        ("name", name.clone()),
        ("tests", pairs.len().to_string()),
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
            pairs
                .iter()
                .zip(records)
                .try_for_each(|(pair, record)| case(writer, &name, pair, record.as_ref()))
        };
        suite.write_inner_content(cases).map(drop)
    })?;
    Ok(String::from_utf8_lossy(&writer.into_inner()).into_owned() + "\n")
}

fn case(
    writer: &mut Writer<Vec<u8>>,
    suite: &str,
    pair: &Pair,
    record: Option<&Record>,
) -> std::io::Result<()> {
    let name = attribute(&format!("{} in {}", pair.a, pair.b));
    let time = format!("{:.3}", record.map_or(0.0, |record| record.details.stats.seconds));
    let element = writer.create_element("testcase").with_attributes([
        ("classname", suite),
        ("name", &name),
        ("time", &time),
    ]);
    let Some(fault) = fault(record) else { return element.write_empty().map(drop) };
    let message = attribute(&record.map_or("not run".to_owned(), Record::summary));
    let counterexample = record
        .and_then(|record| record.details.counterexample.as_ref())
        .map(|word| format!("counterexample: {}", word.word));
    let body = counterexample.or_else(|| record?.details.reason.clone()).unwrap_or_default();
    let body = printable(&body, |c| c == '\n');
    element
        .write_inner_content(|writer| {
            writer
                .create_element(fault)
                .with_attribute(("message", message.as_str()))
                .write_text_content(BytesText::new(&body))
                .map(drop)
        })
        .map(drop)
}
