"""What the map says of each customer. A browser is slow with many thousand shapes, so these go in as data."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from lrpmodels.core.wording import grouped, label
from lrpmodels.output.report.map import Drawing, Marker
from lrpmodels.output.times import Times

MOST_DRAWN = 2000  # at once; of more, the script draws those in view when they are this few


class Dot(NamedTuple):
    marker: Marker
    title: str
    is_skipped: bool

    def as_data(self) -> list[Any]:
        """In the order in which map.js reads it."""
        place, point, _, route, stop = self.marker
        return [*point, place.id, place.name or "", route, stop, self.title, int(self.is_skipped)]


def dots_of(drawing: Drawing, has_plan: bool, times: Times, starts: Mapping[str, float]) -> list[Dot]:
    """`starts` has the start of service by the customer's id, if times matter."""

    def dot(marker: Marker) -> Dot:
        customer: Any = marker.place
        is_skipped = has_plan and not marker.route and customer.skip_cost is not None
        title = f"{label(customer)}: demand {grouped(customer.demand)}"
        title += f", stop {marker.stop} of route {marker.route}" if marker.route else ""
        title += f", at {times.text(starts[customer.id])}" if customer.id in starts else ""
        title += f", skipped at a cost of {grouped(customer.skip_cost)}" if is_skipped else ""
        return Dot(marker, title, is_skipped)

    return list(map(dot, drawing.customers))
