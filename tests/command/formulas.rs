//! `-f` and `.ltl` files.

use crate::{Shell, json_lines};

#[test]
fn a_formula_takes_its_place_among_the_files() {
    let shell = Shell::new();
    shell.write("response.ltl", "G(req -> F grant)\n");
    shell.expect("cp response.hoa misnamed.ltl", 0, "");
    for (words, out) in [
        ("arbiter.hoa -f 'G(req -> F grant)'", "included"),
        ("-f 'G(req & grant)' --timeout 60 response.hoa", "included"),
        ("--formula='G a' -fFa", "included"),
        ("arbiter.hoa -qf 'G(req -> F grant)'", "included"),
        ("equivalent response.never response.ltl", "equivalent"),
        ("equivalent misnamed.ltl response.ltl", "equivalent"),
        ("equivalent -f 'F F a' -f 'F a'", "equivalent"),
        ("universal -f 'G a -> F a'", "universal"),
        ("empty -f 'G a & F !a'", "empty"),
        ("accepts -f 'a U b' 'a & !b; cycle{!a & b}'", "accepted"),
        ("convert --to hoa response.ltl | inclusion equivalent - response.hoa", "equivalent"),
        ("reduce response.ltl | inclusion equivalent - response.hoa", "equivalent"),
        ("complement -f 'G a' | inclusion equivalent - -f 'F !a'", "equivalent"),
        ("difference -f 'F a' -f 'G a' | inclusion equivalent - -f 'F a & F !a'", "equivalent"),
        ("classify -f 'G a' | grep safety", "safety: yes"),
    ] {
        shell.expect(&format!("inclusion {words}"), 0, &format!("{out}\n"));
    }
    assert_eq!(
        shell
            .run("inclusion -f 'F a' -f 'G a' --dot run.dot >/dev/null; grep -q digraph run.dot")
            .code,
        0
    );
}

#[test]
fn the_failing_conjunct_is_in_json_and_in_a_batch() {
    let shell = Shell::new();
    shell.write("both.ltl", "G(req | !req) & G(req -> F grant)");
    let ran = shell.run("inclusion lazy-arbiter.hoa both.ltl --json");
    assert!(ran.code == 1 && json_lines(&ran.out)[0]["violates"] == "G(req -> F grant)");
    shell.write(
        "pairs.tsv",
        "arbiter.hoa\tboth.ltl\tincluded\nlazy-arbiter.hoa\tboth.ltl\tincluded\n",
    );
    let ran = shell.run("inclusion batch pairs.tsv");
    assert!(ran.code == 1 && ran.out.contains("which violates G(req -> F grant)"), "{ran:?}");
}

#[test]
fn what_cannot_be_done_with_a_formula_is_refused() {
    let shell = Shell::new();
    shell.refuses("inclusion arbiter.hoa -f 'G(req ->'", "<formula>:1:9: expected a proposition");
    shell.refuses("inclusion arbiter.hoa arbiter.ltl --certificate c", "this is a list");
    shell.refuses("inclusion verify arbiter.hoa arbiter.ltl c", "this is a list");
    shell.refuses("inclusion arbiter.hoa response.hoa -qf a", "`-f a` is one operand too many");
    shell.refuses("inclusion equivalent -f a", "<B> is missing");
    shell.refuses("inclusion verify -f a", "<CERTIFICATE> is missing");
    shell.refuses("inclusion batch -f a", "unexpected argument '-f'");
    shell.refuses("inclusion empty arbiter.hoa --dot -f a", "a value is required for '--dot");
    shell.refuses(
        "inclusion empty arbiter.hoa --timeout -f a",
        "a value is required for '--timeout",
    );
    shell.refuses("inclusion arbiter.hoa -f", "a value is required");
}

#[test]
fn a_hard_direction_of_an_equivalence_does_not_hide_the_easy_one() {
    let shell = Shell::new();
    shell.write("counter.ltl", include_str!("../faults/counter.ltl"));
    for (operands, side) in [("counter.ltl -f 'F b23'", "B"), ("-f 'F b23' counter.ltl", "A")] {
        let ran = shell.run(&format!("inclusion equivalent --threads 1 {operands}"));
        assert!(ran.code == 1 && ran.out.contains(&format!("accepted by: {side}\n")), "{ran:?}");
    }
}
