#!/usr/bin/env python3
"""From Python: checks the verdicts of tables, and times their hard pairs on one thread and two.

Needs the package: `pip install .`. Each check keeps to one thread, so any gain is Python's.
"""

import argparse
import statistics
import time
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import inclusion

HARD_SECONDS = 0.02
RUNS = 5

Pair = tuple[inclusion.Automaton, inclusion.Automaton]


def check(pair: Pair) -> inclusion.Result:
    return inclusion.check(*pair, threads=1, timeout=2)


def seconds_on(threads: int, pairs: list[Pair]) -> float:
    start = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(check, pairs))
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", type=Path, metavar="PAIRS.tsv")
    warnings.simplefilter("ignore", inclusion.InclusionWarning)
    hard: list[Pair] = []
    for table in parser.parse_args().tables:
        rows = [line.split("\t") for line in table.read_text().splitlines()]
        tally: Counter[str] = Counter()
        for a, b, expected, *_ in rows:
            pair = inclusion.translate(table.parent / a), inclusion.translate(table.parent / b)
            result = check(pair)
            is_right = expected in (result.verdict, "?")
            tally["unknown" if result.reason else "as expected" if is_right else "wrong"] += 1
            if result.verdict != "unknown" and result.stats.seconds >= HARD_SECONDS:
                hard.append(pair)
        print(f"{table.parent.name}:", ", ".join(f"{n} {kind}" for kind, n in tally.items()))
    if hard:
        runs = [[seconds_on(threads, 2 * hard) for threads in (1, 2)] for _ in range(RUNS)]
        one, two = (statistics.median(times) for times in zip(*runs, strict=True))
        print(f"{len(hard)} hard pairs, twice each: {one:.2f} s on one thread, {two:.2f} s on two")
        print(f"gain: {one / two:.2f}")


if __name__ == "__main__":
    main()
