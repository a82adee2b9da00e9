//! The command line.

pub mod help;
mod values;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use inclusion::{Engine, Format};

pub use self::values::format_named;
use self::values::{
    AllowedKinds, Parameter, Shard, allowed_kinds, engine, format, parameter, positive, seconds,
    shard, size, tuning,
};
use crate::operand::{self, Operand, WithOperands};
use crate::output::console::{Failure, is_unprintable, printable};

/// Decide whether every infinite word of A is a word of B
#[derive(Default, Parser)]
#[command(name = "inclusion", version, max_term_width = 100)]
#[command(arg_required_else_help = true, operands = &[
    ("<A>", "The system: an automaton, a formula, a circuit or a model"),
    ("<B>", "The specification, of any of those kinds; a list of formulas gets a verdict for each"),
])]
#[command(override_usage = "inclusion [OPTIONS] <A> <B>\n       inclusion [OPTIONS] <COMMAND> ...")]
pub struct Arguments {
    /// The operands of the main check or of the command, in the number that it takes.
    #[arg(skip)]
    pub operands: Vec<Operand>,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub settings: Settings,
    #[command(subcommand)]
    pub command: Option<Command>,
}

impl Arguments {
    /// Parses a command line. After a usage error, `--help` or `--version`, this ends the process.
    pub fn from_words(words: &[OsString]) -> Result<Self, Failure> {
        let mut parser = Self::command();
        let matches = parser.try_get_matches_from_mut(words).unwrap_or_else(|error| {
            let is_help = matches!(
                error.kind(),
                ErrorKind::DisplayHelp | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
            );
            // Arranging the help takes time, so it is done only on demand.
            let help = is_help.then(|| Self::with_help().try_get_matches_from(words).err());
            exit(help.flatten().unwrap_or(error))
        });
        let mut arguments = Self::from_arg_matches(&matches).unwrap_or_else(|error| exit(error));
        if matches.subcommand_name().is_some_and(|name| words[1] != name) {
            arguments.settings.restore_earlier_uses(words);
        }
        let (command, matches) = match matches.subcommand() {
            None => (&mut parser, &matches),
            Some(_) if let Some(stray) = operand::in_order(&parser, &matches).first() => {
                return Err(Failure::new(format!(
                    "{} stands before a command; write a file that has a command's name as ./NAME",
                    stray.name()
                )));
            }
            Some((name, own)) => (parser.find_subcommand_mut(name).expect("it was matched"), own),
        };
        let operands = operand::collect(command, matches, arguments.settings.conjoin);
        arguments.operands = operands.unwrap_or_else(|error| error.exit());
        Ok(arguments)
    }

    /// The command line as the help, the manual page and the completions describe it.
    pub fn with_help() -> clap::Command {
        help::arranged(Self::command())
    }
}

/// Prints the parser's message, with the words that it quotes escaped, and ends the process.
fn exit(mut error: clap::Error) -> ! {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand]
    {
        if let Some(ContextValue::String(word)) = error.get(kind)
            && word.contains(is_unprintable)
        {
            error.insert(kind, ContextValue::String(printable(word)));
            // A tip may repeat the word.
            error.remove(ContextKind::Suggested);
        }
    }
    error.exit()
}

const DOT: &str = "Draw a counterexample into FILE, for Graphviz";
const VCD: &str = "Write a counterexample into FILE as a waveform";
const CERTIFICATE: &str =
    "Write a proof of a yes into FILE, for `inclusion verify`; any other answer leaves no FILE";

// The files that a question writes. A doc comment here would replace the command's help text.
#[derive(Args, Default)]
pub struct Outputs {
    #[arg(long, value_name = "FILE", help = DOT)]
    pub dot: Option<PathBuf>,
    #[arg(long, value_name = "FILE", help = VCD)]
    pub vcd: Option<PathBuf>,
    #[arg(long, value_name = "FILE", help = CERTIFICATE)]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub reports: ReportPaths,
}

