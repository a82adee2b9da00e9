#!/usr/bin/env python3
"""Time `inclusion` beside Spot, and print the tables of docs/performance.md.

Needs `cargo build --release`, Spot's Python module and, for a plot, matplotlib.
"""
import argparse
import json
import statistics
import sys
import tempfile
import time
from collections import Counter, namedtuple
from functools import partial
from pathlib import Path

import spot

import measure

HARD = 0.05
Result = namedtuple("Result", "ours spot method memory")


def read(path: Path):
    if path.suffix == ".ltl":
        return spot.formula(path.read_text().strip())
    if path.suffix == ".aag":
        return spot.aiger_circuit(str(path)).as_automaton(False)
    try:
        return spot.automaton(str(path))
    except spot.parse_error as error:
        raise SyntaxError(str(error)) from error


def by_emptiness(right, left) -> bool:
    """Spot's `contains` makes Büchi automata of formulas. With any acceptance it is often faster."""
    if isinstance(left, spot.formula):
        left = left.translate("generic", "any", "low")
    if isinstance(right, spot.formula):
        return not left.intersects(spot.formula.Not(right).translate("generic", "any", "low"))
    return not left.intersects(spot.complement(right))


def by_satisfiability(right, left) -> bool:
    return not spot.ltl_satisfiable(spot.formula.And([left, spot.formula.Not(right)]))


def spot_answer(a, b, timeout):
    """(seconds, included) by the first of two of Spot's algorithms to answer, reading included."""

    def timed(contains):
        start = time.perf_counter()
        left, right = read(a), read(b)
        included = contains(right, left)
        return time.perf_counter() - start, included

    if a.suffix == b.suffix == ".ltl":
        algorithms = by_satisfiability, by_emptiness
    else:
        algorithms = spot.contains, by_emptiness if ".ltl" in (a.suffix, b.suffix) else spot.contains_forq
    return measure.first_result([partial(timed, contains) for contains in algorithms], timeout)


def for_spot(a: Path, b: Path, scratch: Path) -> tuple[Path, Path]:
    """The pair in formats that Spot reads."""
    # If a conversion fails, Spot must not be timed on the pair before.
    for path in scratch.iterdir():
        path.unlink()
    if a.suffix == ".ba":
        converted = scratch / "a.hoa", scratch / "b.hoa"
        measure.inclusion("convert", "--to=hoa", a, b, "-o", converted[0], "-o", converted[1], timeout=600)
        return converted
    converted = [scratch / f"{side}.ltl" if path.suffix == ".tlsf" else path for side, path in zip("ab", (a, b))]
    for path, formula in zip((a, b), converted):
        if path != formula:
            measure.inclusion("convert", "--to=ltl", path, "-o", formula, timeout=600)
    return converted


def spot_refuses(paths: tuple[Path, Path]) -> bool:
    try:
        for path in paths:
            # To unfold a circuit is the check's own work.
            spot.aiger_circuit(str(path)) if path.suffix == ".aag" else read(path)
    except (RuntimeError, SyntaxError):
        return True
    return False


def compare(a, b, timeout, scratch, known):
    """The pair's times, or None if Spot cannot read it, which does not make it hard."""
    ours = measure.check(a, b, timeout=timeout)
    key = f"{a} {b} {timeout:g}"
    if key not in known:
        known[key] = spot_answer(*for_spot(a, b, scratch), timeout)
    theirs = known[key]
    if not theirs:
        paths = for_spot(a, b, scratch)
        if measure.in_own_process(lambda: spot_refuses(paths), timeout):
            print(f"left out, since Spot cannot read it: {a} {b}", file=sys.stderr)
            return None
    if ours and theirs and theirs[1] != (ours["verdict"] == "included"):
        sys.exit(f"the verdicts on {a} and {b} differ")
    return Result(ours and ours["seconds"], theirs and theirs[0], ours and ours["engine"], ours["stats"]["peak_memory"] if ours else 0)


def row(name, results, timeout):
    cells = [name, len(results)]
    for times in ([result.ours for result in results], [result.spot for result in results]):
        cells += [sum(map(bool, times)), f"{sum(seconds or 2 * timeout for seconds in times):.2f}"]
    capped = [(result.ours or timeout, result.spot or timeout) for result in results]
    ratios = [theirs / ours for ours, theirs in capped if theirs >= HARD]
    lost = sum(ours > 2 * theirs + 0.02 for ours, theirs in capped)
    memory = max(result.memory for result in results) >> 20
    return [*cells, len(ratios), f"{statistics.geometric_mean(ratios):.0f}x" if ratios else "", lost, f"{memory:,}"]


def plot(results, timeout, path):
    import matplotlib.pyplot as pyplot

    pyplot.rcParams["svg.fonttype"] = "none"
    figure, axes = pyplot.subplots(figsize=(7, 3.8), layout="constrained")
    for name, times in (("inclusion", [r.ours for r in results]), (f"Spot {spot.version()}", [r.spot for r in results])):
        decided = sorted(filter(None, times))
        axes.plot(range(1, len(decided) + 1), decided, label=f"{name} ({len(decided)} of {len(results)})")
    axes.set(yscale="log", ylim=(None, timeout), xlabel="pairs decided", ylabel="seconds for a pair")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main():
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("tables", nargs="+", type=Path, help="pairs.tsv files, or the artifact's .input lists")
    cli.add_argument("--timeout", type=float, default=10)
    cli.add_argument("--plot", type=Path, help="write a cactus plot as SVG")
    cli.add_argument("--spot-times", type=Path, help="keep Spot's answers in this file, and reuse them")
    args = cli.parse_args()
    known = json.loads(args.spot_times.read_text()) if args.spot_times and args.spot_times.exists() else {}
    tables = {table: measure.read_pairs(table) for table in args.tables}
    suites = {}
    with tempfile.TemporaryDirectory() as scratch:
        for table, pairs in tables.items():
            results = (compare(a, b, args.timeout, Path(scratch), known) for a, b in pairs)
            suites[measure.suite_name(table)] = list(filter(None, results))
    if args.spot_times:
        args.spot_times.write_text(json.dumps(known))
    suites["all"] = [result for results in suites.values() for result in results]
    heading = ["Suite", "Pairs", "Decided", "PAR-2 (s)", "Spot: decided", "PAR-2 (s)", "Hard", "Speed-up", "Lost", "Our MiB"]
    measure.print_table(heading, [row(name, results, args.timeout) for name, results in suites.items()])
    measure.print_table(["Method", "Pairs"], Counter(result.method for result in suites["all"]).most_common())
    if args.plot:
        plot(suites["all"], args.timeout, args.plot)


if __name__ == "__main__":
    main()
