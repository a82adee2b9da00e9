#!/usr/bin/env python3
"""Compare the engines on the classes that they are made for.

Needs `cargo build --release` and Spot's Python module.
"""
import argparse
import json
import re
import statistics
import sys
from pathlib import Path

import spot

import measure

ENGINES = ["ncb", "tight-rank", "rank", "nsbc", "slice", "safra", "auto"]


def describe(b):
    return json.loads(measure.inclusion("classify", "--json", b, timeout=10)[0] or "{}")


def checks(pairs, engine, flags, timeout):
    answers = [measure.check(a, b, "--engine", engine, "--threads=1", *flags, timeout=timeout) for a, b in pairs]
    decided = list(filter(None, answers))
    states = sum(answer["stats"]["product_states"] for answer in decided)
    return [len(decided), f"{states:,}", f"{sum(answer['seconds'] for answer in decided):.2f}"]


def spot_size(b, timeout):
    """The states of Spot's complement, as a Büchi automaton that Spot has then made small."""
    job = lambda: spot.complement(spot.automaton(str(b))).postprocess("Buchi", "small").num_states()
    return measure.in_own_process(job, timeout)


def complements(theirs, engine, timeout):
    outputs = {b: measure.inclusion("complement", "--engine", engine, b, timeout=timeout)[0] for b in theirs}
    ours = {b: int(re.search(r"^States: (\d+)", text, re.M)[1]) for b, text in outputs.items() if text}
    ratios = [ours[b] / theirs[b] for b in ours if theirs[b]]
    return [len(ours), f"{statistics.geometric_mean(ratios):.2f}" if ratios else ""]


def rows(name, pairs, classes, args):
    rights = sorted({b for _, b in pairs if classes[b]["states"] <= args.largest_complemented})
    theirs = {b: spot_size(b, args.timeout) for b in rights}
    for engine in ENGINES:
        if all(engine in classes[b]["exact_engines"] for _, b in pairs):
            pruned, whole = (checks(pairs, engine, flags, args.timeout) for flags in ([], ["--no-subsumption"]))
            yield [f"{name}, `{engine}`", *pruned, *whole, *complements(theirs, engine, args.timeout)]
    yield [f"{name} ({len(pairs)} pairs, {len(rights)} complements), Spot", *[""] * 6, sum(map(bool, theirs.values())), "1"]


def main():
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("--unambiguous", type=Path, required=True, help="a table, of which the pairs with an unambiguous B are used")
    cli.add_argument("--ldba", type=Path, nargs="+", required=True, help="tables, of which the pairs with an LDBA as B are used")
    cli.add_argument("--timeout", type=float, default=2)
    cli.add_argument("--largest-complemented", type=int, default=150, help="states of the largest B to complement")
    args = cli.parse_args()
    candidates = measure.read_pairs(args.unambiguous)
    others = [pair for table in args.ldba for pair in measure.read_pairs(table)]
    classes = {b: describe(b) for b in sorted({b for _, b in candidates + others})}
    unambiguous = [(a, b) for a, b in candidates if classes[b].get("ambiguity") == "unambiguous"]
    ldba = [(a, b) for a, b in others if classes[b].get("limit_deterministic")]
    for option, pairs in (("--unambiguous", unambiguous), ("--ldba", ldba)):
        if not pairs:
            sys.exit(f"{option}: no pair has a B of this class")
    heading = ["B, engine", "Decided", "States", "Seconds", "Unpruned: decided", "States", "Seconds", "Complements", "Size to Spot's"]
    measure.print_table(heading, [*rows("unambiguous", unambiguous, classes, args), *rows("LDBA", ldba, classes, args)])


if __name__ == "__main__":
    main()
