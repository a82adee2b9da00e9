"""Circuits, and specifications in TLSF."""

import pickle
from pathlib import Path

import inclusion
import pytest
from inclusion import Circuit, Ltl, check, ltl

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[2] / "examples"
SPECIFICATION = EXAMPLES / "arbiter.tlsf"


def test_a_failure_names_its_guarantee_and_the_latches():
    assert check(EXAMPLES / "arbiter.aag", SPECIFICATION)
    result = check(EXAMPLES / "unfair-arbiter.aag", SPECIFICATION)
    text = "&&[0 <= i < n] G(req[i] -> F grant[i])"
    assert result.guarantee == inclusion.Guarantee(str(SPECIFICATION), 25, text)
    trace = result.trace()
    assert trace.outputs == {"grant_0", "grant_1"}
    assert [step.latches for step in trace.steps] == [set(), {"chose_0"}]


def test_a_circuit_goes_wherever_an_automaton_does():
    circuit = Circuit((EXAMPLES / "arbiter.aag").read_text())
    assert (circuit.inputs, circuit.outputs) == (("req_0", "req_1"), ("grant_0", "grant_1"))
    assert circuit.latch_count == 1 and inclusion.translate(circuit).state_count == 2
    formula = ltl("grant_0 & G(grant_0 xor grant_1) & G(grant_0 xor X grant_0)")
    assert inclusion.equivalent(formula, circuit)
    assert inclusion.Specification(circuit).check(formula)
    assert check(circuit, inclusion.Requirements(["GF grant_0", "GF grant_1"]))
    why = inclusion.explain(circuit, "cycle{req_0 & req_1 & grant_0 & !grant_1}").rejection
    assert why == inclusion.CircuitDiffers(why.text, "grant_0", True, False, 1)
    with pytest.raises(inclusion.Error, match="certificate cannot cover"):
        check(circuit, circuit, certify=True)


def test_parameters_are_set_and_pickled():
    three = pickle.loads(pickle.dumps(Ltl.read(SPECIFICATION, parameters={"n": 3})))
    assert "grant_2" in three.propositions
    with pytest.raises(inclusion.Error, match="req_2"):
        check(EXAMPLES / "arbiter.aag", three)
    with pytest.raises(inclusion.Error, match="parameter"):
        Ltl.read(SPECIFICATION, parameters={"m": 3})


def test_the_stored_sample_opens():
    circuit, formula, result, trace, why = pickle.loads((HERE / "circuits.pickle").read_bytes())
    assert check(circuit, formula).guarantee == result.guarantee
    assert result.guarantee.line == 25 and result.trace().steps == trace.steps
    assert trace.steps[1].latches == {"chose_0"} and why.signal == "grant_0"


def test_a_stored_specification_keeps_its_conversion():
    as_written, converted = pickle.loads((HERE / "targets.pickle").read_bytes())
    assert inclusion.equivalent(as_written, ltl("G(r -> g)"))
    assert inclusion.equivalent(converted, ltl("G(X r -> g)"))


def test_hidden_signals_are_the_choices_of_the_specification():
    specification = EXAMPLES / "any-arbiter.aag"
    with pytest.raises(inclusion.Refused, match="pick"):
        check(EXAMPLES / "round-robin.aag", specification)
    assert check(EXAMPLES / "round-robin.aag", specification, hide="pick[0], pick[1]")
    prepared = pickle.loads(pickle.dumps(inclusion.Specification(specification, hide=["pick*"])))
    result = prepared.check(EXAMPLES / "priority.aag")
    assert not result and "pick[0]" not in result.counterexample.propositions
    why = result.trace().rejection
    assert why == inclusion.NoHiddenValues(why.text, None)


def test_languages_are_intersected_united_and_projected():
    both = inclusion.intersection(ltl("G(a -> b)"), ltl("G(b -> c)"))
    for ends in (inclusion.projection(both, ["b"]), inclusion.translate(both, hide="b")):
        assert ends.alphabet == ("a", "c") and inclusion.equivalent(ends, ltl("G(a -> c)"))
    assert 'AP: 2 "a" "c"' in inclusion.convert(both, "hoa", hide="b")
    assert inclusion.universal(inclusion.union(ltl("G a"), ltl("F !a")))


def test_a_stored_result_keeps_its_hidden_names():
    result, why = pickle.loads((HERE / "hiding.pickle").read_bytes())
    assert result.trace().rejection == why == inclusion.NoHiddenValues(why.text, 0)
