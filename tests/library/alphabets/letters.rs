//! The `letters:` header, and `.ba` files that were converted from propositions.

use inclusion::{
    Automaton, Format, MatchPropositions, Options, Word, check, complement, convert, convert_pair,
    difference, draw_counterexample, empty, explain, reduce, universal,
};

use super::{always, always_text, converted, counterexample, explains_as_accepted, lines, refusal};
use crate::{accepts, assert_equivalent, parse, read};

/// All words over these letters, as a `.ba` file.
fn any_of(letters: &[&str]) -> Automaton {
    parse(&letters.iter().map(|letter| format!("{letter},s->s\n")).collect::<String>())
}

fn coded(letters: &[&str]) -> Automaton {
    converted(&any_of(letters), Format::Hoa)
}

#[test]
fn files_converted_one_by_one_are_compared_by_their_letters() {
    assert!(counterexample(&coded(&["a", "c"]), &coded(&["a", "b"])).unwrap().contains('c'));
    assert_eq!(counterexample(&coded(&["b", "e"]), &coded(&["a", "b", "c", "d", "e"])), None);
    assert_eq!(counterexample(&coded(&["c"]), &any_of(&["a"])).unwrap(), "cycle{c}");
    let by_position = Options::new().match_propositions(MatchPropositions::ByPosition);
    assert!(!check(&coded(&["c"]), &coded(&["a"]), &by_position).unwrap().is_included());
}

