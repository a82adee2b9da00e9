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
    shell.expect("inclusion autfilt --is-empty -H --hoaf --quiet arbiter.hoa", 1, "");
    shell.expect(
        "inclusion autfilt --is-empty --invert-match --count --file=arbiter.hoa",
        0,
        "1\n",
    );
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

/// Runs the stand-in where no real `autfilt` can be found.
const ALONE: &str = "PATH=/nowhere first/autfilt";

#[test]
fn it_complements_as_autohyper_asks() {
    let shell = Shell::new();
    shell.run(LINK);
    for flags in ["--small --high -S --gba", "--small --low -S -B", "--small --medium -S -b"] {
        shell.expect(&format!("{ALONE} {flags} --complement settles.hoa -o out.hoa"), 0, "");
        shell.expect("inclusion equivalent out.hoa -f 'G F !a'", 0, "equivalent\n");
        // AutoHyper reads no aliases, no names of states and no marks on edges, and needs a name for the condition.
        shell.expect(
            "grep -c -e Alias -e '^State: .*\"' -e '^\\[.*{' out.hoa; grep acc-name out.hoa",
            0,
            "0\nacc-name: Buchi\n",
        );
    }
    shell.expect(
        &format!("cat settles.hoa response.hoa | {ALONE} --complement | grep -c HOA:"),
        0,
        "2\n",
    );
    for words in
        ["--complement -C", "--complement --is-empty", "--complement -o %F.out", "-S --is-empty"]
    {
        shell.refuses(&format!("{ALONE} {words} settles.hoa"), "need Spot's autfilt");
    }
}

#[test]
fn an_empty_input_has_no_match() {
    let shell = Shell::new();
    shell.expect("inclusion autfilt --is-empty -c", 1, "0\n");
    shell.expect("echo ' /* nothing */' | inclusion autfilt --is-empty -v", 1, "");
    shell.expect(": > none; inclusion autfilt --is-empty -vc none arbiter.hoa none", 0, "1\n");
    shell.refuses("inclusion autfilt --included-in=none arbiter.hoa", "empty");
}

#[test]
fn an_aborted_automaton_is_an_error_that_costs_no_other() {
    let shell = Shell::new();
    shell.write("aborted", "HOA: v1 States: 2 --ABORT--\n");
    for (input, count) in [
        ("aborted", "0\n"),
        ("aborted arbiter.hoa", "1\n"),
        ("arbiter.hoa aborted arbiter.hoa", "2\n"),
        ("arbiter.hoa aborted", "1\n"),
    ] {
        let call = "inclusion autfilt --included-in=response.hoa -c";
        for script in [format!("cat {input} | {call}"), format!("{call} {input}")] {
            let ran = shell.run(&script);
            assert!(ran.code == 2 && ran.out == count && ran.err.contains("aborted"), "{ran:?}");
        }
    }
    shell.refuses("inclusion autfilt --inc <(cat aborted response.hoa) arbiter.hoa", "aborted");
    shell.refuses("inclusion autfilt --inc <(cat response.hoa{,}) arbiter.hoa", "exactly one");
}

#[test]
fn options_may_be_bundled_and_abbreviated() {
    let shell = Shell::new();
    shell.run(&format!("{LINK} cp arbiter.hoa ./-c"));
    for (words, out) in [
        ("--is-empty -vc arbiter.hoa", "1\n"),
        ("--is-e -vq arbiter.hoa", ""),
        ("--is-e -cvFarbiter.hoa -vF reader.ba -F=arbiter.hoa", "3\n"),
        ("arbiter.hoa --inc response.hoa --cou", "1\n"),
        ("--eq=response.hoa --inv --fi arbiter.hoa --ho --q", ""),
        ("--is-empty -vcq arbiter.hoa", ""),
        ("--is-empty -qvc -- -c", "1\n"),
    ] {
        shell.expect(&format!("{ALONE} {words}"), 0, out);
    }
    assert!(shell.run(&format!("{ALONE} --is-empty -vcH arbiter.hoa")).out.starts_with("HOA:"));
    // In Spot, each of these is ambiguous, an error, or something else than our option.
    let foreign = "--i --in --in=x --is --is- --e=x --c --co --h --f=x --us --counts --count=1 -Hv -cD --hoaf=t -F";
    for word in foreign.split(' ') {
        shell.refuses(&format!("{ALONE} --is-empty arbiter.hoa {word}"), "need Spot's autfilt");
    }
}

#[test]
fn help_and_version_need_no_real_one() {
    let shell = Shell::new();
    shell.run(LINK);
    let version = format!("autfilt (inclusion) {}\n", env!("CARGO_PKG_VERSION"));
    for words in ["--version", "--v", "--is-empty missing.hoa --vers --help"] {
        shell.expect(&format!("{ALONE} {words}"), 0, &version);
    }
    for words in ["--help", "--he", "--usage", "--small --help"] {
        let ran = shell.run(&format!("{ALONE} {words}"));
        assert!(ran.code == 0 && ran.out.starts_with("Usage: autfilt"), "{ran:?}");
    }
    shell.write("real", "#!/bin/sh\necho \"real $*\"\n");
    shell.expect(
        "chmod +x real; INCLUSION_AUTFILT=./real first/autfilt --version",
        0,
        "real --version\n",
    );
}

#[test]
fn a_stream_is_answered_as_it_arrives() {
    let shell = Shell::new();
    // The input stays open until the answer has been read, and then goes wrong.
    let ran = shell.run(
        "mkfifo in out; inclusion autfilt --included-in=response.hoa < in > out &
         exec 3> in 4< out; cat arbiter.hoa >&3; read -t 60 line <&4; echo $line
         echo 'HOA: v1 States: x' >&3; exec 3>&-; wait $!",
    );
    assert_eq!((ran.code, ran.out.as_str()), (2, "HOA: v1\n"));
}

#[test]
fn an_interrupt_ends_the_wait_for_input() {
    let ran = Shell::new()
        .run("mkfifo in; inclusion autfilt --is-empty -c in & exec 3> in; kill -INT $!; wait $!");
    assert!(ran.code == 2 && ran.out.is_empty() && ran.err.contains("cancelled"), "{ran:?}");
}
