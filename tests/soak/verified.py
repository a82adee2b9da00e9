"""Holds the proved checker to `inclusion verify`, on honest, tampered and forged certificates.

A forgery is a certificate beside inputs that were changed. Neither checker may pass one if the
product has a counterexample. What the proved checker prints must be equivalent to what it read.
Usage: verified.py INCLUSION INCLUSION-VERIFIED [COUNT [SEED]]
"""

import itertools
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

CONDITIONS = [
    "t",
    "Inf(0)",
    "Inf(0)",
    "Fin(0)",
    "Inf(0) & Inf(!1)",
    "Fin(0) | Inf(1)",
    "Fin(!0) & Inf(1) | Inf(2)",
    "(Fin(0) | Inf(1)) & (Fin(1) | Inf(2))",
]
LABELS = ["t", "t", "0", "!0", "1", "!1", "0&1", "!0&1", "0|!1", "!(0&1)", "@x", "f"]
PREFIXES = ["!", "!", "X ", "F ", "G ", "G", "GF ", "FG ", "[]", "<>", "X[2] ", "F[1:2] ", "G[1:] "]
INFIXES = ["&", "&", "&&", "|", "|", "->", "<->", "xor", "U", "R", "W", "M"]
# What a changed input may have in the place of one of these.
ALTERNATIVES = [
    ["Inf", "Fin"],
    ["{0}", "{1}", "{2}", "{}"],
    [f"[{label}]" for label in LABELS],
    [f" {infix} " for infix in INFIXES],
    ["F ", "G ", "X "],
    ["(a", "(b", "(!a"],
    ["x,", "y,"],
    ["->[0]", "->[1]"],
]
# A text with two readings stays refused, since the proved checker must refuse it too.
OPTIONS = ["--timeout=5", "--allow=free-propositions,dead-ends,empty"]
TOKEN = re.compile(r"\d+|[a-z-]{2,}|\S")


@dataclass
class Input:
    ending: str
    text: str


def hoa(rng: random.Random) -> Input:
    """With explicit, implicit and state labels, and gaps between the states' numbers."""
    states = rng.sample(range(rng.choice([4, 4, 40])), rng.randint(1, 4))

    def marks() -> str:
        return rng.choice(["{}", "{0}", "{0}", "{1}", "{2}", "{0 1}"])

    names = rng.choice(['"a" "b"', '"b" "a"'])
    lines = [f"HOA: v1 AP: 2 {names} Alias: @x 0 | 1 Acceptance: 3 {rng.choice(CONDITIONS)}"]
    lines += [*(f"Start: {state}" for state in states[: rng.choice([1, 1, 2])]), "--BODY--"]
    for state in states:
        kind = rng.choice(["explicit", "explicit", "implicit", "state"])
        own = f"[{rng.choice(LABELS)}]" if kind == "state" else ""
        lines.append(f"State: {own} {state} {marks() if rng.random() < 0.3 else ''}")
        for _ in range(4 if kind == "implicit" else rng.randint(1, 4)):
            label = f"[{rng.choice(LABELS)}]" if kind == "explicit" else ""
            lines.append(f"{label} {rng.choice(states)} {marks()}")
    return Input("hoa", "\n".join([*lines, "--END--\n"]))


def ba(rng: random.Random) -> Input:
    states = [f"[{state}]" for state in range(rng.randint(2, 4))]
    lines = rng.sample(states, rng.randint(0, 2))
    for _ in range(rng.randint(2, 10)):
        lines.append(f"{rng.choice('xy')},{rng.choice(states)}->{rng.choice(states)}")
    return Input("ba", "\n".join([*lines, *rng.sample(states, rng.randint(0, 2)), ""]))


def ltl(rng: random.Random) -> Input:
    def formula(operators: int) -> str:
        if operators == 0:
            return rng.choice(["(a)", "(b)", "(a)", "(b)", '"b"', "c", "true"])
        if rng.random() < 0.45:
            return rng.choice(PREFIXES) + formula(operators - 1)
        left = rng.randrange(operators)
        text = f"{formula(left)} {rng.choice(INFIXES)} {formula(operators - 1 - left)}"
        return f"({text})" if rng.random() < 0.7 else text

    return Input("ltl", formula(rng.randint(1, 7)))


def changed(rng: random.Random, given: Input) -> Input:
    places = [
        (match.span(), kind)
        for kind in ALTERNATIVES
        for match in re.finditer("|".join(map(re.escape, kind)), given.text)
        if given.ending == "ltl" or not kind[0].startswith(" ")
    ]
    if not places:
        return given
    (start, end), kind = rng.choice(places)
    return Input(given.ending, given.text[:start] + rng.choice(kind) + given.text[end:])


