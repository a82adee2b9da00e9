//! The questions about a list of requirements.

use std::ops::ControlFlow;

use super::Outcome;
use super::pipeline::{ask, ask_and_explain};
use super::time_sharing::answer_each;
use crate::base::error::Error;
use crate::decide::minimal_conflict;
use crate::decide::options::Options;
use crate::decide::prepare::{Prepared, PreparedLeft};
use crate::formula::{Ltl, Requirement, Requirements};
use crate::language::{Declared, Interpreter, Language, Sides, Slicer};

impl Requirements {
    /// Decides for each requirement whether every word of `a` satisfies it. `a` is prepared only once.
    ///
    /// The budget and the threads are for the whole list. They are shared out, so that a hard requirement
    /// does not starve the others.
    pub fn check<'a>(
        &self,
        a: impl Into<Language<'a>>,
        options: &Options,
    ) -> Result<Vec<Outcome>, Error> {
        let mut outcomes = vec![None; self.len()];
        self.check_each(a, options, |index, outcome| {
            outcomes[index] = Some(outcome);
            ControlFlow::Continue(())
        })?;
        Ok(outcomes.into_iter().flatten().collect())
    }

    /// As [`Self::check`], but each outcome goes to `receive` as soon as it is known, with the requirement's
    /// index. `receive` is called on the calling thread, and not always in the order of the list.
    pub fn check_each<'a>(
        &self,
        a: impl Into<Language<'a>>,
        options: &Options,
        receive: impl FnMut(usize, Outcome) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let a = a.into();
        let options = &options.started();
        let left = PreparedLeft::new(a, &mut options.meter())?;
        let check_on = |a: Language, formula: &Ltl, options: &Options| {
            ask(
                Sides::Included(a, formula.into()),
                Prepared { left: Some(&left), right: None },
                options,
            )
        };
        let slicer = a.as_circuit().filter(|circuit| !circuit.is_model()).map(Slicer::new);
        let check = |formula: &Ltl, options: &Options| {
            let options = &options.started();
            // If the slice passes, so does the circuit. A counterexample or a refusal must show all the signals.
            if let Some(part) =
                slicer.as_ref().and_then(|slicer| slicer.small_part(formula, options.conventions))
                && let Ok(outcome) = check_on((&part).into(), formula, options)
                && outcome.counterexample().is_none()
            {
                return Ok(outcome);
            }
            check_on(a, formula, options)
        };
        self.ask_each(check, options, receive)
    }

    /// As [`Self::check_each`], for any question about one formula. `question` must use the options that it is
    /// given. It is called again if it runs out of its share of the budget while time or memory is left.
    pub fn ask_each(
        &self,
        question: impl Fn(&Ltl, &Options) -> Result<Outcome, Error> + Sync,
        options: &Options,
        receive: impl FnMut(usize, Outcome) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let ask_about = |index: usize, options: &Options| question(self[index].formula(), options);
        answer_each(self.len(), ask_about, &self.options_for_each(options), receive)
    }

    /// The options for a call that begins now and asks about each requirement. A hidden name may occur in only one.
    pub(super) fn options_for_each(&self, options: &Options) -> Options {
        let mut options = options.started();
        for requirement in self.iter() {
            options.hiding.note_matches(&requirement.formula().alphabet);
        }
        options
    }

    /// Decides whether no word satisfies all the requirements. If so, [`Outcome::is_included`] is true, and
    /// [`Outcome::conflict`] says which requirements contradict each other.
    ///
    /// ```
    /// use inclusion::{Options, Requirements};
    ///
    /// let list: Requirements = "busy: GF req\nfair: GF tick\nquiet: FG !req".parse()?;
    /// let outcome = list.empty(&Options::new())?;
    /// assert_eq!(outcome.conflict().unwrap().names(), ["busy", "quiet"]);
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn empty(&self, options: &Options) -> Result<Outcome, Error> {
        // The parts of the list must be read as the whole list is.
        let formulas = self.iter().map(Requirement::formula).collect();
        let declared = Declared::default();
        let mut interpreter = Interpreter::new(formulas, &declared, options.conventions.allowed);
        let list = self.try_map(|formula| Ok(interpreter.interpret(formula)?.into_owned()))?;
        let all = list.conjunction()?;
        ask_and_explain(
            Sides::Empty((&all).into()),
            Prepared::default(),
            options,
            |_, outcome, meter| {
                outcome.conflict = Some(minimal_conflict(&list, options, meter)?);
                Ok(())
            },
        )
    }
}
