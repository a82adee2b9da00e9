//! Comments from `//` to the end of the line, which a cursor does not skip by itself.

use super::cursor::Cursor;
use crate::base::error::Error;

/// Moves past blanks and comments of both kinds, and says whether anything follows them.
#[inline]
pub(super) fn skip_comments(cursor: &mut Cursor) -> Result<bool, Error> {
    while cursor.eat("//")? {
        cursor.take_while(|byte| byte != b'\n');
    }
    Ok(!cursor.rest().is_empty())
}