def tampered(rng: random.Random, certificate: str) -> str:
    """Mostly in ways that keep to the grammar."""
    lines = [TOKEN.findall(line) for line in certificate.splitlines()]
    line = rng.choice(lines[2:-1] if rng.random() < 0.95 else lines)
    numbers = [at for at, token in enumerate(line) if token.isdigit()]
    at = rng.choice(numbers[1:] or numbers or [0])
    match rng.randrange(8):
        case 0 | 1 | 2 if numbers:
            line[at] = str(max(0, int(line[at]) + rng.choice([-1, -1, 1])))
        case 3:
            signs = [at for at, token in enumerate(line) if token in "*!?+-;"]
            del line[rng.choice(signs or [at])]
        case 4:
            extra = {"step": "*", "state": rng.choice(["? 1", "? 2", "+ 1", "- 2"])}
            line.insert(at + 1, extra.get(line[0], "! 0"))
        case 5 if "[" in line:
            first = rng.choice([at for at, token in enumerate(line) if token == "["])
            last = next(at for at in range(first + 1, len(line)) if line[at] in "[;")
            del line[first:last]
        case 6:
            del line[at]
        case _:
            line.clear()
    return "\n".join(" ".join(line) for line in lines) + "\n"


class Comparison:
    def __init__(self, product: str, proved: str, folder: Path) -> None:
        self.product, self.proved, self.folder = product, proved, folder
        self.tally: Counter[str] = Counter()

    def run(self, *command: str) -> tuple[int, str]:
        ran = subprocess.run(command, capture_output=True, text=True, check=False, cwd=self.folder)
        return ran.returncode, ran.stdout

    def saved(self, inputs: list[Input]) -> list[str]:
        names = [f"{name}.{given.ending}" for name, given in zip("AB", inputs, strict=False)]
        for name, given in zip(names, inputs, strict=True):
            (self.folder / name).write_text(given.text)
        return names

    def fault(self, cause: str, *files: str) -> None:
        self.tally["faults"] += 1
        print(cause, *((self.folder / name).read_text() for name in files), sep="\n", flush=True)

    def compare(self, kind: str, files: list[str], certificate: str, is_true: bool) -> None:
        (self.folder / "proof").write_text(certificate)
        answers = [
            self.run(*checker, *files, "proof")
            for checker in ([self.product, "verify"], [self.proved])
        ]
        ours, proved = ((status, output.split("\n")[0]) for status, output in answers)
        if ours != proved or ours[0] == 0 and not is_true or kind == "honest" and ours[0] != 0:
            self.fault(f"{kind}: verify {ours}, proved {proved}, true {is_true}", *files, "proof")
        self.tally.update(["certificates", f"{kind} {ours[1] or 'malformed'}"])
        self.tally["with a formula"] += any(name.endswith("ltl") for name in files)
        self.tally["for a false claim"] += not is_true

    def readable(self, rng: random.Random, files: list[str], honest: str) -> str:
        """A tampered certificate, of which most are not malformed."""
        for _ in range(3):
            (self.folder / "proof").write_text(certificate := tampered(rng, honest))
            if self.run(self.product, "verify", *files, "proof")[0] != 2:
                break
        return certificate

    def check_printing(self, name: str) -> None:
        copy = "copy.ltl" if name.endswith("ltl") else "copy.hoa"
        (self.folder / copy).write_text(self.run(self.proved, "--print", name)[1])
        if self.run(self.product, "equivalent", name, copy)[0] != 0:
            self.fault("it is misread", name, copy)

    def one_claim(self, rng: random.Random) -> None:
        claim = rng.choice([[], [], [], [], ["equivalent"], ["universal"], ["empty"]])
        makers = rng.choice([[hoa, hoa], [ba, ba], [ltl, ltl], [hoa, ltl], [ltl, hoa]])
        inputs = [make(rng) for make in makers]
        if makers[0] is makers[1] and rng.random() < 0.8:
            inputs[1] = changed(rng, inputs[0])
        inputs = inputs[: 1 if claim in (["universal"], ["empty"]) else 2]
        files = self.saved(inputs)
        status, _ = self.run(self.product, *claim, *files, "--certificate", "proof", *OPTIONS)
        if status == 2:
            self.tally["refused inputs"] += 1
            is_read = all(self.run(self.proved, "--print", name)[0] == 0 for name in files)
            return self.fault("only the product refuses it", *files) if is_read else None
        if status != 0:
            self.tally["true claims without a certificate"] += status == 3
            return None
        honest = (self.folder / "proof").read_text()
        self.check_printing(rng.choice(files))
        self.compare("honest", files, honest, True)
        for _ in range(4):
            self.compare("tampered", files, self.readable(rng, files, honest), True)
        for _ in range(3):
            self.saved([changed(rng, given) for given in inputs])
            is_true = self.run(self.product, *claim, *files, *OPTIONS)[0] == 0
            for certificate in [honest] if is_true else [honest, self.readable(rng, files, honest)]:
                self.compare("forged", files, certificate, is_true)


def main() -> None:
    product, proved, *numbers = sys.argv[1:]
    count, first = [*map(int, numbers), *[20_000, 0][len(numbers) :]]
    with tempfile.TemporaryDirectory() as folder:
        binaries = [str(Path(binary).resolve()) for binary in (product, proved)]
        comparison = Comparison(binaries[0], binaries[1], Path(folder))
        for seed in itertools.count(first):
            if comparison.tally["certificates"] >= count:
                break
            comparison.one_claim(random.Random(seed))
    faults = comparison.tally.pop("faults", 0)
    print(*(f"{count} {kind}" for kind, count in sorted(comparison.tally.items())), sep=", ")
    print(f"{faults} faults")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
