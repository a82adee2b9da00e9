"""Has NuSMV agree with the product on the properties of random SMV models.

NuSMV refuses an assignment that leaves its range in any state, so each assigned value is reduced
to its range. Usage: models.py BINARY NUSMV_PYTHON [COUNT [SEED]]
"""

import itertools
import json
import random
import re
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

TYPES = {
    "boolean": "boolean",
    "number": "-2..3",
    "symbol": "{idle, busy, done}",
    "unsigned": "unsigned word[3]",
    "signed": "signed word[3]",
}
CONSTANTS = {
    "boolean": ["TRUE", "FALSE"],
    "number": ["(-2)", "(-1)", "0", "1", "2", "3"],
    "symbol": ["idle", "busy", "done"],
    "unsigned": ["0ud3_0", "0ub3_001", "0ud3_5", "0uh3_7"],
    "signed": ["0sd3_0", "0sd3_3", "(-0sd3_2)", "0sb3_100"],
}
ON_WORDS = ["<K> + <K>", "<K> - <K>", "<K> * <K>", "<K> & <K>", "<K> xor <K>", "!<K>", "<K> >> 1"]
# `<kind>` stands for an expression of that kind, and `<K>` for one of the result's kind.
PATTERNS = {
    "boolean": [
        *(f"<K> {sign} <K>" for sign in ["&", "|", "->", "<->", "xor", "xnor"]),
        *(f"<{kind}> {sign} <{kind}>" for kind in TYPES for sign in ["=", "!="]),
        *(
            f"<{kind}> {sign} <{kind}>"
            for kind in ["number", "unsigned", "signed"]
            for sign in ["<", ">="]
        ),
        *["!<K>", "<symbol> in {idle, <symbol>}", "<number> in (0..1)", "bool(<unsigned>[1:1])"],
    ],
    "number": [
        *["<K> + <K>", "<K> - <K>", "<K> * <K>", "-<K>", "<K> / 2", "<K> mod 3", "<K> / (-2)"],
        *["toint(<boolean>)", "count(<boolean>, <boolean>)"],
    ],
    "symbol": [],
    "unsigned": [
        *ON_WORDS,
        *["unsigned(<signed>)", "<K>[1:0] :: word1(<boolean>)", "<K> << <K>[1:0]"],
        *["<K> / (<K> | 0ud3_1)", "<K> mod (<K> | 0ud3_2)", "extend(<signed>[2:1], 1)"],
    ],
    "signed": [
        *ON_WORDS,
        *[
            "signed(<unsigned>)",
            "-<K>",
            "extend(resize(<K>, 2), 1)",
            "<K> / 0sd3_2",
            "<K> mod 0sd3_3",
        ],
    ],
}
CHOICES = ["<boolean> ? <K> : <K>", "case <boolean> : <K>; <boolean> : <K>; TRUE : <K>; esac"]
COMPASSION = "COMPASSION (premise, conclusion)"
# NuSMV 2.5 takes some operations on words in a formula for Boolean ones, and then fails.
UNJUDGED = "further models without an answer of NuSMV"
TEMPORAL = [
    *["G <>", "F <>", "X <>", "G F <>", "F G <>", "G (<> -> F <>)", "<> U <>", "<> V <>"],
    *["!<>", "<> | <>", "G (<> -> Y <>)", "G (<> -> O <>)", "F H <>", "F (<> S <>)"],
]


@dataclass
class Scope:
    """The names that an expression may read, by their kinds."""

    rng: random.Random
    names: list[tuple[str, str]] = field(default_factory=list)

    def and_also(self, names: list[tuple[str, str]]) -> "Scope":
        return Scope(self.rng, self.names + names)

    def expression(self, kind: str, depth: int = 2) -> str:
        known = [name for name, own in self.names if own == kind]
        if depth == 0 or self.rng.random() < 0.25:
            return self.rng.choice(known if known and self.rng.random() < 0.8 else CONSTANTS[kind])
        pattern = self.rng.choice(PATTERNS[kind] + CHOICES).replace("<K>", f"<{kind}>")
        return (
            f"({re.sub('<([a-z]+)>', lambda hole: self.expression(hole[1], depth - 1), pattern)})"
        )

    def condition(self) -> str:
        """One that reads a name, and so is seldom constant."""
        name, kind = self.rng.choice(self.names)
        return f"({name} {self.rng.choice(['=', '!=', '!='])} {self.expression(kind, 1)})"

    def value(self, kind: str) -> str:
        """A value or a set of values within the type."""
        value = self.expression(kind)
        if kind == "number":
            value = f"(({value} mod 6 + 6) mod 6 - 2)"
        if kind.endswith("signed"):
            return value  # NuSMV has no sets of words.
        other = self.rng.choice(CONSTANTS[kind])
        sets = [
            f"{{{value}, {other}}}",
            f"case {self.condition()} : {value} union {other}; TRUE : {other}; esac",
        ]
        return self.rng.choice([value, value, value, *sets])

    def formula(self, depth: int = 2) -> str:
        if depth == 0:
            return self.condition()
        pattern = self.rng.choice(TEMPORAL)
        return f"({re.sub('<>', lambda _: self.formula(self.rng.randrange(depth)), pattern)})"


def variables(rng: random.Random, stem: str, count: int) -> list[tuple[str, str]]:
    return [(f"{stem}{number}", rng.choice(list(TYPES))) for number in range(count)]


def declared(section: str, names: list[tuple[str, str]]) -> list[str]:
    return [f"{section} {name} : {TYPES[kind]};" for name, kind in names]


