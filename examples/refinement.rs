//! The loop of a termination prover: take a run that is not yet known to be impossible, generalise
//! the reason why it is, and subtract, until no run is left.
//!
//!     cargo run --example refinement

use inclusion::{Automaton, Error, Options, Word, difference, empty};

/// The control flow of `while i > 0 { j = i; while j > 0 { j -= 1 } i -= 1 }`.
const PROGRAM: &str = "\
outer
set_j, outer -> inner
decrease_j, inner -> inner
decrease_i, inner -> outer
";

/// Stands for the search for a ranking function: all the runs that cannot go on for ever for the
/// same reason as this one.
fn impossible_runs_like(run: &Word) -> Result<(&'static str, Automaton), Error> {
    let anything = "set_j, 0 -> 0\ndecrease_j, 0 -> 0\ndecrease_i, 0 -> 0\n";
    let (variable, rest) = if run.cycle_letters().any(|statement| statement.holds("decrease_i")) {
        ("i", "decrease_i, 0 -> 1\nset_j, 1 -> 0\n")
    } else {
        ("j", "decrease_j, 0 -> 1\ndecrease_j, 1 -> 1\n")
    };
    Ok((variable, format!("0\n{anything}{rest}1\n").parse()?))
}

fn main() -> Result<(), Error> {
    let options = Options::new();
    let mut unproved: Automaton = PROGRAM.parse()?;
    let mut rounds = 0;
    while let Some(run) = empty(&unproved, &options)?.counterexample() {
        let (variable, impossible) = impossible_runs_like(run)?;
        unproved = difference(&unproved, &impossible, &options)?;
        println!("{run} is impossible, for {variable} only falls");
        rounds += 1;
    }
    assert_eq!(rounds, 2);
    println!("the program terminates");
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
