//! The commands that answer yes, no or unknown.

use std::cell::Cell;

use clap::ValueEnum;
use inclusion::{
    AsLanguage, Claim, Error, Language, Options, Outcome, OwnedLanguage, Requirements, Side,
    Validity, Warning, WordText,
};
use serde::Serialize;

use super::delivery::{Delivery, continue_unless, prepare_outputs};
use crate::arguments::{Outputs, Question};
use crate::input::Input;
use crate::operand::Operand;
use crate::output::answers::Answers;
use crate::output::console;
use crate::output::console::{Exit, Failure};
use crate::output::json::json_line;
use crate::output::reports::Reports;
use crate::session::Session;

impl Question {
    /// Answers any question but [`Self::Accepts`]. `b` is given if the question has two sides.
    pub fn decide(
        self,
        a: Language,
        b: Option<Language>,
        options: &Options,
    ) -> Result<Outcome, Error> {
        match (self, b) {
            (Self::Included, Some(b)) => inclusion::check(a, b, options),
            (Self::Equivalent, Some(b)) => inclusion::equivalent(a, b, options),
            (Self::Universal, None) => inclusion::universal(a, options),
            (Self::Empty, None) => inclusion::empty(a, options),
            _ => unreachable!("the operands do not fit the question"),
        }
    }

    /// The claim that the answer is yes.
    pub fn claim<'a>(
        self,
        a: &'a impl AsLanguage,
        b: Option<&'a impl AsLanguage>,
    ) -> Result<Claim<'a>, Failure> {
        match (self, b) {
            (Self::Included, Some(b)) => Ok(Claim::Included(a, b)),
            (Self::Equivalent, Some(b)) => Ok(Claim::Equivalent(a, b)),
            (Self::Universal, None) => Ok(Claim::Universal(a)),
            (Self::Empty, None) => Ok(Claim::Empty(a)),
            _ => Err(Failure::new(
                "the claim does not fit the number of files: `included` and `equivalent` need two automata, `universal` and `empty` one",
            )),
        }
    }
}

pub fn run(
    session: &Session,
    question: Question,
    operands: &[Operand],
    Outputs { dot, vcd, certificate, reports }: Outputs,
) -> Result<Exit, Failure> {
    if session.settings.vacuity && !matches!(question, Question::Included | Question::Universal) {
        return Err(Failure::new("`--vacuity` goes with `inclusion A B` and with `universal`"));
    }
    let paths = [("--dot", dot), ("--vcd", vcd), ("--certificate", certificate)];
    let [dot, vcd, certificate] = prepare_outputs(paths, &reports, operands)?;
    let relation = if question == Question::Equivalent { " equivalent to " } else { " in " };
    let title = || Vec::from_iter(operands.iter().map(Operand::to_string)).join(relation);
    let is_certified = certificate.is_some();
    // Reads the second operand, and so is called once the first has been read.
    let prepare = |a_is_formula| {
        let second = Second::read(session, question, operands.get(1))?;
        let b_is_formula = match &second {
            Second::Language(b) => matches!(b, OwnedLanguage::Formula(_)),
            Second::List(_) if is_certified => return Err(Failure::new(LIST_HAS_NO_CERTIFICATE)),
            Second::List(_) => true,
            Second::Word(_) | Second::None => a_is_formula,
        };
        if session.settings.vacuity && !b_is_formula {
            session.warn_of_usage("`--vacuity` has no effect, as B is not a formula");
        }
        let delivery = Delivery {
            session,
            question,
            options: session.options(),
            dot: Cell::new(dot),
            vcd: Cell::new(vcd),
            certificate,
        };
        Ok(Check { second, delivery })
    };
    Answers::collect(session, Reports::check(&reports, title)?, |answers| {
        match session.open(&operands[0])? {
            Input::Formulas(list) => prepare(true)?.of_formulas(&list, answers),
            Input::Circuit(a) => {
                let check = prepare(false)?;
                let warnings = a.warnings().iter().chain(check.announce_second(answers));
                answers.once(warnings, || check.of_language(a.language(), answers))
            }
            input @ Input::Automata(_) => {
                let mut rest = session.automata(input, &operands[0])?;
                let first = answers.read_first(&mut rest)?;
                if is_certified && rest.has_more() {
                    return Err(Failure::new(format!(
                        "{}: a certificate is about one automaton, and this file holds several",
                        operands[0]
                    )));
                }
                let check = prepare(false)?;
                let shared = check.announce_second(answers);
                answers.for_each(first, rest, shared, |a| check.of_language(a.into(), answers))
            }
        }
    })
}

