use inclusion::{Automaton, ErrorKind, Format, Options, check, complement, convert, empty};

use super::{assert_refused, named};
use crate::{accepts, assert_equivalent, parse};

fn warnings(automaton: &Automaton) -> Vec<String> {
    automaton.warnings().iter().map(ToString::to_string).collect()
}

fn to_ba(automaton: &Automaton) -> Result<String, inclusion::Error> {
    convert(automaton, Format::Ba, &Options::new())
}

#[test]
fn slashes_begin_a_comment() {
    let plain = parse("p\na,p->q\nb,q->q\nq");
    for text in [
        "// a, then b forever\na,p->q\nb,q->q\nq",
        "p\n  //c,p->q\na,p->q\nb,q->q\nq\n// p",
        "p // initial\na,p->q // first -> second\nb,q->q\t// loop\nq // accepting",
        "//\n[0]\na,[0]->[1]\n// c,[0]->[1]\nb,[1]->[1]\n[1]",
        "x // y\na,x // y->z // y\n// z\nb,z // y->z // y",
    ] {
        let automaton = parse(text);
        assert_equivalent(&automaton, &plain);
        assert_eq!(warnings(&automaton), [""; 0], "{text}");
    }
    assert_eq!(parse("x // y,http://p->http://p").alphabet(), ["x // y"]);
}

#[test]
fn letters_that_were_written_with_slashes_stay_letters() {
    // As version 0.1.0 wrote it.
    let stored = "[0]\n// a,[0]->[1]\n//b,[1]->[1]\n[1]\n";
    let automaton = parse(stored);
    assert!(accepts(&automaton, "\"// a\"; cycle{\"//b\"}"));
    let refusal = empty(&automaton, &Options::new()).unwrap_err();
    assert!(refusal.to_string().contains("`// a`, which may be a comment"));
    assert_equivalent(&parse(&to_ba(&automaton).unwrap()), &automaton);
}

#[test]
fn several_states_may_be_initial() {
    for [p, q] in [["[0]", "[1]"], ["0", "1"], ["1", "0"], ["({0},{})", "({1},{})"]] {
        let automaton = parse(&format!("{p}\n{q}\n{p}\na,{p}->{p}\nb,{q}->{q}\n{p}\n{q}"));
        assert!(accepts(&automaton, "cycle{a}") && accepts(&automaton, "cycle{b}"));
        assert!(!accepts(&automaton, "a; cycle{b}") && automaton.warnings().is_empty());
    }
    assert_refused("p\nq\na,p->q", 2, "no accepting state is listed");
    assert_refused("p\na,p-q\nb,q->q", 2, "the line may be truncated");
}

#[test]
fn no_transitions_are_the_empty_language_only_under_the_name() {
    let (options, other) = (Options::new(), parse("a,q->q"));
    for text in ["[0]\n[1]\n", "0\n0\n", "0\n1\n2", "q0", "// none\n[1 0][0]", "({0},{0:1})"] {
        for name in ["a.ba", "dir/A.BA", "a.ba.gz"] {
            let automaton = named(name, text).unwrap();
            assert!(automaton.has_named_letters() && warnings(&automaton)[0].contains("no word"));
            assert!(check(&automaton, &other, &options).unwrap().is_included());
            assert!(!check(&other, &automaton, &options).unwrap().is_included());
            assert!(empty(&parse(&to_ba(&automaton).unwrap()), &options).unwrap().is_included());
            complement(&automaton, &options).unwrap();
        }
    }
    assert_refused("[0]\n[1]\n", 1, "only under a name that ends in `.ba`");
    assert!(named("a.bak", "q0").is_err());
}

#[test]
fn what_a_failed_program_leaves_is_not_the_empty_language() {
    for text in [
        "",
        "\n% nothing\n",
        "// nothing",
        "Killed\n",
        "Segmentation fault (core dumped)",
        "java.lang.OutOfMemoryError",
        "[ERROR] no input",
        "{\"error\": 404}",
        "[0]\na,[0]",
        "[0",
    ] {
        assert!(named("a.ba", text).is_err(), "{text}");
    }
}

#[test]
fn a_state_that_is_in_no_transition_is_refused_unless_it_is_numbered_like_the_others() {
    assert_refused("0\n[0]\n\na,[0]->[1]\n[1]\n", 1, "the initial state `0` is in no transition");
    assert_refused("[0]\na,[0]->[1]\n[1]\n1\n", 4, "the accepting state `1` is in no transition");
    assert_refused("[0]\na,[0]->[0]\n[7]\n", 3, "`[7]` is in no transition");
    assert_refused("idle\na,idle->busy\nidle\nBusy\n", 4, "`Busy` is in no transition");
    assert!(accepts(&parse("[0]\na,[0]->[0]\n[0]\n[7]\n"), "cycle{a}"));
}

#[test]
fn a_letter_ends_at_the_first_comma_outside_brackets() {
    assert_eq!(parse("p\nsend(a,b),p->[1,2]\n(,[1,2]->p").alphabet(), ["send(a,b)", "("]);
    assert_eq!(parse("0,1\na,0,1->0,2\nb,0,2->0,1").alphabet(), ["a", "b"]);
    assert_refused("p\nok,p->p\nsend a,b,p->p", 3, "the source could be `b,p` or `p`");
    assert_refused("R1,G(req -> F grant)", 1, "`G(req` does not look like a state");
    assert_refused("R1,req -> F grant", 1, "`F grant` does not look like a state");
    assert!(named("list.csv", "R1,a -> b").unwrap_err().to_string().contains("this is a table"));
}

#[test]
fn a_letter_with_a_control_character_is_not_written() {
    for letter in ["a\u{1b}[2J", "a\tb", "a\u{9b}b"] {
        let error = to_ba(&parse(&format!("{letter},p->p"))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(
            error.to_string().contains("`a\\") && !error.to_string().contains(char::is_control)
        );
    }
}
