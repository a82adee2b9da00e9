"""Answers the soak's questions with Spot, one a line.

Two automata ask whether the first is included in the second. Three ask whether the third is
equivalent to the first less the second; the answer is None where that is too large to tell. "LTL" and
two formulas ask whether the first implies the second. Spot cannot be interrupted, so a
question that takes too long ends the process.
"""
import signal
import sys

import spot

SECONDS_FOR_A_QUESTION = 2
LARGEST_DETERMINISATION = spot.output_aborter(500)


def complement(automaton):
    try:
        return spot.complement(automaton)
    except RuntimeError:
        # Some releases of Spot take an automaton with unused sets for a weak one, and then fail on it.
        return spot.dualize(spot.tgba_determinize(spot.to_generalized_buchi(automaton)))


def is_difference(a, b, result):
    expected = spot.product(a, complement(b))
    if result.intersects(b) or result.intersects(complement(a)):
        return False
    result = spot.scc_filter(result)
    if result.num_states() > 150:
        return None
    try:
        rest = spot.complement(spot.reduce_iterated(result), LARGEST_DETERMINISATION)
    except RuntimeError:  # It needs more than Spot's 32 acceptance sets.
        return None
    return None if rest is None else not expected.intersects(rest)


for line in sys.stdin:
    signal.alarm(SECONDS_FOR_A_QUESTION)
    if line.startswith("LTL\t"):
        a, b = map(spot.formula, line.strip().split("\t")[1:])
        counterexamples = spot.translate(a, "any", "low"), spot.translate(spot.formula.Not(b), "any", "low")
        print(not counterexamples[0].intersects(counterexamples[1]), flush=True)
        signal.alarm(0)
        continue
    automata = [spot.automaton(text + "\n") for text in line.split("\t")]
    if len(automata) == 2:
        print(not automata[0].intersects(complement(automata[1])), flush=True)
    else:
        print(is_difference(*automata), flush=True)
    signal.alarm(0)
