import pickle
from pathlib import Path

import inclusion
import pytest
from inclusion import Circuit, HyperLtl, hyper

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[2] / "examples"
PROPERTY = EXAMPLES / "noninterference.hq"


def test_a_leak_has_two_runs_and_its_repair_has_none():
    result = pickle.loads(pickle.dumps(hyper(PROPERTY, EXAMPLES / "password.smv")))
    assert not result and result.verdict == "violated"
    first, second = (word.values(1) for word in result.traces.runs.values())
    assert first["guess"] == second["guess"] and first["answer"] != second["answer"]
    assert str(result.traces).startswith("step  A") and "$scope module B" in result.traces.vcd
    repaired = hyper(PROPERTY, Circuit.read(EXAMPLES / "password-repaired.smv"))
    assert repaired and repaired.traces is None


def test_each_quantifier_may_have_its_own_model():
    small, large = (Circuit(f"MODULE main VAR n : 0..{top};") for top in (2, 5))
    beats = pickle.loads(pickle.dumps(HyperLtl("exists A. forall B. G(n[A] > n[B])")))
    assert beats.quantifiers == (("exists", "A"), ("forall", "B"))
    assert int(hyper(beats, large, small).traces.runs["A"].values(0)["n"]) > 2
    assert not hyper(beats, small, large)
    with pytest.raises(inclusion.Error, match="2 quantifiers, and gets 3 models"):
        hyper(beats, small, small, small)
    with pytest.raises(TypeError, match="HyperLtl"):
        hyper(str(beats), small)
    with pytest.raises(inclusion.Stopped):
        bool(hyper(beats, small, timeout=0))


def test_the_stored_sample_opens():
    given, result = pickle.loads((HERE / "hyper.pickle").read_bytes())
    assert str(given) == "exists A. G(n[A] = 2)" and result.verdict == "holds"
    assert result.traces.runs["A"].values(0) == {"n": "2"} and result.traces.cycle_start == 0
