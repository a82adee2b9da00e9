//! The constructor of a [`Trace`], for every kind of left side.

use super::Trace;
use super::system::{trace_bad_prefix, trace_run};
use super::trace::{trace_alone, trace_pair};
use crate::automaton::Word;
use crate::base::error::Error;
use crate::decide::options::Options;
use crate::language::Language;

/// The left side of a [`trace`]. An automaton, a formula or a circuit converts into this type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Traced<'a> {
    /// An automaton, a formula or a circuit.
    Language(Language<'a>),
    /// A system's run: a text for the state at each letter of the word's prefix and cycle.
    Run(Vec<String>),
    /// A system's [bad prefix](crate::BadPrefix): a text for each of its states.
    BadPrefix(Vec<String>),
}

impl<'a, T: Into<Language<'a>>> From<T> for Traced<'a> {
    fn from(language: T) -> Self {
        Self::Language(language.into())
    }
}

/// Follows `word` step by step through `a` and `b`, of which exactly one must accept the word. Pass the sides, the
/// counterexample and the options of a check.
///
/// If `b` is `None`, the word is followed through `a` alone: along an accepting run if there is one, and otherwise
/// along all runs. For a system, [`SystemOutcome::trace`](crate::SystemOutcome::trace) supplies the arguments.
///
/// ```
/// use inclusion::{Automaton, Options, check, trace};
///
/// let a = Automaton::read("examples/lazy-arbiter.hoa")?;
/// let b = Automaton::read("examples/response.hoa")?;
/// let outcome = check(&a, &b, &Options::new())?;
/// let trace = trace(&a, &b, outcome.counterexample().unwrap(), &Options::new())?;
/// assert!(trace.steps().next().unwrap().letter().holds("req"));
/// println!("{trace}");
/// # Ok::<(), inclusion::Error>(())
/// ```
pub fn trace<'a>(
    a: impl Into<Traced<'a>>,
    b: impl Into<Option<Language<'a>>>,
    word: &Word,
    options: &Options,
) -> Result<Trace, Error> {
    match (a.into(), b.into()) {
        (Traced::Language(a), Some(b)) => trace_pair(a, b, word, options),
        (Traced::Language(a), None) => trace_alone(a, word, options),
        (Traced::Run(states), b) => trace_run(b, word, states, options),
        (Traced::BadPrefix(states), b) => trace_bad_prefix(b, word, states, options),
    }
}
