"""The plain values that the native module takes and gives."""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, Literal, NamedTuple

from . import _drawing, _native


class Error(Exception):
    """Bad input, or a fixed limit that was passed.

    `kind` is "io", "invalid", "unsupported", "limit", "inexact" or "internal".
    """

    __module__ = "inclusion"

    def __init__(self, message: str, kind: str = "invalid", line: int | None = None) -> None:
        super().__init__(message)
        self.kind = kind
        self.line = line


class Stopped(Error):
    """There is no answer. `kind` is the reason, such as "timeout", "memory" or "cancelled"."""

    __module__ = "inclusion"


class Refused(Error):
    """The literal answer would probably mislead. `kind` is what `allow` takes to get it anyway."""

    __module__ = "inclusion"


class InclusionWarning(UserWarning):
    """A warning about an input or a result. The verdict is correct nonetheless."""


class Edge(NamedTuple):
    """An edge. Its label is a Boolean formula or a letter's name, and its marks are sets."""

    source: int
    label: str
    target: int | tuple[int, ...]
    marks: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class System:
    """A system whose states, which may be any hashable values, are made on demand.

    `successors(state)` yields `(letter, target)` or `(letter, target, sets)`. A letter is the
    collection of the `propositions` that are true, or one of the `letters`. `sets` are keys of
    `fairness`. A run is accepted if it is fair to every set, and visits `accepting` states
    infinitely often. A run that reaches a state without steps gives no word, unless
    `stutter(state)` gives a letter to repeat there. An exception in any of the functions ends the
    check, and is raised again.

    `successors` is called more than once for a state, and must give the same steps each time.
    `on_bad_prefix` is given a shortest `BadPrefix` as soon as there is one, and cancels the check
    if it returns true. `never_ends` promises that an accepted run starts in every state, so that
    a bad prefix is a counterexample.
    """

    initial: Collection[Hashable]
    successors: Callable[[Any], Iterable[tuple[Any, ...]]]
    propositions: Sequence[str] | None = None
    letters: Sequence[str] | None = None
    fairness: Mapping[Any, Literal["weak", "strong", "unconditional"]] = field(default_factory=dict)
    accepting: Callable[[Any], object] | None = None
    stutter: Callable[[Any], Collection[str] | str] | None = None
    never_ends: bool = False
    on_bad_prefix: Callable[[BadPrefix], object] | None = None

    def __post_init__(self) -> None:
        if _looks_like_one_state(self.initial):
            given = reprlib.repr(self.initial)
            raise Error(f"each item of `initial={given}` is a state; for one, write `[{given}]`")
        # An iterator would be empty at the second check, which any property would then pass.
        object.__setattr__(self, "initial", tuple(self.initial))


def _looks_like_one_state(initial: object) -> bool:
    """A text, a named tuple, or a tuple that has an item twice."""
    if isinstance(initial, str):
        return len(initial) > 1
    if isinstance(initial, tuple):
        return hasattr(initial, "_fields") or len(set(initial)) < len(initial)
    return isinstance(initial, bytes)


@dataclass(frozen=True)
class Stats:
    """What a call has spent. `peak_memory` is in bytes, as counted against `memory`."""

    seconds: float
    product_states: int
    macrostates: int
    peak_memory: int


@dataclass(frozen=True)
class Run:
    """The states of an infinite run: a prefix, then a cycle for ever."""

    prefix: tuple[Any, ...]
    cycle: tuple[Any, ...]


@dataclass(frozen=True)
class BadPrefix:
    """Steps of a system, from an initial state, that violate the specification whatever follows.

    `states[i]` reads `letters[i]`. `violates` is the violated conjunct of a formula. `word` is the
    letters with the last one repeated for ever, which need not be a word of the system.
    """

    states: tuple[Any, ...]
    letters: tuple[frozenset[str] | str, ...]
    violates: str | None
    word: _native.Word = field(repr=False)


