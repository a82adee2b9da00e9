//! Text is read as its author meant it, or is refused.

use crate::{Shell, json_lines};

#[test]
fn a_list_of_formulas_is_not_taken_for_one() {
    let shell = Shell::with_faults();
    let ran = shell.run("inclusion -f 'G Err & F Ack' two-lines.ltl");
    assert!(ran.code == 1 && ran.out.starts_with("1: not included"), "{ran:?}");
    shell.refuses("inclusion difference -f a two-lines.ltl", "two-lines.ltl: this is a list of 2");
    let joined = shell.run("inclusion -f 'G Err & !Req & F Ack' -f '(G !Err) & (Req -> F Ack)'");
    assert!(joined.code == 1 && joined.out.contains("violates: G !Err"), "{joined:?}");
    shell.write("one.ltl", "# one\nG(a ->\n  F b)\n& c\nU d\n");
    shell.expect("inclusion equivalent one.ltl -f 'G(a -> F b) & (c U d)'", 0, "equivalent\n");
}

#[test]
fn a_hash_that_may_be_an_operator_is_refused() {
    let shell = Shell::with_faults();
    for text in ["req ##1 ack", "req ##[1:3] ack", "req\n  ##1 ack\n"] {
        shell.write("sva.ltl", text);
        shell.refuses("inclusion -f 'req & X !ack' sva.ltl", "a delay of SVA");
    }
    shell.refuses("inclusion -f 'G x' -f 'G x # y'", "may or may not begin a comment");
    shell.refuses("inclusion -f 'G x' -f 'G x # as we said'", "may or may not begin a comment");
    for text in ["G x # y\n", "G x # 3 /\\ z\n", "G x ## 1 y\n", "G x #(y | z)"] {
        shell.write("tla.ltl", text);
        shell.refuses("inclusion -f 'G x' tla.ltl", "tla.ltl:1:5: this `#`");
    }
    let prose = "##1. Safety\n# define the rule\n#if so\nG # always\nx # 2 clients need it\n# y\n";
    shell.write("prose.ltl", prose);
    shell.expect("inclusion -f 'G x' prose.ltl", 0, "included\n");
}

#[test]
fn a_formula_s_macros_mean_what_a_claim_s_do() {
    let shell = Shell::with_faults();
    shell.refuses("inclusion equivalent define-and.ltl define-or.ltl", "#define `p` differently");
    shell.refuses("inclusion difference define-and.ltl define-or.ltl", "#define `p` differently");
    shell.refuses("inclusion define-and.ltl - < xspin.ltl", "#define `p` differently");
    shell.write("below.ltl", "[] p\n# define p (a&&b)\n#define unused\n#define\n");
    shell.expect("inclusion equivalent define-and.ltl below.ltl", 0, "equivalent\n");
    shell.refuses("inclusion define-or.ltl below.ltl", "#define `p` differently");
    for (text, cause) in [
        ("#define q [] (a -> \\\n <> b)\nq\n", "which is not an expression"),
        ("#define q a\nq &&\n#define q b\n!q\n", "after its use"),
        ("#include \"names.h\"\n[] p\n", "`#include` is not supported"),
        ("[] p\n#ifdef MORE\n&& q\n#endif\n", "`#ifdef` is not supported"),
    ] {
        shell.write("cpp.ltl", text);
        shell.refuses("inclusion empty cpp.ltl", cause);
    }
}

#[test]
fn symbols_are_operators_and_never_part_of_a_name() {
    let shell = Shell::with_faults();
    shell.expect("inclusion accepts -f 'G a' 'cycle{¬a}'", 1, "rejected\nviolates: G a\n");
    shell.expect("inclusion empty -f 'Ⓧa & X!a'", 0, "empty\n");
    shell.expect("inclusion empty -f 'a\u{305} ∧ a'", 0, "empty\n");
    shell.refuses("inclusion empty -f 'Ⓖa'", "expected a proposition");
    shell.refuses("inclusion accepts always-a.hoa 'cycle{○a}'", "expected a proposition");
}

#[test]
fn a_text_with_two_readings_is_refused_unless_that_is_allowed() {
    let shell = Shell::with_faults();
    for (words, cause, verdict) in [
        ("-f '!a & !c' -f 'a -> b -> c'", "Spin to the left", "included"),
        ("empty -f 'a U b V c'", "Spin to the left", "not empty"),
        ("universal -f 'Grant -> XGrant'", "`Grant` could be a name or `G rant`", "universal"),
        ("empty -f 'Go -> Fdone'", "`Go` could be a name or `G o`", "not empty"),
        ("empty -f 'G a Wait'", "joined to the letter before it", "not empty"),
        ("reduce -f Grant", "`Grant` could be", "HOA: v1"),
        ("complement -f Grant", "`Grant` could be", "HOA: v1"),
    ] {
        shell.refuses_unless(&format!("inclusion {words}"), cause, "joined-operators", verdict);
    }
    let spaced = "inclusion convert --to ltl -f 'G (a -> Fdone)'";
    shell.expect(spaced, 0, "G (a -> \"Fdone\")\n");
    shell.expect(&format!("{spaced} --allow joined-operators"), 0, "G (a -> F done)\n");
    for (words, cause, verdict) in [
        ("empty -f 'F ff'", "a constant in Owl", "not empty"),
        ("accepts always-error.hoa 'cycle{!eror}'", "the word leaves out `error`", "accepted"),
        ("always-error.hoa -f 'G !eror'", "it has `error`", "not included"),
    ] {
        shell.refuses_unless(&format!("inclusion {words}"), cause, "free-propositions", verdict);
    }
    let comparisons = "inclusion empty -f 'G(x > 2) & F(x < 1)'";
    shell.refuses_unless(comparisons, "the same variable", "opaque-comparisons", "not empty");
    shell.answers("inclusion empty -f 'G(x > 2) & F(x < 5)'", "not empty");
}

