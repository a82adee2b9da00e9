#!/usr/bin/env python3
"""Shows what each method wins: the pairs that it answers are run again without it.

Each pair runs on one thread, so its turns do not depend on the machine's load. Times are CPU times.
"""

import argparse
import json
import resource
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from turns import pairs

# A pair is slower without a method if it takes this many times as long, and this many seconds more.
SLOWER_FACTOR = 2
SLOWER_SECONDS = 0.02


@dataclass(frozen=True)
class Answer:
    method: str
    seconds: float


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def answer(command: list[str]) -> Answer | None:
    """None if the command gives no verdict, or several."""
    start = cpu_seconds()
    lines = subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()
    seconds = cpu_seconds() - start
    if len(lines) != 1:
        return None
    result = json.loads(lines[0])
    return (
        Answer(result["engine"], seconds)
        if result["verdict"] in ("included", "not-included")
        else None
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", type=Path, help="tables as for `inclusion batch`")
    parser.add_argument("--bin", default="target/release/inclusion")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument(
        "--enough", type=int, default=3, help="stop testing a method once it has won so many pairs"
    )
    arguments = parser.parse_args()
    answered: dict[str, int] = defaultdict(int)
    wins: dict[str, list[str]] = defaultdict(list)
    for pair in (pair for table in arguments.tables for pair in pairs(table)):
        command = [arguments.bin, "--json", "--threads=1", f"--timeout={arguments.timeout}", *pair]
        if (first := answer(command)) is None:
            continue
        answered[first.method] += 1
        if len(wins[first.method]) >= arguments.enough:
            continue
        second = answer([*command, f"--tune=without={first.method}"])
        if second is None or second.seconds > SLOWER_FACTOR * first.seconds + SLOWER_SECONDS:
            without = "no verdict" if second is None else f"{second.seconds:.2f} s"
            name = Path(*Path(pair[0]).parts[-2:])
            wins[first.method].append(f"{name}: {first.seconds:.2f} s against {without}")
    print("| Method | Answers | Pairs that are lost or slower without it |\n|---|--:|---|")
    for method, count in sorted(answered.items()):
        print(f"| `{method}` | {count} | {'; '.join(wins[method])} |")


if __name__ == "__main__":
    main()
