"""The whole numbers in which the solver counts, also where quantities have decimals."""

from collections.abc import Iterable, Mapping

from sprpss.basics import limits
from sprpss.basics.fields import shown
from sprpss.routing.tables.table import Table

# For each SKU with a fractional quantity, the power of ten that makes all of its quantities whole.
Scales = Mapping[str, int]


def scales_of(tables: Iterable[Table]) -> Scales:
    scales: dict[str, int] = {}
    for table in tables:
        if any(units % 1 for units in set(table.facts["quantity"])):
            for sku, units in set(zip(table.facts["sku"], table.facts["quantity"], strict=True)):
                if units % 1:
                    decimals = -units.normalize().as_tuple().exponent
                    scales[sku] = max(scales.get(sku, 1), 10**decimals)
    return scales


def whole_units(table: Table, scales: Scales) -> list[int]:
    """Each row's quantity times its SKU's scale."""
    skus, quantities = table.facts["sku"], table.facts["quantity"]
    if not scales:
        return quantities
    units = [int(amount * scales.get(sku, 1)) for sku, amount in zip(skus, quantities, strict=True)]
    if max(units, default=0) > limits.QUANTITY:
        row = units.index(max(units))
        decimals = len(str(scales[skus[row]])) - 1
        raise table.error(
            f"the quantities of {shown(skus[row])} have up to {decimals} decimals, "
            f"so that {quantities[row]} is past the limit of 12 digits; round them in the export",
            row,
            "quantity",
        )
    return units


def unscaled(units: int, sku: str, scales: Scales) -> float:
    """The quantity that the solver's units stand for. Within the limit, the float prints as the exact decimal."""
    scale = scales.get(sku, 1)
    return units / scale if units % scale else units // scale
