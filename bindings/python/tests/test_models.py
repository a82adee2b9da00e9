import pickle
from pathlib import Path

import inclusion
import pytest
from inclusion import Circuit, check, ltl

HERE = Path(__file__).parent
COUNTER = """MODULE main
VAR count : 0..3;
ASSIGN init(count) := 0; next(count) := (count + 1) mod {};
INVARSPEC NAME small := count < 3
CTLSPEC NAME again := AG EF count = 0
"""


def test_a_model_has_a_result_for_each_of_its_properties():
    model = Circuit(COUNTER.format(4))
    assert model.properties == {"small": "count < 3", "again": "AG EF count = 0"}
    report = pickle.loads(pickle.dumps(model.check()))
    assert not report and report["again"].reason == "unsupported"
    word = report["small"].counterexample
    assert [word.values(step) for step in range(4)] == [{"count": str(n)} for n in range(4)]
    assert str(word).startswith("count = 0; count = 1;") and report["small"].finite_run == 4
    assert "b11 " in report["small"].trace().vcd
    with pytest.raises(inclusion.Error, match="AIGER"):
        report["small"].witness()


def test_an_unsupported_property_is_no_pass():
    with pytest.raises(inclusion.Stopped, match="unsupported"):
        bool(Circuit(COUNTER.format(3)).check())


def test_a_model_names_the_line_that_rejects_a_word():
    why = check(Circuit(COUNTER.format(4)), Circuit(COUNTER.format(3))).trace().rejection
    assert why == inclusion.ModelDiffers(why.text, 3, 3)


def test_a_bad_state_has_a_witness():
    (result,) = Circuit("aag 2 1 1 0 0 1\n2\n4 2\n4\n").check().values()
    assert result.witness() == "1\nb0\n0\n1\n0\n.\n"


def test_a_pickled_formula_keeps_its_declarations():
    formula = ltl("VAR level : 0..2;\nG(level < 3)")
    assert inclusion.universal(pickle.loads(pickle.dumps(formula)))


def test_the_stored_sample_opens():
    result, why = pickle.loads((HERE / "models.pickle").read_bytes())
    assert result.counterexample.values(3) == {"count": "3"} and len(result.trace().steps) == 4
    assert why == inclusion.ModelDiffers(why.text, 3, 3)
