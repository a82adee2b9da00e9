#!/usr/bin/env python3
"""Times `check` on SMV models beside NuSMV's engine, in turns.

The product is timed as a whole process. NuSMV is timed from its initialisation to its last verdict,
without the start of the Python that holds it.
"""

import argparse
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

JUDGE = Path(__file__).resolve().parents[1] / "tests/soak/nusmv.py"
Run = tuple[list[bool] | None, float]


def ours(binary: str, model: Path, timeout: int) -> Run:
    """The sorted verdicts and the seconds."""
    command = [binary, "check", str(model), "--json", "--allow", "all", "--timeout", str(timeout)]
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    seconds = time.perf_counter() - start
    answers = [json.loads(line) for line in output.splitlines()]
    verdicts = [own["verdict"] for own in answers if "unsupported" not in str(own.get("reason"))]
    if not verdicts or not all(verdict.endswith("included") for verdict in verdicts):
        return None, timeout
    return sorted(verdict == "included" for verdict in verdicts), seconds


def theirs(nusmv: subprocess.Popen[str], model: Path, timeout: int) -> Run:
    assert nusmv.stdin and nusmv.stdout
    print(
        json.dumps({"model": model.read_text(), "timeout": timeout, "traces": True}),
        file=nusmv.stdin,
        flush=True,
    )
    answer = json.loads(nusmv.stdout.readline())
    if answer is None:
        return None, timeout
    return sorted(answer["holds"]["LTLSPEC"] + answer["holds"]["INVARSPEC"]), answer["seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="a Python 3.6 with pynusmv==1.0rc8")
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--bin", default="target/release/inclusion")
    parser.add_argument("--timeout", type=int, default=10)
    arguments = parser.parse_args()
    runs = []
    pipe, silence = subprocess.PIPE, subprocess.DEVNULL
    with subprocess.Popen(
        [arguments.python, JUDGE], stdin=pipe, stdout=pipe, stderr=silence, text=True
    ) as nusmv:
        for model in arguments.models:
            both = (
                ours(arguments.bin, model, arguments.timeout),
                theirs(nusmv, model, arguments.timeout),
            )
            if all(verdicts for verdicts, _ in both) and both[0][0] != both[1][0]:
                sys.exit(f"the tools disagree on {model}")
            runs.append(both)
    common = [both for both in runs if all(verdicts for verdicts, _ in both)]
    print(
        f"| Tool | Decided of {len(runs)} | Geometric mean on the {len(common)} that both decide (ms) |"
    )
    print("|---|--:|--:|")
    for index, tool in enumerate(["inclusion", "NuSMV"]):
        decided = sum(both[index][0] is not None for both in runs)
        mean = statistics.geometric_mean(both[index][1] for both in common)
        print(f"| {tool} | {decided} | {1000 * mean:.1f} |")


if __name__ == "__main__":
    main()
