//! A right-hand side that is prepared once for many checks.

use std::fmt;
use std::sync::Arc;

use super::Outcome;
use super::operations::translate;
use super::pipeline::ask;
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind};
use crate::decide::options::Options;
use crate::decide::prepare::{Prepared, PreparedAutomaton};
use crate::language::{Language, OwnedLanguage, Sides};

/// A right-hand side that is analysed once, and then checked against many languages or
/// [`System`](crate::System)s. Each check of an automaton reuses the part of the complement that earlier checks built.
///
/// Threads may share a specification to check systems. To check anything else, each thread takes a clone. A clone is
/// cheap: it shares the analysis, and has its own cache and budget.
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
    language: OwnedLanguage,
    /// For an automaton, the work that the checks share.
    pub(super) prepared: Option<PreparedAutomaton>,
    pub(super) options: Options,
}

impl Specification {
    /// Prepares an automaton, a formula or a circuit. The options apply to this call and to each later check.
    ///
    /// It is not an error if the budget runs out: the remaining work is left to the checks.
    pub fn new(b: impl Into<OwnedLanguage>, options: &Options) -> Result<Self, Error> {
        let started = &options.started();
        let mut language = b.into();
        let mut prepared = None;
        let mut prepare = || {
            // Each check makes the projection of the language, so nothing can be shared.
            if !options.hiding.is_empty() {
                return Ok(());
            }
            // A model's encoding depends on the other side of each check.
            if let OwnedLanguage::Circuit(circuit) = &language
                && !circuit.is_model()
            {
                language = translate(circuit, started)?.into();
            }
            if let OwnedLanguage::Automaton(automaton) = &language {
                let prepared = prepared.insert(PreparedAutomaton::new(Arc::clone(automaton)));
                prepared.prepare(&mut started.meter())?;
            }
            Ok::<(), Error>(())
        };
        match prepare() {
            Err(error) if !matches!(error.kind(), ErrorKind::Stopped(_)) => Err(error),
            _ => Ok(Self { language, prepared, options: options.clone() }),
        }
    }

    /// The automaton or the formula of the specification. A circuit has normally become its automaton.
    pub fn language(&self) -> Language<'_> {
        (&self.language).into()
    }

    /// Replaces the budget of the later checks.
    pub fn set_budget(&mut self, budget: Budget) {
        self.options.budget = budget;
    }

    /// Decides whether every word of `a` is a word of the specification, as [`check`](crate::check())
    /// does.
    pub fn check<'a>(&mut self, a: impl Into<Language<'a>>) -> Result<Outcome, Error> {
        let prepared = Prepared { left: None, right: self.prepared.as_ref() };
        ask(Sides::Included(a.into(), self.language()), prepared, &self.options)
    }
}

impl fmt::Debug for Specification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Specification")
            .field("size", &self.language().size())
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
