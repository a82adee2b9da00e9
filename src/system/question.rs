//! Runs the two searches on a system, and confirms what they find.

use super::binding::{Binding, Trace};
use super::breadth_first::BreadthFirst;
use super::depth_first::DepthFirst;
use super::unfolding::Unfolding;
use super::{Run, System, SystemOutcome};
use crate::automaton::{Word, membership};
use crate::budget::{Meter, Metered, ensure};
use crate::check::road::{Conclusion, under_budget};
use crate::check::{Specification, Verdict};
use crate::error::{Error, ErrorKind};
use crate::options::Engine;
use crate::portfolio::{Answer, Listing, Method, Schedule, Start};
use crate::temporal::Truths;

/// Breadth goes first, for it finds the shorter faults.
const BREADTH_FIRST: Listing = Listing::new("breadth-first", Start::Opening);
const LINEUP: [Listing; 2] = [BREADTH_FIRST, Listing::new("depth-first", Start::Opening)];

impl Specification {
    /// Decides whether every word of `system` is a word of the specification, unfolding only as
    /// much of the system as that takes. Propositions are matched by name.
    ///
    /// It runs on the calling thread, needs [`Engine::Auto`], and cannot cross-check. The budget is
    /// looked at after each call of a method of `system`, which may therefore return early once the
    /// check is cancelled or past its deadline.
    pub fn check_system<S: System>(&self, system: &S) -> Result<SystemOutcome<S::State>, Error> {
        let Self { kept, options } = self;
        if options.engine != Engine::Auto
            || options.cross_check
            || kept.automaton.has_named_letters()
        {
            let message = "a system needs the engine `auto`, no cross-check, and a specification over propositions";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let binding = Binding::new(self, system)?;
        let mut run = None;
        let outcome = under_budget(options, Vec::new(), |meter| {
            let Answer { counterexample, by } = search(&binding, meter)?;
            let Some(trace) = counterexample.map(Trace::normalised) else {
                return meter.poll().map(|()| Conclusion::new(Verdict::Included, by));
            };
            let (word, violated) = confirm(&binding, &trace, meter)?;
            run = Some(Run(trace.map(|(state, _)| state.clone())));
            Ok(Conclusion { violated, ..Conclusion::new(Verdict::NotIncluded(word), by) })
        });
        if binding.is_malformed.get() {
            return Err(Error::invalid(
                "a step of the system does not give one value for each proposition",
            ));
        }
        Ok(SystemOutcome { outcome: outcome?, run })
    }
}

fn search<S: System>(binding: &Binding<S>, meter: &mut Meter) -> Metered<Answer<Trace<S::State>>> {
    let begin = |place: usize, meter: &mut Meter| {
        let method: Box<dyn Method<Counterexample = Trace<S::State>>> =
            if LINEUP[place].name == BREADTH_FIRST.name {
                Box::new(BreadthFirst::new(binding, meter)?)
            } else {
                let (source, complement) = Unfolding::beside_complement(binding, meter)?;
                Box::new(DepthFirst::new(binding, source, complement, meter))
            };
        Ok(Some(method))
    };
    let tuning = &binding.specification.options.tuning;
    let schedule = Schedule::new(LINEUP.into_iter(), begin, tuning);
    match schedule.open(tuning.opening_turn, meter)? {
        Some(answer) => Ok(answer),
        None => schedule.finish_alone(meter),
    }
}

/// The word of a trace, once that is replayed on the system and on the specification as it was read.
/// For a formula, the conjunct that it violates comes with it.
fn confirm<S: System>(
    binding: &Binding<S>,
    trace: &Trace<S::State>,
    meter: &mut Meter,
) -> Metered<(Word, Option<String>)> {
    let _span = tracing::info_span!("confirm").entered();
    let (kept, letters) = (&binding.specification.kept, trace.map(|(_, letter)| letter.clone()));
    let (is_allowed, violated) = match &kept.formula {
        None => (membership::accepts(&kept.automaton, &binding.atoms, &letters, meter)?, None),
        Some(formula) => {
            let truths = Truths::new(formula, &binding.atoms, &letters, meter)?;
            (truths.holds(), Some(truths.violated_conjunct()))
        }
    };
    let is_fault = binding.has_run(trace, meter)? && !is_allowed;
    ensure(is_fault, "a counterexample failed its check, or the system changed its answers")?;
    Ok((Word { alphabet: binding.alphabet.clone(), letters }, violated))
}