@dataclass(frozen=True)
class Rejection:
    """Why a word is rejected. The base class itself means that there is no initial state."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class RunsDie(Rejection):
    """No run can read the letter at `position`, from 0. The last runs are in `states`.

    `readable` are the labels of their edges, and `least_change` the fewest propositions that would
    have to take other values for one of those edges to admit the letter.
    """

    position: int
    states: tuple[str, ...]
    readable: tuple[str, ...]
    least_change: tuple[tuple[str, bool], ...]


@dataclass(frozen=True)
class NeverAccepts(Rejection):
    """Runs go on for ever in `states`, but fail `condition`, a conjunct of the acceptance.

    A set is its number, and whether it is complemented as in `Inf(!0)`. Unless `is_of_every_run`,
    the runs fail in different ways, and the fields describe one run.
    """

    states: tuple[str, ...]
    condition: str
    missed: tuple[tuple[int, bool], ...]
    seen_for_ever: tuple[tuple[int, bool], ...]
    is_of_every_run: bool


@dataclass(frozen=True)
class Cause:
    """`part` of a formula has `value` from `position` to `last`, or for ever if that is None."""

    part: str
    value: bool
    position: int
    last: int | None


@dataclass(frozen=True)
class FormulaFails(Rejection):
    """`conjunct` is false. Its subformula `part` is false under a `G`, first at `position`.

    Its `assumptions` hold, and `causes` lead down to literals and to what never happens.
    """

    conjunct: str
    part: str | None
    position: int | None
    assumptions: tuple[str, ...] = ()
    causes: tuple[Cause, ...] = ()


@dataclass(frozen=True)
class CircuitDiffers(Rejection):
    """A circuit gives `value` to `signal`, an output or else a constraint, first at `position`.

    A fairness constraint is false from some point on, and has no position.
    """

    signal: str
    is_output: bool
    value: bool
    position: int | None


@dataclass(frozen=True)
class ModelDiffers(Rejection):
    """The assignment or constraint on `line` of an SMV model forbids the letter at `position`.

    A value outside its variable's type has no line, and a fairness constraint has no position.
    """

    line: int | None
    position: int | None


@dataclass(frozen=True)
class NoHiddenValues(Rejection):
    """A formula or a circuit rejects the word for all values of its hidden propositions.

    `position`, from 0, is the first letter that no such values allow, if one was found.
    """

    position: int | None


@dataclass(frozen=True)
class Guarantee:
    """A statement of TLSF that the system must meet, and where it begins."""

    file: str | None
    line: int
    text: str


@dataclass(frozen=True)
class Step:
    """The names that hold, the accepting side's state, and the states of the rejecting side.

    If the accepting side is a circuit, `latches` are those that are true.
    """

    letter: frozenset[str]
    state: str | None
    surviving: tuple[str, ...] | None
    latches: frozenset[str] | None = None


@dataclass(frozen=True, repr=False)
class Trace:
    """A word step by step. It prints as a table, and has a Graphviz picture and a waveform.

    If a side is a circuit, `outputs` are the names of its outputs. A bad prefix has no cycle, and
    its `cycle_start` is the number of its steps.
    """

    steps: tuple[Step, ...]
    cycle_start: int
    accepted_by: Literal["A", "B"] | None
    rejection: Rejection | None
    text: str
    dot: str
    outputs: frozenset[str] | None = None
    vcd: str | None = None

    def __repr__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str | None:
        return _drawing.svg(self.dot)


@dataclass(frozen=True)
class Explanation:
    """Why `word` is accepted or rejected. It is true if the word is accepted.

    If the automaton is alternating, it is `converted`, and the states are those of its Büchi form.
    """

    word: _native.Word
    run: Run | None
    rejection: Rejection | None
    converted: bool
    text: str

    def __bool__(self) -> bool:
        return self.rejection is None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Validity:
    """It is true if a certificate proves its claim. Otherwise `flaw` names the step that fails."""

    flaw: str | None

    def __bool__(self) -> bool:
        return self.flaw is None


@dataclass(frozen=True)
class SccCounts:
    """The reachable SCCs of an automaton, by kind."""

    transient: int
    rejecting: int
    weak: int
    deterministic: int
    general: int


@dataclass(frozen=True)
class Classification:
    """The classes of an automaton; those of its Büchi form if it had to be `converted`.

    `witness` is a word with two, or infinitely many, accepting runs.
    """

    acceptance: str
    converted: bool
    sccs: SccCounts
    deterministic: bool
    reverse_deterministic: bool
    limit_deterministic: bool
    weak: bool
    safety: bool
    ambiguity: Literal["unambiguous", "finite", "infinite"]
    witness: _native.Word | None
    exact_engines: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """The answer to a question. It is true if the verdict is "included".

    If the verdict is "unknown", testing its truth raises `Stopped`, so that no test passes by it.
    `violates` is the conjunct of a formula that rejects the counterexample, and `guarantee` its
    statement in TLSF. `completion` is the word that `accepts` accepted.
    `run`, `bad_prefix` and the deadlocks are those of a `System`. If it never ends, a bad prefix
    may stand in the place of the run, and the counterexample is its `word`.
    Under `vacuity`, `vacuous` are the parts of a formula that had no effect on its passing.
    `conflict` names requirements that cannot hold together.
    If a circuit fails on a run that need not go on, `finite_run` is that run's length.
    """

    verdict: Literal["included", "not-included", "unknown"]
    reason: str | None
    counterexample: _native.Word | None
    accepted_by: Literal["A", "B"] | None
    violates: str | None
    is_shortest: bool
    certificate: _native.Certificate | None
    engine: str
    stats: Stats
    warnings: tuple[str, ...]
    completion: _native.Word | None = None
    run: Run | None = None
    deadlock_count: int = 0
    deadlock: Any = None
    vacuous: tuple[str, ...] | None = None
    is_vacuity_complete: bool = False
    conflict: tuple[str, ...] | None = None
    is_conflict_minimal: bool = False
    guarantee: Guarantee | None = None
    bad_prefix: BadPrefix | None = None
    finite_run: int | None = None
    _operands: Sequence[_native.Automaton | _native.Ltl | _native.Circuit]
    _options: Mapping[str, Any]
    _property: int | None = None

    def __bool__(self) -> bool:
        _require_verdict(self.reason)
        return self.verdict == "included"

    def __repr__(self) -> str:
        detail = self.reason or self.counterexample
        return f"<Result: {self.verdict}{f', {detail}' if detail else ''}>"

    def trace(self) -> Trace | None:
        """The counterexample step by step, or else the bad prefix; None if there is neither.

        A system's states are shown as `str` gives them.
        """
        if self.counterexample is not None and self.run is not None:
            states = [*map(str, self.run.prefix), *map(str, self.run.cycle)]
            return _native.trace_system(self.counterexample, states, False, *self._operands)
        if (prefix := self.bad_prefix) is not None:
            states = [*map(str, prefix.states)]
            return _native.trace_system(prefix.word, states, True, *self._operands)
        if self.counterexample is None:
            return None
        if self._property is not None and isinstance(circuit := self._operands[0], _native.Circuit):
            return circuit._trace(self._property, self.counterexample, **self._options)
        return _native.trace(self.counterexample, *self._operands, **self._options)

    def witness(self) -> str | None:
        """If this is from `Circuit.check` and has a counterexample, that in AIGER's format."""
        if self._property is None or self.counterexample is None:
            return None
        circuit = self._operands[0]
        assert isinstance(circuit, _native.Circuit)
        return circuit._witness(self._property, self.counterexample, **self._options)

    def _repr_html_(self) -> str:
        heading = f"<b>{self.verdict}</b>{f' ({self.reason})' if self.reason else ''}"
        if (trace := self.trace()) is None:
            return heading
        return f"{heading}<br>{trace._repr_svg_() or f'<pre>{escape(trace.text)}</pre>'}"


