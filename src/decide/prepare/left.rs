//! A's half of the preparation, kept from one requirement to the next. It only saves time.

use std::sync::{Arc, OnceLock};

use super::PreparedAutomaton;
use crate::automaton::Automaton;
use crate::base::budget::{Meter, Metered};
use crate::language::Language;
use crate::search::OverGuards;

/// Labels that need more work for each state and edge are left to the checks, which have other methods.
const LINEAR_WORK: u64 = 2000;
const MIN_WORK: u64 = 10_000_000;

/// What earlier checks have worked out about the sides.
#[derive(Clone, Copy, Default)]
pub(crate) struct Prepared<'a> {
    pub(crate) left: Option<&'a PreparedLeft<'a>>,
    pub(crate) right: Option<&'a PreparedAutomaton>,
}

pub(crate) struct PreparedLeft<'a> {
    language: Language<'a>,
    over_guards: Option<Arc<OverGuards>>,
    /// Set once it is known to have a run, and none that stops.
    pub(crate) runs_for_ever: OnceLock<()>,
    /// For a circuit, `false` if it is proved to have no run.
    pub(crate) may_have_run: OnceLock<bool>,
}

impl<'a> PreparedLeft<'a> {
    pub(crate) fn new(language: Language<'a>, meter: &mut Meter) -> Metered<Self> {
        let _span = tracing::info_span!("prepare").entered();
        let work = MIN_WORK + LINEAR_WORK * language.size() as u64;
        let over_guards = match language.as_automaton().filter(|a| !a.has_named_letters()) {
            Some(a) => meter.after_verdict(work, |meter| OverGuards::new(a, meter))?,
            None => None,
        };
        Ok(Self {
            language,
            over_guards: over_guards.map(Arc::new),
            runs_for_ever: OnceLock::new(),
            may_have_run: OnceLock::new(),
        })
    }

    /// That of `automaton`, if it is the one that was prepared. Alignment may have rewritten A.
    pub(crate) fn over_guards(&self, automaton: &Automaton) -> Option<Arc<OverGuards>> {
        let is_same = self.language.as_automaton().is_some_and(|own| std::ptr::eq(own, automaton));
        self.over_guards.clone().filter(|_| is_same)
    }
}
