//! Model checks Peterson's mutual exclusion on the fly, and a variant with two lines swapped.
//!
//!     cargo run --example peterson

use inclusion::{Error, Ltl, Options, Specification, Successors, System};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Line {
    RaiseFlag,
    YieldTurn,
    Wait,
    Critical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct State {
    lines: [Line; 2],
    flags: [bool; 2],
    turn: usize,
}

struct Peterson {
    /// The two lines before the wait, in the order in which they run.
    entry: [Line; 2],
}

impl Peterson {
    fn step(&self, mut state: State, me: usize) -> State {
        let (line, other) = (state.lines[me], 1 - me);
        match line {
            Line::RaiseFlag => state.flags[me] = true,
            Line::YieldTurn => state.turn = other,
            Line::Wait if state.flags[other] && state.turn == other => return state,
            Line::Wait => {}
            Line::Critical => state.flags[me] = false,
        }
        state.lines[me] = match line {
            Line::Wait => Line::Critical,
            Line::Critical => self.entry[0],
            _ if line == self.entry[0] => self.entry[1],
            _ => Line::Wait,
        };
        state
    }
}

impl System for Peterson {
    type State = State;

    fn propositions(&self) -> Vec<String> {
        ["critical0", "critical1", "waiting0", "moves0"].map(String::from).into()
    }

    fn initial_states(&self) -> Vec<State> {
        vec![State { lines: [self.entry[0]; 2], flags: [false; 2], turn: 0 }]
    }

    fn successors(&self, state: &State, successors: &mut Successors<State>) {
        for process in 0..2 {
            let [first, second] = state.lines;
            let letter = [
                first == Line::Critical,
                second == Line::Critical,
                first == Line::Wait,
                process == 0,
            ];
            successors.push(letter, self.step(*state, process));
        }
    }
}

fn main() -> Result<(), Error> {
    let specification =
        |formula: &str| Specification::new(formula.parse::<Ltl>()?, &Options::new());
    let mutual_exclusion = specification("G !(critical0 & critical1)")?;

    let peterson = Peterson { entry: [Line::RaiseFlag, Line::YieldTurn] };
    let correct = mutual_exclusion.check_system(&peterson)?;
    assert!(correct.outcome().is_included());
    println!("flag, then turn: verified in {} states", correct.outcome().stats().product_states);

    let progress = "G(waiting0 -> F critical0)";
    let under_fairness = specification(&format!("GF moves0 & GF !moves0 -> {progress}"))?;
    assert!(under_fairness.check_system(&peterson)?.outcome().is_included());
    assert!(specification(progress)?.check_system(&peterson)?.run().is_some());
    println!("{progress} holds, but only if both processes keep moving");

    let broken =
        mutual_exclusion.check_system(&Peterson { entry: [Line::YieldTurn, Line::RaiseFlag] })?;
    let run = broken.run().expect("the swapped protocol is broken");
    println!("turn, then flag: both processes can enter");
    for (heading, states) in [("first", run.prefix_states()), ("then for ever", run.cycle_states())]
    {
        println!("{heading}:");
        for state in states {
            let remark = if state.lines == [Line::Critical; 2] { "  <- here" } else { "" };
            println!("  {state:?}{remark}");
        }
    }
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
