#!/usr/bin/env python3
"""Times `reduce` on two equal rings, as whole processes."""

import argparse
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

RUNS = 5


def rings(states: int) -> str:
    length = states // 2
    lines = [f'HOA: v1 Start: 0 Start: {length} AP: 1 "a" Acceptance: 1 Inf(0) --BODY--']
    for first in (0, length):
        lines.append(f"State: {first} [!0] {first + 1} {{0}}")
        lines += [f"State: {first + at} [0] {first + (at + 1) % length}" for at in range(1, length)]
    return "\n".join([*lines, "--END--\n"])


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/release/inclusion")
    binary = parser.parse_args().bin
    print("| States | Milliseconds |\n|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rings.hoa"
        for states in (100, 1000, 10_000, 100_000):
            path.write_text(rings(states))
            median = statistics.median(seconds([binary, "reduce", str(path)]) for _ in range(RUNS))
            print(f"| {states:,} | {1000 * median:.1f} |")


if __name__ == "__main__":
    main()