#[test]
fn what_the_release_wrote_keeps_its_bits_and_gains_its_letters() {
    let (source, stored) =
        (read("tests/library/written/source.ba"), read("tests/library/written/letters.hoa"));
    assert_eq!(source.to_string(), include_str!("../written/letters.hoa"));
    assert!(stored.alphabet() == ["p0", "p1"] && !stored.has_named_letters());
    assert_equivalent(&source, &stored);
    assert_equivalent(&stored, &parse(&source.to_string().replace("letters:", "other:")));
    assert!(accepts(&stored, "cycle{p0 & !p1; !p0 & !p1}") && !accepts(&stored, "cycle{p0&p1}"));
    assert!(
        counterexample(&stored, &complement(&stored, &Options::new()).unwrap())
            .unwrap()
            .contains("p0 & ")
    );
    assert!(
        Word::parse("cycle{p0}", &stored).unwrap_err().to_string().contains("no value to `p1`")
    );
    assert!(explains_as_accepted(&stored, r#"cycle{open; "read \"all\""; close}"#));
    assert!(!explains_as_accepted(&stored, "cycle{open; unknown}"));
}

#[test]
fn a_ba_file_can_be_compared_with_its_complement() {
    let (ba, options) = (read("examples/reader.ba"), Options::new());
    let rest = converted(&complement(&ba, &options).unwrap(), Format::Hoa);
    assert!(counterexample(&ba, &rest).is_some() && counterexample(&rest, &ba).is_some());
    assert_equivalent(&difference(&ba, &rest, &options).unwrap(), &ba);
    assert_equivalent(&difference(&rest, &ba, &options).unwrap(), &rest);
    assert_equivalent(&converted(&complement(&rest, &options).unwrap(), Format::Hoa), &ba);
    assert_equivalent(&converted(&reduce(&rest, &options).unwrap(), Format::Ba), &rest);
}

#[test]
fn a_spare_code_is_no_letter() {
    let (all, options) = (coded(&["a", "b", "c"]), Options::new());
    assert!(universal(&all, &options).unwrap().is_included());
    assert!(empty(&complement(&all, &options).unwrap(), &options).unwrap().is_included());
    let settles = converted(&parse("a,s->s\nb,s->t\nc,t->t\nt"), Format::Hoa);
    for source in [&all, &settles] {
        for rest in [complement(source, &options), inclusion::raw_complement(source, &options)] {
            assert!(!accepts(&rest.unwrap(), "cycle{p0 & p1}"));
        }
    }
    let loose = parse(&always_text("", &["p0", "p1"], r#"letters: "a" "b" "c""#, "t"));
    assert_equivalent(&loose, &all);
    assert_equivalent(&any_of(&["a", "b", "c"]), &loose);
    // A file without the header knows only the bits.
    let bits = always(&["p0", "p1"], "t");
    assert_equivalent(&loose, &bits);
    let [a, b] = convert_pair(&all, &bits, Format::Hoa, &options).unwrap().map(|text| parse(&text));
    assert!(counterexample(&b, &a).unwrap().contains("p0 & p1"));
}

#[test]
fn a_label_may_admit_many_codes() {
    let letters: Vec<String> = (0..150).map(|code| format!("l{code}")).collect();
    let header: String = letters.iter().map(|letter| format!(" \"{letter}\"")).collect();
    let bits = ["p0", "p1", "p2", "p3", "p4", "p5", "p6", "p7"];
    let automaton = parse(&always_text("", &bits, &format!("letters:{header}"), "0 & !6 | 7 & 4"));
    let admitted = (0..150).filter(|code| code & 65 == 1 || code & 144 == 144);
    assert_equivalent(
        &automaton,
        &any_of(&admitted.map(|code| &*letters[code]).collect::<Vec<_>>()),
    );
}

#[test]
fn letters_that_look_like_bits_are_quoted() {
    let letters = ["!p0&!p1", "!p0&p1", "p0&!p1"];
    let word = counterexample(&any_of(&letters[1..2]), &coded(&[letters[0], letters[2], "z"]));
    assert_eq!(word.unwrap(), "cycle{\"!p0&p1\"}");
    let one_bit = coded(&["p0"]);
    assert_eq!(counterexample(&one_bit, &any_of(&["p1"])).unwrap(), "cycle{\"p0\"}");
    assert!(accepts(&one_bit, "cycle{!p0}") && !accepts(&one_bit, "cycle{p0}"));
}

#[test]
fn pictures_and_explanations_name_the_letters() {
    let (stored, options) = (read("tests/library/written/letters.hoa"), Options::new());
    assert!(convert(&stored, Format::Dot, &options).unwrap().contains("label=\"open\""));
    let word = Word::parse("open; cycle{open}", &stored).unwrap();
    assert!(explain(&stored, &word, &options).unwrap().to_string().contains("letter 2: open"));
    let other = any_of(&["open"]);
    let outcome = check(&stored, &other, &options).unwrap();
    let picture = draw_counterexample(&stored, &other, outcome.counterexample().unwrap(), &options);
    assert!(picture.unwrap().contains("label=\"close\", color"));
}

#[test]
fn a_word_over_one_files_bits_is_decoded_for_another() {
    let outcome = empty(&coded(&["b"]), &Options::new()).unwrap();
    let word = outcome.counterexample().unwrap();
    assert_eq!(word.to_string(), "cycle{!p0}");
    for (other, is_accepted) in
        [(coded(&["a"]), false), (coded(&["a", "b"]), true), (any_of(&["b"]), true)]
    {
        assert_eq!(explain(&other, word, &Options::new()).unwrap().is_accepted(), is_accepted);
    }
}

#[test]
fn a_header_that_does_not_fit_is_refused() {
    for (propositions, values) in [
        (["p0"], r#""a" "b" "c""#),
        (["p0"], r#""a" "a""#),
        (["p0"], r#"2 "a" "b""#),
        (["q"], r#""a" "b""#),
        (["p0"], r#""a" "b" letters: "c" "d""#),
    ] {
        let text = always_text("", &propositions, &format!("letters: {values}"), "0");
        let error = text.parse::<inclusion::Automaton>().unwrap_err();
        assert!(error.to_string().contains("`letters:` does not fit"), "{values}");
    }
}

#[test]
fn letters_made_of_different_propositions_are_refused() {
    let [a, b] =
        [always(&["a"], "0"), always(&["a", "b"], "0")].map(|side| converted(&side, Format::Ba));
    assert!(refusal(&a, &b).contains("convert the two together"));
    assert_eq!(refusal(&any_of(&["a"]), &any_of(&["b"])), "");
    let [above, below] =
        ["x > 1", "x < 1"].map(|name| converted(&always(&[name], "0"), Format::Ba));
    assert!(refusal(&above, &below).contains("different propositions"));
    assert!(always(&["x", "y"], "0").warnings_for(Format::Ba).is_empty());
    for hyphen in [any_of(&["send-ack"]), coded(&["send-ack"])] {
        assert!(lines(&hyphen.warnings_for(Format::Ba)).contains("`send-ack`"));
        assert!(hyphen.warnings_for(Format::Hoa).is_empty());
    }
}

#[test]
fn a_ba_file_keeps_the_letters_that_no_edge_reads() {
    let options = Options::new();
    let wide = Vec::from_iter((0..20).map(|number| format!("p{number}")));
    let wide = Vec::from_iter(wide.iter().map(String::as_str));
    let all_true = Vec::from_iter((0..20).map(|number| number.to_string())).join("&");
    for source in [always(&["a"], "0"), always(&wide, &all_true), parse("p\na,p->p\nb,p->q\np")] {
        assert!(!universal(&converted(&source, Format::Ba), &options).unwrap().is_included());
    }
    assert!(
        universal(&converted(&always(&["a", "b"], "t"), Format::Ba), &options)
            .unwrap()
            .is_included()
    );
}
