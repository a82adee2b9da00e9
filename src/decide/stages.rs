//! The stages of the schedule. A stage stores data in the [`Inclusion`] for later methods, and cannot answer.
//!
//! A stage may take exponential time, so it takes turns with the methods.

use std::borrow::Cow;
use std::sync::Arc;

use super::difference::smallest_complement;
use super::inclusion::{Inclusion, Method};
use super::methods::retried;
use super::options::Engine;
use super::prepare::{Problem, direct_simulation, stays_native};
use super::witness::Turn;
use crate::automaton::Automaton;
use crate::base::budget::{Halt, Lease, Meter, Metered};
use crate::base::tuning::ClassLimits;
use crate::circuit::unfolded;
use crate::language::{AlignedAutomaton, Pair};
use crate::symbolic::{Demands, counterexamples};
use crate::transform::{Reduction, translated};

/// The work of the first attempt at the symbolic system, for each subformula, state and edge.
const SYSTEM_WORK: u64 = 400;
/// The work of the first attempt at the encoding, for each state and edge, if no condition is converted.
const ENCODING_WORK: u64 = 2000;
/// Automata that have been reduced may have this many times more classes of letters.
const LATE_SPARE: usize = 4;

/// A stage that has begun. Its job is run again, with more work, each time it is interrupted.
pub(super) struct Stage<'q> {
    first_work: u64,
    job: Job<'q>,
}

type Job<'q> = Box<dyn FnMut(&mut Meter) -> Metered<()> + Send + 'q>;

impl<'q> Stage<'q> {
    fn new(first_work: u64, job: impl FnMut(&mut Meter) -> Metered<()> + Send + 'q) -> Self {
        Self { first_work, job: Box::new(job) }
    }

    pub(super) fn into_turns(mut self) -> Method<'q> {
        retried(self.first_work, move |meter| (self.job)(meter).map(|()| Turn::Done))
    }
}

/// Translates formulas, circuits and projections into automata. A large circuit B is written out only as far as A's
/// words lead, which changes no verdict.
pub(super) fn translation<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Stage<'q>> {
    let pair @ Pair { alphabet, left, right } = &inclusion.pair;
    if right.language.as_formula().is_some() {
        return Err(Halt::Skip("B is a formula, which is negated and needs no complement"));
    }
    let is_large = right.is_large_circuit(meter.tuning());
    let first_work = if is_large { 0 } else { meter.tuning().first_translation_work };
    Ok(Stage::new(first_work, move |meter| {
        let a = match (left.assertion(true), pair.left_cone(meter)?) {
            (Some(formula), _) => Some(translated(formula, alphabet, meter)?),
            (_, cone) => cone.map(|cone| unfolded(cone, alphabet, meter)).transpose()?,
        };
        let guide = a.as_ref().map(AlignedAutomaton::alone).or_else(|| left.as_automaton());
        let b = match guide.filter(|_| is_large) {
            Some(guide) => right.unfolded_along(&guide, alphabet, meter)?,
            None => match right.to_automaton(alphabet, meter)?.0 {
                Cow::Owned(b) => Some(b),
                Cow::Borrowed(_) => None,
            },
        };
        for (translation, automaton) in inclusion.translations.iter().zip([a, b]) {
            let Some(automaton) = automaton else { continue };
            tracing::info!(
                "the translation has {} states and {} edges",
                automaton.state_count(),
                automaton.edge_count()
            );
            let memory = meter.hold(automaton.bytes())?;
            translation.get_or_init(|| (automaton, memory));
        }
        Ok(())
    }))
}

/// Builds the symbolic system whose fair runs are the counterexamples.
pub(super) fn symbolic_system<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Stage<'q>> {
    let pair = &inclusion.pair;
    if pair.right.language.as_formula().is_none() && inclusion.options.engine != Engine::Auto {
        return Err(Halt::Skip("the chosen engine is to complement B"));
    }
    // The complement of B is kept if a later step is interrupted.
    let mut complement = None;
    Ok(Stage::new(SYSTEM_WORK * pair.size() as u64, move |meter| {
        let no_negation = Halt::Skip("B has no negation as a symbolic system");
        let system = match (counterexamples(pair, false, meter)?, pair.right.as_automaton()) {
            (Some(system), _) => system,
            // Once A is translated, the methods for automata do without the whole complement.
            (None, Some(b)) if inclusion.automata().is_err() => {
                let (automaton, _) = match &mut complement {
                    Some(known) => known,
                    unknown => unknown.insert(whole_complement(inclusion, b, meter)?),
                };
                let automaton = Some(AlignedAutomaton::alone(automaton));
                let demands = Demands::of(pair, false, meter)?.ok_or(no_negation)?;
                Demands { automaton, ..demands }.system(pair.alphabet.len(), meter)?
            }
            (None, _) => return Err(no_negation),
        };
        inclusion.system.get_or_init(|| system.into());
        Ok(())
    }))
}

