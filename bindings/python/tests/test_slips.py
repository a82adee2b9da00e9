"""Ordinary mistakes, by which a broken system would pass, get an error or a warning."""

import dataclasses
import time
import warnings
from collections import namedtuple
from pathlib import Path

import inclusion
import pytest
from inclusion import Automaton, InclusionWarning, System, check, ltl

FAULTS = Path(__file__).parents[3] / "tests" / "faults"
SAFE = ltl("G !bad")
Idle, Crash = namedtuple("Idle", "n"), namedtuple("Crash", "n")


def system(successors, initial=(0,), **more):
    return System(propositions=["bad"], initial=initial, successors=successors, **more)


def automaton(edges, **more):
    return Automaton(propositions=["bad"], initial=[0], edges=edges, **more)


def bad_in(*states):
    return lambda state: [({"bad"} if state in states else set(), state)]


def bad(_state):
    return [({"bad"}, 0)]


def stops(state):
    return [] if state else [(set(), 0), ({"bad"}, 1)]


class Box:
    count = 0


def counts_in_place(box):
    box.count += 1
    yield {"bad"} if box.count > 50 else set(), box


def crashes(state):
    is_idle = type(state[0] if type(state) is tuple else state) is Idle
    target = (Crash(0), 1) if type(state) is tuple else Crash(0)
    return [(set(), target)] if is_idle else [({"bad"}, state)]


@pytest.mark.parametrize(
    ("a", "slip"),
    [
        (system(bad_in("ready"), "ready"), r"write `\['ready'\]`"),
        (system(bad_in(("x", "x")), ("x", "x")), "each item of `initial"),
        (system(bad_in(Idle(0)), Idle(0)), "each item of `initial"),
        (automaton([(0, "bad", 0)]), "nothing is in an acceptance set"),
        (system(bad, fairness={"p": "unconditional"}), "unconditional fairness set 0"),
        (system(bad, accepting=lambda _: None), "no state that it reaches is accepting"),
        (system(stops, stutter=lambda _: (), accepting=lambda s: s == 0), "not accepting"),
        (system(counts_in_place, [Box()]), "in place"),
        (system(crashes, [Idle(0)]), "equal in spite of their types"),
        (system(crashes, [(Idle(0), 1)]), "equal in spite of their types"),
        (FAULTS / "dead-end.hoa", "deadlocks in state `1`"),
        (ltl("G bad & F !bad"), "unsatisfiable"),
    ],
)
def test_a_slip_is_named_in_a_warning_and_in_the_result(a, slip):
    with pytest.warns(InclusionWarning, match=slip):
        result = check(a, SAFE)
    assert result.verdict == "included" and result.warnings


def test_a_list_as_a_target_is_warned_of():
    with pytest.warns(InclusionWarning, match="universal branching"):
        automaton([(0, "!bad", [1, 2]), (1, "bad", 1), (2, "!bad", 2)], acceptance="t")


def test_an_iterator_that_is_used_up_is_an_error():
    table = {0: iter([((), 0), ((), 1)]), 1: iter([((), 2)]), 2: iter([({"bad"}, 2)])}
    with pytest.raises(inclusion.Error, match="used up"):
        check(system(table.get, stutter=lambda _: ()), SAFE)


def test_a_program_that_is_right_gets_no_warning():
    @dataclasses.dataclass(frozen=True)
    class Phase:
        name: str

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert not check(system(bad_in("ready"), ["ready"]), SAFE)
        assert check(system(bad_in(), (0, 1)), SAFE)
        assert check(system(bad_in(), [Phase("idle")]), SAFE)
        assert check(system(lambda _: [((), (0,)), ((), Idle(False))], [Idle(0)]), SAFE)
        assert check(automaton([(0, "!bad", (0, 1)), (1, "1", 1)], acceptance="t"), SAFE)
        assert inclusion.empty(automaton([(0, "bad", 0)]))


def test_an_interrupt_gets_out_of_the_search_for_a_word():
    def steps(count):
        if count == 5:
            raise KeyboardInterrupt
        return [((), count + 1)]

    with pytest.raises(KeyboardInterrupt):
        check(system(steps), ltl("!bad"))


@pytest.mark.parametrize(
    ("call", "doubt"),
    [
        (lambda: ltl("G x # y"), "begins a comment"),
        (lambda: inclusion.reduce(ltl("Grant")), "read as `G rant`"),
        (lambda: inclusion.accepts(ltl("G error"), "cycle{!eror}"), "but it has `eror`"),
        (lambda: inclusion.empty(FAULTS / "xspin.ltl"), "negation"),
    ],
)
def test_doubtful_text_is_warned_of(call, doubt):
    with pytest.warns(InclusionWarning, match=doubt):
        call()


def test_a_list_of_formulas_is_refused():
    with pytest.raises(inclusion.Error, match="a list of 2"):
        check(SAFE, FAULTS / "two-lines.ltl")


def test_the_stages_of_a_call_share_its_timeout():
    class Dawdler:
        """It is asked before each stage, and lets the time pass before the second."""

        calls = 0

        def is_set(self):
            self.calls += 1
            time.sleep(0.3 if self.calls > 1 else 0)
            return False

    with pytest.raises(inclusion.Stopped, match="timeout"):
        inclusion.classify(ltl("GF a"), timeout=0.25, cancel=Dawdler())
