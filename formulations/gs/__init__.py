"""`gs`. The model is in model.py. This file gathers its data from the instance, and adds what a solve needs."""

from functools import partial

from sprpss.basics.program import Program
from sprpss.basics.settings import Settings
from sprpss.formulations.carries import add_carries, start_of
from sprpss.formulations.declaration import Model
from sprpss.formulations.gs.aisles import AisleSets, aisles_of, supplies_of
from sprpss.formulations.gs.model import formulate
from sprpss.formulations.gs.tours import first_tour, read_tour, walks_of
from sprpss.formulations.rules import forget_rules
from sprpss.formulations.size import check_size
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout


def build(instance: Instance, policy: str, settings: Settings, *, editable: bool = False) -> Model:
    layout = instance.layout
    assert isinstance(layout, AisleLayout)
    aisles = aisles_of(instance, layout)
    check_size("gs", *_size(aisles), settings)
    model = formulate(aisles, b=supplies_of(instance), q=instance.order, offset=2 * layout.depot.offset)
    add_carries(model, instance.order)
    forget_rules(model)
    walks = list(walks_of(model, aisles))
    if editable:
        model.walks = walks
    start = start_of(model, first_tour(model, aisles, instance))
    # In a model that may be changed, a side constraint may keep the picker from a position that the walk passes.
    return Model(Program(model, start=start), partial(read_tour, instance, model, walks, only_visited=editable))


def _size(aisles: AisleSets) -> tuple[int, int]:
    """About the model's variables and nonzeros. The `visit` rows of an aisle with n positions have n² terms."""
    counts = [len(positions) for positions in aisles.positions.values()]
    return sum(10 + 3 * n for n in counts), sum(80 + n * (n + 8) for n in counts)
