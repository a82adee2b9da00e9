#!/usr/bin/env python3
"""Holds the counted work of each method against its time, on the pairs that take long.

Turns go by counted work, so they are as fair as a unit of it takes equally long in all methods.
Each pair runs on one thread.
"""

import argparse
import re
import statistics
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

MIN_PAIR_SECONDS = 0.5
# A method that took less has had little say in the turns, and its time is coarse.
MIN_METHOD_SECONDS = 0.02
MAX_RATIO = 5
METHOD = re.compile(
    r'(?:method|stage)\{name="(\S+)" work=(\d+)\}: close time\.busy=([\d.]+)(ns|µs|ms|s)'
)
SECONDS_IN = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}


def pairs(table: Path) -> Iterator[list[str]]:
    for line in table.read_text().splitlines():
        cells = line.split("\t")
        if not line.startswith("#") and len(cells) >= 2:
            yield [str(table.parent / name) for name in cells[:2]]


def nanoseconds_per_unit(binary: str, pair: list[str], timeout: float) -> dict[str, float]:
    """For each method; none if the pair is quick."""
    start = time.perf_counter()
    command = [binary, "-v", "--threads=1", f"--timeout={timeout}", *pair]
    log = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    if time.perf_counter() - start < MIN_PAIR_SECONDS:
        return {}
    turns = [
        (name, int(work), float(busy) * SECONDS_IN[unit])
        for name, work, busy, unit in METHOD.findall(log)
    ]
    return {
        name: 1e9 * seconds / max(1, work)
        for name, work, seconds in turns
        if seconds >= MIN_METHOD_SECONDS
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", type=Path, help="tables as for `inclusion batch`")
    parser.add_argument("--bin", default="target/release/inclusion")
    parser.add_argument("--timeout", type=float, default=10)
    arguments = parser.parse_args()
    of_method: dict[str, list[float]] = defaultdict(list)
    ratios = []
    for pair in (pair for table in arguments.tables for pair in pairs(table)):
        units = nanoseconds_per_unit(arguments.bin, pair, arguments.timeout)
        if not units:
            continue
        for name, unit in units.items():
            of_method[name].append(unit)
        ratios.append(max(units.values()) / statistics.median(units.values()))
        if ratios[-1] > MAX_RATIO:
            print(pair[0], *(f"{name} {unit:.1f}" for name, unit in units.items()), flush=True)
    print("| Method | Pairs | Least (ns) | Median | Most |\n|---|--:|--:|--:|--:|")
    for name, each in sorted(of_method.items()):
        figures = (f"{pick(each):.1f}" for pick in (min, statistics.median, max))
        print(f"| `{name}` | {len(each)} | {' | '.join(figures)} |")
    unfair = sum(ratio > MAX_RATIO for ratio in ratios)
    print(f"{unfair} of {len(ratios)} pairs have a method over {MAX_RATIO} times their median.")
    print(f"The greatest ratio is {max(ratios, default=1):.1f}.")


if __name__ == "__main__":
    main()
