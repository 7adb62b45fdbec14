import itertools
import math
import random
import re
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

import sprpss
from sprpss.pictures import TourMaps, palette, svg
from sprpss.pictures.drawing import Drawing
from sprpss.pictures.labels import ranges
from sprpss.pictures.lanes import draw_walk
from sprpss.pictures.maps import solution_map
from sprpss.pictures.page import page, table
from sprpss.problem.instance import Stock
from sprpss.problem.layout import AisleLayout, GraphLayout, Terminal
from tests.cases import random_case

HOSTILE = ["<b>&\"'", "$x^$", "a\x00\x1b\nb", "\u202eabc", "螺栓"]


def texts_of(markup):
    return [element.text for element in ElementTree.fromstring(markup).iter() if element.tag.endswith("text")]


def steps_on(drawing):
    found = []
    for _, text in drawing.texts[palette.INVERSE]:
        for first, last in re.findall(r"(\d+)(?:-(\d+))?", text):
            found += range(int(first), int(last or first) + 1)
    return found


def unscattered(aisles, skus):
    rng = random.Random(aisles)
    stock = [Stock(f"s{i}", 1, rng.randrange(aisles), rng.randint(1, 59)) for i in range(skus)]
    layout = AisleLayout(tuple(range(0, 3 * aisles, 3)), (0, 60), Terminal(0))
    return sprpss.Instance(layout, tuple(stock), {row.sku: 1 for row in stock})


def hostile():
    stock = tuple(Stock(sku, 1, 0, i + 1) for i, sku in enumerate(HOSTILE))
    return sprpss.Instance(AisleLayout((0,), (0, 9), Terminal(0)), stock, dict.fromkeys(HOSTILE, 1))


def assert_on_the_paper(drawing):
    points = [point for lines in drawing.lines.values() for line in lines for point in line]
    points += [at for texts in drawing.texts.values() for at, _ in texts]
    assert all(-0.01 <= x <= drawing.width + 0.01 and 0 <= y <= drawing.height for x, y in points)


@pytest.mark.parametrize(("aisles", "skus"), [(1, 40), (5, 60), (50, 30), (500, 3), (500, 300)])
def test_every_pick_has_its_number_and_no_badge_hides_another(aisles, skus):
    instance = unscattered(aisles, skus)
    drawing = solution_map(instance, sprpss.solve(instance))
    assert sorted(steps_on(drawing)) == [1, *range(1, skus + 1)]  # The legend has a 1 too.
    assert drawing.width < 1300
    assert_on_the_paper(drawing)
    for (a, b), (c, d) in itertools.combinations(drawing.lines[palette.BADGE], 2):
        assert abs(a[1] - c[1]) >= 15 or c[0] - b[0] >= 15 or a[0] - d[0] >= 15


def test_awkward_layouts_stay_on_the_paper():
    for seed in range(40):
        instance = sprpss.Instance.from_dict(random_case(seed, blocks=seed % 2 + 1, ends=seed % 3 == 0))
        solution = sprpss.solve(instance)
        drawing = solution_map(instance, solution)
        assert_on_the_paper(drawing)
        assert set(steps_on(drawing)) == set(range(1, len(solution.picks) + 1))


def test_a_stretch_walked_there_and_back_is_two_lines_with_opposite_arrows():
    drawing = Drawing()
    draw_walk(drawing, [(50, 100), (50, 0), (50, 100)])
    ((out, _, back, _),) = drawing.lines[palette.WALK]
    assert out[0] > 52 > 48 > back[0]
    up, down = drawing.lines[palette.ARROW]
    assert up[0][1] < up[1][1]
    assert down[0][1] > down[1][1]


def test_a_stretch_walked_twice_in_one_direction_takes_two_lanes():
    drawing = Drawing()
    draw_walk(drawing, [(0, 0), (99, 0), (99, 50), (0, 50), (0, 0), (99, 0)])
    (line,) = drawing.lines[palette.WALK]
    assert abs(line[0][1] - line[-1][1]) > 2 * palette.WALK.width


def test_wrapping_keeps_the_length_of_a_line():
    drawing = Drawing(300, 20)
    drawing.line(palette.WALK, (10, 5), (290, 5), (290, 9), (50, 9))
    wrapped = drawing.wrapped([100, 200])
    pieces = wrapped.lines[palette.WALK]
    assert (wrapped.width, wrapped.height) == (120, 60)
    assert sum(math.dist(*pair) for line in pieces for pair in itertools.pairwise(line)) == 280 + 4 + 240


def test_steps_at_one_place_are_written_as_ranges():
    assert ranges([1, 2, 3, 7, 9, 10]) == "1-3,7,9-10"


