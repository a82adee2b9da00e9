//! The stand-in for `autfilt`.

use crate::Shell;

const LINK: &str = "mkdir -p first; ln -sf \"$(command -v inclusion)\" first/autfilt;";

#[test]
fn it_prints_the_automata_that_match() {
    let shell = Shell::new();
    let printed = shell.run("inclusion convert --to hoa arbiter.hoa").out;
    shell.expect(
        &format!("{LINK} first/autfilt --included-in=response.hoa arbiter.hoa"),
        0,
        &printed,
    );
    shell.expect(
        "cat lazy-arbiter.hoa arbiter.hoa | inclusion autfilt --included-in response.hoa",
        0,
        &printed,
    );
    shell.expect("inclusion autfilt --included-in=settles.hoa arbiter.hoa", 1, "");
    shell.expect(
        "inclusion autfilt --equivalent-to=response.hoa -c response.never arbiter.hoa",
        0,
        "1\n",
    );
    shell.expect("inclusion autfilt --is-empty arbiter.hoa", 1, "");
    shell.expect("inclusion autfilt --is-empty -v -q arbiter.hoa", 0, "");
    shell.refuses("inclusion autfilt --is-empty missing.hoa", "missing.hoa");
}

#[test]
fn other_calls_go_to_the_real_one() {
    let shell = Shell::new();
    shell.write("real", "#!/bin/sh\necho \"real $*\"; exit 7\n");
    let setup = format!(
        "{LINK} mkdir -p second third; cp first/autfilt second/; cp real third/autfilt; chmod +x third/autfilt;"
    );
    shell.expect(
        &format!("{setup} PATH=$PWD/first:$PWD/second:$PWD/third autfilt --small --is-empty x"),
        7,
        "real --small --is-empty x\n",
    );
    shell.refuses("PATH=$PWD/first:$PWD/second autfilt --small x", "need Spot's autfilt");
}
