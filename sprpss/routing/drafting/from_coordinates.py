"""A floor from the x and y of each bin."""

from collections import defaultdict
from collections.abc import Collection

from sprpss.basics.errors import InputError
from sprpss.problem.layout import Point
from sprpss.routing.drafting.code_placements import ReadCodes
from sprpss.routing.drafting.hall_of_points import hall_around, runs_along_x
from sprpss.routing.drafting.survey import Survey
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.warehouse.locator import Locator


def from_coordinates(survey: Survey, table: Table, codes: ReadCodes) -> Collection[str]:
    """Fill in the draft, and return the codes that have a place. Codes or a column of aisles lend their names."""
    if "location" not in table:
        raise InputError(f"{table.name}: coordinates need a column of codes; name it with --column location=HEADER")
    draft, rows = survey.draft, survey.rows(table)
    points = {row.code: (row.x, row.y) for row in rows if row.x is not None and row.y is not None}
    rack_of = {code: place.aisle for code, place in codes.placements.items()}
    rack_of |= {row.code: row.aisle for row in rows if row.aisle}
    across, along = "x", "y"
    if runs_along_x(points, rack_of):
        across, along, points = "y", "x", {code: (y, x) for code, (x, y) in points.items()}
    hall_of = {row.code: row.hall.replace(":", " ") or "main" for row in rows}
    halls: defaultdict[str, dict[str, Point]] = defaultdict(dict)
    for code, point in points.items():
        halls[hall_of[code]][code] = point
    drafts, in_no_rack = {}, []
    for name, hall in halls.items():
        drafts[name], apart = hall_around(hall, rack_of)
        in_no_rack += apart
    draft.lay_out(drafts, survey.gaps.between_aisles)
    draft.readings.append(f"The aisles run along {table.header(along)}.")

    locator = survey.locator()
    too_far = {code for code in in_no_rack if not _has_a_place(locator, points[code], hall_of[code])}
    if near := [code for code in in_no_rack if code not in too_far]:
        draft.doubts.append(f"the coordinates of {counted(len(near), 'location')} lie in no rack: {listed(near)}")
    placed = {code: point for code, point in points.items() if code not in too_far}
    if table.role in survey.paths:
        columns = {"x": table.title(across), "y": table.title(along)}
        survey.name_table(table, columns, "Each bin is picked from the nearest aisle")
    else:
        for code, (x, y) in placed.items():
            survey.list_place(code, hall_of[code], x=x, y=y)
    return placed


def _has_a_place(locator: Locator, point: Point, hall: str) -> bool:
    try:
        locator.point(*point, hall)
    except ValueError:
        return False
    return True
