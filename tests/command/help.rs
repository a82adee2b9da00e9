//! The help of each command.

use crate::Shell;

fn commands(shell: &Shell) -> Vec<String> {
    let help = shell.run("inclusion --help").out;
    let lines =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names = lines.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help", "autfilt"].contains(name)).map(String::from).collect()
}

/// The long options that the help of `command` lists, in order.
fn options(shell: &Shell, command: &str) -> Vec<String> {
    let help = shell.run(&format!("inclusion {command} --help")).out;
    let entries = help.lines().filter_map(|line| line.get(6..)?.strip_prefix("--"));
    entries.map(|entry| entry.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn every_command_has_an_example_that_runs() {
    let shell = Shell::new();
    shell.expect("inclusion arbiter.hoa response.hoa --certificate proof.cert", 0, "included\n");
    for command in commands(&shell).iter().map(String::as_str).chain([""]) {
        let help = shell.run(&format!("inclusion {command} --help")).out;
        assert_eq!(shell.run(&format!("inclusion help {command}")).out, help);
        let (_, footer) = help.split_once("\nExample").unwrap_or_else(|| panic!("{help}"));
        for example in footer.lines().skip(1).take_while(|line| !line.is_empty()) {
            assert!(example.starts_with(&format!("  inclusion {command}")), "{example}");
            let ran = shell.run(example);
            assert!(ran.code <= 1 && ran.err.is_empty(), "{example}: {ran:?}");
        }
    }
}

#[test]
fn a_command_shows_only_the_options_that_affect_it_and_the_common_ones_first() {
    let shell = Shell::new();
    assert_eq!(options(&shell, "")[..4], ["formula", "trace", "hide", "timeout"]);
    assert_eq!(options(&shell, "convert")[..3], ["formula", "to", "output"]);
    assert_eq!(options(&shell, "man"), ["help"]);
    for (command, shown, hidden) in [
        ("convert", "parameter", &["engine", "no-subsumption", "threads", "json", "trace"][..]),
        ("complement", "engine", &["json", "trace", "vacuity", "shortest", "match-aps"]),
        ("check", "witness", &["formula", "hide", "parameter", "engine", "certificate"]),
        ("hyper", "summary", &["hide", "vacuity", "trace", "conjoin", "engine"]),
        ("equivalent", "certificate", &["vacuity"]),
        ("batch", "resume", &["formula", "stream", "stats", "dot"]),
    ] {
        let options = options(&shell, command);
        let has = |name: &str| options.iter().any(|option| option == name);
        assert!(has(shown) && !hidden.iter().any(|name| has(name)), "{command}: {options:?}");
    }
}

#[test]
fn no_option_in_a_help_is_refused_by_its_command() {
    let shell = Shell::new();
    shell.expect("inclusion arbiter.hoa response.hoa --certificate proof.cert", 0, "included\n");
    let switches =
        ["trace", "json", "vacuity", "cross-check", "conjoin", "stream", "shortest", "stats"];
    for command in commands(&shell) {
        let help = shell.run(&format!("inclusion {command} --help")).out;
        let example = help.split_once("\nExample").unwrap().1.lines().nth(1).unwrap();
        for switch in options(&shell, &command) {
            if switches.contains(&switch.as_str()) && !example.contains(&switch) {
                let ran = shell.run(&format!("{example} --{switch}"));
                assert!(ran.code <= 1, "{example} --{switch}: {ran:?}");
            }
        }
    }
}
