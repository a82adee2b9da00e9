"""The installed package, as a user has it."""

import doctest
import pickle
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import inclusion
import pytest
from inclusion import Automaton, Specification, System, Word, check, ltl

ROOT = Path(__file__).parents[3]
LAZY, ARBITER, RESPONSE, READER, CLOSES = (
    ROOT / "examples" / name
    for name in ("lazy-arbiter.hoa", "arbiter.hoa", "response.hoa", "reader.ba", "closes.ba")
)
needs_dot = pytest.mark.skipif(shutil.which("dot") is None, reason="Graphviz is missing")


def endless():
    """Its complement has 2^40 states, so work on it ends only at a limit."""
    chain = [(state, "true", state + 1) for state in range(1, 40)]
    edges = [(0, "true", 0), (0, "a", 1), *chain, (40, "b", 0, [0])]
    return Automaton(propositions=["a", "b"], initial=[0], edges=edges)


def counter(**more):
    def steps(n):
        return [({"even"} if n % 2 == 0 else set(), n + 1)] if n < 3 else []

    return System(**{"propositions": ["even"], "initial": [0], "successors": steps, **more})


def test_a_result_is_true_false_or_raises():
    assert check(ARBITER, RESPONSE)
    result = check(inclusion.read(LAZY), ltl("G(req -> F grant)"), timeout=timedelta(seconds=60))
    assert not result and result.verdict == "not-included"
    assert str(result.counterexample) == "req & !grant; cycle{!req & !grant}"
    assert (result.counterexample.prefix, result.violates) == (({"req"},), "G(req -> F grant)")
    unknown = check(LAZY, RESPONSE, timeout=0)
    assert (unknown.verdict, unknown.reason, unknown.counterexample) == ("unknown", "timeout", None)
    with pytest.raises(inclusion.Stopped):
        bool(unknown)


@pytest.mark.filterwarnings("ignore::inclusion.InclusionWarning")
def test_the_cases_get_their_verdicts():
    folder = ROOT / "tests" / "cases"
    for line in (folder / "pairs.tsv").read_text().splitlines():
        a, b, expected = line.split("\t")[:3]
        try:
            verdict = check(folder / a, folder / b).verdict
        except inclusion.Error:
            verdict = "error"
        assert verdict == expected, a


@pytest.mark.parametrize(
    ("call", "exception", "cause"),
    [
        (lambda: inclusion.parse("HOA: v1\nStates: x"), inclusion.Error, "line 2"),
        (lambda: inclusion.read("no/such.hoa"), inclusion.Error, "cannot open"),
        (lambda: inclusion.read(ROOT), inclusion.Error, "directory"),
        (lambda: ltl("G("), inclusion.Error, "expected"),
        (lambda: inclusion.accepts(RESPONSE, "req;"), inclusion.Error, "expected"),
        (lambda: check(LAZY, READER), inclusion.Error, "named letters"),
        (lambda: check("G a", RESPONSE), TypeError, "ltl()"),
        (lambda: check(LAZY, RESPONSE, timout=1), TypeError, "timout"),
        (lambda: check(LAZY, RESPONSE, timeout=-1), ValueError, "timeout"),
        (lambda: check(LAZY, RESPONSE, word_length="tiny"), ValueError, "shortest"),
        (lambda: Specification(RESPONSE).check(LAZY, engine="rank"), TypeError, "no limit"),
        (lambda: Word([], ["ab"], ["a", "b"]), TypeError, "collection"),
        (
            lambda: Automaton(letters=["x"], initial=[0], edges=[(0, "y", 0)]),
            inclusion.Error,
            "`y`",
        ),
        (lambda: inclusion.complement(endless(), timeout=0.05), inclusion.Stopped, "timeout"),
        (
            lambda: check(counter(successors=lambda n: [({"odd"}, n)]), ltl("G even")),
            inclusion.Error,
            "odd",
        ),
        (lambda: check(counter(successors=lambda n: [n]), ltl("G even")), TypeError, "a step is"),
        (
            lambda: check(counter(successors=lambda n: [((), [n])]), ltl("G even")),
            TypeError,
            "unhashable",
        ),
        (
            lambda: check(counter(successors=lambda n: 1 / n), ltl("G even")),
            ZeroDivisionError,
            "zero",
        ),
    ],
)
def test_bad_input_raises(call, exception, cause):
    with pytest.raises(exception, match=re.escape(cause)):
        call()


@pytest.mark.parametrize(
    "options",
    [
        *({"engine": name} for name in ("ncb", "nsbc", "rank", "tight-rank", "slice", "safra")),
        *({"word_length": length} for length in ("as-found", "short", "shortest")),
        {"threads": 1, "memory": 1 << 30, "subsumption": False, "cross_check": True},
        {"match_propositions": "position"},
    ],
)
def test_an_option_keeps_the_verdicts(options):
    assert check(ARBITER, RESPONSE, **options) and not check(LAZY, RESPONSE, **options)


