use inclusion::{ErrorKind, Reader};

use super::{assert_refused, example};
use crate::{accepts, assert_equivalent, hoa, parse};

/// Its state is the last letter: 0 for neither proposition, 1 for `a`, 2 for `b` and 3 for both.
fn last_letter(first_word: &str, signatures: [&str; 4]) -> String {
    let state =
        |(number, signature)| format!("State: {number}\nAcc-Sig: {signature}\n0\n1\n2\n3\n");
    let states: String = signatures.into_iter().enumerate().map(state).collect();
    format!(
        "{first_word} v2 explicit\nStates: 4\nAcceptance-Pairs: 2\nStart: 0\nAP: 2 \"a\" \"b\"\n---\n{states}"
    )
}

#[test]
fn pairs_mean_what_the_manual_says() {
    let signatures = ["-1", "+0", "-0 +1", "+0 -0"];
    let body = "State: 0 [!0&!1] 0 {3} [0&!1] 0 {0} [!0&1] 0 {1 2} [0&1] 0 {0 1}";
    for (first_word, condition) in [
        ("DRA", "4 Inf(0) & Fin(1) | Inf(2) & Fin(3)"),
        ("DSA", "4 (Fin(0) | Inf(1)) & (Fin(2) | Inf(3))"),
    ] {
        let automaton = parse(&last_letter(first_word, signatures));
        assert_equivalent(&automaton, &parse(&hoa(condition, body)));
        assert_eq!(accepts(&automaton, "cycle{a & !b}"), first_word == "DRA");
    }
}

#[test]
fn with_no_pair_rabin_rejects_and_streett_accepts() {
    for (first_word, condition) in [("DRA", "0 f"), ("DSA", "0 t")] {
        let text =
            "v2 explicit States: 1 Acceptance-Pairs: 0 Start: 0 AP: 0 --- State: 0 Acc-Sig: 0";
        let expected = parse(&hoa(condition, "State: 0 [t] 0"));
        assert_equivalent(&parse(&format!("{first_word} {text}")), &expected);
        assert_equivalent(&parse(&last_letter(first_word, ["", "-0", "", "-1"])), &expected);
    }
}

#[test]
fn comments_and_streams_are_read() {
    let plain = example("response.dra");
    let commented = plain
        .replace("is granted\"", "is \"granted\" --- 5\"\n\"the grammar's comment\"")
        .replace('\n', " // State: 7 \"\n");
    let automata =
        Reader::new([commented, example("response.hoa"), plain].concat().as_bytes()).all();
    let [first, second, third] = &automata.unwrap()[..] else { panic!("not three") };
    assert_equivalent(first, second);
    assert_equivalent(second, third);
}

#[test]
fn faults_are_named() {
    let text = example("response.dra");
    for (right, wrong, line, cause) in [
        ("v2", "v3", 1, "`v3` is not known"),
        ("explicit", "bdd", 1, "`bdd` is not known"),
        ("Start: 0", "Start: 2", 5, "out of range"),
        ("Start: 0", "States: 2", 5, "given twice"),
        ("Start: 0\n", "", 6, "`Start:` is missing"),
        ("AP: 2", "AP: 3", 7, "3 names in double quotes"),
        ("\"grant\"", "\"req\"", 6, "declared twice"),
        ("+0", "+1", 9, "`Acceptance-Pairs:` declares 1"),
        ("0\n1\n", "0\n2\n", 11, "`States:` declares 2"),
        ("0\n1\n", "0\n", 13, "each of 2^2 valuations"),
        ("0\n1\n", "0\n1\n1\n", 14, "expected `State: 1`"),
        ("State: 1", "State: 0", 14, "expected `State: 1`"),
        ("States: 2", "States: 2000000000", 19, "truncated"),
    ] {
        assert_refused(&text.replacen(right, wrong, 1), line, cause);
    }
    let too_many = text.replace("Pairs: 1", "Pairs: 2000000000");
    assert_eq!(assert_refused(&too_many, 4, "acceptance sets"), ErrorKind::Limit);
    assert!((0..text.trim_end().len()).all(|length| super::named("in", &text[..length]).is_err()));
}