impl Outputs {
    pub fn first_given(&self) -> Option<&'static str> {
        let options =
            [("--dot", &self.dot), ("--vcd", &self.vcd), ("--certificate", &self.certificate)];
        given(options).chain(self.reports.given()).next().map(|(option, _)| option)
    }
}

#[derive(Args, Default)]
pub struct ReportPaths {
    /// Write a report in Markdown into FILE, with the failures and their traces first
    #[arg(long, value_name = "FILE")]
    pub summary: Option<PathBuf>,
    /// Write a JUnit report into FILE
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
}

impl ReportPaths {
    pub fn given(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        given([("--junit", &self.junit), ("--summary", &self.summary)])
    }
}

/// Those of the options that have a path.
pub fn given<'a, const N: usize>(
    options: [(&'static str, &'a Option<PathBuf>); N],
) -> impl Iterator<Item = (&'static str, &'a Path)> {
    options.into_iter().filter_map(|(option, path)| Some((option, path.as_deref()?)))
}

// Every command accepts these, before or after its name. `help` knows which of them affect it.
#[derive(Args, Clone, Default)]
pub struct Settings {
    /// Set a parameter of a TLSF specification
    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = parameter)]
    pub parameter: Vec<Parameter>,
    /// Convert a TLSF specification from its SEMANTICS to its TARGET
    #[arg(long, global = true)]
    pub convert_to_target: bool,
    /// Take the conjunction of a list of formulas, in place of each formula
    #[arg(long, global = true)]
    pub conjoin: bool,
    /// After `included`, name the parts of the formula that do not affect the verdict
    #[arg(long, global = true)]
    pub vacuity: bool,
    /// Accept input that is otherwise refused as a likely mistake: joined-operators,
    /// free-propositions, dead-ends, empty, opaque-comparisons, mixed-types, or all
    #[arg(long, global = true, value_name = "KINDS", value_parser = allowed_kinds)]
    pub allow: Vec<AllowedKinds>,
    /// Hide these propositions or signals; commas separate them, and `*` stands for any text
    #[arg(long, global = true, value_name = "NAMES", value_delimiter = ',')]
    pub hide: Vec<String>,
    /// Give up after this time
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up at this much memory, such as 512M or 4G [default: what is available]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub memory: Option<usize>,
    /// Use at most N threads; with 1, every run prints the same [default: the cores available]
    #[arg(long, global = true, value_name = "N", value_parser = positive)]
    pub threads: Option<usize>,
    /// Use only this construction for the complement of B
    #[arg(long, global = true, default_value = "auto", value_parser = engine())]
    pub engine: Engine,
    /// Do not skip states that are subsumed by states already proved empty
    #[arg(long, global = true)]
    pub no_subsumption: bool,
    /// Answer yes only once a second method agrees
    #[arg(long, global = true)]
    pub cross_check: bool,
    /// For experiments: set a threshold, or choose methods with only=METHOD or without=METHOD
    #[arg(long, global = true, value_name = "KEY=VALUE", value_parser = tuning)]
    pub tune: Vec<String>,
    /// Find a shortest counterexample, which can take long
    #[arg(long, global = true)]
    pub shortest: bool,
    /// Follow a counterexample step by step, and say why it is rejected
    #[arg(long, global = true)]
    pub trace: bool,
    /// Match the propositions of two files by name or by position
    #[arg(long, global = true, value_name = "HOW", default_value = "name")]
    pub match_aps: MatchAps,
    /// Print one JSON object for each answer
    #[arg(long, global = true)]
    pub json: bool,
    /// Answer the first automaton of a pipe without waiting for a second
    #[arg(long, global = true)]
    pub stream: bool,
    /// After a verdict, print the method, the states explored, memory and time
    #[arg(long, global = true)]
    pub stats: bool,
    /// Print no warnings and no progress
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Report on standard error what is being done
    #[arg(short, long, global = true, conflicts_with = "quiet")]
    pub verbose: bool,
    /// Set by `batch`, whose results depend on it.
    #[arg(skip)]
    pub certify: bool,
}

