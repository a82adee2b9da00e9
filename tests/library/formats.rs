//! What the readers accept, and what it means.

use std::io::Write;

use inclusion::{Automaton, Builder, Content, MatchPropositions, Options, Reader, Word, check};

use crate::{accepts, assert_equivalent, hoa, parse, path, read};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn files_mean_the_same_however_they_were_saved() {
    for name in ["response.hoa", "response.never", "response.lbtt", "closes.ba"] {
        let text = std::fs::read_to_string(path("examples").join(name))
            .unwrap()
            .replace("req", "reçu")
            .replace("close,", "fermé,");
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(text.as_bytes()).unwrap();
        let marked = format!("\u{feff}{text}");
        let variants = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            text.replace('ç', "c\u{327}").replace('é', "e\u{301}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', " \t\n\n").into_bytes(),
            text.replace(' ', "\t").into_bytes(),
            text.trim_end().into(),
            gzip.finish().unwrap(),
        ];
        for (number, bytes) in variants.iter().enumerate() {
            let automaton = Reader::new(&bytes[..])
                .one()
                .unwrap_or_else(|error| panic!("{name}, variant {number}: {error}"));
            assert_equivalent(&automaton, &parse(&text));
            assert!(automaton.warnings().is_empty());
        }
        for (bytes, cause) in [
            (utf16(&text, u16::to_le_bytes), "UTF-16 without a byte-order mark"),
            (utf16(&text, u16::to_be_bytes), "UTF-16 without a byte-order mark"),
            (marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), "UTF-32"),
            (marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(), "UTF-32"),
            (latin_1(&text), "save the file as UTF-8"),
        ] {
            let error = Reader::new(&bytes[..]).one().unwrap_err();
            assert!(format!("{error:#}").contains(cause), "{name}: {error:#}");
        }
    }
}

pub fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn invalid_bytes_may_stand_in_a_comment_but_not_in_a_name() {
    let gff = "<Structure type='fa'><!-- ¿ --><Description>¿</Description>\n\
        <Alphabet type='classical'><Symbol>a¹</Symbol></Alphabet><StateSet><State sid='q²'/></StateSet>\
        <InitialStateSet/><TransitionSet/><Acc type='Buchi'/></Structure>";
    let tlsf = "INFO { TITLE: \"¿\" SEMANTICS: Mealy TARGET: Mealy } // ¿\nMAIN { INPUTS { a¹; } }";
    for (name, text) in [
        (
            "in",
            "/* ¿ */ VAR_MAP:\n{'x¹': []} HOA: v1 AP: 1 \"a²\" Acceptance: 0 t --BODY-- State: 0 \"q³\" --END--",
        ),
        ("in", "% ¿\na¹,p->q² // ¿\nq²"),
        ("in", "// ¿\n#define p (x¹ > 1) /* ¿ */\nnever { S: do :: p od }"),
        ("in", "/* ¿ */\nnever { S¹: do :: a² -> goto S¹ od }"),
        ("in", "1 0 /* ¿ */\n0 1 -1 0 \"a¹\" -1"),
        (
            "in",
            "DRA v2 explicit Comment: \"¿\"\nStates: 1 Acceptance-Pairs: 0 Start: 0 AP: 1 \"a¹\" --- State: 0 Acc-Sig: 0 0",
        ),
        ("in", gff),
        ("in", tlsf),
        ("in", "aag 1 1 0 0 0\n2\ni0 a¹\nc\n¿"),
        ("in", "aig 1 1 0 0 0\ni0 a¹\nc\n¿"),
        ("in.ltl", "# ¿\nname¹: G a² & \"b³\" // ¿"),
        ("in.ltl", "/* ¿ */\n#define p (x¹ > 1)\nG p"),
    ] {
        let read = |faulty: char| {
            let bytes = latin_1(&text.replace(faulty, "é").replace(['¹', '²', '³'], ""));
            let mut reader = Reader::new(&bytes[..]).name(name);
            match reader.content()? {
                Content::Circuit => reader.circuit().map(drop),
                Content::Formulas => reader.requirements().map(drop),
                _ => reader.one().map(drop),
            }
        };
        read('¿').unwrap_or_else(|error| panic!("{error:#}"));
        for mark in ['¹', '²', '³'] {
            let Some((before, _)) = text.split_once(mark) else { continue };
            let line = 1 + before.matches('\n').count();
            let message = format!("{:#}", read(mark).expect_err(text));
            assert!(message.starts_with(&format!("{name}:{line}:")), "{message}");
            assert!(message.contains("save the file as UTF-8"), "{message}");
        }
    }
}

