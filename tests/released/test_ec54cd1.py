"""The Python package of the release ec54cd1. Add to these tests; never edit them."""

import dataclasses
import threading
from datetime import timedelta

import inclusion
import pytest
from inclusion import Automaton, Certificate, Ltl, Specification, System, Word

LIMITS = {
    "timeout": timedelta(seconds=60),
    "memory": 1 << 30,
    "cancel": threading.Event(),
    "progress": lambda stats: None,
}
OPTIONS = LIMITS | {
    "threads": 1,
    "engine": "auto",
    "subsumption": True,
    "cross_check": False,
    "match_propositions": "name",
    "word_length": "shortest",
}
ALWAYS, NEVER, OFTEN = (
    Automaton(propositions=["a"], initial=[0], edges=edges)
    for edges in ([(0, "a", 0, [0])], [(0, "!a", 0, [0])], [(0, "a", 0, [0]), (0, "!a", 0)])
)
# The fields that a program may give or take by position.
FIELDS = {
    "Stats": "seconds product_states macrostates peak_memory",
    "Run": "prefix cycle",
    "Rejection": "text",
    "RunsDie": "text position states readable least_change",
    "NeverAccepts": "text states condition missed seen_for_ever is_of_every_run",
    "FormulaFails": "text conjunct part position",
    "Step": "letter state surviving",
    "Trace": "steps cycle_start accepted_by rejection text dot",
    "Explanation": "word run rejection converted text",
    "Validity": "flaw",
    "SccCounts": "transient rejecting weak deterministic general",
    "Classification": "acceptance converted sccs deterministic reverse_deterministic "
    "limit_deterministic weak safety ambiguity witness exact_engines",
}


@pytest.mark.parametrize("record", FIELDS)
def test_a_record_keeps_its_fields(record):
    expected = FIELDS[record].split()
    fields = [field.name for field in dataclasses.fields(getattr(inclusion, record))]
    assert fields[: len(expected)] == expected


def test_questions():
    result = inclusion.check(a=NEVER, b=inclusion.ltl(text="true & G F a"), **OPTIONS)
    assert not result and isinstance(result, inclusion.Result)
    assert (result.verdict, result.reason, result.accepted_by) == ("not-included", None, "A")
    assert (result.violates, result.is_shortest, result.certificate) == ("G F a", True, None)
    assert (str(result.counterexample), result.warnings) == ("cycle{!a}", ())
    assert isinstance(result.engine, str) and isinstance(result.stats, inclusion.Stats)
    assert isinstance(result.trace().rejection, inclusion.FormulaFails)
    assert inclusion.equivalent(a=ALWAYS, b=OFTEN, certify=False, **OPTIONS).accepted_by == "B"
    assert inclusion.universal(b=Ltl(text="a | !a"), certify=False, **OPTIONS)
    assert not inclusion.empty(a=OFTEN, certify=False, **OPTIONS)
    assert str(inclusion.accepts(a=ALWAYS, word="cycle{1}", **OPTIONS).completion) == "cycle{a}"
    assert Specification(b=OFTEN, **OPTIONS).check(a=ALWAYS, **LIMITS).verdict == "included"
    for engine in ("ncb", "nsbc", "rank", "tight-rank", "slice", "safra"):
        assert inclusion.check(ALWAYS, OFTEN, engine=engine, match_propositions="position")
    for length in ("as-found", "short"):
        assert not inclusion.check(NEVER, OFTEN, word_length=length)


