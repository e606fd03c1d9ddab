"""Which features an instance has, and which a method or bound supports. What is not said is refused."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter, countOf

import numpy as np

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.fields import Field
from lrpmodels.core.instance import Instance, declared_fields, matrices_of, records_of, worked_out_once


def _asymmetric(instance: Instance) -> bool:
    return any(not np.array_equal(matrix, matrix.T) for matrix in matrices_of(instance).values())


def _missing_links(instance: Instance) -> bool:
    for matrix in matrices_of(instance).values():
        missing = np.isinf(matrix)
        # No route drives from a node to itself, or from depot to depot.
        np.fill_diagonal(missing, False)
        missing[: len(instance.depots), : len(instance.depots)] = False
        if missing.any():
            return True
    return False


# The features that lie in no single field.
_STRUCTURES: dict[str, Callable[[Instance], bool]] = {
    "several vehicles": lambda instance: len(instance.vehicles) > 1,
    "asymmetric matrix": _asymmetric,
    "missing links": _missing_links,
}

# It grows with each field, so nothing may declare that it supports this set.
ALL_FEATURES = frozenset(_STRUCTURES) | {field.feature for _, field in declared_fields() if field.feature}
# With opening costs and vehicle capacity, which no method lacks, these make the classic problem.
CLASSIC = frozenset({"depot capacity", "vehicle cost"})
# The classic problem with further costs and limits, mixed fleets and road networks. It never grows.
EXTENDED = CLASSIC | {
    *("route_cost", "unit_cost", "max_routes", "status", "max_depots"),
    *("service", "stop_cost"),
    *("several vehicles", "count", "max_length"),
    *("cost_per_distance", "asymmetric matrix", "missing links"),
}
WINDOWS = frozenset({"earliest", "latest", "depot earliest", "depot latest"})
TIME = WINDOWS | {"travel_time", "max_duration", "cost_per_time"}
OTHER_LOADS = frozenset({"other_demand", "depot other_capacity", "vehicle other_capacity"})
COMPATIBILITY = frozenset({"customer depots", "customer vehicles", "vehicle depots", "max_radius"})
# The wider problem: time, several loads, pickups, optional customers and who may serve whom. It never grows.
WIDER = EXTENDED.union(
    TIME,
    OTHER_LOADS,
    COMPATIBILITY,
    ["pickup", "skip_cost", "site", "min_load", "closing_cost"],
    ["max_distance", "vehicle cost_per_distance", "returns"],
)


@worked_out_once
def features_of(instance: Instance) -> frozenset[str]:
    in_fields = {
        field.feature
        for part, field in declared_fields()
        if field.feature and _is_set(field, records_of(instance, part))
    }
    return frozenset(in_fields | {name for name, is_used in _STRUCTURES.items() if is_used(instance)})


def _is_set(field: Field, records: Sequence[object]) -> bool:
    return countOf(map(attrgetter(field.name), records), field.neutral) < len(records)


@dataclass(frozen=True)
class Support:
    """What a method, a bound, an argument or a model does about each feature. It refuses all that it omits.

    - `honours`: it keeps the feature's rule and counts its cost.
    - `relaxes`: it leaves the feature out, wholly or in part, in a way that cannot raise the optimum. So
      a lower bound or a proof of infeasibility still holds. What makes plans cannot do that.
    """

    honours: frozenset[str]
    relaxes: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        for name in (self.honours | self.relaxes) - ALL_FEATURES:
            raise ValueError(f"there is no feature {name!r}; {suggestion(name, sorted(ALL_FEATURES))}")
        if both := self.honours & self.relaxes:
            raise ValueError(f"{', '.join(sorted(both))} cannot be both honoured and relaxed")

    @classmethod
    def of(cls, features: Iterable[str], *, relaxing: Iterable[str] = ()) -> "Support":
        """It honours `features`, but for those that it is `relaxing`."""
        return cls(frozenset(features) - frozenset(relaxing), frozenset(relaxing))

    @property
    def refuses(self) -> frozenset[str]:
        return ALL_FEATURES - self.honours - self.relaxes

    def refused(self, instance: Instance) -> list[str]:
        """The features of the instance that it would ignore."""
        return sorted(self.refuses & features_of(instance)) if self.refuses else []

    def takes(self, instance: Instance) -> bool:
        return not self.refused(instance)

    def require(self, instance: Instance, name: str, alternatives: Iterable[str] = ()) -> None:
        """Raise `InputError` unless it takes the instance. `name` is its own, for the message."""
        if refused := self.refused(instance):
            able = ", ".join(alternatives)
            advice = f"; these can: {able}" if able else ""
            raise InputError(f"{name} cannot honour this instance's {', '.join(refused)}{advice}")
