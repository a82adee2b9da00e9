//! `--hide`, refinement between circuits, and the commands that combine automata.

use crate::{Shell, json_lines};

/// A register that loads `d` on `load`, in ASCII AIGER. `reset` is the text after each latch's next value.
fn register(width: usize, reset: impl Fn(usize) -> String) -> String {
    let input = |bit| 4 + 2 * bit;
    let latch = |bit| input(width + bit);
    let gate = |bit, index: usize| latch(width) + 2 * (3 * bit + index);
    let each = |line: &dyn Fn(usize) -> String| String::from_iter((0..width).map(line));
    [
        format!("aag {} {} {width} {width} {}\n2\n", 1 + 5 * width, 1 + width, 3 * width),
        each(&|bit| format!("{}\n", input(bit))),
        each(&|bit| format!("{} {}{}\n", latch(bit), gate(bit, 2) + 1, reset(latch(bit)))),
        each(&|bit| format!("{}\n", latch(bit))),
        each(&|bit| {
            let [loaded, kept, neither] = [0, 1, 2].map(|index| gate(bit, index));
            format!(
                "{loaded} {} 2\n{kept} {} 3\n{neither} {} {}\n",
                input(bit),
                latch(bit),
                loaded + 1,
                kept + 1
            )
        }),
        "i0 load\n".to_owned(),
        each(&|bit| format!("i{} d[{bit}]\n", bit + 1)),
        each(&|bit| format!("o{bit} q[{bit}]\n")),
    ]
    .concat()
}

#[test]
fn a_wide_register_is_compared_without_listing_its_states() {
    let shell = Shell::new();
    shell.write("reset.aag", register(64, |_| String::new()));
    shell.write("free.aag", register(64, |own| format!(" {own}")));
    shell.expect_each(&[
        ("inclusion equivalent reset.aag reset.aag", 0, "equivalent\n"),
        ("inclusion equivalent free.aag free.aag", 0, "equivalent\n"),
        ("inclusion reset.aag free.aag", 0, "included\n"),
        ("inclusion free.aag reset.aag", 1, "not included\n..."),
        (
            "inclusion reset.aag reset.aag --hide load --tune without=correspondence,outputs",
            0,
            "included\n",
        ),
    ]);
}

#[test]
fn a_wide_circuit_is_written_out_only_where_the_other_side_leads() {
    let shell = Shell::new();
    shell.write("reset.aag", register(64, |_| String::new()));
    let zeros = String::from_iter((0..64).map(|bit| format!(" & !q_{bit}")));
    let check = "reset.aag --tune only=mix,native-mix";
    shell.expect(&format!("inclusion -f 'G(!load{zeros})' {check}"), 0, "included\n");
}

#[test]
fn a_counterexample_has_the_visible_signals_and_its_trace_has_the_hidden_ones_of_a() {
    let shell = Shell::new();
    let command = "inclusion any-arbiter.aag -f 'G !grant_3' --hide pick --trace --json";
    let answer = json_lines(&shell.run(command).out).remove(0);
    assert!(!answer["counterexample"].to_string().contains("pick"), "{answer}");
    assert!(answer["trace"]["steps"][0]["inputs"].to_string().contains("pick"), "{answer}");
    let command = "inclusion priority.aag any-arbiter.aag --hide 'p*' --trace --json";
    let answer = json_lines(&shell.run(command).out).remove(0);
    assert_eq!(answer["trace"]["rejection"]["kind"], "no-hidden-values");
}

#[test]
fn every_question_takes_the_option() {
    let shell = Shell::with_small_inputs();
    shell.write(
        "one.tsv",
        "round-robin.aag\tany-arbiter.aag\npriority.aag\tany-arbiter.aag\tnot-included\n",
    );
    shell.expect_each(&[
        ("inclusion equivalent -f 'G(a -> X b) & G(b -> c)' -f 'G(a -> X c)' --hide b", 0, "equivalent\n"),
        ("inclusion universal -f 'G(b <-> X a)' --hide b", 0, "universal\n"),
        ("inclusion universal -f 'G(b <-> X a) & G F b' --hide b", 1, "not universal\ncounterexample: cycle{!a}\n"),
        ("inclusion empty -f 'G(a & b)' --hide b", 1, "not empty\ncounterexample: cycle{a}\n"),
        ("inclusion accepts -f 'G(b xor X b) & G(b <-> a)' 'cycle{a; !a}' --hide b", 0, "accepted\n"),
        ("inclusion never.hoa always.hoa --hide a", 0, "included\n"),
        ("inclusion --hide req batch one.tsv --hide pick --json | grep -c '\"verdict\":\"included'", 0, "2\n"),
        ("inclusion batch one.tsv --hide pick --resume journal >/dev/null", 0, ""),
    ]);
    // Results under other hidden names do not count.
    assert_ne!(shell.run("inclusion batch one.tsv --hide pick,req --resume journal").code, 0);
}

#[test]
fn what_hiding_cannot_do_is_refused() {
    let shell = Shell::with_small_inputs();
    let pair = "inclusion round-robin.aag any-arbiter.aag";
    shell.refuses(pair, "`--hide`");
    shell.refuses(&format!("{pair} --hide 'pick[0]'"), "only any-arbiter.aag has `pick[1]`");
    shell.refuses(&format!("{pair} --hide pick,pik"), "nothing can be hidden by `pik`");
    shell.refuses(
        "inclusion always.hoa often.hoa --hide a --certificate proof",
        "cannot cover the hiding",
    );
    shell.refuses("inclusion always.hoa often.hoa --hide a --match-aps position", "by position");
    shell.refuses("inclusion always.hoa -f 'G(a | b)' --hide b --vacuity", "vacuous parts");
    shell.refuses("inclusion x.ba xy.ba --hide x", "named letters");
    shell.refuses("inclusion convert --to ltl -f 'a U b' --hide b", "--to hoa");
}

#[test]
fn automata_are_intersected_united_and_projected() {
    Shell::with_small_inputs().expect_each(&[
        ("inclusion intersection always.hoa never.hoa | inclusion empty -", 0, "empty\n"),
        ("inclusion union always.hoa -f 'F !a' | inclusion universal -", 0, "universal\n"),
        ("inclusion intersection often.hoa -f 'G F b' | inclusion equivalent - -f 'G F a & G F b'", 0, "equivalent\n"),
        ("inclusion intersection x.ba xy.ba -o both.ba && inclusion equivalent both.ba x.ba", 0, "equivalent\n"),
        ("inclusion union x.ba xy.ba | grep -c y,", 0, "1\n"),
        ("inclusion convert --to hoa --hide b -f 'G(a -> b) & F G !b' | grep AP:", 0, "AP: 1 \"a\"\n"),
        ("inclusion convert --to hoa --hide pick any-arbiter.aag | inclusion round-robin.aag -", 0, "included\n"),
    ]);
}

#[test]
#[ignore = "needs yosys"]
fn the_example_circuits_are_those_of_the_verilog() {
    let shell = Shell::new();
    shell.needs("yosys");
    shell.expect("rm round-robin.aag priority.aag any-arbiter.aag; yosys -q arbiters.ys", 0, "");
    for name in ["round-robin", "priority", "any-arbiter"] {
        shell.expect(
            &format!("inclusion equivalent {name}.aag examples/{name}.aag"),
            0,
            "equivalent\n",
        );
    }
}
