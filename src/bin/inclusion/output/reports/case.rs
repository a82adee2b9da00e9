//! One test of a report, whatever its format.

use crate::output::console::Exit;

/// Its texts may hold anything, and each format escapes them.
#[derive(Default)]
pub struct Case {
    pub name: String,
    /// The test passes on [`Exit::Yes`], and fails on [`Exit::No`].
    pub exit: Exit,
    /// The verdict, in one line.
    pub message: String,
    /// The counterexample and its trace, or the vacuous parts. Each may have several lines.
    pub details: Vec<String>,
    pub warnings: Vec<String>,
    pub seconds: f64,
}

impl Case {
    pub fn new(name: &str, exit: Exit, message: &str) -> Self {
        Self { name: name.to_owned(), exit, message: message.to_owned(), ..Self::default() }
    }
}
