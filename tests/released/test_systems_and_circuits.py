"""What came with lists, circuits and bad prefixes."""

import inclusion

DELAY = "aag 2 1 1 1 0\n2\n4 2\n4\ni0 r\nl0 m\no0 g\n"
SOON = """INFO { SEMANTICS: Mealy TARGET: Mealy } GLOBAL { PARAMETERS { n = 1 } }
MAIN { INPUTS { r } OUTPUTS { g } ASSERT { r -> X[n] g } }"""


def test_circuits():
    circuit = inclusion.Circuit(DELAY, name="delay")
    assert (circuit.inputs, circuit.outputs, circuit.latch_count) == (("r",), ("g",), 1)
    result = inclusion.check(circuit, inclusion.Ltl(SOON, name="soon", parameters={"n": 0}))
    assert result.guarantee == inclusion.Guarantee(file="soon", line=2, text="r -> X[n] g")
    assert result.trace().outputs == {"g"} and result.trace().steps[0].latches == set()


def test_systems():
    told, a = [], inclusion.ltl("G a")
    system = inclusion.System(
        propositions=["a"],
        initial=[0],
        successors=lambda n: [({"a"} if n == 0 else set(), n + 1)],
        never_ends=True,
        on_bad_prefix=told.append,
    )
    prefix = inclusion.Requirements({"all": (a & a) | a}).check(system)["all"].bad_prefix
    assert isinstance(prefix, inclusion.BadPrefix) and told == [prefix]
    assert (prefix.states, prefix.letters) == ((0, 1), ({"a"}, set()))
    assert str(prefix.word) == "a; cycle{!a}" and inclusion.ltl(prefix.violates) == a & a | a
    assert not inclusion.empty(system)
