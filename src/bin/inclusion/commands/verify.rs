//! `inclusion verify`.

use std::path::PathBuf;

use clap::ValueEnum;
use inclusion::Claim;
use inclusion::{Validity, Warning};
use serde::Serialize;

use crate::answers::Answers;
use crate::arguments::ClaimName;
use crate::input::operand::Subject;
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

/// `files` are one or two automata or formulas, and then the certificate.
pub fn run(
    session: &Session,
    files: &[PathBuf],
    wanted: Option<ClaimName>,
) -> Result<Exit, Failure> {
    let [paths @ .., certificate] = files else {
        return Err(Failure::new("a certificate is needed"));
    };
    let mut exit = Exit::Yes;
    let unless_stopped = Answers::give(session, None, |answers| {
        let subjects =
            paths.iter().map(|path| session.read_operand(path)).collect::<Result<Vec<_>, _>>()?;
        let sides = Vec::from_iter(subjects.iter().map(Subject::language));
        let (certificate, options) = (session.read_certificate(certificate)?, session.options());
        let own = ClaimName::from_str(certificate.claim(), false).ok();
        let claim = match (&sides[..], wanted, own) {
            ([a, b], Some(ClaimName::Equivalent), _)
            | ([a, b], None, Some(ClaimName::Equivalent)) => Claim::Equivalent(a, b),
            ([a, b], Some(ClaimName::Included) | None, _) => Claim::Included(a, b),
            ([b], Some(ClaimName::Universal), _) | ([b], None, Some(ClaimName::Universal)) => {
                Claim::Universal(b)
            }
            ([a], Some(ClaimName::Empty), _) | ([a], None, Some(ClaimName::Empty)) => {
                Claim::Empty(a)
            }
            _ => {
                let hint =
                    "`included` and `equivalent` need two automata, `universal` and `empty` one";
                return Err(Failure::new(format!(
                    "the claim does not fit the number of files: {hint}"
                )));
            }
        };
        let validity = inclusion::verify(claim, &certificate, &options)?;
        answers.reporter(0);
        let (verdict, reason) = match validity {
            Validity::Valid => ("valid", None),
            Validity::Invalid(reason) => ("invalid", Some(reason)),
        };
        exit = if reason.is_none() { Exit::Yes } else { Exit::No };
        let warnings = subjects.iter().flat_map(Subject::warnings);
        let warnings = warnings.map(Warning::to_string).collect();
        let line = ValidityLine { verdict, claim: certificate.claim(), reason, warnings };
        console::print(&if session.settings.json { json_line(&line)? } else { as_text(line, exit) })
    })?;
    Ok(exit.max(unless_stopped))
}

fn as_text(line: ValidityLine, exit: Exit) -> String {
    let detail =
        line.reason.map_or(format!("claim: {}", line.claim), |reason| format!("reason: {reason}"));
    format!("{}\n{detail}\n", exit.paint(line.verdict, &std::io::stdout()))
}
