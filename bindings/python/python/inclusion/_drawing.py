"""Pictures for Jupyter. They need Graphviz; without it, objects show as text."""

from __future__ import annotations

import subprocess

from . import _native

# A larger automaton takes Graphviz too long, and its picture is unreadable.
MAX_EDGES = 200
LAYOUT_SECONDS = 10


def svg(dot: str) -> str | None:
    try:
        done = subprocess.run(
            ["dot", "-Tsvg"],
            input=dot.encode(),
            capture_output=True,
            check=True,
            timeout=LAYOUT_SECONDS,
        )
    except (OSError, subprocess.SubprocessError):
        return None
    picture = done.stdout.decode(errors="replace")
    return picture[picture.find("<svg") :]


def automaton_svg(automaton: _native.Automaton) -> str | None:
    if max(automaton.edge_count, automaton.state_count) > MAX_EDGES:
        return None
    return svg(_native.convert(automaton, "dot"))


def word_svg(word: _native.Word) -> str | None:
    """The word as an automaton whose edges are named by the true propositions."""
    letters = [*word.prefix, *word.cycle]
    order = word.propositions or ()
    names = [
        letter if isinstance(letter, str) else ",".join(x for x in order if x in letter) or "(none)"
        for letter in letters
    ]
    targets = [*range(1, len(letters)), len(word.prefix)]
    lasso = _native.Automaton(
        letters=list(dict.fromkeys(names)),
        initial=[0],
        edges=zip(range(len(letters)), names, targets, strict=True),
        acceptance="t",
        state_names={step: str(step + 1) for step in range(len(letters))},
    )
    return automaton_svg(lasso)