#[test]
fn a_replacement_character_is_written_so_that_it_reads_back() {
    let automaton = Builder::new(["\u{fffd}"]).initial(0).build().unwrap();
    assert_eq!(parse(&automaton.to_string()).alphabet(), ["\u{fffd}"]);
}

#[test]
fn the_formats_agree() {
    for name in ["examples/response.never", "examples/response.lbtt"] {
        assert_equivalent(&read(name), &read("examples/response.hoa"));
    }
}

#[test]
fn hoa_spellings_of_one_automaton_agree() {
    let plain = parse(&hoa("1 Inf(0)", "State: 0 [0&!1] 0 {0} [!0 | 1] 0"));
    let spellings = [
        hoa("1 Inf(0)", "State: 0 0 0 {0} 0 0"),
        hoa("1 Inf(!0)", "State: 0 [!(!0 | 1)] 0 [0 /* ] /* nested */ */ & 1 | !0] 0 {0}"),
        hoa("2 Inf(1) & t | f", "State: 7 {1} [t] 0 State: 0 [t] 0 [0&!1] 7"),
        "HOA: v1.1 Alias: @a 0 Alias: @ab @a & !1 tool: \"x\" \"1\" properties: !complete a.b Acceptance: 1 Inf(0) Start: 1 Start: 0 \
         AP: 2 \"a\" \"b\" --BODY-- State: [@ab] 0 \"x\\\"y\" {0} 0 1 State: [t] 1 0 1 --END--"
            .to_owned(),
    ];
    spellings.iter().for_each(|text| assert_equivalent(&parse(text), &plain));
}

#[test]
fn hoa_may_name_its_letters() {
    let ba = parse("x,0->0\ny,0->1\nz,0->1\ny,1->1\n1");
    for body in
        ["State: 0 [0] 0 [!0] 1 State: 1 {0} [1 & !2] 1", "State: 0 0 1 1 State: 1 {0} [1] 1"]
    {
        let text = format!(
            "HOA: v1.1 Start: 0 Alphabet: 3 \"x\" \"y\" \"z\" Acceptance: 1 Inf(0) --BODY-- {body} --END--"
        );
        assert_equivalent(&parse(&text), &ba);
    }
}

#[test]
fn an_aborted_automaton_is_an_error_unless_its_writer_began_again() {
    let whole = "HOA: v1 States: 1 Start: 0 & 0 AP: 1 \"a\" Alias: @x ! 0 Acceptance: 1 Inf ( 0 ) tool: \"t\" --BODY-- State: 0 { 0 } [ @x & t ] 0 --END--";
    let tokens: Vec<&str> = whole.split(' ').collect();
    let aborted: String =
        (1..tokens.len()).map(|length| tokens[..length].join(" ") + " --ABORT--\n").collect();
    let all = |text: String| Reader::new(text.as_bytes()).all();
    assert_eq!(all(format!("{aborted}{whole}")).unwrap().len(), 1);
    for text in [[whole, &aborted, ""], [whole, &aborted, whole], [&aborted, whole, whole]] {
        assert!(all(text.join("\n")).unwrap_err().to_string().contains("ends in `--ABORT--`"));
    }
}

