"""The problem and its answer. All are immutable, and a problem is checked when it is made.

Start with `instance`, which is a `layout` with its stock and an order, and then read `solution`. The two kinds of
layout are in `aisle_layout` and `graph_layout`. `generator` makes random instances on a `grid` of equal cells.
`gtsp_instance` is a problem of its own, without a warehouse.
"""
