"""Common mistakes that would let a broken system pass raise an error."""

import dataclasses
import functools
import itertools
import operator
import pickle
import time
import warnings
from collections import namedtuple
from pathlib import Path

import inclusion
import pytest
from inclusion import Automaton, System, check, ltl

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
    ("make", "message"),
    [
        (lambda: system(bad_in("ready"), "ready"), r"write `\['ready'\]`"),
        (lambda: system(bad_in(("x", "x")), ("x", "x")), "each item of `initial"),
        (lambda: system(bad_in(Idle(0)), Idle(0)), "each item of `initial"),
        (lambda: system(counts_in_place, [Box()]), "in place"),
        (lambda: system(crashes, [Idle(0)]), "equal in spite of their types"),
        (lambda: system(crashes, [(Idle(0), 1)]), "equal in spite of their types"),
        (lambda: automaton([(0, "!bad", [1, 2])], acceptance="t"), "universal branching"),
    ],
)
def test_a_common_mistake_is_an_error(make, message):
    with pytest.raises(inclusion.Error, match=message):
        check(make(), SAFE, allow="all")


@pytest.mark.parametrize(
    ("a", "kind", "cause"),
    [
        (automaton([(0, "bad", 0)]), "empty", "nothing is in an acceptance set"),
        (system(bad, fairness={"p": "unconditional"}), "empty", "unconditional fairness set 0"),
        (system(bad, accepting=lambda _: None), "empty", "no state that it reaches is accepting"),
        (system(stops), "dead-ends", "then stops"),
        (system(stops, stutter=lambda _: (), accepting=lambda s: s == 0), "dead-ends", "stops"),
        (FAULTS / "dead-end.hoa", "dead-ends", "then stops"),
    ],
)
def test_a_pass_that_means_nothing_is_refused_unless_it_is_allowed(a, kind, cause):
    with pytest.raises(inclusion.Refused, match=cause) as refusal:
        check(a, SAFE)
    assert refusal.value.kind == kind
    result = check(a, SAFE, allow=[kind])
    assert result.verdict == "included" and not result.warnings


def test_steps_without_end_are_held_to_the_timeout():
    endless = system(lambda _: (((), target) for target in itertools.count()))
    assert check(endless, SAFE, timeout=0.05).reason == "timeout"


def test_a_fold_gives_one_flat_junction():
    parts = [ltl(f"G p{number}") for number in range(20_000)]
    folded = functools.reduce(operator.and_, parts)
    assert pickle.loads(pickle.dumps(folded)).propositions == folded.propositions
    a, b, c, d = parts[:4]
    both = a & b
    texts = [str(each) for each in (both & c, both & d, c & both, d & both, both, both | c)]
    assert [text.count("G") for text in texts] == [3, 3, 3, 3, 2, 3]
    assert texts[1] == "(G p0) & (G p1) & (G p3)" and texts[3] == "(G p3) & (G p0) & (G p1)"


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
    ("call", "message"),
    [
        (lambda: ltl("G x # y"), "begin a comment"),
        (lambda: inclusion.reduce(ltl("Grant")), "could be a name"),
        (lambda: inclusion.accepts(ltl("G error"), "cycle{!eror}"), "leaves out `error`"),
        (lambda: inclusion.empty(FAULTS / "xspin.ltl"), "negation"),
    ],
)
def test_ambiguous_text_is_refused(call, message):
    with pytest.raises(inclusion.Error, match=message):
        call()


def test_a_list_of_formulas_is_refused():
    with pytest.raises(inclusion.Error, match="a list of 2"):
        check(SAFE, FAULTS / "two-lines.ltl")


def test_the_stages_of_a_call_share_its_timeout():
    class SlowEvent:
        """Is polled before each stage, and sleeps past the timeout before the second."""

        calls = 0

        def is_set(self):
            self.calls += 1
            time.sleep(0.3 if self.calls > 1 else 0)
            return False

    with pytest.raises(inclusion.Stopped, match="timeout"):
        inclusion.convert(ltl("GF a"), "ba", timeout=0.25, cancel=SlowEvent())
