"""What the tables list, and the draft that is made of it."""

from collections.abc import Mapping

from sprpss.basics.errors import InputError
from sprpss.routing.drafting import hall_of_cells
from sprpss.routing.drafting.draft import Draft
from sprpss.routing.drafting.locations import Location, Placement, locations_in
from sprpss.routing.drafting.strays import no_place_to_pick
from sprpss.routing.tables.advice import option
from sprpss.routing.tables.options import QuietReading
from sprpss.routing.tables.table import Table, listed
from sprpss.routing.warehouse.layout_file import read_warehouse
from sprpss.routing.warehouse.locator import Locator

# More than any aisle has. Numbers that span so many are no cells.
_MOST_CELLS = 5_000


class Survey:
    def __init__(self, tables: list[Table], paths: Mapping[str, str], gaps: hall_of_cells.Gaps) -> None:
        """`paths` has, by role, how the layout names each table that is a file."""
        self.tables, self.paths, self.gaps = tables, paths, gaps
        self._rows = {table.role: locations_in(table) for table in tables}
        # The locations to be placed, each as the first table that has it lists it.
        self.locations: dict[str, Location] = {}
        for rows in self._rows.values():
            for row in rows:
                self.locations.setdefault(row.code, row)
        self.draft = Draft(listed=len(self.locations), not_picked=no_place_to_pick(self.locations))
        for code in self.draft.not_picked:
            del self.locations[code]

    def rows(self, table: Table) -> list[Location]:
        return [row for row in self._rows[table.role] if row.code in self.locations]

    def locator(self) -> Locator:
        """The draft so far, as a run will read it."""
        return read_warehouse(self.draft.document, QuietReading()).locator

    def lay_out_racks(self, halls: Mapping[str, Mapping[str, Placement]], *, by_position: bool = False) -> None:
        along = [place.along for hall in halls.values() for place in hall.values()]
        if not along or (not by_position and max(along) - min(along) > _MOST_CELLS):
            raise InputError(
                f"{self.tables[0].name}: found no aisles and cells among its locations "
                f"({listed(self.locations, 5) or 'none'}); name their column with --column location=HEADER, "
                f"or draft a layout with their form, as in {option('--pattern', '{aisle:2}{cell:2}*')}"
            )
        drafts = {name: hall_of_cells.hall_of(hall, self.gaps, by_position=by_position) for name, hall in halls.items()}
        self.draft.lay_out(drafts, self.gaps.between_aisles, unit="m")
        if not by_position:
            self.draft.doubts += [doubt for hall in halls.values() for doubt in hall_of_cells.doubts(hall)]

    def name_table(self, table: Table, columns: dict[str, str], comment: str = "") -> None:
        """Make it the layout's table of locations."""
        self.draft.set(("locations", "table"), self.paths[table.role], comment)
        named = [field for field in ("location", "hall", "sequence") if field in table and field in table.chosen]
        if table.title("location").lower() != "location":
            named.append("location")
        for field, header in ({field: table.title(field) for field in named} | columns).items():
            self.draft.set(("locations", "columns", field), header)

    def list_place(self, code: str, hall: str, **place: str | float) -> None:
        self.draft.set(("places", code), ({"hall": hall} if "halls" in self.draft.document else {}) | place)
