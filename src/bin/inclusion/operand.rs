//! Operands: the files and the `-f` formulas of a command line, in the order in which they were given.

use std::ffi::OsString;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use crate::output::console::{Failure, printable};

/// The id of `-f` in the parser.
const FORMULA: &str = "formula";
/// What ends the name of an operand that may be given several times.
const REPEATED: &str = "...";

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Operand {
    /// A path, or `-` for standard input.
    File(PathBuf),
    /// The text of one `-f`, or of several in a row, which form a list.
    Formulas(Vec<String>),
}

impl Operand {
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// The path of an operand that cannot be a formula, because it is `what`.
    pub fn expect_path(&self, what: &str) -> Result<&Path, Failure> {
        self.path().ok_or_else(|| {
            Failure::new(format!(
                "`{self}` stands where {what} is expected; a formula can only take the place of an automaton"
            ))
        })
    }

    /// A short name for messages.
    pub fn name(&self) -> std::path::Display<'_> {
        self.path().unwrap_or(Path::new("<formula>")).display()
    }
}

/// The operand as it was typed.
impl Display for Operand {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(out),
            Self::Formulas(texts) => write!(out, "-f {}", texts.join(" -f ")),
        }
    }
}

/// Makes `#[command(operands = ...)]` available.
pub trait WithOperands {
    /// Adds `-f`, and a positional argument for each name and help text. A name is written `<A>`,
    /// or `[A]` if the operand is optional. The last may be `<A>...`, and then takes all the rest.
    fn operands(self, operands: &[(&'static str, &'static str)]) -> Self;
}

impl WithOperands for Command {
    fn operands(self, operands: &[(&'static str, &'static str)]) -> Self {
        // Since `-f` may replace any of these, `collect` and not the parser finds a missing one.
        let positionals = operands.iter().map(|&(name, help)| {
            Arg::new(name)
                .value_name(name.trim_matches(['<', '>', '[', ']', '.']))
                .action(if name.ends_with(REPEATED) { ArgAction::Append } else { ArgAction::Set })
                .value_parser(value_parser!(OsString))
                .value_hint(ValueHint::AnyPath)
                .help(help)
        });
        let formula = Arg::new(FORMULA)
            .short('f')
            .long(FORMULA)
            .value_name("FORMULA")
            .action(ArgAction::Append)
            .allow_hyphen_values(true)
            .help("An LTL formula in place of a file; several in a row are a list");
        let names = Vec::from_iter(operands.iter().map(|&(name, _)| name)).join(" ");
        let usage = format!("inclusion {} [OPTIONS] {names}", self.get_name());
        let arguments = positionals.chain([formula]).map(|argument| argument.help_heading(None));
        self.args(arguments).override_usage(usage)
    }
}

/// The files and formulas in `matches`, with each `-f` as an operand of its own.
pub fn in_order(command: &Command, matches: &ArgMatches) -> Vec<Operand> {
    // The definition is asked, because `matches` reports an unknown argument only in debug builds.
    if !command.get_arguments().any(|argument| argument.get_id() == FORMULA) {
        return Vec::new();
    }
    let formulas = matches.get_many::<String>(FORMULA).into_iter().flatten();
    let formulas = formulas.map(|text| Operand::Formulas(vec![text.clone()]));
    let mut indexed =
        Vec::from_iter(matches.indices_of(FORMULA).into_iter().flatten().zip(formulas));
    for id in command.get_positionals().map(|argument| argument.get_id().as_str()) {
        let files = matches
            .get_many::<OsString>(id)
            .into_iter()
            .flatten()
            .map(|path| Operand::File(path.into()));
        indexed.extend(matches.indices_of(id).into_iter().flatten().zip(files));
    }
    indexed.sort_by_key(|&(index, _)| index);
    indexed.into_iter().map(|(_, operand)| operand).collect()
}

/// The operands of `command`, in a number that it takes. If there are too many, consecutive formulas
/// form a list. If that leaves too few, the first formula is A and the others are the list.
pub fn collect(
    command: &mut Command,
    matches: &ArgMatches,
    conjoin: bool,
) -> Result<Vec<Operand>, clap::Error> {
    let names =
        Vec::from_iter(command.get_positionals().map(|argument| argument.get_id().as_str()));
    let required = Vec::from_iter(names.iter().filter(|name| name.starts_with('<')));
    let mut operands = in_order(command, matches);
    let max_count =
        if names.iter().any(|name| name.ends_with(REPEATED)) { usize::MAX } else { names.len() };
    if operands.len() > max_count {
        let mut lists = join_formulas(&operands);
        if lists.len() < required.len() {
            if conjoin {
                let message = "it is not clear which of these formulas `--conjoin` is to take together; put one side in a file";
                return Err(command.error(ErrorKind::ArgumentConflict, message));
            }
            lists = [&operands[..1], &join_formulas(&operands[1..])].concat();
        }
        operands = lists;
    }
    let (kind, message) = match (operands.get(max_count), required.get(operands.len())) {
        (Some(extra), _) => (
            ErrorKind::TooManyValues,
            format!("`{extra}` is one operand too many; only formulas in a row are a list"),
        ),
        (_, Some(name)) => (
            ErrorKind::MissingRequiredArgument,
            format!("{} is missing", name.trim_end_matches(REPEATED)),
        ),
        (None, None) => return Ok(operands),
    };
    Err(command.error(kind, printable(&message)))
}

fn join_formulas(operands: &[Operand]) -> Vec<Operand> {
    let mut joined = Vec::new();
    for operand in operands {
        match (joined.last_mut(), operand) {
            (Some(Operand::Formulas(list)), Operand::Formulas(texts)) => {
                list.extend_from_slice(texts)
            }
            _ => joined.push(operand.clone()),
        }
    }
    joined
}
