import re
from xml.etree import ElementTree

import pytest

from sprpss.explain.typesetting import latex, mathml, rows_in, sentence_markup


@pytest.mark.parametrize(
    ("notation", "expected"),
    [
        ("Σ_e b_se x_e ≥ q_s", r"\sum_{e} b_{s e} x_{e} \ge q_{s}"),
        ("Σ_{e out of v} x_e", r"\sum_{e\ \text{out of}\ v} x_{e}"),
        ("x_e ∈ {0, 1}", r"x_{e} \in \lbrace 0, 1\rbrace"),
        ("2 p top[j-1, back]", r"2 p\ \text{top}_{j-1, \text{back}}"),
    ],
)
def test_the_notation_becomes_latex(notation, expected):
    assert latex(notation) == expected


def test_an_index_becomes_a_subscript():
    (subscripted,) = ElementTree.fromstring(mathml(latex("b_se"))).findall(".//{*}msub")
    assert ["".join(part.itertext()) for part in subscripted] == ["b", "se"]


def test_a_line_is_split_into_formula_scope_and_name():
    block = "    minimise    x_e     length\n      + 1   length\n    subject to  x_e ≥ 1   for each arc e   cover"
    assert rows_in(block) == [("minimise x_e + 1", "", "length"), ("x_e ≥ 1", "for each arc e", "cover")]


def test_a_sentence_has_its_symbols_typeset_and_its_words_escaped():
    marked = sentence_markup("A node's arc e is a <b & takes action a at c_e, in split_goes_on.")
    assert (
        re.sub("<math.*?</math>", "#", marked)
        == "A node&#x27;s arc # is a &lt;# &amp; takes action # at #, in split_goes_on."
    )
