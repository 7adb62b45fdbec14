"""The options of `route` that concern carts."""

from collections.abc import Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

from sprpss.basics import fields
from sprpss.basics.errors import InputError


class CartOptions(NamedTuple):
    orders: int | None
    units: Fraction | None
    # By the header of a column with a figure for each unit.
    limits: dict[str, Fraction]
    # As orders.HEADER.
    wave: str | None
    search_time: float | None
    seed: int
    dates_by_wave: bool

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "CartOptions | None":
        """The options among the arguments of `route`, or None where they ask for no carts."""
        orders, units, limits, wave, seconds = (
            arguments[name] for name in ("cart_orders", "cart_units", "cart_limit", "wave", "search_time")
        )
        options = cls(
            orders=None if orders is None else fields.whole(orders, "cart orders", 1),
            units=None if units is None else _amount(units, "cart units"),
            limits={} if limits is None else _limits(limits),
            wave=None if wave is None else "orders." + _header(wave, "wave").removeprefix("orders."),
            search_time=None if seconds is None else fields.number(seconds, "search time", 0),
            seed=fields.whole(arguments["seed"], "seed", 0, 2**64),
            dates_by_wave=bool(arguments["dates_by_wave"]),
        )
        if options.capacity or options.wave:
            return options
        if seconds is not None:
            raise InputError("search time: it is for forming carts; give --cart-orders, --cart-units or --cart-limit")
        if options.dates_by_wave:
            raise InputError("dates by wave: it is for carts; give --wave, --cart-orders, --cart-units or --cart-limit")
        return None

    @property
    def capacity(self) -> tuple[int | Fraction, ...]:
        return tuple(most for most in (self.orders, self.units, *self.limits.values()) if most is not None)

    @property
    def headers(self) -> list[str]:
        """The columns that these options need."""
        return [*self.limits, *([self.wave] if self.wave else [])]


def _header(value: object, place: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{place}: expected the header of a column, found {fields.shown(value)}")
    return value.strip()


def _limits(limits: object) -> dict[str, Fraction]:
    if not isinstance(limits, Mapping):
        raise InputError(f"cart limit: expected a mapping from headers to amounts, found {fields.shown(limits)}")
    return {
        _header(key, "cart limit"): _amount(most, f"cart limit {fields.shown(key)}") for key, most in limits.items()
    }


def _amount(value: Any, place: str) -> Fraction:
    """As it is written, so that three units of 0.1 fit a limit of 0.3."""
    try:
        number = float(value) if isinstance(value, str) or not isinstance(value, Real) else value
    except (TypeError, ValueError):
        raise InputError(f"{place}: expected a number such as 12.5, found {fields.shown(value)}") from None
    if not (amount := fields.number(number, place, 0, 1e18)):
        raise InputError(f"{place}: the amount must be above 0")
    return Fraction(str(amount))