@dataclass(frozen=True, repr=False, eq=False)
class Report(Mapping[str, Result]):
    """A result for each requirement or property, by name. It is true if all are "included".

    If none is violated but some are "unknown", testing its truth raises `Stopped`.
    """

    results: Mapping[str, Result]

    def __getitem__(self, name: str) -> Result:
        return self.results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __bool__(self) -> bool:
        is_violated = any(result.verdict == "not-included" for result in self.values())
        return not is_violated and all(self.values())

    def __repr__(self) -> str:
        counts = Counter(result.verdict for result in self.values())
        summary = ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))
        lines = [f"{name}: {result.verdict}" for name, result in self.items()]
        return "\n".join([*lines, f"in all: {summary}"])


@dataclass(frozen=True, repr=False)
class Traces:
    """A run for each outermost quantifier of a property of HyperLTL, by its trace variable.

    The runs go in step, and their cycles start at `cycle_start`. They print as a table.
    """

    runs: Mapping[str, _native.Word]
    cycle_start: int
    text: str
    vcd: str

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HyperResult:
    """The answer of `hyper`. It is true if the verdict is "holds".

    If the verdict is "unknown", testing its truth raises `Stopped`. `traces` are the counterexample
    to a property that begins with `forall`, or the witness of one that begins with `exists`.
    """

    verdict: Literal["holds", "violated", "unknown"]
    reason: str | None
    traces: Traces | None
    engine: str
    stats: Stats
    warnings: tuple[str, ...]

    def __bool__(self) -> bool:
        _require_verdict(self.reason)
        return self.verdict == "holds"

    def __repr__(self) -> str:
        return f"<HyperResult: {self.verdict}{f', {self.reason}' if self.reason else ''}>"


def _require_verdict(reason: str | None) -> None:
    if reason is not None:
        raise Stopped(f"the verdict is unknown: {reason}", reason)
