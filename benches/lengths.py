#!/usr/bin/env python3
"""Compares the lengths of counterexamples with Spot's, on the pairs that are not included.

Needs Spot's Python module. A length is that of prefix and cycle together. Spot's is the shorter
of those that its two algorithms find in time.
"""

import argparse
import json
import multiprocessing
import subprocess
from pathlib import Path

import spot  # type: ignore[import-untyped,import-not-found,unused-ignore]

SPOT_SECONDS = 10


def spot_length(a: Path, b: Path, by_forq: bool) -> int:
    left, right = spot.automaton(str(a)), spot.automaton(str(b))
    if by_forq:
        word = spot.difference_word_forq(left, right)
    else:
        word = left.intersecting_word(spot.complement(right))
    word.simplify()
    return len(word.prefix) + len(word.cycle)


def best_spot_length(a: Path, b: Path) -> int | None:
    with multiprocessing.Pool(2) as pool:
        jobs = [pool.apply_async(spot_length, (a, b, by_forq)) for by_forq in (False, True)]
        for job in jobs:
            job.wait(SPOT_SECONDS)
        return min((job.get() for job in jobs if job.ready() and job.successful()), default=None)


def our_length(command: list[str]) -> int:
    printed = subprocess.run(command, check=False, capture_output=True).stdout
    word = json.loads(printed)["counterexample"]
    return len(word["prefix"]) + len(word["cycle"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", type=Path, metavar="PAIRS.tsv")
    parser.add_argument("--bin", default="target/release/inclusion")
    parser.add_argument("--cache", type=Path, help="keep Spot's lengths in this file")
    args = parser.parse_args()
    known: dict[str, int | None] = {}
    if args.cache and args.cache.exists():
        known = json.loads(args.cache.read_text())
    print("| Suite | Pairs | Our letters | Spot's | Ours shorter | Longer | Half as long again |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for table in args.tables:
        lengths = []
        for x, y, verdict, *_ in (line.split("\t") for line in table.read_text().splitlines()):
            a, b = table.parent / x, table.parent / y
            if verdict == "not-included" and f"{a} {b}" not in known:
                known[f"{a} {b}"] = best_spot_length(a, b)
            if theirs := known.get(f"{a} {b}"):
                lengths.append((our_length([args.bin, "--json", str(a), str(b)]), theirs))
        figures = [
            len(lengths),
            sum(ours for ours, _ in lengths),
            sum(theirs for _, theirs in lengths),
            sum(ours < theirs for ours, theirs in lengths),
            sum(ours > theirs for ours, theirs in lengths),
            sum(2 * ours >= 3 * theirs for ours, theirs in lengths),
        ]
        print(f"| {table.parent.name} |", *(f"{figure:,} |" for figure in figures), flush=True)
        if args.cache:
            args.cache.write_text(json.dumps(known))


if __name__ == "__main__":
    main()
