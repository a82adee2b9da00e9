//! The commands that answer yes, no or unknown.

mod delivery;
mod query;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use delivery::{Answered, OutputFiles, deliver};
use inclusion::Language;
use inclusion::{Circuit, Ltl, Options, Outcome, Requirements, WordText};
pub use query::Query;

use crate::answers::{Answers, Opened};
use crate::arguments::Outputs;
use crate::input::operand::Subject;
use crate::output::console::{Exit, Failure};
use crate::output::ledger::Role;
use crate::reading::Operand;
use crate::session::Session;

enum First<'a> {
    Automata(Box<Opened<'a>>),
    Formulas(Requirements),
    Circuit(Box<Circuit>),
}

enum Second {
    One(Subject),
    List(Requirements),
}

pub fn ask(
    session: &Session,
    path: &Path,
    question: Query,
    outputs: Outputs,
) -> Result<Exit, Failure> {
    if session.settings.vacuity && !matches!(question, Query::Included(_) | Query::Universal) {
        return Err(Failure::new("`--vacuity` goes with `inclusion A B` and with `universal`"));
    }
    let inputs = Vec::from_iter([path].into_iter().chain(question.other().map(PathBuf::as_path)));
    let (files, junit) = OutputFiles::check(outputs, &inputs)?;
    Answers::give(session, junit, |answers| {
        let mut first = match session.open(path)? {
            Operand::Formulas(list) => First::Formulas(list),
            Operand::Circuit(circuit) => First::Circuit(circuit),
            automata => First::Automata(answers.open(session.automata(automata, path)?)?.into()),
        };
        if files.certificate.is_some()
            && let First::Automata(automata) = &mut first
            && automata.has_several()
        {
            let message = "a certificate is about one automaton, and this file holds several";
            return Err(Failure::new(format!("{}: {message}", path.display())));
        }
        let question = read(session, question)?;
        let has_list = matches!(question.other(), Some(Second::List(_)));
        let is_list =
            matches!(&first, First::Formulas(list) if list.is_list() && !session.settings.conjoin);
        if files.certificate.is_some() && (has_list || is_list) {
            return Err(Failure::new(
                "a certificate is about one formula, and this is a list; join its formulas with `&`, or use `--conjoin` for the first file",
            ));
        }
        let has_parts = match question.other() {
            Some(second) => matches!(second, Second::One(Subject::Formula(_)) | Second::List(_)),
            None => matches!(first, First::Formulas(_)),
        };
        if session.settings.vacuity && !has_parts {
            session.remark("`--vacuity` looks at the parts of a formula, and B is none".to_owned());
        }
        Asking { session, question: &question, options: session.options(), files }
            .of(first, answers)
    })
}

fn read(session: &Session, question: Query) -> Result<Query<Second, WordText>, Failure> {
    let second = |path: &Path, conjoins: bool| match session.open(path)? {
        Operand::Formulas(list) if list.is_list() && !conjoins => Ok(Second::List(list)),
        operand => session.only(operand, path).map(Second::One),
    };
    Ok(match question {
        Query::Included(path) => Query::Included(second(&path, false)?),
        // Its two sides are alike.
        Query::Equivalent(path) => Query::Equivalent(second(&path, session.settings.conjoin)?),
        Query::Universal => Query::Universal,
        Query::Empty => Query::Empty,
        Query::Accepts(word) => Query::Accepts(session.read_word(&word)?),
    })
}

struct Asking<'a> {
    session: &'a Session,
    question: &'a Query<Second, WordText>,
    options: Options,
    files: OutputFiles,
}

impl<'a> Asking<'a> {
    fn of(&mut self, first: First, answers: &mut Answers) -> Result<(), Failure> {
        let (settings, mut shared, mut has_list) = (&self.session.settings, &[][..], false);
        match self.question.other() {
            Some(Second::One(b)) => shared = b.warnings(),
            Some(Second::List(list)) => {
                let summary = (!settings.json).then(|| self.question.wording());
                answers.expect(list, Role::Second { summary });
                has_list = true;
            }
            None => {}
        }
        let list = match first {
            First::Automata(automata) => {
                return answers
                    .each(*automata, shared, |a, answers| self.of_one(a.into(), None, answers));
            }
            First::Circuit(a) => {
                let warnings = a.warnings().iter().chain(shared);
                return answers.only(warnings, |answers| self.of_one((&*a).into(), None, answers));
            }
            First::Formulas(list) => list,
        };
        if settings.conjoin || !list.is_list() || has_list && list.len() == 1 {
            let (a, conjoined) = (list.conjunction()?, Some(&list).filter(|list| list.is_list()));
            let warnings = a.warnings().iter().chain(shared);
            return answers.only(warnings, |answers| self.of_one((&a).into(), conjoined, answers));
        } else if has_list {
            return Err(Failure::new(
                "both files are lists; with `--conjoin`, all of the first together are held to each of the second",
            ));
        }
        answers.expect(&list, Role::First);
        answers.only(shared, |answers| self.of_each(&list, answers))
    }

