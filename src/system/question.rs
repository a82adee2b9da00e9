//! Runs the two searches on a system, and confirms what they find.

use super::binding::{Binding, Trail};
use super::breadth_first::BreadthFirst;
use super::depth_first::DepthFirst;
use super::helper::Helper;
use super::step_cache::StepCache;
use super::unfolding::Unfolding;
use super::vacuity::{emptiness_warning, other_warnings};
use super::{Run, System, SystemOutcome};
use crate::automaton::{Word, membership};
use crate::budget::{Meter, Metered, ensure};
use crate::check::road::{Conclusion, under_budget};
use crate::check::{Specification, Verdict};
use crate::error::{Error, ErrorKind};
use crate::options::Engine;
use crate::portfolio::{Answer, Listing, Method, Schedule, Start};
use crate::prepare::Kept;
use crate::temporal::Truths;

/// Breadth goes first, for it finds the shorter faults.
const BREADTH_FIRST: Listing = Listing::new("breadth-first", Start::Opening);
const LINEUP: [Listing; 2] = [BREADTH_FIRST, Listing::new("depth-first", Start::Opening)];

impl Specification {
    /// Decides whether every word of `system` is a word of the specification, unfolding only as
    /// much of the system as that takes. Propositions and letters are matched by name.
    ///
    /// It runs on the calling thread, needs [`Engine::Auto`], and cannot cross-check. The budget is
    /// looked at after each call of a method of `system`, which may therefore return early once the
    /// check is cancelled or past its deadline.
    pub fn check_system<S: System>(&self, system: &S) -> Result<SystemOutcome<S::State>, Error> {
        let Self { kept, options } = self;
        if options.engine != Engine::Auto || options.cross_check {
            let message = "a system needs the engine `auto`, and no cross-check";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        if system.has_named_letters() && kept.automaton.alphabet.codes().is_some() {
            let decoded = kept.automaton.decoded(&mut Meter::unlimited())?.into_owned();
            let kept = Kept::unprepared(decoded, None);
            return Self { kept, options: options.clone() }.check_system(system);
        }
        let binding = Binding::new(self, system)?;
        let mut run = None;
        let outcome = under_budget(options, Vec::new(), |meter| {
            let Answer { counterexample, by } = search(&binding, meter)?;
            let Some(trail) = counterexample.map(Trail::normalised) else {
                meter.poll()?;
                let warnings = emptiness_warning(&binding, meter)?.into_iter().collect();
                return Ok(Conclusion { warnings, ..Conclusion::new(Verdict::Included, by) });
            };
            let (word, violated) = confirm(&binding, &trail, meter)?;
            run = Some(Run(trail.map(|(state, _)| state.clone())));
            Ok(Conclusion { violated, ..Conclusion::new(Verdict::NotIncluded(word), by) })
        });
        let warnings = other_warnings(&binding);
        if let Some(failure) = binding.failure.into_inner() {
            return Err(failure);
        }
        Ok(SystemOutcome {
            outcome: outcome?.with_warnings(warnings),
            run,
            deadlock_count: binding.deadlock_count.get(),
            deadlock: binding.deadlock.into_inner(),
        })
    }
}

fn search<S: System>(binding: &Binding<S>, meter: &mut Meter) -> Metered<Answer<Trail<S::State>>> {
    let begin = |place: usize, meter: &mut Meter| {
        let initial = binding.initial_states(meter)?;
        let (mut source, complement) = Unfolding::beside_complement(binding, initial, meter)?;
        let breadth_leads = complement.construction().expects_bad_prefix();
        Ok(Some(if LINEUP[place].name == BREADTH_FIRST.name {
            in_role(BreadthFirst::new(binding, source, complement, meter), breadth_leads)
        } else {
            if !breadth_leads {
                source.cache = StepCache::within(meter.memory_limit());
            }
            in_role(DepthFirst::new(binding, source, complement, meter), !breadth_leads)
        }))
    };
    let tuning = &binding.specification.options.tuning;
    let schedule = Schedule::new(LINEUP.into_iter(), begin, tuning);
    match schedule.open(tuning.opening_turn, meter)? {
        Some(answer) => Ok(answer),
        None => schedule.finish_alone(meter),
    }
}

fn in_role<'a, M: Method + 'a>(
    method: M,
    leads: bool,
) -> Box<dyn Method<Counterexample = M::Counterexample> + 'a> {
    if leads { Box::new(method) } else { Box::new(Helper::new(method)) }
}

/// The word of a trail, once that is replayed on the system and on the specification as it was read.
/// For a formula, the conjunct that it violates comes with it.
fn confirm<S: System>(
    binding: &Binding<S>,
    trail: &Trail<S::State>,
    meter: &mut Meter,
) -> Metered<(Word, Option<String>)> {
    let _span = tracing::info_span!("confirm").entered();
    let (kept, letters) = (&binding.specification.kept, trail.map(|(_, letter)| letter.clone()));
    let (is_allowed, violated) = match &kept.formula {
        None => (membership::accepts(&kept.automaton, &binding.atoms, &letters, meter)?, None),
        Some(formula) => {
            let truths = Truths::new(formula, &binding.atoms, &letters, meter)?;
            (truths.holds(), Some(truths.violated_conjunct()))
        }
    };
    let is_fault = binding.has_run(trail, meter)? && !is_allowed;
    ensure(is_fault, "a counterexample failed its check, or the system changed its answers")?;
    Ok((Word { alphabet: binding.alphabet.clone(), letters }, violated))
}
