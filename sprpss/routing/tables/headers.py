"""Which column holds which field."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple

from sprpss.basics.fields import shown
from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.vocabulary import key

# For each field, its lists of usual headers in the vocabulary, best first. Lists that share a string are equally good.
# A field without any is read only where the user names it.
USUAL = {
    "order": ("order", "other_order"),
    "sku": ("sku", "other_sku"),
    "quantity": ("quantity held_quantity", "other_held_quantity", "other_quantity", "ordered_quantity", "amount"),
    "location": ("location", "other_location"),
    "aisle": ("aisle",),
    "position": ("position",),
    "cell": ("cell",),
    "node": ("node",),
    "date": ("date", "other_date"),
    "received": ("received",),
    "blocked": ("blocked",),
    "reserved": (),
    "delivered": (),
    "factor": (),
    "lot": ("lot",),
    "site": ("site",),
    "description": ("description", "other_description"),
    "unit": ("unit", "base_unit"),
    "priority": (),
    "level": ("level",),
    "sequence": ("sequence",),
    "hall": ("hall",),
    "seconds": (),
    "zone": (),
    "due": (),
    "urgency": (),
    "line": (),
    "x": ("x",),
    "y": ("y",),
}
_USUAL_IN_ORDERS = {
    **USUAL,
    "quantity": ("quantity ordered_quantity", "other_quantity", "other_ordered_quantity", "held_quantity", "amount"),
    "description": ("description",),
}
# Where two columns could hold one of these fields, the first does. The other is judged with the unused columns.
_FIRST_WILL_DO = ("received", "blocked", "lot", "site", "description", "unit", "level", "sequence", "hall")
_MOST_LISTED = 30
_BRACKETS = re.compile(r"[(\[][^(\[]*[)\]]$")


class Wanted(NamedTuple):
    """The fields to look for in a table."""

    required: tuple[str, ...]
    # Sets of fields that can say where a row is. The first that the table has is used.
    places: tuple[tuple[str, ...], ...] = ()
    optional: tuple[str, ...] = ()
    # What else the user can do about a table without places.
    advice: str = ""
    # The fields that the header may leave open, for the values to decide. "location" stands for any of the `places`.
    by_values: tuple[str, ...] = ()


class HeaderChoice(NamedTuple):
    """The user's headers for a field: none to ignore it. Unless `binding`, a table without them goes by the usual."""

    headers: tuple[str, ...]
    binding: bool = True


def usual_lists(field: str) -> list[str]:
    """The vocabulary's lists of headers for a field."""
    return " ".join(USUAL[field]).split()


def bare_key(header: str) -> str:
    """The key of a header without the brackets at its end, and without a prefix such as "Order Lines/"."""
    found = key(_BRACKETS.sub("", header))
    prefixes = [prefix for prefix in vocabulary.headers("line_prefixes") if found.startswith(prefix)]
    return found.removeprefix(max(prefixes, key=len, default=""))


