//! The `.ba` format of RABIT, BAIT, FORKLIFT, ROLL, Ranker and AutoHyper.

mod lines;
mod read;
mod write;

pub(super) use lines::{is_transition, lines, lines_with_comments};
pub(super) use read::{LIST_HINT, lists_only_states, read};
pub(crate) use write::{check_names, portability_warnings, write};
