//! The reasons for which a word is rejected, and their wording.

use std::fmt;

use super::abbreviation::cut;
use crate::automaton::AcceptanceSet;
use crate::base::error::printable;

/// A list of states or labels is truncated after this many items, or this many characters.
const MAX_LISTED: usize = 12;
const MAX_LIST_LENGTH: usize = 120;

/// Why an automaton, a formula or a circuit rejects a word. Positions count the letters of the infinite word from 0.
///
/// It prints as a few readable lines, which count letters from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// No run starts.
    NoInitialState,
    /// No run reads the whole word.
    #[non_exhaustive]
    RunsDie {
        /// The position of the letter that no surviving run can read.
        position: usize,
        /// The states that the runs are in by then.
        states: Vec<String>,
        /// The labels of the edges out of those states.
        readable: Vec<String>,
        /// The fewest propositions that would have to change in the letter for one of those edges to admit it,
        /// with their new values. It is empty for named letters, and if no edge admits any letter.
        least_change: Vec<(String, bool)>,
    },
    /// Some runs go on for ever, but none accepts.
    #[non_exhaustive]
    NeverAccepts {
        /// The states that these runs stay in.
        states: Vec<String>,
        /// The conjunct of the acceptance condition that these runs fail, as in HOA.
        condition: String,
        /// The `Inf` sets of the conjunct that the runs meet only finitely often.
        missed: Vec<AcceptanceSet>,
        /// The `Fin` sets of the conjunct that the runs meet infinitely often.
        seen_for_ever: Vec<AcceptanceSet>,
        /// Whether all this holds of every infinite run. If not, the runs fail in different ways, and
        /// the other fields describe one run.
        is_of_every_run: bool,
    },
    /// The formula is false.
    #[non_exhaustive]
    FormulaFails {
        /// Its first conjunct that is false, as it was written.
        conjunct: String,
        /// The innermost subformula of that conjunct that is false under a `G`, and the first position where it is.
        part: Option<(String, usize)>,
        /// The premises, if the conjunct is the conclusion of an implication. All of them hold.
        assumptions: Vec<String>,
        /// The values of subformulas, from the conjunct down to literals, and to eventualities that are never met.
        causes: Vec<Cause>,
    },
    /// The circuit behaves differently on the word's inputs. If it has several initial states, this describes
    /// a run that agrees with the word longest.
    #[non_exhaustive]
    CircuitDiffers {
        /// The name of an output, or else `c0`, `c1`, … for a constraint and `f0`, `f1`, … for a fairness constraint.
        signal: String,
        /// Whether the signal is an output.
        is_output: bool,
        /// The value that the circuit gives the signal.
        value: bool,
        /// The first position with that value. It is `None` for a fairness constraint, which is false from some point on.
        position: Option<usize>,
    },
    /// An SMV model does not allow the word.
    #[non_exhaustive]
    ModelDiffers {
        /// The line of the assignment or the constraint that is not met. It is `None` if a value is outside its type.
        line: Option<usize>,
        /// The first position that is not allowed. It is `None` for a fairness constraint.
        position: Option<usize>,
    },
    /// A formula or a circuit rejects the word for all values of its hidden propositions.
    #[non_exhaustive]
    NoHiddenValues {
        /// The first position after which no continuation would be accepted, if one was found.
        position: Option<usize>,
    },
}

/// The value of a subformula over a range of positions, as one step in explaining why a formula is false.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// The subformula, as it was written.
    pub part: String,
    /// Whether it is true.
    pub value: bool,
    /// The first position at which it has that value, from 0.
    pub position: usize,
    /// The last such position, or `None` if it keeps the value for ever: an eventuality is then never met.
    pub last: Option<usize>,
}

fn listed(items: impl ExactSizeIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    let count = items.len();
    let mut shown = Vec::new();
    let mut length = 0;
    for item in items.take(MAX_LISTED).map(|item| printable(item.as_ref())) {
        length += item.chars().count() + separator.len();
        if length > MAX_LIST_LENGTH && !shown.is_empty() {
            break;
        }
        shown.push(item);
    }
    let list = shown.join(separator);
    if shown.len() < count { format!("{list}, and {} more", count - shown.len()) } else { list }
}

fn shown(formula: &str) -> String {
    format!("`{}`", cut(formula, MAX_LIST_LENGTH))
}

fn sets(sets: &[AcceptanceSet]) -> String {
    let noun = if sets.len() == 1 { "set" } else { "sets" };
    format!("{noun} {}", listed(sets.iter().map(AcceptanceSet::to_string), ", "))
}

