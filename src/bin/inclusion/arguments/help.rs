//! Arranges the help: each command shows the options that affect it, the common ones first, and an example.

use clap::{Arg, Command};

/// The headings, and under each the ids of its options in the order in which they are shown.
const LAYOUT: [(Option<&str>, &[&str]); 5] = [
    (
        None,
        &[
            "formula", "to", "output", "raw", "claim", "jobs", "trace", "hide", "timeout",
            "memory", "json", "resume", "shard",
        ],
    ),
    (Some("Reports and pictures"), &["summary", "junit", "vcd", "dot", "witness"]),
    (
        Some("Trusting a result"),
        &["vacuity", "certificate", "certify", "certificates", "cross_check"],
    ),
    (
        Some("Reading the input"),
        &["allow", "match_aps", "conjoin", "parameter", "convert_to_target", "stream"],
    ),
    (
        Some("Search and diagnostics"),
        &["shortest", "threads", "stats", "quiet", "verbose", "engine", "no_subsumption", "tune"],
    ),
];

// Groups of the options that every command accepts.
const LIMITS: &[&str] = &["timeout", "memory", "allow", "quiet", "verbose"];
const FORMULAS: &[&str] = &["formula", "conjoin", "parameter", "convert_to_target"];
const SEARCH: &[&str] = &["json", "cross_check", "shortest", "threads", "tune"];
const COMPLEMENT: &[&str] = &["engine", "no_subsumption", "threads", "tune"];
const QUESTION: &[&str] = &["trace", "hide", "stats", "stream"];

const VERDICT: &str = "0 yes, 1 no, 2 error, 3 unknown";
const RESULT: &str = "0 done, 2 error, 3 a limit was reached";

struct CommandHelp {
    name: &'static str,
    /// The shared options that affect the command. Its own options always do.
    shared: &'static [&'static [&'static str]],
    /// Their files are in `examples/`, and a test runs them.
    examples: &'static [&'static str],
    exit_status: &'static str,
}

const COMMANDS: [CommandHelp; 18] = [
    CommandHelp {
        name: "equivalent",
        shared: &[LIMITS, FORMULAS, SEARCH, COMPLEMENT, QUESTION, &["match_aps"]],
        examples: &["response.hoa -f 'G(req -> F grant)'", "round-robin.aag priority.aag --trace"],
        exit_status: VERDICT,
    },
    CommandHelp {
        name: "universal",
        shared: &[LIMITS, FORMULAS, SEARCH, COMPLEMENT, QUESTION, &["vacuity"]],
        examples: &["-f 'G a -> F a'"],
        exit_status: VERDICT,
    },
    CommandHelp {
        name: "empty",
        shared: &[LIMITS, FORMULAS, SEARCH, QUESTION],
        examples: &["-f 'G a & F !a'", "--conjoin arbiter.ltl"],
        exit_status: VERDICT,
    },
    CommandHelp {
        name: "check",
        shared: &[LIMITS, SEARCH, &["trace", "stats", "vacuity"]],
        examples: &["mutex.smv --trace", "credits.aag --vcd failure.vcd"],
        exit_status: "0 all hold, 1 some do not, 2 error, 3 unknown",
    },
    CommandHelp {
        name: "hyper",
        shared: &[LIMITS, SEARCH, &["formula", "stats"]],
        examples: &["noninterference.hq password.smv"],
        exit_status: "0 holds, 1 violated, 2 error, 3 unknown",
    },
    CommandHelp {
        name: "verify",
        shared: &[LIMITS, FORMULAS, &["json", "match_aps"]],
        examples: &["arbiter.hoa response.hoa proof.cert"],
        exit_status: "0 valid, 1 invalid, 2 error, 3 unknown",
    },
    CommandHelp {
        name: "accepts",
        shared: &[LIMITS, FORMULAS, QUESTION, &["json", "match_aps"]],
        examples: &["response.hoa 'req & !grant; cycle{grant}'"],
        exit_status: VERDICT,
    },
    CommandHelp {
        name: "explain",
        shared: &[LIMITS, FORMULAS, &["trace", "hide", "json", "match_aps"]],
        examples: &["response.hoa 'req & !grant; cycle{!req & !grant}'"],
        exit_status: RESULT,
    },
    CommandHelp {
        name: "classify",
        shared: &[LIMITS, FORMULAS, &["hide", "json", "stream"]],
        examples: &["settles.hoa"],
        exit_status: RESULT,
    },
    CommandHelp {
        name: "complement",
        shared: &[LIMITS, FORMULAS, COMPLEMENT, &["hide"]],
        examples: &["settles.hoa -o unsettled.hoa"],
        exit_status: RESULT,
    },
    CommandHelp {
        name: "difference",
        shared: &[LIMITS, FORMULAS, COMPLEMENT, &["hide", "match_aps"]],
        examples: &["lazy-arbiter.hoa response.hoa"],
        exit_status: RESULT,
    },
    CommandHelp {
        name: "intersection",
        shared: &[LIMITS, FORMULAS, &["hide", "match_aps"]],
        examples: &["lazy-arbiter.hoa -f 'G F req'"],
        exit_status: RESULT,
    },
    CommandHelp {
        name: "union",
        shared: &[LIMITS, FORMULAS, &["hide", "match_aps"]],
        examples: &["arbiter.hoa lazy-arbiter.hoa"],
        exit_status: RESULT,
    },
    CommandHelp {
        name: "reduce",
        shared: &[LIMITS, FORMULAS, &["hide", "stream", "tune"]],
        examples: &["response.dra -o small.hoa"],
        exit_status: RESULT,
    },
    CommandHelp {
        name: "convert",
        shared: &[LIMITS, FORMULAS, &["hide", "match_aps"]],
        examples: &[
            "--to hoa -f 'G(req -> F grant)'",
            "--to ba arbiter.hoa response.hoa -o a.ba -o b.ba",
        ],
        exit_status: RESULT,
    },
    CommandHelp {
        name: "batch",
        shared: &[LIMITS, FORMULAS, SEARCH, COMPLEMENT, &["trace", "hide", "vacuity", "match_aps"]],
        examples: &["pairs.tsv --timeout 10 --summary summary.md"],
        exit_status: "0 all as expected, 1 some are not, 2 error, 3 some are unknown",
    },
    CommandHelp { name: "completions", shared: &[], examples: &["bash"], exit_status: "0" },
    CommandHelp { name: "man", shared: &[], examples: &["> inclusion.1"], exit_status: "0" },
];

