"""Aisles of equal cells, as in the Mainz files and the generator, and their division into blocks."""

from dataclasses import dataclass

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.problem.layout import AisleLayout, Terminal


@dataclass(frozen=True)
class CellGrid:
    """Cell 0 lies at the back, and the front cross-aisle at y = 0. The defaults are the paper's distances.

    Inner cross-aisle k, counted from the back, follows the first `k * cells // blocks` cells. It takes the room of one
    more cell, so its two neighbours are twice the usual distance apart.
    """

    aisles: int
    cells: int
    blocks: int = 1
    aisle_to_aisle: float = 3
    cell_to_cell: float = 1
    back_to_cell: float = 1
    front_to_cell: float = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "blocks", fields.whole(self.blocks, "blocks", 1, limits.BLOCKS))
        if self.blocks > self.cells:
            raise InputError(f"blocks: {self.cells} cells cannot be divided into {self.blocks} blocks")

    def position(self, cell: int) -> float:
        """The y coordinate of a cell."""
        cross_aisles_behind = ((cell + 1) * self.blocks - 1) // self.cells
        return self._y(cell + cross_aisles_behind)

    def layout(self, depot_aisle: int, depot_at_back: bool, depot_offset: float = 0) -> AisleLayout:
        inner = [self._y(k * self.cells // self.blocks + k - 1) for k in range(self.blocks - 1, 0, -1)]
        return AisleLayout(
            tuple(fields.tidy(aisle * self.aisle_to_aisle) for aisle in range(self.aisles)),
            (0, *inner, fields.tidy(self._y(0) + self.back_to_cell)),
            Terminal(depot_aisle, self.blocks if depot_at_back else 0, depot_offset),
        )

    def _y(self, slot: int) -> float:
        """Cells and inner cross-aisles fill one row of evenly spaced slots, from the back."""
        return fields.tidy(self.front_to_cell + (self.cells + self.blocks - 2 - slot) * self.cell_to_cell)
