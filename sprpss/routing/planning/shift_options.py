"""The options of `route` that concern a shift."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any, NamedTuple

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.routing.meaning.urgency_and_due import time_of_day
from sprpss.routing.planning.cart_options import CartOptions
from sprpss.routing.tables.options import texts
from sprpss.stock.timing import Times


class ShiftOptions(NamedTuple):
    pickers: int | None
    start: datetime | None
    urgent: list[str]
    split: bool

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "ShiftOptions":
        pickers, start, urgent = (arguments[name] for name in ("pickers", "start", "urgent"))
        return cls(
            pickers=None if pickers is None else fields.whole(pickers, "pickers", 1, limits.PICKERS),
            start=None if start is None else _moment(start),
            urgent=[] if urgent is None else texts(urgent, "urgent"),
            split=bool(arguments["split"]),
        )

    def check(self, times: Times | None, policy: str, carts: CartOptions | None) -> None:
        if self.pickers and not times:
            raise InputError("--pickers: it needs times in the layout, with at least speed = 1.0 under [times]")
        if times and policy != "optimal":
            raise InputError(
                f"policy: with times in the layout each tour is the quickest, so none follows {fields.shown(policy)}; "
                "use a layout without times, or --compare-policies"
            )
        if self.split and not (carts and (carts.units or carts.limits)):
            raise InputError("--split: it divides what is too large for a cart; give --cart-units or --cart-limit")


def _moment(start: object) -> datetime:
    """A date alone is refused, since nobody would guess that it means midnight."""
    moment = start
    if isinstance(start, str) and (":" in start or start.strip().lower().endswith("m")):
        for read in (time_of_day, datetime.fromisoformat, time.fromisoformat):
            with suppress(ValueError):
                if moment := read(start.strip()):
                    break
    if isinstance(moment, time):
        moment = datetime.combine(date.today(), moment)
    if not isinstance(moment, datetime) or not 1900 < moment.year < 3000:
        raise InputError(f"--start: expected a time such as 06:00 or 2030-01-31 06:00, found {fields.shown(start)}")
    return moment