class Header:
    """A row that may be the header of the table with this `role`.

    A field has one part, or several if the user joins headers, as in sku=Ref+Size. Several columns may suit each part,
    so what is found for a field is a list of lists of columns.
    """

    def __init__(self, cells: Sequence[str], role: str, choices: Mapping[str, HeaderChoice]) -> None:
        self.cells = [" ".join(cell.split()) for cell in cells]
        unnamed = count(1)
        # What options call the columns.
        self.names = [cell or f"Unnamed {next(unnamed)}" for cell in self.cells]
        self._role, self._choices = role, choices
        # Each header is compared in three forms: whole, without brackets at its end, and without a prefix too.
        # Brackets may hold a unit, or change the meaning: Quantity (reserved). So such a header has no precedence.
        self._whole = [key(cell) for cell in self.cells]
        self._unbracketed = [key(_BRACKETS.sub("", cell)) for cell in self.cells]
        self._bare = [bare_key(cell) for cell in self.cells]
        chosen = {field: self._parts_named(choice.headers) for field, choice in choices.items()}
        # The fields whose headers the user named and this row has. One that is to be ignored has no parts.
        self.chosen = {field: columns for field, columns in chosen.items() if columns is not None}

    def _parts_named(self, headers: Sequence[str]) -> list[list[int]] | None:
        """The columns of each header, or None if one is absent. A + joins headers, unless a column has that name."""
        if len(headers) == 1 and not self._columns_named(headers[0]):
            headers = headers[0].split("+")
        parts = [self._columns_named(header) for header in headers]
        return parts if all(parts) else None

    def _columns_named(self, header: str) -> list[int]:
        """Those that are spelt just so, or else those that differ only in case and punctuation."""
        # What an option took for the table's prefix may be a part of the header.
        for spelling in (" ".join(header.split()), f"{self._role}.{header}"):
            if exact := [at for at, cell in enumerate(self.names) if cell == spelling]:
                return exact
        return [at for at, whole in enumerate(self._whole) if whole == key(header) != ""]

    def _matches(self, field: str) -> list[list[int]]:
        """For each part of a field, the columns that may hold it."""
        if field in self.chosen or field not in USUAL or self._is_binding(field):
            return self.chosen.get(field, [])
        # Any column can group the lines, also one that holds another field.
        taken = {at for other, parts in self.chosen.items() if other in USUAL and other != "order" for at, *_ in parts}
        for keys, usual in self._usual(field):
            columns = [at for at, name in enumerate(keys) if name in usual and (at not in taken or name == field)]
            if field == "quantity":
                columns = [at for at in columns if not vocabulary.is_money(self.cells[at])]
            if columns:
                return [columns]
        return []

    def _is_binding(self, field: str) -> bool:
        return field in self._choices and self._choices[field].binding

    def _usual(self, field: str) -> Iterator[tuple[list[str], frozenset[str]]]:
        """The headers that a field may have, best first, each with the form of this row to look in."""
        ranks = [lists.split() for lists in (_USUAL_IN_ORDERS if self._role == "orders" else USUAL)[field]]
        if field == "quantity":
            yield self._whole, self._base_quantities()
        if self._has_bins_at_locations() and field in ("location", "site"):
            yield self._whole, frozenset(["bincode" if field == "location" else "locationcode"])
        if ranks:  # The field's own name goes before its other usual headers.
            yield self._whole, vocabulary.headers(*ranks[0]) & {field}
        for lists in ranks:
            yield self._unbracketed, vocabulary.headers(*lists)
            yield self._bare, vocabulary.headers(*lists)

    def _base_quantities(self) -> frozenset[str]:
        """In an order line, Stock qty is in base units only if the table shows that it converts units."""
        converts = not vocabulary.headers("base_unit").isdisjoint(self._bare) or any(
            "conversion" in name for name in self._whole
        )
        if converts and self._role == "orders":
            return vocabulary.headers("base_quantity", "stock_unit_quantity")
        return vocabulary.headers("base_quantity")

    def _has_bins_at_locations(self) -> bool:
        """Business Central calls a site a location."""
        return "bincode" in self._whole and "locationcode" in self._whole

    def _needed(self, wanted: Wanted) -> list[str]:
        """The required fields, those of the best way to name a place, and the optional ones that the user named."""

        def merit(place: tuple[str, ...]) -> tuple[bool, bool, int]:
            """A complete way goes first, above all one that the user named. Else the one with the most fields does."""
            found = sum(bool(self._matches(field)) for field in place)
            if found < len(place):
                return False, False, found
            return True, any(self.chosen.get(field) for field in place if field != "location"), 0

        binding = [field for field in wanted.optional if self._is_binding(field)]
        place = max(wanted.places, key=merit, default=())
        return [*wanted.required, *place, *[field for field in binding if self._choices[field].headers]]

    def lacks(self, wanted: Wanted) -> list[str]:
        return [field for field in self._needed(wanted) if not self._matches(field)]

    def will_do(self, wanted: Wanted) -> bool:
        """Whether the row lacks only fields that the values may find. A header that the user named is none of these."""
        places = [field for place in wanted.places for field in place] if "location" in wanted.by_values else []
        named = [field for field, choice in self._choices.items() if choice.headers and choice.binding]
        return all(field in (*wanted.by_values, *places) and field not in named for field in self.lacks(wanted))

    def columns(self, wanted: Wanted) -> dict[str, list[list[int]]]:
        """For each field that the table has, and each part of the field, the columns that may hold it."""
        needed = self._needed(wanted)
        place = {field for place in wanted.places for field in place}
        if not place.isdisjoint(self.lacks(wanted)):  # A part of a place is of no use.
            needed = [field for field in needed if field not in place]
        found: dict[str, list[list[int]]] = {}
        for field in dict.fromkeys([*needed, *wanted.optional]):
            parts = self._matches(field)
            if parts and field in _FIRST_WILL_DO and field not in self.chosen:
                taken = {at for other, its_parts in found.items() if other in USUAL for at in chain(*its_parts)}
                parts = [[at] for at in parts[0] if at not in taken][:1]
            if parts:
                found[field] = parts
        return found

    def complaint_of_rivals(self, field: str, columns: list[int]) -> str:
        rivals = [self.cells[at] for at in columns]
        fix = "rename one" if len(set(rivals)) == 1 else f"choose with {self._naming(field)}"
        return f"the columns {' and '.join(map(shown, rivals))} could each be the {field}; {fix}"

    def complaint(self, wanted: Wanted, field: str) -> str:
        """What to do about a field that the row lacks."""
        names = [shown(cell) for cell in self.cells if cell]
        listed = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
        if field in self._choices and self._choices[field].headers:
            absent = f"no column {shown('+'.join(self._choices[field].headers))} among {listed}"
            if self._is_named_for_both(field):
                return f"{absent}; name this table's own {field} with {self._naming(field)}"
            return absent
        advice = "" if field in wanted.required else wanted.advice
        complaint = f"no column for the {field} among {listed}; name it with {self._naming(field)}{advice}"
        lacking = self.lacks(wanted)
        later = lacking[lacking.index(field) + 1 :]
        if others := [self._naming(other) for other in later if other not in self._choices]:
            complaint += f". This table also needs {' and '.join(others)}"
        return complaint

    def _is_named_for_both(self, field: str) -> bool:
        """Whether the user named the field without a table's prefix."""
        return field in USUAL and field in self._choices and not self._choices[field].binding

    def _naming(self, field: str) -> str:
        """The option that would name the field's column."""
        # Without the table's prefix, the option would replace the one that the other table needs.
        if self._role == "locations" or self._is_named_for_both(field):
            return f"--column {self._role}.{field}=HEADER"
        return "--group-by HEADER" if field == "order" else f"--column {field}=HEADER"