def test_users_text_stays_text():
    instance = hostile()
    texts = texts_of(svg(instance, sprpss.solve(instance), aisle_names=["</svg>"]))
    assert {"<b>&\"'", "$x^$", r"a\x00\x1b\nb", r"\u202eabc", "螺栓", "</svg>"} <= set(texts)
    markup = "".join(page("<i>", [table(["<u>"], [["<b>\x07"]])]))
    assert not {"<i>", "<u>", "<b>", "\x07"} & set(re.findall("<.>|\x07", markup))


def test_a_table_sets_numbers_flush_right_and_leaves_none_empty():
    cells = re.findall("<t[hd]( class=n)?>([^<\n]*)", table(["SKU", "Units"], [["bolt", None], [None, 0]]))
    assert [text for _, text in cells] == ["SKU", "Units", "bolt", "", "", "0"]
    assert [bool(right) for right, _ in cells] == [False, True] * 3


@pytest.mark.filterwarnings("error")
def test_a_png_shows_the_walk_and_takes_any_text(tmp_path):
    instance = hostile()
    sprpss.plot(instance, sprpss.solve(instance), tmp_path / "tour.PNG")
    sprpss.plot(instance, None, tmp_path / "stock.png")

    def blue(name):
        return ((imread(tmp_path / name)[..., :3] * 255).round() == (0x15, 0x60, 0xBD)).all(axis=2).sum()

    assert blue("tour.PNG") > 500
    assert blue("stock.png") == 0


@pytest.mark.parametrize("far", [0, 1e-300, 4, 1e9])
def test_a_graph_of_any_extent_is_drawn(far):
    layout = GraphLayout({"dock": (0, 0), "a": (far, 0)}, (("dock", "a", 2),), "dock")
    pick = Stock("bolt", 1, node="a")
    solution = sprpss.Solution(
        "optimal", 4, 4, picks=(pick,), path=((0, 0), (far, 0), (0, 0)), nodes=("dock", "a", "dock")
    )
    instance = sprpss.Instance(layout, (pick,), {"bolt": 1})
    assert_on_the_paper(solution_map(instance, solution))
    assert "a: bolt" in texts_of(svg(instance, solution))


def test_a_page_holds_a_graphs_walkways_once():
    nodes = {str(i): (i % 30, i // 30) for i in range(900)}
    maps = TourMaps(GraphLayout(nodes, tuple((str(i), str(i + 30)) for i in range(870)), "0"))
    tour = maps.svg([(0, 0), (0, 1), (0, 0)], [Stock("bolt", 1, node="30")])
    assert 'href="#floor"' in tour
    assert 'id="floor"' in maps.shared
    assert len(tour) < 1500 < len(maps.shared)


def test_a_compact_map_of_500_aisles_is_small_and_names_the_aisles_walked():
    instance = unscattered(500, 5)
    solution = sprpss.solve(instance)
    markup = TourMaps(instance.layout, [f"A{i}" for i in range(500)]).svg(solution.path, solution.picks)
    assert {f"A{pick.aisle}" for pick in solution.picks} <= set(texts_of(markup))
    assert len(markup) < 5000


def test_orders_without_a_walk_are_drawn():
    example = sprpss.example()
    for order, title in (({}, "Tour of length 0, 0 picks, optimal"), ({"bolt": 999}, "No tour: too little stock")):
        instance = sprpss.Instance(example.layout, example.stock, order)
        assert title in texts_of(svg(instance, sprpss.solve(instance)))


def test_a_wrong_call_is_refused_and_leaves_the_earlier_picture(tmp_path):
    instance, path = sprpss.example(), tmp_path / "tour.svg"
    path.write_text("earlier")
    with pytest.raises(sprpss.InputError, match=r"tour\.jpg: .*\.svg or \.png"):
        sprpss.plot(instance, None, tmp_path / "tour.jpg")
    with pytest.raises(sprpss.InputError, match="no tour of this instance"):
        sprpss.plot(instance, sprpss.solve(hostile()), path)
    with pytest.raises(sprpss.InputError, match="one for each aisle"):
        sprpss.plot(instance, None, path, aisle_names=["A"])
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("tour.svg", "earlier")]


@pytest.mark.parametrize("aisles", [3, 12, 60])
def test_a_compact_map_has_the_same_proportions_under_every_tour(aisles):
    layout = unscattered(aisles, 2).layout
    maps, front = TourMaps(layout), layout.cross_aisles[0]
    tours = [[], [Stock("bolt", 1, aisle, front + y) for aisle in range(aisles) for y in (1, 2, 3)]]
    sheets = [maps.svg([], picks) for picks in tours]
    assert len({re.search('viewBox="[^"]*"', sheet)[0] for sheet in sheets}) == 1
    assert len({re.search("<text[^>]*>D<", sheet)[0] for sheet in sheets}) == 1
