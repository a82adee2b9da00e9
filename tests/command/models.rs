//! SMV models, `check`, variables in formulas, and the files that go with a counterexample.

use crate::{Shell, json_lines};

const COUNTER: &str = "MODULE main\nVAR count : 0..3;\nASSIGN init(count) := 0;\n  next(count) := (count + 1) mod 4;\n";

/// A shell in which `m.smv` is the counter with these further lines.
fn with_counter(lines: &str) -> Shell {
    let shell = Shell::new();
    shell.write("m.smv", format!("{COUNTER}{lines}"));
    shell
}

#[test]
fn each_property_has_a_verdict_and_one_that_is_not_checked_is_no_pass() {
    with_counter("LTLSPEC G F count = 0\nINVARSPEC NAME small := count < 2\n").expect_each(&[(
        "inclusion check m.smv",
        1,
        "line 5: included\nsmall: not included\ncounterexample: count = 0; count = 1; count = 2; ...\nfinite run: 3 steps...",
    )]);
    with_counter("LTLSPEC G F count = 0\nSPEC AG EF count = 0\n").expect_each(&[(
        "inclusion check m.smv",
        3,
        "line 5: included\nline 6: unknown\nreason: unsupported...",
    )]);
    with_counter("").refuses("inclusion check m.smv", "no property");
    Shell::new().refuses("inclusion check arbiter.aag", "no property");
    Shell::new().refuses("inclusion check arbiter.hoa", "only an SMV model or an AIGER circuit");
}

#[test]
fn properties_have_vacuity_and_a_junit_report() {
    with_counter("LTLSPEC NAME idle := G(count > 3 -> X count = 1)\n").expect_each(&[
        ("inclusion check m.smv --vacuity --junit r.xml", 0, "idle: included\n...count = 1..."),
        ("grep -c 'testcase name=.*idle' r.xml", 0, "1\n"),
        (
            "inclusion check m.smv --junit r.xml --vcd no/such/folder 2>log; grep -c idle r.xml",
            1,
            "0\n",
        ),
    ]);
}

#[test]
fn an_invariant_speaks_of_runs_that_end_or_are_unfair() {
    for restriction in ["TRANS count < 2", "JUSTICE FALSE"] {
        with_counter(&format!("{restriction}\nINVARSPEC count != 2\n"))
            .answers("inclusion check m.smv", "line 6: not included");
    }
    with_counter("VAR n : 0..2; ASSIGN init(n) := 0; TRANS n < 2\nLTLSPEC G n != 2\n")
        .refuses_unless("inclusion check m.smv", "n = 2", "dead-ends", "line 6: included");
    for property in ["LTLSPEC G count = 1", "INVARSPEC count = 1"] {
        with_counter(&format!("INIT count = 3\n{property}\n")).refuses_unless(
            "inclusion check m.smv",
            "no run",
            "empty",
            "line 6: included",
        );
    }
}

#[test]
fn the_search_for_a_fair_run_gives_up_on_a_wide_counter() {
    let counter = "VAR c : word[60]; ASSIGN init(c) := 0ud60_0; next(c) := c + 0ud60_1; JUSTICE c = 0ud60_0\n";
    with_counter(&format!("{counter}LTLSPEC count = 0"))
        .answers("inclusion check m.smv", "line 6: included");
}

#[test]
fn a_fault_of_a_model_is_an_error_with_its_line() {
    for (lines, cause) in [
        ("VAR b : boolean;\nASSIGN init(b) := 3;", "m.smv:6:13: the types do not fit"),
        ("DEFINE a := b; b := !a;", "m.smv:5:22: `a` is defined in terms of itself"),
        ("VAR n : integer;", "m.smv:5:9: the type `integer` is not finite"),
        (
            "VAR n : 0..2;\nASSIGN next(n) := count;",
            "m.smv:6:13: `n` is assigned `3`, which is outside its type",
        ),
        ("VAR n : 0..2;\nASSIGN next(n) := count;", "at step 5, with count = 3"),
        (
            "VAR n : 0..2;\nASSIGN n := case count < 3 : count; esac;",
            "m.smv:6:13: no condition of this `case` holds",
        ),
        ("INVAR 1 / (3 - count) < 2", "m.smv:5:7: this divides by zero"),
        (
            "VAR a : array 0..2 of boolean;\nINVAR a[count] | !a[count]",
            "m.smv:6:7: this index is outside the array",
        ),
        ("ASSIGN next(count) := 0;", "m.smv:5:13: `count` is assigned twice"),
        ("VAR p : boolean; q : boolean;\nASSIGN p := q; q := p;", "depends on itself"),
        ("VAR a : array 0..999999999 of boolean;", "m.smv:5:5: "),
        (
            "VAR i : inner;\nMODULE inner VAR j : inner;",
            "m.smv:6:18: the module `inner` contains itself",
        ),
    ] {
        with_counter(lines).refuses("inclusion m.smv -f 'G count < 9'", cause);
    }
    let unreachable =
        "VAR n : 0..2;\nASSIGN init(n) := 0; next(n) := case n = 2 : 3; TRUE : 1 - n; esac;";
    with_counter(unreachable).answers("inclusion m.smv -f 'G n < 2'", "included");
}