def test_an_error_has_its_kind_and_line():
    with pytest.raises(inclusion.Error) as raised:
        inclusion.parse("HOA: v1\nStates: x")
    assert (raised.value.kind, raised.value.line) == ("invalid", 2)


def test_streams_and_certificates_are_read_from_files(tmp_path):
    (tmp_path / "two.hoa").write_text(ARBITER.read_text() + RESPONSE.read_text())
    a, b = inclusion.read_all(tmp_path / "two.hoa")
    (tmp_path / "proof").write_text(str(check(a, b, certify=True).certificate))
    certificate = inclusion.Certificate.read(tmp_path / "proof")
    assert certificate.claim == "included" and inclusion.verify(certificate, a, b)


def test_the_other_questions_and_their_certificates():
    assert inclusion.equivalent(ltl("F F a"), ltl("F a"))
    assert inclusion.equivalent(ARBITER, RESPONSE).accepted_by == "B"
    assert inclusion.universal(ltl("F a | G !a")) and inclusion.empty(ltl("F a & G !a"))
    assert inclusion.accepts(RESPONSE, "req; cycle{1}").completion is not None
    assert not inclusion.accepts(RESPONSE, Word([{"req"}], [{"req": False}], ["req", "grant"]))
    certificate = check(ARBITER, RESPONSE, certify=True).certificate
    assert inclusion.verify(inclusion.Certificate(str(certificate)), ARBITER, RESPONSE)
    assert not inclusion.verify(certificate, LAZY, RESPONSE)
    assert not inclusion.verify(certificate, ARBITER, RESPONSE, claim="equivalent")


def test_the_operations():
    outside = inclusion.difference(LAZY, RESPONSE)
    assert check(outside, inclusion.complement(RESPONSE)) and not inclusion.empty(outside)
    assert inclusion.equivalent(inclusion.reduce(inclusion.translate(~ltl("F a"))), ltl("G !a"))
    assert inclusion.equivalent(
        inclusion.complement(CLOSES, raw=True), inclusion.complement(CLOSES)
    )
    assert inclusion.classify(ROOT / "examples" / "settles.hoa").ambiguity == "infinite"
    assert not check(*map(inclusion.parse, inclusion.convert_pair(LAZY, RESPONSE, "ba")))
    assert inclusion.draw_run_dag(RESPONSE, "cycle{req}").startswith("digraph")
    word = check(LAZY, RESPONSE).counterexample
    assert inclusion.draw_counterexample(LAZY, RESPONSE, word).startswith("digraph")


def test_explanations_and_traces_come_apart():
    explanation = inclusion.explain(READER, "open; close; cycle{read}")
    assert not explanation and isinstance(explanation.rejection, inclusion.RunsDie)
    assert (explanation.rejection.position, explanation.rejection.readable) == (2, ("open",))
    trace = check(LAZY, RESPONSE).trace()
    assert trace.steps[0].letter == {"req"} and trace.rejection.missed == ((0, False),)
    assert "B rejects" in str(trace) and check(ARBITER, RESPONSE).trace() is None


def test_an_automaton_is_read_back_and_rebuilt():
    original = inclusion.read(RESPONSE)
    parts = {
        "initial": original.initial,
        "edges": original.edges(),
        "acceptance": original.acceptance,
    }
    assert inclusion.equivalent(Automaton(propositions=original.alphabet, **parts), original)
    assert inclusion.equivalent(inclusion.parse(str(original)), original)
    with pytest.warns(inclusion.InclusionWarning, match="no initial state"):
        Automaton(propositions=[], initial=[], edges=[])


def test_a_built_automaton_shows_its_parts():
    built = Automaton(
        letters=["x"],
        initial=[0],
        edges=[(0, "x", 0, [1])],
        acceptance="Inf(1)",
        state_names={0: "only"},
        name="loop",
    )
    assert (built.name, built.state_count, built.edge_count) == ("loop", 1, 1)
    assert (built.alphabet, built.has_named_letters, built.initial) == (("x",), True, [0])
    assert (built.acceptance_sets, built.state_names) == (2, {0: "only"})
    assert built.edges(0) == [inclusion.Edge(source=0, label="x", target=0, marks=(1,))]


def test_everything_is_pickled():
    def copy(value):
        return pickle.loads(pickle.dumps(value))

    claim = inclusion.read(ROOT / "examples" / "response.never")
    for automaton in (
        claim,
        inclusion.reduce(claim),
        inclusion.read(READER),
        inclusion.reduce(READER),
    ):
        assert copy(automaton).alphabet == automaton.alphabet
        assert copy(automaton).edges() == automaton.edges()
    for result in (check(LAZY, ltl("G req"), timeout=60), inclusion.universal(CLOSES)):
        assert copy(result).counterexample == result.counterexample
        assert copy(result).trace() == copy(result.trace())
    assert inclusion.verify(
        copy(check(ARBITER, RESPONSE, certify=True).certificate), ARBITER, RESPONSE
    )
    assert copy(Specification(RESPONSE, timeout=60)).check(ARBITER)
    assert copy(inclusion.Error("text", "io", 3)).line == 3


