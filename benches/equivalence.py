#!/usr/bin/env python3
"""Times `equivalent` on circuits, as whole processes.

With a table, which has two AIGER files on each line, it runs ABC's `dsec` on each pair too. Without
one, it makes registers and counters of growing width with Yosys, and has ABC optimise a copy.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = 5
WIDTHS = (32, 100, 320)
DESIGNS = {"register": "d", "counter": "q + 1"}
VERILOG = """module top(input clk, input enable, input clear, input [{top}:0] d, output reg [{top}:0] q);
  initial q = 0;
  always @(posedge clk) if (clear) q <= 0; else if (enable) q <= {value};
endmodule
"""
OUR_VERDICTS = {"not equivalent": False, "equivalent": True}
ABC_VERDICTS = {"Networks are NOT EQUIVALENT": False, "Networks are equivalent": True}


def run(command: list[str], verdicts: dict[str, bool], timeout: float) -> tuple[bool | None, float]:
    """The verdict and the seconds. Without a verdict, the seconds are the timeout."""
    start = time.perf_counter()
    try:
        output = subprocess.run(
            command, check=False, capture_output=True, text=True, timeout=timeout
        ).stdout
    except subprocess.TimeoutExpired:
        return None, timeout
    seconds = time.perf_counter() - start
    verdict = next((value for text, value in verdicts.items() if text in output), None)
    return verdict, timeout if verdict is None else seconds


def beside_abc(table: Path, binary: str, abc: str, timeout: float) -> None:
    results: dict[str, list[tuple[bool | None, float]]] = {"inclusion": [], "dsec": []}
    for line in table.read_text().splitlines():
        a, b = (str(table.parent / name) for name in line.split("\t")[:2])
        ours = run([binary, "equivalent", a, b], OUR_VERDICTS, timeout)
        theirs = run([abc, "-q", f'dsec "{a}" "{b}"'], ABC_VERDICTS, timeout)
        if {ours[0], theirs[0]} == {False, True}:
            sys.exit(f"the tools disagree on {a} and {b}")
        if ours[0] is None and theirs[0] is not None:
            print(f"only dsec decides {a} and {b}", file=sys.stderr)
        results["inclusion"].append(ours)
        results["dsec"].append(theirs)
    print("| Tool | Pairs | Decided | Geometric mean (ms) |\n|---|--:|--:|--:|")
    for tool, runs in results.items():
        decided = sum(verdict is not None for verdict, _ in runs)
        mean = statistics.geometric_mean(seconds for _, seconds in runs)
        print(f"| {tool} | {len(runs)} | {decided} | {1000 * mean:.1f} |")


def circuits(value: str, width: int, abc: str, folder: Path) -> list[str]:
    """The design's circuit, and its optimised copy."""
    (folder / "top.v").write_text(VERILOG.format(top=width - 1, value=value))
    synthesis = "read_verilog top.v; synth; dffunmap; aigmap; write_aiger -symbols plain.aig"
    optimisation = "read plain.aig; strash; dc2; dch; strash; scorr; dc2; write_aiger -s copy.aig"
    for command in (["yosys", "-q", "-p", synthesis], [abc, "-q", optimisation]):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return [str(folder / name) for name in ("plain.aig", "copy.aig")]


def by_width(binary: str, abc: str, timeout: float) -> None:
    print("| Milliseconds |", " | ".join(f"{width} bits" for width in WIDTHS), "| Growth |")
    print("|---|" + "--:|" * (len(WIDTHS) + 1))
    for name, value in DESIGNS.items():
        medians = []
        for width in WIDTHS:
            with tempfile.TemporaryDirectory() as folder:
                command = [binary, "equivalent", *circuits(value, width, abc, Path(folder))]
                runs = [run(command, OUR_VERDICTS, timeout) for _ in range(RUNS)]
            if not all(verdict for verdict, _ in runs):
                sys.exit(f"the {name} of {width} bits is not found equivalent to its copy")
            medians.append(statistics.median(seconds for _, seconds in runs))
        cells = " | ".join(f"{1000 * median:.1f}" for median in medians)
        print(f"| {name} | {cells} | {medians[-1] / medians[0]:.1f}x |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", type=Path)
    parser.add_argument("--bin", default="target/release/inclusion")
    parser.add_argument("--abc", default="berkeley-abc")
    parser.add_argument("--timeout", type=float, default=10)
    arguments = parser.parse_args()
    if arguments.table:
        beside_abc(arguments.table, arguments.bin, arguments.abc, arguments.timeout)
    else:
        by_width(arguments.bin, arguments.abc, arguments.timeout)


if __name__ == "__main__":
    main()
