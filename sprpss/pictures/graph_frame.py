"""A graph of walkways on paper, to scale."""

import math

from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Pixel
from sprpss.pictures.fixed_frame import FixedFrame
from sprpss.problem.layout import GraphLayout, Point


class GraphFrame(FixedFrame):
    def __init__(self, layout: GraphLayout, size: Pixel, margin: Pixel) -> None:
        self.layout, self.margin = layout, margin
        xs, ys = zip(*layout.nodes.values(), strict=True)
        self.left, self.back = min(xs), max(ys)
        wide, deep = max(xs) - self.left, self.back - min(ys)
        # The floor's units in a pixel. A small graph is not blown up to the full size.
        fill = min(1, 0.3 + len(layout.nodes) / 20)
        self.unit = max(wide / size[0], deep / size[1]) / fill or 1
        self.width, self.height = wide / self.unit + 2 * margin[0], deep / self.unit + 2 * margin[1]

    def at(self, point: Point) -> Pixel:
        return self.margin[0] + (point[0] - self.left) / self.unit, self.margin[1] + (self.back - point[1]) / self.unit

    def draw_floor(self, drawing: Drawing) -> None:
        pixels = {node: self.at(point) for node, point in self.layout.nodes.items()}
        edges = [(pixels[a], pixels[b]) for a, b, _ in self.layout.edges]
        # Walkways get thinner on a dense floor, so that they cover a quarter of it at most.
        length = sum(math.dist(*edge) for edge in edges) or 1
        width = min(palette.WALKWAY.width, max(0.5, self.width * self.height / length / 4))
        drawing.lines[palette.WALKWAY._replace(width=width)] += edges
