"""Has Spot agree with the product on the parse and the language of random formulas.

The formulas have few parentheses and many spellings, so that precedence and the splitting of words
count. Usage: formulas.py BINARY [COUNT [SEED]]
"""

import multiprocessing
import random
import subprocess
import sys

import spot  # type: ignore

NAMES = ["a", "b", "c", "p1", "_q", '"x y"', "F1", "aUb", "a=0", "b=1"]
CONSTANTS = ["true", "FALSE", "(1)", "(0)"]
PREFIXES = ["!", "~", "¬", "X", "F", "G", "X ", "F ", "G ", "GF", "FG", "[]", "<>", "()", "□", "◇"]
BOUNDED = ["X[2]", "X[0]", "X[!]", "F[1:2]", "G[0..2]", "F[2:1]", "G[1:$]", "F[1,2!]"]
BOOLEAN = ["&", "&&", "/\\", "|", "||", "\\/", "->", "=>", "<->", "<=>", " xor ", "^", "∧", "∨"]
TEMPORAL = [" U ", " R ", " V ", " W ", " M "]
MAX_OPERATORS = 7
# Spot cannot be interrupted, so it works in a process that can be ended.
SECONDS_FOR_A_FORMULA = 2


def formula(rng: random.Random, operators: int) -> str:
    if operators == 0:
        return rng.choice(CONSTANTS if rng.random() < 0.05 else NAMES)
    if rng.random() < 0.45:
        prefix = rng.choice(BOUNDED if rng.random() < 0.15 else PREFIXES)
        text = prefix + formula(rng, operators - 1)
    else:
        left = rng.randrange(operators)
        infix = rng.choice(TEMPORAL if rng.random() < 0.45 else BOOLEAN)
        text = formula(rng, left) + infix + formula(rng, operators - 1 - left)
    return f"({text})" if rng.random() < 0.3 else text


def disagreement(binary: str, text: str) -> str | None:
    command = [binary, "convert", "--to", "hoa", "--allow=all", "-f", text]
    ours = subprocess.run(command, capture_output=True, text=True, check=False)
    try:
        theirs = spot.formula(text)
    except SyntaxError:
        return None if ours.returncode == 2 else "only Spot refuses it"
    if ours.returncode != 0:
        return ours.stderr
    automaton = spot.automaton(ours.stdout)
    return None if spot.are_equivalent(automaton, theirs) else f"to Spot it is {theirs}"


def main() -> None:
    binary, *numbers = sys.argv[1:]
    count, first = [*map(int, numbers), *[20_000, 0][len(numbers) :]]
    faults = skipped = 0
    pool = multiprocessing.Pool(1)
    for seed in range(first, first + count):
        rng = random.Random(seed)
        text = formula(rng, rng.randint(1, MAX_OPERATORS))
        try:
            fault = pool.apply_async(disagreement, (binary, text)).get(SECONDS_FOR_A_FORMULA)
        except multiprocessing.TimeoutError:
            pool.terminate()
            pool = multiprocessing.Pool(1)
            skipped += 1
            print(f"seed {seed}: {text}: too slow, and skipped", flush=True)
            continue
        if fault:
            faults += 1
            print(f"seed {seed}: {text}: {fault}", flush=True)
    pool.terminate()
    print(f"{count - skipped} formulas, {faults} disagreements")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