impl Settings {
    /// Makes the uses of a repeatable option add up across the name of a command. By itself, the
    /// parser lets those after the name replace those before it.
    fn restore_earlier_uses(&mut self, words: &[OsString]) {
        fn prepend<T: PartialEq>(earlier: Vec<T>, parsed: &mut Vec<T>) {
            // If there is no later use, the parser has kept the earlier ones.
            if earlier != *parsed {
                parsed.splice(..0, earlier);
            }
        }
        let parser = Self::augment_args(clap::Command::default()).allow_external_subcommands(true);
        // This fails only on an operand or an output before the command, which is refused later.
        let Ok(matches) = parser.try_get_matches_from(words) else { return };
        let earlier = Self::from_arg_matches(&matches).unwrap_or_else(|error| exit(error));
        prepend(earlier.allow, &mut self.allow);
        prepend(earlier.hide, &mut self.hide);
        prepend(earlier.parameter, &mut self.parameter);
        prepend(earlier.tune, &mut self.tune);
    }
}

/// The values of `--match-aps`.
#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum MatchAps {
    #[default]
    Name,
    Position,
}

/// A question with a yes or no answer. Those that have certificates are the values of `--claim`.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Question {
    Included,
    Equivalent,
    Universal,
    Empty,
    #[value(skip)]
    Accepts,
    #[value(skip)]
    Hyper,
}

