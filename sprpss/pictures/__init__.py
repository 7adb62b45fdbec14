"""Maps of tours, as SVG and PNG from one drawing, and the `page` that all HTML output shares.

Start at `maps`. A map is a `drawing`, which `vector` and `raster` write. Its *frame* turns the floor's points into
pixels, and draws the floor. An `aisle_frame` stretches to fit the labels of one tour. A `hall_frame` and a
`graph_frame` are the same under every tour, and so each is a `fixed_frame`.
"""

import os
from collections.abc import Sequence

from sprpss.basics import fields
from sprpss.basics.errors import InputError, VerificationError
from sprpss.files.atomic import replacing
from sprpss.files.text import FilePath, checked_path, naming
from sprpss.pictures.drawing import Drawing
from sprpss.pictures.maps import TourMaps, solution_map, summary
from sprpss.pictures.vector import to_svg
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Solution

__all__ = ["TourMaps", "check_path", "plot", "svg"]


def plot(
    instance: Instance, solution: Solution | None, path: FilePath, *, aisle_names: Sequence[str] | None = None
) -> None:
    """Draw the floor, the stock of the order, and the solution's walk with its numbered picks, into a file.

    The path ends in .svg or .png. Without a tour, the picture shows the floor and the stock.
    """
    suffix = check_path(path)
    with replacing(path) as (draft,):
        if suffix == ".svg":
            draft.write_bytes(svg(instance, solution, aisle_names=aisle_names).encode() + b"\n")
        else:
            from sprpss.pictures.raster import to_png

            draft.write_bytes(to_png(_drawing(instance, solution, aisle_names)))


def svg(instance: Instance, solution: Solution | None, *, aisle_names: Sequence[str] | None = None) -> str:
    """The picture of `plot`, as SVG."""
    return to_svg(_drawing(instance, solution, aisle_names), summary(solution))


def check_path(path: FilePath) -> str:
    """The suffix of a path that `plot` takes."""
    suffix = os.path.splitext(checked_path(path))[1].lower()
    if suffix not in (".svg", ".png"):
        with naming(path):
            raise InputError("a picture's name must end in .svg or .png")
    return suffix


def _drawing(instance: Instance, solution: Solution | None, aisle_names: Sequence[str] | None) -> Drawing:
    from sprpss.geometry.verification import verify

    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, found {fields.shown(instance)}")
    if not isinstance(solution, Solution | None):
        raise InputError(f"solution: expected a Solution, found {fields.shown(solution)}")
    if solution is not None and solution.length is not None:
        try:
            verify(instance, solution)
        except VerificationError as error:
            raise InputError(f"solution: it is no tour of this instance: {error}") from None
    return solution_map(instance, solution, aisle_names)
