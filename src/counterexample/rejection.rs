//! The reasons for which a word is rejected, and their wording.

use std::fmt;

use super::Cause;
use super::abbreviation::cut;
use crate::automaton::AcceptanceSet;
use crate::base::error::printable;

/// Lists of states and of labels are cut after so many, or so many characters.
const MAX_LISTED: usize = 12;
const LONGEST_LIST: usize = 120;

/// Why an automaton, a formula or a circuit rejects a word. Positions count the letters of the infinite word from 0.
///
/// It prints as a few lines for people, which count letters from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// No run starts.
    NoInitialState,
    /// No run reads the whole word.
    #[non_exhaustive]
    RunsDie {
        /// That of the letter which no surviving run can read.
        position: usize,
        /// The states that the runs are in by then.
        states: Vec<String>,
        /// The labels of the edges out of those states.
        readable: Vec<String>,
        /// The fewest propositions that would have to change in the letter for one of those to admit it,
        /// with their new values. It is empty for named letters, and if no edge admits any letter.
        least_change: Vec<(String, bool)>,
    },
    /// Some runs go on for ever, but none accepts.
    #[non_exhaustive]
    NeverAccepts {
        /// The states in which they do.
        states: Vec<String>,
        /// The conjunct of the acceptance condition that they fail, as in HOA.
        condition: String,
        /// The sets that it has under `Inf`, and that they meet only finitely often.
        missed: Vec<AcceptanceSet>,
        /// The sets that it has under `Fin`, and that they meet infinitely often.
        seen_for_ever: Vec<AcceptanceSet>,
        /// Whether all this holds of every run that goes on. If not, the runs fail in different ways, and
        /// this is said of one of them.
        is_of_every_run: bool,
    },
    /// The formula is false.
    #[non_exhaustive]
    FormulaFails {
        /// Its first conjunct that is false, as it was written.
        conjunct: String,
        /// Inside that, the innermost part that a `G` demands in vain, and the position where it first does.
        part: Option<(String, usize)>,
        /// Where the conjunct follows from assumptions, those, all of which hold.
        assumptions: Vec<String>,
        /// The way from the conjunct down to literals, and to eventualities that are never met.
        causes: Vec<Cause>,
    },
    /// The circuit does something else on the word's inputs. If it has a choice of initial states, this is said of
    /// a run that keeps to the word longest.
    #[non_exhaustive]
    CircuitDiffers {
        /// The name of an output, or else `c0`, `c1`, … for a constraint and `f0`, `f1`, … for a fairness constraint.
        signal: String,
        /// Whether it is an output.
        is_output: bool,
        /// The value that the circuit gives it.
        value: bool,
        /// Where it first does. A fairness constraint is false from some point on, and has none.
        position: Option<usize>,
    },
}

pub(super) fn listed(items: impl ExactSizeIterator<Item = impl AsRef<str>>, joint: &str) -> String {
    let (count, mut shown, mut length) = (items.len(), Vec::new(), 0);
    for item in items.take(MAX_LISTED).map(|item| printable(item.as_ref())) {
        length += item.chars().count() + joint.len();
        if length > LONGEST_LIST && !shown.is_empty() {
            break;
        }
        shown.push(item);
    }
    let rest = if shown.len() < count {
        format!(", and {} more", count - shown.len())
    } else {
        String::new()
    };
    shown.join(joint) + &rest
}

fn shown(formula: &str) -> String {
    format!("`{}`", cut(formula, LONGEST_LIST))
}

fn sets(sets: &[AcceptanceSet]) -> String {
    let noun = if sets.len() == 1 { "set" } else { "sets" };
    format!("{noun} {}", listed(sets.iter().map(AcceptanceSet::to_string), ", "))
}

impl Rejection {
    /// `unit` is what a position is called, and `letter` what follows the one at which the word goes wrong.
    pub(super) fn lines(&self, unit: &str, letter: impl Fn(usize) -> String) -> Vec<String> {
        let place = |position: usize| format!("{unit} {}{}", position + 1, letter(position));
        match self {
            Self::NoInitialState => vec!["there is no initial state".to_owned()],
            Self::RunsDie { position, states, readable, least_change } => {
                let mut lines = vec![
                    format!("the last run dies at {}", place(*position)),
                    format!(
                        "states before it, none of which can read it: {}",
                        listed(states.iter(), ", ")
                    ),
                ];
                let labels = listed(readable.iter(), ", or ");
                let is_brief = labels.chars().count() <= LONGEST_LIST && !labels.ends_with(" more");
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
                let deeds = [
                    (!seen_for_ever.is_empty())
                        .then(|| format!("sees {} for ever", sets(seen_for_ever))),
                    (!missed.is_empty())
                        .then(|| format!("misses {} from some point on", sets(missed))),
                ];
                let deeds = deeds.into_iter().flatten().collect::<Vec<_>>().join(" and ");
                let (who, states) =
                    (if *is_of_every_run { "each" } else { "one" }, listed(states.iter(), ", "));
                let opening = match is_of_every_run {
                    true => format!("runs go on for ever, in the states: {states}"),
                    false => format!(
                        "runs go on for ever, and fail in different ways; one in the states: {states}"
                    ),
                };
                let verdict = match (condition.as_str(), is_of_every_run) {
                    _ if deeds.is_empty() => "the acceptance condition is false".to_owned(),
                    ("Inf(0)", true) => "each stops meeting accepting states or edges".to_owned(),
                    _ => format!("{who} {deeds}, and so fails {condition}"),
                };
                vec![opening, verdict]
            }
            Self::CircuitDiffers { signal, is_output, value, position } => {
                let kind = if *is_output {
                    "output"
                } else if position.is_some() {
                    "constraint"
                } else {
                    "fairness constraint"
                };
                let when = position.map_or("from some point on".to_owned(), |position| {
                    format!("at {}", place(position))
                });
                vec![format!(
                    "the circuit's {kind} {} is {value} {when}",
                    shown(&printable(signal))
                )]
            }
            Self::FormulaFails { conjunct, assumptions, causes, .. } => {
                let mut lines = vec![format!("violates: {conjunct}")];
                let assumed = listed(assumptions.iter().map(|text| shown(text)), ", ");
                lines.extend(match assumptions.len() {
                    0 => None,
                    1 => Some(format!("the assumption {assumed} holds")),
                    _ => Some(format!("the assumptions hold: {assumed}")),
                });
                let mut told = None;
                for cause @ &Cause { position, last, .. } in causes {
                    let when = match last {
                        Some(last) if last > position => {
                            format!("from {unit} {} to {unit} {}", position + 1, last + 1)
                        }
                        Some(_) if told.replace(position) != Some(position) => {
                            format!("at {}", place(position))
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

    /// The last position that the reasons speak of, and whether nothing after it matters.
    pub(super) fn extent(&self) -> Option<(usize, bool)> {
        match self {
            Self::RunsDie { position, .. }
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
            | Self::CircuitDiffers { position: Some(position), .. }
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
