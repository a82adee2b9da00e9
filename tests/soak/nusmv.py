"""Answers questions with NuSMV. This runs under the Python 3.6 that pynusmv needs.

Each line of the input is a JSON object with a `model`, and optionally further LTL `formulas`, a
`timeout`, and whether to make `traces`. Each line of the output is an object with the `seconds` of
NuSMV's engine, and with whether each `LTLSPEC` and each `INVARSPEC` `holds`. It is `null` after an
error or the timeout.
"""

import json
import os
import signal
import sys
import tempfile
import time

import pynusmv  # type: ignore
from pynusmv_lower_interface.nusmv.cmd import cmd  # type: ignore
from pynusmv_lower_interface.nusmv.prop import prop  # type: ignore


def answer(path: str, makes_traces: bool) -> str:
    start = time.perf_counter()
    pynusmv.init.init_nusmv()
    # NuSMV 2.5 fails to make the counterexamples of some models.
    if not makes_traces:
        cmd.Cmd_CommandExecute("unset counter_examples")
    pynusmv.glob.load(path)
    pynusmv.glob.compute_model()
    holds = {}
    for name, kind in (("LTLSPEC", prop.Prop_Ltl), ("INVARSPEC", prop.Prop_Invar)):
        found = [own._ptr for own in pynusmv.glob.prop_database() if own.type == kind]
        for own in found:
            prop.Prop_verify(own)
        holds[name] = [prop.Prop_get_status(own) == prop.Prop_True for own in found]
    return json.dumps({"seconds": time.perf_counter() - start, "holds": holds})


def in_own_process(path: str, makes_traces: bool, timeout: int) -> str:
    """NuSMV ends the process at some errors, and prints its traces."""
    reading, writing = os.pipe()
    if os.fork() == 0:
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            signal.alarm(timeout)
            os.write(writing, answer(path, makes_traces).encode())
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading) as pipe:
        text = pipe.read()
    os.wait()
    return text or "null"


def main() -> None:
    for line in sys.stdin:
        question = json.loads(line)
        formulas = "".join("\nLTLSPEC " + text for text in question.get("formulas", []))
        with tempfile.NamedTemporaryFile("w", suffix=".smv") as model:
            print(question["model"] + formulas, file=model, flush=True)
            settings = question.get("traces", False), question.get("timeout", 0)
            print(in_own_process(model.name, *settings), flush=True)


if __name__ == "__main__":
    main()
