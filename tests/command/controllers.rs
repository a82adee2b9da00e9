//! Circuits and TLSF.

use crate::{Shell, json_lines};

#[test]
fn both_are_told_by_their_content() {
    let shell = Shell::new();
    shell.expect("(echo REALIZABLE; cat arbiter.aag) | inclusion - arbiter.tlsf", 0, "included\n");
    shell.expect(
        "gzip < arbiter.aag > a; cp arbiter.tlsf b.ltl; inclusion a b.ltl",
        0,
        "included\n",
    );
    shell.expect("inclusion <(cat arbiter.aag) - < arbiter.tlsf", 0, "included\n");
    shell.expect(
        "inclusion convert --to hoa arbiter.aag | inclusion equivalent arbiter.aag -",
        0,
        "equivalent\n",
    );
    shell.expect("inclusion empty arbiter.tlsf > out; head -1 out", 0, "not empty\n");
}

#[test]
fn a_failure_names_the_guarantee_and_the_signals() {
    let shell = Shell::new();
    shell.write("delay.aag", "aag 2 1 1 1 0\n2\n4 2\n4\ni0 r\nl0 m\no0 g\n");
    shell.write(
        "soon.tlsf",
        "INFO { SEMANTICS: Mealy TARGET: Mealy } GLOBAL { PARAMETERS { n = 1 } }
         MAIN { INPUTS { r } OUTPUTS { g } ASSERT { r -> X[n] g } }",
    );
    shell.expect_each(&[
        ("inclusion delay.aag soon.tlsf", 0, "included\n"),
        ("inclusion delay.aag soon.tlsf --parameter n=0", 1, "not included\n...\nguarantee: soon.tlsf:2: r -> X[n] g\n"),
        (
            "inclusion delay.aag soon.tlsf --parameter n=0 --trace --json",
            1,
            r#"..."guarantee":{"file":"soon.tlsf","line":2,"text":"r -> X[n] g"}..."inputs":["r"],"latches":[],"outputs":[]..."#,
        ),
        ("inclusion -f 'G g' delay.aag --trace --json", 1, r#"..."kind":"circuit-differs"..."signal":"g"..."#),
        ("inclusion convert --to ltl soon.tlsf", 0, "G(r -> X g)\n"),
    ]);
}

#[test]
fn other_signals_are_refused_with_the_difference() {
    let shell = Shell::new();
    shell.refuses("inclusion arbiter.aag arbiter.tlsf --parameter n=3", "lacks the input `req_2`");
    shell.refuses("inclusion arbiter.aag arbiter.tlsf --parameter n=1", "extra output `grant_1`");
    shell.refuses("inclusion arbiter.aag arbiter.tlsf --parameter m=1", "no parameter `m`");
    shell.expect(
        "sed 's/INPUTS  {/& reset;/' arbiter.tlsf | inclusion arbiter.aag -",
        0,
        "included\n",
    );
    shell.expect("grep -v '^[io][01] ' arbiter.aag > bare.aag", 0, "");
    shell.refuses("inclusion bare.aag arbiter.tlsf", "--match-aps position");
    assert_eq!(shell.run("inclusion bare.aag arbiter.tlsf --match-aps position").out, "included\n");
}

#[test]
fn a_counter_strategy_is_checked_as_its_hint_says() {
    let shell = Shell::new();
    shell.write("guess.tlsf", "INFO { SEMANTICS: Mealy TARGET: Mealy } MAIN { INPUTS { r } OUTPUTS { g } GUARANTEE { g <-> X r } }");
    shell.write("spoiler.aag", "UNREALIZABLE\naag 2 1 1 1 0\n2\n4 3\n4\ni0 g\no0 r\n");
    shell.refuses("inclusion spoiler.aag guess.tlsf", "counter-strategy");
    let hint = shell.run("inclusion spoiler.aag guess.tlsf").err;
    shell.expect(hint.split_once("negation: ").unwrap().1, 0, "included\n");
}

#[test]
fn a_moore_specification_refuses_an_output_that_depends_on_an_input() {
    let shell = Shell::new();
    shell.write("echo.tlsf", "INFO { SEMANTICS: Moore TARGET: Moore } MAIN { INPUTS { r } OUTPUTS { g } ASSERT { g <-> r } }");
    shell.write("echo.aag", "aag 1 1 0 1 0\n2\n2\ni0 r\no0 g\n");
    shell.refuses("inclusion echo.aag echo.tlsf", "asks for a Moore machine");
}

#[test]
fn a_certificate_is_refused_with_the_reason() {
    let shell = Shell::new();
    shell.refuses(
        "inclusion arbiter.aag arbiter.aag --certificate proof",
        "the unfolding of a circuit",
    );
    shell.expect("ls proof 2>/dev/null", 2, "");
}

#[test]
fn batch_takes_them_and_resumes_only_under_the_same_parameters() {
    let shell = Shell::new();
    shell.write(
        "both.tsv",
        "arbiter.aag\tarbiter.tlsf\tincluded\nunfair-arbiter.aag\tarbiter.tlsf\tnot-included\n",
    );
    let ran = shell.run("inclusion batch both.tsv --jobs 1 --json --resume journal");
    assert_eq!(
        (ran.code, &json_lines(&ran.out)[1]["guarantee"]["line"]),
        (0, &25.into()),
        "{ran:?}"
    );
    assert_ne!(shell.run("inclusion batch both.tsv --resume journal --parameter n=3").code, 0);
}
