"""What the search tells the log and an observer."""

import sys
from typing import Any

from sprpss.backends.native.diagram import Counts, Diagram
from sprpss.backends.native.incumbent import NO_TOUR, Incumbent
from sprpss.backends.native.length_step import cutoff_margin
from sprpss.basics.fields import shown
from sprpss.basics.settings import Settings


class Log:
    """Events are network, price, tour, round, dive, prune, split, branch and done. Lengths include the offset.

    Nobody reports a tour: any call first tells of one that is new. A call with "repair" does only that.
    """

    def __init__(self, incumbent: Incumbent, settings: Settings) -> None:
        self.incumbent, self.settings, self.length = incumbent, settings, NO_TOUR
        self.skus = list(incumbent.network.instance.order)
        if settings.verbose:
            print(f"{'seconds':>9} {'event':8} {'bound':>12} {'best tour':>12} {'arcs':>10}", file=sys.stderr)

    def __call__(self, event: str, diagram: Diagram | Counts, bound: float, **details: Any) -> None:
        offset, length = self.incumbent.network.offset, self.incumbent.length
        if length < self.length:
            self.length = length
            self("tour", diagram, bound, by="price" if event == "price" else "repair")
        if event == "repair":
            return
        counts = diagram.counts if isinstance(diagram, Diagram) else diagram
        data = {
            "bound": min(bound, length) + offset,
            "length": length + offset if length < NO_TOUR else None,
            **counts._asdict(),
        }
        if event == "done":
            data |= {"nodes": None, "arcs": None, "actions": None}
        note = ""
        if "multiplier" in details:
            details = {"multipliers": dict(zip(self.skus, details["multiplier"].tolist(), strict=False))}
        elif "sku" in details:
            details["sku"] = self.skus[details["sku"]]
            note = f"on {shown(details['sku'])}"
        elif "cutoff" in details:
            details["cutoff"] += offset - cutoff_margin(self.incumbent.step)
            note = f"cutoff {details['cutoff']:.8g}"
        if self.settings.observer:
            self.settings.observer(event, data | details)
        if self.settings.verbose:
            self._print(event, data, note)

    def _print(self, event: str, data: dict[str, Any], note: str) -> None:
        best = "-" if data["length"] is None else f"{data['length']:.8g}"
        arcs = "" if data["arcs"] is None else data["arcs"]
        line = f"{self.settings.elapsed():9.4f} {event:8} {data['bound']:12.8g} {best:>12} {arcs:>10} {note}"
        print(line.rstrip(), file=sys.stderr)


def silent(event: str, diagram: Diagram | Counts, bound: float, **details: Any) -> None:
    """Takes the place of a Log when nobody listens."""