#[test]
fn hoa_that_may_have_lost_a_part_is_refused() {
    for (headers, body, cause) in [
        ("Strange: 1", "State: 0", "`Strange` is not known"),
        ("string-escapes: octal", "State: 0", "only `unicode` is known"),
        ("States: 2000000000", "State: 0 [t] 1999999999", "only 1 of 2000000000"),
        ("", "State: 0 [t] 7", "state 7 is used but not listed"),
        ("", "State: 1", "state 0 is used but not listed"),
    ] {
        let text = format!("HOA: v1 {headers} Acceptance: 0 t Start: 0 --BODY-- {body} --END--");
        assert!(text.parse::<Automaton>().unwrap_err().to_string().contains(cause), "{text}");
    }
    let sparse = "HOA: v1 Acceptance: 0 t Start: 0 --BODY-- State: 0 [t] 1999999999 State: 1999999999 --END--";
    assert_eq!(parse(sparse).state_count(), 2);
}

#[test]
fn never_claims_have_spins_constructs() {
    let until = parse(
        "never claim { T0_init: do :: atomic { ((b)) -> assert(!((b))) } :: ((a)) -> goto T0_init od;
         accept_all: skip }",
    );
    assert!(accepts(&until, "a & !b; !a & b; cycle{!a & !b}") && !accepts(&until, "cycle{a & !b}"));
    let labelled = parse(
        "never { T0_init: accept_init: if :: (x > 2 && !y[0]) -> goto T0_init :: (0) -> goto dead fi; dead: false; }",
    );
    assert_eq!(labelled.alphabet(), ["x > 2", "y[0]"]);
    assert!(accepts(&labelled, "cycle{\"x > 2\" & !\"y[0]\"}"));
}

#[test]
fn lbtt_has_marks_on_edges_and_every_operator() {
    let lbtt = parse("1 2t\n5 1\n5 7 -1 i p0 p1\n5 3 -1 ^ p0 p1\n5 -1 e p0 ! ! p1\n-1\n");
    assert!(accepts(&lbtt, "cycle{!p0 & p1}") && accepts(&lbtt, "cycle{p0 & p1; p0 & !p1}"));
    assert!(!accepts(&lbtt, "cycle{p0 & p1}") && !accepts(&lbtt, "cycle{p0 & !p1}"));
}

#[test]
fn a_ba_file_may_begin_like_another_format() {
    for name in ["1 2", "never", "0"] {
        assert!(accepts(&parse(&format!("{name}\na,{name}->{name}")), "cycle{a}"));
    }
}

#[test]
fn words_print_as_they_parse() {
    let names = ["plain", "Fancy", "x > 0", "TRUE", "q\"\\", "0", "U", "cycle"];
    let literals: Vec<(&str, bool)> = names.iter().map(|&name| (name, name != "0")).collect();
    let only = Builder::new(names).initial(0).edge(0, &literals, 0, &[0]).build().unwrap();
    let word =
        inclusion::empty(&only, &Options::new()).unwrap().counterexample().unwrap().to_string();
    assert_eq!(word, r#"cycle{plain & "Fancy" & "x > 0" & "TRUE" & "q\"\\" & !"0" & "U" & cycle}"#);
    assert!(accepts(&only, &word));
    let lettered = parse("a b,0->1\nc;,1->1");
    assert_eq!(
        Word::parse("\"a b\" ;cycle{ \"c;\"}", &lettered).unwrap().to_string(),
        "\"a b\"; cycle{\"c;\"}"
    );
}

#[test]
fn propositions_match_by_name_or_by_position() {
    let always = |name: &str| -> Automaton {
        Builder::new([name]).initial(0).edge(0, &[(name, true)], 0, &[0]).build().unwrap()
    };
    let by_name = check(&always("p0"), &always("0"), &Options::new()).unwrap();
    assert!(!by_name.is_included());
    let by_position = check(
        &always("p0"),
        &always("0"),
        &Options::new().match_propositions(MatchPropositions::ByPosition),
    )
    .unwrap();
    assert!(by_position.is_included() && by_position.warnings().is_empty());
}
