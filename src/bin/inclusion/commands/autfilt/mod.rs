//! A stand-in for Spot's `autfilt`, as AutoHyper calls it: it prints the automata that pass the
//! filters, and exits 0 if there are any and 1 if not.

mod call;
mod filter;
mod real;

use std::ffi::OsString;

use call::Call;
use real::REAL_VARIABLE;

use crate::output::console::{self, Exit, Failure};

const HELP: &str = "\
Usage: autfilt [OPTION...] [FILE...]
Print the automata that pass every filter. With no FILE, or for -, read standard input.
This is the stand-in for Spot's autfilt that comes with inclusion.

Filters:
      --included-in=B     every word of the automaton is a word of the one in file B
      --equivalent-to=B   the automaton has the same words as the one in file B
      --is-empty          the automaton has no word
  -v, --invert-match      select the automata that do not pass

Input and output:
  -F, --file=FILE         read FILE
  -H, --hoaf              print the selected automata in HOA (the default)
  -c, --count             print only their number
  -q, --quiet             print nothing
      --help              print this text
      --version           print the version

Any other call goes to Spot's autfilt, on the PATH or named by INCLUSION_AUTFILT.

Exit status: 0 if some automaton is selected, 1 if none is, 2 after an error.
";

/// In the shape of Spot's first line: program, package, version.
const VERSION: &str = concat!("autfilt (inclusion) ", env!("CARGO_PKG_VERSION"), "\n");

pub fn run(words: &[OsString]) -> Result<Exit, Failure> {
    let own_answer = match call::parse(words) {
        Call::Filter(filtering) => return filter::run(filtering),
        Call::Help => Ok(HELP),
        Call::Version => Ok(VERSION),
        Call::Foreign => Err(Failure::new(format!(
            "this stand-in answers --included-in=B, --equivalent-to=B and --is-empty; other calls need Spot's autfilt, on the PATH or named by {REAL_VARIABLE}"
        ))),
    };
    // Where Spot is there, all its options work, and callers may look for its version.
    real::hand_over(words)?;
    console::print(own_answer?).map(|()| Exit::Yes)
}
