//! Lists as people paste them, and as spreadsheets save them.

use inclusion::{Content, Error, Ltl, Reader, Requirements};

const FORMULAS: [&str; 2] = ["G(req -> F grant)", "G(\"x > 1\" -> O[0,5] req)"];

fn read(name: &str, text: &str) -> Result<Requirements, Error> {
    let mut reader = Reader::new(text.as_bytes()).name(name);
    assert_eq!(reader.content()?, Content::Formulas, "{text}");
    reader.requirements()
}

/// The text, with `A` and `B` in braces replaced by the two formulas. `{b}` is the second formula as a quoted cell.
fn filled(text: &str) -> String {
    let cell = format!("\"{}\"", FORMULAS[1].replace('"', "\"\""));
    text.replace("{A}", FORMULAS[0]).replace("{B}", FORMULAS[1]).replace("{b}", &cell)
}

#[test]
fn each_form_gives_the_same_formulas() {
    let named = ["R1", "R2"];
    let numbered = ["1", "2"];
    for (file, text, names) in [
        (
            "a.ltl",
            "REQ–1: G(req –> F gr\u{ad}ant)\nREQ–2: G(“x > 1” —> O[0,5] req)",
            ["REQ-1", "REQ-2"],
        ),
        ("a.ltl", "R1\t{A}\nR2\t{B}\n", named),
        ("a.ltl", "Req 1\t{A}\nReq 2\t{B}\n", ["Req 1", "Req 2"]),
        ("a.ltl", "ID\tFormula\tNote\nR1\t{A}\tnew\nR2\t{B}\n", named),
        ("a.ltl", "3. {A}\n3.1)\t{B}\n", ["3", "3.1"]),
        ("a.ltl", "1. R1: {A}\n2.\tR2\t{B}\n", named),
        ("a.ltl", "• {A}\n•\t{B}\n", numbered),
        ("a.ltl", "{A};\n{B} ; // the last\n", numbered),
        ("a.txt", "# a list\nR1: {A}\nR2: {B}\n", named),
        ("a.csv", "R1,{A}\nR2,{b}\n", named),
        ("a.csv", "{A}\n{b}\n", numbered),
        ("a.csv", "Formula\n{A}\n{b}\n", numbered),
        ("a.csv", "{A},R1\n{b},R2", named),
        ("a.CSV", "\u{feff}sep=;\r\nR1;{A}\r\nR2;{B}\r\n", named),
        ("a.csv", "Name;Text;LTL\nR1;Granted, in the end;{A}\nR2;\"Two\nlines\";{B}\n", named),
        ("a.csv", "LTL for the arbiter,,\n,,\n#,ID,Formula\n1,R1,{A}\n\n,,\n2,R2,{b}\n", named),
        ("a.csv", "Project,Arbiter\nRequirement,Property\nR1,{A}\n# left out,G a\nR2,{b}\n", named),
        ("a.csv", "Arbiter\nR1,{A},see R2\nR2,{b},\n", named),
        ("a.csv", "id,formula,owner\nR1,{A},R&D\nid,formula,owner\nR2,{b},R&D\n", named),
        ("a.csv", "R1,\"G(req ->\n  F grant)\"\nR2,{b}\n", named),
        ("a.tsv", "R1\t{A}\nR2\t{B}\n", named),
        ("a.tsv", "name\tformula\nR1\t{A}\nR2\t{b}\n", named),
    ] {
        let list = read(file, &filled(text)).unwrap_or_else(|error| panic!("{text}: {error:#}"));
        let found = Vec::from_iter(list.iter().map(|each| (each.name(), each.formula().clone())));
        let formulas = FORMULAS.map(|text| text.parse::<Ltl>().unwrap());
        assert_eq!(found, Vec::from_iter(names.into_iter().zip(formulas)), "{text}");
    }
}

#[test]
fn a_plain_name_is_a_requirement_too() {
    for (file, text) in [
        ("a.csv", "name,formula\nR0,req\nR1,{A}\n"),
        ("a.csv", "R0,req\nR1,{A}\n"),
        ("a.ltl", "req\nR1: {A}\n"),
    ] {
        assert_eq!(read(file, &filled(text)).unwrap()[0].formula().to_string(), "req", "{text}");
    }
}

#[test]
fn an_unclear_list_is_refused_with_its_line_and_the_cause() {
    for (file, text, line, cause) in [
        ("a.ltl", "Rules for the arbiter\n{A}\n{B}\n", 1, "a title or a note, begin it with `#`"),
        ("a.ltl", "Requirements\nR1: {A}\n", 1, "could be a title"),
        ("a.ltl", "Requirements:\nR1: {A}\n", 1, "a title or a note"),
        ("a.ltl", "{A};\nassume G F req;\n", 2, "assumption of Acacia"),
        ("a.ltl", "- {A}\n- {B}\n", 1, "bullet"),
        ("a.ltl", "R1,{A}\nR2,{A}\n", 1, ".csv"),
        ("a.ltl", "a & H\n(b | c)\n", 1, "or an operator on the next line"),
        ("a.ltl", "E\t{A}\nF\t{A}\n", 2, "an operator or the formula's name"),
        ("a.csv", "R1,{A},G a\nR2,{A},F b\n", 1, "columns 2 and 3 both have formulas"),
        ("a.csv", "id,ftLTL,ptLTL\nR1,G a,H a\n", 1, "columns 2 and 3 both have formulas"),
        ("a.csv", "id,formula\nR1,{A}\n\nR2,\n", 4, "has no formula"),
        ("a.csv", "R1,\nR2,{A}\n", 1, "has no formula"),
        ("a.csv", "id,formula\nR1,{A},G a\n", 2, "more cells than there are headings"),
        ("a.csv", "R1,{A}\nR2,{B}\n", 2, "contains the separator"),
        ("a.csv", "R1,G(req ->\nR2,{A}\n", 1, "incomplete"),
        ("a.csv", "id,formula,note\nR1,G(req ->,a & b\n", 2, "expected a proposition"),
        ("a.csv", "R1,{A}\n#R2,G a\n", 2, "may or may not begin a comment"),
        ("a.csv", "R1,{A}\nR2, \"G a\"\n", 2, "could enclose the cell or a name"),
        ("a.csv", "Kennung,Ausdruck\nR1,{A}\n", 1, "could be a heading or a formula"),
        ("a.csv", "name,formula\n", 1, "only headings"),
        ("a.csv", "\n,,\n", 1, "the table is empty"),
        ("a.csv", "alpha,beta\n1,2\n", 1, "no column"),
        ("a.tsv", "R1\t{A}\nR2\t\"a | b\" & c\n", 2, "double each quote"),
    ] {
        let error = read(file, &filled(text)).expect_err(text);
        assert!(
            error.line() == Some(line) && format!("{error:#}").contains(cause),
            "{text}: {error:#}"
        );
    }
}
