"""Codes without a place, sorted by what would give them one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from sprpss.basics.fields import shown, tidy
from sprpss.routing.checking.remedies import InputProblem
from sprpss.routing.drafting.code_placements import fewest_patterns, read_codes
from sprpss.routing.drafting.draft import place_line, toml_key, toml_value
from sprpss.routing.drafting.locations import Location, Placement
from sprpss.routing.drafting.strays import no_place_to_pick
from sprpss.routing.tables.cells import keyword
from sprpss.routing.tables.table import counted, listed
from sprpss.routing.warehouse.codes import natural_key
from sprpss.routing.warehouse.hall import Hall
from sprpss.routing.warehouse.warehouse import Warehouse

_MOST_LINES = 20
# What to do, and the lines to do it with.
Remedy = tuple[str, Sequence[str]]


def problems_with(unknown: Mapping[str, bool], known: Iterable[str], warehouse: Warehouse) -> Iterator[InputProblem]:
    """`unknown` says of each code whether it would stop a run. The drafting of a layout tells what each likely is."""
    if not unknown:
        return
    every = [*known, *unknown]
    halls = list(warehouse.locator.halls.values())
    no_picking = set(no_place_to_pick(every))
    has_patterns = bool(halls and warehouse.locator.patterns)
    likely = read_codes([Location(code) for code in every], ()).placements if has_patterns else {}
    # By what the layout lacks, and in which hall.
    groups: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for code in unknown:
        if not code or code in no_picking or code not in likely:
            groups["row" if not code else "not_picked" if code in no_picking else "place", ""].append(code)
        else:
            groups[_lack(code, likely[code], halls)].append(code)
    for (lack, name), codes in groups.items():
        if lack in ("aisles", "pattern", "cells"):
            remedy = _for_racks(lack, warehouse.locator.halls[name], {code: likely[code] for code in codes})
        else:
            remedy = _for_strays(lack, codes, warehouse)
        yield InputProblem(any(unknown[code] for code in codes), _complaint(codes, warehouse), *remedy)


def _lack(code: str, place: Placement, halls: list[Hall]) -> tuple[str, str]:
    hall = next((hall for hall in halls if hall.names.get(place.aisle)), None)
    if hall is None:
        return "aisles", next((hall for hall in halls if _fits(code, hall)), halls[0]).name
    if not _fits(code, hall):
        return "pattern", hall.name
    return ("cells", hall.name) if place.along >= hall.cells.first and hall.cells.positions else ("place", "")


def _fits(code: str, hall: Hall) -> bool:
    try:
        return any(pattern.parts(keyword(code)) for pattern in hall.patterns)
    except ValueError:
        return False


def _complaint(codes: list[str], warehouse: Warehouse) -> str:
    if codes == [""]:
        return "some rows name no place that the layout has; `sprpss route` says which"
    complaint = f"{counted(len(codes), 'unknown location')}: {listed(codes, _MOST_LINES)}"
    try:
        if warehouse.has_codes:
            warehouse.place(warehouse.locator.code(codes[0]))
    except ValueError as error:
        return f"{complaint}. As for {shown(codes[0])}, {error}"
    return complaint


def _for_racks(lack: str, hall: Hall, likely: dict[str, Placement]) -> Remedy:
    of_hall = f" of the hall {shown(hall.name)}" if hall.name else ""
    if lack == "cells":
        more = int(max(place.along for place in likely.values())) - hall.cells.first + 1
        count = -(-more // (1 + hall.cells.facing))
        return f"Let the cells{of_hall} have this many positions, all between the cross-aisles", [f"count = {count}"]
    forms = [pattern.form for pattern in hall.patterns]
    lines = []
    if lack == "aisles":
        xs = hall.layout.aisles
        gap = min((b - a for a, b in pairwise(xs)), default=3)
        names = sorted({place.aisle for place in likely.values()}, key=natural_key)
        aisles = {name: xs[number] for name, number in hall.aisles.items()}
        aisles |= {name: tidy(xs[-1] + gap * at) for at, name in enumerate(names, 1)}
        lines.append(f"aisles = {toml_value(aisles)}")
    if new := [form for form, code in fewest_patterns(likely).items() if not _fits(code, hall)]:
        lines.append(f"pattern = {toml_value([*forms, *new])}")
    measure = ", and correct the x of each new aisle" if lack == "aisles" else ""
    return f"Write this in place of the same key{of_hall}{measure}", lines


def _for_strays(lack: str, codes: list[str], warehouse: Warehouse) -> Remedy:
    if lack == "row":
        return "To leave them out, add under [tables]", ["skip_unknown = true"]
    if lack == "not_picked":
        every = [*warehouse.locator.not_picked.written, *codes]
        return "If nothing is picked there, write above the first [heading]", [f"not_picked = {toml_value(every)}"]
    hall = next(iter(warehouse.locator.halls.values()), None)
    if hall is None:
        lines = [f"{toml_key(code)} = {toml_value({'node': warehouse.locator.nodes[0]})}" for code in codes]
    else:
        lines = [place_line(code, hall.name, next(iter(hall.aisles))) for code in codes]
    return (
        'List those that nobody picks from as not_picked = ["CODE"], above the first [heading]. '
        "Add the others under [places], each with its true place",
        lines[:_MOST_LINES],
    )
