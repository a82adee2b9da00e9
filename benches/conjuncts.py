#!/usr/bin/env python3
"""Times formulas of 100, 1,000 and 10,000 conjuncts, each over propositions of its own.

Each is checked for satisfiability, and against itself with its conjuncts in the opposite order. A
time is the least of several runs of the whole process.
"""

import argparse
import itertools
import subprocess
import tempfile
import time
from pathlib import Path

PATTERNS = ["G(r{0} -> F g{0})", "G(a{0} <-> X b{0})", "G F p{0}"]
SIZES = [100, 1000, 10_000]
RUNS = 7


def seconds(command: list[str], first_line: str) -> float:
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        done = subprocess.run(command, check=False, capture_output=True, text=True)
        times.append(time.perf_counter() - start)
        if done.stdout.splitlines()[:1] != [first_line]:
            raise SystemExit(f"{' '.join(command)}: {done.stdout[:80]}{done.stderr[:200]}")
    return min(times)


def row(pattern: str, question: str, times: list[float]) -> str:
    growth = max(later / earlier for earlier, later in itertools.pairwise(times))
    cells = [f"`{pattern.format('')}`", question, *(f"{1000 * each:.0f}" for each in times)]
    return f"| {' | '.join(cells)} | {growth:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/release/inclusion")
    binary = parser.parse_args().bin
    print(f"| Conjunct | Question | {' | '.join(f'{n:,}, ms' for n in SIZES)} | Steepest step |")
    print("|---|---|" + "--:|" * (len(SIZES) + 1))
    with tempfile.TemporaryDirectory() as folder:
        a, b = Path(folder, "a.ltl"), Path(folder, "b.ltl")
        for pattern in PATTERNS:
            satisfiable, itself = [], []
            for size in SIZES:
                conjuncts = [pattern.format(number) for number in range(size)]
                a.write_text(" & ".join(conjuncts))
                b.write_text(" & ".join(reversed(conjuncts)))
                satisfiable.append(seconds([binary, "empty", str(a)], "not empty"))
                itself.append(seconds([binary, str(a), str(b)], "included"))
            print(row(pattern, "satisfiable", satisfiable))
            print(row(pattern, "against itself", itself), flush=True)


if __name__ == "__main__":
    main()
