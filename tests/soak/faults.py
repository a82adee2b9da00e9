"""Puts faults into a copy of the methods for transition systems, and expects the tests to fail.

The copy is built once. An environment variable then switches on one fault at a time.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
TESTS = ["cargo", "test", "--quiet", "--no-default-features", "--lib", "properties::hiding"]
# For each fault: a file, an expression that occurs once in it, and the faulty expression.
FAULTS = {
    "the game lets B answer some step of A, not each": (
        "diagrams/game.rs",
        "self.moves.lost(self.problem, answered, meter)?",
        "!self.moves.lost(self.problem, &!answered, meter)?",
    ),
    "a state is live if all its steps lead to live states": (
        "diagrams/runs.rs",
        "self.preimage(&states, meter)?",
        "!self.preimage(&!&states, meter)?",
    ),
    "the diagrams lose a fairness set of B": (
        "diagrams/machine.rs",
        "Vec::from_iter(system.fairness.iter().map(|&function| value(function, &gates)))",
        "Vec::from_iter(system.fairness.iter().skip(side).map(|&fair| value(fair, &gates)))",
    ),
    "the miter loses a fairness set of B": (
        "symbolic/miter.rs",
        "values(&b.fairness, &of_b)",
        "values(&b.fairness[b.fairness.len().min(1)..], &of_b)",
    ),
    "one fairness set stands for all": (
        "circuit/retiming.rs",
        "self.gates.and(&met)",
        "met[0]",
    ),
    "the cone drops the latches that only a constraint restricts": (
        "circuit/transition_system.rs",
        "stack.extend(self.constraints.iter().chain(&self.fairness))",
        "stack.extend(&self.fairness)",
    ),
    "retiming ignores the first value of an output": (
        "circuit/retiming.rs",
        "of_b.binary_search(output).is_ok()",
        "of_b.iter().any(|other| other.0 == output.0)",
    ),
    "signal correspondence skips the inductive step": (
        "symbolic/correspondence.rs",
        "self.is_inductive(meter)?",
        "true",
    ),
    "the breakpoint keeps only the runs that are never fair": (
        "diagrams/constructions.rs",
        "from.b.and(&fair, meter)?",
        "from.b.without(&fair, meter)?",
    ),
}


def put_in(copy: Path) -> None:
    for number, (name, right, wrong) in enumerate(FAULTS.values()):
        path = copy / "src" / name
        text = path.read_text()
        if text.count(right) != 1:
            sys.exit(f"{name} must have `{right}` exactly once")
        is_on = f'std::env::var("FAULT").is_ok_and(|fault| fault == "{number}")'
        path.write_text(text.replace(right, f"(if {is_on} {{ {wrong} }} else {{ {right} }})"))


def passes(copy: Path, fault: str) -> bool:
    environment = {"CARGO_TARGET_DIR": str(ROOT / "target/faults"), **os.environ, "FAULT": fault}
    done = subprocess.run(TESTS, check=False, cwd=copy, env=environment, capture_output=True)
    return done.returncode == 0


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("target", ".git", ".lake"))
        put_in(copy)
        if not passes(copy, "none"):
            sys.exit("the copy fails to build or to pass without any fault")
        missed = 0
        for number, description in enumerate(FAULTS):
            is_missed = passes(copy, str(number))
            missed += is_missed
            print("MISSED" if is_missed else "caught", description, sep=": ", flush=True)
    sys.exit(missed > 0)


if __name__ == "__main__":
    main()
