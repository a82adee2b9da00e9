"""Is every infinite word of one ω-automaton or LTL formula a word of another?

    >>> import inclusion
    >>> result = inclusion.check(inclusion.ltl("F a"), inclusion.ltl("G F a"), timeout=10)
    >>> result.verdict, str(result.counterexample)
    ('not-included', 'a; cycle{!a}')

Wherever an automaton goes, so does a formula, a `Circuit`, a `pathlib.Path`, or an automaton or
formula of Spot. These keyword options go with every call that may take long:

    timeout             seconds, or a timedelta
    memory              bytes
    cancel              a threading.Event that stops the call once it is set
    progress            a function that is given `Stats` about ten times a second
    threads             the most threads for a hard pair; by default the cores available
    engine              "auto", or one construction alone
    subsumption         False turns that pruning off
    cross_check         True demands a second method's agreement for "included"
    vacuity             True names the parts of a formula that have no effect on "included"
    allow               the kinds of `Refused` to switch off, such as ["dead-ends"], or "all"
    hide                the propositions to hide on both sides, such as ["pick*"] or "a,b"
    match_propositions  "name" or "position"
    word_length         "as-found", "short" or "shortest"

A question that reaches a limit answers "unknown". Any other call raises `Stopped`.
"""

from ._native import VERSION as __version__
from ._native import (
    Automaton,
    Certificate,
    Circuit,
    HyperLtl,
    Ltl,
    Requirements,
    Specification,
    Word,
    accepts,
    check,
    classify,
    complement,
    convert,
    convert_pair,
    difference,
    draw_counterexample,
    draw_run_dag,
    empty,
    equivalent,
    explain,
    hyper,
    intersection,
    ltl,
    parse,
    projection,
    read,
    read_all,
    reduce,
    trace,
    translate,
    union,
    universal,
    verify,
)
from ._records import (
    BadPrefix,
    Cause,
    CircuitDiffers,
    Classification,
    Edge,
    Error,
    Explanation,
    FormulaFails,
    Guarantee,
    HyperResult,
    InclusionWarning,
    ModelDiffers,
    NeverAccepts,
    NoHiddenValues,
    Refused,
    Rejection,
    Report,
    Result,
    Run,
    RunsDie,
    SccCounts,
    Stats,
    Step,
    Stopped,
    System,
    Trace,
    Traces,
    Validity,
)

__all__ = [
    "Automaton",
    "BadPrefix",
    "Cause",
    "Certificate",
    "Circuit",
    "CircuitDiffers",
    "Classification",
    "Edge",
    "Error",
    "Explanation",
    "FormulaFails",
    "Guarantee",
    "HyperLtl",
    "HyperResult",
    "InclusionWarning",
    "Ltl",
    "ModelDiffers",
    "NeverAccepts",
    "NoHiddenValues",
    "Refused",
    "Rejection",
    "Report",
    "Requirements",
    "Result",
    "Run",
    "RunsDie",
    "SccCounts",
    "Specification",
    "Stats",
    "Step",
    "Stopped",
    "System",
    "Trace",
    "Traces",
    "Validity",
    "Word",
    "__version__",
    "accepts",
    "check",
    "classify",
    "complement",
    "convert",
    "convert_pair",
    "difference",
    "draw_counterexample",
    "draw_run_dag",
    "empty",
    "equivalent",
    "explain",
    "hyper",
    "intersection",
    "ltl",
    "parse",
    "projection",
    "read",
    "read_all",
    "reduce",
    "trace",
    "translate",
    "union",
    "universal",
    "verify",
]
