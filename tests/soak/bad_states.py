"""Has ABC's `pdr` agree with the product on the bad states of random circuits with constraints.

Usage: bad_states.py BINARY [COUNT [SEED]]
"""

import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ABC_VERDICTS = {"Property proved": 0, "was asserted in frame": 1}


def encoded(number: int) -> bytes:
    """Seven bits in each byte, as binary AIGER has them."""
    return bytes([number]) if number < 128 else bytes([128 | number % 128]) + encoded(number // 128)


def circuit(rng: random.Random) -> bytes:
    inputs, latches = rng.randint(1, 4), rng.randint(3, 14)
    gates: list[tuple[int, int]] = []

    def conjunction(a: int, b: int) -> int:
        gates.append((max(a, b), min(a, b)))
        return 2 * (inputs + latches + len(gates))

    def literal() -> int:
        return rng.randrange(2, 2 * (1 + inputs + latches + len(gates)))

    def latch() -> int:
        return rng.randrange(2 * (1 + inputs), 2 * (1 + inputs + latches))

    # Exclusive or keeps the signals from becoming constant, and so makes the runs long.
    for _ in range(rng.randint(latches, 3 * latches)):
        a, b = literal(), literal()
        both = conjunction(a, b)
        if rng.random() < 0.4:
            conjunction(both ^ 1, conjunction(a ^ 1, b ^ 1) ^ 1)
    lines = [f"{literal()} {rng.randint(0, 1)}" for _ in range(latches)]
    constraints = [conjunction(literal(), literal()) ^ 1 for _ in range(rng.randint(1, 3))]
    bad = literal()
    for _ in range(rng.randint(1, 4)):
        bad = conjunction(bad, latch())
    header = f"aig {inputs + latches + len(gates)} {inputs} {latches} 0 {len(gates)} 1 {len(constraints)}"
    text = "\n".join([header, *lines, *map(str, [bad, *constraints]), ""]).encode()
    outputs = range(2 * (1 + inputs + latches), sys.maxsize, 2)
    return text + b"".join(
        encoded(own - a) + encoded(a - b) for own, (a, b) in zip(outputs, gates, strict=False)
    )


def outcome(binary: str, path: Path) -> str:
    ours = subprocess.run(
        [binary, "check", path, "--allow", "empty"], capture_output=True, check=False
    )
    abc = ["berkeley-abc", "-q", f"read {path}; fold; pdr"]
    output = subprocess.run(abc, capture_output=True, text=True, check=True).stdout
    if [ours.returncode] != [code for text, code in ABC_VERDICTS.items() if text in output]:
        return f"exit status {ours.returncode} against {output}"
    return ["safe", "unsafe"][ours.returncode]


def main() -> None:
    binary, *numbers = sys.argv[1:]
    count, first = [*map(int, numbers), *[1000, 0][len(numbers) :]]
    outcomes = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "circuit.aig"
        for seed in range(first, first + count):
            path.write_bytes(circuit(random.Random(seed)))
            result = outcome(binary, path)
            outcomes[result] += 1
            if not result.endswith("safe"):
                print(f"seed {seed}: {result}", flush=True)
    print(", ".join(f"{number} {result}" for result, number in outcomes.most_common()))
    sys.exit(outcomes["safe"] + outcomes["unsafe"] < count)


if __name__ == "__main__":
    main()
