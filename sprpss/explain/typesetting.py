"""Typesets the plain notation in which each `model.py` states its rows, for the lessons and for the docs' site.

The notation is that of a terminal: `Σ_e c_e x_e`, `b_se` for two indices, and `cross[j, c]` for a variable with a name.
It becomes LaTeX, and then MathML, which a browser draws without a script or a network.
"""

import re
from typing import NamedTuple

from sprpss.pictures.page import escape

_COMMANDS = {"Σ": r"\sum", "δ": r"\delta", "≤": r"\le", "≥": r"\ge", "∈": r"\in", "∉": r"\notin"}
# What is typeset in a sentence.
_SYMBOL = re.compile(
    r"""(
        \b\w+\[[^]]+\]                              # a name with indices, as cross[j, c]
      | \b\w_\w+                                    # a letter with indices, as b_se
      | \bx\(δ\(S\)\) | \b\w\(\w\)                  # a function of one letter
      | (?<![\w'-])[b-zB-HJ-Z](?![\w'.-]\w|\w)      # a lone letter that is no word
      | (?<=ction\ )a\b                             # the a of "action a"
    )""",
    re.VERBOSE,
)
FONTS = '"Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math'


class WrittenRow(NamedTuple):
    formula: str
    # As in "for each node v". It may be empty.
    scope: str
    # In Pyomo.
    name: str


def rows_in(block: str) -> list[WrittenRow]:
    """A line has a formula, perhaps a scope, and a name, with two spaces or more between them.

    A line that starts with + or - continues the formula above it.
    """
    rows: list[WrittenRow] = []
    for line in block.splitlines():
        line = re.sub(r"^minimise +", "minimise ", line.strip().removeprefix("subject to").strip())
        formula, *scope, name = re.split(r"  +", line)
        if formula.startswith(("+", "-")):
            formula = f"{rows.pop().formula} {formula}"
        rows.append(WrittenRow(formula, "".join(scope), name))
    return rows


def latex(notation: str) -> str:
    """The notation as LaTeX, with the commands that GitHub draws too."""
    text = re.sub(r"(?<!_)\{([^{}]*)\}", r"⟨\1⟩", notation)  # The braces of a set, apart from those of an index.
    text = re.sub(r"_([a-z]+)", lambda index: "_{" + " ".join(index[1]) + "}", text)  # b_se has two indices.
    text = re.sub(r"\[([^]]*)\]", r"_{\1}", text)  # So has cross[j, c].
    text = re.sub(r"[A-Za-z]{2,}( [A-Za-z]{2,})*", r"\\text{\g<0>}", text)  # Words stand upright.
    # LaTeX drops spaces, so a word needs its own.
    text = re.sub(r"(?<=[\w})]) (?=\\text)", r"\\ ", text)
    text = re.sub(r"(\\text\{[^}]*\}) (?=\w)", r"\1\\ ", text)
    for symbol, command in {**_COMMANDS, "⟨": r"\lbrace ", "⟩": r"\rbrace"}.items():
        text = text.replace(symbol, command)
    return text


def mathml(formula: str, *, block: bool = False) -> str:
    """The markup of a formula in LaTeX."""
    from latex2mathml.converter import convert

    return convert(formula, display="block" if block else "inline")


def sentence_markup(text: str) -> str:
    """Our own prose, with its symbols typeset. A user's text does not belong here, since `a_b` may be an SKU."""
    pieces = _SYMBOL.split(text)  # Words and symbols by turns.
    return "".join(mathml(latex(piece)) if number % 2 else escape(piece) for number, piece in enumerate(pieces))
