"""Random instances by Appendix B of Heßler and Irnich's e-companion."""

import math
import random
from collections import Counter
from fractions import Fraction

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.problem.grid import CellGrid
from sprpss.problem.instance import Instance, Stock

MOST_SUPPLY, MOST_DEMAND = 3, 6


class _Draws:
    """Random numbers from `random()` alone, the only method whose sequence Python keeps in every version.

    A seed must go on giving the instance that it gave, so these are not the numbers of basics/chance.py.
    """

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed).random

    def below(self, count: int) -> int:
        return int(self._random() * count)

    def shuffled(self, values: list[int]) -> list[int]:
        values = list(values)
        for last in range(len(values) - 1, 0, -1):
            other = self.below(last + 1)
            values[last], values[other] = values[other], values[last]
        return values


def generate(
    *,
    aisles: int,
    cells: int,
    scatter: float,
    skus: int,
    blocks: int = 1,
    demand: str = "unit",
    storage: str = "abc",
    seed: int = 0,
) -> Instance:
    """A warehouse with one article in each of its `aisles * cells` positions, and an order for `skus` of them.

    An article lies at `scatter` positions on average. The instance holds the stock of the ordered articles only.
    The same arguments give the same instance everywhere, and `blocks` changes nothing but the cross-aisles.
    `demand` is `unit` or `general`, and `storage` is `abc` or `uniform`; see docs/reference/commands.md.
    """
    grid = CellGrid(fields.whole(aisles, "aisles", 1, limits.AISLES), fields.whole(cells, "cells", 1), blocks)
    positions = grid.aisles * grid.cells
    if positions > limits.STOCK_ROWS:
        raise InputError(f"aisles and cells: {positions:,} positions are past the limit of {limits.STOCK_ROWS:,}")
    # As written, so that 110 positions at a scatter of 1.1 hold 100 articles and not 101.
    articles = math.ceil(positions / Fraction(str(fields.number(scatter, "scatter", 1))))
    skus = fields.whole(skus, "skus", 0, limits.ORDER_LINES)
    if skus > articles:
        raise InputError(f"skus: {positions} positions at scatter {scatter:g} hold {articles} articles, not {skus}")
    general = _choice(demand, "demand", "unit", "general") == "general"
    abc = _choice(storage, "storage", "abc", "uniform") == "abc"
    draws = _Draws(fields.whole(seed, "seed", 0, 2**64))

    layout = grid.layout(draws.below(grid.aisles), depot_at_back=draws.below(2) == 1)
    # Each article gets one position, and the positions that are left over are drawn.
    further = [_abc_article(draws, articles) if abc else draws.below(articles) for _ in range(positions - articles)]
    article_at = draws.shuffled([*range(articles), *further])
    # Drawing positions until enough articles have come up is the same as taking the first ones of a shuffle.
    ordered = list(dict.fromkeys(draws.shuffled(article_at)))[:skus]
    names = {article: str(number) for number, article in enumerate(ordered)}

    stock, supply = [], Counter[str]()
    for place, article in enumerate(article_at):
        if article in names:
            aisle, cell = divmod(place, grid.cells)
            units = 1 + draws.below(MOST_SUPPLY) if general else 1
            stock.append(Stock(names[article], units, aisle, grid.position(cell)))
            supply[names[article]] += units
    order = {sku: 1 + draws.below(min(MOST_DEMAND, supply[sku])) if general else 1 for sku in names.values()}
    return Instance(layout, tuple(stock), order)


def _abc_article(draws: _Draws, articles: int) -> int:
    """The first 20% of the articles get 80% of the draws, the next 30% get 15%, and the rest 5%."""
    end_of_a, end_of_b = math.ceil(articles / 5), math.ceil(articles / 2)
    percent = draws.below(100)
    if percent < 80:
        first, end = 0, end_of_a
    elif percent < 95:
        first, end = end_of_a, end_of_b
    else:
        first, end = end_of_b, articles
    # With one or two articles a class is empty.
    return first + draws.below(end - first) if first < end else draws.below(articles)


def _choice(value: object, place: str, *words: str) -> str:
    word = value.strip().lower() if isinstance(value, str) else None
    if word not in words:
        raise InputError(f"{place}: {fields.shown(value)} is neither {' nor '.join(words)}")
    return word
