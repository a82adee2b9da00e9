//! What the names in a `.ba` file look like. The format has no quoting, so only brackets give a name structure.

/// The change in the depth of brackets.
fn nesting(byte: u8) -> i32 {
    match byte {
        b'(' | b'[' | b'{' => 1,
        b')' | b']' | b'}' => -1,
        _ => 0,
    }
}

/// Whether as many brackets close as open. Their kinds may differ, as in the interval `(0,1]`.
pub(super) fn is_balanced(name: &str) -> bool {
    name.bytes().map(nesting).sum::<i32>() == 0
}

/// The offsets of the commas that are in no brackets.
pub(super) fn outer_commas(text: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    text.bytes().enumerate().filter_map(move |(offset, byte)| {
        depth += nesting(byte);
        (byte == b',' && depth == 0).then_some(offset)
    })
}

/// Splits `letter,source`. A letter such as `send(a,b)` keeps its comma, and a letter such as `(` has none.
#[inline]
pub(super) fn letter_and_source(text: &str) -> Option<(&str, &str)> {
    let first = text.split_once(',')?;
    if is_balanced(first.0) {
        return Some(first);
    }
    Some(outer_commas(text).next().map_or(first, |comma| (&text[..comma], &text[comma + 1..])))
}

/// Whether the two are the same text around a number, as are `[3]` and `[17]`.
pub(super) fn are_numbered_alike(first: &str, second: &str) -> bool {
    fn frame(name: &str) -> Option<(&str, &str)> {
        let (before, rest) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
        Some((before, rest.trim_start_matches(|c: char| c.is_ascii_digit())))
    }
    frame(first).is_some_and(|own| frame(second) == Some(own))
}

/// Whether the name begins as an LTL formula does, as in `G req` and `F(grant)`.
pub(super) fn begins_with_operator(name: &str) -> bool {
    let operand = name.trim_start_matches(['F', 'G', 'X']);
    operand.len() < name.len() && operand.starts_with([' ', '(', '!'])
}
