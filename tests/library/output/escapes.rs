//! Names with characters that a terminal would obey, or that Spot would misread.

use inclusion::{
    Builder, Format, Options, Word, convert, draw_counterexample, draw_run_dag, empty, explain,
    raw_complement,
};

use crate::{accepts, assert_equivalent, parse, read};

const UNPRINTABLE: [char; 11] = [
    '\u{1}', '\t', '\u{b}', '\u{1b}', '\u{7f}', '\u{85}', '\u{9b}', '\u{200f}', '\u{2028}',
    '\u{202e}', '\u{2066}',
];

fn only_word(names: &[&str]) -> (inclusion::Automaton, Word) {
    let literals: Vec<_> = names.iter().map(|&name| (name, true)).collect();
    let automaton =
        Builder::new(names.to_vec()).initial(0).edge(0, &literals, 0, &[0]).build().unwrap();
    let word = empty(&automaton, &Options::new()).unwrap().counterexample().unwrap().clone();
    (automaton, word)
}

#[test]
fn no_unprintable_character_is_written_raw() {
    let options = Options::new();
    for c in UNPRINTABLE {
        let sources = [
            format!("a{c}\\u{{1b}},s{c}s->s{c}s\n"),
            format!(
                "VAR_MAP: {{'x{c}': ['p{c}']}}\nHOA: v1 name: \"{c}\" tool: \"{c}\" Start: 0 AP: 1 \"p{c}\" \
                 Acceptance: 1 Inf(0) --BODY-- State: 0 \"{c}\" {{0}} [0] 0 --END--"
            ),
        ];
        let error = format!("HOA: v1 x{c}y").parse::<inclusion::Automaton>().unwrap_err();
        assert!(!format!("{error:#}").contains(c));
        for source in sources.map(|text| parse(&text)) {
            let word = empty(&source, &options).unwrap().counterexample().unwrap().clone();
            let outputs = [
                word.to_string(),
                source.to_string(),
                convert(&source, Format::Dot, &options).unwrap(),
                convert(&source, Format::Ba, &options).unwrap_or_else(|error| error.to_string()),
                raw_complement(&source, &options).unwrap().to_string(),
                explain(&source, &word, &options).unwrap().to_string(),
                draw_run_dag(&source, &word, &options).unwrap(),
                draw_counterexample(&source, &source, &word, &options).unwrap(),
            ];
            outputs.iter().for_each(|output| assert!(!output.contains(c), "{output:?}"));
            assert_eq!(Word::parse(&outputs[0], &source).unwrap(), word);
            assert_equivalent(&parse(&outputs[1]), &source);
            assert_eq!(parse(&outputs[1]).to_string(), outputs[1]);
        }
    }
}

#[test]
fn a_word_is_one_line_and_reads_back() {
    let (automaton, word) = only_word(&["a\r\nb\0", "\\u{a}"]);
    assert_eq!(word.to_string(), r#"cycle{"a\u{d}\u{a}b\u{0}" & "\\u{a}"}"#);
    assert!(accepts(&automaton, &word.to_string()));
    assert_eq!(parse(&automaton.to_string()).alphabet(), automaton.alphabet());
    // As it was printed before there were escapes.
    assert_eq!(Word::parse("cycle{\"a\r\nb\0\" & \"\\\\u{a}\"}", &automaton).unwrap(), word);
    for bad in [r#"cycle{"\u{d800}"}"#, r#"cycle{"\u{1b"}"#, r#"cycle{"\u{}"}"#] {
        assert!(
            Word::parse(bad, &automaton).unwrap_err().to_string().contains("a character's number")
        );
    }
}

#[test]
fn only_the_header_turns_escapes_on() {
    let stored = ["raw-controls", "string-escapes"]
        .map(|name| read(&format!("tests/library/written/{name}.hoa")));
    for automaton in stored {
        assert_eq!(automaton.alphabet(), ["\u{1b}[1m", "a\\u{41}"]);
    }
    let plain = parse(r#"HOA: v1 AP: 1 "\u{41}\n" Acceptance: 0 t --BODY-- --END--"#);
    assert_eq!(plain.alphabet(), ["u{41}n"]);
    assert!(!plain.to_string().contains("string-escapes"));
}

#[test]
fn what_spot_would_misread_is_quoted() {
    let (comment, word) = only_word(&["/*", "a/*b"]);
    assert_eq!(word.to_string(), r#"cycle{"/\*" & "a/*b"}"#);
    assert!(accepts(&comment, &word.to_string()));
    let (_, word) = only_word(&["V", "first_match", "Vx", "first_matches", "xor", "tRuE"]);
    assert_eq!(
        word.to_string(),
        r#"cycle{"V" & "first_match" & Vx & first_matches & "xor" & "tRuE"}"#
    );
}