#[test]
fn modules_that_double_without_end_are_refused_at_a_limit() {
    let modules =
        (0..60).map(|level| format!("MODULE m{level} VAR a : m{0}; b : m{0};\n", level + 1));
    with_counter(&format!("VAR top : m0;\n{}MODULE m60", String::from_iter(modules)))
        .refuses("inclusion empty m.smv", "limit");
}

#[test]
fn numbers_are_truth_values_only_if_that_is_allowed() {
    let older = "VAR b : boolean; c : boolean;\nASSIGN init(b) := 0; next(b) := case b : {0, 1}; 1 : count = 3; esac;\nc := (b + 1) mod 2;\n";
    with_counter(&format!("{older}LTLSPEC F b & G(b xor c)")).refuses_unless(
        "inclusion check m.smv",
        "m.smv:6:13: this needs a Boolean",
        "mixed-types",
        "line 8: included",
    );
}

#[test]
fn the_constructs_of_the_language_have_their_meaning() {
    for model in [
        "VAR w : unsigned word[4]; ASSIGN init(w) := 0ud4_15; next(w) := w + 0ub4_0001; LTLSPEC X w = 0uh4_0",
        "VAR s : signed word[4]; INVARSPEC s < 0sd4_0 <-> s[3:3] = 0ub1_1",
        "VAR w : word[2]; INVARSPEC (w :: 0ub1_0) = extend(w, 1) << 1",
        "FROZENVAR k : 1..3; LTLSPEC k = 2 -> G k = 2",
        "IVAR i : boolean; VAR b : boolean; ASSIGN next(b) := i; LTLSPEC G(i -> X b)",
        "VAR a : array 0..1 of array 1..2 of {on, 7}; j : 1..2; INVARSPEC a[0][j] in a[0][1] union a[0][2]",
        "VAR \"a b\" : boolean; ASSIGN \"a b\" := TRUE; INVARSPEC \"a b\"",
        "ISA base LTLSPEC G b MODULE base VAR b : boolean; INVAR b",
        "VAR p : boolean; q : boolean; COMPASSION (p, q) LTLSPEC G F p -> G F q",
        "VAR b : boolean; t : process flip(b); LTLSPEC G F b MODULE flip(x) ASSIGN next(x) := !x; FAIRNESS running",
        "VAR n : 0..2; ASSIGN init(n) := 0; next(n) := (n + 1) mod 3; LTLSPEC G(n = 2 -> Y n = 1 & O n = 0)",
        "VAR n : 0..2; TRANS next(n) >= n INVARSPEC next(n) >= n",
    ] {
        let shell = Shell::new();
        shell.write("m.smv", format!("MODULE main {model}"));
        shell.answers("inclusion check m.smv", "line 1: included");
    }
}

