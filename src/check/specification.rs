//! A right-hand automaton that is prepared once for many checks.

use std::fmt;

use super::counterexample::{Refuters, SMALL_PAIR, improved};
use super::road::{conclude, under_budget};
use super::{Matching, Opponents, Outcome};
use crate::automaton::Automaton;
use crate::budget::{Budget, Meter};
use crate::error::Error;
use crate::options::Options;
use crate::portfolio::Question;
use crate::prepare::{Alignment, Kept};
use crate::temporal::Ltl;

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
    pub(crate) kept: Kept,
    pub(crate) options: Options,
}

impl Specification {
    /// Prepares `b`. The options hold for this call and for each later check.
    ///
    /// It fails only if the time runs out or it is cancelled. What is too large to prepare is left
    /// to the checks.
    pub fn new(b: Automaton, options: &Options) -> Result<Self, Error> {
        let mut options = options.clone();
        // The search for a short word encodes B anew, which after an easy check would undo the gain.
        if b.state_count() > SMALL_PAIR {
            options.tuning.least_shortening = 0;
        }
        let kept = Kept::new(b, &options.tuning, &mut Meter::new(&options.budget))?;
        Ok(Self { kept, options })
    }

    /// The same for a formula, of whose negation each check builds only what it reaches.
    pub fn from_ltl(formula: Ltl, options: &Options) -> Result<Self, Error> {
        let kept =
            Kept::of_formula(formula.into(), &options.tuning, &mut Meter::new(&options.budget))?;
        Ok(Self { kept, options: options.clone() })
    }

    /// Replaces the budget of the later checks.
    pub fn set_budget(&mut self, budget: Budget) {
        self.options.budget = budget;
    }

    /// Decides whether every word of `a` is a word of the specification, as [`check`](crate::check())
    /// does.
    pub fn check(&mut self, a: &Automaton) -> Result<Outcome, Error> {
        let Self { kept, options } = &*self;
        if let Some(formula) = kept.formula.as_deref() {
            let matching = Matching::new([a.into(), formula.into()], options)?;
            let decide = |meter: &mut Meter| {
                let conclusion = matching.opponents().by_tableau(None, options, meter)?;
                improved(conclusion, || matching.opponents(), Refuters::LeftOnly, options, meter)
            };
            return under_budget(options, matching.warnings(options), decide);
        }
        let alignment = Alignment::new(a, &kept.automaton, options.matching)?;
        let pair = alignment.pair();
        let question = Question::new(&pair, options, kept.fits(&pair.right).then_some(kept));
        under_budget(options, alignment.warnings(), |meter| {
            improved(
                conclude(&question, meter)?,
                || Opponents::of(&pair),
                Refuters::LeftOnly,
                options,
                meter,
            )
        })
    }
}

impl fmt::Debug for Specification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Specification")
            .field("states", &self.kept.automaton.state_count())
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
