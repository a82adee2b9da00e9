//! `inclusion man` and `inclusion completions`.

use clap::{Arg, Command};
use clap_mangen::Man;
use clap_mangen::roff::{Inline, Roff, bold, italic, roman};

use crate::arguments::Arguments;
use crate::arguments::help::{EXAMPLES, FILES};
use crate::output::console::{self, Failure};

const EXIT_STATUS: [(&str, &str); 4] = [
    ("0", "Included, or the question's answer is yes, or the command succeeded."),
    ("1", "Not included, or the question's answer is no, or a pair of a batch failed."),
    ("2", "An error, such as a file that cannot be read."),
    ("3", "Unknown: a limit was reached, the check was interrupted, or the engine is not exact."),
];

const ENVIRONMENT: [(&str, &str); 2] = [
    ("NO_COLOR", "If it is not empty, a terminal gets no colour."),
    ("INCLUSION_AUTFILT", "Spot's autfilt, for the calls that the stand-in does not answer."),
];

pub fn print_completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut text = Vec::new();
    clap_complete::generate(shell, &mut Arguments::with_help(), "inclusion", &mut text);
    console::print_from(&mut text.as_slice())
}

/// Prints one manual page that describes every command.
pub fn print_page() -> Result<(), Failure> {
    let mut page = Vec::new();
    write_page(&mut page).expect("writing to memory cannot fail");
    console::print_from(&mut page.as_slice())
}

fn write_page(page: &mut Vec<u8>) -> std::io::Result<()> {
    let program = Arguments::with_help();
    let description = format!("{}.\n\n{FILES}", program.get_about().unwrap_or_default());
    let mut program = program.long_about(description);
    program.build();
    // The generator's own list of commands would refer to a page for each.
    let generator = Man::new(program.clone());
    generator.render_title(page)?;
    generator.render_name_section(page)?;
    generator.render_synopsis_section(page)?;
    generator.render_description_section(page)?;
    generator.render_options_section(page)?;
    let mut roff = Roff::new();
    roff.control("SH", ["COMMANDS"]);
    for command in program.get_subcommands_mut() {
        describe(command, &mut roff);
    }
    for (heading, entries) in [("EXIT STATUS", &EXIT_STATUS[..]), ("ENVIRONMENT", &ENVIRONMENT)] {
        roff.control("SH", [heading]);
        for &(term, meaning) in entries {
            roff.control("TP", []).text([bold(term)]).text([roman(meaning)]);
        }
    }
    roff.control("SH", ["EXAMPLES"]).control("nf", []);
    for example in EXAMPLES {
        roff.text([roman(example)]);
    }
    roff.control("fi", []).to_writer(page)
}

fn describe(command: &mut Command, roff: &mut Roff) {
    let usage = command.render_usage().to_string();
    roff.control("SS", [usage.trim_start_matches("Usage: ")]);
    let about = command.get_long_about().or(command.get_about());
    roff.text([roman(about.map(ToString::to_string).unwrap_or_default())]);
    let shown = command
        .get_arguments()
        .filter(|argument| !argument.is_hide_set() && argument.get_id() != "help");
    let (shared, own): (Vec<&Arg>, Vec<&Arg>) =
        shown.partition(|argument| argument.is_global_set());
    let shared = Vec::from_iter(shared.iter().filter_map(|option| option.get_long()));
    // `autfilt` parses its own command line, and has no arranged help.
    if !shared.is_empty() && command.get_after_help().is_some() {
        roff.control("PP", []).text([roman(format!("It also takes --{}.", shared.join(", --")))]);
    }
    for argument in own {
        let mut help = argument.get_help().map(ToString::to_string).unwrap_or_default();
        let values = argument.get_possible_values();
        if !values.is_empty() {
            let names: Vec<&str> = values.iter().map(|value| value.get_name()).collect();
            help += &format!(": {}", names.join(", "));
        }
        roff.control("TP", []).text([term(argument)]).text([roman(help)]);
    }
}

fn term(argument: &Arg) -> Inline {
    match argument.get_short() {
        Some(short) => bold(format!("-{short}, {argument}")),
        None if argument.is_positional() => italic(argument.to_string()),
        None => bold(argument.to_string()),
    }
}
