"""Has NuSMV agree with the product on whether random formulas with past operators are satisfiable.

Most formulas say that two near copies differ, so that both answers are common. NuSMV also checks
each word that the product finds. Usage: past.py BINARY NUSMV_PYTHON [COUNT [SEED]]
"""

import json
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

NAMES = ["a", "b", "c"]
PREFIXES = ["!", "!", "X", "F", "G", "Y", "Z", "O", "H"]
INFIXES = ["&", "&", "|", "->", "<->", "U", "V", "S", "T"]
MAX_OPERATORS = 7
MODEL = "MODULE main\nVAR a : boolean; b : boolean; c : boolean;\n"
# NuSMV 2.5 has no bounds, so it gets them written out with this junction and this step.
BOUNDED = {"F": ("|", "X"), "G": ("&", "X"), "O": ("|", "Y"), "H": ("&", "Z")}


class Formula(NamedTuple):
    """One formula, as the product reads it and as NuSMV does."""

    ours: str
    theirs: str


def applied(pattern: str, *operands: Formula) -> Formula:
    return Formula(
        pattern.format(*(operand.ours for operand in operands)),
        pattern.format(*(operand.theirs for operand in operands)),
    )


def bounded(rng: random.Random, letter: str, operand: Formula) -> Formula:
    first = rng.randint(0, 2)
    last = first + rng.randint(0, 2)
    junction, step = BOUNDED[letter]
    each = (f"({f'{step} ' * steps}{operand.theirs})" for steps in range(first, last + 1))
    return Formula(f"({letter}[{first},{last}] {operand.ours})", f"({junction.join(each)})")


def near_copies(rng: random.Random, operators: int, is_changed: bool) -> Sequence[Formula]:
    """Two formulas, which differ in one operator or one name if `is_changed`."""

    def choices(among: Sequence[str]) -> Sequence[str]:
        return rng.sample(among, 2) if is_changed_here else [rng.choice(among)] * 2

    is_changed_here = is_changed and rng.randint(0, operators) == 0
    is_changed_below = is_changed and not is_changed_here
    if operators == 0:
        return [Formula(name, name) for name in choices([*NAMES * 4, "TRUE", "FALSE"])]
    if rng.random() < 0.55:
        operands = near_copies(rng, operators - 1, is_changed_below)
        if rng.random() < 0.15:
            seed = rng.random()
            letters = zip(choices(list(BOUNDED)), operands, strict=True)
            return [bounded(random.Random(seed), letter, operand) for letter, operand in letters]
        prefixes = zip(choices(PREFIXES), operands, strict=True)
        return [applied(f"({prefix} {{}})", operand) for prefix, operand in prefixes]
    on_left = rng.randrange(operators)
    is_left_changed = rng.random() < 0.5
    lefts = near_copies(rng, on_left, is_changed_below and is_left_changed)
    rights = near_copies(rng, operators - 1 - on_left, is_changed_below and not is_left_changed)
    infixes = zip(choices(INFIXES), lefts, rights, strict=True)
    return [applied(f"({{}} {infix} {{}})", left, right) for infix, left, right in infixes]


def formula(rng: random.Random) -> Formula:
    while True:
        copies = near_copies(rng, rng.randint(2, MAX_OPERATORS), is_changed=True)
        pattern = rng.choice(["({} & !{})", "(F ({} & !{}))", "((G {}) & !(G {}))", "(G {})"])
        whole = applied(pattern, *copies)
        if any(
            letter in whole.ours.replace("TRUE", "").replace("FALSE", "") for letter in "YZOHST"
        ):
            return whole


def only(prefix: list[str], cycle: list[str]) -> str:
    """A formula that only this word satisfies."""
    letters = ("TRUE" if letter in ("1", "true") else letter for letter in prefix + cycle)
    parts = ["X " * step + f"({letter})" for step, letter in enumerate(letters)]
    repeats = " & ".join(f"({name} <-> ({'X ' * len(cycle)}{name}))" for name in NAMES)
    parts.append("X " * len(prefix) + f"G ({repeats})")
    return " & ".join(f"({part})" for part in parts)


def is_valid(nusmv: subprocess.Popen[str], text: str) -> bool:
    assert nusmv.stdin and nusmv.stdout
    print(json.dumps({"model": MODEL, "formulas": [text]}), file=nusmv.stdin, flush=True)
    return bool(json.loads(nusmv.stdout.readline())["holds"]["LTLSPEC"][0])


def outcome(binary: str, nusmv: subprocess.Popen[str], whole: Formula) -> str:
    command = [binary, "empty", "--json", "-f", whole.ours]
    ours = subprocess.run(command, capture_output=True, text=True, check=False)
    if ours.returncode != int(not is_valid(nusmv, f"!{whole.theirs}")):
        return "another verdict"
    if ours.returncode == 0:
        return "unsatisfiable"
    word = json.loads(ours.stdout)["counterexample"]
    is_model = is_valid(nusmv, f"({only(word['prefix'], word['cycle'])}) -> {whole.theirs}")
    return "satisfiable" if is_model else "a wrong word"


def main() -> None:
    binary, python, *numbers = sys.argv[1:]
    count, first = [*map(int, numbers), *[5000, 0][len(numbers) :]]
    outcomes = Counter[str]()
    judge = [python, str(Path(__file__).with_name("nusmv.py"))]
    # NuSMV warns whenever a formula's tableau has no initial state.
    pipe, silence = subprocess.PIPE, subprocess.DEVNULL
    with subprocess.Popen(judge, stdin=pipe, stdout=pipe, stderr=silence, text=True) as nusmv:
        for seed in range(first, first + count):
            whole = formula(random.Random(seed))
            result = outcome(binary, nusmv, whole)
            outcomes[result] += 1
            if not result.endswith("satisfiable"):
                print(f"seed {seed}: {whole.ours}: {result}", flush=True)
    print(", ".join(f"{number} {result}" for result, number in outcomes.most_common()))
    sys.exit(outcomes["satisfiable"] + outcomes["unsatisfiable"] < count)


if __name__ == "__main__":
    main()