    /// The question about `b` in place of a list.
    fn with<'b>(&self, b: Language<'b>) -> Query<Language<'b>, &'b WordText>
    where
        'a: 'b,
    {
        self.question.about(|other| if let Second::One(own) = other { own.language() } else { b })
    }

    /// `conjoined` is the list whose conjunction `a` is.
    fn of_one(
        &mut self,
        a: Language,
        conjoined: Option<&Requirements>,
        answers: &mut Answers,
    ) -> Result<(), Failure> {
        if let Some(Second::List(list)) = self.question.other() {
            return self.against_each(a, list, answers);
        }
        let (question, options) = (self.with(a), &self.options);
        let (outcome, completion) = match (&self.files.certificate, &question, conjoined) {
            (Some(_), ..) => (inclusion::certify(question.claim(&a)?, options)?, None),
            (None, Query::Empty, Some(list)) => (list.empty(options)?, None),
            _ => question.answer(a, options)?,
        };
        let answered = Answered { question, a, outcome, completion, place: 0, warnings: &[] };
        deliver(self.session, answered, options, &mut self.files, answers)
    }

    /// For a list as the second file.
    fn against_each(
        &mut self,
        a: Language,
        list: &Requirements,
        answers: &Answers,
    ) -> Result<(), Failure> {
        let (is_inclusion, options) =
            (matches!(self.question, Query::Included(_)), &self.options.clone());
        let mut failure = None;
        let receive = |place: usize, outcome| {
            let b = list[place].formula();
            let (question, warnings) = (self.with(b.into()), b.warnings());
            let answered = Answered { question, a, outcome, completion: None, place, warnings };
            self.receive(answered, answers).map_break(|cause| failure = cause)
        };
        match is_inclusion {
            true => list.check_each(a, options, receive)?,
            false => {
                list.ask_each(|b, options| inclusion::equivalent(a, b, options), options, receive)?
            }
        }
        failure.map_or(Ok(()), Err)
    }

    /// For a list as the first file.
    fn of_each(&mut self, list: &Requirements, answers: &Answers) -> Result<(), Failure> {
        let (options, mut failure) = (&self.options.clone(), None);
        let question = self.with(list[0].formula().into());
        let mut receive = |place: usize, outcome: Outcome, completion| {
            let a = list[place].formula();
            let answered = Answered {
                question,
                a: a.into(),
                outcome,
                completion,
                place,
                warnings: a.warnings(),
            };
            self.receive(answered, answers).map_break(|cause| failure = cause)
        };
        if let Query::Accepts(_) = question {
            // A word's completion is more than an outcome, and is seldom hard to find.
            for (place, requirement) in list.iter().enumerate() {
                let (outcome, completion) =
                    question.answer(requirement.formula().into(), options)?;
                if receive(place, outcome, completion).is_break() {
                    break;
                }
            }
        } else {
            let ask = |a: &Ltl, options: &Options| Ok(question.answer(a.into(), options)?.0);
            list.ask_each(ask, options, |place, outcome| receive(place, outcome, None))?;
        }
        failure.map_or(Ok(()), Err)
    }

    /// Delivers one answer of a list, and says whether to go on.
    fn receive(&mut self, answered: Answered, answers: &Answers) -> ControlFlow<Option<Failure>> {
        match deliver(self.session, answered, &self.options, &mut self.files, answers) {
            Err(failure) => ControlFlow::Break(Some(failure)),
            Ok(()) if answers.are_unwanted() => ControlFlow::Break(None),
            Ok(()) => ControlFlow::Continue(()),
        }
    }
}
