"""Answers questions with NuSMV. This runs under the Python 3.6 that pynusmv needs.

Each line of the input is a JSON object with a `model` and its LTL `formulas`. Each line of the
output lists whether the model satisfies them.
"""

import json
import sys
import tempfile

import pynusmv  # type: ignore


def holds(text: str) -> bool:
    return bool(pynusmv.mc.check_ltl_spec(pynusmv.prop.Spec(pynusmv.parser.parse_ltl_spec(text))))


def main() -> None:
    for line in sys.stdin:
        question = json.loads(line)
        with tempfile.NamedTemporaryFile("w", suffix=".smv") as model, pynusmv.init.init_nusmv():
            model.write(question["model"])
            model.flush()
            pynusmv.glob.load(model.name)
            pynusmv.glob.compute_model()
            print(json.dumps([holds(text) for text in question["formulas"]]), flush=True)


if __name__ == "__main__":
    main()
