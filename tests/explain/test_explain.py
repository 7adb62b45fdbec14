import json
import re
from html.parser import HTMLParser

import pytest

import sprpss
from sprpss.explain import explanation
from sprpss.explain.document import LessonTable
from sprpss.explain.gs import gs_walks
from sprpss.explain.gtsp import rounds_of
from sprpss.explain.mixes import lp_shares
from sprpss.explain.native import native_events
from sprpss.explain.nf_factored import factored_walks
from sprpss.explain.study import Study
from sprpss.explain.transitions import transition_tables
from tests.brute_force import shortest_tour
from tests.cases import random_case

ALL = [word for name in ("nf", "nf-factored", "nf-pruned", "gtsp", "gs") for word in ("--formulation", name)]
GRAPH = {
    "layout": {
        "nodes": {"dock": [0, 0], "a": [0, 3], "b": [4, 3], "island": [9, 9]},
        "edges": [["dock", "a"], ["a", "b"], ["b", "dock"]],
        "depot": "dock",
    },
    "stock": [{"sku": sku, "node": sku, "quantity": 1} for sku in ("a", "b", "island")],
    "order": {"a": 1, "b": 1},
}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.headings, self.text = [], [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        if tag in ("h2", "h3"):
            self.headings.append("#" + dict(attributes)["id"])

    def handle_data(self, data):
        self.text += data


def words(text):
    return " ".join(text.split())


def test_the_example_goes_through_all_formulations_onto_one_self_contained_page(cli, tmp_path):
    status, out, err = cli("explain", *ALL, "--report", tmp_path / "page.html")
    assert (status, err) == (0, "")
    # Up aisle 0, into aisle 1 from the back as far as 8, and down aisle 2: 10 + 6 + 4 + 6 + 10.
    for line in ("0+ [UU1c]", "1- UU1c aisle 1 top(8) 4 1 washer", "end 001c in all 36", "top[1,8] 4", "S = {"):
        assert line in words(out)
    assert "1 0.667 32 2 5 1 1 bolt 2 0.333 38 5 3 1 nothing mean 34" in words(out)
    compared = re.findall(r"^(nf|nf-factored|nf-pruned|gtsp|gs) +(native|highs) .* 36 +[\d.]+$", out, re.MULTILINE)
    assert len(compared) == 6
    page = Page(tmp_path / "page.html")
    assert page.tags.count("svg") >= 12
    assert page.tags.count("pre") >= 4
    assert page.tags.count("math") >= 40
    assert "def flow(model" in page.text
    icon, *contents = page.links
    assert icon == "data:,"
    assert contents == page.headings != []
    assert page.text.index("U for an odd number") < page.text.index("UU1c")


@pytest.mark.parametrize("seed", range(6))
def test_the_mix_of_tours_is_the_lp_solution(seed):
    instance = sprpss.generate(aisles=4, cells=6, scatter=3, skus=4, blocks=1 + seed % 2, demand="general", seed=seed)
    study = Study(instance)
    shares = lp_shares(study)
    offset = 2 * instance.layout.depot.offset
    assert sum(share.weight for share in shares) == pytest.approx(1)
    mean = sum(share.weight * (offset + sum(arc.action.cost for arc in share.arcs)) for share in shares)
    assert mean == pytest.approx(sprpss.lp_bound(instance, "nf-factored", solver="scip"))
    for sku, demand in instance.order.items():
        assert sum(share.weight * share.collected[sku] for share in shares) >= demand - 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_the_variables_on_the_map_add_up_to_the_shortest_tour(seed):
    data = random_case(seed, blocks=1, places=5)
    study = Study(sprpss.Instance.from_dict(data))
    for name, walks in (("nf-factored", factored_walks), ("gs", gs_walks)):
        study.solve_model(name)
        walked = sum(walk.length for walk in walks(study.model(name).program.model))
        assert walked + 2 * study.instance.layout.depot.offset == pytest.approx(shortest_tour(data))


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_each_cut_is_violated_by_as_much_as_its_words_say(solver):
    study, events, kinds = Study(sprpss.example(), solver=solver), [], set()
    assert study.solve_model("gtsp", events).length == 36
    for turn in rounds_of(study, events):

        def y(node, turn=turn):
            return 1 if node is None else sum(x for edge, x in turn.edges.items() if node in edge) / 2

        for cut, violation in zip(turn.cuts, turn.violations, strict=True):
            needed = 2 * (y(cut.i) + y(cut.j) - 1)
            assert needed - turn.crossing(cut) == pytest.approx(violation, abs=1e-5)
            kinds.add(cut.kind)
    assert kinds


def test_the_native_search_is_shown_with_bounds_below_and_tours_above_the_optimum():
    events, solution = native_events(Study(sprpss.example()))
    assert solution.length == events[-1][1]["bound"] == 36
    assert {"price", "prune"} <= {name for name, _ in events}
    assert all((data["bound"] or 0) <= 36 <= (data["length"] or 36) for _, data in events)


@pytest.mark.parametrize("seed", range(4))
def test_open_tours_on_awkward_floors_are_explained(seed):
    data = random_case(seed, blocks=1 + seed % 2, ends=True, places=4)
    parts = list(explanation(Study(sprpss.Instance.from_dict(data)), ["nf", "nf-factored", "nf-pruned", "gtsp"]))
    compared = [part for part in parts if isinstance(part, LessonTable)][-1]
    assert [row[5] for row in compared.rows] == pytest.approx([shortest_tour(data)] * 5)
    assert parts[-1].startswith("gs does not apply")


def test_a_graph_floor_is_explained_by_gtsp(cli, saved):
    status, out, _ = cli("explain", saved(GRAPH))
    assert status == 0
    assert "a tour of length 12 is proved optimal" in words(out)  # 3 + 4 + 5
    status, out, err = cli("explain", saved(GRAPH), "--formulation", "nf")
    assert (status, out) == (2, "")
    assert "--formulation gtsp" in err


def test_an_order_without_a_tour_says_why(cli, saved, tmp_path):
    status, out, _ = cli("explain", saved({**GRAPH, "order": {"island": 1}}), "--report", tmp_path / "page.html")
    assert status == 1
    assert "cannot fill the order" in Page(tmp_path / "page.html").text
    assert words(out).endswith("SKU Missing island 1")
    status, out, _ = cli("explain", saved({**GRAPH, "order": {}}))
    assert status == 0
    assert "The order is empty" in out


def test_a_large_instance_says_so_and_gives_the_numbers(cli, saved):
    stock = [{"sku": "bolt", "aisle": aisle, "position": 1, "quantity": 1} for aisle in (5, 20)]
    layout = {"aisles": list(range(30)), "cross_aisles": [0, 9], "depot": {"aisle": 0, "cross_aisle": 0}}
    status, out, _ = cli("explain", saved({"layout": layout, "stock": stock, "order": {"bolt": 2}}), *ALL)
    assert status == 0
    assert "too large to draw" in out
    assert "UU1c" not in out
    assert len(re.findall(r" 44 +[\d.]+$", out.partition("compared")[2], re.MULTILINE)) == 6  # 2 * (20 + 1 + 1)


def test_a_time_limit_is_reported_and_no_optimum_is_made_up(cli):
    status, out, _ = cli("explain", *ALL, "--time-limit", 0)
    assert status == 0
    assert re.search(r"^gs +highs +\d+ +\d+ +time limit +time limit: ", out, re.MULTILINE)


def test_users_text_stays_text_on_the_page_and_the_terminal(cli, saved, tmp_path):
    text = json.dumps(sprpss.example().to_dict()).replace("bolt", r"<b>{i}\u001b")
    status, out, _ = cli("explain", saved(json.loads(text)), *ALL, "--report", tmp_path / "page.html")
    page = Page(tmp_path / "page.html")
    assert status == 0
    assert "b" not in page.tags
    for shown in (out, page.text):
        assert r"<b>{i}\x1b" in shown
        assert "\x1b" not in shown


@pytest.mark.parametrize(("blocks", "states"), [(1, 7), (2, 25), (3, 113)])
def test_the_transition_tables_have_a_row_for_each_state(blocks, states):
    tables = [part for part in transition_tables(blocks) if isinstance(part, LessonTable)]
    assert [len(table.rows) for table in tables[: blocks + 1]] == [states] * (blocks + 1)


def test_the_printed_transitions_are_those_of_table_ec1(cli):
    status, out, _ = cli("explain", "--transitions", 1)
    assert status == 0
    for row in (
        "State 1pass top bottom gap 2pass void",
        "E01c UU1c E01c EE2c EE2c EE1c E01c",
        "EE1c - E01c 0E1c EE1c 001c",
    ):
        assert row in words(out)


@pytest.mark.parametrize(
    "call",
    [
        ("--transitions", 0),
        ("--transitions", 99),
        ("--transitions", 1, "--formulation", "gs"),
        ("--formulation", "x"),
        ("--time-limit", -1),
        ("--solver", "native"),
        ("--report", "no/such/folder.html"),
    ],
)
def test_a_wrong_call_gets_one_line_and_no_output(cli, call):
    status, out, err = cli("explain", *call)
    assert (status, out, err.count("\n")) == (2, "", 1)
