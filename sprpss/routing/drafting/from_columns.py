"""A floor from a column of aisles, and one of cells or of positions."""

from collections.abc import Collection

from sprpss.basics.fields import shown
from sprpss.routing.drafting import hall_of_cells
from sprpss.routing.drafting.locations import Placement
from sprpss.routing.drafting.strays import in_racks
from sprpss.routing.drafting.survey import Survey
from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.advice import option
from sprpss.routing.tables.table import Table

_ZONES = {"zone", "zona", "area", "floor", "bereich"}


def from_columns(survey: Survey, table: Table) -> Collection[str]:
    """Fill in the draft, and return the codes that have a place."""
    along = "cell" if "cell" in table else "position"
    found = {}
    for row in survey.rows(table):
        number = row.cell if along == "cell" else row.position
        if row.aisle and number is not None and (along == "position" or (number >= 0 and number % 1 == 0)):
            found[row.code] = Placement(row.hall, row.aisle, number)
    placements = in_racks(found) if along == "cell" else found
    halls = hall_of_cells.by_hall(placements, by_names=False)
    survey.lay_out_racks(halls, by_position=along == "position")
    survey.draft.readings.append(f"The aisle is {table.header('aisle')}, and the {along} {table.header(along)}.")
    survey.draft.doubts += _zones_taken_for_one(table, along)
    # A run reads these columns from the stock or the orders by itself, but of the locations the layout must tell it.
    if table.role == "locations":
        _pass_on_locations(survey, table, halls, along)
    return placements


def _pass_on_locations(survey: Survey, table: Table, halls: dict[str, dict[str, Placement]], along: str) -> None:
    """Name the table in the layout, or if it is no file, list its places there."""
    if "location" not in table:
        survey.draft.doubts.append(
            f"found no codes in {table.name}, so the stock needs the columns aisle and {along}; "
            "if there are codes, draft a layout with --column location=HEADER"
        )
    elif table.role in survey.paths:
        survey.name_table(table, {field: table.title(field) for field in ("aisle", along)})
    else:
        key = "cell" if along == "cell" else "y"
        for name, hall in halls.items():
            for code, place in hall.items():
                survey.list_place(code, name, aisle=place.aisle, **{key: place.along})


def _zones_taken_for_one(table: Table, along: str) -> list[str]:
    """Two zones may each have an aisle A."""
    places = list(zip(table.texts("hall"), table.texts("aisle"), table.texts(along), strict=True))
    return [
        f"took places that differ only in {shown(table.headers[at])} for one; if they are not, "
        f"draft a layout with {option('--column', f'hall={table.headers[at]}')}"
        for at in table.unused()
        if not _ZONES.isdisjoint(vocabulary.words(table.headers[at]))
        and len(set(zip(places, table.columns[at], strict=True))) > len(set(places))
    ]