def test_pickles_of_version_one_are_read():
    """The sample is as its release wrote it, and must never be changed."""
    kept = pickle.loads(Path(__file__).with_name("version-1.pickle").read_bytes())
    for name in ("read", "made", "formula"):
        assert inclusion.equivalent(kept[name], RESPONSE)
    assert inclusion.equivalent(kept["lettered"], READER)
    assert inclusion.accepts(READER, kept["word"])
    assert kept["specification"].check(ARBITER) and not kept["specification"].check(LAZY)
    assert str(kept["refuted"].counterexample) == "req & !grant; cycle{!req & !grant}"
    assert kept["refuted"].trace().steps == kept["trace"].steps
    assert inclusion.verify(kept["proved"].certificate, ARBITER, RESPONSE)
    assert kept["explanation"].rejection.position == 2
    assert kept["classification"].deterministic


def test_threads_share_a_specification():
    specification = Specification(RESPONSE)
    with ThreadPoolExecutor(4) as pool:
        verdicts = list(pool.map(lambda a: bool(specification.check(a)), [ARBITER, LAZY] * 20))
    assert verdicts == [True, False] * 20
    assert specification.check(ARBITER, timeout=0).verdict == "unknown"


def test_deadlocks_are_reported_and_may_stutter():
    result = check(counter(initial=iter([0])), ltl("G even"), allow="dead-ends,empty")
    assert result and (result.deadlock_count, result.deadlock) == (1, 3)
    result = check(counter(stutter=lambda n: ()), ltl("G F even"))
    assert result.run == inclusion.Run((0, 1, 2), (3,)) and "G F even" in str(result.trace())


def test_fairness_and_named_letters():
    def steps(state):
        if state == "closed":
            yield "open", "busy"
        else:
            yield "read", "busy"
            yield "close", "closed", ["closing"]

    def reader(fairness):
        letters = ["open", "read", "close"]
        return System(
            letters=letters, initial=["closed"], successors=steps, fairness={"closing": fairness}
        )

    assert check(reader("weak"), CLOSES) and check(reader("strong"), CLOSES)
    lazy = System(letters=["read"], initial=[0], successors=lambda state: [("read", state)])
    assert check(lazy, CLOSES).counterexample == Word([], ["read"])


def test_python_goes_on_during_a_call_and_can_cancel_it():
    cancel, seen = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(
            inclusion.complement, endless(), cancel=cancel, progress=lambda _: seen.set()
        )
        assert seen.wait(60)
        cancel.set()
        assert call.exception().kind == "cancelled"


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_stops_a_call():
    def interrupt(_):
        threading.Timer(0, signal.raise_signal, [signal.SIGINT]).start()

    # A job in the background inherits that SIGINT is ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        inclusion.complement(endless(), progress=interrupt)
    with pytest.raises(KeyboardInterrupt):
        check(counter(successors=lambda n: [({"even"}, n + 1)]), ltl("G even"), progress=interrupt)


def test_spots_objects_are_taken_as_they_are():
    spot = pytest.importorskip("spot")
    often, formula = spot.translate("GF a", "parity"), spot.formula('F a & F "x > 0"')
    assert check(often, spot.formula("F a"))
    with pytest.raises(inclusion.Refused, match="has no proposition `x > 0`"):
        check(often, formula)
    assert check(spot.formula("GF req"), spot.formula("F req"))
    word = spot.translate("!a & X GF a").accepting_word()
    assert inclusion.accepts(often, word)
    assert spot.automaton(str(inclusion.translate(often))).equivalent_to(often)


@needs_dot
def test_pictures_show_names_as_text():
    name = '<b>&"x"'
    automaton = Automaton(
        letters=[name], initial=[0], edges=[(0, name, 0, [0])], state_names={0: name}
    )
    result = inclusion.empty(automaton)
    for picture in (
        automaton._repr_svg_(),
        result.counterexample._repr_svg_(),
        result._repr_html_(),
    ):
        assert "<svg" in picture and "&lt;b&gt;" in picture and name not in picture


@needs_dot
def test_the_notebook_runs_and_draws():
    nbclient = pytest.importorskip("nbclient")
    nbformat = pytest.importorskip("nbformat")
    pytest.importorskip("ipykernel")
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=ROOT / "examples")
    outputs = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert sum("<svg" in str(data) for data in outputs) >= 3


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md", "docs/reference/python.md"])
def test_the_documents_snippets_run(page):
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert snippets
    subprocess.run([sys.executable, "-c", "\n".join(snippets)], cwd=ROOT, check=True)


def test_the_docstring_runs():
    assert doctest.testmod(inclusion) == (0, 3)


def test_the_command_is_installed():
    command = Path(sysconfig.get_path("scripts"), "inclusion")
    printed = subprocess.check_output([command, "--version"], text=True)
    assert printed.split() == ["inclusion", inclusion.__version__]