def test_operations():
    word = Word(prefix=[], cycle=[set()], propositions=["a"])
    assert (word.prefix, word.cycle, word.propositions) == ((), (frozenset(),), ("a",))
    for same in (
        inclusion.complement(b=~Ltl("G F a"), raw=False, **OPTIONS),
        inclusion.difference(a=OFTEN, b=NEVER, **OPTIONS),
        inclusion.reduce(a=OFTEN, **OPTIONS),
        inclusion.translate(formula=Ltl("G F a"), **OPTIONS),
        inclusion.parse(text=inclusion.convert(a=OFTEN, to="hoa", **OPTIONS), name="x", **LIMITS),
    ):
        assert inclusion.equivalent(same, OFTEN)
    assert inclusion.classify(b=OFTEN, **OPTIONS).ambiguity == "unambiguous"
    assert isinstance(inclusion.explain(b=ALWAYS, word=word).rejection, inclusion.RunsDie)
    assert inclusion.trace(word=word, a=NEVER, b=OFTEN, **OPTIONS).accepted_by == "A"
    assert len(inclusion.convert_pair(a=ALWAYS, b=OFTEN, to="ba", **OPTIONS)) == 2
    assert "digraph" in inclusion.convert(OFTEN, "dot")
    assert "digraph" in inclusion.draw_counterexample(a=NEVER, b=OFTEN, word=word, **OPTIONS)
    assert "digraph" in inclusion.draw_run_dag(b=OFTEN, word=word, **OPTIONS)


def test_an_automaton_is_built_and_read_back():
    built = Automaton(
        letters=["x"],
        initial=[0],
        edges=[(0, "x", 0, [1])],
        acceptance="Inf(1)",
        acceptance_sets=2,
        state_names={0: "only"},
        name="loop",
    )
    assert (built.name, built.state_count, built.edge_count) == ("loop", 1, 1)
    assert (built.alphabet, built.has_named_letters, built.initial) == (("x",), True, [0])
    assert (built.acceptance, built.acceptance_sets) == ("Inf(1)", 2)
    assert built.state_names == {0: "only"}
    assert built.edges(state=0) == [inclusion.Edge(source=0, label="x", target=0, marks=(1,))]


def test_files_and_certificates(tmp_path):
    certificate = inclusion.check(ALWAYS, OFTEN, certify=True).certificate
    for name, value in {"a.hoa": ALWAYS, "b.ltl": "G F a", "c.cert": certificate}.items():
        (tmp_path / name).write_text(str(value))
    assert inclusion.check(tmp_path / "a.hoa", tmp_path / "b.ltl")
    assert len(inclusion.read_all(path=tmp_path / "a.hoa", **LIMITS)) == 1
    assert Ltl.read(path=tmp_path / "b.ltl").propositions == ("a",)
    read = inclusion.read(path=tmp_path / "a.hoa", **LIMITS)
    assert inclusion.verify(Certificate.read(path=tmp_path / "c.cert"), read, OFTEN, **OPTIONS)
    assert inclusion.verify(Certificate(text=str(certificate)), NEVER, OFTEN, claim="included").flaw
    assert certificate.claim == "included"


def test_a_system():
    def worker(fairness):
        return System(
            propositions=["done"],
            letters=None,
            initial=[0],
            successors=lambda state: [] if state else [((), 0), ((), 1, list(fairness))],
            fairness=fairness,
            accepting=lambda state: True,
            stutter=lambda state: {"done"},
        )

    assert inclusion.check(worker({}), Ltl("F G done")).run == inclusion.Run((), (0,))
    for demand in ("weak", "strong", "unconditional"):
        result = inclusion.check(worker({"step": demand}), Ltl("F G done"))
        assert (result.verdict, result.deadlock_count, result.deadlock) == ("included", 1, 1)


def test_failures():
    with pytest.raises(inclusion.Error) as raised:
        inclusion.parse("HOA: v1\nStates: x")
    assert (raised.value.kind, raised.value.line) == ("invalid", 2)
    cancel = threading.Event()
    cancel.set()
    result = inclusion.check(ALWAYS, OFTEN, cancel=cancel)
    assert (result.verdict, result.reason) == ("unknown", "cancelled")
    with pytest.raises(inclusion.Stopped):
        bool(result)
    assert issubclass(inclusion.Stopped, inclusion.Error)
    assert issubclass(inclusion.InclusionWarning, UserWarning)
    assert isinstance(inclusion.__version__, str)
