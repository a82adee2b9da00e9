#!/usr/bin/env python3
"""Prints, for each table of pairs, how many inclusions get a certificate, and at what cost."""

import argparse
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

INCLUDED = 0
UNKNOWN = 3


@dataclass
class Certified:
    plain_seconds: float
    write_seconds: float
    verify_seconds: float
    size: int


def timed(command: list[str], timeout: float) -> tuple[int, float]:
    start = time.perf_counter()
    ended = subprocess.run([*command, f"--timeout={timeout}"], capture_output=True, check=False)
    return ended.returncode, time.perf_counter() - start


def measure(binary: str, table: Path, timeout: float, proof: Path) -> list[Certified | None]:
    """One entry for each pair that a plain check finds included."""
    results: list[Certified | None] = []
    for line in table.read_text().splitlines():
        cells = line.split("\t")
        if line.startswith("#") or len(cells) < 2 or cells[2:3] == ["not-included"]:
            continue
        pair = [str(table.parent / name) for name in cells[:2]]
        status, plain = timed([binary, *pair], timeout)
        if status != INCLUDED:
            continue
        status, write = timed([binary, *pair, "--certificate", str(proof)], timeout)
        verify = 0.0
        if status == INCLUDED:
            status, verify = timed([binary, "verify", *pair, str(proof)], max(0, timeout - write))
        if status not in (INCLUDED, UNKNOWN):
            raise SystemExit(f"exit {status} on {pair}")
        is_certified = status == INCLUDED
        results.append(
            Certified(plain, write, verify, proof.stat().st_size) if is_certified else None
        )
    return results


def row(name: str, results: list[Certified | None]) -> str:
    done = [result for result in results if result]
    cells = [name, str(len(results)), str(len(done))]
    if done:
        ratios = [(each.write_seconds + each.verify_seconds) / each.plain_seconds for each in done]
        sizes = [each.size / 1000 for each in done]
        cells += [
            f"{statistics.median(ratios):.1f}x",
            f"{sum(each.write_seconds for each in done):.2f}",
            f"{sum(each.verify_seconds for each in done):.2f}",
            f"{statistics.median(sizes):,.0f}",
            f"{max(sizes):,.0f}",
        ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", type=Path, help="tables as for `inclusion batch`")
    parser.add_argument("--bin", default="target/release/inclusion")
    parser.add_argument("--timeout", type=float, default=10, help="to write and verify one")
    arguments = parser.parse_args()
    print(
        "| Suite | Included | Certified | Cost | Writing (s) | Verifying (s) "
        "| Median (kB) | Largest (kB) |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    )
    everything: list[Certified | None] = []
    with tempfile.TemporaryDirectory() as folder:
        for table in arguments.tables:
            results = measure(arguments.bin, table, arguments.timeout, Path(folder) / "proof.cert")
            everything += results
            print(row(table.resolve().parent.name, results), flush=True)
    print(row("all", everything))


if __name__ == "__main__":
    main()