def behaviour(scope: Scope, own: list[tuple[str, str]], inputs: list[tuple[str, str]]) -> list[str]:
    """Assignments of the variables `own`, and some constraints."""
    rng = scope.rng
    lines = []
    for name, kind in own:
        if rng.random() < 0.85:
            lines.append(f"ASSIGN init({name}) := {rng.choice(CONSTANTS[kind])};")
        if rng.random() < 0.85:
            lines.append(f"ASSIGN next({name}) := {scope.and_also(inputs).value(kind)};")
    following = scope.and_also(inputs + [(f"next({name})", kind) for name, kind in own])
    constraints = [
        f"INIT {scope.condition()} | {scope.condition()}",
        f"INVAR {scope.condition()} | {scope.condition()}",
        f"TRANS {following.condition()} | {following.condition()}",
        f"JUSTICE {scope.condition()}",
    ]
    return lines + [line for line in constraints if rng.random() < 0.15]


def model(rng: random.Random) -> str:
    state, frozen = variables(rng, "v", rng.randint(1, 2)), variables(rng, "k", rng.randint(0, 1))
    inputs, local = variables(rng, "i", rng.randint(0, 1)), variables(rng, "u", 1)
    main = [
        "MODULE main",
        "CONSTANTS idle, busy, done;",
        *declared("VAR", state),
        *declared("FROZENVAR", frozen),
        *declared("IVAR", inputs),
    ]
    if rng.random() < 0.3:
        main.append("VAR a : array 1..2 of boolean;")
        state += [("a[1]", "boolean"), ("a[2]", "boolean")]
    scope = Scope(rng, state + frozen)
    if rng.random() < 0.3:
        kind = rng.choice(list(TYPES))
        main += [f"VAR w : {TYPES[kind]};", f"ASSIGN w := {scope.value(kind)};"]
        scope = scope.and_also([("w", kind)])
    kind = rng.choice(list(TYPES))
    main.append(f"DEFINE d := {scope.expression(kind)};")
    scope = scope.and_also([("d", kind)])

    shared, shared_kind = state[0]
    inner = Scope(rng, [*local, ("shared", shared_kind), ("flag", "boolean")])
    part = ["MODULE part(shared, flag)", "ISA base", *behaviour(inner, local, [])]
    process = rng.choice(["", "process"])
    if process:
        part.append(f"ASSIGN next(shared) := {inner.value(shared_kind)};")
        part += rng.choice([[], ["FAIRNESS running"]])
    instances = [f"p{number}" for number in range(rng.randint(0, 2))]
    main += [f"VAR {name} : {process} part({shared}, {scope.condition()});" for name in instances]
    scope = scope.and_also(
        [(f"{instance}.{name}", kind) for instance in instances for name, kind in local]
    )
    main += behaviour(scope, state, inputs)
    if rng.random() < 0.3:
        main += [f"DEFINE {name} := {scope.condition()};" for name in ("premise", "conclusion")]
        main.append(COMPASSION)
    main += [f"LTLSPEC {scope.and_also(inputs).formula()}" for _ in range(3)]
    main += [f"INVARSPEC {scope.condition()} | {scope.condition()}" for _ in range(2)]
    return "\n".join([*main, *part, "MODULE base", *declared("VAR", local), ""])


def for_nusmv(text: str) -> str:
    """Makes compassion an assumption. With inputs or processes, NuSMV 2.5 misses fair runs."""
    if COMPASSION not in text:
        return text
    assumed = "LTLSPEC (G F premise -> G F conclusion) ->"
    return text.replace(COMPASSION, "").replace("LTLSPEC", assumed)


def verdicts(binary: str, nusmv: subprocess.Popen[str], text: str) -> list[str]:
    assert nusmv.stdin and nusmv.stdout
    print(json.dumps({"model": for_nusmv(text), "timeout": 60}), file=nusmv.stdin, flush=True)
    command = [binary, "check", "-", "--json", "--allow", "dead-ends,empty", "--timeout", "60"]
    ours = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    theirs = json.loads(nusmv.stdout.readline())
    if theirs is None:
        return [UNJUDGED]
    expected = theirs["holds"]["LTLSPEC"] + theirs["holds"]["INVARSPEC"]
    found = [json.loads(line)["verdict"] for line in ours.stdout.splitlines()]
    if found != ["included" if holds else "not-included" for holds in expected]:
        return [f"a disagreement: {found} {ours.stderr} against {expected}"]
    return found


def main() -> None:
    binary, python, *numbers = sys.argv[1:]
    count, first = [*map(int, numbers), *[2000, 0][len(numbers) :]]
    outcomes = Counter[str]()
    judge = [python, str(Path(__file__).with_name("nusmv.py"))]
    pipe, silence = subprocess.PIPE, subprocess.DEVNULL
    with subprocess.Popen(judge, stdin=pipe, stdout=pipe, stderr=silence, text=True) as nusmv:
        for seed in itertools.count(first):
            if seed - first - outcomes[UNJUDGED] == count or outcomes[UNJUDGED] > count // 100 + 1:
                break
            text = model(random.Random(seed))
            found = verdicts(binary, nusmv, text)
            if found[0].startswith("a disagreement"):
                print(f"seed {seed}: {found[0]}\n{text}", flush=True)
                found = ["faults"]
            outcomes.update(found)
    print(
        f"{count} models:", ", ".join(f"{number} {result}" for result, number in outcomes.items())
    )
    sys.exit(outcomes["faults"] > 0 or outcomes[UNJUDGED] > count // 100 + 1)


if __name__ == "__main__":
    main()