#[test]
fn a_word_that_begins_with_an_operator_is_read_by_the_rest_of_the_question() {
    let shell = Shell::with_faults();
    for (words, verdict) in [
        ("-f 'F Fail' -f Fail", "not included"),
        ("universal -f 'Grant -> X Grant'", "not universal"),
        ("accepts -f Grant 'cycle{!Grant}'", "rejected"),
        ("explain -f Grant 'cycle{!Grant}'", "rejected"),
        ("accepts -f Grant 'rant; cycle{!rant}'", "rejected"),
    ] {
        shell.answers(&format!("inclusion {words}"), verdict);
    }
    for words in [
        "-f 'GFa & Xp0' -f 'Fa & (a -> (Xp0 -> Fa))'",
        "-f 'G req' -f 'GFreq'",
        "always-error.hoa -f Gerror",
        "-f 'Gdone & done' -f Fdone",
        "-f 'G \"ff\"' -f 'F ff'",
    ] {
        shell.expect(&format!("inclusion {words}"), 0, "included\n");
    }
}

#[test]
fn matching_by_position_never_contradicts_a_name_unless_that_is_allowed() {
    let shell = Shell::with_faults();
    for (words, verdict) in [
        ("always-error.hoa -f 'G !error'", "included"),
        ("accepts always-error.hoa 'cycle{!error & idle}'", "accepted"),
    ] {
        let script = format!("inclusion {words} --match-aps position");
        shell.refuses_unless(&script, "not matched with itself", "free-propositions", verdict);
    }
}

#[test]
fn the_files_of_xspin_divine_and_synthesis_tools_are_read_or_refused_by_name() {
    let shell = Shell::with_faults();
    shell.refuses("inclusion equivalent xspin.ltl -f '!G p'", "formula's negation");
    shell.refuses("gzip xspin.ltl -k; inclusion empty xspin.ltl.gz", "formula's negation");
    let twice =
        "(cat xspin.ltl; printf '#ifdef RESULT\\nit\\047s \"} /*\\n#endif\\n'; cat xspin.ltl)";
    shell.expect(&format!("{twice} | inclusion - -f 'F !p'"), 0, "1: included\n2: included\n");
    shell.refuses("inclusion empty divine.ltl", "DiVinE");
    shell.expect("inclusion realizable.hoa -f 'G(r -> F g)'", 0, "included\n");
    let twice = "cat realizable.hoa realizable.hoa | inclusion - -f 'G(r -> F g)'";
    shell.expect(twice, 0, "1: included\n2: included\n");
    shell.warns(
        "sed s/^REAL/UNREAL/ realizable.hoa | inclusion - -f 'G g'",
        "included",
        "counter-strategy",
    );
    shell.refuses("echo UNREALIZABLE | inclusion - -f 'G g'", "there is no controller");
    shell.write("named-so.ba", "REALIZABLE\na,REALIZABLE->REALIZABLE\n");
    shell.expect("inclusion universal named-so.ba", 0, "universal\n");
}

#[test]
fn a_misplaced_formula_gets_a_plain_message() {
    let shell = Shell::with_faults();
    for (words, cause) in [
        ("-f a always-a.hoa -f c", "`-f c` is one operand too many"),
        ("empty always-a.hoa -f b", "`-f b` is one operand too many"),
        ("verify always-a.hoa -f a", "`-f a` stands where a certificate is expected"),
        ("accepts always-a.hoa -f a", "`-f a` stands where a word is expected"),
        ("-f a empty always-a.hoa", "<formula> stands before a command"),
    ] {
        shell.refuses(&format!("inclusion {words}"), cause);
    }
}

#[test]
fn a_stored_verdict_of_an_earlier_revision_is_checked_again() {
    let shell = Shell::with_faults();
    shell.write("two.tsv", "always-a.hoa\talways-a.hoa\ndefine-and.ltl\tdefine-and.ltl\n");
    let ran = shell.run(
        "inclusion batch two.tsv --json | sed '/\"line\":2/s/\"revision\":3/\"revision\":2/' > old.jsonl
         inclusion batch two.tsv --resume old.jsonl --json",
    );
    assert!(matches!(&json_lines(&ran.out)[..], [only] if only["line"] == 2), "{ran:?}");
}
