#!/usr/bin/env python3
"""Write seeded suites of hard pairs, each a folder with a pairs.tsv. Needs Spot's Python module.

`random` has Tabakov-Vardi automata near the densities at which inclusion is hardest. `ltl` has a
formula translated for size against the same formula, or a near one, translated without any care.
Every third B of `ltl` is unambiguous, for `engines.py`.
"""
import argparse
import random
from pathlib import Path

import spot


def tabakov_vardi(rng, states, density, accepting):
    final = {0, *rng.sample(range(states), max(1, int(states * accepting)))}
    edges = [[] for _ in range(states)]
    for label in ("0", "!0"):
        edges[0].append(f"[{label}] {rng.randrange(states)}\n")
        for code in rng.sample(range(states * states), int(states * density)):
            edges[code // states].append(f"[{label}] {code % states}\n")
    body = "".join(f"State: {q}{' {0}' * (q in final)}\n{''.join(edges[q])}" for q in range(states))
    return f'HOA: v1\nStates: {states}\nStart: 0\nAP: 1 "a"\nAcceptance: 1 Inf(0)\n--BODY--\n{body}--END--\n'


def random_pairs(rng):
    everything = spot.translate("1", "Buchi").to_str()
    while True:
        states = rng.choice([30, 50, 80, 120, 120])
        b = tabakov_vardi(rng, states, rng.uniform(1.8, 2.8), rng.uniform(0.1, 0.6))
        a = tabakov_vardi(rng, states, rng.uniform(1.3, 2.2), rng.uniform(0.1, 0.6))
        yield rng.choice([a, a, everything]), b


def ltl_pairs(rng):
    made = 0
    for formula in spot.randltl(4, tree_size=(30, 45), seed=rng.randrange(1 << 30)):
        near = spot.formula(str(formula).replace("p0", "p1", 1)) if rng.random() < 0.3 else formula
        if made % 3 == 2:
            careless = spot.translate(near, "unambiguous", "any", "low")
        else:
            careless = spot.ltl_to_tgba_fm(near, spot._bdd_dict)
        if 40 <= careless.num_states() <= 200:
            made += 1
            b = spot.degeneralize_tba(careless)
            yield spot.translate(formula, "Buchi", "small", "low").to_str(), b.to_str()


def main():
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("folder", type=Path)
    cli.add_argument("--count", type=int, default=60, help="pairs in each suite")
    cli.add_argument("--seed", type=int, default=0)
    args = cli.parse_args()
    for name, pairs in (("random", random_pairs), ("ltl", ltl_pairs)):
        folder = args.folder / name
        folder.mkdir(parents=True, exist_ok=True)
        for number, (a, b) in zip(range(args.count), pairs(random.Random(args.seed))):
            (folder / f"{number}.A.hoa").write_text(a)
            (folder / f"{number}.B.hoa").write_text(b)
        (folder / "pairs.tsv").write_text("".join(f"{n}.A.hoa\t{n}.B.hoa\t?\n" for n in range(args.count)))


if __name__ == "__main__":
    main()
