"""The two promises of docs/development/development.md. Add to the lists here; never take anything away."""

import doctest
import inspect
import json
import pickle
import re
from pathlib import Path

import click
import pytest

import sprpss
from sprpss.basics import limits
from sprpss.cli.group import command
from sprpss.examples import bundled_warehouse

ROOT = Path(__file__).resolve().parents[1]
STORED = ROOT / "tests/stored/version-1"

LIMITS = "time_limit threads verbose options memory_limit"
# Positional arguments in their order, then keywords in any order.
CALLS = {
    "Backend": "name summary forms version solve load *",
    "GtspInstance": "distances clusters * first",
    "Outcome": "status objective bound statistics * duals",
    "build_model": "instance formulation * policy memory_limit",
    "draft": "stock orders locations * aisle_gap cell_gap pattern columns encoding decimal",
    "example": "name *",
    "generate": "* aisles cells scatter skus blocks demand storage seed",
    "lp_bound": f"instance formulation * solver policy {LIMITS}",
    "plot": "instance solution path * aisle_names",
    "read": "path blocks *",
    "read_gtsp": "path *",
    "route": "layout stock orders * independent partial compare_policies group_by columns exclude skip_unknown encoding"
    " cart_orders cart_units cart_limit wave search_time seed dates_by_wave highest_first pickers start urgent split"
    f" only keep as_of dates_by_day decimal date_format jobs scheduler progress solver formulation policy {LIMITS}",
    "solve": f"instance solver formulation * policy {LIMITS}",
    "solve_gtsp": f"instance solver * {LIMITS}",
    "verify": "instance solution *",
    "write": "value path *",
}
MEMBERS = {
    "GtspSolution": "status length bound tour solver seconds statistics to_dict",
    "InputError": "table row field",
    "Instance": "layout stock order from_dict to_dict",
    "Routes": "tours length baseline seconds filled picks summary write to_dict remaining",
    "Solution": "status length bound solver formulation seconds picks path nodes policy objective shortages"
    " unreachable statistics from_dict to_dict",
    "SolverError": "",
    "VerificationError": "",
}
SOLVING = "--solver --formulation --policy --time-limit --memory-limit --threads --option -v --verbose"
FLAGS = {
    "solve": f"--blocks --lp-bound --json --plot {SOLVING}",
    "route": "--layout --stock --orders --example --copy-example -o --output --summary --report --independent --partial"
    " --json --compare-policies --group-by --column --exclude --skip-unknown --encoding --decimal --date-format --jobs"
    " --cart-orders --cart-units --cart-limit --wave --search-time --seed --dates-by-wave --highest-first"
    f" --scheduler --only --keep --as-of --dates-by-day --pickers --start --urgent --split {SOLVING}",
    "draft": "--stock --orders --locations --aisle-gap --cell-gap --pattern --column --encoding --decimal -o --output",
    "check": "--layout --stock --orders -o --output",
    "serve": "--layout --host --port --workers --max-waiting --max-size --max-time --max-memory",
    "generate": "--aisles --cells --scatter --skus --blocks --demand --storage --seed -o --output",
    "explain": "--formulation --report --blocks --policy --solver --time-limit --transitions",
    "export": f"-o --output --blocks {SOLVING}",
    "solvers": "",
    "compile": "",
}


def test_the_public_names_are_these_and_each_is_documented():
    page = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    assert sorted(sprpss.__all__) == sorted([*CALLS, *MEMBERS])
    assert [name for name in sprpss.__all__ if not re.search(rf":: sprpss\.{name}\b", page)] == []


@pytest.mark.parametrize("name", CALLS)
def test_a_public_call_keeps_its_arguments(name):
    positional, keywords = (part.split() for part in CALLS[name].split("*"))
    parameters = inspect.signature(getattr(sprpss, name)).parameters.values()
    assert [p.name for p in parameters if p.kind != p.KEYWORD_ONLY] == positional
    assert {p.name for p in parameters if p.kind == p.KEYWORD_ONLY} == set(keywords)


@pytest.mark.parametrize("name", MEMBERS)
def test_a_public_class_keeps_its_members(name):
    kind = getattr(sprpss, name)
    assert isinstance(kind, type)
    assert set(MEMBERS[name].split()) <= {*dir(kind), *inspect.get_annotations(kind)}