/// Makes a transition system of each side.
pub(super) fn transition_systems<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Stage<'q>> {
    let pair = &inclusion.pair;
    if inclusion.options.engine != Engine::Auto {
        return Err(Halt::Skip("the chosen engine is to complement B"));
    } else if pair.right.language.as_formula().is_some() {
        return Err(Halt::Skip("B is a formula, which is negated and needs no complement"));
    } else if pair.right.language.as_automaton().is_some() && !pair.has_circuit() {
        return Err(Halt::Skip("B is written out, and A is no circuit"));
    }
    Ok(Stage::new(SYSTEM_WORK * pair.size() as u64, move |meter| {
        let systems = pair.transition_systems(meter)?;
        let memory = meter.hold(systems.iter().map(|system| 2 * system.gates.bytes()).sum())?;
        inclusion.sides.get_or_init(|| (systems, memory));
        Ok(())
    }))
}

/// The complement of `b` over the alphabet of the question, with the lease for its memory.
fn whole_complement(
    inclusion: &Inclusion,
    b: AlignedAutomaton,
    meter: &mut Meter,
) -> Metered<(Automaton, Lease)> {
    // The other threads have methods of their own to run.
    let options = &inclusion.options.clone().threads(1);
    let automaton = smallest_complement(b, inclusion.pair.alphabet, options, meter)?;
    let memory = meter.hold(automaton.bytes())?;
    Ok((automaton, memory))
}

/// Converts both automata to Büchi automata over integer letters, and merges bisimilar states. A quotient can be far
/// smaller, so guards are split into classes of letters only after that.
pub(super) fn encoding<'q>(inclusion: &'q Inclusion<'q>, _: &mut Meter) -> Metered<Stage<'q>> {
    let automata = inclusion.automata()?;
    let pair = &automata.pair;
    let converts = stays_native(pair.left.automaton) || stays_native(pair.right.automaton);
    let first_work = if converts { 0 } else { ENCODING_WORK * pair.size() as u64 };
    Ok(Stage::new(first_work, |meter| {
        if automata.quotient.get().is_none() {
            let quotient = Arc::new(automata.problem(meter)?.quotient(meter)?);
            automata.improve(Arc::clone(automata.quotient.get_or_init(|| quotient)));
        }
        if let Some(problem) = over_classes(&*automata.problem(meter)?, 1, meter)? {
            automata.improve(problem.into());
        }
        Ok(())
    }))
}

/// The problem over classes of letters, if it is over guards and those fit `factor` times the usual spare classes.
fn over_classes(problem: &Problem, factor: usize, meter: &mut Meter) -> Metered<Option<Problem>> {
    let Some(limits) = meter.tuning().class_limits() else { return Ok(None) };
    let limits = ClassLimits { spare: factor * limits.spare, ..limits };
    Ok(meter.if_possible(u64::MAX, |meter| problem.over_classes(limits, meter))?.flatten())
}

/// Reduces both automata.
pub(super) fn reduction<'q>(inclusion: &'q Inclusion<'q>, meter: &mut Meter) -> Metered<Stage<'q>> {
    let automata = inclusion.automata()?;
    let mut reductions = Reductions::new(automata.problem(meter)?, meter)?;
    if automata.quotient.get().is_some_and(|quotient| Arc::ptr_eq(quotient, &reductions.problem)) {
        reductions.left.skip_bisimulation();
        reductions.right.skip_bisimulation();
    }
    Ok(Stage::new(0, move |meter| {
        loop {
            let reduced = reductions.run(meter)?;
            // Over guards, only edges with the same label can be compared. Classes of letters may allow more.
            let Some(over_classes) = over_classes(&reduced, LATE_SPARE, meter)? else {
                automata.improve(reduced.into());
                return Ok(());
            };
            reductions = Reductions::new(over_classes.into(), meter)?;
        }
    }))
}

/// The reductions of both sides of a problem. They keep their progress when they are interrupted.
struct Reductions {
    problem: Arc<Problem>,
    left: Reduction,
    right: Reduction,
    _memory: Lease,
}

impl Reductions {
    fn new(problem: Arc<Problem>, meter: &Meter) -> Metered<Self> {
        Ok(Self {
            _memory: meter.hold(problem.left.bytes() + problem.right.nba.bytes())?,
            left: Reduction::new((*problem.left).clone()).without_fair_step(),
            right: Reduction::new(problem.right.to_trimmed()).without_fair_step(),
            problem,
        })
    }

    fn run(&mut self, meter: &mut Meter) -> Metered<Problem> {
        let Self { problem, left, right, .. } = self;
        if !problem.is_right_reduced {
            right.run(meter)?;
        }
        left.run(meter)?;
        for (side, before, after) in
            [("A", &problem.left.nba, &left.nba), ("B", &problem.right.nba, &right.nba)]
        {
            tracing::info!(
                "reduced {side} from {} states and {} edges to {} and {}",
                before.len(),
                before.edges.items().len(),
                after.len(),
                after.edges.items().len()
            );
        }
        Problem::of_encoded(left.nba.clone(), right.nba.clone(), (*problem.encoding).clone(), meter)
    }
}

/// Computes direct simulation within B, by which the later searches prune their macrostates.
pub(super) fn simulation_pruning<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Stage<'q>> {
    let automata = inclusion.automata()?;
    let problem = automata.problem(meter)?;
    Ok(Stage::new(0, move |meter| {
        if let Some(direct) = direct_simulation(&problem.right.nba, meter)? {
            automata.improve(problem.pruned_by(&direct, meter)?.into());
        }
        Ok(())
    }))
}
