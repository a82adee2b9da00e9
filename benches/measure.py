"""What the benchmark scripts share: lists of pairs, and timed runs of `inclusion` and of Spot."""
import contextlib
import json
import multiprocessing
import multiprocessing.connection
import resource
import subprocess
import sys
import time
from pathlib import Path

BINARY = Path(__file__).resolve().parent.parent / "target/release/inclusion"
SPOT_MEMORY = 8 << 30
EXIT_ERROR = 2


def read_pairs(table):
    """The pairs of a table as `inclusion batch` takes it, or of a Kofola artifact `.input` list."""
    is_artifact = table.suffix == ".input"
    folder = table.resolve().parents[2] if is_artifact else table.parent
    lines = [line for line in table.read_text().splitlines() if line.strip() and line[0] != "#"]
    pairs = [[folder / name for name in line.split(";" if is_artifact else "\t")[:2]] for line in lines]
    # No tool answers on a missing file, so its pair would pass for a hard one.
    missing = sorted({str(path) for pair in pairs for path in pair if not path.is_file()})
    if missing:
        sys.exit(f"{table}: no such file: {', '.join(missing)}")
    return pairs


def suite_name(table):
    return table.stem if table.suffix == ".input" else table.resolve().parent.name


def pass_on(arguments: tuple[object, ...], messages: str) -> None:
    """Shows warnings and errors under their command, since not all of them name a file."""
    if messages:
        print("inclusion", *arguments, file=sys.stderr)
        print(messages.rstrip(), file=sys.stderr)


def inclusion(*arguments, timeout):
    """Standard output and the seconds of the whole process; no output if it ran out of time or
    ended in an error. Warnings and errors are passed on."""
    command = [BINARY, *map(str, arguments)]
    start = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=timeout)
    except subprocess.TimeoutExpired as late:
        pass_on(arguments, (late.stderr or b"").decode(errors="replace"))
        return "", timeout
    seconds = time.perf_counter() - start
    pass_on(arguments, done.stderr)
    return "" if done.returncode == EXIT_ERROR else done.stdout, seconds


def check(a, b, *flags, timeout):
    """The JSON answer with the process's `seconds`, or None if there is no verdict."""
    output, seconds = inclusion("--json", *flags, a, b, timeout=timeout)
    answer = json.loads(output or '{"verdict": "unknown"}')
    return None if answer["verdict"] == "unknown" else {**answer, "seconds": seconds}


def in_own_process(job, timeout):
    """What `job` returns, or None if it fails or takes too long."""
    return first_result([job], timeout)


def first_result(jobs, timeout):
    """The same for the first of several jobs to succeed. They run side by side."""

    def run(job, sender):
        resource.setrlimit(resource.RLIMIT_AS, (SPOT_MEMORY, SPOT_MEMORY))
        try:
            sender.send(job())
        except (MemoryError, RuntimeError, SyntaxError):
            sender.send(None)

    deadline, processes, waiting, result = time.perf_counter() + timeout, [], [], None
    for job in jobs:
        receiver, sender = multiprocessing.Pipe(duplex=False)
        processes.append(multiprocessing.get_context("fork").Process(target=run, args=(job, sender)))
        processes[-1].start()
        sender.close()
        waiting.append(receiver)
    while result is None and waiting:
        ready = multiprocessing.connection.wait(waiting, deadline - time.perf_counter())
        if not ready:
            break
        waiting.remove(ready[0])
        with contextlib.suppress(EOFError):  # The job has crashed.
            result = ready[0].recv()
    for process in processes:
        process.kill()
        process.join()
    return result


def print_table(heading, rows):
    print("| " + " | ".join(heading) + " |\n|---|" + "--:|" * (len(heading) - 1))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
