"""What a program learns from an error."""

import inspect
import pickle

import pytest

import sprpss
from sprpss import InputError
from sprpss.basics.fields import shown
from sprpss.routing.tables.keywords import in_keywords
from sprpss.routing.tables.options import SWITCHES
from tests.routing.small import NAMED, route, written

STOCK, ORDERS = "sku,location,quantity / a,A-1,5 / b,B-1,5", "order,sku,quantity / 1,a,1 / 1,b,1"


@pytest.mark.parametrize(
    ("stock", "orders", "options", "place"),
    [
        (STOCK, ORDERS.replace("b,1", "b,x"), {}, ("orders", 3, "quantity")),
        (STOCK.replace("A-1,5", "A-1,5,6"), ORDERS, {}, ("stock", 2, None)),
        (STOCK, ORDERS + ",9", {}, ("orders", 3, None)),
        (STOCK.replace("b,", '"b,'), ORDERS, {}, ("stock", 3, None)),
        (STOCK.replace("quantity", "n"), ORDERS, {}, ("stock", 1, "quantity")),
        ("sku,location,quantity,Ice / a,A-1,5,maybe", ORDERS, {"exclude": {"Ice": True}}, ("stock", 2, "Ice")),
        (" ", ORDERS, {}, ("stock", None, None)),
        (STOCK, ORDERS, {"cart_orders": 0}, (None, None, None)),
    ],
)
def test_an_error_carries_its_table_row_and_field(tmp_path, stock, orders, options, place):
    with pytest.raises(InputError) as raised:
        written(tmp_path, stock, orders, **options)
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert (error.table, error.row, error.field) == place


def test_records_count_from_1():
    with pytest.raises(InputError, match="orders: row 2") as raised:
        route("sku,location,quantity a,A-1,5", "order,sku,quantity 1,a,1 2,a,-1")
    assert raised.value.row == 2


@pytest.mark.parametrize(
    ("with_flags", "with_keywords"),
    [
        ("name it with --column sku=HEADER, or", 'name it with columns={"sku": "HEADER"}, or'),
        ("--column date= ignores the dates", 'columns={"date": None} ignores the dates'),
        ('--exclude "A b=x" --exclude "A b=y" skips', 'exclude={"A b": ["x", "y"]} skips'),
        ("; --skip-unknown leaves it out", "; skip_unknown=True leaves it out"),
        ("which --cart-limit needs; ", "which cart_limit needs; "),
        ("--as-of: expected", "as_of: expected"),
        ("use --formulation gtsp --solver scip", 'use formulation="gtsp", solver="scip"'),
        ("give --as-of, --solver scip or --cart-limit", 'give as_of, solver="scip" or cart_limit'),
        ("give --cart-limit or --as-of today", 'give cart_limit or as_of="today"'),
        (
            "--skip-unknown --exclude Ice; --column factor",
            'skip_unknown=True, exclude={"Ice": True}; columns["factor"]',
        ),
        (f"{shown('x' * 99)}; --skip-unknown or 'b'", f"{shown('x' * 99)}; skip_unknown=True or 'b'"),
        ("a spreadsheet's SKU 'x --solver' in a--solver.csv; --other", None),
    ],
)
def test_flags_become_keywords_and_users_text_stays(with_flags, with_keywords):
    keywords = ["columns", "exclude", "skip_unknown", "cart_limit", "as_of", "formulation", "solver"]
    assert in_keywords(with_flags, keywords) == (with_keywords or with_flags)


def test_each_switch_of_route_is_known_as_one():
    parameters = inspect.signature(sprpss.route).parameters
    assert {name for name in parameters if parameters[name].default is False} == set(SWITCHES)


def test_the_command_names_the_flag_and_python_the_keyword(cli, saved):
    layout, orders = saved(NAMED), saved("order,sku,location,quantity\n1,a,Z-9,1\n", "orders.csv")
    assert "; --skip-unknown leaves it out" in cli("route", "--layout", layout, "--orders", orders).err
    with pytest.raises(InputError, match="; skip_unknown=True leaves it out"):
        route(None, orders, layout)