impl Rejection {
    /// The reasons as text. `unit` is the word for a position, such as "step". `letter` gives the text to print after
    /// the number of a position.
    pub(super) fn lines(&self, unit: &str, letter: impl Fn(usize) -> String) -> Vec<String> {
        let location = |position: usize| format!("{unit} {}{}", position + 1, letter(position));
        match self {
            Self::NoInitialState => vec!["there is no initial state".to_owned()],
            Self::RunsDie { position, states, readable, least_change } => {
                let states = listed(states.iter(), ", ");
                let mut lines = vec![
                    format!("the last run dies at {}", location(*position)),
                    format!("states before it, none of which can read it: {states}"),
                ];
                let labels = listed(readable.iter(), ", or ");
                let is_brief =
                    labels.chars().count() <= MAX_LIST_LENGTH && !labels.ends_with(" more");
                if readable.is_empty() {
                    lines.push("they have no edges".to_owned());
                } else if is_brief || least_change.is_empty() {
                    lines.push(format!("they could read: {labels}"));
                } else {
                    let literal = |(name, value): &(String, bool)| format!("{name} were {value}");
                    let changes = listed(least_change.iter().map(literal), " and ");
                    lines.push(format!("they could read it if {changes}"));
                }
                lines
            }
            Self::NeverAccepts { states, condition, missed, seen_for_ever, is_of_every_run } => {
                let mut faults = Vec::new();
                if !seen_for_ever.is_empty() {
                    faults.push(format!("sees {} for ever", sets(seen_for_ever)));
                }
                if !missed.is_empty() {
                    faults.push(format!("misses {} from some point on", sets(missed)));
                }
                let who = if *is_of_every_run { "each" } else { "one" };
                let which = if *is_of_every_run { "" } else { "and fail in different ways; one " };
                let states = listed(states.iter(), ", ");
                let verdict = match (condition.as_str(), is_of_every_run) {
                    _ if faults.is_empty() => "the acceptance condition is false".to_owned(),
                    ("Inf(0)", true) => {
                        "none of them meets accepting states or edges infinitely often".to_owned()
                    }
                    _ => format!("{who} {}, and so fails {condition}", faults.join(" and ")),
                };
                vec![format!("runs go on for ever, {which}in the states: {states}"), verdict]
            }
            Self::CircuitDiffers { signal, is_output, value, position } => {
                let kind = match (is_output, position) {
                    (true, _) => "output",
                    (false, Some(_)) => "constraint",
                    (false, None) => "fairness constraint",
                };
                let when = match position {
                    Some(position) => format!("at {}", location(*position)),
                    None => "from some point on".to_owned(),
                };
                let signal = shown(&printable(signal));
                vec![format!("the circuit's {kind} {signal} is {value} {when}")]
            }
            Self::ModelDiffers { line, position } => {
                let part =
                    line.map_or("the model".to_owned(), |line| format!("line {line} of the model"));
                vec![match position {
                    Some(position) => format!("{part} does not allow {}", location(*position)),
                    None => format!("{part} is a fairness constraint that the cycle does not meet"),
                }]
            }
            Self::NoHiddenValues { position: Some(position) } => {
                vec![format!("no values of the hidden signals allow {}", location(*position))]
            }
            Self::NoHiddenValues { position: None } => {
                vec!["no values of the hidden signals give an accepting run".to_owned()]
            }
            Self::FormulaFails { conjunct, assumptions, causes, .. } => {
                let mut lines = vec![format!("violates: {conjunct}")];
                let assumed = listed(assumptions.iter().map(|text| shown(text)), ", ");
                lines.extend(match assumptions.len() {
                    0 => None,
                    1 => Some(format!("the assumption {assumed} holds")),
                    _ => Some(format!("the assumptions hold: {assumed}")),
                });
                // The letter is printed only once for consecutive causes at one position.
                let mut previous = None;
                for cause @ &Cause { position, last, .. } in causes {
                    let when = match last {
                        Some(last) if last > position => {
                            format!("from {unit} {} to {unit} {}", position + 1, last + 1)
                        }
                        Some(_) if previous.replace(position) != Some(position) => {
                            format!("at {}", location(position))
                        }
                        Some(_) => format!("at {unit} {}", position + 1),
                        None => {
                            format!("from {unit} {} on, and never {}", position + 1, !cause.value)
                        }
                    };
                    lines.push(format!("{} is {} {when}", shown(&cause.part), cause.value));
                }
                lines
            }
        }
    }

    /// The last position that the reasons mention, and whether all later positions are irrelevant.
    pub(super) fn extent(&self) -> Option<(usize, bool)> {
        match self {
            Self::RunsDie { position, .. }
            | Self::NoHiddenValues { position: Some(position) }
            | Self::ModelDiffers { position: Some(position), .. }
            | Self::CircuitDiffers { position: Some(position), .. } => Some((*position, true)),
            Self::FormulaFails { causes, .. } => {
                let last = causes.iter().map(|cause| cause.last.unwrap_or(cause.position)).max()?;
                Some((last, causes.iter().all(|cause| cause.last.is_some())))
            }
            _ => None,
        }
    }

    /// The position at which the word goes wrong, if there is one.
    pub fn position(&self) -> Option<usize> {
        match self {
            Self::RunsDie { position, .. }
            | Self::NoHiddenValues { position: Some(position) }
            | Self::CircuitDiffers { position: Some(position), .. }
            | Self::ModelDiffers { position: Some(position), .. }
            | Self::FormulaFails { part: Some((_, position)), .. } => Some(*position),
            _ => None,
        }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines("letter", |_| String::new()).join("\n"))
    }
}
