//! Warnings on standard error.

use std::cell::RefCell;
use std::collections::BTreeSet;

use inclusion::Warning;

use crate::output::console;

/// A stream may have a new warning for each automaton, and its memory must not grow.
const MAX_REMEMBERED: usize = 1000;

/// Prints a warning once, however many automata of a stream give rise to it.
pub struct Warner {
    is_quiet: bool,
    printed: RefCell<BTreeSet<String>>,
}

impl Warner {
    pub fn new(is_quiet: bool) -> Self {
        Self { is_quiet, printed: RefCell::default() }
    }

    pub fn warn<'w>(&self, warnings: impl IntoIterator<Item = &'w Warning>) {
        let mut printed = self.printed.borrow_mut();
        for warning in warnings.into_iter().filter(|_| !self.is_quiet) {
            let line = warning.to_string();
            if !printed.contains(&line) {
                console::warn(warning);
                if printed.len() < MAX_REMEMBERED {
                    printed.insert(line);
                }
            }
        }
    }
}
