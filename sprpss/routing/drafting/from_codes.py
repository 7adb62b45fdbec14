"""A floor from location codes alone."""

from collections.abc import Collection

from sprpss.routing.drafting import hall_of_cells
from sprpss.routing.drafting.code_placements import ReadCodes, fewest_patterns
from sprpss.routing.drafting.survey import Survey
from sprpss.routing.tables.table import listed
from sprpss.routing.warehouse.locator import Locator, Where


def from_codes(survey: Survey, codes: ReadCodes) -> Collection[str]:
    """Fill in the draft, and return the codes that have a place."""
    draft, halls = survey.draft, hall_of_cells.by_hall(codes.placements, by_names=True)
    survey.lay_out_racks(halls)
    draft.doubts += codes.doubts
    rows = (row for table in survey.tables for row in survey.rows(table))
    if in_two := [row.code for row in rows if row.hall not in ("", survey.locations[row.code].hall)]:
        draft.doubts.append(f"took each of {listed(in_two, 5)} for one place, though the tables have it in two halls")

    # The patterns must do what was meant. Where they do not, the layout names the code itself.
    locator = survey.locator()
    for name, hall in halls.items():
        draft.readings += [f"{hall_of_cells.reading_of(code, hall[code])}." for code in fewest_patterns(hall).values()]
        for code, place in hall.items():
            if _found(locator, code) != locator.cell(place.aisle, place.along, name):
                survey.list_place(code, name, aisle=place.aisle, cell=place.along)
    # A stray that fits a pattern all the same would be picked from a wrong place.
    draft.not_picked += [code for code in survey.locations if code not in codes.placements and _found(locator, code)]

    table = survey.tables[0]
    if table.role == "locations" and "sequence" in table:
        if table.role in survey.paths:
            unread = {field: "" for field in ("aisle", "x") if field in table}
            survey.name_table(table, unread, "For its pick sequence")
        else:
            draft.doubts.append("left out the pick sequence, since a layout can name only a table that is a file")
    return codes.placements


def _found(locator: Locator, code: str) -> Where | None:
    try:
        return locator.code(code)
    except ValueError:
        return None