const LIST_HAS_NO_CERTIFICATE: &str = "a certificate is about one formula, and this is a list; join its formulas with `&`, or use `--conjoin` for the first file";

/// The second operand of a question.
enum Second {
    None,
    Language(OwnedLanguage),
    List(Requirements),
    Word(WordText),
}

impl Second {
    fn read(
        session: &Session,
        question: Question,
        operand: Option<&Operand>,
    ) -> Result<Self, Failure> {
        let Some(operand) = operand else { return Ok(Self::None) };
        if question == Question::Accepts {
            return session.read_word(operand).map(Self::Word);
        }
        // Equivalence is symmetric, so `--conjoin` applies to both of its sides.
        let is_conjoined = question == Question::Equivalent && session.settings.conjoin;
        match session.open(operand)? {
            Input::Formulas(list) if list.is_list() && !is_conjoined => Ok(Self::List(list)),
            input => session.single(input, operand).map(Self::Language),
        }
    }

    fn language(&self) -> Option<Language<'_>> {
        if let Self::Language(b) = self { Some(b.language()) } else { None }
    }
}

/// A question with its second operand, to be asked of each language in the first operand.
struct Check<'a> {
    second: Second,
    delivery: Delivery<'a>,
}

impl Check<'_> {
    /// Tells `answers` if the second operand is a list. Returns the warnings that concern all answers.
    fn announce_second(&self, answers: &Answers) -> &[Warning] {
        if let Second::List(list) = &self.second {
            answers.expect_each(list, Side::Right, self.delivery.question);
        }
        if let Second::Language(b) = &self.second { b.language().warnings() } else { &[] }
    }

    fn of_language(&self, a: Language, answers: &Answers) -> Result<(), Failure> {
        let Second::List(list) = &self.second else { return self.answer(a, 0, answers) };
        let mut result = Ok(());
        let receive = |position: usize, outcome| {
            let b = list[position].formula().into();
            result = self.delivery.deliver(a, Some(b), &outcome, None, position, answers);
            continue_unless(result.is_err() || answers.abandon_if_unread())
        };
        if self.delivery.question == Question::Included {
            list.check_each(a, &self.delivery.options, receive)?;
        } else {
            list.ask_each(
                |b, options| inclusion::equivalent(a, b, options),
                &self.delivery.options,
                receive,
            )?;
        }
        result
    }

    fn of_formulas(&self, list: &Requirements, answers: &Answers) -> Result<(), Failure> {
        let conjoin = self.delivery.session.settings.conjoin;
        if self.delivery.certificate.is_some() && list.is_list() && !conjoin {
            return Err(Failure::new(LIST_HAS_NO_CERTIFICATE));
        }
        let shared = self.announce_second(answers);
        let b_is_list = matches!(self.second, Second::List(_));
        if conjoin || !list.is_list() || b_is_list && list.len() == 1 {
            let a = list.conjunction()?;
            answers.once(a.warnings().iter().chain(shared), || {
                if self.delivery.question == Question::Empty
                    && list.is_list()
                    && self.delivery.certificate.is_none()
                {
                    // This also finds the requirements that conflict.
                    let outcome = list.empty(&self.delivery.options)?;
                    return self.delivery.deliver(a.language(), None, &outcome, None, 0, answers);
                }
                self.of_language(a.language(), answers)
            })
        } else if b_is_list {
            Err(Failure::new(
                "both files are lists; with `--conjoin`, the conjunction of the first is checked against each formula of the second",
            ))
        } else {
            answers.expect_each(list, Side::Left, self.delivery.question);
            answers.once(shared, || self.of_each(list, answers))
        }
    }

    /// Asks the question of each requirement of a list.
    fn of_each(&self, list: &Requirements, answers: &Answers) -> Result<(), Failure> {
        if self.delivery.question == Question::Accepts {
            // `ask_each` cannot return a word's completion. Membership is seldom hard, so the
            // requirements need not share the time.
            for (position, requirement) in list.iter().enumerate() {
                self.answer(requirement.formula().into(), position, answers)?;
                if answers.abandon_if_unread() {
                    break;
                }
            }
            return Ok(());
        }
        let question = self.delivery.question;
        let b = self.second.language();
        let mut result = Ok(());
        let receive = |position: usize, outcome| {
            let a = list[position].formula().into();
            result = self.delivery.deliver(a, b, &outcome, None, position, answers);
            continue_unless(result.is_err() || answers.abandon_if_unread())
        };
        list.ask_each(
            |a, options| question.decide(a.into(), b, options),
            &self.delivery.options,
            receive,
        )?;
        result
    }

    /// Answers the question for `a`, if the second operand is not a list.
    fn answer(&self, a: Language, position: usize, answers: &Answers) -> Result<(), Failure> {
        let options = &self.delivery.options;
        if let Second::Word(text) = &self.second {
            let completion = text.complete(a, options)?;
            let outcome = inclusion::accepts(a, completion.word(), options)?;
            let shown = (completion.was_open() && outcome.is_included()).then(|| completion.word());
            return self.delivery.deliver(a, None, &outcome, shown, position, answers);
        }
        let b = self.second.language();
        let outcome = match self.delivery.certificate {
            Some(_) => inclusion::certify(self.delivery.question.claim(&a, b.as_ref())?, options)?,
            None => self.delivery.question.decide(a, b, options)?,
        };
        self.delivery.deliver(a, b, &outcome, None, position, answers)
    }
}

