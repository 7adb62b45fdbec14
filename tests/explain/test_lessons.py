"""What the lessons say and draw so that a student can check them."""

import re
from itertools import combinations

import pytest

import sprpss
from sprpss.explain import explanation
from sprpss.explain.backing import BACKING
from sprpss.explain.document import LessonTable, WrittenRows
from sprpss.explain.formulas import model_written_out
from sprpss.explain.gtsp import rounds_of
from sprpss.explain.measures import lesson_map
from sprpss.explain.sketches import actions_picture, states_picture
from sprpss.explain.study import Study
from sprpss.explain.support_graph import round_picture
from sprpss.explain.weak_bound import bottleneck, walked_pieces
from sprpss.network import build_network
from sprpss.pictures import palette
from tests.cases import random_case


def texts(drawing):
    """Each text of a drawing with its place, from left to right."""
    return sorted((at, text) for placed in drawing.texts.values() for at, text in placed)


def prose(instance, formulation):
    return " ".join(part for part in explanation(Study(instance), [formulation]) if isinstance(part, str))


def test_the_seven_states_and_the_six_actions_of_table_ec1_are_drawn():
    states = [text for _, text in texts(states_picture()) if re.fullmatch(r"[0UE]{2}\dc", text)]
    assert states == ["000c", "0E1c", "E01c", "UU1c", "EE1c", "EE2c", "001c"]
    actions = {text for _, text in texts(actions_picture())}
    assert {"void", "1pass", "2pass", "top(8)", "bottom(3)", "gap(3, 8)"} <= actions


def test_the_axis_names_each_position_at_the_height_of_its_stock():
    drawing = lesson_map(sprpss.example(), None)
    ticks = {text: y for (x, y), text in texts(drawing) if x < 60 and text.isdigit()}
    dots = sorted((x, -y) for ((x, y),) in drawing.lines[palette.CANDIDATE] if y < ticks["0"])
    assert [-y for _, y in dots] == pytest.approx([ticks[str(y)] for y in (7, 3, 8, 2, 9, 1, 6)], abs=0.5)


@pytest.mark.parametrize("seed", range(8))
def test_the_arithmetic_beside_each_action_gives_its_length(seed):
    instance = sprpss.Instance.from_dict(random_case(seed, blocks=1 + seed % 2, ends=seed > 5, places=5))
    parts = explanation(Study(instance), ["nf"])
    path = next(part for part in parts if isinstance(part, LessonTable) and part.header[-1] == "The length is")
    worked_out = [(row[4], row[-1]) for row in path.rows if row[-1]]
    assert worked_out
    for length, arithmetic in worked_out:
        assert eval(arithmetic.replace("·", "*")) == pytest.approx(length, abs=0.01)


@pytest.mark.parametrize("formulation", ["nf", "nf-factored", "gs", "gtsp"])
def test_the_written_model_has_every_row_of_the_model_that_runs(formulation):
    study = Study(sprpss.example())
    parts = list(model_written_out(study, formulation))
    written = {row.name for part in parts if isinstance(part, WrittenRows) for row in part.rows}
    rows = {name: count for name, count, kind, _ in parts[-1].rows if kind == "rows"}
    assert {"length", "cover", *rows} <= written
    assert sum(rows.values()) == study.model(formulation).program.model.nconstraints()


def test_the_arcs_of_the_model_are_followed_down_to_those_of_the_native_solver():
    # Two top(i) or two bottom(i) share an arc. Only aisle 2 has 3 nuts, and without the other nuts, the five arcs of
    # gap(3, 8) go.
    said = prose(sprpss.example(), "nf")
    assert re.search(r"121 arcs\..* 102 arcs\..* at \(2, 9\), so every.* at \(1, 3\) is not needed.* 97 arcs", said)


def test_a_round_of_cuts_shows_the_y_that_each_degree_row_gives():
    study, events = Study(sprpss.example()), []
    study.solve_model("gtsp", events)
    first = rounds_of(study, events)[0]
    labels = [text for _, text in texts(round_picture(study, 1, first))]
    assert any(0 < y < 1 for y in first.visits.values())
    for node in range(1, 8):
        y = sum(x for edge, x in first.edges.items() if node in edge) / 2
        assert any(label.startswith(f"{node}: ") and label.endswith(f"y={y:.2g}") for label in labels)


