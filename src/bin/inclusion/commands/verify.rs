//! `inclusion verify`.

use clap::ValueEnum;
use inclusion::{Validity, Warning};
use serde::Serialize;

use crate::arguments::Question;
use crate::input::warnings_of;
use crate::operand::Operand;
use crate::output::answers::Answers;
use crate::output::console::{self, Exit, Failure};
use crate::output::json::json_line;
use crate::session::Session;

#[derive(Serialize)]
struct ValidityLine {
    verdict: &'static str,
    claim: &'static str,
    reason: Option<String>,
    warnings: Vec<String>,
}

/// `operands` are one or two languages, and then the certificate. `wanted` is from `--claim`.
pub fn run(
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
            let warnings = sides.iter().flat_map(warnings_of).map(Warning::to_string).collect();
            return console::print(&json_line(&ValidityLine { verdict, claim, reason, warnings })?);
        }
        let detail = reason.map_or(format!("claim: {claim}"), |reason| format!("reason: {reason}"));
        console::print(&format!("{}\n{detail}\n", exit.paint(verdict, &std::io::stdout())))
    })
}