/// The shared options that mean something else in `batch`.
const IN_BATCH: [(&str, &str); 5] = [
    ("trace", "List the traces of the failures too"),
    ("timeout", "Give up on a pair after this time"),
    ("memory", "Give up on a pair at this much memory [default: its share of what is available]"),
    ("threads", "Use at most N threads for a pair [default: its share of the cores]"),
    ("verbose", "List the pairs that pass too"),
];

pub const FILES: &str = "A file may be HOA, .ba, a never claim, LBTT, ltl2dstar's format, GOAL's .gff, AIGER, SMV or \
    TLSF, gzipped or not; `-` is standard input. An LTL formula is given with -f, or in a file whose name ends in \
    .ltl, .csv or .tsv.";

pub const EXAMPLES: [&str; 6] = [
    "inclusion arbiter.hoa response.hoa",
    "inclusion lazy-arbiter.hoa -f 'G(req -> F grant)' --trace",
    "inclusion arbiter.hoa arbiter.ltl --summary summary.md",
    "inclusion round-robin.aag any-arbiter.aag --hide pick",
    "inclusion check mutex.smv",
    "inclusion hyper noninterference.hq password.smv",
];

pub fn arranged(program: Command) -> Command {
    let shared =
        Vec::from_iter(program.get_arguments().filter(|option| option.is_global_set()).cloned());
    let program = program.mut_subcommands(|command| {
        let Some(help) = COMMANDS.iter().find(|help| help.name == command.get_name()) else {
            return command;
        };
        let example = |words| format!("inclusion {} {words}", help.name);
        let footer = footer(&Vec::from_iter(help.examples.iter().map(example)), help.exit_status);
        // The parser does not pass a shared option on to a command that has its own copy.
        let command = command.args(&shared).mut_args(|option| help.adapted(option));
        in_order(command).after_help(footer)
    });
    let footer =
        footer(&EXAMPLES.map(String::from), "0 included, 1 not included, 2 error, 3 unknown");
    in_order(program).after_help(format!("{FILES}\n\n{footer}"))
}

impl CommandHelp {
    fn adapted(&self, option: Arg) -> Arg {
        let id = option.get_id().as_str();
        let is_shared = option.is_global_set() || id == "formula";
        let is_hidden = is_shared && !self.shared.iter().any(|group| group.contains(&id));
        match IN_BATCH.iter().find(|&&(other, _)| self.name == "batch" && other == id) {
            Some(&(_, text)) => option.help(text),
            None => option.hide(is_hidden),
        }
    }
}

/// The headings are shown in the order of their first options, and `mut_arg` moves an option to the end.
fn in_order(mut command: Command) -> Command {
    let options =
        LAYOUT.iter().flat_map(|&(heading, ids)| ids.iter().map(move |&id| (heading, id)));
    for (position, (heading, id)) in options.enumerate() {
        if command.get_arguments().any(|option| option.get_id() == id) {
            command =
                command.mut_arg(id, |option| option.help_heading(heading).display_order(position));
        }
    }
    command
}

fn footer(examples: &[String], exit_status: &str) -> String {
    let heading = if examples.len() == 1 { "Example" } else { "Examples" };
    format!("{heading}:\n  {}\n\nExit status: {exit_status}.", examples.join("\n  "))
}
