//! What the readers of lines and of tables return.

use crate::formula::Requirements;

pub(super) struct List {
    pub(super) requirements: Requirements,
    /// The offset of the second formula in the text.
    pub(super) second: Option<usize>,
}
