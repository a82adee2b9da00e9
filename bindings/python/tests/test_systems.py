"""Bad prefixes, traces, lists and limits for systems."""

import copy
import os
import pickle
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import inclusion
import pytest
from inclusion import InclusionWarning, Requirements, Specification, System, check, ltl

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[2] / "examples"
NEVER_BAD = ltl("G !bad")


def count_on(n):
    return [({"bad"} if n == 3 else set(), (n + 1) % 2**32)]


COUNTER = System(propositions=["bad"], initial=[0], successors=count_on)


def test_a_bad_prefix_is_told_while_the_check_goes_on():
    cancel = threading.Event()
    with pytest.warns(InclusionWarning) as warned:
        result = check(
            COUNTER, NEVER_BAD, cancel=cancel, progress=lambda _: warned and cancel.set()
        )
    assert "violates G !bad by the states 0, 1, 2, 3" in str(warned[0].message)
    assert (result.verdict, result.bad_prefix.states) == ("unknown", (0, 1, 2, 3))
    assert "bad prefix of 4 steps" in result.warnings[0]
    assert [step.state for step in result.trace().steps] == ["0", "1", "2", "3"]


def test_the_function_for_a_bad_prefix_can_cancel_or_raise():
    told = []
    with pytest.warns(InclusionWarning, match="bad prefix"):
        result = check(replace(COUNTER, on_bad_prefix=lambda p: not told.append(p)), NEVER_BAD)
    assert result.reason == "cancelled" and told == [result.bad_prefix]
    assert told[0].letters == (set(), set(), set(), {"bad"})
    for b in (NEVER_BAD, Requirements([NEVER_BAD, "GF bad"])):
        with pytest.raises(ZeroDivisionError):
            check(replace(COUNTER, on_bad_prefix=lambda _: 1 / 0), b)


def test_under_the_promise_the_prefix_is_the_verdict():
    result = check(replace(COUNTER, never_ends=True), NEVER_BAD)
    assert not result and result.run is None and result.violates == "G !bad"
    assert result.trace().cycle_start == 4 and "whatever follows" in result._repr_html_()


def test_the_stored_sample_opens():
    result = pickle.loads((HERE / "systems.pickle").read_bytes())
    assert result.bad_prefix == check(replace(COUNTER, never_ends=True), NEVER_BAD).bad_prefix
    assert result.trace().steps[3].state == "3"


def ring(calls):
    def steps(state):
        calls.append(state)
        return [({"even"} if state[0] % 2 == 0 else set(), ((state[0] + 1) % 4, "<b>"))]

    return System(propositions=["even", "bad"], initial=[(0, "<b>")], successors=steps)


def test_a_trace_shows_the_callers_states():
    result = check(ring([]), ltl("FG even"))
    assert [step.state for step in result.trace().steps][:2] == ["(0, '<b>')", "(1, '<b>')"]
    assert "(1, '<b>')" in result.trace().dot and "&lt;b&gt;" in result._repr_html_()


def test_a_list_unfolds_a_system_once():
    calls, requirements = [], Requirements({"a": "G(bad -> F even)", "b": "G even", "c": "GF even"})
    report = check(ring(calls), requirements, vacuity=True)
    assert [bool(result) for result in report.values()] == [True, False, True] and len(calls) == 4
    assert report["a"].vacuous == ("bad", "F even") and report["c"].vacuous == ()
    assert report["b"].trace().steps[1].state == "(1, '<b>')"


def test_a_system_may_be_empty():
    result = inclusion.empty(ring([]))
    assert not result and len(result.run.cycle) == 4 and result.bad_prefix is None
    assert result.trace().rejection is None
    assert inclusion.empty(replace(ring([]), accepting=lambda _: False))
    assert not inclusion.empty(System(letters=["x"], initial=[0], successors=lambda _: [("x", 0)]))


def test_a_limit_during_the_preparation_gives_unknown():
    cancel = threading.Event()
    cancel.set()
    for b in (NEVER_BAD, inclusion.translate(NEVER_BAD)):
        assert check(COUNTER, b, cancel=cancel).reason == "cancelled"
        assert check(COUNTER, b, timeout=0).reason == "timeout"
        late = Specification(b, timeout=0)
        assert late.check(COUNTER).reason == "timeout" and late.check(ring([]), timeout=60)


def test_a_changed_answer_is_the_callers_error():
    letter = iter(["bad"])
    with pytest.raises(inclusion.Error, match="iterator that is used up") as raised:
        check(replace(COUNTER, successors=lambda _: [(letter, 0)]), NEVER_BAD)
    assert raised.value.kind == "invalid"


def test_formulas_compare_hash_and_combine():
    a, b, c = ltl("G a"), ltl("F b"), ltl("a U c")
    assert len({a, ltl("[] (a)"), pickle.loads(pickle.dumps(a))}) == 1
    assert a & b & c == a & (b & c) == ltl("G a & F b & (a U c)") != b & a & c
    assert ~(a | b) == ltl("!(G a | F b)") != ltl("!(G a & F b)") and a != "G a"
    assert check(a & b, a | c) and check(a, a & b).violates == "F b"


def test_read_opens_whatever_the_file_holds(tmp_path):
    (tmp_path / "one.ltl").write_text("# The last line has no line break.\nG !bad")
    assert inclusion.read(tmp_path / "one.ltl") == NEVER_BAD
    assert isinstance(inclusion.read(EXAMPLES / "arbiter.ltl"), Requirements)
    assert check(*(inclusion.read(EXAMPLES / f"arbiter.{kind}") for kind in ("aag", "tlsf")))


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="pipes have no paths")
def test_read_tells_the_kind_of_a_pipe():
    output, source = os.pipe()
    with open(source, "wb") as pipe:
        pipe.write((EXAMPLES / "arbiter.aag").read_bytes())
    with open(output, "rb"):
        assert isinstance(inclusion.read(f"/dev/fd/{output}"), inclusion.Circuit)


def test_a_specification_pickles_without_its_event():
    cancel = threading.Event()
    specification = Specification(NEVER_BAD, cancel=cancel)
    with pytest.warns(InclusionWarning, match="without its `cancel`"):
        stored = pickle.dumps(specification)
    cancel.set()
    assert pickle.loads(stored).check(ring([]))
    assert copy.copy(specification).check(ring([])).reason == "cancelled"


DAEMONS = """
import atexit, threading, time
atexit.register(lambda: print(answered.clear() or answered.wait(60)))
import inclusion as I
answered, never_bad = threading.Event(), I.ltl("G !bad")
endless = I.System(propositions=["bad"], initial=[0], successors=lambda n: [(set(), n + 1)])
def again_and_again():
    while I.check(never_bad, never_bad):
        answered.set()
for work in (lambda: I.check(endless, never_bad), again_and_again):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.02)
"""


def test_the_interpreter_exits_while_daemon_threads_check():
    for _ in range(40):
        done = subprocess.run([sys.executable, "-c", DAEMONS], capture_output=True, check=False)
        assert (done.returncode, done.stdout, done.stderr) == (0, b"True\n", b"")
