//! Looks again at an "included" that a broken system could have earned.
//!
//! Inclusion speaks only of infinite words. A system also passes if it stops after it goes wrong, if it has no
//! run at all, or if it is a controller that refuses the inputs which it cannot serve. Each of these is a
//! further question to the portfolio, under the budget of the check.

mod controller;
mod dead_ends;
mod no_run;
mod questions;
mod system;

use self::questions::has_word;
use crate::base::allow::Allow;
use crate::base::budget::{Meter, Metered};
use crate::decide::Question;
use crate::language::{Language, Relation};
use crate::transform::emptiness::Liveness;
use crate::transform::existential;

pub(super) use dead_ends::Objection;
pub(super) use system::system_refusal;

/// For a question whose verdict is "included".
pub(super) fn objection(question: &Question, meter: &mut Meter) -> Metered<Option<Objection>> {
    let Question { pair, relation, options, .. } = question;
    let applies = matches!(
        (pair.left.language, pair.right.language),
        (Language::Automaton(_) | Language::Circuit(_), Language::Formula(_))
            | (Language::Circuit(_), Language::Automaton(_))
    );
    if !applies || *relation != Relation::Included {
        return Ok(None);
    }
    let _span = tracing::info_span!("safeguards").entered();
    if let Some(origin) = pair.right.language.as_formula().and_then(|formula| formula.tlsf.as_ref())
    {
        let refusal = controller::refusal(pair, origin, options, meter)?;
        // A controller that accepts every input has runs, and none of them stops.
        if refusal.is_some() || !options.allows(Allow::DeadEnds) {
            return Ok(refusal.map(Objection::Refusal));
        }
    }
    let known = question.prepared.left.map(|left| &left.runs_for_ever);
    if known.is_some_and(|known| known.get().is_some())
        || options.allows(Allow::DeadEnds) && options.allows(Allow::Empty)
    {
        return Ok(None);
    }
    let (finite_runs, no_run) = match pair.left.language {
        Language::Automaton(automaton) => {
            let plain = existential(automaton, meter)?;
            let liveness = Liveness::of(&plain, meter)?;
            let finite_runs = dead_ends::of_automaton(automaton, &liveness, options, meter)?;
            (finite_runs, no_run::of_automaton(automaton, &liveness, meter)?)
        }
        Language::Circuit(circuit) => (
            dead_ends::of_circuit(circuit, options, meter)?,
            no_run::of_circuit(circuit, question, meter)?,
        ),
        Language::Formula(_) => (None, None),
    };
    if finite_runs.is_none() && no_run.is_none() {
        if let Some(known) = known {
            known.get_or_init(|| ());
        }
        return Ok(None);
    }
    let mut objection = None;
    if let Some(runs) = finite_runs {
        objection = dead_ends::objection(runs.get(), pair, options, meter)?;
    }
    if let Some(cause) = no_run.filter(|_| objection.is_none() && !options.allows(Allow::Empty)) {
        let name = pair.left.language.file().unwrap_or("A");
        objection = Some(Objection::Refusal(no_run::no_run_refusal(name, cause)));
    }
    // To be included in a specification without words, a system must have none. That is a test of emptiness.
    if objection.is_some() && !has_word(pair.right.language, options, meter)? {
        return Ok(None);
    }
    Ok(objection)
}