#[derive(Args)]
pub struct Printing {
    /// The format to print
    #[arg(long, value_name = "FORMAT", value_parser = format())]
    pub to: Option<Format>,
    /// Write to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

const AUTOMATA: &str =
    "An automaton, a formula, a circuit or a model; or a file of several automata";
const ONE: &str = "An automaton, a formula, a circuit or a model";
const OTHER: &str = "The other side, of any of those kinds";
const WORD: &str =
    "Such as 'a & !b; cycle{a | b}', or a file that holds it, or - for standard input";

#[derive(Subcommand)]
pub enum Command {
    /// Do A and B have the same words?
    #[command(operands = &[("<A>", AUTOMATA), ("<B>", OTHER)])]
    Equivalent(Outputs),
    /// Does B accept every word?
    #[command(operands = &[("<B>", AUTOMATA)])]
    Universal {
        #[arg(long, value_name = "FILE", help = CERTIFICATE)]
        certificate: Option<PathBuf>,
        #[command(flatten)]
        reports: ReportPaths,
    },
    /// Does A accept no word?
    #[command(operands = &[("<A>", AUTOMATA)])]
    Empty(Outputs),
    /// Do the properties in an SMV model or an AIGER circuit hold?
    #[command(operands = &[("<MODEL>", "An SMV model, or an AIGER circuit with bad states or justice properties")])]
    Check {
        #[arg(long, value_name = "FILE", help = DOT)]
        dot: Option<PathBuf>,
        #[arg(long, value_name = "FILE", help = VCD)]
        vcd: Option<PathBuf>,
        /// If a property of AIGER fails, write its witness into FILE
        #[arg(long, value_name = "FILE")]
        witness: Option<PathBuf>,
        #[command(flatten)]
        reports: ReportPaths,
    },
    /// Does a HyperLTL PROPERTY hold of the runs of MODEL?
    #[command(operands = &[
        ("<PROPERTY>", "A file with a property such as `forall A. exists B. G(x[A] = x[B])`"),
        ("<MODEL>...", "An SMV model, an AIGER circuit or an automaton: one for all quantifiers, or one for each"),
    ])]
    #[command(mut_arg("formula", |formula| formula.value_name("PROPERTY").help("The property itself, in place of its file")))]
    Hyper {
        /// If there is a counterexample or a witness, write it into FILE as a waveform
        #[arg(long, value_name = "FILE")]
        vcd: Option<PathBuf>,
        #[command(flatten)]
        reports: ReportPaths,
    },
    /// Does CERTIFICATE prove its claim about A and B?
    #[command(operands = &[
        ("<A>", "The first file or formula, as it was given to the check"),
        ("[B]", "The second, if the check had one"),
        ("<CERTIFICATE>", "The file that --certificate wrote"),
    ])]
    Verify {
        /// Accept only a certificate of this claim
        #[arg(long, value_name = "CLAIM")]
        claim: Option<Question>,
    },
    /// Does A accept WORD?
    #[command(operands = &[("<A>", AUTOMATA), ("<WORD>", WORD)])]
    Accepts,
    /// Say why B accepts or rejects WORD
    #[command(operands = &[("<B>", ONE), ("<WORD>", WORD)])]
    Explain {
        /// Print the runs on WORD as a picture for Graphviz
        #[arg(long)]
        dot: bool,
    },
    /// Describe B: its size, SCCs, determinism and ambiguity
    #[command(operands = &[("<B>", AUTOMATA)])]
    Classify,
    /// Print a Büchi automaton for the words that B rejects
    #[command(operands = &[("<B>", AUTOMATA)])]
    Complement {
        /// Print the construction as it is defined, unreduced, with macrostates as names
        #[arg(long)]
        raw: bool,
        #[command(flatten)]
        printing: Printing,
    },
    /// Print a Büchi automaton for the words of A that B rejects
    #[command(operands = &[
        ("<A>", "The automaton whose words are kept"),
        ("<B>", "The automaton whose words are removed"),
    ])]
    Difference(Printing),
    /// Print a Büchi automaton for the words that both A and B have
    #[command(operands = &[("<A>", ONE), ("<B>", OTHER)])]
    Intersection(Printing),
    /// Print a Büchi automaton for the words that A or B has
    #[command(operands = &[("<A>", ONE), ("<B>", OTHER)])]
    Union(Printing),
    /// Print a smaller Büchi automaton with the words of A
    #[command(operands = &[("<A>", AUTOMATA)])]
    Reduce(Printing),
    /// Print A in another format
    #[command(operands = &[
        ("<A>", AUTOMATA),
        ("[B]", "A second automaton, to be converted over the same alphabet"),
    ])]
    #[command(override_usage = "inclusion convert [OPTIONS] --to <FORMAT> <A> [B]")]
    Convert {
        /// The format to print
        #[arg(long, value_name = "FORMAT", value_parser = ["hoa", "ba", "dot", "ltl"])]
        to: String,
        /// Write to FILE instead of standard output; give it once for each input
        #[arg(short, long, value_name = "FILE")]
        output: Vec<PathBuf>,
    },
    /// Run the checks in a table, and compare each verdict with the expected one
    Batch(Batch),
    /// Stand in for Spot's autfilt
    Autfilt,
    /// Print completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

impl Command {
    pub fn reports(&self) -> Option<&ReportPaths> {
        match self {
            Self::Equivalent(Outputs { reports, .. })
            | Self::Empty(Outputs { reports, .. })
            | Self::Universal { reports, .. }
            | Self::Check { reports, .. }
            | Self::Hyper { reports, .. }
            | Self::Batch(Batch { reports, .. }) => Some(reports),
            _ => None,
        }
    }
}

#[derive(Args)]
pub struct Batch {
    /// A table with A, B and the expected verdict on each line, separated by tabs. The verdict
    /// `equivalent` asks for equivalence, and `check` in place of A for the properties in B
    pub pairs: PathBuf,
    /// Pairs to check at once [default: the cores available]
    #[arg(short, long, value_name = "N", value_parser = positive)]
    pub jobs: Option<usize>,
    /// Check only part I of N, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub reports: ReportPaths,
    /// Append each result to FILE, and skip the pairs that it already holds
    #[arg(long, value_name = "FILE")]
    pub resume: Option<PathBuf>,
    /// Count a yes only once its certificate is verified
    #[arg(long)]
    pub certify: bool,
    /// As --certify, and keep each certificate in FOLDER, as LINE.cert.gz
    #[arg(long, value_name = "FOLDER")]
    pub certificates: Option<PathBuf>,
}
