"""Passes counterexamples between `inclusion` and Spot, under awkward names.

words.py BINARY [COUNT [SEED]]
"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import spot  # type: ignore[import-untyped,import-not-found,unused-ignore]

NAMES = [
    *["a", "b_1", "x.y", "_", "Grant", "Fail", "Xa", "F1", "U", "R", "xor", "first_match", "t"],
    *["f", "true", "False", "TRUE", "0", "1", "1a", "cycle", "cycles", "cycle{", "}", ";", "a;b"],
    *["a b", "x > 0", "a[0]", "p@cs", "a&b", "!a", "(a)", "a|b", 'say "hi"', "a\\b", "a\\", "/*"],
    *["a/*b*/", "é", "变量", "a'", "a=0", "#", "", " ", "a\tb", "a\nb", "n\\n"],
]
# Other names are made of what means something to a scanner.
PIECES = ["a", "n", " ", '"', "\\", "/", "*", "/*", "//", ";", "}", "u{9}"]


def random_names(rng: random.Random) -> list[str]:
    made = ["".join(rng.choices(PIECES, k=rng.randint(1, 4))) for _ in range(20)]
    return rng.sample(sorted({*NAMES, *made}), 3)


def random_automaton(rng: random.Random, names: list[str]) -> tuple[Any, str]:
    def label() -> str:
        def cube() -> str:
            chosen = rng.sample(range(len(names)), rng.randint(0, 2))
            return "&".join(f"{rng.choice(['', '!'])}{place}" for place in chosen) or "t"

        return " | ".join(cube() for _ in range(rng.randint(1, 2)))

    def edges() -> str:
        return " ".join(
            f"[{label()}] {rng.randrange(3)} {rng.choice(['', '{0}'])}"
            for _ in range(rng.randint(1, 2))
        )

    quoted = " ".join('"' + x.replace("\\", "\\\\").replace('"', '\\"') + '"' for x in names)
    body = " ".join(f"State: {state} {edges()}" for state in range(3))
    header = f"HOA: v1 States: 3 Start: 0 AP: {len(names)} {quoted} Acceptance: 1 Inf(0)"
    text = f"{header}\n--BODY-- {body} --END--\n"
    automaton = spot.automaton(text)
    # Spot's complement can be wrong where states are unreachable.
    automaton.purge_unreachable_states()
    return automaton, text


def run(command: list[str], text: str = "") -> list[str]:
    done = subprocess.run(command, input=text, check=False, capture_output=True, text=True)
    return (done.stdout or done.stderr).splitlines()


def has(automaton: Any, word: str) -> bool:
    return bool(automaton.intersects(spot.parse_word(word).as_automaton()))


def exchange(binary: str, automata: list[Any], files: list[str], theirs: Any) -> str | None:
    """What went wrong, if anything."""
    for automaton, file in zip(automata, files, strict=True):
        expected = "accepted" if automaton.intersects(theirs.as_automaton()) else "rejected"
        for command in ("accepts", "explain"):
            lines = run([binary, command, "--allow=all", file, "-"], str(theirs))
            if lines[0] != expected:
                return f"{command} says {lines} of {theirs}"
    # We print a control character as an escape, and Spot reads none.
    if not all(proposition.ap_name().isprintable() for proposition in automata[0].ap()):
        return None
    ours = run([binary, "--allow=all", *files])[1].removeprefix("counterexample: ")
    try:
        return (
            None
            if has(automata[0], ours) and not has(automata[1], ours)
            else f"Spot misjudges {ours}"
        )
    except (SyntaxError, RuntimeError) as error:
        return f"Spot cannot read {ours}: {error}"


def main() -> None:
    binary = sys.argv[1]
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 1000
    seed = int(sys.argv[3]) if len(sys.argv) > 3 else 0
    rng, done, failed = random.Random(seed), 0, 0
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder, name)) for name in ("a.hoa", "b.hoa")]
        while done < count:
            names = random_names(rng)
            (a, a_text), (b, b_text) = (random_automaton(rng, names) for _ in files)
            if (word := a.intersecting_word(spot.complement(b))) is None:
                continue
            for file, text in zip(files, (a_text, b_text), strict=True):
                Path(file).write_text(text)
            done += 1
            if fault := exchange(binary, [a, b], files, word):
                failed += 1
                print(f"{names}: {fault}")
    print(f"{done - failed} of {done} counterexamples were exchanged without a fault")
    sys.exit(failed > 0)


if __name__ == "__main__":
    main()
