//! Warnings of the batch itself, which are plain text and quote no line of a file.

use crate::console::{self, Exit, printable};

pub fn warn(text: &str) {
    let heading = Exit::Unknown.paint("warning:", &std::io::stderr());
    console::note(&format!("{heading} {}", printable(text)));
}