#[derive(Serialize)]
struct ValidityLine {
    verdict: &'static str,
    claim: &'static str,
    reason: Option<String>,
    warnings: Vec<String>,
}

/// `operands` are one or two languages, and then the certificate. `wanted` is from `--claim`.
pub fn verify(
    session: &Session,
    operands: &[Operand],
    wanted: Option<Question>,
) -> Result<Exit, Failure> {
    let (certificate, sides) = operands.split_last().expect("there are two or three operands");
    Answers::collect(session, None, |answers| {
        let sides = sides.iter().map(|side| session.read(side)).collect::<Result<Vec<_>, _>>()?;
        let certificate = session.read_certificate(certificate)?;
        // Given two languages, a certificate about one is an invalid proof of inclusion.
        let stated = Question::from_str(certificate.claim(), false)
            .ok()
            .filter(|&stated| sides.len() == 1 || stated == Question::Equivalent);
        let claim =
            wanted.or(stated).unwrap_or(Question::Included).claim(&sides[0], sides.get(1))?;
        let (exit, verdict, reason) =
            match inclusion::verify(claim, &certificate, &session.options())? {
                Validity::Valid => (Exit::Yes, "valid", None),
                Validity::Invalid(reason) => (Exit::No, "invalid", Some(reason)),
            };
        session.watchdog.disarm();
        answers.worsen(exit);
        let claim = certificate.claim();
        if session.settings.json {
            let warnings = sides
                .iter()
                .flat_map(|side| side.language().warnings())
                .map(Warning::to_string)
                .collect();
            return console::print(&json_line(&ValidityLine { verdict, claim, reason, warnings })?);
        }
        let detail = reason.map_or(format!("claim: {claim}"), |reason| format!("reason: {reason}"));
        console::print(&format!("{}\n{detail}\n", exit.paint(verdict, &std::io::stdout())))
    })
}
