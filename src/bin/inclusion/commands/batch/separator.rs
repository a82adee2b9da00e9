//! What separates the cells of a table.

/// From the least to the most likely to be mere text in a cell.
const SEPARATORS: [u8; 3] = *b"\t;,";

/// Whether a line, or its first cell, is a comment or a spreadsheet's hint.
pub fn is_remark(line: &str) -> bool {
    line.trim_start().trim_start_matches('"').starts_with('#') || line.starts_with("sep=")
}

pub fn rows_of(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .comment(Some(b'#'))
        .from_reader(text.as_bytes())
}

/// The first separator that occurs outside quotes. A spreadsheet does not quote a cell for holding
/// another separator than its own, so of several, one that gives names of files comes first.
pub fn choose(text: &str, exists: impl Fn(&str) -> bool) -> u8 {
    let bare = outside_quotes(text);
    let occurs =
        |separator: &u8| bare.lines().any(|line| line.trim_end().contains(*separator as char));
    let candidates: Vec<u8> = SEPARATORS.into_iter().filter(occurs).collect();
    let names_two_files = |row: csv::StringRecord| {
        let names = row.iter().take(2).map(str::trim);
        names.filter(|name| !name.is_empty() && exists(name)).count() == 2
    };
    let names_files =
        |separator: &&u8| rows_of(text, **separator).records().flatten().any(names_two_files);
    *candidates.iter().find(names_files).or(candidates.first()).unwrap_or(&SEPARATORS[0])
}

/// The text without its remarks, and with nothing between the quotes of a cell.
fn outside_quotes(text: &str) -> String {
    let (mut bare, mut is_quoted) = (String::new(), false);
    for line in text.split_inclusive('\n') {
        if !is_quoted && is_remark(line) && !line.starts_with('"') {
            continue;
        }
        let (line_start, is_quoted_remark) = (bare.len(), !is_quoted && is_remark(line));
        // A quote opens only at the start of a cell, or again as the second of a doubled pair.
        let mut may_open = true;
        for c in line.chars() {
            let is_quote = c == '"' && (is_quoted || may_open);
            if is_quote || !is_quoted {
                bare.push(c);
            }
            is_quoted ^= is_quote;
            may_open = is_quote || u8::try_from(c).is_ok_and(|c| SEPARATORS.contains(&c));
        }
        if is_quoted_remark {
            bare.truncate(line_start);
        }
    }
    bare
}
