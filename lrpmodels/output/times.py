"""Times as people read them: on the clock where they are minutes from midnight, and else as numbers."""

from dataclasses import dataclass

from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot
from lrpmodels.core.wording import figure
from lrpmodels.output.positions import has_axes
from lrpmodels.validation.checker import Check


@dataclass(frozen=True)
class Times:
    on_clock: bool = False

    @classmethod
    def of(cls, instance: Instance) -> "Times":
        return cls(instance.travel_time is not None and has_axes(instance, ("lat", "lon")))

    def cell(self, time: float | None) -> str | float | None:
        """For a table, in which a number stays one."""
        return self.text(time) if self.on_clock and time is not None else time

    def text(self, time: float) -> str:
        """Past midnight the hours run on, as in 25:30."""
        return "{:02}:{:02}".format(*divmod(round(time), 60)) if self.on_clock else figure(time)

    def span(self, time: float) -> str:
        """A length of time."""
        return f"{round(time)} min" if self.on_clock else figure(time)

    def window(self, place: Customer | Depot) -> str | None:
        if place.latest is None:
            return f"from {self.text(place.earliest)}" if place.earliest else None
        return f"{self.text(place.earliest)}-{self.text(place.latest)}"

    def violations(self, verdict: Check) -> list[str]:
        """The checker's sentences. Those on lateness count minutes, so they gain the times of day."""
        return [
            f"{it} ({self.text(it.value or 0)} against {self.text(it.limit or 0)})"
            if self.on_clock and it.kind in ("latest", "depot_latest")
            else str(it)
            for it in verdict.problems
        ]
