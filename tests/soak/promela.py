"""Writes random never claims and ltl formulas for claims.py."""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

DEFINES = "#define TOP 3\n#define full_(n) ((n) == TOP)\n#define top full_(x)\n"

# Each proposition, with its value for the variables a, b and x.
PROPOSITIONS: dict[str, Callable[[int, int, int], int]] = {
    "a": lambda a, b, x: a,
    "b": lambda a, b, x: b,
    "x > 1": lambda a, b, x: x > 1,
    "x>1": lambda a, b, x: x > 1,
    "x&1": lambda a, b, x: x & 1,
    "top": lambda a, b, x: x == 3,
    "!x == b": lambda a, b, x: (not x) == b,
    "b | x & 2": lambda a, b, x: b | x & 2,
    "(a && b) == x": lambda a, b, x: (a and b) == x,
    "(a -> b : x)": lambda a, b, x: b if a else x,
}
CONSTANTS = ["true", "skip", "1", "(2)", "'c'", "(1 < 2)", "false", "0"]


@dataclass(frozen=True)
class Context:
    depth: int = 0
    in_loop: bool = False
    in_atomic: bool = False


class ClaimWriter:
    """Writes one claim. It has no cycle of jumps alone, and none inside an atomic block."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.label_count = 0
        self.targets: list[str] = []

    def claim(self, name: str) -> str:
        parts = [self.statement(Context()) for _ in range(self.rng.randint(1, 3))]
        self.targets.append("last")
        ending = self.rng.choice(
            [
                "skip",
                "false",
                "accept_end: ",
                f"{self.guard()}; {self.guard()}",
                f"accept_loop: do :: {self.guard()} od",
                f"do :: {self.guard()} :: {self.guard()} -> goto ? od",
            ]
        )
        body = self.joined([*parts, f"last: {ending}"])
        targets = [label for label in self.targets if f"{label}:" in body]
        body = re.sub(r"\?", lambda _: self.rng.choice(targets), body)
        return f"never {name} {{ /* a /* b */\n{body}\n}}\n"

    def guard(self, depth: int = 2) -> str:
        rng = self.rng
        match rng.randrange(10 if depth else 6):
            case 0:
                return rng.choice(CONSTANTS)
            case 1:
                return rng.choice(["!a", "!b", "!top"])
            case 2 | 3 | 4 | 5:
                return rng.choice(list(PROPOSITIONS))
            case 6:
                return f"!({self.guard(depth - 1)})"
            case _:
                connective = rng.choice(["&&", "||", "||"])
                return f"{self.guard(depth - 1)} {connective} {self.guard(depth - 1)}"

    def joined(self, statements: list[str]) -> str:
        separators = ["; ", " -> ", ";\n", "\n", " // note\n"]
        rest = [self.rng.choice(separators) + text for text in statements[1:]]
        return "".join([statements[0], *rest])

    def label(self, prefixes: list[str], *, is_target: bool) -> str:
        self.label_count += 1
        label = f"{self.rng.choice(prefixes)}{self.label_count}"
        if is_target:
            self.targets.append(label)
        return f"{label}: "

    def statement(self, context: Context) -> str:
        """A statement that may have a label, and so must not begin a sequence."""
        text = self.unlabelled(context)
        if text.startswith("d_step"):  # Spin allows no jump to one.
            text = f"if :: {text} fi"
        if self.rng.random() < 0.5:
            return text
        prefixes = ["accept"] * 12 + ["S"] * 6 + ["progress", "end"]
        # A jump from one atomic block into another could close a cycle inside them.
        return self.label(prefixes, is_target=not context.in_atomic) + text

    def jump(self, context: Context) -> str:
        return "break" if context.in_loop and self.rng.random() < 0.5 else "goto ?"

    def sequence(self, context: Context, first: str | None = None) -> str:
        rng = self.rng
        if first is None and rng.random() < 0.08:
            return self.jump(context)
        parts = [first or self.unlabelled(context)]
        parts += [self.statement(context) for _ in range(rng.choice([0, 0, 1, 1, 2]))]
        if rng.random() < 0.4:
            is_labelled = not context.in_atomic and rng.random() < 0.25
            label = self.label(["accept"], is_target=True) if is_labelled else ""
            parts.append(label + self.jump(context))
        return self.joined(parts)

    def options(self, context: Context, *, may_have_else: bool) -> str:
        options = [self.sequence(context) for _ in range(self.rng.randint(1, 3))]
        # The verifier refuses a state to which nested options bring two of `else`.
        if may_have_else and not any("else" in option for option in options):
            options.append(self.sequence(context, "else"))
            self.rng.shuffle(options)
        elif sum("else" in option for option in options) > 1:
            options = options[:1]
        return "".join(f"\n:: {option}" for option in options)

    def unlabelled(self, context: Context) -> str:
        rng = self.rng
        inner = replace(context, depth=context.depth + 1)
        kinds = ["guard"] * 6 + ["skip", "assert", "print"]
        if context.depth < 3:
            nested = ["if", "if", "do", "do", "atomic", "atomic", "d_step", "block"]
            kinds += nested * (4 if context.depth == 0 else 1)
        match rng.choice(kinds):
            case "skip":
                return "skip"
            case "assert":
                return f"assert({self.guard()} || {self.guard()})"
            case "print":
                return rng.choice(['printf("}%d\\n", x)', 'printf("::")', "printm(x)"])
            case "if":
                return f"if{self.options(inner, may_have_else=rng.random() < 0.6)}\nfi"
            case "do" if not context.in_atomic:
                body = replace(inner, in_loop=True)
                return f"do{self.options(body, may_have_else=rng.random() < 0.6)}\nod"
            case "atomic":
                return f"atomic {{ {self.sequence(replace(inner, in_atomic=True))} }}"
            case "d_step":
                return f"d_step {{ {self.deterministic_sequence()} }}"
            case "block":
                return f"{{ {self.sequence(inner)} }}"
            case _:
                return self.guard()

    def deterministic_sequence(self) -> str:
        """Only its first statement can block."""
        check = f"assert({self.guard()})"
        choice = f"if :: {self.guard()} -> skip :: {self.guard()} -> {check}"
        first = self.rng.choice([self.guard(), f"{choice} fi"])
        rest = self.rng.choice(["skip", check, f"{choice} :: else fi"])
        return f"{first}; {rest}"


LTL_MODEL = """
mtype = { ask, tell };
typedef Slot { byte cells[2]; bit used };
Slot slots[2];
chan line = [2] of { mtype, byte };
int x, y;
byte table[4];
bool a, b;
#define busy (x > 0)
active proctype P() {
  byte v;
work:
  do :: x++; line!ask,1; line?ask,v; table[v] = slots[0].cells[v] od
}
"""
LTL_GUARDS = [
    *["a", "!b", "true", "busy", "x == 'q'", "x != ask", "a == true", "!a == b"],
    *["x + y < 4", "x - 1 >= y * 2", "x / 2 <= y % 3", "-x > 1", "x == -1"],
    *["(x & 1)", "(x | y) == 3", "(x ^ y)", "~x > 0", "x << 1 > y >> 2"],
    *["(a && b) == x", "(x > 0) != (y > 0)", "table[x + 1] > 0", "table[table[0]]"],
    *["slots[x].used", "slots[0].cells[y] == 1", "len(line) > 0", "enabled(0)"],
    *["pc_value(0) > 2", "get_priority(0) > 1", "line?[ask,1]", "line??[tell,_]"],
    *["line?[ask(eval(x))]", "P@work", "P[0]@work", "P:v > 1", "P[0]:v == 2"],
    *["np_", "timeout", "_last == 0", "_nr_pr > 1", "c_expr { now.x > 1 }"],
]
LTL_SHAPES = ["[] ({} -> <> {})", "<> [] {} || [] <> {}", "{} U {}", "{} V !{}"]


def ltl_formula(number: int, rng: random.Random) -> str:
    """Successive numbers go through all the guards."""
    guards = [LTL_GUARDS[number % len(LTL_GUARDS)], rng.choice(LTL_GUARDS)]
    return rng.choice(LTL_SHAPES).format(*[f"({guard})" for guard in guards])
