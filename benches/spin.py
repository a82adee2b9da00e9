#!/usr/bin/env python3
"""Times the check of a system on the fly beside Spin's verifier, on the same models.

Needs Spin, gcc and cargo. Both sides run as whole processes, in turns, and the median counts.
Spin's stack and hash table are first fitted to each model, so that it wastes no memory.
"""

import argparse
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MODELS = ("counters", "filter")
PROPERTIES = ("safety", "liveness")
DEEP_ENOUGH = 10_000_000


@dataclass
class Sample:
    seconds: float
    mebibytes: float
    output: str


def measure(command: list[str], folder: Path) -> Sample:
    """GNU time reports the peak, since a child of this process would inherit its size."""
    start = time.perf_counter()
    done = subprocess.run(
        ["time", "--format=%M", *command], cwd=folder, check=True, capture_output=True, text=True
    )
    return Sample(time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024, done.stdout)


def figure(pattern: str, output: str) -> int:
    found = re.search(pattern, output)
    if found is None or "errors: 0" not in output or "too small" in output:
        sys.exit(f"Spin did not verify the model:\n{output}")
    return int(found[1])


def build_ours() -> str:
    command = ["cargo", "bench", "--bench=systems", "--no-run", "--message-format=json"]
    lines = subprocess.run(
        command, cwd=ROOT, check=True, stdout=subprocess.PIPE
    ).stdout.splitlines()
    built = (json.loads(line) for line in lines)
    return next(str(x["executable"]) for x in built if x.get("target", {}).get("name") == "systems")


def build_verifier(model: str, kind: str, folder: Path) -> tuple[list[str], int]:
    """The command that runs Spin's verifier, and the states that it stores."""
    is_live = kind == "liveness"
    source = ROOT / "benches" / "promela" / f"{model}.pml"
    flags = ["-DNOFAIR", "-DNOSTUTTER"] if is_live else ["-DSAFETY"]
    for command in (
        ["spin", *["-DLIVENESS"] * is_live, "-a", str(source)],
        ["gcc", "-O2", "-DNOREDUCE", *flags, "-o", "pan", "pan.c"],
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    verifier = ["./pan", "-n", "-E", *["-a"] * is_live]
    output = measure([*verifier, f"-m{DEEP_ENOUGH}"], folder).output
    depth, states = figure(r"depth reached (\d+)", output), figure(r"(\d+) states, stored", output)
    return [*verifier, f"-m{depth + 10}", f"-w{math.ceil(math.log2(states))}"], states


def medians(samples: list[Sample]) -> tuple[float, float]:
    seconds = statistics.median(sample.seconds for sample in samples)
    return seconds, statistics.median(sample.mebibytes for sample in samples)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5, help="runs of each side (default 5)")
    runs = parser.parse_args().runs
    bench = build_ours()
    print(
        "| Model | Property as | Spin's states | Spin, s | Ours, s | Ratio | Spin, MiB | Ours, MiB |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for model in MODELS:
        for kind in PROPERTIES:
            with tempfile.TemporaryDirectory() as name:
                folder = Path(name)
                verifier, states = build_verifier(model, kind, folder)
                commands = {"Spin": verifier}
                for form in ("automaton", "formula"):
                    commands[form] = [bench, "--once", model, f"{kind}_{form}"]
                samples: dict[str, list[Sample]] = {side: [] for side in commands}
                for _ in range(runs):
                    for side, command in commands.items():
                        samples[side].append(measure(command, folder))
            figure(r"(\d+) states, stored", samples["Spin"][0].output)
            spin_seconds, spin_memory = medians(samples.pop("Spin"))
            for form, own in samples.items():
                seconds, memory = medians(own)
                print(
                    f"| {model} | {kind}, {form} | {states:,} | {spin_seconds:.3f} | {seconds:.3f} "
                    f"| {spin_seconds / seconds:.1f} | {spin_memory:.0f} | {memory:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
