"""Has the product read formulas as Spot prints them, and letters in all that Spot's words take.

spellings.py BINARY [COUNT [SEED]]
"""

import random
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import spot  # type: ignore[import-untyped,import-not-found,unused-ignore]

NAMES = ["a", "b", "p1", "req", "Ack", "_q", "x.y", "Up", "S", "x > 1", "flag[0]", "P@cs"]
# Spin's syntax has no quotes, so Spot cannot read back these from it.
QUOTED_NAMES = ["Grant", "F1", "U", "true", "a b", "é", 'say "hi"', "a#b"]
# Nor the strong next, which it prints as `X!`.
STYLES = {"": "strongX=1", "-8": "strongX=1", "--spin": "strongX=0"}
NEGATIONS = ["!", "~", "¬"]
SUFFIXES = ["", "", "", "=0", "=1", " =0", "\u0305", "\u0304"]
CONSTANTS = ["1", "0", "true", "FALSE", "True"]
INFIXES = [
    *["&", "&&", "/\\", "*", "∧", "∩", "|", "||", "\\/", "+", "∨", "∪", "^", " xor ", "⊕"],
    *["->", "-->", "=>", "→", "⟶", "⇒", "⟹", "<->", "<-->", "<=>", "↔", "⇔"],
]
WORDS_FOR_A_FORMULA = 1 / 5


def lines(command: list[str], text: str = "") -> list[str]:
    done = subprocess.run(command, input=text, check=False, capture_output=True, text=True)
    return (done.stdout or done.stderr).splitlines()


def printed(count: int, seed: int, style: str) -> Iterator[tuple[str, str]]:
    """Random formulas, each plain and in this style."""
    names = NAMES + (QUOTED_NAMES if style != "--spin" else [])
    options = [f"-n{count}", f"--seed={seed}", "--tree-size=3..12", "--simplify=0"]
    plain = lines(["randltl", *options, f"--ltl-priorities={STYLES[style]}", *names])
    styled = lines(["ltlfilt", *([style] if style else [])], "\n".join(plain))
    assert len(plain) == count, plain[:3]
    return zip(plain, styled, strict=True)


def misread_formula(binary: str, plain: str, text: str) -> str | None:
    ours = lines([binary, "convert", "--allow=all", "--to", "hoa", "-f", text])
    if ours[0] != "HOA: v1":
        return ours[0]
    is_right = spot.are_equivalent(spot.automaton("\n".join(ours) + "\n"), spot.formula(plain))
    return None if is_right else f"to Spot it is {plain}"


def letter(rng: random.Random, operators: int) -> str:
    if operators == 0:
        name = rng.choice(["a", "req", '"x > 1"']) + rng.choice(SUFFIXES)
        text = rng.choice(CONSTANTS) if rng.random() < 0.1 else name
    else:
        left, gap = rng.randrange(operators), rng.choice(["", " "])
        text = gap.join([letter(rng, left), rng.choice(INFIXES), letter(rng, operators - 1 - left)])
    text = f"({text})" if rng.random() < 0.3 else text
    return rng.choice(NEGATIONS) + text if rng.random() < 0.3 else text


def random_word(rng: random.Random) -> tuple[str, Any]:
    """One without a contradictory letter."""
    while True:
        text = f"{letter(rng, rng.randrange(4))}; cycle{{{letter(rng, rng.randrange(4))}}}"
        if not (completions := spot.parse_word(text).as_automaton()).is_empty():
            return text, completions


def misread_word(binary: str, text: str, completions: Any) -> str | None:
    """Each value of the three propositions, at each of the two letters, tells the whole meaning."""
    cubes = [f'{a}a & {b}req & {c}"x > 1"' for a in "! " for b in "! " for c in "! "]
    probes = [spot.translate(f"{ahead}({cube})") for ahead in ("", "X") for cube in cubes]
    stream = "\n".join(probe.to_str("hoa") for probe in probes)
    answers = lines([binary, "accepts", "--allow=all", "-", text], stream)
    ours = [line.endswith("accepted") for line in answers if not line.startswith("completion")]
    return None if ours == [probe.intersects(completions) for probe in probes] else answers[0]


def main() -> None:
    binary, *numbers = sys.argv[1:]
    count, seed = [*map(int, numbers), *[5000, 0][len(numbers) :]]
    faults, rng, words = 0, random.Random(seed), int(count * WORDS_FOR_A_FORMULA)
    for style in STYLES:
        for plain, text in printed(count, seed, style):
            if fault := misread_formula(binary, plain, text):
                faults += 1
                print(f"{text}: {fault}", flush=True)
    for _ in range(words):
        text, completions = random_word(rng)
        if fault := misread_word(binary, text, completions):
            faults += 1
            print(f"{text}: {fault}", flush=True)
    print(f"{count} formulas in each of {len(STYLES)} styles, {words} words, {faults} faults")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
