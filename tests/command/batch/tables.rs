//! The table of pairs.

use super::lines_of;
use crate::Shell;

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let shell = Shell::new();
    let table = "A\tB\tverdict\t\r\n\"# a, remark\"\t\t\r\n\t\t\r\n\"arbiter.hoa\"\t response.hoa \tIncluded\t\"a \"\"note\"\"\"\r\nlazy-arbiter.hoa\tresponse.hoa\tnot included\r\nreader.ba\tcloses.ba";
    let utf16: Vec<u8> =
        format!("\u{feff}{table}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in [
        table.into(),
        utf16,
        table.replace('\t', ";").into(),
        table.replace('\t', ",").replace("\r\n", "\r").into(),
    ] {
        shell.write("saved.tsv", content);
        let ran = shell.run("cd examples; inclusion batch ../saved.tsv --json");
        assert_eq!((ran.code, lines_of(&ran.out)), (0, vec![4, 5, 6]), "{ran:?}");
    }
    for (content, cause) in [
        ("a.hoa\tb.hoa\n\na.hoa\tb.hoa\tincludd\n", "bad.tsv:3"),
        ("a.hoa b.hoa\n", "two file names"),
        ("# nothing\n", "no pairs"),
    ] {
        shell.write("bad.tsv", content);
        shell.refuses("inclusion batch bad.tsv", cause);
    }
}

#[test]
fn what_a_cell_holds_does_not_change_the_separator() {
    let shell = Shell::new();
    shell.run("cp arbiter.hoa 'a;b.hoa'; cp arbiter.hoa a,b.hoa");
    for table in [
        "arbiter.hoa,response.hoa,included,\"fair; see the notes\"",
        "arbiter.hoa,response.hoa,included,\"a \"\"fair\"\"; one\"",
        "arbiter.hoa,response.hoa,included,\"fair\nand; quick\"",
        "arbiter.hoa,response.hoa,included,fair; see the notes",
        "arbiter.hoa;response.hoa;included;\"a\ttab\"",
        "arbiter.hoa;response.hoa;included;a 5\" disk, or so",
        "\"a;b.hoa\",response.hoa,included",
        "a;b.hoa,response.hoa,included",
        "a,b.hoa;response.hoa;included",
        "\"gone;.hoa\",response.hoa,error",
        "gone.hoa,response.hoa,error,\"gone; for good\"",
        "# a 5\" disk; or so\n\"# one; two\",,\n\"gone;.hoa\",response.hoa,error",
    ] {
        shell.write("one.csv", table);
        let ran = shell.run("inclusion batch one.csv");
        assert!(ran.code == 0 && ran.out.starts_with("1 pairs: 1 as expected"), "{table}: {ran:?}");
    }
}

#[test]
fn invalid_text_is_refused_only_where_it_is_used() {
    let shell = Shell::new();
    shell.write("ok.tsv", b"# caf\xe9\nSyst\xe8me\tSpec\narbiter.hoa\tresponse.hoa\t\tna\xefve\n");
    let ran = shell.run("inclusion batch ok.tsv --json");
    assert_eq!((ran.code, lines_of(&ran.out), ran.err.as_str()), (0, vec![3], ""));
    for row in [
        &b"b\xfcchi.hoa\tresponse.hoa\terror"[..],
        b"b\xfcchi\tr\xe9ponse",
        b"arbiter.hoa\t-f G \xe9",
        b"arbiter.hoa\tarbiter.ltl\tnot-included: r\xe9ponse",
    ] {
        shell.write("bad.tsv", [b"\n", row].concat());
        let cause = "bad.tsv:2: this line is not valid text; save the file as UTF-8";
        shell.refuses("inclusion batch bad.tsv", cause);
    }
    shell.write("no-bom.tsv", b"a\0\t\0b\0");
    shell.refuses("inclusion batch no-bom.tsv", "in UTF-8");
}

#[test]
fn a_table_that_could_pass_for_the_wrong_reason_is_refused() {
    let shell = Shell::new();
    for (table, cause) in [
        ("B\tA\narbiter.hoa\tresponse.hoa\n", "one.tsv:1: by these headings B comes first"),
        ("Spec,Impl,verdict\narbiter.hoa,response.hoa,included\n", "B comes first"),
        ("lazy-arbiter.hoa\tresponse.hoa\t\tincluded\n", "the verdict belongs in the third"),
        ("arbiter.hoa\tresponse.hoa\tincluded: R1\n", "expected `included`"),
    ] {
        shell.write("one.tsv", table);
        shell.refuses("inclusion batch one.tsv", cause);
    }
}

#[test]
fn a_row_with_a_list_names_just_the_requirements_that_fail() {
    let shell = Shell::new();
    for (verdict, code, remark, red_tests) in [
        ("not-included: prompt, response", 0, "1 as expected", 0),
        ("not-included: response", 1, "expected just these to fail: response", 1),
        ("not-included: response, prompt, idle", 1, "  idle: included", 1),
        ("not-included: response, prompt, gone", 1, "FAILED", 1),
        ("not-included", 2, "as in `not-included: prompt, response`", 1),
        ("?", 0, "1 as expected", 0),
        ("", 1, "expected included", 2),
    ] {
        shell.write("one.tsv", format!("lazy-arbiter.hoa\tarbiter.ltl\t{verdict}\n"));
        let ran = shell.run("inclusion batch one.tsv --junit report.xml --resume journal");
        assert!(ran.code == code && ran.out.contains(remark), "{verdict}: {ran:?}");
        assert_eq!(
            shell.run("cat report.xml").out.matches("<failure").count(),
            red_tests,
            "{verdict}"
        );
    }
}
