"""Holds the reader of never claims to Spin: claims.py INCLUSION [COUNT [SEED]].

Generated claims are run on lasso words by `inclusion accepts` and by Spin's verifier. Then Spin
translates `ltl` blocks with every kind of guard, and each claim that it prints must be read.
"""

import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from promela import DEFINES, LTL_MODEL, PROPOSITIONS, ClaimWriter, ltl_formula

CLAIMS_IN_A_MODEL = 50
WORDS_FOR_A_MODEL = 12
LTL_BLOCKS = 50
BITS_IN_A_LETTER = 4

# Each 101 becomes a read of the environment, so that one verifier serves every word.
MODEL = """
byte a = 101, b = 101, x = 101, length = 101, loop = 101, position;
int word = 101;
active proctype Word() {
  do
  :: d_step {
       position = (position + 1 < length -> position + 1 : loop);
       a = (word >> 4 * position) & 1;
       b = (word >> 4 * position + 1) & 1;
       x = (word >> 4 * position + 2) & 3
     }
  od
}
"""
MATCHES = ("end state in claim reached", "assertion violated", "acceptance cycle")


@dataclass(frozen=True)
class Lasso:
    """A letter holds the variables a, b and x in its bits."""

    letters: list[int]
    loop: int

    def environment(self) -> dict[str, str]:
        word = sum(letter << BITS_IN_A_LETTER * at for at, letter in enumerate(self.letters))
        values = dict(zip("abx", variables(self.letters[0]), strict=True))
        values |= {"word": word, "length": len(self.letters), "loop": self.loop}
        return {name: str(value) for name, value in values.items()}

    def text(self) -> str:
        steps = [
            " & ".join(
                f'{"" if holds(*variables(letter)) else "!"}"{name}"'
                for name, holds in PROPOSITIONS.items()
            )
            for letter in self.letters
        ]
        cycle = "cycle{" + "; ".join(steps[self.loop :]) + "}"
        return "; ".join([*steps[: self.loop], cycle])


def variables(letter: int) -> tuple[int, int, int]:
    return letter & 1, letter >> 1 & 1, letter >> 2


def random_lasso(rng: random.Random) -> Lasso:
    letters = [rng.randrange(1 << BITS_IN_A_LETTER) for _ in range(rng.randint(2, 6))]
    return Lasso(letters, rng.randrange(len(letters)))


def run(command: list[str], folder: Path, environment: dict[str, str] | None = None) -> str:
    result = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    return result.stdout + result.stderr


def build_verifier(folder: Path, name: str, options: list[str]) -> None:
    output = run(["spin", "-a", *options, "model.pml"], folder)
    if "rror" in output:
        sys.exit(f"Spin refuses the model:\n{output}")
    source = folder / "pan.c"
    source.write_text(
        re.sub(r"now\.(\w+) = 101;", r'now.\1 = atoi(getenv("\1"));', source.read_text())
    )
    gcc = ["gcc", "-w", "-O0", "-DNOREDUCE", "-o", name, "pan.c"]
    subprocess.run(gcc, cwd=folder, check=True)


def spin_matches(folder: Path, verifier: str, claim: int, word: Lasso) -> bool:
    command = [f"./{verifier}", "-a", "-n", "-w8", "-m2000", "-N", f"claim{claim}"]
    output = run(command, folder, word.environment())
    if any(match in output for match in MATCHES):
        return True
    if "errors: 0" not in output or "too small" in output:
        sys.exit(f"the verifier has no verdict on claim{claim}:\n{output}")
    return False


def our_matches(inclusion: str, folder: Path, word: Lasso) -> list[bool]:
    output = run([inclusion, "-q", "accepts", "claims.never", word.text()], folder)
    verdicts = re.findall(r"\b(not accepted|rejected|accepted)$", output, re.MULTILINE)
    if "error" in output:
        sys.exit(output)
    return [verdict == "accepted" for verdict in verdicts]


def compare_model(
    inclusion: str, folder: Path, claims: list[str], rng: random.Random
) -> Counter[str]:
    """Spin merges statements unless told -o3; that may differ only where we warn of it."""
    (folder / "claims.never").write_text(DEFINES + "".join(claims))
    (folder / "model.pml").write_text(MODEL + DEFINES + "".join(claims))
    build_verifier(folder, "unmerged", ["-o3"])
    build_verifier(folder, "merged", [])
    tally = Counter[str]()
    for word in [random_lasso(rng) for _ in range(WORDS_FOR_A_MODEL)]:
        verdicts = our_matches(inclusion, folder, word)
        for number, (claim, ours) in enumerate(zip(claims, verdicts, strict=True)):
            tally["accepted" if ours else "rejected"] += 1
            for verifier in ("unmerged", "merged"):
                if spin_matches(folder, verifier, number, word) == ours:
                    continue
                (folder / "one.never").write_text(DEFINES + claim)
                said = run([inclusion, "empty", "one.never"], folder)
                if verifier == "merged" and "spin -o3" in said:
                    tally["changed by merging, with a warning"] += 1
                else:
                    tally["disagreements"] += 1
                    print(f"{verifier} says {not ours} on {word}:\n{claim}")
    return tally


def count_unread_ltl(inclusion: str, folder: Path, rng: random.Random) -> int:
    blocks = [f"ltl f{n} {{ {ltl_formula(n, rng)} }}\n" for n in range(LTL_BLOCKS)]
    (folder / "ltl.pml").write_text(LTL_MODEL + "".join(blocks))
    output = run(["spin", "-a", "ltl.pml"], folder)
    if "rror" in output:
        sys.exit(f"Spin refuses the ltl blocks:\n{output}")
    written = run([inclusion, "convert", "--to", "hoa", "_spin_nvr.tmp"], folder)
    read = written.count("--END--")
    print(f"{read} of {LTL_BLOCKS} claims from ltl blocks are read")
    if read != LTL_BLOCKS:
        print(written[-1000:])
    return LTL_BLOCKS - read


def main() -> None:
    inclusion = str(Path(sys.argv[1]).resolve())
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 500
    rng = random.Random(int(sys.argv[3]) if len(sys.argv) > 3 else 1)
    tally = Counter[str]()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        unread = count_unread_ltl(inclusion, folder, rng)
        for start in range(0, count, CLAIMS_IN_A_MODEL):
            numbers = range(min(CLAIMS_IN_A_MODEL, count - start))
            claims = [ClaimWriter(rng).claim(f"claim{number}") for number in numbers]
            tally += compare_model(inclusion, folder, claims, rng)
    print(f"{count} claims on {WORDS_FOR_A_MODEL} words each:", dict(tally))
    sys.exit(1 if unread or tally["disagreements"] else 0)


if __name__ == "__main__":
    main()
