//! A right-hand side that is prepared once for many checks.

use std::fmt;
use std::sync::Arc;

use super::Outcome;
use super::road::Request;
use crate::automaton::Automaton;
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, ErrorKind};
use crate::circuit::Circuit;
use crate::decide::options::Options;
use crate::decide::prepare::{Prepared, PreparedAutomaton};
use crate::formula::Ltl;
use crate::language::{Language, Sides};

/// A right-hand automaton that is analysed once and checked against many automata or
/// [`System`](crate::System)s. What one check of an automaton builds of the complement, the next
/// reuses.
///
/// Threads may share one. A clone is cheap: it shares the analysis, and has a cache and a budget of its
/// own. So each thread that checks automata takes a clone.
///
/// ```
/// use inclusion::{Builder, Options, Specification};
///
/// let always_a = Builder::new(["a"]).initial(0).edge(0, &[("a", true)], 0, &[0]).build()?;
/// let mut specification = Specification::new(always_a.clone(), &Options::new())?;
/// assert!(specification.check(&always_a)?.is_included());
/// # Ok::<(), inclusion::Error>(())
/// ```
#[derive(Clone)]
pub struct Specification {
    pub(super) right: RightSide,
    pub(super) options: Options,
}

#[derive(Clone)]
pub(super) enum RightSide {
    Automaton(Box<PreparedAutomaton>),
    Formula(Arc<Ltl>),
    Circuit(Arc<Circuit>),
}

impl RightSide {
    pub(super) fn language(&self) -> Language<'_> {
        match self {
            Self::Automaton(prepared) => Language::Automaton(&prepared.automaton),
            Self::Formula(formula) => Language::Formula(formula),
            Self::Circuit(circuit) => Language::Circuit(circuit),
        }
    }
}

impl Specification {
    /// Prepares `b`. The options hold for this call and for each later check.
    ///
    /// It fails only if the time runs out or it is cancelled. What is too large to prepare is left
    /// to the checks.
    pub fn new(b: Automaton, options: &Options) -> Result<Self, Error> {
        let prepared =
            PreparedAutomaton::new(b, &options.tuning, &mut Meter::new(&options.budget))?;
        Ok(Self { right: RightSide::Automaton(prepared.into()), options: options.clone() })
    }

    /// The same for a formula, of whose negation each check builds only what it reaches.
    pub fn from_ltl(formula: Ltl, options: &Options) -> Result<Self, Error> {
        Meter::new(&options.budget).poll()?;
        Ok(Self { right: RightSide::Formula(formula.into()), options: options.clone() })
    }

    pub(super) fn unprepared<'a>(b: impl Into<Language<'a>>, options: &Options) -> Self {
        let right = match b.into() {
            Language::Automaton(b) => {
                RightSide::Automaton(PreparedAutomaton::unprepared(b.clone()).into())
            }
            Language::Formula(formula) => RightSide::Formula(formula.clone().into()),
            Language::Circuit(circuit) => RightSide::Circuit(circuit.clone().into()),
        };
        Self { right, options: options.clone() }
    }

    /// Prepares a copy of an automaton, a formula or a circuit. If the budget ends first, that is no error: the
    /// work is left to the checks, whose verdict is `Unknown` if theirs ends too.
    pub fn of<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Self, Error> {
        let (b, started) = (b.into(), &options.started());
        let prepared = match b {
            Language::Automaton(b) => Self::new(b.clone(), started),
            Language::Circuit(circuit) => {
                circuit.automaton(started).and_then(|b| Self::new(b, started))
            }
            Language::Formula(_) => return Ok(Self::unprepared(b, options)),
        };
        match prepared {
            Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => {
                Ok(Self::unprepared(b, options))
            }
            prepared => Ok(Self { options: options.clone(), ..prepared? }),
        }
    }

    /// What it was made from.
    pub fn language(&self) -> Language<'_> {
        self.right.language()
    }

    /// Replaces the budget of the later checks.
    pub fn set_budget(&mut self, budget: Budget) {
        self.options.budget = budget;
    }

    /// Decides whether every word of `a` is a word of the specification, as [`check`](crate::check())
    /// does.
    pub fn check(&mut self, a: &Automaton) -> Result<Outcome, Error> {
        self.check_language(a)
    }

    /// As [`Self::check`], for an automaton, a formula or a circuit.
    pub fn check_language<'a>(&mut self, a: impl Into<Language<'a>>) -> Result<Outcome, Error> {
        let right = match &self.right {
            RightSide::Automaton(prepared) => Some(&**prepared),
            RightSide::Formula(_) | RightSide::Circuit(_) => None,
        };
        let request = Request::new(Sides::Included(a.into(), self.right.language()));
        Request { prepared: Prepared { left: None, right }, ..request }.answer(&self.options)
    }
}

impl fmt::Debug for Specification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Specification")
            .field("size", &self.right.language().size())
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