def test_no_two_labels_of_a_round_of_cuts_collide():
    crowded = sprpss.generate(aisles=4, cells=8, blocks=2, scatter=3, skus=4, demand="general", seed=13)
    study, events = Study(crowded), []
    study.solve_model("gtsp", events)
    rounds = rounds_of(study, events)
    assert max(len(turn.edges) for turn in rounds) > 15
    for turn in rounds:
        spans = []
        for font, placed in round_picture(study, 1, turn).texts.items():
            for (x, y), text in placed:
                left = x - font.width(text) * {"start": 0, "middle": 0.5, "end": 1}[font.anchor]
                spans.append((text, left, left + font.width(text), y))
        for (one, left, right, y), (other, start, stop, row) in combinations(spans, 2):
            # A digit is 8 pixels high.
            assert right <= start or stop <= left or abs(y - row) >= 8, (one, other)


def test_each_label_of_a_round_of_cuts_has_a_backing_above_the_edges():
    study, events = Study(sprpss.example()), []
    study.solve_model("gtsp", events)
    drawing = round_picture(study, 1, rounds_of(study, events)[0])
    assert max(pen for pen in drawing.lines if pen.colour == palette.BLUE).layer < BACKING.layer
    assert len(drawing.texts[palette.NOTE]) == 7
    for (x, y), text in drawing.texts[palette.NOTE]:
        inset = BACKING.width / 2
        strip = [x + inset, y, x + palette.NOTE.width(text) - inset, y]
        assert any([*start, *end] == pytest.approx(strip) for start, end in drawing.lines[BACKING])


def test_the_lp_of_gs_reaches_stock_across_a_border_that_it_hardly_crosses():
    study = Study(sprpss.example())
    walked, neck = walked_pieces(study), bottleneck(study)
    length = sum(times * (b[0] - a[0] + b[1] - a[1]) for (a, b), times in walked.items())
    assert length == pytest.approx(sprpss.lp_bound(study.instance, "gs", solver="scip"))
    assert (3 * neck.aisle, neck.position) in neck.beyond
    assert (0, 0) not in neck.beyond
    crossing = sum(times for (a, b), times in walked.items() if (a in neck.beyond) != (b in neck.beyond))
    assert crossing == pytest.approx(neck.crossing, abs=1e-4)
    assert crossing < 2 * neck.visited - 0.1


def test_a_bound_of_gs_that_is_as_good_as_that_of_nf_is_not_called_weak():
    # In to y = 2 and out again. With one position in one aisle, the LP has nothing to split.
    layout = {"aisles": [0], "cross_aisles": [0, 10], "depot": {"aisle": 0, "cross_aisle": 0}}
    stock = [{"sku": "a", "aisle": 0, "position": 2, "quantity": 1}]
    said = prose(sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"a": 1}}), "gs")
    assert "a bound of 4, and nf one of 4" in said
    assert "costs gs nothing" in said


@pytest.mark.parametrize("seed", range(6))
def test_the_lp_of_gs_is_laid_out_whole_on_awkward_floors(seed):
    study = Study(sprpss.Instance.from_dict(random_case(seed, blocks=1, places=6)))
    assert list(explanation(study, ["gs"]))
    length = sum(times * (b[0] - a[0] + b[1] - a[1]) for (a, b), times in walked_pieces(study).items())
    assert length + 2 * study.instance.layout.depot.offset == pytest.approx(study.relaxation("gs").bound)


def test_aisles_with_a_closed_stretch_are_explained_by_gtsp_alone():
    data = sprpss.example().to_dict()
    data["layout"]["closed"] = [{"aisle": 1, "from": 0, "to": 10}]
    study = Study(sprpss.Instance.from_dict(data))
    compared = [part for part in explanation(study) if isinstance(part, LessonTable)][-1]
    assert [(row[0], row[5]) for row in compared.rows] == [("gtsp", 38)]  # Aisles 2 and 3: 2 * 9 + 2 * 10.
    with pytest.raises(sprpss.InputError, match="--formulation gtsp"):
        explanation(study, ["nf"])


def test_the_lesson_on_pruning_accounts_for_every_arc_and_its_bound_rises_to_the_optimum():
    instance = sprpss.generate(aisles=5, cells=20, scatter=3, skus=5, demand="general", seed=35)
    parts = list(explanation(Study(instance), ["nf-pruned"]))
    tables = {
        part.header[3]: part.rows for part in parts if isinstance(part, LessonTable) and part.header[0] == "Round"
    }
    bounds = [row[3] for row in tables["Bound"]]
    assert bounds == sorted(bounds)
    assert len(set(bounds)) > 3
    assert bounds[-1] == sprpss.solve(instance, "native").length
    _, _, _, by_prices, by_probes, left = tables["Deleted by prices"][0]
    assert min(by_prices, by_probes, left) > 0
    assert by_prices + by_probes + left == len(build_network(instance).arcs.tail)