#[test]
fn a_model_stands_on_either_side_and_can_hide_its_choices() {
    let shell = with_counter("");
    shell.write("short.smv", COUNTER.replace("mod 4", "mod 3"));
    shell.write("lazy.smv", "MODULE main VAR count : 0..7; go : boolean;\nINIT count = 0 TRANS next(count) = (go ? (count + 1) mod 4 : count)");
    shell.refuses("inclusion m.smv lazy.smv", "--hide");
    shell.expect_each(&[
        ("inclusion m.smv lazy.smv --hide go", 0, "included\n"),
        (
            "inclusion lazy.smv m.smv --hide go",
            1,
            "not included\ncounterexample: cycle{count = 0}\n",
        ),
        ("inclusion m.smv short.smv --trace", 1, "...line 4 of the model does not allow step 4\n"),
        ("inclusion accepts short.smv 'cycle{count = 0; count = 1; count = 2}'", 0, "accepted\n"),
        (
            "inclusion explain short.smv 'cycle{count = 0; count = 3}'",
            0,
            "rejected\nline 4 ... letter 2: count = 3\n",
        ),
        ("inclusion -f 'G count = 0' lazy.smv --hide go", 0, "included\n"),
    ]);
    let answer = json_lines(&shell.run("inclusion m.smv short.smv --trace --json").out).remove(0);
    assert_eq!(answer["trace"]["rejection"]["kind"], "model-differs");
    assert_eq!(answer["trace"]["rejection"]["line"], 4);
    shell.write("named.smv", "MODULE main VAR waiting : {none, some};");
    shell.refuses("inclusion named.smv credits.aag", "an enumeration in the model");
}

#[test]
fn a_counterexample_with_odd_names_can_be_read_back() {
    let shell = Shell::new();
    shell.write("m.smv", "MODULE main VAR \"a b\x1b\" : {\"x;y\"}; t : array 0..0 of -2..-2;");
    let word = r#"cycle{"a b\u{1b}" = "x;y" & t[0] = -2}"#;
    shell.expect("inclusion empty m.smv", 1, &format!("not empty\ncounterexample: {word}\n"));
    shell.expect(&format!("inclusion accepts m.smv '{word}'"), 0, "accepted\n");
}

#[test]
fn a_formula_compares_variables_and_buses() {
    let shell = Shell::new();
    shell.expect_each(&[
        ("inclusion mutex.smv -f 'G(a.state = busy -> lock & b.state != busy)'", 0, "included\n"),
        ("inclusion credits.aag -f 'G(waiting <= 5) & waiting=0'", 0, "included\n"),
        ("inclusion credits.aag -f 'G(waiting + 1 != 5)' --trace", 1, "...waiting = 4..."),
    ]);
    shell.refuses("inclusion mutex.smv -f 'G a.state != bsy'", "`bsy` is not declared");
}

#[test]
fn a_file_of_formulas_declares_its_variables() {
    let shell = Shell::new();
    let declarations =
        "VAR mode : {idle,\n  run};\n  level : 0..9; # in litres\nVAR Full : boolean;\n";
    shell.write("tank.ltl", format!("{declarations}a: G(mode = idle -> level=0)\nb: G(level < 9)\nc: G(mode = run -> Full)\n"));
    shell.write(
        "stuck.ltl",
        format!("{declarations}a: G(mode != run)\nb: G Full\nc: F(mode != idle)\n"),
    );
    shell.expect_each(&[
        ("inclusion --conjoin tank.ltl -f 'G(level > 4 -> Full)'", 0, "included\n"),
        (
            "inclusion --conjoin tank.ltl -f 'G(level < 8)'",
            1,
            "not included\n...level = 8 & mode = run...",
        ),
        ("inclusion empty --conjoin stuck.ltl", 0, "empty\nconflict: a, c\n"),
    ]);
    for (text, cause) in [
        ("VAR level : 0..9\nG level = 1", "bad.ltl:1:17: expected `;`"),
        ("VAR ready : boolean\nG ready", "bad.ltl:1:20: expected `;`"),
        ("G a\nVAR level : 9..0;", "bad.ltl:2:13: the range 9..0 is empty"),
        ("VAR level : 0..9;\nG level = high", "`high` is not declared"),
    ] {
        shell.write("bad.ltl", text);
        shell.refuses("inclusion empty bad.ltl", cause);
    }
}

#[test]
fn a_waveform_has_values_and_marks_the_cycle() {
    let shell =
        with_counter("VAR state : {idle, busy};\nASSIGN state := count = 0 ? idle : busy;\n");
    shell.answers("inclusion m.smv -f 'G count < 3' --vcd m.vcd", "not included");
    shell.expect_each(&[(
        "cat m.vcd",
        0,
        "...$var wire 1 ! in_cycle $end\n...$var wire 2 \" count $end\n$var string 1 # state $end\n...#0\n1!\nb00 \"\nsidle #\n#1\nb01 \"\nsbusy #\n#2\nb10 \"\n#3\nb11 \"\n#4\n",
    )]);
    shell.expect(
        "inclusion m.smv -f 'G count < 4' --vcd m.vcd && test ! -e m.vcd",
        0,
        "included\n",
    );
    shell.refuses("inclusion check mutex.smv --witness w", "goes with AIGER");
}