def test_a_graph_layout_keeps_its_members():
    layout = sprpss.read(STORED / "graph.json").layout
    assert {"nodes", "edges", "depot", "ends", "lengths", "graph"} <= set(dir(layout))


@pytest.mark.parametrize("name", [name for name in CALLS if ">>>" in getattr(sprpss, name).__doc__])
def test_the_example_in_a_docstring_is_right(name):
    example = doctest.DocTestParser().get_doctest(getattr(sprpss, name).__doc__, {}, name, None, None)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


def test_the_subcommands_keep_their_flags():
    found = {name: command.get_command(None, name).params for name in command.list_commands(None)}
    flags = {name: {flag for p in found[name] if isinstance(p, click.Option) for flag in p.opts} for name in found}
    assert flags == {name: set(listed.split()) for name, listed in FLAGS.items()}


@pytest.mark.parametrize(("name", "length"), [("aisles", 1.5 + 4.5 + 10 + 4.5 + 0.5), ("graph", 5 + 6.5 + 3)])
def test_an_instance_and_its_solution_of_version_1_still_mean_the_same(name, length):
    instance = sprpss.read(STORED / f"{name}.json")
    stored = sprpss.Solution.from_dict(json.loads((STORED / f"{name}.solution.json").read_text()))
    sprpss.verify(instance, stored)
    assert stored.length == sprpss.solve(instance).length == length


@pytest.mark.parametrize("name", ["aisles", "graph", "aisles.solution", "graph.solution", "short.solution"])
def test_version_1_is_written_as_it_was(name, tmp_path):
    data = json.loads((STORED / f"{name}.json").read_text())
    sprpss.write((sprpss.Solution if "solution" in name else sprpss.Instance).from_dict(data), tmp_path / "copy.json")
    assert json.loads((tmp_path / "copy.json").read_text()) == data


def test_a_layout_file_of_version_1_still_places_its_codes():
    routes = sprpss.route(
        STORED / "layout.toml", None, [{"order": "1", "sku": "tape", "location": "B-03", "quantity": 1}]
    )
    # The cells 3 and 4 share the second position from the back, at y = 2 + 2 * 1.5. Aisle B is 2 from the depot.
    assert routes.length == 2 * (2 + 5)


@pytest.mark.parametrize(
    ("code", "one_way"),
    [
        ("B-C07-2", 1.5 + 7),
        ("B2C", 1.5 + 3),
        ("A-C05-1", 1.5 + 20 + 3 + 15),  # Around the closed stretch.
        ("FLOOR-1", 1.5 + 3),
        ("TOP-1", 1.5 + 25 + 4 + 7),
    ],
)
def test_a_layout_file_of_version_3_still_places_its_codes(code, one_way):
    stock = [{"sku": "tape", "location": place, "quantity": 1} for place in (code, "RETURNS", "DOCK-2")]
    routes = sprpss.route(STORED.parent / "version-3/layout.toml", stock, [{"order": 1, "sku": "tape", "quantity": 1}])
    assert routes.length == 2 * one_way


def test_the_docs_state_the_limits_that_hold():
    page = (ROOT / "docs/reference/formats.md").read_text(encoding="utf-8").partition("## Limits")[2]
    names = "AISLES BLOCKS STATE_SPACE_BLOCKS SUB_AISLE_POSITIONS ENDS CLOSED_STRETCHES GRAPH_NODES GRAPH_EDGES"
    names += " STOCK_ROWS ORDER_LINES"
    counts = [f"{getattr(limits, name):,}" for name in names.split()]
    powers = [{10**12: "10¹²", 10**9: "10⁹"}[value] for value in (limits.QUANTITY, limits.COORDINATE)]
    assert re.findall(r"\| (\d[^|]*) \|$", page, re.MULTILINE) == [f"{limits.FILE_BYTES >> 20} MiB", *counts, *powers]


@pytest.mark.parametrize(
    ("files", "options"),
    [
        (bundled_warehouse.FILES, {}),
        (bundled_warehouse.FILES, {"cart_orders": 4}),
        (bundled_warehouse.SHIFT_FILES, {"pickers": 2, "start": bundled_warehouse.START}),
    ],
)
def test_routes_can_be_sent_to_another_process(files, options):
    routes = sprpss.route(*files, as_of=bundled_warehouse.DAY, **options)
    sent = pickle.loads(pickle.dumps(routes))
    assert (sent.to_dict(), sent.remaining(), str(sent)) == (routes.to_dict(), routes.remaining(), str(routes))
