//! The summary in Markdown.
//!
//! Text from a user stands only in code spans and code blocks, where GitHub makes no link, mention or markup of it.
//! There are no tables, since a `|` ends a cell even inside a code span.

use std::path::Path;

use super::case::Case;
use crate::output::console::{Exit, Failure, printable};
use crate::output::files::OutputPath;

/// The first line of a summary.
pub const MARKER: &str = "<!-- inclusion summary -->";
/// GitHub drops the whole summary of a step if it has more than 1 MiB.
const MAX_BYTES: usize = 1_000_000;
/// The most that the counterexample and the trace of one test may take.
const MAX_DETAIL_BYTES: usize = 16_000;
const MAX_LINE_CHARACTERS: usize = 300;
/// GitHub's parser does not match very long runs of backticks, so a run of this length is escaped.
const LONG_BACKTICKS: &str = "````````````````";

/// The kinds of result in the order in which they are listed, with their words in a heading and in the totals.
const KINDS: [(Exit, &str, &str); 4] = [
    (Exit::No, "Failed", "failed"),
    (Exit::Error, "Error", "with errors"),
    (Exit::Unknown, "Unknown", "unknown"),
    (Exit::Yes, "Passed", "passed"),
];

/// Whether this is the file that all commands of a step in GitHub Actions add to.
pub fn is_step_summary(path: &Path) -> bool {
    std::env::var_os("GITHUB_STEP_SUMMARY").is_some_and(|shared| {
        path == shared || same_file::is_same_file(path, shared).unwrap_or(false)
    })
}

pub fn save(output: &OutputPath, title: &str, cases: &[Case]) -> Result<(), Failure> {
    if !is_step_summary(output.path()) {
        return output.save(&markdown(title, cases, MAX_BYTES));
    }
    let earlier = output.path().metadata().map_or(0, |metadata| metadata.len());
    let room = (MAX_BYTES as u64).saturating_sub(earlier) as usize;
    output.append(&format!("\n{}", markdown(title, cases, room)))
}

/// A heading with the totals, and as many tests as fit into about `room` bytes.
fn markdown(title: &str, cases: &[Case], room: usize) -> String {
    let of_kind = |exit| cases.iter().filter(move |case| case.exit == exit);
    let totals = KINDS.iter().filter_map(|&(exit, _, total)| {
        let count = of_kind(exit).count();
        (count > 0).then(|| format!("{count} {total}"))
    });
    let mut text =
        format!("{MARKER}\n\n## {}: {}\n", code_span(title), Vec::from_iter(totals).join(", "));

    let has_section = |case: &&Case| {
        case.exit != Exit::Yes || !case.details.is_empty() || !case.warnings.is_empty()
    };
    // Half of the room is kept for names, so that long traces do not push out later failures.
    let share = MAX_DETAIL_BYTES.min(room / 2 / cases.iter().filter(has_section).count().max(1));
    let sections = KINDS.iter().flat_map(|&(exit, heading, _)| {
        of_kind(exit).filter(has_section).map(move |case| section(heading, case, share))
    });
    let mut listed = append_while_fitting(&mut text, sections, room);

    let mut passes = String::new();
    let item = |case: &Case| format!("- {}: {}\n", code_span(&case.name), inline(&case.message));
    let items = cases.iter().filter(|case| !has_section(case)).map(item);
    let count = append_while_fitting(&mut passes, items, room.saturating_sub(text.len()));
    if count > 0 {
        text += &format!(
            "\n<details><summary>{count} passed without remarks</summary>\n\n{passes}\n</details>\n"
        );
    }
    listed += count;
    if listed < cases.len() {
        text += &format!(
            "\n{} more are left out, to keep this summary under 1 MB.\n",
            cases.len() - listed
        );
    }
    text
}

/// Returns the number of parts that were appended.
fn append_while_fitting(
    text: &mut String,
    parts: impl Iterator<Item = String>,
    room: usize,
) -> usize {
    let mut count = 0;
    for part in parts {
        if text.len() + part.len() > room {
            break;
        }
        *text += &part;
        count += 1;
    }
    count
}

fn section(heading: &str, case: &Case, detail_bytes: usize) -> String {
    let mut text =
        format!("\n### {heading}: {}\n\n{}\n", code_span(&case.name), inline(&case.message));
    let warnings = case.warnings.iter().map(|warning| format!("warning: {warning}"));
    let details = case.details.iter().filter(|detail| !case.message.contains(*detail)).cloned();
    let details = Vec::from_iter(warnings.chain(details)).join("\n");
    if !details.is_empty() {
        let body = abridged(details.lines().map(escaped_line).collect(), detail_bytes).join("\n");
        let fence = "`".repeat(3.max(longest_backticks(&body) + 1));
        text += &format!("\n{fence}text\n{body}\n{fence}\n");
    }
    text
}

/// Leaves out lines in the middle, since a trace ends with the reason for the failure.
fn abridged(mut lines: Vec<String>, bytes: usize) -> Vec<String> {
    let fitting = |lines: &mut dyn Iterator<Item = &String>| {
        let sums = lines.scan(0, |sum, line| {
            *sum += line.len() + 1;
            Some(*sum)
        });
        sums.take_while(|&sum| sum <= bytes / 2).count()
    };
    let start = fitting(&mut lines.iter());
    let end = lines.len() - fitting(&mut lines.iter().rev());
    if start + 1 < end {
        lines.splice(start..end, [format!("[{} lines are left out]", end - start)]);
    }
    lines
}

/// A verdict as plain text, and a message with anything but words as a code span.
fn inline(message: &str) -> String {
    let is_plain = message.starts_with(char::is_lowercase)
        && message.chars().all(|c| matches!(c, 'a'..='z' | ' ' | ','));
    if is_plain { message.to_owned() } else { code_span(message) }
}

fn code_span(text: &str) -> String {
    let text = escaped_line(text);
    let fence = "`".repeat(longest_backticks(&text) + 1);
    // CommonMark strips one blank from each end if both ends have one.
    let needs_blanks = text.is_empty() || text.starts_with(['`', ' ']) || text.ends_with('`');
    let blank = if needs_blanks { " " } else { "" };
    format!("{fence}{blank}{text}{blank}{fence}")
}

fn escaped_line(line: &str) -> String {
    let kept = line.char_indices().nth(MAX_LINE_CHARACTERS).map_or(line, |(end, _)| &line[..end]);
    let ellipsis = if kept.len() < line.len() { " …" } else { "" };
    printable(kept).replace(LONG_BACKTICKS, &"\\u{60}".repeat(LONG_BACKTICKS.len())) + ellipsis
}

fn longest_backticks(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}
