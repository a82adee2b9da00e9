//! A right-hand side that is prepared once for many checks.

use std::fmt;
use std::sync::Arc;

use super::Outcome;
use super::road::Request;
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind};
use crate::circuit::Circuit;
use crate::decide::options::Options;
use crate::decide::prepare::{Prepared, PreparedAutomaton};
use crate::formula::Ltl;
use crate::language::{Language, OwnedLanguage, Sides};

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
    /// Prepares an automaton, a formula or a circuit. The options apply to this call and to each later check.
    ///
    /// It is not an error if the budget runs out: the remaining work is left to the checks.
    pub fn new(b: impl Into<OwnedLanguage>, options: &Options) -> Result<Self, Error> {
        let (b, started) = (b.into(), &options.started());
        let automaton = match &b {
            OwnedLanguage::Automaton(automaton) => Ok(Arc::clone(automaton)),
            OwnedLanguage::Circuit(circuit) => circuit.automaton(started).map(Arc::new),
            OwnedLanguage::Formula(_) => return Ok(Self::unprepared(b, options)),
        };
        let prepared = automaton
            .and_then(|automaton| Ok(PreparedAutomaton::new(automaton, &mut started.meter())?));
        match prepared {
            Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => {
                Ok(Self::unprepared(b, options))
            }
            prepared => {
                Ok(Self { right: RightSide::Automaton(prepared?.into()), options: options.clone() })
            }
        }
    }

    pub(super) fn unprepared(b: OwnedLanguage, options: &Options) -> Self {
        let right = match b {
            OwnedLanguage::Automaton(b) => {
                RightSide::Automaton(PreparedAutomaton::unprepared(b).into())
            }
            OwnedLanguage::Formula(formula) => RightSide::Formula(formula),
            OwnedLanguage::Circuit(circuit) => RightSide::Circuit(circuit),
        };
        Self { right, options: options.clone() }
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
    pub fn check<'a>(&mut self, a: impl Into<Language<'a>>) -> Result<Outcome, Error> {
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
