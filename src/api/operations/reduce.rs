//! The public `reduce`, which shrinks an automaton by simulations.

use crate::automaton::Automaton;
use crate::base::budget::Meter;
use crate::base::error::{Error, Warning};
use crate::decide::options::Options;
use crate::decide::prepare::Reduced;
use crate::language::AlignedAutomaton;
use crate::transform::Omission;

/// Reduction is the whole job here, so simulation matrices may be this many times as large as in a check.
const LARGER_TABLES: usize = 8;

/// A smaller Büchi automaton with the same words, by merging and pruning with simulations.
///
/// Other acceptance conditions are converted first, which can add states. If a step is too expensive, or
/// the time limit comes near, the result is only partly reduced, and its [warnings](Automaton::warnings) say so.
pub fn reduce(a: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let mut tuning = options.tuning;
    tuning.max_matrix_bytes *= LARGER_TABLES;
    let meter = &mut Meter::tuned(&options.budget, tuning);
    let mut reduced = Reduced::new(&AlignedAutomaton::alone(a), u64::MAX, meter)?;
    let mut result = reduced.export(&a.alphabet, meter)?;
    result.warnings.extend(reduced.omission.map(|omission| warning(omission, a)));
    Ok(result)
}

fn warning(omission: Omission, a: &Automaton) -> Warning {
    let cause = match omission {
        Omission::TooLarge => "it has too many states for a table of their pairs",
        Omission::TooSlow => "a simulation took too long for its size, and was given up",
        Omission::Interrupted => "the time or the memory ran short",
    };
    let message = format!("the automaton may not be fully reduced: {cause}");
    Error::invalid(message).in_file(a.file.as_deref()).into_warning()
}
