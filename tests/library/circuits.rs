//! AIGER, and questions about circuits.

use inclusion::{Circuit, Error, ErrorKind, Ltl, Options, Reader};

use crate::path;

fn circuit(text: impl AsRef<[u8]>) -> Result<Circuit, Error> {
    Reader::new(text.as_ref()).circuit()
}

#[track_caller]
fn meets(circuit: &Circuit, formula: &str) -> bool {
    inclusion::check(circuit, &formula.parse::<Ltl>().unwrap(), &Options::new())
        .unwrap()
        .is_included()
}

#[test]
fn what_yosys_and_abc_write_is_read() {
    let specification = Ltl::read(path("examples/arbiter.tlsf")).unwrap();
    let [yosys, abc] = ["yosys", "abc"]
        .map(|tool| Circuit::read(path(&format!("tests/library/circuits/{tool}.aig"))).unwrap());
    assert!(inclusion::equivalent(&yosys, &abc, &Options::new()).unwrap().is_included());
    // It forgets a request that loses.
    let outcome = inclusion::check(&abc, &specification, &Options::new()).unwrap();
    assert!(outcome.violated_guarantee().unwrap().text.contains("req[i] -> F grant[i]"));
    assert!(meets(&abc, r#"G !("grant[0]" & "grant[1]")"#));
    // The latch starts as 1.
    assert!(
        meets(&yosys, r#""req[1]" -> "grant[1]""#) && !meets(&yosys, r#""req[0]" -> "grant[0]""#)
    );
}

#[test]
fn signals_without_a_symbol_are_numbered_and_bad_states_are_outputs() {
    let delay = circuit("REALIZABLE\naag 3 2 1 1 0 1\n2\n4\n6 2\n6\n4\ni1 b\n").unwrap();
    assert_eq!(
        (delay.inputs(), delay.outputs()),
        (&["i0", "b"].map(String::from)[..], &["o0", "b0"].map(String::from)[..])
    );
    assert!(meets(&delay, "!o0 & G(i0 <-> X o0)") && !meets(&delay, "G !b"));
    assert!(meets(&delay, "G(b0 <-> b) & G(l0 <-> o0)"));
}

#[test]
fn a_latch_may_start_as_an_input_a_latch_or_a_gate() {
    let copies =
        circuit("aag 5 1 3 0 1\n2\n4 4 2\n6 6 5\n8 0 10\n10 4 2\ni0 d\nl0 u\nl1 v\nl2 w\n")
            .unwrap();
    assert_eq!(copies.latch_count(), 3);
    assert!(meets(&copies, "(d <-> G u) & (!d <-> G v) & (w <-> d) & X G !w"));
    assert!(!meets(&copies, "u") && !meets(&copies, "v"));
}

#[test]
fn fairness_and_an_eventuality_may_be_met_at_different_steps() {
    let fair = circuit("aag 2 1 1 1 0 0 0 0 1\n2\n4 3 1\n4\n2\n").unwrap();
    assert!(meets(&fair, "GF i0") && !meets(&fair, "F(G i0 R (o0 | i0))"));
}

#[test]
fn latches_that_a_requirement_does_not_depend_on_cost_nothing() {
    // A shift register with 2^100 states.
    let latches = String::from_iter((2..102).map(|own| format!("{} {}\n", 2 * own, 2 * own - 2)));
    let register = circuit(format!("aag 101 1 100 2 0\n2\n{latches}4\n202\n")).unwrap();
    let outcome =
        inclusion::check(&register, &"G(i0 -> X o0)".parse::<Ltl>().unwrap(), &Options::new())
            .unwrap();
    assert!(outcome.is_included() && outcome.stats().product_states < 10);
    assert!(meets(&register, "G(o0 -> X[99] o1)") && !meets(&register, "G !o1"));
}

#[test]
fn bad_aiger_is_refused_at_its_line() {
    let bad: [(&[u8], usize, &str); 14] = [
        (b"aag 2147483648 0 0 0 2147483648\n", 1, "limit"),
        (b"aig 99999999999999999999999 0 0 0 0\n", 1, "limit"),
        (b"aag 1 1 0 0\n", 1, "counts"),
        (b"aag 1 1 1 0 0\n2\n4 2\n", 1, "1 variables for 2"),
        (b"aag 2 0 0 1 2\n2\n2 4 1\n4 2 1\n", 4, "combinational loop"),
        (b"aag 2 1 0 1 0\n2\n4\n", 3, "never defined"),
        (b"aag 2 2 0 0 0\n2\n2\n", 3, "defined twice"),
        (b"aag 1 1 0 0 0\n3\n", 2, "even literal"),
        (b"aag 1 1 0 1 0\n2\n4\n", 3, "past the header"),
        (b"aag 3 1 2 0 0\n2\n4 2 6\n6 2 4\n", 4, "depends on itself"),
        (b"aag 1 1 0 1 0\n2\n2\n3\n", 4, "too small"),
        (b"aag 1 1 0 1 0\n2\n2\ni0 a\no0 a\n", 5, "called `a`"),
        (b"aag 1 1 0 0 0\n2\ni1 a\n", 3, "no such signal"),
        (b"aig 2 1 0 1 1\n4\n\x02", 3, "cut short"),
    ];
    for (text, line, cause) in bad {
        let error = circuit(text).unwrap_err();
        assert!(error.line() == Some(line) && format!("{error:#}").contains(cause), "{error:#}");
    }
    assert_eq!(circuit(bad[0].0).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_long_chain_of_gates_needs_no_stack() {
    let count = 200_000;
    let gates = String::from_iter(
        (3..count + 3).rev().map(|own| format!("{} {} 2\n", 2 * own, 2 * own - 1)),
    );
    let chain =
        circuit(format!("aag {0} 2 0 1 {count}\n2\n4\n{1}\n{gates}", count + 2, 2 * count + 4))
            .unwrap();
    assert!(meets(&chain, "G(o0 <-> i0 & i1)"));
}