#[test]
#[ignore = "needs yosys"]
fn yosys_replays_the_witness_of_an_assertion() {
    let shell = Shell::new();
    shell.needs("yosys");
    let replay = "yosys -p 'read_verilog -sv -formal credits.v; prep; chformal -live -remove; sim -clock clk -r w.aiw -map credits.aim'";
    shell.expect_each(&[
        (
            "yosys -q credits.ys && inclusion check credits.aag --witness w.aiw",
            1,
            "b0: not included\n...\nj0: not included\n...",
        ),
        (&format!("{replay} | grep -c 'Assert.*failed'"), 0, "..."),
    ]);
}

#[test]
fn an_invariant_over_an_input_has_a_trace() {
    with_counter("IVAR skip : boolean;\nINVARSPEC count != 2 xor skip\n").expect_each(&[(
        "inclusion check m.smv --trace",
        1,
        "line 6: not included\n...B rejects the word:...",
    )]);
}

#[test]
fn named_letters_are_one_signal_of_a_waveform() {
    let shell = Shell::new();
    shell.answers("inclusion closes.ba reader.ba --vcd w.vcd", "not included");
    shell.expect("grep '^.var' w.vcd | cut -d' ' -f2,5", 0, "wire in_cycle\nstring letter\n");
    shell.expect("grep -Em1 -o '^s(open|read|close) ' w.vcd | wc -l", 0, "1\n");
}

#[test]
fn a_define_that_both_sides_have_is_compared() {
    let shell = Shell::new();
    let write = |name: &str, lines: &str| {
        shell
            .write(name, format!("MODULE main\nIVAR go : boolean;\nVAR req : boolean;\n{lines}\n"));
    };
    let toggle = "VAR t : boolean; ASSIGN init(t) := FALSE; next(t) := !t;";
    for (wrong, right, specification) in [
        ("TRUE", "req & t", "req & t"),
        ("go", "go & t", "t & go"),
        ("t ? 3 : 0", "t ? 2 : 0", "t ? 1 + 1 : 0"),
        ("t ? on : off", "t ? off : on", "!t ? on : off"),
        ("3", "t ? 1 : 2", "{1, 2}"),
        ("[req, t]", "[t, req]", "[t, req]"),
        ("0ud2_1", "word1(t) :: 0ub1_0", "t ? 0ud2_2 : 0ud2_0"),
    ] {
        for (name, value) in
            [("wrong.smv", wrong), ("right.smv", right), ("spec.smv", specification)]
        {
            write(
                name,
                &format!(
                    "{toggle} CONSTANTS on, off; DEFINE out := {value}; moves := next(t) = t;"
                ),
            );
        }
        shell.expect_each(&[
            ("inclusion right.smv spec.smv --hide t", 0, "included\n"),
            (
                "inclusion wrong.smv spec.smv --hide t --trace",
                1,
                "not included\ncounterexample: ...out...",
            ),
            ("inclusion equivalent wrong.smv spec.smv", 1, "not equivalent\n..."),
            ("inclusion wrong.smv spec.smv --hide out", 0, "included\n"),
        ]);
    }
    write("variable.smv", "VAR out : boolean; ASSIGN out := req;");
    write("same.smv", "DEFINE out := req;");
    write("other.smv", "DEFINE out := !req;");
    shell.write("wire.aag", "aag 2 2 0 1 0\n2\n4\n2\ni0 req\ni1 go\no0 out\n");
    for side in ["variable.smv", "wire.aag"] {
        shell.answers(&format!("inclusion equivalent same.smv {side}"), "equivalent");
        shell.answers(&format!("inclusion {side} other.smv"), "not included");
    }
}

#[test]
fn a_trace_gives_no_value_to_a_hidden_variable_of_the_rejecting_side() {
    let shell = with_counter("VAR own : boolean; ASSIGN own := TRUE;");
    shell
        .write("spec.smv", "MODULE main\nVAR count : 0..3; mode : {idle, run};\nINVAR count < 3\n");
    let trace = shell.run("inclusion m.smv spec.smv --hide own,mode --trace").out;
    assert!(trace.contains("count = 3, own") && !trace.contains("mode"), "{trace}");
}
